//! Connections: finding the peer, the pairing code, and framed messages with timeouts.

mod code;
pub mod frame;
mod handshake;
mod link;
mod meter;
mod outbox;
mod socket;
pub mod tcp;

pub use code::Code;
pub use handshake::{Connection, Refusal, Security, VERSION};
pub use link::Link;
pub use meter::{Meter, Phase, Usage};
