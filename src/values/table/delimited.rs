//! Splits a text table into cells, whatever its delimiter.
//!
//! A CSV library would do the splitting, but would miscount lines after empty ones, and take a
//! quote after a space for data. Messages here must name the right row.

use super::record::{Content, Record};
use super::sample::SampledLines;
use crate::text::counted;
use crate::{Error, Result};
use std::collections::HashMap;
use std::ops::RangeInclusive;

/// How a row's quotes stand after some of its lines.
#[derive(Default)]
struct Quotes {
    is_open: bool,
    /// Whether text follows a closing quote, as when two stray quotes pair up.
    is_stray: bool,
}

fn push_line(record: &mut Record, line: &str, delimiter: Option<char>, quotes: &mut Quotes) {
    let byte = delimiter.filter(char::is_ascii).map(|delimiter| delimiter as u8);
    let Some(byte) = byte.filter(|_| !quotes.is_open && !line.contains('"')) else {
        return push_by_characters(record, line, delimiter, quotes);
    };
    let mut start = 0;
    for end in memchr::memchr_iter(byte, line.as_bytes()).chain([line.len()]) {
        record.push(&line[start..end], Content::Text);
        start = end + 1;
    }
}

fn push_by_characters(
    record: &mut Record,
    line: &str,
    delimiter: Option<char>,
    quotes: &mut Quotes,
) {
    let mut characters = line.chars().peekable();
    let mut at_start = !quotes.is_open;
    let mut is_closed = false;
    while let Some(character) = characters.next() {
        match character {
            '"' if quotes.is_open && characters.next_if_eq(&'"').is_some() => record.text.push('"'),
            '"' if quotes.is_open || at_start => {
                is_closed = quotes.is_open;
                quotes.is_open = !quotes.is_open;
                record.has_quotes = true;
                at_start = false;
            }
            _ if !quotes.is_open && Some(character) == delimiter => {
                record.end_cell(Content::Text);
                at_start = true;
                is_closed = false;
            }
            _ => {
                quotes.is_stray |= is_closed && !character.is_whitespace();
                record.text.push(character);
                at_start &= character.is_whitespace();
            }
        }
    }
    if quotes.is_open { record.text.push('\n') } else { record.end_cell(Content::Text) }
}

/// Reads a row of one line again, as one cell.
fn make_one_cell(record: &mut Record, line: &str) {
    record.start(record.row);
    push_line(record, line, None, &mut Quotes::default());
    record.pad_to(1);
}

/// What a header says of the rows below it.
#[derive(Clone, Copy)]
struct Widths {
    names: usize,
    /// Some programs end every row of data with a delimiter.
    cells: usize,
}

pub struct Delimited {
    pub lines: SampledLines,
    pub delimiter: Option<char>,
    /// Whether a row is one cell, with the delimiters in it. Which lines make a row stays the same.
    pub is_one_column: bool,
    widths: Option<Widths>,
    /// The lines of the first row that spans more than one.
    pub first_long_row: Option<RangeInclusive<u64>>,
    /// The last line of the row last read, or of the line that declares the delimiter.
    pub last_line: u64,
}

impl Delimited {
    pub fn new(mut lines: SampledLines) -> Self {
        // Excel's way to declare the delimiter.
        let first = lines.sample.front().map(|line| line.trim_matches('"'));
        let declared = first.and_then(|line| line.strip_prefix("sep=")?.chars().next());
        let mut last_line = 0;
        if declared.is_some() {
            lines.sample.pop_front();
            lines.taken += 1;
            last_line = lines.taken;
        }
        let delimiter = declared.or_else(|| likeliest_delimiter(&lines));
        Self {
            lines,
            delimiter,
            is_one_column: false,
            widths: None,
            first_long_row: None,
            last_line,
        }
    }

    /// The first lines that are not yet taken and not empty, as they stand.
    pub fn sample_lines(&self) -> impl Iterator<Item = &str> {
        self.lines.sample.iter().map(|line| line.trim()).filter(|line| !line.is_empty())
    }

    /// The same lines, in cells.
    pub fn sample(&self) -> Vec<Record> {
        let mut records = Vec::new();
        let mut record = Record::default();
        let mut quotes = Quotes::default();
        for (line, number) in self.lines.sample.iter().zip(self.lines.taken + 1..) {
            if !quotes.is_open {
                record.start(number);
            }
            push_line(&mut record, line, self.delimiter, &mut quotes);
            if !quotes.is_open && !record.is_blank() {
                if self.is_one_column && record.row == number {
                    make_one_cell(&mut record, line);
                }
                records.push(record.clone());
            }
        }
        records
    }

