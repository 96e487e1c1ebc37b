//! The `yaogc` command: arguments, prompts, progress and exit codes.

mod announce;
mod bench;
mod both;
#[cfg(unix)]
mod cluster;
mod commands;
mod conjunction;
mod console;
mod convert;
mod destination;
mod evaluate;
mod files;
mod function;
mod garble;
mod id3;
mod indexes;
mod inputs;
mod inspect;
mod join;
mod kept;
mod list;
mod local;
mod manual;
mod network;
mod options;
mod party;
mod prices;
mod progress;
mod protocol;
mod results;
mod resume;
#[cfg(unix)]
mod signals;
mod simulate;
mod table;
mod usage;

use crate::{Error, ErrorKind};
use std::ffi::OsString;
use std::process::ExitCode;

fn run(words: &[OsString]) -> anyhow::Result<ExitCode> {
    #[cfg(unix)]
    if let [_, option, socket] = words
        && option == cluster::OPTION
    {
        return cluster::run(socket);
    }
    commands::run(commands::start(words)?)
}

/// Runs the command line of this process.
pub fn main() -> ExitCode {
    let outcome = run(&Vec::from_iter(std::env::args_os()));
    console::end_progress();
    outcome.unwrap_or_else(|error| {
        if !error.downcast_ref().is_some_and(Error::is_closed_pipe) {
            console::say(format_args!("error: {error:#}"));
        }
        ExitCode::from(match error.downcast_ref::<Error>().map(Error::kind) {
            Some(ErrorKind::Mismatch) => 3,
            Some(ErrorKind::Peer | ErrorKind::Network) => 4,
            _ => 2,
        })
    })
}
