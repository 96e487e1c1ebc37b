//! Groups units of work into chunks. A chunk has one round of OT and one of outputs, so that small
//! circuits share their messages.

use crate::bits::Bits;
use crate::circuit::{LANES, Owner, STAGE_WIRES};
use crate::crypto::{Block, SecretBuffer};
use crate::function::Function;
use crate::function::schedule::{SIDE_BY_SIDE_WIRES, Unit};
use crate::garble::{Engine, Method};
use crate::net::frame::MAX_PAYLOAD;
use crate::ot::MAX_BATCH;
use crate::protocol::terms::{Key, Setting};

/// A chunk ends once it weighs this much: bytes of table and labels, and a little for each gate.
const CHUNK_WEIGHT: u128 = 384 << 10;

/// How much the evaluator's OT columns run ahead of the tables. It covers a round trip of 40 ms at
/// about 1 Gbit/s, and bounds the labels that either side holds in waiting.
const WINDOW_WEIGHT: u128 = 6 << 20;

/// The constants that decide where one message ends and the next begins.
pub fn layout() -> Setting {
    let weights = [CHUNK_WEIGHT, WINDOW_WEIGHT].map(|weight| weight as usize);
    let sizes = [LANES, SIDE_BY_SIDE_WIRES, STAGE_WIRES, MAX_PAYLOAD, MAX_BATCH];
    Setting::list(Key::Layout, sizes.into_iter().chain(weights))
}

#[derive(Default)]
pub struct Chunk {
    pub units: Vec<Unit>,
    pub garbler_labels: usize,
    pub evaluator_labels: usize,
    weight: u128,
}

impl Chunk {
    /// How many chunks like this one are under way at once.
    pub fn window(&self) -> usize {
        (WINDOW_WEIGHT / self.weight.max(CHUNK_WEIGHT)).max(2) as usize
    }
}

pub fn chunks(
    function: &Function,
    method: Method,
    runs: u64,
) -> impl Iterator<Item = Chunk> + Send {
    let (program, mut units) = (&function.program, function.units(runs));
    let stage_weight = (program.cost.table_bytes(method.scheme().tariff(), 1)
        + u128::from(program.cost.xors) / 8)
        / program.script.stage_count() as u128;
    std::iter::from_fn(move || {
        let mut chunk = Chunk::default();
        while chunk.weight < CHUNK_WEIGHT
            && let Some(unit) = units.next()
        {
            let [garbler, evaluator] =
                [Owner::Garbler, Owner::Evaluator].map(|owner| function.labels_of(&unit, owner));
            let outputs: usize =
                unit.stage.outputs.iter().map(|port| port.span.len as usize * unit.lanes).sum();
            chunk.weight += (stage_weight + 64) * unit.lanes as u128
                + (Block::BYTES * (garbler / 4 + evaluator + outputs)) as u128;
            chunk.garbler_labels += garbler;
            chunk.evaluator_labels += evaluator;
            chunk.units.push(unit);
        }
        Some(chunk).filter(|chunk| !chunk.units.is_empty())
    })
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
        engine.start(self.function.program.script.steps(unit.index), unit.lanes);
        for port in &unit.stage.inputs {
            let count = port.span.len as usize * unit.lanes;
            match self.function.inputs[port.value].owner {
                Owner::Public => {
                    let (first, mut known) =
                        (self.function.first_bit(port), SecretBuffer::with_capacity(count));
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
