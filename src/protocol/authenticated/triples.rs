//! Leaky AND triples (Katz, Ranellucci, Rosulek and Wang, 2018).
//!
//! From random `<x>`, `<y>`, `<z>`, with `Q(v) = M_v ^ K_v ^ v_own * (D ^ 1)` and i the triple's
//! tweak:
//!
//! ```text
//! send U = H(K_x, i) ^ H(K_x ^ D, i) ^ Q(y)
//! Z = H(K_x, i) ^ H(M_x, i) ^ x_own * (U_peer ^ Q(y)) ^ Q(z);   send lsb(Z)
//! d = the sum of both bits;   add the public d to <z>
//! L = Z ^ d * D at the garbler,  Z ^ d * (D ^ 1) at the evaluator;    h = Hash(equal; segment, all L)
//! ```
//!
//! If both parties have the same h, then z = xy in every triple. A cheater may guess x, and is
//! caught if it guesses wrong; it learns nothing of y. The paper has a random oracle for H.

use super::coin::Coin;
use super::share::{Context, Share, Shares, four};
use super::supply::Supply;
use crate::bits::Bits;
use crate::crypto::oracle::Digest;
use crate::crypto::simd::{Kernel, Quad};
use crate::crypto::tweak_hash::tweaks;
use crate::crypto::{Block, SecretBuffer};
use crate::function::Role;
use crate::garble::add_offset;
use crate::ot::softspoken::STRIP;
use zeroize::Zeroizing;

/// The tweak of a connection's first triple. Those below it are for ANDs.
const FIRST_TWEAK: u128 = 1 << 64;

/// x, y and z.
pub type Triple = [Share; 3];

/// Triples that are being made, from the first shares of a supply.
pub struct Leaky<'a> {
    context: &'a Context,
    supply: Supply,
    /// Each Z: without the peer's U at first.
    sums: SecretBuffer,
    /// `x_own` of each triple whose U is made.
    x_bits: Bits,
    /// `lsb(Z)` of each triple whose `U_peer` is in.
    z_bits: Bits,
}

/// Triples of which none may be used until the peer is found to have the same `digest`.
pub struct Unverified {
    triples: Triples,
    digest: Digest,
}

pub struct Triples {
    /// Its first shares are the triples.
    pub supply: Supply,
    /// Each d. It is added to its z as that is read, which spares a sweep through memory.
    pub corrections: Bits,
}

impl<'a> Leaky<'a> {
    pub fn new(context: &'a Context, mut supply: Supply, count: usize) -> Self {
        let mut sums = std::mem::take(supply.spare());
        // Room for what the buffer holds next, four blocks for each three triples at most.
        sums.make_room(count.div_ceil(3) * 4);
        sums.truncate(count);
        let [x_bits, z_bits] = [(); 2].map(|()| Bits::with_capacity(count));
        Self { context, supply, sums, x_bits, z_bits }
    }

    /// Fills `message` with the U of the next triples.
    pub fn offer(&mut self, message: &mut [u8]) {
        // A few strips at a time, so that their shares are still in cache.
        for message in message.chunks_mut(STRIP * Block::BYTES) {
            let first = self.x_bits.len();
            let end = first + message.len() / Block::BYTES;
            self.context.backend.run(Offer {
                context: self.context,
                first_tweak: FIRST_TWEAK + u128::from(self.context.triples) + first as u128,
                triples: &self.supply.first(3 * end).as_chunks().0[first..],
                sums: &mut self.sums[first..end],
                x_bits: &mut self.x_bits,
                message,
            });
        }
    }

    /// Takes the peer's U of the next triples, whose own U must be made.
    pub fn absorb(&mut self, message: &[u8]) {
        let first = self.z_bits.len();
        let end = first + message.len() / Block::BYTES;
        assert!(end <= self.x_bits.len());
        let Self { context, sums, x_bits, z_bits, .. } = self;
        context.backend.run(Absorb { message, sums: &mut sums[first..end], x_bits, z_bits });
    }

