//! What `garble` and `evaluate` share: one party's options, and its run of a function that it has.

use super::function::FunctionArgs;
use super::inputs::{Inputs, Source};
use super::network::{Network, NetworkArgs, block_on};
use super::options::push_list;
use super::progress;
use super::protocol::ProtocolArgs;
use super::results::{OutputArgs, Results, stats_json};
use super::resume::Job;
use super::table::TableArgs;
use crate::function::Lengths;
use crate::lang::Rereading;
use crate::protocol::private::{LEAD, PrivateFunction};
use crate::protocol::resume::lead;
use crate::values::{Trust, Type};
use crate::{Error, Function, Output, Party, Reveal, Role, RunOptions};
use anyhow::Result;
use clap::Args;
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

#[derive(Args)]
pub struct PartyArgs {
    #[command(flatten)]
    pub network: NetworkArgs,
    #[command(flatten)]
    pub input: InputArgs,
    #[command(flatten)]
    pub table: TableArgs,
    #[command(flatten)]
    pub function: FunctionArgs,
    #[command(flatten)]
    pub output: OutputArgs,
    #[command(flatten)]
    pub protocol: ProtocolArgs,
}

#[derive(Args)]
#[command(next_help_heading = "Input")]
pub struct InputArgs {
    /// One of this party's values; repeat it for several. Others on this machine can see it with
    /// `ps`. With no input given, a terminal is asked without echo, and a pipe is read as a table
    #[arg(
        short,
        long,
        value_name = "VALUE",
        allow_hyphen_values = true,
        conflicts_with = "input_file"
    )]
    pub input: Vec<String>,
    /// A table with a row for each run, or for each element of a slice; - is stdin
    #[arg(long, value_name = "FILE")]
    pub input_file: Option<PathBuf>,
    /// Take a value from this column of a wider table; repeat it for several
    #[arg(long, value_name = "NAME", conflicts_with = "input")]
    pub column: Vec<String>,
    /// Copy this column of the table to the front of each output line. It is never sent
    #[arg(long, value_name = "COLUMN", conflicts_with = "input")]
    pub keep: Vec<String>,
    /// Run one input N times, each freshly garbled, as against the peer's N rows
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    pub repeat: Option<u64>,
}

/// Runs a party that has the function: as it is, or as the evaluator's `private` one. It leaves
/// out the first `finished` runs.
pub async fn run_known(
    party: &mut Party,
    function: &Function,
    private: Option<&PrivateFunction>,
    inputs: &Inputs,
    finished: u64,
    options: &RunOptions,
    deliver: &mut dyn FnMut(&[Output]) -> crate::Result<()>,
) -> crate::Result<()> {
    let runs = inputs.runs - finished;
    let mut inputs = inputs.stream_from(finished)?;
    match private {
        Some(private) => party.evaluate_private(private, runs, inputs, options, deliver).await,
        None => party.run_any_batch(function, runs, &mut inputs, options, deliver).await,
    }
}

pub fn command_of(role: Role) -> &'static str {
    match role {
        Role::Garbler => "garble",
        Role::Evaluator => "evaluate",
    }
}

impl PartyArgs {
    pub fn source(&self, role: Role) -> Source<'_> {
        let input = &self.input;
        Source {
            role,
            values: &input.input,
            file: input.input_file.as_deref(),
            columns: &input.column,
            keep: &input.keep,
            shares_keep: false,
            table: &self.table,
            repeat: input.repeat,
            value_option: "-i",
            file_option: "--input-file",
        }
    }

    /// What the peer of `role` is to run, if this side has `function`. A private function's options
    /// are not the peer's to know.
    pub fn peer_command(&self, role: Role, function: Option<&Function>, runs: u64) -> Vec<String> {
        let mut words = vec![command_of(role.peer()).to_owned()];
        match function {
            None => words.extend(["--private-function", "-c", "FUNCTION"].map(String::from)),
            Some(_) if self.protocol.private_function => words.push("--private-function".into()),
            Some(function) => words.extend(self.function.for_peer(function).words()),
        }
        self.protocol.push_to(&mut words);
        push_list(&mut words, "--repeat", Some(runs).filter(|&runs| runs > 1));
        self.output.files.push_to(&mut words);
        if role == Role::Evaluator {
            self.protocol.push_method_to(&mut words);
        }
        words
    }
}

