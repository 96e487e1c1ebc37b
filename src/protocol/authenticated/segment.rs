//! Cuts a batch into segments, each of which has its own triples and its own checks.
//!
//! The cuts depend only on what is public, and each party finds them for itself. They fall between
//! layers. A wire that is live at a cut keeps its mask, its label and its masked value, so the whole
//! is one garbled circuit. Cutting it so has no published proof.

use super::buckets::{Bucketing, FULL_BATCH};
use crate::Result;
use crate::circuit::machine::{Gates, Machine};
use crate::circuit::{LANES, Layer, Layers, Port, Stage, Tariff};
use crate::function::Role;
use crate::function::schedule::Unit;
use crate::protocol::{Batch, Reveal};
use std::iter::Peekable;

/// The most ANDs whose tables go in one frame.
pub const STRETCH_ANDS: usize = 4096;

const _: () = assert!(Layer::MAX_ANDS * LANES <= STRETCH_ANDS);

/// What bounds a segment, and so the memory of a run.
#[derive(Clone, Copy)]
pub struct Limits {
    pub ands: usize,
    /// No further unit is begun once there are this many input and output bits, or the units'
    /// stages, which are kept for all three passes, weigh this much.
    pub wires: usize,
    pub weight: usize,
}

impl Limits {
    pub const OF_PROTOCOL: Self = Self { ands: FULL_BATCH, wires: 3 * FULL_BATCH, weight: 1 << 21 };

    fn current() -> Self {
        #[cfg(test)]
        if let Some(limits) = TEST_LIMITS.get() {
            return limits;
        }
        Self::OF_PROTOCOL
    }
}

#[cfg(test)]
thread_local! {
    /// Lets a test have many segments in a short run.
    pub static TEST_LIMITS: std::cell::Cell<Option<Limits>> = const { std::cell::Cell::new(None) };
}

/// The size of a segment. Each lane counts, and each pair is the garbler's, then the evaluator's.
#[derive(Clone, Copy, Default)]
pub struct Counts {
    pub ands: usize,
    /// Input bits. The garbler's include its shares of shared outputs.
    pub inputs: [usize; 2],
    /// The output bits that are opened to each.
    pub outputs: [usize; 2],
    pub weight: usize,
}

impl Counts {
    pub fn bucketing(&self) -> Bucketing {
        Bucketing::new(self.ands)
    }

    pub fn all_inputs(&self) -> usize {
        self.inputs.iter().sum()
    }

    /// Three for each triple, then one for each input bit and each AND.
    pub fn shares(&self) -> usize {
        3 * self.bucketing().triples() + self.all_inputs() + self.ands
    }

    /// The e and f of every AND.
    pub fn opened_operands(&self) -> usize {
        self.ands * (self.bucketing().size + 1)
    }

    pub fn wires(&self) -> usize {
        self.all_inputs() + self.outputs.iter().sum::<usize>()
    }

    pub fn add_output(&mut self, reveal: Reveal, bits: usize) {
        for role in [Role::Garbler, Role::Evaluator] {
            if reveal.opens_to(role) {
                self.outputs[role as usize] += bits;
            }
        }
        if reveal == Reveal::Shares {
            self.inputs[Role::Garbler as usize] += bits;
        }
    }

    fn is_full(&self, limits: Limits) -> bool {
        self.ands == limits.ands || self.wires() >= limits.wires || self.weight >= limits.weight
    }
}

/// A unit, or the part of it between two cuts.
pub struct Piece {
    pub unit: Unit,
    /// Whether the unit's inputs go in before it.
    pub starts: bool,
    pub ands: usize,
    /// Whether the unit's outputs come out after it.
    pub ends: bool,
}

impl Piece {
    pub fn outputs(&self) -> &[Port] {
        if self.ends { &self.unit.stage.outputs } else { &[] }
    }
}

/// The pieces whose tables go in one frame.
#[derive(Default)]
pub struct Stretch {
    pub pieces: Vec<Piece>,
    pub ands: usize,
}

#[derive(Default)]
pub struct Segment {
    pub stretches: Vec<Stretch>,
    pub counts: Counts,
    pub is_last: bool,
}

