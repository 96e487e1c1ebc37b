//! The command `id3`.

use super::destination::Destination;
use super::files::read_text;
use super::network::{Network, NetworkArgs, block_on};
use super::options::push_list;
use super::progress;
use super::protocol::ApproachArgs;
use super::results::{FileArgs, Files, stats_json};
use super::resume::Job;
use super::table::TableArgs;
use crate::Party;
use crate::apps::id3::{self, Journal, Schema, Tree};
use anyhow::Result;
use clap::{Args, ValueEnum};
use std::collections::VecDeque;
use std::path::{Path, PathBuf};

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
    #[arg(long, default_value = "text", ignore_case = true)]
    pub format: TreeFormat,
    /// Draft a schema from --table into this file; - is stdout
    #[arg(long, value_name = "FILE", help_heading = "Offline")]
    #[arg(requires = "class", conflicts_with_all = ["schema", "tree", "listen", "connect", "output", "stats", "resume"])]
    pub write_schema: Option<PathBuf>,
    /// The column that the drafted schema is to predict
    #[arg(long, value_name = "NAME", help_heading = "Offline", requires = "write_schema")]
    pub class: Option<String>,
    /// A tree that was saved with --format json
    #[arg(long, value_name = "FILE", help_heading = "Offline")]
    #[arg(requires = "predict", conflicts_with_all = ["table", "listen", "connect", "stats", "resume"])]
    pub tree: Option<PathBuf>,
    /// Print the class that --tree gives each row of this table
    #[arg(long, value_name = "TABLE", help_heading = "Offline", requires = "tree")]
    pub predict: Option<PathBuf>,
    #[command(flatten)]
    pub reading: TableArgs,
    #[command(flatten)]
    pub network: NetworkArgs,
    #[command(flatten)]
    pub approach: ApproachArgs,
    #[command(flatten)]
    pub files: FileArgs,
}

pub fn run(args: &Id3Args) -> Result<()> {
    // Clap waives a `requires` that conflicts with another option, and scripts may rely on that.
    if args.predict.is_some() && args.tree.is_none() {
        tracing::warn!("--predict is ignored without --tree");
    }
    if args.class.is_some() && args.write_schema.is_none() {
        tracing::warn!("--class is ignored without --write-schema");
    }
    match args {
        Id3Args { tree: Some(tree), predict: Some(table), .. } => {
            let tree = read_text(tree, Tree::parse)?;
            let destination = Destination::open(args.files.output.as_deref())?;
            Ok(destination.finish_with(args.reading.read(table, |table| tree.predict(table))?)?)
        }
        Id3Args { write_schema: Some(path), table: Some(table), class: Some(class), .. } => {
            Ok(Destination::open(Some(path))?.finish_with(
                args.reading.read(table, |table| Schema::draft(table, class))?.to_json(),
            )?)
        }
        Id3Args { table: Some(table), schema: Some(schema), .. } => learn(args, table, schema),
        _ => unreachable!("the arguments' rules leave only these three forms"),
    }
}

fn learn(args: &Id3Args, table: &Path, schema_path: &Path) -> Result<()> {
    let schema = read_text(schema_path, Schema::parse)?;
    let read = || args.reading.read(table, |table| schema.read(table));
    let rows = progress::while_busy("reading the table", read)?;
    let network = Network::new(&args.network)?;
    let mut files = Files::open(&args.files)?;
    let mut command = ["id3", "--table", "FILE", "--schema", &schema_path.to_string_lossy()]
        .map(String::from)
        .to_vec();
    push_list(&mut command, "--max-depth", args.max_depth);
    args.approach.push_to(&mut command);
    args.files.push_to(&mut command);
    let role = network.role();
    let options = id3::options(&schema, args.max_depth, args.approach.options()?);
    files.identify(|| {
        Ok(Job::new(format_args!("id3 as {role}"), &options)
            .with_digest("schema", schema.to_json())
            .with("--max-depth", args.max_depth)
            .with("inputs", Some(rows.digest())))
    })?;
    block_on(async {
        let mut party = Party::new(role, network.connect(&command).await?);
        if files.confer(&mut party, &options, id3::lead(&schema)).await? {
            files.go_on()?;
        }
        let mut finished = VecDeque::new();
        if let Some(resume) = &files.resume {
            resume.for_each_result(|result| {
                finished.push_back(result.parse().unwrap_or(usize::MAX));
                Ok(())
            })?;
        }
        let store = &mut |result: usize| {
            files.resume.as_mut().map_or(Ok(()), |resume| resume.store([&*result.to_string()]))
        };
        let journal = Journal { finished, store };
        let outcome =
            id3::learn(&mut party, &schema, &rows, args.max_depth, options, journal).await;
        let tree = files.conclude(&mut party, outcome).await?;
        let text = match args.format {
            TreeFormat::Text => tree.to_text(),
            TreeFormat::Json => tree.to_json(),
            TreeFormat::Dot => tree.to_dot(),
        };
        files.output.put(text.as_bytes())?;
        Ok(files.commit(stats_json(&party.statistics()))?)
    })
}
