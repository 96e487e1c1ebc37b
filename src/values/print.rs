//! From bits to text.

use super::date::write_date;
use super::decimal::{is_undefined, write_decimal};
use super::{Fields, Type};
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

fn integer(bits: &Bits, at: usize, width: usize, negative: bool) -> BigInt {
    let unsigned = BigUint::from_bytes_le(&bits.slice(at..at + width).to_bytes());
    BigInt::from(unsigned) - (BigInt::from(negative) << width)
}

fn write_integer(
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
        _ => write!(out, "{}", integer(bits, at, width, negative)),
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

/// A peer who cheats can give a number that is no character.
fn character(bits: &Bits, at: usize) -> char {
    char::from_u32(bits.get(at, 32) as u32).unwrap_or(char::REPLACEMENT_CHARACTER)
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
        (_, Type::Variants { .. } | Type::Named(_) | Type::List(_)) => {
            write_debug(out, scalar, bits, at, format)
        }
        (Format::Dec | Format::Signed, _) => {
            write_integer(out, bits, at, width, format == Format::Signed)
        }
        (Format::Bin, _) => write_digits(out, bits, at, width, 1),
        (Format::Hex, _) | (_, Type::Bytes(_) | Type::Raw(65..)) => {
            write_digits(out, bits, at, width, 4)
        }
        (_, Type::Char) => write!(out, "{:?}", character(bits, at)),
        (_, Type::Decimal { .. }) if is_undefined(bits, at, width) => out.write_str("undefined"),
        (_, &Type::Decimal { places, .. }) => {
            write_decimal(out, &integer(bits, at, width, bits.bit(at + width - 1)), places)
        }
        (_, Type::Date) => write_date(out, bits.get(at, width) as i32),
        (_, Type::Bool) => write!(out, "{}", bits.bit(at)),
        (_, Type::Float(FloatFormat::F32)) => {
            write!(out, "{:?}", f32::from_bits(bits.get(at, 32) as u32))
        }
        (_, Type::Float(FloatFormat::F64)) => write!(out, "{:?}", f64::from_bits(bits.get(at, 64))),
        (_, Type::Enum(variants)) if (bits.get(at, width) as usize) < variants.len() => {
            out.write_str(&variants[bits.get(at, width) as usize])
        }
        _ => write_integer(out, bits, at, width, matches!(scalar, Type::Int { signed: true, .. })),
    }
}

/// The variant that an enum holds, and the first bit of its fields. A peer who cheats can give an
/// index past the last variant, which is shown as the last.
fn held<'a>(variants: &'a [Fields], bits: &Bits, at: usize) -> (&'a Fields, usize) {
    let width = Type::enum_width(variants.len());
    let index = (bits.get(at, width) as usize).min(variants.len() - 1);
    (&variants[index], at + width + variants[..index].iter().map(Fields::width).sum::<usize>())
}

/// The elements that a list holds, and the first bit of the first.
fn listed<'a>(elements: &'a [Type], bits: &Bits, at: usize) -> (&'a [Type], usize) {
    let width = Type::enum_width(elements.len() + 1);
    (&elements[..(bits.get(at, width) as usize).min(elements.len())], at + width)
}

/// Values that lie one after another from `at`, each with its first bit.
pub(super) fn placed<'a>(
    types: impl IntoIterator<Item = &'a Type>,
    at: usize,
) -> impl Iterator<Item = (&'a Type, usize)> {
    types.into_iter().scan(at, |next, ty| Some((ty, std::mem::replace(next, *next + ty.width()))))
}

/// Writes items between the first and the last of `marks`, with the middle one between them.
fn write_all<W: Write, T>(
    out: &mut W,
    [open, comma, close]: [&str; 3],
    items: impl IntoIterator<Item = T>,
    mut write: impl FnMut(&mut W, T) -> Result,
) -> Result {
    out.write_str(open)?;
    for (index, item) in items.into_iter().enumerate() {
        out.write_str(if index > 0 { comma } else { "" })?;
        write(out, item)?;
    }
    out.write_str(close)
}

