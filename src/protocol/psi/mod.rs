//! Totals over the keys that two parties share, by the circuit PSI of Pinkas, Schneider, Tkachenko
//! and Yanai (2019), between semi-honest parties.
//!
//! One side, the *placer*, puts each key in one of its three bins. The other, the *programmer*,
//! builds a table from which each bin's oblivious PRF opens a random tag and masked amounts, if the
//! key there is one of its own, and otherwise noise. Comparing tags by GMW gives shares of a flag
//! for each bin, and the totals are sums of flags times amounts.

mod band;
mod cuckoo;
mod exchange;
mod hashes;
mod lookup;
mod programming;
mod sizes;
mod sums;
#[cfg(test)]
mod tests;
mod words;

pub use exchange::SharedTotals;
pub use sizes::{KeyedAmounts, MAX_ROWS, Sizes};
