//! All the hashing and the randomness of lookups and garbled RAM. The rest is XORs, so a test that
//! puts symbols here can work out everything that the evaluator could.

use crate::crypto::hash::Hasher;
use crate::crypto::{Backend, Block, Prg};

pub trait Oracle: Send {
    /// `hashes[j] = H(labels[j], first_gate + j)`. The first gate is a multiple of four.
    fn hash(&mut self, first_gate: u64, labels: &[Block], hashes: &mut [Block]);
    /// The same of `labels`, and of `labels ^ delta`.
    fn hash_pairs(
        &mut self,
        first_gate: u64,
        labels: &[Block],
        delta: Block,
        hashes: [&mut [Block]; 2],
    );
    /// Stretches the hash of a gate.
    fn expand(&mut self, key: Block, gate: u64, words: &mut [u64]);
    /// These two are the garbler's alone.
    fn draw_labels(&mut self, labels: &mut [Block]);
    fn draw_words(&mut self, words: &mut [u64]);
}

/// The garbling hash, AES in counter mode, and the operating system's randomness.
pub struct AesOracle {
    backend: Backend,
    hasher: Hasher,
    random: Prg,
}

impl AesOracle {
    /// No other hash under the same offset may have this `seed`, which is public.
    pub fn new(backend: Backend, seed: Block) -> Self {
        Self { backend, hasher: Hasher::new(seed), random: Prg::from_os() }
    }
}

impl Oracle for AesOracle {
    fn hash(&mut self, first_gate: u64, labels: &[Block], hashes: &mut [Block]) {
        self.hasher.seek(first_gate);
        self.hasher.hash_each(self.backend, labels, hashes);
    }

    fn hash_pairs(
        &mut self,
        first_gate: u64,
        labels: &[Block],
        delta: Block,
        hashes: [&mut [Block]; 2],
    ) {
        self.hasher.seek(first_gate);
        self.hasher.hash_each_pair(self.backend, labels, delta, hashes);
    }

    fn expand(&mut self, key: Block, gate: u64, words: &mut [u64]) {
        Prg::with_nonce(key, gate).fill_words(words);
    }

    fn draw_labels(&mut self, labels: &mut [Block]) {
        self.random.fill(labels);
    }

    fn draw_words(&mut self, words: &mut [u64]) {
        self.random.fill_words(words);
    }
}
