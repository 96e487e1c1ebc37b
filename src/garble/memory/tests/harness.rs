//! Runs one array's accesses: all of the garbler's side first, and then the evaluator's.

use crate::Result;
use crate::crypto::{Backend, Block, Prg};
use crate::garble::memory::layout::Dimensions;
use crate::garble::memory::oracle::{AesOracle, Oracle};
use crate::garble::memory::ram::Ram;
use crate::garble::memory::tools::{Channel, Tools};
use crate::garble::memory::{Seek, Usage};
use rand::RngExt;
use rand::rngs::StdRng;
use std::task::{Context, Poll, Waker};

pub fn backend() -> Backend {
    Backend::available()[0]
}

pub fn real_oracle() -> Box<dyn Oracle> {
    Box::new(AesOracle::new(backend(), Block(7)))
}

pub fn at_once<T>(work: impl Future<Output = T>) -> T {
    match std::pin::pin!(work).poll(&mut Context::from_waker(Waker::noop())) {
        Poll::Ready(done) => done,
        Poll::Pending => unreachable!("a transcript never waits"),
    }
}

#[derive(Default)]
pub struct Transcript {
    pub bytes: Vec<u8>,
    /// Those of the bytes that are ciphertexts.
    pub blocks: Vec<Block>,
    /// How far the evaluator has read, once it is its turn.
    pub read: Option<usize>,
}

impl Channel for Transcript {
    async fn carry(&mut self, bytes: &mut [u8]) -> Result<()> {
        match &mut self.read {
            None => self.bytes.extend_from_slice(bytes),
            Some(read) => {
                bytes.copy_from_slice(&self.bytes[*read..][..bytes.len()]);
                *read += bytes.len();
            }
        }
        Ok(())
    }

    async fn carry_blocks(&mut self, blocks: &mut [Block]) -> Result<()> {
        if self.read.is_none() {
            self.blocks.extend_from_slice(blocks);
        }
        self.carry(bytemuck::cast_slice_mut(blocks)).await
    }
}

#[derive(Clone, Copy)]
pub enum Kind {
    Read,
    /// A mistake, at the garbler: a read that the write-back does not know of.
    UnmarkedRead,
    Overwrite(u128),
    /// A read, and then this is XORed in.
    Update(u128),
}

#[derive(Clone, Copy)]
pub struct Access {
    pub index: usize,
    pub counts: bool,
    pub kind: Kind,
}

pub struct Script {
    pub dimensions: Dimensions,
    pub words: Vec<u128>,
    pub accesses: Vec<Access>,
    pub is_unloaded: bool,
}

impl Script {
    /// Its indexes are often hot, and sometimes out of range or disabled.
    pub fn random(random: &mut StdRng, [words, width, epoch, accesses]: [usize; 4]) -> Self {
        let dimensions = Dimensions::new(words, width, epoch, accesses.div_ceil(epoch));
        let word = |random: &mut StdRng| random.random::<u128>() >> (128 - width);
        let access = |_| {
            let bound = if random.random() { 2 } else { words.next_power_of_two() };
            let index = random.random_range(0..bound);
            let kinds = [Kind::Read, Kind::Overwrite(word(random)), Kind::Update(word(random))];
            let counts = index < words && random.random_ratio(5, 6);
            Access { index, counts, kind: kinds[random.random_range(0..3)] }
        };
        let accesses = (0..accesses).map(access).collect();
        let words = (0..words).map(|_| word(random)).collect();
        Self { dimensions, words, accesses, is_unloaded: true }
    }

    /// What a plain array gives: each read, and then the words.
    pub fn plain_results(&self) -> Vec<u128> {
        let mut words = self.words.clone();
        let mut results = Vec::new();
        for &Access { index, counts, kind } in &self.accesses {
            let mut nothing = 0;
            let word = if counts { &mut words[index] } else { &mut nothing };
            results.extend((!matches!(kind, Kind::Overwrite(_))).then_some(*word));
            match kind {
                Kind::Read | Kind::UnmarkedRead => {}
                Kind::Overwrite(new) => *word = new,
                Kind::Update(change) => *word ^= change,
            }
        }
        results.extend(words.into_iter().filter(|_| self.is_unloaded));
        results
    }

    pub fn usage(&self) -> Usage {
        let seek = |access: &Access| Seek {
            reads: (!matches!(access.kind, Kind::Overwrite(_))).into(),
            writes: (!matches!(access.kind, Kind::Read)).into(),
        };
        let Dimensions { words, width, .. } = self.dimensions;
        Usage {
            words,
            width,
            seeks: self.accesses.iter().map(seek).collect(),
            is_unloaded: self.is_unloaded,
        }
    }
}

/// One party, with how it gets the label of each input bit.
pub struct Player<'a> {
    pub tools: Tools,
    pub input: &'a mut (dyn FnMut(bool) -> Block + Send),
    /// For routers, in memory.
    pub room: u64,
}

