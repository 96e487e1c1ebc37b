//! The accesses between two shuffles. Each fetches a slot that none before it has: the word's own if
//! that is not yet in the *stash*, and otherwise a new dummy. Reads and writes then scan the stash.
//!
//! The evaluator learns each slot. The garbler knows what lies in each, so it must never learn them.

use super::fetch::Walker;
use super::layout::{Dimensions, Layout};
use super::logrow;
use super::planes::Planes;
use super::router::{self, Pass};
use super::shelf::Shelf;
use super::tools::{Channel, Tools, copy_of, repeated, xor_all, xor_into};
use crate::Result;
use crate::bits::Bits;
use crate::crypto::{Block, SecretBuffer};
use crate::garble::colours;

/// What lasts from one epoch to the next.
pub struct Array {
    pub layout: Layout,
    /// The labels of each slot's word.
    pub slots: SecretBuffer,
    /// The slot of each word, and then of each dummy. Only the garbler has them.
    pub places: SecretBuffer<u32>,
    /// Only the evaluator's holds anything.
    pub shelf: Shelf,
}

enum Knowledge {
    Garbler {
        map: Planes,
        /// The false labels of each call of the root: a word, then an address.
        cables: SecretBuffer,
        keys: SecretBuffer,
    },
    Evaluator(Walker),
}

pub struct Epoch {
    dimensions: Dimensions,
    knowledge: Knowledge,
    /// For each access so far: its index and then whether it took its own word, that word, and its slot.
    tags: SecretBuffer,
    words: SecretBuffer,
    positions: SecretBuffer,
    /// For the last access: whether each entry of the stash is its word, and whether it counts.
    matches: SecretBuffer,
    counts: Block,
    pub is_written: bool,
}

impl Epoch {
    /// Sends the router. The array must have been shuffled.
    pub async fn begin(
        tools: &mut Tools,
        channel: &mut impl Channel,
        array: &mut Array,
    ) -> Result<Self> {
        let Array { layout, slots, places, shelf } = array;
        let dimensions @ Dimensions { words, width, epoch, .. } = layout.dimensions;
        let address_bits = dimensions.address_bits();
        let first_gate = tools.take_gates(layout.root().extents.fetch.gates);
        let knowledge = if tools.is_garbler() {
            let mut cables = SecretBuffer::zeros(epoch * (width + address_bits));
            tools.oracle.draw_labels(&mut cables);
            let key_count = layout.root().extents.back.gates as usize / width.next_multiple_of(4);
            let mut keys = SecretBuffer::with_capacity(key_count);
            let pass = Pass::Fetch { keys: &mut keys };
            router::garble(tools, channel, (layout, first_gate), pass, cables.clone(), slots)
                .await?;
            let map = places[..words].iter().copied().map(u128::from);
            Knowledge::Garbler {
                map: Planes::of(dimensions.index_bits(), address_bits, map),
                cables,
                keys,
            }
        } else {
            shelf.fill(channel).await?;
            Knowledge::Evaluator(Walker::new(first_gate))
        };
        let [tags, words, positions] = [dimensions.index_bits() + 1, width, address_bits]
            .map(|wires| SecretBuffer::with_capacity(epoch * wires));
        let matches = SecretBuffer::default();
        Ok(Self {
            dimensions,
            knowledge,
            tags,
            words,
            positions,
            matches,
            counts: Block::ZERO,
            is_written: false,
        })
    }

    fn accesses(&self) -> usize {
        self.words.len() / self.dimensions.width
    }

    pub fn is_over(&self) -> bool {
        self.accesses() == self.dimensions.epoch
    }

    /// Whether each entry of the stash has this tag.
    async fn compare(
        &self,
        tools: &mut Tools,
        channel: &mut impl Channel,
        tag: &[Block],
    ) -> Result<SecretBuffer> {
        let one = tools.one();
        let is_same = |bit: usize| {
            let mut is_same = SecretBuffer::with_capacity(self.accesses() + 1);
            is_same.extend(self.tags.chunks(tag.len()).map(|other| other[bit] ^ tag[bit] ^ one));
            is_same
        };
        let mut matches = is_same(0);
        for bit in 1..tag.len() {
            tools.and(channel, &mut matches, &is_same(bit)).await?;
        }
        Ok(matches)
    }

    /// The slot of the word at `index` if `is_real`, and otherwise of this access's dummy.
    async fn position(
        &self,
        tools: &mut Tools,
        channel: &mut impl Channel,
        array: &Array,
        (index, is_real): (&[Block], Block),
    ) -> Result<SecretBuffer> {
        let bits = self.dimensions.address_bits();
        let mut dummy = SecretBuffer::zeros(bits);
        let mut table = None;
        if let Knowledge::Garbler { map, .. } = &self.knowledge {
            table = Some(map.clone());
            let place = array.places[self.dimensions.words + self.accesses()];
            for (bit, label) in dummy.iter_mut().enumerate() {
                *label = tools.one().times(place >> bit & 1 == 1);
            }
        }
        let mut position = logrow::look_up(tools, channel, index, bits, table).await?;
        xor_into(&mut position, &dummy);
        tools.and(channel, &mut position, &repeated(&[is_real], bits)).await?;
        xor_into(&mut position, &dummy);
        Ok(position)
    }

