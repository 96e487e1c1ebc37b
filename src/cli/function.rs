//! From the options to a function.

use super::options::{named, push_list};
use super::progress;
use crate::circuit::{Cost, Extent};
use crate::function::builtin::Builtin;
use crate::lang::Lookahead;
use crate::{BitOrder, Error, Function, FunctionOptions, Owner};
use anyhow::Result;
use clap::Args;
use std::path::{Path, PathBuf};

#[derive(Args, Clone)]
#[command(next_help_heading = "Function")]
pub struct FunctionArgs {
    /// A built-in NAME[:TYPE], or a file with a circuit or a Rust program [default: millionaires]
    #[arg(short, long, value_name = "CIRCUIT")]
    pub circuit: Option<PathBuf>,
    /// Who gives each input value: g (garbler), e (evaluator) or p (public)
    #[arg(long, value_name = "g,e,p", value_delimiter = ',', value_parser = owner)]
    pub owners: Vec<Owner>,
    /// Cut a circuit file's input wires into values of these widths
    #[arg(long, value_name = "BITS,...", value_delimiter = ',')]
    pub split: Vec<usize>,
    /// Which end of a value is on its lowest wire [default: lsb]
    #[arg(long, value_name = "ORDER", ignore_case = true, value_parser = named!(BitOrder))]
    pub bit_order: Option<BitOrder>,
    /// The clock cycles of a sequential circuit
    #[arg(long, value_name = "N")]
    pub cycles: Option<usize>,
    /// Give only the last cycle's output
    #[arg(long)]
    pub last_cycle: bool,
    /// A public input, the same on both sides; repeat it for several
    #[arg(long, value_name = "VALUE", allow_hyphen_values = true)]
    pub public: Vec<String>,
}

fn owner(text: &str) -> Result<Owner, &'static str> {
    let is_named = |owner: &&Owner| {
        [&owner.name()[..1], owner.name()].iter().any(|name| name.eq_ignore_ascii_case(text.trim()))
    };
    Owner::ALL
        .iter()
        .find(is_named)
        .copied()
        .ok_or("write g, e or p, for garbler, evaluator or public")
}

impl FunctionArgs {
    pub fn load(&self) -> Result<Function> {
        let Self { circuit, owners, split, bit_order, cycles, last_cycle, public } = self.clone();
        let options = FunctionOptions {
            owners,
            split,
            bit_order: bit_order.unwrap_or_default(),
            cycles,
            last_cycle,
            public,
            lookahead: Lookahead::Short,
        };
        let path = circuit.as_deref().unwrap_or(Path::new("millionaires"));
        let load = || match path.to_str().filter(|name| Builtin::find(name).is_some()) {
            Some(name) => Function::builtin_with(name, &options),
            None if !path.exists()
                && path.components().count() == 1
                && path.extension().is_none() =>
            {
                let cause = format!("{}: there is no such built-in or file", path.display());
                Err(Error::circuit(cause).hint("`yaogc list` shows the built-ins"))
            }
            None => Function::from_file(path, &options),
        };
        let function = progress::while_busy(&format!("loading {}", path.display()), load)?;
        match function.program.known_extent() {
            Some(Extent { cost: Cost { ands, xors, .. }, .. }) => {
                tracing::info!("loaded {}: {ands} AND and {xors} XOR gates", function.name)
            }
            None => tracing::info!("loaded {}, which is compiled as it runs", function.name),
        }
        Ok(function)
    }

    /// These options, as the other side is to give them.
    pub fn words(&self) -> Vec<String> {
        let mut words = Vec::new();
        push_list(&mut words, "-c", self.circuit.iter().map(|path| path.display()));
        push_list(&mut words, "--owners", self.owners.iter().map(|owner| &owner.name()[..1]));
        push_list(&mut words, "--split", &self.split);
        push_list(&mut words, "--bit-order", self.bit_order);
        push_list(&mut words, "--cycles", self.cycles);
        words.extend(self.last_cycle.then(|| "--last-cycle".into()));
        for value in &self.public {
            push_list(&mut words, "--public", [value]);
        }
        words
    }
}
