//! Variables: finding them, reading them and writing them.

use super::cell::{Cell, Choice, Location, Spot};
use super::state::{Flow, Interpreter};
use super::word::Word;
use crate::lang::source::Site;
use crate::lang::tree::{Expr, Node, Place};
use crate::lang::types::Ty;
use std::ops::Range;

/// Addresses from here on are those of constants.
const CONSTANTS: usize = usize::MAX / 2;

impl<'a> Interpreter<'a> {
    /// Never an input or a fold, so those stay in memory.
    pub(super) fn load(&mut self, address: usize) -> Cell {
        if let Some(index) = address.checked_sub(CONSTANTS) {
            return Cell::Word(Word::known(self.library.constants[index].1));
        }
        let cell = &mut self.memory[address].0;
        // The word stands for the same value, so no journal need know of it.
        match *cell {
            Cell::Input { input, first_bit, width } => {
                *cell = Cell::Word(self.emitter.input(input, first_bit, width));
            }
            Cell::Fold(ref fold) => *cell = Cell::Word(fold.total(&mut self.emitter)),
            _ => {}
        }
        cell.clone()
    }

    #[inline(always)]
    pub(super) fn load_word(&mut self, address: usize, site: &Site) -> Flow<Word> {
        match self.memory.get(address) {
            Some((Cell::Word(Word::Small(bits)), _)) => Ok(Word::Small(*bits)),
            Some((Cell::Word(Word::Secret(secret)), _)) => Ok(Word::Secret(secret.clone())),
            _ => self.load_other_word(address, site),
        }
    }

    #[inline(never)]
    fn load_other_word(&mut self, address: usize, site: &Site) -> Flow<Word> {
        let cell = self.load(address);
        self.word_in(cell, *site)
    }

    /// The scalar in the spot of `place`.
    #[inline(always)]
    pub(super) fn read_word(&mut self, spot: &Spot, place: &Expr) -> Flow<Word> {
        match spot {
            Spot::At(address) => self.load_word(*address, &place.site),
            Spot::Chosen(location) => {
                self.read(location, place.ty, place.site)?;
                self.pop_word(place.site)
            }
        }
    }

    /// Pushes the value at a location.
    pub(super) fn read(&mut self, location: &Location, ty: Ty, site: Site) -> Flow {
        if let Some(choices) = &location.choices {
            return self.read_chosen(location.base, choices, ty, site);
        }
        let cells = self.library.types.cells(ty);
        for offset in 0..cells {
            let cell = self.load(location.base + offset);
            self.stack.push(cell);
        }
        self.spend(cells as u64 / 2, site)
    }

    /// Pops a value into a location.
    pub(super) fn write(&mut self, location: &Location, ty: Ty, site: Site) -> Flow {
        let cells = self.library.types.cells(ty);
        if let Some(choices) = &location.choices {
            return self.write_chosen(location.base, choices, cells, site);
        }
        self.pop_to(location.base, cells);
        Ok(())
    }

    #[inline]
    pub(super) fn local_address(&self, local: usize) -> usize {
        self.frame.locals + self.frame.body.offsets[local]
    }

    /// Stores the top `count` cells of the stack from `address` on.
    #[inline]
    pub(super) fn pop_to(&mut self, address: usize, count: usize) {
        for offset in (0..count).rev() {
            let cell = self.stack.pop().unwrap_or_default();
            self.store(address + offset, cell);
        }
    }

    /// Ends the lives of some locals, so that no gate is spent on merging them.
    #[inline(always)]
    pub(super) fn kill(&mut self, locals: &Range<usize>) {
        // After a fault, the frame may be another's.
        if locals.is_empty() || self.fault.is_some() {
            return;
        }
        let addresses = self.local_address(locals.start)..self.local_address(locals.end);
        self.emitter.steps += addresses.len() as u64 / 16;
        for address in addresses {
            if !matches!(self.memory[address].0, Cell::Unset) {
                self.clear(address);
            }
        }
    }

    pub(super) fn pop_reference(&mut self, site: Site) -> Flow<Location> {
        match self.stack.pop() {
            Some(Cell::Reference(reference)) => Ok(reference.target.clone()),
            _ => Err(self.unset(site)),
        }
    }

