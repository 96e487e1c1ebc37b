//! What each party is about to do. Nothing secret moves until the two accounts are found to agree.

mod compare;
mod content;
mod setting;

pub use content::{Limits, MAX_BYTES, Shape, Subject, Terms};
