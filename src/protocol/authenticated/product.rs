//! Shares the product of two masks, by spending a bucket.
//!
//! An AND of masks a and b has a fresh output mask c and a bucket of B triples:
//!
//! ```text
//! Open(ef)   e_j = b ^ y_j  for each j,   and   f = a ^ x_1 ^ .. ^ x_B
//! <q> = <c> ^ f * <b> ^ the sum of (<z_j> ^ e_j * <x_j>)
//! ```
//!
//! So `q = ab ^ c`. This merges the combining step of Wang, Ranellucci and Katz (2017) with Beaver's,
//! and opens the same information as they do. A leaky AND is never run on real masks, since a
//! guessed x would then be a wire's mask.
//!
//! Each four ANDs open their `e_1`, then their `e_2` and so on, and then their f.

use super::buckets::Buckets;
use super::open::{Opened, Opener, Subject};
use super::share::{Context, Share, Shares, four};
use super::supply::Memory;
use crate::Result;
use crate::crypto::simd::{Kernel, Quad};

/// The masks of a segment's ANDs, whose products are still to be shared.
pub struct Operands {
    /// Its memory has a and b of each AND in the spare room, and each c after the triples.
    buckets: Buckets,
    count: usize,
}

/// The same with each q in place of its c. It is proof that the peer's `Open(ef)` has passed.
pub struct Ands {
    memory: Memory,
    /// The shares before the first q.
    skipped: usize,
    count: usize,
}

/// What the later passes need of the ANDs.
#[derive(Clone, Copy)]
pub struct AndMasks<'a> {
    operands: &'a [[Share; 2]],
    products: &'a [Share],
}

impl AndMasks<'_> {
    pub fn count(self) -> usize {
        self.products.len()
    }

    /// a, b and q of four ANDs, from number `first`.
    #[inline(always)]
    pub fn load<Q: Quad>(self, first: usize) -> [Shares<Q>; 3] {
        let [a, b] = load_operands(self.operands, first);
        [a, b, Shares::gather(four(self.products, first))]
    }
}

#[inline(always)]
fn load_operands<Q: Quad>(operands: &[[Share; 2]], first: usize) -> [Shares<Q>; 2] {
    let rows = four(operands, first);
    [Shares::column(rows, 0), Shares::column(rows, 1)]
}

impl Operands {
    pub fn new(buckets: Buckets, count: usize) -> Self {
        Self { buckets, count }
    }

    fn opened(&self) -> usize {
        self.count * (self.buckets.bucketing().size + 1)
    }

    /// This side's `Open(ef)`.
    pub fn opening(&mut self, context: &Context) -> Vec<u8> {
        let mut opener = Opener::new(context, Subject::Operands, self.opened());
        context.backend.run(Opening { operands: self, opener: &mut opener });
        opener.finish()
    }

    /// Takes the peer's.
    pub fn open(mut self, context: &Context, opening: &[u8]) -> Result<Ands> {
        let mut opened = Opened::new(context, Subject::Operands, self.opened(), opening);
        context.backend.run(Combining { operands: &mut self, opened: &mut opened, context });
        opened.check()?;
        let skipped = 3 * self.buckets.bucketing().triples();
        Ok(Ands { memory: self.buckets.into_memory(), skipped, count: self.count })
    }
}

struct Opening<'a> {
    operands: &'a mut Operands,
    opener: &'a mut Opener,
}

impl Kernel for Opening<'_> {
    type Output = ();

    #[inline(always)]
    fn run<Q: Quad>(self) {
        let ands = self.operands.count;
        let (buckets, rest) = self.operands.buckets.split();
        for first in (0..ands).step_by(4) {
            let count = (ands - first).min(4);
            let [a, b] = load_operands::<Q>(rest.operands, first);
            let mut f = a;
            for j in 0..buckets.size {
                let [x, y] = buckets.load_factors(first, j);
                self.opener.push_quad(b ^ y, count);
                f = f ^ x;
            }
            self.opener.push_quad(f, count);
        }
    }
}

struct Combining<'a, 'm> {
    operands: &'a mut Operands,
    opened: &'a mut Opened<'m>,
    context: &'a Context,
}

impl Kernel for Combining<'_, '_> {
    type Output = ();

    #[inline(always)]
    fn run<Q: Quad>(self) {
        let one = Shares::<Q>::splat(&self.context.one());
        let ands = self.operands.count;
        let (buckets, rest) = self.operands.buckets.split();
        for first in (0..ands).step_by(4) {
            let count = (ands - first).min(4);
            let [a, b] = load_operands::<Q>(rest.operands, first);
            let mut q = Shares::gather(four(rest.shares, first));
            let mut f = a;
            for j in 0..buckets.size {
                let [x, y, z] = buckets.load(first, j, one);
                let e = self.opened.take_quad(b ^ y, count);
                q = q ^ z ^ x.times(e);
                f = f ^ x;
            }
            q = q ^ b.times(self.opened.take_quad(f, count));
            q.store(&mut rest.shares[first..first + count]);
        }
    }
}

impl Ands {
    /// From a, b and q of each.
    #[cfg(test)]
    pub fn dealt(ands: &[[Share; 3]]) -> Self {
        let mut memory = Memory::default();
        memory.make_room(ands.len());
        for (at, &[a, b, q]) in ands.iter().enumerate() {
            memory.spare.extend([a.tag, a.key, b.tag, b.key]);
            memory.split().0[at] = q;
        }
        Self { memory, skipped: 0, count: ands.len() }
    }

    pub fn masks(&self) -> AndMasks<'_> {
        AndMasks {
            operands: bytemuck::cast_slice(&self.memory.spare),
            products: &self.memory.shares()[self.skipped..][..self.count],
        }
    }

    pub fn into_memory(self) -> Memory {
        self.memory
    }
}
