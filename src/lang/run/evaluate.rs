//! Evaluates expressions. An expression pushes a cell for each scalar of its value.

use super::accumulate::is_accumulator;
use super::cell::Cell;
use super::fold::Folding;
use super::pace::Gap;
use super::state::{Flag, Flow, Interpreter, Stop};
use super::word::Word;
use crate::lang::operation::{Operation, Scalar};
use crate::lang::source::{Checked, Site};
use crate::lang::tree::{Comparison, Expr, Node, Place};
use crate::lang::types::{Kind, Ty};

impl<'a> Interpreter<'a> {
    #[inline]
    pub(super) fn nested<T>(
        &mut self,
        site: Site,
        work: impl FnOnce(&mut Self) -> Flow<T>,
    ) -> Flow<T> {
        self.check_limits(site)?;
        self.emitter.steps += 1;
        self.depth += 1;
        let result = work(self);
        self.depth -= 1;
        result
    }

    #[inline]
    pub(super) fn scalar(&self, ty: Ty) -> Scalar {
        self.library.types.layout(ty).scalar.expect("the checker saw to it that this is a scalar")
    }

    #[inline]
    pub(super) fn literal(&self, index: usize) -> Word {
        let (scalar, bits) = self.frame.body.literals[index];
        Word::known(bits, scalar.width())
    }

    pub(super) fn pop_word(&mut self, site: Site) -> Checked<Word> {
        self.stack.pop().unwrap_or_default().into_word(site)
    }

    /// The value of a scalar expression. The common kinds pass the stack by.
    #[inline(always)]
    pub(super) fn word(&mut self, expr: &'a Expr) -> Flow<Word> {
        match &expr.node {
            Node::Literal(index) => Ok(self.literal(*index)),
            Node::Place(Place::Local(local)) => {
                Ok(self.load_word(self.local_address(*local), expr.site)?)
            }
            _ => self.compound_word(expr),
        }
    }

    fn compound_word(&mut self, expr: &'a Expr) -> Flow<Word> {
        let site = expr.site;
        self.nested(site, |this| match &expr.node {
            Node::Apply(operation, operands) => this.operate(*operation, operands),
            Node::Compare(comparison, sides) => this.compare(*comparison, sides, site),
            Node::Cast(operand) => this.cast(operand, expr.ty),
            Node::Place(_) => {
                let location = this.locate(expr)?;
                Ok(this.read_word(&location, expr.ty, site)?)
            }
            _ => {
                this.evaluate_node(expr)?;
                Ok(this.pop_word(site)?)
            }
        })
    }

    #[inline]
    fn operate(&mut self, operation: Operation, operands: &'a [Expr]) -> Flow<Word> {
        let scalar = self.scalar(operands[0].ty);
        let a = self.word(&operands[0])?;
        let Some(b) = operands.get(1) else {
            return Ok(self.emitter.apply(operation, scalar, &[&a]));
        };
        let b = self.word(b)?;
        let Some(c) = operands.get(2) else {
            return Ok(self.emitter.apply(operation, scalar, &[&a, &b]));
        };
        let c = self.word(c)?;
        Ok(self.emitter.apply(operation, scalar, &[&a, &b, &c]))
    }

    fn cast(&mut self, operand: &'a Expr, to: Ty) -> Flow<Word> {
        let word = self.word(operand)?;
        let to = self.scalar(to);
        Ok(match self.library.types.kind(operand.ty) {
            Kind::Enum { variants, .. }
                if variants.iter().zip(0..).any(|((_, value), index)| *value != index) =>
            {
                let table = variants.iter().map(|(_, value)| *value as u128 & to.mask());
                self.emitter.lookup(table.collect(), to, &word)
            }
            _ => self.emitter.apply(Operation::Cast(to), self.scalar(operand.ty), &[&word]),
        })
    }

