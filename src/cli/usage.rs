//! Parses the arguments, and reports a mistake without quoting what was typed.
//!
//! Clap quotes the word at fault, which is often a secret that lacks its option or a space, as in
//! `--listen 5551234` or `--input5551234`.

use crate::{Error, Result};
use clap::Parser;
use clap::error::{ContextKind, ContextValue, ErrorKind};
use std::error::Error as _;
use std::ffi::OsString;

/// Stands for a word that is not shown.
const HIDDEN: &str = "...";

/// Exits where clap's own message is safe to show, as for `--help`.
pub fn parse<P: Parser>(words: &[OsString]) -> Result<P> {
    let mut error = match P::try_parse_from(words) {
        Ok(arguments) => return Ok(arguments),
        Err(error) => error,
    };
    match error.kind() {
        ErrorKind::UnknownArgument => return Err(unknown_argument::<P>(&error, words)),
        ErrorKind::ValueValidation => return Err(invalid_value(&error)),
        ErrorKind::InvalidSubcommand => hide(&mut error, ContextKind::InvalidSubcommand),
        _ => hide(&mut error, ContextKind::InvalidValue),
    }
    error.exit()
}

fn context(error: &clap::Error, kind: ContextKind) -> String {
    error.get(kind).map(ToString::to_string).unwrap_or_default()
}

fn hide(error: &mut clap::Error, kind: ContextKind) {
    // An empty value is how clap notes that one is missing.
    if !context(error, kind).is_empty() {
        error.insert(kind, ContextValue::String(HIDDEN.into()));
        // This is advice in free text, which repeats the word.
        error.remove(ContextKind::Suggested);
    }
}

fn unknown_argument<P: Parser>(error: &clap::Error, words: &[OsString]) -> Error {
    let stray = context(error, ContextKind::InvalidArg);
    if !stray.starts_with('-') || !stray.trim_start_matches('-').starts_with(char::is_alphabetic) {
        return Error::input("there is an argument that no option takes").hint(
            "put an option before each value, as in -i 5 -i 7 or -c FILE, and quote one with \
             spaces; see --help",
        );
    }
    // Clap reads from the left, so the word at fault is the first with which it fails this way.
    let is_before_it = |&last: &usize| {
        let failure = P::try_parse_from(&words[..=last]).err();
        failure.is_none_or(|failure| failure.kind() != ErrorKind::UnknownArgument)
    };
    let position = Vec::from_iter(0..words.len()).partition_point(is_before_it);
    let similar = match context(error, ContextKind::SuggestedArg) {
        option if option.is_empty() => option,
        option => format!("the nearest is {option}; "),
    };
    Error::input(format!("argument {position} is not an option of this command"))
        .hint(format!("{similar}put a space between an option and its value; see --help"))
}

fn invalid_value(error: &clap::Error) -> Error {
    let reason = error.source().map(ToString::to_string).unwrap_or_default();
    // The parsers that name the value all begin "VALUE is not".
    let reason = match reason.rsplit_once(" is not ") {
        Some((_, rest)) => format!("it is not {rest}"),
        None => reason,
    };
    let option = context(error, ContextKind::InvalidArg);
    Error::input(format!("invalid value for '{option}': {reason}"))
}
