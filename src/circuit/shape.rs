//! Which bits of a secret word have wires of their own. The rest are public, or repeat the bit
//! below, so widening a word, with or without its sign, takes no wires and no work.

use super::Bit;
use super::gadgets::known_value;
use serde::Serialize;

/// Each field has a bit for each bit of the word. No bit is in two of them.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Serialize)]
pub struct Shape {
    pub(super) wired: u128,
    pub(super) repeats: u128,
    pub(super) ones: u128,
}

impl Shape {
    pub fn of(word: &[Bit]) -> Self {
        let (known, ones) = known_value(word);
        let secret = !known & u128::MAX >> (128 - word.len());
        let repeated: u128 =
            (1..word.len()).filter(|&at| word[at] == word[at - 1]).map(|at| 1 << at).sum();
        Self { wired: secret & !repeated, repeats: secret & repeated, ones }
    }

    /// The shape with a wire for each of so many low bits.
    pub fn full(width: u8) -> Self {
        Self { wired: u128::MAX >> (128 - width), repeats: 0, ones: 0 }
    }

    pub fn public(self) -> Option<u128> {
        (self.wired == 0).then_some(self.ones)
    }

    pub fn wire_count(self) -> usize {
        self.wired.count_ones() as usize
    }

    /// The most that a word of this shape can be, as an unsigned number.
    pub fn upper_bound(self) -> u128 {
        self.wired | self.repeats | self.ones
    }

    /// The bits of `word` that have wires.
    pub fn wires_of(self, word: &[Bit]) -> Vec<Bit> {
        (0..word.len()).filter(|at| self.wired >> at & 1 == 1).map(|at| word[at]).collect()
    }

    /// The low `width` bits of the word that lies on `wires`.
    pub fn word_on(self, wires: &[Bit], width: u8) -> Vec<Bit> {
        let mut wires = wires.iter();
        let mut word: Vec<Bit> = Vec::with_capacity(width.into());
        for at in 0..usize::from(width) {
            word.push(if self.wired >> at & 1 == 1 {
                *wires.next().expect("the shape counts its wires")
            } else if self.repeats >> at & 1 == 1 {
                word[at - 1]
            } else {
                Bit::from(self.ones >> at & 1 == 1)
            });
        }
        word
    }
}
