//! Randomness: the operating system's, and AES-128 in counter mode to stretch it.

use super::Block;
use crate::bits::Bits;
use aes::Aes128Enc;
use aes::cipher::{Array, BlockCipherEncrypt, KeyInit};
use rand::{TryRng, rngs::SysRng};

/// Fresh bytes from the operating system.
pub fn os_random<const N: usize>() -> [u8; N] {
    let mut bytes = [0; N];
    SysRng.try_fill_bytes(&mut bytes).expect("the operating system gives no randomness");
    bytes
}

/// AES-CTR. The counter runs on across calls, so no block is given twice.
pub struct Prg {
    cipher: Aes128Enc,
    /// The high half of each counter block.
    nonce: u64,
    counter: u64,
}

impl Prg {
    pub fn new(seed: Block) -> Self {
        Self { cipher: Aes128Enc::new(seed.as_bytes().into()), nonce: 0, counter: 0 }
    }

    /// With a nonce for each seed, one guess at a seed tests only one stream.
    pub fn with_nonce(seed: Block, nonce: u64) -> Self {
        Self { nonce, ..Self::new(seed) }
    }

    pub fn from_os() -> Self {
        Self::new(Block::read(&os_random::<16>()))
    }

    pub fn fill(&mut self, blocks: &mut [Block]) {
        for (block, counter) in blocks.iter_mut().zip(self.counter..) {
            *block = Block(u128::from(self.nonce) << 64 | u128::from(counter));
        }
        self.counter += blocks.len() as u64;
        self.cipher
            .encrypt_blocks(Array::cast_slice_from_core_mut(bytemuck::cast_slice_mut(blocks)));
    }

    pub fn block(&mut self) -> Block {
        let mut block = [Block::ZERO];
        self.fill(&mut block);
        block[0]
    }

    pub fn fill_words(&mut self, words: &mut [u64]) {
        let mut blocks = super::SecretBuffer::zeros(words.len().div_ceil(2).min(1024));
        for words in words.chunks_mut(2048) {
            self.fill(&mut blocks);
            words.copy_from_slice(&bytemuck::cast_slice(&blocks)[..words.len()]);
        }
    }

    /// The block that it would give after so many others.
    pub fn block_at(mut self, index: u64) -> Block {
        self.counter += index;
        self.block()
    }

    pub fn bits(&mut self, len: usize) -> Bits {
        let mut blocks = super::SecretBuffer::zeros(len.div_ceil(128));
        self.fill(&mut blocks);
        Bits::from_bytes(bytemuck::cast_slice(&blocks), len)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn is_aes_of_a_counter_that_runs_on() {
        let mut prg = Prg::new(Block::ZERO);
        // AES-128 of the zero block under the zero key: H in the GCM specification's first case.
        assert_eq!(prg.block().0.swap_bytes(), 0x66e94bd4ef8a2c3b884cfa59ca342b2e);
        let mut both = [Block::ZERO; 2];
        Prg::new(Block::ZERO).fill(&mut both);
        assert_eq!(prg.block(), both[1]);
    }
}
