//! Variables: finding them, reading them and writing them.

use super::cell::Cell;
use super::location::{Home, Location, Spot};
use super::state::{Flow, Interpreter};
use super::word::Word;
use crate::lang::operation::Operation;
use crate::lang::source::Site;
use crate::lang::tree::{Constant, Expr, Node, Place};
use crate::lang::types::Ty;
use std::ops::Range;

/// Addresses from here on are those of constants.
const CONSTANTS: usize = 1 << (usize::BITS - 1);

/// Whether an index may change a reference that leads to its array. rustc follows that afterwards.
#[inline(always)]
fn index_comes_first([array, index]: &[Expr; 2]) -> bool {
    fn follows_reference(place: &Expr, has_followed: bool) -> bool {
        match &place.node {
            Node::Place(Place::Local(_)) => has_followed,
            Node::Place(Place::Field(of, _)) => follows_reference(of, has_followed),
            Node::Place(Place::Target(reference)) => follows_reference(reference, true),
            _ => false,
        }
    }
    !index.facts.is_pure && follows_reference(array, false)
}

impl<'a> Interpreter<'a> {
    fn constant(&self, index: usize) -> Cell {
        match self.library.constants.get(index) {
            Some(&Constant::Word(bits)) => Cell::Word(Word::known(bits)),
            Some(&Constant::Reference { ty, index, length }) => {
                let target = Location::new(CONSTANTS + index, length, Home::Lasting);
                self.references.to(target, self.library.types.copyable_cells(ty))
            }
            Some(Constant::Vacant) | None => Cell::Vacant,
        }
    }

    pub(super) fn is_constant(&self, address: usize) -> bool {
        address >= CONSTANTS
    }

    /// A cell as it stands, which takes no gates.
    #[inline]
    pub(super) fn peek(&self, address: usize) -> Cell {
        match address.checked_sub(CONSTANTS) {
            Some(index) => self.constant(index),
            None => self.memory[address].0.clone(),
        }
    }

    /// Never an input, a fold or a place in garbled RAM, so those stay in memory.
    pub(super) fn load(&mut self, address: usize) -> Cell {
        if let Some(index) = address.checked_sub(CONSTANTS) {
            return self.constant(index);
        }
        let cell = &mut self.memory[address].0;
        // The word stands for the same value, so no journal need know of it.
        match *cell {
            Cell::Input { input, first_bit, width } => {
                let read = Cell::Word(self.emitter.input(input, first_bit, width));
                let unread = std::mem::replace(cell, read.clone());
                self.streaming.note_read(address, unread, &mut self.memory.frames);
                return read;
            }
            Cell::Fold(ref fold) => *cell = Cell::Word(fold.total(&mut self.emitter)),
            Cell::InRam(..) => return self.load_from_ram(address),
            _ => {}
        }
        cell.clone()
    }

