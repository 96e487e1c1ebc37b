//! Tells titles and a header from rows of data.

use super::slots::Slot;
use crate::values::Type;
use crate::values::amount::Amount;
use crate::values::column::ValueOptions;
use crate::values::integer::split_radix;
use crate::values::number::split_sign;
use crate::values::table::Record;

/// The most rows of title and header that are skipped without `--column`.
pub const MAX_HEADING_ROWS: usize = 10;

/// Whether a cell could be a value of any type, perhaps a damaged or missing one, and no heading.
pub fn is_like_a_value(cell: &str) -> bool {
    // A wide table has a great many of these.
    let unsigned = cell.strip_prefix('-').unwrap_or(cell);
    if !unsigned.is_empty() && unsigned.bytes().all(|byte| byte.is_ascii_digit()) {
        return true;
    }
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

fn is_text(ty: &Type) -> bool {
    *ty == Type::Text || ty.is_word()
}

/// Judges cells by their looks, and by the types of their columns if there are `slots`.
pub struct Judge<'a> {
    pub slots: &'a [Slot],
    /// The column of the first slot.
    pub first_column: usize,
    pub options: &'a ValueOptions,
    pub sample: &'a [Record],
}

impl Judge<'_> {
    fn type_of(&self, column: usize) -> Option<&Type> {
        Some(&self.slots.get(column.checked_sub(self.first_column)?)?.ty)
    }

    /// "TOP10" is money only in a column of money.
    fn is_lone_code(&self, column: usize, cell: &str) -> bool {
        let has_currency = |cell: &str| Amount::read(cell).currency.is_some();
        cell.contains(char::is_alphabetic)
            && has_currency(cell)
            && self.sample.len() > 1
            && self.sample.iter().filter(|row| has_currency(row.cell(column))).count() < 2
    }

    /// Anything fits a text, so that says something only if there is no other column to go by.
    pub fn has_only_text(&self) -> bool {
        let is_list = |row: &Record| row.cell(self.first_column).starts_with('[');
        self.slots.iter().all(|slot| is_text(&slot.ty)) && !self.sample.last().is_some_and(is_list)
    }

    fn fits(&self, column: usize, cell: &str) -> bool {
        match self.type_of(column) {
            _ if cell.is_empty() => false,
            Some(ty) if is_text(ty) => cell.starts_with('[') || self.has_only_text(),
            Some(ty @ Type::Enum(_)) => self.options.fits(ty, cell),
            _ if self.is_lone_code(column, cell) => false,
            Some(ty) => self.options.fits(ty, cell),
            // Without types, these must count whatever the types are.
            None => {
                self.slots.is_empty()
                    && [Type::Bool, Type::DECIMAL].iter().any(|ty| self.options.fits(ty, cell))
            }
        }
    }

    fn is_value(&self, column: usize, cell: &str) -> bool {
        let may_be_date = self.type_of(column) == Some(&Type::Date)
            && cell.chars().filter(char::is_ascii_digit).count() > 2;
        is_like_a_value(cell) || may_be_date || self.fits(column, cell)
    }

    fn values_in(&self, record: &Record) -> usize {
        let cells = record.cells().enumerate();
        cells.filter(|&(column, cell)| self.is_value(column, cell)).count()
    }

    /// A title such as "Bids, 2024" has a number in it, but a header below it shows what it is.
    pub fn is_data(&self, record: &Record) -> bool {
        let is_title = |(column, cell)| is_prose(cell) && !self.fits(column, cell);
        let filled = record.cells().filter(|cell| !cell.is_empty()).count();
        filled > 0 && self.values_in(record) == filled && !record.cells().enumerate().any(is_title)
    }

    /// How many of the first rows are titles and a header. Nothing, if no row of values follows
    /// them, since they were then meant as data.
    pub fn count_headings(&self) -> Option<usize> {
        let sample = self.sample;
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
