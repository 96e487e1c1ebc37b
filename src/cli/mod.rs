//! The `yaogc` command: arguments, prompts, progress and exit codes.

mod apps;
mod args;
mod bench;
mod console;
mod destination;
mod function;
mod inputs;
mod inspect;
mod local;
mod manual;
mod network;
mod party;
mod results;

use crate::{Error, ErrorKind};
use anyhow::{Context, Result};
use args::{Cli, Command};
use clap::Parser;
use clap::error::{ContextKind, ErrorKind as UsageKind};
use std::process::ExitCode;

/// Runs the command line of this process.
pub fn main() -> ExitCode {
    let outcome = Cli::try_parse().map_err(usage_error).and_then(|cli| {
        console::start(cli.verbose, cli.quiet)?;
        run(cli.command)
    });
    console::end_progress();
    outcome.unwrap_or_else(|error| {
        if !destination::is_closed_pipe(&error) {
            console::say(format_args!("error: {error:#}"));
        }
        ExitCode::from(match error.downcast_ref::<Error>().map(Error::kind) {
            Some(ErrorKind::Mismatch) => 3,
            Some(ErrorKind::Peer | ErrorKind::Network) => 4,
            _ => 2,
        })
    })
}

/// Clap quotes a stray argument, which is often a secret that lacks its `-i`.
fn usage_error(error: clap::Error) -> anyhow::Error {
    let stray = error
        .get(ContextKind::InvalidArg)
        .map(ToString::to_string)
        .filter(|_| error.kind() == UsageKind::UnknownArgument);
    if stray.is_none_or(|stray| {
        stray.starts_with('-') && stray.trim_start_matches('-').starts_with(char::is_alphabetic)
    }) {
        error.exit();
    }
    Error::input("there is an argument that no option takes")
        .hint(
            "put an option before each value, as in -i 5 -i 7 or -c FILE, and quote one with \
             spaces; see --help",
        )
        .into()
}

fn run(command: Command) -> Result<ExitCode> {
    crate::crypto::Backend::select()?;
    match command {
        Command::Garble(args) => return party::garble(&args),
        Command::Evaluate(args) => return party::evaluate(&args),
        Command::Local(args) => return local::run(&args),
        Command::Simulate(args) => return local::simulate(&args),
        Command::Inspect(args) => inspect::run(&args),
        Command::Convert(args) => function::convert(&args),
        Command::List => function::list(),
        Command::Bench(args) => bench::run(&args),
        Command::Conjunction(args) => return apps::conjunction(&args),
        Command::Id3(args) => apps::id3(&args),
        Command::Completions { shell } => manual::completions(shell),
        Command::Man => manual::page(),
    }
    .map(|()| ExitCode::SUCCESS)
}

/// Runs one party's work on this thread. Handing tables between threads would cost more than it
/// gains.
fn block_on<T>(work: impl Future<Output = Result<T>>) -> Result<T> {
    tokio::runtime::Builder::new_current_thread()
        .enable_all()
        .build()
        .context("cannot start the network runtime")?
        .block_on(work)
}
