//! The public sparse matrix of LPN: each leaf gains ten entries of the secret.

use crate::crypto::Block;
use crate::crypto::simd::{KEY_BATCH, Kernel, Quad, RoundKeys};

pub const ENTRIES_A_LEAF: usize = 10;

/// Leaves come in whole strips of this many, whose indices are made together.
pub const STRIP: usize = 64;

const QUADS_A_STRIP: usize = STRIP * ENTRIES_A_LEAF / 16;
const ABREAST: usize = 8;

type Strip = [[u32; 16]; QUADS_A_STRIP];

/// The indices are the low bits of the `u32`s of AES in counter mode. The counter runs on from
/// round to round.
pub struct Matrix {
    keys: Box<RoundKeys>,
    counter: u64,
    /// The next strip, made early so that its entries can be on their way from memory.
    ahead: Box<Strip>,
}

impl Matrix {
    pub fn new(seed: Block) -> Self {
        let keys = Box::new(RoundKeys([[seed; KEY_BATCH]; 11]));
        Self { keys, counter: 0, ahead: Box::new([[0; 16]; QUADS_A_STRIP]) }
    }

    #[inline(always)]
    fn next_strip<Q: Quad>(&mut self) -> Strip {
        if self.counter == 0 {
            Q::expand_keys(&mut self.keys);
            self.make_ahead::<Q>();
        }
        let strip = *self.ahead;
        self.make_ahead::<Q>();
        strip
    }

    #[inline(always)]
    fn make_ahead<Q: Quad>(&mut self) {
        let less_four = Q::splat(&Block(4u64.wrapping_neg().into()));
        let first = [0, 0, 1u64.wrapping_neg(), 0, 2u64.wrapping_neg(), 0, 3u64.wrapping_neg(), 0];
        let mut counters = Q::splat(&Block(self.counter.into()))
            .subtract_words(Q::load(bytemuck::cast_ref(&first)));
        self.counter += 4 * QUADS_A_STRIP as u64;
        for group in self.ahead.as_chunks_mut::<ABREAST>().0 {
            let mut quads = [counters; ABREAST];
            for quad in &mut quads {
                *quad = counters;
                counters = counters.subtract_words(less_four);
            }
            for (quad, indices) in Q::encrypt(&self.keys, 0, quads).into_iter().zip(group) {
                quad.store(bytemuck::cast_mut(indices));
            }
        }
    }
}

pub struct Encode<'a> {
    pub matrix: &'a mut Matrix,
    /// Its length is a power of two.
    pub secret: &'a [Block],
    pub leaves: &'a mut [Block],
}

impl Kernel for Encode<'_> {
    type Output = ();

    #[inline(always)]
    fn run<Q: Quad>(self) {
        let mask = self.secret.len() - 1;
        // With the mask, this spares each index a check of its bounds.
        let secret = &self.secret[..=mask];
        for leaves in self.leaves.as_chunks_mut::<STRIP>().0 {
            let strip = self.matrix.next_strip::<Q>();
            let indices: &[[[u32; ENTRIES_A_LEAF]; 4]] = bytemuck::cast_slice(&strip);
            let ahead: &[[[u32; 4]; ENTRIES_A_LEAF]] = bytemuck::cast_slice(&*self.matrix.ahead);
            let quads: &mut [[u8; 64]] = bytemuck::cast_slice_mut(leaves);
            for ((bytes, [a, b, c, d]), ahead) in quads.iter_mut().zip(indices).zip(ahead) {
                let mut sum = Q::load(bytes);
                for entry in 0..ENTRIES_A_LEAF {
                    for index in ahead[entry] {
                        Q::prefetch(&secret[index as usize & mask]);
                    }
                    sum = sum
                        ^ Q::gather([
                            secret[a[entry] as usize & mask].as_bytes(),
                            secret[b[entry] as usize & mask].as_bytes(),
                            secret[c[entry] as usize & mask].as_bytes(),
                            secret[d[entry] as usize & mask].as_bytes(),
                        ]);
                }
                sum.store(bytes);
            }
        }
    }
}
