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
mod types;
mod walk;

pub use lower::{Lookahead, Lowered};

use crate::Result;
use crate::bits::Bits;
use crate::circuit::Owner;
use crate::values::Type;
use lower::Job;

/// Both parties need the same one. Raise it with any change to the gates that a program comes to,
/// or to their order.
pub const REVISION: u32 = 3;

/// A program that has passed its type check.
pub struct Source(Job);

impl Source {
    /// `name` is for messages.
    pub fn check(name: &str, text: &str) -> Result<Self> {
        let module = thread::on_deep_stack(|| check::module(source::parse(text)?))?
            .map_err(|fault| fault.render(name, text))?;
        Ok(Self(Job { name: name.into(), text: text.into(), module, public: None }))
    }

    pub fn inputs(&self) -> &[(Owner, Type)] {
        &self.0.module.inputs
    }

    /// Without its value, a `public` parameter is compiled as if it were secret.
    pub fn lower(self, public: Option<Bits>, lookahead: Lookahead) -> Result<Lowered> {
        lower::lower(Job { public, ..self.0 }, lookahead)
    }
}
