//! Matches values against patterns.

use super::cell::Cell;
use super::location::Location;
use super::state::{Flow, Interpreter};
use super::word::Word;
use crate::lang::operation::{Operation, Scalar};
use crate::lang::source::Site;
use crate::lang::tree::{Arm, Expr, Pattern};
use crate::lang::types::Ty;

/// A value that is being matched.
#[derive(Clone)]
pub struct Subject {
    pub location: Location,
    pub ty: Ty,
    pub site: Site,
}

/// Whether it is in doubt that a pattern matches.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Match {
    Tested,
    Certain,
}

impl<'a> Interpreter<'a> {
    pub(super) fn subject(&mut self, place: &'a Expr, site: Site) -> Flow<Subject> {
        Ok(Subject { location: self.locate(place)?, ty: place.ty, site })
    }

    pub(super) fn arms(&mut self, subject: &Subject, arms: &'a [Arm]) -> Flow {
        let site = subject.site;
        let [arm, rest @ ..] = arms else { return self.panic("no arm matches", site) };
        self.spend(1 + u64::from(arm.value.facts.weight), site)?;
        // The arms are exhaustive, so whatever gets as far as the last one matches it.
        if let ([], [pattern]) = (rest, &arm.patterns[..]) {
            self.bind(pattern, subject.clone(), Match::Certain)?;
            return self.evaluate(&arm.value);
        }
        let matches =
            self.first_match(&arm.patterns, arm.guard.as_ref(), subject, Match::Tested)?;
        self.nested(1, site, |this| {
            this.branch(
                &matches,
                site,
                |this| this.evaluate(&arm.value),
                |this| this.arms(subject, rest),
            )
        })
    }

    /// `condition && then()`, or with `settled` true, `condition || then()`.
    fn short_circuit(
        &mut self,
        condition: &Word,
        settled: bool,
        site: Site,
        then: impl FnOnce(&mut Self) -> Flow<Word>,
    ) -> Flow<Word> {
        let goes_on = match settled {
            true => self.emitter.logic(Operation::Not, &[condition]),
            false => condition.clone(),
        };
        let push = |this: &mut Self, word| this.stack.push(Cell::Word(word));
        self.branch(
            &goes_on,
            site,
            |this| then(this).map(|word| push(this, word)),
            |this| Ok(Word::truth(settled)).map(|word| push(this, word)),
        )?;
        self.pop_word(site)
    }

    /// Tries the patterns in turn, each with the guard.
    fn first_match(
        &mut self,
        patterns: &[Pattern],
        guard: Option<&'a Expr>,
        subject: &Subject,
        doubt: Match,
    ) -> Flow<Word> {
        let mut matches = Word::truth(false);
        for (index, pattern) in patterns.iter().enumerate() {
            let doubt = if index + 1 == patterns.len() { doubt } else { Match::Tested };
            let attempt = |this: &mut Self| {
                let fits = this.bind(pattern, subject.clone(), doubt)?;
                let Some(guard) = guard else { return Ok(fits) };
                this.short_circuit(&fits, false, subject.site, |this| this.word(guard))
            };
            matches = match index {
                0 => attempt(self)?,
                _ => self.short_circuit(&matches, true, subject.site, attempt)?,
            };
        }
        Ok(matches)
    }

