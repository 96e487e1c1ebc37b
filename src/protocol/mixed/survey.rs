//! The first pass: whether shares pay at all, against garbling everything.
//!
//! No section sends more bytes than Yao's protocol would, and the round trips that it adds are paid
//! for. So the pass through a long program ends as soon as shares are well ahead.

use super::choice::Prices;
use super::needs::Assignment;
use super::schedule::{ROUND_TRANSFERS, STEP_WIRES, Scheduler};
use super::steps::{LEG_TRANSFERS, Schedule};
use super::trace::{Node, SECTION_NODES, Sections};
use crate::Result;
use crate::circuit::access::Access;
use crate::circuit::{Group, Owner};
use crate::function::{Function, Role};
use crate::garble::Method;
use crate::protocol::cot::Source;
use crate::protocol::options::{Batch, RunOptions};
use crate::protocol::terms::{Key, Setting};
use crate::protocol::yao;
use std::iter::once;
use std::sync::Arc;

/// Raise it with any change to what is chosen, or to the order of the work.
const REVISION: usize = 1;

/// The most runs of a chunk, and the most bits of their inputs.
const CHUNK_RUNS: usize = 1 << 14;
const CHUNK_INPUT_BITS: usize = 1 << 26;

/// More than silent OT can lose, if the rest of a program has fewer transfers than it seems to.
const WELL_AHEAD_BYTES: u128 = 2 << 20;

/// The constants that decide where one message ends and the next begins.
pub fn layout() -> Setting {
    let of_chunks = [REVISION, CHUNK_RUNS, CHUNK_INPUT_BITS, SECTION_NODES];
    let own = of_chunks.into_iter().chain([ROUND_TRANSFERS, LEG_TRANSFERS, STEP_WIRES]);
    Setting::list(Key::Layout, own.chain(yao::layout_constants()))
}

/// The runs of every chunk of a batch but the last. They make one section.
pub fn runs_a_chunk(function: &Function, runs: u64) -> usize {
    if function.compiler.is_none() || function.program.extent.is_none() {
        return 1;
    }
    let stages: Vec<_> = function.program.stages().flatten().collect();
    // Such a lookup names bits of one run's input.
    let reads_input = |group: &Group| matches!(group.plan.access.as_deref(), Some(Access::Lookup(lookup)) if lookup.reads_input());
    if stages.iter().flat_map(|stage| &stage.groups).any(reads_input) {
        return 1;
    }
    let nodes: usize = stages
        .iter()
        .map(|stage| stage.inputs.len() + stage.constants.len() + stage.notes.len())
        .sum();
    let bits: usize = function.inputs.iter().map(|input| input.ty.width()).sum();
    let most = (SECTION_NODES / nodes.max(1)).min(CHUNK_INPUT_BITS / bits.max(1)).min(CHUNK_RUNS);
    runs.min(most as u64).max(1) as usize
}

/// Of the sections of a chunk so far.
#[derive(Default)]
struct Totals {
    saved_bits: i128,
    transfers: u128,
    /// If all is garbled.
    yaos_transfers: u128,
    waits: u128,
}

impl Totals {
    fn add(&mut self, assignment: &Assignment, prices: Prices) {
        let Assignment { section, formulas, .. } = assignment;
        let mut transfers = 0;
        for id in section.ids().skip(section.carried) {
            transfers += u128::from(assignment.transfers(id));
            if let Node::Input { owner: Role::Evaluator, width, .. } = *section.node(id) {
                self.yaos_transfers += u128::from(width);
            }
            let need = assignment.need(id);
            if !need.is_shared {
                continue;
            }
            let summary = formulas.summary(id);
            let mut bits = i64::from(summary.bits);
            for (&operand, read) in section.operands(id).iter().zip(summary.reads) {
                if !(read.needs_shares && assignment.has_own_shares(operand)) {
                    bits += i64::from(read.conversion_bits);
                }
            }
            if need.is_converted() {
                bits += prices.return_bits(section, formulas, id);
            }
            self.saved_bits += i128::from(prices.garbling_bits(section, id) - bits);
        }
        self.transfers += transfers;
        self.waits += 1 + u128::from(assignment.last_round) + transfers / ROUND_TRANSFERS as u128;
    }

