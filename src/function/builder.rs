//! Builds a function gate by gate, for those who generate circuits in code.

use super::{Function, FunctionOptions, Role};
use crate::circuit::format::MAX_PORT_WIRES;
use crate::circuit::{Bit, Graph, Owner, gadgets};
use crate::values::Type;
use crate::{Error, Result};
use std::cell::{Cell, RefCell};

/// A circuit under construction. Constants and inversions cost nothing, and unused gates are
/// dropped.
///
/// A word is a slice of bits, least significant first, and is unsigned. Arithmetic wraps. A [`Bit`]
/// has meaning only in the builder that made it.
///
/// # Panics
///
/// The methods on two words panic if their widths differ. A circuit may have 2^28 input wires and
/// 500 million gates.
#[derive(Debug)]
pub struct Builder {
    /// It has room for the most inputs, so that one can be added at any time.
    graph: Graph,
    inputs: RefCell<Vec<(Owner, Type)>>,
    input_wires: Cell<usize>,
}

impl Default for Builder {
    fn default() -> Self {
        Self::new()
    }
}

impl Builder {
    /// An empty circuit.
    pub fn new() -> Self {
        Self {
            graph: Graph::new(MAX_PORT_WIRES),
            inputs: RefCell::default(),
            input_wires: Cell::new(0),
        }
    }

    /// Adds a value of `width` bits to those that a party gives.
    pub fn input(&self, role: Role, width: usize) -> Vec<Bit> {
        let start = self.input_wires.get();
        assert!(width <= MAX_PORT_WIRES - start, "a circuit may have 2^28 input wires");
        self.input_wires.set(start + width);
        self.inputs.borrow_mut().extend((width > 0).then_some((role.into(), Type::Raw(width))));
        (start..start + width).map(Bit::input).collect()
    }

    /// The low `width` bits of `value`.
    pub fn constant(&self, value: u128, width: usize) -> Vec<Bit> {
        gadgets::constant(value, width)
    }

    /// Free under most schemes.
    pub fn xor(&self, a: Bit, b: Bit) -> Bit {
        self.graph.xor(a, b)
    }

    /// One AND.
    pub fn and(&self, a: Bit, b: Bit) -> Bit {
        self.graph.and(a, b)
    }

    /// One AND.
    pub fn or(&self, a: Bit, b: Bit) -> Bit {
        self.graph.or(a, b)
    }

    /// `then` if `condition`, else `otherwise`: n ANDs.
    pub fn select(&self, condition: Bit, then: &[Bit], otherwise: &[Bit]) -> Vec<Bit> {
        self.graph.select(condition, then, otherwise)
    }

    /// n - 1 ANDs.
    pub fn equal(&self, a: &[Bit], b: &[Bit]) -> Bit {
        self.graph.equal(a, b)
    }

    /// n ANDs.
    pub fn less_than(&self, a: &[Bit], b: &[Bit]) -> Bit {
        self.graph.less_than(a, b, false)
    }

    /// n - 1 ANDs.
    pub fn add(&self, a: &[Bit], b: &[Bit]) -> Vec<Bit> {
        self.graph.add(a, b)
    }

    /// n - 1 ANDs.
    pub fn subtract(&self, a: &[Bit], b: &[Bit]) -> Vec<Bit> {
        self.graph.subtract(a, b)
    }

    /// n^2 - n + 1 ANDs.
    pub fn multiply(&self, a: &[Bit], b: &[Bit]) -> Vec<Bit> {
        self.graph.multiply(a, b)
    }

    /// The number of set bits, in a word just wide enough: fewer than n ANDs.
    pub fn count_ones(&self, a: &[Bit]) -> Vec<Bit> {
        self.graph.count_ones(a)
    }

    /// The function whose output values are these words.
    pub fn build(self, outputs: impl IntoIterator<Item = impl AsRef<[Bit]>>) -> Result<Function> {
        let words: Vec<Vec<Bit>> = outputs.into_iter().map(|word| word.as_ref().to_vec()).collect();
        let inputs = self.input_wires.get();
        let mut circuit = self.graph.finish(words.concat());
        let exists = |bit: &Bit, gates: usize| {
            bit.node() <= inputs
                || (MAX_PORT_WIRES + 1..=MAX_PORT_WIRES + gates).contains(&bit.node())
        };
        let gates_are_sound = circuit
            .gates
            .iter()
            .enumerate()
            .all(|(index, gate)| gate.operands().iter().all(|bit| exists(bit, index)));
        if words.is_empty() || words.iter().any(Vec::is_empty) {
            return Err(Error::circuit("the circuit has no outputs, or an empty one")
                .hint("give `build` at least one word, and each word a bit"));
        } else if !gates_are_sound
            || !circuit.outputs.iter().all(|bit| exists(bit, circuit.gates.len()))
        {
            return Err(Error::circuit("the circuit uses a bit of another builder")
                .hint("make all of a circuit's bits with one builder"));
        }
        circuit.truncate_inputs(inputs);
        let outputs = words.iter().map(|word| Type::Raw(word.len())).collect();
        Function::combinational(
            "the built circuit",
            "builder",
            circuit,
            self.inputs.into_inner(),
            outputs,
            &FunctionOptions::default(),
        )
    }
}
