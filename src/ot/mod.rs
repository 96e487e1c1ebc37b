//! Oblivious transfer for semi-honest parties. Nothing here does I/O.

pub mod base;
mod extension;

pub use extension::{ExtensionReceiver, ExtensionSender, MAX_BATCH, column_bytes};
