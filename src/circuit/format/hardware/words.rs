//! Yosys's cells on whole words, as our own gadgets.

use crate::circuit::gadgets::{constant, extend, invert};
use crate::circuit::{Bit, Graph};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Add,
    Subtract,
    Negate,
    Multiply,
    Divide,
    Remainder,
    DivideDown,
    RemainderDown,
    Power,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Equal,
    NotEqual,
    ShiftLeft,
    ShiftRight,
    ShiftRightKeepingSign,
    /// To the right, or by a negative distance to the left.
    Shift,
    /// The same, but A is not extended first.
    Slice,
    /// The word of A that B numbers.
    Pick,
    All,
    Any,
    None,
    Parity,
    EvenParity,
    Both,
    Either,
}

const KINDS: [(&str, Kind); 32] = [
    ("$add", Kind::Add),
    ("$sub", Kind::Subtract),
    ("$neg", Kind::Negate),
    ("$mul", Kind::Multiply),
    ("$div", Kind::Divide),
    ("$mod", Kind::Remainder),
    ("$divfloor", Kind::DivideDown),
    ("$modfloor", Kind::RemainderDown),
    ("$pow", Kind::Power),
    ("$lt", Kind::Less),
    ("$le", Kind::LessOrEqual),
    ("$gt", Kind::Greater),
    ("$ge", Kind::GreaterOrEqual),
    ("$eq", Kind::Equal),
    ("$eqx", Kind::Equal),
    ("$ne", Kind::NotEqual),
    ("$nex", Kind::NotEqual),
    ("$shl", Kind::ShiftLeft),
    ("$sshl", Kind::ShiftLeft),
    ("$shr", Kind::ShiftRight),
    ("$sshr", Kind::ShiftRightKeepingSign),
    ("$shift", Kind::Shift),
    ("$shiftx", Kind::Slice),
    ("$bmux", Kind::Pick),
    ("$reduce_and", Kind::All),
    ("$reduce_or", Kind::Any),
    ("$reduce_bool", Kind::Any),
    ("$logic_not", Kind::None),
    ("$reduce_xor", Kind::Parity),
    ("$reduce_xnor", Kind::EvenParity),
    ("$logic_and", Kind::Both),
    ("$logic_or", Kind::Either),
];

impl Kind {
    pub fn of_cell(name: &str) -> Option<Self> {
        KINDS.iter().find(|(known, _)| *known == name).map(|&(_, kind)| kind)
    }

    /// The port of its second operand, if it has one.
    pub fn second_port(self) -> Option<&'static str> {
        match self {
            Self::Negate | Self::All | Self::Any | Self::None | Self::Parity | Self::EvenParity => {
                None
            }
            Self::Pick => Some("S"),
            _ => Some("B"),
        }
    }
}

#[derive(Clone, Copy)]
pub struct WordOperation {
    pub kind: Kind,
    pub a_is_signed: bool,
    pub b_is_signed: bool,
}

/// Moves a word towards its low end by any distance.
fn shift_right(g: &Graph, word: &[Bit], distance: &[Bit], fill: Bit) -> Vec<Bit> {
    let (near, far) =
        distance.split_at(distance.len().min(word.len().next_power_of_two().ilog2() as usize));
    g.select(g.any(far), &vec![fill; word.len()], &g.shift_right(word, near, fill))
}

fn shift_left(g: &Graph, word: &[Bit], distance: &[Bit]) -> Vec<Bit> {
    let reversed = |word: &[Bit]| word.iter().rev().copied().collect::<Vec<_>>();
    reversed(&shift_right(g, &reversed(word), distance, Bit::FALSE))
}

fn sign(word: &[Bit], is_signed: bool) -> Bit {
    word.last().copied().filter(|_| is_signed).unwrap_or(Bit::FALSE)
}

impl WordOperation {
    /// More than the gates that it takes, if its widest port has so many bits.
    pub fn gate_bound(self, widest: u64, b_bits: u64) -> u64 {
        let factor = match self.kind {
            Kind::Multiply
            | Kind::Divide
            | Kind::Remainder
            | Kind::DivideDown
            | Kind::RemainderDown => widest,
            Kind::Power => widest.saturating_mul(b_bits + 1),
            _ => 1 + u64::from((widest + 1).ilog2()),
        };
        widest.saturating_mul(factor).saturating_mul(8)
    }

