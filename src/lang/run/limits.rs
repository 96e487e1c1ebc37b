//! How much work and memory a program may take.

use super::state::Interpreter;
use crate::lang::source::{Checked, Fault, Site};

/// The most work that interpreting a program may take, in about one expression a step.
pub const MAX_STEPS: u64 = 1 << 28;
/// The most scalars in all live variables together.
pub const MAX_MEMORY: usize = 1 << 22;
/// How deep expressions, match arms and calls may nest as they run.
pub const MAX_DEPTH: usize = 4000;

/// The most wires alive at once.
const MAX_STORE: usize = 1 << 27;

pub fn too_much_work(site: Site) -> Fault {
    site.fault(
        format!("unrolling the program takes more than the limit of {MAX_STEPS} steps"),
        "loop less, or work on wider words; to repeat a computation, give a row for each run",
    )
}

impl Interpreter<'_> {
    #[inline]
    pub(super) fn check_limits(&self, site: Site) -> Checked<()> {
        if self.emitter.steps > MAX_STEPS || self.emitter.is_abandoned {
            Err(too_much_work(site))
        } else if self.depth > MAX_DEPTH {
            Err(site.fault(
                format!("expressions, match arms and calls nest past the limit of {MAX_DEPTH}"),
                "flatten the code; use an array for a table",
            ))
        } else if self.stack.len() > MAX_MEMORY || self.emitter.store > MAX_STORE {
            Err(site.fault(
                format!(
                    "the values in use pass the limit of {MAX_MEMORY} scalars or {MAX_STORE} wires"
                ),
                "use smaller arrays",
            ))
        } else {
            Ok(())
        }
    }
}
