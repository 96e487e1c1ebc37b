//! Elements and parts of arrays, slices and vectors, whose bounds may be secret. A secret length
//! has a public *ceiling*, and the slice has room for that many elements.

use super::heap::MAX_MEMORY;
use super::location::{Choice, Home, Location, Within};
use super::state::{Flow, Interpreter, Stop};
use super::word::Word;
use crate::lang::operation::{Operation, Scalar};
use crate::lang::source::Site;
use crate::lang::tree::Expr;
use crate::lang::types::Layout;

/// The most that a count can be, if that is known.
pub fn most(count: &Word) -> Option<u128> {
    count.public().or(count.ceiling().exact().map(u128::from))
}

/// The same, or `limit` if that is less.
fn most_up_to(count: &Word, limit: usize) -> usize {
    most(count).map_or(limit, |most| most.min(limit as u128) as usize)
}

impl<'a> Interpreter<'a> {
    /// An operation on two `usize`.
    pub(super) fn count(&mut self, operation: Operation, a: &Word, b: &Word) -> Word {
        self.operate(operation, Scalar::USIZE, a.clone(), b.clone())
    }

    pub(super) fn length_of(&mut self, slice: &Location) -> Word {
        let Some(options) = slice.options() else {
            let secret = slice.secrecy.as_ref().and_then(|_| slice.within().length);
            return secret.unwrap_or(Word::Small(slice.length as u64));
        };
        let mut length = None;
        for (is_it, option) in options {
            let own = self.length_of(option);
            length =
                Some(length.map_or(own.clone(), |other| self.emitter.select(is_it, &own, &other)));
        }
        length.unwrap_or(Word::Small(0))
    }

    /// The element at an index that may be secret, or out of range.
    #[inline(never)]
    pub(super) fn element(&mut self, array: Location, index: &Word, layout: &Layout) -> Location {
        array.map(|array| {
            let Within { mut choices, first, length } = array.within();
            if let Some(length) = length {
                let is_beyond = self.count(Operation::LessOrEqual, &length, index);
                choices.push(Choice { index: is_beyond, count: 1, stride: 0, length: 1 });
            }
            let index = match first {
                Some(first) => self.count(Operation::Add, &first, index),
                None => index.clone(),
            };
            let mut offset = 0;
            match index {
                Word::Small(index) if index < array.length as u64 => {
                    offset = index as usize * layout.cells;
                }
                _ => {
                    let count = match most(&index) {
                        _ if !index.is_secret() => 0,
                        Some(most) => array.length.min(most as usize + 1),
                        None => array.length,
                    };
                    choices.push(Choice {
                        index,
                        count,
                        stride: layout.cells,
                        length: array.length,
                    });
                }
            }
            array.with(Within { choices, ..Within::default() }).part(offset, layout)
        })
    }

    /// The same, but an index that is out of range whatever the secrets are is refused.
    #[inline(never)]
    pub(super) fn checked_element(
        &mut self,
        array: Location,
        index: &Word,
        element: &Expr,
    ) -> Flow<Location> {
        if let Some(index) = index.public()
            && index >= array.length as u128
            && self.is_certain()
        {
            let cause = format!("index {index} is out of range for a length of {}", array.length);
            return Err(
                self.fail(element.site.fault(cause, "check the loop's bounds").of_public_values())
            );
        }
        Ok(self.element(array, index, &element.facts.layout))
    }

    /// The elements from `start` up to `end`, as far as there are any.
    pub(super) fn subslice(
        &mut self,
        array: Location,
        start: &Word,
        end: Option<&Word>,
        stride: usize,
    ) -> Location {
        array.map(|mut array| {
            let whole = self.length_of(&array);
            let end = end.map_or(whole.clone(), |end| self.count(Operation::Min, end, &whole));
            let length = self.count(Operation::SaturatingSubtract, &end, start);
            let Within { choices, first, .. } = array.within();
            let first = match (first, start.is_secret()) {
                (None, false) => {
                    let skipped = most_up_to(start, array.length);
                    array.base += skipped * stride;
                    array.length = most_up_to(&length, array.length - skipped);
                    None
                }
                (None, true) => Some(start.clone()),
                (Some(first), _) => Some(self.count(Operation::Add, &first, start)),
            };
            let length = (first.is_some() || length.is_secret()).then_some(length);
            array.with(Within { choices, first, length })
        })
    }

    pub(super) fn checked_subslice(
        &mut self,
        array: Location,
        start: &Word,
        end: Option<&Word>,
        slice: &Expr,
    ) -> Flow<Location> {
        let length = array.length as u128;
        if let (Some(start), Some(end)) = (start.public(), end.map_or(Some(length), Word::public))
            && (start > end || end > length)
            && self.is_certain()
        {
            let cause = format!("{start}..{end} is out of range for a length of {length}");
            return Err(self.fail(slice.site.fault(cause, "check the bounds").of_public_values()));
        }
        let types = &self.library.types;
        Ok(self.subslice(array, start, end, types.cells(types.parts(slice.ty)[0])))
    }

    /// A new block of so many vacant cells.
    pub(super) fn allocate(&mut self, cells: usize, length: usize, site: Site) -> Flow<Location> {
        let block = self.memory.allocate(self.scopes_opened);
        match block.filter(|block| self.memory.grow(block.base(), cells)) {
            Some(block) => Ok(Location::new(block.base(), length, Home::Heap(block))),
            None => Err(self.heap_is_full(site)),
        }
    }

    pub(super) fn heap_is_full(&mut self, site: Site) -> Stop {
        self.fail(site.fault(
            format!("the vectors hold more than the limit of {MAX_MEMORY} scalars"),
            "use shorter vectors; give a secret length a public ceiling, as in `n.min(100)`",
        ))
    }

    /// The slice that a vector holds. Its storage grows to the most that its length can be.
    pub(super) fn contents(&mut self, vector: &'a Expr, slice: &Expr) -> Flow<Location> {
        let types = &self.library.types;
        let location = self.locate(vector)?;
        self.read(&location, vector.ty, slice.site)?;
        let length = self.pop_word(slice.site)?;
        let storage = self.pop_reference(slice.site)?;
        self.stored_slice(storage, &length, types.cells(types.parts(slice.ty)[0]), slice.site)
    }

    pub(super) fn stored_slice(
        &mut self,
        storage: Location,
        length: &Word,
        stride: usize,
        site: Site,
    ) -> Flow<Location> {
        let room = most_up_to(length, MAX_MEMORY + 1);
        let cells = room.saturating_mul(stride);
        let mut has_room = room <= MAX_MEMORY;
        let contents = storage.map(|storage| {
            has_room &= self.memory.grow(storage.base, cells);
            let length = length.is_secret().then(|| length.clone());
            Location { length: room, ..storage }.with(Within { length, ..Within::default() })
        });
        if has_room { Ok(contents) } else { Err(self.heap_is_full(site)) }
    }
}