    #[inline(always)]
    pub(super) fn load_word(&mut self, address: usize, site: &Site) -> Flow<Word> {
        match self.memory.frames.get(address) {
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
        self.read_cells(location, self.library.types.cells(ty), site)
    }

    pub(super) fn read_cells(&mut self, location: &Location, cells: usize, site: Site) -> Flow {
        if let Some(secrecy) = &location.secrecy {
            return self.read_secretly(secrecy, location.base, cells, site);
        }
        for offset in 0..cells {
            let cell = self.load(location.base + offset);
            self.stack.push(cell);
        }
        self.spend(cells as u64 / 2, site)
    }

    /// Pops a value into a location.
    pub(super) fn write(&mut self, location: &Location, ty: Ty, site: Site) -> Flow {
        let cells = self.library.types.cells(ty);
        if location.secrecy.is_some() {
            return self.write_secretly(location, cells, site);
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

    #[inline]
    pub(super) fn push_reference(&mut self, target: Location, ty: Ty) {
        self.stack.push(self.references.to(target, self.library.types.copyable_cells(ty)));
    }

    /// Finds a scalar. A variable, and an element of one or of its target, take no call.
    #[inline(always)]
    pub(super) fn spot(&mut self, place: &'a Expr) -> Flow<Spot> {
        if let Node::Place(Place::Element(parts)) = &place.node
            && !index_comes_first(parts)
            && let Some((base, length)) = self.variable(&parts[0])
        {
            return match self.word(&parts[1])? {
                Word::Small(index) if index < length as u64 => Ok(Spot::At(base + index as usize)),
                index => self.chosen_spot(base, length, &index, place),
            };
        }
        match self.variable(place) {
            Some((address, _)) => Ok(Spot::At(address)),
            None => self.other_spot(place),
        }
    }

    /// The address and the length of a variable, or of what fields and references lead to from one,
    /// if no secret has a part in that.
    #[inline(always)]
    fn variable(&self, place: &Expr) -> Option<(usize, usize)> {
        match &place.node {
            Node::Place(Place::Local(_)) => {
                Some((self.frame.locals + place.facts.offset, place.facts.layout.length))
            }
            Node::Place(Place::Element(_)) => None,
            _ => self.led_to(place),
        }
    }

    fn led_to(&self, place: &Expr) -> Option<(usize, usize)> {
        match &place.node {
            Node::Place(Place::Field(of, _)) => {
                Some((self.variable(of)?.0 + place.facts.offset, place.facts.layout.length))
            }
            Node::Place(Place::Target(reference)) => {
                self.public_target(reference).map(|target| (target.base, target.length))
            }
            Node::Place(Place::Contents(vector)) => {
                let (address, _) = self.variable(vector)?;
                let Cell::Word(Word::Small(length)) = self.memory[address + 1].0 else {
                    return None;
                };
                let storage = self.public_target_at(address)?.base;
                let types = &self.library.types;
                let cells = (length as usize).checked_mul(types.cells(types.parts(place.ty)[0]))?;
                self.memory.has_grown(storage, cells).then_some((storage, length as usize))
            }
            _ => None,
        }
    }

    #[inline]
    fn public_target(&self, reference: &Expr) -> Option<&Location> {
        self.public_target_at(self.variable(reference)?.0)
    }

    #[inline]
    fn public_target_at(&self, address: usize) -> Option<&Location> {
        let Cell::Reference(reference) = &self.memory[address].0 else { return None };
        Some(&reference.target).filter(|target| target.secrecy.is_none() && self.is_alive(target))
    }

    #[inline(never)]
    fn chosen_spot(
        &mut self,
        base: usize,
        length: usize,
        index: &Word,
        place: &Expr,
    ) -> Flow<Spot> {
        // A spot is used at once, so it needs no home.
        let array = Location::new(base, length, Home::Lasting);
        self.checked_element(array, index, place).map(Spot::from)
    }

    #[inline(never)]
    fn other_spot(&mut self, place: &'a Expr) -> Flow<Spot> {
        self.locate(place).map(Spot::from)
    }

    #[inline]
    fn in_frame(&self, local: &Expr) -> Location {
        let depth = self.running_calls.len() - 1;
        let home = Home::Frame { depth: depth as u32, serial: self.running_calls[depth] };
        Location::new(self.frame.locals + local.facts.offset, local.facts.layout.length, home)
    }

    pub(super) fn locate(&mut self, expr: &'a Expr) -> Flow<Location> {
        let Node::Place(place) = &expr.node else {
            unreachable!("the checker puts a value in a temporary")
        };
        let layout = &expr.facts.layout;
        match place {
            Place::Local(_) => Ok(self.in_frame(expr)),
            Place::Element(parts) => {
                let early = index_comes_first(parts).then(|| self.word(&parts[1])).transpose()?;
                let array = self.locate(&parts[0])?;
                match early.map_or_else(|| self.word(&parts[1]), Ok)? {
                    Word::Small(index)
                        if index < array.length as u64 && array.secrecy.is_none() =>
                    {
                        Ok(array.part(index as usize * layout.cells, layout))
                    }
                    index => self.checked_element(array, &index, expr),
                }
            }
            Place::Constant(index) => {
                Ok(Location::new(CONSTANTS + index, layout.length, Home::Lasting))
            }
            Place::Temporary(_, value) | Place::Lasting(value) => {
                self.evaluate(value)?;
                let location = match place {
                    Place::Lasting(_) => self.allocate(layout.cells, layout.length, expr.site)?,
                    _ => self.in_frame(expr),
                };
                self.pop_to(location.base, layout.cells);
                Ok(location)
            }
            Place::Target(reference) => {
                if let Some(target) = self.public_target(reference) {
                    return Ok(target.clone());
                }
                self.evaluate(reference)?;
                self.pop_reference(expr.site)
            }
            Place::Contents(vector) => self.contents(vector, expr),
            Place::Field(of, _) => Ok(self.locate(of)?.part(expr.facts.offset, layout)),
            Place::Subslice { of, start, end, inclusive } => {
                let array = self.locate(of)?;
                let start = start.as_ref().map_or(Ok(Word::Small(0)), |start| self.word(start))?;
                let mut end = end.as_ref().map(|end| self.word(end)).transpose()?;
                if *inclusive {
                    end = end.map(|last| self.count(Operation::Add, &last, &Word::Small(1)));
                }
                self.checked_subslice(array, &start, end.as_ref(), expr)
            }
        }
    }

    /// Pushes the value of a place.
    #[inline]
    pub(super) fn read_place(&mut self, place: &'a Expr) -> Flow {
        let location = match self.variable(place) {
            Some((base, length)) => Location::new(base, length, Home::Lasting),
            None => self.locate(place)?,
        };
        self.read_cells(&location, place.facts.layout.cells, place.site)
    }

    pub(super) fn length_of_place(&mut self, place: &'a Expr) -> Flow<Word> {
        if let Some((_, length)) = self.variable(place) {
            return Ok(Word::Small(length as u64));
        }
        let location = self.locate(place)?;
        Ok(self.length_of(&location))
    }
}
