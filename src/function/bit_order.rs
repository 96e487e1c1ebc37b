//! How a value lies on its wires.

use serde::{Deserialize, Serialize};

/// Which end of a value is on its lowest wire. Circuit files do not say.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum BitOrder {
    /// The least significant bit.
    #[default]
    Lsb,
    /// The most significant bit.
    Msb,
}

names!(BitOrder, "bit order": Lsb = "lsb", Msb = "msb");
