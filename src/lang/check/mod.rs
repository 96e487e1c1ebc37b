//! Checks a file and makes its typed tree. Items are checked on demand, from `circuit` down, so
//! code that the circuit never reaches, such as a `main`, may use all of Rust.
//!
//! Types are inferred a function at a time, from the signatures and bounds of what it calls. A
//! generic function is then checked anew for each set of types that it is used with.

mod built_in;
mod call;
mod captures;
mod checker;
mod closure;
mod control;
mod data;
mod entry;
mod exhaustive;
mod expression;
mod finish;
mod generics;
mod inference;
mod instances;
mod items;
mod jumps;
mod lookup;
mod loops;
mod macros;
mod method;
mod operator;
mod paths;
mod pattern;
mod place;
mod scopes;
mod temporaries;
mod traits;
mod unify;
mod written_types;

pub use entry::module;