pub fn check_test(
    results: &Results,
    outputs: &[Type],
    options: &RunOptions,
    role: Role,
    runs: u64,
) -> crate::Result<()> {
    let learnt = outputs
        .iter()
        .zip(options.reveal_each(outputs.len())?)
        .filter(|&(_, reveal)| reveal.reaches(role) && reveal != Reveal::Shares);
    let has_shares = options.reveal.contains(&Reveal::Shares);
    results.check_test(learnt.map(|(output, _)| output).filter(|_| !has_shares), runs)
}

pub fn check_private(function: &Function) -> crate::Result<()> {
    if !function.takes_table_of(Role::Garbler) {
        return Ok(());
    }
    Err(Error::input("a private function cannot take a slice of the garbler's")
        .hint("use an array, or drop --private-function and give both sides the program"))
}

pub fn route(function: &Function, pad_to: Option<usize>) -> crate::Result<PrivateFunction> {
    progress::while_busy("routing the private function", || PrivateFunction::new(function, pad_to))
}

/// Uses the wait for the peer to go on through a long program. If it gets to the end without a
/// fault, the run knows its size.
async fn find_fault(function: &Function) -> Error {
    // If the peer is there already, the run should get the stages that were made while loading.
    tokio::time::sleep(Duration::from_millis(200)).await;
    for extent in function.program.survey().filter(|_| !function.takes_tables()) {
        if let Err(fault) = extent {
            return fault;
        }
        tokio::task::yield_now().await;
    }
    std::future::pending().await
}

/// What a party that has the function gets ready before it connects.
pub struct Prepared<'a> {
    pub network: Network<'a>,
    pub options: RunOptions,
    pub results: Results,
    pub function: Function,
    pub inputs: Inputs,
}

pub fn prepare(args: &PartyArgs, role: Role) -> Result<Prepared<'_>> {
    let network = Network::new(&args.network)?;
    let options = args.protocol.options(role)?;
    let mut results = Results::open(&args.output)?;
    let mut function = args.function.load_runnable(args.protocol.indexing(&options))?;
    check_test(&results, &function.outputs, &options, role, 1)?;
    let source = args.source(role);
    let wanted = args.function.wanted(&function, role, Trust::OwnTypes);
    source.check_table_options(&wanted.types)?;
    let mut inputs = source.load(&wanted)?;
    results.kept = std::mem::take(&mut inputs.kept);
    check_test(&results, &function.outputs, &options, role, inputs.runs)?;
    let lengths = Lengths::of(role, function.rows_in(role, inputs.width), 0);
    if args.protocol.private_function && function.takes_tables() {
        check_private(&function)?;
        function = function.with_lengths(lengths, Rereading::Forbidden)?;
    } else if function.takes_tables() && !function.takes_table_of(role.peer()) {
        // All the lengths are known, and so are the faults that depend on them.
        function.with_lengths(lengths, options.rereading())?;
    }
    Ok(Prepared { network, options, results, function, inputs })
}

pub fn with_function(args: &PartyArgs, role: Role, pad_to: Option<usize>) -> Result<ExitCode> {
    let Prepared { network, options, mut results, function, inputs } = prepare(args, role)?;
    let private = args.protocol.private_function.then(|| route(&function, pad_to)).transpose()?;
    let job =
        || Job::new(role, &options).with("--private-function", private.as_ref().map(|_| true));
    results.identify(|| job().with_function(&function), &[&inputs])?;
    // Only `--resume` needs the true lead, which can be slow to find.
    let lead = match private {
        None if args.output.files.resume => lead(&function, inputs.runs, &options)?,
        _ => LEAD,
    };
    block_on(async {
        let peer_command = args.peer_command(role, Some(&function), inputs.runs);
        let connection = tokio::select! {
            biased;
            connection = network.connect(&peer_command) => connection?,
            fault = find_fault(&function) => return Err(fault.into()),
        };
        let mut party = Party::new(role, connection);
        let mut outcome = Ok(());
        if results.files.confer(&mut party, &options, lead).await? {
            let finished = results.files.go_on()?;
            progress::follow(&mut party, inputs.runs - finished);
            let deliver = &mut |outputs: &[Output]| results.write(outputs);
            outcome = run_known(
                &mut party,
                &function,
                private.as_ref(),
                &inputs,
                finished,
                &options,
                deliver,
            )
            .await;
        }
        results.files.conclude(&mut party, outcome).await?;
        results.finish(stats_json(&party.statistics()))
    })
}
