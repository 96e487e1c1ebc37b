//! From bits to text.

use super::Type;
use crate::bits::Bits;
use crate::circuit::gadgets::FloatFormat;
use num_bigint::{BigInt, BigUint};
use std::fmt::{Result, Write};

/// How results are written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// As the type reads. A circuit file's values are decimal up to 64 bits, and hex above.
    #[default]
    Auto,
    /// The bits as an unsigned decimal number.
    Dec,
    /// The bits as a decimal number in two's complement.
    Signed,
    /// `0x`, padded with zeros.
    Hex,
    /// `0b`, padded with zeros.
    Bin,
    /// An object for each run: `{"outputs": [...]}`, with `null` for a value that is not learnt.
    Json,
}

names!(Format, "format":
    Auto = "auto",
    Dec = "dec",
    Signed = "signed",
    Hex = "hex",
    Bin = "bin",
    Json = "json",
);

fn write_decimal(
    out: &mut impl Write,
    bits: &Bits,
    at: usize,
    width: usize,
    signed: bool,
) -> Result {
    let negative = signed && width > 0 && bits.bit(at + width - 1);
    match (width, negative) {
        (..=64, false) => write!(out, "{}", bits.get(at, width)),
        (..=64, true) => write!(out, "{}", (bits.get(at, width) | u64::MAX << (width - 1)) as i64),
        _ => {
            let value =
                BigInt::from(BigUint::from_bytes_le(&bits.slice(at..at + width).to_bytes()));
            write!(out, "{}", value - (BigInt::from(negative) << width))
        }
    }
}

fn write_digits(
    out: &mut impl Write,
    bits: &Bits,
    at: usize,
    width: usize,
    digit_bits: usize,
) -> Result {
    out.write_str(if digit_bits == 4 { "0x" } else { "0b" })?;
    (0..width).step_by(digit_bits).rev().try_for_each(|low| {
        out.write_char(
            b"0123456789abcdef"[bits.get(at + low, digit_bits.min(width - low)) as usize].into(),
        )
    })
}

fn write_scalar(
    out: &mut impl Write,
    scalar: &Type,
    bits: &Bits,
    at: usize,
    format: Format,
) -> Result {
    let width = scalar.width();
    match (format, scalar) {
        (Format::Dec | Format::Signed, _) => {
            write_decimal(out, bits, at, width, format == Format::Signed)
        }
        (Format::Bin, _) => write_digits(out, bits, at, width, 1),
        (Format::Hex, _) | (_, Type::Bytes(_) | Type::Raw(65..)) => {
            write_digits(out, bits, at, width, 4)
        }
        (_, Type::Bool) => write!(out, "{}", bits.bit(at)),
        (_, Type::Float(FloatFormat::F32)) => {
            write!(out, "{:?}", f32::from_bits(bits.get(at, 32) as u32))
        }
        (_, Type::Float(FloatFormat::F64)) => write!(out, "{:?}", f64::from_bits(bits.get(at, 64))),
        (_, Type::Enum(variants)) if (bits.get(at, width) as usize) < variants.len() => {
            out.write_str(&variants[bits.get(at, width) as usize])
        }
        _ => write_decimal(out, bits, at, width, matches!(scalar, Type::Int { signed: true, .. })),
    }
}

/// Writes a value's scalars in order. `separator` goes before each, and becomes a comma.
pub fn write_leaves(
    out: &mut impl Write,
    value: &Type,
    bits: &Bits,
    mut at: usize,
    format: Format,
    separator: &mut &str,
) -> Result {
    let mut result = Ok(());
    value.for_each_leaf(&mut |leaf| {
        result = result
            .and_then(|()| out.write_str(std::mem::replace(separator, ",")))
            .and_then(|()| write_scalar(out, leaf, bits, at, format));
        at += leaf.width();
    });
    result
}

pub fn write_json(out: &mut impl Write, value: &Type, bits: &Bits, mut at: usize) -> Result {
    if !value.is_composite() {
        let is_string = match value {
            Type::Bytes(_) | Type::Raw(65..) | Type::Enum(_) => true,
            Type::Float(format) => !format.decode(bits.get_wide(at, format.width())).is_finite(),
            _ => false,
        };
        let quote = if is_string { "\"" } else { "" };
        out.write_str(quote)?;
        write_scalar(out, value, bits, at, Format::Auto)?;
        return out.write_str(quote);
    }
    let (open, close) = if matches!(value, Type::Struct(_)) { ('{', '}') } else { ('[', ']') };
    out.write_char(open)?;
    for (index, part) in value.parts().enumerate() {
        out.write_str(if index > 0 { "," } else { "" })?;
        if let Type::Struct(fields) = value {
            write!(out, "\"{}\":", fields[index].0)?;
        }
        write_json(out, part, bits, at)?;
        at += part.width();
    }
    out.write_char(close)
}
