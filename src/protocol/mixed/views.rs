//! Numbers the views of a section, since they are large and few.

use crate::circuit::arithmetic::{Affine, Arithmetic, Digit, Formula, View};
use rustc_hash::FxHashMap;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct ViewId(u32);

/// An [`Arithmetic`], with its views numbered. A lone operand's is there twice.
pub struct Meaning {
    pub operands: [ViewId; 2],
    pub formula: Formula,
    pub result: ViewId,
}

/// A view, with what is often asked of it.
#[derive(Clone)]
pub struct Described {
    pub view: View,
    pub digits: Vec<Digit>,
    /// What `scale` sends for it: a triangle, if every bit has a wire.
    pub scale_bits: u16,
}

#[derive(Clone, Default)]
pub struct Views {
    all: Vec<Described>,
    ids: FxHashMap<View, ViewId>,
}

impl Views {
    pub fn add(&mut self, view: View) -> ViewId {
        *self.ids.entry(view).or_insert_with(|| {
            let digits: Vec<Digit> = view.digits().collect();
            let scale_bits =
                digits.iter().map(|digit| u16::from(view.width() - digit.position)).sum();
            self.all.push(Described { view, digits, scale_bits });
            ViewId(self.all.len() as u32 - 1)
        })
    }

    pub fn add_meaning(
        &mut self,
        Arithmetic { operands, formula, result }: &Arithmetic,
    ) -> Meaning {
        let operands = [operands[0], operands[operands.len() - 1]].map(|view| self.add(view));
        Meaning { operands, formula: *formula, result: self.add(*result) }
    }

    #[inline]
    pub fn get(&self, ViewId(id): ViewId) -> &Described {
        &self.all[id as usize]
    }

    /// See [`View::in_terms_of`].
    #[inline]
    pub fn in_terms_of(&self, view: ViewId, other: ViewId) -> Option<Affine> {
        if view == other {
            return Some(Affine { factor: 1, offset: 0 });
        }
        self.get(view).view.in_terms_of(self.get(other).view)
    }
}
