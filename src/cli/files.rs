//! Opens the files that the user names for reading.

use super::console;
use crate::text::{self, Lines};
use crate::values::Origin;
use crate::{Error, Result};
use std::io::{self, Read};
use std::path::Path;
use zeroize::Zeroizing;

/// The longest state, schema or tree.
const MAX_TEXT_BYTES: usize = 1 << 28;

/// Whether a name reads as a number, an amount, a date or JSON, and so may be a secret that is not
/// to be shown.
fn is_like_a_value(path: &Path) -> bool {
    let name = path.to_string_lossy();
    let is_digits =
        |letters: &str| letters.chars().all(|c| c.is_ascii_hexdigit() || "xXoO".contains(c));
    // A currency or a month has up to three letters.
    let has_word = name
        .split(|c: char| !c.is_alphabetic())
        .any(|letters| letters.chars().count() > 3 && !is_digits(letters));
    let has_suffix = path.extension().is_some_and(|suffix| {
        let suffix = suffix.to_string_lossy();
        suffix.starts_with(char::is_alphabetic) && !is_digits(&suffix)
    });
    let is_path = has_suffix || name.starts_with(['/', '~']) || name.starts_with("./");
    name.starts_with(['[', '{']) || (name.contains(char::is_numeric) && !has_word && !is_path)
}

/// A file, or stdin for `-`, with its name for messages.
pub fn open(path: &Path) -> Result<(Box<dyn Read + Send>, String)> {
    if path == "-" {
        if console::can_ask() {
            console::say("reading from the terminal, which shows what you type; end with Ctrl-D");
        }
        Ok((Box::new(io::stdin()), "stdin".into()))
    } else if is_like_a_value(path) && !path.exists() {
        Err(Error::input("there is no such file, and its name reads as a value")
            .hint("give values with -i, or with -g and -e; see --help"))
    } else {
        Ok((Box::new(text::open(path)?), path.display().to_string()))
    }
}

pub fn read_text<T>(path: &Path, parse: impl FnOnce(&str) -> Result<T>) -> Result<T> {
    let (source, name) = open(path)?;
    Lines::new(source)
        .and_then(|lines| parse(&Zeroizing::new(lines.into_string(MAX_TEXT_BYTES)?)))
        .map_err(|error| error.at(name))
}

/// The same as [`open`], for a table, which may be gone through more than once.
pub fn open_table(path: &Path) -> Result<(Origin, String)> {
    let (source, name) = open(path)?;
    let can_reopen = path != "-" && path.is_file();
    Ok((if can_reopen { Origin::File(path.into()) } else { Origin::stream(source) }, name))
}
