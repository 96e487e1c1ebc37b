//! The command `garble`.

use super::inputs::{Inputs, Wanted};
use super::network::{Network, block_on};
use super::party::{PartyArgs, check_test, with_function};
use super::progress;
use super::protocol::LimitArgs;
use super::results::{Results, stats_json};
use super::resume::Job;
use crate::protocol::private::{LEAD, PrivateOffer};
use crate::values::{Trust, Type, ValueOptions};
use crate::{Error, Output, Party, Role, RunOptions};
use anyhow::Result;
use clap::Args;
use std::process::ExitCode;

#[derive(Args)]
pub struct GarbleArgs {
    #[command(flatten)]
    pub party: PartyArgs,
    #[command(flatten)]
    pub limits: LimitArgs,
}

pub fn run(GarbleArgs { party: args, limits }: &GarbleArgs) -> Result<ExitCode> {
    let role = Role::Garbler;
    if !args.protocol.private_function {
        return with_function(args, role, None);
    } else if let Some(option) = args.function.words().first() {
        return Err(Error::input(format!(
            "{option} is for the evaluator: with --private-function the garbler has no circuit"
        ))
        .hint("drop it")
        .into());
    }
    let network = Network::new(&args.network)?;
    let options = args.protocol.options(role)?;
    let mut results = Results::open(&args.output)?;
    check_without_types(args, &results)?;
    block_on(async {
        let mut party = Party::new(
            role,
            network.connect(&args.peer_command(role, None, args.input.repeat.unwrap_or(1))).await?,
        );
        if !results.files.confer(&mut party, &options, LEAD).await? {
            // Without the peer's types, nothing can show that the stored results are of these inputs.
            let cause = "the peer has left the batch, so the inputs cannot be checked against it";
            return Err(Error::mismatch(cause)
                .hint("the partial file has every result, each after a checksum")
                .into());
        }
        let offer = party.hear_private_offer((*limits).into(), &options).await?;
        let inputs = load(args, &offer, &options, &mut results)?;
        let finished = results.files.go_on()?;
        let runs = inputs.runs - finished;
        progress::follow(&mut party, runs);
        let deliver = |outputs: &[Output]| results.write(outputs);
        let outcome = party
            .garble_private(offer, runs, inputs.stream_from(finished)?, &options, deliver)
            .await;
        results.files.conclude(&mut party, outcome).await?;
        results.finish(stats_json(&party.statistics()))
    })
}

/// The values can be read only once the peer has said their types. These faults need not cost it
/// its run.
fn check_without_types(args: &PartyArgs, results: &Results) -> crate::Result<()> {
    match &args.input.input_file {
        Some(path) if !path.exists() || path.is_dir() => drop(super::files::open(path)?),
        None if !args.input.input.is_empty() => {
            args.source(Role::Garbler).check_table_options(&[])?
        }
        _ => {}
    }
    results.check_test([Type::Bool].iter(), args.input.repeat.unwrap_or(1))
}

/// Reads the inputs of a private function, as the types that the peer has offered.
fn load(
    args: &PartyArgs,
    offer: &PrivateOffer,
    options: &RunOptions,
    results: &mut Results,
) -> Result<Inputs> {
    let role = Role::Garbler;
    let values = ValueOptions { format: args.function.input_format, ..ValueOptions::default() };
    let wanted = Wanted {
        types: offer.input_types.clone(),
        ports: Vec::new(),
        values,
        trust: Trust::PeersTypes,
    };
    args.source(role).check_table_options(&wanted.types)?;
    let mut inputs = args.source(role).load(&wanted)?;
    results.kept = std::mem::take(&mut inputs.kept);
    check_test(results, &offer.output_types(), options, role, inputs.runs)?;
    let job = || Job::new(role, options).with("--private-function", Some(true));
    results.identify(|| job().with_digest("function", offer.description()), &[&inputs])?;
    Ok(inputs)
}
