//! What `scripts/cluster.py` has this binary do: all of a sharded batch but the scheduling.
//!
//! The script starts one driver, and each of its tasks a shard. Their arguments come over a socket,
//! so that no input or code is on a command line. This is no public interface: the script and the
//! binary are of one release.

mod driver;
mod script;
mod shard;

use super::commands::{self, Command};
use crate::{Error, Role};
use anyhow::Result;
use script::{Part, Script, Start};
use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStringExt;
use std::process::ExitCode;

/// Its number rises whenever the messages of `script.rs` change.
pub const OPTION: &str = "--for-cluster-script-1";

pub fn run(socket: &OsStr) -> Result<ExitCode> {
    let (script, Start { arguments, part }) = Script::open(socket)?;
    let words: Vec<_> = arguments.into_iter().map(OsString::from_vec).collect();
    let (args, role) = match commands::start(&words)? {
        Command::Garble(args) => (args.party, Role::Garbler),
        Command::Evaluate(args) => (args.party, Role::Evaluator),
        _ => return Err(Error::input("a cluster runs only garble and evaluate").into()),
    };
    match part {
        Part::Driver { shards } => driver::run(script, &args, role, shards),
        Part::Shard(rows) => shard::run(script, &args, role, &rows),
    }
}
