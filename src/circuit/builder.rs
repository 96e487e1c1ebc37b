//! Circuits of XOR and AND gates, and the graph that builds them. Inversions and constants fold
//! away.

use bytemuck::{Pod, Zeroable};
use std::cell::RefCell;
use std::ops::Not;

/// The most gates that one circuit may hold.
pub const MAX_GATES: usize = 500_000_000;

/// A wire of a circuit under construction, or a constant. `!bit` is its inverse, at no cost.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Bit(u32);

impl Bit {
    /// The constant 0.
    pub const FALSE: Self = Self(0);
    /// The constant 1.
    pub const TRUE: Self = Self(1);

    /// Node 0 is the constant, the inputs follow from 1, then the gates.
    #[inline]
    pub(crate) fn new(node: usize, inverted: bool) -> Self {
        Self((node as u32) << 1 | u32::from(inverted))
    }

    #[inline]
    pub(crate) fn input(index: usize) -> Self {
        Self::new(1 + index, false)
    }

    #[inline]
    pub(crate) fn node(self) -> usize {
        (self.0 >> 1) as usize
    }

    #[inline]
    pub(crate) fn is_inverted(self) -> bool {
        self.0 & 1 == 1
    }

    #[inline]
    pub(crate) fn invert_if(self, invert: bool) -> Self {
        Self(self.0 ^ u32::from(invert))
    }

    /// The value, if it is a constant.
    pub(crate) fn known(self) -> Option<bool> {
        (self.node() == 0).then_some(self.is_inverted())
    }
}

impl From<bool> for Bit {
    fn from(value: bool) -> Self {
        Self(value.into())
    }
}

impl Not for Bit {
    type Output = Self;
    #[inline]
    fn not(self) -> Self {
        self.invert_if(true)
    }
}

/// An XOR or an AND of two earlier nodes. Only an AND's operands can be inverted.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub struct Gate(u32, u32);

impl Gate {
    const AND: u32 = 1 << 31;

    #[inline]
    pub fn is_and(self) -> bool {
        self.0 & Self::AND != 0
    }

    #[inline]
    pub fn operands(self) -> [Bit; 2] {
        [Bit(self.0 & !Self::AND), Bit(self.1)]
    }
}

/// Gates in an order of evaluation.
#[derive(Clone, Debug)]
pub struct Circuit {
    pub inputs: usize,
    pub gates: Vec<Gate>,
    pub outputs: Vec<Bit>,
}

impl Circuit {
    /// Builds this circuit anew in `graph`, on the given inputs. On constants, that evaluates it.
    pub fn apply(&self, graph: &Graph, inputs: &[Bit]) -> Vec<Bit> {
        assert_eq!(inputs.len(), self.inputs);
        let mut nodes = [&[Bit::FALSE], inputs].concat();
        let image = |nodes: &[Bit], bit: Bit| nodes[bit.node()].invert_if(bit.is_inverted());
        for gate in &self.gates {
            let [a, b] = gate.operands().map(|bit| image(&nodes, bit));
            nodes.push(if gate.is_and() { graph.and(a, b) } else { graph.xor(a, b) });
        }
        self.outputs.iter().map(|&bit| image(&nodes, bit)).collect()
    }

    /// Whether it is the XOR of the two halves of its inputs, and nothing more.
    pub fn is_bitwise_xor(&self) -> bool {
        let width = self.outputs.len();
        let is_bit = |(bit, gate): (usize, &Gate)| {
            !gate.is_and()
                && gate.operands() == [Bit::input(bit), Bit::input(width + bit)]
                && self.outputs[bit] == Bit::input(self.inputs + bit)
        };
        (self.inputs, self.gates.len()) == (2 * width, width)
            && self.gates.iter().enumerate().all(is_bit)
    }

    /// Drops the inputs from `inputs` on, which no gate or output may read.
    pub fn truncate_inputs(&mut self, inputs: usize) {
        let last = Bit::new(self.inputs, true).0;
        let gap = Bit::new(self.inputs - inputs, false).0;
        let shift = |bit: Bit| if bit.0 > last { bit.0 - gap } else { bit.0 };
        for gate in &mut self.gates {
            let [a, b] = gate.operands().map(shift);
            *gate = Gate(a | gate.0 & Gate::AND, b);
        }
        self.outputs.iter_mut().for_each(|bit| bit.0 = shift(*bit));
        self.inputs = inputs;
    }
}

