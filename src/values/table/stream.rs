//! A table of any form: its header, and then its rows of data.

use super::delimited::Delimited;
use super::encoding::{Decoding, TextLines};
use super::json::{JsonRows, is_json};
use super::names::Spelling;
use super::origin::{Origin, Unpacked};
use super::range::RowRange;
use super::record::Record;
use super::sample::{SAMPLE_ROWS, SampledLines};
use super::workbook::Sheet;
use crate::text::counted;
use crate::{Error, Result};
use std::collections::VecDeque;

#[derive(Clone, Default)]
pub struct TableOptions {
    pub sheet: Option<String>,
    pub decoding: Decoding,
    pub rows: RowRange,
}

pub enum Form {
    Delimited(Delimited),
    Json(JsonRows),
    Workbook(Sheet),
}

pub struct Table {
    pub form: Form,
    /// Rows that were read in order to be looked at. A delimited table keeps its lines instead.
    ahead: VecDeque<Record>,
    range: RowRange,
    /// The rows of data so far, with those before the range.
    data_rows: u64,
    /// The last line of the row last taken.
    last_line: u64,
    /// The first empty row with a row after it.
    first_gap: Option<u64>,
    /// What was skipped above a header that was found by its names.
    skipped: Option<String>,
}

impl Table {
    pub fn open(origin: &Origin, options: &TableOptions) -> Result<Self> {
        let form = match origin.unpack()? {
            Unpacked::Zip(bytes) => Form::Workbook(Sheet::open(bytes, options.sheet.clone())?),
            Unpacked::Text(text) => {
                let lines = SampledLines::new(TextLines::new(text, options.decoding)?)?;
                refuse_markup(&lines)?;
                if is_json(&lines) {
                    Form::Json(JsonRows::new(lines))
                } else {
                    Form::Delimited(Delimited::new(lines))
                }
            }
        };
        let last_line = if let Form::Delimited(text) = &form { text.last_line } else { 0 };
        Ok(Self {
            form,
            ahead: VecDeque::new(),
            range: options.rows,
            data_rows: 0,
            last_line,
            first_gap: None,
            skipped: None,
        })
    }

    pub fn is_workbook(&self) -> bool {
        matches!(self.form, Form::Workbook(_))
    }

    fn read(&mut self, record: &mut Record) -> Result<bool> {
        match &mut self.form {
            Form::Delimited(text) => text.next_record(record),
            Form::Json(json) => json.next_record(record),
            Form::Workbook(sheet) => sheet.next_record(record),
        }
    }

    /// The first rows that are not yet taken.
    pub fn sample(&mut self) -> Result<Vec<Record>> {
        if let Form::Delimited(text) = &self.form {
            return Ok(text.sample());
        }
        let mut record = Record::default();
        while self.ahead.len() < SAMPLE_ROWS && self.read(&mut record)? {
            self.ahead.push_back(record.clone());
        }
        Ok(self.ahead.iter().cloned().collect())
    }

    /// Takes the next row that is not empty, whatever it holds, and says whether there was one.
    pub fn next_record(&mut self, record: &mut Record) -> Result<bool> {
        match self.ahead.pop_front() {
            Some(next) => *record = next,
            None if self.read(record)? => {}
            None => return Ok(false),
        }
        let last_line = match &self.form {
            Form::Delimited(text) => text.last_line,
            Form::Workbook(_) => record.row,
            Form::Json(_) => return Ok(true),
        };
        if record.row > self.last_line + 1 {
            self.first_gap.get_or_insert(self.last_line + 1);
        }
        self.last_line = last_line;
        Ok(true)
    }

    /// Takes a row that is no data, such as a title.
    pub fn skip_heading(&mut self) -> Result<Record> {
        let mut record = Record::default();
        self.next_record(&mut record)?;
        self.first_gap = None;
        Ok(record)
    }

    /// From now on, a row must have as many cells as `header`, which was taken last.
    pub fn expect_widths_of(&mut self, header: &Record) {
        if let Form::Delimited(text) = &mut self.form {
            text.expect_widths_of(header);
        }
    }

