//! Keeps a variable that accumulates as a [`Fold`], until it is read.

use super::cell::Cell;
use super::fold::{Fold, Folding, Start};
use super::scalar::scalar_of;
use super::state::{Flow, Interpreter, LATELY_UPDATED};
use super::word::Word;
use crate::lang::operation::Scalar;
use crate::lang::source::Site;
use crate::lang::tree::{Expr, Node, Place};
use std::rc::Rc;

impl<'a> Interpreter<'a> {
    /// Whether a place that is taking a term is likely to take many: a variable, captured or not, or a cell that took
    /// one lately. An array's elements mostly take few each, and are independent as it is.
    #[inline]
    pub(super) fn is_accumulator(&mut self, place: &Expr, address: usize) -> bool {
        let lately = &mut self.lately_updated[address % LATELY_UPDATED];
        let is_captured =
            |reference: &Expr| matches!(reference.node, Node::Place(Place::Field(..)));
        matches!(place.node, Node::Place(Place::Local(_)))
            || matches!(&place.node, Node::Place(Place::Target(reference)) if is_captured(reference))
            || std::mem::replace(lately, address) == address
    }

    /// What a cell holds, without totalling it.
    fn start_at(&mut self, address: usize) -> Option<Start> {
        match &self.memory[address].0 {
            Cell::Fold(fold) if fold.is_open() => Some(Start::Fold(fold.clone())),
            _ => match self.load(address) {
                Cell::Word(word) => Some(Start::Word(word)),
                Cell::Vacant => Some(Start::Word(Word::Small(0))),
                _ => None,
            },
        }
    }

    /// `variable op= term`.
    pub(super) fn accumulate(
        &mut self,
        address: usize,
        folding: Folding,
        term: Word,
        site: &Site,
    ) -> Flow {
        self.emitter.work_at(site);
        let must_be_kept = self.needs_journal(address);
        let start = match &mut self.memory[address].0 {
            Cell::Fold(fold) if fold.is_open() && fold.folding == folding => {
                if must_be_kept {
                    Start::Fold(fold.clone())
                } else if let Some(fold) = Rc::get_mut(fold) {
                    fold.push(&mut self.emitter, term);
                    return Ok(());
                } else {
                    Start::Word(fold.total(&mut self.emitter))
                }
            }
            _ => Start::Word(self.load_word(address, site)?),
        };
        let cell = match start {
            Start::Word(old) if !(old.is_secret() || term.is_secret()) => {
                Cell::Word(self.operate(folding.operation, folding.scalar, old, term))
            }
            start => Cell::Fold(Rc::new(Fold::new(folding, start, term))),
        };
        self.store(address, cell);
        Ok(())
    }

    /// Does `if condition { x += term }` without a scope, and says whether `then` was of that form.
    pub(super) fn accumulate_if(&mut self, condition: &Word, then: &'a Expr) -> Flow<bool> {
        let Node::Assign(Some(operation), sides) = &then.node else { return Ok(false) };
        let [place, term] = &**sides;
        let folding =
            Folding::of(*operation, scalar_of(place)).filter(|folding| folding.ignores_zero());
        let (Some(folding), Node::Place(Place::Local(_)), true) =
            (folding, &place.node, term.facts.is_pure)
        else {
            return Ok(false);
        };
        self.pure_branches += 1;
        let term = self.word(term)?;
        self.pure_branches -= 1;
        let term = self.emitter.select(condition, &term, &Word::Small(0));
        self.accumulate(self.frame.locals + place.facts.offset, folding, term, &place.site)?;
        Ok(true)
    }

    /// Does `x = x op term` or `x = term op x` for a local `x`, and says whether it was of that form.
    #[inline]
    pub(super) fn reassign(
        &mut self,
        place: &'a Expr,
        value: &'a Expr,
        scalar: Scalar,
    ) -> Flow<bool> {
        let (&Node::Place(Place::Local(local)), Node::Apply(operation, operands)) =
            (&place.node, &value.node)
        else {
            return Ok(false);
        };
        let is_x =
            |expr: &Expr| matches!(expr.node, Node::Place(Place::Local(same)) if same == local);
        let (Some(folding), [left, right]) = (Folding::of(*operation, scalar), &operands[..])
        else {
            return Ok(false);
        };
        let address = self.local_address(local);
        if is_x(right) {
            let term = self.word(left)?;
            self.accumulate(address, folding, term, &right.site)?;
        } else if is_x(left) {
            self.reassign_from_left(address, folding, right, &left.site)?;
        }
        Ok(is_x(left) || is_x(right))
    }

    /// The variable is read before the term, which may change it.
    fn reassign_from_left(
        &mut self,
        address: usize,
        folding: Folding,
        term: &'a Expr,
        site: &Site,
    ) -> Flow {
        let before = self.start_at(address).ok_or_else(|| self.unset(*site))?;
        let term = self.word(term)?;
        if self.start_at(address).is_some_and(|now| now.is_same(&before)) {
            drop(before);
            return self.accumulate(address, folding, term, site);
        }
        let before = before.total(&mut self.emitter);
        let value = folding.apply(&mut self.emitter, &before, &term);
        self.store(address, Cell::Word(value));
        Ok(())
    }

    /// If all that the sides of a branch did to a cell was to add terms, the one term that has the
    /// same effect. `is_gone` says which side has no more use for the cell.
    pub(super) fn merged_term(
        &mut self,
        condition: &Word,
        address: usize,
        written: &[Option<Cell>; 2],
        is_gone: [bool; 2],
    ) -> Option<(Folding, Word)> {
        let mut folds = [None; 2];
        for (fold, cell) in folds.iter_mut().zip(written) {
            match cell {
                Some(Cell::Fold(written)) if written.is_open() => *fold = Some(written),
                Some(_) => return None,
                None => {}
            }
        }
        let folding = folds[0].or(folds[1])?.folding;
        let start = self.start_at(address)?;
        let continues = |fold: &&Rc<Fold>| fold.folding == folding && fold.start.is_same(&start);
        if !(folding.ignores_zero() && folds.iter().flatten().all(continues)) {
            return None;
        }
        let zero = Word::Small(0);
        let [then, otherwise] =
            folds.map(|fold| fold.map_or(zero.clone(), |fold| fold.subtotal(&mut self.emitter)));
        let term = match is_gone {
            [true, _] => otherwise,
            [_, true] => then,
            _ => self.emitter.select(condition, &then, &otherwise),
        };
        Some((folding, term))
    }
}
