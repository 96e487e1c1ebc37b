//! Follows a run's stages gate by gate, and cuts them into sections.
//!
//! Within a section, each AND is at its true depth, whichever stage or call it is of. Where a few
//! runs leave room in a word, calls of one plan whose operands are ready together share it.

use super::levels::{Gate, Graph, Origin, Section, Wire};
use crate::Result;
use crate::bits::Bits;
use crate::circuit::{Bit, Group, Layers, Owner, Span, Stage, Stages};
use crate::function::Function;
use std::sync::Arc;

/// A section ends once it weighs this much, which bounds the memory that it takes.
pub const SECTION_WEIGHT: usize = 1 << 20;

/// A call that is still to be traced.
#[derive(Clone, Copy)]
struct Call {
    /// A hash of the depths of its operands.
    readiness: u64,
    first_span: usize,
}

/// The sections of one run. After an error, which is a fault in a long program, none follows.
pub struct Sections<'a> {
    function: &'a Function,
    public: Bits,
    /// How many calls fit in a word.
    abreast: usize,
    pub weight_limit: usize,
    stages: Stages<'a>,
    stage: Arc<Stage>,
    next_group: usize,
    next_span: usize,
    /// What is left of the group before `next_group`, to be taken from the end.
    calls: Vec<Call>,
    /// Where the value of each wire of the store is now.
    store: Vec<Wire>,
    graph: Graph,
    /// The gate in each slot of the plan in hand.
    slots: Vec<Bit>,
    is_over: bool,
}

fn constant(value: bool) -> Wire {
    Wire { origin: Origin::Zero, index: 0, is_inverted: value }
}

impl<'a> Sections<'a> {
    /// For so many runs side by side.
    pub fn new(function: &'a Function, runs: usize) -> Self {
        Self {
            function,
            public: function.public_wires(),
            abreast: (64 / runs).max(1),
            weight_limit: SECTION_WEIGHT,
            stages: function.program.stages(),
            stage: Arc::default(),
            next_group: 0,
            next_span: 0,
            calls: Vec::new(),
            store: Vec::new(),
            graph: Graph::default(),
            slots: Vec::new(),
            is_over: false,
        }
    }

    pub fn is_over(&self) -> bool {
        self.is_over
    }

    fn open_stage(&mut self, stage: Arc<Stage>) {
        self.store.resize(self.store.len().max(stage.store), constant(false));
        for public in &stage.constants {
            for (bit, wire) in self.store[public.span.range(1)].iter_mut().enumerate() {
                *wire = constant(public.bits >> bit & 1 == 1);
            }
        }
        for port in &stage.inputs {
            let wires = self.store[port.span.range(1)].iter_mut();
            for (wire, index) in wires.zip(self.function.first_bit(port)..) {
                *wire = match self.function.inputs[port.value].owner {
                    Owner::Public => constant(self.public.get(index, 1) == 1),
                    owner => Wire { origin: Origin::Input(owner), index, is_inverted: false },
                };
            }
        }
        self.stage = stage;
        self.next_group = 0;
        self.next_span = 0;
    }

    fn open_group(&mut self) {
        let group = &self.stage.groups[self.next_group];
        self.next_group += 1;
        for _ in 0..group.calls {
            let reads = &self.stage.spans[self.next_span..][..group.reads];
            let operands = reads.iter().flat_map(|span| &self.store[span.range(1)]);
            let mix = |hash: u64, &wire| {
                (hash.rotate_left(5) ^ u64::from(self.graph.depth_of(wire)))
                    .wrapping_mul(0x9e37_79b9_7f4a_7c15)
            };
            let can_share = self.abreast > 1 && group.calls > 1;
            let readiness = if can_share { operands.fold(0, mix) } else { 0 };
            self.calls.push(Call { readiness, first_span: self.next_span });
            self.next_span += group.reads + group.writes;
        }
        self.calls.reverse();
        self.calls.sort_by_key(|call| call.readiness);
    }

    /// A gate that has these wires of the store side by side.
    fn gather(&mut self, places: impl Iterator<Item = usize>) -> Bit {
        let first = self.graph.gathered.len();
        self.graph.gathered.extend(places.map(|at| self.store[at]));
        let wires = &self.graph.gathered[first..];
        let Wire { index, is_inverted, .. } = wires[0];
        let is_in_place = |(wire, call): (&Wire, u8)| {
            (wire.origin, wire.index, wire.is_inverted)
                == (Origin::Gate { call }, index, is_inverted)
        };
        if wires.iter().zip(0..).all(is_in_place) {
            self.graph.gathered.truncate(first);
            return Bit::new(index, is_inverted);
        }
        let depth = wires.iter().map(|&wire| self.graph.depth_of(wire)).fold(0, u32::max);
        let gate = Gate::Gather { first: first as u32, calls: wires.len() as u8 };
        Bit::new(self.graph.push(gate, depth), false)
    }

