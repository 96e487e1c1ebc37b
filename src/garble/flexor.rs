//! fleXOR (Kolesnikov, Mohassel and Rosulek, 2014) with two-row ANDs and the safe ordering.
//!
//! Wires fall into classes, each with an offset. Inputs and all results of XORs are in class 0,
//! whose offset is the global one. Two-row reduction dictates an AND's offset, so each AND's result
//! is alone in a new class. If it feeds any XOR it is moved to class 0 at once, for one ciphertext,
//! and never again. An XOR thus costs 0, 1 or 2 ciphertexts. Circular security is assumed.

use super::grr2::Grr2;
use super::row_scheme::{Gate, Kind, Pair, RowChoice, RowScheme};
use super::table::Table;
use crate::crypto::Block;
use crate::crypto::dual_key::Pad;
use crate::crypto::simd::Quad;

pub struct Flexor;

/// Moves a wire to the offset `delta`. `pads` are those of its labels by colour; colours are kept.
#[inline]
pub fn garble_move(wire: Pair, pads: &[Pad; 2], delta: Block, table: &mut Table) -> Pair {
    let colour_zero = pads[0].block.with_colour(false);
    table.put_blocks([pads[1].block ^ colour_zero ^ delta]);
    let zero = colour_zero ^ delta.times(wire.0[0].colour());
    Pair([zero, zero ^ delta])
}

#[inline]
pub fn evaluate_move(label: Block, pad: Pad, table: &mut Table) -> Block {
    let [ciphertext] = table.take_blocks();
    Block::select([pad.block.with_colour(false), pad.block ^ ciphertext], label.colour())
}

impl RowScheme for Flexor {
    const CIPHERTEXTS: usize = Grr2::CIPHERTEXTS;
    const CONTROL_BITS: usize = Grr2::CONTROL_BITS;
    const FREE_XOR: bool = true;
    const MOVES: bool = true;

    #[inline(always)]
    fn garble<Q: Quad>(gate: Gate, table: &mut Table) -> Pair {
        Grr2::garble::<Q>(gate, table)
    }

    #[inline(always)]
    fn evaluate<Q: Quad>(kind: Kind, row: RowChoice, pad: Pad, table: &mut Table) -> Block {
        Grr2::evaluate::<Q>(kind, row, pad, table)
    }
}