    /// Reads the next row that is not empty, and says whether there was one.
    pub fn next_record(&mut self, record: &mut Record) -> Result<bool> {
        let mut quotes = Quotes::default();
        loop {
            if !quotes.is_open {
                record.start(self.lines.taken + 1);
                quotes.is_stray = false;
            }
            let is_first_line = !quotes.is_open;
            let Some(line) = self.lines.next_line()? else {
                let cause = format!("row {}: a quote opens and never closes", record.row);
                let unclosed = || Error::input(cause).hint("close it, or remove it");
                return if quotes.is_open { Err(unclosed()) } else { Ok(false) };
            };
            push_line(record, &line, self.delimiter, &mut quotes);
            if !quotes.is_open && !record.is_blank() {
                if self.is_one_column && is_first_line {
                    make_one_cell(record, &line);
                }
                self.last_line = self.lines.taken;
                return self.check_quotes(record.row, &quotes).map(|()| true);
            }
        }
    }

    /// Refuses a row that may have swallowed others.
    fn check_quotes(&mut self, row: u64, quotes: &Quotes) -> Result<()> {
        let last = self.last_line;
        if row < last && quotes.is_stray {
            return Err(Error::input(format!(
                "row {row}: a quote opens here, and closes within a cell of row {last}"
            ))
            .hint("remove stray quotes, or double them within a quoted cell"));
        } else if row < last {
            self.first_long_row.get_or_insert(row..=last);
        }
        Ok(())
    }

    /// Call this once `header` is taken.
    pub fn expect_widths_of(&mut self, header: &Record) {
        let below = self.sample();
        let all_have_more =
            below.len() > 1 && below.iter().all(|row| row.width() == header.width() + 1);
        let cells = header.width() + usize::from(all_have_more);
        self.widths = Some(Widths { names: header.filled(), cells });
    }

    /// Refuses a row whose cells may have slipped from under their names.
    pub fn check_width(&self, record: &Record) -> Result<()> {
        let Some(Widths { names, cells }) = self.widths else { return Ok(()) };
        if record.filled() <= names && [names, cells].contains(&record.width()) {
            return Ok(());
        }
        let found = counted(record.width(), "cell");
        Err(Error::input(format!("row {}: it has {found}, but the header has {names}", record.row))
            .hint("give each row a cell for each column, and quote any that holds the delimiter"))
    }
}

/// The one that cuts the most lines into the same number of cells. Commas come last, since they
/// also occur within numbers.
fn likeliest_delimiter(lines: &SampledLines) -> Option<char> {
    let agreeing_lines = |delimiter| {
        let mut lines_by_width = HashMap::new();
        let mut record = Record::default();
        for line in &lines.sample {
            record.start(0);
            push_line(&mut record, line.trim(), Some(delimiter), &mut Quotes::default());
            *lines_by_width.entry(record.width()).or_insert(0) += usize::from(record.width() > 1);
        }
        lines_by_width.into_values().max().unwrap_or(0)
    };
    let scored = [',', '|', ';', '\t'].map(|delimiter| (agreeing_lines(delimiter), delimiter));
    let (score, delimiter) = scored.into_iter().max_by_key(|&(score, _)| score)?;
    (score > 0).then_some(delimiter)
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand::{SeedableRng, rngs::StdRng, seq::IndexedRandom};

    #[test]
    fn the_quick_way_cuts_a_line_as_the_plain_one_does() {
        let mut random = StdRng::seed_from_u64(1);
        let characters = [',', ',', ';', ' ', '7', 'é', '§', '"'];
        for length in (0..12).cycle().take(5000) {
            let line: String = characters.choose_iter(&mut random).unwrap().take(length).collect();
            let delimiter = *[Some(','), Some('§'), None].choose(&mut random).unwrap();
            let [quick, plain] = [push_line, push_by_characters].map(|push| {
                let mut record = Record::default();
                push(&mut record, &line, delimiter, &mut Quotes::default());
                Vec::from_iter((0..record.width()).map(|cell| record.untrimmed(cell).to_owned()))
            });
            assert_eq!(quick, plain, "{line:?}");
        }
    }
}
