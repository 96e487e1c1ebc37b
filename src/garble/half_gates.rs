//! Half gates (Zahur, Rosulek and Evans, 2015): two ciphertexts an AND, and XOR free.
//!
//! `a AND b` is the XOR of two halves: `a AND p`, where the garbler knows b's permute bit p, and
//! `a AND (b ^ p)`, where the evaluator sees `b ^ p` as a colour. Each half takes one ciphertext.
//! It needs a circular correlation-robust hash.

use super::quads::QuadScheme;
use super::table::Table;
use crate::crypto::Block;
use crate::crypto::hash::{GateHash, QuadHash};
use crate::crypto::simd::Quad;

/// One AND, from false labels to the false label and the two ciphertexts.
pub fn garble_gate(hash: &GateHash, a: Block, b: Block, delta: Block) -> (Block, [Block; 2]) {
    let (hash_a, hash_b) = (hash.hash(a, 0), hash.hash(b, 1));
    let garbler_half = hash_a ^ hash.hash(a ^ delta, 0) ^ delta.times(b.colour());
    let evaluator_half = hash_b ^ hash.hash(b ^ delta, 1) ^ a;
    let label =
        hash_a ^ garbler_half.times(a.colour()) ^ hash_b ^ (evaluator_half ^ a).times(b.colour());
    (label, [garbler_half, evaluator_half])
}

pub fn evaluate_gate(
    hash: &GateHash,
    a: Block,
    b: Block,
    [garbler_half, evaluator_half]: [Block; 2],
) -> Block {
    hash.hash(a, 0)
        ^ garbler_half.times(a.colour())
        ^ hash.hash(b, 1)
        ^ (evaluator_half ^ a).times(b.colour())
}

/// The same formulas on four gates. The garbler's halves of all four are sent first.
pub struct HalfGates;

impl QuadScheme for HalfGates {
    const CIPHERTEXT_BYTES: usize = 32;
    const CONTROL_BITS: usize = 0;

    #[inline(always)]
    fn garble<Q: Quad>(
        hash: QuadHash<'_, Q>,
        [a, b]: [Q; 2],
        delta: Q,
        _: u8,
        table: &mut Table,
        count: usize,
    ) -> Q {
        let [a0, a1, b0, b1] = hash.hash_pairs([a, b], delta);
        let garbler_half = a0 ^ a1 ^ (delta & b.colour_masks());
        garbler_half.store_first(table.next_bytes(16 * count), count);
        (b0 ^ b1 ^ a).store_first(table.next_bytes(16 * count), count);
        a0 ^ (garbler_half & a.colour_masks()) ^ b0 ^ ((b0 ^ b1) & b.colour_masks())
    }

    #[inline(always)]
    fn evaluate<Q: Quad>(
        hash: QuadHash<'_, Q>,
        [a, b]: [Q; 2],
        table: &mut Table,
        count: usize,
    ) -> Q {
        let [hash_a, hash_b] = hash.hash([a, b]);
        let garbler_half = Q::load_first(table.next_bytes(16 * count), count);
        let evaluator_half = Q::load_first(table.next_bytes(16 * count), count);
        hash_a
            ^ hash_b
            ^ (garbler_half & a.colour_masks())
            ^ ((evaluator_half ^ a) & b.colour_masks())
    }
}
