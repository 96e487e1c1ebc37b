//! `--resume`: keeps the results of finished runs, and goes on from them after a break.

mod identity;
mod partial;
mod progress;

pub use identity::Job;
pub use progress::Resume;
