//! Circuit files. A reader allocates only for what the file holds, never on a header's word.

mod bristol;
mod file;
mod justgarble;
mod netlist;
mod reading;
mod tinygarble;
mod wire_map;
mod write;

pub use file::{Body, CircuitFile, CircuitFormat, Content};
pub use reading::MAX_PORT_WIRES;
pub use write::{Interface, write};

use crate::text::{self, Lines};
use crate::{Error, Result};
use reading::{number, words};
use std::io::{BufRead, BufReader, Read};

/// The longest source program.
pub const MAX_SOURCE_BYTES: usize = 1 << 20;

/// Reads a circuit or a source program, telling which from the content.
/// `size` is the file's length if it is known, else 0.
pub fn read(source: impl Read + Send, size: u64) -> Result<Content> {
    let mut source = BufReader::new(source);
    if justgarble::begins(source.fill_buf().map_err(text::unreadable)?) {
        return justgarble::read(source).map(Content::Circuit);
    }
    let lines = Lines::new(source)?;
    let mut first_lines = lines.buffered().split(|&byte| byte == b'\n' || byte == b'\r');
    // A Rust attribute looks like a circuit's comment.
    let is_attribute = |line: &[u8]| {
        [&b"#["[..], b"#!["].iter().any(|start| line.trim_ascii_start().starts_with(start))
    };
    let first = first_lines
        .find(|line| is_attribute(line) || words(line).next().is_some())
        .unwrap_or_default();
    let header: Vec<&[u8]> = words(first).collect();
    if is_attribute(first) || header.first().is_some_and(|word| number(word).is_none()) {
        if memchr::memmem::find(lines.buffered(), b"fn").is_none()
            && size <= lines.buffered().len() as u64
        {
            return Err(Error::circuit("line 1: this is neither a circuit nor a program").hint(
                "a circuit starts with a line of numbers; a program has `pub fn circuit(garbler: \
                 ..., evaluator: ...)`",
            ));
        }
        return lines.into_string(MAX_SOURCE_BYTES).map(Content::Source);
    }
    let file = if header.len() >= 6 { tinygarble::read(lines) } else { bristol::read(lines, size) };
    file.map(Content::Circuit)
}
