//! Which bits of a secret word have wires of their own. The rest are public, or repeat the bit
//! below, so widening a word, with or without its sign, takes no wires and no work.

use crate::circuit::Bit;
use crate::circuit::gadgets::known_value;
use rustc_hash::FxHashMap;

/// Past this many shapes, as for `x & i` over many `i`, a word of a new one has a wire for each bit.
const MAX_SHAPES: usize = 1 << 14;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Shape {
    /// Which bits are public, and their values.
    known: u128,
    bits: u128,
    /// Which bits repeat the one below.
    repeats: u128,
    width: u8,
}

impl Shape {
    pub fn of(word: &[Bit]) -> Self {
        let (known, bits) = known_value(word);
        let is_repeat = |&at: &usize| word[at] == word[at - 1] && word[at].known().is_none();
        let repeats = (1..word.len()).filter(is_repeat).map(|at| 1 << at).sum();
        Self { known, bits, repeats, width: word.len() as u8 }
    }

    pub fn public(self) -> Option<u128> {
        (self.wire_count() == 0).then_some(self.bits)
    }

    pub fn wire_count(self) -> usize {
        usize::from(self.width) - (self.known | self.repeats).count_ones() as usize
    }

    /// The most that a word of this shape can be, as an unsigned number.
    pub fn upper_bound(self) -> u128 {
        self.bits | (!self.known & u128::MAX >> (128 - self.width))
    }

    /// The bits of `word` that have wires.
    pub fn wires_of(self, word: &[Bit]) -> Vec<Bit> {
        let has_wire = |&at: &usize| (self.known | self.repeats) >> at & 1 == 0;
        (0..word.len()).filter(has_wire).map(|at| word[at]).collect()
    }

    /// The word that lies on `wires`.
    pub fn word_on(self, wires: &[Bit]) -> Vec<Bit> {
        let mut wires = wires.iter();
        let mut word: Vec<Bit> = Vec::with_capacity(self.width.into());
        for at in 0..usize::from(self.width) {
            word.push(if self.known >> at & 1 == 1 {
                Bit::from(self.bits >> at & 1 == 1)
            } else if self.repeats >> at & 1 == 1 {
                word[at - 1]
            } else {
                *wires.next().expect("the shape counts its wires")
            });
        }
        word
    }
}

/// A shape's place in [`Shapes`].
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct ShapeId(pub u16);

impl ShapeId {
    /// The shape with a wire for each bit.
    #[inline]
    pub fn full(width: u8) -> Self {
        Self(u16::from(width) - 1)
    }
}

pub struct Shapes {
    /// Those that are not full.
    partial: Vec<Shape>,
    ids: FxHashMap<Shape, ShapeId>,
}

const FULL_SHAPES: usize = 128;

impl Shapes {
    pub fn new() -> Self {
        Self { partial: Vec::new(), ids: FxHashMap::default() }
    }

    pub fn get(&self, ShapeId(id): ShapeId) -> Shape {
        match usize::from(id).checked_sub(FULL_SHAPES) {
            Some(index) => self.partial[index],
            None => Shape { known: 0, bits: 0, repeats: 0, width: id as u8 + 1 },
        }
    }

    /// The id of `shape`, or of the full one if there is no room for more.
    pub fn nearest(&mut self, shape: Shape) -> ShapeId {
        if let Some(&id) = self.ids.get(&shape) {
            return id;
        } else if shape.wire_count() == usize::from(shape.width) || self.partial.len() == MAX_SHAPES
        {
            return ShapeId::full(shape.width);
        }
        let id = ShapeId((FULL_SHAPES + self.partial.len()) as u16);
        self.partial.push(shape);
        self.ids.insert(shape, id);
        id
    }
}
