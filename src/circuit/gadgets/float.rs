//! IEEE 754 arithmetic, exact to the bit: round to nearest even, with subnormals, infinities and
//! signed zeros. Every NaN that an operation makes is the positive quiet one.

use super::{constant, extend};
use crate::circuit::{Bit, Graph};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
pub enum FloatFormat {
    F32,
    F64,
}

impl FloatFormat {
    pub fn width(self) -> usize {
        1 + self.exponent_bits() + self.fraction_bits()
    }

    pub fn exponent_bits(self) -> usize {
        if self == Self::F32 { 8 } else { 11 }
    }

    pub fn fraction_bits(self) -> usize {
        if self == Self::F32 { 23 } else { 52 }
    }

    pub fn bias(self) -> i32 {
        (1 << (self.exponent_bits() - 1)) - 1
    }

    /// The bits of `value`, rounded to this format.
    pub fn encode(self, value: f64) -> u128 {
        match self {
            // The hardware's NaN has another sign on ARM than on x86.
            Self::F32 if value.is_nan() => 0x7fc0_0000,
            Self::F64 if value.is_nan() => 0x7ff8 << 48,
            Self::F32 => (value as f32).to_bits().into(),
            Self::F64 => value.to_bits().into(),
        }
    }

    pub fn decode(self, bits: u128) -> f64 {
        if self == Self::F32 {
            f32::from_bits(bits as u32).into()
        } else {
            f64::from_bits(bits as u64)
        }
    }
}

/// Which whole number to take.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
pub enum Rounding {
    TowardZero,
    Down,
    Up,
    HalfAway,
}

/// The width of the signed exponents that operations work with.
pub const EXPONENT: usize = 14;

/// The operations of one format, on a graph.
#[derive(Clone, Copy)]
pub struct Float<'a> {
    pub graph: &'a Graph,
    pub format: FloatFormat,
}

/// A number taken apart. If finite, it is `significand / 2^fraction_bits * 2^(exponent - bias)`.
pub struct Parts {
    pub sign: Bit,
    /// Signed. A subnormal's is 1, unless it is normalised.
    pub exponent: Vec<Bit>,
    pub significand: Vec<Bit>,
    pub is_zero: Bit,
    pub is_infinite: Bit,
    pub is_nan: Bit,
}

pub fn exponent_constant(value: i32) -> Vec<Bit> {
    constant(value as u128, EXPONENT)
}

