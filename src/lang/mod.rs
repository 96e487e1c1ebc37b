//! Compiles a subset of Rust to a [`Program`](crate::circuit::Program).
//!
//! `check` turns the syntax into a typed tree, with the part of the standard library that
//! `prelude` writes in the language itself. `run` interprets that tree: public values are simply
//! computed, and each operation on a secret becomes a call of a cached plan. `lower` makes a program
//! of the stages that come of those calls.

mod check;
mod digest;
mod external;
mod lower;
mod narrowing;
mod operation;
mod prelude;
mod resolve;
mod run;
mod source;
#[cfg(test)]
mod tests;
mod thread;
mod tree;
mod trial;
mod types;
mod walk;

pub use lower::{Lookahead, Lowered};
pub use run::{Bindings, IndexFacts, RamSites, Rereading, Shortcuts};

use crate::Result;
use crate::circuit::Owner;
use crate::values::Type;
use lower::{CheckedFile, Job};
use std::sync::Arc;

/// Both parties need the same one. Raise it with any change to the gates that a program comes to,
/// or to their order.
pub const REVISION: u32 = 4;

/// A program that has passed its type check.
#[derive(Clone)]
pub struct Source(Arc<CheckedFile>);

impl Source {
    /// `name` is for messages.
    pub fn check(name: &str, text: &str) -> Result<Self> {
        let module = thread::on_deep_stack(|| check::module(source::parse(text)?))?
            .map_err(|fault| fault.render(name, text))?;
        Ok(Self(Arc::new(CheckedFile { name: name.into(), text: text.into(), module })))
    }

    pub fn inputs(&self) -> &[(Owner, Type)] {
        &self.0.module.inputs
    }

    /// The output values. If they hold a `Vec`, only their number is right.
    pub fn outputs_before_running(&self) -> Vec<Type> {
        let module = &self.0.module;
        let count = match module.library.types.kind(module.library.body(module.entry).value.ty) {
            types::Kind::Tuple(parts) => parts.len(),
            _ => 1,
        };
        module.outputs.clone().unwrap_or_else(|| vec![Type::List(Vec::new()); count])
    }

    /// Looks for the faults that a program has whatever the lengths of its slices, and gives its digest.
    pub fn try_out(&self, bindings: Bindings) -> Result<[u8; 32]> {
        trial::try_out(&self.0, bindings)
    }

    pub fn lower(&self, bindings: Bindings, lookahead: Lookahead) -> Result<Lowered> {
        lower::lower(Job { file: self.0.clone(), bindings }, lookahead)
    }
}
