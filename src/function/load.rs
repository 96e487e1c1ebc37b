//! Makes a function of a built-in's name, a circuit file or a source program.

use super::builtin::Builtin;
use super::compilation::Compilation;
use super::options::{FunctionOptions, check_split};
use super::tables::size_public;
use super::{BitOrder, Clock, Function};
use crate::circuit::format::{
    self, Body, CircuitFile, CircuitFormat, Content, NamedPort, Origin, Ports, Surroundings,
};
use crate::circuit::{Bit, Circuit, Graph, Owner, Program, Sequential};
use crate::lang::{Bindings, Rereading, Shortcuts, Source};
use crate::text::{self, counted};
use crate::values::Type;
use crate::{Error, ErrorKind, Result};
use std::io::Read;
use std::path::Path;

/// The most clock cycles, and the most bits of one value over all of them.
const MAX_CYCLE_BITS: usize = 1 << 30;

const MAX_OUTPUT_VALUES: usize = 1 << 22;

/// The origin of a function that has no file.
const BUILT_IN: &str = "built-in";

/// Values of these widths. Where they are just a netlist's ports, once or for each cycle, a signed
/// port gives a signed number.
fn types(widths: &[usize], ports: &[NamedPort]) -> Vec<Type> {
    let paired = || widths.iter().zip(ports.iter().cycle());
    if ports.is_empty() || paired().any(|(&width, port)| width != port.width) {
        return widths.iter().copied().map(Type::Raw).collect();
    }
    let of_port = |(&width, port): (&usize, &NamedPort)| {
        if port.is_signed { Type::Int { width, signed: true } } else { Type::Raw(width) }
    };
    paired().map(of_port).collect()
}

/// The names of so many values if they `are_ports`, which repeat for each cycle. Otherwise none.
fn names(are_ports: bool, values: usize, ports: &[NamedPort]) -> Vec<String> {
    ports
        .iter()
        .cycle()
        .take(if are_ports { values } else { 0 })
        .map(|port| port.name.clone())
        .collect()
}

impl Function {
    /// A built-in, by `NAME[:TYPE]`, such as `gt:u32`.
    pub fn builtin(name: &str) -> Result<Self> {
        Self::builtin_with(name, &FunctionOptions::default())
    }

    pub(crate) fn builtin_with(name: &str, options: &FunctionOptions) -> Result<Self> {
        let (builtin, ty) = Builtin::find(name).ok_or_else(|| {
            Error::input(format!("there is no built-in `{name}`")).hint("`yaogc list` shows them")
        })?;
        options.allow_only(&["--owners"], "a built-in")?;
        let (circuit, operand, output) = builtin.instantiate(ty)?;
        Self::combinational(
            name,
            BUILT_IN,
            circuit,
            options.assign_owners(vec![operand; 2], None)?,
            vec![output],
            options,
        )
    }

    pub(crate) fn is_builtin(&self) -> bool {
        self.origin == BUILT_IN
    }

    /// A circuit or a program from a file. Its format is told from its content.
    pub fn from_file(path: impl AsRef<Path>, options: &FunctionOptions) -> Result<Self> {
        let file =
            text::open(path.as_ref()).map_err(|error| error.with_kind(ErrorKind::Circuit))?;
        let size = file.metadata().map_or(0, |metadata| metadata.len());
        Self::read(
            &path.as_ref().display().to_string(),
            file,
            (size, path.as_ref().parent()),
            options,
        )
    }

    /// A circuit or a program from what a file would hold. `name` is for messages.
    pub fn from_bytes(
        name: &str,
        bytes: impl AsRef<[u8]>,
        options: &FunctionOptions,
    ) -> Result<Self> {
        Self::read(name, bytes.as_ref(), (bytes.as_ref().len() as u64, None), options)
    }

