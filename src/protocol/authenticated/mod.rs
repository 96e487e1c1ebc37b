//! Authenticated garbling: secure with abort against a peer who cheats.
//!
//! It is the garbling of Katz, Ranellucci, Rosulek and Wang (2018), with the buckets of Wang,
//! Ranellucci and Katz (2017), on SoftSpoken OT. The parts are published; this assembly of them is
//! not, and docs/security.md says what that leaves unproved.
//!
//! A batch runs in segments. The first flight is sent once, and the others for each segment:
//!
//! | Flight | From | Carries | Checked in |
//! |---|---|---|---|
//! | 1 | both | terms and base OTs | `ot::endemic` |
//! | 2, 3, 4 | both | trees (once) and corrections; a seed; its answer | `ot::softspoken` |
//! | 5, 6 | both | U; lsb(Z) | |
//! | 7, 8 | both | a commitment; h and r | `coin` |
//! | 9 | both | each e and f; masked inputs | `product` |
//! | 10 | garbler | input labels, tables | |
//! | 11 | evaluator | each mc, and its gate hash | `gate_check` |
//! | 12 | garbler | its gate hash; masks of the evaluator's outputs | `gate_check`, `outputs` |
//! | 13 | evaluator | masks of the garbler's outputs | `outputs` |
//!
//! No byte of a flight is sent until all the peer's earlier flights are in, and have passed their
//! checks. On any failure the caller must close the link without a word, and drop the session.
//!
//! Only `flight`, `prepare` and `batch` do I/O.

mod batch;
mod buckets;
mod coin;
mod flight;
mod gate_check;
mod labels;
mod masks;
mod open;
mod outputs;
mod pass;
mod prepare;
mod price;
mod product;
mod segment;
mod session;
mod share;
mod supply;
#[cfg(test)]
mod tests;
mod triples;
mod values;
mod walk;

pub use batch::{layout, lead, run};
pub use price::price;
pub use session::{Opening, Session};
