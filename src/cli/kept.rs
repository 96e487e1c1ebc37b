//! The columns of `--keep`, which go from this side's table to its output and nowhere else.

use crate::Format;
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

/// Appends the line of a run's result, with its kept cells in front. If this side learns nothing,
/// there is none.
pub fn write_line(lines: &mut String, kept: &[KeptColumn], run: u64, result: &str, format: Format) {
    match result.strip_prefix('{') {
        _ if result.is_empty() => return,
        Some(fields) if format == Format::Json && !kept.is_empty() => {
            let cells: Json =
                kept.iter().map(|column| (column.name.clone(), column.cell(run))).collect();
            *lines += &format!("{{\"kept\":{cells},{fields}");
        }
        _ => {
            for column in kept {
                write_cell(lines, column.cell(run));
                lines.push(',');
            }
            *lines += result;
        }
    }
    lines.push('\n');
}

pub fn digest(kept: &[KeptColumn]) -> blake3::Hash {
    let mut digest = blake3::Hasher::new();
    for column in kept {
        let cells = (0..column.ends.len() as u64).map(|run| column.cell(run));
        for text in std::iter::once(&*column.name).chain(cells) {
            digest.update(&(text.len() as u64).to_le_bytes()).update(text.as_bytes());
        }
    }
    digest.finalize()
}
