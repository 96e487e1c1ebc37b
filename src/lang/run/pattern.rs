//! Matches values against patterns.

use super::cell::{Cell, Location};
use super::state::{Flow, Interpreter};
use super::word::Word;
use crate::lang::operation::{Operation, Scalar};
use crate::lang::source::Site;
use crate::lang::tree::{Arm, Pattern};
use crate::lang::types::Ty;

impl<'a> Interpreter<'a> {
    pub(super) fn arms(&mut self, subject: &Location, ty: Ty, arms: &'a [Arm], site: Site) -> Flow {
        let [arm, rest @ ..] = arms else {
            unreachable!("the checker saw to it that some arm matches")
        };
        self.spend(1 + u64::from(arm.value.facts.weight), site)?;
        // The arms are exhaustive, so whatever gets as far as the last one matches it.
        let mut matches = self.bind(&arm.pattern, subject.clone(), ty, !rest.is_empty(), site)?;
        if rest.is_empty() {
            return self.evaluate(&arm.value);
        }
        if let Some(guard) = &arm.guard {
            let fails = |this: &mut Self| {
                this.stack.push(Cell::Word(Word::truth(false)));
                Ok(())
            };
            self.branch(&matches, site, |this| this.evaluate(guard), fails)?;
            matches = self.pop_word(site)?;
        }
        self.nested(1, site, |this| {
            this.branch(
                &matches,
                site,
                |this| this.evaluate(&arm.value),
                |this| this.arms(subject, ty, rest, site),
            )
        })
    }

    /// Sets a pattern's variables, and says whether it matches, if asked to `test`.
    fn bind(
        &mut self,
        pattern: &Pattern,
        subject: Location,
        ty: Ty,
        test: bool,
        site: Site,
    ) -> Flow<Word> {
        let types = &self.library.types;
        let mut matches = Word::truth(true);
        match pattern {
            Pattern::Bind { local, by_reference, inner } => {
                if *by_reference {
                    self.stack.push(self.references.to(subject.clone()));
                } else {
                    self.read(&subject, ty, site)?;
                }
                self.pop_to(
                    self.local_address(*local),
                    if *by_reference { 1 } else { types.cells(ty) },
                );
                if !matches!(**inner, Pattern::Anything) {
                    return self.bind(inner, subject, ty, test, site);
                }
            }
            Pattern::Target(inner) => {
                self.read(&subject, ty, site)?;
                let target = self.pop_reference(site)?;
                return self.bind(inner, target, types.parts(ty)[0], test, site);
            }
            Pattern::Parts(parts) => {
                for (index, inner) in parts {
                    let part = types.part(ty, *index);
                    let also = self.bind(
                        inner,
                        subject.clone().part(types.offset(ty, *index), types.layout(part)),
                        part,
                        test,
                        site,
                    )?;
                    matches = self.operate(Operation::And, Scalar::BOOL, matches, also);
                }
            }
            Pattern::Either(options) if test => {
                matches = Word::truth(false);
                for option in options {
                    let or = self.bind(option, subject.clone(), ty, test, site)?;
                    matches = self.emitter.logic(Operation::Or, &[&matches, &or]);
                }
            }
            Pattern::Range { low, high, inclusive } if test => {
                self.read(&subject, ty, site)?;
                let value = self.pop_word(site)?;
                let scalar = types.layout(ty).scalar.expect("a range is of scalars");
                if let Some(low) = low {
                    let operation = if Some(low) == high.as_ref() {
                        Operation::Equal
                    } else {
                        Operation::LessOrEqual
                    };
                    matches = self.emitter.apply(operation, scalar, &[&self.literal(*low), &value]);
                }
                if let Some(high) = high.filter(|_| high != low) {
                    let operation =
                        if *inclusive { Operation::LessOrEqual } else { Operation::Less };
                    let below =
                        self.emitter.apply(operation, scalar, &[&value, &self.literal(high)]);
                    matches = self.emitter.logic(Operation::And, &[&matches, &below]);
                }
            }
            Pattern::Anything | Pattern::Either(_) | Pattern::Range { .. } => {}
        }
        Ok(matches)
    }
}
