//! From the options to a function.

use super::inputs::Wanted;
use super::{
    console,
    options::{named, push_list},
    progress,
};
use crate::circuit::{Cost, Extent};
use crate::function::builtin::Builtin;
use crate::function::{Clock, Indexing, Lengths};
use crate::lang::{Lookahead, Rereading};
use crate::values::{InputFormat, Trust, ValueOptions, as_typed};
use crate::{BitOrder, Error, Function, FunctionOptions, Owner, Role};
use anyhow::Result;
use clap::Args;
use std::path::{Path, PathBuf};

#[derive(Args, Clone)]
#[command(next_help_heading = "Function")]
pub struct FunctionArgs {
    /// A built-in NAME[:TYPE], or a file with a circuit, Verilog or a Rust program [default: millionaires]
    #[arg(short, long, value_name = "CIRCUIT")]
    pub circuit: Option<PathBuf>,
    /// The module of a netlist or of Verilog that is the whole circuit
    #[arg(long, value_name = "MODULE")]
    pub top: Option<String>,
    /// Who gives each input value: g (garbler), e (evaluator) or p (public)
    #[arg(long, value_name = "g,e,p", value_delimiter = ',', value_parser = owner)]
    pub owners: Vec<Owner>,
    /// Cut a circuit file's input wires into values of these widths
    #[arg(long, value_name = "BITS,...", value_delimiter = ',')]
    pub split: Vec<usize>,
    /// Cut a circuit file's output wires into values of these widths
    #[arg(long, value_name = "BITS,...", value_delimiter = ',')]
    pub split_output: Vec<usize>,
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
    /// How an integer's digits are read if they have no prefix, here and in the inputs [default: dec]
    #[arg(long, value_name = "RADIX", ignore_case = true, value_parser = named!(InputFormat))]
    pub input_format: Option<InputFormat>,
}

/// For the commands that have a function and no tables.
#[derive(Args)]
#[command(next_help_heading = "Function")]
pub struct LengthArgs {
    /// The rows of the parties' slices: one number for both, or the garbler's and the evaluator's
    #[arg(long, value_name = "ROWS,...", value_delimiter = ',', num_args = 1)]
    pub lengths: Vec<u64>,
}

/// The rows that a slice is taken to have where a figure for any length would do.
const EXAMPLE_ROWS: u64 = 100;

impl LengthArgs {
    pub fn apply(&self, function: Function) -> crate::Result<Function> {
        let (garbler, evaluator) = match self.lengths[..] {
            [] if !function.takes_tables() => return Ok(function),
            _ if !function.takes_tables() => {
                return Err(Error::input("--lengths does not apply to a function without slices")
                    .hint("drop it"));
            }
            [both] => (both, both),
            [garbler, evaluator] => (garbler, evaluator),
            _ => {
                return Err(Error::input(format!(
                    "{} takes a slice, whose length decides its gates",
                    function.name
                ))
                .hint("give the garbler's rows and the evaluator's, as in --lengths 1000,50"));
            }
        };
        function.with_lengths(Lengths { garbler, evaluator }, Rereading::Forbidden)
    }

    pub fn apply_or_assume(&self, function: Function) -> crate::Result<Function> {
        if !(self.lengths.is_empty() && function.takes_tables()) {
            return self.apply(function);
        }
        tracing::warn!(
            "each slice is taken to have {EXAMPLE_ROWS} rows; give others with --lengths"
        );
        Self { lengths: vec![EXAMPLE_ROWS] }.apply(function)
    }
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
    pub fn load(&self, indexing: Indexing) -> Result<Function> {
        let Self {
            circuit,
            top,
            owners,
            split,
            split_output,
            bit_order,
            cycles,
            last_cycle,
            public,
            input_format,
        } = self.clone();
        let options = FunctionOptions {
            top,
            owners,
            split,
            split_output,
            input_format,
            bit_order: bit_order.unwrap_or_default(),
            cycles,
            last_cycle,
            public,
            lookahead: Lookahead::Short,
            indexing,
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

    /// Loads a function that is about to run.
    pub fn load_runnable(&self, indexing: Indexing) -> Result<Function> {
        let function = self.load(indexing)?;
        function.check_runnable()?;
        if let Some(Clock { cycles: cycles @ 2.., outputs_only_last: false }) = function.clock
            && function.outputs.len() == 1
            && self.split_output.is_empty()
        {
            console::say_unless_quiet(format_args!(
                "note: the output joins all {cycles} cycles in one number; --last-cycle gives the \
                 last alone, and --split-output cuts them apart"
            ));
        }
        Ok(function)
    }

    pub fn wanted(&self, function: &Function, role: Role, trust: Trust) -> Wanted {
        let builtin = Builtin::find(&function.name).filter(|_| function.is_builtin());
        let alternatives = builtin.map(|(builtin, _)| builtin.alternatives()).unwrap_or_default();
        let values = ValueOptions { format: self.input_format, alternatives };
        let named = function.inputs.iter().zip(&function.input_names);
        let ports =
            named.filter(|(input, _)| input.owner == role.into()).map(|(_, port)| port.clone());
        Wanted { types: function.types_of(role.into()), ports: ports.collect(), values, trust }
    }

    /// The same options without `--input-format`, which would change how the peer's own values
    /// are read. The public values of `function` are written so that they need none.
    pub fn for_peer(&self, function: &Function) -> Self {
        let public = match (&function.public, self.input_format) {
            (Some(bits), Some(_)) => as_typed(&function.types_of(Owner::Public), bits),
            _ => None,
        };
        // Values that stay as they were typed can at worst make the two sides disagree.
        Self { public: public.unwrap_or(self.public.clone()), input_format: None, ..self.clone() }
    }

    /// These options, as a command line gives them.
    pub fn words(&self) -> Vec<String> {
        let mut words = Vec::new();
        push_list(&mut words, "-c", self.circuit.iter().map(|path| path.display()));
        push_list(&mut words, "--top", &self.top);
        push_list(&mut words, "--owners", self.owners.iter().map(|owner| &owner.name()[..1]));
        push_list(&mut words, "--split", &self.split);
        push_list(&mut words, "--split-output", &self.split_output);
        push_list(&mut words, "--bit-order", self.bit_order);
        push_list(&mut words, "--cycles", self.cycles);
        words.extend(self.last_cycle.then(|| "--last-cycle".into()));
        for value in &self.public {
            push_list(&mut words, "--public", [value]);
        }
        push_list(
            &mut words,
            "--input-format",
            self.input_format.filter(|_| !self.public.is_empty()),
        );
        words
    }
}
