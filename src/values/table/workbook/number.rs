//! A workbook's number as a spreadsheet shows it.
//!
//! A file holds 0.3 as `0.29999999999999999`. Rounding those digits to the 15 that a spreadsheet
//! keeps gives back what was typed.

use super::archive::damaged;
use crate::Result;
use crate::values::currency::Currency;
use crate::values::table::record::Content;

const KEPT_DIGITS: usize = 15;

/// The text and the content of a cell that holds this number.
pub fn number_cell(saved: &str, currency: Option<Currency>) -> Result<(String, Content)> {
    let saved = saved.trim();
    let stored = saved.parse().ok().filter(|number: &f64| number.is_finite());
    let (stored, shown) =
        stored.zip(shown(saved)).ok_or_else(|| damaged("a cell's number cannot be read"))?;
    Ok((shown, Content::Number { stored, currency }))
}

fn shown(saved: &str) -> Option<String> {
    let sign = if saved.starts_with('-') { "-" } else { "" };
    let unsigned = saved.trim_start_matches(['-', '+']);
    let (mantissa, exponent) = unsigned.split_once(['e', 'E']).unwrap_or((unsigned, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let all = format!("{whole}{fraction}");
    let significant = all.trim_start_matches('0');
    if significant.is_empty() {
        return Some("0".into());
    }
    let (kept, dropped) = significant.split_at_checked(significant.len().min(KEPT_DIGITS))?;
    let rounded = kept.parse::<u64>().ok()? + u64::from(dropped >= "5");
    let rounded = rounded.to_string();
    let digits = rounded.trim_end_matches('0');
    // The power of ten of the last of `digits`.
    let power = i64::from(exponent.parse::<i16>().ok()?) - fraction.len() as i64
        + (dropped.len() + rounded.len() - digits.len()) as i64;
    let places = power.unsigned_abs() as usize;
    Some(match power {
        ..=-400 | 400.. => return None,
        0.. => format!("{sign}{digits}{}", "0".repeat(places)),
        _ => {
            let padded = format!("{digits:0>0$}", places + 1);
            let (whole, fraction) = padded.split_at(padded.len() - places);
            format!("{sign}{whole}.{fraction}")
        }
    })
}

#[cfg(test)]
mod tests {
    use super::shown;

    #[test]
    fn a_number_is_shown_as_it_was_typed() {
        let cases = [
            ("0.29999999999999999", "0.3"),
            ("0.30000000000000004", "0.3"),
            ("1234567890.0999999", "1234567890.1"),
            ("-7.0000000000000007E-2", "-0.07"),
            ("9.9999999999999995E-8", "0.0000001"),
            ("52000", "52000"),
            ("1.5E+3", "1500"),
            ("999999999999999", "999999999999999"),
            ("-0.0", "0"),
        ];
        for (saved, typed) in cases {
            assert_eq!(shown(saved).as_deref(), Some(typed));
        }
    }
}
