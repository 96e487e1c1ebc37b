//! Oblivious transfer. Nothing here does I/O.
//!
//! `base`, `extension`, `ferret` and `kkrt` are for semi-honest parties; `endemic` and `softspoken`
//! withstand a peer who cheats.

pub mod base;
pub mod endemic;
mod extension;
pub mod ferret;
pub mod kkrt;
pub mod softspoken;

pub use extension::{ExtensionReceiver, ExtensionSender, MAX_BATCH, column_bytes};
