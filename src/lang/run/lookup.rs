//! Reads a table that the garbler knows by a lookup, where that costs at most half of a scan.
//! Public bits of the index pick a part of the table, and nested indexes make one.

use super::cell::Cell;
use super::location::Choice;
use super::secret::Ceiling;
use super::state::Interpreter;
use super::word::Word;
use crate::circuit::access::{AND_BYTES, Access, Entries, Lookup, lookup_bytes};
use crate::circuit::window::MAX_OPERANDS;
use crate::lang::operation::Operation;

const INDEX_BITS: std::ops::RangeInclusive<usize> = 4..=26;

/// A table, as its entries come.
#[derive(Default)]
struct Table {
    entries: Vec<Entries>,
    /// The OR of all that they can be.
    most: u128,
}

impl Table {
    #[inline]
    fn push(&mut self, next: Entries) {
        use Entries::{Input, Public};
        match (self.entries.last_mut(), next) {
            (Some(Public { bits, count }), Public { bits: same, .. }) if *bits == same => {
                *count += 1
            }
            (
                Some(Input { first_bit, step, width, count }),
                Input { first_bit: at, width: same, .. },
            ) if *width == same
                && let Some(distance) = at.checked_sub(*first_bit)
                && (*count == 1 || u64::from(distance) == u64::from(*step) * u64::from(*count)) =>
            {
                if *count == 1 {
                    *step = distance;
                }
                *count += 1;
            }
            (_, Public { bits, .. }) => {
                self.most |= bits;
                self.entries.push(next);
            }
            (_, Input { width, .. }) => {
                self.most |= u128::MAX >> (128 - width);
                self.entries.push(next);
            }
        }
    }
}

impl Interpreter<'_> {
    /// A cell as an entry, if the garbler knows it.
    #[inline]
    fn entry_at(&self, address: usize) -> Option<Entries> {
        let public = |bits| Some(Entries::Public { bits, count: 1 });
        let (input, first_bit, width) = match self.peek(address) {
            Cell::Input { input, first_bit, width } => (input, first_bit, width),
            Cell::Word(Word::Secret(secret)) => self.emitter.origin(&secret)?,
            Cell::Word(word) => return public(word.public()?),
            Cell::Vacant => return public(0),
            _ => return None,
        };
        (Some(input) == self.garblers_input).then_some(Entries::Input {
            first_bit,
            step: 0,
            width,
            count: 1,
        })
    }

    /// For each setting of an index's wires, how far on its element lies, if there is one.
    fn offsets(&self, choice: &Choice) -> Vec<Option<usize>> {
        let offset = |element: usize| (element < choice.count).then(|| element * choice.stride);
        self.reachable(choice).into_iter().map(offset).collect()
    }

    /// The table, and how many of its entries lie in the array.
    fn table(&self, address: usize, choices: &[Choice]) -> Option<(Table, u64)> {
        // Most arrays are secret all through.
        self.entry_at(address)?;
        let (last, others) = choices.split_last()?;
        let mut offsets = self.offsets(last);
        for choice in others.iter().rev() {
            let within =
                |outer: Option<usize>| offsets.iter().map(move |&inner| Some(outer? + inner?));
            offsets = self.offsets(choice).into_iter().flat_map(within).collect();
        }
        let mut table = Table::default();
        let mut present = 0;
        for offset in offsets {
            present += u64::from(offset.is_some());
            table.push(match offset {
                Some(offset) => self.entry_at(address + offset)?,
                None => Entries::Public { bits: 0, count: 1 },
            });
        }
        Some((table, present))
    }

    /// The cell that the choices pick, from `address` on, if a lookup is to give it.
    pub(super) fn look_up(&mut self, address: usize, choices: &[Choice]) -> Option<Word> {
        let has_lookups = self.shortcuts.has_lookups;
        if self.emitter.index_facts.has_shortcut && !has_lookups {
            return None;
        }
        let wired =
            choices.iter().rev().map(|choice| (&choice.index, self.index_wires(choice) as u8));
        let (indexes, index_wires): (Vec<&Word>, Vec<u8>) =
            wired.filter(|(_, wires)| *wires > 0).unzip();
        let index_bits = index_wires.iter().copied().map(usize::from).sum();
        if !INDEX_BITS.contains(&index_bits) || indexes.len() > MAX_OPERANDS {
            return None;
        }
        let (Table { entries, most }, present) = self.table(address, choices)?;
        let ceiling = Ceiling::at(most);
        let width = ceiling.length();
        let mut lookup = Lookup { table: entries, index_wires, width, scan_ands: present };
        if lookup.reads_input() {
            lookup.scan_ands = (present - 1) * u64::from(width);
        }
        if width == 0 || 2 * lookup_bytes(index_bits, width.into()) > AND_BYTES * lookup.scan_ands {
            return None;
        }
        self.emitter.index_facts.has_shortcut = true;
        if !has_lookups {
            return None;
        }
        self.emitter.steps += present / 4;
        let mut entry = self.emitter.access(Access::Lookup(lookup), &indexes, ceiling);
        for choice in choices {
            let is_low =
                self.count(Operation::Less, &choice.index, &Word::Small(1 << choice.index_bits()));
            entry = self.emitter.select(&is_low, &entry, &Word::Small(0));
        }
        Some(entry)
    }
}
