//! The number of keys that two tables share, and sums over the rows that have them.

mod ledger;
mod plan;
mod reveal;
mod run;

pub use ledger::Ledger;
pub use plan::Plan;
pub use run::{Outcome, run};
