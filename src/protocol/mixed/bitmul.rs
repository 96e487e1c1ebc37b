//! Additive shares of a wire's bit times a number that the garbler knows.
//!
//! A garbled wire is a correlated OT already, so this is Gilboa's product (1999) with no message
//! from the evaluator. With A the label of colour 0 and p its value, the garbler sends
//! `U = H(A) - H(A ^ D) + (1 - 2p) v` and keeps `p v - H(A)`. The evaluator, which holds X, keeps
//! `H(X) + colour(X) U`. U is masked by the hash that the evaluator lacks, so each product needs a
//! gate number of its own. On inner wires, this has no published proof.

use crate::bits::Bits;
use crate::crypto::hash::Hasher;
use crate::crypto::{Backend, Block, SecretBuffer};
use zeroize::Zeroizing;

/// One party's side of the products on some wires, which are taken in order.
pub struct Bitmuls {
    backend: Backend,
    hasher: Hasher,
    /// The evaluator has none.
    delta: Option<Zeroizing<Block>>,
    colours: Bits,
    /// Of each wire's label: for the garbler its false one, and in `other_hashes` its true one.
    hashes: SecretBuffer,
    other_hashes: SecretBuffer,
    next_wire: usize,
    /// Each U, cut to the bits that count. The garbler writes them, and the evaluator reads them.
    pub corrections: Bits,
    next_correction: usize,
}

impl Bitmuls {
    /// No other hash under this offset may have the same `seed`.
    pub fn new(backend: Backend, seed: Block, delta: Option<Block>) -> Self {
        Self {
            backend,
            hasher: Hasher::new(seed),
            delta: delta.map(Zeroizing::new),
            colours: Bits::default(),
            hashes: SecretBuffer::default(),
            other_hashes: SecretBuffer::default(),
            next_wire: 0,
            corrections: Bits::default(),
            next_correction: 0,
        }
    }

    /// Takes the wires of the next products. The garbler's `corrections` are empty, with room.
    pub fn begin(&mut self, labels: &[Block], corrections: Bits) {
        self.colours = crate::garble::colours(labels);
        self.hashes.make_room(labels.len());
        match &self.delta {
            Some(delta) => {
                self.other_hashes.make_room(labels.len());
                let both = [&mut self.hashes[..], &mut self.other_hashes[..]];
                self.hasher.hash_each_pair(self.backend, labels, **delta, both);
            }
            None => self.hasher.hash_each(self.backend, labels, &mut self.hashes),
        }
        self.corrections = corrections;
        self.next_wire = 0;
        self.next_correction = 0;
    }

    /// This party's share of the next wire times the garbler's `factor`, modulo 2^width.
    #[inline]
    pub fn next(&mut self, factor: u128, width: usize) -> u128 {
        let wire = self.next_wire;
        self.next_wire += 1;
        let colour = self.colours.bit(wire);
        if self.delta.is_none() {
            let correction = self.corrections.get_wide(self.next_correction, width);
            self.next_correction += width;
            return self.hashes[wire].0.wrapping_add(Block(correction).times(colour).0);
        }
        let [zero, one] = Block::swap_if([self.hashes[wire], self.other_hashes[wire]], colour);
        let own = Block(factor).times(colour).0;
        let signed = factor.wrapping_sub(own << 1);
        self.corrections.push_wide(zero.0.wrapping_sub(one.0).wrapping_add(signed), width);
        own.wrapping_sub(zero.0)
    }
}
