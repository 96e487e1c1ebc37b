//! x
#![allow(dead_code, unused_imports)]
#[macro_use]
mod names;
mod bits;
mod circuit;
mod crypto;
mod error;
mod text;
pub use error::*;
mod garble;
mod ot;
