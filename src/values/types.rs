//! What the bits of a value mean.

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
}

impl Type {
    pub fn enum_width(variants: usize) -> usize {
        variants.max(2).next_power_of_two().ilog2() as usize
    }

    /// The number of wires. It saturates, so that a type from the peer can be measured.
    pub fn width(&self) -> usize {
        match self {
            Self::Bool => 1,
            Self::Int { width, .. } | Self::Raw(width) => *width,
            Self::Float(format) => format.width(),
            Self::Bytes(count) => count.saturating_mul(8),
            Self::Enum(variants) => Self::enum_width(variants.len()),
            Self::Array(element, count) => element.width().saturating_mul(*count),
            Self::Tuple(_) | Self::Struct(_) => {
                self.parts().fold(0, |sum, part| sum.saturating_add(part.width()))
            }
        }
    }

    pub fn is_composite(&self) -> bool {
        matches!(self, Self::Array(..) | Self::Tuple(_) | Self::Struct(_))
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
            Self::Int { width: 0, .. } | Self::Raw(0) | Self::Bytes(0) => None,
            Self::Enum(names) if !names.iter().all(|name| is_identifier(name)) => None,
            Self::Struct(fields) if !fields.iter().all(|(name, _)| is_identifier(name)) => None,
            Self::Array(element, count) => element.count_parts()?.checked_mul(*count),
            _ => self.parts().try_fold(0usize, |sum, part| sum.checked_add(part.count_parts()?)),
        };
        within?.checked_add(1)
    }

    /// The type of an XOR share of such a value: any bits must be valid, and survive printing.
    pub fn of_share(&self) -> Type {
        match self {
            Self::Float(_) | Self::Enum(_) => Self::Raw(self.width()),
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
            Self::Int { width, signed } => write!(f, "{}{width}", if *signed { 'i' } else { 'u' }),
            Self::Float(format) => write!(f, "f{}", format.width()),
            Self::Raw(width) => f.write_str(&crate::text::counted(width, "bit")),
            Self::Bytes(count) => write!(f, "{count} bytes"),
            Self::Enum(variants) => f.write_str(&variants.join("|")),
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
