//! Word operations, each written once against [`Graph`](super::Graph), with few ANDs.
//! Words are slices of bits, least significant first.

pub mod aes;
mod elementary;
mod float;
mod integer;
pub mod sha256;
#[cfg(test)]
mod tests;
mod word;

pub use float::{Float, FloatFormat, Rounding};
pub use word::{constant, extend, invert, known_value};
