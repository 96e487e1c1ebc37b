//! Runs a program without garbling it: in the clear, to find its depth, or to write out its gates.

use super::machine::{Gates, Machine};
use super::{Bit, Circuit, Graph, Layers, Port, Program, Tariff};
use zeroize::DefaultIsZeroes;

impl DefaultIsZeroes for Bit {}

/// Gates that need no table. The default wire is the constant 0.
trait Logic {
    type Wire: DefaultIsZeroes;
    fn not(&self, a: Self::Wire) -> Self::Wire;
    fn xor(&self, a: Self::Wire, b: Self::Wire) -> Self::Wire;
    fn and(&self, a: Self::Wire, b: Self::Wire) -> Self::Wire;
}

struct Plain<'a, L>(&'a L);

impl<L: Logic> Gates for Plain<'_, L> {
    type Wire = L::Wire;
    const TARIFF: Tariff = Tariff::FREE;

    fn invert(&self, wire: L::Wire) -> L::Wire {
        self.0.not(wire)
    }

    fn run(&mut self, layers: Layers<'_>, slots: &mut [L::Wire], _: usize, _: &mut [u8]) {
        for (_, xors, ands) in layers {
            for [a, b, out] in xors.iter().map(|op| op.slots()) {
                slots[out] = self.0.xor(slots[a], slots[b]);
            }
            for op in ands {
                let [a, b] = [0, 1].map(|side| {
                    let wire = slots[op.slots()[side]];
                    if op.inverts(side) { self.0.not(wire) } else { wire }
                });
                slots[op.slots()[2]] = self.0.and(a, b);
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
}

impl Logic for Graph {
    type Wire = Bit;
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
    ) {
        let mut machine = Machine::new(Plain(logic), L::Wire::default(), self, 1);
        for index in 0..self.script.stage_count() {
            let stage = self.script.stage(index);
            machine.start(self.script.steps(index), 1);
            stage.inputs.iter().for_each(|port| input(port, machine.gates_and_wires(port.span).1));
            while !machine.advance(&mut []).finished {}
            stage.outputs.iter().for_each(|port| output(machine.wires(port.span)));
        }
    }

    /// Computes eight runs in the clear. A wire is a byte, with a bit for each run.
    pub fn simulate(&self, input: impl FnMut(&Port, &mut [u8]), output: impl FnMut(&[u8])) {
        self.replay(&Clear, input, output);
    }

    /// The most ANDs on a path from an input to an output.
    pub fn and_depth(&self) -> u64 {
        let mut deepest = 0;
        self.replay(
            &Depth,
            |_, wires| wires.fill(0),
            |wires| deepest = wires.iter().copied().fold(deepest, u64::max),
        );
        deepest
    }

    /// The whole program as one circuit of `inputs` wires. `wire(value, bit)` places each input
    /// bit.
    pub fn flatten(&self, inputs: usize, wire: impl Fn(usize, usize) -> Bit) -> Circuit {
        let (graph, mut outputs) = (Graph::new(inputs), Vec::new());
        let place = |port: &Port, wires: &mut [Bit]| {
            wires
                .iter_mut()
                .zip(port.first_bit..)
                .for_each(|(slot, bit)| *slot = wire(port.value, bit));
        };
        self.replay(&graph, place, |wires| outputs.extend(wires));
        graph.finish(outputs)
    }
}