impl Float<'_> {
    pub fn constant(self, value: f64) -> Vec<Bit> {
        constant(self.format.encode(value), self.format.width())
    }

    pub fn unpack(self, x: &[Bit]) -> Parts {
        let g = self.graph;
        let (fraction, rest) = x.split_at(self.format.fraction_bits());
        let field = &rest[..rest.len() - 1];
        let sign = rest[rest.len() - 1];
        let is_normal = g.any(field);
        let is_special = g.all(field);
        let has_fraction = g.any(fraction);
        let mut exponent = extend(field, EXPONENT, false);
        exponent[0] = g.xor(exponent[0], !is_normal);
        let is_nan = g.and(is_special, has_fraction);
        let is_zero = g.and(!is_normal, !has_fraction);
        let is_infinite = g.xor(is_special, is_nan);
        Parts {
            sign,
            exponent,
            significand: [fraction, &[is_normal]].concat(),
            is_zero,
            is_infinite,
            is_nan,
        }
    }

    /// Unpacks with the significand's top bit set, even for a subnormal. Zero gives nonsense.
    pub fn unpack_normalised(self, x: &[Bit]) -> Parts {
        let parts = self.unpack(x);
        let (mut significand, distance) = self.graph.normalise(&parts.significand);
        significand[self.format.fraction_bits()] = Bit::TRUE;
        let exponent = self.graph.subtract(&parts.exponent, &extend(&distance, EXPONENT, false));
        Parts { exponent, significand, ..parts }
    }

    /// Rounds to the bits of a number without its sign, and says whether it overflowed.
    ///
    /// `significand`'s top bit has the weight of biased exponent `room + 1`, so `room` is how far
    /// it may move left before the number is subnormal. It has at most `leading_zeros` of them.
    pub fn round(self, significand: &[Bit], room: &[Bit], leading_zeros: usize) -> (Vec<Bit>, Bit) {
        let g = self.graph;
        let precision = self.format.fraction_bits() + 1;
        let underflows = room[EXPONENT - 1];
        let deficit = g.mask(&g.negate_if(room, Bit::TRUE), underflows);
        let mut room = g.mask(&room[..EXPONENT - 1], !underflows);
        let padding = constant(0, (precision + 2).saturating_sub(significand.len()));
        let mut wide = [&padding, significand].concat();
        for power in (0..(leading_zeros + 1).next_power_of_two().ilog2() as usize).rev() {
            let shift = g
                .and(!g.any(&wide[wide.len().saturating_sub(1 << power)..]), g.any(&room[power..]));
            wide = g.drop_leading_zeros(&wide, 1 << power, shift);
            let less = g.subtract(&room[power..], &extend(&[shift], room.len() - power, false));
            room[power..].copy_from_slice(&less);
        }
        let (dropped, kept) = wide.split_at(wide.len() - precision - 1);
        let narrow = g.shift_right_sticky(&[&[g.any(dropped)], kept].concat(), &deficit);
        let round_up = g.and(narrow[1], g.or(narrow[0], narrow[2]));

        // Rounding may carry into the exponent, which is right for every case.
        let field = g.mask(&g.increment_if(&room, Bit::TRUE), narrow[precision + 1]);
        let mut bits = g.increment_if(&[&narrow[2..precision + 1], &field].concat(), round_up);
        let excess = bits.split_off(self.format.width() - 1);
        let overflows = g.or(g.any(&excess), g.all(&bits[precision - 1..]));
        (bits, overflows)
    }

    /// The rounded number, unless a flag overrides it. NaN wins over zero, and zero over infinity.
    pub fn pack(
        self,
        sign: Bit,
        (bits, overflows): (Vec<Bit>, Bit),
        [is_nan, is_zero, is_infinite]: [Bit; 3],
    ) -> Vec<Bit> {
        let g = self.graph;
        let fraction_bits = self.format.fraction_bits();
        let is_special = g.or(is_nan, g.and(!is_zero, g.or(is_infinite, overflows)));
        let mut bits = g.mask(&bits, g.and(!is_special, !is_zero));
        bits[fraction_bits - 1] = g.xor(bits[fraction_bits - 1], is_nan);
        [
            &bits[..fraction_bits],
            &g.flip(&bits[fraction_bits..], is_special),
            &[g.and(sign, !is_nan)],
        ]
        .concat()
    }

    fn magnitude(self, x: &[Bit]) -> &[Bit] {
        &x[..x.len() - 1]
    }

    fn sign(self, x: &[Bit]) -> Bit {
        x[x.len() - 1]
    }

    pub fn with_sign(self, x: &[Bit], sign: Bit) -> Vec<Bit> {
        [self.magnitude(x), &[sign]].concat()
    }

    pub fn negate(self, x: &[Bit]) -> Vec<Bit> {
        self.with_sign(x, !self.sign(x))
    }

    pub fn add(self, x: &[Bit], y: &[Bit]) -> Vec<Bit> {
        let g = self.graph;
        let (large, small) =
            g.swap_if(g.less_than(self.magnitude(x), self.magnitude(y), false), x, y);
        let (a, b) = (self.unpack(&large), self.unpack(&small));
        let differ = g.xor(a.sign, b.sign);
        let exponent_bits = self.format.exponent_bits();
        let distance = g.subtract(&a.exponent[..exponent_bits], &b.exponent[..exponent_bits]);
        // Three bits below the significand: guard, round and sticky.
        let [left, right] =
            [&a, &b].map(|parts| [&constant(0, 3)[..], &parts.significand].concat());
        let right = g.shift_right_sticky(&right, &distance);
        let (mut sum, carry) = g.add_with_carry(&left, &g.flip(&right, differ), differ);
        sum.push(g.xor(carry, differ));
        let cancels = g.and(differ, !g.any(&sum));
        // A NaN has the larger magnitude, so it is `a`.
        let is_nan = g.or(a.is_nan, g.and(b.is_infinite, differ));
        let rounded = self.round(&sum, &a.exponent, sum.len() - 1);
        self.pack(g.and(a.sign, !cancels), rounded, [is_nan, Bit::FALSE, a.is_infinite])
    }

    pub fn multiply(self, x: &[Bit], y: &[Bit]) -> Vec<Bit> {
        let g = self.graph;
        let a = self.unpack(x);
        let b = self.unpack(y);
        let product = g.multiply_wide(&a.significand, &b.significand, false);
        let room =
            g.subtract(&g.add(&a.exponent, &b.exponent), &exponent_constant(self.format.bias()));
        let is_infinite = g.or(a.is_infinite, b.is_infinite);
        let is_nan = g.any(&[a.is_nan, b.is_nan, g.and(is_infinite, g.or(a.is_zero, b.is_zero))]);
        // Two subnormals have more leading zeros, but then there is no room to drop any.
        let rounded = self.round(&product, &room, a.significand.len());
        self.pack(g.xor(a.sign, b.sign), rounded, [is_nan, Bit::FALSE, is_infinite])
    }

    pub fn divide(self, x: &[Bit], y: &[Bit]) -> Vec<Bit> {
        let g = self.graph;
        let a = self.unpack_normalised(x);
        let b = self.unpack_normalised(y);
        // Non-restoring division: one addition or subtraction a bit, and no selection.
        let width = a.significand.len() + 2;
        let mut remainder = extend(&a.significand, width, false);
        let divisor = extend(&b.significand, width, false);
        let mut quotient = Vec::new();
        let mut subtract = Bit::TRUE;
        for step in 0..width {
            if step > 0 {
                remainder = [&[Bit::FALSE], &remainder[..width - 1]].concat();
            }
            remainder = g.add_with_carry(&remainder, &g.flip(&divisor, subtract), subtract).0;
            subtract = !remainder[width - 1];
            quotient.insert(0, subtract);
        }
        quotient.insert(0, g.any(&g.add(&remainder, &g.mask(&divisor, !subtract))));
        let room = g
            .add(&g.subtract(&a.exponent, &b.exponent), &exponent_constant(self.format.bias() - 1));
        let is_nan = g.any(&[
            a.is_nan,
            b.is_nan,
            g.and(a.is_zero, b.is_zero),
            g.and(a.is_infinite, b.is_infinite),
        ]);
        let flags = [is_nan, g.or(a.is_zero, b.is_infinite), g.or(a.is_infinite, b.is_zero)];
        self.pack(g.xor(a.sign, b.sign), self.round(&quotient, &room, 1), flags)
    }

    /// Rust's `%`, which is exact: a long division across the whole range of exponents.
    pub fn remainder(self, x: &[Bit], y: &[Bit]) -> Vec<Bit> {
        let g = self.graph;
        let a = self.unpack_normalised(x);
        let b = self.unpack_normalised(y);
        let precision = a.significand.len();
        let distance = g.subtract(&a.exponent, &b.exponent);
        let widened =
            extend(&a.significand, (1 << self.format.exponent_bits()) + 2 * precision, false);
        let dividend = g.shift_left(&widened, &distance[..=self.format.exponent_bits()]);
        let left = g.divide(&dividend, &b.significand, false).1;
        let rounded = self.round(
            &left[..precision],
            &g.subtract(&b.exponent, &exponent_constant(1)),
            precision - 1,
        );
        let is_nan = g.any(&[a.is_nan, b.is_nan, a.is_infinite, b.is_zero]);
        let is_x = g.and(!is_nan, g.less_than(self.magnitude(x), self.magnitude(y), false));
        g.select(is_x, x, &self.pack(a.sign, rounded, [is_nan, Bit::FALSE, Bit::FALSE]))
    }

    pub fn square_root(self, x: &[Bit]) -> Vec<Bit> {
        let g = self.graph;
        let a = self.unpack_normalised(x);
        let precision = a.significand.len();
        // Half of this is the room. It is odd when the true exponent is.
        let doubled = g.add(&a.exponent, &exponent_constant(self.format.bias() - 2));
        let evened = g.shift_left(&extend(&a.significand, precision + 1, false), &doubled[..1]);
        let (root, inexact) = g.square_root(&[constant(0, precision + 1), evened].concat());
        let rounded = self.round(
            &[&[inexact], &root[..]].concat(),
            &extend(&doubled[1..EXPONENT - 1], EXPONENT, false),
            0,
        );
        self.pack(
            a.sign,
            rounded,
            [g.or(a.is_nan, g.and(a.sign, !a.is_zero)), a.is_zero, a.is_infinite],
        )
    }

    /// Whether neither is NaN, and whether both are zeros.
    fn comparable(self, x: &[Bit], y: &[Bit]) -> (Bit, Bit) {
        let (a, b) = (self.unpack(x), self.unpack(y));
        (self.graph.and(!a.is_nan, !b.is_nan), self.graph.and(a.is_zero, b.is_zero))
    }

    pub fn equal(self, x: &[Bit], y: &[Bit]) -> Bit {
        let g = self.graph;
        let (ordered, zeros) = self.comparable(x, y);
        g.and(ordered, g.or(zeros, g.equal(x, y)))
    }

    /// `x < y`, or `x <= y`.
    pub fn less(self, x: &[Bit], y: &[Bit], or_equal: bool) -> Bit {
        let g = self.graph;
        let (ordered, zeros) = self.comparable(x, y);
        let [x, y] = [x, y].map(|x| self.with_sign(&g.flip(x, self.sign(x)), self.sign(x)));
        let (low, high) = if or_equal { (y, x) } else { (x, y) };
        g.and(ordered, g.and(!zeros, g.less_than(&low, &high, true)).invert_if(or_equal))
    }

    /// The smaller or the larger. A NaN loses to a number.
    pub fn extreme(self, x: &[Bit], y: &[Bit], larger: bool) -> Vec<Bit> {
        let y_wins = if larger { self.less(x, y, false) } else { self.less(y, x, false) };
        self.graph.select(self.graph.or(y_wins, self.unpack(x).is_nan), y, x)
    }

    pub fn round_to_whole(self, x: &[Bit], rounding: Rounding) -> Vec<Bit> {
        let g = self.graph;
        let a = self.unpack(x);
        let fraction_bits = self.format.fraction_bits();
        let power = g.subtract(&a.exponent, &exponent_constant(self.format.bias()));
        let below_one = power[EXPONENT - 1];
        let below_point = g.shift_right(
            &vec![Bit::TRUE; fraction_bits],
            &power[..self.format.exponent_bits()],
            Bit::FALSE,
        );
        let cleared = g.zip(&x[..fraction_bits], &below_point, |g, bit, below| g.and(bit, !below));
        let truncated =
            self.with_sign(&g.mask(&[&cleared, &x[fraction_bits..]].concat(), !below_one), a.sign);
        let away = match rounding {
            Rounding::TowardZero => return truncated,
            Rounding::Down => self.less(x, &truncated, false),
            Rounding::Up => self.less(&truncated, x, false),
            Rounding::HalfAway => {
                let fraction = self.with_sign(&self.add(x, &self.negate(&truncated)), Bit::FALSE);
                self.less(&self.constant(0.5), &fraction, true)
            }
        };
        g.select(
            away,
            &self.add(&truncated, &self.with_sign(&self.constant(1.0), a.sign)),
            &truncated,
        )
    }

    pub fn convert_integer(self, x: &[Bit], signed: bool) -> Vec<Bit> {
        let sign = if signed { self.sign(x) } else { Bit::FALSE };
        let room = exponent_constant(self.format.bias() + x.len() as i32 - 2);
        self.pack(
            sign,
            self.round(&self.graph.negate_if(x, sign), &room, x.len() - 1),
            [Bit::FALSE; 3],
        )
    }

    pub fn convert_float(self, x: &[Bit], from: FloatFormat) -> Vec<Bit> {
        let a = Float { format: from, ..self }.unpack(x);
        let room =
            self.graph.add(&a.exponent, &exponent_constant(self.format.bias() - from.bias() - 1));
        let leading_zeros = if from == FloatFormat::F32 { from.fraction_bits() } else { 0 };
        self.pack(
            a.sign,
            self.round(&a.significand, &room, leading_zeros),
            [a.is_nan, Bit::FALSE, a.is_infinite],
        )
    }

    /// `|x| * 2^scale`, cut to a whole number of `width` bits, and whether it is too large for
    /// that.
    pub fn fixed_point(self, a: &Parts, scale: usize, width: usize) -> (Vec<Bit>, Bit) {
        let g = self.graph;
        let top_exponent = self.format.bias() + width as i32 - 1 - scale as i32;
        let distance = g.subtract(&exponent_constant(top_exponent), &a.exponent);
        let at_top =
            [&constant(0, width)[..], &a.significand].concat().split_off(a.significand.len());
        // The extra low bit soaks up the sticky bit.
        let shifted =
            g.shift_right_sticky(&[&[Bit::FALSE], &at_top[..]].concat(), &distance).split_off(1);
        (shifted, g.or(distance[EXPONENT - 1], a.is_infinite))
    }

    /// Rust's `as`: towards zero, saturating, and 0 for NaN.
    pub fn to_integer(self, x: &[Bit], width: usize, signed: bool) -> Vec<Bit> {
        let g = self.graph;
        let a = self.unpack(x);
        let (magnitude, too_large) = self.fixed_point(&a, 0, width);
        let exact = g.negate_if(&[&magnitude[..], &[too_large, Bit::FALSE]].concat(), a.sign);
        g.mask(&g.saturate(&exact, width, signed), !a.is_nan)
    }
}
