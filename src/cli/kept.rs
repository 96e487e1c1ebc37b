//! The columns of `--keep`, which go from this side's table to its output and nowhere else.

use crate::values::write_cell;
use serde_json::Value as Json;
use zeroize::Zeroizing;

pub struct KeptColumn {
    pub name: String,
    /// The cells one after another, and where each ends.
    text: Zeroizing<String>,
    ends: Vec<usize>,
}

impl KeptColumn {
    pub fn new(name: &str) -> Self {
        Self { name: name.into(), text: Zeroizing::default(), ends: Vec::new() }
    }

    pub fn push(&mut self, cell: &str) {
        *self.text += cell;
        self.ends.push(self.text.len());
    }

    /// A table of one row serves every run.
    fn cell(&self, run: u64) -> &str {
        let row = (run as usize).min(self.ends.len() - 1);
        &self.text[row.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[row]]
    }
}

/// Appends a run's cells, each with a comma after it.
pub fn write_as_csv(line: &mut String, kept: &[KeptColumn], run: u64) {
    for column in kept {
        write_cell(line, column.cell(run));
        line.push(',');
    }
}

/// Puts a run's cells at the front of the JSON object that starts at `start`.
pub fn insert_as_json(line: &mut String, start: usize, kept: &[KeptColumn], run: u64) {
    if !kept.is_empty() {
        let cells: Json =
            kept.iter().map(|column| (column.name.clone(), column.cell(run))).collect();
        line.insert_str(start + 1, &format!("\"kept\":{cells},"));
    }
}
