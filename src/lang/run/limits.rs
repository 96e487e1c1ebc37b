//! How much work and memory a program may take. Work is counted in steps, of about one expression.

use super::state::Interpreter;
use crate::lang::source::{Checked, Fault, Site};

const MAX_STEPS: u64 = 1 << 40;
/// The most steps in a row without an operation on a secret.
const MAX_IDLE_STEPS: u64 = 1 << 28;
/// The most scalars in all live variables together.
pub const MAX_MEMORY: usize = 1 << 22;
/// The most wires alive at once.
const MAX_STORE: usize = 1 << 27;
/// How deep expressions, match arms and calls may nest as they run.
const MAX_DEPTH: usize = 4000;

/// How often the limits that grow slowly are looked at.
const REVIEW_STEPS: u64 = 1 << 12;

/// A loop is judged by its pace once it has taken this many steps, and again as they double.
pub const FORECAST_AFTER: u64 = 1 << 22;

/// Refuses a loop that has taken `steps` for `done` parts of its work, if all `parts` would pass the
/// limit twice over. Early turns also pay for compiling plans.
pub fn forecast(steps: u64, done: u128, parts: u128, site: Site) -> Checked<()> {
    let expected = steps as f64 / done.max(1) as f64 * parts as f64;
    if expected > 2.0 * MAX_STEPS as f64 { Err(too_much_work(site)) } else { Ok(()) }
}

fn too_much_work(site: Site) -> Fault {
    site.fault(
        format!("unrolling the program takes more than the limit of {MAX_STEPS} steps"),
        "loop less, or work on wider words; to repeat a computation, give a row for each run",
    )
}

impl Interpreter<'_> {
    #[inline]
    pub(super) fn check_limits(&mut self, site: Site) -> Checked<()> {
        if self.emitter.steps >= self.next_review || self.depth > MAX_DEPTH {
            self.review(site)
        } else {
            Ok(())
        }
    }

    #[cold]
    pub(super) fn review(&mut self, site: Site) -> Checked<()> {
        let emitter = &self.emitter;
        self.next_review = emitter.steps + REVIEW_STEPS;
        if emitter.steps > MAX_STEPS || emitter.is_abandoned {
            Err(too_much_work(site))
        } else if emitter.steps - emitter.last_secret_step > MAX_IDLE_STEPS {
            Err(site.fault(
                format!(
                    "work on public values alone goes on past the limit of {MAX_IDLE_STEPS} steps"
                ),
                "compute it beforehand, and give the result as a constant or with --public",
            ))
        } else if self.depth > MAX_DEPTH {
            Err(site.fault(
                format!("expressions, match arms and calls nest past the limit of {MAX_DEPTH}"),
                "flatten the code; use an array for a table",
            ))
        } else if self.stack.len() > MAX_MEMORY || emitter.store > MAX_STORE {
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
