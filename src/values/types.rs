//! What the bits of a value mean.

use super::{date, decimal};
use crate::circuit::gadgets::FloatFormat;
use serde::{Deserialize, Serialize};
use std::fmt;

const MAX_PARTS: usize = 1 << 22;

/// The type of an input or output. A composite's parts lie on the wires in declaration order.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Type {
    Bool,
    Int {
        width: usize,
        signed: bool,
    },
    Float(FloatFormat),
    /// Wires of a circuit file, which does not say what they mean.
    Raw(usize),
    /// So many bytes, written in hex with the most significant first.
    Bytes(usize),
    /// The index of a variant.
    Enum(std::sync::Arc<[String]>),
    Array(Box<Type>, usize),
    Tuple(Vec<Type>),
    Struct(Vec<(String, Type)>),
    /// An enum with fields: the index of its variant, then the fields of all variants side by side.
    /// Those of the variants that it does not hold are zeros.
    Variants {
        variants: Vec<Fields>,
        is_option: bool,
    },
    /// A struct within a variant, which is written with its name.
    Named(Box<Fields>),
    /// An output of a secret length: that length, then room for the most elements that it can have.
    /// Those past its end are zeros.
    List(Vec<Type>),
    /// A Unicode scalar value, in 32 bits.
    Char,
    /// A signed number of units of 10^-`places`.
    Decimal {
        width: usize,
        places: u8,
    },
    Date,
    /// A digest of a text of any length, which can only be compared with another.
    Text,
    /// A whole table. It becomes an array once its length is known, and has no wires until then.
    Slice(Box<Type>),
}

/// A variant or a struct.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Fields {
    pub name: String,
    /// Empty if the fields go by position.
    pub names: Vec<String>,
    pub types: Vec<Type>,
}

impl Fields {
    pub fn width(&self) -> usize {
        total_width(&self.types)
    }

    /// The struct or the tuple of the same fields.
    pub fn without_name(self) -> Type {
        if self.names.is_empty() {
            Type::Tuple(self.types)
        } else {
            Type::Struct(self.names.into_iter().zip(self.types).collect())
        }
    }

    fn count_parts(&self) -> Option<usize> {
        let is_well_named = self.names.iter().chain([&self.name]).all(|name| is_identifier(name))
            && [0, self.types.len()].contains(&self.names.len());
        count_all(&self.types).filter(|_| is_well_named)?.checked_add(1)
    }
}

fn total_width<'a>(types: impl IntoIterator<Item = &'a Type>) -> usize {
    types.into_iter().fold(0, |sum, part| sum.saturating_add(part.width()))
}

fn count_all<'a>(types: impl IntoIterator<Item = &'a Type>) -> Option<usize> {
    types.into_iter().try_fold(0usize, |sum, part| sum.checked_add(part.count_parts()?))
}

impl Type {
    /// The decimal that can be an input. Results may be wider.
    pub const DECIMAL: Self = Self::Decimal { width: decimal::WIDTH, places: decimal::PLACES };

    pub fn enum_width(variants: usize) -> usize {
        variants.max(2).next_power_of_two().ilog2() as usize
    }

    /// The number of wires. It saturates, so that a type from the peer can be measured.
    pub fn width(&self) -> usize {
        match self {
            Self::Slice(_) => 0,
            Self::Bool => 1,
            Self::Char => 32,
            Self::Int { width, .. } | Self::Raw(width) | Self::Decimal { width, .. } => *width,
            Self::Date => date::WIDTH,
            Self::Text => 8 * blake3::OUT_LEN,
            Self::Float(format) => format.width(),
            Self::Bytes(count) => count.saturating_mul(8),
            Self::Enum(variants) => Self::enum_width(variants.len()),
            Self::Array(element, count) => element.width().saturating_mul(*count),
            Self::Tuple(_) | Self::Struct(_) => total_width(self.parts()),
            Self::Variants { variants, .. } => {
                let fields = total_width(variants.iter().flat_map(|variant| &variant.types));
                fields.saturating_add(Self::enum_width(variants.len()))
            }
            Self::Named(fields) => fields.width(),
            Self::List(elements) => {
                total_width(elements).saturating_add(Self::enum_width(elements.len() + 1))
            }
        }
    }

    /// Whether it is spread over several cells of a table. An enum takes one, whatever it holds.
    pub fn is_composite(&self) -> bool {
        matches!(self, Self::Array(..) | Self::Tuple(_) | Self::Struct(_))
    }

    /// Whether it is an array of bytes or characters, which one word can stand for.
    pub fn is_word(&self) -> bool {
        let byte = Self::Int { width: 8, signed: false };
        matches!(self, Self::Array(element, _) if **element == byte || **element == Self::Char)
    }

    /// Whether any part of it can be given as free text.
    pub fn may_be_text(&self) -> bool {
        match self {
            Self::Text => true,
            Self::Array(element, _) | Self::Slice(element) => {
                self.is_word() || element.may_be_text()
            }
            _ => self.parts().any(Self::may_be_text),
        }
    }

