//! References that a secret picks between.
//!
//! Such a reference lists what it may point at, and a read or a write goes through them all. A
//! shared reference to a small value points at a copy of the one that was picked instead, so that a
//! search which keeps its best element costs what it would by value.

use super::cell::{Cell, Reference};
use super::location::{Home, Location, Secrecy};
use super::state::{Flow, Interpreter};
use super::word::Word;
use crate::lang::operation::Operation;
use crate::lang::source::Site;

impl Interpreter<'_> {
    #[inline]
    pub(super) fn is_alive(&self, location: &Location) -> bool {
        match location.home {
            Home::Frame { depth, serial } => {
                self.running_calls.get(depth as usize) == Some(&serial)
            }
            _ => true,
        }
    }

    pub(super) fn pop_reference(&mut self, site: Site) -> Flow<Location> {
        match self.stack.pop() {
            Some(Cell::Reference(reference)) if self.is_alive(&reference.target) => {
                Ok(reference.target.clone())
            }
            Some(Cell::Vacant) => Ok(Location::nowhere()),
            Some(Cell::Word(_)) => Ok(Location::void()),
            Some(Cell::Reference(_)) => Err(self.outlived(site)),
            _ => Err(self.unset(site)),
        }
    }

    /// The reference that a cell stands for. A word is the zero that was read in place of one.
    pub(super) fn reference_in(&self, cell: Cell) -> Cell {
        match cell {
            Cell::Reference(_) => cell,
            _ => self.references.to(Location::void(), u8::MAX),
        }
    }

    pub(super) fn merge_references(&mut self, condition: &Word, sides: [&Reference; 2]) -> Cell {
        let otherwise = self.emitter.logic(Operation::Not, &[condition]);
        let mut merged: Vec<(Word, Location)> = Vec::new();
        for (side, is_side) in sides.into_iter().zip([condition, &otherwise]) {
            let alone = [(Word::truth(true), side.target.clone())];
            let earlier = merged.len();
            for (is_it, option) in side.target.options().unwrap_or(&alone) {
                let is_it = self.emitter.logic(Operation::And, &[is_side, is_it]);
                self.emitter.steps += earlier as u64 / 8;
                match merged[..earlier].iter_mut().find(|(_, other)| other.is_same(option)) {
                    Some((is_other, _)) => {
                        *is_other = self.emitter.logic(Operation::Xor, &[is_other, &is_it]);
                    }
                    None => merged.push((is_it, option.clone())),
                }
            }
        }
        let copyable_cells = sides[0].copyable_cells.min(sides[1].copyable_cells);
        self.references.to(Location::one_of(merged), copyable_cells)
    }

    /// A reference to a copy, in place of one that has just been merged, where that can be. The
    /// targets must have been merged first.
    pub(super) fn copied_reference(&mut self, cell: &Cell, site: Site) -> Flow<Option<Cell>> {
        let Cell::Reference(reference) = cell else { return Ok(None) };
        let cells = usize::from(reference.copyable_cells);
        let Some(options) = reference.target.options().filter(|_| cells > 0) else {
            return Ok(None);
        };
        let is_plain = |(_, option): &(Word, Location)| {
            let holds_value = |offset| {
                !matches!(self.peek(option.base + offset), Cell::Unset | Cell::Reference(_))
            };
            option.is_void() || (self.is_alive(option) && (0..cells).all(holds_value))
        };
        if !options.iter().all(is_plain) {
            return Ok(None);
        }
        self.read_cells(&reference.target, cells, site)?;
        let copy = self.allocate(cells, reference.target.length, site)?;
        self.pop_to(copy.base, cells);
        Ok(Some(self.references.to(copy, reference.copyable_cells)))
    }

    /// Pushes the cells at a location that a secret has a part in.
    #[inline(never)]
    pub(super) fn read_secretly(
        &mut self,
        secrecy: &Secrecy,
        base: usize,
        cells: usize,
        site: Site,
    ) -> Flow {
        let options = match secrecy {
            Secrecy::Within(within) => return self.read_chosen(base, &within.choices, cells, site),
            Secrecy::OneOf(options) => options,
        };
        let start = self.stack.len();
        self.stack.resize(start + cells, Cell::Vacant);
        for (is_it, option) in options.iter().rev() {
            if !self.is_alive(option) {
                return Err(self.outlived(site));
            } else if option.is_void() {
                self.stack.resize(start + 2 * cells, Cell::Word(Word::Small(0)));
            } else {
                self.read_cells(option, cells, site)?;
            }
            self.merge_values(is_it, [start + cells, start], cells);
        }
        Ok(())
    }

    /// Pops cells into such a location.
    #[inline(never)]
    pub(super) fn write_secretly(&mut self, location: &Location, cells: usize, site: Site) -> Flow {
        let value = self.stack.split_off(self.stack.len() - cells);
        let alone = [(Word::truth(true), location.clone())];
        for (is_it, option) in location.options().unwrap_or(&alone) {
            if !self.is_alive(option) {
                return Err(self.outlived(site));
            } else if !option.is_void() {
                self.write_chosen(option.base, &option.within().choices, is_it, &value, site);
            }
        }
        Ok(())
    }
}
