//! The bytes and flights of messages that are counted and not sent.

use super::cot::Source;
use crate::function::Role;
use crate::net::frame::{MAX_PAYLOAD, PLAIN_OVERHEAD};
use crate::ot::ferret::{Position, Set};
use crate::ot::{MAX_BATCH, column_bytes};

/// Transfers are counted one round after another up to here, and in proportion beyond.
const COUNTED_TRANSFERS: f64 = (1u64 << 30) as f64;

/// On a connection without a code. Part of a long batch stands for the rest, so these are not whole.
#[derive(Clone, Copy, Default)]
pub struct Traffic {
    /// What the garbler sends, and what the evaluator does.
    pub bytes: [f64; 2],
    pub flights: f64,
}

impl Traffic {
    pub fn add(&mut self, other: &Self, times: f64) {
        self.bytes[0] += times * other.bytes[0];
        self.bytes[1] += times * other.bytes[1];
        self.flights += times * other.flights;
    }

    pub fn send(&mut self, from: Role, length: usize) {
        let frames = length.div_ceil(MAX_PAYLOAD).max(1);
        self.bytes[from as usize] += (length + frames * PLAIN_OVERHEAD) as f64;
    }

    pub fn send_columns(&mut self, transfers: usize) {
        let bytes = column_bytes(transfers) + transfers.div_ceil(MAX_BATCH) * PLAIN_OVERHEAD;
        self.bytes[Role::Evaluator as usize] += bytes as f64;
    }

    /// What the evaluator sends to choose in so many transfers.
    pub fn send_choices(&mut self, source: Source, transfers: usize) {
        match source {
            Source::Iknp => self.send_columns(transfers),
            Source::Silent(_) => self.send(Role::Evaluator, transfers.div_ceil(8)),
        }
    }

    /// Silent OT's start, and the trees of all its transfers, which go in at most so many messages.
    pub fn send_trees(&mut self, source: Source, transfers: f64, messages: f64) {
        let Source::Silent(wanted) = source else { return };
        self.send_columns(Set::SMALL.spent());
        self.flights += 1.0;
        let mut position = Position { wanted, ..Position::start(Set::SMALL) };
        let counted = transfers.min(COUNTED_TRANSFERS);
        let trees = position.advance(counted as usize) as f64 * transfers / counted.max(1.0);
        let messages = messages.min((transfers / wanted.leaves() as f64).ceil());
        self.bytes[Role::Garbler as usize] += trees + messages * PLAIN_OVERHEAD as f64;
    }
}
