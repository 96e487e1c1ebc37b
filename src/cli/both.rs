//! What `local` and `simulate` share: the options and inputs of both parties.

use super::function::FunctionArgs;
use super::inputs::{Inputs, Source, no_table, table_option};
use super::party::check_private;
use super::protocol::{LimitArgs, PaddingArgs, ProtocolArgs};
use super::results::{OutputArgs, Results};
use super::resume::Job;
use super::table::TableArgs;
use crate::function::Indexing;
use crate::function::Lengths;
use crate::lang::Rereading;
use crate::protocol::check_rows;
use crate::values::Trust;
use crate::{Error, Function, Reveal, Role, RunOptions};
use anyhow::Result;
use clap::Args;
use std::path::PathBuf;

#[derive(Args)]
pub struct LocalArgs {
    #[command(flatten)]
    pub input: BothInputArgs,
    #[command(flatten)]
    pub table: TableArgs,
    #[command(flatten)]
    pub function: FunctionArgs,
    #[command(flatten)]
    pub output: OutputArgs,
    #[command(flatten)]
    pub protocol: ProtocolArgs,
    #[command(flatten)]
    pub padding: PaddingArgs,
    #[command(flatten)]
    pub limits: LimitArgs,
}

#[derive(Args)]
#[command(next_help_heading = "Input")]
pub struct BothInputArgs {
    /// One of the garbler's values; repeat it for several
    #[arg(
        short,
        long,
        value_name = "VALUE",
        allow_hyphen_values = true,
        conflicts_with = "garbler_file"
    )]
    pub garbler: Vec<String>,
    /// One of the evaluator's values; repeat it for several
    #[arg(
        short,
        long,
        value_name = "VALUE",
        allow_hyphen_values = true,
        conflicts_with = "evaluator_file"
    )]
    pub evaluator: Vec<String>,
    /// The garbler's table, with a row for each run or element; - is stdin
    #[arg(long, value_name = "FILE")]
    pub garbler_file: Option<PathBuf>,
    /// The evaluator's table
    #[arg(long, value_name = "FILE")]
    pub evaluator_file: Option<PathBuf>,
    /// Take a value from this column, in either table; repeat it for several
    #[arg(long, value_name = "NAME")]
    pub column: Vec<String>,
    /// As --column, for the garbler's table alone
    #[arg(long, value_name = "NAME", conflicts_with = "garbler")]
    pub garbler_column: Vec<String>,
    /// As --column, for the evaluator's table alone
    #[arg(long, value_name = "NAME", conflicts_with = "evaluator")]
    pub evaluator_column: Vec<String>,
    /// Copy this column to the front of each output line, from the first table that has it
    #[arg(long, value_name = "COLUMN")]
    pub keep: Vec<String>,
    /// Run the values of -g and -e N times, each freshly garbled
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    pub repeat: Option<u64>,
}