    fn read(
        name: &str,
        source: impl Read + Send,
        (size, folder): (u64, Option<&Path>),
        options: &FunctionOptions,
    ) -> Result<Self> {
        let surroundings = Surroundings { top: options.top.as_deref(), folder };
        let CircuitFile { origin, owners, ports, body } =
            match format::read(source, size, surroundings)
                .map_err(|error| error.at(name).with_kind(ErrorKind::Circuit))?
            {
                Content::Source(text) => return Self::program(name, &text, options),
                Content::Circuit(file) => file,
            };
        // A netlist has had its use of that.
        let top = options.top.clone().filter(|_| ports.is_none());
        let options = &FunctionOptions { top, ..options.clone() };
        let ports = ports.unwrap_or_default();
        let mut function = match body {
            Body::Sequential(circuit)
                if !circuit.reset.is_empty()
                    || options.cycles.is_some_and(|cycles| cycles != 1) =>
            {
                Self::sequential(name, (origin, &ports), &circuit, owners, options)
            }
            Body::Sequential(circuit) => {
                let inputs = [&circuit.initial_widths[..], &circuit.cycle_widths].concat();
                let outputs = [circuit.output_width()];
                Self::from_wires(
                    name,
                    (origin, &ports),
                    circuit.cycle,
                    [&inputs, &outputs],
                    owners,
                    &FunctionOptions { last_cycle: false, ..options.clone() },
                )
            }
            Body::Combinational { circuit, input_widths, output_widths } => Self::from_wires(
                name,
                (origin, &ports),
                circuit,
                [&input_widths, &output_widths],
                owners,
                options,
            ),
        }?;
        if function.outputs.iter().all(|output| output.width() == 0) {
            return Err(
                Error::circuit(format!("{name}: it has no outputs")).hint("check its header")
            );
        }
        function.input_names =
            names(options.split.is_empty(), function.inputs.len(), &ports.inputs);
        function.output_names =
            names(options.split_output.is_empty(), function.outputs.len(), &ports.outputs);
        function.bit_order = options.bit_order;
        function.has_split_output = !options.split_output.is_empty();
        Ok(function)
    }

    fn program(name: &str, text: &str, options: &FunctionOptions) -> Result<Self> {
        let source = Source::check(name, text)?;
        options.allow_only(&[], "a program, whose parameters say who gives what")?;
        let public = options.public_bits(source.inputs())?;
        let mut inputs = source.inputs().to_vec();
        size_public(&mut inputs, public.as_ref())?;
        let bindings = Bindings {
            inputs,
            public,
            rereading: Rereading::Forbidden,
            shortcuts: Shortcuts::default(),
        };
        Self::of_source(
            name,
            Compilation::new(source, bindings, options.lookahead, options.indexing),
        )
    }

    fn from_wires(
        name: &str,
        (origin, ports): (Origin, &Ports),
        circuit: Circuit,
        [mut inputs, outputs]: [&[usize]; 2],
        mut owners: Option<Vec<Owner>>,
        options: &FunctionOptions,
    ) -> Result<Self> {
        options.allow_only(
            &["--owners", "--split", "--split-output", "--bit-order"],
            "a circuit without a clock",
        )?;
        if !options.split.is_empty() {
            check_split("--split", &options.split, name, circuit.inputs, "input wire")?;
            owners = owners.and_then(|owners| inherited_owners(&owners, inputs, &options.split));
            inputs = &options.split;
        }
        let inputs = options.assign_owners(types(inputs, &ports.inputs), owners)?;
        let outputs = types(&options.output_widths(name, outputs)?, &ports.outputs);
        let lacking = (origin == Origin::Format(CircuitFormat::Scd) && options.split.is_empty())
            .then(|| {
                let half = circuit.inputs / 2;
                Error::input(format!(
                    "{name} does not say whose its {} are",
                    counted(circuit.inputs, "input wire")
                ))
                .hint(format!(
                    "cut them into values, the garbler's first, as in --split {half},{}",
                    circuit.inputs - half
                ))
            });
        Ok(Self {
            lacking,
            ..Self::combinational(name, origin.description(), circuit, inputs, outputs, options)?
        })
    }

