//! Groups units of work into chunks. A chunk has one round of OT and one of outputs, so that small
//! circuits share their messages.

use crate::bits::Bits;
use crate::circuit::{Cost, LANES, Owner, STAGE_WIRES, Stage, Tariff};
use crate::crypto::{Block, SecretBuffer};
use crate::function::Function;
use crate::function::schedule::{SIDE_BY_SIDE_WIRES, Unit};
use crate::garble::{Engine, Method, Scheme};
use crate::net::frame::MAX_PAYLOAD;
use crate::ot::MAX_BATCH;
use crate::protocol::cot::Source;
use crate::protocol::terms::{Key, Setting};
use crate::{Error, Result};

/// A chunk ends once it weighs this much: bytes of table and labels, and a little for each gate.
const CHUNK_WEIGHT: u128 = 384 << 10;

/// How much the evaluator's OT columns run ahead of the tables. It covers a round trip of 40 ms at
/// about 1 Gbit/s, and bounds the labels that either side holds in waiting.
const WINDOW_WEIGHT: u128 = 6 << 20;

/// The constants that decide where one message ends and the next begins.
pub fn layout_constants() -> impl Iterator<Item = usize> {
    let weights = [CHUNK_WEIGHT, WINDOW_WEIGHT].map(|weight| weight as usize);
    [LANES, SIDE_BY_SIDE_WIRES, STAGE_WIRES, MAX_PAYLOAD, MAX_BATCH].into_iter().chain(weights)
}

pub fn layout() -> Setting {
    Setting::list(Key::Layout, layout_constants())
}

#[derive(Default)]
pub struct Chunk {
    pub units: Vec<Unit>,
    pub garbler_labels: usize,
    pub evaluator_labels: usize,
    weight: u128,
}

/// The chunks of a batch. They end early at a fault in a long program, which [`Self::finish`] gives.
pub struct Chunks<'a> {
    function: &'a Function,
    tariff: Tariff,
    units: Box<dyn Iterator<Item = Result<Unit>> + Send + 'a>,
    /// Made ahead, so that the last chunk is known as such.
    next: Option<Chunk>,
    fault: Option<Error>,
    /// How many chunks are under way at once.
    pub window: usize,
}

impl<'a> Chunks<'a> {
    pub fn new(function: &'a Function, method: Method, runs: u64) -> Self {
        let mut chunks = Self {
            function,
            tariff: method.scheme().tariff(),
            units: Box::new(function.units(runs)),
            next: None,
            fault: None,
            window: 0,
        };
        chunks.next = chunks.gather();
        // A long program's first chunk says nothing of the rest.
        let typical = chunks.next.as_ref().filter(|_| function.program.extent.is_some());
        let weight = typical.map_or(0, |chunk| chunk.weight).max(CHUNK_WEIGHT);
        chunks.window = (WINDOW_WEIGHT / weight).max(2) as usize;
        chunks
    }

    pub fn is_over(&self) -> bool {
        self.next.is_none()
    }

    pub fn finish(self) -> Result<()> {
        self.fault.map_or(Ok(()), Err)
    }

    /// What a stage's gates weigh. Where the run's extent is known, all stages count the same.
    fn gate_weight(&self, stage: &Stage) -> u128 {
        let weight = |cost: &Cost| cost.table_bytes(self.tariff, 1) + u128::from(cost.xors) / 8;
        match &self.function.program.extent {
            Some(extent) => weight(&extent.cost) / u128::from(extent.stages),
            None => weight(&stage.cost) + 8 * stage.spans.len() as u128,
        }
    }

    fn gather(&mut self) -> Option<Chunk> {
        let mut chunk = Chunk::default();
        while chunk.weight < CHUNK_WEIGHT && self.fault.is_none() {
            match self.units.next() {
                Some(Ok(unit)) => self.add(&mut chunk, unit),
                Some(Err(fault)) => self.fault = Some(fault),
                None => break,
            }
        }
        Some(chunk).filter(|chunk| !chunk.units.is_empty())
    }

    fn add(&self, chunk: &mut Chunk, unit: Unit) {
        let garbler = self.function.labels_of(&unit, Owner::Garbler);
        let evaluator = self.function.labels_of(&unit, Owner::Evaluator);
        let outputs: usize =
            unit.stage.outputs.iter().map(|port| port.span.len as usize * unit.lanes).sum();
        chunk.weight += (self.gate_weight(&unit.stage) + 64) * unit.lanes as u128
            + (Block::BYTES * (garbler / 4 + evaluator + outputs)) as u128;
        chunk.garbler_labels += garbler;
        chunk.evaluator_labels += evaluator;
        chunk.units.push(unit);
    }
}

impl Iterator for Chunks<'_> {
    type Item = Chunk;

    fn next(&mut self) -> Option<Chunk> {
        let chunk = self.next.take()?;
        self.next = self.gather();
        Some(chunk)
    }
}

/// Counts flights: the columns and then the tables of each window of chunks, and the last results.
pub struct Flights {
    source: Source,
    chunks: usize,
}

impl Flights {
    pub fn new(source: Source) -> Self {
        Self { source, chunks: 0 }
    }

    /// The flights that the next chunk adds. Silent OT's first trees take one of their own.
    pub fn add_chunk(&mut self, window: usize) -> u64 {
        self.chunks += 1;
        match self.chunks - 1 {
            0 => 3 + u64::from(self.source != Source::Iknp),
            before if before.is_multiple_of(window) => 2,
            _ => 0,
        }
    }
}

/// The most runs of a batch that the evaluator can have finished and the garbler not, under any scheme.
pub fn lead(function: &Function, runs: u64) -> u64 {
    let lightest = Method::new(Scheme::ThreeHalves, None).expect("it needs no cipher");
    let chunks = Chunks::new(function, lightest, runs);
    // Another scheme cuts its chunks elsewhere.
    let under_way = chunks.window + 2;
    let units = chunks.take(under_way).flat_map(|chunk| chunk.units);
    units.filter(|unit| unit.stage.is_last).map(|unit| unit.lanes as u64).sum::<u64>()
        + LANES as u64
}

/// Starts units on an engine, and puts their input labels in place.
pub struct Loader<'a> {
    function: &'a Function,
    public: Bits,
    /// This party's label for a public 0 and for a public 1.
    constants: zeroize::Zeroizing<[Block; 2]>,
}

impl<'a> Loader<'a> {
    /// The evaluator has no `delta`, and passes zero.
    pub fn new(function: &'a Function, zero_wire: Block, delta: Block) -> Self {
        Self {
            function,
            public: function.public_wires(),
            constants: [zero_wire, zero_wire ^ delta].into(),
        }
    }

    /// Takes labels off the front of `labels`: the garbler's, and the evaluator's.
    pub fn start(&self, engine: &mut dyn Engine, unit: &Unit, labels: &mut [&[Block]; 2]) {
        engine.start(&unit.stage, unit.lanes);
        for port in &unit.stage.inputs {
            let count = port.span.len as usize * unit.lanes;
            match self.function.inputs[port.value].owner {
                Owner::Public => {
                    let first = self.function.first_bit(port);
                    let mut known = SecretBuffer::with_capacity(count);
                    known.extend((0..count).map(|label| {
                        self.constants[usize::from(self.public.bit(first + label / unit.lanes))]
                    }));
                    engine.load(port.span, &known);
                }
                owner => engine.load(
                    port.span,
                    labels[owner as usize]
                        .split_off(..count)
                        .expect("the chunk counted its labels"),
                ),
            }
        }
    }
}
