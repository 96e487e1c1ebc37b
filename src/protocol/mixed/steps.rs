//! A section as it is run: rounds of steps, each a stage of gates between some work on shares.

use super::views::{ViewId, Views};
use crate::circuit::{Port, Span, Stage};
use crate::function::Role;
use crate::protocol::options::Reveal;
use std::sync::Arc;

/// The evaluator's labels are transferred about so many at a time.
pub const LEG_TRANSFERS: usize = 1 << 17;

/// A party's share of one number, modulo 2^128. Only as many bits count as its readers use.
pub type Register = u32;

/// It holds shares of 1: the garbler has 1, and the evaluator 0.
pub const ONE: Register = 0;

/// Each adds to a register, which starts at zero.
#[derive(Clone, Copy)]
pub enum Instruction {
    Multiple {
        sum: Register,
        of: Register,
        factor: u128,
    },
    /// The number that an input's bits make, at its owner alone.
    Input {
        sum: Register,
        owner: Role,
        first_bit: u32,
        view: ViewId,
    },
    /// The product of a party's own shares, which the garbler adds `garblers_times`.
    OwnProduct {
        sum: Register,
        of: [Register; 2],
        garblers_times: i8,
    },
    /// Shares of the number on the next of [`Step::scaled`], times the garbler's `by`.
    Scale {
        sum: Register,
        view: ViewId,
        by: Register,
    },
}

/// What a port of a step's stage takes in.
#[derive(Clone, Copy)]
pub struct Intake {
    pub owner: Role,
    /// If so, the port's first bit is a register; otherwise it counts among the owner's inputs.
    pub is_share: bool,
}

impl Intake {
    pub fn number(self) -> u8 {
        2 * self.owner as u8 + u8::from(self.is_share)
    }

    pub fn of(port: &Port) -> Self {
        let owner = if port.value < 2 { Role::Garbler } else { Role::Evaluator };
        Self { owner, is_share: port.value % 2 == 1 }
    }
}

#[derive(Default)]
pub struct Step {
    /// Those that need no labels. The garbler's ports of this very stage may take their results.
    pub before: Vec<Instruction>,
    pub stage: Arc<Stage>,
    pub after: Vec<Instruction>,
    pub scaled: Vec<Span>,
    /// What the garbler sends for `after`.
    pub correction_bits: usize,
    /// What Yao's protocol would take for the work that is not garbled.
    pub spared_ands: u64,
}

impl Step {
    pub fn ports_of(&self, owner: Role) -> impl Iterator<Item = &Port> {
        self.stage.inputs.iter().filter(move |port| Intake::of(port).owner == owner)
    }

    pub fn labels_of(&self, owner: Role) -> usize {
        self.ports_of(owner).map(|port| port.span.len as usize).sum()
    }
}

/// Steps whose transfers are made together.
#[derive(Default)]
pub struct Leg {
    pub steps: Vec<Step>,
    pub transfers: usize,
}

/// The evaluator makes all its choices as a round begins, so the garbler waits once.
#[derive(Default)]
pub struct Round {
    pub legs: Vec<Leg>,
    pub transfers: usize,
}

impl Round {
    pub fn push(&mut self, step: Step) {
        if self.legs.last().is_none_or(|leg| leg.transfers >= LEG_TRANSFERS) {
            self.legs.push(Leg::default());
        }
        let transfers = step.labels_of(Role::Evaluator);
        let leg = self.legs.last_mut().expect("there is one now");
        leg.steps.push(step);
        leg.transfers += transfers;
        self.transfers += transfers;
    }
}

/// Where an output is, once the last round is over.
#[derive(Clone, Copy)]
pub enum Opening {
    Labels(Span),
    Shares { register: Register, width: u8 },
}

pub struct Schedule {
    pub rounds: Vec<Round>,
    pub registers: usize,
    pub views: Views,
    pub openings: Vec<(Opening, Reveal)>,
    pub is_last: bool,
}

/// Counts flights: there is one whenever the other party has to speak.
#[derive(Default)]
pub struct Turns(Option<Role>);

impl Turns {
    /// The flights that these speakers add, in this order.
    pub fn take(&mut self, speakers: &[Role]) -> u64 {
        speakers.iter().filter(|&&role| self.0.replace(role) != Some(role)).count() as u64
    }

    /// Under silent OT, the garbler's trees come before the evaluator's choices.
    pub fn of_round(&mut self, round: &Round, is_silent: bool) -> u64 {
        match (round.transfers, is_silent) {
            (0, _) => self.take(&[Role::Garbler]),
            (_, false) => self.take(&[Role::Evaluator, Role::Garbler]),
            (_, true) => self.take(&[Role::Garbler, Role::Evaluator, Role::Garbler]),
        }
    }

    pub fn of_outputs(&mut self) -> u64 {
        self.take(&[Role::Garbler, Role::Evaluator])
    }
}
