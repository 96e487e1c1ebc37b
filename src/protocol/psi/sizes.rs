//! What goes into a join, and the public sizes that alone decide its traffic.

use super::band::BAND;
use crate::crypto::{Block, SecretBuffer};
use crate::function::Role;

/// The most rows of a side. Bins and keys are then numbered in 32 bits.
pub const MAX_ROWS: u64 = 1 << 28;

/// One side's distinct keys, as digests, with some amounts for each.
#[derive(Default)]
pub struct KeyedAmounts {
    pub keys: SecretBuffer,
    /// The amounts of each key in turn, modulo 2^64.
    pub amounts: SecretBuffer<u64>,
}

impl KeyedAmounts {
    pub fn each(&self, sums: usize) -> impl Iterator<Item = (Block, &[u64])> {
        self.keys
            .iter()
            .enumerate()
            .map(move |(at, &key)| (key, &self.amounts[at * sums..][..sums]))
    }
}

/// Each pair is the garbler's, then the evaluator's.
#[derive(Clone, Copy)]
pub struct Sizes {
    /// At least as many as there are keys.
    pub rows: [usize; 2],
    pub sums: [usize; 2],
    /// Only the placer can be told which of its keys matched.
    pub lister: Option<Role>,
}

impl Sizes {
    /// A row costs the placer several times what it costs the programmer.
    pub fn placer(&self) -> Role {
        let smaller = if self.rows[0] < self.rows[1] { Role::Garbler } else { Role::Evaluator };
        self.lister.unwrap_or(smaller)
    }

    /// With so many, the keys fail to fit with a chance of 2^-42.
    pub fn bins(&self) -> usize {
        (13 * self.rows[self.placer() as usize] as u64).div_ceil(10) as usize + 144
    }

    /// With so many, the table has no solution with a chance of 2^-48.
    pub fn cells(&self) -> usize {
        (15 * self.rows[self.placer().peer() as usize] as u64).div_ceil(4) as usize + BAND
    }

    /// The words of a cell: a tag, and the programmer's amounts.
    pub fn cell_words(&self) -> usize {
        1 + self.sums[self.placer().peer() as usize]
    }
}
