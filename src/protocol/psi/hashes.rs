//! The public hashes of a key. Each is AES under a key of its own, fresh for the run.

use super::band::{BAND, Band};
use super::sizes::Sizes;
use crate::crypto::simd::{Kernel, Quad};
use crate::crypto::{Backend, Block, Prg};
use crate::ot::kkrt;

pub struct Hashes {
    backend: Backend,
    /// Four AES keys for each purpose.
    code: [Block; 4],
    place: [Block; 4],
    band: [Block; 4],
    bin_count: usize,
    cells: usize,
}

/// One block under each of four keys.
struct Encrypt<'a> {
    keys: &'a [Block; 4],
    block: Block,
}

impl Kernel for Encrypt<'_> {
    type Output = [Block; 4];

    #[inline(always)]
    fn run<Q: Quad>(self) -> [Block; 4] {
        let [[encrypted]] = Q::encrypt_each([Q::from_blocks(self.keys)], [[Q::splat(&self.block)]]);
        encrypted.to_blocks()
    }
}

/// A number below `bound`, from a random word.
fn below(bound: usize, word: u64) -> usize {
    ((u128::from(word) * bound as u128) >> 64) as usize
}

impl Hashes {
    /// `transcript` covers both parties' nonces.
    pub fn new(backend: Backend, transcript: &[u8; 32], sizes: &Sizes) -> Self {
        let mut keys = [[Block::ZERO; 4]; 3];
        Prg::new(Block::read(&blake3::derive_key("yaogc join hashes", transcript)))
            .fill(keys.as_flattened_mut());
        let [code, place, band] = keys;
        Self { backend, code, place, band, bin_count: sizes.bins(), cells: sizes.cells() }
    }

    fn encrypt(&self, keys: &[Block; 4], block: Block) -> [Block; 4] {
        self.backend.run(Encrypt { keys, block })
    }

    pub fn code(&self, key: Block) -> kkrt::Row {
        self.encrypt(&self.code, key)
    }

    /// Three different bins.
    pub fn bins(&self, key: Block) -> [usize; 3] {
        let words = self.encrypt(&self.place, key).map(|block| block.0 as u64);
        let [first, mut second, mut third] = [0, 1, 2].map(|i| below(self.bin_count - i, words[i]));
        second += usize::from(second >= first);
        third += usize::from(third >= first.min(second));
        third += usize::from(third >= first.max(second));
        [first, second, third]
    }

    /// The cells that hold what a key has in a bin.
    pub fn band(&self, bin: usize, key: Block) -> Band {
        // The block that the bins do not use keeps keys that are alike from meeting in other bins.
        let [.., scrambled] = self.encrypt(&self.place, key);
        let [start, bits, ..] = self.encrypt(&self.band, scrambled ^ Block(bin as u128));
        Band { start: below(self.cells - BAND + 1, start.0 as u64), bits: bits.0 }
    }
}
