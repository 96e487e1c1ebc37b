//! What an operation comes to, for operands of given shapes. A plan is specialised to the bits that
//! are public, so a shift by a constant is free and a widened byte multiplies as a byte.

use super::meaning::{self, Operand};
use super::secret::Ceiling;
use super::shape::{ShapeId, Shapes};
use super::word::Word;
use crate::circuit::arithmetic::Arithmetic;
use crate::circuit::gadgets::constant;
use crate::circuit::window::{Callee, MAX_OPERANDS};
use crate::circuit::{Bit, Graph, OutputUse, Plan, Shape};
use crate::lang::narrowing;
use crate::lang::operation::{Operation, Scalar};
use std::hash::{Hash, Hasher};

/// All that a recipe depends on. There is a lookup for every call, so it is packed into few words.
#[derive(Clone, Copy, Eq)]
pub struct Key {
    operation: Operation,
    /// The scalar's width and whether it is signed, a bit for each operand that is secret, and the
    /// length of the result if that is known to be short.
    form: u64,
    /// Of each operand: its shape if it is secret, or else its low half.
    lows: [u64; MAX_OPERANDS],
    highs: [u64; MAX_OPERANDS],
}

/// The most that the result can be as an unsigned number, where its bits alone would not say.
#[inline(always)]
pub fn ceiling(operation: Operation, scalar: Scalar, operands: &[&Word]) -> Ceiling {
    let Scalar::Int { signed, width } = scalar else { return Ceiling::NONE };
    let of = |index: usize| operands[index].ceiling();
    let is_natural = |index: usize| !signed || operands[index].length() < width;
    match operation {
        Operation::Add => of(0).plus(of(1)),
        Operation::Select | Operation::Max => of(0).max(of(1)),
        Operation::Min if is_natural(0) && is_natural(1) => of(0).min(of(1)),
        Operation::Clamp if is_natural(1) && is_natural(2) => of(2),
        Operation::SaturatingSubtract if !signed => match (of(0).exact(), operands[1].public()) {
            (Some(most), Some(less)) => Ceiling::at(u128::from(most).saturating_sub(less)),
            _ => of(0),
        },
        Operation::Divide | Operation::Remainder
            if is_natural(0)
                && is_natural(1)
                && let Some(divisor @ 1..) = operands[1].public() =>
        {
            match (operation, of(0).exact()) {
                (Operation::Remainder, _) => of(0).min(Ceiling::at(divisor - 1)),
                (_, Some(most)) => Ceiling::at(u128::from(most) / divisor),
                _ => of(0),
            }
        }
        Operation::Cast(Scalar::Int { .. }) if is_natural(0) => of(0),
        _ => Ceiling::NONE,
    }
}

/// The result's length, if its ceiling makes it shorter than the operands.
#[inline(always)]
fn short_length(scalar: Scalar, ceiling: Ceiling) -> Option<u8> {
    Some(ceiling.length()).filter(|&length| length < scalar.width())
}

impl Key {
    #[inline(always)]
    pub fn new(operation: Operation, scalar: Scalar, operands: &[&Word], ceiling: Ceiling) -> Self {
        let kind = match scalar {
            Scalar::Int { signed, .. } => signed.into(),
            Scalar::Float(_) => 2,
        };
        let length = short_length(scalar, ceiling).unwrap_or(u8::MAX);
        let form = u64::from_le_bytes([0, scalar.width(), kind, length, 0, 0, 0, 0]);
        let mut key = Self { operation, form, lows: [0; _], highs: [0; _] };
        for (index, word) in operands.iter().enumerate() {
            match word {
                Word::Small(bits) => key.lows[index] = *bits,
                Word::Large(bits) => [key.lows[index], key.highs[index]] = bytemuck::cast(**bits),
                Word::Secret(secret) => {
                    key.lows[index] = secret.shape().0.into();
                    key.form |= 1 << index;
                }
            }
        }
        if operation.takes_distance() && !operands[1].is_secret() {
            key.lows[1] &= u64::from(scalar.width() - 1);
            key.highs[1] = 0;
        }
        key
    }
}

/// Word by word, as they were just written: a wide load would have to wait for them all.
impl PartialEq for Key {
    #[inline(always)]
    fn eq(&self, other: &Self) -> bool {
        let same = |index: usize| {
            self.lows[index] == other.lows[index] && self.highs[index] == other.highs[index]
        };
        self.form == other.form
            && same(0)
            && same(1)
            && same(2)
            && self.operation == other.operation
    }
}

