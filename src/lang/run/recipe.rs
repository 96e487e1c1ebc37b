//! What an operation comes to, for operands of given shapes. A plan is specialised to the bits that
//! are public, so a shift by a constant is free and a widened byte multiplies as a byte.

use super::shape::{Shape, ShapeId, Shapes};
use super::word::Word;
use crate::circuit::gadgets::constant;
use crate::circuit::window::MAX_OPERANDS;
use crate::circuit::{Bit, Graph, OutputUse, Plan};
use crate::lang::narrowing;
use crate::lang::operation::{Operation, Scalar};
use std::hash::{Hash, Hasher};
use std::sync::Arc;

/// All that a recipe depends on of an operand.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Operand {
    #[default]
    Absent,
    Public {
        halves: [u64; 2],
        width: u8,
    },
    Secret(ShapeId),
}

impl Operand {
    #[inline]
    pub fn of(word: &Word) -> Self {
        match *word {
            Word::Public { halves, width } => Self::Public { halves, width },
            Word::Secret { shape, .. } => Self::Secret(shape),
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Key {
    pub operation: Operation,
    pub scalar: Scalar,
    pub operands: [Operand; MAX_OPERANDS],
    /// The result is known to have no bit set from here up.
    pub result_bits: u8,
}

/// There is a lookup for every call, so this hashes few words.
impl Hash for Key {
    #[inline]
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.operation.hash(state);
        let mut mixed = u64::from(self.result_bits) << 8 | u64::from(self.scalar.width());
        for operand in self.operands {
            mixed = mixed.rotate_left(16)
                ^ match operand {
                    Operand::Absent => 0,
                    Operand::Public { halves: [low, high], .. } => !low ^ high.rotate_left(29),
                    Operand::Secret(shape) => shape.0.into(),
                };
        }
        state.write_u64(mixed);
    }
}

pub enum Source {
    /// The result lies on an operand's wires.
    Operand(usize),
    Call(Arc<Plan>),
}

pub enum Recipe {
    Public(Word),
    Secret { source: Source, shape: ShapeId, width: u8, upper_bound: u128 },
}

/// A recipe, and what it took to find, in gates.
pub struct Compiled {
    pub recipe: Recipe,
    pub effort: usize,
}

pub fn compile(key: &Key, shapes: &mut Shapes, tables: &[Vec<u128>]) -> Compiled {
    let wire_count = |operand| match operand {
        Operand::Secret(shape) => shapes.get(shape).wire_count(),
        _ => 0,
    };
    let counts = key.operands.map(wire_count);
    let graph = Graph::new(counts.iter().sum());
    let mut inputs = graph.inputs().into_iter();
    let wires = counts.map(|count| inputs.by_ref().take(count).collect::<Vec<Bit>>());
    let [a, b, c] = std::array::from_fn(|index| match key.operands[index] {
        Operand::Absent => Vec::new(),
        Operand::Public { halves, width } => constant(bytemuck::cast(halves), width.into()),
        Operand::Secret(shape) => shapes.get(shape).word_on(&wires[index]),
    });
    let operands = [&a[..], &b, &c];
    let mut result = narrowing::build(key.operation, &graph, key.scalar, operands)
        .unwrap_or_else(|| key.operation.build(&graph, key.scalar, operands, tables));
    for bit in result.iter_mut().skip(key.result_bits.into()) {
        *bit = Bit::FALSE;
    }

    let effort = graph.gate_count();
    let exact = Shape::of(&result);
    let width = result.len() as u8;
    if let Some(bits) = exact.public() {
        // Folding makes no gates, but a float's takes about as long as making thousands.
        let is_slow = matches!(key.scalar, Scalar::Float(_)) && key.operation != Operation::Negate;
        let effort = effort + if is_slow { 4000 } else { 0 };
        return Compiled { recipe: Recipe::Public(Word::known(bits, width)), effort };
    }
    let shape = shapes.nearest(exact);
    let outputs = shapes.get(shape).wires_of(&result);
    let source = match wires.iter().position(|wires| *wires == outputs) {
        Some(operand) => Source::Operand(operand),
        None => Source::Call(Arc::new(Plan::compile(&graph.finish(outputs), OutputUse::Reused))),
    };
    let recipe = Recipe::Secret { source, shape, width, upper_bound: exact.upper_bound() };
    Compiled { recipe, effort }
}

/// The plan that gives each bit of a word of this shape a wire.
pub fn spreading(shape: Shape) -> Arc<Plan> {
    let graph = Graph::new(shape.wire_count());
    let word = shape.word_on(&graph.inputs());
    Arc::new(Plan::compile(&graph.finish(word), OutputUse::Reused))
}

/// The most that the result can be, as an unsigned number, where its bits alone would not say.
#[inline]
pub fn upper_bound(operation: Operation, scalar: Scalar, operands: &[&Word]) -> u128 {
    let Scalar::Int { signed, .. } = scalar else { return u128::MAX };
    let bound = |index: usize| operands[index].upper_bound();
    let is_natural = |index| !signed || bound(index) <= scalar.mask() >> 1;
    match operation {
        Operation::Add => bound(0).saturating_add(bound(1)),
        Operation::Select | Operation::Max => bound(0).max(bound(1)),
        Operation::Min if is_natural(0) && is_natural(1) => bound(0).min(bound(1)),
        Operation::Cast(Scalar::Int { .. }) if is_natural(0) => bound(0),
        _ => u128::MAX,
    }
}
