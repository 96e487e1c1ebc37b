//! Text as it comes from people's files, and as it goes into messages.

mod file;
mod lines;
mod packing;
mod unicode;
mod wording;

pub use file::{open, too_long, unreadable};
pub use lines::Lines;
pub use packing::{MAX_UNPACKED_BYTES, Packing};
pub use unicode::{composed, decode, folded};
pub use wording::{counted, excerpt, size};
