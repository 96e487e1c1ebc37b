//! What the two SCD formats share: gates given by truth table, each writing the next wire.

use super::reading::unwritten;
use crate::circuit::{Bit, Graph};
use crate::{Error, Result};

pub struct Netlist {
    pub graph: Graph,
    inputs: usize,
    first_gate: usize,
    gates: Vec<Bit>,
}

impl Netlist {
    pub fn new(inputs: usize, first_gate: usize) -> Self {
        Self { graph: Graph::new(inputs), inputs, first_gate, gates: Vec::new() }
    }

    /// TinyGarble numbers the constants -2 and -3; JustGarble has no negative numbers.
    pub fn wire(&self, wire: i32) -> Result<Bit> {
        let bit = match usize::try_from(wire) {
            Ok(wire) if wire < self.inputs => Some(Bit::input(wire)),
            Ok(wire) => {
                wire.checked_sub(self.first_gate).and_then(|gate| self.gates.get(gate).copied())
            }
            Err(_) => matches!(wire, -2 | -3).then_some(Bit::from(wire == -3)),
        };
        bit.ok_or_else(|| unwritten(wire))
    }

    pub fn wires(&self, wires: &[i32]) -> Result<Vec<Bit>> {
        wires.iter().map(|&wire| self.wire(wire)).collect()
    }

    /// Adds a gate. An operand that its table ignores may name any wire.
    pub fn push(&mut self, table: i32, a: i32, b: i32) -> Result<()> {
        let place = |error: Error| error.at(format_args!("gate {}", self.gates.len()));
        let Ok(table @ 0..16) = u8::try_from(table) else {
            return Err(place(
                Error::circuit(format!("its type is {table}"))
                    .hint("a type is a truth table, from 0 to 15"),
            ));
        };
        let operand = |wire, matters: u8| {
            if matters != 0 { self.wire(wire).map_err(place) } else { Ok(Bit::FALSE) }
        };
        let (a, b) = (
            operand(a, (table ^ table >> 2) & 0b0011)?,
            operand(b, (table ^ table >> 1) & 0b0101)?,
        );
        self.gates.push(self.graph.truth_table(table, a, b));
        Ok(())
    }
}
