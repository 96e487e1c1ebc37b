//! A scalar as the interpreter holds it: its bits if it is public, or else its wires.
//!
//! A word has no width. Its type says how many bits count, and any above those are zero. So it fits
//! in two registers, on which the interpreter's speed depends.

use super::secret::{Ceiling, Secret};
use std::rc::Rc;

#[derive(Clone)]
pub enum Word {
    Small(u64),
    /// Public, and too large to be small.
    Large(Rc<u128>),
    Secret(Secret),
}

impl Word {
    #[inline]
    pub fn known(bits: u128) -> Self {
        u64::try_from(bits).map_or_else(|_| Self::Large(bits.into()), Self::Small)
    }

    #[inline]
    pub fn truth(value: bool) -> Self {
        Self::Small(value.into())
    }

    #[inline]
    pub fn public(&self) -> Option<u128> {
        match self {
            Self::Small(bits) => Some((*bits).into()),
            Self::Large(bits) => Some(**bits),
            Self::Secret(_) => None,
        }
    }

    #[inline]
    pub fn is_secret(&self) -> bool {
        matches!(self, Self::Secret(_))
    }

    #[inline(always)]
    pub fn ceiling(&self) -> Ceiling {
        match self {
            Self::Secret(secret) => secret.ceiling(),
            Self::Small(bits) => Ceiling::at((*bits).into()),
            Self::Large(bits) => Ceiling::at(**bits),
        }
    }

    /// The bits from here up are zero.
    #[inline(always)]
    pub fn length(&self) -> u8 {
        self.ceiling().length()
    }

    /// Whether they are equal whatever the secrets are.
    #[inline]
    pub fn is_same(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Small(a), Self::Small(b)) => a == b,
            (Self::Large(a), Self::Large(b)) => a == b,
            (Self::Secret(a), Self::Secret(b)) => a.value() == b.value() && a.shape() == b.shape(),
            _ => false,
        }
    }
}
