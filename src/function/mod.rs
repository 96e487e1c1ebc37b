//! What two parties compute: how it is loaded, and how its values get to wires and back.

mod bit_order;
mod builder;
pub mod builtin;
mod compilation;
mod convert;
mod definition;
mod indexing;
mod load;
mod operands;
mod options;
mod ram_rule;
mod role;
mod run_values;
pub mod schedule;
mod simulate;
mod tables;

pub use bit_order::BitOrder;
pub use builder::Builder;
pub(crate) use compilation::Indexing;
pub(crate) use definition::Clock;
pub use definition::Function;
pub use options::FunctionOptions;
pub(crate) use ram_rule::Saving;
pub use role::Role;
pub use run_values::{Input, Output, OutputLayout, Value};
pub use tables::Lengths;
