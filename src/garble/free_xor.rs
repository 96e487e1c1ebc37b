//! Free XOR (Kolesnikov and Schneider, 2008) with row reduction: three ciphertexts an AND.
//!
//! The labels of every wire differ by one global offset, so the XOR of two labels is a label of the
//! XOR. The cipher must stay secure when its keys and messages are related by that offset.

use super::grr3::{Grr3, garble_with_offset};
use super::row_scheme::{Gate, Kind, Pair, RowChoice, RowScheme};
use super::table::Table;
use crate::crypto::Block;
use crate::crypto::dual_key::Pad;
use crate::crypto::simd::Quad;

pub struct FreeXor;

impl RowScheme for FreeXor {
    const CIPHERTEXTS: usize = 3;
    const FREE_XOR: bool = true;

    fn garble<Q: Quad>(gate: Gate, table: &mut Table) -> Pair {
        garble_with_offset(&gate, gate.delta, table)
    }

    fn evaluate<Q: Quad>(kind: Kind, row: RowChoice, pad: Pad, table: &mut Table) -> Block {
        Grr3::evaluate::<Q>(kind, row, pad, table)
    }
}
