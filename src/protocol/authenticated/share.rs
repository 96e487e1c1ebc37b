//! Authenticated shares of bits (Nielsen, Nordholt, Orlandi and Burra, 2012).
//!
//! A bit `v = vG ^ vE` is shared as a tag M and a key K at each party, with
//! `M = K_peer ^ v_own * D_peer`. Bit 0 of each offset D is 1 and bit 0 of each key is 0, so bit 0
//! of a tag is its holder's share. To lie about that share is to guess the other 127 bits of D.

use crate::crypto::oracle::{LongHash, Oracle};
use crate::crypto::simd::Quad;
use crate::crypto::tweak_hash::TweakHash;
use crate::crypto::{Backend, Block, SecretCell};
use crate::function::Role;
use bytemuck::{Pod, Zeroable};
use std::ops::BitXor;
use zeroize::DefaultIsZeroes;

/// One party's part of a shared bit. The default is the public 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub struct Share {
    /// M, on this party's own share.
    pub tag: Block,
    /// K, for the peer's share.
    pub key: Block,
}

impl DefaultIsZeroes for Share {}

impl Share {
    /// This party's share of the bit.
    #[inline(always)]
    pub fn bit(self) -> bool {
        self.tag.colour()
    }

    /// A share of the product with a public bit.
    #[cfg(test)]
    pub fn times(self, bit: bool) -> Self {
        Self { tag: self.tag.times(bit), key: self.key.times(bit) }
    }
}

impl BitXor for Share {
    type Output = Self;
    #[inline(always)]
    fn bitxor(self, other: Self) -> Self {
        Self { tag: self.tag ^ other.tag, key: self.key ^ other.key }
    }
}

/// Four of `items`, from number `first`. Past the end, the last is repeated.
#[inline(always)]
pub fn four<T>(items: &[T], first: usize) -> [&T; 4] {
    match &items[first..] {
        [a, b, c, d, ..] => [a, b, c, d],
        [a, b, c] => [a, b, c, c],
        [a, b] => [a, b, b, b],
        rest => [&rest[0]; 4],
    }
}

/// Four shares in vector registers.
#[derive(Clone, Copy)]
pub struct Shares<Q> {
    pub tags: Q,
    pub keys: Q,
}

impl<Q: Quad> BitXor for Shares<Q> {
    type Output = Self;
    #[inline(always)]
    fn bitxor(self, other: Self) -> Self {
        Self { tags: self.tags ^ other.tags, keys: self.keys ^ other.keys }
    }
}

impl<Q: Quad> Shares<Q> {
    #[inline(always)]
    pub fn splat(share: &Share) -> Self {
        Self { tags: Q::splat(&share.tag), keys: Q::splat(&share.key) }
    }

    #[inline(always)]
    pub fn gather([a, b, c, d]: [&Share; 4]) -> Self {
        let tags = [a.tag.as_bytes(), b.tag.as_bytes(), c.tag.as_bytes(), d.tag.as_bytes()];
        let keys = [a.key.as_bytes(), b.key.as_bytes(), c.key.as_bytes(), d.key.as_bytes()];
        Self { tags: Q::gather(tags), keys: Q::gather(keys) }
    }

    /// Share number `at` of each row.
    #[inline(always)]
    pub fn column<const N: usize>([a, b, c, d]: [&[Share; N]; 4], at: usize) -> Self {
        Self::gather([&a[at], &b[at], &c[at], &d[at]])
    }

    /// Writes as many as `shares` has room for.
    #[inline(always)]
    pub fn store(self, shares: &mut [Share]) {
        let tags = self.tags.to_blocks();
        let keys = self.keys.to_blocks();
        for (at, share) in (0..4).zip(shares) {
            *share = Share { tag: tags[at], key: keys[at] };
        }
    }

    /// Multiplies share i by bit i of the public `bits`.
    #[inline(always)]
    pub fn times(self, bits: u8) -> Self {
        let mask = Q::spread(bits);
        Self { tags: self.tags & mask, keys: self.keys & mask }
    }

    /// `J(v) = K ^ v_own * D`: what the peer's tag is if the shared bit is 0.
    #[inline(always)]
    pub fn j(self, delta: Q) -> Q {
        self.keys ^ (delta & self.tags.colour_masks())
    }
}

/// What a party computes with in one segment.
#[derive(Clone)]
pub struct Context {
    pub backend: Backend,
    pub role: Role,
    /// D. It lasts for the connection, and serves nothing else.
    pub delta: SecretCell<Block>,
    pub oracle: Oracle,
    pub hash: TweakHash,
    /// How many segments, ANDs and leaky triples the connection had before this segment. They keep
    /// each hash and each tweak from being used twice.
    pub segments: u64,
    pub ands: u64,
    pub triples: u64,
}

impl Context {
    pub fn new(backend: Backend, role: Role, delta: SecretCell<Block>, oracle: Oracle) -> Self {
        let hash = TweakHash { seed: oracle.key("hash", &[]) };
        Self { backend, role, delta, oracle, hash, segments: 0, ands: 0, triples: 0 }
    }

    /// Moves the counters past a segment.
    pub fn pass_segment(&mut self, ands: usize, triples: usize) {
        self.segments += 1;
        self.ands += ands as u64;
        self.triples += triples as u64;
    }

    /// This party's share of the public 1.
    pub fn one(&self) -> Share {
        match self.role {
            Role::Garbler => Share { tag: Block(1), key: Block::ZERO },
            Role::Evaluator => Share { tag: Block::ZERO, key: *self.delta ^ Block(1) },
        }
    }

    /// `Hash(name; segment, sender, ..)`, for the tags of `sender`.
    pub fn tag_hash(&self, name: &str, sender: Role) -> LongHash {
        self.oracle.long_hash(name, &[&self.segments.to_le_bytes(), &[sender as u8]])
    }
}
