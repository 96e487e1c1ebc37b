//! A party's inputs, from wherever they come. All are checked before any is used.

use super::files::open_table;
use super::kept::KeptColumn;
use super::table::{TableArgs, warn_of};
use super::{console, progress};
use crate::bits::Bits;
use crate::text::counted;
use crate::values::{
    Decoding, Gives, InputRows, Origin, RowOptions, Table, Trust, Type, TypedValues, ValueOptions,
};
use crate::{Error, Input, Role};
use anyhow::Result;
use std::path::Path;
use std::sync::Once;

/// Rows are kept in memory up to 8 MiB. A longer table is read a second time.
const KEPT_BITS: usize = 8 * (8 << 20);

/// Where the options say that the inputs are.
pub struct Source<'a> {
    pub role: Role,
    pub values: &'a [String],
    pub file: Option<&'a Path>,
    pub columns: &'a [String],
    pub keep: &'a [String],
    /// Whether another table may have the columns of `keep` that this one lacks.
    pub shares_keep: bool,
    pub table: &'a TableArgs,
    pub repeat: Option<u64>,
    /// The options that give `values` and `file`, for messages.
    pub value_option: &'static str,
    pub file_option: &'static str,
}

/// What a function takes of a party.
pub struct Wanted {
    pub types: Vec<Type>,
    /// For a netlist, the port of each. Otherwise none.
    pub ports: Vec<String>,
    pub values: ValueOptions,
    pub trust: Trust,
}

/// A table whose rows are all sound, with what it takes to read them again.
struct Checked {
    origin: Origin,
    name: String,
    types: Vec<Type>,
    options: RowOptions,
}

enum Store {
    /// Runs one after another, or one for all.
    Bits(Bits),
    Table(Box<Checked>),
}

pub struct Inputs {
    role: Role,
    /// The bits of one run.
    pub width: usize,
    pub runs: u64,
    pub kept: Vec<KeptColumn>,
    store: Store,
}

/// The first of the given options that need a table.
pub fn table_option(
    columns: &[String],
    keep: &[String],
    table: &TableArgs,
) -> Option<&'static str> {
    let named =
        [("--column", columns), ("--keep", keep)].into_iter().find(|(_, names)| !names.is_empty());
    named.map(|(option, _)| option).or(table.first_given())
}

pub fn no_table(option: &str, file_options: &str) -> Error {
    Error::input(format!("{option} picks from a table, and there is none"))
        .hint(format!("give one with {file_options}"))
}

fn warn_of_currency() {
    static SAID: Once = Once::new();
    SAID.call_once(|| {
        tracing::warn!(
            "currencies are not compared, only the amounts: see that both sides use the same"
        );
    });
}

