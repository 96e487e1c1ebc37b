//! The command `evaluate`.

use super::party::{PartyArgs, with_function};
use super::protocol::PaddingArgs;
use crate::Role;
use anyhow::Result;
use clap::Args;
use std::process::ExitCode;

#[derive(Args)]
pub struct EvaluateArgs {
    #[command(flatten)]
    pub party: PartyArgs,
    #[command(flatten)]
    pub padding: PaddingArgs,
}

pub fn run(args: &EvaluateArgs) -> Result<ExitCode> {
    with_function(&args.party, Role::Evaluator, args.padding.pad_to)
}
