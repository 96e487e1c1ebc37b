//! Tells a `while` or a `loop` that is getting somewhere from one that may never end.
//!
//! The first comparison of public integers in a turn is taken for the loop's test. The loop makes
//! progress whenever the two sides are closer than ever before, which cannot go on for ever.

use crate::lang::source::{Checked, Site};

/// The most turns without progress, and the most steps if there are more than a few turns.
const MAX_TURNS: u64 = 1 << 22;
const MAX_STEPS: u64 = 1 << 25;
const FEW_TURNS: u64 = 32;

/// The most turns without progress once a secret may have ended the loop. Most likely nothing else
/// will.
const MAX_GUARDED_TURNS: u64 = 1 << 16;

/// The same for a `while` whose own condition is secret.
const MAX_SECRET_TURNS: u64 = 1 << 10;

/// The distance between the sides of this turn's test.
#[derive(Clone, Copy)]
pub enum Gap {
    /// No such loop is running.
    Unwanted,
    Awaited,
    Seen(u128),
}

#[derive(Default)]
pub struct Pace {
    first_gap: Option<u128>,
    least_gap: Option<u128>,
    stalled_turns: u64,
    stalled_steps: u64,
}

impl Pace {
    pub fn note_turn(&mut self, gap: Gap, steps: u64) {
        match gap {
            Gap::Seen(gap) if self.least_gap.is_none_or(|least| gap < least) => {
                *self = Self {
                    least_gap: Some(gap),
                    first_gap: self.first_gap.or(Some(gap)),
                    ..Self::default()
                };
            }
            _ => {
                self.stalled_turns += 1;
                self.stalled_steps += steps;
            }
        }
    }

    pub fn is_in_doubt(&self) -> bool {
        self.stalled_turns > 1
    }

    /// How much of the first gap is closed, and that gap, if the loop is making progress.
    pub fn way(&self) -> Option<(u128, u128)> {
        let (first, least) = self.first_gap.zip(self.least_gap)?;
        (least < first && !self.is_in_doubt()).then_some((first - least, first))
    }

    pub fn check_secret_test(&self, site: Site) -> Checked<()> {
        if self.stalled_turns <= MAX_SECRET_TURNS && self.stalled_steps <= MAX_STEPS / 4 {
            return Ok(());
        }
        Err(site.fault(
            "the loop's condition is secret, and nothing public seems to end it",
            "write `for _ in 0..MAX` with a `break`; if this comes from the parameter `public`, \
             pass --public",
        ))
    }

    pub fn check(&self, is_guarded: bool, site: Site) -> Checked<()> {
        let turns = self.stalled_turns;
        if is_guarded && turns > MAX_GUARDED_TURNS {
            Err(site.fault(
                format!("only a secret seems to end this loop, which has passed the limit of {MAX_GUARDED_TURNS} turns"),
                "it must end on a public condition; write `for _ in 0..MAX` with a `break`",
            ))
        } else if turns > MAX_TURNS || (turns > FEW_TURNS && self.stalled_steps > MAX_STEPS) {
            Err(site.fault(
                format!(
                    "this loop has turned {turns} times without nearing an end, past the limit of \
                     {MAX_TURNS} turns or {MAX_STEPS} steps"
                ),
                "if it does end, give it a public bound: write `for _ in 0..MAX` with a `break`",
            ))
        } else {
            Ok(())
        }
    }
}
