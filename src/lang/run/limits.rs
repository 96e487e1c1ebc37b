//! How much work and memory a program may take. Work is counted in steps, of about one expression.

use super::heap::MAX_MEMORY;
use super::secret::MAX_VALUES;
use super::state::{Flow, Interpreter};
use crate::lang::source::{Checked, Fault, Site};

const MAX_STEPS: u64 = 1 << 40;
/// The most steps in a row without an operation on a secret.
const MAX_IDLE_STEPS: u64 = 1 << 28;
/// The most wires alive at once.
const MAX_STORE: usize = 1 << 27;
/// How deep expressions, match arms and calls may nest as they run.
const MAX_DEPTH: usize = 8000;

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
    /// Counts some work.
    #[inline(always)]
    pub(super) fn spend(&mut self, steps: u64, site: Site) -> Flow {
        self.emitter.steps += steps;
        if self.emitter.steps < self.next_review { Ok(()) } else { self.review(site) }
    }

    /// Does `work` so many `levels` further down the stack.
    #[inline]
    pub(super) fn nested(
        &mut self,
        levels: usize,
        site: Site,
        work: impl FnOnce(&mut Self) -> Flow,
    ) -> Flow {
        self.depth += levels;
        let result = if self.depth > MAX_DEPTH { self.review(site) } else { work(self) };
        self.depth -= levels;
        result
    }

    #[cold]
    pub(super) fn review(&mut self, site: Site) -> Flow {
        self.next_review = self.emitter.steps + REVIEW_STEPS;
        self.check_limits(site).map_err(|fault| self.fail(fault))
    }

    fn check_limits(&self, site: Site) -> Checked<()> {
        let emitter = &self.emitter;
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
                "end recursion on public values, such as a depth; use an array for a long `match`",
            ))
        } else if self.stack.len() > MAX_MEMORY
            || emitter.values() > MAX_VALUES
            || emitter.store > MAX_STORE
        {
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
