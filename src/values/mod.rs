//! Typed values: between the text that people write and the bits on wires.

mod amount;
mod currency;
mod date;
mod decimal;
mod float;
mod integer;
mod literal;
mod number;
mod parse;
mod print;
mod reading;
mod rows;
mod table;
mod types;

pub use parse::parse_values;
pub use print::{Format, write_json, write_leaves};
pub use rows::InputRows;
pub use table::{Record, Table};
pub use types::{Fields, Type};