impl Hash for Key {
    #[inline(always)]
    fn hash<H: Hasher>(&self, state: &mut H) {
        let [a, b, c] = self.lows;
        self.operation.hash(state);
        state.write_u64(self.form ^ a.rotate_left(32) ^ b.rotate_left(43) ^ c.rotate_left(54));
        state.write_u64(self.highs[0] ^ self.highs[1] ^ self.highs[2]);
    }
}

pub enum Source {
    /// The result lies on an operand's wires.
    Operand(usize),
    Call(Callee),
}

pub enum Recipe {
    Public(Word),
    Secret { source: Source, shape: ShapeId, ceiling: Ceiling },
}

/// A recipe, and what it took to find, in gates.
pub struct Compiled {
    pub recipe: Recipe,
    pub effort: usize,
}

/// How many bits of an operand count.
pub fn operand_width(operation: Operation, scalar: Scalar, index: usize) -> u8 {
    match (operation, index) {
        (Operation::Select | Operation::LessOrTied, 2) => 1,
        (Operation::Pow | Operation::SaturatingPow, 1) => 32,
        (_, 1) if operation.takes_distance() => 8,
        _ => scalar.width(),
    }
}

fn callee(graph: Graph, outputs: Vec<Bit>, arithmetic: Option<Arithmetic>) -> Callee {
    let plan = Plan::compile(graph.finish(outputs), OutputUse::Reused);
    Callee::new(Plan { arithmetic: arithmetic.map(Box::new), ..plan })
}

pub fn compile(
    operation: Operation,
    scalar: Scalar,
    operands: &[&Word],
    shapes: &mut Shapes,
    tables: &[Vec<u128>],
) -> Compiled {
    let shape_of = |word: &Word| match word {
        Word::Secret(secret) => Some(shapes.get(secret.shape())),
        _ => None,
    };
    let wire_count = |word| shape_of(word).map_or(0, Shape::wire_count);
    let graph = Graph::new(operands.iter().copied().map(wire_count).sum());
    let mut inputs = graph.inputs().into_iter();
    let wires: Vec<Vec<Bit>> =
        operands.iter().map(|word| inputs.by_ref().take(wire_count(word)).collect()).collect();
    let [a, b, c] = std::array::from_fn(|index| {
        let Some(word) = operands.get(index) else { return Vec::new() };
        let width = operand_width(operation, scalar, index);
        match shape_of(word) {
            Some(shape) => shape.word_on(&wires[index], width),
            None => constant(word.public().unwrap_or_default(), width.into()),
        }
    });
    let words = [&a[..], &b, &c];
    let mut result = narrowing::build(operation, &graph, scalar, words)
        .unwrap_or_else(|| operation.build(&graph, scalar, words, tables));
    if let Some(length) = short_length(scalar, ceiling(operation, scalar, operands)) {
        result.iter_mut().skip(length.into()).for_each(|bit| *bit = Bit::FALSE);
    }

    let effort = graph.gate_count();
    let exact = Shape::of(&result);
    if let Some(bits) = exact.public() {
        // Folding makes no gates, but a float's takes about as long as making thousands.
        let is_slow = matches!(scalar, Scalar::Float(_)) && operation != Operation::Negate;
        let effort = effort + if is_slow { 4000 } else { 0 };
        return Compiled { recipe: Recipe::Public(Word::known(bits)), effort };
    }
    let shape = shapes.nearest(exact);
    let outputs = shapes.get(shape).wires_of(&result);
    let source = match wires.iter().position(|wires| *wires == outputs) {
        Some(operand) => Source::Operand(operand),
        None => {
            let described = |word: &&Word| match word {
                Word::Secret(secret) => Operand::Secret(shapes.get(secret.shape())),
                _ => Operand::Public(word.public().unwrap_or_default()),
            };
            let operands: Vec<Operand> = operands.iter().map(described).collect();
            let arithmetic = meaning::arithmetic(operation, scalar, &operands, shapes.get(shape));
            Source::Call(callee(graph, outputs, arithmetic))
        }
    };
    let ceiling = Ceiling::at(exact.upper_bound());
    Compiled { recipe: Recipe::Secret { source, shape, ceiling }, effort }
}

/// The plan that gives a wire to each of the low `width` bits of a word of this shape.
pub fn spreading(shape: Shape, width: u8) -> Callee {
    let graph = Graph::new(shape.wire_count());
    let word = shape.word_on(&graph.inputs(), width);
    callee(graph, word, Some(meaning::spreading(shape, width)))
}
