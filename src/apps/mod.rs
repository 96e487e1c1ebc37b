//! The applications. Each is a source program and some runs of a [`Party`](crate::Party).

pub mod conjunction;
pub mod id3;
pub mod join;
#[cfg(all(test, target_os = "linux"))]
mod tests;
