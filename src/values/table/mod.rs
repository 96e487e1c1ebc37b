//! Streams the rows of a table: delimited text, JSON or a workbook, gzipped or not.

mod delimited;
mod encoding;
mod json;
mod names;
mod origin;
mod range;
mod record;
mod sample;
mod stream;
mod workbook;

pub use encoding::{Decoding, encoding_named};
pub use json::JsonRows;
pub use names::{Spelling, letters};
pub use origin::Origin;
pub use range::RowRange;
pub use record::{Content, Record};
pub use stream::{Form, Table, TableOptions};
