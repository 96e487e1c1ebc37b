//! The operations on scalars: the circuit of each, and a shortcut for the common ones on public
//! values.

use crate::circuit::gadgets::{Float, FloatFormat, Rounding, constant, extend, invert};
use crate::circuit::{Bit, Graph};
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Scalar {
    Int { width: u8, signed: bool },
    Float(FloatFormat),
}

impl Scalar {
    pub const BOOL: Self = Self::Int { width: 1, signed: false };
    pub const USIZE: Self = Self::Int { width: 64, signed: false };

    #[inline]
    pub fn width(self) -> u8 {
        match self {
            Self::Int { width, .. } => width,
            Self::Float(format) => format.width() as u8,
        }
    }

    pub fn is_signed(self) -> bool {
        !matches!(self, Self::Int { signed: false, .. })
    }

    #[inline]
    pub fn mask(self) -> u128 {
        u128::MAX >> (128 - self.width())
    }

    /// Whether `to` holds each of its values exactly.
    pub fn widens_to(self, to: Self) -> bool {
        match (self, to) {
            (Self::Int { width, signed }, Self::Int { .. }) => {
                width + u8::from(signed != to.is_signed()) <= to.width()
                    && (to.is_signed() || !signed)
            }
            (Self::Int { width, .. }, Self::Float(format)) => {
                usize::from(width) <= format.fraction_bits()
            }
            (Self::Float(_), Self::Float(_)) => self.width() <= to.width(),
            (Self::Float(_), Self::Int { .. }) => false,
        }
    }

    /// An integer's bits, mapped so that unsigned order is its own order. Its own inverse.
    #[inline]
    pub fn ordered(self, bits: u128) -> u128 {
        bits ^ u128::from(self.is_signed()) << (self.width() - 1)
    }

