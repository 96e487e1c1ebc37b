//! What a scheme that encrypts the rows of a truth table is given, and what it must define.
//! Row `2 * colour(A) + colour(B)` belongs to the labels A and B (point and permute).

use super::table::Table;
use crate::circuit::Tariff;
use crate::crypto::Block;
use crate::crypto::dual_key::Pad;
use crate::crypto::simd::Quad;

/// A wire's labels, false then true. Their colours differ.
#[derive(Clone, Copy, Default)]
pub struct Pair(pub [Block; 2]);

impl zeroize::DefaultIsZeroes for Pair {}

impl Pair {
    #[inline]
    pub fn by_colour(self) -> [Block; 2] {
        Block::swap_if(self.0, self.0[0].colour())
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    And,
    Xor,
}

/// The colours of the evaluator's labels. The garbler knows what they stand for, so they are no
/// index.
#[derive(Clone, Copy)]
pub struct RowChoice(pub [bool; 2]);

impl RowChoice {
    #[inline(always)]
    pub fn number(self) -> u8 {
        2 * u8::from(self.0[0]) + u8::from(self.0[1])
    }

    #[inline(always)]
    pub fn pick(self, [first, second, third, fourth]: [Block; 4]) -> Block {
        let [a, b] = self.0;
        Block::select([Block::select([first, second], b), Block::select([third, fourth], b)], a)
    }
}

/// A gate as its garbler sees it.
pub struct Gate<'a> {
    pub kind: Kind,
    /// Each row's output value.
    pub values: [bool; 4],
    pub pads: &'a [Pad; 4],
    /// Fresh secret randomness.
    pub random: [Block; 2],
    pub delta: Block,
}

/// A scheme's formulas for one gate.
pub trait RowScheme: Send + 'static {
    const CIPHERTEXTS: usize;
    const CONTROL_BITS: usize = 0;
    /// Whether every operand of an XOR has the global offset, so that it needs no table.
    const FREE_XOR: bool = false;
    /// Whether an AND's result gets an offset of its own, and must be moved before an XOR.
    const MOVES: bool = false;
    const TARIFF: Tariff = {
        let and_bits = 128 * Self::CIPHERTEXTS + Self::CONTROL_BITS;
        Tariff {
            and_bits,
            xor_bits: if Self::FREE_XOR { 0 } else { and_bits },
            move_bytes: if Self::MOVES { 16 } else { 0 },
        }
    };

    fn garble<Q: Quad>(gate: Gate, table: &mut Table) -> Pair;
    fn evaluate<Q: Quad>(kind: Kind, row: RowChoice, pad: Pad, table: &mut Table) -> Block;
}
