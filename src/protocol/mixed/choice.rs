//! Chooses which sums and products go on shares.
//!
//! One is *pending* until something demands its labels. Pending nodes that feed each other form a
//! *cluster*, whose gain is what its gates would send, less what its shares and their way back to
//! labels would. Everything that needs no such labels is taken first, so that a whole layer waits
//! together. If the gains of the waiting clusters then pay for a round trip, they go on shares;
//! otherwise they are garbled. A cluster that ends in outputs alone needs no trip.

use super::formula::Formulas;
use super::trace::{Id, Node, OutputNode, Section};
use crate::circuit::Tariff;
use crate::crypto::Block;
use crate::protocol::options::Reveal;

/// What the choice depends on, apart from the program.
#[derive(Clone, Copy)]
pub struct Prices {
    pub tariff: Tariff,
    pub round_trip_bytes: u64,
}

impl Prices {
    pub fn garbling_bits(self, section: &Section, id: Id) -> i64 {
        let Node::Call(call) = section.node(id) else { return 0 };
        section.plan(call).cost.ands as i64 * self.tariff.and_bits as i64
    }

    /// Of making labels of a node's shares: a transfer for each bit at IKNP's price, and an adder.
    pub fn return_bits(self, section: &Section, formulas: &Formulas, id: Id) -> i64 {
        let form = formulas.summary(id).form;
        let width = section.share_width(id);
        let adder = if form.has_garblers { self.tariff.and_bits } else { 0 };
        let each = if form.has_evaluators { 8 * Block::BYTES + adder } else { 0 };
        i64::from(width) * each as i64
    }
}

/// Whether an output can be opened from the shares of its node.
pub fn opens_from_shares(section: &Section, OutputNode { node, view, reveal }: OutputNode) -> bool {
    let relation = section.meaning(node).and_then(|of| section.views.in_terms_of(view, of.result));
    reveal != Reveal::Shares && relation.is_some()
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    /// It waits for so many operands.
    Unreached(u8),
    Pending,
    /// Its labels can be had, if anything still needs them.
    Settled,
}

#[derive(Clone, Copy)]
struct Reader {
    node: Id,
    needs_labels: bool,
}

/// The readers of every node.
struct Readers {
    starts: Vec<u32>,
    all: Vec<Reader>,
}

impl Readers {
    fn new(section: &Section, formulas: &Formulas) -> Self {
        let mut starts = vec![0u32; section.nodes.len() + 2];
        for &operand in section.ids().flat_map(|id| section.operands(id)) {
            starts[operand as usize + 2] += 1;
        }
        (1..starts.len()).for_each(|at| starts[at] += starts[at - 1]);
        let mut all =
            vec![Reader { node: 0, needs_labels: true }; starts[starts.len() - 1] as usize];
        for node in section.ids() {
            let is_arithmetic = section.meaning(node).is_some();
            for (side, &operand) in section.operands(node).iter().enumerate() {
                let needs_labels =
                    !is_arithmetic || formulas.summary(node).reads[side].needs_labels;
                let next = &mut starts[operand as usize + 1];
                all[*next as usize] = Reader { node, needs_labels };
                *next += 1;
            }
        }
        Self { starts, all }
    }

    fn of(&self, id: Id) -> &[Reader] {
        &self.all[self.starts[id as usize] as usize..self.starts[id as usize + 1] as usize]
    }
}

#[derive(Clone, Copy)]
struct Entry {
    state: State,
    /// For a cluster's root: of any member.
    is_demanded: bool,
    /// Whether its own labels are needed, however its readers are done.
    needs_labels: bool,
    unreached_readers: u32,
    /// Towards its cluster's root, and round the ring of its cluster's members.
    parent: Id,
    next: Id,
    /// For a root, in bits.
    gain: i64,
}

struct Chooser<'a> {
    section: &'a Section,
    formulas: &'a Formulas,
    readers: &'a Readers,
    prices: Prices,
    entries: Vec<Entry>,
    is_shared: Vec<bool>,
    reached: Vec<Id>,
    /// The nodes that have become pending since the clusters were last looked at.
    fresh: Vec<Id>,
}

/// For each node, whether it is done on shares.
pub fn choose(section: &Section, formulas: &Formulas, prices: Prices) -> Vec<bool> {
    let readers = &Readers::new(section, formulas);
    let entry = |id| Entry {
        state: State::Unreached(section.operands(id).len() as u8),
        is_demanded: false,
        needs_labels: readers.of(id).iter().any(|reader| reader.needs_labels),
        unreached_readers: readers.of(id).len() as u32,
        parent: id,
        next: id,
        gain: 0,
    };
    let mut entries: Vec<Entry> = section.ids().map(entry).collect();
    let outputs = section.outputs.iter().filter(|&&output| !opens_from_shares(section, output));
    for id in outputs.map(|output| &output.node).chain(&section.kept) {
        entries[*id as usize].needs_labels = true;
    }
    let reached = section.ids().rev().filter(|&id| section.operands(id).is_empty()).collect();
    let is_shared = vec![false; entries.len()];
    Chooser { section, formulas, readers, prices, entries, is_shared, reached, fresh: Vec::new() }
        .run()
}

