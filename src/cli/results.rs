//! Writes the results of runs, and their statistics.

use super::destination::{Destination, Place};
use super::inputs::Inputs;
use super::kept::{KeptColumn, digest, write_line};
use super::options::named;
use super::resume::{Job, Resume};
use crate::net::Phase;
use crate::values::Type;
use crate::{
    Cipher, Error, Format, OtExtension, Output, Party, Protocol, Result, RunOptions, Statistics,
};
use clap::Args;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value as Json, json};
use std::path::PathBuf;
use std::process::ExitCode;

#[derive(Args)]
#[command(next_help_heading = "Output")]
pub struct FileArgs {
    /// Write to this file, whole or not at all, in place of stdout
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// Keep finished results in FILE.partial, and go on from them after a break. Give it on both sides
    #[arg(long, requires = "output")]
    pub resume: bool,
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

impl FileArgs {
    /// Adds what the peer must give as well.
    pub fn push_to(&self, words: &mut Vec<String>) {
        if self.resume {
            words.extend(["-o", "FILE", "--resume"].map(String::from));
        }
    }
}

/// The files of `-o` and `--stats`, known to be writable.
pub struct Files {
    pub output: Destination,
    stats: Option<Destination>,
    pub resume: Option<Resume>,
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
        if args.resume && !output.is_regular_file() {
            return Err(Error::input("--resume needs a regular file for -o")
                .hint("name one, as in -o results.csv"));
        }
        Ok(Self {
            output: output.open()?,
            stats: stats.map(Place::open).transpose()?,
            resume: args.output.as_deref().filter(|_| args.resume).map(Resume::open).transpose()?,
        })
    }

    /// With `--resume`, refuses a job other than the one that was begun.
    pub fn identify(&mut self, job: impl FnOnce() -> Result<Job>) -> Result<()> {
        self.resume.as_mut().map_or(Ok(()), |resume| resume.identify(job()?))
    }

    /// With `--resume`, agrees with the peer where to go on from. Says whether anything is left to run.
    pub async fn confer(
        &mut self,
        party: &mut Party,
        options: &RunOptions,
        lead: u64,
    ) -> Result<bool> {
        match &mut self.resume {
            Some(resume) => resume.confer(party, options, lead).await,
            None => Ok(true),
        }
    }

    /// The runs that need not be run again.
    pub fn go_on(&mut self) -> Result<u64> {
        self.resume.as_mut().map_or(Ok(0), Resume::go_on)
    }

    pub async fn conclude<T>(&mut self, party: &mut Party, outcome: Result<T>) -> Result<T> {
        match &mut self.resume {
            Some(resume) => resume.conclude(party, outcome).await,
            None => outcome,
        }
    }

    pub fn commit(self, stats: Json) -> Result<()> {
        super::console::end_progress();
        self.output.commit()?;
        if let Some(resume) = self.resume {
            resume.discard();
        }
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
        "protocol": stats.protocol.name(),
        "ot": stats.ot.map(OtExtension::name),
        "scheme": if stats.protocol == Protocol::Gmw { "none" } else { stats.method.scheme().name() },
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

/// The results of some runs, without their kept cells.
#[derive(Serialize, Deserialize)]
pub struct Printed {
    /// One for each run, which is empty if this side learns nothing.
    lines: String,
    /// Whether a result is false, supposing that it is Boolean.
    is_false: bool,
}

impl Printed {
    pub fn new(outputs: &[Output], format: Format) -> Self {
        let mut lines = String::new();
        let mut is_false = false;
        for output in outputs {
            if !output.is_empty() {
                output.write(&mut lines, format).expect("a string takes any text");
                is_false |= output.bits.iter().next() == Some(false);
            }
            lines.push('\n');
        }
        Self { lines, is_false }
    }
}

pub struct Results {
    pub files: Files,
    format: Format,
    is_test: bool,
    is_false: bool,
    pub kept: Vec<KeptColumn>,
    /// The runs so far.
    runs: u64,
}

impl Results {
    pub fn open(args: &OutputArgs) -> Result<Self> {
        if args.test && args.files.resume {
            return Err(Error::input("--test is for one run, which has nothing to --resume from")
                .hint("drop one of the two"));
        }
        Ok(Self {
            files: Files::open(&args.files)?,
            format: args.format,
            is_test: args.test,
            is_false: false,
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

    /// With `--resume`, refuses other options or inputs than those that were begun with.
    pub fn identify(&mut self, job: impl FnOnce() -> Job, inputs: &[&Inputs]) -> Result<()> {
        self.files.identify(|| {
            let digests = inputs.iter().map(|inputs| Ok(*inputs.digest()?.as_bytes()));
            let digests = digests.collect::<Result<Vec<_>>>()?;
            Ok(job()
                .with_digest("inputs", digests.concat())
                .with("number of runs", Some(inputs[0].runs))
                .with("--format", Some(self.format).filter(|&format| format != Format::Auto))
                .with("--keep", (!self.kept.is_empty()).then(|| digest(&self.kept))))
        })
    }

    pub fn write(&mut self, outputs: &[Output]) -> Result<()> {
        self.write_printed(&Printed::new(outputs, self.format))
    }

    pub fn write_printed(&mut self, printed: &Printed) -> Result<()> {
        self.is_false |= self.is_test && printed.is_false;
        let results = &printed.lines;
        if let Some(resume) = &mut self.files.resume {
            return resume.store(results.lines());
        }
        let mut lines = String::with_capacity(results.len());
        for result in results.lines() {
            write_line(&mut lines, &self.kept, self.runs, result, self.format);
            self.runs += 1;
        }
        self.files.output.put(lines.as_bytes())
    }

    pub fn finish(mut self, stats: Json) -> anyhow::Result<ExitCode> {
        if let Some(resume) = &self.files.resume {
            let mut lines = String::new();
            resume.for_each_result(|result| {
                write_line(&mut lines, &self.kept, self.runs, result, self.format);
                self.runs += 1;
                if lines.len() < 1 << 16 {
                    Ok(())
                } else {
                    self.files.output.put(std::mem::take(&mut lines).as_bytes())
                }
            })?;
            self.files.output.put(lines.as_bytes())?;
        }
        self.files.commit(stats)?;
        Ok(ExitCode::from(u8::from(self.is_false)))
    }
}
