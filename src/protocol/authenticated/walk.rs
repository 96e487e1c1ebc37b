//! Takes a pass through a segment. Its machine lasts for the whole batch, and holds the live wires.

use super::pass::{Layered, Pass};
use super::segment::{STRETCH_ANDS, Segment, Stretch};
use crate::bits::Bits;
use crate::circuit::Owner;
use crate::circuit::machine::{Gates, Machine};
use crate::crypto::{Backend, SecretBuffer};
use crate::function::Role;
use crate::function::schedule::Unit;
use crate::protocol::Batch;
use crate::protocol::Reveal;

pub struct Walker<'a, P: Pass> {
    batch: Batch<'a>,
    public: Bits,
    machine: Machine<Layered<P>>,
}

impl<'a, P: Pass> Walker<'a, P> {
    /// `one` is the wire of the constant 1.
    pub fn new(batch: Batch<'a>, backend: Backend, one: P::Wire) -> Self {
        let machine = Machine::new(Layered::new(backend, one), P::Wire::default());
        Self { batch, public: batch.function.public_wires(), machine }
    }

    pub fn gates(&mut self) -> &mut Layered<P> {
        &mut self.machine.gates
    }

    /// Does all of a pass that keeps nothing in its table.
    pub fn walk_segment(&mut self, pass: P, segment: &Segment) -> P {
        const { assert!(P::AND_BYTES == 1) };
        self.gates().begin(pass);
        for stretch in &segment.stretches {
            self.walk(stretch, &mut [0; STRETCH_ANDS]);
        }
        self.gates().end()
    }

    /// Fills or reads the front of `table`.
    pub fn walk(&mut self, stretch: &Stretch, mut table: &mut [u8]) {
        for piece in &stretch.pieces {
            if piece.starts {
                self.start(&piece.unit);
            }
            let rows;
            (rows, table) = table.split_at_mut(piece.ands * P::AND_BYTES);
            let progress = self.machine.advance(rows);
            assert!(
                progress.table_bytes == rows.len() && progress.finished == piece.ends,
                "every pass pauses where the segment was cut"
            );
            if piece.ends {
                self.end(&piece.unit);
            }
        }
    }

    fn start(&mut self, unit: &Unit) {
        let function = self.batch.function;
        self.machine.start(&unit.stage, unit.lanes);
        for port in &unit.stage.inputs {
            let (gates, wires) = self.machine.gates_and_wires(port.span);
            match function.inputs[port.value].owner {
                Owner::Garbler => gates.pass().input(Role::Garbler, wires),
                Owner::Evaluator => gates.pass().input(Role::Evaluator, wires),
                Owner::Public => {
                    let zero = P::Wire::default();
                    for (lanes, bit) in wires.chunks_mut(unit.lanes).zip(function.first_bit(port)..)
                    {
                        lanes.fill(if self.public.bit(bit) { gates.invert(zero) } else { zero });
                    }
                }
            }
        }
    }

    fn end(&mut self, unit: &Unit) {
        for port in &unit.stage.outputs {
            let (gates, wires) = self.machine.gates_and_wires(port.span);
            let reveal = self.batch.reveal[port.value];
            if reveal == Reveal::Shares {
                // The garbler's share is one more input, and the evaluator's is the sum.
                let mut sums = SecretBuffer::zeros(wires.len());
                gates.pass().input(Role::Garbler, &mut sums);
                for (sum, &wire) in sums.iter_mut().zip(&*wires) {
                    *sum = *sum ^ wire;
                }
                gates.pass().output(reveal, &sums);
            } else {
                gates.pass().output(reveal, wires);
            }
        }
    }
}
