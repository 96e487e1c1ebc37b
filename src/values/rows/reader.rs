//! Reads a table's rows into bits.

use super::arrangement::{Arrangement, Placing, arrange};
use super::options::{RowOptions, Trust};
use super::slots::{Gives, Slot};
use super::survey::Survey;
use super::total::{RunningSum, is_labelled_as_total, magnitude, suspecting_a_footer};
use crate::bits::Bits;
use crate::text::{counted, excerpt};
use crate::values::Type;
use crate::values::column::Column;
use crate::values::table::{Origin, Record, RowRange, Table};
use crate::{Error, Result};

/// A column of values, and its place in the rows.
struct Placed {
    column: Column,
    index: usize,
    sum: RunningSum,
}

pub struct InputRows {
    table: Table,
    options: RowOptions,
    pub gives: Gives,
    columns: Vec<Placed>,
    kept_columns: Vec<usize>,
    placing: Placing,
    heading_notice: Option<String>,
    /// The row last read, and one to read the next into.
    record: Record,
    spare: Record,
    count: u64,
    /// The first row that is labelled as a total.
    first_total: Option<u64>,
}

impl InputRows {
    pub fn open(origin: &Origin, types: &[Type], options: &RowOptions) -> Result<Self> {
        let open = || -> Result<_> {
            let mut table = Table::open(origin, &options.table)?;
            arrange(&mut table, types, options).map(|arrangement| (table, arrangement))
        };
        let (mut table, arrangement) = open()?;
        let Arrangement { spread, columns, kept_columns, placing, commas, notice } = arrangement;
        let mut survey = Survey::of(&table.sample()?, &columns);
        // Integers and floats go by the first rows alone, as they always have.
        if spread.slots.iter().any(|slot| matches!(slot.ty, Type::Decimal { .. } | Type::Date)) {
            survey.extend(open()?.0);
        }
        let notation = survey.notation(&table, commas);
        let place = |(slot, index): (Slot, usize)| {
            let mut column = Column::new(slot.ty, notation, &options.values);
            column.reading.date_orders = survey.date_orders();
            Placed { column, index, sum: RunningSum::default() }
        };
        Ok(Self {
            table,
            options: options.clone(),
            gives: spread.gives,
            columns: spread.slots.into_iter().zip(columns).map(place).collect(),
            kept_columns,
            placing,
            heading_notice: notice,
            record: Record::default(),
            spare: Record::default(),
            count: 0,
            first_total: None,
        })
    }

    /// Appends the next row's bits, and says whether there was one.
    pub fn next_row(&mut self, bits: &mut Bits) -> Result<bool> {
        match self.table.next_row(&mut self.spare) {
            Ok(true) => std::mem::swap(&mut self.record, &mut self.spare),
            Ok(false) => return self.check_count().map(|()| false),
            Err(error) => {
                return Err(suspecting_a_footer(
                    error,
                    &self.table,
                    self.placing.header(),
                    &self.spare,
                ));
            }
        }
        self.check_width()?;
        self.read_cells(bits).map_err(|error| {
            suspecting_a_footer(error, &self.table, self.placing.header(), &self.record)
        })?;
        self.count += 1;
        if self.first_total.is_none()
            && self.record.mentions("otal")
            && is_labelled_as_total(&self.record)
        {
            self.first_total = Some(self.record.row);
        }
        Ok(true)
    }

    fn check_count(&self) -> Result<()> {
        match self.gives {
            Gives::ElementOf(length) if length as u64 != self.count => Err(Error::input(format!(
                "it has {} of one element each, for an array of {length}",
                counted(self.count, "row")
            ))
            .hint("give a row for each element, or all the elements in one row; a slice takes any number")),
            _ => Ok(()),
        }
    }

