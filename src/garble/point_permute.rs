//! Point and permute (Beaver, Micali and Rogaway, 1990): four ciphertexts a gate.
//!
//! Every wire has two independent labels. Each row encrypts the label of its output value, and the
//! colours of the evaluator's labels point at the one row that it can open.

use super::row_scheme::{Gate, Kind, Pair, RowChoice, RowScheme};
use super::table::Table;
use crate::crypto::Block;
use crate::crypto::dual_key::Pad;
use crate::crypto::simd::Quad;

pub struct PointPermute;

impl RowScheme for PointPermute {
    const CIPHERTEXTS: usize = 4;

    fn garble<Q: Quad>(Gate { values, pads, random, .. }: Gate, table: &mut Table) -> Pair {
        let labels = [random[0], random[1].with_colour(!random[0].colour())];
        table.put_blocks(
            [0, 1, 2, 3].map(|row| pads[row].block ^ Block::select(labels, values[row])),
        );
        Pair(labels)
    }

    fn evaluate<Q: Quad>(_: Kind, row: RowChoice, pad: Pad, table: &mut Table) -> Block {
        pad.block ^ row.pick(table.take_blocks())
    }
}