#[derive(Default)]
pub struct Played {
    pub results: Vec<Vec<Block>>,
    /// The slot that the evaluator has seen at each access.
    pub slots: Vec<usize>,
}

impl Player<'_> {
    pub async fn play(self, script: &Script, channel: &mut Transcript) -> Result<Played> {
        let Self { mut tools, input, room } = self;
        let tools = &mut tools;
        let mut wires = |value: u128, width: usize| -> Vec<Block> {
            (0..width).map(|bit| input(value >> bit & 1 == 1)).collect()
        };
        let Dimensions { words, width, .. } = script.dimensions;
        let mut ram = Ram::new(tools, script.dimensions, room)?;
        let mut played = Played::default();
        script.words.iter().for_each(|&word| ram.load(&wires(word, width)));
        for &Access { index, counts, kind } in &script.accesses {
            let index = wires(index as u128, script.dimensions.index_bits());
            ram.seek(tools, channel, &index, wires(counts.into(), 1)[0]).await?;
            played.slots.extend(ram.sought().seen().last());
            if !matches!(kind, Kind::Overwrite(_)) {
                played.results.push(ram.sought().read(tools, channel).await?.to_vec());
            }
            if matches!(kind, Kind::UnmarkedRead) {
                ram.sought().forget_position();
            }
            if let Kind::Overwrite(value) | Kind::Update(value) = kind {
                let replaces = matches!(kind, Kind::Overwrite(_));
                ram.sought().write(tools, channel, &wires(value, width), replaces).await?;
            }
        }
        for _ in (0..words).filter(|_| script.is_unloaded) {
            played.results.push(ram.unload(tools, channel).await?.to_vec());
        }
        Ok(played)
    }
}

/// The number on the evaluator's labels, each of which must be one of its wire's two.
pub fn decode(false_labels: &[Block], held: &[Block], delta: Block) -> u128 {
    false_labels.iter().zip(held).rev().fold(0, |number, (&label, &held)| {
        assert!(held == label || held == label ^ delta);
        number << 1 | u128::from(held != label)
    })
}

pub struct Outcome {
    pub results: Vec<u128>,
    pub slots: Vec<usize>,
    pub bytes: u64,
}

/// `oracle` is the garbler's. It never sees an input.
pub fn run(script: &Script, oracle: Box<dyn Oracle>, room: u64) -> Result<Outcome> {
    let delta = Prg::from_os().block().with_colour(true);
    let seed = Prg::from_os().block();
    let mut transcript = Transcript::default();
    let mut labels = Prg::new(seed);
    let tools = Tools::new(backend(), oracle, Some(delta));
    let garbled = at_once(
        Player { tools, input: &mut |_| labels.block(), room }.play(script, &mut transcript),
    )?;

    transcript.read = Some(0);
    let mut labels = Prg::new(seed);
    let input = &mut |bit| labels.block() ^ delta.times(bit);
    let tools = Tools::new(backend(), real_oracle(), None);
    let evaluated = at_once(Player { tools, input, room }.play(script, &mut transcript))?;
    assert_eq!(transcript.read, Some(transcript.bytes.len()));
    let results = garbled.results.iter().zip(&evaluated.results);
    let results = results.map(|(false_labels, held)| decode(false_labels, held, delta)).collect();
    Ok(Outcome { results, slots: evaluated.slots, bytes: transcript.bytes.len() as u64 })
}

/// The real oracle, with a look at what goes through it.
pub struct Watched<F>(pub Box<dyn Oracle>, pub F);

pub enum Event<'a> {
    Hashed { first_gate: u64, count: usize },
    Expanded(&'a [u64]),
    Drawn(&'a mut [u64]),
}

impl<F: FnMut(Event<'_>) + Send> Oracle for Watched<F> {
    fn hash(&mut self, first_gate: u64, labels: &[Block], hashes: &mut [Block]) {
        self.1(Event::Hashed { first_gate, count: labels.len() });
        self.0.hash(first_gate, labels, hashes);
    }

    fn hash_pairs(
        &mut self,
        first_gate: u64,
        labels: &[Block],
        delta: Block,
        hashes: [&mut [Block]; 2],
    ) {
        self.1(Event::Hashed { first_gate, count: labels.len() });
        self.0.hash_pairs(first_gate, labels, delta, hashes);
    }

    fn expand(&mut self, key: Block, gate: u64, words: &mut [u64]) {
        self.0.expand(key, gate, words);
        self.1(Event::Expanded(words));
    }

    fn draw_labels(&mut self, labels: &mut [Block]) {
        self.0.draw_labels(labels);
    }

    fn draw_words(&mut self, words: &mut [u64]) {
        self.0.draw_words(words);
        self.1(Event::Drawn(words));
    }
}

pub fn watched(look: impl FnMut(Event<'_>) + Send + 'static) -> Box<dyn Oracle> {
    Box::new(Watched(real_oracle(), look))
}
