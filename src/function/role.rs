//! The two parties.

use crate::circuit::Owner;
use serde::{Deserialize, Serialize};

/// One of the two parties.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Role {
    /// Garbles the circuit.
    Garbler,
    /// Evaluates the garbled circuit.
    Evaluator,
}

names!(Role, "role": Garbler = "garbler", Evaluator = "evaluator");

impl Role {
    pub(crate) fn peer(self) -> Self {
        match self {
            Self::Garbler => Self::Evaluator,
            Self::Evaluator => Self::Garbler,
        }
    }
}

impl From<Role> for Owner {
    fn from(role: Role) -> Self {
        match role {
            Role::Garbler => Self::Garbler,
            Role::Evaluator => Self::Evaluator,
        }
    }
}
