//! The items of a `for`. A count or a position is a `u128` if it is public, and a `usize` if not.

use super::cell::Cell;
use super::last_use::LastUse;
use super::location::Location;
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
        first: Word,
        used_up: Vec<UsedUp>,
    },
    Elements {
        array: Location,
        element: Ty,
        reference: Option<Ty>,
        used_up: Vec<UsedUp>,
    },
    /// Position i stands for `first + i * step`, which wraps so that a step can go backwards.
    Spaced {
        of: Box<Sequence>,
        first: Word,
        step: u128,
    },
    Pairs(Box<[Sequence; 2]>),
    Copied(Box<Sequence>, Ty),
}

/// A count as a `usize`.
pub fn saturated(count: Word) -> Word {
    if let Word::Large(_) = count { Word::Small(u64::MAX) } else { count }
}

impl Sequence {
    /// Whether no array bounds its length.
    fn is_only_counting(&self) -> bool {
        match self {
            Self::Counting { .. } => true,
            Self::Elements { .. } => false,
            Self::Spaced { of, .. } | Self::Copied(of, _) => of.is_only_counting(),
            Self::Pairs(pair) => pair.iter().all(Self::is_only_counting),
        }
    }

    pub fn uses_anything_up(&self) -> bool {
        match self {
            Self::Counting { used_up, .. } | Self::Elements { used_up, .. } => !used_up.is_empty(),
            Self::Spaced { of, .. } | Self::Copied(of, _) => of.uses_anything_up(),
            Self::Pairs(pair) => pair.iter().any(Self::uses_anything_up),
        }
    }
}

impl<'a> Interpreter<'a> {
    /// An operation on two counts, which is `public` if they both are.
    fn on_counts(
        &mut self,
        operation: Operation,
        [a, b]: [&Word; 2],
        public: fn(u128, u128) -> u128,
    ) -> Word {
        match a.public().zip(b.public()) {
            Some((a, b)) => Word::known(public(a, b)),
            None => self.count(operation, &saturated(a.clone()), &saturated(b.clone())),
        }
    }

    /// The sequence and its length.
    pub(super) fn sequence(&mut self, items: &'a Items) -> Flow<(Sequence, Word)> {
        let types = &self.library.types;
        let spaced = |of, first, step| Sequence::Spaced { of: Box::new(of), first, step };
        let [zero, one] = [0, 1].map(Word::Small);
        Ok(match items {
            Items::Range { .. } => self.range(items, false)?,
            &Items::Elements { ref of, reference } => {
                let used_up = self.arrays_used_up_by(items)?;
                let array = match used_up.first() {
                    Some(original) => original.array.clone(),
                    None => self.locate(of)?,
                };
                let length = self.length_of(&array);
                let element = types.parts(of.ty)[0];
                (Sequence::Elements { array: array.padded(), element, reference, used_up }, length)
            }
            Items::Reversed(of) => {
                let (of, length) = self.sequence_to_reverse(of)?;
                let last = self.on_counts(
                    Operation::SaturatingSubtract,
                    [&length, &one],
                    u128::saturating_sub,
                );
                (spaced(of, last, u128::MAX), length)
            }
            Items::StepBy(of, count) => {
                let (of, length) = self.sequence(of)?;
                let Some(step @ 1..) = self.word(count)?.public() else {
                    let cause = "the step is 0, or secret";
                    return Err(self.fail(
                        count.site.fault(cause, "step by a public 1 or more").of_public_values(),
                    ));
                };
                let length = match length.public() {
                    Some(length) => Word::known(length.div_ceil(step)),
                    None => {
                        let is_short = length.length() < 64 && step <= 1 << 63;
                        let add = if is_short { Operation::Add } else { Operation::SaturatingAdd };
                        let rounded = self.count(add, &length, &Word::known(step - 1));
                        self.count(Operation::Divide, &rounded, &Word::known(step))
                    }
                };
                (spaced(of, zero, step), length)
            }
            Items::Skip(of, count) => {
                let (of, length) = self.sequence(of)?;
                let count = self.word(count)?;
                let left = self.on_counts(
                    Operation::SaturatingSubtract,
                    [&length, &count],
                    u128::saturating_sub,
                );
                (spaced(of, count, 1), left)
            }
            Items::Take(of, count) => {
                let (of, length) = self.sequence(of)?;
                let count = self.word(count)?;
                (of, self.on_counts(Operation::Min, [&length, &count], u128::min))
            }
            Items::Enumerate(of) => {
                let (of, length) = self.sequence(of)?;
                let counter =
                    Sequence::Counting { scalar: Scalar::USIZE, first: zero, used_up: Vec::new() };
                (Sequence::Pairs(Box::new([counter, of])), length)
            }
            Items::Zip(pair) => {
                let (a, a_length) = self.sequence(&pair[0])?;
                let (b, b_length) = self.sequence(&pair[1])?;
                let length = self.on_counts(Operation::Min, [&a_length, &b_length], u128::min);
                (Sequence::Pairs(Box::new([a, b])), length)
            }
            Items::Copied(of, target) => {
                let (of, length) = self.sequence(of)?;
                (Sequence::Copied(Box::new(of), *target), length)
            }
        })
    }

