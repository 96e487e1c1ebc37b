//! A party's inputs from a table, a row for each run.
//!
//! If a row were lost, the parties' rows would slip against each other. So a row is skipped only if
//! it is empty, or is a header with nothing in it like a value, or a title above that; and it is
//! announced.

use super::amount::Amount;
use super::integer::split_radix;
use super::number::{Notation, is_grouped, split_sign};
use super::parse::parse;
use super::reading::{InputFormat, Reading};
use super::{Record, Table, Type};
use crate::bits::Bits;
use crate::text::{counted, excerpt};
use crate::{Error, Result};
use std::io::Read;

/// The most rows of title and header that are skipped without `--column`.
const MAX_HEADING_ROWS: usize = 10;

pub struct InputRows<'a> {
    table: Table<'a>,
    /// The type of each cell that is read, and its column.
    cells: Vec<(Type, usize)>,
    /// The header, if columns are picked by name.
    header: Option<Record>,
    notation: Notation,
    record: Record,
    /// Whether `record` is read but not yet parsed.
    pending: bool,
    heading_rows: Vec<u64>,
}

/// Whether a cell could be a value, perhaps a damaged or missing one, rather than a heading.
fn is_like_a_value(cell: &str, target: Option<&Type>) -> bool {
    let count = |class: fn(&char) -> bool| cell.chars().filter(class).count();
    let (digits, letters) = (count(|c| c.is_numeric()), count(|c| c.is_alphabetic()));
    let first_mark = cell.chars().find(|c| c.is_alphanumeric());
    let is_missing = ["n/a", "na", "nan", "null", "none", "inf", "-inf", "infinity", "-", "?"]
        .iter()
        .any(|word| word.eq_ignore_ascii_case(cell));
    let is_spreadsheet_error = cell.starts_with("##")
        || cell == "#N/A"
        || cell.starts_with("Err:")
        || (cell.starts_with('#') && cell.ends_with(['!', '?']) && !cell.contains(' '));
    is_missing
        || is_spreadsheet_error
        || split_radix(split_sign(cell).1).is_some()
        || (digits > 0 && letters < 3 && first_mark.is_some_and(char::is_numeric))
        || digits >= letters.max(2)
        || (cell.len() >= 8 && cell.bytes().all(|byte| byte.is_ascii_hexdigit()))
        || target.filter(|_| !cell.is_empty()).is_some_and(|target| {
            parse(
                target,
                cell,
                &mut Reading::new(Notation::DECIMAL_POINT, InputFormat::Dec),
                &mut Bits::default(),
            )
            .is_ok()
        })
}

/// Whether the commas of a one-value table can only be within numbers, as in 5,000,000.
fn commas_group_digits(table: &Table) -> bool {
    let numbers: Vec<&str> = table
        .sample_lines()
        .map(|line| split_sign(line).1)
        .filter(|line| line.starts_with(|c: char| c.is_ascii_digit()))
        .collect();
    let commas = |line: &str| line.matches(',').count();
    let header = table.sample_lines().take_while(|line| !is_like_a_value(line, None)).last();
    numbers
        .iter()
        .all(|line| commas(line) == 0 || is_grouped(line.split('.').next().unwrap_or(line), ','))
        && numbers
            .iter()
            .any(|line| line.contains(",0") || commas(line) != commas(header.unwrap_or(numbers[0])))
}

impl<'a> InputRows<'a> {
    /// Rows of the values `types`, from the named `columns` or, if there are none, from all.
    pub fn new(source: impl Read + Send + 'a, types: &[Type], columns: &[String]) -> Result<Self> {
        let (mut table, leaves) = (Table::new(source)?, Type::leaves(types));
        let mut grouped_commas = false;
        if columns.is_empty() && table.delimiter == Some(',') {
            grouped_commas = matches!(leaves[..], [Type::Int { .. } | Type::Raw(_)])
                && commas_group_digits(&table);
            let is_json = types.len() == 1
                && table.sample_lines().last().is_some_and(|line| line.starts_with(['[', '{']));
            table.delimiter.take_if(|_| grouped_commas || is_json);
        }
        let (header, picked) = match columns {
            [] => (None, (0..leaves.len().max(types.len())).collect()),
            _ => table.find_header(columns).map(|(header, picked)| (Some(header), picked))?,
        };
        let sample = table.sample_records();
        // A composite is spread over cells, unless it comes as JSON in one.
        let has_json = |record: &Record| {
            picked.iter().any(|&column| record.cell(column).starts_with(['[', '{']))
        };
        let has_json = sample.last().is_some_and(has_json);
        let targets = if has_json { types.iter().collect() } else { leaves };
        if header.is_some() && picked.len() != targets.len() {
            return Err(Error::input(format!(
                "{} named, for {}",
                counted(picked.len(), "column"),
                counted(targets.len(), "value")
            ))
            .hint("give --column once for each value, in order"));
        }
        let cells: Vec<(Type, usize)> = targets.into_iter().cloned().zip(picked).collect();

        let mut shown = sample.iter().flat_map(|record| {
            cells
                .iter()
                .filter_map(|&(_, column)| Amount::read(record.cell(column)).shown_notation())
        });
        let notation = match (shown.next(), table.delimiter) {
            (Some(first), _) => {
                if shown.all(|other| other == first) {
                    first
                } else {
                    Notation::UNKNOWN
                }
            }
            (None, Some(',')) => Notation::DECIMAL_POINT,
            (None, None) if grouped_commas || sample.iter().any(Record::has_quotes) => {
                Notation::DECIMAL_POINT
            }
            (None, Some(';')) => Notation::UNKNOWN,
            (None, _) => Notation::UNSURE_OF_COMMAS,
        };
        let mut rows = Self {
            table,
            cells,
            header,
            notation,
            record: Record::default(),
            pending: false,
            heading_rows: Vec::new(),
        };
        if rows.header.is_none() {
            rows.skip_headings(&sample)?;
            if let ([Type::Struct(fields)], Some(header)) =
                (types, rows.heading_rows.len().checked_sub(1).and_then(|last| sample.get(last)))
            {
                rows.follow_field_names(fields, header);
            }
        }
        Ok(rows)
    }

