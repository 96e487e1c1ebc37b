//! Numbers the shapes of secret words, so that a handle on a word can hold its own.

use crate::circuit::Shape;
use rustc_hash::FxHashMap;

/// Past this many shapes, as for `x & i` over many `i`, a word of a new one has a wire for each bit.
const MAX_SHAPES: usize = 1 << 14;

/// A shape's place in [`Shapes`].
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct ShapeId(pub u16);

impl ShapeId {
    /// The shape with a wire for each of so many low bits.
    #[inline]
    pub fn full(width: u8) -> Self {
        Self(u16::from(width) - 1)
    }
}

const FULL_SHAPES: usize = 128;

#[derive(Default)]
pub struct Shapes {
    /// The shapes that are not full.
    partial: Vec<Shape>,
    ids: FxHashMap<Shape, ShapeId>,
}

impl Shapes {
    pub fn get(&self, ShapeId(id): ShapeId) -> Shape {
        match usize::from(id).checked_sub(FULL_SHAPES) {
            Some(index) => self.partial[index],
            None => Shape::full(id as u8 + 1),
        }
    }

    /// The id of `shape`, or of a full one if there is no room for more.
    pub fn nearest(&mut self, shape: Shape) -> ShapeId {
        let length = 128 - shape.upper_bound().leading_zeros() as usize;
        if let Some(&id) = self.ids.get(&shape) {
            return id;
        } else if shape.wire_count() == length || self.partial.len() == MAX_SHAPES {
            return ShapeId::full(length as u8);
        }
        let id = ShapeId((FULL_SHAPES + self.partial.len()) as u16);
        self.partial.push(shape);
        self.ids.insert(shape, id);
        id
    }
}
