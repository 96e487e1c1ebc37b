//! From the options to a function; and the commands `list` and `convert`.

use super::args::{ConvertArgs, FunctionArgs, ProtocolArgs};
use super::destination::Destination;
use crate::function::builtin::{self, Builtin};
use crate::{
    CircuitFormat, Error, Function, FunctionOptions, Owner, Reveal, Role, RunOptions, Scheme,
};
use anyhow::Result;
use std::io::IsTerminal;
use std::path::Path;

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
        };
        let path = circuit.as_deref().unwrap_or(Path::new("millionaires"));
        let function = match path.to_str().filter(|name| Builtin::find(name).is_some()) {
            Some(name) => Function::builtin_with(name, &options)?,
            None if !path.exists()
                && path.components().count() == 1
                && path.extension().is_none() =>
            {
                return Err(Error::circuit(format!(
                    "{}: there is no such built-in or file",
                    path.display()
                ))
                .hint("`yaogc list` shows the built-ins")
                .into());
            }
            None => Function::from_file(path, &options)?,
        };
        tracing::info!(
            "loaded {}: {} AND and {} XOR gates",
            function.name,
            function.and_gates(),
            function.xor_gates()
        );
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
        self.public.iter().for_each(|value| push_list(&mut words, "--public", [value]));
        words
    }
}

/// Adds an option with its values, unless there are none.
pub fn push_list(
    words: &mut Vec<String>,
    option: &str,
    values: impl IntoIterator<Item = impl ToString>,
) {
    let values: Vec<String> = values.into_iter().map(|value| value.to_string()).collect();
    if !values.is_empty() {
        words.extend([option.into(), values.join(",")]);
    }
}

impl ProtocolArgs {
    pub fn options(&self, role: Role) -> Result<RunOptions> {
        let reveal = if self.private_function && self.reveal.is_empty() {
            vec![Reveal::Garbler]
        } else {
            self.reveal.clone()
        };
        let options =
            RunOptions { reveal, scheme: self.scheme, cipher: self.cipher, context: Vec::new() };
        if self.private_function
            && (self.cipher.is_some()
                || self.scheme.is_some_and(|scheme| scheme != Scheme::HalfGates))
        {
            return Err(Error::input("a private function is garbled with half gates only")
                .hint("drop --scheme and --cipher")
                .into());
        }
        options.method(role)?;
        Ok(options)
    }
}

pub fn list() -> Result<()> {
    let line = |builtin: &Builtin| {
        format!(
            "{:<13} {:<9} {}\n",
            builtin.name,
            builtin.default_type().to_string(),
            builtin.summary
        )
    };
    Ok(Destination::Stdout.finish_with(builtin::ALL.iter().map(line).collect::<String>())?)
}

pub fn convert(args: &ConvertArgs) -> Result<()> {
    let (function, mut destination) =
        (args.function.load()?, Destination::open(args.output.as_deref())?);
    if args.to == CircuitFormat::Scd
        && matches!(destination, Destination::Stdout)
        && std::io::stdout().is_terminal()
    {
        return Err(Error::input("JustGarble's format is binary, and stdout is a terminal")
            .hint("give a file with -o")
            .into());
    }
    function.write(args.to, &mut destination)?;
    destination.commit()?;

    // Say what the format cannot.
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
