//! What a plan computes, where that is a sum or a product of integers. A protocol may then do the
//! arithmetic in place of the gates.

use super::Shape;
use serde::Serialize;

/// A way to read the first wires of a value as a number modulo 2^width.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Serialize)]
pub struct View {
    shape: Shape,
    width: u8,
}

/// A wire that is set adds `multiple * 2^position`. The multiple is 1, unless higher bits repeat it.
#[derive(Clone, Copy)]
pub struct Digit {
    pub position: u8,
    pub multiple: u128,
}

/// `factor * x + offset`.
#[derive(Clone, Copy)]
pub struct Affine {
    pub factor: u128,
    pub offset: u128,
}

fn low_bits(width: u8) -> u128 {
    u128::MAX >> (128 - width)
}

impl View {
    pub fn new(shape: Shape, width: u8) -> Self {
        let [wired, repeats, ones] =
            [shape.wired, shape.repeats, shape.ones].map(|bits| bits & low_bits(width));
        Self { shape: Shape { wired, repeats, ones }, width }
    }

    /// A wire for each bit.
    pub fn full(width: u8) -> Self {
        Self { shape: Shape::full(width), width }
    }

    pub fn shape(self) -> Shape {
        self.shape
    }

    pub fn width(self) -> u8 {
        self.width
    }

    /// The number when no wire is set.
    pub fn constant(self) -> u128 {
        self.shape.ones
    }

    /// How many low bits of the number settle all its wires.
    pub fn wired_width(self) -> u8 {
        (128 - self.shape.wired.leading_zeros()) as u8
    }

    /// One for each wire, in order.
    pub fn digits(self) -> impl Iterator<Item = Digit> {
        let Shape { wired, repeats, .. } = self.shape;
        (0..self.width).filter(move |position| wired >> position & 1 == 1).map(move |position| {
            let copies = (repeats >> position >> 1).trailing_ones() as u8;
            Digit { position, multiple: low_bits(1 + copies) }
        })
    }

    /// The number, if the wires have these public bits.
    pub fn on_public(self, wires: u128) -> u128 {
        let set = self.digits().enumerate().filter(|(wire, _)| wires >> wire & 1 == 1);
        set.fold(self.constant(), |number, (_, digit)| number | digit.multiple << digit.position)
    }

    /// This number in terms of `other` on the same wires, if that takes no look at its bits. A
    /// left shift or a narrowing does not; a widening does, since carries were lost.
    pub fn in_terms_of(self, other: Self) -> Option<Affine> {
        let [own, others] = [self.shape, other.shape];
        let shift = own.wired.trailing_zeros().checked_sub(others.wired.trailing_zeros())?;
        let shifted = |bits: u128| bits.unbounded_shl(shift) & low_bits(self.width);
        let is_same = shifted(others.wired) == own.wired && shifted(others.repeats) == own.repeats;
        let factor = 1u128.checked_shl(shift)?;
        let offset = own.ones.wrapping_sub(shifted(others.ones)) & low_bits(self.width);
        (is_same && u32::from(self.width) <= u32::from(other.width) + shift)
            .then_some(Affine { factor, offset })
    }
}

#[derive(Clone, Copy, Serialize)]
pub enum Formula {
    /// The constant, plus each operand times its factor.
    Linear {
        factors: [u128; 2],
        constant: u128,
    },
    Product,
}

/// The meaning of a plan. All its views have the same width.
#[derive(Clone, Serialize)]
pub struct Arithmetic {
    /// One or two: those that have wires.
    pub operands: Vec<View>,
    pub formula: Formula,
    pub result: View,
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::circuit::Bit;
    use crate::circuit::gadgets::{constant, known_value};
    use rand::{RngExt, SeedableRng, rngs::StdRng};

    fn random_view(random: &mut StdRng) -> View {
        let mut shape = Shape { wired: 0, repeats: 0, ones: 0 };
        for bit in (0..5).map(|at| 1 << at) {
            match random.random_range(0..5) {
                0 => {}
                1 => shape.ones |= bit,
                2 if (shape.wired | shape.repeats) & bit >> 1 != 0 => shape.repeats |= bit,
                _ => shape.wired |= bit,
            }
        }
        View::new(shape, random.random_range(1..=5))
    }

    fn on_wires(view: View, wires: u128) -> u128 {
        let wires: Vec<Bit> = constant(wires, 5);
        known_value(&view.shape.word_on(&wires, view.width)).1
    }

    #[test]
    fn digits_and_relations_between_views_hold_for_all_wires() {
        let mut random = StdRng::seed_from_u64(1);
        let mut related = 0;
        for _ in 0..5000 {
            let [view, other] = [(); 2].map(|()| random_view(&mut random));
            let relation = view.in_terms_of(other);
            related += usize::from(relation.is_some());
            for wires in 0..32 {
                let sum = view.on_public(wires);
                assert_eq!(sum, on_wires(view, wires));
                if let Some(Affine { factor, offset }) = relation {
                    // Shares say nothing of the bits past their width.
                    let shared = on_wires(other, wires) + (21 << other.width);
                    assert_eq!(
                        factor.wrapping_mul(shared).wrapping_add(offset) & low_bits(view.width),
                        sum
                    );
                }
            }
        }
        assert!(related > 500, "{related}");
    }
}