    /// A secret length stops at `usize::MAX`, so a longer range keeps only one of its ends.
    fn range(&mut self, items: &'a Items, keeps_end: bool) -> Flow<(Sequence, Word)> {
        let Items::Range { start, end, inclusive } = items else { unreachable!("it is a range") };
        let scalar = self.library.types.scalar(start.ty).expect("a range is of scalars");
        let mut first = self.word(start)?;
        let end = self.word(end)?;
        let length = self.distance(scalar, [first.clone(), end.clone()], *inclusive);
        if keeps_end && length.is_secret() && length.length() == 64 {
            let back = self.emitter.apply(Operation::Cast(scalar), Scalar::USIZE, &[&length]);
            let past = self.operate(Operation::Add, scalar, end, Word::Small((*inclusive).into()));
            first = self.operate(Operation::Subtract, scalar, past, back);
        }
        let used_up = self.arrays_used_up_by(items)?;
        Ok((Sequence::Counting { scalar, first, used_up }, length))
    }

    fn sequence_to_reverse(&mut self, items: &'a Items) -> Flow<(Sequence, Word)> {
        if let Items::Range { .. } = items {
            return self.range(items, true);
        }
        let (sequence, length) = self.sequence(items)?;
        if length.is_secret() && length.length() > 32 && sequence.is_only_counting() {
            let mut site = Site::START;
            items.for_each_part(&mut |part| site = part.site);
            let what = "`rev` after another adaptor, on a secret range with no ceiling,";
            return Err(self.fail(site.unsupported(what, "call `rev` first, or use `n.min(MAX)`")));
        }
        Ok((sequence, length))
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
            &Sequence::Counting { scalar, first: Word::Small(first), .. }
                if let Some(bits) = Operation::Add.on_small(scalar, first, position) =>
            {
                self.store_word(address, Word::Small(bits));
            }
            Sequence::Elements {
                array: Location { base, secrecy: None, .. },
                element,
                reference: None,
                ..
            } if self.library.types.layout(*element).scalar.is_some() => {
                let word = self.load_word(base + position as usize, &site)?;
                self.store_word(address, word);
            }
            _ => {
                let stack = self.stack.len();
                self.push_item(sequence, &Word::Small(position), site)?;
                self.pop_to(address, self.stack.len() - stack);
            }
        }
        Ok(())
    }

    fn push_item(&mut self, sequence: &Sequence, position: &Word, site: Site) -> Flow {
        let types = &self.library.types;
        match sequence {
            Sequence::Counting { scalar, first, .. } => {
                let offset = match position.public() {
                    Some(position) => Word::known(position & scalar.mask()),
                    None => {
                        self.emitter.apply(Operation::Cast(*scalar), Scalar::USIZE, &[position])
                    }
                };
                let item = self.operate(Operation::Add, *scalar, first.clone(), offset);
                self.stack.push(Cell::Word(item));
            }
            Sequence::Elements { array, element, reference, .. } => {
                let layout = types.layout(*element);
                let location = match (position, &array.secrecy) {
                    (&Word::Small(position), None) if position < array.length as u64 => {
                        array.clone().part(position as usize * layout.cells, layout)
                    }
                    _ => self.element(array.clone(), &saturated(position.clone()), layout),
                };
                match *reference {
                    Some(reference) => self.push_reference(location, reference),
                    None => self.read(&location, *element, site)?,
                }
            }
            Sequence::Spaced { of, first, step } => {
                let position = match first.public().zip(position.public()) {
                    Some((first, position)) => {
                        Word::known(first.wrapping_add(position.wrapping_mul(*step)))
                    }
                    None if *step == u128::MAX => self.on_counts(
                        Operation::SaturatingSubtract,
                        [first, position],
                        u128::saturating_sub,
                    ),
                    None => {
                        let offset = self.count(Operation::Multiply, position, &Word::known(*step));
                        self.count(Operation::Add, first, &offset)
                    }
                };
                self.push_item(of, &position, site)?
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
                let Some(first) = first.public() else { return };
                (&used_up[..], first.wrapping_add(position))
            }
            Sequence::Elements { used_up, .. } => (&used_up[..], position),
            Sequence::Spaced { of, first, step } => {
                let Some(first) = first.public() else { return };
                return self.use_up(of, first.wrapping_add(position.wrapping_mul(*step)));
            }
            Sequence::Pairs(pair) => {
                return pair.iter().for_each(|side| self.use_up(side, position));
            }
            Sequence::Copied(of, _) => return self.use_up(of, position),
        };
        for UsedUp { array, stride } in arrays {
            if index < array.length as u128 && self.references.only_parameters_live() {
                for (cell, _) in
                    &mut self.memory.frames[array.base + index as usize * stride..][..*stride]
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
            // In a deeper call of `circuit`, the array is its caller's.
            if std::ptr::eq(walk, items) && self.running_calls.len() == 1 {
                let stride = types.cells(types.parts(array.ty)[0]);
                arrays.push(UsedUp { array: self.locate(array)?, stride });
            }
        }
        Ok(arrays)
    }
}
