//! Notices a last row that is the total of the others, and no data.

use crate::Error;
use crate::bits::Bits;
use crate::values::Type;
use crate::values::table::{Record, Table};

const LABELS: [&str; 20] = [
    "total",
    "totals",
    "subtotal",
    "sum",
    "summe",
    "gesamt",
    "gesamtsumme",
    "insgesamt",
    "totaal",
    "totale",
    "totalt",
    "somme",
    "suma",
    "summa",
    "soma",
    "razem",
    "итого",
    "всего",
    "合計",
    "合计",
];

/// Whether a cell of the row says that it is a total, as "Total:" and "Grand total (EUR)" do.
pub fn is_labelled_as_total(record: &Record) -> bool {
    record.cells().any(is_label_of_total)
}

pub fn is_label_of_total(cell: &str) -> bool {
    cell.len() <= 40 && !cell.contains('@') && {
        let cell = cell.to_lowercase();
        let mut words = cell.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
        let label = words.find(|word| !["grand", "sub", "net", "overall"].contains(word));
        // Sum is also a name.
        label.is_some_and(|label| {
            LABELS.contains(&label) && (label.starts_with("total") || words.next().is_none())
        })
    }
}

/// Adds a hint to the error of the row last taken from `table`, if that is labelled as a total, or
/// is one cell of words under a wider `header`.
pub fn suspecting_a_footer(
    error: Error,
    table: &Table,
    header: Option<&Record>,
    record: &Record,
) -> Error {
    let is_note = header.is_some_and(|header| header.filled() > 1)
        && record.filled() == 1
        && record.cell(0).contains(char::is_alphabetic);
    match table.range_without_last() {
        Some(range) if is_labelled_as_total(record) => error
            .hint_first(format_args!("if this row is a total, leave it out with --rows {range}")),
        Some(range) if is_note => error.hint_first(format_args!(
            "if this row and any below it are footnotes, the data above it is --rows {range}"
        )),
        _ => error,
    }
}

/// About how much a value is, if it is a number. It only ever decides a warning.
pub fn magnitude(ty: &Type, bits: &Bits, at: usize) -> Option<f64> {
    let width = Some(ty.width()).filter(|width| (2..=128).contains(width))?;
    let value = bits.get_wide(at, width);
    let signed = ((value << (128 - width)) as i128 >> (128 - width)) as f64;
    match *ty {
        Type::Int { signed: false, .. } | Type::Raw(_) => Some(value as f64),
        Type::Int { signed: true, .. } => Some(signed),
        Type::Decimal { places, .. } => Some(signed / 10f64.powi(places.into())),
        Type::Float(format) => Some(format.decode(value)),
        _ => None,
    }
}

/// A column's values so far.
#[derive(Clone, Copy, Default)]
pub struct RunningSum {
    before_last: f64,
    last: f64,
    /// How many before the last are not zero.
    terms: u64,
}

impl RunningSum {
    pub fn add(&mut self, value: f64) {
        self.terms += u64::from(self.last != 0.0);
        self.before_last += std::mem::replace(&mut self.last, value);
    }

    /// Small numbers add up by chance, as in 1, 2, 3, so they count only if the last row `has_gap`.
    pub fn ends_with_its_total(self, has_gap: bool) -> bool {
        let is_telling = self.terms >= 2
            && (has_gap || self.terms >= 4 || self.last.abs() >= 100.0 || self.last.fract() != 0.0);
        is_telling && self.last != 0.0 && (self.before_last / self.last - 1.0).abs() < 1e-9
    }
}
