//! The backend for any CPU: plain integers and the `aes` crate.

use super::quad::{Kernel, Quad, RoundKeys};
use crate::crypto::Block;
use aes::Aes128Enc;
use aes::cipher::{Array, BlockCipherEncrypt, KeyInit};
use bytemuck::{Pod, Zeroable};
use std::array::from_fn;
use std::ops::{BitAnd, BitXor};

#[inline(never)]
pub fn run<K: Kernel>(kernel: K) -> K::Output {
    kernel.run::<Words>()
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(transparent)]
struct Words([u64; 8]);

impl Words {
    fn parts(self) -> [u32; 16] {
        bytemuck::cast(self)
    }
}

impl BitXor for Words {
    type Output = Self;
    #[inline]
    fn bitxor(self, other: Self) -> Self {
        Self(from_fn(|i| self.0[i] ^ other.0[i]))
    }
}

impl BitAnd for Words {
    type Output = Self;
    #[inline]
    fn bitand(self, other: Self) -> Self {
        Self(from_fn(|i| self.0[i] & other.0[i]))
    }
}

impl Quad for Words {
    #[inline]
    fn load(bytes: &[u8; 64]) -> Self {
        bytemuck::cast(*bytes)
    }

    #[inline]
    fn store(self, bytes: &mut [u8; 64]) {
        *bytes = bytemuck::cast(self);
    }

    #[inline]
    fn splat(block: &Block) -> Self {
        bytemuck::cast([*block; 4])
    }

    #[inline]
    fn gather(blocks: [&[u8; 16]; 4]) -> Self {
        bytemuck::cast(blocks.map(|block| *block))
    }

    #[inline]
    fn spread(bits: u8) -> Self {
        Self(from_fn(|i| u64::from(bits >> (i / 2) & 1))).negate_words()
    }

    #[inline]
    fn colours(self) -> u8 {
        (0..4).map(|i| (self.0[2 * i] as u8 & 1) << i).sum()
    }

    #[inline]
    fn shift_words_left(self, count: u32) -> Self {
        Self(self.0.map(|word| word << count))
    }

    #[inline]
    fn shift_words_right(self, count: u32) -> Self {
        Self(self.0.map(|word| word >> count))
    }

    fn shift_parts_left(self, count: u32) -> Self {
        bytemuck::cast(self.parts().map(|part| part << count))
    }

    fn shift_parts_right(self, count: u32) -> Self {
        bytemuck::cast(self.parts().map(|part| part >> count))
    }

    fn add_parts(self, other: Self) -> Self {
        bytemuck::cast::<[u32; 16], _>(from_fn(|i| self.parts()[i].wrapping_add(other.parts()[i])))
    }

    #[inline]
    fn negate_words(self) -> Self {
        // These are masks of secret bits: keep the optimiser from branching on them.
        Self(std::hint::black_box(self.0.map(u64::wrapping_neg)))
    }

    #[inline]
    fn subtract_words(self, other: Self) -> Self {
        Self(from_fn(|i| self.0[i].wrapping_sub(other.0[i])))
    }

    #[inline]
    fn lows(self, other: Self) -> Self {
        Self(from_fn(|i| [self, other][i % 2].0[i & !1]))
    }

    #[inline]
    fn highs(self, other: Self) -> Self {
        Self(from_fn(|i| [self, other][i % 2].0[i | 1]))
    }

    /// The `aes` crate keeps its schedule to itself, so `encrypt` starts from round 0.
    fn expand_keys(_: &mut RoundKeys) {}

    fn encrypt<const N: usize>(keys: &RoundKeys, key: usize, mut quads: [Self; N]) -> [Self; N] {
        let blocks = Array::cast_slice_from_core_mut(bytemuck::cast_slice_mut(&mut quads));
        Aes128Enc::new(keys.0[0][key].as_bytes().into()).encrypt_blocks(blocks);
        quads
    }

    fn encrypt_each<const K: usize, const N: usize>(
        keys: [Self; K],
        quads: [[Self; N]; K],
    ) -> [[Self; N]; K] {
        from_fn(|k| {
            let mut quads = quads[k].map(Self::to_blocks);
            for (i, key) in keys[k].to_blocks().iter().enumerate() {
                let mut blocks = quads.map(|quad| (*quad[i].as_bytes()).into());
                Aes128Enc::new(key.as_bytes().into()).encrypt_blocks(&mut blocks);
                for (quad, block) in quads.iter_mut().zip(&blocks) {
                    quad[i] = Block::read(block);
                }
            }
            quads.map(|quad| Self::from_blocks(&quad))
        })
    }

    fn prefetch(_: &Block) {}

    #[inline]
    fn xor_blocks(blocks: &mut [Block], a: usize, b: usize, out: usize) {
        blocks[out] = blocks[a] ^ blocks[b];
    }

    fn carryless_products(self, other: Self) -> [Self; 3] {
        let products = |mine: usize, theirs: usize| -> Self {
            bytemuck::cast::<[u128; 4], _>(from_fn(|i| {
                carryless_product(self.0[2 * i + mine], other.0[2 * i + theirs])
            }))
        };
        [products(0, 0), products(1, 1), products(0, 1) ^ products(1, 0)]
    }
}

/// By integer multiplication of every fifth bit, whose carries die out in the gaps.
fn carryless_product(a: u64, b: u64) -> u128 {
    const FIFTHS: u128 = 0x2108_4210_8421_0842_1084_2108_4210_8421;
    let mut product = 0;
    for i in 0..5 {
        for j in 0..5 {
            let partial = (u128::from(a) & FIFTHS << i) * (u128::from(b) & FIFTHS << j);
            product ^= partial & FIFTHS << ((i + j) % 5);
        }
    }
    product
}
