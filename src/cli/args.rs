//! The command line. Scripts depend on these names for good.

use crate::net::tcp::Address;
use crate::{BitOrder, Cipher, CircuitFormat, Format, Owner, Reveal, Scheme};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{ArgAction, Args, Parser, Subcommand, ValueEnum};
use std::path::PathBuf;
use std::time::Duration;

/// A parser for one of the library's named enums, which also lists its names in the help.
macro_rules! named {
    ($type:ty) => {
        PossibleValuesParser::new(<$type>::ALL.iter().map(|each| each.name()))
            .try_map(|name| name.parse::<$type>())
    };
}

fn owner(text: &str) -> Result<Owner, &'static str> {
    let is_named = |owner: &&Owner| {
        [&owner.name()[..1], owner.name()].iter().any(|name| name.eq_ignore_ascii_case(text.trim()))
    };
    Owner::ALL
        .iter()
        .find(is_named)
        .copied()
        .ok_or("write g, e or p, for garbler, evaluator or public")
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    text.parse()
        .ok()
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
        .ok_or("write a number of seconds, as in 30 or 0.5")
}

fn positive_seconds(text: &str) -> Result<Duration, &'static str> {
    seconds(text).and_then(|time| {
        if time.is_zero() { Err("write a number of seconds above 0") } else { Ok(time) }
    })
}

fn probability(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|value| (0.0..=1.0).contains(value))
        .ok_or("write a probability from 0 to 1, as in 1e-4")
}

/// Two parties compute on their private data, and learn only the result.
///
/// yaogc uses Yao's garbled circuits. It is secure against semi-honest parties, who follow the
/// protocol, and not against one who cheats.
#[derive(Parser)]
#[command(
    name = "yaogc",
    version,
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
    Garble(GarbleArgs),
    /// Be the party that evaluates
    #[command(after_help = "Example:\n  yaogc evaluate --connect alice.example --code \
                            4821-amber-otter-maple -c gt:u32")]
    Evaluate(EvaluateArgs),
    /// Run both parties here, over loopback TCP, and print what they learn between them
    #[command(after_help = "Example:\n  yaogc local -c add -g 5 -e 7")]
    Local(LocalArgs),
    /// Compute in the clear, to tell a circuit's fault from a protocol's
    #[command(after_help = "Example:\n  yaogc simulate -c add -g 5 -e 7")]
    Simulate(LocalArgs),
    /// Show who gives which wires, and what a run will cost
    #[command(after_help = "Example:\n  yaogc inspect -c mul:u32")]
    Inspect(InspectArgs),
    /// Write any function as a circuit file
    #[command(after_help = "Example:\n  yaogc convert -c gt:u32 --to bristol -o gt32.txt")]
    Convert(ConvertArgs),
    /// List the built-in functions
    #[command(after_help = "Example:\n  yaogc list")]
    List,
    /// Measure every garbling scheme on a circuit
    #[command(after_help = "Example:\n  yaogc bench -c aes128")]
    Bench(BenchArgs),
    /// Learn the probability that two satellites collide. The listener garbles
    #[command(after_help = "Example:\n  yaogc conjunction --listen --state ours.opm --radius 5")]
    Conjunction(ConjunctionArgs),
    /// Learn a decision tree on two parties' rows. The listener garbles
    #[command(after_help = "Examples:\n  yaogc id3 --table ours.csv --write-schema schema.json \
                            --class type\n  yaogc id3 --listen --table ours.csv --schema \
                            schema.json")]
    Id3(Id3Args),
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

#[derive(Args, Clone)]
#[command(next_help_heading = "Function")]
pub struct FunctionArgs {
    /// A built-in NAME[:TYPE], or a file with a circuit or a Rust program [default: millionaires]
    #[arg(short, long, value_name = "CIRCUIT")]
    pub circuit: Option<PathBuf>,
    /// Who gives each input value: g (garbler), e (evaluator) or p (public)
    #[arg(long, value_name = "g,e,p", value_delimiter = ',', value_parser = owner)]
    pub owners: Vec<Owner>,
    /// Cut a circuit file's input wires into values of these widths
    #[arg(long, value_name = "BITS,...", value_delimiter = ',')]
    pub split: Vec<usize>,
    /// Which end of a value is on its lowest wire [default: lsb]
    #[arg(long, value_name = "ORDER", ignore_case = true, value_parser = named!(BitOrder))]
    pub bit_order: Option<BitOrder>,
    /// The clock cycles of a sequential circuit
    #[arg(long, value_name = "N")]
    pub cycles: Option<usize>,
    /// Give only the last cycle's output
    #[arg(long)]
    pub last_cycle: bool,
    /// A public input, the same on both sides; repeat it for several
    #[arg(long, value_name = "VALUE", allow_hyphen_values = true)]
    pub public: Vec<String>,
}

