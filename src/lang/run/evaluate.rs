//! Evaluates expressions of any type. An expression pushes a cell for each scalar of its value.

use super::cell::Cell;
use super::fold::Folding;
use super::location::Spot;
use super::pattern::Match;
use super::state::{Flag, Flow, Interpreter};
use super::word::Word;
use crate::lang::operation::{Operation, Scalar};
use crate::lang::source::Site;
use crate::lang::tree::{Expr, Node};
use std::ops::Range;

impl<'a> Interpreter<'a> {
    pub(super) fn evaluate(&mut self, expr: &'a Expr) -> Flow {
        match &expr.node {
            Node::Assign(operation, sides) => match sides[0].facts.layout.scalar {
                Some(scalar) => self.assign_word(operation, sides, scalar),
                None => self.assign(sides, expr.site),
            },
            Node::Block { steps, locals } => self.block(expr, steps, locals),
            Node::If(parts) => self.conditional(parts, &expr.site),
            _ => self.evaluate_other(expr),
        }
    }

    #[inline(never)]
    fn evaluate_other(&mut self, expr: &'a Expr) -> Flow {
        let site = expr.site;
        match &expr.node {
            Node::Assign(..) | Node::Block { .. } | Node::If(_) => self.evaluate(expr),
            Node::Literal(_)
            | Node::Small(_)
            | Node::Apply(..)
            | Node::Cast(_)
            | Node::Compare(..)
            | Node::Length(_) => {
                let word = self.word(expr)?;
                self.stack.push(Cell::Word(word));
                Ok(())
            }
            Node::Place(_) => self.read_place(expr),
            Node::Borrow(place) => {
                let location = self.locate(place)?;
                self.push_reference(location, expr.ty);
                Ok(())
            }
            Node::Aggregate(parts) => parts.iter().try_for_each(|part| self.evaluate(part)),
            Node::Variant(index, fields) => self.variant(expr, *index, fields),
            Node::Repeat(element) => self.repeat(element, expr.facts.layout.length),
            Node::Vacant => {
                self.stack.resize(self.stack.len() + expr.facts.layout.cells, Cell::Vacant);
                Ok(())
            }
            Node::Intrinsic(which, arguments) => self.intrinsic(*which, arguments, site),
            Node::Panic(reason) => self.panic(reason, site),
            Node::Swap(places) => self.swap(places, site),
            Node::Match(subject, arms) => {
                let subject = self.subject(subject, site)?;
                self.arms(&subject, arms)
            }
            Node::Test(subject, pattern) => {
                let subject = self.subject(subject, site)?;
                let matches = self.bind(pattern, subject, Match::Tested)?;
                self.stack.push(Cell::Word(matches));
                Ok(())
            }
            Node::For { items, body, locals } => self.for_loop(items, body, locals, site),
            Node::While(parts) => {
                self.while_loop(parts, site)?;
                // No path gets past a `loop` without a `break`, which has no value to leave.
                if expr.diverges { self.exit(Flag::Stopped) } else { Ok(()) }
            }
            Node::Break => self.exit(Flag::Broke),
            Node::Continue => {
                self.has_continued = true;
                self.exit(Flag::Stopped)
            }
            Node::Return(value) => {
                self.evaluate(value)?;
                self.pop_to(self.result_address(), value.facts.layout.cells);
                self.exit(Flag::Returned)
            }
            Node::Call(body, arguments) => {
                arguments.iter().try_for_each(|argument| self.evaluate(argument))?;
                self.call(self.library.body(*body), site)
            }
        }
    }

    #[inline(never)]
    fn block(&mut self, block: &Expr, steps: &'a [Expr], locals: &Range<usize>) -> Flow {
        self.spend(block.facts.weight.into(), block.site)?;
        let stack = self.stack.len();
        let result = steps.iter().try_for_each(|step| {
            if self.stack.len() > stack {
                self.stack.truncate(stack);
            }
            self.evaluate(step)
        });
        self.kill(locals);
        result
    }

    #[inline(never)]
    fn conditional(&mut self, [condition, then, otherwise]: &'a [Expr; 3], site: &Site) -> Flow {
        match self.word(condition)? {
            Word::Small(0) if otherwise.is_unit() => Ok(()),
            Word::Small(0) => self.evaluate(otherwise),
            Word::Small(_) => self.evaluate(then),
            secret if otherwise.is_unit() && self.accumulate_if(&secret, then)? => Ok(()),
            secret => self.secret_branch(
                &secret,
                *site,
                |this| this.evaluate(then),
                |this| this.evaluate(otherwise),
            ),
        }
    }

    fn variant(&mut self, whole: &Expr, index: usize, fields: &'a [Expr]) -> Flow {
        let types = &self.library.types;
        let variant = &types.data(whole.ty).expect("a variant is an enum's").variants[index];
        let start = self.stack.len();
        self.stack.push(Cell::Word(Word::Small(index as u64)));
        self.stack.resize(start + types.offset(whole.ty, variant.first_part), Cell::Vacant);
        fields.iter().try_for_each(|field| self.evaluate(field))?;
        self.stack.resize(start + whole.facts.layout.cells, Cell::Vacant);
        Ok(())
    }

    fn repeat(&mut self, element: &'a Expr, count: usize) -> Flow {
        let start = self.stack.len();
        self.evaluate(element)?;
        let end = start + (self.stack.len() - start) * count;
        for from in (start..).take(end.saturating_sub(self.stack.len())) {
            self.stack.push(self.stack[from].clone());
        }
        self.stack.truncate(end);
        self.spend((end - start) as u64 / 2, element.site)
    }

    fn swap(&mut self, [a, b]: &'a [Expr; 2], site: Site) -> Flow {
        let locations = [self.locate(a)?, self.locate(b)?];
        locations.iter().try_for_each(|location| self.read(location, a.ty, site))?;
        locations.iter().try_for_each(|location| self.write(location, a.ty, site))
    }

    /// As in Rust, the right side is evaluated first.
    #[inline(never)]
    fn assign(&mut self, [place, value]: &'a [Expr; 2], site: Site) -> Flow {
        self.evaluate(value)?;
        let location = self.locate(place)?;
        self.write(&location, place.ty, site)
    }

    #[inline(never)]
    fn assign_word(
        &mut self,
        operation: &Option<Operation>,
        [place, value]: &'a [Expr; 2],
        scalar: Scalar,
    ) -> Flow {
        if operation.is_none() && self.reassign(place, value, scalar)? {
            return Ok(());
        }
        let mut word = self.word(value)?;
        let spot = self.spot(place)?;
        if let Some(operation) = *operation {
            if let (Some(folding), &Spot::At(address)) = (Folding::of(operation, scalar), &spot)
                && self.is_accumulator(place, address)
            {
                return self.accumulate(address, folding, word, &place.site);
            }
            let old = self.read_word(&spot, place)?;
            self.emitter.work_at(&place.site);
            word = self.operate(operation, scalar, old, word);
        }
        match spot {
            Spot::At(address) => self.store_word(address, word),
            Spot::Chosen(location) => {
                self.stack.push(Cell::Word(word));
                self.write(&location, place.ty, place.site)?;
            }
        }
        Ok(())
    }
}
