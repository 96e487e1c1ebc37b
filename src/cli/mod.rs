//! The `yaogc` command: arguments, prompts, progress and exit codes.

mod bench;
mod both;
mod commands;
mod conjunction;
mod console;
mod convert;
mod destination;
mod evaluate;
mod function;
mod garble;
mod id3;
mod inputs;
mod inspect;
mod list;
mod local;
mod manual;
mod network;
mod options;
mod party;
mod protocol;
mod results;
#[cfg(unix)]
mod signals;
mod simulate;

use crate::{Error, ErrorKind};
use clap::Parser;
use clap::error::{ContextKind, ErrorKind as UsageKind};
use commands::Cli;
use std::process::ExitCode;

/// Runs the command line of this process.
pub fn main() -> ExitCode {
    let outcome = Cli::try_parse().map_err(usage_error).and_then(|cli| {
        console::start(cli.verbose, cli.quiet)?;
        commands::run(cli.command)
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
