//! The commands `garble` and `evaluate`.

use super::args::{EvaluateArgs, GarbleArgs, LimitArgs, PartyArgs};
use super::function::push_list;
use super::inputs::{Inputs, Source};
use super::network::Network;
use super::results::{Results, stats_json};
use super::{block_on, console};
use crate::protocol::private::PrivateFunction;
use crate::protocol::terms::Limits;
use crate::values::Type;
use crate::{Error, Function, Output, Party, Reveal, Role, RunOptions};
use anyhow::Result;
use std::process::ExitCode;

impl From<LimitArgs> for Limits {
    fn from(args: LimitArgs) -> Self {
        Self { output_bits: args.max_output_bits, gates: args.max_gates }
    }
}

/// Runs a party that has the function: as it is, or as the evaluator's `private` one.
pub async fn run_known(
    party: &mut Party,
    (function, private): (&Function, Option<&PrivateFunction>),
    inputs: &Inputs,
    options: &RunOptions,
    deliver: impl FnMut(&[Output]) -> crate::Result<()>,
) -> crate::Result<()> {
    match private {
        Some(private) => {
            party.evaluate_private(private, inputs.runs, inputs.stream()?, options, deliver).await
        }
        None => party.run_batch(function, inputs.runs, inputs.stream()?, options, deliver).await,
    }
}

impl PartyArgs {
    fn source(&self, role: Role) -> Source<'_> {
        let input = &self.input;
        Source {
            role,
            values: &input.input,
            file: input.input_file.as_deref(),
            columns: &input.column,
            repeat: input.repeat,
            options: ["-i", "--input-file"],
        }
    }

    /// What the peer of `role` is to run. A private function's options are not the peer's to know.
    fn peer_command(&self, role: Role, runs: u64) -> Vec<String> {
        let mut words = vec![if role == Role::Garbler { "evaluate" } else { "garble" }.to_owned()];
        match (self.protocol.private_function, role) {
            (false, _) => words.extend(self.function.words()),
            (true, Role::Garbler) => {
                words.extend(["--private-function", "-c", "FUNCTION"].map(String::from))
            }
            (true, Role::Evaluator) => words.push("--private-function".into()),
        }
        push_list(&mut words, "--repeat", Some(runs).filter(|&runs| runs > 1));
        push_list(&mut words, "--reveal", &self.protocol.reveal);
        if role == Role::Evaluator {
            push_list(&mut words, "--scheme", self.protocol.scheme);
            push_list(&mut words, "--cipher", self.protocol.cipher);
        }
        words
    }
}

fn check_test(
    results: &Results,
    outputs: &[Type],
    options: &RunOptions,
    role: Role,
    runs: u64,
) -> crate::Result<()> {
    let learnt = outputs
        .iter()
        .zip(options.reveal_each(outputs.len())?)
        .filter(|&(_, reveal)| reveal.reaches(role) && reveal != Reveal::Shares);
    let has_shares = options.reveal.contains(&Reveal::Shares);
    results.check_test(learnt.map(|(output, _)| output).filter(|_| !has_shares), runs)
}

fn with_function(args: &PartyArgs, role: Role, pad_to: Option<usize>) -> Result<ExitCode> {
    let (network, options, mut results) =
        (Network::new(&args.network)?, args.protocol.options(role)?, Results::open(&args.output)?);
    let function = args.function.load()?;
    function.check_runnable()?;
    check_test(&results, &function.outputs, &options, role, 1)?;
    let inputs = args.source(role).load(&function.types_of(role.into()))?;
    check_test(&results, &function.outputs, &options, role, inputs.runs)?;
    let private = args
        .protocol
        .private_function
        .then(|| PrivateFunction::new(&function, pad_to))
        .transpose()?;
    block_on(async {
        let mut party =
            Party::new(role, network.connect(&args.peer_command(role, inputs.runs)).await?);
        console::show_progress(&mut party, inputs.runs);
        run_known(&mut party, (&function, private.as_ref()), &inputs, &options, |outputs| {
            results.write(outputs)
        })
        .await?;
        results.finish(stats_json(&party.statistics()))
    })
}

pub fn evaluate(args: &EvaluateArgs) -> Result<ExitCode> {
    with_function(&args.party, Role::Evaluator, args.padding.pad_to)
}

pub fn garble(GarbleArgs { party: args, limits }: &GarbleArgs) -> Result<ExitCode> {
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
    let (network, options, mut results) =
        (Network::new(&args.network)?, args.protocol.options(role)?, Results::open(&args.output)?);
    // The values can be read only once the peer has said their types. A file can at least be found.
    if let Some(path) = &args.input.input_file
        && !path.exists()
    {
        super::inputs::open(path)?;
    }
    block_on(async {
        let mut party = Party::new(
            role,
            network.connect(&args.peer_command(role, args.input.repeat.unwrap_or(1))).await?,
        );
        let offer = party.hear_private_offer((*limits).into(), &options).await?;
        let inputs = args.source(role).load(&offer.input_types)?;
        check_test(&results, &offer.output_types(), &options, role, inputs.runs)?;
        console::show_progress(&mut party, inputs.runs);
        party
            .garble_private(offer, inputs.runs, inputs.stream()?, &options, |outputs| {
                results.write(outputs)
            })
            .await?;
        results.finish(stats_json(&party.statistics()))
    })
}
