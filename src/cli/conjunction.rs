//! The command `conjunction`.

use super::files::read_text;
use super::network::{Network, NetworkArgs, block_on};
use super::options::push_list;
use super::progress;
use super::protocol::ApproachArgs;
use super::results::{FileArgs, Files, stats_json};
use super::resume::Job;
use crate::apps::conjunction::{Conjunction, State, Verdict};
use crate::{Error, Party};
use anyhow::Result;
use clap::Args;
use std::path::PathBuf;
use std::process::ExitCode;
use zeroize::Zeroizing;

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
    #[arg(long, requires = "threshold", conflicts_with = "resume")]
    pub test: bool,
    #[command(flatten)]
    pub network: NetworkArgs,
    #[command(flatten)]
    pub approach: ApproachArgs,
    #[command(flatten)]
    pub files: FileArgs,
}

fn probability(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|value| (0.0..=1.0).contains(value))
        .ok_or("write a probability from 0 to 1, as in 1e-4")
}

pub fn run(args: &ConjunctionArgs) -> Result<ExitCode> {
    let radius = args.radius.trim().parse().ok().filter(|radius| (0.0..=1e7).contains(radius));
    let radius = radius.map(Zeroizing::new).ok_or_else(|| {
        Error::input("--radius is not a number of metres from 0 to 1e7")
            .hint("write it as in --radius 2.5")
    })?;
    let state = read_text(&args.state, |text| State::read(text, args.object))?;
    let network = Network::new(&args.network)?;
    let mut files = Files::open(&args.files)?;
    let role = network.role();
    let mut command =
        ["conjunction", "--state", "FILE", "--radius", "METRES"].map(String::from).to_vec();
    push_list(
        &mut command,
        "--threshold",
        args.threshold.map(|threshold| format!("{threshold:e}")),
    );
    args.approach.push_to(&mut command);
    args.files.push_to(&mut command);
    let conjunction =
        Conjunction::new(role, &state, *radius, args.threshold, args.approach.options()?)?;
    files.identify(|| {
        let Conjunction { function, input, options } = &conjunction;
        Ok(Job::new(format_args!("conjunction as {role}"), options)
            .with_function(function)
            .with("time", Some(&state.time))
            .with_digest("inputs", input.bits.to_bytes()))
    })?;
    block_on(async {
        let mut party = Party::new(role, network.connect(&command).await?);
        progress::follow(&mut party, 1);
        let mut outcome = Ok(None);
        if files.confer(&mut party, &conjunction.options, 1).await? && files.go_on()? == 0 {
            outcome = conjunction.run(&mut party).await.map(Some);
        }
        if let (Ok(Some(verdict)), Some(resume)) = (&outcome, &mut files.resume) {
            resume.store([&*verdict.to_string()])?;
        }
        let verdict = files.conclude(&mut party, outcome).await?;
        if let Some(Verdict::Undefined) = verdict {
            let undefined = Error::input(
                "the probability is undefined: the objects have the same velocity, or no spread \
                 across it",
            )
            .hint("check that the two sides did not give the same object");
            if args.test {
                return Err(undefined.into());
            }
            tracing::warn!("{undefined}");
        }
        let mut put = |line: &str| files.output.put(format!("{line}\n").as_bytes());
        match (&verdict, &files.resume) {
            (Some(verdict), _) => put(&verdict.to_string())?,
            (None, Some(stored)) => stored.for_each_result(&mut put)?,
            (None, None) => unreachable!("only a stored verdict is not computed"),
        }
        files.commit(stats_json(&party.statistics()))?;
        Ok(ExitCode::from(u8::from(args.test && matches!(verdict, Some(Verdict::Exceeds(false))))))
    })
}
