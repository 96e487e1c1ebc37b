//! Floats, rounded once from their digits.

use super::number::{Decimal, Notation, not_a_number, split_sign};
use crate::circuit::gadgets::FloatFormat;
use crate::{Error, Result};

pub fn parse_float(format: FloatFormat, text: &str, notation: Notation) -> Result<u128> {
    let (negative, text) = split_sign(text);
    let is_named = ["inf", "infinity", "nan"].iter().any(|name| name.eq_ignore_ascii_case(text));
    let plain = if is_named {
        text.to_owned()
    } else {
        let Decimal { whole, fraction, exponent, .. } =
            Decimal::read(text, notation).map_err(|error| {
                error.hint("write a float as in 0.25, -3 or 1.5e-7, without grouping")
            })?;
        format!("0{whole}.{}e{}", fraction.unwrap_or(""), exponent.unwrap_or("0"))
    };
    let value = if format == FloatFormat::F32 {
        plain.parse::<f32>().map(f64::from)
    } else {
        plain.parse()
    }
    .map_err(|_| not_a_number())?;
    if value.is_infinite() && !is_named {
        let largest = if format == FloatFormat::F32 { "3.4e38" } else { "1.8e308" };
        return Err(Error::input(format!(
            "it does not fit f{}, whose range is -{largest} to {largest}",
            format.width()
        ))
        .hint("write inf if you mean infinity"));
    }
    Ok(format.encode(if negative { -value } else { value }))
}
