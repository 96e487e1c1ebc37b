//! The formats, and what a file in one of them holds.

use crate::circuit::{Circuit, Owner, Sequential};

/// A format that circuits are written in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum CircuitFormat {
    /// Bristol Fashion.
    Bristol,
    /// The older Bristol format, with one input for each party and one output.
    BristolOld,
    /// JustGarble's binary SCD.
    Scd,
    /// TinyGarble's text SCD.
    TinyGarble,
    /// Graphviz, for looking at. It cannot be read back.
    Dot,
    /// The Berkeley Logic Interchange Format.
    Blif,
    /// Binary AIGER.
    Aiger,
    /// AIGER as text.
    AigerText,
}

names!(CircuitFormat, "circuit format":
    Bristol = "bristol",
    BristolOld = "bristol-old",
    Scd = "scd",
    TinyGarble = "tinygarble",
    Dot = "dot",
    Blif = "blif",
    Aiger = "aiger",
    AigerText = "aiger-text",
);

/// What a circuit was read from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Origin {
    Format(CircuitFormat),
    YosysJson,
    Verilog,
}

impl Origin {
    pub fn description(self) -> &'static str {
        match self {
            Self::Format(format) => format.description(),
            Self::YosysJson => "Yosys JSON",
            Self::Verilog => "Verilog",
        }
    }
}

impl CircuitFormat {
    fn description(self) -> &'static str {
        match self {
            Self::Blif => "BLIF",
            Self::Aiger => "AIGER",
            Self::AigerText => "AIGER text",
            Self::Bristol => "Bristol Fashion",
            Self::BristolOld => "old Bristol format",
            Self::Scd => "JustGarble SCD",
            Self::TinyGarble => "TinyGarble SCD",
            Self::Dot => "Graphviz DOT",
        }
    }
}

/// What a file turned out to hold.
pub enum Content {
    Circuit(CircuitFile),
    Source(String),
}

pub struct CircuitFile {
    pub origin: Origin,
    /// The owner of each input value, where the format says.
    pub owners: Option<Vec<Owner>>,
    /// Only a netlist has them.
    pub ports: Option<Ports>,
    pub body: Body,
}

#[derive(Clone)]
pub struct NamedPort {
    pub name: String,
    pub width: usize,
    pub is_signed: bool,
}

#[derive(Clone, Default)]
pub struct Ports {
    pub inputs: Vec<NamedPort>,
    pub outputs: Vec<NamedPort>,
}

pub enum Body {
    Combinational { circuit: Circuit, input_widths: Vec<usize>, output_widths: Vec<usize> },
    Sequential(Sequential),
}

/// How a circuit's wires are cut into values.
pub struct Interface {
    /// Formats that record owners need these grouped as public, garbler, evaluator.
    pub inputs: Vec<(Owner, usize)>,
    pub outputs: Vec<usize>,
    /// A name for each of those, or none.
    pub input_names: Vec<String>,
    pub output_names: Vec<String>,
}

impl Interface {
    pub fn width_of(&self, owner: Owner) -> usize {
        self.inputs.iter().filter(|input| input.0 == owner).map(|input| input.1).sum()
    }
}
