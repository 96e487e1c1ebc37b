//! The garbling hash: AES-128, re-keyed every four gates.
//!
//! `H(x, g, n) = AES_k(y) ^ sigma(y)`, with `k = S ^ (g >> 2)` and `y = x ^ ((4g + n) << 64)`.
//! `S` is public and fresh for each connection; `sigma` doubles each word in GF(2^64). This is the
//! multi-instance hash of Guo, Katz, Wang, Weng and Yu (2020) with one key for four gates. It
//! assumes an ideal cipher and random labels; docs/security.md gives its strength.

use super::simd::{KEY_BATCH, Kernel, Quad, RoundKeys};
use super::{Backend, Block};
use aes::Aes128Enc;
use aes::cipher::{BlockCipherEncrypt, KeyInit};

/// The hash of one gate, written plainly. The vector path is tested against it.
pub struct GateHash {
    cipher: Aes128Enc,
    gate: u64,
}

impl GateHash {
    pub fn new(seed: Block, gate: u64) -> Self {
        let key = seed ^ Block((gate >> 2).into());
        Self { cipher: Aes128Enc::new(key.as_bytes().into()), gate }
    }

    pub fn hash(&self, x: Block, n: u64) -> Block {
        let y = x ^ Block(u128::from(4 * self.gate + n) << 64);
        let mut encrypted = (*y.as_bytes()).into();
        self.cipher.encrypt_block(&mut encrypted);
        let words: [u64; 2] = bytemuck::cast(y);
        Block::read(&encrypted)
            ^ bytemuck::cast(words.map(|word| (word << 1) ^ ((word >> 63) * 0x1b)))
    }
}

/// Hands out gate numbers, each once, with the hash that belongs to them. Everything that hashes on
/// a connection draws from one `Hasher`, so no tweak is ever used twice under one offset.
pub struct Hasher {
    seed: Block,
    /// The next unused group of four gates.
    next_quad: u64,
    /// Which batch of keys `keys` holds.
    scheduled: Option<u64>,
    keys: Box<RoundKeys>,
}

impl Hasher {
    pub fn new(seed: Block) -> Self {
        let keys = Box::new(RoundKeys([[Block::ZERO; KEY_BATCH]; 11]));
        Self { seed, next_quad: 0, scheduled: None, keys }
    }

    pub fn seed(&self) -> Block {
        self.seed
    }

    /// Takes `count` gate numbers and gives the first.
    pub fn take_gates(&mut self, count: usize) -> u64 {
        let first = 4 * self.next_quad;
        self.next_quad += count.div_ceil(4) as u64;
        first
    }

    /// Goes on from a multiple of four. The caller must see to it that no gate serves twice.
    pub fn seek(&mut self, gate: u64) {
        self.next_quad = gate / 4;
    }

    /// Takes the next four gates.
    #[inline(always)]
    pub fn take_quad<Q: Quad>(&mut self) -> QuadHash<'_, Q> {
        let quad = self.next_quad;
        let batch = self.next_quad / KEY_BATCH as u64;
        self.next_quad += 1;
        if self.scheduled != Some(batch) {
            self.scheduled = Some(batch);
            const OFFSETS: [u128; KEY_BATCH] =
                [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15];
            let first = Q::splat(&(self.seed ^ Block((batch * KEY_BATCH as u64).into())));
            let offsets: &[[u8; 64]] = bytemuck::cast_slice(&OFFSETS);
            for (keys, offsets) in
                bytemuck::cast_slice_mut(&mut self.keys.0[0]).iter_mut().zip(offsets)
            {
                (first ^ Q::load(offsets)).store(keys);
            }
            Q::expand_keys(&mut self.keys);
        }
        let gates = Q::load(bytemuck::cast_ref(&[0u64, 0, 0, 4, 0, 8, 0, 12]));
        let tweaks = Q::splat_word(0).lows(Q::splat_word(16 * quad)) ^ gates;
        QuadHash { keys: &self.keys, key: quad as usize % KEY_BATCH, tweaks }
    }

    /// `hashes[j] = H(labels[j], j, 0)`, on fresh gate numbers.
    pub fn hash_each(&mut self, backend: Backend, labels: &[Block], hashes: &mut [Block]) {
        backend.run(HashEach { hasher: self, labels, hashes, other: None });
    }

    /// What [`Self::hash_each`] gives the peer for `labels`, and for `labels ^ offset`.
    pub fn hash_each_pair(
        &mut self,
        backend: Backend,
        labels: &[Block],
        offset: Block,
        [hashes, others]: [&mut [Block]; 2],
    ) {
        backend.run(HashEach { hasher: self, labels, hashes, other: Some((offset, others)) });
    }
}