    /// The bytes saved in so many chunks, less the price of the waits that Yao's protocol lacks.
    fn lead(&self, chunks: u128, prices: Prices) -> u128 {
        // That waits once for the inputs and once for the outputs, in all.
        let more_waits = (chunks * (self.waits + 1)).saturating_sub(2);
        let saved = (self.saved_bits.max(0) as u128 / 8).saturating_mul(chunks);
        saved.saturating_sub(more_waits.saturating_mul(prices.round_trip_bytes.into()))
    }
}

type Assignments<'a> = Box<dyn Iterator<Item = Result<Assignment>> + Send + 'a>;

pub struct Survey<'a> {
    /// If not, the batch runs as under Yao's protocol.
    pub uses_shares: bool,
    pub source: Source,
    pub(super) runs_a_chunk: usize,
    batch: Batch<'a>,
    prices: Prices,
    /// The assignments of a whole chunk, if the survey stopped after the first of several sections.
    begun: Option<Assignments<'a>>,
    /// The schedule of a whole chunk, if that is one section.
    whole: Option<Arc<Schedule>>,
}

fn assignments(batch: Batch<'_>, runs: usize, prices: Prices) -> Assignments<'_> {
    Box::new(Sections::new(batch, runs).map(move |section| Ok(Assignment::new(section?, prices))))
}

impl<'a> Survey<'a> {
    /// Both parties come to the same survey.
    pub fn of(batch: Batch<'a>, method: Method, options: &RunOptions) -> Result<Self> {
        let Batch { function, runs, .. } = batch;
        let input_bits = function.widths_of(Owner::Evaluator).sum::<usize>() as u128;
        let round_trip_bytes = options.round_trip_price();
        let mut survey = Self {
            uses_shares: false,
            source: Source::for_total(input_bits * u128::from(runs), options.ot),
            runs_a_chunk: runs_a_chunk(function, runs),
            batch,
            prices: Prices { tariff: method.scheme().tariff(), round_trip_bytes },
            begun: None,
            whole: None,
        };
        // A circuit file has only gates.
        if function.compiler.is_some() && runs > 0 {
            let transfers = survey.go_through(input_bits)?;
            let in_all = transfers.saturating_mul(runs.into()) / survey.runs_a_chunk as u128;
            survey.source = Source::for_total(in_all, options.ot);
        }
        Ok(survey)
    }

    /// Finds whether shares pay, and gives about how many transfers a chunk then takes.
    fn go_through(&mut self, input_bits: u128) -> Result<u128> {
        let chunks = u128::from(self.batch.runs / self.runs_a_chunk as u64);
        let mut totals = Totals::default();
        let mut rest = assignments(self.batch, self.runs_a_chunk, self.prices);
        let mut is_first = true;
        while let Some(assignment) = rest.next().transpose()? {
            totals.add(&assignment, self.prices);
            let is_last = assignment.section.is_last;
            if totals.lead(chunks, self.prices) > if is_last { 0 } else { WELL_AHEAD_BYTES } {
                self.uses_shares = true;
                if is_first && is_last {
                    self.whole = Some(Scheduler::new().schedule(&assignment).into());
                } else if is_first {
                    self.begun = Some(Box::new(once(Ok(assignment)).chain(rest)));
                }
                return Ok(totals.transfers.max(if is_last { 0 } else { input_bits }));
            }
            is_first = false;
        }
        Ok(totals.yaos_transfers)
    }

    /// The assignments of a chunk of so many runs.
    pub(super) fn assignments(&mut self, runs: usize) -> Assignments<'a> {
        let begun = self.begun.take_if(|_| runs == self.runs_a_chunk);
        begun.unwrap_or_else(|| assignments(self.batch, runs, self.prices))
    }

    pub(super) fn schedules(
        &mut self,
        runs: usize,
    ) -> Box<dyn Iterator<Item = Result<Arc<Schedule>>> + Send + 'a> {
        if let Some(whole) = self.whole.clone().filter(|_| runs == self.runs_a_chunk) {
            return Box::new(once(Ok(whole)));
        }
        let mut scheduler = Scheduler::new();
        Box::new(self.assignments(runs).map(move |each| Ok(scheduler.schedule(&each?).into())))
    }
}
