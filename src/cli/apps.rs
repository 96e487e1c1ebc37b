//! The commands `conjunction` and `id3`.

use super::args::{ConjunctionArgs, Id3Args, TreeFormat};
use super::destination::Destination;
use super::function::push_list;
use super::network::Network;
use super::results::{Files, stats_json};
use super::{block_on, console, inputs};
use crate::apps::conjunction::{Conjunction, State, Verdict};
use crate::apps::id3::{self, Schema, Tree};
use crate::text::Lines;
use crate::values::Table;
use crate::{Error, Party, Role};
use anyhow::Result;
use std::path::Path;
use std::process::ExitCode;

/// The longest state, schema or tree.
const MAX_TEXT_BYTES: usize = 1 << 28;

fn read_text<T>(path: &Path, parse: impl FnOnce(&str) -> crate::Result<T>) -> crate::Result<T> {
    let (source, name) = inputs::open(path)?;
    Lines::new(source)
        .and_then(|lines| parse(&lines.into_string(MAX_TEXT_BYTES)?))
        .map_err(|error| error.at(name))
}

fn read_table<T>(path: &Path, read: impl FnOnce(Table) -> crate::Result<T>) -> crate::Result<T> {
    let (source, name) = inputs::open(path)?;
    Table::new(source).and_then(read).map_err(|error| error.at(name))
}

fn role(network: &Network) -> Role {
    if network.listens() { Role::Garbler } else { Role::Evaluator }
}

pub fn conjunction(args: &ConjunctionArgs) -> Result<ExitCode> {
    let radius = args.radius.trim().parse().ok().filter(|radius| (0.0..=1e7).contains(radius));
    let radius = radius.ok_or_else(|| {
        Error::input("--radius is not a number of metres from 0 to 1e7")
            .hint("write it as in --radius 2.5")
    })?;
    let state = read_text(&args.state, |text| State::read(text, args.object))?;
    let (network, mut files) = (Network::new(&args.network)?, Files::open(&args.files)?);
    let (role, mut command) = (
        role(&network),
        ["conjunction", "--state", "FILE", "--radius", "METRES"].map(String::from).to_vec(),
    );
    push_list(
        &mut command,
        "--threshold",
        args.threshold.map(|threshold| format!("{threshold:e}")),
    );
    let conjunction = Conjunction::new(role, &state, radius, args.threshold)?;
    block_on(async {
        let mut party = Party::new(role, network.connect(&command).await?);
        console::show_progress(&mut party, 1);
        let verdict = conjunction.run(&mut party).await?;
        let undefined = || {
            Error::input(
                "the probability is undefined: the objects have the same velocity, or no spread \
                 across it",
            )
            .hint("check that the two sides did not give the same object")
        };
        let line = match verdict {
            Verdict::Probability(probability) => format!("{probability:e}\n"),
            Verdict::Exceeds(exceeds) => format!("{exceeds}\n"),
            Verdict::Undefined if args.test => return Err(undefined().into()),
            Verdict::Undefined => {
                tracing::warn!("{}", undefined());
                "undefined\n".into()
            }
        };
        files.output.put(line.as_bytes())?;
        files.commit(stats_json(&party.statistics()))?;
        Ok(ExitCode::from(u8::from(args.test && matches!(verdict, Verdict::Exceeds(false)))))
    })
}

pub fn id3(args: &Id3Args) -> Result<()> {
    match args {
        Id3Args { tree: Some(tree), predict: Some(table), .. } => {
            let (tree, destination) =
                (read_text(tree, Tree::parse)?, Destination::open(args.files.output.as_deref())?);
            Ok(destination.finish_with(read_table(table, |table| tree.predict(table))?)?)
        }
        Id3Args { write_schema: Some(path), table: Some(table), class: Some(class), .. } => {
            Ok(Destination::open(Some(path))?
                .finish_with(read_table(table, |table| Schema::draft(table, class))?.to_json())?)
        }
        Id3Args { table: Some(table), schema: Some(schema), .. } => learn(args, table, schema),
        _ => unreachable!("the arguments' rules leave only these three forms"),
    }
}

fn learn(args: &Id3Args, table: &Path, schema_path: &Path) -> Result<()> {
    let schema = read_text(schema_path, Schema::parse)?;
    let rows = read_table(table, |table| schema.read(table))?;
    let (network, mut files) = (Network::new(&args.network)?, Files::open(&args.files)?);
    let mut command = ["id3", "--table", "FILE", "--schema", &schema_path.to_string_lossy()]
        .map(String::from)
        .to_vec();
    push_list(&mut command, "--max-depth", args.max_depth);
    block_on(async {
        let mut party = Party::new(role(&network), network.connect(&command).await?);
        let tree = id3::learn(&mut party, &schema, &rows, args.max_depth).await?;
        let text = match args.format {
            TreeFormat::Text => tree.to_text(),
            TreeFormat::Json => tree.to_json(),
            TreeFormat::Dot => tree.to_dot(),
        };
        files.output.put(text.as_bytes())?;
        Ok(files.commit(stats_json(&party.statistics()))?)
    })
}
