//! What a terminal shows of work that takes a noticeable time.

use super::console::{end_progress, progress_bar, shows_progress};
use crate::protocol::Progress;
use crate::{Function, Party};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

const REDRAW: Duration = Duration::from_millis(100);
const NOTICEABLE: Duration = Duration::from_millis(500);
const SPINNER: &str = "{spinner} {wide_msg}";
const BAR: &str = "{wide_bar} {percent:>3}%  {msg}";
const BAR_STEPS: u64 = 1_000_000;

fn spin(message: String) {
    let spinner = progress_bar(SPINNER, 0);
    spinner.set_message(message);
    spinner.tick();
}

/// Does `work`, and if it is slow keeps showing what `describe` says of it.
fn describing<T>(describe: impl Fn() -> String + Send, work: impl FnOnce() -> T) -> T {
    if !shows_progress() {
        return work();
    }
    let started = Instant::now();
    std::thread::scope(|scope| {
        let (_until_done, done) = mpsc::channel::<()>();
        let draw = move || {
            while done.recv_timeout(REDRAW) == Err(RecvTimeoutError::Timeout) {
                if started.elapsed() >= NOTICEABLE {
                    spin(format!("{}, {} s", describe(), started.elapsed().as_secs()));
                }
            }
            end_progress();
        };
        // The work can do without a thread to show it.
        let _ = std::thread::Builder::new().spawn_scoped(scope, draw);
        work()
    })
}

pub fn while_busy<T>(doing: &str, work: impl FnOnce() -> T) -> T {
    describing(|| doing.to_owned(), work)
}

/// For work that goes through a function's gates.
pub fn while_going_through<T>(doing: &str, function: &Function, work: impl FnOnce() -> T) -> T {
    let describe = || match function.program.ands_so_far() {
        Some(ands) => format!("{doing}: {} M ANDs so far", ands / 1_000_000),
        None => doing.to_owned(),
    };
    describing(describe, work)
}

pub fn draw_fraction(fraction: f64, runs: u64, seconds: f64) {
    let done = fraction * runs as f64;
    let rate = match done / seconds {
        _ if runs == 1 => format!("{:.1}%/s", 100.0 * fraction / seconds),
        rate => format!("{}/{runs} runs, {rate:.*} runs/s", done as u64, usize::from(rate < 100.0)),
    };
    let bar = progress_bar(BAR, BAR_STEPS);
    bar.set_position((fraction * BAR_STEPS as f64) as u64);
    bar.set_message(format!("{rate}, {:.0} s left", seconds * (1.0 - fraction) / fraction));
}

/// Shows a party's progress through `runs`.
pub fn follow(party: &mut Party, runs: u64) {
    if !shows_progress() {
        return;
    }
    let mut started = None;
    let mut due = REDRAW;
    party.observe(Box::new(move |progress| {
        let elapsed = started.get_or_insert_with(Instant::now).elapsed();
        if elapsed < due {
            return;
        }
        due = elapsed + REDRAW;
        let seconds = elapsed.as_secs_f64();
        match progress {
            Progress::Fraction(fraction) if fraction > 0.0 => {
                draw_fraction(fraction, runs, seconds)
            }
            Progress::Fraction(_) => {}
            Progress::Ands(ands) => {
                let millions = ands as f64 / 1e6;
                spin(format!(
                    "{millions:.0} M ANDs, {:.1} M/s, {seconds:.0} s",
                    millions / seconds
                ));
            }
        }
    }));
}
