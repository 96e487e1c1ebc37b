//! A function as one flat circuit, and as a file.

use super::{BitOrder, Function};
use crate::circuit::format::{self, CircuitFormat, Interface};
use crate::circuit::{Bit, Circuit, MAX_GATES, Owner};
use crate::values::Type;
use crate::{Error, ErrorKind, Result};
use std::io::{BufWriter, Write};

impl Function {
    /// The inputs that stay wires when it is flattened: all but public values that were given.
    pub(crate) fn open_inputs(&self, group_by_owner: bool) -> Vec<usize> {
        let mut open: Vec<usize> = (0..self.inputs.len())
            .filter(|&index| self.inputs[index].owner != Owner::Public || self.public.is_none())
            .collect();
        if group_by_owner {
            open.sort_by_key(|&index| {
                [Owner::Public, Owner::Garbler, Owner::Evaluator]
                    .iter()
                    .position(|&owner| owner == self.inputs[index].owner)
            });
        }
        open
    }

    /// All its gates, on the wires of the inputs `open` in that order, least significant bit first.
    pub(crate) fn flatten(&self, open: &[usize]) -> Result<Circuit> {
        let mut starts = vec![None; self.inputs.len()];
        let mut wires = 0;
        for &index in open {
            starts[index] = Some(wires);
            wires += self.inputs[index].ty.width();
        }
        let gates = self.program.cost_up_to(MAX_GATES as u64)?.gates();
        let output_wires: usize = self.outputs.iter().map(Type::width).sum();
        if gates + (wires + output_wires) as u64 > MAX_GATES as u64 {
            return Err(Error::circuit(format!(
                "{} has too many gates to write out: the limit is {MAX_GATES}, with its \
                 inputs and outputs",
                self.name
            ))
            .hint("run it as it is"));
        }
        let mut circuit = self.program.flatten(wires, |value, wire| {
            let input = &self.inputs[value];
            let bit =
                if self.bit_order == BitOrder::Msb { input.ty.width() - 1 - wire } else { wire };
            starts[value].map_or_else(
                || self.public.as_ref().is_some_and(|public| public.bit(input.offset + bit)).into(),
                |start| Bit::input(start + bit),
            )
        })?;
        if self.bit_order == BitOrder::Msb {
            self.outputs.iter().map(Type::width).fold(0, |start, width| {
                circuit.outputs[start..start + width].reverse();
                start + width
            });
        }
        if circuit.inputs == 0 {
            return Err(Error::circuit(format!(
                "{} has no input wires to make its constants from",
                self.name
            ))
            .hint("give it an input"));
        }
        Ok(circuit)
    }

    /// Writes it as a circuit file, least significant bit first. A sequential circuit or a program
    /// is unrolled, and public values that were given become constants.
    pub fn write(&self, format: CircuitFormat, out: impl Write) -> Result<()> {
        if let (Some(error), Some(_)) = (&self.lacking, self.clock) {
            return Err(error.clone());
        }
        let open = self
            .open_inputs(matches!(format, CircuitFormat::BristolOld | CircuitFormat::TinyGarble));
        let inputs: Vec<_> = open
            .iter()
            .map(|&index| (self.inputs[index].owner, self.inputs[index].ty.width()))
            .collect();
        if format == CircuitFormat::BristolOld
            && inputs.iter().any(|&(owner, _)| owner == Owner::Public)
        {
            return Err(Error::input("the old Bristol format has no public inputs")
                .hint("give their values with --public, or convert to bristol or tinygarble"));
        }
        let circuit = self.flatten(&open)?;
        let mut out = BufWriter::with_capacity(1 << 16, out);
        let interface = Interface {
            inputs,
            outputs: self.outputs.iter().map(Type::width).collect(),
            input_names: open
                .iter()
                .filter_map(|&index| self.input_names.get(index).cloned())
                .collect(),
            output_names: self.output_names.clone(),
        };
        let written =
            format::write(&circuit, &interface, format, &mut out).and_then(|()| out.flush());
        written.map_err(|error| match error.kind() {
            std::io::ErrorKind::BrokenPipe => Error::closed_pipe(),
            _ => Error::new(ErrorKind::Output, format!("cannot write the circuit: {error}"))
                .hint("check the disk's free space"),
        })
    }
}
