//! One party's shares of the wires of a chunk. Nothing here talks to the peer.
//!
//! A slot has a bit for each run, in one word or in several. With few runs, a word holds those of
//! one call after another. Bits past them mean nothing, and are never read out.

use super::levels::{Gate, Origin, Section, Step, Wire};
use crate::bits::Bits;
use crate::circuit::Owner;
use crate::crypto::SecretBuffer;
use crate::function::Role;
use std::cell::Cell;

pub struct Shares {
    owner: Owner,
    runs: usize,
    words: usize,
    /// What this party XORs in to invert a wire. Only the garbler does.
    inversion: u64,
    /// This party's inputs, wire by wire. It holds them whole, and the peer's share is zero.
    inputs: Bits,
    slots: SecretBuffer<u64>,
    store: SecretBuffer<u64>,
}

impl Shares {
    /// `inputs` has those of each run in turn.
    pub fn new(role: Role, runs: usize, inputs: Bits) -> Self {
        let width = inputs.len() / runs;
        Self {
            owner: role.into(),
            runs,
            words: runs.div_ceil(64),
            inversion: if role == Role::Garbler { u64::MAX } else { 0 },
            inputs: inputs.transposed(runs, width),
            slots: SecretBuffer::default(),
            store: SecretBuffer::default(),
        }
    }

    pub fn begin(&mut self, section: &Section) {
        self.slots.make_room(section.slots * self.words);
        self.store.grow(section.store() * self.words);
    }

    /// The bits of word number `word` in a slot that serves so many calls.
    fn bits_in(&self, word: usize, calls: u8) -> usize {
        (usize::from(calls) * self.runs - 64 * word).min(64)
    }

    fn inverted_if(&self, word: u64, is_inverted: bool) -> u64 {
        if is_inverted { word ^ self.inversion } else { word }
    }

    fn read(&self, wire: Wire, word: usize) -> u64 {
        let at = wire.index * self.words + word;
        let share = match wire.origin {
            Origin::Input(owner) if owner == self.owner => {
                self.inputs.get(wire.index * self.runs + 64 * word, 64)
            }
            Origin::Zero | Origin::Input(_) => 0,
            Origin::Stored => self.store[at],
            Origin::Gate { call } => self.slots[at] >> (usize::from(call) * self.runs),
        };
        self.inverted_if(share, wire.is_inverted) & u64::MAX >> (64 - self.bits_in(word, 1))
    }

    /// Does gates that are no ANDs.
    pub fn run_local(&mut self, steps: &[Step], gathered: &[Wire]) {
        for &(gate, out) in steps {
            let out = out as usize * self.words;
            match gate {
                Gate::Gather { first, calls } => {
                    let wires = &gathered[first as usize..][..usize::from(calls)];
                    for word in 0..self.words {
                        let each = wires.iter().enumerate();
                        self.slots[out + word] = each.fold(0, |all, (call, &wire)| {
                            all | self.read(wire, word) << (call * self.runs)
                        });
                    }
                }
                Gate::Xor(operands) => {
                    // The result may take the slot of an operand.
                    let slots = Cell::from_mut(&mut self.slots[..]).as_slice_of_cells();
                    let [a, b] =
                        operands.map(|bit| &slots[bit.node() * self.words..][..self.words]);
                    for ((out, a), b) in slots[out..].iter().zip(a).zip(b) {
                        out.set(a.get() ^ b.get());
                    }
                }
                Gate::And { .. } => unreachable!("a level has its ANDs last"),
            }
        }
    }

    /// The first operands of some ANDs, and the second ones: `count` bits of each.
    pub fn operands(&self, steps: &[Step], count: usize) -> [Bits; 2] {
        let mut both = [Bits::with_capacity(count), Bits::with_capacity(count)];
        for (gate, _) in steps {
            let Gate::And { operands, calls } = *gate else { unreachable!("these are ANDs") };
            for (bits, operand) in both.iter_mut().zip(operands) {
                for word in 0..self.words {
                    let share = self.slots[operand.node() * self.words + word];
                    bits.push(
                        self.inverted_if(share, operand.is_inverted()),
                        self.bits_in(word, calls),
                    );
                }
            }
        }
        both
    }

    /// Takes the results of those ANDs.
    pub fn set_results(&mut self, steps: &[Step], results: &Bits) {
        let mut at = 0;
        for &(gate, out) in steps {
            let Gate::And { calls, .. } = gate else { unreachable!("these are ANDs") };
            for word in 0..self.words {
                self.slots[out as usize * self.words + word] = results.get(at, 64);
                at += self.bits_in(word, calls);
            }
        }
    }

    /// Adds the section's outputs, wire by wire, and saves what later sections may read.
    pub fn end(&mut self, section: &Section, outputs: &mut Bits) {
        for &wire in &section.outputs {
            (0..self.words)
                .for_each(|word| outputs.push(self.read(wire, word), self.bits_in(word, 1)));
        }
        for &(at, wire) in &section.saved {
            for word in 0..self.words {
                self.store[at * self.words + word] = self.read(wire, word);
            }
        }
    }
}
