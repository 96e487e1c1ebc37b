//! The hash of authenticated garbling: AES-128 with a key for each tweak.
//!
//! `H(x, i) = AES_(S ^ i)(y) ^ y`, with `y = sigma(x)`. `S` is public and fresh for each
//! connection. This is the multi-instance tweakable circular correlation-robust hash of Guo, Katz,
//! Wang, Weng and Yu (2020). It assumes an ideal cipher, and holds for inputs that the peer chooses.
//! The hash in `hash` does not: its tweak is part of the input, where a chosen input can cancel it.
//!
//! Under one offset, a tweak must serve only one pair `x`, `x ^ offset`.

use super::Block;
use super::hash::sigma;
use super::simd::Quad;

#[derive(Clone, Copy)]
pub struct TweakHash {
    pub seed: Block,
}

/// The tweaks `first`, `first + step`, and so on. Their low words must not overflow.
#[inline(always)]
pub fn tweaks<Q: Quad>(first: u128, step: u64) -> Q {
    let steps = [0, 0, step, 0, 2 * step, 0, 3 * step, 0].map(u64::wrapping_neg);
    Q::splat(&Block(first)).subtract_words(Q::load(bytemuck::cast_ref(&steps)))
}

impl TweakHash {
    /// Written plainly. The vector path is tested against it.
    #[cfg(test)]
    pub fn hash(self, x: Block, tweak: u128) -> Block {
        use aes::cipher::{BlockCipherEncrypt, KeyInit};
        let words: [u64; 2] = bytemuck::cast(x);
        let y: Block = bytemuck::cast(words.map(|word| (word << 1) ^ ((word >> 63) * 0x1b)));
        let mut encrypted = (*y.as_bytes()).into();
        let key = self.seed ^ Block(tweak);
        aes::Aes128Enc::new(key.as_bytes().into()).encrypt_block(&mut encrypted);
        Block::read(&encrypted) ^ y
    }

    /// `H(x[k][n], tweaks[k])` for each k and n, block by block.
    #[inline(always)]
    pub fn hash_quads<Q: Quad, const K: usize, const N: usize>(
        self,
        x: [[Q; N]; K],
        tweaks: [Q; K],
    ) -> [[Q; N]; K] {
        let mut keys = tweaks;
        let mut y = x;
        for k in 0..K {
            keys[k] = tweaks[k] ^ Q::splat(&self.seed);
            for n in 0..N {
                y[k][n] = sigma(x[k][n]);
            }
        }
        let mut hashes = Q::encrypt_each(keys, y);
        for k in 0..K {
            for n in 0..N {
                hashes[k][n] = hashes[k][n] ^ y[k][n];
            }
        }
        hashes
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::crypto::simd::Kernel;
    use crate::crypto::{Backend, Prg};

    #[test]
    fn the_plain_hash_matches_the_reference_vector() {
        let hash = TweakHash { seed: Block(0x000102030405060708090a0b0c0d0e0f) };
        let label = Block(0x80112233445566778899aabbccddeeff);
        assert_eq!(hash.hash(label, 5).0, 0xa534e6e404b745099a724d2b2a82bc1b);
    }

    /// Two quads under the even tweaks from `first`, and two under the odd ones.
    struct Hashing {
        hash: TweakHash,
        x: [[Block; 4]; 4],
        first: u128,
    }

    impl Kernel for Hashing {
        type Output = [[Block; 4]; 4];

        #[inline(always)]
        fn run<Q: Quad>(self) -> Self::Output {
            let [a, b, c, d] = self.x.each_ref().map(Q::from_blocks);
            let tweaks = [tweaks(self.first, 2), tweaks(self.first + 1, 2)];
            let [[a, b], [c, d]] = self.hash.hash_quads([[a, b], [c, d]], tweaks);
            [a, b, c, d].map(Q::to_blocks)
        }
    }

    #[test]
    fn every_backend_matches_the_plain_hash() {
        let mut prg = Prg::new(Block(1));
        let hash = TweakHash { seed: prg.block() };
        for first in [0, 6, (1 << 32) - 4, (1 << 64) + (1 << 32) - 2] {
            let mut x = [[Block::ZERO; 4]; 4];
            prg.fill(x.as_flattened_mut());
            for backend in Backend::available() {
                let hashes = backend.run(Hashing { hash, x, first });
                for (quad, block) in (0..16).map(|at| (at / 4, at % 4)) {
                    let tweak = first + (2 * block + quad / 2) as u128;
                    assert_eq!(hashes[quad][block], hash.hash(x[quad][block], tweak));
                }
            }
        }
    }
}
