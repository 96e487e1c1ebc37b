//! What every protocol needs, a party and its terms, and then a folder for each protocol.

pub mod authenticated;
mod conference;
mod cot;
mod gmw;
pub mod mixed;
mod options;
mod outputs;
mod party;
pub mod price;
pub mod private;
pub mod psi;
pub mod resume;
mod session;
pub mod shards;
mod tally;
pub mod terms;
mod traffic;
mod transfer;
mod yao;

pub use conference::{DEFAULT_MAX_ROWS, check_rows};
pub use options::{Adversary, Batch, OtExtension, Protocol, Reveal, RunOptions};
pub use party::{Party, Statistics};
pub use tally::Progress;
pub use yao::{
    Decoding, Encoding, GarbledFunction, GarbledInput, GarbledOutput, garble, scoreboard,
};
