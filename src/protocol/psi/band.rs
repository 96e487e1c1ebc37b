//! A table that gives chosen values at chosen points, and hides which points if the values are
//! random: the random band store of Bienstock, Patel, Seo and Yeo (2023).

use crate::crypto::{Prg, SecretBuffer};

pub const BAND: usize = u128::BITS as usize;

/// A point. Its value is the XOR of the cells that `bits` pick, from `start` on.
#[derive(Clone, Copy)]
pub struct Band {
    pub start: usize,
    pub bits: u128,
}

pub struct Table {
    /// The words of each cell in turn.
    pub words: SecretBuffer<u64>,
    pub cell_words: usize,
}

impl Table {
    pub fn zeros(cells: usize, cell_words: usize) -> Self {
        Self { words: SecretBuffer::zeros(cells * cell_words), cell_words }
    }

    fn cell(&mut self, index: usize) -> &mut [u64] {
        &mut self.words[index * self.cell_words..][..self.cell_words]
    }

    /// XORs the value at a point into `value`.
    pub fn xor_value(&self, band: Band, value: &mut [u64]) {
        for (word, value) in value.iter_mut().enumerate() {
            for (mut bits, start) in
                [(band.bits as u64, band.start), ((band.bits >> 64) as u64, band.start + 64)]
            {
                while bits != 0 {
                    *value ^= self.words
                        [(start + bits.trailing_zeros() as usize) * self.cell_words + word];
                    bits &= bits - 1;
                }
            }
        }
    }
}

/// Equations in echelon form: a cell leads at most one, and holds its value.
pub struct Solver {
    leading: SecretBuffer<u128>,
    table: Table,
}

impl Solver {
    /// `random` fills the cells that will lead nothing. Zeros there would show where the points are.
    pub fn new(cells: usize, cell_words: usize, random: &mut Prg) -> Self {
        let mut table = Table::zeros(cells, cell_words);
        random.fill_words(&mut table.words);
        Self { leading: SecretBuffer::zeros(cells), table }
    }

    /// Fails if the point depends on those before it. `value` is used up.
    pub fn insert(&mut self, Band { mut start, mut bits }: Band, value: &mut [u64]) -> Option<()> {
        while bits != 0 {
            start += bits.trailing_zeros() as usize;
            bits >>= bits.trailing_zeros();
            if self.leading[start] == 0 {
                self.leading[start] = bits;
                self.table.cell(start).copy_from_slice(value);
                return Some(());
            }
            bits ^= self.leading[start];
            value.iter_mut().zip(self.table.cell(start)).for_each(|(word, other)| *word ^= *other);
        }
        None
    }

    pub fn solve(mut self) -> Table {
        let mut value = SecretBuffer::<u64>::zeros(self.table.cell_words);
        for (start, &bits) in self.leading.iter().enumerate().rev().filter(|(_, bits)| **bits != 0)
        {
            value.fill(0);
            self.table.xor_value(Band { start, bits }, &mut value);
            self.table.cell(start).copy_from_slice(&value);
        }
        self.table
    }
}
