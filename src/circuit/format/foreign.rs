//! Names the formats that people meet and that are not read, with what to do about each.

use super::reading::{number, words};
use crate::Error;
use crate::text::Packing;

const EXPORT: &str = "export it as Bristol Fashion, BLIF or AIGER, or give its Verilog";

/// A file shows what it is within so many lines, or is left to its reader's own error.
const LINES: usize = 2000;

fn refusal(what: &str, hint: &str) -> Error {
    Error::circuit(format!("it is {what}, which is not supported")).hint(hint)
}

pub fn archive(head: &[u8]) -> Option<Error> {
    let what = match Packing::of(head)? {
        Packing::Xz => "packed with xz",
        Packing::Zstd => "packed with zstd",
        Packing::Bzip2 => "packed with bzip2",
        Packing::Zip => "a zip archive or a workbook",
        Packing::Gzip | Packing::Compound => return None,
    };
    Some(refusal(what, "unpack the circuit, or pack it with gzip"))
}

/// What a file that could not be read is, if its `head` shows that.
pub fn recognise(head: &[u8]) -> Option<Error> {
    // Ten counts of four bytes: the gates, the wires, and the ports, of which some are always empty.
    let counts: Vec<u32> =
        head.as_chunks().0.iter().take(10).map(|&count| u32::from_le_bytes(count)).collect();
    if counts.len() == 10
        && counts[0] < counts[1]
        && counts.contains(&0)
        && counts.iter().all(|&count| count < 1 << 28)
    {
        return Some(refusal(
            "TinyGarble2's binary netlist (.emp.bin)",
            "give the Verilog or the text .scd that it was made from",
        ));
    }
    let mut lines = head.split(|&byte| byte == b'\n').take(LINES).zip(1..);
    lines.find_map(|(line, at)| {
        Some(of_line(&words(line).collect::<Vec<_>>())?.at(format_args!("line {at}")))
    })
}

fn of_line(words: &[&[u8]]) -> Option<Error> {
    let are_numbers =
        |words: &[&[u8]]| !words.is_empty() && words.iter().all(|word| number(word).is_some());
    let is_table = |word: &[u8], inputs: &[u8]| {
        number(inputs).is_some_and(|inputs| (1..8).contains(&inputs) && word.len() == 1 << inputs)
            && word.iter().all(|digit| b"01".contains(digit))
    };
    let is_arithmetic = |name: &[u8]| {
        let name = name.to_ascii_uppercase();
        ["ADD", "SUB", "MUL"]
            .iter()
            .any(|gate| name == gate.as_bytes() || name.strip_prefix(b"A") == Some(gate.as_bytes()))
    };
    Some(match *words {
        [b"S" | b"C", ref wires @ ..] if are_numbers(wires) => {
            refusal("a circuit of ABY's (.aby)", EXPORT)
        }
        [wire, b"input" | b"gate" | b"output", ..] if number(wire).is_some() => refusal(
            "Fairplay's SHDL",
            "write the function as a program; its SFDL source is close to one",
        ),
        [inputs, _, ..]
            if number(inputs).is_some()
                && words.iter().any(|word| word.starts_with(b"[") || word.ends_with(b".casm")) =>
        {
            refusal(
                "a .casm file with macros",
                "expand it to plain Bristol Fashion with the assembler that it was written for",
            )
        }
        [ref wires @ .., name] if are_numbers(wires) && is_arithmetic(name) => refusal(
            "an arithmetic Bristol circuit",
            "write it as a program, and run that with --protocol mixed",
        ),
        [inputs, b"1", ref wires @ .., table]
            if number(inputs) == Some(wires.len() as i64 - 1) && is_table(table, inputs) =>
        {
            refusal(
                "a circuit of gates by truth table",
                "write each gate as a `.names` of BLIF, or export it as Bristol Fashion",
            )
        }
        _ => return None,
    })
}
