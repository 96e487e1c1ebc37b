//! Reads and writes at secret indexes, by touching every element.
//! Out of range, a read gives zeros and a write does nothing.

use super::cell::{Cell, Choice};
use super::state::{Flow, Interpreter};
use super::word::Word;
use crate::lang::operation::{Operation, Scalar};
use crate::lang::source::Site;
use crate::lang::types::{Kind, Ty};
use std::cell::OnceCell;

impl Interpreter<'_> {
    /// Pushes the element that the choices pick.
    #[inline(never)]
    pub(super) fn read_chosen(
        &mut self,
        base: usize,
        choices: &[Choice],
        ty: Ty,
        site: Site,
    ) -> Flow {
        let types = &self.library.types;
        if types.contains(ty, |part| matches!(types.kind(part), Kind::Reference { .. })) {
            return Err(self.fail(site.unsupported(
                "a reference picked by a secret",
                "index the values, not references to them",
            )));
        }
        let mut scalars = Vec::new();
        types.scalars(ty, &mut scalars);
        // Decoding an index costs gates, so it is done once, and only if it is needed.
        let decoded = vec![OnceCell::new(); choices.len()];
        for (offset, scalar) in scalars.into_iter().enumerate() {
            let word = self.pick(base + offset, choices, &decoded, scalar, site)?;
            self.stack.push(Cell::Word(word));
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

    /// One scalar through a tree of selections, or from a public table by a lookup.
    fn pick(
        &mut self,
        address: usize,
        choices: &[Choice],
        decoded: &[OnceCell<(Word, Vec<Word>)>],
        scalar: Scalar,
        site: Site,
    ) -> Flow<Word> {
        let Some((choice, inner)) = choices.split_first() else {
            return self.load_word(address, &site);
        };
        self.spend(choice.count as u64, site)?;
        let element = |element| {
            self.pick(address + element * choice.stride, inner, &decoded[1..], scalar, site)
        };
        let mut words = (0..choice.count).map(element).collect::<Flow<Vec<_>>>()?;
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
        Ok(self.emitter.select(in_range, &words[0], &Word::Small(0)))
    }

    /// Pops a value of so many `cells` into the element that the choices pick.
    #[inline(never)]
    pub(super) fn write_chosen(
        &mut self,
        base: usize,
        choices: &[Choice],
        cells: usize,
        site: Site,
    ) -> Flow {
        let value = self.stack.split_off(self.stack.len() - cells);
        let mut targets = vec![(base, Word::truth(true))];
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
