//! What a table's other cells say of those that could be read in two ways.

use super::commas::Commas;
use crate::values::amount::Amount;
use crate::values::date::{DateOrder, DateOrders};
use crate::values::number::{Mark, Notation};
use crate::values::table::{Content, Form, Record, Table};

/// What the cases that are clear have shown.
#[derive(Clone, Copy, Default)]
enum Evidence<T> {
    #[default]
    None,
    For(T),
    Conflicting,
}

impl<T: PartialEq + Copy> Evidence<T> {
    fn add(&mut self, shown: Option<T>) {
        match (*self, shown) {
            (Self::None, Some(shown)) => *self = Self::For(shown),
            (Self::For(before), Some(shown)) if before != shown => *self = Self::Conflicting,
            _ => {}
        }
    }
}

pub struct Survey {
    /// The columns whose numbers count.
    columns: Vec<usize>,
    notation: Evidence<Notation>,
    /// Of the numbers in any column.
    notation_nearby: Evidence<Notation>,
    date_orders: [Evidence<DateOrder>; 3],
    has_quotes: bool,
}

impl Survey {
    pub fn of(sample: &[Record], columns: &[usize]) -> Self {
        let mut survey = Self {
            columns: columns.into(),
            notation: Evidence::None,
            notation_nearby: Evidence::None,
            date_orders: [Evidence::None; 3],
            has_quotes: false,
        };
        for record in sample {
            survey.see(record);
            survey.has_quotes |= record.has_quotes();
        }
        survey
    }

    fn see(&mut self, record: &Record) {
        for &column in
            self.columns.iter().filter(|&&column| record.content(column) == Content::Text)
        {
            self.notation.add(Amount::read(record.cell(column)).shown_notation());
        }
        for (separator, order) in record.cells().filter_map(DateOrder::shown_by) {
            self.date_orders[separator].add(Some(order));
        }
    }

    /// Sees all the rows that `table` has left, up to any fault, which is for their reader to report.
    pub fn extend(&mut self, mut table: Table) {
        for record in table.sample().unwrap_or_default() {
            for (_, cell) in record
                .cells()
                .enumerate()
                .filter(|&(column, _)| record.content(column) == Content::Text)
            {
                self.notation_nearby.add(Amount::read(cell).shown_notation());
            }
        }
        let mut record = Record::default();
        while table.next_record(&mut record).unwrap_or(false) {
            self.see(&record);
        }
    }

    /// As the numbers show it, or else as the table's form does.
    pub fn notation(&self, table: &Table, commas: Commas) -> Notation {
        let delimiter = match (self.notation, &table.form) {
            (_, Form::Json(_)) => return Notation::DECIMAL_POINT,
            (Evidence::For(notation), _) => return notation,
            (Evidence::Conflicting, _) => {
                return Notation { is_assumed: false, ..Notation::UNKNOWN };
            }
            // Another column's decimal commas are cause for doubt, but no proof.
            _ if matches!(
                self.notation_nearby,
                Evidence::For(Notation { comma: Mark::Decimal, .. }) | Evidence::Conflicting
            ) =>
            {
                return Notation::UNKNOWN;
            }
            (Evidence::None, Form::Workbook(_)) => return Notation::UNKNOWN,
            (Evidence::None, Form::Delimited(text)) => {
                text.delimiter.filter(|_| !text.is_one_column)
            }
        };
        match delimiter {
            Some(',') => Notation::DECIMAL_POINT,
            None if commas == Commas::GroupDigits || self.has_quotes => Notation::DECIMAL_POINT,
            Some(';') => Notation::UNKNOWN,
            _ => Notation::UNSURE_OF_COMMAS,
        }
    }

    pub fn date_orders(&self) -> DateOrders {
        self.date_orders
            .map(|evidence| if let Evidence::For(order) = evidence { Some(order) } else { None })
    }
}
