//! Packed bit strings: the form that values take between text and wires.

use std::{fmt, ops::Range};
use zeroize::{Zeroize, Zeroizing};

/// A string of bits, least significant first. It may be secret, so it is wiped and never printed.
#[derive(Clone, Default, PartialEq, Eq)]
pub struct Bits {
    /// Bits past `len` are zero.
    words: Vec<u64>,
    len: usize,
}

fn low_mask(count: usize) -> u64 {
    ((1u128 << count) - 1) as u64
}

/// Mirrors a 64 x 64 matrix of bits, a word to a row.
fn mirror(rows: &mut [u64; 64]) {
    for side in [32, 16, 8, 4, 2, 1] {
        let mask = u64::MAX / ((1 << side) + 1);
        for upper in (0..64).filter(|row| row & side == 0) {
            let moved = (rows[upper] >> side ^ rows[upper + side]) & mask;
            rows[upper] ^= moved << side;
            rows[upper + side] ^= moved;
        }
    }
}

impl Bits {
    pub fn with_capacity(bits: usize) -> Self {
        Self { words: Vec::with_capacity(bits.div_ceil(64)), len: 0 }
    }

    pub fn zeros(len: usize) -> Self {
        Self { words: vec![0; len.div_ceil(64)], len }
    }

    /// The first `len` bits of little-endian `bytes`, which are extended with zeros.
    pub fn from_bytes(bytes: &[u8], len: usize) -> Self {
        let mut bits = Self::zeros(len);
        for (word, chunk) in bits.words.iter_mut().zip(bytes.chunks(8)) {
            let mut padded = [0; 8];
            padded[..chunk.len()].copy_from_slice(chunk);
            *word = u64::from_le_bytes(padded);
        }
        if let Some(last) = bits.words.last_mut() {
            *last &= low_mask((len - 1) % 64 + 1);
        }
        bits
    }

    /// The first `len` bits of just enough words.
    pub fn from_words(words: impl IntoIterator<Item = u64>, len: usize) -> Self {
        let mut bits = Self::with_capacity(len);
        bits.words.extend(words);
        assert_eq!(bits.words.len(), len.div_ceil(64));
        if let Some(last) = bits.words.last_mut() {
            *last &= low_mask((len - 1) % 64 + 1);
        }
        bits.len = len;
        bits
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        let mut bytes: Vec<u8> = self.words.iter().flat_map(|word| word.to_le_bytes()).collect();
        bytes.truncate(self.len.div_ceil(8));
        bytes
    }

    pub fn len(&self) -> usize {
        self.len
    }

    #[inline]
    pub fn bit(&self, at: usize) -> bool {
        self.words[at / 64] >> (at % 64) & 1 == 1
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = bool> + '_ {
        (0..self.len).map(|at| self.bit(at))
    }

    /// Up to 64 bits from `at`. Bits past the end read as zero.
    #[inline]
    pub fn get(&self, at: usize, count: usize) -> u64 {
        let word = |index: usize| u128::from(self.words.get(index).copied().unwrap_or(0));
        ((word(at / 64) | word(at / 64 + 1) << 64) >> (at % 64)) as u64 & low_mask(count)
    }

    /// Up to 128 bits from `at`.
    pub fn get_wide(&self, at: usize, count: usize) -> u128 {
        let high = self.get(at + 64, count.saturating_sub(64));
        u128::from(self.get(at, count.min(64))) | u128::from(high) << 64
    }

    /// Appends the low `count` bits of `value`, at most 64.
    #[inline]
    pub fn push(&mut self, value: u64, count: usize) {
        let used = self.len % 64;
        let shifted = u128::from(value & low_mask(count)) << used;
        if used > 0 {
            self.words[self.len / 64] |= shifted as u64;
        }
        self.len += count;
        if self.len > 64 * self.words.len() {
            self.words.push(if used > 0 { (shifted >> 64) as u64 } else { shifted as u64 });
        }
    }

    /// Appends the low `count` bits of `value`, at most 128.
    pub fn push_wide(&mut self, value: u128, count: usize) {
        self.push(value as u64, count.min(64));
        self.push((value >> 64) as u64, count.saturating_sub(64));
    }

