//! What a backend provides, and what it runs.

use crate::crypto::Block;
use std::ops::{BitAnd, BitXor};

/// How many AES keys are scheduled at once.
pub const KEY_BATCH: usize = 16;

/// Round keys by round, then by key. Round 0 holds the keys themselves.
#[repr(align(64))]
pub struct RoundKeys(pub [[Block; KEY_BATCH]; 11]);

/// Four blocks in vector registers. A *word* is half a block, and a *part* half a word.
pub trait Quad: Copy + BitXor<Output = Self> + BitAnd<Output = Self> {
    /// Whether it is one register.
    const IS_WIDE: bool = false;

    fn load(bytes: &[u8; 64]) -> Self;
    fn store(self, bytes: &mut [u8; 64]);
    fn splat(block: &Block) -> Self;
    fn gather(blocks: [&[u8; 16]; 4]) -> Self;
    /// All ones in block i if bit i is set, else zeros.
    fn spread(bits: u8) -> Self;
    /// Bit i is the colour of block i.
    fn colours(self) -> u8;
    fn shift_words_left(self, count: u32) -> Self;
    fn shift_words_right(self, count: u32) -> Self;
    fn negate_words(self) -> Self;
    fn subtract_words(self, other: Self) -> Self;
    fn shift_parts_left(self, count: u32) -> Self;
    fn shift_parts_right(self, count: u32) -> Self;
    fn add_parts(self, other: Self) -> Self;
    /// In each block, the low word of `self`, then the low word of `other`.
    fn lows(self, other: Self) -> Self;
    /// In each block, the high word of `self`, then the high word of `other`.
    fn highs(self, other: Self) -> Self;
    /// Fills in what `encrypt` needs of the later rounds.
    fn expand_keys(keys: &mut RoundKeys);
    /// AES-128 under key number `key`.
    fn encrypt<const N: usize>(keys: &RoundKeys, key: usize, quads: [Self; N]) -> [Self; N];
    /// AES-128 with a key for each block: block i of every quad in `quads[k]` is encrypted under
    /// block i of `keys[k]`. The keys are scheduled as the rounds go, and not kept.
    fn encrypt_each<const K: usize, const N: usize>(
        keys: [Self; K],
        quads: [[Self; N]; K],
    ) -> [[Self; N]; K];
    /// Starts to bring a block from memory to the second-level cache.
    fn prefetch(block: &Block);
    /// `blocks[out] = blocks[a] ^ blocks[b]`, stored whole so that a vector load can follow at
    /// once.
    fn xor_blocks(blocks: &mut [Block], a: usize, b: usize, out: usize);
    /// In each block, the carry-less products of the low words, of the high words, and the sum of
    /// the mixed ones.
    fn carryless_products(self, other: Self) -> [Self; 3];

    #[inline(always)]
    fn from_blocks(blocks: &[Block; 4]) -> Self {
        Self::load(bytemuck::cast_ref(blocks))
    }

    #[inline(always)]
    fn to_blocks(self) -> [Block; 4] {
        let mut blocks = [Block::ZERO; 4];
        self.store(bytemuck::cast_mut(&mut blocks));
        blocks
    }

    /// Writes each block to a place of its own.
    #[inline(always)]
    fn scatter(self, places: [&mut Block; 4]) {
        let mut bytes = [0; 64];
        self.store(&mut bytes);
        for (place, block) in places.into_iter().zip(bytes.as_chunks::<16>().0) {
            // As bytes, since a `u128` would go through two ordinary registers.
            *bytemuck::cast_mut(place) = *block;
        }
    }

    /// `word` in every word.
    #[inline(always)]
    fn splat_word(word: u64) -> Self {
        Self::splat(&Block(u128::from(word) << 64 | u128::from(word)))
    }

    /// Reads `count` blocks, from 1 to 4. The last is repeated to fill the quad.
    #[inline(always)]
    fn load_first(bytes: &[u8], count: usize) -> Self {
        if count == 4 {
            return Self::load(&bytes.as_chunks().0[0]);
        }
        let blocks = bytes.as_chunks().0;
        let last = count - 1;
        Self::gather([&blocks[0], &blocks[last.min(1)], &blocks[last], &blocks[last]])
    }

    /// Writes the first `count` blocks, from 1 to 4.
    #[inline(always)]
    fn store_first(self, bytes: &mut [u8], count: usize) {
        if count == 4 {
            return self.store(&mut bytes.as_chunks_mut().0[0]);
        }
        let blocks = self.to_blocks();
        let out = bytes.as_chunks_mut().0;
        // A fixed bound keeps this from becoming a call to memcpy.
        for index in 0..3 {
            if index < count {
                out[index] = *blocks[index].as_bytes();
            }
        }
    }

    /// All ones in each word whose lowest bit is set.
    #[inline(always)]
    fn word_masks(self) -> Self {
        (self & Self::splat_word(1)).negate_words()
    }

    /// All ones in each block of colour 1.
    #[inline(always)]
    fn colour_masks(self) -> Self {
        self.lows(self).word_masks()
    }
}

/// A computation to be compiled for each backend. Mark `run` with `#[inline(always)]`.
pub trait Kernel {
    type Output;
    fn run<Q: Quad>(self) -> Self::Output;
}
