//! Garbled row reduction (Naor, Pinkas and Sumner, 1999): three ciphertexts a gate.
//!
//! The first row's pad *is* the label of its output value, so that row is zero and is not sent.

use super::row_scheme::{Gate, Kind, Pair, RowChoice, RowScheme};
use super::table::Table;
use crate::crypto::Block;
use crate::crypto::dual_key::Pad;
use crate::crypto::simd::Quad;

pub struct Grr3;

/// Garbles a gate whose two output labels are to differ by `offset`.
pub fn garble_with_offset(
    Gate { values, pads, .. }: &Gate,
    offset: Block,
    table: &mut Table,
) -> Pair {
    let zero = pads[0].block ^ offset.times(values[0]);
    table.put_blocks([1, 2, 3].map(|row| pads[row].block ^ zero ^ offset.times(values[row])));
    Pair([zero, zero ^ offset])
}

impl RowScheme for Grr3 {
    const CIPHERTEXTS: usize = 3;

    fn garble<Q: Quad>(gate: Gate, table: &mut Table) -> Pair {
        garble_with_offset(&gate, gate.random[0].with_colour(true), table)
    }

    fn evaluate<Q: Quad>(_: Kind, row: RowChoice, pad: Pad, table: &mut Table) -> Block {
        let [first, second, third] = table.take_blocks();
        pad.block ^ row.pick([Block::ZERO, first, second, third])
    }
}