impl LocalArgs {
    fn source(&self, role: Role) -> Source<'_> {
        let input = &self.input;
        let garblers = Source {
            role,
            values: &input.garbler,
            file: input.garbler_file.as_deref(),
            columns: &input.garbler_column,
            keep: &input.keep,
            shares_keep: true,
            table: &self.table,
            repeat: input.repeat,
            value_option: "-g",
            file_option: "--garbler-file",
        };
        let mut source = match role {
            Role::Garbler => garblers,
            Role::Evaluator => Source {
                values: &input.evaluator,
                file: input.evaluator_file.as_deref(),
                columns: &input.evaluator_column,
                value_option: "-e",
                file_option: "--evaluator-file",
                ..garblers
            },
        };
        if source.columns.is_empty() {
            source.columns = &input.column;
        }
        source
    }

    fn check_sources(&self, function: &Function) -> crate::Result<()> {
        let roles = [Role::Garbler, Role::Evaluator];
        let types = |role: Role| function.types_of(role.into());
        if roles.into_iter().all(|role| self.source(role).reads_stdin(&types(role))) {
            return Err(Error::input("both parties need an input, and only one can read stdin")
                .hint(
                    "give the garbler's with -g or --garbler-file, and the evaluator's with -e or \
                 --evaluator-file",
                ));
        }
        let has_table = roles.into_iter().any(|role| self.source(role).has_table(&types(role)));
        match table_option(&self.input.column, &self.input.keep, &self.table) {
            Some(option) if !has_table => {
                Err(no_table(option, "--garbler-file or --evaluator-file"))
            }
            _ => Ok(()),
        }
    }

    /// The garbler's inputs and the evaluator's, for as many runs.
    fn load(&self, function: &Function) -> Result<[Inputs; 2]> {
        let trust =
            if self.protocol.private_function { Trust::PeersTypes } else { Trust::OwnTypes };
        let garbler = self.source(Role::Garbler).load(&self.function.wanted(
            function,
            Role::Garbler,
            trust,
        ))?;
        let is_lacking = |name: &&String| garbler.kept.iter().all(|column| column.name != **name);
        let keep: Vec<String> = self.input.keep.iter().filter(is_lacking).cloned().collect();
        let source = Source { keep: &keep, ..self.source(Role::Evaluator) };
        let evaluator =
            source.load(&self.function.wanted(function, Role::Evaluator, Trust::OwnTypes))?;

        let runs = garbler.runs.max(evaluator.runs);
        let falls_short = |role: Role, inputs: &Inputs| {
            inputs.runs != runs && !function.types_of(role.into()).is_empty()
        };
        if falls_short(Role::Garbler, &garbler) || falls_short(Role::Evaluator, &evaluator) {
            let cause = format!(
                "the number of runs differs: {} for the garbler, {} for the evaluator",
                garbler.runs, evaluator.runs
            );
            let hint = format!(
                "give both as many rows, or run one value against them all with --repeat {runs}"
            );
            return Err(Error::mismatch(cause).hint(hint).into());
        }
        Ok([garbler, evaluator].map(|mut inputs| {
            inputs.runs = runs;
            inputs
        }))
    }
}

/// Everything checked, and ready to run.
pub struct Setup {
    pub function: Function,
    pub options: RunOptions,
    pub reveal: Vec<Reveal>,
    pub garbler: Inputs,
    pub evaluator: Inputs,
    pub results: Results,
    /// The runs that an earlier command has finished.
    pub finished: u64,
}

impl Setup {
    /// Secret indexes are compiled to no more than `most`.
    pub fn new(args: &LocalArgs, most: Indexing) -> Result<Self> {
        let options = args.protocol.options(Role::Garbler)?;
        let mut results = Results::open(&args.output)?;
        let mut function =
            args.function.load_runnable(args.protocol.indexing(&options).min(most))?;
        let reveal = options.reveal_each(function.outputs.len())?;
        if args.protocol.private_function {
            check_private(&function)?;
        }
        args.check_sources(&function)?;
        let [mut garbler, mut evaluator] = args.load(&function)?;
        let mut kept: Vec<_> = garbler.kept.drain(..).chain(evaluator.kept.drain(..)).collect();
        for name in &args.input.keep {
            let place = kept.iter().position(|column| column.name == *name).ok_or_else(|| {
                Error::input(format!("neither table has one column named {name:?}"))
                    .hint("check the spelling of --keep, and that the table has a header row")
            })?;
            results.kept.push(kept.remove(place));
        }
        results.check_test(function.outputs.iter(), garbler.runs)?;
        if function.takes_tables() {
            let lengths = Lengths {
                garbler: function.rows_in(Role::Garbler, garbler.width),
                evaluator: function.rows_in(Role::Evaluator, evaluator.width),
            };
            for role in [Role::Garbler, Role::Evaluator] {
                check_rows(role, lengths.of_role(role), args.protocol.max_rows)?;
            }
            let rereading = if args.protocol.private_function {
                Rereading::Forbidden
            } else {
                options.rereading()
            };
            function = function.with_lengths(lengths, rereading)?;
        }
        let job = || Job::new("local", &options).with_function(&function);
        results.identify(job, &[&garbler, &evaluator])?;
        let finished = results.files.go_on()?;
        Ok(Self { function, options, reveal, garbler, evaluator, results, finished })
    }
}