/// A circuit under construction. Its methods share it, so that calls can nest.
#[derive(Debug)]
pub struct Graph {
    inputs: usize,
    gates: RefCell<Vec<Gate>>,
}

impl Graph {
    pub fn new(inputs: usize) -> Self {
        Self { inputs, gates: RefCell::default() }
    }

    pub fn inputs(&self) -> Vec<Bit> {
        (0..self.inputs).map(Bit::input).collect()
    }

    pub fn gate_count(&self) -> usize {
        self.gates.borrow().len()
    }

    pub fn finish(self, outputs: Vec<Bit>) -> Circuit {
        Circuit { inputs: self.inputs, gates: self.gates.into_inner(), outputs }
    }

    #[inline(always)]
    fn push(&self, gate: Gate) -> Bit {
        let mut gates = self.gates.borrow_mut();
        gates.push(gate);
        let node = self.inputs + gates.len();
        assert!(node < 1 << 30, "a circuit cannot have 2^30 wires");
        Bit::new(node, false)
    }

    #[inline(always)]
    pub fn xor(&self, a: Bit, b: Bit) -> Bit {
        // With a constant or the same node on both sides, the XOR of the encodings is the answer.
        if a.node() == 0 || b.node() == 0 || a.node() == b.node() {
            return Bit(a.0 ^ b.0);
        }
        self.push(Gate(a.0 & !1, b.0 & !1)).invert_if(a.is_inverted() != b.is_inverted())
    }

    #[inline]
    pub fn and(&self, a: Bit, b: Bit) -> Bit {
        if a == Bit::FALSE || b == Bit::FALSE || a == !b {
            Bit::FALSE
        } else if a == Bit::TRUE || a == b {
            b
        } else if b == Bit::TRUE {
            a
        } else {
            self.push(Gate(a.0 | Gate::AND, b.0))
        }
    }

    pub fn or(&self, a: Bit, b: Bit) -> Bit {
        !self.and(!a, !b)
    }

    /// `then` if `condition`, else `otherwise`, in one AND.
    pub fn choose(&self, condition: Bit, then: Bit, otherwise: Bit) -> Bit {
        match (condition.known(), then.known()) {
            (Some(known), _) => {
                if known {
                    then
                } else {
                    otherwise
                }
            }
            (_, Some(true)) => self.or(condition, otherwise),
            (_, Some(false)) => self.and(!condition, otherwise),
            _ => self.xor(otherwise, self.and(condition, self.xor(then, otherwise))),
        }
    }

    /// Any gate of two inputs: its output for (a, b) is bit `2a + b` of `table`.
    pub fn truth_table(&self, table: u8, a: Bit, b: Bit) -> Bit {
        let table = table & 0xf;
        if table.count_ones() % 2 == 1 {
            let mostly_true = table.count_ones() == 3;
            let odd_row = (if mostly_true { !table } else { table }).trailing_zeros();
            return self
                .and(a.invert_if(odd_row & 2 == 0), b.invert_if(odd_row & 1 == 0))
                .invert_if(mostly_true);
        }
        let if_it_matters =
            |row: u8, bit| if (table ^ table >> row) & 1 == 1 { bit } else { Bit::FALSE };
        self.xor(if_it_matters(2, a), if_it_matters(1, b)).invert_if(table & 1 == 1)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_truth_table_computes_its_rows() {
        for table in 0..16 {
            let graph = Graph::new(2);
            let output = graph.truth_table(table, Bit::input(0), Bit::input(1));
            let circuit = graph.finish(vec![output]);
            for row in 0..4 {
                let result =
                    circuit.apply(&Graph::new(0), &[(row >= 2).into(), (row % 2 == 1).into()]);
                assert_eq!(result[0].known(), Some(table >> row & 1 == 1));
            }
        }
    }
}
