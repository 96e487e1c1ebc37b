//! What each party is about to do. Nothing secret moves until the two accounts are found to agree.

mod agreement;
mod compare;
mod content;
mod protocol_1;
mod protocol_2;
mod setting;
#[cfg(test)]
mod tests;

pub use agreement::{Agreement, Statement, agree, encode, sound_out};
pub use content::{Limits, Shape, Shared, Subject, Terms};
pub use protocol_2::NEWEST as NEWEST_PROTOCOL;
pub use setting::{Key, Setting};
