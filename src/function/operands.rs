//! The operations of the built-ins, on each type that has them.

use crate::circuit::gadgets::{Float, constant, extend};
use crate::circuit::{Bit, Graph};
use crate::values::Type;

/// The garbler's value `a` and the evaluator's value `b`.
#[derive(Clone, Copy)]
pub struct Operands<'a> {
    pub graph: &'a Graph,
    pub ty: &'a Type,
    pub a: &'a [Bit],
    pub b: &'a [Bit],
}

/// A result's wires, and what they mean.
pub struct Typed(pub Vec<Bit>, pub Type);

impl From<Bit> for Typed {
    fn from(bit: Bit) -> Self {
        Self(vec![bit], Type::Bool)
    }
}

impl<'a> Operands<'a> {
    fn floats(self) -> Option<Float<'a>> {
        let &Type::Float(format) = self.ty else { return None };
        Some(Float { graph: self.graph, format })
    }

    fn is_signed(self) -> bool {
        !matches!(self.ty, Type::Int { signed: false, .. })
    }

    pub fn alike(self, wires: Vec<Bit>) -> Typed {
        Typed(wires, self.ty.clone())
    }

    pub fn swapped(self) -> Self {
        Self { a: self.b, b: self.a, ..self }
    }

    pub fn less(self) -> Bit {
        match self.floats() {
            Some(floats) => floats.less(self.a, self.b, false),
            None => self.graph.less_than(self.a, self.b, self.is_signed()),
        }
    }

    pub fn less_or_equal(self) -> Bit {
        match self.floats() {
            Some(floats) => floats.less(self.a, self.b, true),
            None => !self.swapped().less(),
        }
    }

    pub fn equal(self) -> Bit {
        match self.floats() {
            Some(floats) => floats.equal(self.a, self.b),
            None => self.graph.equal(self.a, self.b),
        }
    }

    pub fn winner(self) -> Typed {
        let mut names = vec!["equal", "garbler", "evaluator"];
        let less = self.less();
        let index = if self.floats().is_some() {
            names.push("unordered");
            vec![!self.less_or_equal(), !self.swapped().less_or_equal()]
        } else {
            vec![!self.graph.xor(less, self.equal()), less]
        };
        Typed(index, Type::Enum(names.into_iter().map(String::from).collect()))
    }

    pub fn extreme(self, larger: bool) -> Typed {
        self.alike(match self.floats() {
            Some(floats) => floats.extreme(self.a, self.b, larger),
            None => self.graph.extreme(self.a, self.b, self.is_signed(), larger),
        })
    }

    pub fn sum(self) -> Typed {
        self.alike(match self.floats() {
            Some(floats) => floats.add(self.a, self.b),
            None => self.graph.add(self.a, self.b),
        })
    }

    pub fn difference(self) -> Typed {
        let wires = match self.floats() {
            Some(floats) => floats.add(self.a, &floats.negate(self.b)),
            None => self.graph.subtract(self.a, self.b),
        };
        let days = Type::Int { width: wires.len(), signed: true };
        if *self.ty == Type::Date { Typed(wires, days) } else { self.alike(wires) }
    }

    /// The product of decimals is exact, with twice the places.
    pub fn product(self) -> Typed {
        match (self.floats(), self.ty) {
            (Some(floats), _) => self.alike(floats.multiply(self.a, self.b)),
            (_, &Type::Decimal { width, places }) => Typed(
                self.graph.multiply_signed(self.a, self.b),
                Type::Decimal { width: 2 * width, places: 2 * places },
            ),
            _ => self.alike(self.graph.multiply(self.a, self.b)),
        }
    }

    pub fn quotient(self) -> Typed {
        match (self.floats(), self.ty) {
            (Some(floats), _) => self.alike(floats.divide(self.a, self.b)),
            (_, &Type::Decimal { places, .. }) => self.decimal_quotient(places),
            _ => self.alike(self.graph.divide(self.a, self.b, self.is_signed()).0),
        }
    }

    /// Towards zero. By zero it is the least value, which stands for no number.
    fn decimal_quotient(self, places: u8) -> Typed {
        let graph = self.graph;
        let scaled = graph.multiply_signed(self.a, &constant(10u128.pow(places.into()), 32));
        let width = scaled.len();
        let quotient = graph.divide(&scaled, &extend(self.b, width, true), true).0;
        let least: Vec<Bit> = (0..width).map(|bit| Bit::from(bit == width - 1)).collect();
        Typed(graph.select(graph.any(self.b), &quotient, &least), Type::Decimal { width, places })
    }
}
