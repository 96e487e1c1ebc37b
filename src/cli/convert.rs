//! The command `convert`.

use super::destination::Destination;
use super::function::{FunctionArgs, LengthArgs};
use super::options::{named, push_list};
use super::progress;
use crate::function::Indexing;
use crate::values::Type;
use crate::{CircuitFormat, Error, Owner};
use anyhow::Result;
use clap::Args;
use std::io::IsTerminal;
use std::path::PathBuf;

#[derive(Args)]
pub struct ConvertArgs {
    /// The format to write
    #[arg(long, value_name = "FORMAT", ignore_case = true, value_parser = named!(CircuitFormat))]
    pub to: CircuitFormat,
    /// Write to this file, whole or not at all, in place of stdout
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    #[command(flatten)]
    pub function: FunctionArgs,
    #[command(flatten)]
    pub lengths: LengthArgs,
}

pub fn run(args: &ConvertArgs) -> Result<()> {
    let function = args.lengths.apply(args.function.load(Indexing::Scan)?)?;
    let mut destination = Destination::open(args.output.as_deref())?;
    if matches!(args.to, CircuitFormat::Scd | CircuitFormat::Aiger)
        && matches!(destination, Destination::Stdout)
        && std::io::stdout().is_terminal()
    {
        return Err(Error::input("that format is binary, and stdout is a terminal")
            .hint("give a file with -o")
            .into());
    }
    progress::while_busy("converting", || function.write(args.to, &mut destination))?;
    destination.commit()?;

    // Say what the format cannot.
    let mut types = function.inputs.iter().map(|input| &input.ty).chain(&function.outputs);
    if !function.output_names.is_empty()
        && types.any(|ty| matches!(ty, Type::Int { signed: true, .. }))
    {
        tracing::warn!("the format has no signed ports: --format signed prints negative outputs");
    }
    let open: Vec<_> =
        function.open_inputs(false).into_iter().map(|index| &function.inputs[index]).collect();
    let mut lost = Vec::new();
    if args.to == CircuitFormat::Scd && function.lacking.is_none() {
        push_list(&mut lost, "--split", open.iter().map(|input| input.ty.width()));
    }
    let has_default_owners =
        open.iter().enumerate().all(|(index, input)| input.owner == Owner::default_for(index));
    if matches!(args.to, CircuitFormat::Scd | CircuitFormat::Bristol) && !has_default_owners {
        push_list(&mut lost, "--owners", open.iter().map(|input| &input.owner.name()[..1]));
    }
    if !lost.is_empty() {
        tracing::warn!(
            "the format does not say whose the inputs are: run the file with {}",
            lost.join(" ")
        );
    }
    Ok(())
}