    /// The value of an expression that shapes the circuit, and so must be public.
    pub(super) fn public(&mut self, expr: &'a Expr, role: &str) -> Flow<u128> {
        let hint = "loop to a public bound and test the secret inside, as in `for i in 0..MAX { \
                    if i < n { ... } }`; if this comes from the parameter `public`, pass --public";
        Ok(self.word(expr)?.public().ok_or_else(|| {
            expr.site
                .fault(format!("{role} is secret, but the circuit's size must be public"), hint)
        })?)
    }

    pub(super) fn evaluate(&mut self, expr: &'a Expr) -> Flow {
        self.nested(expr.site, |this| this.evaluate_node(expr))
    }

    fn evaluate_node(&mut self, expr: &'a Expr) -> Flow {
        let types = &self.library.types;
        let site = expr.site;
        let word = match &expr.node {
            Node::Literal(_) | Node::Apply(..) | Node::Cast(_) | Node::Compare(..) => {
                self.word(expr)?
            }
            Node::Length(of) => Word::known(self.locate(of)?.length as u128, 64),
            Node::Place(_) => {
                return self
                    .locate(expr)
                    .and_then(|location| Ok(self.read(&location, expr.ty, site)?));
            }
            Node::Borrow(place) => {
                return self
                    .locate(place)
                    .map(|location| self.stack.push(self.references.to(location)));
            }
            Node::Aggregate(parts) => return parts.iter().try_for_each(|part| self.evaluate(part)),
            Node::Repeat(element, count) => return self.repeat(element, *count),
            Node::Swap(places) => return self.swap(places, site),
            Node::Assign(operation, sides) => return self.assign(*operation, sides, site),
            Node::If(parts) => {
                let condition = self.word(&parts[0])?;
                return self.branch(
                    &condition,
                    site,
                    |this| this.evaluate(&parts[1]),
                    |this| this.evaluate(&parts[2]),
                );
            }
            Node::Match(subject, arms) => {
                return self
                    .locate(subject)
                    .and_then(|location| self.arms(&location, subject.ty, arms, site));
            }
            Node::Block { steps, locals } => {
                let stack = self.stack.len();
                let result = steps.iter().try_for_each(|step| {
                    self.stack.truncate(stack);
                    self.evaluate(step)
                });
                if !matches!(result, Err(Stop::Fault(_))) {
                    self.kill(locals);
                }
                return result;
            }
            Node::For { items, body, locals } => return self.for_loop(items, body, locals, site),
            // No path gets past a `loop` without a `break`, which has no value to leave.
            Node::While(parts) if expr.diverges => {
                return self.while_loop(parts, site).and_then(|()| self.exit(Flag::Stopped));
            }
            Node::While(parts) => return self.while_loop(parts, site),
            Node::Break => return self.exit(Flag::Broke),
            Node::Continue => {
                self.has_continued = true;
                return self.exit(Flag::Stopped);
            }
            Node::Return(value) => {
                self.evaluate(value)?;
                self.pop_to(self.result_address(), types.cells(value.ty));
                return self.exit(Flag::Returned);
            }
            Node::Call(body, arguments) => {
                arguments.iter().try_for_each(|argument| self.evaluate(argument))?;
                return self.call(&self.library.bodies[*body], site);
            }
        };
        self.stack.push(Cell::Word(word));
        Ok(())
    }

    #[inline(never)]
    fn repeat(&mut self, element: &'a Expr, count: usize) -> Flow {
        let start = self.stack.len();
        self.evaluate(element)?;
        let end = start + (self.stack.len() - start) * count;
        self.emitter.steps += (end - start) as u64 / 2;
        (start..)
            .take(end.saturating_sub(self.stack.len()))
            .for_each(|from| self.stack.push(self.stack[from].clone()));
        self.stack.truncate(end);
        Ok(())
    }

    #[inline(never)]
    fn swap(&mut self, [a, b]: &'a [Expr; 2], site: Site) -> Flow {
        let locations = [self.locate(a)?, self.locate(b)?];
        locations.iter().try_for_each(|location| self.read(location, a.ty, site))?;
        Ok(locations.iter().try_for_each(|location| self.write(location, a.ty, site))?)
    }

