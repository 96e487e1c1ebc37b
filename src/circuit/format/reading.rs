//! What the readers share: words, numbers, limits and their messages.

use crate::circuit::MAX_GATES;
use crate::{Error, Result, text};

/// The most input wires, and the most output wires, of a circuit.
pub const MAX_PORT_WIRES: usize = 1 << 28;

/// The words of a line, before any comment.
pub fn words(line: &[u8]) -> impl DoubleEndedIterator<Item = &[u8]> + Clone {
    let line = &line[..memchr::memchr(b'#', line).unwrap_or(line.len())];
    // The last two bytes make up a no-break space, in UTF-8 and in Windows code pages.
    line.split(|byte| byte.is_ascii_whitespace() || matches!(byte, 0xc2 | 0xa0))
        .filter(|word| !word.is_empty())
}

pub fn number(word: &[u8]) -> Option<i64> {
    str::from_utf8(word).ok()?.parse().ok()
}

pub fn quoted(word: &[u8]) -> String {
    format!("`{}`", text::excerpt(&text::decode(word)))
}

/// Refuses sizes past the limits, and inputs or outputs far beyond what the gates can touch, for
/// which there would be nothing but the header's word.
pub fn check_sizes(gates: u64, inputs: u64, outputs: u64) -> Result<()> {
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

pub fn cut_short(what: impl std::fmt::Display) -> Error {
    Error::circuit(format!("the file ends {what}"))
        .hint("it is cut short, or its header is wrong; copy or export it again")
}

pub fn unwritten(wire: impl std::fmt::Display) -> Error {
    Error::circuit(format!("wire {wire} is read, but no input or earlier gate writes it"))
        .hint("gates must come in the order of evaluation; export the circuit again")
}
