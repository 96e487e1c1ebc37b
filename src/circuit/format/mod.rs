//! Circuit files. A reader allocates only for what the file holds, never on a header's word.

mod bristol;
mod justgarble;
mod netlist;
mod tinygarble;
mod wire_map;
mod write;

pub use write::{Interface, write};

use super::{Circuit, MAX_GATES, Owner, Sequential};
use crate::text::{self, Lines};
use crate::{Error, Result};
use std::io::{BufRead, BufReader, Read};

/// A format that circuits are written in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum CircuitFormat {
    /// Bristol Fashion.
    Bristol,
    /// The older Bristol format, with one input for each party and one output.
    BristolOld,
    /// JustGarble's binary SCD.
    Scd,
    /// TinyGarble's text SCD.
    TinyGarble,
    /// Graphviz, for looking at. It cannot be read back.
    Dot,
}

names!(CircuitFormat, "circuit format":
    Bristol = "bristol",
    BristolOld = "bristol-old",
    Scd = "scd",
    TinyGarble = "tinygarble",
    Dot = "dot",
);

impl CircuitFormat {
    pub(crate) fn description(self) -> &'static str {
        match self {
            Self::Bristol => "Bristol Fashion",
            Self::BristolOld => "old Bristol format",
            Self::Scd => "JustGarble SCD",
            Self::TinyGarble => "TinyGarble SCD",
            Self::Dot => "Graphviz DOT",
        }
    }
}

/// What a file turned out to hold.
pub enum Content {
    Circuit(CircuitFile),
    Source(String),
}

pub struct CircuitFile {
    pub format: CircuitFormat,
    /// The owner of each input value, where the format says.
    pub owners: Option<Vec<Owner>>,
    pub body: Body,
}

pub enum Body {
    Combinational { circuit: Circuit, input_widths: Vec<usize>, output_widths: Vec<usize> },
    Sequential(Sequential),
}

/// The longest source program.
pub const MAX_SOURCE_BYTES: usize = 1 << 20;

/// The most input wires, and the most output wires, of a circuit.
pub const MAX_PORT_WIRES: usize = 1 << 28;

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

/// The words of a line, before any comment.
fn words(line: &[u8]) -> impl DoubleEndedIterator<Item = &[u8]> + Clone {
    let line = &line[..memchr::memchr(b'#', line).unwrap_or(line.len())];
    // The last two bytes make up a no-break space, in UTF-8 and in Windows code pages.
    line.split(|byte| byte.is_ascii_whitespace() || matches!(byte, 0xc2 | 0xa0))
        .filter(|word| !word.is_empty())
}

fn number(word: &[u8]) -> Option<i64> {
    str::from_utf8(word).ok()?.parse().ok()
}

fn quoted(word: &[u8]) -> String {
    format!("`{}`", text::excerpt(&text::decode(word)))
}

/// Refuses sizes past the limits, and inputs or outputs far beyond what the gates can touch, for
/// which there would be nothing but the header's word.
fn check_sizes(gates: u64, inputs: u64, outputs: u64) -> Result<()> {
    if gates > MAX_GATES as u64 {
        return Err(Error::circuit(format!("{gates} gates are past the limit of {MAX_GATES}"))
            .hint(
                "check the header; write a larger computation as a program or a sequential circuit",
            ));
    }
    let limit = ((1 << 20) + 2 * gates).min(MAX_PORT_WIRES as u64);
    match [(inputs, "input"), (outputs, "output")].into_iter().find(|&(wires, _)| wires > limit) {
        Some((wires, kind)) => Err(Error::circuit(format!(
            "{wires} {kind} wires are past the limit of {limit} for a circuit of {gates} gates"
        ))
        .hint("check the header")),
        None => Ok(()),
    }
}

fn cut_short(what: impl std::fmt::Display) -> Error {
    Error::circuit(format!("the file ends {what}"))
        .hint("it is cut short, or its header is wrong; copy or export it again")
}

fn unwritten(wire: impl std::fmt::Display) -> Error {
    Error::circuit(format!("wire {wire} is read, but no input or earlier gate writes it"))
        .hint("gates must come in the order of evaluation; export the circuit again")
}
