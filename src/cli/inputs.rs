//! A party's inputs, from wherever they come. All are checked before any is used.

use super::console;
use super::progress;
use crate::bits::Bits;
use crate::text::{self, Lines, counted};
use crate::values::{InputRows, Table, Type, parse_values};
use crate::{Error, Input, Role};
use anyhow::Result;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use zeroize::Zeroizing;

/// Rows are kept in memory up to this many bits. A longer file is read a second time.
const KEPT_BITS: usize = 8 << 23;

/// The longest state, schema or tree.
const MAX_TEXT_BYTES: usize = 1 << 28;

/// Where the options say that the inputs are.
pub struct Source<'a> {
    pub role: Role,
    pub values: &'a [String],
    pub file: Option<&'a Path>,
    pub columns: &'a [String],
    pub repeat: Option<u64>,
    /// The options that give `values` and `file`, for messages.
    pub value_option: &'static str,
    pub file_option: &'static str,
}

enum Store {
    /// Rows one after another, or one row for all runs.
    Kept(Bits),
    File {
        path: PathBuf,
        types: Vec<Type>,
        columns: Vec<String>,
    },
}

pub struct Inputs {
    role: Role,
    width: usize,
    pub runs: u64,
    store: Store,
}

/// Whether a name reads as a number or as JSON, and so may be a secret that is not to be shown.
fn is_like_a_value(path: &Path) -> bool {
    let name = path.to_string_lossy();
    let is_in_number = |c: char| c.is_ascii_hexdigit() || "xXoO+-_.,' ".contains(c);
    name.starts_with(['[', '{'])
        || (name.contains(|c: char| c.is_ascii_digit()) && name.chars().all(is_in_number))
}

/// A file, or stdin for `-`, with its name for messages.
pub fn open(path: &Path) -> crate::Result<(Box<dyn Read + Send>, String)> {
    if path == "-" {
        if console::can_ask() {
            console::say("reading from the terminal, which shows what you type; end with Ctrl-D");
        }
        Ok((Box::new(io::stdin()), "stdin".into()))
    } else if is_like_a_value(path) && !path.exists() {
        Err(Error::input("a value stands where the name of a file should")
            .hint("give values with -i, or with -g and -e; see --help"))
    } else {
        Ok((Box::new(text::open(path)?), path.display().to_string()))
    }
}

pub fn read_text<T>(path: &Path, parse: impl FnOnce(&str) -> crate::Result<T>) -> crate::Result<T> {
    let (source, name) = open(path)?;
    Lines::new(source)
        .and_then(|lines| parse(&Zeroizing::new(lines.into_string(MAX_TEXT_BYTES)?)))
        .map_err(|error| error.at(name))
}

pub fn read_table<T>(
    path: &Path,
    read: impl FnOnce(Table) -> crate::Result<T>,
) -> crate::Result<T> {
    let (source, name) = open(path)?;
    Table::new(source).and_then(read).map_err(|error| error.at(name))
}

