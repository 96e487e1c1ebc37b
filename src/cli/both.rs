//! What `local` and `simulate` share: the options and inputs of both parties.

use super::function::FunctionArgs;
use super::inputs::{Inputs, Source};
use super::protocol::{LimitArgs, PaddingArgs, ProtocolArgs};
use super::results::{OutputArgs, Results};
use crate::{Error, Function, Reveal, Role, RunOptions};
use anyhow::Result;
use clap::Args;
use std::path::PathBuf;

#[derive(Args)]
pub struct LocalArgs {
    #[command(flatten)]
    pub input: BothInputArgs,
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
    /// The garbler's table, with a row for each run; - is stdin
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
    /// Run the values of -g and -e N times, each freshly garbled
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    pub repeat: Option<u64>,
}

impl BothInputArgs {
    fn source(&self, role: Role) -> Source<'_> {
        let mut source = match role {
            Role::Garbler => Source {
                role,
                values: &self.garbler,
                file: self.garbler_file.as_deref(),
                columns: &self.garbler_column,
                repeat: self.repeat,
                value_option: "-g",
                file_option: "--garbler-file",
            },
            Role::Evaluator => Source {
                role,
                values: &self.evaluator,
                file: self.evaluator_file.as_deref(),
                columns: &self.evaluator_column,
                repeat: self.repeat,
                value_option: "-e",
                file_option: "--evaluator-file",
            },
        };
        if source.columns.is_empty() {
            source.columns = &self.column;
        }
        source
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
}

impl Setup {
    pub fn new(args: &LocalArgs) -> Result<Self> {
        let options = args.protocol.options(Role::Garbler)?;
        let results = Results::open(&args.output)?;
        let function = args.function.load()?;
        let input = &args.input;
        function.check_runnable()?;
        let reveal = options.reveal_each(function.outputs.len())?;
        let roles = [Role::Garbler, Role::Evaluator];
        let reads_stdin =
            |role: Role| input.source(role).reads_stdin(&function.types_of(role.into()));
        if roles.into_iter().all(reads_stdin) {
            return Err(Error::input("both parties need an input, and only one can read stdin")
                .hint(
                    "give the garbler's with -g or --garbler-file, and the evaluator's with -e or \
                     --evaluator-file",
                )
                .into());
        }
        let has_table = |role: Role| input.source(role).file.is_some() || reads_stdin(role);
        if !input.column.is_empty() && !roles.into_iter().any(has_table) {
            return Err(Error::input("--column picks from a table, and there is none")
                .hint("give one with --garbler-file or --evaluator-file")
                .into());
        }
        let load = |role: Role| input.source(role).load(&function.types_of(role.into()));
        let mut garbler = load(Role::Garbler)?;
        let mut evaluator = load(Role::Evaluator)?;
        let runs = garbler.runs.max(evaluator.runs);
        if [&garbler, &evaluator].iter().any(|side| side.runs != runs && !side.is_empty()) {
            let cause = format!(
                "the number of runs differs: {} for the garbler, {} for the evaluator",
                garbler.runs, evaluator.runs
            );
            return Err(Error::mismatch(cause)
                .hint(format!(
                    "give both as many rows, or run one value against them all with --repeat \
                     {runs}"
                ))
                .into());
        }
        garbler.runs = runs;
        evaluator.runs = runs;
        results.check_test(function.outputs.iter(), runs)?;
        Ok(Self { function, options, reveal, garbler, evaluator, results })
    }
}
