//! What lasts for a whole connection: the offset, the OT set-up, and the counters of the hashes.
//! Dropping it wipes the offset and the seeds.

use super::share::Context;
use crate::crypto::oracle::Oracle;
use crate::crypto::{Backend, Block, SecretBuffer, SecretCell, os_random};
use crate::function::Role;
use crate::ot::endemic::{CHOICES_BYTES, Chooser, OFFER_BYTES, Sender};
use crate::ot::softspoken::{Holder, Verifier};
use crate::protocol::terms::Agreement;
use crate::{Error, Result};

/// The size of a party's base OT messages.
pub const OPENING_BYTES: usize = OFFER_BYTES + CHOICES_BYTES;

/// A party's part of the first flight.
pub struct Opening {
    role: Role,
    delta: SecretCell<Block>,
    sender: Sender,
    chooser: Chooser,
}

/// What a party chooses in the base OTs: the bits of its offset.
fn choices(delta: Block) -> Block {
    #[cfg(test)]
    if crate::crypto::check::cheater::chooses_zero_first() {
        return delta.with_colour(false);
    }
    delta
}

impl Opening {
    pub fn generate(role: Role) -> Self {
        let delta = SecretCell::from(Block::read(&os_random::<16>()).with_colour(true));
        let chooser = Chooser::generate(role as u8, choices(*delta));
        Self { role, delta, sender: Sender::generate(), chooser }
    }

    /// `Y`, then the chooser's nonce and points.
    pub fn message(&self) -> Vec<u8> {
        [&self.sender.offer(), self.chooser.message()].concat()
    }

    /// The agreement shows that the roles differ, and has both whole first flights.
    pub fn complete(self, backend: Backend, agreement: &Agreement) -> Result<Session> {
        let Self { role, delta, sender, chooser } = self;
        let wrong_size = || Error::peer_sent("base OTs of the wrong size");
        let (offer, choices) = agreement.peer_opening.split_first_chunk().ok_or_else(wrong_size)?;
        let choices = choices.try_into().map_err(|_| wrong_size())?;
        let oracle = Oracle::new(agreement.said.each_ref().map(Vec::as_slice));
        let chosen_keys = chooser.keys(&oracle, offer)?;
        let both_keys = sender.keys(&oracle, role.peer() as u8, choices)?;
        let (holder, trees) = Holder::new(backend, &oracle, role as u8, &both_keys);
        Ok(Session {
            context: Context::new(backend, role, delta, oracle),
            holder,
            unsent_trees: Some(trees),
            verifying: Verifying::AwaitingTrees { chosen_keys },
        })
    }
}

pub struct Session {
    pub(super) context: Context,
    pub(super) holder: Holder,
    /// The trees go with the first segment's corrections, which saves a flight.
    pub(super) unsent_trees: Option<Vec<u8>>,
    pub(super) verifying: Verifying,
}

pub enum Verifying {
    AwaitingTrees { chosen_keys: SecretBuffer },
    Ready(Verifier),
}

impl Verifying {
    /// Checks the peer's trees, if they are awaited.
    pub fn take_trees(&mut self, context: &Context, trees: &[u8]) -> Result<()> {
        if let Self::AwaitingTrees { chosen_keys } = self {
            let Context { backend, oracle, role, delta, .. } = context;
            let holder = role.peer() as u8;
            let offset = choices(**delta);
            *self =
                Self::Ready(Verifier::new(*backend, oracle, holder, offset, chosen_keys, trees)?);
        }
        Ok(())
    }
}
