//! Gates on rows of labels, as either party does them.
//!
//! A gate number belongs to one place of use, never to a wire: it serves a label and its opposite
//! there, and nothing else. So equal labels and constants are safe to hash.

use super::oracle::Oracle;
use crate::Result;
use crate::crypto::{Backend, Block, SecretBuffer};
use zeroize::Zeroizing;

/// The way from the garbler to the evaluator.
pub trait Channel: Send {
    /// The garbler sends these bytes; the evaluator gets them.
    fn carry(&mut self, bytes: &mut [u8]) -> impl Future<Output = Result<()>> + Send;

    fn carry_blocks(&mut self, blocks: &mut [Block]) -> impl Future<Output = Result<()>> + Send {
        self.carry(bytemuck::cast_slice_mut(blocks))
    }
}

pub fn xor_into(sums: &mut [Block], terms: &[Block]) {
    sums.iter_mut().zip(terms).for_each(|(sum, &term)| *sum ^= term);
}

pub fn xor_all(labels: &[Block]) -> Block {
    labels.iter().fold(Block::ZERO, |sum, &label| sum ^ label)
}

pub fn copy_of(labels: &[Block]) -> SecretBuffer {
    let mut copy = SecretBuffer::with_capacity(labels.len());
    copy.extend_from_slice(labels);
    copy
}

/// Each of the labels, so many times.
pub fn repeated(labels: &[Block], times: usize) -> SecretBuffer {
    let mut copies = SecretBuffer::with_capacity(labels.len() * times);
    labels.iter().for_each(|&label| copies.extend(std::iter::repeat_n(label, times)));
    copies
}

pub struct Tools {
    pub backend: Backend,
    pub oracle: Box<dyn Oracle>,
    /// The evaluator has none.
    delta: Option<Zeroizing<Block>>,
    next_gate: u64,
    /// Of the labels that were last hashed, and at the garbler, of their opposites.
    pub hashes: SecretBuffer,
    pub opposites: SecretBuffer,
}

impl Tools {
    pub fn new(backend: Backend, oracle: Box<dyn Oracle>, delta: Option<Block>) -> Self {
        let delta = delta.map(Zeroizing::new);
        let [hashes, opposites] = Default::default();
        Self { backend, oracle, delta, next_gate: 0, hashes, opposites }
    }

    pub fn is_garbler(&self) -> bool {
        self.delta.is_some()
    }

    /// This party's label of a constant 1, which also inverts a wire.
    pub fn one(&self) -> Block {
        self.delta.as_deref().copied().unwrap_or_default()
    }

    /// Sets so many gate numbers aside, and gives the first.
    pub fn take_gates(&mut self, count: u64) -> u64 {
        let first = self.next_gate;
        self.next_gate += count.next_multiple_of(4);
        first
    }

    pub fn hash_at(&mut self, first_gate: u64, labels: &[Block]) {
        self.hashes.make_room(labels.len());
        self.opposites.make_room(labels.len());
        match &self.delta {
            Some(delta) => {
                let both = [&mut self.hashes[..], &mut self.opposites[..]];
                self.oracle.hash_pairs(first_gate, labels, **delta, both);
            }
            None => self.oracle.hash(first_gate, labels, &mut self.hashes),
        }
    }

    /// On new gate numbers. It gives the first.
    pub fn hash(&mut self, labels: &[Block]) -> u64 {
        let first_gate = self.take_gates(labels.len() as u64);
        self.hash_at(first_gate, labels);
        first_gate
    }

    /// Sends `H(x) ^ H(x ^ delta) ^ term(j)` for each label x, which ends up in `opposites`.
    async fn send_differences(
        &mut self,
        channel: &mut impl Channel,
        labels: &[Block],
        term: impl Fn(usize) -> Block,
    ) -> Result<()> {
        self.hash(labels);
        if self.is_garbler() {
            for (j, (opposite, &hash)) in
                self.opposites.iter_mut().zip(self.hashes.iter()).enumerate()
            {
                *opposite ^= hash ^ term(j);
            }
        }
        channel.carry_blocks(&mut self.opposites).await
    }

    /// ANDs each wire with a bit that the garbler knows, for one ciphertext.
    pub async fn and_known(
        &mut self,
        channel: &mut impl Channel,
        labels: &mut [Block],
        bit: impl Fn(usize) -> bool,
    ) -> Result<()> {
        let delta = self.one();
        self.send_differences(channel, labels, |j| delta.times(bit(j))).await?;
        for (label, (&hash, sent)) in
            labels.iter_mut().zip(self.hashes.iter().zip(self.opposites.iter()))
        {
            *label = hash ^ sent.times(label.colour());
        }
        Ok(())
    }

    /// `a &= b`, wire by wire, by half gates.
    pub async fn and(
        &mut self,
        channel: &mut impl Channel,
        a: &mut [Block],
        b: &[Block],
    ) -> Result<()> {
        let before = copy_of(a);
        self.and_known(channel, a, |j| b[j].colour()).await?;
        self.send_differences(channel, b, |j| before[j]).await?;
        for (j, a) in a.iter_mut().enumerate() {
            *a ^= self.hashes[j] ^ (self.opposites[j] ^ before[j]).times(b[j].colour());
        }
        Ok(())
    }

    /// Takes the one-hot of the first `level` wires of an index to that of one more, `wire`. The
    /// evaluator knows the `index`, and must not branch on it.
    pub async fn grow_one_hot(
        &mut self,
        channel: &mut impl Channel,
        hot: &mut [Block],
        (level, wire): (usize, Block),
        index: usize,
    ) -> Result<()> {
        let (low, high) = hot[..2 << level].split_at_mut(1 << level);
        if level == 0 {
            low[0] = wire ^ self.one();
            high[0] = wire;
            return Ok(());
        }
        let first_gate = self.take_gates(low.len() as u64);
        self.oracle.hash(first_gate, low, high);
        let sum = wire ^ xor_all(high);
        let mut sent = [sum];
        channel.carry_blocks(&mut sent).await?;
        if !self.is_garbler() {
            // All of its hashes are the garbler's but one, so that one is off by this.
            let error = sent[0] ^ sum;
            let chosen = index & ((1 << level) - 1);
            for (j, hash) in high.iter_mut().enumerate() {
                *hash ^= error.times(j == chosen);
            }
        }
        xor_into(low, high);
        Ok(())
    }
}
