//! Integers of any width, in any radix.

use super::Type;
use super::amount::Amount;
use super::number::{Digits, Notation, ambiguous, scientific, without_spacers};
use super::reading::{InputFormat, Reading};
use crate::bits::Bits;
use crate::{Error, Result};
use num_bigint::{BigInt, BigUint, Sign};
use std::borrow::Cow;

pub fn split_radix(text: &str) -> Option<(u32, &str)> {
    let radix = match text.get(..2)? {
        "0x" | "0X" => 16,
        "0o" | "0O" => 8,
        "0b" | "0B" => 2,
        _ => return None,
    };
    Some((radix, &text[2..]))
}

/// The range of an integer type, as the powers of two at its ends: `-2^low` or 0, to `2^high - 1`.
struct Range {
    low: Option<usize>,
    high: usize,
}

impl Range {
    /// A circuit file's wires take a negative number as two's complement.
    fn of(target: &Type) -> Self {
        match *target {
            Type::Int { width, signed: true } => Self { low: Some(width - 1), high: width - 1 },
            Type::Raw(width) => Self { low: width.checked_sub(1), high: width },
            _ => Self { low: None, high: target.width() },
        }
    }

    fn holds(&self, negative: bool, significant_bits: usize, is_power_of_two: bool) -> bool {
        match negative && significant_bits > 0 {
            true => {
                self.low.is_some_and(|low| significant_bits - usize::from(is_power_of_two) <= low)
            }
            false => significant_bits <= self.high,
        }
    }

    fn exceeded(&self, target: &Type) -> Error {
        let low = self.low.map_or("0".into(), |low| {
            if low < 128 { format!("-{}", 1u128 << low) } else { format!("-2^{low}") }
        });
        let high = if self.high <= 128 {
            u128::MAX.unbounded_shr(128 - self.high as u32).to_string()
        } else {
            format!("2^{} - 1", self.high)
        };
        let range = if matches!(target, Type::Raw(_)) {
            format!("0 to {high} (or from {low}, as two's complement)")
        } else {
            format!("{low} to {high}")
        };
        Error::input(format!("it does not fit {target}, whose range is {range}"))
            .hint("check the value, or use a function of a wider type, such as gt:i128")
    }
}

fn whole_digits(text: &str, notation: Notation) -> Result<String> {
    let number = Digits::read(text, notation)?;
    if number.exponent.is_some() {
        return Err(scientific());
    } else if let Some(mark) = number.doubtful_mark {
        return Err(ambiguous(mark));
    } else if number.fraction.is_some_and(|digits| digits.bytes().any(|digit| digit != b'0')) {
        return Err(Error::input("it has a fraction, where an integer is needed")
            .hint("round it, or count in a smaller unit, such as cents, on both sides"));
    }
    Ok(format!("0{}", number.whole))
}

/// An integer's sign and digits, without anything else.
struct Numeral<'a> {
    is_negative: bool,
    radix: u32,
    digits: Cow<'a, str>,
}

fn is_in_radix(digits: &str, radix: u32) -> bool {
    !digits.is_empty() && digits.chars().all(|digit| digit.is_digit(radix))
}

impl<'a> Numeral<'a> {
    fn read(text: &'a str, width: usize, reading: &mut Reading) -> Result<Self> {
        let Amount { is_negative, digits, .. } = Amount::bare(text);
        // Among hex digits, 0b may be the first byte and no prefix.
        let is_prefix = |&(radix, rest): &(u32, &str)| {
            reading.format != InputFormat::Hex
                || radix != 2
                || (digits.len() != width.div_ceil(4) && is_in_radix(&without_spacers(rest), 2))
        };
        let (radix, digits) = match (split_radix(digits).filter(is_prefix), reading.format) {
            (Some(prefixed), _) => prefixed,
            (None, InputFormat::Hex) => (16, digits),
            (None, InputFormat::Bin) => (2, digits),
            (None, InputFormat::Dec) if is_in_radix(digits, 10) => {
                return Ok(Self { is_negative, radix: 10, digits: digits.into() });
            }
            (None, InputFormat::Dec) => return Self::read_decimal(text, reading),
        };
        let digits = without_spacers(digits);
        if !is_in_radix(&digits, radix) {
            return Err(Error::input(format!("it is not a number in base {radix}"))
                .hint("check its digits against its prefix, or against --input-format"));
        }
        Ok(Self { is_negative, radix, digits: digits.into() })
    }

    fn read_decimal(text: &str, reading: &mut Reading) -> Result<Self> {
        let (amount, notation) = reading.amount(text)?;
        let digits = whole_digits(amount.digits, notation)?.into();
        if amount.is_percentage {
            return Err(Error::input("it is a percentage, where an integer is needed")
                .hint("drop the % on both sides, or use a function of floats"));
        }
        Ok(Self { is_negative: amount.is_negative, radix: 10, digits })
    }
}

pub fn parse_integer(
    target: &Type,
    text: &str,
    reading: &mut Reading,
    bits: &mut Bits,
) -> Result<()> {
    let width = target.width();
    let range = Range::of(target);
    let Numeral { is_negative: negative, radix, digits } = Numeral::read(text, width, reading)?;
    // Too many digits are refused unread: converting them would take quadratic time.
    if digits.trim_start_matches('0').len() > width / radix.ilog2() as usize + 1 {
        return Err(range.exceeded(target));
    }
    if width <= 128 {
        let fits = |&value: &u128| {
            range.holds(negative, 128 - value.leading_zeros() as usize, value.is_power_of_two())
        };
        let value = u128::from_str_radix(&digits, radix)
            .ok()
            .filter(fits)
            .ok_or_else(|| range.exceeded(target))?;
        bits.push_wide(if negative { value.wrapping_neg() } else { value }, width);
        return Ok(());
    }
    let fits =
        |value: &BigUint| range.holds(negative, value.bits() as usize, value.count_ones() == 1);
    let value = BigUint::parse_bytes(digits.as_bytes(), radix)
        .filter(fits)
        .ok_or_else(|| range.exceeded(target))?;
    let value = BigInt::from_biguint(if negative { Sign::Minus } else { Sign::Plus }, value);
    let mut bytes = value.to_signed_bytes_le();
    bytes.resize(width.div_ceil(8), if value.sign() == Sign::Minus { 0xff } else { 0 });
    bits.append(&Bits::from_bytes(&bytes, width));
    Ok(())
}
