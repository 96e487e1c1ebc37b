//! Pass 1: a shared mask for each wire.
//!
//! An AND's result takes a fresh share as its mask, and its three masks are kept for `product`.
//!
//! An input's mask is its owner's alone, so nothing is opened for it (Dittmer, Ishai, Lu and
//! Ostrovsky, 2022): of a fresh share, the owner keeps the tag and its peer the key.

use super::buckets::Buckets;
use super::outputs::OutputMasks;
use super::pass::Pass;
use super::product::Operands;
use super::segment::Counts;
use super::share::{Context, Share};
use crate::bits::Bits;
use crate::crypto::Block;
use crate::crypto::simd::Quad;
use crate::function::Role;
use crate::protocol::Reveal;

pub struct Masks {
    role: Role,
    counts: Counts,
    buckets: Buckets,
    /// The shares after the triples that inputs and ANDs have taken.
    taken: usize,
    ands: usize,
    input_masks: Bits,
    outputs: OutputMasks,
}

/// What pass 1 leaves.
pub struct Masked {
    /// The masks of this side's input bits.
    pub input_masks: Bits,
    pub operands: Operands,
    pub outputs: OutputMasks,
}

impl Masks {
    pub fn new(context: &Context, counts: &Counts, buckets: Buckets) -> Self {
        Self {
            role: context.role,
            counts: *counts,
            buckets,
            taken: 0,
            ands: 0,
            input_masks: Bits::with_capacity(counts.inputs[context.role as usize]),
            outputs: OutputMasks::new(context, counts),
        }
    }

    pub fn finish(self) -> Masked {
        let Self { counts, buckets, taken, ands, input_masks, outputs, .. } = self;
        assert!(ands == counts.ands && taken == ands + counts.all_inputs(), "it was all counted");
        Masked { input_masks, operands: Operands::new(buckets, ands), outputs }
    }
}

impl Pass for Masks {
    type Wire = Share;
    const AND_BYTES: usize = 1;

    fn input(&mut self, owner: Role, wires: &mut [Share]) {
        let (_, rest) = self.buckets.split();
        let fresh = &rest.shares[self.taken..][..wires.len()];
        self.taken += wires.len();
        if owner == self.role {
            self.input_masks.extend(fresh.iter().map(|share| share.bit()));
            for (wire, share) in wires.iter_mut().zip(fresh) {
                *wire = Share { tag: share.tag, key: Block::ZERO };
            }
        } else {
            for (wire, share) in wires.iter_mut().zip(fresh) {
                *wire = Share { tag: Block::ZERO, key: share.key };
            }
        }
    }

    #[inline(always)]
    fn ands<Q: Quad>(&mut self, [a, b]: [&[Share]; 2], results: &mut [Share], _: &mut [u8]) {
        let (_, rest) = self.buckets.split();
        let fresh = self.taken..self.taken + results.len();
        results.copy_from_slice(&rest.shares[fresh]);
        // Each c moves down over shares that are taken, so that they all lie in a row.
        rest.shares[self.ands..][..results.len()].copy_from_slice(results);
        for (operands, (&a, &b)) in rest.operands[self.ands..].iter_mut().zip(a.iter().zip(b)) {
            *operands = [a, b];
        }
        self.taken += results.len();
        self.ands += results.len();
    }

    fn output(&mut self, reveal: Reveal, wires: &[Share]) {
        self.outputs.push(reveal, wires);
    }
}
