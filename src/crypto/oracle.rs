//! The random oracle of the protocols that withstand a cheating peer.
//!
//! `Hash(name; fields)` is BLAKE3 in derive-key mode, with the context `"yaogc malicious " + name`,
//! over the session's identifier and then the fields. It has 256 bits, and `Key(name; fields)` is
//! the first 128. Nothing separates the fields, so under one name each must have a fixed width.

use super::{Block, SecretBuffer};
use zeroize::Zeroizing;

pub type Digest = [u8; DIGEST_BYTES];
pub const DIGEST_BYTES: usize = 32;

/// `Hash(name; fields)` without a session, for what comes before there is one.
pub fn unbound(name: &str, fields: &[&[u8]]) -> blake3::Hasher {
    let mut hasher = blake3::Hasher::new_derive_key(&["yaogc malicious ", name].concat());
    for field in fields {
        hasher.update(field);
    }
    hasher
}

/// The oracle of one session.
#[derive(Clone, Copy)]
pub struct Oracle {
    session: Digest,
}

impl Oracle {
    /// The session that these first flights begin: the garbler's, then the evaluator's.
    pub fn new(flights: [&[u8]; 2]) -> Self {
        let lengths = flights.map(|flight| (flight.len() as u64).to_le_bytes());
        let hasher = unbound("sid", &[&lengths[0], flights[0], &lengths[1], flights[1]]);
        Self { session: hasher.finalize().into() }
    }

    pub fn hash(&self, name: &str, fields: &[&[u8]]) -> Digest {
        let mut hasher = unbound(name, &[&self.session]);
        for field in fields {
            hasher.update(field);
        }
        hasher.finalize().into()
    }

    pub fn key(&self, name: &str, fields: &[&[u8]]) -> Block {
        Block::read(&self.hash(name, fields))
    }

    /// A hash whose last field is many blocks, still to come.
    pub fn long_hash(&self, name: &str, fields: &[&[u8]]) -> LongHash {
        let mut buffer = SecretBuffer::<Block>::zeros(LongHash::BATCH / Block::BYTES + 4);
        let prefix = [&self.session[..], &fields.concat()].concat();
        bytemuck::cast_slice_mut(&mut buffer)[..prefix.len()].copy_from_slice(&prefix);
        LongHash { hasher: Box::new(unbound(name, &[]).into()), buffer, filled: prefix.len() }
    }
}

/// A hash that takes blocks a few at a time, and passes them on in bulk.
pub struct LongHash {
    hasher: Box<Zeroizing<blake3::Hasher>>,
    /// A batch, and room for the quad that crosses its end.
    buffer: SecretBuffer,
    filled: usize,
}

impl LongHash {
    /// BLAKE3 fills its vectors only when it is given whole subtrees of 16 KiB or more.
    const BATCH: usize = 32 << 10;

    #[inline(always)]
    pub fn push(&mut self, block: Block) {
        self.push_first(&[block], 1);
    }

    /// Takes the first `count` of up to four blocks.
    #[inline(always)]
    pub fn push_first<const N: usize>(&mut self, blocks: &[Block; N], count: usize) {
        let free = &mut bytemuck::cast_slice_mut::<_, u8>(&mut self.buffer)[self.filled..];
        free[..N * Block::BYTES].copy_from_slice(bytemuck::cast_slice(blocks));
        self.filled += count * Block::BYTES;
        if self.filled >= Self::BATCH {
            self.pass_on();
        }
    }

    pub fn extend(&mut self, blocks: &[Block]) {
        let (quads, rest) = blocks.as_chunks::<4>();
        for quad in quads {
            self.push_first(quad, 4);
        }
        for &block in rest {
            self.push(block);
        }
    }

    #[cold]
    fn pass_on(&mut self) {
        let bytes: &mut [u8] = bytemuck::cast_slice_mut(&mut self.buffer);
        self.hasher.update(&bytes[..Self::BATCH]);
        bytes.copy_within(Self::BATCH..self.filled, 0);
        self.filled -= Self::BATCH;
    }

    pub fn finish(mut self) -> Digest {
        self.hasher.update(&bytemuck::cast_slice(&self.buffer)[..self.filled]).finalize().into()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::crypto::Prg;

    #[test]
    fn is_blake3_over_the_session_and_the_fields() {
        let oracle = Oracle::new([b"ab", b"c"]);
        let session =
            blake3::derive_key("yaogc malicious sid", b"\x02\0\0\0\0\0\0\0ab\x01\0\0\0\0\0\0\0c");
        let expected = blake3::derive_key("yaogc malicious coin", &[&session[..], b"xyz"].concat());
        assert_eq!(oracle.hash("coin", &[b"x", b"yz"]), expected);
        assert_eq!(oracle.key("coin", &[b"xyz"]).as_bytes(), &expected[..16]);
    }

    #[test]
    fn a_long_hash_is_the_hash_of_all_its_blocks() {
        let oracle = Oracle::new([b"", b""]);
        let mut blocks = vec![Block::ZERO; 5000];
        Prg::new(Block(1)).fill(&mut blocks);
        for step in 1..=4 {
            let mut long = oracle.long_hash("gate", &[b"seven b"]);
            long.extend(&blocks[..2101]);
            for chunk in blocks[2101..].chunks(step) {
                let mut quad = [Block(9); 4];
                quad[..chunk.len()].copy_from_slice(chunk);
                long.push_first(&quad, chunk.len());
            }
            let whole = oracle.hash("gate", &[b"seven b", bytemuck::cast_slice(&blocks)]);
            assert_eq!(long.finish(), whole);
        }
    }
}
