//! Secret indexes without a scan: lookups in tables that the garbler knows, and a garbled RAM for
//! other arrays. Both are one message from the garbler, need one global offset, and hold only
//! between semi-honest parties.
//!
//! Each step is written once for both parties. The garbler has false labels and the offset, and the
//! evaluator the labels that it holds. A constant 0 is the zero block at both.

mod accesses;
mod epoch;
mod fetch;
mod layout;
mod logrow;
mod oracle;
mod planes;
mod price;
mod ram;
mod router;
mod shelf;
#[cfg(test)]
mod tests;
mod tools;

pub use accesses::{Memory, Run};
pub use price::{RamPlan, Seek, Usage};
pub use tools::Channel;
