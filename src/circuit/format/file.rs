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
}

names!(CircuitFormat, "circuit format":
    Bristol = "bristol",
    BristolOld = "bristol-old",
    Scd = "scd",
    TinyGarble = "tinygarble",
    Dot = "dot",
);

impl CircuitFormat {
    pub(crate) fn description(self) -> &'static str {
        match self {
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
    pub format: CircuitFormat,
    /// The owner of each input value, where the format says.
    pub owners: Option<Vec<Owner>>,
    pub body: Body,
}

pub enum Body {
    Combinational { circuit: Circuit, input_widths: Vec<usize>, output_widths: Vec<usize> },
    Sequential(Sequential),
}