    /// Opens a position to the evaluator, and gives the word there.
    async fn fetch(
        &mut self,
        tools: &mut Tools,
        channel: &mut impl Channel,
        array: &mut Array,
        position: &[Block],
    ) -> Result<SecretBuffer> {
        let width = self.dimensions.width;
        let call = self.accesses();
        let mut permute_bits = colours(position).to_bytes();
        channel.carry(&mut permute_bits).await?;
        let mut address = copy_of(position);
        match &mut self.knowledge {
            Knowledge::Garbler { cables, .. } => {
                let cable = &cables[call * (width + position.len())..];
                xor_into(&mut address, &cable[width..]);
                channel.carry_blocks(&mut address).await?;
                Ok(copy_of(&cable[..width]))
            }
            Knowledge::Evaluator(walker) => {
                channel.carry_blocks(&mut address).await?;
                xor_into(&mut address, position);
                let mut slot = colours(position);
                slot.xor_with(&Bits::from_bytes(&permute_bits, position.len()));
                let slot = slot.get(0, position.len()) as usize;
                walker.fetch(
                    tools,
                    (&array.layout, &mut array.shelf),
                    (slot, &address),
                    &array.slots,
                )
            }
        }
    }

    /// Turns to the word at `index`, if `counts`. If not, the steps that follow change only dummies.
    pub async fn seek(
        &mut self,
        tools: &mut Tools,
        channel: &mut impl Channel,
        array: &mut Array,
        (index, counts): (&[Block], Block),
    ) -> Result<()> {
        let mut tag = SecretBuffer::with_capacity(index.len() + 1);
        tag.extend(index.iter().chain([&counts]));
        self.matches = self.compare(tools, channel, &tag).await?;
        let is_real = &mut tag[index.len()..];
        tools.and(channel, is_real, &[xor_all(&self.matches) ^ tools.one()]).await?;
        let is_real = is_real[0];
        let position = self.position(tools, channel, array, (index, is_real)).await?;
        let word = self.fetch(tools, channel, array, &position).await?;
        self.tags.extend_from_slice(&tag);
        self.words.extend_from_slice(&word);
        self.positions.extend_from_slice(&position);
        self.matches.push(is_real);
        self.counts = counts;
        Ok(())
    }

    /// The word, or zero if the access does not count: a dummy may hold anything.
    pub async fn read(
        &mut self,
        tools: &mut Tools,
        channel: &mut impl Channel,
    ) -> Result<SecretBuffer> {
        let width = self.dimensions.width;
        let mut chosen = repeated(&self.matches, width);
        tools.and(channel, &mut chosen, &self.words).await?;
        let mut word = SecretBuffer::zeros(width);
        chosen.chunks(width).for_each(|entry| xor_into(&mut word, entry));
        tools.and(channel, &mut word, &repeated(&[self.counts], width)).await?;
        Ok(word)
    }

    /// Puts `value` in the word's place if `replaces`, and otherwise XORs it in.
    pub async fn write(
        &mut self,
        tools: &mut Tools,
        channel: &mut impl Channel,
        value: &[Block],
        replaces: bool,
    ) -> Result<()> {
        let width = self.dimensions.width;
        let mut changes =
            if replaces { copy_of(&self.words) } else { SecretBuffer::zeros(self.words.len()) };
        changes.chunks_mut(width).for_each(|change| xor_into(change, value));
        tools.and(channel, &mut changes, &repeated(&self.matches, width)).await?;
        xor_into(&mut self.words, &changes);
        self.is_written = true;
        Ok(())
    }

    /// Whether each slot was fetched, by a read or a write alike. The evaluator must not be able to
    /// take the old word of any such slot to its new labels, or it would have both of a wire's.
    async fn fetched(&self, tools: &mut Tools, channel: &mut impl Channel) -> Result<SecretBuffer> {
        let bits = self.dimensions.address_bits();
        let slots: Vec<usize> = match &self.knowledge {
            Knowledge::Garbler { .. } => vec![0; self.accesses()],
            Knowledge::Evaluator(walker) => walker.slots().collect(),
        };
        let mut fetched = SecretBuffer::zeros(self.dimensions.slots());
        let mut hot = SecretBuffer::zeros(1 << bits);
        for (position, slot) in self.positions.chunks(bits).zip(slots) {
            for wire in position.iter().copied().enumerate() {
                tools.grow_one_hot(channel, &mut hot, wire, slot).await?;
            }
            xor_into(&mut fetched, &hot);
        }
        Ok(fetched)
    }

    /// Gives every slot new labels, and the fetched ones the words of the stash.
    pub async fn write_back(
        self,
        tools: &mut Tools,
        channel: &mut impl Channel,
        array: &mut Array,
    ) -> Result<()> {
        let Dimensions { width, epoch, .. } = self.dimensions;
        let fetched = self.fetched(tools, channel).await?;
        for (slots, fetched) in array.slots.chunks_mut(256 * width).zip(fetched.chunks(256)) {
            tools.hash(&repeated(fetched, width));
            xor_into(slots, &tools.hashes);
        }
        let router = (&array.layout, tools.take_gates(array.layout.root().extents.back.gates));
        match &self.knowledge {
            Knowledge::Garbler { keys, .. } => {
                let mut cables = SecretBuffer::zeros(epoch * width);
                let (used, unused) = cables.split_at_mut(self.words.len());
                used.copy_from_slice(&self.words);
                tools.oracle.draw_labels(unused);
                router::garble(
                    tools,
                    channel,
                    router,
                    Pass::WriteBack { keys },
                    cables,
                    &array.slots,
                )
                .await
            }
            Knowledge::Evaluator(walker) => {
                walker.write_back(tools, channel, router, &self.words, &mut array.slots).await
            }
        }
    }

    /// A mistake: the last access's slot is not marked as fetched.
    #[cfg(test)]
    pub fn forget_position(&mut self) {
        let earlier = self.positions.len() - self.dimensions.address_bits();
        self.positions.truncate(earlier);
    }

    /// The slots that the evaluator has seen.
    #[cfg(test)]
    pub fn seen(&self) -> Vec<usize> {
        if let Knowledge::Evaluator(walker) = &self.knowledge {
            walker.slots().collect()
        } else {
            Vec::new()
        }
    }
}
