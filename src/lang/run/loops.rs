//! Loops, which are unrolled as they run. How often one turns must have a public bound.

use super::cell::Cell;
use super::limits::{FORECAST_AFTER, forecast};
use super::pace::{Gap, Pace};
use super::slices::most;
use super::state::{Flag, Flow, Interpreter, Stop};
use super::word::Word;
use crate::lang::operation::Operation;
use crate::lang::source::Site;
use crate::lang::tree::{Expr, Items, Node};
use std::ops::Range;

/// The most scalars that stay public from turn to turn after a secret exit.
const MAX_CARRIED: usize = 64;

/// The steps of a turn, but for those that a block counts for itself.
#[inline(always)]
fn turn_weight(body: &Expr) -> u64 {
    if matches!(body.node, Node::Block { .. }) { 1 } else { 1 + u64::from(body.facts.weight) }
}

impl<'a> Interpreter<'a> {
    /// One turn. After a secret `break` a counter is secret, but on the paths that are still
    /// running it is not: `carried` takes such values from the end of one turn into the next.
    #[inline(never)]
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
            this.carry(scopes, carried);
            Ok(())
        })?;
        // What the turn left alone needs no merging again.
        for (address, word, merged) in restored {
            if matches!(self.load(address), Cell::Word(now) if now.is_same(&word)) {
                self.store(address, merged);
            }
        }
        if completed { Ok(()) } else { Err(Stop) }
    }

    #[inline(always)]
    fn carry(&self, scopes: usize, carried: &mut Vec<(usize, Word)>) {
        if self.scopes.len() > scopes && !self.has_continued {
            *carried = self.writes_worth_carrying(scopes, MAX_CARRIED);
        }
    }

    /// Runs `turn` for the paths that are still in the loop, up to `turns` times.
    fn repeat_turns(
        &mut self,
        turns: u64,
        site: Site,
        mut turn: impl FnMut(&mut Self, u64) -> Flow,
    ) -> Flow {
        let mut carried = Vec::new();
        for position in 0..turns {
            let outer = std::mem::take(&mut self.has_continued);
            let scopes = self.scopes.len();
            let completed = self.settled(site, |this| {
                if !(this.is_running() && carried.is_empty()) {
                    return this.guarded_turn(&mut carried, site, |this| turn(this, position));
                }
                turn(this, position)?;
                this.carry(scopes, &mut carried);
                Ok(())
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
        let (sequence, exact_length) = self.sequence(items)?;
        let Some(length) = most(&exact_length) else {
            let bound = if let Items::Range { end, .. } = items { end.site } else { site };
            return Err(self.fail(bound.fault(
                "the loop's bound is secret, but the circuit's size must be public",
                "loop to a public bound and test the secret inside, as in `for i in 0..MAX { if i \
                 < n { ... } }`, or bound it, as in `0..n.clamp(0, MAX)`; if this comes from the \
                 parameter `public`, pass --public",
            )));
        };
        let steps_before = self.emitter.steps;
        let mut next_forecast = FORECAST_AFTER;
        let uses_anything_up = sequence.uses_anything_up();
        let item = self.local_address(locals.start);
        // The limit on steps ends a longer loop well before.
        let turns = length.try_into().unwrap_or(u64::MAX);
        self.repeat_turns(turns, site, |this, position| {
            this.spend(turn_weight(body), site)?;
            let steps = this.emitter.steps - steps_before;
            if steps > next_forecast {
                next_forecast = 2 * steps;
                forecast(steps, position.into(), length, site).map_err(|fault| this.fail(fault))?;
            }
            if uses_anything_up && position > 0 {
                this.use_up(&sequence, (position - 1).into());
            }
            let turn = |this: &mut Self| {
                this.take_item(&sequence, position, item, site)?;
                let result = this.evaluate(body);
                this.kill(locals);
                result
            };
            if !exact_length.is_secret() {
                return turn(this);
            }
            let is_due = this.count(Operation::Less, &Word::Small(position), &exact_length);
            this.branch(&is_due, site, turn, |_| Ok(()))
        })
    }

    pub(super) fn while_loop(&mut self, [condition, body]: &'a [Expr; 2], site: Site) -> Flow {
        let scopes = self.scopes.len();
        let outer_gap = self.gap;
        let outer_doubt = self.emitter.is_in_doubt;
        let steps_before = self.emitter.steps;
        let mut turn_began = steps_before;
        let mut pace = Pace::default();
        let ended = self.repeat_turns(u64::MAX, site, |this, position| {
            this.spend(turn_weight(body) + u64::from(condition.facts.weight), site)?;
            let now = this.emitter.steps;
            if position > 0 {
                pace.note_turn(this.gap, now - std::mem::replace(&mut turn_began, now));
            }
            pace.check(this.scopes.len() > scopes, site).map_err(|fault| this.fail(fault))?;
            // Not sooner, since a gap may close ever faster, as when a counter doubles.
            if position >= 1 << 22
                && position.is_power_of_two()
                && let Some((closed, whole)) = pace.way()
            {
                forecast(now - steps_before, closed, whole, site)
                    .map_err(|fault| this.fail(fault))?;
            }
            this.emitter.is_in_doubt = outer_doubt || pace.is_in_doubt();
            this.gap = Gap::Awaited;
            match this.word(condition)? {
                Word::Small(0) => return this.exit(Flag::Broke),
                Word::Small(_) => {}
                holds => {
                    pace.check_secret_test(condition.site).map_err(|fault| this.fail(fault))?;
                    this.secret_branch(&holds, site, |_| Ok(()), |this| this.exit(Flag::Broke))?;
                }
            }
            this.evaluate(body)
        });
        self.gap = outer_gap;
        self.emitter.is_in_doubt = outer_doubt;
        ended
    }
}
