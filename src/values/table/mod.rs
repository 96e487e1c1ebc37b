//! Splits a text table into cells, whatever its delimiter, and streams its rows.
//!
//! A CSV library would do the splitting, but would miscount lines after empty ones, and take a
//! quote after a space for data. Messages here must name the right row.

use crate::text::{Lines, composed, counted, decode};
use crate::{Error, Result};
use encoding_rs::*;
use std::collections::{HashMap, VecDeque};
use std::io::Read;

/// How many lines are looked at to tell the delimiter and the notation.
const SAMPLE_LINES: usize = 200;

static CODE_PAGES: [&Encoding; 13] = [
    WINDOWS_1250,
    WINDOWS_1251,
    WINDOWS_1253,
    WINDOWS_1254,
    WINDOWS_1255,
    WINDOWS_1256,
    WINDOWS_1257,
    WINDOWS_1258,
    WINDOWS_874,
    SHIFT_JIS,
    GBK,
    BIG5,
    EUC_KR,
];

/// One row's cells, trimmed and unquoted.
#[derive(Clone, Default)]
pub struct Record {
    /// The line that it starts on, from 1.
    pub row: u64,
    text: String,
    ends: Vec<usize>,
    has_quotes: bool,
    /// Whether text follows a closing quote, as when two stray quotes pair up.
    is_misquoted: bool,
}

impl Record {
    /// The cell, or nothing if the row is shorter.
    pub fn cell(&self, index: usize) -> &str {
        let start =
            index.checked_sub(1).and_then(|before| self.ends.get(before)).copied().unwrap_or(0);
        self.ends.get(index).map_or("", |&end| self.text[start..end].trim())
    }

    pub fn cells(&self) -> impl Iterator<Item = &str> {
        (0..self.filled()).map(|index| self.cell(index))
    }

    /// The number of cells, up to the last that is not empty.
    pub fn filled(&self) -> usize {
        (0..self.ends.len()).rfind(|&index| !self.cell(index).is_empty()).map_or(0, |last| last + 1)
    }

    pub fn has_quotes(&self) -> bool {
        self.has_quotes
    }

    /// A lone `""` is a spreadsheet's way to write an empty cell, and no empty row.
    fn is_blank(&self) -> bool {
        self.filled() == 0 && !(self.has_quotes && self.ends.len() == 1)
    }

    /// The columns of this header that have `name`: exactly, or failing that in any letter case.
    fn columns_named(&self, name: &str) -> Vec<usize> {
        let such = |matches: &dyn Fn(&str) -> bool| {
            (0..self.ends.len()).filter(|&index| matches(self.cell(index))).collect::<Vec<_>>()
        };
        let name = composed(name.trim());
        let exact = such(&|cell| cell == name);
        let lower = name.to_lowercase();
        // A header in another code page than 1252 was decoded wrongly, but can be decoded again.
        let recoded = |cell: &str| {
            let bytes = WINDOWS_1252.encode(cell).0;
            !cell.is_ascii()
                && CODE_PAGES
                    .iter()
                    .any(|page| page.decode_without_bom_handling(&bytes).0.to_lowercase() == lower)
        };
        [exact, such(&|cell| cell.to_lowercase() == lower), such(&recoded)]
            .into_iter()
            .find(|columns| !columns.is_empty())
            .unwrap_or_default()
    }

    /// Adds a line's cells. `in_quotes` carries a quoted cell from one line into the next.
    fn push_line(&mut self, line: &str, delimiter: Option<char>, in_quotes: &mut bool) {
        let mut characters = line.chars().peekable();
        let (mut at_start, mut is_closed) = (!*in_quotes, false);
        while let Some(character) = characters.next() {
            match character {
                '"' if *in_quotes && characters.next_if_eq(&'"').is_some() => self.text.push('"'),
                '"' if *in_quotes || at_start => {
                    (is_closed, *in_quotes, self.has_quotes, at_start) =
                        (*in_quotes, !*in_quotes, true, false)
                }
                _ if !*in_quotes && Some(character) == delimiter => {
                    self.ends.push(self.text.len());
                    (at_start, is_closed) = (true, false);
                }
                _ => {
                    self.is_misquoted |= is_closed && !character.is_whitespace();
                    self.text.push(character);
                    at_start &= character.is_whitespace();
                }
            }
        }
        if *in_quotes { self.text.push('\n') } else { self.ends.push(self.text.len()) }
    }

    fn of_line(line: &str, delimiter: Option<char>) -> Self {
        let mut record = Self::default();
        record.push_line(line, delimiter, &mut false);
        record
    }
}

pub struct Table<'a> {
    lines: Lines<'a>,
    /// Lines that were looked at but are not yet taken.
    sample: VecDeque<String>,
    taken: u64,
    pub delimiter: Option<char>,
    /// Once there is a header: its number of names, and of cells in each row.
    widths: Option<[usize; 2]>,
    /// The first empty row with a row after it, and the first row that spans lines.
    pub first_gap: Option<u64>,
    first_long_row: Option<u64>,
}

impl<'a> Table<'a> {
    pub fn new(source: impl Read + Send + 'a) -> Result<Self> {
        let mut table = Self {
            lines: Lines::new(source)?,
            sample: VecDeque::new(),
            taken: 0,
            delimiter: None,
            widths: None,
            first_gap: None,
            first_long_row: None,
        };
        while table.sample.len() < SAMPLE_LINES
            && let Some(line) = table.lines.next_line()?
        {
            if table.sample.is_empty() && line.is_empty() {
                table.taken += 1;
                table.first_gap = Some(1);
            } else {
                table.sample.push_back(decode(line).into_owned());
            }
        }
        // Excel's way to declare the delimiter.
        let declared = table
            .sample
            .front()
            .and_then(|line| line.trim_matches('"').strip_prefix("sep=")?.chars().next());
        if declared.is_some() {
            table.sample.pop_front();
            table.taken += 1;
        }
        table.delimiter = declared.or_else(|| table.likeliest_delimiter());
        Ok(table)
    }

