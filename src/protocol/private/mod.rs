//! Private function evaluation (Mohassel and Sadeghian, 2013): only the evaluator has the circuit.
//!
//! The circuit is rewritten in NAND gates, so that its only secret is its wiring. The wiring is an
//! extended permutation, which is applied obliviously to the garbler's labels; then each gate is
//! garbled on the masked labels that come out. docs/private-functions.md says which parts are
//! published.

mod count;
mod exchange;
mod nand;
mod network;

pub use count::wirings;
pub use exchange::{GATE_BYTES, LEAD, PrivateFunction, PrivateOffer};
pub use nand::{MAX_GATES, NandCircuit};
pub use network::switch_count;