impl Source<'_> {
    pub fn reads_stdin(&self, types: &[Type]) -> bool {
        self.file
            .map_or(self.values.is_empty() && !types.is_empty() && !console::can_ask(), |file| {
                file == "-"
            })
    }

    pub fn has_table(&self, types: &[Type]) -> bool {
        self.file.is_some() || self.reads_stdin(types)
    }

    /// Refuses an option that only a table could use, if there is none.
    pub fn check_table_options(&self, types: &[Type]) -> crate::Result<()> {
        // Scripts may give --column to a side without values, as the first release allowed.
        let columns = if types.is_empty() { &[] } else { self.columns };
        match table_option(columns, self.keep, self.table) {
            Some(option) if !self.has_table(types) => Err(no_table(option, self.file_option)),
            _ => Ok(()),
        }
    }

    pub fn load(&self, wanted: &Wanted) -> Result<Inputs> {
        let role = self.role;
        let mut inputs = match self.has_table(&wanted.types) {
            true if wanted.types.is_empty() => {
                return Err(Error::input(format!("the {role} gives no value to this function"))
                    .hint("drop its input; state the number of runs with --repeat")
                    .into());
            }
            true => progress::while_busy("reading the table", || self.read_table(wanted))?,
            false if self.values.is_empty() => self.one_run(self.ask(wanted)?),
            false => {
                let place = format!("the {role}'s input");
                let values = TypedValues::read(&wanted.types, self.values, &wanted.values);
                self.one_run(report(values.map_err(|error| error.at(&place))?, &place))
            }
        };
        match self.repeat {
            Some(repeat) if inputs.runs > 1 && repeat != inputs.runs => {
                let rows = inputs.runs;
                return Err(Error::input(format!(
                    "--repeat is {repeat}, but the {role}'s table has {rows} rows"
                ))
                .hint("drop --repeat: each row is one run")
                .into());
            }
            Some(repeat) => inputs.runs = repeat,
            None => {}
        }
        Ok(inputs)
    }

    fn one_run(&self, bits: Bits) -> Inputs {
        Inputs {
            role: self.role,
            width: bits.len(),
            runs: 1,
            kept: Vec::new(),
            store: Store::Bits(bits),
        }
    }

    fn ask(&self, Wanted { types, values: options, .. }: &Wanted) -> Result<Bits> {
        let mut bits = Bits::default();
        for (ty, number) in types.iter().zip(1..) {
            let which = if types.len() == 1 {
                String::new()
            } else {
                format!(" {number} of {}", types.len())
            };
            let is_json = ty.is_composite() || matches!(ty, Type::Slice(_));
            let question = format!(
                "The {}'s value{which}, {ty}{}",
                self.role,
                if is_json { ", as JSON" } else { "" }
            );
            let read =
                |answer: &str| TypedValues::read(std::slice::from_ref(ty), &[answer], options);
            bits.append(&report(console::ask(&question, read)?, "the answer"));
        }
        Ok(bits)
    }

    fn row_options(&self, origin: &Origin, wanted: &Wanted) -> RowOptions {
        // A guess may take the place of Windows-1252 only for text, which the first release did not
        // read: its tables of numbers must come out as they did.
        let reads_text = !self.keep.is_empty() || wanted.types.iter().any(Type::may_be_text);
        let decoding = if reads_text && wanted.trust == Trust::OwnTypes {
            Decoding::Guessed
        } else {
            Decoding::Western
        };
        let table = self.table.options(decoding);
        let has_columns = |names: &[String]| {
            Table::open(origin, &table).and_then(|mut table| table.find_header(names)).is_ok()
        };
        let is_here = |name: &&String| !self.shares_keep || has_columns(std::slice::from_ref(name));
        // A row of values is no header, though ports be called 1 and 2.
        let has_a_word =
            wanted.ports.iter().zip(&wanted.types).any(|(port, ty)| !wanted.values.fits(ty, port));
        let names_ports = self.columns.is_empty() && has_a_word && has_columns(&wanted.ports);
        let columns = if names_ports { &wanted.ports } else { self.columns };
        let kept = self.keep.iter().filter(is_here).cloned().collect();
        RowOptions {
            table,
            values: wanted.values.clone(),
            columns: columns.into(),
            kept,
            trust: wanted.trust,
        }
    }

    /// Checks every row.
    fn read_table(&self, wanted: &Wanted) -> crate::Result<Inputs> {
        let (origin, name) = open_table(self.file.unwrap_or(Path::new("-")))?;
        let options = self.row_options(&origin, wanted);
        let mut rows =
            InputRows::open(&origin, &wanted.types, &options).map_err(|error| error.at(&name))?;
        let is_whole = rows.gives != Gives::Run;
        let mut kept: Vec<_> = options.kept.iter().map(|name| KeptColumn::new(name)).collect();
        if is_whole && !kept.is_empty() {
            return Err(Error::input(format!(
                "--keep needs a run for each row, but all of {name} is one input"
            ))
            .hint("drop --keep"));
        }
        let mut bits = Bits::default();
        let mut count = 0;
        let mut has_all_bits = true;
        while rows.next_row(&mut bits).map_err(|error| error.at(&name))? {
            count += 1;
            for (column, cell) in kept.iter_mut().zip(rows.kept_cells()) {
                column.push(cell);
            }
            if !is_whole && count > 1 && bits.len() > KEPT_BITS {
                bits = Bits::default();
                has_all_bits = false;
            }
        }
        if count == 0 && !rows.is_empty_on_purpose() {
            return Err(self.no_rows(&name, wanted));
        }
        warn_of(&name, rows.notices());
        if rows.has_currency() {
            warn_of_currency();
        }
        tracing::info!("{name}: {}", counted(count, "row"));
        if is_whole {
            return Ok(self.one_run(bits));
        }
        let types = wanted.types.clone();
        let width = types.iter().map(Type::width).sum();
        let store = if has_all_bits {
            Store::Bits(bits)
        } else {
            Store::Table(Box::new(Checked { origin, name, types, options }))
        };
        Ok(Inputs { role: self.role, width, runs: count, kept, store })
    }

    fn no_rows(&self, name: &str, wanted: &Wanted) -> Error {
        let cause = if self.file.is_some() {
            format!("{name}: it has no rows of values")
        } else {
            format!("the {} has no input", self.role)
        };
        Error::input(cause).hint(format!(
            "give {} with {}, or a table with {}",
            counted(wanted.types.len(), "value"),
            self.value_option,
            self.file_option
        ))
    }
}

/// Says what was noticed of some values, and gives their bits.
fn report(values: TypedValues, place: &str) -> Bits {
    warn_of(place, values.notices);
    if values.has_currency {
        warn_of_currency();
    }
    values.bits
}

pub type Stream<'a> = Box<dyn Iterator<Item = crate::Result<Input>> + Send + 'a>;

impl Inputs {
    /// Of the values alone, however they were written.
    pub fn digest(&self) -> crate::Result<blake3::Hash> {
        let is_repeated = matches!(&self.store, Store::Bits(bits) if bits.len() == self.width);
        let mut digest = blake3::Hasher::new();
        for input in self.stream_from(0)?.take(if is_repeated { 1 } else { self.runs as usize }) {
            digest.update(&input?.bits.to_bytes());
        }
        Ok(digest.finalize())
    }

    /// The inputs of all but the first `finished` runs.
    pub fn stream_from(&self, finished: u64) -> crate::Result<Stream<'_>> {
        let role = self.role;
        let width = self.width;
        Ok(match &self.store {
            Store::Bits(bits) if bits.len() == width => {
                Box::new(std::iter::repeat_with(move || Ok(Input { role, bits: bits.clone() })))
            }
            Store::Bits(bits) => Box::new(
                (finished as usize * width..bits.len())
                    .step_by(width)
                    .map(move |start| Ok(Input { role, bits: bits.slice(start..start + width) })),
            ),
            Store::Table(table) => {
                let Checked { origin, name, types, options } = &**table;
                let changed = move |error: Error| {
                    error.at(format_args!("{name}, which changed during the run"))
                };
                let mut rows = InputRows::open(origin, types, options).map_err(changed)?;
                for _ in 0..finished {
                    rows.next_row(&mut Bits::default()).map_err(changed)?;
                }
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
