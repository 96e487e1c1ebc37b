//! A scalar as the interpreter holds it: its bits if it is public, or else its wires.
//!
//! A word has no width. Its type says how many bits count, and any above those are zero. So it fits
//! in two registers, on which the interpreter's speed depends.

use super::shape::ShapeId;
use crate::circuit::window::Value;
use std::cell::RefCell;
use std::rc::Rc;

/// The values that no word has any more.
pub type Released = Rc<RefCell<Vec<Value>>>;

/// What keeps a word's wires.
pub enum Owner {
    Itself(Released),
    Another(Rc<Secret>),
}

pub struct Secret {
    pub value: Value,
    pub shape: ShapeId,
    /// The bits from here up are zero.
    pub length: u8,
    /// The most that it can be, unless that is `u64::MAX`. It keeps counters narrow.
    pub ceiling: u64,
    pub owner: Owner,
}

impl Drop for Secret {
    #[inline]
    fn drop(&mut self) {
        if let Owner::Itself(released) = &self.owner {
            released.borrow_mut().push(self.value);
        }
    }
}

#[derive(Clone)]
pub enum Word {
    Small(u64),
    /// Public, and too large to be small.
    Large(Rc<u128>),
    Secret(Rc<Secret>),
}

#[inline]
pub fn bit_length(bits: u128) -> u8 {
    128 - bits.leading_zeros() as u8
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

    /// The bits from here up are zero.
    #[inline]
    pub fn length(&self) -> u8 {
        match self {
            Self::Small(bits) => bit_length((*bits).into()),
            Self::Large(bits) => bit_length(**bits),
            Self::Secret(secret) => secret.length,
        }
    }

    /// The most that it can be as an unsigned number, unless that is `u64::MAX`.
    #[inline]
    pub fn ceiling(&self) -> u64 {
        match self {
            Self::Small(bits) => *bits,
            Self::Large(_) => u64::MAX,
            Self::Secret(secret) => secret.ceiling,
        }
    }

    /// Whether they are equal whatever the secrets are.
    #[inline]
    pub fn is_same(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Small(a), Self::Small(b)) => a == b,
            (Self::Large(a), Self::Large(b)) => a == b,
            (Self::Secret(a), Self::Secret(b)) => a.value == b.value && a.shape == b.shape,
            _ => false,
        }
    }
}
