//! An array's stay in garbled RAM, from a secret index until its words are needed back. It holds one
//! scalar of each element; another field has a segment of its own.

use super::emit::{Emitter, common_scalar};
use super::location::Choice;
use super::secret::Ceiling;
use super::word::Word;
use crate::circuit::access::{Access, IndexSite, RamStep};
use crate::lang::operation::{Operation, Scalar};

/// The word that the last seek found, and what it held.
pub struct LastRead {
    pub place: usize,
    pub choices: Vec<Choice>,
    pub word: Word,
}

impl LastRead {
    pub fn is_of(&self, place: usize, choices: &[Choice]) -> bool {
        let is_same = |(a, b): (&Choice, &Choice)| {
            (a.count, a.stride) == (b.count, b.stride) && a.index.is_same(&b.index)
        };
        (self.place, self.choices.len()) == (place, choices.len())
            && self.choices.iter().zip(choices).all(is_same)
    }
}

pub struct Segment {
    number: u32,
    pub words: usize,
    /// How many cells apart the words lie.
    pub stride: usize,
    /// The words as they are outside the RAM: until the first write, and again once it is closed.
    pub plain: Option<Vec<Word>>,
    /// The result of its last step. A closed one has none.
    last_step: Option<Word>,
    /// Of all the words.
    ceiling: Ceiling,
    pub last_read: Option<LastRead>,
    /// How many accesses at a public index there have been since the last at a secret one.
    pub public_accesses: usize,
}

impl Segment {
    pub fn open(emitter: &mut Emitter, number: u32, stride: usize, plain: Vec<Word>) -> Self {
        emitter.index_facts.has_shortcut = true;
        let mut segment = Self {
            number,
            words: plain.len(),
            stride,
            plain: None,
            last_step: Some(emitter.spread(&Word::Small(0), 1)),
            ceiling: Ceiling::at(1),
            last_read: None,
            public_accesses: 0,
        };
        for word in &plain {
            segment.put(emitter, RamStep::Load, word, word.ceiling());
        }
        Self { plain: Some(plain), ..segment }
    }

    pub fn is_open(&self) -> bool {
        self.last_step.is_some()
    }

    /// The type of an index into it.
    pub fn index_scalar(&self) -> Scalar {
        Scalar::Int { width: self.words.next_power_of_two().ilog2() as u8, signed: false }
    }

    fn step(&mut self, emitter: &mut Emitter, step: RamStep, operands: &[&Word]) -> Word {
        let access = Access::Ram { ram: self.number, step, width: self.ceiling.length() };
        let ceiling = self.ceiling.min(Ceiling::at(u128::MAX >> (128 - access.result_width())));
        let before = self.last_step.take().expect("a closed segment takes no steps");
        let result = emitter.access(access, &[&[&before], operands].concat(), ceiling);
        self.last_step.insert(result).clone()
    }

    /// A step that takes a word, after which one of its words may be as much as `ceiling`.
    fn put(&mut self, emitter: &mut Emitter, step: RamStep, word: &Word, ceiling: Ceiling) {
        self.ceiling = self.ceiling.max(ceiling);
        let word = emitter.spread(word, word.length().max(1));
        self.step(emitter, step, &[&word]);
        self.plain = None;
        self.last_read = None;
    }

    /// Turns to the word at `index`, if `counts`.
    pub fn seek(
        &mut self,
        emitter: &mut Emitter,
        [index, counts]: [&Word; 2],
        site: Option<IndexSite>,
        scanned: u32,
    ) {
        let index = emitter.spread(index, self.index_scalar().width());
        let counts = emitter.spread(counts, 1);
        self.step(emitter, RamStep::Seek { site, scanned }, &[&index, &counts]);
        self.last_read = None;
    }

    pub fn read(&mut self, emitter: &mut Emitter) -> Word {
        self.step(emitter, RamStep::Read, &[])
    }

    pub fn overwrite(&mut self, emitter: &mut Emitter, new: &Word) {
        self.put(emitter, RamStep::Overwrite, new, new.ceiling());
    }

    /// Writes the word that was just read as `old`, if `is_written`.
    pub fn update(&mut self, emitter: &mut Emitter, [old, new]: [&Word; 2], is_written: &Word) {
        let change = emitter.apply(Operation::Xor, common_scalar(old, new), &[old, new]);
        let change = emitter.select(is_written, &change, &Word::Small(0));
        self.put(emitter, RamStep::Change, &change, new.ceiling());
    }

    pub fn close(&mut self, emitter: &mut Emitter) {
        if self.plain.is_none() {
            let words = 0..self.words;
            let unload = |_| self.step(emitter, RamStep::Unload, &[]);
            self.plain = Some(words.map(unload).collect());
        }
        self.last_step = None;
        self.last_read = None;
    }
}
