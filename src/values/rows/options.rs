//! What the user says of how a table is to be read.

use crate::values::column::ValueOptions;
use crate::values::table::TableOptions;

/// Whether the types may have a say in which rows are runs.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Trust {
    #[default]
    OwnTypes,
    /// The peer chose the types, and learns the number of runs. If that depended on them, it could
    /// probe the rows.
    PeersTypes,
}

#[derive(Clone, Default)]
pub struct RowOptions {
    pub table: TableOptions,
    pub values: ValueOptions,
    /// The columns of the values, in order. Without them, the header or the order of cells decides.
    pub columns: Vec<String>,
    /// Columns that are found as well, and are no values.
    pub kept: Vec<String>,
    pub trust: Trust,
}
