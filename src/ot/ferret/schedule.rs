//! The parameter sets, and which tree serves what. All of it follows from public counts.

use crate::crypto::Block;

/// A round of LPN with regular noise. docs/security.md gives the strength of each.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Set {
    /// Each tree holds one point of the noise.
    pub trees: usize,
    /// The length of the LPN secret, a power of two.
    pub secret: usize,
    pub depth: usize,
}

impl Set {
    /// The set `b9` of emp-ot 1.0.
    pub const SMALL: Self = Self { trees: 2400, secret: 1 << 16, depth: 9 };
    /// The set `b12` of emp-ot 1.0.
    pub const LARGE: Self = Self { trees: 4200, secret: 1 << 19, depth: 12 };

    /// The set that takes fewer bytes for so many transfers.
    pub fn for_total(transfers: u128) -> Self {
        if transfers < 1 << 22 { Self::SMALL } else { Self::LARGE }
    }

    /// The transfers that a round spends: the secret, and then `depth` for each tree.
    pub const fn spent(self) -> usize {
        self.secret + self.trees * self.depth
    }

    pub const fn leaves(self) -> usize {
        1 << self.depth
    }

    /// What the sender sends for a tree.
    const fn tree_bytes(self) -> usize {
        self.depth * Block::BYTES
    }

    /// How many of this set's trees pay for a round of `next`.
    pub fn trees_for(self, next: Self) -> usize {
        next.spent().div_ceil(self.leaves())
    }
}

/// How far the stream of transfers has got.
#[derive(Clone, Copy)]
pub struct Position {
    pub set: Set,
    /// The set to move to as soon as this round can pay for it.
    pub wanted: Set,
    /// The first tree of this round that is not grown.
    pub tree: usize,
    /// The leaves of the last tree that are not handed out.
    pub spare: usize,
}

impl Position {
    pub fn start(set: Set) -> Self {
        Self { set, wanted: set, tree: 0, spare: 0 }
    }

    /// The set of the next round, if the next trees have to pay for it. A round is paid for only
    /// when a transfer is wanted from it.
    pub fn refill_due(&self) -> Option<Set> {
        let left = self.set.trees - self.tree;
        if self.wanted != self.set && left >= self.set.trees_for(self.wanted) {
            Some(self.wanted)
        } else {
            (left <= self.set.trees_for(self.set)).then_some(self.set)
        }
    }

    /// Moves past `count` transfers, and gives the bytes of the trees that they take.
    pub fn advance(&mut self, mut count: usize) -> usize {
        let mut bytes = 0;
        while count > self.spare {
            count -= std::mem::take(&mut self.spare);
            let set = self.set;
            if let Some(next) = self.refill_due() {
                bytes += set.trees_for(next) * set.tree_bytes();
                self.set = next;
                self.tree = 0;
            } else {
                let free = set.trees - set.trees_for(set) - self.tree;
                let trees = count.div_ceil(set.leaves()).min(free);
                bytes += trees * set.tree_bytes();
                self.tree += trees;
                self.spare = trees * set.leaves();
            }
        }
        self.spare -= count;
        bytes
    }
}
