//! Tests that both parties have the same digest h of their triples, and tosses a coin with it.
//!
//! ```text
//! send Hash(commit; segment, own role, h, r), with r fresh;   once the peer's is in, send h and r
//! check the peer's commitment under the peer's role, and h = h_peer
//! coin = Key(coin; segment, r_G ^ r_E)
//! ```
//!
//! It assumes a random oracle. The role keeps a cheater from echoing this side's messages. The coin
//! must not come from the transcript: a cheater could grind out an event of 2^-40 offline.

use super::share::Context;
use crate::Result;
use crate::crypto::check::Check;
use crate::crypto::oracle::{DIGEST_BYTES, Digest};
use crate::crypto::{Block, os_random};
use crate::function::Role;
use subtle::ConstantTimeEq;

/// h, then r.
const DECOMMITMENT_BYTES: usize = 2 * DIGEST_BYTES;

/// This side's h and r, which stay hidden until the peer has committed.
pub struct Committed([Digest; 2]);

/// Both parties have committed.
pub struct Bound {
    own: [Digest; 2],
    peer_commitment: Digest,
}

/// Randomness that neither party chose, and proof that the triples are right.
pub struct Coin(Block);

fn commit(context: &Context, role: Role, decommitment: &[u8]) -> Digest {
    context.oracle.hash("commit", &[&context.segments.to_le_bytes(), &[role as u8], decommitment])
}

impl Committed {
    pub fn new(digest: Digest) -> Self {
        Self([digest, os_random()])
    }

    pub fn commitment(&self, context: &Context) -> Digest {
        commit(context, context.role, self.0.as_flattened())
    }

    pub fn bind(self, peer_commitment: Digest) -> Bound {
        Bound { own: self.0, peer_commitment }
    }
}

impl Bound {
    pub fn decommitment(&self) -> &[u8; DECOMMITMENT_BYTES] {
        bytemuck::cast_ref(&self.own)
    }

    pub fn check(self, context: &Context, peer: [u8; DECOMMITMENT_BYTES]) -> Result<Coin> {
        let opened = commit(context, context.role.peer(), &peer);
        Check::Commitment.require(opened.ct_eq(&self.peer_commitment))?;
        let [h, r] = self.own;
        let [peer_h, peer_r]: [Digest; 2] = bytemuck::cast(peer);
        Check::Equality.require(h.ct_eq(&peer_h))?;
        let sum: Digest = std::array::from_fn(|at| r[at] ^ peer_r[at]);
        Ok(Coin(context.oracle.key("coin", &[&context.segments.to_le_bytes(), &sum])))
    }
}

impl Coin {
    pub fn seed(self) -> Block {
        self.0
    }
}
