//! Keeps a signal from leaving the terminal without echo, or a file half written.
//!
//! Signals are left alone until there is something to protect. Even then each has its usual effect,
//! only a moment later, so that a parent still sees what ended the process. Ctrl-C is the
//! console's, which calls [`settle`].

use rustix::termios::{self, LocalModes, OptionalActions, SpecialCodeIndex, Termios};
use signal_hook::consts::{SIGALRM, SIGCONT, SIGHUP, SIGQUIT, SIGTERM, SIGTSTP, SIGUSR1, SIGUSR2};
use signal_hook::iterator::Signals;
use signal_hook::low_level::emulate_default_handler;
use std::ffi::c_int;
use std::fs::File;
use std::io;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock, Mutex, MutexGuard, PoisonError};

const FATAL: [c_int; 6] = [SIGHUP, SIGQUIT, SIGTERM, SIGALRM, SIGUSR1, SIGUSR2];

/// Whether a fatal signal may end the process from within its handler. The watching thread cannot
/// do that for a stopped job, which may stop again before the thread has run.
static IS_TIDY: LazyLock<Arc<AtomicBool>> = LazyLock::new(|| Arc::new(AtomicBool::new(true)));

static STATE: Mutex<State> = Mutex::new(State { is_watching: false, prompt: None });

struct State {
    is_watching: bool,
    prompt: Option<Prompt>,
}

/// A terminal at which a secret is being typed.
struct Prompt {
    terminal: File,
    usual_modes: Termios,
}

impl Prompt {
    /// Turns off echo and the terminal's own editing, which would limit the length of a line.
    fn hide(&self) -> io::Result<()> {
        // A job in the background stops here, while it can still be killed at once.
        termios::tcdrain(&self.terminal)?;
        IS_TIDY.store(false, Ordering::SeqCst);
        let mut modes = self.usual_modes.clone();
        modes.local_modes -=
            LocalModes::ECHO | LocalModes::ECHONL | LocalModes::ICANON | LocalModes::ISIG;
        modes.special_codes[SpecialCodeIndex::VMIN] = 1;
        modes.special_codes[SpecialCodeIndex::VTIME] = 0;
        Ok(termios::tcsetattr(&self.terminal, OptionalActions::Now, &modes)?)
    }

    fn restore(&self) {
        if !IS_TIDY.load(Ordering::SeqCst) {
            // This fails only for a terminal that is gone.
            let _ = termios::tcsetattr(&self.terminal, OptionalActions::Now, &self.usual_modes);
            IS_TIDY.store(true, Ordering::SeqCst);
        }
    }
}

fn state() -> MutexGuard<'static, State> {
    STATE.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The signals that the parent has us ignore, as `nohup` does, with signal 1 in the lowest bit.
/// Only Linux tells.
fn ignored_signals() -> Option<u128> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"))?;
    u128::from_str_radix(mask.trim(), 16).ok()
}

impl State {
    fn watch(&mut self) -> io::Result<()> {
        if self.is_watching {
            return Ok(());
        }
        let ignored = ignored_signals().unwrap_or(0);
        let is_heeded = |signal: &c_int| ignored >> (signal - 1) & 1 == 0;
        let mut signals =
            Signals::new(FATAL.into_iter().chain([SIGTSTP, SIGCONT]).filter(is_heeded))?;
        for signal in FATAL.into_iter().filter(is_heeded) {
            signal_hook::flag::register_conditional_default(signal, IS_TIDY.clone())?;
        }
        std::thread::Builder::new()
            .name("yaogc-signals".into())
            .spawn(move || signals.forever().for_each(obey))?;
        self.is_watching = true;
        Ok(())
    }
}

/// There is nobody to tell of a failure here.
fn obey(signal: c_int) {
    if signal != SIGCONT {
        let _settled = settle();
        let _ = emulate_default_handler(signal);
    } else if let Some(prompt) = &state().prompt {
        // The shell turned echo back on while this process was stopped.
        let _ = prompt.hide();
    }
}

/// Makes ready for the process to end or stop. Nothing undoes that while the result is held.
pub fn settle() -> impl Sized {
    let state = state();
    if let Some(prompt) = &state.prompt {
        prompt.restore();
    }
    state
}

/// Runs `read` while `terminal` shows nothing of what is typed.
pub fn without_echo<T>(terminal: File, read: impl FnOnce() -> io::Result<T>) -> io::Result<T> {
    // In the background, the modes would be those of another job. This waits for our turn.
    termios::tcdrain(&terminal)?;
    let usual_modes = termios::tcgetattr(&terminal)?;
    let hidden = {
        let mut state = state();
        state.watch()?;
        state.prompt.insert(Prompt { terminal, usual_modes }).hide()
    };
    let answer = hidden.and_then(|()| read());
    if let Some(prompt) = state().prompt.take() {
        prompt.restore();
    }
    answer
}

/// Runs `work`, which must not wait for another process, with signals put off until it is done.
pub fn postponed<T>(work: impl FnOnce() -> T) -> T {
    let mut state = state();
    // Without the watch, the work is still better done than not.
    let _ = state.watch();
    IS_TIDY.store(false, Ordering::SeqCst);
    let result = work();
    IS_TIDY.store(true, Ordering::SeqCst);
    result
}
