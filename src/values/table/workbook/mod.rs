//! The rows of one sheet of an .xlsx or .ods workbook.
//!
//! The usual library for this turns each number into a float, and holds a whole .ods sheet with its
//! repeats multiplied out. Here a number keeps its digits, and rows stream.

mod archive;
mod formats;
mod grid;
mod number;
mod ods;
mod sheet;
mod xlsx;

pub use sheet::Sheet;
