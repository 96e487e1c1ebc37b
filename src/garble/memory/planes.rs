//! A table as a plane of bits for each bit of its entries, so that work on it goes a word at a time.
//! Nothing here branches or indexes on an entry.

use crate::bits::Bits;
use crate::crypto::simd::{Kernel, Quad};
use crate::crypto::{Backend, Block, SecretBuffer, mask_of};

/// So many labels stay in the nearest cache while every plane goes over them.
const TILE: usize = 512;

#[derive(Clone)]
pub struct Planes {
    index_bits: usize,
    pub words: SecretBuffer<u64>,
}

impl Planes {
    /// Of 2^index_bits entries.
    pub fn zeros(index_bits: usize, width: usize) -> Self {
        Self { index_bits, words: SecretBuffer::zeros(width * (1usize << index_bits).div_ceil(64)) }
    }

    /// Zeros follow the entries.
    pub fn of(index_bits: usize, width: usize, entries: impl Iterator<Item = u128>) -> Self {
        let rows = 1 << index_bits;
        let mut bits = Bits::with_capacity(rows * width);
        entries
            .chain(std::iter::repeat(0))
            .take(rows)
            .for_each(|entry| bits.push_wide(entry, width));
        let bits = bits.transposed(rows, width);
        let mut planes = Self::zeros(index_bits, width);
        for (plane, first) in planes.each_mut().zip((0..).step_by(rows)) {
            for (word, at) in plane.iter_mut().zip((first..).step_by(64)) {
                *word = bits.get(at, rows.min(64));
            }
        }
        planes
    }

    fn words_each(&self) -> usize {
        (1usize << self.index_bits).div_ceil(64)
    }

    /// The bits of a word that are entries.
    pub fn used_bits(&self) -> u64 {
        u64::MAX >> (64 - (1usize << self.index_bits).min(64))
    }

    pub fn each_mut(&mut self) -> std::slice::ChunksMut<'_, u64> {
        let each = self.words_each();
        self.words.chunks_mut(each)
    }

    pub fn xor_with(&mut self, other: &Self) {
        self.words.iter_mut().zip(other.words.iter()).for_each(|(word, other)| *word ^= other);
    }

    /// The entries of one table, and then those of another of the same size.
    pub fn joined([low, high]: &[Self; 2]) -> Self {
        let each = low.words_each();
        let mut both = Self::zeros(low.index_bits + 1, low.words.len() / each);
        let halves = low.words.chunks(each).zip(high.words.chunks(each));
        for (plane, (first, second)) in both.each_mut().zip(halves) {
            if low.index_bits < 6 {
                plane[0] = first[0] & low.used_bits()
                    | (second[0] & low.used_bits()) << (1 << low.index_bits);
            } else {
                plane[..each].copy_from_slice(first);
                plane[each..].copy_from_slice(second);
            }
        }
        both
    }

    /// If `is_flipped`, exchanges the entries whose indexes differ in this bit alone.
    pub fn flip_index_bit(&mut self, bit: usize, is_flipped: bool) {
        let mask = mask_of(is_flipped);
        if bit < 6 {
            let distance = 1 << bit;
            let mask = mask & (u64::MAX / ((1 << distance) + 1));
            for word in self.words.iter_mut() {
                let moved = (*word >> distance ^ *word) & mask;
                *word ^= moved ^ moved << distance;
            }
            return;
        }
        for both in self.words.chunks_mut(2 << (bit - 6)) {
            let (low, high) = both.split_at_mut(both.len() / 2);
            for (low, high) in low.iter_mut().zip(high) {
                let moved = (*low ^ *high) & mask;
                *low ^= moved;
                *high ^= moved;
            }
        }
    }

    /// Adds to each of `sums` the XOR of the `labels` whose entries have its bit. Zero labels follow
    /// the last entry's, at least up to the fourth.
    pub fn add_dot(&self, backend: Backend, labels: &[Block], sums: &mut [Block]) {
        let labels = &labels[..(1usize << self.index_bits).max(4)];
        backend.run(Dot { planes: self, labels, sums });
    }
}

struct Dot<'a> {
    planes: &'a Planes,
    labels: &'a [Block],
    sums: &'a mut [Block],
}

impl Kernel for Dot<'_> {
    type Output = ();

    #[inline(always)]
    fn run<Q: Quad>(self) {
        let each = self.planes.words_each();
        for (tile, first_word) in self.labels.chunks(TILE).zip((0..).step_by(TILE / 64)) {
            for (sum, plane) in self.sums.iter_mut().zip(self.planes.words.chunks(each)) {
                let mut quad = Q::splat_word(0);
                for (labels, &word) in tile.chunks(64).zip(&plane[first_word..]) {
                    let mut bits = word;
                    for four in labels.as_chunks().0 {
                        quad = quad ^ (Q::from_blocks(four) & Q::spread(bits as u8));
                        bits >>= 4;
                    }
                }
                let [a, b, c, d] = quad.to_blocks();
                *sum ^= a ^ b ^ c ^ d;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::crypto::Prg;

    #[test]
    fn every_backend_gives_the_plain_dot_product_of_the_flipped_table() {
        let mut random = Prg::new(Block(1));
        for (index_bits, width) in [(1, 128), (2, 1), (3, 7), (6, 65), (7, 3), (11, 9)] {
            let rows = 1usize << index_bits;
            let entries: Vec<u128> = (0..rows).map(|_| random.block().0 >> (128 - width)).collect();
            let mut labels = vec![Block::ZERO; rows.max(4)];
            random.fill(&mut labels[..rows]);
            let flips = random.block().0 as usize % rows;
            let halves = [&entries[..rows / 2], &entries[rows / 2..]];
            let mut planes = Planes::joined(
                &halves.map(|half| Planes::of(index_bits - 1, width, half.iter().copied())),
            );
            (0..index_bits).for_each(|bit| planes.flip_index_bit(bit, flips >> bit & 1 == 1));
            let plain = |bit: usize| {
                let chosen = (0..rows).filter(|row| entries[row ^ flips] >> bit & 1 == 1);
                chosen.fold(Block::ZERO, |sum, row| sum ^ labels[row])
            };
            for backend in Backend::available() {
                let mut sums = vec![Block::ZERO; width];
                planes.add_dot(backend, &labels, &mut sums);
                assert!(sums.into_iter().eq((0..width).map(plain)));
            }
        }
    }
}
