//! Yao's protocol against a semi-honest peer: transfer inputs, stream tables, reveal.

pub mod batch;
mod chunks;
mod price;
pub mod scoreboard;
mod steps;
pub mod tables;

pub use chunks::{layout, layout_constants, lead};
pub use price::add_traffic;
pub use steps::{Decoding, Encoding, GarbledFunction, GarbledInput, GarbledOutput, garble};