    /// Each `lsb(Z)`.
    pub fn bits(&self) -> Vec<u8> {
        self.z_bits.to_bytes()
    }

    /// Takes the peer's [`Self::bits`].
    pub fn correct(mut self, peer_bits: &[u8]) -> Unverified {
        let context = self.context;
        let mut corrections = self.z_bits;
        corrections.xor_with(&Bits::from_bytes(peer_bits, self.sums.len()));
        let is_evaluator = context.role == Role::Evaluator;
        let offset = Zeroizing::new(*context.delta ^ Block(is_evaluator.into()));
        add_offset(context.backend, &mut self.sums, *offset, &corrections);
        let mut hash = context.oracle.long_hash("equal", &[&context.segments.to_le_bytes()]);
        hash.extend(&self.sums);
        *self.supply.spare() = self.sums;
        Unverified { triples: Triples { supply: self.supply, corrections }, digest: hash.finish() }
    }
}

impl Unverified {
    /// h.
    pub fn digest(&self) -> Digest {
        self.digest
    }

    /// Only a passed test of equality makes a coin.
    pub fn release(self, _: &Coin) -> Triples {
        self.triples
    }
}

struct Offer<'a> {
    context: &'a Context,
    first_tweak: u128,
    triples: &'a [Triple],
    sums: &'a mut [Block],
    x_bits: &'a mut Bits,
    message: &'a mut [u8],
}

/// `Q(v)`.
#[inline(always)]
fn q<Q: Quad>(v: Shares<Q>, even_delta: Q) -> Q {
    v.tags ^ v.j(even_delta)
}

impl Kernel for Offer<'_> {
    type Output = ();

    #[inline(always)]
    fn run<Q: Quad>(self) {
        let delta = Q::splat(&self.context.delta);
        let even_delta = delta ^ Q::splat(&Block(1));
        for (quad, triples) in self.triples.chunks(4).enumerate() {
            let count = triples.len();
            let rows = four(triples, 0);
            let [x, y, z] =
                [Shares::<Q>::column(rows, 0), Shares::column(rows, 1), Shares::column(rows, 2)];
            let tweaks = tweaks(self.first_tweak + 4 * quad as u128, 1);
            let [[of_key, of_other_key, of_tag]] =
                self.context.hash.hash_quads([[x.keys, x.keys ^ delta, x.tags]], [tweaks]);
            let q_y = q(y, even_delta);
            (of_key ^ of_other_key ^ q_y).store_first(&mut self.message[64 * quad..], count);
            let sum = of_key ^ of_tag ^ (q_y & x.tags.colour_masks()) ^ q(z, even_delta);
            sum.store_first(bytemuck::cast_slice_mut(&mut self.sums[4 * quad..]), count);
            self.x_bits.push(x.tags.colours().into(), count);
        }
    }
}

struct Absorb<'a> {
    message: &'a [u8],
    sums: &'a mut [Block],
    x_bits: &'a Bits,
    z_bits: &'a mut Bits,
}

impl Kernel for Absorb<'_> {
    type Output = ();

    #[inline(always)]
    fn run<Q: Quad>(self) {
        for (sums, message) in self.sums.chunks_mut(64).zip(self.message.chunks(64 * Block::BYTES))
        {
            let x_bits = self.x_bits.get(self.z_bits.len(), 64);
            let mut z_bits = 0;
            for (quad, sums) in sums.chunks_mut(4).enumerate() {
                let count = sums.len();
                let sums = bytemuck::cast_slice_mut(sums);
                let x = Q::spread((x_bits >> (4 * quad)) as u8);
                let sum =
                    Q::load_first(sums, count) ^ (x & Q::load_first(&message[64 * quad..], count));
                sum.store_first(sums, count);
                z_bits |= u64::from(sum.colours()) << (4 * quad);
            }
            self.z_bits.push(z_bits, sums.len());
        }
    }
}
