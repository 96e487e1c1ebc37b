//! Runs a program's steps on any kind of wire, and can pause whenever its table is used up.

use super::{Layers, Plan, Program, Span, Step, Steps, Tariff};
use crate::crypto::SecretBuffer;
use std::sync::Arc;
use zeroize::DefaultIsZeroes;

/// A meaning for gates: garbling them, evaluating them garbled, or computing them in the clear.
pub trait Gates {
    type Wire: DefaultIsZeroes;
    const TARIFF: Tariff;

    fn invert(&self, wire: Self::Wire) -> Self::Wire;

    /// Does `layers` on `slots`, which holds `lanes` wires side by side for each slot.
    /// It fills or reads all of `table`, whose size `TARIFF` gives.
    fn run(&mut self, layers: Layers<'_>, slots: &mut [Self::Wire], lanes: usize, table: &mut [u8]);
}

/// How far [`Machine::advance`] got.
pub struct Advance {
    pub table_bytes: usize,
    pub finished: bool,
}

/// A call that has begun.
struct Running {
    plan: Arc<Plan>,
    outputs: [Span; 2],
    next_layer: usize,
    next_op: usize,
}

pub struct Machine<G: Gates> {
    pub gates: G,
    /// As a garbler has it, it may hold the offset.
    zero: zeroize::Zeroizing<G::Wire>,
    lanes: usize,
    store: SecretBuffer<G::Wire>,
    slots: SecretBuffer<G::Wire>,
    steps: Steps,
    running: Option<Running>,
}

/// Spare wires, so that the slots can start on a cache line.
const ALIGNMENT_SLACK: usize = 4;

impl<G: Gates> Machine<G> {
    /// A machine for up to `lanes` runs side by side. `zero` is a wire whose value is 0.
    pub fn new(gates: G, zero: G::Wire, program: &Program, lanes: usize) -> Self {
        let store = SecretBuffer::zeros(program.store * lanes);
        let slots = SecretBuffer::zeros(program.slots * lanes + ALIGNMENT_SLACK);
        Self {
            gates,
            zero: zero.into(),
            lanes,
            store,
            slots,
            steps: Box::new(std::iter::empty()),
            running: None,
        }
    }

    /// Starts a stage. Its inputs are to be put in the store before the first `advance`.
    pub fn start(&mut self, steps: Steps, lanes: usize) {
        (self.steps, self.lanes) = (steps, lanes);
    }

    pub fn wires(&self, span: Span) -> &[G::Wire] {
        &self.store[span.range(self.lanes)]
    }

    pub fn gates_and_wires(&mut self, span: Span) -> (&mut G, &mut [G::Wire]) {
        (&mut self.gates, &mut self.store[span.range(self.lanes)])
    }

    /// Works until the stage is over, or the next layer does not fit in what is left of `table`.
    pub fn advance(&mut self, table: &mut [u8]) -> Advance {
        let Self { gates, lanes, store, .. } = self;
        let (lanes, constants) = (*lanes, [*self.zero, gates.invert(*self.zero)]);
        let misalignment = self.slots.as_ptr().align_offset(64).min(ALIGNMENT_SLACK);
        let slots = &mut self.slots[misalignment..];
        let mut used = 0;
        loop {
            let mut call = match self.running.take() {
                Some(call) => call,
                None => match self.steps.next() {
                    None => return Advance { table_bytes: used, finished: true },
                    Some(Step::Constant { span, bits }) => {
                        for (bit, wires) in
                            store[span.range(lanes)].chunks_exact_mut(lanes).enumerate()
                        {
                            wires.fill(constants[(bits >> bit & 1) as usize]);
                        }
                        continue;
                    }
                    Some(Step::Call { plan, inputs, outputs }) => {
                        slots[..lanes].fill(constants[0]);
                        let mut at = lanes;
                        for wires in inputs
                            .iter()
                            .filter(|span| span.len > 0)
                            .map(|span| &store[span.range(lanes)])
                        {
                            slots[at..at + wires.len()].copy_from_slice(wires);
                            at += wires.len();
                        }
                        Running { plan, outputs, next_layer: 0, next_op: 0 }
                    }
                },
            };

            let (layers, start) = (&call.plan.layers[call.next_layer..], used);
            let (mut fitting, mut ops) = (0, 0);
            for &layer in layers {
                let bytes = G::TARIFF.layer_bytes(layer, lanes);
                if used + bytes > table.len() {
                    break;
                }
                (used, fitting, ops) =
                    (used + bytes, fitting + 1, ops + usize::from(layer.xors + layer.ands));
            }
            if fitting > 0 {
                let segment =
                    Layers { layers: &layers[..fitting], ops: &call.plan.ops[call.next_op..] };
                gates.run(segment, slots, lanes, &mut table[start..used]);
            }
            if fitting < layers.len() {
                (call.next_layer, call.next_op) = (call.next_layer + fitting, call.next_op + ops);
                self.running = Some(call);
                return Advance { table_bytes: used, finished: false };
            }

            let mut outputs = call.plan.outputs.iter();
            for span in call.outputs {
                for (wires, output) in
                    store[span.range(lanes)].chunks_exact_mut(lanes).zip(&mut outputs)
                {
                    for (wire, &result) in wires.iter_mut().zip(&slots[output.node() * lanes..]) {
                        *wire = if output.is_inverted() { gates.invert(result) } else { result };
                    }
                }
            }
        }
    }
}
