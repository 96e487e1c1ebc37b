//! The evaluator's way through a router. It knows each slot that it goes to, and branches on that.

use super::layout::{Extent, Extents, Layout, Link};
use super::shelf::Shelf;
use super::tools::{Channel, Tools, copy_of, repeated, xor_into};
use crate::crypto::{Block, SecretBuffer};
use crate::{Error, ErrorKind, Result};
use rustc_hash::FxHashMap;

/// The count of the calls that have skipped a link, before one call.
#[derive(Default)]
struct Count {
    value: usize,
    bits: SecretBuffer,
}

/// An edge that a call has gone along.
#[derive(Clone, Copy)]
struct Hop {
    key: Block,
    /// Its place among the keys of its link, and among the jumps if it is one.
    row: usize,
    jump: Option<usize>,
}

impl Hop {
    /// Its first gate number and its ciphertexts, on cables of so many wires from `start` on.
    fn place(self, start: Extent, wires: usize) -> (u64, Option<u64>) {
        let gate = start.gates + (self.row * wires.next_multiple_of(4)) as u64;
        (gate, self.jump.map(|jump| start.blocks + (jump * wires) as u64))
    }
}

/// How one access got to its slot, for the write-back to follow.
struct Path {
    slot: usize,
    keys: SecretBuffer,
    gates: Vec<u64>,
    /// Where the ciphertexts of its jumps and of its leaf start.
    blocks: Vec<u64>,
}

/// What the evaluator knows of one epoch's router.
pub struct Walker {
    first_gate: u64,
    /// For each link of each node that has been called, by its first slot and its bits: the count
    /// before each call so far, and before the next.
    counts: FxHashMap<(usize, usize), [Vec<Count>; 2]>,
    paths: Vec<Path>,
}

fn overflow() -> Error {
    Error::new(ErrorKind::Peer, "a part of the garbled RAM was called more often than it allows")
        .hint("run it again: with a sound peer, the chance of this is under 2^-40")
}

/// The edges that take a call to the child's next one.
fn hops(link: Link, counts: &[Count], skip: Block, mut call: usize) -> Vec<Hop> {
    let mut hops = vec![Hop { key: skip, row: call, jump: None }];
    for level in 0..link.levels() {
        if call >= 1 << level {
            let Count { value, bits } = &counts[call];
            let place = link.jump(level, call);
            let jump = (value >> level & 1 == 1).then_some(place);
            hops.push(Hop { key: bits[level], row: link.calls + place, jump });
            call -= value & 1 << level;
        }
    }
    hops
}

fn add_pad(tools: &mut Tools, key: Block, gate: u64, sums: &mut [Block]) {
    tools.hash_at(gate, &repeated(&[key], sums.len()));
    xor_into(sums, &tools.hashes);
}

impl Walker {
    pub fn new(first_gate: u64) -> Self {
        Self { first_gate, counts: FxHashMap::default(), paths: Vec::new() }
    }

    pub fn slots(&self) -> impl Iterator<Item = usize> {
        self.paths.iter().map(|path| path.slot)
    }

    /// The count before the call after this one. The link's counter lies at `start`.
    fn count_on(
        tools: &mut Tools,
        shelf: &mut Shelf,
        (link, start): (Link, Extent),
        (call, count): (usize, &Count),
        (mut carry, is_skipped): (Block, bool),
    ) -> Result<Count> {
        let levels = (call + 2).next_power_of_two().ilog2() as usize;
        let mut bits = SecretBuffer::with_capacity(levels);
        for level in 0..levels {
            let bit = count.bits.get(level).copied().unwrap_or_default();
            bits.push(bit ^ carry);
            if level + 1 < levels {
                let Extent { blocks, gates } = start + link.carry(level, call);
                tools.hash_at(gates / 4 * 4, &[bit; 4]);
                let mut next = [tools.hashes[gates as usize % 4]];
                if count.value >> level & 1 == 1 {
                    shelf.add_to(blocks, &mut next)?;
                    next[0] ^= carry;
                }
                carry = next[0];
            }
        }
        Ok(Count { value: count.value + usize::from(is_skipped), bits })
    }

