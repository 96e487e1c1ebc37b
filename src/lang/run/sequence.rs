//! The items of a `for`.

use super::cell::{Cell, Location};
use super::last_use::LastUse;
use super::state::{Flow, Interpreter};
use super::word::Word;
use crate::lang::operation::{Operation, Scalar};
use crate::lang::source::Site;
use crate::lang::tree::Items;
use crate::lang::types::Ty;

/// An array of which nothing is needed once the loop has passed it.
pub struct UsedUp {
    array: Location,
    stride: usize,
}

/// Any item can be had by its position.
pub enum Sequence {
    Counting {
        scalar: Scalar,
        first: u128,
        used_up: Vec<UsedUp>,
    },
    Elements {
        array: Location,
        element: Ty,
        by_reference: bool,
        used_up: Vec<UsedUp>,
    },
    /// Position i stands for `first + i * step`, which wraps so that a step can go backwards.
    Spaced {
        of: Box<Sequence>,
        first: u128,
        step: u128,
    },
    Pairs(Box<[Sequence; 2]>),
    Copied(Box<Sequence>, Ty),
}

impl Sequence {
    pub fn uses_anything_up(&self) -> bool {
        match self {
            Self::Counting { used_up, .. } | Self::Elements { used_up, .. } => !used_up.is_empty(),
            Self::Spaced { of, .. } | Self::Copied(of, _) => of.uses_anything_up(),
            Self::Pairs(pair) => pair.iter().any(Self::uses_anything_up),
        }
    }
}

impl<'a> Interpreter<'a> {
    /// The sequence and its length.
    pub(super) fn sequence(&mut self, items: &'a Items) -> Flow<(Sequence, u128)> {
        let types = &self.library.types;
        Ok(match items {
            Items::Range { start, end, inclusive } => {
                let scalar = types.scalar(start.ty).expect("a range is of integers");
                let first = self.public(start, "the loop's start")?;
                let end = self.public(end, "the loop's bound")?;
                let length = scalar.ordered(end).checked_sub(scalar.ordered(first));
                (
                    Sequence::Counting { scalar, first, used_up: self.arrays_used_up_by(items)? },
                    length.map_or(0, |length| length.saturating_add((*inclusive).into())),
                )
            }
            Items::Elements { of, by_reference } => {
                let used_up = self.arrays_used_up_by(items)?;
                let array = match used_up.first() {
                    Some(original) => original.array.clone(),
                    None => self.locate(of)?,
                };
                let length = array.length as u128;
                (
                    Sequence::Elements {
                        array,
                        element: types.parts(of.ty)[0],
                        by_reference: *by_reference,
                        used_up,
                    },
                    length,
                )
            }
            Items::Reversed(of) => {
                let (of, length) = self.sequence(of)?;
                (
                    Sequence::Spaced {
                        of: Box::new(of),
                        first: length.wrapping_sub(1),
                        step: u128::MAX,
                    },
                    length,
                )
            }
            Items::StepBy(of, count) | Items::Skip(of, count) | Items::Take(of, count) => {
                let ((of, length), n) = (self.sequence(of)?, self.public(count, "this count")?);
                let (first, step, length) = match items {
                    Items::StepBy(..) if n == 0 => {
                        return Err(
                            self.fail(count.site.fault("the step is 0", "step by 1 or more"))
                        );
                    }
                    Items::StepBy(..) => (0, n, length.div_ceil(n)),
                    Items::Skip(..) => (n, 1, length.saturating_sub(n)),
                    _ => (0, 1, length.min(n)),
                };
                (Sequence::Spaced { of: Box::new(of), first, step }, length)
            }
            Items::Enumerate(of) => {
                let (of, length) = self.sequence(of)?;
                (
                    Sequence::Pairs(Box::new([
                        Sequence::Counting { scalar: Scalar::USIZE, first: 0, used_up: Vec::new() },
                        of,
                    ])),
                    length,
                )
            }
            Items::Zip(pair) => {
                let ((a, a_length), (b, b_length)) =
                    (self.sequence(&pair[0])?, self.sequence(&pair[1])?);
                (Sequence::Pairs(Box::new([a, b])), a_length.min(b_length))
            }
            Items::Copied(of, target) => self
                .sequence(of)
                .map(|(of, length)| (Sequence::Copied(Box::new(of), *target), length))?,
        })
    }