impl Chooser<'_> {
    fn entry(&mut self, id: Id) -> &mut Entry {
        &mut self.entries[id as usize]
    }

    fn is_pending(&self, id: Id) -> bool {
        self.entries[id as usize].state == State::Pending
    }

    fn root(&mut self, mut id: Id) -> Id {
        while self.entry(id).parent != id {
            let parent = self.entry(id).parent;
            self.entry(id).parent = self.entry(parent).parent;
            id = parent;
        }
        id
    }

    fn run(mut self) -> Vec<bool> {
        let mut waiting = Vec::new();
        loop {
            while let Some(id) = self.reached.pop() {
                self.reach(id);
            }
            // What gains nothing does not hold up the rest.
            for id in std::mem::take(&mut self.fresh) {
                let root = self.root(id);
                match *self.entry(root) {
                    Entry { is_demanded: false, .. } => {}
                    Entry { gain: ..=0, .. } => self.settle_cluster(root, false),
                    _ => waiting.push(root),
                }
            }
            if !self.reached.is_empty() {
                continue;
            } else if waiting.is_empty() {
                break;
            }
            self.settle_layer(std::mem::take(&mut waiting));
        }
        for id in self.section.ids() {
            let Entry { parent, gain, .. } = *self.entry(id);
            if parent == id {
                self.settle_cluster(id, gain > 0);
            }
        }
        self.is_shared
    }

    fn settle_layer(&mut self, members: Vec<Id>) {
        let mut roots: Vec<Id> = members.into_iter().map(|id| self.root(id)).collect();
        roots.retain(|&root| self.is_pending(root));
        roots.sort_unstable();
        roots.dedup();
        let gain: i64 = roots.iter().map(|&root| self.entry(root).gain).sum();
        let pays = gain as u64 / 8 >= self.prices.round_trip_bytes;
        roots.into_iter().for_each(|root| self.settle_cluster(root, pays));
    }

    /// Does nothing unless it is pending.
    fn settle_cluster(&mut self, root: Id, is_shared: bool) {
        let mut id = root;
        while self.is_pending(id) {
            self.is_shared[id as usize] = is_shared;
            self.entry(id).state = State::Settled;
            self.tell_readers(id, |reader| reader.needs_labels);
            id = self.entry(id).next;
        }
    }

    fn tell_readers(&mut self, id: Id, is_told: impl Fn(&Reader) -> bool) {
        for reader in self.readers.of(id).iter().filter(|reader| is_told(reader)) {
            if let State::Unreached(awaited) = &mut self.entries[reader.node as usize].state {
                *awaited -= 1;
                if *awaited == 0 {
                    self.reached.push(reader.node);
                }
            }
        }
    }

    /// Takes up a node whose operands are as it needs them.
    fn reach(&mut self, id: Id) {
        let Self { section, formulas, prices, .. } = *self;
        let summary = formulas.summary(id);
        if section.meaning(id).is_none() {
            return self.settle_alone(id);
        } else if summary.form.is_local && !summary.form.has_evaluators {
            // The garbler knows it, so its labels are as free as those of an input.
            self.is_shared[id as usize] = true;
            return self.settle_alone(id);
        }
        let operands = section.operands(id);
        let mut gain = prices.garbling_bits(section, id) - i64::from(summary.bits);
        for (&operand, read) in operands.iter().zip(summary.reads) {
            if !self.is_pending(operand) {
                gain -= i64::from(read.conversion_bits);
            }
        }
        // A reader that comes only after the choice may be garbled, and then needs the labels.
        let Entry { needs_labels, unreached_readers, .. } = *self.entry(id);
        if needs_labels || unreached_readers > 0 {
            gain -= prices.return_bits(section, formulas, id);
        }
        if needs_labels && gain <= 0 && !operands.iter().any(|&operand| self.is_pending(operand)) {
            return self.settle_alone(id);
        }
        let entry = self.entry(id);
        *entry = Entry { state: State::Pending, is_demanded: needs_labels, gain, ..*entry };
        for &operand in operands {
            if self.is_pending(operand) {
                self.join(id, operand);
            }
        }
        self.fresh.push(id);
        self.tell_readers(id, |reader| !reader.needs_labels);
    }

    fn settle_alone(&mut self, id: Id) {
        self.entry(id).state = State::Settled;
        self.tell_readers(id, |_| true);
    }

    /// Puts a new node in the cluster of a pending operand.
    fn join(&mut self, id: Id, operand: Id) {
        let root = self.root(operand);
        let entry = self.entry(operand);
        entry.unreached_readers -= 1;
        if entry.unreached_readers == 0 && !entry.needs_labels {
            self.entry(root).gain += self.prices.return_bits(self.section, self.formulas, operand);
        }
        let joiner = self.root(id);
        if joiner != root {
            let Entry { gain, is_demanded, next, .. } = *self.entry(joiner);
            let merged = self.entry(root);
            merged.gain += gain;
            merged.is_demanded |= is_demanded;
            let after_root = std::mem::replace(&mut merged.next, next);
            self.entry(joiner).next = after_root;
            self.entry(joiner).parent = root;
        }
    }
}