impl Segment {
    pub fn pieces(&self) -> impl Iterator<Item = &Piece> {
        self.stretches.iter().flat_map(|stretch| &stretch.pieces)
    }
}

/// Gates that do nothing but use up a byte of table for each AND.
struct Counting;

impl Gates for Counting {
    type Wire = u8;
    const TARIFF: Tariff = Tariff { and_bits: 8, ..Tariff::FREE };

    fn invert(&self, wire: u8) -> u8 {
        wire
    }

    fn run(&mut self, _: Layers<'_>, _: &mut [u8], _: usize, _: &mut [u8]) {}
}

/// About the words of memory that a stage takes. It is the same on every platform.
fn weight(stage: &Stage) -> usize {
    let lists =
        [stage.groups.len(), stage.constants.len(), stage.inputs.len(), stage.outputs.len()];
    16 + stage.spans.len() + 4 * lists.iter().sum::<usize>()
}

/// The segments of a batch, in order. An error is a fault late in a long program, which both parties
/// meet after the same segment.
pub fn segments(batch: Batch<'_>) -> impl Iterator<Item = Result<Segment>> + Send {
    let Batch { function, runs, .. } = batch;
    let mut cutter = Cutter {
        batch,
        limits: Limits::current(),
        units: function.units(runs).peekable(),
        machine: Machine::new(Counting, 0),
        paused: None,
    };
    std::iter::from_fn(move || {
        if cutter.has_more() { Some(Ok(cutter.cut())) } else { cutter.units.next()?.err().map(Err) }
    })
}

struct Cutter<'a, U: Iterator> {
    batch: Batch<'a>,
    limits: Limits,
    units: Peekable<U>,
    machine: Machine<Counting>,
    /// The unit that the last cut fell in.
    paused: Option<Unit>,
}

impl<U: Iterator<Item = Result<Unit>>> Cutter<'_, U> {
    fn has_more(&mut self) -> bool {
        self.paused.is_some() || self.units.peek().is_some_and(Result::is_ok)
    }

    fn cut(&mut self) -> Segment {
        let mut segment = Segment::default();
        let mut stretch = Stretch::default();
        let mut table = [0; STRETCH_ANDS];
        loop {
            let starts = self.paused.is_none();
            let unit = match self.paused.take() {
                Some(unit) => unit,
                None if segment.counts.is_full(self.limits) => break,
                None => match self.units.next_if(Result::is_ok) {
                    Some(Ok(unit)) => self.start(unit, &mut segment.counts),
                    _ => break,
                },
            };
            let segment_room = self.limits.ands - segment.counts.ands;
            let room = segment_room.min(STRETCH_ANDS - stretch.ands);
            let progress = self.machine.advance(&mut table[..room]);
            let ands = progress.table_bytes;
            segment.counts.ands += ands;
            stretch.ands += ands;
            stretch.pieces.push(Piece {
                unit: unit.clone(),
                starts,
                ands,
                ends: progress.finished,
            });
            if progress.finished {
                for port in &unit.stage.outputs {
                    let bits = port.span.range(unit.lanes).len();
                    segment.counts.add_output(self.batch.reveal[port.value], bits);
                }
                continue;
            }
            self.paused = Some(unit);
            if room == segment_room {
                assert!(segment.counts.ands > 0, "any layer fits in a segment");
                break;
            }
            segment.stretches.push(std::mem::take(&mut stretch));
        }
        segment.stretches.push(stretch);
        segment.is_last = !self.has_more();
        segment
    }

    fn start(&mut self, unit: Unit, counts: &mut Counts) -> Unit {
        let function = self.batch.function;
        // A cheater must not pick a run's later inputs after it has seen an output. Only the cycles
        // of a sequential circuit are separate turns.
        assert!(
            unit.stage.is_last || unit.stage.outputs.is_empty() || function.clock.is_some(),
            "a run's outputs come after all its inputs"
        );
        for role in [Role::Garbler, Role::Evaluator] {
            counts.inputs[role as usize] += function.labels_of(&unit, role.into());
        }
        counts.weight += weight(&unit.stage);
        self.machine.start(&unit.stage, unit.lanes);
        unit
    }
}
