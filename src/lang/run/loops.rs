//! Loops, which are unrolled as they run. How often one turns must be public.

use super::cell::{Cell, Location};
use super::limits::{FORECAST_AFTER, forecast};
use super::pace::{Gap, Pace};
use super::state::{Flag, Flow, Interpreter, Stop};
use super::word::Word;
use crate::lang::operation::{Operation, Scalar};
use crate::lang::source::{Checked, Site};
use crate::lang::tree::{Expr, Items};
use crate::lang::types::Ty;
use std::ops::Range;
use std::rc::Rc;

/// The most scalars that stay public from turn to turn after a secret exit.
const MAX_CARRIED: usize = 64;

/// The items of a `for`, any of which can be had by its position.
enum Sequence {
    Counting {
        scalar: Scalar,
        first: u128,
    },
    Elements {
        array: Location,
        element: Ty,
        by_reference: bool,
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

impl<'a> Interpreter<'a> {
    /// The sequence and its length.
    fn sequence(&mut self, items: &'a Items) -> Flow<(Sequence, u128)> {
        let types = &self.library.types;
        Ok(match items {
            Items::Range { start, end, inclusive } => {
                let scalar = types.scalar(start.ty).expect("a range is of integers");
                let (first, end) = (
                    self.public(start, "the loop's start")?,
                    self.public(end, "the loop's bound")?,
                );
                let length = scalar.ordered(end).checked_sub(scalar.ordered(first));
                (
                    Sequence::Counting { scalar, first },
                    length.map_or(0, |length| length.saturating_add((*inclusive).into())),
                )
            }
            Items::Elements { of, by_reference } => {
                let array = self.locate(of)?;
                let length = array.length as u128;
                (
                    Sequence::Elements {
                        array,
                        element: types.parts(of.ty)[0],
                        by_reference: *by_reference,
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
                        return Err(count.site.fault("the step is 0", "step by 1 or more").into());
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
                        Sequence::Counting { scalar: Scalar::USIZE, first: 0 },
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

    fn push_item(&mut self, sequence: &Sequence, position: u128, site: Site) -> Checked<()> {
        let types = &self.library.types;
        match sequence {
            Sequence::Counting { scalar, first } => self.stack.push(Cell::Word(Word::known(
                first.wrapping_add(position) & scalar.mask(),
                scalar.width(),
            ))),
            Sequence::Elements { array, element, by_reference } => {
                let location =
                    array.clone().part(position as usize * types.cells(*element), types, *element);
                if *by_reference {
                    self.stack.push(Cell::Reference(Rc::new(location)))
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

    /// One turn. After a secret `break` a counter is secret, but on the paths that are still
    /// running it is not: `carried` takes such values from the end of one turn into the next.
    fn guarded_turn(
        &mut self,
        carried: &mut Vec<(usize, Word)>,
        site: Site,
        turn: impl FnOnce(&mut Self) -> Flow,
    ) -> Flow {
        let scopes = self.scopes.len();
        self.resume()?;
        let mut restored = Vec::new();
        for (address, word) in carried.drain(..) {
            let merged = self.load(address);
            self.store(address, Cell::Word(word.clone()));
            restored.push((address, word, merged));
        }
        let completed = self.settled(site, |this| {
            turn(this)?;
            if !this.has_continued && this.scopes.len() > scopes {
                *carried = this.public_writes(scopes, MAX_CARRIED);
            }
            Ok(())
        })?;
        // What the turn left alone needs no merging again.
        for (address, word, merged) in restored {
            if matches!(self.load(address), Cell::Word(now) if now.is_same(&word)) {
                self.store(address, merged);
            }
        }
        if completed { Ok(()) } else { Err(Stop::Exit) }
    }

    /// Runs `turn` for the paths that are still in the loop, up to `turns` times.
    fn repeat_turns(
        &mut self,
        turns: u128,
        site: Site,
        mut turn: impl FnMut(&mut Self, u128) -> Flow,
    ) -> Flow {
        let mut carried = Vec::new();
        for position in 0..turns {
            let outer = std::mem::take(&mut self.has_continued);
            let completed = self.settled(site, |this| {
                this.guarded_turn(&mut carried, site, |this| turn(this, position))
            })?;
            // Once no path gets to the next turn, the loop is over, even if a secret decides how
            // each left.
            if !(std::mem::replace(&mut self.has_continued, outer) || completed) {
                break;
            } else if self.is_running() {
                continue;
            }
            let left = self
                .emitter
                .logic(Operation::Or, &[&self.flag(Flag::Returned), &self.flag(Flag::Broke)]);

            self.set_flag(Flag::Stopped, left);
        }
        self.set_flag(Flag::Broke, Word::truth(false));
        self.set_flag(Flag::Stopped, self.flag(Flag::Returned));
        self.resume()
    }

    pub(super) fn for_loop(
        &mut self,
        items: &'a Items,
        body: &'a Expr,
        locals: &Range<usize>,
        site: Site,
    ) -> Flow {
        let (sequence, length) = self.sequence(items)?;
        let steps_before = self.emitter.steps;
        let mut next_forecast = FORECAST_AFTER;
        self.repeat_turns(length, site, |this, position| {
            let steps = this.emitter.steps - steps_before;
            if steps > next_forecast {
                next_forecast = 2 * steps;
                forecast(steps, position, length, site)?;
            }
            let stack = this.stack.len();
            this.push_item(&sequence, position, site)?;
            this.pop_to(this.local_address(locals.start), this.stack.len() - stack);
            let result = this.evaluate(body);
            if !matches!(result, Err(Stop::Fault(_))) {
                this.kill(locals);
            }
            result
        })
    }

    pub(super) fn while_loop(&mut self, [condition, body]: &'a [Expr; 2], site: Site) -> Flow {
        let scopes = self.scopes.len();
        let outer_gap = self.gap;
        let outer_doubt = self.emitter.is_in_doubt;
        let steps_before = self.emitter.steps;
        let mut turn_began = steps_before;
        let mut pace = Pace::default();
        let ended = self.repeat_turns(u128::MAX, site, |this, position| {
            let now = this.emitter.steps;
            if position > 0 {
                pace.note_turn(this.gap, now - std::mem::replace(&mut turn_began, now));
            }
            pace.check(this.scopes.len() > scopes, site)?;
            // Not sooner, since a gap may close ever faster, as when a counter doubles.
            if position >= 1 << 22
                && position.is_power_of_two()
                && let Some((closed, whole)) = pace.way()
            {
                forecast(now - steps_before, closed, whole, site)?;
            }
            this.emitter.is_in_doubt = outer_doubt || pace.is_in_doubt();
            this.gap = Gap::Awaited;
            if this.public(condition, "the loop's condition")? == 1 {
                this.evaluate(body)
            } else {
                this.exit(Flag::Broke)
            }
        });
        self.gap = outer_gap;
        self.emitter.is_in_doubt = outer_doubt;
        ended
    }
}
