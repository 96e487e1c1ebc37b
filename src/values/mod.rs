//! Typed values: between the text that people write and the bits on wires.

mod amount;
mod column;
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
mod spreadsheet;
mod table;
mod typed;
mod types;
pub mod xml;

pub use column::{Alternative, ValueOptions};
pub use print::{Format, write_json, write_leaves};
pub use reading::InputFormat;
pub use rows::{Gives, InputRows, KeyedRows, RowOptions, Trust};
pub use spreadsheet::write_cell;
pub use table::{Decoding, Origin, Record, RowRange, Table, TableOptions, encoding_named};
pub use typed::{TypedValues, as_typed, parse_values};
pub use types::{Fields, Type};