#[derive(Args, Clone)]
#[command(next_help_heading = "Protocol")]
pub struct ProtocolArgs {
    /// Who learns the output; a list sets it for each output value [default: both]
    #[arg(long, value_name = "WHO", value_delimiter = ',')]
    #[arg(ignore_case = true, value_parser = named!(Reveal))]
    pub reveal: Vec<Reveal>,
    /// The garbler's choice; an evaluator that names one insists on it [default: half-gates]
    #[arg(long, ignore_case = true, value_parser = named!(Scheme))]
    pub scheme: Option<Scheme>,
    /// The dual-key cipher of a row-based scheme [default: hash]
    #[arg(long, ignore_case = true, value_parser = named!(Cipher))]
    pub cipher: Option<Cipher>,
    /// Only the evaluator has the circuit; --reveal then defaults to garbler
    #[arg(long)]
    pub private_function: bool,
}

#[derive(Args, Clone, Copy)]
#[command(next_help_heading = "Protocol")]
pub struct PaddingArgs {
    /// The NAND gates that a private function is padded to [default: the next power of two]
    #[arg(long, value_name = "GATES", requires = "private_function")]
    pub pad_to: Option<usize>,
}

#[derive(Args, Clone, Copy)]
#[command(next_help_heading = "Protocol")]
pub struct LimitArgs {
    /// The widest output that the garbler allows a private function
    #[arg(long, value_name = "N", default_value_t = 64, requires = "private_function")]
    pub max_output_bits: u64,
    /// The most gates that the garbler allows a private function
    #[arg(long, value_name = "GATES", default_value_t = 1 << 22, requires = "private_function")]
    pub max_gates: u64,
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
    /// A table with a row for each run; - is stdin
    #[arg(long, value_name = "FILE")]
    pub input_file: Option<PathBuf>,
    /// Take a value from this column of a wider table; repeat it for several
    #[arg(long, value_name = "NAME", conflicts_with = "input")]
    pub column: Vec<String>,
    /// Run one input N times, each freshly garbled, as against the peer's N rows
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    pub repeat: Option<u64>,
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

#[derive(Args)]
#[command(next_help_heading = "Output")]
pub struct FileArgs {
    /// Write to this file, whole or not at all, in place of stdout
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// Write bytes, gates and times to this file, as JSON
    #[arg(long, value_name = "FILE")]
    pub stats: Option<PathBuf>,
}

#[derive(Args)]
#[command(next_help_heading = "Output")]
pub struct OutputArgs {
    /// How results are written
    #[arg(long, default_value = "auto", ignore_case = true, value_parser = named!(Format))]
    pub format: Format,
    /// For one Boolean result: exit 0 if it is true, and 1 if it is false
    #[arg(long)]
    pub test: bool,
    #[command(flatten)]
    pub files: FileArgs,
}

#[derive(Args)]
#[command(next_help_heading = "Network")]
pub struct NetworkArgs {
    /// Wait for the peer at HOST:PORT, HOST or PORT [default: every interface, port 7766]
    #[arg(long, value_name = "ADDR", num_args = 0..=1)]
    #[arg(default_missing_value = "", value_parser = Address::parse, conflicts_with = "connect")]
    pub listen: Option<Address>,
    /// Connect to the peer at HOST[:PORT], trying again until it appears
    #[arg(long, value_name = "ADDR", value_parser = Address::parse)]
    pub connect: Option<Address>,
    /// The shared secret that authenticates and encrypts the connection. YAOGC_CODE sets it too
    #[arg(long, allow_hyphen_values = true, conflicts_with_all = ["code_file", "no_encryption"])]
    pub code: Option<String>,
    /// Read the code from a file
    #[arg(long, value_name = "FILE", conflicts_with = "no_encryption")]
    pub code_file: Option<PathBuf>,
    /// Plain TCP beyond loopback, for a link that is already private. Both sides must say it
    #[arg(long)]
    pub no_encryption: bool,
    /// How long to wait for the peer to appear [default: 30 to connect, no limit to listen]
    #[arg(long, value_name = "SECS", value_parser = seconds)]
    pub wait: Option<Duration>,
    /// How long a connected peer may stay silent
    #[arg(long, value_name = "SECS", default_value = "60", value_parser = positive_seconds)]
    pub timeout: Duration,
}

#[derive(Args)]
pub struct PartyArgs {
    #[command(flatten)]
    pub network: NetworkArgs,
    #[command(flatten)]
    pub input: InputArgs,
    #[command(flatten)]
    pub function: FunctionArgs,
    #[command(flatten)]
    pub output: OutputArgs,
    #[command(flatten)]
    pub protocol: ProtocolArgs,
}

#[derive(Args)]
pub struct GarbleArgs {
    #[command(flatten)]
    pub party: PartyArgs,
    #[command(flatten)]
    pub limits: LimitArgs,
}

#[derive(Args)]
pub struct EvaluateArgs {
    #[command(flatten)]
    pub party: PartyArgs,
    #[command(flatten)]
    pub padding: PaddingArgs,
}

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

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum ReportFormat {
    #[value(alias = "auto", alias = "table")]
    Text,
    Json,
}

#[derive(Args)]
pub struct InspectArgs {
    /// Give the traffic of a batch of N runs
    #[arg(long, value_name = "N")]
    #[arg(default_value_t = 1, value_parser = clap::value_parser!(u64).range(1..))]
    pub repeat: u64,
    /// How the report is written
    #[arg(long, default_value = "text")]
    pub format: ReportFormat,
    #[command(flatten)]
    pub function: FunctionArgs,
    #[command(flatten)]
    pub protocol: ProtocolArgs,
    #[command(flatten)]
    pub padding: PaddingArgs,
}

#[derive(Args)]
pub struct ConvertArgs {
    /// The format to write
    #[arg(long, value_name = "FORMAT", ignore_case = true, value_parser = named!(CircuitFormat))]
    pub to: CircuitFormat,
    /// Write to this file, whole or not at all, in place of stdout
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    #[command(flatten)]
    pub function: FunctionArgs,
}

#[derive(Args)]
pub struct BenchArgs {
    /// Measure only these schemes
    #[arg(long, value_delimiter = ',', ignore_case = true, value_parser = named!(Scheme))]
    pub scheme: Vec<Scheme>,
    /// The cipher of the row-based schemes for which it is sound [default: hash]
    #[arg(long, ignore_case = true, value_parser = named!(Cipher))]
    pub cipher: Option<Cipher>,
    /// Measure batches of N runs; from 8 up, runs go side by side
    #[arg(long, value_name = "N")]
    #[arg(default_value_t = 1, value_parser = clap::value_parser!(u64).range(1..))]
    pub repeat: u64,
    /// How the scoreboard is written
    #[arg(long, default_value = "text")]
    pub format: ReportFormat,
    #[command(flatten)]
    pub function: FunctionArgs,
}

#[derive(Args)]
pub struct ConjunctionArgs {
    /// This side's satellite: a CCSDS OPM, or a CDM with --object
    #[arg(long, value_name = "FILE")]
    pub state: PathBuf,
    /// Which object of a CDM is this side's
    #[arg(long, value_name = "1|2", value_parser = clap::value_parser!(u8).range(1..=2))]
    pub object: Option<u8>,
    /// The radius of this side's satellite
    #[arg(long, value_name = "METRES", allow_hyphen_values = true)]
    pub radius: String,
    /// Reveal only whether the probability exceeds this
    #[arg(long, value_name = "P", value_parser = probability)]
    pub threshold: Option<f64>,
    /// With --threshold: exit 0 if it is exceeded, and 1 if it is not
    #[arg(long, requires = "threshold")]
    pub test: bool,
    #[command(flatten)]
    pub network: NetworkArgs,
    #[command(flatten)]
    pub files: FileArgs,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum TreeFormat {
    Text,
    Json,
    Dot,
}

#[derive(Args)]
pub struct Id3Args {
    /// This side's rows, with a header; - is stdin
    #[arg(long, value_name = "FILE", required_unless_present = "tree")]
    pub table: Option<PathBuf>,
    /// The public schema, the same on both sides
    #[arg(long, value_name = "FILE", required_unless_present_any = ["tree", "write_schema"])]
    pub schema: Option<PathBuf>,
    /// The most splits on the way to a leaf
    #[arg(long, value_name = "N")]
    pub max_depth: Option<usize>,
    /// How the tree is written
    #[arg(long, default_value = "text")]
    pub format: TreeFormat,
    /// Draft a schema from --table into this file; - is stdout
    #[arg(long, value_name = "FILE", help_heading = "Offline")]
    #[arg(requires = "class", conflicts_with_all = ["schema", "tree", "listen", "connect", "output", "stats"])]
    pub write_schema: Option<PathBuf>,
    /// The column that the drafted schema is to predict
    #[arg(long, value_name = "NAME", help_heading = "Offline", requires = "write_schema")]
    pub class: Option<String>,
    /// A tree that was saved with --format json
    #[arg(long, value_name = "FILE", help_heading = "Offline")]
    #[arg(requires = "predict", conflicts_with_all = ["table", "listen", "connect", "stats"])]
    pub tree: Option<PathBuf>,
    /// Print the class that --tree gives each row of this table
    #[arg(long, value_name = "TABLE", help_heading = "Offline", requires = "tree")]
    pub predict: Option<PathBuf>,
    #[command(flatten)]
    pub network: NetworkArgs,
    #[command(flatten)]
    pub files: FileArgs,
}
