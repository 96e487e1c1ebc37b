//! What the prelude cannot write for itself, and what becomes of a panic.
//!
//! Stopping on a secret would leak it. So a path that panics sets one flag and goes on with
//! whatever values cost least, and at the end that flag turns every output to zeros.

use super::cell::Cell;
use super::scalar::scalar_of;
use super::state::{Flow, Interpreter, PANICKED, Stop};
use super::word::Word;
use crate::lang::operation::{Operation, Scalar};
use crate::lang::source::Site;
use crate::lang::tree::{Expr, Intrinsic};

impl<'a> Interpreter<'a> {
    pub(super) fn intrinsic(
        &mut self,
        which: Intrinsic,
        arguments: &'a [Expr],
        site: Site,
    ) -> Flow {
        let result = match (which, arguments) {
            (Intrinsic::Allocate, []) => {
                let block = self.allocate(0, 0, site)?;
                self.references.to(block, 0)
            }
            (Intrinsic::Distance, [start, end]) => {
                let ends = [self.word(start)?, self.word(end)?];
                let distance = self.distance(scalar_of(start), ends, false);
                Cell::Word(super::sequence::saturated(distance))
            }
            (Intrinsic::Identity, [value]) => return self.evaluate(value),
            (Intrinsic::Padded, [slice]) => {
                self.evaluate(slice)?;
                let slice = self.pop_reference(site)?;
                self.references.to(slice.padded(), 0)
            }
            (Intrinsic::SwapIf, [condition, a, b]) => return self.swap_if(condition, [a, b], site),
            _ => unreachable!("the prelude declares each with its parameters"),
        };
        self.stack.push(result);
        Ok(())
    }

    /// One selection for each pair of scalars, where a branch would take two.
    fn swap_if(&mut self, condition: &'a Expr, [a, b]: [&'a Expr; 2], site: Site) -> Flow {
        let condition = self.word(condition)?;
        let locations = [self.locate(a)?, self.locate(b)?];
        let cells = a.facts.layout.cells;
        let start = self.stack.len();
        locations.iter().try_for_each(|location| self.read_cells(location, cells, site))?;
        for at in start..start + cells {
            let [a, b] = [at, at + cells].map(|at| std::mem::take(&mut self.stack[at]));
            let first = self.merge(&condition, b.clone(), a.clone());
            self.stack[at + cells] = match (a, b, &first) {
                (Cell::Word(a), Cell::Word(b), Cell::Word(first)) => {
                    Cell::Word(self.emitter.the_other([&a, &b], first))
                }
                (a, b, _) => self.merge(&condition, a, b),
            };
            self.stack[at] = first;
        }
        for at in start..start + 2 * cells {
            self.copy_target(at, site)?;
        }
        locations.iter().rev().try_for_each(|location| self.write(location, a.ty, site))
    }

    /// How many integers lie from the start to the end. A secret count stops at `usize::MAX`.
    pub(super) fn distance(&mut self, scalar: Scalar, ends: [Word; 2], inclusive: bool) -> Word {
        if let [Some(start), Some(end)] = ends.each_ref().map(Word::public) {
            let distance = scalar.ordered(end).checked_sub(scalar.ordered(start));
            return Word::known(distance.map_or(0, |gap| gap.saturating_add(inclusive.into())));
        }
        let unsigned = Scalar::Int { width: scalar.width(), signed: false };
        let are_natural = ends.iter().all(|end| end.length() < scalar.width());
        let bias = Word::known(if are_natural { 0 } else { scalar.ordered(0) });
        let [start, end] = ends.map(|end| match bias {
            Word::Small(0) => end,
            _ => self.operate(Operation::Xor, unsigned, end, bias.clone()),
        });
        let gap = self.emitter.apply(Operation::SaturatingSubtract, unsigned, &[&end, &start]);
        let gap = match gap.length() {
            ..=64 => gap,
            _ => self.operate(Operation::Min, unsigned, gap, Word::Small(u64::MAX)),
        };
        let gap = self.emitter.apply(Operation::Cast(Scalar::USIZE), unsigned, &[&gap]);
        if !inclusive {
            return gap;
        }
        let has_end = self.emitter.apply(Operation::LessOrEqual, unsigned, &[&start, &end]);
        let add = if gap.length() < 64 { Operation::Add } else { Operation::SaturatingAdd };
        self.count(add, &gap, &has_end)
    }

    /// Whether every path gets here, whatever the secrets are.
    pub(super) fn is_certain(&self) -> bool {
        self.scopes.is_empty() && self.pure_branches == 0
    }

    pub(super) fn panic(&mut self, reason: &str, site: Site) -> Flow {
        if site == Site::PRELUDE
            && let Some(refusal) = reason.strip_prefix("unsupported: ")
            && let Some((what, instead)) = refusal.split_once("; ")
        {
            return Err(self.fail(site.unsupported(what, instead)));
        }
        if self.is_certain() {
            return Err(self.fail(
                site.fault(
                    format!("Rust would panic here, whatever the secrets are: {reason}"),
                    "correct the program, or the value of --public",
                )
                .of_public_values(),
            ));
        }
        self.store_word(PANICKED, Word::truth(true));
        Err(Stop)
    }
}
