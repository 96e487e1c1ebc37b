//! Reads and writes at secret indexes, by touching every element.
//! Out of range, a read gives zeros and a write does nothing. So does a read or a write
//! through a reference that was read there.

use super::cell::Cell;
use super::emit::common_scalar;
use super::location::Choice;
use super::state::{Flow, Interpreter};
use super::word::Word;
use crate::lang::operation::{Operation, Scalar};
use crate::lang::source::Site;
use std::cell::OnceCell;

impl Interpreter<'_> {
    /// Pushes the element that the choices pick.
    #[inline(never)]
    pub(super) fn read_chosen(
        &mut self,
        base: usize,
        choices: &[Choice],
        cells: usize,
        site: Site,
    ) -> Flow {
        // Decoding an index costs gates, so it is done once, and only if it is needed.
        let decoded = vec![OnceCell::new(); choices.len()];
        for offset in 0..cells {
            let cell = self.pick(base + offset, choices, &decoded, site)?;
            self.stack.push(cell);
        }
        Ok(())
    }

    /// Whether a choice's index is in range, and as many of its bits as tell the elements apart.
    fn decode(&mut self, Choice { index, count, .. }: &Choice) -> (Word, Vec<Word>) {
        let in_range = self.emitter.apply(
            Operation::Less,
            Scalar::USIZE,
            &[index, &Word::Small(*count as u64)],
        );
        let bit = |position: u32| {
            let shifted = self.emitter.apply(
                Operation::ShiftRight,
                Scalar::USIZE,
                &[index, &Word::Small(position.into())],
            );
            self.emitter.apply(Operation::Cast(Scalar::BOOL), Scalar::USIZE, &[&shifted])
        };
        (in_range, (0..count.next_power_of_two().ilog2()).map(bit).collect())
    }

    /// One cell through a tree of selections, or from a public table by a lookup.
    fn pick(
        &mut self,
        address: usize,
        choices: &[Choice],
        decoded: &[OnceCell<(Word, Vec<Word>)>],
        site: Site,
    ) -> Flow<Cell> {
        let Some((choice, inner)) = choices.split_first() else { return Ok(self.load(address)) };
        self.spend(choice.count as u64, site)?;
        let element =
            |element| self.pick(address + element * choice.stride, inner, &decoded[1..], site);
        let mut cells = (0..choice.count).map(element).collect::<Flow<Vec<_>>>()?;
        let public = |cell: &Cell| match cell {
            Cell::Word(word) => word.public(),
            Cell::Vacant => Some(0),
            _ => None,
        };
        if cells.is_empty() {
            return Ok(Cell::Word(Word::Small(0)));
        } else if cells.iter().all(|cell| matches!(cell, Cell::Vacant)) {
            return Ok(Cell::Vacant);
        } else if let Some(table) = cells.iter().map(public).collect::<Option<Vec<_>>>()
            && let entry = common_scalar(
                &Word::known(table.iter().fold(1, |all, bits| all | bits)),
                &Word::Small(0),
            )
            && self.emitter.has_room_for(&table, entry)
        {
            return Ok(Cell::Word(self.emitter.lookup(table, entry, &choice.index)));
        }
        let (in_range, bits) = decoded[0].get_or_init(|| self.decode(choice));
        for bit in bits {
            let merge =
                |pair: &[Cell]| self.merge(bit, pair[pair.len() - 1].clone(), pair[0].clone());
            cells = cells.chunks(2).map(merge).collect();
        }
        match cells.remove(0) {
            cell @ (Cell::Word(_) | Cell::Reference(_)) => {
                Ok(self.merge(in_range, cell, Cell::Word(Word::Small(0))))
            }
            cell => Ok(cell),
        }
    }

    /// Writes a value into the element that the choices pick, if `is_written`.
    pub(super) fn write_chosen(
        &mut self,
        base: usize,
        choices: &[Choice],
        is_written: &Word,
        value: &[Cell],
    ) {
        let mut targets = vec![(base, is_written.clone())];
        for choice in choices.iter().filter(|_| !value.is_empty()) {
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
                let merged = self.merge(&is_target, new.clone(), old);
                self.store(address + offset, merged);
            }
        }
    }
}