impl Source<'_> {
    pub fn reads_stdin(&self, types: &[Type]) -> bool {
        self.file
            .map_or(self.values.is_empty() && !types.is_empty() && !console::can_ask(), |file| {
                file == "-"
            })
    }

    pub fn load(&self, types: &[Type]) -> Result<Inputs> {
        let role = self.role;
        let width = types.iter().map(Type::width).sum();
        let (bits, rows) = match self.file.or(self.reads_stdin(types).then_some(Path::new("-"))) {
            Some(_) if types.is_empty() => {
                return Err(Error::input(format!("the {role} gives no value to this function"))
                    .hint("drop its input; state the number of runs with --repeat")
                    .into());
            }
            Some(path) => {
                progress::while_busy("reading the table", || self.read_rows(path, types))?
            }
            None if self.values.is_empty() && !self.columns.is_empty() && !types.is_empty() => {
                return Err(Error::input("--column picks from a table, and there is none")
                    .hint(format!("give one with {}", self.file_option))
                    .into());
            }
            None if self.values.is_empty() => (Some(self.ask(types)?), 1),
            None => (
                Some(
                    parse_values(types, self.values)
                        .map_err(|error| error.at(format_args!("the {role}'s input")))?,
                ),
                1,
            ),
        };
        let runs = match self.repeat {
            Some(repeat) if rows > 1 && repeat != rows => {
                return Err(Error::input(format!(
                    "--repeat is {repeat}, but the {role}'s table has {rows} rows"
                ))
                .hint("drop --repeat: each row is one run")
                .into());
            }
            repeat => repeat.unwrap_or(rows),
        };
        let reread = || Store::File {
            path: self.file.map(Path::to_owned).unwrap_or_default(),
            types: types.into(),
            columns: self.columns.into(),
        };
        Ok(Inputs { role, width, runs, store: bits.map_or_else(reread, Store::Kept) })
    }

    fn ask(&self, types: &[Type]) -> Result<Bits> {
        let mut bits = Bits::default();
        for (ty, number) in types.iter().zip(1..) {
            let which = if types.len() == 1 {
                String::new()
            } else {
                format!(" {number} of {}", types.len())
            };
            let question = format!(
                "The {}'s value{which}, {ty}{}",
                self.role,
                if ty.is_composite() { ", as JSON" } else { "" }
            );
            bits.append(&console::ask(&question, |answer| {
                parse_values(std::slice::from_ref(ty), &[answer])
            })?);
        }
        Ok(bits)
    }

    /// Checks every row. Gives their bits, unless they are better read again, and their number.
    fn read_rows(&self, path: &Path, types: &[Type]) -> crate::Result<(Option<Bits>, u64)> {
        let (source, name) = open(path)?;
        let can_reread = path != "-" && path.is_file();
        let mut bits = Bits::default();
        let mut count = 0;
        let mut is_kept = true;
        let mut rows =
            InputRows::new(source, types, self.columns).map_err(|error| error.at(&name))?;
        while rows.next_row(&mut bits).map_err(|error| error.at(&name))? {
            count += 1;
            if can_reread && count > 1 && bits.len() > KEPT_BITS {
                (bits, is_kept) = (Bits::default(), false);
            }
        }
        if count == 0 {
            let cause = if self.file.is_some() {
                format!("{name}: it has no rows of values")
            } else {
                format!("the {} has no input", self.role)
            };
            return Err(Error::input(cause).hint(format!(
                "give {} with {}, or a table with {}",
                counted(types.len(), "value"),
                self.value_option,
                self.file_option
            )));
        }
        for notice in rows.notices() {
            tracing::warn!("{name}: {notice}");
        }
        tracing::info!("{name}: {}", counted(count, "row"));
        Ok((is_kept.then_some(bits), count))
    }
}

pub type Stream<'a> = Box<dyn Iterator<Item = crate::Result<Input>> + Send + 'a>;

impl Inputs {
    /// Whether any number of runs would suit it, since it has no values.
    pub fn is_empty(&self) -> bool {
        self.width == 0
    }

    pub fn stream(&self) -> crate::Result<Stream<'_>> {
        let role = self.role;
        let width = self.width;
        Ok(match &self.store {
            Store::Kept(bits) if bits.len() == width => {
                Box::new(std::iter::repeat_with(move || Ok(Input { role, bits: bits.clone() })))
            }
            Store::Kept(bits) => Box::new(
                (0..bits.len())
                    .step_by(width)
                    .map(move |start| Ok(Input { role, bits: bits.slice(start..start + width) })),
            ),
            Store::File { path, types, columns } => {
                let changed = |error: Error| {
                    error.at(format_args!("{}, which changed during the run", path.display()))
                };
                let mut rows =
                    InputRows::new(text::open(path)?, types, columns).map_err(changed)?;
                Box::new(std::iter::from_fn(move || {
                    let mut bits = Bits::with_capacity(width);
                    rows.next_row(&mut bits)
                        .map(|has_row| has_row.then_some(Input { role, bits }))
                        .map_err(changed)
                        .transpose()
                }))
            }
        })
    }
}