    pub fn push_range(&mut self, source: &Bits, range: Range<usize>) {
        for at in range.clone().step_by(64) {
            let count = (range.end - at).min(64);
            self.push(source.get(at, count), count);
        }
    }

    pub fn append(&mut self, source: &Bits) {
        self.push_range(source, 0..source.len);
    }

    pub fn slice(&self, range: Range<usize>) -> Bits {
        let mut bits = Self::with_capacity(range.len());
        bits.push_range(self, range);
        bits
    }

    /// XORs in a string of the same length.
    pub fn xor_with(&mut self, other: &Bits) {
        assert_eq!(self.len, other.len);
        self.words.iter_mut().zip(&other.words).for_each(|(word, other)| *word ^= other);
    }

    /// The AND with a string of the same length.
    pub fn and(&self, other: &Bits) -> Bits {
        assert_eq!(self.len, other.len);
        Self::from_words(self.words.iter().zip(&other.words).map(|(a, b)| a & b), self.len)
    }

    /// Takes these for `rows` rows of `columns` bits each, and gives them column by column.
    pub fn transposed(self, rows: usize, columns: usize) -> Bits {
        assert_eq!(self.len, rows * columns);
        if rows == 1 || columns == 1 {
            return self;
        }
        let mut transposed = Self::with_capacity(self.len);
        let mut tiles = Zeroizing::new(vec![[0; 64]; rows.div_ceil(64)]);
        for first in (0..columns).step_by(64) {
            for (tile, first_row) in tiles.iter_mut().zip((0..).step_by(64)) {
                *tile =
                    std::array::from_fn(|row| self.get((first_row + row) * columns + first, 64));
                mirror(tile);
            }
            for column in 0..(columns - first).min(64) {
                for (tile, first_row) in tiles.iter().zip((0..).step_by(64)) {
                    transposed.push(tile[column], (rows - first_row).min(64));
                }
            }
        }
        transposed
    }

    /// Reverses each of the consecutive values whose `widths` are given.
    pub fn reverse_each(&self, widths: impl IntoIterator<Item = usize>) -> Bits {
        let mut reversed = Self::with_capacity(self.len);
        for width in widths {
            let start = reversed.len;
            reversed.extend((start..start + width).rev().map(|at| self.bit(at)));
        }
        reversed
    }
}

impl Extend<bool> for Bits {
    fn extend<I: IntoIterator<Item = bool>>(&mut self, bits: I) {
        bits.into_iter().for_each(|bit| self.push(bit.into(), 1));
    }
}

impl FromIterator<bool> for Bits {
    fn from_iter<I: IntoIterator<Item = bool>>(iter: I) -> Self {
        let mut bits = Self::default();
        bits.extend(iter);
        bits
    }
}

impl fmt::Debug for Bits {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Bits({} hidden)", self.len)
    }
}

impl Drop for Bits {
    fn drop(&mut self) {
        self.words.iter_mut().zeroize();
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand::{RngExt, SeedableRng, rngs::StdRng};

    #[test]
    fn transposing_exchanges_rows_and_columns() {
        let mut rng = StdRng::seed_from_u64(2);
        for (rows, columns) in [(1, 5), (5, 0), (3, 1), (2, 3), (64, 64), (65, 130), (200, 7)] {
            let bits: Bits = (0..rows * columns).map(|_| rng.random::<bool>()).collect();
            let expected = (0..rows * columns).map(|at| bits.bit(at % rows * columns + at / rows));
            assert!(bits.clone().transposed(rows, columns).iter().eq(expected));
        }
    }

    #[test]
    fn behaves_as_a_vector_of_bools() {
        let mut rng = StdRng::seed_from_u64(1);
        let mut bits = Bits::default();
        let mut model = Vec::new();
        for _ in 0..500 {
            let value: u128 = rng.random();
            let count: usize = rng.random_range(0..=128);
            bits.push_wide(value, count);
            model.extend((0..count).map(|i| value >> i & 1 == 1));
            let start = rng.random_range(0..=model.len());
            assert!(bits.slice(start..model.len()).iter().eq(model[start..].iter().copied()));
            assert_eq!(Bits::from_bytes(&bits.to_bytes(), model.len()), bits);
        }
    }
}