    /// If a header names exactly a struct's fields, it gives their order.
    fn follow_field_names(&mut self, fields: &[(String, Type)], header: &Record) {
        let column = |(name, _): &(String, Type)| {
            header.cells().position(|cell| cell.eq_ignore_ascii_case(name))
        };
        let columns: Option<Vec<usize>> = fields.iter().map(column).collect();
        let is_one_each = |columns: &Vec<usize>| {
            columns.len() == self.cells.len()
                && (0..header.filled()).all(|column| columns.contains(&column))
        };
        if let Some(columns) = columns.filter(is_one_each) {
            self.cells.iter_mut().zip(columns).for_each(|(cell, column)| cell.1 = column);
        }
    }

    fn skip_headings(&mut self, sample: &[Record]) -> Result<()> {
        let values_in = |record: &Record| {
            let cells = record.cells().enumerate();
            cells
                .filter(|&(column, cell)| {
                    is_like_a_value(cell, self.cells.get(column).map(|cell| &cell.0))
                })
                .count()
        };
        // A title such as "Bids, 2024" has a number in it, but a header below it shows what it is.
        let is_data = |record: &&Record| {
            (1..=values_in(record))
                .contains(&record.cells().filter(|cell| !cell.is_empty()).count())
        };
        let above_data: Vec<_> =
            sample.iter().take(MAX_HEADING_ROWS).take_while(|record| !is_data(record)).collect();
        let header = above_data
            .iter()
            .rposition(|record| values_in(record) == 0 && record.filled() >= self.cells.len());
        let titles = header.unwrap_or(0);
        while self.table.next_record(&mut self.record)? {
            if self.heading_rows.len() >= titles
                && (values_in(&self.record) > 0 || self.record.filled() == 0)
            {
                self.pending = true;
                return Ok(());
            } else if self.heading_rows.len() == MAX_HEADING_ROWS {
                break;
            }
            self.heading_rows.push(self.record.row);
            self.table.first_gap = None;
        }
        // With no data below them, those rows were meant as data.
        match (self.heading_rows.first(), self.cells.first()) {
            (Some(row), Some((target, _))) => Err(Error::input(format!(
                "row {row}, column 1: it is not a value of type {target}, and no row of values \
                 follows as if it were a header"
            ))
            .hint("write a value in each cell, or pick the columns with --column")),
            _ => Ok(()),
        }
    }

    /// Appends the next row's bits, and says whether there was one.
    pub fn next_row(&mut self, bits: &mut Bits) -> Result<bool> {
        if !std::mem::take(&mut self.pending) && !self.table.next_record(&mut self.record)? {
            return Ok(false);
        }
        let record = &self.record;
        if self.header.is_none() && record.filled() > self.cells.len() {
            let cause = format!(
                "row {}, column {}: the row has {}, for {}",
                record.row,
                self.cells.len() + 1,
                counted(record.filled(), "cell"),
                counted(self.cells.len(), "value")
            );
            return Err(Error::input(cause).hint(
                "pick columns with --column NAME; quote a number whose digits are grouped by \
                 commas",
            ));
        }

        for (target, column) in &self.cells {
            parse(
                target,
                record.cell(*column),
                &mut Reading::new(self.notation, InputFormat::Dec),
                bits,
            )
            .map_err(|error| {
                let name = self
                    .header
                    .as_ref()
                    .map(|header| format!(" ({})", excerpt(header.cell(*column))));
                error.at(format_args!(
                    "row {}, column {}{}",
                    record.row,
                    column + 1,
                    name.unwrap_or_default()
                ))
            })?;
        }
        Ok(true)
    }

    /// What was skipped so far that could have been meant as data.
    pub fn notices(&self) -> Vec<String> {
        let headings = match self.heading_rows[..] {
            [] => None,
            [row] => Some(format!("row {row} holds no value, so it is taken for a header")),
            [first, .., last] => {
                Some(format!("rows {first} to {last} are taken for a title and a header"))
            }
        };
        let gap = self
            .table
            .first_gap
            .map(|row| format!("row {row} is empty; empty rows are skipped, and are not runs"));
        headings.into_iter().chain(gap).collect()
    }
}