    /// The elements or fields. A scalar has none.
    pub fn parts(&self) -> Box<dyn Iterator<Item = &Type> + '_> {
        match self {
            Self::Array(element, count) => Box::new(std::iter::repeat_n(&**element, *count)),
            Self::Tuple(fields) => Box::new(fields.iter()),
            Self::Struct(fields) => Box::new(fields.iter().map(|(_, field)| field)),
            _ => Box::new(std::iter::empty()),
        }
    }

    /// Visits the scalars, in wire order.
    pub fn for_each_leaf<'a>(&'a self, visit: &mut impl FnMut(&'a Type)) {
        if self.is_composite() {
            self.parts().for_each(|part| part.for_each_leaf(visit))
        } else {
            visit(self)
        }
    }

    /// The one scalar that these types come to, if they do.
    pub fn only_scalar(types: &[Type]) -> Option<&Type> {
        match types {
            [Self::Array(_, 2..)] => None,
            _ => {
                Some(Self::leaves(types)).filter(|leaves| leaves.len() == 1).map(|leaves| leaves[0])
            }
        }
    }

    pub fn leaves(types: &[Type]) -> Vec<&Type> {
        let mut leaves = Vec::new();
        types.iter().for_each(|each| each.for_each_leaf(&mut |leaf| leaves.push(leaf)));
        leaves
    }

    /// Whether its parts can be listed in little time, and its scalars be read.
    pub fn is_well_formed(&self) -> bool {
        self.count_parts().is_some_and(|parts| parts <= MAX_PARTS)
    }

    /// Itself and all within it, with every element of an array. `None` if any is malformed.
    fn count_parts(&self) -> Option<usize> {
        let within = match self {
            Self::Int { width: 0, .. } | Self::Raw(0) | Self::Bytes(0) | Self::Slice(_) => None,
            Self::Decimal { .. } if *self != Self::DECIMAL => None,
            Self::Enum(names) if !names.iter().all(|name| is_identifier(name)) => None,
            Self::Struct(fields) if !fields.iter().all(|(name, _)| is_identifier(name)) => None,
            Self::Array(element, count) => element.count_parts()?.checked_mul(*count),
            Self::Variants { variants, is_option } => {
                let sizes = || variants.iter().map(|variant| variant.types.len());
                let is_possible = !variants.is_empty() && (!is_option || sizes().eq([0, 1]));
                let add = |sum: usize, variant: &Fields| sum.checked_add(variant.count_parts()?);
                variants.iter().try_fold(0, add).filter(|_| is_possible)
            }
            Self::Named(fields) => fields.count_parts(),
            Self::List(elements) => count_all(elements),
            _ => count_all(self.parts()),
        };
        within?.checked_add(1)
    }

    /// The type of an XOR share of such a value: any bits must be valid, and survive printing.
    pub fn of_share(&self) -> Type {
        match self {
            Self::Float(_)
            | Self::Enum(_)
            | Self::Variants { .. }
            | Self::List(_)
            | Self::Decimal { .. }
            | Self::Date => Self::Raw(self.width()),
            Self::Array(element, count) => Self::Array(Box::new(element.of_share()), *count),
            Self::Tuple(fields) => Self::Tuple(fields.iter().map(Type::of_share).collect()),
            Self::Struct(fields) => Self::Struct(
                fields.iter().map(|(name, field)| (name.clone(), field.of_share())).collect(),
            ),
            _ => self.clone(),
        }
    }
}

fn is_identifier(name: &str) -> bool {
    !name.chars().any(|c| c.is_control() || matches!(c, '"' | '\\' | ','))
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Bool => f.write_str("bool"),
            Self::Char => f.write_str("char"),
            Self::Decimal { .. } => f.write_str("decimal"),
            Self::Date => f.write_str("date"),
            Self::Text => f.write_str("text"),
            Self::Slice(element) => write!(f, "[{element}]"),
            Self::Int { width, signed } => write!(f, "{}{width}", if *signed { 'i' } else { 'u' }),
            Self::Float(format) => write!(f, "f{}", format.width()),
            Self::Raw(width) => f.write_str(&crate::text::counted(width, "bit")),
            Self::Bytes(count) => write!(f, "{count} bytes"),
            Self::Enum(variants) => f.write_str(&variants.join("|")),
            Self::Variants { variants, is_option: true } => {
                write!(f, "Option<{}>", variants[1].types[0])
            }
            Self::Variants { variants, .. } => {
                f.write_str(&variants.iter().map(Fields::to_string).collect::<Vec<_>>().join("|"))
            }
            Self::Named(fields) => fields.fmt(f),
            Self::List(elements) => match elements.first() {
                Some(element) => write!(f, "[{element}; ..={}]", elements.len()),
                None => f.write_str("[]"),
            },
            Self::Array(element, count) => write!(f, "[{element}; {count}]"),
            Self::Tuple(fields) => {
                write!(f, "({})", fields.iter().map(Type::to_string).collect::<Vec<_>>().join(", "))
            }
            Self::Struct(fields) => {
                write!(
                    f,
                    "{{{}}}",
                    fields
                        .iter()
                        .map(|(name, field)| format!("{name}: {field}"))
                        .collect::<Vec<_>>()
                        .join(", ")
                )
            }
        }
    }
}

impl fmt::Display for Fields {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.name)?;
        if self.types.is_empty() { Ok(()) } else { self.clone().without_name().fmt(f) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_short_description_cannot_stand_for_endless_parts() {
        let hollow =
            Type::Tuple([vec![Type::Bool], vec![Type::Tuple(Vec::new()); 15_000]].concat());
        assert!(hollow.is_well_formed());
        assert!(!Type::Array(Box::new(hollow), 1 << 22).is_well_formed());
        assert!(!Type::Array(Box::new(Type::Tuple(Vec::new())), usize::MAX).is_well_formed());
    }
}
