//! Connections: finding the peer, the pairing code, and framed messages with timeouts.

pub mod address;
mod caller;
mod code;
mod dialer;
mod door;
pub mod frame;
mod handshake;
mod link;
mod meter;
mod outbox;
#[cfg(unix)]
mod proxy;
mod refusal;
pub mod relay;
mod socket;
pub mod tcp;

pub use caller::{Answer, Caller};
pub use code::Code;
pub use dialer::Dialer;
pub use door::Door;
pub use handshake::{Connection, GREETING_BYTES, MAX_WRONG_CODES, Security};
pub use link::Link;
pub use meter::{Meter, Phase, Usage};
pub use refusal::Refusal;