    /// An integer's bits, extended to 128.
    #[inline]
    pub fn extended(self, bits: u128) -> u128 {
        self.ordered(bits).wrapping_sub(self.ordered(0))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Operation {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Negate,
    And,
    Or,
    Xor,
    Not,
    ShiftLeft,
    ShiftRight,
    RotateLeft,
    RotateRight,
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    /// Of integers: whether the first is less, or they are equal and the third operand is true.
    LessOrTied,
    /// 0 if the first is less, 1 if they are equal, and 2 if it is greater.
    Order,
    /// The first operand if the third is true, else the second.
    Select,
    Cast(Scalar),
    /// The same bits, as another type.
    Reinterpret,
    /// The entry of a public table, by its number, at an index. Past its end, 0.
    Lookup {
        table: u32,
        entry: Scalar,
    },
    Min,
    Max,
    Clamp,
    Abs,
    AbsDiff,
    Signum,
    IsPositive,
    HasSignBit,
    Pow,
    SquareRoot,
    DivideEuclid,
    RemainderEuclid,
    SaturatingAdd,
    SaturatingSubtract,
    SaturatingMultiply,
    SaturatingDivide,
    SaturatingNegate,
    SaturatingAbs,
    SaturatingPow,
    CountOnes,
    CountZeros,
    LeadingZeros,
    TrailingZeros,
    LeadingOnes,
    TrailingOnes,
    IsPowerOfTwo,
    SwapBytes,
    ReverseBits,
    Exp,
    Ln,
    Round(Rounding),
    Reciprocal,
    CopySign,
    IsNan,
    IsInfinite,
    IsFinite,
    LacksSignBit,
}

impl Operation {
    /// Whether the second operand is a distance, of which only the low bits count.
    pub fn takes_distance(self) -> bool {
        matches!(self, Self::ShiftLeft | Self::ShiftRight | Self::RotateLeft | Self::RotateRight)
    }

    /// The result on small public operands, for what loops and indexes mostly do.
    #[inline(always)]
    pub fn on_small(self, scalar: Scalar, a: u64, b: u64) -> Option<u64> {
        let Scalar::Int { width: width @ ..=64, signed } = scalar else { return None };
        let distance = b & u64::from(width - 1);
        let value = match self {
            Self::Add => a.wrapping_add(b),
            Self::Subtract => a.wrapping_sub(b),
            Self::Multiply => a.wrapping_mul(b),
            Self::And => a & b,
            Self::Or => a | b,
            Self::Xor => a ^ b,
            Self::ShiftLeft => a << distance,
            Self::ShiftRight if !signed => a >> distance,
            Self::Divide if !signed => a.checked_div(b)?,
            Self::Remainder if !signed => a.checked_rem(b)?,
            _ => return None,
        };
        Some(value & u64::MAX >> (64 - width))
    }

    /// The result on public operands, where that is quicker than folding the circuit.
    #[inline(never)]
    pub fn shortcut(self, scalar: Scalar, a: u128, b: u128) -> Option<u128> {
        let truth = |value: bool| Some(value.into());
        if let Scalar::Float(format) = scalar {
            // An f32 result rounded by way of f64 is the same, for these operations.
            let (a, b) = (format.decode(a), format.decode(b));
            let value = match self {
                Self::Add => a + b,
                Self::Subtract => a - b,
                Self::Multiply => a * b,
                Self::Divide => a / b,
                Self::SquareRoot => a.sqrt(),
                Self::Equal => return truth(a == b),
                Self::NotEqual => return truth(a != b),
                Self::Less => return truth(a < b),
                Self::LessOrEqual => return truth(a <= b),
                _ => return None,
            };
            return Some(format.encode(value));
        }
        let wide_a = scalar.extended(a);
        let wide_b = scalar.extended(b);
        let is_less = scalar.ordered(a) < scalar.ordered(b);
        let distance = b as u32 & (u32::from(scalar.width()) - 1);
        let value = match (self, scalar.is_signed()) {
            (Self::Add, _) => a.wrapping_add(b),
            (Self::Subtract, _) => a.wrapping_sub(b),
            (Self::Multiply, _) => a.wrapping_mul(b),
            (Self::Divide, false) => a.checked_div(b)?,
            (Self::Remainder, false) => a.checked_rem(b)?,
            (Self::Divide, true) => (wide_a as i128).checked_div(wide_b as i128)? as u128,
            (Self::Remainder, true) => (wide_a as i128).checked_rem(wide_b as i128)? as u128,
            (Self::SaturatingSubtract, false) => a.saturating_sub(b),
            (Self::Negate, _) => a.wrapping_neg(),
            (Self::And, _) => a & b,
            (Self::Or, _) => a | b,
            (Self::Xor, _) => a ^ b,
            (Self::Not, _) => !a,
            (Self::ShiftLeft, _) => a << distance,
            (Self::ShiftRight, false) => a >> distance,
            (Self::ShiftRight, true) => (wide_a as i128 >> distance) as u128,
            (Self::Min | Self::Max, _) => {
                if is_less == (self == Self::Min) {
                    a
                } else {
                    b
                }
            }
            (Self::Equal, _) => return truth(a == b),
            (Self::NotEqual, _) => return truth(a != b),
            (Self::Order, _) => return Some(u128::from(!is_less) + u128::from(!is_less && a != b)),
            (Self::Less, _) => return truth(is_less),
            (Self::LessOrEqual, _) => return truth(is_less || a == b),
            (Self::Cast(to @ Scalar::Int { .. }), _) => return Some(wide_a & to.mask()),
            (Self::Cast(Scalar::Float(FloatFormat::F64)), signed) => {
                let value = if signed { wide_a as i128 as f64 } else { a as f64 };
                return Some(value.to_bits().into());
            }
            _ => return None,
        };
        Some(value & scalar.mask())
    }

    /// The circuit. Operands that the operation lacks are empty.
    pub fn build(
        self,
        g: &Graph,
        scalar: Scalar,
        [a, b, c]: [&[Bit]; 3],
        tables: &[Vec<u128>],
    ) -> Vec<Bit> {
        match (self, scalar) {
            (Self::Select, _) => g.select(c[0], a, b),
            (Self::NotEqual, _) => invert(&Self::Equal.build(g, scalar, [a, b, c], tables)),
            (Self::Order, _) => [(Self::Equal, [a, b, c]), (Self::Less, [b, a, c])]
                .map(|(test, operands)| test.build(g, scalar, operands, tables))
                .concat(),
            (Self::Reinterpret, _) => a.to_vec(),
            (Self::HasSignBit | Self::LacksSignBit, _) => {
                vec![a[a.len() - 1].invert_if(self == Self::LacksSignBit)]
            }
            (Self::Lookup { table, entry }, _) => {
                lookup(g, &tables[table as usize], a, entry.width().into())
            }
            (_, Scalar::Float(format)) => self.on_floats(Float { graph: g, format }, [a, b, c]),
            (_, Scalar::Int { signed, .. }) => self.on_integers(g, signed, [a, b, c]),
        }
    }

    fn on_integers(self, g: &Graph, signed: bool, [a, b, c]: [&[Bit]; 3]) -> Vec<Bit> {
        let width = a.len();
        let sign = |word: &[Bit]| if signed { word[width - 1] } else { Bit::FALSE };
        let exact = |word: &[Bit]| extend(word, width + 2, signed);
        let saturated = |exact: Vec<Bit>| g.saturate(&exact, width, signed);
        let saturating_multiply = |a: &[Bit], b: &[Bit]| {
            saturated(extend(&g.multiply_wide(a, b, signed), 2 * width + 1, signed))
        };
        let count = |count: Vec<Bit>| extend(&count, 32, false);
        let reversed = |word: &[Bit]| word.iter().rev().copied().collect::<Vec<_>>();
        let distance = || &b[..width.ilog2() as usize];
        match self {
            Self::Add => g.add(a, b),
            Self::Subtract => g.subtract(a, b),
            Self::Multiply => g.multiply(a, b),
            Self::Divide => g.divide(a, b, signed).0,
            Self::Remainder => g.divide(a, b, signed).1,
            Self::Negate => g.negate_if(a, Bit::TRUE),
            Self::And => g.zip(a, b, Graph::and),
            Self::Or => g.zip(a, b, Graph::or),
            Self::Xor => g.zip(a, b, Graph::xor),
            Self::Not => invert(a),
            Self::ShiftLeft => g.shift_left(a, distance()),
            Self::ShiftRight => g.shift_right(a, distance(), sign(a)),
            Self::RotateLeft | Self::RotateRight => {
                g.rotate(a, distance(), self == Self::RotateLeft)
            }
            Self::Equal => vec![g.equal(a, b)],
            Self::Less => vec![g.less_than(a, b, signed)],
            Self::LessOrEqual => vec![!g.less_than(b, a, signed)],
            Self::LessOrTied => {
                // The tie is one more bit, below all the others.
                vec![g.less_than(&[&[Bit::FALSE], a].concat(), &[c, b].concat(), signed)]
            }
            Self::Cast(Scalar::Int { width, .. }) => extend(a, width.into(), signed),
            Self::Cast(Scalar::Float(format)) => {
                Float { graph: g, format }.convert_integer(a, signed)
            }
            Self::Min | Self::Max => g.extreme(a, b, signed, self == Self::Max),
            Self::Clamp => g.extreme(&g.extreme(a, b, signed, true), c, signed, false),
            Self::Abs => g.absolute(a),
            Self::AbsDiff => {
                let difference = g.subtract(&exact(a), &exact(b));
                g.negate_if(&difference[..width], difference[width])
            }
            Self::Signum => extend(&[g.any(a), sign(a)], width, true),
            Self::IsPositive => vec![g.and(g.any(a), !sign(a))],
            Self::Pow => power(g, a, b, |a, b| g.multiply(a, b)),
            Self::SaturatingPow => power(g, a, b, saturating_multiply),
            Self::SquareRoot => extend(&g.square_root(&g.mask(a, !sign(a))).0, width, false),
            Self::DivideEuclid | Self::RemainderEuclid => {
                let (quotient, remainder) = g.divide(a, b, signed);
                let adjust = g.and(sign(&remainder), g.any(b));
                match self {
                    Self::DivideEuclid => {
                        g.add(&quotient, &extend(&[adjust, g.and(adjust, !sign(b))], width, true))
                    }
                    _ => g.add(&remainder, &g.mask(&g.absolute(b), adjust)),
                }
            }
            Self::SaturatingAdd => saturated(g.add(&exact(a), &exact(b))),
            Self::SaturatingSubtract => saturated(g.subtract(&exact(a), &exact(b))),
            Self::SaturatingMultiply => saturating_multiply(a, b),
            Self::SaturatingDivide if signed => saturated(g.divide(&exact(a), &exact(b), true).0),
            Self::SaturatingDivide => g.divide(a, b, false).0,
            Self::SaturatingNegate => saturated(g.negate_if(&exact(a), Bit::TRUE)),
            Self::SaturatingAbs => saturated(g.absolute(&exact(a))),
            Self::CountOnes => count(g.count_ones(a)),
            Self::CountZeros => count(g.count_ones(&invert(a))),
            Self::LeadingZeros => count(g.trailing_zeros(&reversed(a))),
            Self::TrailingZeros => count(g.trailing_zeros(a)),
            Self::LeadingOnes => count(g.trailing_zeros(&reversed(&invert(a)))),
            Self::TrailingOnes => count(g.trailing_zeros(&invert(a))),
            Self::IsPowerOfTwo => vec![g.equal(&count(g.count_ones(a)), &constant(1, 32))],
            Self::SwapBytes => a.rchunks(8).flatten().copied().collect(),
            Self::ReverseBits => reversed(a),
            _ => unreachable!("the checker lets no {self:?} of integers through"),
        }
    }

    fn on_floats(self, float: Float, [a, b, c]: [&[Bit]; 3]) -> Vec<Bit> {
        let g = float.graph;
        let top = a.len() - 1;
        match self {
            Self::Add => float.add(a, b),
            Self::Subtract => float.add(a, &float.negate(b)),
            Self::Multiply => float.multiply(a, b),
            Self::Divide => float.divide(a, b),
            Self::Remainder => float.remainder(a, b),
            Self::Negate => float.negate(a),
            Self::Equal => vec![float.equal(a, b)],
            Self::Less | Self::LessOrEqual => vec![float.less(a, b, self == Self::LessOrEqual)],
            Self::Cast(Scalar::Int { width, signed }) => float.to_integer(a, width.into(), signed),
            Self::Cast(Scalar::Float(format)) if format == float.format => a.to_vec(),
            Self::Cast(Scalar::Float(format)) => {
                Float { format, ..float }.convert_float(a, float.format)
            }
            Self::Min | Self::Max => float.extreme(a, b, self == Self::Max),
            Self::Clamp => {
                let raised = g.select(float.less(a, b, false), b, a);
                g.select(float.less(c, &raised, false), c, &raised)
            }
            Self::Abs => float.with_sign(a, Bit::FALSE),
            Self::Signum => {
                g.select(float.unpack(a).is_nan, a, &float.with_sign(&float.constant(1.0), a[top]))
            }
            Self::CopySign => float.with_sign(a, b[top]),
            Self::SquareRoot => float.square_root(a),
            Self::Exp => float.exp(a),
            Self::Ln => float.ln(a),
            Self::Round(rounding) => float.round_to_whole(a, rounding),
            Self::Reciprocal => float.divide(&float.constant(1.0), a),
            Self::IsNan => vec![float.unpack(a).is_nan],
            Self::IsInfinite => vec![float.unpack(a).is_infinite],
            Self::IsFinite => vec![!g.all(&a[float.format.fraction_bits()..top])],
            _ => unreachable!("the checker lets no {self:?} of floats through"),
        }
    }
}

fn power(
    g: &Graph,
    base: &[Bit],
    exponent: &[Bit],
    multiply: impl Fn(&[Bit], &[Bit]) -> Vec<Bit>,
) -> Vec<Bit> {
    let mut result = constant(1, base.len());
    let mut square = base.to_vec();
    let significant = exponent.iter().rposition(|&bit| bit != Bit::FALSE).map_or(0, |top| top + 1);
    for (position, &bit) in exponent[..significant].iter().enumerate() {
        if position > 0 {
            square = multiply(&square, &square);
        }
        if bit != Bit::FALSE {
            result = g.select(bit, &multiply(&result, &square), &result);
        }
    }
    result
}

/// About one AND an entry, to decode the index; summing the entries is then free.
fn lookup(g: &Graph, table: &[u128], index: &[Bit], width: usize) -> Vec<Bit> {
    let (low, high) =
        index.split_at((table.len().next_power_of_two().ilog2() as usize).min(index.len()));
    let mut is_chosen = vec![!g.any(high)];
    for &bit in low {
        let with_bit = g.mask(&is_chosen, bit);
        is_chosen = [g.zip(&is_chosen, &with_bit, Graph::xor), with_bit].concat();
    }
    let entries =
        table.iter().zip(is_chosen).map(|(&entry, chosen)| g.mask(&constant(entry, width), chosen));
    entries.fold(constant(0, width), |sum, entry| g.zip(&sum, &entry, Graph::xor))
}
