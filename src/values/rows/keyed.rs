//! Reads a table whose rows each have a key and some amounts, in columns that the user names.

use super::commas::{Commas, settle_commas};
use super::key_doubts::doubt_of;
use super::options::RowOptions;
use super::survey::Survey;
use super::total::{RunningSum, is_label_of_total, is_labelled_as_total, suspecting_a_footer};
use crate::bits::Bits;
use crate::text::excerpt;
use crate::values::Type;
use crate::values::column::{Column, ValueOptions, exact_cell};
use crate::values::table::{Origin, Record, RowRange, Table, TableOptions};
use crate::{Error, Result};

struct AmountColumn {
    column: Column,
    index: usize,
    sum: RunningSum,
}

pub struct KeyedRows {
    table: Table,
    pub header: Record,
    /// The row last read, and one to read the next into.
    pub record: Record,
    spare: Record,
    keys: Vec<usize>,
    amounts: Vec<AmountColumn>,
    /// Each kind of doubt about a key, with the first row that raised it.
    doubts: Vec<(&'static str, u64)>,
}

impl KeyedRows {
    pub fn open(
        origin: &Origin,
        options: &TableOptions,
        keys: &[String],
        amounts: &[String],
    ) -> Result<Self> {
        let names = RowOptions { columns: [keys, amounts].concat(), ..RowOptions::default() };
        let open = || -> Result<_> {
            let mut table = Table::open(origin, options)?;
            if names.columns.len() == 1 {
                settle_commas(&mut table, &[Type::Text], &names);
            }
            table.find_header(&names.columns).map(|found| (table, found))
        };
        let (mut table, (header, mut key_columns)) = open()?;
        let amount_columns = key_columns.split_off(keys.len());
        let mut survey = Survey::of(&table.sample()?, &amount_columns);
        if !amounts.is_empty() {
            survey.extend(open()?.0);
        }
        let notation = survey.notation(&table, Commas::Delimit);
        let amount = |index| AmountColumn {
            column: Column::new(Type::DECIMAL, notation, &ValueOptions::default()),
            index,
            sum: RunningSum::default(),
        };
        let amounts = amount_columns.into_iter().map(amount).collect();
        let [record, spare] = Default::default();
        Ok(Self { table, header, record, spare, keys: key_columns, amounts, doubts: Vec::new() })
    }

    fn column_name(&self, index: usize) -> String {
        format!("column {} ({})", index + 1, excerpt(self.header.cell(index)))
    }

    /// Takes the next row, and says whether there was one. Its amounts come in billionths.
    pub fn next_row(&mut self, billionths: &mut [i128]) -> Result<bool> {
        match self.table.next_row(&mut self.spare) {
            Ok(true) => std::mem::swap(&mut self.record, &mut self.spare),
            Ok(false) => return self.refuse_a_total().map(|()| false),
            Err(error) => return Err(self.with_hint(error, &self.spare)),
        }
        self.read_cells(billionths).map_err(|(error, index)| {
            let error =
                error.at(format_args!("row {}, {}", self.record.row, self.column_name(index)));
            self.with_hint(error, &self.record)
        })?;
        Ok(true)
    }

    fn with_hint(&self, error: Error, record: &Record) -> Error {
        suspecting_a_footer(error, &self.table, Some(&self.header), record)
    }

    /// An error comes with its column.
    fn read_cells(&mut self, billionths: &mut [i128]) -> Result<(), (Error, usize)> {
        for &index in &self.keys {
            let part = exact_cell(&self.record, index).map_err(|error| (error, index))?;
            let doubt = doubt_of(part, self.header.cell(index));
            let doubt = doubt.filter(|doubt| self.doubts.iter().all(|(seen, _)| seen != doubt));
            self.doubts.extend(doubt.map(|doubt| (doubt, self.record.row)));
        }
        for (amount, value) in self.amounts.iter_mut().zip(billionths) {
            let mut bits = Bits::with_capacity(128);
            let read = amount.column.read_cell(
                &self.record,
                amount.index,
                &ValueOptions::default(),
                &mut bits,
            );
            read.map_err(|error| (error, amount.index))?;
            *value = bits.get_wide(0, 128) as i128;
            amount.sum.add(*value as f64 / 1e9);
        }
        Ok(())
    }

    /// The parts of the last row's key, as they were written.
    pub fn key(&self) -> impl Iterator<Item = &str> {
        self.keys.iter().map(|&index| self.record.untrimmed(index))
    }

    fn refuse_a_total(&self) -> Result<()> {
        // A row with an address or a number for its key is someone's, whatever else it holds.
        let names_someone =
            self.key().any(|part| part.contains(|c: char| c == '@' || c.is_numeric()));
        let has_gap = self.record.cells().any(str::is_empty);
        let is_sum = self.amounts.iter().any(|amount| amount.sum.ends_with_its_total(has_gap));
        let is_total = self.key().any(is_label_of_total)
            || (!names_someone && (is_sum || is_labelled_as_total(&self.record)));
        match self.table.range_without_last() {
            Some(range) if is_total && self.table.range().last.is_none() => {
                let whole = RowRange { last: Some(self.table.data_rows()), ..range };
                Err(Error::input(format!("row {}, the last, looks like a total", self.record.row))
                    .hint(format!(
                        "leave it out with --rows {range}; if it is data, give --rows {whole}"
                    )))
            }
            _ => Ok(()),
        }
    }

    pub fn notices(&self) -> Vec<String> {
        let doubts = self.doubts.iter().map(|(doubt, row)| format!("the key in row {row} {doubt}"));
        let of_amounts = self.amounts.iter().filter_map(|amount| {
            Some(format!("{}: {}", self.column_name(amount.index), amount.column.notice()?))
        });
        self.table.notices().into_iter().chain(doubts).chain(of_amounts).collect()
    }
}