/// The hash of four consecutive gates, one in each block of a quad.
pub struct QuadHash<'a, Q> {
    keys: &'a RoundKeys,
    key: usize,
    tweaks: Q,
}

/// Doubles each word in GF(2^64).
#[inline(always)]
pub fn sigma<Q: Quad>(y: Q) -> Q {
    y.shift_words_left(1) ^ (y.shift_words_right(63).negate_words() & Q::splat_word(0x1b))
}

impl<Q: Quad> QuadHash<'_, Q> {
    #[inline(always)]
    fn tweak(&self, x: Q, n: usize) -> Q {
        x ^ self.tweaks ^ Q::splat(&Block((n as u128) << 64))
    }

    /// `H(x[n], g, n)` for each n.
    #[inline(always)]
    pub fn hash<const N: usize>(self, mut x: [Q; N]) -> [Q; N] {
        for (n, x) in x.iter_mut().enumerate() {
            *x = self.tweak(*x, n);
        }
        let mut hashes = Q::encrypt(self.keys, self.key, x);
        for n in 0..N {
            hashes[n] = hashes[n] ^ sigma(x[n]);
        }
        hashes
    }

    /// `H(x[n], g, n)` and `H(x[n] ^ offset, g, n)` for each n, one after the other: `M = 2N`.
    #[inline(always)]
    pub fn hash_pairs<const N: usize, const M: usize>(self, x: [Q; N], offset: Q) -> [Q; M] {
        const { assert!(M == 2 * N) };
        let mut y = [offset; M];
        for n in 0..N {
            y[2 * n] = self.tweak(x[n], n);
            y[2 * n + 1] = y[2 * n] ^ offset;
        }
        let mut hashes = Q::encrypt(self.keys, self.key, y);
        for n in 0..N {
            // Sigma is linear, and the offset's image is the same for every gate.
            let image = sigma(y[2 * n]);
            hashes[2 * n] = hashes[2 * n] ^ image;
            hashes[2 * n + 1] = hashes[2 * n + 1] ^ image ^ sigma(offset);
        }
        hashes
    }
}

struct HashEach<'a> {
    hasher: &'a mut Hasher,
    labels: &'a [Block],
    hashes: &'a mut [Block],
    other: Option<(Block, &'a mut [Block])>,
}

impl Kernel for HashEach<'_> {
    type Output = ();

    #[inline(always)]
    fn run<Q: Quad>(mut self) {
        for at in (0..self.labels.len()).step_by(4) {
            let count = (self.labels.len() - at).min(4);
            let labels = [Q::load_first(bytemuck::cast_slice(&self.labels[at..]), count)];
            let hash = self.hasher.take_quad();
            let out = bytemuck::cast_slice_mut(&mut self.hashes[at..]);
            if let Some((offset, others)) = &mut self.other {
                let [first, second] = hash.hash_pairs(labels, Q::splat(offset));
                first.store_first(out, count);
                second.store_first(bytemuck::cast_slice_mut(&mut others[at..]), count);
            } else {
                hash.hash(labels)[0].store_first(out, count);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::crypto::Prg;

    #[test]
    fn plain_hash_matches_the_reference_vector() {
        let hash = GateHash::new(Block(0x000102030405060708090a0b0c0d0e0f), 5);
        let label = Block(0x80112233445566778899aabbccddeeff);
        assert_eq!(hash.hash(label, 0).0, 0x3a6950b9f3550deeb73dc03c3dbe3fcc);
    }

    #[test]
    fn every_backend_matches_the_plain_hash_on_fresh_gate_numbers() {
        let mut prg = Prg::new(Block(1));
        let seed = prg.block();
        let offset = prg.block();
        let mut labels = [Block::ZERO; 151];
        prg.fill(&mut labels);
        for backend in Backend::available() {
            let mut hasher = Hasher::new(seed);
            let [mut single, mut zeros, mut ones] = [labels; 3];
            hasher.hash_each(backend, &labels, &mut single);
            assert_eq!(hasher.take_gates(70), 152);
            hasher.hash_each_pair(backend, &labels, offset, [&mut zeros, &mut ones]);
            for (j, &label) in labels.iter().enumerate() {
                assert_eq!(single[j], GateHash::new(seed, j as u64).hash(label, 0));
                let later = GateHash::new(seed, 224 + j as u64);
                assert_eq!(
                    [zeros[j], ones[j]],
                    [later.hash(label, 0), later.hash(label ^ offset, 0)]
                );
            }
        }
    }
}
