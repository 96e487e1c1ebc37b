//! From a file's wire numbers to nodes, in memory that is bounded by the size of the file.

use crate::circuit::Bit;
use std::collections::HashMap;

pub struct WireMap {
    inputs: usize,
    /// By wire number: the bit's node, doubled, plus its inversion, plus 1. Zero is "not here".
    dense: Vec<u32>,
    /// Wires numbered further out than the file's size can justify a table for.
    sparse: HashMap<usize, Bit>,
    dense_limit: usize,
}

impl WireMap {
    pub fn new(inputs: usize, wires: usize, file_size: u64) -> Self {
        let dense_limit = usize::try_from(file_size / 8).unwrap_or(0).saturating_add(1 << 16);
        Self { inputs, dense: vec![0; wires.min(dense_limit)], sparse: HashMap::new(), dense_limit }
    }

    #[inline(always)]
    pub fn get(&self, wire: usize) -> Option<Bit> {
        match self.dense.get(wire) {
            Some(&entry) if entry != 0 => Some(Bit::new((entry as usize - 1) / 2, entry % 2 == 0)),
            _ => self.get_elsewhere(wire),
        }
    }

    #[cold]
    fn get_elsewhere(&self, wire: usize) -> Option<Bit> {
        self.sparse.get(&wire).copied().or((wire < self.inputs).then(|| Bit::input(wire)))
    }

    #[inline]
    pub fn set(&mut self, wire: usize, bit: Bit) {
        match self.dense.get_mut(wire) {
            Some(entry) => *entry = 2 * bit.node() as u32 + u32::from(bit.is_inverted()) + 1,
            None => self.set_elsewhere(wire, bit),
        }
    }

    /// Each gate that is really there earns the table more room, which serves files of unknown
    /// size.
    #[cold]
    fn set_elsewhere(&mut self, wire: usize, bit: Bit) {
        self.dense_limit += 4;
        if wire < self.dense_limit {
            self.dense.resize(wire + 1, 0);
            self.set(wire, bit);
        } else {
            self.sparse.insert(wire, bit);
        }
    }
}
