//! A running total, regrouped into a tree.
//!
//! `total += x` in a loop is a chain, in which no two additions can go side by side. But wrapping
//! addition is associative and commutative, so terms can be added in pairs, those sums in pairs, and
//! so on, as a binary counter carries. Early sums are narrow, too: counting takes two ANDs a term.
//! The same holds for the bitwise operations, `min` and `max`, but for nothing on floats.

use super::emit::Emitter;
use super::word::Word;
use crate::lang::operation::{Operation, Scalar};
use std::cell::OnceCell;
use std::rc::Rc;

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Folding {
    pub operation: Operation,
    pub scalar: Scalar,
}

impl Folding {
    /// If the terms of this operation may be taken in any order.
    pub fn of(operation: Operation, scalar: Scalar) -> Option<Self> {
        use Operation::{Add, And, Max, Min, Or, Xor};
        let may_regroup =
            matches!((operation, scalar), (Add | And | Or | Xor | Min | Max, Scalar::Int { .. }));
        may_regroup.then_some(Self { operation, scalar })
    }

    pub fn ignores_zero(self) -> bool {
        matches!(self.operation, Operation::Add | Operation::Or | Operation::Xor)
    }

    pub fn apply(self, emitter: &mut Emitter, a: &Word, b: &Word) -> Word {
        emitter.apply_to_two(self.operation, self.scalar, a, b)
    }
}

/// What a variable held before a fold's terms.
#[derive(Clone)]
pub enum Start {
    Word(Word),
    /// A fold from outside a secret branch, which must stay as it is for the other side.
    Fold(Rc<Fold>),
}

impl Start {
    fn word(&self) -> Option<&Word> {
        match self {
            Self::Word(word) => Some(word),
            Self::Fold(fold) => fold.total.get(),
        }
    }

    pub fn is_same(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Fold(a), Self::Fold(b)) => Rc::ptr_eq(a, b),
            _ => self.word().zip(other.word()).is_some_and(|(a, b)| a.is_same(b)),
        }
    }

    pub fn total(&self, emitter: &mut Emitter) -> Word {
        match self {
            Self::Word(word) => word.clone(),
            Self::Fold(fold) => fold.total(emitter),
        }
    }
}

pub struct Fold {
    pub folding: Folding,
    pub start: Start,
    terms: u64,
    /// A subtotal for each bit that is set in `terms`: the earlier ones, and the latest.
    earlier: Vec<Word>,
    latest: Word,
    total: OnceCell<Word>,
}

impl Fold {
    pub fn new(folding: Folding, start: Start, term: Word) -> Self {
        Self { folding, start, terms: 1, earlier: Vec::new(), latest: term, total: OnceCell::new() }
    }

    /// Whether it can take more terms: once its total has been read, that is the better start.
    pub fn is_open(&self) -> bool {
        self.total.get().is_none()
    }

    pub fn push(&mut self, emitter: &mut Emitter, term: Word) {
        self.earlier.push(std::mem::replace(&mut self.latest, term));
        for _ in 0..self.terms.trailing_ones() {
            let equal = self.earlier.pop().expect("each set bit has a subtotal");
            self.latest = self.folding.apply(emitter, &equal, &self.latest);
        }
        self.terms += 1;
    }

    /// The terms together, without the start.
    pub fn subtotal(&self, emitter: &mut Emitter) -> Word {
        let join = |later: Word, earlier| self.folding.apply(emitter, earlier, &later);
        self.earlier.iter().rev().fold(self.latest.clone(), join)
    }

    pub fn total(&self, emitter: &mut Emitter) -> Word {
        let compute = || {
            let start = self.start.total(emitter);
            let terms = self.subtotal(emitter);
            self.folding.apply(emitter, &start, &terms)
        };
        self.total.get_or_init(compute).clone()
    }
}