    pub(super) fn combinational(
        name: &str,
        origin: &'static str,
        mut circuit: Circuit,
        inputs: Vec<(Owner, Type)>,
        outputs: Vec<Type>,
        options: &FunctionOptions,
    ) -> Result<Self> {
        let public = options.public_bits(&inputs)?;
        let [input_widths, output_widths]: [Vec<usize>; 2] = [
            inputs.iter().map(|(_, ty)| ty.width()).collect(),
            outputs.iter().map(Type::width).collect(),
        ];
        if let Some(public) = &public {
            // Gates that public values decide need no garbling.
            let graph = Graph::new(circuit.inputs);
            let mut known = public.iter().map(Bit::from);
            let mut wires = graph.inputs();
            let mut start = 0;
            for (&width, (owner, _)) in input_widths.iter().zip(&inputs) {
                let value = &mut wires[start..start + width];
                if *owner == Owner::Public {
                    value.iter_mut().zip(&mut known).for_each(|(wire, bit)| *wire = bit);
                    if options.bit_order == BitOrder::Msb {
                        value.reverse();
                    }
                }
                start += width;
            }
            let results = circuit.apply(&graph, &wires);
            circuit = graph.finish(results);
        }
        let program = Program::single(circuit, &input_widths, &output_widths);
        Ok(Self { public, ..Self::new(name, origin, inputs, outputs, program) })
    }

    fn sequential(
        name: &str,
        (origin, ports): (Origin, &Ports),
        circuit: &Sequential,
        owners: Option<Vec<Owner>>,
        options: &FunctionOptions,
    ) -> Result<Self> {
        options.allow_only(
            &["--owners", "--split-output", "--bit-order", "--cycles", "--last-cycle"],
            "a sequential circuit",
        )?;
        let cycles = options.cycles.unwrap_or(1);
        let output_cycles = if options.last_cycle { 1 } else { cycles };
        let streamed = circuit.cycle_widths.iter().map(|width| width.saturating_mul(cycles));
        let output = circuit.output_width().saturating_mul(output_cycles);
        if cycles == 0 || streamed.clone().chain([cycles, output]).any(|bits| bits > MAX_CYCLE_BITS)
        {
            return Err(Error::input(format!(
                "{name} cannot run for {}",
                counted(cycles, "cycle")
            ))
            .hint(format!(
                "give from 1 to {MAX_CYCLE_BITS} cycles, with at most as many bits in each value"
            )));
        }
        let inputs = options.assign_owners(
            circuit.initial_widths.iter().copied().chain(streamed).map(Type::Raw).collect(),
            owners,
        )?;
        let lacking = options.cycles.is_none().then(|| {
            Error::input(format!("{name} is sequential, and does not say for how long it runs"))
                .hint("give the clock cycles with --cycles N")
        });
        let public = if lacking.is_some() { None } else { options.public_bits(&inputs)? };
        // Several ports come cycle by cycle, each a value.
        let declared = match ports.outputs.len() {
            0 | 1 => vec![output],
            count if count.saturating_mul(output_cycles) > MAX_OUTPUT_VALUES => {
                return Err(Error::input(format!(
                    "{name} has more than {MAX_OUTPUT_VALUES} output values in so many cycles"
                ))
                .hint("give --last-cycle, or join its outputs in one port"));
            }
            _ => ports
                .outputs
                .iter()
                .map(|port| port.width)
                .collect::<Vec<_>>()
                .repeat(output_cycles),
        };
        let outputs = options.output_widths(name, &declared)?;
        let program = circuit.program(cycles, options.last_cycle, &outputs);
        let function =
            Self::new(name, origin.description(), inputs, types(&outputs, &ports.outputs), program);
        let clock = Some(Clock { cycles, outputs_only_last: options.last_cycle });
        Ok(Self { public, lacking, clock, ..function })
    }
}

/// The owners of the pieces, if each lies within one of the values that the file gives owners to.
fn inherited_owners(owners: &[Owner], widths: &[usize], pieces: &[usize]) -> Option<Vec<Owner>> {
    let mut values = owners.iter().zip(widths);
    let mut owner = Owner::Garbler;
    let mut left = 0;
    let inherit = |&piece: &usize| {
        while left == 0 && piece > 0 {
            (owner, left) = values.next().map(|(&owner, &width)| (owner, width))?;
        }
        left = left.checked_sub(piece)?;
        Some(owner)
    };
    pieces.iter().map(inherit).collect()
}
