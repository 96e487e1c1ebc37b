//! GMW (Goldreich, Micali and Wigderson, 1987) against a semi-honest peer.
//!
//! Each wire is the XOR of the parties' shares. An XOR gate is local; a level of ANDs takes a
//! triple for each, and one exchange. A word holds one gate of many runs, or of many calls.

mod batch;
mod chunks;
mod levels;
mod multiplier;
mod price;
mod shares;
#[cfg(test)]
mod tests;
mod trace;
mod triples;

pub use batch::run;
pub use chunks::{layout, runs_a_chunk};
pub use multiplier::Multiplier;
pub use price::add_traffic;
pub use triples::TRIPLE_LAYOUT;
