//! Opens shares to the peer (Wang, Ranellucci and Katz, 2017).
//!
//! The sender sends its bits b and `Hash(name; segment, sender's role, all M)`. The peer checks that
//! with `K ^ b * D` in place of each M. It assumes a random oracle.

use super::share::{Context, Share, Shares};
use crate::Result;
use crate::bits::Bits;
use crate::crypto::check::Check;
use crate::crypto::oracle::{DIGEST_BYTES, LongHash};
use crate::crypto::simd::Quad;
use crate::crypto::{Block, SecretCell};
use subtle::ConstantTimeEq;

/// What is opened.
#[derive(Clone, Copy)]
pub enum Subject {
    /// The e and f of each AND.
    Operands,
    /// The masks of outputs.
    Outputs,
}

impl Subject {
    fn name(self) -> &'static str {
        match self {
            Self::Operands => "ef",
            Self::Outputs => "output",
        }
    }

    fn check(self) -> Check {
        match self {
            Self::Operands => Check::Operands,
            Self::Outputs => Check::Outputs,
        }
    }
}

/// The size of the message that opens `count` shares.
pub fn opening_bytes(count: usize) -> usize {
    count.div_ceil(8) + DIGEST_BYTES
}

/// The sender's side.
pub struct Opener {
    bits: Bits,
    tags: LongHash,
}

impl Opener {
    pub fn new(context: &Context, subject: Subject, count: usize) -> Self {
        let tags = context.tag_hash(subject.name(), context.role);
        Self { bits: Bits::with_capacity(count), tags }
    }

    pub fn push(&mut self, share: Share) {
        self.bits.push(share.bit().into(), 1);
        self.tags.push(share.tag);
    }

    /// The same for the first `count` of four shares.
    #[inline(always)]
    pub fn push_quad<Q: Quad>(&mut self, shares: Shares<Q>, count: usize) {
        self.bits.push(shares.tags.colours().into(), count);
        self.tags.push_first(&shares.tags.to_blocks(), count);
    }

    pub fn finish(self) -> Vec<u8> {
        [&self.bits.to_bytes()[..], &self.tags.finish()].concat()
    }
}

/// The receiver's side.
pub struct Opened<'a> {
    subject: Subject,
    delta: SecretCell<Block>,
    bits: Bits,
    taken: usize,
    tags: LongHash,
    claimed: &'a [u8],
}

impl<'a> Opened<'a> {
    pub fn new(context: &Context, subject: Subject, count: usize, message: &'a [u8]) -> Self {
        let (bits, claimed) = message.split_at(count.div_ceil(8));
        Self {
            subject,
            delta: context.delta.clone(),
            bits: Bits::from_bytes(bits, count),
            taken: 0,
            tags: context.tag_hash(subject.name(), context.role.peer()),
            claimed,
        }
    }

    /// The value of the next share, as the peer has it. Nothing may come of it until
    /// [`Self::check`] has passed.
    pub fn take(&mut self, share: Share) -> bool {
        let theirs = self.bits.bit(self.taken);
        self.taken += 1;
        self.tags.push(share.key ^ self.delta.times(theirs));
        share.bit() ^ theirs
    }

    /// The same for the first `count` of four shares.
    #[inline(always)]
    pub fn take_quad<Q: Quad>(&mut self, shares: Shares<Q>, count: usize) -> u8 {
        let theirs = self.bits.get(self.taken, count) as u8;
        self.taken += count;
        let tags = shares.keys ^ (Q::splat(&self.delta) & Q::spread(theirs));
        self.tags.push_first(&tags.to_blocks(), count);
        shares.tags.colours() ^ theirs
    }

    pub fn check(self) -> Result<()> {
        assert_eq!(self.taken, self.bits.len());
        self.subject.check().require(self.tags.finish().ct_eq(self.claimed))
    }
}
