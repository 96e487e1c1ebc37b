//! A segment's random shares: SoftSpoken, once each way.
//!
//! Each party is the holder of one extension, which gives its tags, and the verifier of the other,
//! which gives its keys. The columns of both lie where their shares will, and are transposed in
//! place. They stay there for the whole segment.

use super::share::Share;
use crate::Result;
use crate::crypto::{Block, SecretBuffer, SecretPages};
use crate::ot::softspoken::{
    Challenge, Consistent, Expectation, Extent, Held, Holder, Receiving, STRIP, Strip, Verifier,
};
use bytemuck::{Pod, Zeroable};

/// The strips of v and of w that make the same shares.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Strips {
    v: Strip,
    w: Strip,
}

/// A segment's bulk, whose room the next segment uses again.
#[derive(Default)]
pub struct Memory {
    shares: SecretPages,
    /// For each triple's Z, and later for each AND's operands.
    pub spare: SecretBuffer,
    /// For the order of the triples.
    pub order: Vec<u32>,
}

impl Memory {
    pub fn make_room(&mut self, shares: usize) {
        self.shares.make_room(2 * shares);
    }

    fn strips(&mut self) -> &mut [Strips] {
        bytemuck::cast_slice_mut(&mut self.shares)
    }

    pub fn shares(&self) -> &[Share] {
        bytemuck::cast_slice(&self.shares)
    }

    /// The shares, the spare room and the order.
    pub fn split(&mut self) -> (&mut [Share], &mut [Block], &[u32]) {
        (bytemuck::cast_slice_mut(&mut self.shares), &mut self.spare, &self.order)
    }
}

/// Columns that are being made.
pub struct Extending {
    memory: Memory,
    count: usize,
    held: Held,
    receiving: Receiving,
}

impl Extending {
    pub fn new(holder: &Holder, mut memory: Memory, count: usize) -> Self {
        let extent = Extent::new(count);
        memory.make_room(extent.strips() * STRIP);
        Self { memory, count, held: holder.begin(extent), receiving: Receiving::new(extent) }
    }

    pub fn send(&mut self, holder: &mut Holder, strip: usize, corrections: &mut [u8]) {
        holder.extend(&mut self.held, &mut self.memory.strips()[strip].v, corrections);
    }

    pub fn receive(&mut self, verifier: &mut Verifier, strip: usize, corrections: &[u8]) {
        verifier.extend(&mut self.receiving, corrections, &mut self.memory.strips()[strip].w);
    }

    pub fn challenge(self) -> (Columns, Challenge) {
        let Self { memory, count, held, receiving } = self;
        (Columns { memory, count, held }, receiving.challenge())
    }
}

/// Columns that are whole, and not yet checked.
pub struct Columns {
    memory: Memory,
    count: usize,
    held: Held,
}

impl Columns {
    pub fn expect(&mut self, verifier: &Verifier, challenge: Challenge) -> Expectation {
        verifier.expect(challenge, self.memory.strips().iter().map(|strips| &strips.w))
    }

    pub fn respond(&mut self, seed: Block) -> Vec<u8> {
        self.held.respond(seed, self.memory.strips().iter().map(|strips| &strips.v))
    }

    pub fn check(self, verifier: &Verifier, ours: Expectation, response: &[u8]) -> Result<Supply> {
        let consistent = verifier.check(ours, response)?;
        Ok(Supply {
            columns: self,
            consistent,
            strips_done: 0,
            copy: SecretBuffer::zeros(size_of::<Strips>() / Block::BYTES),
        })
    }
}

/// Random shares that have passed their check.
pub struct Supply {
    columns: Columns,
    consistent: Consistent,
    /// Strips are transposed as they are first needed, so that their shares are used from cache.
    strips_done: usize,
    /// A copy of the strips in hand, whose own place the shares take.
    copy: SecretBuffer,
}

impl Supply {
    /// The first `count` shares.
    pub fn first(&mut self, count: usize) -> &mut [Share] {
        let Columns { memory, count: total, held } = &mut self.columns;
        assert!(count <= *total, "what follows the last share is the check's own block");
        while self.strips_done * STRIP < count {
            let strips = &mut memory.strips()[self.strips_done];
            self.copy.copy_from_slice(bytemuck::cast_slice(std::slice::from_ref(strips)));
            let copy: &mut Strips = &mut bytemuck::cast_slice_mut(&mut self.copy)[0];
            held.tags(self.strips_done, &mut copy.v, bytemuck::cast_mut(strips));
            self.consistent.keys(&mut copy.w, bytemuck::cast_mut(strips));
            self.strips_done += 1;
        }
        &mut memory.split().0[..count]
    }

    /// The same, with the memory that is next to be transposed, which is only for fetching ahead.
    pub fn first_and_coming(&mut self, count: usize) -> (&[Share], &[Share]) {
        self.first(count);
        let shares = self.columns.memory.shares();
        (&shares[..count], &shares[self.strips_done * STRIP..])
    }

    pub fn spare(&mut self) -> &mut SecretBuffer {
        &mut self.columns.memory.spare
    }

    /// All the shares.
    pub fn into_memory(mut self) -> Memory {
        self.first(self.columns.count);
        self.columns.memory
    }
}