    fn check_width(&self) -> Result<()> {
        let Placing::InOrder { width } = self.placing else { return Ok(()) };
        let Record { row, .. } = self.record;
        let wanted = || counted(self.columns.len(), "value");
        let lacks_value = |placed: &&Placed| {
            placed.index >= self.record.width() && !self.options.values.fits(&placed.column.ty, "")
        };
        if self.record.filled() > width {
            let found = counted(self.record.filled() + self.columns.len() - width, "cell");
            Err(Error::input(format!(
                "row {row}, column {}: the row has {found}, for {}",
                width + 1,
                wanted()
            ))
            .hint("pick columns with --column NAME; quote a value that has a comma in it"))
        } else if let Some(Placed { index, .. }) = self.columns.iter().find(lacks_value) {
            let found = counted(self.record.width(), "cell");
            Err(Error::input(format!(
                "row {row}: it has no column {}, but only {found}, for {}",
                index + 1,
                wanted()
            ))
            .hint("give a cell for each value, with commas, semicolons or tabs between them"))
        } else {
            Ok(())
        }
    }

    fn read_cells(&mut self, bits: &mut Bits) -> Result<()> {
        let Self { record, placing, options, .. } = self;
        for Placed { column, index, sum } in &mut self.columns {
            let start = bits.len();
            let read = match placing {
                Placing::Json => column.read_json(record.cell(0), bits),
                _ => column.read_cell(record, *index, &options.values, bits),
            };
            read.map_err(|error| {
                let is_unskipped = options.trust == Trust::PeersTypes
                    && self.count == 0
                    && matches!(placing, Placing::InOrder { .. });
                let error = if is_unskipped {
                    error.hint_first("if this row is a header, name its columns with --column")
                } else {
                    error
                };
                error.at(format_args!("row {}{}", record.row, placing.describe(*index, ", ")))
            })?;
            sum.add(magnitude(&column.ty, bits, start).unwrap_or(0.0));
        }
        Ok(())
    }

    /// Once all rows are read: the range that leaves the last out, if that looks like a total.
    fn range_without_total(&self) -> Option<RowRange> {
        let has_gap = self.record.cells().any(str::is_empty);
        let is_total = is_labelled_as_total(&self.record)
            || self.columns.iter().any(|placed| placed.sum.ends_with_its_total(has_gap));
        self.table.range_without_last().filter(|_| is_total && self.table.range().last.is_none())
    }

    /// The kept cells of the row last read.
    pub fn kept_cells(&self) -> impl Iterator<Item = &str> {
        self.kept_columns.iter().map(|&column| self.record.cell(column))
    }

    pub fn has_currency(&self) -> bool {
        self.columns.iter().any(|placed| placed.column.reading.currency.is_some())
    }

    /// Whether having no rows makes it an empty slice. A file with nothing in it is a mistake.
    pub fn is_empty_on_purpose(&self) -> bool {
        self.gives == Gives::Element && !matches!(self.placing, Placing::InOrder { .. })
    }

    /// What was skipped that could have been meant as data, and what may have been misread.
    pub fn notices(&self) -> Vec<String> {
        let doubt = |Placed { column, index, .. }: &Placed| {
            column.notice().map(|notice| format!("{}: {notice}", self.placing.describe(*index, "")))
        };
        let total = self.range_without_total().map(|range| {
            format!("row {}, the last, looks like a total, but is read as data; --rows {range} leaves it out", self.record.row)
        });
        let subtotal = self
            .first_total
            .filter(|&row| row != self.record.row)
            .map(|row| format!("row {row} looks like a total, but is read as data"));
        let notices = self.heading_notice.iter().cloned().chain(self.table.notices());
        notices.chain(self.columns.iter().find_map(doubt)).chain(subtotal).chain(total).collect()
    }
}

impl Placing {
    fn header(&self) -> Option<&Record> {
        match self {
            Self::ByName(header) => Some(header),
            Self::InOrder { .. } | Self::Json => None,
        }
    }

    /// Names a column, after `lead`.
    fn describe(&self, index: usize, lead: &str) -> String {
        match self {
            Self::ByName(header) => {
                format!("{lead}column {} ({})", index + 1, excerpt(header.cell(index)))
            }
            Self::InOrder { .. } => format!("{lead}column {}", index + 1),
            Self::Json => String::new(),
        }
    }
}
