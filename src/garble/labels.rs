//! Labels in bulk, at the edges of a circuit.

use crate::bits::Bits;
use crate::crypto::simd::{Kernel, Quad};
use crate::crypto::{Backend, Block, SecretBuffer};

/// Output labels: for the garbler those of value 0, for the evaluator those that it holds.
#[derive(Clone, Default)]
pub struct Labels {
    pub labels: SecretBuffer,
    /// Each wire's own offset, under a scheme without a global one. Otherwise empty.
    pub offsets: SecretBuffer,
}

impl Labels {
    pub fn clear(&mut self) {
        self.labels.clear();
        self.offsets.clear();
    }

    /// Turns the garbler's labels of value 0 into those of `values`.
    pub fn select(&mut self, backend: Backend, delta: Block, values: &Bits) {
        if self.offsets.is_empty() {
            return add_offset(backend, &mut self.labels, delta, values);
        }
        for ((label, offset), value) in
            self.labels.iter_mut().zip(self.offsets.iter()).zip(values.iter())
        {
            *label ^= offset.times(value);
        }
    }
}

pub fn colours(labels: &[Block]) -> Bits {
    let mut bits = Bits::with_capacity(labels.len());
    for chunk in labels.chunks(64) {
        let word = chunk
            .iter()
            .enumerate()
            .fold(0, |word, (i, label)| word | u64::from(label.colour()) << i);
        bits.push(word, chunk.len());
    }
    bits
}

/// XORs `offset` into each label whose bit is set.
pub fn add_offset(backend: Backend, labels: &mut [Block], offset: Block, bits: &Bits) {
    assert_eq!(labels.len(), bits.len());
    backend.run(AddOffset { labels, offset, bits });
}

struct AddOffset<'a> {
    labels: &'a mut [Block],
    offset: Block,
    bits: &'a Bits,
}

impl Kernel for AddOffset<'_> {
    type Output = ();

    #[inline(always)]
    fn run<Q: Quad>(self) {
        let offset = Q::splat(&self.offset);
        for (index, chunk) in self.labels.chunks_mut(64).enumerate() {
            let mut word = self.bits.get(64 * index, 64);
            for labels in chunk.chunks_mut(4) {
                let count = labels.len();
                let bytes = bytemuck::cast_slice_mut(labels);
                (Q::load_first(bytes, count) ^ (offset & Q::spread(word as u8)))
                    .store_first(bytes, count);
                word >>= 4;
            }
        }
    }
}
