//! Circuit files. A reader allocates only for what the file holds, never on a header's word.

mod bristol;
mod file;
mod foreign;
mod gzip;
mod hardware;
mod justgarble;
mod netlist;
mod reading;
mod tinygarble;
mod wire_map;
mod write;

pub use file::{Body, CircuitFile, CircuitFormat, Content, Interface, NamedPort, Origin, Ports};
pub use reading::MAX_PORT_WIRES;
pub use write::write;

use crate::text::{self, Lines, Packing};
use crate::{Error, Result};
use hardware::{aiger, blif, elaborate, verilog, yosys};
use reading::{number, words};
use std::io::{BufRead, BufReader, Read};
use std::path::Path;

/// The longest source program.
const MAX_SOURCE_BYTES: usize = 1 << 20;

/// The longest netlist that is read whole: any but BLIF.
const MAX_NETLIST_BYTES: usize = 1 << 30;

/// What a netlist may need besides its text.
#[derive(Clone, Copy, Default)]
pub struct Surroundings<'a> {
    /// The module that is the whole circuit.
    pub top: Option<&'a str>,
    /// Where the files are that Verilog includes.
    pub folder: Option<&'a Path>,
}

/// Reads a circuit or a source program, telling which from the content.
/// `size` is the file's length if it is known, else 0.
pub fn read(
    source: impl Read + Send,
    size: u64,
    surroundings: Surroundings<'_>,
) -> Result<Content> {
    let mut source = BufReader::new(source);
    if Packing::of(source.fill_buf().map_err(text::unreadable)?) == Some(Packing::Gzip) {
        return read_unpacked(&mut BufReader::new(gzip::Unpacker::new(source)), 0, surroundings);
    }
    read_unpacked(&mut source, size, surroundings)
}

fn read_unpacked(
    source: &mut (dyn BufRead + Send),
    size: u64,
    surroundings: Surroundings<'_>,
) -> Result<Content> {
    let mut head = Vec::new();
    source.take(1 << 16).read_to_end(&mut head).map_err(text::unreadable)?;
    let source = head.chain(source);
    let content = if let Some(refusal) = foreign::archive(&head) {
        Err(refusal)
    } else if head.starts_with(b"aig ") {
        return read_binary_aiger(source, surroundings).map(Content::Circuit);
    } else if justgarble::begins(&head) {
        justgarble::read(source).map(Content::Circuit)
    } else {
        match Lines::new(source) {
            Ok(lines) if let Some(origin) = netlist_origin(lines.buffered()) => {
                return read_netlist(lines, origin, surroundings).map(Content::Circuit);
            }
            lines => lines.and_then(|lines| read_text(lines, size)),
        }
    };
    content.map_err(|error| foreign::recognise(&head).unwrap_or(error))
}

fn read_binary_aiger(source: impl Read, surroundings: Surroundings<'_>) -> Result<CircuitFile> {
    let mut file = Vec::new();
    source.take(MAX_NETLIST_BYTES as u64 + 1).read_to_end(&mut file).map_err(text::unreadable)?;
    if file.len() > MAX_NETLIST_BYTES {
        return Err(text::too_long(MAX_NETLIST_BYTES));
    }
    elaborate(&aiger::read(&file)?, surroundings.top, Origin::Format(CircuitFormat::Aiger))
}

fn netlist_origin(text: &[u8]) -> Option<Origin> {
    let first =
        text.split(|&byte| byte == b'\n' || byte == b'\r').find_map(|line| words(line).next())?;
    match first {
        b"aag" => Some(Origin::Format(CircuitFormat::AigerText)),
        [b'.', letter, ..] if letter.is_ascii_alphabetic() => {
            Some(Origin::Format(CircuitFormat::Blif))
        }
        [b'{', ..] => Some(Origin::YosysJson),
        _ => verilog::begins(text).then_some(Origin::Verilog),
    }
}

fn read_netlist(
    lines: Lines,
    origin: Origin,
    surroundings: Surroundings<'_>,
) -> Result<CircuitFile> {
    let whole = |lines: Lines| lines.into_string(MAX_NETLIST_BYTES);
    let design = match origin {
        Origin::Format(CircuitFormat::Blif) => blif::read(lines)?,
        Origin::Format(CircuitFormat::AigerText) => aiger::read(whole(lines)?.as_bytes())?,
        Origin::Format(other) => unreachable!("{other} is not a netlist in text"),
        Origin::Verilog => verilog::read(&whole(lines)?, surroundings.folder)?,
        Origin::YosysJson => yosys::read(whole(lines)?.as_bytes())?,
    };
    elaborate(&design, surroundings.top, origin)
}

/// A program, or a circuit that starts with numbers.
fn read_text(lines: Lines, size: u64) -> Result<Content> {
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
                "a circuit starts with a line of numbers, `.model`, `aag` or `module`; a program has \
                 `pub fn circuit(garbler: ..., evaluator: ...)`",
            ));
        }
        return lines.into_string(MAX_SOURCE_BYTES).map(Content::Source);
    }
    let file = if header.len() >= 6 { tinygarble::read(lines) } else { bristol::read(lines, size) };
    file.map(Content::Circuit)
}