    /// Stores the item at `position` from `address` on.
    #[inline(always)]
    pub(super) fn take_item(
        &mut self,
        sequence: &Sequence,
        position: u64,
        address: usize,
        site: Site,
    ) -> Flow {
        match sequence {
            &Sequence::Counting { scalar, first, .. }
                if let Some(bits) = Operation::Add.on_small(scalar, first as u64, position) =>
            {
                self.store_word(address, Word::Small(bits));
            }
            Sequence::Elements {
                array: Location { base, choices: None, .. },
                element,
                by_reference: false,
                ..
            } if self.library.types.layout(*element).scalar.is_some() => {
                let word = self.load_word(base + position as usize, &site)?;
                self.store_word(address, word);
            }
            _ => {
                let stack = self.stack.len();
                self.push_item(sequence, position.into(), site)?;
                self.pop_to(address, self.stack.len() - stack);
            }
        }
        Ok(())
    }

    fn push_item(&mut self, sequence: &Sequence, position: u128, site: Site) -> Flow {
        let types = &self.library.types;
        match sequence {
            Sequence::Counting { scalar, first, .. } => self
                .stack
                .push(Cell::Word(Word::known(first.wrapping_add(position) & scalar.mask()))),
            Sequence::Elements { array, element, by_reference, .. } => {
                let location = array
                    .clone()
                    .part(position as usize * types.cells(*element), types.layout(*element));
                if *by_reference {
                    self.stack.push(self.references.to(location))
                } else {
                    self.read(&location, *element, site)?
                }
            }
            Sequence::Spaced { of, first, step } => {
                self.push_item(of, first.wrapping_add(position.wrapping_mul(*step)), site)?
            }
            Sequence::Pairs(pair) => {
                pair.iter().try_for_each(|side| self.push_item(side, position, site))?
            }
            Sequence::Copied(of, target) => {
                self.push_item(of, position, site)?;
                let location = self.pop_reference(site)?;
                self.read(&location, *target, site)?;
            }
        }
        Ok(())
    }

    /// Empties the elements that the turn at `position` has used up.
    pub(super) fn use_up(&mut self, sequence: &Sequence, position: u128) {
        let (arrays, index) = match sequence {
            Sequence::Counting { first, used_up, .. } => {
                (&used_up[..], first.wrapping_add(position))
            }
            Sequence::Elements { used_up, .. } => (&used_up[..], position),
            Sequence::Spaced { of, first, step } => {
                return self.use_up(of, first.wrapping_add(position.wrapping_mul(*step)));
            }
            Sequence::Pairs(pair) => {
                return pair.iter().for_each(|side| self.use_up(side, position));
            }
            Sequence::Copied(of, _) => return self.use_up(of, position),
        };
        for UsedUp { array, stride } in arrays {
            if index < array.length as u128 && self.references.only_parameters_live() {
                for (cell, _) in &mut self.memory[array.base + index as usize * stride..][..*stride]
                {
                    *cell = Cell::Unset;
                }
            }
        }
    }

    fn arrays_used_up_by(&mut self, items: &Items) -> Flow<Vec<UsedUp>> {
        let types = &self.library.types;
        let mut arrays = Vec::new();
        for index in 0..self.last_uses.len() {
            let LastUse { items: walk, array } = self.last_uses[index];
            if std::ptr::eq(walk, items) {
                let stride = types.cells(types.parts(array.ty)[0]);
                arrays.push(UsedUp { array: self.locate(array)?, stride });
            }
        }
        Ok(arrays)
    }
}
