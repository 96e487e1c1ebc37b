//! Integers of any width, in any radix.

use super::Type;
use super::number::{Decimal, Notation, ambiguous, not_a_number, split_sign, without_spacers};
use crate::bits::Bits;
use crate::{Error, Result};
use num_bigint::{BigInt, BigUint, Sign};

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
    let number = Decimal::read(text, notation)?;
    if number.exponent.is_some() {
        return Err(Error::input("it is in scientific notation, so it may have lost digits").hint(
            "write out every digit; in a spreadsheet, format the column as text and enter it again",
        ));
    } else if let Some(mark) = number.doubtful_mark {
        return Err(ambiguous(mark));
    } else if number.fraction.is_some_and(|digits| digits.bytes().any(|digit| digit != b'0')) {
        return Err(Error::input("it has a fraction, where an integer is needed")
            .hint("round it, or count in a smaller unit, such as cents, on both sides"));
    }
    Ok(format!("0{}", number.whole))
}

pub fn parse_integer(target: &Type, text: &str, notation: Notation, bits: &mut Bits) -> Result<()> {
    let ((negative, text), width, range) = (split_sign(text), target.width(), Range::of(target));
    let cleaned;
    let (radix, digits) = match split_radix(text) {
        None if text.bytes().all(|byte| byte.is_ascii_digit()) => (10, text),
        prefixed => {
            cleaned = prefixed.map_or_else(
                || whole_digits(text, notation),
                |(_, digits)| Ok(without_spacers(digits)),
            )?;
            (prefixed.map_or(10, |(radix, _)| radix), &*cleaned)
        }
    };
    if digits.is_empty() || !digits.chars().all(|digit| digit.is_digit(radix)) {
        return Err(not_a_number());
    }
    // Too many digits are refused unread: converting them would take quadratic time.
    if digits.trim_start_matches('0').len() > width / radix.ilog2() as usize + 1 {
        return Err(range.exceeded(target));
    }
    if width <= 128 {
        let fits = |&value: &u128| {
            range.holds(negative, 128 - value.leading_zeros() as usize, value.is_power_of_two())
        };
        let value = u128::from_str_radix(digits, radix)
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
