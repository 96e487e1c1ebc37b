//! Sends reads and writes to garbled RAM.
//!
//! While an array is there, each of its cells points at its [`Segment`]. The RAM is never undone or
//! merged: a write counts only on the path that makes it. So a cell that points there stands for the
//! same word on every path, and no journal need know that it does. If a scope has written the array
//! before it went there, the segment is closed before that scope is undone.

use super::cell::Cell;
use super::location::Choice;
use super::segment::{LastRead, Segment};
use super::state::Interpreter;
use super::word::Word;
use crate::circuit::access::IndexSite;
use crate::lang::operation::{Operation, Scalar};
use crate::lang::source::Site;
use std::cell::RefCell;
use std::rc::Rc;

/// A word of a segment, and what picks one from there on.
struct Target<'a> {
    segment: Rc<RefCell<Segment>>,
    place: usize,
    choices: &'a [Choice],
    site: Option<IndexSite>,
    scanned: u32,
}

/// How many accesses at a public index in a row are worth less than closing a segment. They cost
/// as much as any other, so a pass through the whole array must not be made of them.
fn patience(words: usize) -> usize {
    8 + words / 512
}

/// The last place that the choices reach, in words so many cells apart, if they fall on those.
fn reach(choices: &[Choice], stride: usize, elements: fn(&Choice) -> usize) -> Option<usize> {
    let last = |choice: &Choice| {
        let is_aligned = choice.stride.is_multiple_of(stride);
        is_aligned.then_some(elements(choice).checked_sub(1)? * (choice.stride / stride))
    };
    choices.iter().map(last).sum()
}

