//! Opens outputs. For each one that a party learns, its peer opens its share of the wire's mask, and
//! the value is the masked value plus the mask. No plain result is ever passed on.
//!
//! A party sends or accepts such an opening only once its own check of the segment's gates has
//! passed.

use super::gate_check::GatesChecked;
use super::open::{Opened, Opener, Subject};
use super::segment::Counts;
use super::share::{Context, Share};
use crate::Result;
use crate::bits::Bits;
use crate::crypto::SecretBuffer;
use crate::function::Role;
use crate::protocol::Reveal;

/// The masks of a segment's outputs.
pub struct OutputMasks {
    role: Role,
    pub peers: PeersOutputs,
    pub own: OwnOutputs,
}

/// The masks that this side opens to the peer.
pub struct PeersOutputs(Opener);

/// The masks that the peer opens to this side.
pub struct OwnOutputs(SecretBuffer<Share>);

impl OutputMasks {
    pub fn new(context: &Context, counts: &Counts) -> Self {
        let role = context.role;
        let opener = Opener::new(context, Subject::Outputs, counts.outputs[role.peer() as usize]);
        let own = SecretBuffer::with_capacity(counts.outputs[role as usize]);
        Self { role, peers: PeersOutputs(opener), own: OwnOutputs(own) }
    }

    pub fn push(&mut self, reveal: Reveal, masks: &[Share]) {
        if reveal.opens_to(self.role) {
            self.own.0.extend_from_slice(masks);
        }
        if reveal.opens_to(self.role.peer()) {
            for &mask in masks {
                self.peers.0.push(mask);
            }
        }
    }
}

impl PeersOutputs {
    pub fn opening(self, _: &GatesChecked) -> Vec<u8> {
        self.0.finish()
    }
}

impl OwnOutputs {
    /// The values, from the masked ones and the peer's opening.
    pub fn open(
        self,
        _: &GatesChecked,
        context: &Context,
        masked: &Bits,
        opening: &[u8],
    ) -> Result<Bits> {
        let mut opened = Opened::new(context, Subject::Outputs, self.0.len(), opening);
        let mut values = Bits::with_capacity(self.0.len());
        values.extend(self.0.iter().map(|&mask| opened.take(mask)));
        opened.check()?;
        values.xor_with(masked);
        Ok(values)
    }
}
