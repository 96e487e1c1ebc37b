//! Bytes and time, by phase of the protocol.

use std::time::{Duration, Instant};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Phase {
    Handshake,
    Agreement,
    BaseOt,
    /// OT extension, with a private function's switching network or a malicious run's triples.
    Inputs,
    Tables,
    Outputs,
}

impl Phase {
    pub const NAMES: [&str; 6] =
        ["handshake", "agreement", "base_ot", "inputs", "tables", "outputs"];
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Usage {
    pub sent: u64,
    pub received: u64,
    pub time: Duration,
}

#[derive(Clone, Debug)]
pub struct Meter {
    /// In the order of [`Phase::NAMES`].
    pub phases: [Usage; 6],
    /// Trips one way that came one after another. Messages that cross count as one.
    pub flights: u64,
    phase: Phase,
    since: Instant,
}

impl Meter {
    pub fn start() -> Self {
        Self {
            phases: Default::default(),
            flights: 0,
            phase: Phase::Handshake,
            since: Instant::now(),
        }
    }

    pub fn current(&mut self) -> &mut Usage {
        &mut self.phases[self.phase as usize]
    }

    pub fn enter(&mut self, phase: Phase) {
        let now = Instant::now();
        self.phases[self.phase as usize].time += now - self.since;
        self.phase = phase;
        self.since = now;
    }

    /// The usage up to now.
    pub fn reading(mut self) -> Self {
        self.enter(self.phase);
        self
    }

    pub fn total(&self) -> Usage {
        let add = |sum: Usage, each: &Usage| Usage {
            sent: sum.sent + each.sent,
            received: sum.received + each.received,
            time: sum.time + each.time,
        };
        self.phases.iter().fold(Usage::default(), add)
    }
}