    fn divide(self, g: &Graph, a: &[Bit], b: &[Bit], is_signed: bool) -> Vec<Bit> {
        let (quotient, remainder) = g.divide(a, b, is_signed);
        let is_rounded_up = g.and(g.xor(sign(a, is_signed), sign(b, is_signed)), g.any(&remainder));
        match self.kind {
            Kind::Divide => quotient,
            Kind::Remainder => remainder,
            Kind::DivideDown => g.add(&quotient, &vec![is_rounded_up; a.len()]),
            _ => g.add(&remainder, &g.mask(b, is_rounded_up)),
        }
    }

    fn power(self, g: &Graph, a: &[Bit], b: &[Bit], width: usize) -> Vec<Bit> {
        let mut square = extend(a, width, self.a_is_signed);
        let mut power = constant(1, width);
        for &bit in b {
            power = g.select(bit, &g.multiply(&power, &square), &power);
            square = g.multiply(&square, &square);
        }
        // A negative exponent leaves nothing but of 1 and -1, whose powers repeat.
        let base = extend(a, a.len() + 1, self.a_is_signed);
        let is_unit = g.or(g.equal(&base, &constant(1, base.len())), g.all(&base));
        g.mask(&power, g.or(!sign(b, self.b_is_signed), is_unit))
    }

    /// The low `width` bits of its result. Where Verilog has x, it has some fixed number.
    pub fn build(self, g: &Graph, a: &[Bit], b: &[Bit], width: usize) -> Vec<Bit> {
        let is_signed = self.a_is_signed && self.b_is_signed;
        let both = |width: usize| [a, b].map(|word| extend(word, width, is_signed));
        let [x, y] = both(a.len().max(b.len()));
        let first = extend(a, a.len().max(width), self.a_is_signed && self.kind != Kind::Slice);
        let parity = || a.iter().fold(Bit::FALSE, |sum, &bit| g.xor(sum, bit));
        let result = match self.kind {
            Kind::Add | Kind::Subtract => {
                let [x, y] = both(width);
                if self.kind == Kind::Add { g.add(&x, &y) } else { g.subtract(&x, &y) }
            }
            Kind::Negate => g.negate_if(&first, Bit::TRUE),
            Kind::Multiply
                if is_signed && a.len() + b.len() <= width && a.len().min(b.len()) > 0 =>
            {
                extend(&g.multiply_signed(a, b), width, true)
            }
            Kind::Multiply => {
                let [x, y] = both(width);
                g.multiply(&x, &y)
            }
            Kind::Divide | Kind::Remainder | Kind::DivideDown | Kind::RemainderDown => {
                let [x, y] = both(x.len().max(width).max(1));
                self.divide(g, &x, &y, is_signed)
            }
            Kind::Power => self.power(g, a, b, width),
            Kind::Less => vec![g.less_than(&x, &y, is_signed)],
            Kind::LessOrEqual => vec![!g.less_than(&y, &x, is_signed)],
            Kind::Greater => vec![g.less_than(&y, &x, is_signed)],
            Kind::GreaterOrEqual => vec![!g.less_than(&x, &y, is_signed)],
            Kind::Equal => vec![g.equal(&x, &y)],
            Kind::NotEqual => vec![!g.equal(&x, &y)],
            Kind::ShiftLeft => shift_left(g, &first, b),
            Kind::ShiftRight => shift_right(g, &first, b, Bit::FALSE),
            Kind::ShiftRightKeepingSign => shift_right(g, &first, b, sign(a, self.a_is_signed)),
            Kind::Shift | Kind::Slice => {
                let left = shift_left(g, &first, &g.increment_if(&invert(b), Bit::TRUE));
                g.select(sign(b, self.b_is_signed), &left, &shift_right(g, &first, b, Bit::FALSE))
            }
            Kind::Pick => b.iter().rev().fold(a.to_vec(), |words, &bit| {
                let (low, high) = words.split_at(words.len() / 2);
                g.select(bit, &high[..low.len()], low)
            }),
            Kind::All => vec![g.all(a)],
            Kind::Any => vec![g.any(a)],
            Kind::None => vec![!g.any(a)],
            Kind::Parity => vec![parity()],
            Kind::EvenParity => vec![!parity()],
            Kind::Both => vec![g.and(g.any(a), g.any(b))],
            Kind::Either => vec![g.or(g.any(a), g.any(b))],
        };
        extend(&result, width, false)
    }
}