    /// Sets a pattern's variables, and says whether it matches.
    pub(super) fn bind(&mut self, pattern: &Pattern, subject: Subject, doubt: Match) -> Flow<Word> {
        let types = &self.library.types;
        let Subject { ref location, ty, site } = subject;
        let mut matches = Word::truth(true);
        match pattern {
            Pattern::Bind { local, reference, inner } => {
                match *reference {
                    Some(reference) => self.push_reference(location.clone(), reference),
                    None => self.read(location, ty, site)?,
                }
                self.pop_to(self.local_address(*local), types.cells(reference.unwrap_or(ty)));
                if !matches!(**inner, Pattern::Anything) {
                    return self.bind(inner, subject, doubt);
                }
            }
            Pattern::Target(inner) => {
                self.read(location, ty, site)?;
                let location = self.pop_reference(site)?;
                let ty = types.target(ty).expect("the checker saw that it is a reference");
                return self.bind(inner, Subject { location, ty, site }, doubt);
            }
            Pattern::Parts(parts) => {
                for (index, inner) in parts {
                    let part = types.part(ty, *index);
                    let location =
                        location.clone().part(types.offset(ty, *index), types.layout(part));
                    let also = self.bind(inner, Subject { location, ty: part, site }, doubt)?;
                    matches = self.both(matches, also);
                    if let Word::Small(0) = matches {
                        break;
                    }
                }
            }
            Pattern::Elements { first, rest, last } => {
                return self.bind_elements([first, last], rest.as_ref(), &subject, doubt);
            }
            Pattern::Either(options) if pattern.has_variables() => {
                return self.first_match(options, None, &subject, doubt);
            }
            Pattern::Either(options) if doubt == Match::Tested => {
                matches = Word::truth(false);
                for option in options {
                    let or = self.bind(option, subject.clone(), doubt)?;
                    matches = self.emitter.logic(Operation::Or, &[&matches, &or]);
                }
            }
            Pattern::Range { low, high, inclusive } if doubt == Match::Tested => {
                self.read(location, ty, site)?;
                let value = self.pop_word(site)?;
                let scalar = types.layout(ty).scalar.expect("a range is of scalars");
                if let Some(literal) = low.filter(|_| low == high) {
                    return Ok(self.equal(scalar, &value, &self.literal(literal)));
                } else if let Some(low) = low {
                    let operands = [&self.literal(*low), &value];
                    matches = self.emitter.apply(Operation::LessOrEqual, scalar, &operands);
                }
                if let Some(high) = high {
                    let operation =
                        if *inclusive { Operation::LessOrEqual } else { Operation::Less };
                    let below =
                        self.emitter.apply(operation, scalar, &[&value, &self.literal(*high)]);
                    matches = self.both(matches, below);
                }
            }
            Pattern::Anything | Pattern::Either(_) | Pattern::Range { .. } => {}
        }
        Ok(matches)
    }

    fn both(&mut self, a: Word, b: Word) -> Word {
        match (a, b) {
            (Word::Small(1), other) | (other, Word::Small(1)) => other,
            (a, b) => self.operate(Operation::And, Scalar::BOOL, a, b),
        }
    }

    fn bind_elements(
        &mut self,
        [first, last]: [&Vec<Pattern>; 2],
        rest: Option<&(Ty, Box<Pattern>)>,
        Subject { location, ty, site }: &Subject,
        doubt: Match,
    ) -> Flow<Word> {
        let types = &self.library.types;
        let element = types.parts(*ty)[0];
        let number = |count: usize| Word::Small(count as u64);
        let length = self.length_of(location);
        let test = if rest.is_some() { Operation::LessOrEqual } else { Operation::Equal };
        let mut matches = self.count(test, &number(first.len() + last.len()), &length);
        if let Word::Small(0) = matches {
            return Ok(matches);
        }
        let end = self.count(Operation::SaturatingSubtract, &length, &number(last.len()));
        for (start, patterns) in [(&number(0), first), (&end, last)] {
            for (offset, pattern) in patterns.iter().enumerate() {
                let index = self.count(Operation::Add, start, &number(offset));
                let location =
                    self.element(location.clone().padded(), &index, types.layout(element));
                let also =
                    self.bind(pattern, Subject { location, ty: element, site: *site }, doubt)?;
                matches = self.both(matches, also);
            }
        }
        if let Some((ty, pattern)) = rest {
            let stride = types.cells(element);
            let location =
                self.subslice(location.clone(), &number(first.len()), Some(&end), stride);
            self.bind(pattern, Subject { location, ty: *ty, site: *site }, Match::Certain)?;
        }
        Ok(matches)
    }
}
