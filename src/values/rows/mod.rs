//! A party's inputs from a table: a row for each run, or for each element of a slice or an array.
//!
//! If a row were lost, the parties' rows would slip against each other. So a row is skipped only if
//! it is empty, or is a header with nothing in it like a value, or a title above that; and it is
//! announced.

mod arrangement;
mod commas;
mod headings;
mod json;
mod key_doubts;
mod keyed;
mod options;
mod reader;
mod slots;
mod survey;
mod total;

pub use keyed::KeyedRows;
pub use options::{RowOptions, Trust};
pub use reader::InputRows;
pub use slots::Gives;
