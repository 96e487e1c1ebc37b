//! What a garbled RAM sends, to the byte, and the length of epoch at which that is least.

use super::layout::{Dimensions, Layout};
use crate::circuit::access::{AND_BYTES, lookup_bytes};
use crate::crypto::Block;
use crate::garble::waksman;

const BLOCK: u64 = Block::BYTES as u64;

/// One access, with the steps that follow it.
#[derive(Clone, Copy, Default)]
pub struct Seek {
    pub reads: u32,
    pub writes: u32,
}

/// All that is done with one array in garbled RAM.
#[derive(Clone, Default)]
pub struct Usage {
    pub words: usize,
    pub width: usize,
    pub seeks: Vec<Seek>,
    /// Whether its words are taken back in the end.
    pub is_unloaded: bool,
}

#[derive(Clone, Copy)]
pub struct RamPlan {
    pub(super) dimensions: Dimensions,
    pub bytes: u64,
    /// What the evaluator keeps for an epoch.
    pub stored_bytes: u64,
}

impl RamPlan {
    pub fn words(&self) -> usize {
        self.dimensions.words
    }

    pub fn width(&self) -> usize {
        self.dimensions.width
    }

    pub fn epoch(&self) -> usize {
        self.dimensions.epoch
    }
}

impl Usage {
    /// None if there is no access.
    pub fn cheapest(&self) -> Option<RamPlan> {
        let longest = (1..=self.words.next_power_of_two().ilog2()).map(|power| 1usize << power);
        let mut epochs: Vec<usize> = longest.map(|most| self.seeks.len().div_ceil(most)).collect();
        epochs.dedup();
        let plans = epochs.into_iter().filter(|&epochs| epochs > 0);
        plans
            .map(|epochs| self.plan(self.seeks.len().div_ceil(epochs)))
            .min_by_key(|plan| plan.bytes)
    }

    /// With so many accesses to an epoch.
    pub(super) fn plan(&self, epoch: usize) -> RamPlan {
        let epochs = self.seeks.len().div_ceil(epoch);
        let dimensions = Dimensions::new(self.words, self.width, epoch, epochs);
        let router = Layout::new(dimensions).root().extents;
        let [width, index_bits, address_bits] =
            [self.width, dimensions.index_bits(), dimensions.address_bits()]
                .map(|count| count as u64);
        let shuffle = waksman::switch_count(dimensions.slots()) as u64 * width * BLOCK;
        let position = lookup_bytes(dimensions.index_bits(), dimensions.address_bits())
            + AND_BYTES * (1 + address_bits)
            + address_bits.div_ceil(8)
            + BLOCK * address_bits;
        let mut bytes = if self.is_unloaded { shuffle } else { 0 };
        for (number, seeks) in self.seeks.chunks(epoch).enumerate() {
            bytes += shuffle + BLOCK * router.fetch.blocks;
            for (stashed, seek) in (0..).zip(seeks) {
                let [reads, writes] = [seek.reads, seek.writes].map(u64::from);
                let ands =
                    stashed * index_bits + ((reads + writes) * (stashed + 1) + reads) * width;
                bytes += position + AND_BYTES * ands;
            }
            let is_followed = self.is_unloaded || number + 1 < epochs;
            if is_followed && seeks.iter().any(|seek| seek.writes > 0) {
                bytes += BLOCK * (seeks.len() as u64 * (address_bits - 1) + router.back.blocks);
            }
        }
        RamPlan { dimensions, bytes, stored_bytes: BLOCK * router.fetch.blocks }
    }
}
