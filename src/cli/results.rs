//! Writes the results of runs, and their statistics.

use super::destination::{Destination, Place};
use super::kept::{KeptColumn, insert_as_json, write_as_csv};
use super::options::named;
use crate::net::Phase;
use crate::values::Type;
use crate::{Cipher, Error, Format, Output, Result, Statistics};
use clap::Args;
use serde_json::{Map, Value as Json, json};
use std::path::PathBuf;
use std::process::ExitCode;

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

/// The files of `-o` and `--stats`, known to be writable.
pub struct Files {
    pub output: Destination,
    stats: Option<Destination>,
}

impl Files {
    pub fn open(args: &FileArgs) -> Result<Self> {
        let output = Place::find(args.output.as_deref())?;
        let stats = args.stats.as_deref().map(|path| Place::find(Some(path))).transpose()?;
        if let Some(stats) = &stats
            && (args.output == args.stats || output.is_same_file(stats))
        {
            return Err(Error::input("-o and --stats name the same file").hint("give each its own"));
        }
        Ok(Self { output: output.open()?, stats: stats.map(Place::open).transpose()? })
    }

    pub fn commit(self, stats: Json) -> Result<()> {
        super::console::end_progress();
        self.output.commit()?;
        self.stats.map_or(Ok(()), |file| file.finish_with(format!("{stats:#}\n")))
    }
}

pub fn stats_json(stats: &Statistics) -> Json {
    let phase = |(name, usage): (&str, crate::net::Usage)| {
        (
            name.to_owned(),
            json!({
                "bytes_sent": usage.sent,
                "bytes_received": usage.received,
                "seconds": usage.time.as_secs_f64(),
            }),
        )
    };
    json!({
        "adversary": stats.adversary.name(),
        "protocol": "yao",
        "scheme": stats.method.scheme().name(),
        "cipher": stats.method.cipher().map(Cipher::name),
        "backend": stats.backend,
        "encrypted": stats.is_encrypted,
        "runs": stats.runs,
        "and_gates": stats.and_gates,
        "xor_gates": stats.xor_gates,
        "table_bytes": stats.table_bytes,
        "bytes_sent": stats.bytes_sent,
        "bytes_received": stats.bytes_received,
        "round_trips": stats.round_trips,
        "seconds": stats.meter.total().time.as_secs_f64(),
        "phases": Phase::NAMES.into_iter().zip(stats.meter.phases).map(phase).collect::<Map<_, _>>(),
    })
}

pub struct Results {
    files: Files,
    format: Format,
    is_test: bool,
    is_false: bool,
    lines: String,
    pub kept: Vec<KeptColumn>,
    /// The runs so far.
    runs: u64,
}

impl Results {
    pub fn open(args: &OutputArgs) -> Result<Self> {
        Ok(Self {
            files: Files::open(&args.files)?,
            format: args.format,
            is_test: args.test,
            is_false: false,
            lines: String::new(),
            kept: Vec::new(),
            runs: 0,
        })
    }

    /// Refuses `--test` unless there is one run, of which this side learns one Boolean value.
    pub fn check_test<'a>(&self, learnt: impl Iterator<Item = &'a Type>, runs: u64) -> Result<()> {
        let cause = match learnt.collect::<Vec<_>>()[..] {
            _ if !self.is_test => return Ok(()),
            [Type::Bool | Type::Raw(1)] if runs == 1 => return Ok(()),
            [Type::Bool | Type::Raw(1)] => "there are several runs",
            [] => "this side learns no result",
            _ => "this function's result is not one",
        };
        Err(Error::input(format!("--test needs one Boolean result, but {cause}"))
            .hint("use it on one run of a comparison, such as -c gt, or read the output instead"))
    }

    pub fn write(&mut self, outputs: &[Output]) -> Result<()> {
        self.lines.clear();
        for (output, run) in
            outputs.iter().zip(self.runs..).filter(|(output, _)| !output.is_empty())
        {
            let start = self.lines.len();
            if self.format != Format::Json {
                write_as_csv(&mut self.lines, &self.kept, run);
            }
            output.write(&mut self.lines, self.format).expect("a string takes any text");
            if self.format == Format::Json {
                insert_as_json(&mut self.lines, start, &self.kept, run);
            }
            self.lines.push('\n');
            self.is_false |= self.is_test && !output.bits.bit(0);
        }
        self.runs += outputs.len() as u64;
        self.files.output.put(self.lines.as_bytes())
    }

    pub fn finish(self, stats: Json) -> anyhow::Result<ExitCode> {
        self.files.commit(stats)?;
        Ok(ExitCode::from(u8::from(self.is_false)))
    }
}
