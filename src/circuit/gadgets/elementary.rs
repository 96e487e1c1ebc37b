//! `exp` and `ln` by shifts and additions in fixed point: multiplying by `1 + 2^-k` is one
//! addition, and adds a constant to the logarithm. That takes far fewer ANDs than a polynomial.

use super::float::{EXPONENT, exponent_constant};
use super::{Float, constant, extend};
use crate::circuit::Bit;

/// The fraction bits that constants are worked out to.
const CONSTANT_SCALE: usize = 126;

/// `ln(1 + 2^-k) * 2^scale`, rounded, as `-ln(1 - q)` for `q = 1 / (2^k + 1)`.
/// In integers, so that both parties build the same circuit on any platform.
fn log_step(k: usize, scale: usize) -> u128 {
    let mut power = 1u128 << CONSTANT_SCALE;
    let mut sum = 0;
    for term in 1..=CONSTANT_SCALE as u128 {
        power /= (1 << k) + 1;
        sum += power / term;
    }
    ((sum >> (CONSTANT_SCALE - scale - 1)) + 1) >> 1
}

fn shifted_down(word: &[Bit], by: usize) -> Vec<Bit> {
    extend(&word[by..], word.len(), false)
}

impl Float<'_> {
    pub fn exp(self, x: &[Bit]) -> Vec<Bit> {
        let g = self.graph;
        let a = self.unpack(x);
        let scale = self.format.fraction_bits() + 12;
        let whole_bits = self.format.exponent_bits();
        let (magnitude, too_large) = self.fixed_point(&a, scale, scale + whole_bits - 1);

        // x = k ln 2 + r. An offset of 2^whole_bits in k keeps everything positive.
        let width = scale + whole_bits + 1;
        let offset = constant(log_step(0, scale + whole_bits), width);
        let mut rest =
            g.add_with_carry(&offset, &g.flip(&extend(&magnitude, width, false), a.sign), a.sign).0;
        // Takes `step` from the rest if it fits. What is left is below `step`, so below `2^kept`.
        let take = |rest: &mut Vec<Bit>, step: u128, kept: usize| {
            let (less, borrow) = g.subtract_with_borrow(rest, &constant(step, rest.len()));
            *rest = g.select(borrow, &rest[..kept], &less[..kept]);
            !borrow
        };
        let mut k = vec![Bit::FALSE; EXPONENT];
        for power in (0..=whole_bits).rev() {
            k[power] = take(&mut rest, log_step(0, scale + power), scale + power);
        }

        let mut power_of_e = constant(1 << scale, scale + 2);
        for step in 1..=self.format.fraction_bits() + 5 {
            let taken = take(&mut rest, log_step(step, scale), scale + 1 - step);
            power_of_e = g.add(&power_of_e, &g.mask(&shifted_down(&power_of_e, step), taken));
        }
        let room = g.add(&k, &exponent_constant(self.format.bias() - (1 << whole_bits)));
        self.pack(
            Bit::FALSE,
            self.round(&power_of_e, &room, 1),
            [a.is_nan, g.and(too_large, a.sign), too_large],
        )
    }

    pub fn ln(self, x: &[Bit]) -> Vec<Bit> {
        let g = self.graph;
        let a = self.unpack_normalised(x);
        let fraction_bits = self.format.fraction_bits();
        // Twice the precision and more, since the logarithm of a number next to 1 is tiny.
        let scale = 2 * fraction_bits + 8;
        let width = scale + self.format.exponent_bits() + 1;

        // x = m 2^e with m in [1/2, 1). Drive m up to 1, adding up the logarithms of the factors.
        let mut m = [&constant(0, scale - fraction_bits - 1)[..], &a.significand].concat();
        let mut picks = Vec::new();
        for step in 1..=scale / 2 {
            let (grown, reaches_one) = g.add_with_carry(&m, &shifted_down(&m, step), Bit::FALSE);
            m = g.select(reaches_one, &m, &grown);
            m[scale - step..].fill(Bit::TRUE);
            picks.push((step, !reaches_one));
        }
        // Now -ln m is 1 - m to within the precision. Small terms go first, to keep the sums short.
        let mut deficit = super::invert(&m[..scale - scale / 2]);
        for &(step, pick) in picks.iter().rev() {
            deficit = extend(&deficit, scale + 2 - step, false);
            deficit =
                g.add(&deficit, &g.mask(&constant(log_step(step, scale), deficit.len()), pick));
        }

        let e = g.subtract(&a.exponent, &exponent_constant(self.format.bias() - 1));
        let mut total = g.negate_if(&extend(&deficit, width, false), Bit::TRUE);
        for (power, &bit) in e[..width - scale].iter().enumerate() {
            // The top bit of e has a negative weight.
            let term = log_step(0, scale + power);
            let term = if power + 1 == width - scale { term.wrapping_neg() } else { term };
            total = g.add(&total, &g.mask(&constant(term, width), bit));
        }
        let negative = total[width - 1];
        let room = exponent_constant(self.format.bias() + (width - scale) as i32 - 2);
        let rounded = self.round(&g.flip(&total, negative), &room, width - fraction_bits);
        let is_one = g.equal(x, &self.constant(1.0));
        let flags =
            [g.or(a.is_nan, g.and(a.sign, !a.is_zero)), is_one, g.or(a.is_zero, a.is_infinite)];
        self.pack(g.and(!is_one, g.or(negative, a.is_zero)), rounded, flags)
    }
}
