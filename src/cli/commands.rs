//! The list of commands. Scripts depend on their names, and those of their options, for good.

use super::both::LocalArgs;
use super::{
    bench, conjunction, console, convert, evaluate, garble, id3, inspect, join, list, local,
    manual, simulate, usage,
};
use crate::lang::REVISION;
use crate::protocol::terms::NEWEST_PROTOCOL;
use anyhow::Result;
use clap::{ArgAction, CommandFactory, Parser, Subcommand};
use std::ffi::OsString;
use std::process::ExitCode;
use std::sync::LazyLock;

pub static LONG_VERSION: LazyLock<String> = LazyLock::new(|| {
    let release = env!("CARGO_PKG_VERSION");
    format!("{release} (protocols 1 to {NEWEST_PROTOCOL}, compiler revision {REVISION})")
});

/// Two parties compute on their private data, and learn only the result.
///
/// yaogc uses Yao's garbled circuits. By default it is secure only against a semi-honest peer, who
/// follows the protocol. Against one who may cheat, give both sides --adversary malicious.
#[derive(Parser)]
#[command(
    name = "yaogc",
    version,
    long_version = LONG_VERSION.as_str(),
    max_term_width = 100,
    after_help = "\
Exit codes:
  0  done
  1  --test, and the result is false
  2  this side's arguments, input, circuit or output file are at fault
  3  the parties disagree: function, options, protocol version or code
  4  the network or the peer failed

Example:
  yaogc local -g 5_000_000 -e 7_200_000"
)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
    /// Say more on stderr; repeat for still more. RUST_LOG works too
    #[arg(short, long, action = ArgAction::Count)]
    #[arg(global = true, help_heading = "Logging", display_order = 900)]
    pub verbose: u8,
    /// Say less on stderr: no progress; repeat to hide warnings too
    #[arg(short, long, action = ArgAction::Count)]
    #[arg(global = true, help_heading = "Logging", display_order = 901)]
    pub quiet: u8,
}

#[derive(Subcommand)]
pub enum Command {
    /// Be the party that garbles
    #[command(after_help = "Example:\n  yaogc garble --listen -c gt:u32")]
    Garble(garble::GarbleArgs),
    /// Be the party that evaluates
    #[command(after_help = "Example:\n  yaogc evaluate --connect alice.example --code \
                            4821-amber-otter-maple -c gt:u32")]
    Evaluate(evaluate::EvaluateArgs),
    /// Run both parties here, over loopback TCP, and print what they learn between them
    #[command(after_help = "Example:\n  yaogc local -c add -g 5 -e 7")]
    Local(LocalArgs),
    /// Compute in the clear, to tell a circuit's fault from a protocol's
    #[command(after_help = "Example:\n  yaogc simulate -c add -g 5 -e 7")]
    Simulate(LocalArgs),
    /// Show who gives which wires, and what a run will cost
    #[command(after_help = "Example:\n  yaogc inspect -c mul:u32")]
    Inspect(inspect::InspectArgs),
    /// Write any function as a circuit file
    #[command(after_help = "Example:\n  yaogc convert -c gt:u32 --to bristol -o gt32.txt")]
    Convert(convert::ConvertArgs),
    /// List the built-in functions
    #[command(after_help = "Example:\n  yaogc list")]
    List,
    /// Measure every garbling scheme on a circuit
    #[command(after_help = "Example:\n  yaogc bench -c aes128")]
    Bench(bench::BenchArgs),
    /// Count the keys that two tables share, and sum columns over them. The listener garbles
    #[command(after_help = "Examples:\n  yaogc join --listen --table sales.csv --key email --sum \
                            amount\n  yaogc join --connect shop.example --table readers.csv --key \
                            E-mail --peer-sum amount")]
    Join(join::JoinArgs),
    /// Learn the probability that two satellites collide. The listener garbles
    #[command(after_help = "Example:\n  yaogc conjunction --listen --state ours.opm --radius 5")]
    Conjunction(conjunction::ConjunctionArgs),
    /// Learn a decision tree on two parties' rows. The listener garbles
    #[command(after_help = "Examples:\n  yaogc id3 --table ours.csv --write-schema schema.json \
                            --class type\n  yaogc id3 --listen --table ours.csv --schema \
                            schema.json")]
    Id3(id3::Id3Args),
    /// Print completions for a shell
    #[command(after_help = "Example:\n  yaogc completions bash > \
                            ~/.local/share/bash-completion/completions/yaogc")]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
    /// Print the manual page
    #[command(after_help = "Example:\n  yaogc man | man -l -")]
    Man,
}

/// Parses a command line, and sets up what every command needs.
pub fn start(words: &[OsString]) -> Result<Command> {
    let cli: Cli = usage::parse(words)?;
    console::start(cli.verbose, cli.quiet)?;
    crate::crypto::Backend::select()?;
    Ok(cli.command)
}

pub fn run(command: Command) -> Result<ExitCode> {
    match command {
        Command::Garble(args) => return garble::run(&args),
        Command::Evaluate(args) => return evaluate::run(&args),
        Command::Local(args) => return local::run(&args),
        Command::Simulate(args) => return simulate::run(&args),
        Command::Inspect(args) => inspect::run(&args),
        Command::Convert(args) => convert::run(&args),
        Command::List => list::run(),
        Command::Bench(args) => bench::run(&args),
        Command::Conjunction(args) => return conjunction::run(&args),
        Command::Join(args) => join::run(&args),
        Command::Id3(args) => id3::run(&args),
        Command::Completions { shell } => manual::completions(Cli::command(), shell),
        Command::Man => manual::page(Cli::command()),
    }
    .map(|()| ExitCode::SUCCESS)
}
