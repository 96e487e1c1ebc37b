//! Boolean circuits: as built or read ([`Circuit`]), compiled for speed ([`Plan`]), and strung
//! together ([`Program`]).

pub mod access;
pub mod arithmetic;
mod builder;
mod bundle;
mod cost;
pub mod format;
pub mod gadgets;
mod layer;
pub mod machine;
mod plan;
mod program;
mod replay;
mod rewrite;
mod sequential;
mod shape;
mod stage;
mod synthesis;
pub mod window;

pub use builder::{Bit, Circuit, Graph, MAX_GATES};
pub use bundle::Bundle;
pub use cost::{Cost, Tariff};
pub use layer::{LANES, Layer, Layers, Op};
pub use plan::{OutputUse, Plan};
pub use program::{Extent, Program, Script, Stages};
pub use sequential::{STAGE_WIRES, Sequential};
pub use shape::Shape;
pub use stage::{CallNote, Constant, Group, Port, Span, Stage};

use serde::{Deserialize, Serialize};

/// Who gives an input value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Owner {
    /// The party that garbles.
    Garbler,
    /// The party that evaluates.
    Evaluator,
    /// Both know the value.
    Public,
}

names!(Owner, "owner": Garbler = "garbler", Evaluator = "evaluator", Public = "public");

impl Owner {
    /// Who gives the input value at `index`, where neither the file nor the user says.
    pub(crate) fn default_for(index: usize) -> Self {
        if index == 0 { Self::Garbler } else { Self::Evaluator }
    }
}
