//! One row of a table.

use crate::values::currency::Currency;

/// What a cell holds. In a text file, it is always text.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Content {
    #[default]
    Text,
    /// A workbook's number. The cell's text is what a spreadsheet shows of it: plain digits, rounded
    /// to the 15 that it keeps.
    Number { stored: f64, currency: Option<Currency> },
    /// What a formula came to, such as `#DIV/0!`.
    Error,
    /// A formula that was saved without its result.
    Uncomputed,
}

#[derive(Clone, Copy)]
struct Cell {
    end: usize,
    content: Content,
}

#[derive(Clone, Default)]
pub struct Record {
    /// The line that it starts on, from 1.
    pub row: u64,
    /// The cells one after another, and then the start of one that is not yet ended.
    pub(super) text: String,
    cells: Vec<Cell>,
    pub(super) has_quotes: bool,
}

impl Record {
    pub(super) fn start(&mut self, row: u64) {
        self.row = row;
        self.text.clear();
        self.cells.clear();
        self.has_quotes = false;
    }

    pub(super) fn end_cell(&mut self, content: Content) {
        self.cells.push(Cell { end: self.text.len(), content });
    }

    pub(super) fn push(&mut self, text: &str, content: Content) {
        self.text += text;
        self.end_cell(content);
    }

    /// Adds empty cells until there are so many.
    pub(super) fn pad_to(&mut self, width: usize) {
        for _ in self.cells.len()..width {
            self.end_cell(Content::Text);
        }
    }

    /// The cell, trimmed and unquoted, or nothing if the row is shorter.
    pub fn cell(&self, index: usize) -> &str {
        self.untrimmed(index).trim()
    }

    pub fn untrimmed(&self, index: usize) -> &str {
        let before = index.checked_sub(1).and_then(|before| self.cells.get(before));
        let start = before.map_or(0, |before| before.end);
        self.cells.get(index).map_or("", |cell| &self.text[start..cell.end])
    }

    pub fn content(&self, index: usize) -> Content {
        self.cells.get(index).map(|cell| cell.content).unwrap_or_default()
    }

    pub fn cells(&self) -> impl Iterator<Item = &str> {
        (0..self.filled()).map(|index| self.cell(index))
    }

    /// The number of cells, empty ones included.
    pub fn width(&self) -> usize {
        self.cells.len()
    }

    /// The number of cells, up to the last that is not empty.
    pub fn filled(&self) -> usize {
        (0..self.width()).rfind(|&index| !self.cell(index).is_empty()).map_or(0, |last| last + 1)
    }

    /// A quick test of all the cells at once.
    pub fn mentions(&self, text: &str) -> bool {
        self.text.contains(text)
    }

    pub fn has_quotes(&self) -> bool {
        self.has_quotes
    }

    /// A lone `""` is a spreadsheet's way to write an empty cell, and no empty row.
    pub(super) fn is_blank(&self) -> bool {
        self.filled() == 0 && !(self.has_quotes && self.width() == 1)
    }
}
