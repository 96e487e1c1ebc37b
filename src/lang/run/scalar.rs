//! Evaluates scalar expressions, without the stack. This is where a long program spends its time, so
//! each kind has a small function of its own.

use super::pace::Gap;
use super::state::{Flow, Interpreter, Order};
use super::word::Word;
use crate::lang::operation::{Operation, Scalar};
use crate::lang::source::Site;
use crate::lang::tree::{Comparison, Expr, Node, Place};

#[inline(always)]
pub fn scalar_of(expr: &Expr) -> Scalar {
    expr.facts.layout.scalar.expect("the checker saw to it that this is a scalar")
}

impl<'a> Interpreter<'a> {
    #[inline(always)]
    pub(super) fn word(&mut self, expr: &'a Expr) -> Flow<Word> {
        match expr.node {
            Node::Small(bits) => Ok(Word::Small(bits)),
            Node::Place(Place::Local(_)) => {
                self.load_word(self.frame.locals + expr.facts.offset, &expr.site)
            }
            _ => self.compound_word(expr),
        }
    }

    fn compound_word(&mut self, expr: &'a Expr) -> Flow<Word> {
        match &expr.node {
            Node::Apply(operation, operands) => match &operands[..] {
                [a, b] if *operation == Operation::Order => self.order(a, b),
                [a, b] => self.binary(operation, a, b),
                _ => self.other_operation(*operation, operands),
            },
            Node::Compare(comparison, sides) => self.compare(*comparison, sides, &expr.site),
            Node::Cast(operand) => self.cast(operand, expr),
            Node::Place(_) => self.place_word(expr),
            Node::If(parts) if expr.facts.is_pure => self.pure_choice(parts),
            _ => self.word_by_stack(expr),
        }
    }

    #[inline(never)]
    fn word_by_stack(&mut self, expr: &'a Expr) -> Flow<Word> {
        match &expr.node {
            Node::Literal(index) => Ok(self.literal(*index)),
            Node::Length(of) => self.length_of_place(of),
            _ => {
                self.evaluate(expr)?;
                self.pop_word(expr.site)
            }
        }
    }

    pub(super) fn literal(&self, index: usize) -> Word {
        Word::known(self.frame.body.literals[index].1)
    }

    #[inline(never)]
    fn order(&mut self, left: &'a Expr, right: &'a Expr) -> Flow<Word> {
        let scalar = scalar_of(left);
        let operands = [self.word(left)?, self.word(right)?];
        let result = self.emitter.apply(Operation::Order, scalar, &operands.each_ref());
        self.last_order =
            result.is_secret().then(|| Order { result: result.clone(), scalar, operands });
        Ok(result)
    }

    /// `a == b`. If that asks about the latest `cmp`, it compares what that compared, which leaves
    /// the rest of the `cmp` to be dropped.
    pub(super) fn equal(&mut self, scalar: Scalar, a: &Word, b: &Word) -> Word {
        let order = self.last_order.as_ref().filter(|order| order.result.is_same(a));
        let (operation, scalar, a, b) = match (order, b) {
            (Some(Order { scalar, operands: [a, b], .. }), Word::Small(answer @ 0..=2)) => {
                match answer {
                    0 => (Operation::Less, *scalar, a, b),
                    1 => (Operation::Equal, *scalar, a, b),
                    _ => (Operation::Less, *scalar, b, a),
                }
            }
            _ => (Operation::Equal, scalar, a, b),
        };
        self.emitter.apply_to_two(operation, scalar, a, b)
    }

    #[inline(never)]
    fn place_word(&mut self, place: &'a Expr) -> Flow<Word> {
        let spot = self.spot(place)?;
        self.read_word(&spot, place)
    }

    #[inline(never)]
    fn binary(&mut self, operation: &Operation, left: &'a Expr, right: &'a Expr) -> Flow<Word> {
        let a = self.word(left)?;
        let b = self.word(right)?;
        self.emitter.work_at(&right.site);
        Ok(self.operate(*operation, scalar_of(left), a, b))
    }

    #[inline(always)]
    pub(super) fn operate(
        &mut self,
        operation: Operation,
        scalar: Scalar,
        a: Word,
        b: Word,
    ) -> Word {
        match (a, b) {
            (Word::Small(a), Word::Small(b))
                if let Some(bits) = operation.on_small(scalar, a, b) =>
            {
                Word::Small(bits)
            }
            (a, b) => self.emitter.apply_to_two(operation, scalar, &a, &b),
        }
    }

    #[inline(never)]
    fn other_operation(&mut self, operation: Operation, operands: &'a [Expr]) -> Flow<Word> {
        let scalar = scalar_of(&operands[0]);
        let a = self.word(&operands[0])?;
        self.emitter.work_at(&operands[0].site);
        let [_, b, c] = operands else { return Ok(self.emitter.apply(operation, scalar, &[&a])) };
        let b = self.word(b)?;
        let c = self.word(c)?;
        Ok(self.emitter.apply(operation, scalar, &[&a, &b, &c]))
    }

