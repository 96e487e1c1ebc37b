//! Connections: finding the peer, the pairing code, and framed messages with timeouts.

pub mod address;
mod code;
pub mod frame;
mod handshake;
mod link;
mod meter;
mod outbox;
mod refusal;
mod socket;
pub mod tcp;

pub use code::Code;
pub use handshake::{Connection, Security};
pub use link::Link;
pub use meter::{Meter, Phase, Usage};
pub use refusal::Refusal;
