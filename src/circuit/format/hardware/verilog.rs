//! Has the installed Yosys turn Verilog into cells on whole words.
//!
//! Its script is fixed. The source goes to its standard input, and the top module is picked from its
//! output, so no name of a file or a module is ever part of a command.

use super::design::{Design, Module};
use super::yosys::{self, STDIN};
use crate::text::excerpt;
use crate::{Error, Result};
use std::env;
use std::io::{self, Seek, Write};
use std::path::{self, Path};
use std::process::{Command, Output};

/// It stops short of mapping to gates, which would hide the adders and multipliers. With buffers,
/// `check` sees a wire's second driver before `opt` drops it; and with `-keepdc`, an undriven wire
/// stays one.
const SCRIPT: &str = "hierarchy; proc -noopt; insbuf; check; opt -keepdc; wreduce -keepdc; memory; \
                      opt -keepdc; write_json";

const CLASH: &str = "multiple conflicting drivers for ";

/// Of what Verilog allows, but is most likely a slip that changes the result, as a misspelt name is.
const TELLING_WARNINGS: [&str; 4] =
    ["implicitly declared", "out of bounds", "Resizing cell port", "Literal has a width"];

/// What a file may start with, and no Rust file does.
const FIRST_WORDS: [&str; 9] = [
    "module",
    "macromodule",
    "package",
    "interface",
    "primitive",
    "function",
    "typedef",
    "parameter",
    "localparam",
];

pub fn begins(mut text: &[u8]) -> bool {
    loop {
        text = text.trim_ascii_start();
        let end: &[u8] = match text {
            [b'`', letter, ..] => return letter.is_ascii_alphabetic(),
            [b'/', b'/', rest @ ..] => {
                text = &rest[memchr::memchr2(b'\n', b'\r', rest).unwrap_or(rest.len())..];
                continue;
            }
            [b'/', b'*', ..] => b"*/",
            [b'(', b'*', ..] => b"*)",
            _ => break,
        };
        text = memchr::memmem::find(&text[2..], end).map_or(&[], |at| &text[2 + at + end.len()..]);
    }
    let word = text
        .split(|byte| !(byte.is_ascii_alphanumeric() || *byte == b'_'))
        .next()
        .unwrap_or_default();
    FIRST_WORDS.iter().any(|known| known.as_bytes() == word)
}

fn run_yosys(source: &str, dialect: &str, folder: Option<&Path>) -> Result<Output> {
    // From a file, so that neither process can wait for the other to read.
    let write_input = || -> io::Result<_> {
        let mut input = tempfile::tempfile()?;
        input.write_all(source.as_bytes())?;
        input.rewind().map(|()| input)
    };
    let input = write_input().map_err(|error| {
        Error::input(format!("cannot write a temporary file for Yosys: {error}"))
            .hint("check TMPDIR")
    })?;
    let mut command = Command::new("yosys");
    command.args(["-q", "-f", dialect, "-p", SCRIPT, "-"]).stdin(input);
    command.current_dir(folder.filter(|folder| folder.is_dir()).unwrap_or(Path::new(".")));
    // A relative entry would find a program in the folder of a stranger's file.
    if let Some(path) = env::var_os("PATH")
        && let Ok(path) =
            env::join_paths(env::split_paths(&path).filter_map(|entry| path::absolute(entry).ok()))
    {
        command.env("PATH", path);
    }
    command.output().map_err(|error| cannot_run(&error))
}

fn cannot_run(error: &io::Error) -> Error {
    Error::circuit(format!("it is Verilog, which needs the program `yosys`, and that cannot be run: {error}")).hint(
        "install it with `apt install yosys` or `brew install yosys`, or from https://yosyshq.net/yosys; \
         or have the other side send what `yaogc convert --to blif` writes",
    )
}

fn complaint(output: &Output) -> Error {
    let said = String::from_utf8_lossy(&output.stderr);
    let Some((place, message)) = said.lines().find_map(|line| line.split_once("ERROR: ")) else {
        return Error::circuit(format!("Yosys failed on it: {}", output.status))
            .hint("run `yosys` on it to see why");
    };
    let message: String =
        message.replace(STDIN, "this file").chars().filter(|c| !c.is_control()).take(300).collect();
    let error = Error::circuit(format!("Yosys says: {message}"))
        .hint("correct that line or the one before. Only what can be synthesised will do: put a test bench between `// synthesis translate_off` \
 and `// synthesis translate_on`");
    match place.trim_end_matches([':', ' ']).rsplit_once(':') {
        Some((_, "0")) => error,
        Some((STDIN, line)) => error.at(format_args!("line {line}")),
        Some((file, line)) => error.at(format_args!("line {line} of {}", excerpt(file))),
        None => error,
    }
}

/// Files that it includes are looked for in `folder`.
pub fn read(source: &str, folder: Option<&Path>) -> Result<Design> {
    let run = |dialect| run_yosys(source, dialect, folder);
    let mut output = run("verilog -sv")?;
    if !output.status.success() {
        // An older file may use a word of SystemVerilog's as a name.
        output = Some(run("verilog")?)
            .filter(|plain| plain.status.success())
            .ok_or_else(|| complaint(&output))?;
    }
    let said = String::from_utf8_lossy(&output.stderr);
    let mut design = yosys::read(&output.stdout)?;
    // Only a module that is used counts: one with parameters may be sound for all but its defaults.
    for (_, wire) in said.lines().filter_map(|line| line.split_once(CLASH)) {
        let name = excerpt(&wire.trim_end_matches(':').replace(['\\', ' '], ""));
        let fault = Error::circuit(format!("the wire `{name}` is driven twice"))
            .hint("keep one driver, or pick between them with `?:`; `wire w = 0` is a driver too");
        let holds_wire = |module: &&mut Module| {
            wire.strip_prefix(&*module.name).is_some_and(|rest| rest.starts_with(".\\"))
        };
        match design.modules.iter_mut().find(holds_wire) {
            Some(module) => module.fault = Some(fault),
            None => return Err(fault),
        }
    }
    let is_telling = |line: &&str| TELLING_WARNINGS.iter().any(|words| line.contains(words));
    for warning in said.lines().filter(is_telling).take(5) {
        tracing::warn!(
            "Yosys says: {}",
            warning.replace(&format!("{STDIN}:"), "line ").replace("Warning: ", "")
        );
    }
    Ok(design)
}
