//! Puts a sheet's cells together into rows, within limits that no spreadsheet passes.

use super::archive::damaged;
use crate::Result;
use crate::text::{MAX_UNPACKED_BYTES, composed};
use crate::values::table::origin::unpacks_too_far;
use crate::values::table::record::{Content, Record};

const MAX_COLUMNS: u64 = 1 << 14;
const MAX_ROWS: u64 = 1 << 24;
pub const MAX_ROW_BYTES: usize = 1 << 20;

pub fn row_is_too_long() -> crate::Error {
    crate::Error::input(format!("a row holds more than the limit of {MAX_ROW_BYTES} bytes"))
        .hint("give it as CSV")
}

/// Takes a row, and says whether it wants more.
pub type Deliver<'a> = &'a mut dyn FnMut(&Record) -> bool;

pub struct Grid<'a> {
    deliver: Deliver<'a>,
    record: Record,
    /// Of the widest row so far. Empty cells at a row's end are not saved.
    width: usize,
    /// What the rows so far would take as text. Repeats and shared strings can make that far more than the file.
    bytes: u64,
}

impl<'a> Grid<'a> {
    pub fn new(deliver: Deliver<'a>) -> Self {
        Self { deliver, record: Record::default(), width: 0, bytes: 0 }
    }

    /// Fills `count` cells from `column` on, which counts from 0.
    pub fn put(&mut self, column: u64, count: u64, text: &str, content: Content) -> Result<()> {
        if text.trim().is_empty() {
            return Ok(());
        } else if column.saturating_add(count) > MAX_COLUMNS || column < self.record.width() as u64
        {
            return Err(damaged("a cell is out of place"));
        }
        let text = composed(text);
        if self.record.text.len() + text.len() * count as usize > MAX_ROW_BYTES {
            return Err(row_is_too_long());
        }
        self.record.pad_to(column as usize);
        for _ in 0..count {
            self.record.push(&text, content);
        }
        Ok(())
    }

    /// Delivers the cells as `count` rows from `row` on, which counts from 1. Says whether to go on.
    pub fn end_row(&mut self, row: u64, count: u64) -> Result<bool> {
        if self.record.width() == 0 {
            return Ok(true);
        }
        self.width = self.width.max(self.record.width());
        self.record.pad_to(self.width);
        let each = (self.record.text.len() + self.width) as u64;
        self.bytes = self.bytes.saturating_add(each.saturating_mul(count));
        if self.bytes > MAX_UNPACKED_BYTES || row.saturating_add(count) > MAX_ROWS + 1 {
            return Err(unpacks_too_far());
        }
        let goes_on = (row..row + count).all(|row| {
            self.record.row = row;
            (self.deliver)(&self.record)
        });
        self.record.start(0);
        Ok(goes_on)
    }
}