    /// The word in a slot, on the labels of the root's next call. `address` is on that call's too.
    pub fn fetch(
        &mut self,
        tools: &mut Tools,
        (layout, shelf): (&Layout, &mut Shelf),
        (slot, address): (usize, &[Block]),
        slots: &[Block],
    ) -> Result<SecretBuffer> {
        let width = layout.dimensions.width;
        if slot >= layout.dimensions.slots() || self.slots().any(|taken| taken == slot) {
            return Err(Error::peer_sent("a place in garbled RAM that is not free"));
        }
        let mut cable = SecretBuffer::with_capacity(width + address.len());
        cable.extend(slots[slot * width..][..width].iter().chain(address));
        let mut path =
            Path { slot, keys: SecretBuffer::default(), gates: Vec::new(), blocks: Vec::new() };
        let mut start =
            Extents { fetch: Extent { blocks: 0, gates: self.first_gate }, ..Extents::default() };
        let mut node = layout.root();
        while !node.children.is_empty() {
            let link = node.link;
            let first_slot = slot >> node.bits << node.bits;
            let counts = self
                .counts
                .entry((first_slot, node.bits))
                .or_insert_with(|| [(); 2].map(|()| vec![Count::default()]));
            let call = counts[0].len() - 1;
            if call == link.calls {
                return Err(overflow());
            }
            let skip = cable.pop().expect("it has an address");
            let side = slot >> (node.bits - 1) & 1;
            let starts =
                [start, start + node.link_extents + layout.nodes[node.children[0]].extents];
            for (child, counts) in counts.iter_mut().enumerate().take(node.children.len()) {
                let next = if call + 1 < link.calls {
                    let counter = (link, starts[child].fetch);
                    Self::count_on(
                        tools,
                        shelf,
                        counter,
                        (call, &counts[call]),
                        (skip, child != side),
                    )?
                } else {
                    Count::default()
                };
                counts.push(next);
            }
            for hop in hops(link, &counts[side], skip, call) {
                let (gate, blocks) = hop.place(starts[side].fetch + link.counter(), cable.len());
                add_pad(tools, hop.key, gate, &mut cable);
                blocks.map_or(Ok(()), |blocks| shelf.add_to(blocks, &mut cable))?;
                let (gate, blocks) = hop.place(starts[side].back, width);
                path.keys.push(hop.key);
                path.gates.push(gate);
                path.blocks.extend(blocks);
            }
            start = starts[side] + node.link_extents;
            node = &layout.nodes[node.children[side]];
        }
        cable.truncate(width);
        shelf.add_to(start.fetch.blocks, &mut cable)?;
        path.blocks.push(start.back.blocks);
        self.paths.push(path);
        Ok(cable)
    }

