//! A circuit with flip-flops as a program: one plan, called once for each clock cycle.

use super::{
    Bit, Circuit, Cost, Extent, Graph, OutputUse, Plan, Port, Program, Script, Span, Stage, Stages,
};
use std::ops::Range;
use std::sync::Arc;

/// A stage takes as many cycles as fit in this many input and output wires.
pub const STAGE_WIRES: usize = 4096;

/// A clocked circuit.
#[derive(Debug)]
pub struct Sequential {
    /// One cycle, from the initial values, the cycle's inputs and the state, to the next state and
    /// the cycle's output.
    pub cycle: Circuit,
    /// Widths of the input values that are given once. They come first.
    pub initial_widths: Vec<usize>,
    /// Widths, in one cycle, of the input values that have bits for every cycle.
    pub cycle_widths: Vec<usize>,
    /// The first state: constants, or wires of the initial values.
    pub reset: Vec<Bit>,
}

impl Sequential {
    /// The width of one cycle's output.
    pub fn output_width(&self) -> usize {
        self.cycle.outputs.len() - self.reset.len()
    }

    /// The output wires of all the cycles that count are cut into values of `output_widths`.
    pub fn program(
        &self,
        cycles: usize,
        last_cycle_only: bool,
        output_widths: &[usize],
    ) -> Program {
        let initial = Span::new(0, self.initial_widths.iter().sum());
        let state = Span::new(initial.len as usize, self.reset.len());
        let cycle_wires = self.cycle_widths.iter().sum::<usize>() + self.output_width();
        let cycles_per_stage = (STAGE_WIRES / cycle_wires.max(1)).clamp(1, cycles);
        let mut store = state.range(1).end;
        let mut reserve = |width: usize| {
            store += width * cycles_per_stage;
            Span::new(store - width * cycles_per_stage, width)
        };
        let streams = self.cycle_widths.iter().map(|&width| reserve(width)).collect();
        let output = reserve(self.output_width());

        let compile = |circuit| Arc::new(Plan::compile(circuit, OutputUse::Reused));
        let cycle = compile(self.cycle.clone());
        let reset = compile(Graph::new(initial.len as usize).finish(self.reset.clone()));
        let mut digest = blake3::Hasher::new();
        digest.update(&cycle.digest).update(&reset.digest).update(&(cycles as u64).to_le_bytes());
        digest.update(&[last_cycle_only.into()]);
        let mut cost = Cost::default();
        cost.add(&cycle.cost, 1, cycles as u64);
        let extent = Extent { cost, stages: cycles.div_ceil(cycles_per_stage) as u64 };
        let wires = store + cycle.slots;
        let initial_ports = Port::consecutive(&self.initial_widths, 0);
        let script = Clocked {
            cycle,
            reset,
            cycles,
            cycles_per_stage,
            last_cycle_only,
            initial_ports,
            initial,
            state,
            streams,
            output,
            output_values: Port::consecutive(output_widths, 0),
            store,
        };
        Program::new(script, digest.finalize().into(), wires, Some(extent))
    }
}

struct Clocked {
    cycle: Arc<Plan>,
    reset: Arc<Plan>,
    cycles: usize,
    cycles_per_stage: usize,
    last_cycle_only: bool,
    initial_ports: Vec<Port>,
    initial: Span,
    state: Span,
    /// Each input's wires, and the output's, in a stage's first cycle. Later cycles follow them.
    streams: Vec<Span>,
    output: Span,
    /// Where each output value lies among the output bits of a whole run.
    output_values: Vec<Port>,
    store: usize,
}

fn in_cycle(first: Span, cycle: usize) -> Span {
    Span { at: first.at + cycle as u32 * first.len, ..first }
}

impl Clocked {
    /// The ports of some of a run's output bits.
    fn cut_into_values(&self, bits: &Port) -> Vec<Port> {
        let end = bits.first_bit + bits.span.len as usize;
        let first =
            self.output_values.partition_point(|value| value.span.range(1).end <= bits.first_bit);
        let overlapping =
            self.output_values[first..].iter().take_while(|value| (value.span.at as usize) < end);
        let cut = |&Port { value, span, .. }: &Port| {
            let start = bits.first_bit.max(span.at as usize);
            let at = bits.span.at as usize + start - bits.first_bit;
            Port {
                value,
                first_bit: start - span.at as usize,
                span: Span::new(at, end.min(span.range(1).end) - start),
            }
        };
        overlapping.map(cut).collect()
    }

    fn stage(&self, cycles: Range<usize>) -> Stage {
        let is_last = cycles.end == self.cycles;
        let mut stage = Stage { store: self.store, is_last, ..Stage::default() };
        if cycles.start == 0 {
            stage.inputs.clone_from(&self.initial_ports);
            stage.push_call(&self.reset, &[self.initial], &[self.state]);
        }
        let port = |value, first: Span| Port {
            value,
            first_bit: cycles.start * first.len as usize,
            span: Span { len: first.len * cycles.len() as u32, ..first },
        };
        let streams = (self.initial_ports.len()..).zip(&self.streams);
        stage.inputs.extend(streams.map(|(value, &first)| port(value, first)));

        let mut reads = Vec::new();
        for cycle in 0..cycles.len() {
            reads.clear();
            reads.push(self.initial);
            reads.extend(self.streams.iter().map(|&first| in_cycle(first, cycle)));
            reads.push(self.state);
            stage.push_call(&self.cycle, &reads, &[self.state, in_cycle(self.output, cycle)]);
        }

        if !self.last_cycle_only {
            stage.outputs = self.cut_into_values(&port(0, self.output));
        } else if is_last {
            let span = in_cycle(self.output, cycles.len() - 1);
            stage.outputs = self.cut_into_values(&Port { value: 0, first_bit: 0, span });
        }
        stage
    }
}

impl Script for Clocked {
    fn stages(&self) -> Stages<'_> {
        Box::new((0..self.cycles).step_by(self.cycles_per_stage).map(|first| {
            Ok(Arc::new(self.stage(first..self.cycles.min(first + self.cycles_per_stage))))
        }))
    }
}