    /// As in Rust, the right side is evaluated first.
    fn assign(
        &mut self,
        operation: Option<Operation>,
        [place, value]: &'a [Expr; 2],
        site: Site,
    ) -> Flow {
        let Some(scalar) = self.library.types.layout(place.ty).scalar else {
            self.evaluate(value)?;
            let location = self.locate(place)?;
            return Ok(self.write(&location, place.ty, site)?);
        };
        if operation.is_none() && self.reassign(place, value, scalar)? {
            return Ok(());
        }
        let mut word = self.word(value)?;
        let location = self.locate(place)?;
        if let Some(operation) = operation {
            if let Some(folding) = Folding::of(operation, scalar)
                && location.choices.is_none()
                && is_accumulator(place)
            {
                return Ok(self.accumulate(location.base, folding, word, site)?);
            }
            let old = self.read_word(&location, place.ty, site)?;
            word = self.emitter.apply(operation, scalar, &[&old, &word]);
        }
        if location.choices.is_none() {
            self.store(location.base, Cell::Word(word));
            return Ok(());
        }
        self.stack.push(Cell::Word(word));
        Ok(self.write(&location, place.ty, site)?)
    }

    fn compare(&mut self, comparison: Comparison, sides: &'a [Expr; 2], site: Site) -> Flow<Word> {
        let Some(scalar) = self.library.types.layout(sides[0].ty).scalar else {
            return self.compare_composites(comparison, sides, site);
        };
        let a = self.word(&sides[0])?;
        let b = self.word(&sides[1])?;
        if let (Some(a), Some(b), Scalar::Int { width, .. }) = (a.public(), b.public(), scalar) {
            let [a, b] = [scalar.ordered(a), scalar.ordered(b)];
            if matches!(self.gap, Gap::Awaited) && width > 1 {
                self.gap = Gap::Seen(a.abs_diff(b));
            }
            return Ok(Word::truth(comparison.holds(a.cmp(&b))));
        }
        let operands = if comparison.is_reversed() { [&b, &a] } else { [&a, &b] };
        let result = self.emitter.apply(comparison.operation(), scalar, &operands);
        Ok(self.negate_for(comparison, result))
    }

    fn negate_for(&mut self, comparison: Comparison, result: Word) -> Word {
        match comparison {
            Comparison::NotEqual => self.emitter.logic(Operation::Not, &[&result]),
            _ => result,
        }
    }

    /// Compares scalar by scalar, as derived comparisons do.
    #[inline(never)]
    fn compare_composites(
        &mut self,
        comparison: Comparison,
        [left, right]: &'a [Expr; 2],
        site: Site,
    ) -> Flow<Word> {
        self.evaluate(left)?;
        self.evaluate(right)?;
        let mut scalars = Vec::new();
        self.library.types.scalars(left.ty, &mut scalars);
        let start = self.stack.len() - 2 * scalars.len();
        let operation = comparison.operation();
        let mut result = Word::truth(operation != Operation::Less);
        for (index, &scalar) in scalars.iter().enumerate().rev() {
            let [a, b] = [0, scalars.len()]
                .map(|side| std::mem::take(&mut self.stack[start + side + index]).into_word(site));
            let (a, b) = if comparison.is_reversed() { (b?, a?) } else { (a?, b?) };
            if index + 1 == scalars.len() {
                result = self.emitter.apply(operation, scalar, &[&a, &b]);
                continue;
            }
            let tied = self.emitter.apply(Operation::Equal, scalar, &[&a, &b]);
            result = self.emitter.logic(Operation::And, &[&tied, &result]);
            if operation != Operation::Equal {
                let less = self.emitter.apply(Operation::Less, scalar, &[&a, &b]);
                result = self.emitter.logic(Operation::Xor, &[&less, &result]);
            }
        }
        self.stack.truncate(start);
        Ok(self.negate_for(comparison, result))
    }
}
