//! Tells titles and a header from rows of data.

use super::slots::Slot;
use crate::values::Type;
use crate::values::column::ValueOptions;
use crate::values::integer::split_radix;
use crate::values::number::split_sign;
use crate::values::table::Record;

/// The most rows of title and header that are skipped without `--column`.
pub const MAX_HEADING_ROWS: usize = 10;

/// Whether a cell could be a value of any type, perhaps a damaged or missing one, and no heading.
pub fn is_like_a_value(cell: &str) -> bool {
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
}

/// Whether a cell is words with a number among them, as in "Exported 2026-01-05".
fn is_prose(cell: &str) -> bool {
    let is_word =
        |run: &str| run.chars().count() >= 4 && !run.chars().all(|c| c.is_ascii_hexdigit());
    cell.starts_with("# ")
        || (cell.contains(' ') && cell.split(|c: char| !c.is_alphabetic()).any(is_word))
}

/// Judges cells by their looks, and by the types of their columns if there are `slots`.
pub struct Judge<'a> {
    pub slots: &'a [Slot],
    /// The column of the first slot.
    pub first_column: usize,
    pub options: &'a ValueOptions,
}

impl Judge<'_> {
    fn fits(&self, column: usize, cell: &str) -> bool {
        let Some(Slot { ty, .. }) =
            column.checked_sub(self.first_column).and_then(|index| self.slots.get(index))
        else {
            // Without types, these words must count as well.
            let is_bool = self.options.fits(&Type::Bool, cell);
            return self.slots.is_empty() && (is_bool || self.options.fits(&Type::DECIMAL, cell));
        };
        // Anything fits a text, so that says something only if there is no other column to go by.
        let is_text = |ty: &Type| *ty == Type::Text || ty.is_word();
        match ty {
            // These begin headings more often than amounts.
            _ if cell.is_empty()
                || ["top ", "all "].iter().any(|word| cell.to_lowercase().starts_with(word)) =>
            {
                false
            }
            _ if is_text(ty) => {
                cell.starts_with('[') || self.slots.iter().all(|slot| is_text(&slot.ty))
            }
            Type::Date => cell.chars().filter(char::is_ascii_digit).count() > 2,
            _ => self.options.fits(ty, cell),
        }
    }

    fn values_in(&self, record: &Record) -> usize {
        let cells = record.cells().enumerate();
        cells.filter(|&(column, cell)| is_like_a_value(cell) || self.fits(column, cell)).count()
    }

    /// A title such as "Bids, 2024" has a number in it, but a header below it shows what it is.
    pub fn is_data(&self, record: &Record) -> bool {
        let is_title = |(column, cell)| is_prose(cell) && !self.fits(column, cell);
        let filled = record.cells().filter(|cell| !cell.is_empty()).count();
        filled > 0 && self.values_in(record) == filled && !record.cells().enumerate().any(is_title)
    }

    /// How many of the first rows are titles and a header. Nothing, if no row of values follows
    /// them, since they were then meant as data.
    pub fn count_headings(&self, sample: &[Record]) -> Option<usize> {
        let width = match self.slots.len() {
            0 => sample.iter().map(Record::filled).max().unwrap_or(0),
            slots => self.first_column + slots,
        };
        let above_data: Vec<_> =
            sample.iter().take(MAX_HEADING_ROWS).take_while(|row| !self.is_data(row)).collect();
        let header =
            above_data.iter().rposition(|row| self.values_in(row) == 0 && row.filled() >= width);
        let titles = header.unwrap_or(0);
        let begins_data = |row: &Record| self.values_in(row) > 0 || row.filled() == 0;
        let below_titles = sample[titles..].iter().position(begins_data)?;
        Some(titles + below_titles).filter(|&count| count <= MAX_HEADING_ROWS)
    }
}
