//! Runs a program without garbling it: in the clear, to find its depth, or to write out its gates.

use super::machine::{Gates, Machine};
use super::{Bit, Circuit, Graph, Layers, Port, Program, Tariff};
use crate::Result;
use zeroize::DefaultIsZeroes;

impl DefaultIsZeroes for Bit {}

/// Gates that need no table. The default wire is the constant 0.
trait Logic {
    type Wire: DefaultIsZeroes;
    const MAX_CALLS: usize = 64;
    fn not(&self, a: Self::Wire) -> Self::Wire;
    fn xor(&self, a: Self::Wire, b: Self::Wire) -> Self::Wire;
    fn and(&self, a: Self::Wire, b: Self::Wire) -> Self::Wire;

    /// Each wire of the result of an access.
    fn access(&self, _operands: impl Iterator<Item = Self::Wire>) -> Self::Wire {
        unreachable!("a program that is simulated or written out has scans")
    }
}

struct Plain<'a, L>(&'a L);

impl<L: Logic> Gates for Plain<'_, L> {
    type Wire = L::Wire;
    const TARIFF: Tariff = Tariff::FREE;
    const MAX_CALLS: usize = L::MAX_CALLS;

    fn invert(&self, wire: L::Wire) -> L::Wire {
        self.0.not(wire)
    }

    fn run(&mut self, layers: Layers<'_>, slots: &mut [L::Wire], lanes: usize, _: &mut [u8]) {
        for (_, xors, ands) in layers {
            for op in xors {
                let [a, b, out] = op.slots().map(|slot| slot * lanes);
                for lane in 0..lanes {
                    slots[out + lane] = self.0.xor(slots[a + lane], slots[b + lane]);
                }
            }
            for op in ands {
                let [a, b, out] = op.slots().map(|slot| slot * lanes);
                let signed = |wire, side| if op.inverts(side) { self.0.not(wire) } else { wire };
                for lane in 0..lanes {
                    slots[out + lane] =
                        self.0.and(signed(slots[a + lane], 0), signed(slots[b + lane], 1));
                }
            }
        }
    }
}

/// Eight runs, one in each bit.
struct Clear;

impl Logic for Clear {
    type Wire = u8;
    fn not(&self, a: u8) -> u8 {
        !a
    }
    fn xor(&self, a: u8, b: u8) -> u8 {
        a ^ b
    }
    fn and(&self, a: u8, b: u8) -> u8 {
        a & b
    }
}

struct Depth;

impl Logic for Depth {
    type Wire = u64;
    fn not(&self, a: u64) -> u64 {
        a
    }
    fn xor(&self, a: u64, b: u64) -> u64 {
        a.max(b)
    }
    fn and(&self, a: u64, b: u64) -> u64 {
        a.max(b) + 1
    }
    fn access(&self, operands: impl Iterator<Item = u64>) -> u64 {
        operands.max().unwrap_or(0) + 1
    }
}

impl Logic for Graph {
    type Wire = Bit;
    /// Each call's gates stay together, so that few wires of the circuit are live at once.
    const MAX_CALLS: usize = 1;
    fn not(&self, a: Bit) -> Bit {
        !a
    }
    fn xor(&self, a: Bit, b: Bit) -> Bit {
        Graph::xor(self, a, b)
    }
    fn and(&self, a: Bit, b: Bit) -> Bit {
        Graph::and(self, a, b)
    }
}

impl Program {
    fn replay<L: Logic>(
        &self,
        logic: &L,
        mut input: impl FnMut(&Port, &mut [L::Wire]),
        mut output: impl FnMut(&[L::Wire]),
    ) -> Result<()> {
        let mut machine = Machine::new(Plain(logic), L::Wire::default());
        for stage in self.stages() {
            let stage = stage?;
            machine.start(&stage, 1);
            for port in &stage.inputs {
                input(port, machine.gates_and_wires(port.span).1);
            }
            // These gates need no table, so nothing else stops the machine.
            while let Some(call) = machine.advance(&mut []).access {
                let (_, operands, result) = call.in_stage(&stage);
                let wire =
                    logic.access(operands.iter().flat_map(|&span| machine.wires(span)).copied());
                machine.gates_and_wires(result).1.fill(wire);
            }
            for port in &stage.outputs {
                output(machine.wires(port.span));
            }
        }
        Ok(())
    }

    /// Computes eight runs in the clear. A wire is a byte, with a bit for each run.
    pub fn simulate(
        &self,
        input: impl FnMut(&Port, &mut [u8]),
        output: impl FnMut(&[u8]),
    ) -> Result<()> {
        self.replay(&Clear, input, output)
    }

    /// The most ANDs on a path from an input to an output. An access counts as one.
    pub fn and_depth(&self) -> Result<u64> {
        let mut deepest = 0;
        self.replay(
            &Depth,
            |_, wires| wires.fill(0),
            |wires| deepest = wires.iter().copied().fold(deepest, u64::max),
        )?;
        Ok(deepest)
    }

    /// The whole program as one circuit of `inputs` wires. `wire(value, bit)` places each input
    /// bit.
    pub fn flatten(&self, inputs: usize, wire: impl Fn(usize, usize) -> Bit) -> Result<Circuit> {
        let graph = Graph::new(inputs);
        let mut outputs = Vec::new();
        let place = |port: &Port, wires: &mut [Bit]| {
            wires
                .iter_mut()
                .zip(port.first_bit..)
                .for_each(|(slot, bit)| *slot = wire(port.value, bit));
        };
        self.replay(&graph, place, |wires| outputs.extend(wires))?;
        Ok(graph.finish(outputs))
    }
}