/// Writes a value as Rust's `Debug` does.
fn write_debug<W: Write>(
    out: &mut W,
    value: &Type,
    bits: &Bits,
    at: usize,
    format: Format,
) -> Result {
    let part = |out: &mut W, (part, at)| write_debug(out, part, bits, at, format);
    let (fields, at) = match value {
        Type::Variants { variants, .. } => held(variants, bits, at),
        Type::Named(fields) => (&**fields, at),
        Type::List(elements) => {
            let (elements, at) = listed(elements, bits, at);
            return write_all(out, ["[", ", ", "]"], placed(elements, at), part);
        }
        Type::Tuple(parts) => {
            let close = if parts.len() == 1 { ",)" } else { ")" };
            return write_all(out, ["(", ", ", close], placed(parts, at), part);
        }
        Type::Array(..) | Type::Struct(_) => {
            return write_all(out, ["[", ", ", "]"], placed(value.parts(), at), part);
        }
        _ => return write_scalar(out, value, bits, at, format),
    };
    out.write_str(&fields.name)?;
    let parts = placed(&fields.types, at);
    if fields.types.is_empty() {
        Ok(())
    } else if fields.names.is_empty() {
        write_all(out, ["(", ", ", ")"], parts, part)
    } else {
        write_all(out, [" { ", ", ", " }"], fields.names.iter().zip(parts), |out, (name, field)| {
            write!(out, "{name}: ")?;
            part(out, field)
        })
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

fn write_json_object<'a, W: Write>(
    out: &mut W,
    fields: impl Iterator<Item = (&'a String, (&'a Type, usize))>,
    bits: &Bits,
) -> Result {
    write_all(out, ["{", ",", "}"], fields, |out, (name, (field, at))| {
        write!(out, "\"{name}\":")?;
        write_json(out, field, bits, at)
    })
}

fn write_json_list<'a>(
    out: &mut impl Write,
    items: impl Iterator<Item = (&'a Type, usize)>,
    bits: &Bits,
) -> Result {
    write_all(out, ["[", ",", "]"], items, |out, (item, at)| write_json(out, item, bits, at))
}

/// Writes the fields of a struct or a variant as serde does.
fn write_json_fields(out: &mut impl Write, fields: &Fields, bits: &Bits, at: usize) -> Result {
    let parts = placed(&fields.types, at);
    match &fields.types[..] {
        _ if !fields.names.is_empty() => {
            write_json_object(out, fields.names.iter().zip(parts), bits)
        }
        [] => out.write_str("null"),
        [Type::Tuple(unit)] if unit.is_empty() => out.write_str("null"),
        [only] => write_json(out, only, bits, at),
        _ => write_json_list(out, parts, bits),
    }
}

pub fn write_json(out: &mut impl Write, value: &Type, bits: &Bits, at: usize) -> Result {
    let is_string = match value {
        Type::Struct(fields) => {
            let names = fields.iter().map(|(name, _)| name);
            return write_json_object(out, names.zip(placed(value.parts(), at)), bits);
        }
        Type::Array(..) | Type::Tuple(_) => {
            return write_json_list(out, placed(value.parts(), at), bits);
        }
        Type::List(elements) => {
            let (elements, at) = listed(elements, bits, at);
            return write_json_list(out, placed(elements, at), bits);
        }
        Type::Char => {
            return write!(out, "{}", serde_json::Value::from(character(bits, at).to_string()));
        }
        Type::Named(fields) => return write_json_fields(out, fields, bits, at),
        Type::Variants { variants, is_option } => {
            let (variant, at) = held(variants, bits, at);
            if *is_option {
                return write_json_fields(out, variant, bits, at);
            } else if !variant.types.is_empty() {
                write!(out, "{{\"{}\":", variant.name)?;
                write_json_fields(out, variant, bits, at)?;
                return out.write_char('}');
            }
            true
        }
        Type::Bytes(_) | Type::Raw(65..) | Type::Enum(_) | Type::Date => true,
        Type::Decimal { width, .. } => is_undefined(bits, at, *width),
        Type::Float(format) => !format.decode(bits.get_wide(at, format.width())).is_finite(),
        _ => false,
    };
    let quote = if is_string { "\"" } else { "" };
    out.write_str(quote)?;
    write_scalar(out, value, bits, at, Format::Auto)?;
    out.write_str(quote)
}