    /// Fills the first slots of a plan from the spans that each call reads.
    fn read_operands(&mut self, group: &Group, spans: &[&[Span]]) {
        self.slots.clear();
        self.slots.push(Bit::FALSE);
        for read in 0..group.reads {
            for bit in 0..spans[0][read].len as usize {
                let operand = self.gather(spans.iter().map(|spans| spans[read].at as usize + bit));
                self.slots.push(operand);
            }
        }
        self.slots.resize(group.plan.slots, Bit::FALSE);
    }

    fn trace_gates(&mut self, group: &Group, calls: u8) {
        let Self { graph, slots, .. } = self;
        let deeper =
            |graph: &Graph, [a, b]: [Bit; 2]| graph.depths[a.node()].max(graph.depths[b.node()]);
        for (_, xors, ands) in (Layers { layers: &group.plan.layers, ops: &group.plan.ops }) {
            for op in xors {
                let [a, b, out] = op.slots();
                let operands = [slots[a], slots[b]];
                let gate = graph.push(Gate::Xor(operands), deeper(graph, operands));
                slots[out] = Bit::new(gate, slots[a].is_inverted() ^ slots[b].is_inverted());
            }
            for op in ands {
                let [a, b, out] = op.slots();
                let operands =
                    [slots[a].invert_if(op.inverts(0)), slots[b].invert_if(op.inverts(1))];
                let gate = graph.push(Gate::And { operands, calls }, deeper(graph, operands) + 1);
                slots[out] = Bit::new(gate, false);
            }
        }
        graph.xors += group.plan.cost.xors * u64::from(calls);
    }

    /// Traces the next calls that can share their words.
    fn trace_calls(&mut self, readiness: u64) {
        let stage = self.stage.clone();
        let group = &stage.groups[self.next_group - 1];
        let mut spans = Vec::new();
        while spans.len() < self.abreast
            && let Some(call) = self.calls.pop_if(|call| call.readiness == readiness)
        {
            spans.push(&stage.spans[call.first_span..][..group.reads + group.writes]);
        }
        self.read_operands(group, &spans);
        self.trace_gates(group, spans.len() as u8);
        for (spans, call) in spans.iter().zip(0..) {
            let places = spans[group.reads..].iter().flat_map(|span| span.range(1));
            for (at, output) in places.zip(&group.plan.outputs) {
                let bit = self.slots[output.node()].invert_if(output.is_inverted());
                self.store[at] = Wire {
                    origin: Origin::Gate { call },
                    index: bit.node(),
                    is_inverted: bit.is_inverted(),
                };
            }
        }
    }

    /// Any wire of the store may be read later, so each that a gate holds is saved.
    fn save_store(&mut self) {
        for (at, wire) in self.store.iter_mut().enumerate() {
            if let Origin::Gate { .. } = wire.origin {
                self.graph.saved.push((at, *wire));
                *wire = Wire { origin: Origin::Stored, index: at, is_inverted: false };
            }
        }
    }

    fn trace_section(&mut self) -> Result<Section> {
        // Gate 0 is the constant, as in a plan.
        self.graph.push(Gate::Gather { first: 0, calls: 0 }, 0);
        while !self.is_over {
            if let Some(call) = self.calls.last() {
                if self.graph.weight() > self.weight_limit {
                    self.save_store();
                    break;
                }
                self.trace_calls(call.readiness);
            } else if self.next_group < self.stage.groups.len() {
                self.open_group();
            } else {
                for port in &self.stage.outputs {
                    self.graph.outputs.extend_from_slice(&self.store[port.span.range(1)]);
                }
                match if self.stage.is_last { None } else { self.stages.next() } {
                    Some(stage) => self.open_stage(stage?),
                    None => self.is_over = true,
                }
            }
        }
        Ok(std::mem::take(&mut self.graph).into_section())
    }
}

impl Iterator for Sections<'_> {
    type Item = Result<Section>;

    fn next(&mut self) -> Option<Result<Section>> {
        (!self.is_over).then(|| self.trace_section().inspect_err(|_| self.is_over = true))
    }
}
