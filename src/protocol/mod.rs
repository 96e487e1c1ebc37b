//! The two-party protocol: agree, transfer inputs, stream tables, reveal.

mod batch;
mod chunks;
mod options;
mod outputs;
mod party;
pub mod private;
pub mod scoreboard;
mod session;
mod steps;
pub mod terms;
mod transfer;

pub use options::{Reveal, RunOptions};
pub use party::{Party, Statistics};
pub use steps::{Decoding, Encoding, GarbledFunction, GarbledInput, GarbledOutput, garble};