    /// Takes the next row of data that is within the range, and says whether there was one.
    pub fn next_row(&mut self, record: &mut Record) -> Result<bool> {
        while Some(self.data_rows) != self.range.last {
            if !self.next_record(record)? {
                return self.check_range().map(|()| false);
            }
            self.data_rows += 1;
            if self.data_rows >= self.range.first {
                if let Form::Delimited(text) = &self.form {
                    text.check_width(record)?;
                }
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn check_range(&self) -> Result<()> {
        let range = self.range;
        if range == RowRange::default() || self.data_rows >= range.last.unwrap_or(range.first) {
            return Ok(());
        }
        Err(Error::input(format!(
            "--rows is {range}, but it has {} of data",
            counted(self.data_rows, "row")
        ))
        .hint("count the rows below the header, from 1"))
    }

    /// The rows of data that have been taken or passed over.
    pub fn data_rows(&self) -> u64 {
        self.data_rows
    }

    pub fn range(&self) -> RowRange {
        self.range
    }

    /// The rows before the one that was taken last, if there are any.
    pub fn range_without_last(&self) -> Option<RowRange> {
        let range = RowRange { last: self.data_rows.checked_sub(1), ..self.range };
        range.last.filter(|&last| last >= range.first).map(|_| range)
    }

    /// Whether one of these rows has all of `names`.
    fn has_names(sample: &[Record], names: &[impl AsRef<str>], spelling: Spelling) -> bool {
        let has = |row: &Record, name: &str| !row.columns_named(name, spelling).is_empty();
        sample.iter().any(|row| names.iter().all(|name| has(row, name.as_ref())))
    }

    /// Skips to the first row that has all of `names`, and gives it with their columns.
    pub fn find_header(&mut self, names: &[impl AsRef<str>]) -> Result<(Record, Vec<usize>)> {
        if let Form::Json(json) = &mut self.form {
            self.ahead = json.header()?.into();
        }
        // A title may look like a name, so one that is spelt as given wins wherever it is.
        let sample = self.sample()?;
        let is_loose = !Self::has_names(&sample, names, Spelling::Close)
            && Self::has_names(&sample, names, Spelling::Loose);
        let spelling = if is_loose { Spelling::Loose } else { Spelling::Close };
        let mut header = Record::default();
        for rows_above in 0..SAMPLE_ROWS {
            if !self.next_record(&mut header)? {
                break;
            }
            let found: Vec<_> =
                names.iter().map(|name| header.columns_named(name.as_ref(), spelling)).collect();
            if found.iter().any(Vec::is_empty) {
                continue;
            } else if let Some(twice) = found.iter().position(|columns| columns.len() > 1) {
                let name = names[twice].as_ref();
                return Err(Error::input(format!(
                    "row {}: two columns are named {name:?}",
                    header.row
                ))
                .hint("rename one of them"));
            }
            self.skipped = (rows_above > 0).then(|| {
                format!(
                    "skipped {} above the header in row {}",
                    counted(rows_above, "row"),
                    header.row
                )
            });
            self.first_gap = None;
            self.expect_widths_of(&header);
            return Ok((header, found.concat()));
        }
        Err(no_header(&sample, names))
    }

    /// What the user should know of how the rows so far were read.
    pub fn notices(&self) -> Vec<String> {
        let gap = self
            .first_gap
            .map(|row| format!("row {row} is empty; empty rows are skipped, and are not runs"));
        let (long_row, encoding) = match &self.form {
            Form::Delimited(text) => (text.first_long_row.as_ref(), text.lines.rest.notice()),
            Form::Json(json) => (None, json.lines.rest.notice()),
            Form::Workbook(_) => (None, None),
        };
        let long_row = long_row.map(|lines| {
            let (first, last) = (lines.start(), lines.end());
            format!("lines {first} to {last} are one row, since a quoted cell spans them")
        });
        [encoding, self.skipped.clone(), long_row, gap].into_iter().flatten().collect()
    }
}

/// Some programs export a web page or XML under the name of a workbook.
fn refuse_markup(lines: &SampledLines) -> Result<()> {
    let first = lines.sample.front().map(|line| line.trim_start()).unwrap_or_default();
    let begins = |start: &&str| {
        first.get(..start.len()).is_some_and(|head| head.eq_ignore_ascii_case(start))
    };
    if ["<?xml", "<!doctype", "<html", "<table"].iter().any(begins) {
        return Err(Error::input("it is XML or a web page, not a table")
            .hint("open it in a spreadsheet, and save it as .xlsx, .ods or CSV"));
    }
    Ok(())
}

/// No row is quoted back: without a header, it would be secret data.
fn no_header(sample: &[Record], names: &[impl AsRef<str>]) -> Error {
    let missing_in = |row: &Record| -> Vec<&str> {
        let names = names.iter().map(AsRef::as_ref);
        names.filter(|name| row.columns_named(name, Spelling::Loose).is_empty()).collect()
    };
    match sample.iter().map(missing_in).min_by_key(Vec::len).as_deref() {
        Some([missing, ..]) => {
            let error = Error::input(format!("no header has a column named {missing:?}"))
                .hint("check the spelling, and that the table has a header row");
            // The cell is not quoted, since it may be data.
            let mention = |row: &Record| Some((row.row, *row.columns_mentioning(missing).first()?));
            match sample.iter().find_map(mention) {
                Some((row, column)) => error.hint_first(format_args!(
                    "if you mean row {row}, column {}, give all of its name",
                    column + 1
                )),
                None => error,
            }
        }
        _ => Error::input("it has no rows").hint("check that it is the file you meant"),
    }
}
