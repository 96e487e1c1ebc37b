//! Gate counts, and the bytes of garbled table that they come to.

use super::Layer;

/// What a garbling scheme sends for each kind of gate. A layer's table is padded to whole bytes.
#[derive(Clone, Copy, Debug)]
pub struct Tariff {
    pub and_bits: usize,
    pub xor_bits: usize,
    /// Added for an AND whose result feeds an XOR.
    pub move_bytes: usize,
}

impl Tariff {
    pub const FREE: Self = Self { and_bits: 0, xor_bits: 0, move_bytes: 0 };

    #[inline(always)]
    pub fn layer_bytes(self, layer: Layer, lanes: usize) -> usize {
        (self.and_bits * lanes * usize::from(layer.ands)).div_ceil(8)
            + (self.xor_bits * lanes * usize::from(layer.xors)).div_ceil(8)
            + self.move_bytes * lanes * usize::from(layer.ands_feeding_xors)
    }
}

/// The gates of one run.
#[derive(Clone, Copy, Debug, Default)]
pub struct Cost {
    pub ands: u64,
    pub xors: u64,
    pub ands_feeding_xors: u64,
    pub lookup_bytes: u64,
    /// What scans would take in place of the lookups.
    pub spared_ands: u64,
    /// How many layers have each number of ANDs modulo 8, which fixes the padding.
    and_tails: [u64; 8],
    xor_tails: [u64; 8],
}

impl Cost {
    pub fn of(layers: &[Layer]) -> Self {
        let mut cost = Self::default();
        for layer in layers {
            cost.ands += u64::from(layer.ands);
            cost.xors += u64::from(layer.xors);
            cost.ands_feeding_xors += u64::from(layer.ands_feeding_xors);
            cost.and_tails[usize::from(layer.ands % 8)] += 1;
            cost.xor_tails[usize::from(layer.xors % 8)] += 1;
        }
        cost
    }

    pub fn gates(&self) -> u64 {
        self.ands + self.xors
    }

    /// Adds `other` so many `times`, each time on so many `lanes` side by side.
    pub fn add(&mut self, other: &Self, lanes: usize, times: u64) {
        let copies = lanes as u64 * times;
        if copies == 0 {
            return;
        }
        self.ands += copies * other.ands;
        self.xors += copies * other.xors;
        self.ands_feeding_xors += copies * other.ands_feeding_xors;
        self.lookup_bytes += copies * other.lookup_bytes;
        self.spared_ands += copies * other.spared_ands;
        for tail in 0..8 {
            self.and_tails[tail * lanes % 8] += times * other.and_tails[tail];
            self.xor_tails[tail * lanes % 8] += times * other.xor_tails[tail];
        }
    }

    /// About what it comes to with scans for its lookups, and `more_ands` for other scans. Each
    /// AND of a scan is a selection, with two XORs.
    pub fn with_scans(&self, more_ands: u64) -> Self {
        let ands = self.spared_ands + more_ands;
        Self {
            ands: self.ands + ands,
            xors: self.xors + 2 * ands,
            ands_feeding_xors: self.ands_feeding_xors + ands,
            lookup_bytes: 0,
            spared_ands: 0,
            ..*self
        }
    }

    /// The exact size of the tables for `lanes` runs garbled side by side.
    pub fn table_bytes(&self, tariff: Tariff, lanes: usize) -> u128 {
        let bytes = |gates: u64, tails: [u64; 8], bits: usize| {
            let bits = (bits * lanes) as u128;
            let padding = (0..)
                .zip(tails)
                .map(|(tail, layers)| (tail * bits).wrapping_neg() % 8 * u128::from(layers));
            (u128::from(gates) * bits + padding.sum::<u128>()) / 8
        };
        bytes(self.ands, self.and_tails, tariff.and_bits)
            + bytes(self.xors, self.xor_tails, tariff.xor_bits)
            + u128::from(self.ands_feeding_xors) * (tariff.move_bytes * lanes) as u128
            + u128::from(self.lookup_bytes) * lanes as u128
    }
}
