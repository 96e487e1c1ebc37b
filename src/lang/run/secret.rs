//! A counted handle on the wires of a secret word.
//!
//! It is one integer, and its count lies in a table of the interpreter's thread. An `Rc` would do
//! the same, but following a pointer to each element of a large array misses the cache, and took a
//! fifth of the time of a sort.

use super::shape::ShapeId;
use crate::circuit::window::Value;
use std::cell::RefCell;
use std::marker::PhantomData;

const VALUE_BITS: u32 = 26;
const SHAPE_BITS: u32 = 15;

/// The interpreter stops at this many values, well before their numbers run out.
pub const MAX_VALUES: usize = 1 << (VALUE_BITS - 1);

struct Counts {
    handles: Vec<u32>,
    /// The values that have no handle any more.
    released: Vec<Value>,
}

thread_local! {
    static COUNTS: RefCell<Counts> =
        const { RefCell::new(Counts { handles: Vec::new(), released: Vec::new() }) };
}

#[inline(always)]
fn with_counts<T>(work: impl FnOnce(&mut Counts) -> T) -> T {
    COUNTS.try_with(|counts| work(&mut counts.borrow_mut())).expect("no handle outlives its thread")
}

/// Hands over the values that were released since the last time.
pub fn take_released<T>(take: impl FnOnce(&[Value]) -> T) -> T {
    with_counts(|counts| {
        let result = take(&counts.released);
        counts.released.clear();
        result
    })
}

/// The most that a word can be as an unsigned number: exactly if that is small, and otherwise to
/// the next power of two. It keeps counters narrow.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Ceiling(u32);

impl Ceiling {
    const EXACT_BITS: u32 = 22;
    const EXACT: u32 = 1 << Self::EXACT_BITS;
    pub const NONE: Self = Self(Self::EXACT + 128);

    #[inline(always)]
    pub fn at(most: u128) -> Self {
        if most < Self::EXACT.into() {
            Self(most as u32)
        } else {
            Self(Self::EXACT + 128 - most.leading_zeros())
        }
    }

    /// The bits from here up are zero.
    #[inline(always)]
    pub fn length(self) -> u8 {
        self.0.checked_sub(Self::EXACT).unwrap_or(32 - self.0.leading_zeros()) as u8
    }

    pub fn exact(self) -> Option<u32> {
        (self.0 < Self::EXACT).then_some(self.0)
    }

    #[inline(always)]
    pub fn plus(self, other: Self) -> Self {
        match self.exact().zip(other.exact()) {
            Some((a, b)) => Self::at((a + b).into()),
            None if self.min(other).0 == 0 => self.max(other),
            None => Self(self.max(other).0 + 1).min(Self::NONE),
        }
    }
}

/// From the low bits up: its value, its shape and its ceiling. It may not leave its thread.
pub struct Secret(u64, PhantomData<*const ()>);

impl Secret {
    /// A handle on a value, new or not.
    #[inline(always)]
    pub fn new(value: Value, shape: ShapeId, ceiling: Ceiling) -> Self {
        with_counts(|counts| match counts.handles.get_mut(value.0 as usize) {
            Some(handles) => *handles += 1,
            None => counts.add(value),
        });
        let form = u64::from(ceiling.0) << SHAPE_BITS | u64::from(shape.0);
        Self(form << VALUE_BITS | u64::from(value.0), PhantomData)
    }

    #[inline(always)]
    pub fn value(&self) -> Value {
        Value(self.0 as u32 & ((1 << VALUE_BITS) - 1))
    }

    #[inline(always)]
    pub fn shape(&self) -> ShapeId {
        ShapeId((self.0 >> VALUE_BITS) as u16 & ((1 << SHAPE_BITS) - 1))
    }

    #[inline(always)]
    pub fn ceiling(&self) -> Ceiling {
        Ceiling((self.0 >> (VALUE_BITS + SHAPE_BITS)) as u32)
    }
}

impl Counts {
    #[cold]
    fn add(&mut self, value: Value) {
        assert!(value.0 < 1 << VALUE_BITS, "the limit on values comes first");
        self.handles.resize(value.0 as usize, 0);
        self.handles.push(1);
    }
}

impl Clone for Secret {
    #[inline(always)]
    fn clone(&self) -> Self {
        with_counts(|counts| counts.handles[self.value().0 as usize] += 1);
        Self(self.0, PhantomData)
    }
}

impl Drop for Secret {
    #[inline(always)]
    fn drop(&mut self) {
        release(self.value());
    }
}

#[inline(never)]
fn release(value: Value) {
    with_counts(|counts| {
        let handles = &mut counts.handles[value.0 as usize];
        *handles -= 1;
        if *handles == 0 {
            counts.released.push(value);
        }
    });
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sum_never_passes_the_sum_of_the_ceilings() {
        let edges: Vec<u128> = (0..127).flat_map(|power| [(1 << power) - 1, 1 << power]).collect();
        for &a in &edges {
            assert_eq!(u32::from(Ceiling::at(a).length()), 128 - a.leading_zeros());
            for &b in &edges {
                assert!(Ceiling::at(a + b) <= Ceiling::at(a).plus(Ceiling::at(b)), "{a} + {b}");
            }
        }
    }
}
