//! Symmetric primitives and the vector backends that run them.

mod block;
mod cell;
pub mod check;
pub mod dual_key;
pub mod fold;
pub mod gf128;
pub mod hash;
pub mod oracle;
mod pages;
mod prg;
pub mod sha256;
pub mod simd;
pub mod transpose;
pub mod tweak_hash;

pub use block::{Block, SecretBuffer, mask_of};
pub use cell::SecretCell;
pub use pages::SecretPages;
pub use prg::{Prg, os_random};
pub use simd::Backend;