    /// Finds a scalar. A variable, and an element of one or of its target, take no call.
    #[inline(always)]
    pub(super) fn spot(&mut self, place: &'a Expr) -> Flow<Spot> {
        if let Node::Place(Place::Element(parts)) = &place.node
            && let Some((base, length)) = self.variable(&parts[0])
        {
            return match self.word(&parts[1])? {
                Word::Small(index) if index < length as u64 => Ok(Spot::At(base + index as usize)),
                index => self.chosen_spot(base, length, index, place),
            };
        }
        match self.variable(place) {
            Some((address, _)) => Ok(Spot::At(address)),
            None => self.other_spot(place),
        }
    }

    /// The address and the length of a variable, or of a variable's target if no secret picks it.
    #[inline(always)]
    fn variable(&self, place: &Expr) -> Option<(usize, usize)> {
        match &place.node {
            Node::Place(Place::Local(_)) => {
                Some((self.frame.locals + place.facts.offset, place.facts.layout.length))
            }
            Node::Place(Place::Target(variable))
                if let Node::Place(Place::Local(_)) = variable.node
                    && let Cell::Reference(reference) =
                        &self.memory[self.frame.locals + variable.facts.offset].0
                    && let Location { base, length, choices: None } = reference.target =>
            {
                Some((base, length))
            }
            _ => None,
        }
    }

    #[inline(never)]
    fn chosen_spot(&mut self, base: usize, length: usize, index: Word, place: &Expr) -> Flow<Spot> {
        self.choose_element(Location { base, length, choices: None }, index, place).map(Spot::from)
    }

    #[inline(never)]
    fn other_spot(&mut self, place: &'a Expr) -> Flow<Spot> {
        self.locate(place).map(Spot::from)
    }

    pub(super) fn locate(&mut self, expr: &'a Expr) -> Flow<Location> {
        if let Some((base, length)) = self.variable(expr) {
            return Ok(Location { base, length, choices: None });
        }
        let Node::Place(place) = &expr.node else {
            unreachable!("the checker puts a value in a temporary")
        };
        let layout = &expr.facts.layout;
        match place {
            Place::Local(_) => unreachable!("it is a variable"),
            Place::Element(parts) => {
                let array = self.locate(&parts[0])?;
                match self.word(&parts[1])? {
                    Word::Small(index) if index < array.length as u64 => {
                        Ok(array.part(index as usize * layout.cells, layout))
                    }
                    index => self.choose_element(array, index, expr),
                }
            }
            Place::Constant(index) => Ok(Location::of(CONSTANTS + index, layout)),
            Place::Temporary(_, value) => {
                let address = self.frame.locals + expr.facts.offset;
                self.evaluate(value)?;
                self.pop_to(address, layout.cells);
                Ok(Location::of(address, layout))
            }
            Place::Target(reference) => {
                self.evaluate(reference)?;
                self.pop_reference(expr.site)
            }
            Place::Field(of, _) => Ok(self.locate(of)?.part(expr.facts.offset, layout)),
            Place::Subslice { of, start, end, inclusive } => {
                let array = self.locate(of)?;
                let mut bound = |bound: &'a Option<Box<Expr>>, default| match bound {
                    Some(bound) => self.public(bound, "a slice's bound"),
                    None => Ok(default),
                };
                let start = bound(start, 0)?;
                let end = bound(end, array.length as u128)? + u128::from(*inclusive);
                if start > end || end > array.length as u128 {
                    let cause =
                        format!("{start}..{end} is out of range for a length of {}", array.length);
                    return Err(self.fail(expr.site.fault(cause, "check the bounds")));
                }
                let types = &self.library.types;
                let base = array.base + start as usize * types.cells(types.parts(expr.ty)[0]);
                Ok(Location { base, length: (end - start) as usize, ..array })
            }
        }
    }

    /// The element at an index that is secret, or out of range.
    #[inline(never)]
    fn choose_element(
        &mut self,
        mut array: Location,
        index: Word,
        element: &Expr,
    ) -> Flow<Location> {
        let count = match index.public() {
            // Unless a secret decides whether this runs at all, Rust would always panic.
            Some(index) if self.scopes.is_empty() && self.pure_branches == 0 => {
                let cause =
                    format!("index {index} is out of range for a length of {}", array.length);
                return Err(self.fail(element.site.fault(cause, "check the loop's bounds")));
            }
            Some(_) => 0,
            None => index
                .ceiling()
                .exact()
                .map_or(array.length, |most| array.length.min(most as usize + 1)),
        };
        array.choose(Choice { index, count, stride: element.facts.layout.cells });
        Ok(array.part(0, &element.facts.layout))
    }
}