    /// Takes the word of each access to its slot's new labels. It needs few of the ciphertexts, and
    /// knows which, so it keeps none.
    pub async fn write_back(
        &self,
        tools: &mut Tools,
        channel: &mut impl Channel,
        (layout, first_gate): (&Layout, u64),
        words: &[Block],
        slots: &mut [Block],
    ) -> Result<()> {
        let width = layout.dimensions.width;
        let mut needed = Vec::new();
        for (path, word) in self.paths.iter().zip(words.chunks(width)) {
            let mut word = copy_of(word);
            for (&key, gate) in path.keys.iter().zip(&path.gates) {
                add_pad(tools, key, first_gate + gate, &mut word);
            }
            slots[path.slot * width..][..width].copy_from_slice(&word);
            needed.extend(path.blocks.iter().map(|&first| (first, path.slot)));
        }
        needed.sort_unstable();
        let mut needed = needed.into_iter().peekable();
        let mut piece = vec![Block::ZERO; 256 * width];
        let total = layout.root().extents.back.blocks;
        for start in (0..total).step_by(piece.len()) {
            piece.truncate((total - start).min(piece.len() as u64) as usize);
            channel.carry_blocks(&mut piece).await?;
            while let Some((first, slot)) =
                needed.next_if(|&(first, _)| first < start + piece.len() as u64)
            {
                xor_into(&mut slots[slot * width..][..width], &piece[(first - start) as usize..]);
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::garble::memory::layout::{Dimensions, Node};
    use crate::garble::memory::oracle::AesOracle;
    use rand::seq::SliceRandom;
    use rand::{SeedableRng, rngs::StdRng};

    /// The sets of cables that open edges join.
    #[derive(Default)]
    struct Cables(Vec<usize>);

    impl Cables {
        fn add(&mut self, count: usize) -> Vec<usize> {
            let new = self.0.len()..self.0.len() + count;
            self.0.extend(new.clone());
            new.collect()
        }

        fn set_of(&self, cable: usize) -> usize {
            if self.0[cable] == cable { cable } else { self.set_of(self.0[cable]) }
        }

        fn join(&mut self, a: usize, b: usize) {
            let set = self.set_of(a);
            self.0[set] = self.set_of(b);
        }
    }

    struct Edges<'a> {
        walker: &'a Walker,
        layout: &'a Layout,
        has_straight_pads: bool,
        cables: Cables,
        leaves: Vec<usize>,
    }

    impl Edges<'_> {
        /// Joins all under a node that the evaluator holds a key of, whether or not it went that way.
        fn open(&mut self, node: &Node, first_slot: usize, calls: &[usize]) {
            self.leaves.extend(calls.first().filter(|_| node.children.is_empty()));
            let known = self.walker.counts.get(&(first_slot, node.bits));
            for (side, &child) in node.children.iter().enumerate() {
                let counts = known.map_or(&[][..], |counts| &counts[side]);
                let counts = &counts[..counts.len().min(calls.len())];
                let taken =
                    self.walker.slots().filter(|slot| slot >> node.bits == first_slot >> node.bits);
                let mut row = self.cables.add(calls.len());
                for (call, _) in
                    taken.enumerate().filter(|(_, slot)| slot >> (node.bits - 1) & 1 == side)
                {
                    self.cables.join(calls[call], row[call]);
                }
                for level in 0..node.link.levels() {
                    let next = self.cables.add(calls.len());
                    for call in 0..calls.len() {
                        let bit = counts.get(call).map(|count| count.value >> level & 1);
                        if call < 1 << level || bit == Some(0) || !self.has_straight_pads {
                            self.cables.join(row[call], next[call]);
                        }
                        if bit == Some(1) {
                            self.cables.join(row[call], next[call - (1 << level)]);
                        }
                    }
                    row = next;
                }
                let child = &self.layout.nodes[child];
                self.open(child, first_slot + (side << (node.bits - 1)), &row[..child.link.calls]);
            }
        }
    }

    #[test]
    fn open_edges_never_join_two_slots_or_two_calls_of_the_root() {
        let mut random = StdRng::seed_from_u64(1);
        let backend = crate::crypto::Backend::Portable;
        let tools = &mut Tools::new(backend, Box::new(AesOracle::new(backend, Block(1))), None);
        let layout = &Layout::new(Dimensions::new(37, 1, 12, 1));
        let shelf = &mut Shelf::new(layout.root().extents.fetch.blocks, true).unwrap();
        for accesses in (8..=12).cycle().take(20) {
            let mut walker = Walker::new(0);
            let mut slots: Vec<usize> = (0..49).collect();
            slots.shuffle(&mut random);
            for &slot in &slots[..accesses] {
                walker
                    .fetch(tools, (layout, shelf), (slot, &[Block::ZERO; 6]), &[Block::ZERO; 49])
                    .unwrap();
            }
            for has_straight_pads in [true, false] {
                let mut cables = Cables::default();
                let roots = cables.add(12);
                let mut edges = Edges {
                    walker: &walker,
                    layout,
                    has_straight_pads,
                    cables,
                    leaves: Vec::new(),
                };
                edges.open(layout.root(), 0, &roots);
                let sets = |cables: &[usize]| -> std::collections::HashSet<usize> {
                    cables.iter().map(|&cable| edges.cables.set_of(cable)).collect()
                };
                let are_apart = sets(&roots).len() == 12 && sets(&edges.leaves).len() == 49;
                assert_eq!(are_apart, has_straight_pads);
                let is_led_to = |call: usize| {
                    edges.cables.set_of(roots[call])
                        == edges.cables.set_of(edges.leaves[slots[call]])
                };
                assert!((0..accesses).all(is_led_to));
            }
        }
    }
}
