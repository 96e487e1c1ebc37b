//! Integer arithmetic. Results wrap, and both operands have the same width n.

use super::{constant, extend, invert};
use crate::circuit::{Bit, Graph};
use std::collections::VecDeque;

fn secret_bits(word: &[Bit]) -> usize {
    word.iter().filter(|bit| bit.known().is_none()).count()
}

impl Graph {
    /// The sum and the carry, in one AND.
    fn full_adder(&self, a: Bit, b: Bit, c: Bit) -> (Bit, Bit) {
        // With a constant among the three, the carry is a plain AND or OR, which may fold further.
        for (known, x, y) in [(a, b, c), (b, a, c), (c, a, b)] {
            if let Some(one) = known.known() {
                return (
                    self.xor(x, y).invert_if(one),
                    if one { self.or(x, y) } else { self.and(x, y) },
                );
            }
        }
        let a_c = self.xor(a, c);
        (self.xor(a_c, b), self.xor(c, self.and(a_c, self.xor(b, c))))
    }

    /// `a + b + carry` and the carry out: n ANDs, or n - 1 if the carry out goes unused.
    pub fn add_with_carry(&self, a: &[Bit], b: &[Bit], mut carry: Bit) -> (Vec<Bit>, Bit) {
        assert_eq!(a.len(), b.len(), "the words differ in width");
        let mut sum = vec![Bit::FALSE; a.len()];
        for i in 0..a.len() {
            (sum[i], carry) = self.full_adder(a[i], b[i], carry);
        }
        (sum, carry)
    }

    pub fn add(&self, a: &[Bit], b: &[Bit]) -> Vec<Bit> {
        self.add_with_carry(a, b, Bit::FALSE).0
    }

    /// `a - b`, and whether `a < b` as unsigned numbers.
    pub fn subtract_with_borrow(&self, a: &[Bit], b: &[Bit]) -> (Vec<Bit>, Bit) {
        let (difference, carry) = self.add_with_carry(a, &invert(b), Bit::TRUE);
        (difference, !carry)
    }

    pub fn subtract(&self, a: &[Bit], b: &[Bit]) -> Vec<Bit> {
        self.subtract_with_borrow(a, b).0
    }

    pub fn increment_if(&self, a: &[Bit], increment: Bit) -> Vec<Bit> {
        self.add_with_carry(a, &constant(0, a.len()), increment).0
    }

    pub fn negate_if(&self, a: &[Bit], negate: Bit) -> Vec<Bit> {
        self.increment_if(&self.flip(a, negate), negate)
    }

    pub fn absolute(&self, a: &[Bit]) -> Vec<Bit> {
        self.negate_if(a, a[a.len() - 1])
    }

    /// n ANDs.
    pub fn less_than(&self, a: &[Bit], b: &[Bit], signed: bool) -> Bit {
        let biased = |word: &[Bit]| -> Vec<Bit> {
            word.iter()
                .enumerate()
                .map(|(i, bit)| bit.invert_if(signed && i + 1 == word.len()))
                .collect()
        };
        self.subtract_with_borrow(&biased(a), &biased(b)).1
    }

    /// The smaller or the larger: 2n ANDs.
    pub fn extreme(&self, a: &[Bit], b: &[Bit], signed: bool, larger: bool) -> Vec<Bit> {
        self.select(self.less_than(a, b, signed).invert_if(larger), a, b)
    }

    /// n^2 - n + 1 ANDs.
    pub fn multiply(&self, a: &[Bit], b: &[Bit]) -> Vec<Bit> {
        assert_eq!(a.len(), b.len(), "the words differ in width");
        // A constant picks the rows, so that its zeros cost nothing.
        let (row, picks) = if secret_bits(a) < secret_bits(b) { (b, a) } else { (a, b) };
        let mut product = constant(0, a.len());
        for (shift, &pick) in picks.iter().enumerate().filter(|(_, pick)| **pick != Bit::FALSE) {
            let sum = self.add(&product[shift..], &self.mask(&row[..a.len() - shift], pick));
            product[shift..].copy_from_slice(&sum);
        }
        product
    }

    /// The whole product, as wide as both operands together. Their widths may differ.
    pub fn multiply_wide(&self, a: &[Bit], b: &[Bit], signed: bool) -> Vec<Bit> {
        let width = a.len() + b.len();
        self.multiply(&extend(a, width, signed), &extend(b, width, signed))
    }

    /// The whole product of signed words of n and m bits, in 2nm - n ANDs: each row is added to a
    /// running sum of n + 1 bits, and the row of the sign is subtracted.
    pub fn multiply_signed(&self, a: &[Bit], b: &[Bit]) -> Vec<Bit> {
        let (row, picks) = if secret_bits(a) < secret_bits(b) { (b, a) } else { (a, b) };
        let widened = |word: &[Bit]| extend(word, row.len() + 1, true);
        let mut low = Vec::new();
        let mut high = constant(0, row.len());
        for (position, &pick) in picks.iter().enumerate() {
            let combine = if position + 1 == picks.len() { Self::subtract } else { Self::add };
            let sum = combine(self, &widened(&high), &widened(&self.mask(row, pick)));
            low.push(sum[0]);
            high = sum[1..].into();
        }
        [low, high].concat()
    }

