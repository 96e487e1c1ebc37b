//! Reads and writes at secret indexes, by touching every element where no shortcut does better.
//! Out of range, a read gives zeros and a write does nothing. So does a read or a write
//! through a reference that was read there.

use super::cell::Cell;
use super::emit::common_scalar;
use super::location::Choice;
use super::state::{Flow, Interpreter};
use super::word::Word;
use crate::circuit::arithmetic::View;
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
            let address = base + offset;
            let cell = match self
                .look_up(address, choices)
                .or_else(|| self.read_in_ram(address, choices, site))
            {
                Some(word) => Cell::Word(word),
                None => {
                    self.note_scan(choices);
                    self.pick(address, choices, &decoded, site)?
                }
            };
            self.stack.push(cell);
        }
        Ok(())
    }

    fn note_scan(&mut self, choices: &[Choice]) {
        let scanned = self.scanned(choices);
        let widest = &mut self.emitter.index_facts.widest_scan;
        *widest = scanned.max(*widest);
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

    /// By a circuit for the table, if the `cells` of all these `elements` are public.
    fn pick_public(&mut self, choice: &Choice, elements: &[usize], cells: &[Cell]) -> Option<Word> {
        let public = |cell: &Cell| match cell {
            Cell::Word(word) => word.public(),
            Cell::Vacant => Some(0),
            _ => None,
        };
        let entries = cells.iter().map(public).collect::<Option<Vec<_>>>()?;
        let mut table = vec![0; choice.count];
        for (&element, entry) in
            elements.iter().zip(entries).filter(|(element, _)| **element < choice.count)
        {
            table[element] = entry;
        }
        let all_bits = Word::known(table.iter().fold(1, |all, bits| all | bits));
        let entry = common_scalar(&all_bits, &Word::Small(0));
        self.emitter
            .has_room_for(&table, entry)
            .then(|| self.emitter.lookup(table, entry, &choice.index))
    }

    /// One cell through a tree of selections, or from a public table.
    fn pick(
        &mut self,
        address: usize,
        choices: &[Choice],
        decoded: &[OnceCell<(Word, Vec<Word>)>],
        site: Site,
    ) -> Flow<Cell> {
        let Some((choice, inner)) = choices.split_first() else { return Ok(self.load(address)) };
        let elements = self.reachable(choice);
        self.spend(elements.len() as u64, site)?;
        let is_there = |&element: &usize| element < choice.count;
        if !elements.iter().any(is_there) {
            return Ok(Cell::Word(Word::Small(0)));
        }
        let pick = |element: &usize| match is_there(element) {
            true => self.pick(address + element * choice.stride, inner, &decoded[1..], site),
            false => Ok(Cell::Vacant),
        };
        let mut cells = elements.iter().map(pick).collect::<Flow<Vec<_>>>()?;
        if cells.iter().all(|cell| matches!(cell, Cell::Vacant)) {
            return Ok(Cell::Vacant);
        } else if let Some(word) = self.pick_public(choice, &elements, &cells) {
            return Ok(Cell::Word(word));
        }
        let (in_range, bits) = decoded[0].get_or_init(|| self.decode(choice));
        let wired = self.emitter.low_bits(&choice.index, choice.index_bits());
        for digit in wired.into_iter().flat_map(View::digits) {
            let bit = &bits[usize::from(digit.position)];
            let merge = |pair: &[Cell]| self.merge(bit, pair[1].clone(), pair[0].clone());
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
        site: Site,
    ) {
        let mut value: Vec<(usize, &Cell)> = value.iter().enumerate().collect();
        value.retain(|&(offset, new)| {
            !self.write_in_ram((base + offset, choices), is_written, new, site)
        });
        if self.segments > 0 {
            // These change nothing, and a scan would take their array out of garbled RAM.
            value.retain(|(_, new)| !matches!(new, Cell::Vacant));
        }
        if !value.is_empty() {
            self.note_scan(choices);
        }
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
            for &(offset, new) in &value {
                let old = self.load(address + offset);
                let merged = self.merge(&is_target, new.clone(), old);
                self.store(address + offset, merged);
            }
        }
    }
}
