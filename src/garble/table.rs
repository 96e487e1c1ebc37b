//! The table of a group of gates: their ciphertexts in order, then their control bits, packed.

use crate::crypto::Block;

pub struct Table<'a> {
    ciphertexts: &'a mut [u8],
    control: &'a mut [u8],
    next_bit: usize,
}

impl<'a> Table<'a> {
    /// Takes the table off the front of `tables`.
    #[inline(always)]
    pub fn split_off(
        tables: &mut &'a mut [u8],
        ciphertext_bytes: usize,
        control_bits: usize,
    ) -> Self {
        let (ciphertexts, rest) = std::mem::take(tables).split_at_mut(ciphertext_bytes);
        let (control, rest) = rest.split_at_mut(control_bits.div_ceil(8));
        *tables = rest;
        Self { ciphertexts, control, next_bit: 0 }
    }

    /// The next `count` bytes of ciphertext, to fill or to read.
    #[inline(always)]
    pub fn next_bytes(&mut self, count: usize) -> &'a mut [u8] {
        let (bytes, rest) = std::mem::take(&mut self.ciphertexts).split_at_mut(count);
        self.ciphertexts = rest;
        bytes
    }

    #[inline(always)]
    pub fn put_blocks<const N: usize>(&mut self, blocks: [Block; N]) {
        self.next_bytes(N * Block::BYTES).copy_from_slice(bytemuck::cast_slice(&blocks));
    }

    #[inline(always)]
    pub fn take_blocks<const N: usize>(&mut self) -> [Block; N] {
        bytemuck::pod_read_unaligned(self.next_bytes(N * Block::BYTES))
    }

    /// Appends `count` control bits, at most 24. The rest of `bits` must be zero.
    #[inline(always)]
    pub fn put_bits(&mut self, bits: u32, count: usize) {
        let bytes = &mut self.control[self.next_bit / 8..];
        let used = self.next_bit % 8;
        let word = (bits << used | u32::from(bytes[0]) & ((1 << used) - 1)).to_le_bytes();
        match bytes.first_chunk_mut() {
            Some(bytes) => *bytes = word,
            None => bytes.iter_mut().zip(word).for_each(|(byte, value)| *byte = value),
        }
        self.next_bit += count;
    }

    #[inline(always)]
    pub fn take_bits(&mut self, count: usize) -> u32 {
        let bytes = &self.control[self.next_bit / 8..];
        let used = self.next_bit % 8;
        let word = match bytes.first_chunk() {
            Some(&bytes) => u32::from_le_bytes(bytes),
            None => bytes.iter().rev().fold(0, |word, &byte| word << 8 | u32::from(byte)),
        };
        self.next_bit += count;
        word >> used & ((1 << count) - 1)
    }
}