impl Interpreter<'_> {
    fn segment_at(&self, address: usize) -> Option<(Rc<RefCell<Segment>>, usize)> {
        match &self.memory[address].0 {
            Cell::InRam(segment, place) => Some((segment.clone(), *place as usize)),
            _ => None,
        }
    }

    /// If a cell points at a segment, closes that and gives the cell its word.
    pub(super) fn leave_ram(&mut self, address: usize) {
        if let Some((segment, place)) = self.segment_at(address) {
            let mut segment = segment.borrow_mut();
            segment.close(&mut self.emitter);
            self.memory[address].0 =
                Cell::Word(segment.plain.as_ref().expect("it is closed")[place].clone());
        }
    }

    fn open_segment(
        &mut self,
        address: usize,
        stride: usize,
        words: usize,
    ) -> Option<Rc<RefCell<Segment>>> {
        let addresses = (0..words).map(|place| address + place * stride);
        let holds_word = |at| !matches!(self.peek(at), Cell::Unset | Cell::Reference(_));
        if self.is_constant(address) || !addresses.clone().all(holds_word) {
            return None;
        }
        addresses.clone().for_each(|at| self.leave_ram(at));
        let word = |at| if let Cell::Word(word) = self.load(at) { word } else { Word::Small(0) };
        let plain = addresses.clone().map(word).collect();
        let segment =
            Rc::new(RefCell::new(Segment::open(&mut self.emitter, self.segments, stride, plain)));
        self.segments += 1;
        for (at, place) in addresses.zip(0..) {
            self.memory[at].0 = Cell::InRam(segment.clone(), place);
        }
        Some(segment)
    }

    /// Where a secret index goes, unless it is to be scanned.
    fn target<'c>(
        &mut self,
        address: usize,
        choices: &'c [Choice],
        site: Site,
    ) -> Option<Target<'c>> {
        let sites = self.shortcuts.ram.as_ref()?;
        let stride =
            choices.iter().map(|choice| choice.stride).filter(|&stride| stride > 0).min()?;
        // The ceiling of an index may grow from one access to the next, so some room is left.
        let words = 1 + reach(choices, stride, |choice| {
            choice.length.min(choice.count.next_power_of_two())
        })?;
        let site = IndexSite { start: site.start(), words: words as u32 };
        let scanned = self.scanned(choices) as u32;
        let is_worth_it = scanned > sites.scan_limit(site);
        let covers = |(segment, place): &(Rc<RefCell<Segment>>, usize)| {
            let segment = segment.borrow();
            let last = reach(choices, segment.stride, |choice| choice.count);
            segment.is_open()
                && last.is_some_and(|last| place + last < segment.words)
                && (is_worth_it || segment.plain.is_none())
        };
        let (segment, place) = match self.segment_at(address).filter(covers) {
            Some(found) => found,
            None if is_worth_it => (self.open_segment(address, stride, words)?, 0),
            None => return None,
        };
        segment.borrow_mut().public_accesses = 0;
        Some(Target { segment, place, choices, site: Some(site), scanned })
    }

    /// Where a public index goes. If that is one too many, the cell gets its word back.
    fn public_target_in_ram(&mut self, address: usize) -> Option<Target<'static>> {
        let (segment, place) = self.segment_at(address)?;
        let is_patient = {
            let mut segment = segment.borrow_mut();
            segment.public_accesses += 1;
            segment.is_open() && segment.public_accesses <= patience(segment.words)
        };
        if !is_patient {
            self.leave_ram(address);
        }
        is_patient.then_some(Target { segment, place, choices: &[], site: None, scanned: 0 })
    }

    /// `counts` says whether the access does, if its indexes are in range.
    fn seek(&mut self, target: &Target<'_>, mut counts: Word) {
        let mut segment = target.segment.borrow_mut();
        let scalar = segment.index_scalar();
        let mut index = Word::Small(target.place as u64);
        for choice in target.choices {
            let in_range =
                self.count(Operation::Less, &choice.index, &Word::Small(choice.count as u64));
            counts = self.emitter.logic(Operation::And, &[&counts, &in_range]);
            let low = self.emitter.apply(Operation::Cast(scalar), Scalar::USIZE, &[&choice.index]);
            let step = Word::known((choice.stride / segment.stride) as u128 & scalar.mask());
            let distance = self.operate(Operation::Multiply, scalar, low, step);
            index = self.operate(Operation::Add, scalar, index, distance);
        }
        segment.seek(&mut self.emitter, [&index, &counts], target.site, target.scanned);
    }

    fn last_read_of(target: &Target<'_>) -> Option<Word> {
        let segment = target.segment.borrow();
        let last = segment.last_read.as_ref()?;
        last.is_of(target.place, target.choices).then(|| last.word.clone())
    }

    /// A read changes nothing, so it counts on every path.
    fn read_target(&mut self, target: &Target<'_>) -> Word {
        Self::last_read_of(target).unwrap_or_else(|| {
            self.seek(target, Word::truth(true));
            let mut segment = target.segment.borrow_mut();
            let word = segment.read(&mut self.emitter);
            let choices = target.choices.to_vec();
            segment.last_read = Some(LastRead { place: target.place, choices, word: word.clone() });
            word
        })
    }

    fn write_target(&mut self, target: &Target<'_>, is_written: &Word, new: &Word) {
        let path = self.path_condition();
        let is_written = self.emitter.logic(Operation::And, &[&path, is_written]);
        match Self::last_read_of(target) {
            Some(old) => {
                target.segment.borrow_mut().update(&mut self.emitter, [&old, new], &is_written)
            }
            None => {
                self.seek(target, is_written);
                target.segment.borrow_mut().overwrite(&mut self.emitter, new);
            }
        }
    }

    /// The cell that the choices pick, from `address` on, if garbled RAM is to give it.
    pub(super) fn read_in_ram(
        &mut self,
        address: usize,
        choices: &[Choice],
        site: Site,
    ) -> Option<Word> {
        let target = self.target(address, choices, site)?;
        Some(self.read_target(&target))
    }

    /// Says whether garbled RAM has taken the write.
    pub(super) fn write_in_ram(
        &mut self,
        (address, choices): (usize, &[Choice]),
        is_written: &Word,
        new: &Cell,
        site: Site,
    ) -> bool {
        let Cell::Word(new) = new else { return false };
        let Some(target) = self.target(address, choices, site) else { return false };
        self.write_target(&target, is_written, new);
        true
    }

    /// The word of a cell that points at a segment.
    #[cold]
    pub(super) fn load_from_ram(&mut self, address: usize) -> Cell {
        if let Some((segment, place)) = self.segment_at(address)
            && segment.borrow().is_open()
            && let Some(unchanged) = &segment.borrow().plain
        {
            return Cell::Word(unchanged[place].clone());
        }
        match self.public_target_in_ram(address) {
            Some(target) => Cell::Word(self.read_target(&target)),
            None => self.peek(address),
        }
    }

    /// Gives `cell` back, unless garbled RAM has taken it.
    #[cold]
    pub(super) fn store_in_ram(&mut self, address: usize, cell: Cell) -> Option<Cell> {
        let word = match &cell {
            _ if self.segment_at(address).is_none() => return Some(cell),
            Cell::Unset => return Some(cell),
            Cell::Word(word) => word.clone(),
            Cell::Fold(fold) => fold.total(&mut self.emitter),
            _ => {
                self.leave_ram(address);
                return Some(cell);
            }
        };
        let Some(target) = self.public_target_in_ram(address) else { return Some(cell) };
        self.write_target(&target, &Word::truth(true), &word);
        None
    }
}
