//! Moving, selecting and testing the bits of words.

use crate::circuit::{Bit, Graph};

pub fn constant(value: u128, width: usize) -> Vec<Bit> {
    (0..width).map(|bit| Bit::from(bit < 128 && value >> bit & 1 == 1)).collect()
}

/// Cuts or extends `word` to `width` bits.
pub fn extend(word: &[Bit], width: usize, signed: bool) -> Vec<Bit> {
    let fill = word.last().copied().filter(|_| signed).unwrap_or(Bit::FALSE);
    word.iter().copied().chain(std::iter::repeat(fill)).take(width).collect()
}

pub fn invert(word: &[Bit]) -> Vec<Bit> {
    word.iter().map(|&bit| !bit).collect()
}

/// Which of up to 128 bits are constants, and their values.
pub fn known_value(word: &[Bit]) -> (u128, u128) {
    word.iter().rev().fold((0, 0), |(mask, value), bit| {
        (mask << 1 | u128::from(bit.known().is_some()), value << 1 | u128::from(*bit == Bit::TRUE))
    })
}

impl Graph {
    pub fn zip(&self, a: &[Bit], b: &[Bit], gate: impl Fn(&Self, Bit, Bit) -> Bit) -> Vec<Bit> {
        assert_eq!(a.len(), b.len(), "the words differ in width");
        a.iter().zip(b).map(|(&a, &b)| gate(self, a, b)).collect()
    }

    /// `word` if `keep`, else zeros.
    pub fn mask(&self, word: &[Bit], keep: Bit) -> Vec<Bit> {
        word.iter().map(|&bit| self.and(bit, keep)).collect()
    }

    /// `word`, inverted if `flip`.
    pub fn flip(&self, word: &[Bit], flip: Bit) -> Vec<Bit> {
        word.iter().map(|&bit| self.xor(bit, flip)).collect()
    }

    /// n ANDs.
    pub fn select(&self, condition: Bit, then: &[Bit], otherwise: &[Bit]) -> Vec<Bit> {
        self.zip(then, otherwise, |graph, then, otherwise| graph.choose(condition, then, otherwise))
    }

    /// `(b, a)` if `swap`, else `(a, b)`: n ANDs for both.
    pub fn swap_if(&self, swap: Bit, a: &[Bit], b: &[Bit]) -> (Vec<Bit>, Vec<Bit>) {
        let change = self.mask(&self.zip(a, b, Self::xor), swap);
        (self.zip(a, &change, Self::xor), self.zip(b, &change, Self::xor))
    }

    /// Whether any bit is set: a tree, so that its ANDs can be hashed together.
    pub fn any(&self, bits: &[Bit]) -> Bit {
        match bits {
            [] => Bit::FALSE,
            [bit] => *bit,
            _ => self.or(self.any(&bits[..bits.len() / 2]), self.any(&bits[bits.len() / 2..])),
        }
    }

    pub fn all(&self, bits: &[Bit]) -> Bit {
        !self.any(&invert(bits))
    }

    /// n - 1 ANDs.
    pub fn equal(&self, a: &[Bit], b: &[Bit]) -> Bit {
        !self.any(&self.zip(a, b, Self::xor))
    }

    /// Moves bits by a secret `amount`. `source(i, n)` says what bit i becomes in a move by n.
    fn barrel(
        &self,
        word: &[Bit],
        amount: &[Bit],
        source: impl Fn(&[Bit], usize, usize) -> Bit,
    ) -> Vec<Bit> {
        amount.iter().enumerate().fold(word.to_vec(), |word, (power, &moves)| {
            (0..word.len())
                .map(|i| self.choose(moves, source(&word, i, 1 << power), word[i]))
                .collect()
        })
    }

    pub fn shift_left(&self, word: &[Bit], amount: &[Bit]) -> Vec<Bit> {
        self.barrel(word, amount, |word, i, by| {
            i.checked_sub(by).map_or(Bit::FALSE, |from| word[from])
        })
    }

    pub fn shift_right(&self, word: &[Bit], amount: &[Bit], fill: Bit) -> Vec<Bit> {
        self.barrel(word, amount, |word, i, by| word.get(i + by).copied().unwrap_or(fill))
    }

    pub fn rotate(&self, word: &[Bit], amount: &[Bit], left: bool) -> Vec<Bit> {
        let width = word.len();
        self.barrel(word, amount, |word, i, by| {
            word[(if left { i + width - by % width } else { i + by }) % width]
        })
    }

    /// Shifts right by any `amount`, and ORs the bits that fall off into bit 0.
    pub fn shift_right_sticky(&self, word: &[Bit], amount: &[Bit]) -> Vec<Bit> {
        let stages = (word.len().next_power_of_two().ilog2() as usize).min(amount.len());
        let too_far = self.any(&amount[stages..]);
        let amount: Vec<_> = amount[..stages].iter().map(|&bit| self.or(bit, too_far)).collect();
        self.barrel(word, &amount, |word, i, by| match i {
            0 => self.any(&word[..word.len().min(by + 1)]),
            _ => word.get(i + by).copied().unwrap_or(Bit::FALSE),
        })
    }

    /// Shifts left until the top bit is set, and gives the distance. For zero that is all ones.
    pub fn normalise(&self, word: &[Bit]) -> (Vec<Bit>, Vec<Bit>) {
        let mut distance = vec![Bit::FALSE; word.len().next_power_of_two().ilog2() as usize];
        let mut word = word.to_vec();
        for power in (0..distance.len()).rev() {
            distance[power] = !self.any(&word[word.len() - (1 << power)..]);
            word = self.drop_leading_zeros(&word, 1 << power, distance[power]);
        }
        (word, distance)
    }

    /// Shifts left by `count` if `shift`, which implies that the top `count` bits are zero.
    pub fn drop_leading_zeros(&self, word: &[Bit], count: usize, shift: Bit) -> Vec<Bit> {
        let bit = |i: usize| {
            self.choose(shift, i.checked_sub(count).map_or(Bit::FALSE, |from| word[from]), word[i])
        };
        (0..word.len()).map(bit).collect()
    }
}