    /// Unsigned quotient and remainder, as wide as `a`. `b` may be narrower if it has a constant 1.
    /// Division by zero gives all ones, and leaves `a`.
    fn divide_unsigned(&self, a: &[Bit], b: &[Bit]) -> (Vec<Bit>, Vec<Bit>) {
        let significant = b.iter().rposition(|&bit| bit != Bit::FALSE).map_or(0, |top| top + 1);
        let remainder_width = if b.contains(&Bit::TRUE) { significant } else { a.len() };
        let mut any_from = vec![Bit::FALSE; a.len().max(b.len()) + 1];
        (0..b.len()).rev().for_each(|i| any_from[i] = self.or(any_from[i + 1], b[i]));
        // Restoring division. The remainder grows a bit at a time, and so does each subtraction.
        let mut quotient = a.to_vec();
        let mut remainder = Vec::new();
        for i in (0..a.len()).rev() {
            remainder.insert(0, a[i]);
            let (difference, borrow) =
                self.subtract_with_borrow(&remainder, &extend(b, remainder.len(), false));
            quotient[i] = self.and(!borrow, !any_from[remainder.len()]);
            remainder = self.select(quotient[i], &difference, &remainder);
            remainder.truncate(remainder_width);
        }
        (quotient, extend(&remainder, a.len(), false))
    }

    /// Quotient, rounded towards zero, and remainder. Division by zero gives all ones and `a`.
    pub fn divide(&self, a: &[Bit], b: &[Bit], signed: bool) -> (Vec<Bit>, Vec<Bit>) {
        if !signed {
            return self.divide_unsigned(a, b);
        }
        let (a_sign, b_sign) = (a[a.len() - 1], b[b.len() - 1]);
        let (quotient, remainder) = self.divide_unsigned(&self.absolute(a), &self.absolute(b));
        let negative = self.and(self.xor(a_sign, b_sign), self.any(b));
        (self.negate_if(&quotient, negative), self.negate_if(&remainder, a_sign))
    }

    /// The floor of the square root of a word of even width, and whether it is inexact.
    pub fn square_root(&self, a: &[Bit]) -> (Vec<Bit>, Bit) {
        let mut root: Vec<Bit> = Vec::new();
        let mut remainder: Vec<Bit> = Vec::new();
        for pair in a.chunks(2).rev() {
            let shifted = extend(&[pair, &remainder].concat(), root.len() + 3, false);
            let trial = [&[Bit::TRUE, Bit::FALSE], &root[..], &[Bit::FALSE]].concat();
            let (difference, borrow) = self.subtract_with_borrow(&shifted, &trial);
            root.insert(0, !borrow);
            remainder = self.select(borrow, &shifted, &difference);
            remainder.truncate(root.len() + 1);
        }
        (root, self.any(&remainder))
    }

    /// The number of set bits, in n ANDs less the number of ones in n (Boyar and Peralta).
    pub fn count_ones(&self, a: &[Bit]) -> Vec<Bit> {
        let mut count = Vec::new();
        let mut column = VecDeque::from(a.to_vec());
        while !column.is_empty() {
            let mut carries = VecDeque::new();
            while column.len() > 1 {
                let [x, y, z] = [(); 3].map(|()| column.pop_front().unwrap_or(Bit::FALSE));
                let (sum, carry) = self.full_adder(x, y, z);
                column.push_back(sum);
                carries.push_back(carry);
            }
            count.push(column[0]);
            column = carries;
        }
        count
    }

    pub fn trailing_zeros(&self, a: &[Bit]) -> Vec<Bit> {
        // Exactly one position is the first with a set bit, so XOR can gather the bits of its
        // index.
        let mut count = constant(0, a.len().ilog2() as usize + 1);
        let mut none_yet = Bit::TRUE;
        for (position, &bit) in a.iter().chain(&[Bit::TRUE]).enumerate() {
            let still_none = self.and(none_yet, !bit);
            let first = self.xor(none_yet, still_none);
            count = self.zip(
                &count,
                &self.mask(&constant(position as u128, count.len()), first),
                Self::xor,
            );
            none_yet = still_none;
        }
        count
    }

    /// Narrows an exact signed result to `width` bits, with the nearest value if it does not fit.
    pub fn saturate(&self, exact: &[Bit], width: usize, signed: bool) -> Vec<Bit> {
        let negative = exact[exact.len() - 1];
        let overflow = match signed {
            true => self.any(&self.flip(&exact[width - 1..], negative)),
            false => self.any(&exact[width..]),
        };
        let mut limit = vec![!negative; width];
        limit[width - 1] = limit[width - 1].invert_if(signed);
        self.select(overflow, &limit, &exact[..width])
    }
}