    /// The one that cuts the most lines into the same number of cells. Commas come last, since
    /// they also occur within numbers.
    fn likeliest_delimiter(&self) -> Option<char> {
        let agreeing_lines = |delimiter| {
            let mut lines_by_width = HashMap::new();
            for width in self
                .sample
                .iter()
                .map(|line| Record::of_line(line.trim(), Some(delimiter)).ends.len())
            {
                *lines_by_width.entry(width).or_insert(0) += usize::from(width > 1);
            }
            lines_by_width.into_values().max().unwrap_or(0)
        };
        let scored = [',', '|', ';', '\t'].map(|delimiter| (agreeing_lines(delimiter), delimiter));
        scored
            .into_iter()
            .max_by_key(|&(score, _)| score)
            .filter(|&(score, _)| score > 0)
            .map(|(_, delimiter)| delimiter)
    }

    /// The first lines that are not yet taken and not empty, as they stand.
    pub fn sample_lines(&self) -> impl Iterator<Item = &str> {
        self.sample.iter().map(|line| line.trim()).filter(|line| !line.is_empty())
    }

    /// The same lines, in cells.
    pub fn sample_records(&self) -> Vec<Record> {
        self.sample
            .iter()
            .map(|line| Record::of_line(line, self.delimiter))
            .filter(|record| !record.is_blank())
            .collect()
    }

    /// Reads the next row that is not empty, and says whether there was one.
    pub fn next_record(&mut self, record: &mut Record) -> Result<bool> {
        let (mut in_quotes, expected_row) = (false, self.taken + 1);
        loop {
            if !in_quotes {
                record.text.clear();
                record.ends.clear();
                (record.row, record.has_quotes, record.is_misquoted) =
                    (self.taken + 1, false, false);
            }
            if let Some(line) = self.sample.pop_front() {
                record.push_line(&line, self.delimiter, &mut in_quotes);
            } else if let Some(line) = self.lines.next_line()? {
                record.push_line(&decode(line), self.delimiter, &mut in_quotes);
            } else if in_quotes {
                return Err(Error::input(format!(
                    "row {}: a quote opens and never closes",
                    record.row
                ))
                .hint("close it, or remove it"));
            } else {
                return Ok(false);
            }
            self.taken += 1;
            if !in_quotes && !record.is_blank() {
                if record.row > expected_row {
                    self.first_gap.get_or_insert(expected_row);
                }
                return self.check(record).map(|()| true);
            }
        }
    }

    /// Refuses a row whose cells may have slipped, or that may have swallowed other rows.
    fn check(&mut self, record: &Record) -> Result<()> {
        let (row, last) = (record.row, self.taken);
        if row < last && record.is_misquoted {
            return Err(Error::input(format!(
                "row {row}: a quote opens here, and closes within a cell of row {last}"
            ))
            .hint("remove stray quotes, or double them within a quoted cell"));
        } else if row < last && *self.first_long_row.get_or_insert(row) == row {
            tracing::warn!("lines {row} to {last} are one row, since a quoted cell spans them");
        }
        match self.widths {
            Some([names, cells])
                if record.filled() > names || ![names, cells].contains(&record.ends.len()) =>
            {
                Err(Error::input(format!(
                    "row {row}: it has {}, but the header has {names}",
                    counted(record.ends.len(), "cell")
                ))
                .hint(
                    "give each row a cell for each column, and quote any that holds the delimiter",
                ))
            }
            _ => Ok(()),
        }
    }

    /// Skips to the first row that has all of `names`, and gives it with their columns.
    pub fn find_header(&mut self, names: &[impl AsRef<str>]) -> Result<(Record, Vec<usize>)> {
        let mut closest: Option<(usize, &str)> = None;
        for rows_above in 0..SAMPLE_LINES {
            let mut header = Record::default();
            if !self.next_record(&mut header)? {
                break;
            }
            let found: Vec<_> =
                names.iter().map(|name| header.columns_named(name.as_ref())).collect();
            if let Some(missing) = found.iter().position(Vec::is_empty) {
                let present = found.iter().filter(|columns| !columns.is_empty()).count();
                closest = closest
                    .filter(|&(most, _)| most >= present)
                    .or(Some((present, names[missing].as_ref())));
            } else if let Some(twice) = found.iter().position(|columns| columns.len() > 1) {
                return Err(Error::input(format!(
                    "row {}: two columns are named {:?}",
                    header.row,
                    names[twice].as_ref()
                ))
                .hint("rename one of them"));
            } else {
                if rows_above > 0 {
                    tracing::warn!(
                        "skipped {} above the header in row {}",
                        counted(rows_above, "row"),
                        header.row
                    );
                }
                // Some programs end every row of data with a delimiter.
                let widths: Vec<usize> =
                    self.sample_records().iter().map(|record| record.ends.len()).collect();
                let all_have_more =
                    widths.len() > 1 && widths.iter().all(|&width| width == header.ends.len() + 1);
                (self.widths, self.first_gap) =
                    (Some([header.filled(), header.ends.len() + usize::from(all_have_more)]), None);
                return Ok((header, found.concat()));
            }
        }
        // The first row is not quoted back: without a header, it would be secret data.
        Err(match closest {
            Some((_, missing)) => Error::input(format!("no header has a column named {missing:?}"))
                .hint("check the spelling, and that the table has a header row"),
            None => Error::input("it has no rows").hint("check that it is the file you meant"),
        })
    }
}
