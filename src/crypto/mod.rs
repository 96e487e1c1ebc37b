//! Symmetric primitives and the vector backends that run them.

mod block;
pub mod dual_key;
pub mod gf128;
pub mod hash;
mod prg;
pub mod sha256;
pub mod simd;
pub mod transpose;
pub mod tweak_hash;

pub use block::{Block, SecretBuffer};
pub use prg::{Prg, os_random};
pub use simd::Backend;
