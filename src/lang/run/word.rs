//! A scalar as the interpreter holds it: its bits if it is public, or else its wires.

use super::shape::ShapeId;
use crate::circuit::window::Value;
use std::cell::RefCell;
use std::rc::Rc;

/// The values that no word has any more.
pub type Released = Rc<RefCell<Vec<Value>>>;

pub struct Wires {
    pub value: Value,
    pub released: Released,
}

impl Drop for Wires {
    #[inline]
    fn drop(&mut self) {
        self.released.borrow_mut().push(self.value);
    }
}

#[derive(Clone)]
pub enum Word {
    /// The bits are in halves, since the alignment of a `u128` would make every cell larger.
    Public { halves: [u64; 2], width: u8 },
    Secret {
        wires: Rc<Wires>,
        shape: ShapeId,
        width: u8,
        /// The most that it can be, unless that is `u64::MAX`. It keeps counters narrow.
        ceiling: u64,
    },
}

#[inline]
pub fn all_ones(width: u8) -> u128 {
    u128::MAX >> (128 - width)
}

impl Word {
    #[inline]
    pub fn known(bits: u128, width: u8) -> Self {
        Self::Public { halves: bytemuck::cast(bits), width }
    }

    #[inline]
    pub fn truth(value: bool) -> Self {
        Self::known(value.into(), 1)
    }

    #[inline]
    pub fn public(&self) -> Option<u128> {
        match *self {
            Self::Public { halves, .. } => Some(bytemuck::cast(halves)),
            Self::Secret { .. } => None,
        }
    }

    #[inline]
    pub fn width(&self) -> u8 {
        match *self {
            Self::Public { width, .. } | Self::Secret { width, .. } => width,
        }
    }

    /// The most that it can be, as an unsigned number.
    #[inline]
    pub fn upper_bound(&self) -> u128 {
        match *self {
            Self::Public { halves, .. } => bytemuck::cast(halves),
            Self::Secret { ceiling: u64::MAX, width, .. } => all_ones(width),
            Self::Secret { ceiling, .. } => ceiling.into(),
        }
    }

    /// Whether they are equal whatever the secrets are.
    #[inline]
    pub fn is_same(&self, other: &Self) -> bool {
        match (self, other) {
            (
                Self::Public { halves, width },
                Self::Public { halves: others, width: other_width },
            ) => halves == others && width == other_width,
            (
                Self::Secret { wires, shape, .. },
                Self::Secret { wires: others, shape: other, .. },
            ) => Rc::ptr_eq(wires, others) && shape == other,
            _ => false,
        }
    }
}
