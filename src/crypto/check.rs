//! The checks that stop a peer who cheats. No honest run shows that one is missing.
//!
//! So the code that makes a check also makes a value that nothing else can make, and the next step
//! of the protocol takes that value: a check that is skipped, or made late, does not compile.

use crate::{Error, ErrorKind, Result};
use subtle::Choice;

/// In the order in which a run meets them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Check {
    Points,
    Trees,
    Columns,
    Commitment,
    Equality,
    Operands,
    Gates,
    Outputs,
}

impl Check {
    /// What the peer did, if it fails.
    pub fn fault(self) -> &'static str {
        match self {
            Self::Points => "its base OTs hold an invalid curve point",
            Self::Trees => "its OT seeds do not match their hash",
            Self::Columns => "its OT columns are not consistent",
            Self::Commitment => "it opened something other than it committed to",
            Self::Equality => "the AND triples made with it are wrong",
            Self::Operands => "its openings for the AND gates are not authentic",
            Self::Gates => "the garbled gates were not computed as agreed",
            Self::Outputs => "its shares of the output are not authentic",
        }
    }

    pub fn failure(self) -> Error {
        let cause = format!("the peer cheated or is faulty: {}", self.fault());
        distrust(Error::new(ErrorKind::Peer, cause))
    }

    /// `holds` must come from comparing whole values in constant time.
    pub fn require(self, holds: Choice) -> Result<()> {
        #[cfg(test)]
        if cheater::is_playing() {
            return Ok(());
        }
        if holds.into() { Ok(()) } else { Err(self.failure()) }
    }
}

/// Gives a fault of the peer's the next step that is right when it may be cheating.
pub fn distrust(error: Error) -> Error {
    match error.kind() {
        ErrorKind::Peer => error
            .caught_cheating()
            .hint("do not give this peer another run: a cheater gets a new try with each one"),
        ErrorKind::Network => error.hint(
            "find out why before you run again: a cheater about to be caught would also hang up \
             or fall silent, and gets a new try with each run",
        ),
        _ => error,
    }
}

/// Lets a test play a party that makes no checks.
#[cfg(test)]
pub mod cheater {
    use std::cell::Cell;

    #[derive(Clone, Copy, Default)]
    pub struct Cheater {
        /// Whether it chooses 0 in base OT 0, where an honest party chooses 1.
        pub chooses_zero_first: bool,
    }

    thread_local!(static PLAYING: Cell<Option<Cheater>> = const { Cell::new(None) });

    pub fn is_playing() -> bool {
        PLAYING.get().is_some()
    }

    pub fn chooses_zero_first() -> bool {
        PLAYING.get().is_some_and(|cheater| cheater.chooses_zero_first)
    }

    /// Does `work` as the cheater, if there is one.
    pub fn play<T>(cheater: Option<Cheater>, work: impl FnOnce() -> T) -> T {
        PLAYING.set(cheater);
        let result = work();
        PLAYING.set(None);
        result
    }
}
