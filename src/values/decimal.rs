//! Exact decimals: whole numbers of billionths. No float has a part in reading or writing one.

use super::number::{Digits, Notation, scientific};
use super::reading::Reading;
use crate::bits::Bits;
use crate::{Error, Result};
use num_bigint::{BigInt, Sign};
use std::fmt::{self, Write};

pub const PLACES: u8 = 9;
pub const WIDTH: usize = 128;

/// The most digits before the point. A sum or a difference then cannot wrap.
const WHOLE_DIGITS: i64 = 28;

/// From here on, a spreadsheet saves a number as `1.23457E+11`, without its other digits.
const FIRST_ROUNDED_EXPONENT: i32 = 11;

/// The number of billionths.
pub fn parse_decimal(text: &str, reading: &mut Reading) -> Result<i128> {
    let (amount, notation) = reading.amount(text)?;
    let number = Digits::read(amount.digits, notation).map_err(|error| {
        let is_ambiguous = Digits::read(amount.digits, Notation::PLAIN).is_ok();
        let places =
            if is_ambiguous { "; if it has three places, add a zero after them" } else { "" };
        error.hint(format!("write it as in 1200.50 or -0.125{places}"))
    })?;
    let fraction = number.fraction.unwrap_or("");
    if number
        .exponent
        .is_some_and(|power| power >= FIRST_ROUNDED_EXPONENT && power as usize > fraction.len())
    {
        return Err(scientific());
    }
    let all = format!("{}{fraction}", number.whole);
    let without_tail = all.trim_end_matches('0');
    let significant = without_tail.trim_start_matches('0');
    if significant.is_empty() {
        return Ok(0);
    }
    let last_power = number.power_of_ten(amount.is_percentage) + number.whole.len() as i64
        - without_tail.len() as i64;
    if last_power < -i64::from(PLACES) {
        return Err(Error::input("it has more than the nine places that a decimal holds")
            .hint("round it; in a spreadsheet, with ROUND(..., 9)"));
    } else if last_power + significant.len() as i64 > WHOLE_DIGITS {
        return Err(Error::input(format!(
            "it does not fit decimal, which has {WHOLE_DIGITS} digits before the point"
        ))
        .hint("check the value"));
    }
    let digits: i128 = significant.parse().expect("37 digits fit");
    let billionths = digits * 10i128.pow((last_power + i64::from(PLACES)) as u32);
    Ok(if amount.is_negative { -billionths } else { billionths })
}

/// The least value of its width is no number. It is what a division by zero gives.
pub fn is_undefined(bits: &Bits, at: usize, width: usize) -> bool {
    (0..width).all(|bit| bits.bit(at + bit) == (bit == width - 1))
}

/// Writes `units` of 10^-`places`, with no needless zeros.
pub fn write_decimal(out: &mut impl Write, units: &BigInt, places: u8) -> fmt::Result {
    let places = usize::from(places);
    let digits = format!("{:0>1$}", units.magnitude().to_string(), places + 1);
    let (whole, fraction) = digits.split_at(digits.len() - places);
    let sign = if units.sign() == Sign::Minus { "-" } else { "" };
    match fraction.trim_end_matches('0') {
        "" => write!(out, "{sign}{whole}"),
        fraction => write!(out, "{sign}{whole}.{fraction}"),
    }
}
