//! The options for reading a table, which every command that takes one has.

use super::files::open_table;
use crate::Result;
use crate::values::{Decoding, RowRange, Table, TableOptions, encoding_named};
use clap::Args;
use encoding_rs::Encoding;
use std::path::Path;

#[derive(Args, Clone)]
#[command(next_help_heading = "Tables")]
pub struct TableArgs {
    /// The sheet of a workbook, if more than one has rows
    #[arg(long, value_name = "NAME")]
    pub sheet: Option<String>,
    /// A table's encoding, such as windows-1251, if it is not Unicode
    #[arg(long, value_name = "NAME", value_parser = encoding)]
    pub encoding: Option<&'static Encoding>,
    /// Only these rows of data, counted from 1: A-B with both ends, or A- to the last
    #[arg(long, value_name = "A-B")]
    pub rows: Option<RowRange>,
}

fn encoding(name: &str) -> Result<&'static Encoding, &'static str> {
    encoding_named(name)
        .ok_or("name one such as utf-8, utf-16le, windows-1251, latin1 or shift_jis")
}

impl TableArgs {
    /// `unless_stated` is how to decode without `--encoding`.
    pub fn options(&self, unless_stated: Decoding) -> TableOptions {
        TableOptions {
            sheet: self.sheet.clone(),
            decoding: self.encoding.map_or(unless_stated, Decoding::Stated),
            rows: self.rows.unwrap_or_default(),
        }
    }

    /// One of these options that is given, and would be lost without a table.
    pub fn first_given(&self) -> Option<&'static str> {
        let given = [
            ("--sheet", self.sheet.is_some()),
            ("--encoding", self.encoding.is_some()),
            ("--rows", self.rows.is_some()),
        ];
        given.into_iter().find(|&(_, is_given)| is_given).map(|(option, _)| option)
    }

    pub fn read<T>(&self, path: &Path, read: impl FnOnce(&mut Table) -> Result<T>) -> Result<T> {
        let (origin, name) = open_table(path)?;
        let mut table = Table::open(&origin, &self.options(Decoding::Western))
            .map_err(|error| error.at(&name))?;
        let outcome = read(&mut table);
        warn_of(&name, table.notices());
        outcome.map_err(|error| error.at(&name))
    }
}

pub fn warn_of(name: &str, notices: Vec<String>) {
    for notice in notices {
        tracing::warn!("{name}: {notice}");
    }
}
