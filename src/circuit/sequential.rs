//! A circuit with flip-flops as a program: one plan, called once for each clock cycle.

use super::{
    Bit, Circuit, Graph, OutputUse, Plan, Port, Program, Script, Span, Stage, Step, Steps,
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
    /// Widths, in one cycle, of the input values that have bits for every cycle. At most three.
    pub cycle_widths: Vec<usize>,
    /// The first state: constants, or wires of the initial values.
    pub reset: Vec<Bit>,
}

impl Sequential {
    /// The width of one cycle's output.
    pub fn output_width(&self) -> usize {
        self.cycle.outputs.len() - self.reset.len()
    }

    pub fn program(&self, cycles: usize, last_cycle_only: bool) -> Program {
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

        let compile = |circuit: &Circuit| Arc::new(Plan::compile(circuit, OutputUse::Reused));
        let cycle = compile(&self.cycle);
        let reset = compile(&Graph::new(initial.len as usize).finish(self.reset.clone()));
        let mut digest = blake3::Hasher::new();
        digest.update(&cycle.digest).update(&reset.digest).update(&(cycles as u64).to_le_bytes());
        digest.update(&[last_cycle_only.into()]);
        let (mut cost, slots) = (super::Cost::default(), cycle.slots);
        cost.add(&cycle.cost, cycles as u64);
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
        };
        Program { script: Box::new(script), store, slots, cost, digest: digest.finalize().into() }
    }
}

#[derive(Clone)]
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
}

fn in_cycle(first: Span, cycle: usize) -> Span {
    Span { at: first.at + cycle as u32 * first.len, ..first }
}

impl Clocked {
    fn cycles_of(&self, stage: usize) -> Range<usize> {
        stage * self.cycles_per_stage..self.cycles.min((stage + 1) * self.cycles_per_stage)
    }

    fn call(&self, cycle: usize) -> Step {
        let mut inputs =
            [self.initial, Span::default(), Span::default(), Span::default(), self.state];
        inputs[1..]
            .iter_mut()
            .zip(&self.streams)
            .for_each(|(span, &first)| *span = in_cycle(first, cycle));
        Step::Call {
            plan: self.cycle.clone(),
            inputs,
            outputs: [self.state, in_cycle(self.output, cycle)],
        }
    }
}

impl Script for Clocked {
    fn stage_count(&self) -> usize {
        self.cycles.div_ceil(self.cycles_per_stage)
    }

    fn stage(&self, index: usize) -> Stage {
        let cycles = self.cycles_of(index);
        let port = |value, first: Span| Port {
            value,
            first_bit: cycles.start * first.len as usize,
            span: Span { len: first.len * cycles.len() as u32, ..first },
        };
        let mut inputs = if index == 0 { self.initial_ports.clone() } else { Vec::new() };
        inputs.extend(
            (self.initial_ports.len()..)
                .zip(&self.streams)
                .map(|(value, &first)| port(value, first)),
        );
        let outputs = match (self.last_cycle_only, cycles.end == self.cycles) {
            (false, _) => vec![port(0, self.output)],
            (true, true) => {
                vec![Port { value: 0, first_bit: 0, span: in_cycle(self.output, cycles.len() - 1) }]
            }
            (true, false) => Vec::new(),
        };
        Stage { inputs, outputs }
    }

    fn steps(&self, index: usize) -> Steps {
        let (script, none) = (self.clone(), Span::default());
        let inputs = [self.initial, none, none, none, none];
        let reset = (index == 0).then(|| Step::Call {
            plan: self.reset.clone(),
            inputs,
            outputs: [self.state, none],
        });
        Box::new(
            reset
                .into_iter()
                .chain((0..self.cycles_of(index).len()).map(move |cycle| script.call(cycle))),
        )
    }
}
