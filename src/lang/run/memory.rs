//! Variables, and reading and writing them at public or secret indexes.
//! Out of range, a read gives zeros and a write does nothing.

use super::cell::{Cell, Choice, Location, unset};
use super::state::{Flow, Interpreter};
use super::word::Word;
use crate::lang::operation::{Operation, Scalar};
use crate::lang::source::{Checked, Site};
use crate::lang::tree::{Expr, Node, Place};
use crate::lang::types::{Kind, Ty};
use std::cell::OnceCell;

/// Addresses from here on are those of constants.
const CONSTANTS: usize = usize::MAX / 2;

impl<'a> Interpreter<'a> {
    /// Never an input or a fold, so those stay in memory.
    pub(super) fn load(&mut self, address: usize) -> Cell {
        if let Some(index) = address.checked_sub(CONSTANTS) {
            let (scalar, bits) = self.library.constants[index];
            return Cell::Word(Word::known(bits, scalar.width()));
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
    pub(super) fn load_word(&mut self, address: usize, site: Site) -> Checked<Word> {
        match self.memory.get(address) {
            Some((Cell::Word(word), _)) => Ok(word.clone()),
            _ => self.load(address).into_word(site),
        }
    }

    #[inline(always)]
    pub(super) fn read_word(&mut self, location: &Location, ty: Ty, site: Site) -> Checked<Word> {
        if location.choices.is_none() {
            return self.load_word(location.base, site);
        }
        self.read(location, ty, site)?;
        self.pop_word(site)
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
    #[inline]
    pub(super) fn kill(&mut self, locals: &std::ops::Range<usize>) {
        if locals.is_empty() {
            return;
        }
        let addresses = self.local_address(locals.start)..self.local_address(locals.end);
        self.emitter.steps += addresses.len() as u64 / 16;
        for address in addresses {
            if !matches!(self.memory[address].0, Cell::Unset) {
                self.store(address, Cell::Unset);
            }
        }
    }

    pub(super) fn pop_reference(&mut self, site: Site) -> Checked<Location> {
        match self.stack.pop() {
            Some(Cell::Reference(reference)) => Ok(reference.target.clone()),
            _ => Err(unset(site)),
        }
    }

    #[inline(always)]
    pub(super) fn locate(&mut self, expr: &'a Expr) -> Flow<Location> {
        match expr.node {
            Node::Place(Place::Local(local)) => {
                Ok(Location::of(self.local_address(local), &self.library.types, expr.ty))
            }
            _ => self.locate_compound(expr),
        }
    }

    fn locate_compound(&mut self, expr: &'a Expr) -> Flow<Location> {
        let Node::Place(place) = &expr.node else {
            unreachable!("the checker puts a value in a temporary")
        };
        let types = &self.library.types;
        Ok(match place {
            Place::Local(local) => Location::of(self.local_address(*local), types, expr.ty),
            Place::Constant(index) => Location::of(CONSTANTS + index, types, expr.ty),
            Place::Temporary(local, value) => {
                self.evaluate(value)?;
                self.pop_to(self.local_address(*local), types.cells(expr.ty));
                Location::of(self.local_address(*local), types, expr.ty)
            }
            Place::Target(reference) => {
                self.evaluate(reference)?;
                self.pop_reference(expr.site)?
            }
            Place::Field(of, index) => {
                self.locate(of)?.part(types.offset(of.ty, *index), types, expr.ty)
            }
            Place::Element(parts) => {
                let mut array = self.locate(&parts[0])?;
                let index = self.word(&parts[1])?;
                let count = array.length;
                let stride = types.cells(expr.ty);
                match index.public() {
                    Some(index) if index < count as u128 => {
                        return Ok(array.part(index as usize * stride, types, expr.ty));
                    }
                    // Unless a secret decides whether this runs at all, Rust would always panic.
                    Some(index) if self.scopes.is_empty() => {
                        return Err(expr
                            .site
                            .fault(
                                format!("index {index} is out of range for a length of {count}"),
                                "check the loop's bounds",
                            )
                            .into());
                    }
                    Some(_) => array.choose(Choice { index, count: 0, stride }),
                    None => array.choose(Choice {
                        count: count.min((index.upper_bound() as usize).saturating_add(1)),
                        index,
                        stride,
                    }),
                }
                array.part(0, types, expr.ty)
            }
            Place::Subslice { of, start, end, inclusive } => {
                let array = self.locate(of)?;
                let mut bound = |bound: &'a Option<Box<Expr>>, default| {
                    bound
                        .as_ref()
                        .map_or(Ok(default), |bound| self.public(bound, "a slice's bound"))
                };
                let (start, end) =
                    (bound(start, 0)?, bound(end, array.length as u128)? + u128::from(*inclusive));
                if start > end || end > array.length as u128 {
                    return Err(expr
                        .site
                        .fault(
                            format!(
                                "{start}..{end} is out of range for a length of {}",
                                array.length
                            ),
                            "check the bounds",
                        )
                        .into());
                }
                let base = array.base + start as usize * types.cells(types.parts(expr.ty)[0]);
                Location { base, length: (end - start) as usize, ..array }
            }
        })
    }

    /// Pushes the value at a location.
    pub(super) fn read(&mut self, location: &Location, ty: Ty, site: Site) -> Checked<()> {
        let types = &self.library.types;
        let Some(choices) = &location.choices else {
            self.emitter.steps += types.cells(ty) as u64 / 2;
            for offset in 0..types.cells(ty) {
                let cell = self.load(location.base + offset);
                self.stack.push(cell);
            }
            return Ok(());
        };
        if types.contains(ty, |part| matches!(types.kind(part), Kind::Reference { .. })) {
            return Err(site.unsupported(
                "a reference picked by a secret",
                "index the values, not references to them",
            ));
        }
        let mut scalars = Vec::new();
        types.scalars(ty, &mut scalars);
        // Decoding an index costs gates, so it is done once, and only if it is needed.
        let decoded = vec![OnceCell::new(); choices.len()];
        for (offset, scalar) in scalars.into_iter().enumerate() {
            let word = self.pick(location.base + offset, choices, &decoded, scalar, site)?;
            self.stack.push(Cell::Word(word));
        }
        Ok(())
    }

    /// Whether a choice's index is in range, and as many of its bits as tell the elements apart.
    fn decode(&mut self, Choice { index, count, .. }: &Choice) -> (Word, Vec<Word>) {
        let in_range = self.emitter.apply(
            Operation::Less,
            Scalar::USIZE,
            &[index, &Word::known(*count as u128, 64)],
        );
        let bit = |position: u32| {
            let shifted = self.emitter.apply(
                Operation::ShiftRight,
                Scalar::USIZE,
                &[index, &Word::known(position.into(), 32)],
            );
            self.emitter.apply(Operation::Cast(Scalar::BOOL), Scalar::USIZE, &[&shifted])
        };
        (in_range, (0..count.next_power_of_two().ilog2()).map(bit).collect())
    }

    /// One scalar through a tree of selections, or from a public table by a lookup.
    fn pick(
        &mut self,
        address: usize,
        choices: &[Choice],
        decoded: &[OnceCell<(Word, Vec<Word>)>],
        scalar: Scalar,
        site: Site,
    ) -> Checked<Word> {
        let Some((choice, inner)) = choices.split_first() else {
            return self.load(address).into_word(site);
        };
        self.emitter.steps += choice.count as u64;
        self.check_limits(site)?;
        let element = |element| {
            self.pick(address + element * choice.stride, inner, &decoded[1..], scalar, site)
        };
        let mut words = (0..choice.count).map(element).collect::<Checked<Vec<_>>>()?;
        if let Some(table) = words.iter().map(Word::public).collect::<Option<Vec<_>>>()
            && (table.is_empty() || self.emitter.has_room_for(&table, scalar))
        {
            return Ok(self.emitter.lookup(table, scalar, &choice.index));
        }
        let (in_range, bits) = decoded[0].get_or_init(|| self.decode(choice));
        for bit in bits {
            words = words
                .chunks(2)
                .map(|pair| self.emitter.select(bit, &pair[pair.len() - 1], &pair[0]))
                .collect();
        }
        Ok(self.emitter.select(in_range, &words[0], &Word::known(0, scalar.width())))
    }

    /// Pops a value into a location.
    pub(super) fn write(&mut self, location: &Location, ty: Ty, site: Site) -> Checked<()> {
        let cells = self.library.types.cells(ty);
        let Some(choices) = &location.choices else {
            self.pop_to(location.base, cells);
            return Ok(());
        };
        let value = self.stack.split_off(self.stack.len() - cells);
        let mut targets = vec![(location.base, Word::truth(true))];
        for choice in choices.iter().filter(|_| cells > 0) {
            let (in_range, bits) = self.decode(choice);
            let mut inner = Vec::new();
            for (address, is_target) in targets {
                let mut is_chosen =
                    vec![self.emitter.logic(Operation::And, &[&is_target, &in_range])];
                for bit in &bits {
                    for low in 0..is_chosen.len().min(choice.count - is_chosen.len()) {
                        let high = self.emitter.logic(Operation::And, &[&is_chosen[low], bit]);
                        is_chosen[low] =
                            self.emitter.logic(Operation::Xor, &[&is_chosen[low], &high]);
                        is_chosen.push(high);
                    }
                }
                inner.extend(
                    (0..choice.count)
                        .map(|element| address + element * choice.stride)
                        .zip(is_chosen),
                );
            }
            targets = inner;
        }
        for (address, is_target) in targets {
            for (offset, new) in value.iter().enumerate() {
                let old = self.load(address + offset);
                let merged = self.merge(&is_target, new.clone(), old, site)?;
                self.store(address + offset, merged);
            }
        }
        Ok(())
    }
}
