//! Floats, rounded once from their digits.

use super::number::{Digits, not_a_number};
use super::reading::Reading;
use crate::circuit::gadgets::FloatFormat;
use crate::{Error, Result};

pub fn parse_float(format: FloatFormat, text: &str, reading: &mut Reading) -> Result<u128> {
    let (amount, notation) = reading.amount(text)?;
    let is_named =
        ["inf", "infinity", "nan"].iter().any(|name| name.eq_ignore_ascii_case(amount.digits));
    let plain = if is_named {
        amount.digits.to_owned()
    } else {
        let number = Digits::read(amount.digits, notation)
            .map_err(|error| error.hint("write a float as in 0.25, -3 or 1.5e-7"))?;
        let exponent = number.power_of_ten(amount.is_percentage);
        format!("0{}.{}e{exponent}", number.whole, number.fraction.unwrap_or(""))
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
    Ok(format.encode(if amount.is_negative { -value } else { value }))
}
