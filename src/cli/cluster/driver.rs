//! The driver checks the table, meets the peer and writes the output, as a party on its own does.
//! In place of computing, it hands rows to the script, and takes their results from it.

use super::script::{Batch, Order, Report, Reports, Script};
use crate::cli::commands::LONG_VERSION;
use crate::cli::function::FunctionArgs;
use crate::cli::inputs::Inputs;
use crate::cli::network::block_on;
use crate::cli::options::push_list;
use crate::cli::party::{PartyArgs, Prepared, command_of, prepare};
use crate::cli::results::Results;
use crate::cli::{console, progress};
use crate::protocol::shards::Notes;
use crate::text::unreadable;
use crate::{Error, Function, Party, Result, Role};
use serde_json::Value as Json;
use std::path::Path;
use std::process::ExitCode;
use std::time::Instant;
use tokio::sync::mpsc::Receiver;

/// The function, for workers that share no disk with the driver.
struct FunctionFile {
    name: String,
    content: Vec<u8>,
}

impl FunctionFile {
    fn read(args: &FunctionArgs, function: &Function) -> Result<Option<Self>> {
        let Some(path) = args.circuit.as_ref().filter(|_| !function.is_builtin()) else {
            return Ok(None);
        };
        let Some(name) = path.file_name().filter(|_| path.is_file()) else {
            return Err(Error::input("a cluster needs the function in a regular file")
                .hint("save it, and give -c its name"));
        };
        let content = std::fs::read(path).map_err(|error| unreadable(error).at(path.display()))?;
        Ok(Some(Self { name: name.to_string_lossy().into(), content }))
    }
}

fn check_options(args: &PartyArgs) -> Result<()> {
    if args.protocol.private_function {
        return Err(Error::input(
            "a cluster runs no private function: the garbler could not cut its table into shards \
             before it has the peer's types",
        )
        .hint("run yaogc itself, or give both sides the function"));
    } else if args.output.files.resume {
        return Err(Error::input("a cluster has no --resume: its shards end in any order").hint(
            "drop it, since a shard that is cut is run again; or work in parts with --rows",
        ));
    }
    Ok(())
}

/// They leave out the inputs, the files and the driver's code.
fn shard_arguments(args: &PartyArgs, role: Role, file: Option<&FunctionFile>) -> Vec<String> {
    let PartyArgs { network, protocol, .. } = args;
    let mut function = args.function.clone();
    if let Some(file) = file {
        function.circuit = Some(Path::new(".").join(&file.name));
    }
    let mut words = vec![command_of(role).into(), "--quiet".into()];
    words.extend(function.words());
    protocol.push_to(&mut words);
    protocol.push_method_to(&mut words);
    push_list(&mut words, "--max-rows", [protocol.max_rows]);
    push_list(&mut words, "--format", [args.output.format]);
    push_list(&mut words, "--timeout", [network.timeout.as_secs_f64()]);
    push_list(&mut words, "--relay", &network.relay);
    push_list(&mut words, "--proxy-command", &network.proxy_command);
    words
}

pub fn run(script: Script, args: &PartyArgs, role: Role, shards: u64) -> anyhow::Result<ExitCode> {
    let (mut orders, mut reports) = script.listen()?;
    check_options(args)?;
    let Prepared { mut network, options, mut results, function, inputs } = prepare(args, role)?;
    let file = FunctionFile::read(&args.function, &function)?;
    let content = file.as_ref().map_or(&[][..], |file| &file.content);
    let host = network.host().map(str::to_owned);
    let batch = Batch {
        version: &LONG_VERSION,
        runs: inputs.runs,
        width: inputs.width,
        arguments: shard_arguments(args, role, file.as_ref()),
        file_name: file.as_ref().map(|file| &*file.name),
        file_bytes: content.len(),
        listens: network.listens(),
        is_relayed: args.network.relay.is_some(),
        host: host.as_deref(),
    };
    network.peers_program = vec!["cluster.py".into(), "--shards".into(), shards.to_string()];
    let peer_command = args.peer_command(role, Some(&function), inputs.runs);
    block_on(async {
        let party = Party::new(role, network.connect(&peer_command).await?);
        let mut notes = party.agree_on_shards(&function, inputs.runs, shards, &options).await?;
        reports.send(&Report::Agreed(batch))?;
        reports.send_bytes([Ok(content)])?;
        match serve(&mut orders, &mut reports, &mut notes, &inputs, &mut results).await {
            Ok(stats) => {
                let outcome = results.finish(stats);
                notes.finish().await;
                outcome
            }
            Err(error) => {
                notes.abandon().await;
                Err(error.into())
            }
        }
    })
}

/// Does as the script says until it has all the results. Gives their statistics.
async fn serve(
    orders: &mut Receiver<Result<Order>>,
    reports: &mut Reports,
    notes: &mut Notes,
    inputs: &Inputs,
    results: &mut Results,
) -> Result<Json> {
    let started = Instant::now();
    let mut rows = inputs.stream_from(0)?;
    loop {
        let order = tokio::select! {
            biased;
            Some(order) = orders.recv() => order?,
            note = notes.receive() => {
                let note = serde_json::from_slice(&note?);
                let note = note.map_err(|_| Error::peer_sent("a note that is not JSON"))?;
                reports.send(&Report::Note(note))?;
                continue;
            }
        };
        match order {
            Order::Rows(runs) => {
                reports.send(&Report::Rows(runs * inputs.width.div_ceil(8) as u64))?;
                let shortened = || Error::input("the table has lost rows during the run");
                let next = |_| Ok(rows.next().ok_or_else(shortened)??.bits.to_bytes());
                reports.send_bytes((0..runs).map(next))?;
            }
            Order::Note(note) => notes.send(note.to_string().as_bytes()).await?,
            Order::Results(printed) => results.write_printed(&printed)?,
            Order::Progress(fraction) if fraction > 0.0 && console::shows_progress() => {
                progress::draw_fraction(fraction, inputs.runs, started.elapsed().as_secs_f64())
            }
            Order::Progress(_) => {}
            Order::Warn(message) => {
                console::end_progress();
                tracing::warn!("{message}")
            }
            Order::Finish(stats) => return Ok(stats),
            Order::Fail { exit_code: 2, message } => return Err(Error::input(message)),
            Order::Fail { exit_code: 3, message } => return Err(Error::mismatch(message)),
            Order::Fail { message, .. } => return Err(Error::network(message)),
        }
    }
}
