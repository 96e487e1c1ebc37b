//! The command `garble`.

use super::inputs::Wanted;
use super::network::{Network, block_on};
use super::party::{PartyArgs, check_test, with_function};
use super::progress;
use super::protocol::LimitArgs;
use super::results::{Results, stats_json};
use crate::values::{Trust, ValueOptions};
use crate::{Error, Party, Role};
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
    // The values can be read only once the peer has said their types. A file can at least be found.
    if let Some(path) = &args.input.input_file
        && !path.exists()
    {
        super::files::open(path)?;
    }
    block_on(async {
        let mut party = Party::new(
            role,
            network.connect(&args.peer_command(role, args.input.repeat.unwrap_or(1))).await?,
        );
        let offer = party.hear_private_offer((*limits).into(), &options).await?;
        let values = ValueOptions { format: args.function.input_format, ..ValueOptions::default() };
        let wanted = Wanted { types: offer.input_types.clone(), values, trust: Trust::PeersTypes };
        args.source(role).check_table_options(&wanted.types)?;
        let mut inputs = args.source(role).load(&wanted)?;
        results.kept = std::mem::take(&mut inputs.kept);
        check_test(&results, &offer.output_types(), &options, role, inputs.runs)?;
        progress::follow(&mut party, inputs.runs);
        party
            .garble_private(offer, inputs.runs, inputs.stream()?, &options, |outputs| {
                results.write(outputs)
            })
            .await?;
        results.finish(stats_json(&party.statistics()))
    })
}
