//! A square-root garbled RAM.
//!
//! The words and an epoch's dummies lie in slots, in an order that the garbler alone knows. An epoch
//! is a shuffle, a router, its accesses and, if any of them wrote, a write-back. The parts are
//! square-root ORAM (Goldreich and Ostrovsky; Zahur and others, 2016), a permutation of the garbler's
//! (Heath, Kolesnikov and Ostrovsky, 2022), tri-state buffers and joins (the same, 2023), and the link
//! of PicoGRAM. **Their assembly has no published proof.**

use super::epoch::{Array, Epoch};
use super::layout::{Dimensions, Layout};
use super::shelf::Shelf;
use super::tools::{Channel, Tools, copy_of, xor_into};
use crate::Result;
use crate::bits::Bits;
use crate::crypto::{Block, SecretBuffer};
use crate::garble::waksman;

pub struct Ram {
    pub array: Array,
    pub epoch: Option<Epoch>,
    /// The words that have been taken in, and given back.
    loaded: usize,
    unloaded: usize,
}

fn identity(size: usize) -> SecretBuffer<u32> {
    let mut places = SecretBuffer::with_capacity(size);
    places.extend(0..size as u32);
    places
}

/// Fisher and Yates's shuffle. With 128 bits for each choice, its bias is under 2^-80.
fn random_permutation(tools: &mut Tools, size: usize) -> SecretBuffer<u32> {
    let mut places = identity(size);
    let mut draws = SecretBuffer::zeros(2 * size);
    tools.oracle.draw_words(&mut draws);
    for (last, &[low, high]) in draws.as_chunks().0.iter().enumerate() {
        let draw = u128::from(high) << 64 | u128::from(low);
        places.swap(last, (draw % (last as u128 + 1)) as usize);
    }
    places
}

impl Ram {
    /// The evaluator keeps the router in memory if that takes at most `room` bytes.
    pub fn new(tools: &Tools, dimensions: Dimensions, room: u64) -> Result<Self> {
        let layout = Layout::new(dimensions);
        let (places, stored) = match tools.is_garbler() {
            true => (identity(dimensions.slots()), 0),
            false => (SecretBuffer::default(), layout.root().extents.fetch.blocks),
        };
        let shelf = Shelf::new(stored, stored * Block::BYTES as u64 <= room)?;
        let slots = SecretBuffer::zeros(dimensions.slots() * dimensions.width);
        Ok(Self {
            array: Array { layout, slots, places, shelf },
            epoch: None,
            loaded: 0,
            unloaded: 0,
        })
    }

    /// Takes the next word, which may have fewer wires than the others.
    pub fn load(&mut self, word: &[Block]) {
        let first = self.loaded * self.array.layout.dimensions.width;
        self.array.slots[first..][..word.len()].copy_from_slice(word);
        self.loaded += 1;
    }

    /// Moves each word and dummy to its new place, which only the garbler has.
    async fn shuffle(
        &mut self,
        tools: &mut Tools,
        channel: &mut impl Channel,
        new: SecretBuffer<u32>,
    ) -> Result<()> {
        let Array { layout, slots, places, .. } = &mut self.array;
        let width = layout.dimensions.width;
        let mut settings = Bits::with_capacity(waksman::switch_count(layout.dimensions.slots()));
        if tools.is_garbler() {
            let mut sources = SecretBuffer::zeros(new.len());
            new.iter().zip(places.iter()).for_each(|(&to, &from)| sources[to as usize] = from);
            waksman::route_permutation(&sources, &mut settings);
        }
        *places = new;
        let mut difference = SecretBuffer::zeros(width);
        for (switch, ends) in waksman::switches(layout.dimensions.slots()).enumerate() {
            let [first, second] = ends.map(|slot| slot * width..(slot + 1) * width);
            difference.copy_from_slice(&slots[first.clone()]);
            xor_into(&mut difference, &slots[second.clone()]);
            tools.and_known(channel, &mut difference, |_| settings.bit(switch)).await?;
            xor_into(&mut slots[first], &difference);
            xor_into(&mut slots[second], &difference);
        }
        Ok(())
    }

    /// Ends the epoch, if there is one, and shuffles.
    async fn rearrange(
        &mut self,
        tools: &mut Tools,
        channel: &mut impl Channel,
        new: SecretBuffer<u32>,
    ) -> Result<()> {
        if let Some(epoch) = self.epoch.take().filter(|epoch| epoch.is_written) {
            epoch.write_back(tools, channel, &mut self.array).await?;
        }
        self.shuffle(tools, channel, new).await
    }

    /// Turns to the word at `index`, if `counts`. An index that counts must be in range.
    pub async fn seek(
        &mut self,
        tools: &mut Tools,
        channel: &mut impl Channel,
        index: &[Block],
        counts: Block,
    ) -> Result<()> {
        let epoch = match self.epoch.take_if(|epoch| !epoch.is_over()) {
            Some(epoch) => epoch,
            None => {
                let new = random_permutation(tools, self.array.places.len());
                self.rearrange(tools, channel, new).await?;
                Epoch::begin(tools, channel, &mut self.array).await?
            }
        };
        self.epoch.insert(epoch).seek(tools, channel, &mut self.array, (index, counts)).await
    }

    /// The epoch of the last seek.
    pub fn sought(&mut self) -> &mut Epoch {
        self.epoch.as_mut().expect("a seek comes first")
    }

    /// Gives the next word back.
    pub async fn unload(
        &mut self,
        tools: &mut Tools,
        channel: &mut impl Channel,
    ) -> Result<SecretBuffer> {
        if self.unloaded == 0 {
            self.rearrange(tools, channel, identity(self.array.places.len())).await?;
        }
        let width = self.array.layout.dimensions.width;
        self.unloaded += 1;
        Ok(copy_of(&self.array.slots[(self.unloaded - 1) * width..][..width]))
    }
}
