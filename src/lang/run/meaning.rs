//! Says which operations are sums or products modulo a power of two.

use crate::circuit::Shape;
use crate::circuit::arithmetic::{Arithmetic, Formula, View};
use crate::lang::operation::{Operation, Scalar};

#[derive(Clone, Copy)]
pub enum Operand {
    Public(u128),
    Secret(Shape),
}

const MINUS_ONE: u128 = u128::MAX;

pub fn arithmetic(
    operation: Operation,
    scalar: Scalar,
    operands: &[Operand],
    result: Shape,
) -> Option<Arithmetic> {
    use Operand::{Public, Secret};
    let width = match (operation, scalar) {
        (Operation::Cast(Scalar::Int { width: to, .. }), Scalar::Int { width, .. }) => {
            Some(to).filter(|&to| to <= width)?
        }
        (Operation::Cast(_), _) | (_, Scalar::Float(_)) => return None,
        (_, Scalar::Int { width, .. }) => width,
    };
    let result = View::new(result, width);
    let weights = match (operation, operands) {
        (Operation::Add, _) => [1, 1],
        (Operation::Subtract, _) => [1, MINUS_ONE],
        (Operation::Negate, _) => [MINUS_ONE, 0],
        (Operation::Cast(_), _) => [1, 0],
        (Operation::ShiftLeft, &[_, Public(distance)]) => {
            [1 << (distance & u128::from(width - 1)), 0]
        }
        (Operation::Multiply, &[_, Public(factor)]) => [factor, 0],
        (Operation::Multiply, &[Public(factor), _]) => [0, factor],
        (Operation::Multiply, &[Secret(a), Secret(b)]) => {
            let operands = vec![View::new(a, width), View::new(b, width)];
            return Some(Arithmetic { operands, formula: Formula::Product, result });
        }
        _ => return None,
    };
    let mut views = Vec::new();
    let mut factors = [0; 2];
    let mut constant = 0u128;
    for (&operand, weight) in operands.iter().zip(weights) {
        match operand {
            Public(bits) => constant = constant.wrapping_add(bits.wrapping_mul(weight)),
            Secret(shape) => {
                factors[views.len()] = weight;
                views.push(View::new(shape, width));
            }
        }
    }
    Some(Arithmetic { operands: views, formula: Formula::Linear { factors, constant }, result })
}

/// Of giving a wire to each of the low `width` bits of a word.
pub fn spreading(shape: Shape, width: u8) -> Arithmetic {
    Arithmetic {
        operands: vec![View::new(shape, width)],
        formula: Formula::Linear { factors: [1, 0], constant: 0 },
        result: View::full(width),
    }
}
