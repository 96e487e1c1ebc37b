//! The shape of a router, and where each of its ciphertexts and gate numbers lies.
//!
//! A router is a binary tree over the slots. A node has a number of *calls*, each with a cable of
//! wires, and a *link* to each child, which moves the calls that are for it up to its first free
//! ones. It is garbled depth first: a link, then that child's tree, then the other link.

use crate::garble::waksman;
use std::ops::Add;

/// How unlikely it is that any node of any epoch is called too often: 2^-40, with a margin.
const OVERFLOW_CHANCE: f64 = 1.0 / (1u64 << 41) as f64;

#[derive(Clone, Copy)]
pub struct Dimensions {
    pub words: usize,
    pub width: usize,
    /// The accesses of an epoch, and so the dummies.
    pub epoch: usize,
    /// The chance of an overflow that each node of each epoch may have.
    pub tolerance: f64,
}

impl Dimensions {
    pub fn new(words: usize, width: usize, epoch: usize, epochs: usize) -> Self {
        let tolerance = OVERFLOW_CHANCE / ((words + epoch) as f64 * epochs as f64);
        Self { words, width, epoch, tolerance }
    }

    pub fn slots(self) -> usize {
        self.words + self.epoch
    }

    pub fn index_bits(self) -> usize {
        self.words.next_power_of_two().ilog2() as usize
    }

    pub fn address_bits(self) -> usize {
        self.slots().next_power_of_two().ilog2() as usize
    }

    /// The calls of a node over so many slots. Its load is hypergeometric. Both parties must round
    /// alike, so this takes only the four operations.
    pub fn capacity(self, slots: usize) -> usize {
        let all = self.slots();
        let calls = self.epoch;
        let likeliest = (slots as u64 * calls as u64 / all as u64) as usize;
        let mut chances = vec![1.0];
        for load in likeliest..slots.min(calls) {
            let rises = (slots - load) as f64 * (calls - load) as f64;
            let falls = (load + 1) as f64 * (all + load + 1 - slots - calls) as f64;
            chances.push(chances[load - likeliest] * rises / falls);
        }
        let mut capacity = slots.min(calls);
        let mut tail = 0.0;
        while capacity > likeliest.max(1) {
            tail += chances[capacity - likeliest];
            if tail > self.tolerance {
                break;
            }
            capacity -= 1;
        }
        capacity
    }
}

/// So many ciphertexts and gate numbers, or a place that has so many before it.
#[derive(Clone, Copy, Default)]
pub struct Extent {
    pub blocks: u64,
    pub gates: u64,
}

impl Add for Extent {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self { blocks: self.blocks + other.blocks, gates: self.gates + other.gates }
    }
}

/// The same for the router that fetches, and for the one that writes back.
#[derive(Clone, Copy, Default)]
pub struct Extents {
    pub fetch: Extent,
    pub back: Extent,
}

impl Add for Extents {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self { fetch: self.fetch + other.fetch, back: self.back + other.back }
    }
}

/// A link of so many calls. Each call has a key for whether it skips the link, and then one for each
/// bit of the count of skips before it. A key pads a cable; one of a count also locks a jump.
#[derive(Clone, Copy)]
pub struct Link {
    pub calls: usize,
}

impl Link {
    /// The bits of the last count.
    pub fn levels(self) -> usize {
        self.calls.next_power_of_two().ilog2() as usize
    }

    pub fn jumps(self) -> usize {
        waksman::switch_count(self.calls)
    }

    /// The place among the jumps of a call from 2^level on. The keys of skips come before all.
    pub fn jump(self, level: usize, call: usize) -> usize {
        level * self.calls + 1 + call - (2 << level)
    }

    /// Of the count's ANDs.
    pub fn counter(self) -> Extent {
        let blocks = self.jumps() + 1 - self.calls;
        Extent {
            blocks: blocks as u64,
            gates: (self.levels() * self.calls.next_multiple_of(4)) as u64,
        }
    }

    /// The place of the AND that carries out of a bit, at a call from 2^(level + 1) - 1 on.
    pub fn carry(self, level: usize, call: usize) -> Extent {
        let within = call + 1 - (2 << level);
        let blocks = level * self.calls + 2 + within - (2 << level);
        Extent {
            blocks: blocks as u64,
            gates: (level * self.calls.next_multiple_of(4) + within) as u64,
        }
    }

    /// Of moving cables of so many wires.
    pub fn cables(self, wires: usize) -> Extent {
        let gates = (self.calls + self.jumps()) * wires.next_multiple_of(4);
        Extent { blocks: (self.jumps() * wires) as u64, gates: gates as u64 }
    }
}

/// All the nodes over as many slots, with as many bits of address left.
pub struct Node {
    pub slots: usize,
    pub bits: usize,
    pub link: Link,
    /// Their places in [`Layout::nodes`]. A leaf has none.
    pub children: Vec<usize>,
    /// Of one of its links, and of its whole tree.
    pub link_extents: Extents,
    pub extents: Extents,
}

pub struct Layout {
    pub dimensions: Dimensions,
    /// The root is the last.
    pub nodes: Vec<Node>,
}

impl Layout {
    pub fn new(dimensions: Dimensions) -> Self {
        let mut layout = Self { dimensions, nodes: Vec::new() };
        layout.add(dimensions.slots(), dimensions.address_bits());
        layout
    }

    pub fn root(&self) -> &Node {
        &self.nodes[self.nodes.len() - 1]
    }

    fn add(&mut self, slots: usize, bits: usize) -> usize {
        if let Some(known) =
            self.nodes.iter().position(|node| (node.slots, node.bits) == (slots, bits))
        {
            return known;
        }
        let width = self.dimensions.width;
        let link = Link { calls: self.dimensions.capacity(slots) };
        let mut node = Node {
            slots,
            bits,
            link,
            children: Vec::new(),
            link_extents: Extents::default(),
            extents: Extents::default(),
        };
        if slots == 1 {
            let leaf = Extent { blocks: width as u64, gates: 0 };
            node.extents = Extents { fetch: leaf, back: leaf };
        } else {
            let fetch = link.counter() + link.cables(width + bits - 1);
            node.link_extents = Extents { fetch, back: link.cables(width) };
            let first = slots.min(1 << (bits - 1));
            for slots in [first, slots - first].into_iter().filter(|&slots| slots > 0) {
                let child = self.add(slots, bits - 1);
                assert!(
                    self.nodes[child].link.calls <= link.calls,
                    "a part is never called more than the whole"
                );
                node.children.push(child);
                node.extents = node.extents + node.link_extents + self.nodes[child].extents;
            }
        }
        self.nodes.push(node);
        self.nodes.len() - 1
    }
}
