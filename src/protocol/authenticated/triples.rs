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
            let (shares, coming) = self.supply.first_and_coming(3 * end);
            self.context.backend.run(Offer {
                context: self.context,
                first_tweak: FIRST_TWEAK + u128::from(self.context.triples) + first as u128,
                triples: &shares.as_chunks().0[first..],
                coming,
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
    coming: &'a [Share],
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
        // Two quads at a time, since one would wait on its own key schedule.
        for first in (0..self.triples.len()).step_by(8) {
            // As much as this turn uses, which is two shares to a cache line.
            for line in self.coming.get(3 * first..3 * (first + 8)).unwrap_or_default().chunks(2) {
                Q::prefetch(&line[0].tag);
            }
            let starts = [first, (first + 4).min(self.triples.len() - 1)];
            let rows = [four(self.triples, starts[0]), four(self.triples, starts[1])];
            let x = [Shares::<Q>::column(rows[0], 0), Shares::column(rows[1], 0)];
            let tweak = self.first_tweak + first as u128;
            let hashes = self.context.hash.hash_quads(
                [
                    [x[0].keys, x[0].keys ^ delta, x[0].tags],
                    [x[1].keys, x[1].keys ^ delta, x[1].tags],
                ],
                [tweaks(tweak, 1), tweaks(tweak + 4, 1)],
            );
            for (half, [of_key, of_other_key, of_tag]) in hashes.into_iter().enumerate() {
                let at = first + 4 * half;
                let count = self.triples.len().saturating_sub(at).min(4);
                if count == 0 {
                    break;
                }
                let q_y = q(Shares::column(rows[half], 1), even_delta);
                let q_z = q(Shares::column(rows[half], 2), even_delta);
                (of_key ^ of_other_key ^ q_y)
                    .store_first(&mut self.message[Block::BYTES * at..], count);
                let sum = of_key ^ of_tag ^ (q_y & x[half].tags.colour_masks()) ^ q_z;
                sum.store_first(bytemuck::cast_slice_mut(&mut self.sums[at..]), count);
                self.x_bits.push(x[half].tags.colours().into(), count);
            }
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
