//! Silent OT: Ferret (Yang, Weng, Lan, Zhang and Wang, 2020), for semi-honest parties.
//!
//! A round stretches some correlated OTs into many more, and keeps enough of them for the next.
//! The sender's rows q have the colour 0. The receiver's are `q ^ r * delta`, and so have their
//! random choice r for a colour. Only the sender sends: a few blocks for each tree.

mod lpn;
mod schedule;
#[cfg(test)]
mod tests;
mod tree;

pub use schedule::{Position, Set};

use crate::crypto::{Backend, Block, Prg, SecretBuffer, SecretPages};
use lpn::{Encode, Matrix};
use tree::{Grow, Regrow, TreeKeys};
use zeroize::Zeroizing;

/// What a party needs to make its first round.
pub struct Start<'a> {
    pub backend: Backend,
    /// Public, and fresh for the connection.
    pub seed: &'a [u8; 32],
    pub set: Set,
    /// As many transfers as a round of that set spends, with their colours as above.
    pub rows: &'a [Block],
}

/// All that the two parties do alike. They differ only in how they make a tree.
struct Stream {
    backend: Backend,
    position: Position,
    keys: TreeKeys,
    matrix: Matrix,
    /// What this round spends, and room for what the next will.
    spent: SecretPages,
    refill: SecretPages,
    /// The last tree, whose last `position.spare` leaves are not handed out.
    leaves: SecretBuffer,
}

/// Fills leaves from a transfer for each level.
trait MakeTree: FnMut(&mut TreeKeys, &[Block], &mut [Block]) {}

impl<F: FnMut(&mut TreeKeys, &[Block], &mut [Block])> MakeTree for F {}

impl Stream {
    fn new(Start { backend, seed, set, rows }: Start<'_>) -> Self {
        let key = |purpose| Block::read(&blake3::derive_key(purpose, seed));
        let mut spent = SecretPages::default();
        spent.make_room(set.spent());
        spent.copy_from_slice(rows);
        Self {
            backend,
            position: Position::start(set),
            keys: TreeKeys::new(key("yaogc ferret trees")),
            matrix: Matrix::new(key("yaogc ferret matrix")),
            spent,
            refill: SecretPages::default(),
            leaves: SecretBuffer::default(),
        }
    }

    /// Fills `leaves` with the transfers of this round's next tree.
    fn next_tree(&mut self, make_tree: &mut impl MakeTree, leaves: &mut [Block]) {
        let Position { set, tree, .. } = self.position;
        let (secret, for_trees) = self.spent.split_at(set.secret);
        make_tree(&mut self.keys, &for_trees[tree * set.depth..][..set.depth], leaves);
        self.backend.run(Encode { matrix: &mut self.matrix, secret, leaves });
        self.position.tree += 1;
    }

    fn start_round(&mut self, next: Set, make_tree: &mut impl MakeTree) {
        let set = self.position.set;
        let mut refill = std::mem::take(&mut self.refill);
        refill.make_room(set.trees_for(next) * set.leaves());
        for leaves in refill.chunks_exact_mut(set.leaves()) {
            self.next_tree(make_tree, leaves);
        }
        self.refill = std::mem::replace(&mut self.spent, refill);
        self.position.set = next;
        self.position.tree = 0;
    }

    fn fill(&mut self, mut rows: &mut [Block], mut make_tree: impl MakeTree) {
        while !rows.is_empty() {
            let Position { set, spare, .. } = self.position;
            if spare > 0 {
                let count = spare.min(rows.len());
                let taken = rows.split_off_mut(..count).expect("there are so many");
                taken.copy_from_slice(&self.leaves[self.leaves.len() - spare..][..count]);
                self.position.spare -= count;
            } else if let Some(next) = self.position.refill_due() {
                self.start_round(next, &mut make_tree);
            } else if rows.len() >= set.leaves() {
                let whole = rows.split_off_mut(..set.leaves()).expect("there are so many");
                self.next_tree(&mut make_tree, whole);
            } else {
                let mut leaves = std::mem::take(&mut self.leaves);
                leaves.make_room(set.leaves());
                self.next_tree(&mut make_tree, &mut leaves);
                self.leaves = leaves;
                self.position.spare = set.leaves();
            }
        }
    }
}

pub struct Sender {
    stream: Stream,
    delta: Zeroizing<Block>,
    random: Prg,
}

impl Sender {
    /// `delta` has the colour 1. `random` is known to this party alone.
    pub fn new(start: Start<'_>, delta: Block, random: Prg) -> Self {
        Self { stream: Stream::new(start), delta: Zeroizing::new(delta), random }
    }

    /// Makes later rounds of this set. Both parties must ask at the same transfer.
    pub fn move_to(&mut self, set: Set) {
        self.stream.position.wanted = set;
    }

    /// Fills `rows`, and gives the message from which the receiver gets its own. It may be empty.
    pub fn extend(&mut self, rows: &mut [Block]) -> Vec<u8> {
        let backend = self.stream.backend;
        let mut message = Vec::new();
        self.stream.fill(rows, |keys: &mut TreeKeys, rows: &[Block], leaves: &mut [Block]| {
            let fresh = self.random.block();
            let first_level = [fresh, fresh ^ *self.delta];
            backend.run(Grow { keys, first_level, rows, leaves, message: &mut message });
        });
        message
    }
}

pub struct Receiver(Stream);

impl Receiver {
    pub fn new(start: Start<'_>) -> Self {
        Self(Stream::new(start))
    }

    /// See [`Sender::move_to`].
    pub fn move_to(&mut self, set: Set) {
        self.0.position.wanted = set;
    }

    /// The length of the sender's message for the next `count` transfers.
    pub fn message_bytes(&self, count: usize) -> usize {
        let mut position = self.0.position;
        position.advance(count)
    }

    /// Fills `rows` from a message of just that length.
    pub fn extend(&mut self, mut message: &[u8], rows: &mut [Block]) {
        let backend = self.0.backend;
        self.0.fill(rows, |keys: &mut TreeKeys, rows: &[Block], leaves: &mut [Block]| {
            let message = message.split_off(..size_of_val(rows)).expect("its length was checked");
            backend.run(Regrow { keys, rows, leaves, message });
        });
    }
}
