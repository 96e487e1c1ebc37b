//! Computes a function in the clear.

use super::schedule::next_input;
use super::{Function, Input, Lengths, Output, OutputLayout, Role};
use crate::Result;
use crate::bits::Bits;
use crate::circuit::{Owner, Port};
use crate::lang::Rereading;
use std::sync::Arc;

impl Function {
    /// The result in the clear, without any cryptography.
    pub fn simulate(&self, garbler: &Input, evaluator: &Input) -> Result<Output> {
        if self.takes_tables() {
            let lengths = Lengths {
                garbler: self.rows_in(Role::Garbler, garbler.bits.len()),
                evaluator: self.rows_in(Role::Evaluator, evaluator.bits.len()),
            };
            return self.with_lengths(lengths, Rereading::Allowed)?.simulate(garbler, evaluator);
        }
        let mut outputs = Vec::new();
        self.simulate_batch(
            1,
            [garbler, evaluator].map(|input| std::iter::once(Ok(input.clone()))),
            |batch| {
                outputs.extend_from_slice(batch);
                Ok(())
            },
        )?;
        Ok(outputs.remove(0))
    }

    /// The outputs as one who learns them all sees them.
    pub(crate) fn whole_layout(&self) -> OutputLayout {
        OutputLayout {
            types: self.outputs.iter().cloned().map(Some).collect(),
            bit_order: self.bit_order,
        }
    }

    pub(crate) fn simulate_batch(
        &self,
        runs: u64,
        mut inputs: [impl Iterator<Item = Result<Input>>; 2],
        mut deliver: impl FnMut(&[Output]) -> Result<()>,
    ) -> Result<()> {
        self.check_runnable()?;
        let layout = Arc::new(self.whole_layout());
        let public = self.public_wires();
        for first in (0..runs).step_by(8) {
            let lanes = (runs - first).min(8) as usize;
            let mut draw = |role: Role| -> Result<Vec<Bits>> {
                let width = self.widths_of(role.into()).sum();
                (0..lanes)
                    .map(|_| {
                        Ok(self.in_wire_order(
                            role.into(),
                            next_input(&mut inputs[role as usize], role, width)?,
                        ))
                    })
                    .collect()
            };
            let secret = [draw(Role::Garbler)?, draw(Role::Evaluator)?];
            let feed = |port: &Port, wires: &mut [u8]| {
                let owner = self.inputs[port.value].owner;
                let run = |lane: usize| {
                    if owner == Owner::Public { &public } else { &secret[owner as usize][lane] }
                };
                for (wire, bit) in wires.iter_mut().zip(self.first_bit(port)..) {
                    *wire = (0..lanes).map(|lane| u8::from(run(lane).bit(bit)) << lane).sum();
                }
            };
            let mut outputs = vec![Bits::default(); lanes];
            self.program.simulate(feed, |wires| {
                outputs.iter_mut().enumerate().for_each(|(lane, run)| {
                    run.extend(wires.iter().map(|wire| wire >> lane & 1 == 1))
                });
            })?;
            deliver(&outputs.into_iter().map(|bits| layout.output(bits)).collect::<Vec<_>>())?;
        }
        Ok(())
    }
}
