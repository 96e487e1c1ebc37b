//! The state of the checker. Each of the other files adds the methods for one kind of syntax.

use super::body_state::BodyState;
use super::items::Items;
use super::meaning::Meaning;
use crate::lang::source::{Checked, Site};
use crate::lang::tree::Library;
use crate::lang::types::{Kind, Ty};
use std::collections::HashMap;

/// How deep expressions and the definitions that they need may nest.
const MAX_DEPTH: usize = 600;

pub struct Checker<'s> {
    pub items: &'s Items<'s>,
    pub library: Library,
    /// What each item came to. `None` while it is being checked.
    pub meanings: HashMap<String, Option<Meaning>>,
    pub body: BodyState,
    pub depth: usize,
    pub constant_steps: u64,
}

impl Checker<'_> {
    pub fn kind(&self, ty: Ty) -> &Kind {
        self.library.types.kind(ty)
    }

    pub fn add(&mut self, kind: Kind) -> Ty {
        self.library.types.add(kind)
    }

    pub fn describe(&self, ty: Ty) -> String {
        format!("`{}`", self.library.types.describe(ty))
    }

    pub fn nested<T>(
        &mut self,
        site: impl FnOnce() -> Site,
        work: impl FnOnce(&mut Self) -> Checked<T>,
    ) -> Checked<T> {
        if self.depth == MAX_DEPTH {
            return Err(site().fault(
                format!("expressions and calls nest past the limit of {MAX_DEPTH}"),
                "break the expression up with `let`",
            ));
        }
        self.depth += 1;
        let result = work(self);
        self.depth -= 1;
        result
    }
}