    #[inline(never)]
    fn cast(&mut self, operand: &'a Expr, cast: &Expr) -> Flow<Word> {
        let word = self.word(operand)?;
        self.emitter.work_at(&cast.site);
        let from = scalar_of(operand);
        let to = scalar_of(cast);
        Ok(match (self.library.types.data(operand.ty).map(|data| &data.variants), from, to) {
            (Some(variants), ..)
                if variants
                    .iter()
                    .zip(0..)
                    .any(|(variant, index)| variant.discriminant != index) =>
            {
                let table = variants.iter().map(|variant| variant.discriminant as u128 & to.mask());
                self.emitter.lookup(table.collect(), to, &word)
            }
            // With no sign to extend and nothing to cut off, the word is as it was.
            (_, Scalar::Int { width, signed }, Scalar::Int { .. })
                if word.length() <= to.width().min(width - u8::from(signed)) =>
            {
                word
            }
            _ => self.emitter.apply(Operation::Cast(to), from, &[&word]),
        })
    }

    /// An `if` whose sides change nothing, so that a secret one needs no scopes.
    #[inline(never)]
    fn pure_choice(&mut self, [condition, then, otherwise]: &'a [Expr; 3]) -> Flow<Word> {
        let condition = match self.word(condition)? {
            Word::Small(0) => return self.word(otherwise),
            Word::Small(_) => return self.word(then),
            secret => secret,
        };
        self.pure_branches += 1;
        let then = self.word(then)?;
        let otherwise = self.word(otherwise)?;
        self.pure_branches -= 1;
        Ok(self.emitter.select(&condition, &then, &otherwise))
    }

    #[inline(never)]
    fn compare(&mut self, comparison: Comparison, sides: &'a [Expr; 2], site: &Site) -> Flow<Word> {
        let Some(scalar) = sides[0].facts.layout.scalar else {
            return self.compare_composites(comparison, sides, *site);
        };
        let a = self.word(&sides[0])?;
        let b = self.word(&sides[1])?;
        match (a, b, scalar) {
            (Word::Small(a), Word::Small(b), Scalar::Int { width: width @ ..=64, signed }) => {
                let bias = u64::from(signed) << (width - 1);
                let [a, b] = [a ^ bias, b ^ bias];
                if matches!(self.gap, Gap::Awaited) && width > 1 {
                    self.gap = Gap::Seen(a.abs_diff(b).into());
                }
                Ok(Word::truth(comparison.holds(a.cmp(&b))))
            }
            (a, b, _) => Ok(self.compare_words(comparison, scalar, &a, &b)),
        }
    }

    #[inline(never)]
    fn compare_words(
        &mut self,
        comparison: Comparison,
        scalar: Scalar,
        a: &Word,
        b: &Word,
    ) -> Word {
        if matches!((self.gap, scalar), (Gap::Awaited, Scalar::Int { .. }))
            && let Some((a, b)) = a.public().zip(b.public())
        {
            self.gap = Gap::Seen(scalar.ordered(a).abs_diff(scalar.ordered(b)));
        }
        if self.last_order.is_some()
            && matches!(comparison, Comparison::Equal | Comparison::NotEqual)
        {
            let equal = self.equal(scalar, a, b);
            return match comparison {
                Comparison::Equal => equal,
                _ => self.emitter.logic(Operation::Not, &[&equal]),
            };
        }
        let (a, b) = if comparison.is_reversed() { (b, a) } else { (a, b) };
        self.emitter.apply_to_two(comparison.operation(), scalar, a, b)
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
        let types = &self.library.types;
        let scalar = |leaf| types.scalar(leaf).expect("only plain values are compared whole");
        let scalars: Vec<Scalar> = types.leaves(left.ty).into_iter().map(scalar).collect();
        let start = self.stack.len() - 2 * scalars.len();
        let operation = match comparison.operation() {
            Operation::NotEqual => Operation::Equal,
            operation => operation,
        };
        let mut result = Word::truth(operation != Operation::Less);
        for (index, &scalar) in scalars.iter().enumerate().rev() {
            let [a, b] = [0, scalars.len()].map(|side| {
                let cell = std::mem::take(&mut self.stack[start + side + index]);
                self.word_in(cell, site)
            });
            let (a, b) = if comparison.is_reversed() { (b?, a?) } else { (a?, b?) };
            if index + 1 == scalars.len() {
                result = self.emitter.apply(operation, scalar, &[&a, &b]);
                continue;
            } else if operation != Operation::Equal && matches!(scalar, Scalar::Int { .. }) {
                result = self.emitter.apply(Operation::LessOrTied, scalar, &[&a, &b, &result]);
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
        Ok(match comparison {
            Comparison::NotEqual => self.emitter.logic(Operation::Not, &[&result]),
            _ => result,
        })
    }
}
