//! Stderr and the terminal: messages, logs, prompts, the progress bar and Ctrl-C.

use crate::Error;
use anyhow::{Context, Result};
use indicatif::{ProgressBar, ProgressStyle};
use std::fmt::{self, Display};
use std::io::{self, IsTerminal, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};
use tracing::{Event, Level, Subscriber};
use tracing_subscriber::filter::{LevelFilter, Targets};
use tracing_subscriber::fmt::{FmtContext, FormatEvent, FormatFields, format::Writer};
use tracing_subscriber::prelude::*;
use tracing_subscriber::registry::LookupSpan;
use zeroize::Zeroizing;

/// What a shell reports for a process that Ctrl-C ended.
const INTERRUPTED: i32 = 130;

static IS_QUIET: AtomicBool = AtomicBool::new(false);
static HAS_ASKED: AtomicBool = AtomicBool::new(false);
static BAR: Mutex<Option<ProgressBar>> = Mutex::new(None);

/// Held while output is written, so that Ctrl-C leaves no half line and no half file.
static WRITING: Mutex<()> = Mutex::new(());

fn bar() -> MutexGuard<'static, Option<ProgressBar>> {
    BAR.lock().unwrap_or_else(PoisonError::into_inner)
}

struct Plainly;

impl<S: Subscriber + for<'a> LookupSpan<'a>, N: for<'a> FormatFields<'a> + 'static>
    FormatEvent<S, N> for Plainly
{
    fn format_event(
        &self,
        context: &FmtContext<'_, S, N>,
        mut writer: Writer<'_>,
        event: &Event<'_>,
    ) -> fmt::Result {
        let level = *event.metadata().level();
        write!(
            writer,
            "{}: ",
            if level == Level::WARN { "warning".into() } else { level.as_str().to_lowercase() }
        )?;
        context.format_fields(writer.by_ref(), event)?;
        writeln!(writer)
    }
}

pub fn start(verbose: u8, quiet: u8) -> Result<()> {
    let level = match i16::from(verbose) - i16::from(quiet) {
        ..=-2 => LevelFilter::ERROR,
        -1 | 0 => LevelFilter::WARN,
        1 => LevelFilter::INFO,
        2.. => LevelFilter::DEBUG,
    };
    IS_QUIET.store(quiet > verbose, Ordering::Relaxed);
    let asked: Targets = std::env::var("RUST_LOG")
        .ok()
        .filter(|text| !text.is_empty())
        .and_then(|text| text.parse().ok())
        .unwrap_or_default();
    let filter = if asked.default_level().is_some() { asked } else { asked.with_default(level) };
    let logger = tracing_subscriber::fmt()
        .log_internal_errors(false)
        .with_max_level(LevelFilter::TRACE)
        .with_writer(io::stderr)
        .event_format(Plainly);
    tracing::subscriber::set_global_default(logger.finish().with(filter))
        .context("cannot start the log")?;
    ctrlc::set_handler(|| interrupt()).context("cannot catch Ctrl-C")
}

/// Ends the process as Ctrl-C does.
pub fn interrupt() -> ! {
    // A write to a full pipe may never end, so wait for it only a moment.
    let deadline = Instant::now() + Duration::from_millis(500);
    let _writing =
        std::iter::repeat_with(|| WRITING.try_lock().inspect_err(|_| std::thread::yield_now()))
            .take_while(|_| Instant::now() < deadline)
            .find_map(Result::ok);
    // Kept to the end, so that nothing draws the bar again.
    let bar = BAR.try_lock();
    if let Ok(Some(bar)) = bar.as_deref() {
        bar.finish_and_clear();
    }
    #[cfg(unix)]
    let _settled = super::signals::settle();
    std::process::exit(INTERRUPTED)
}

/// Writes output undisturbed by Ctrl-C or the progress bar.
pub fn undisturbed<T>(write: impl FnOnce() -> T) -> T {
    let _writing = WRITING.lock();
    let shown = bar().clone().filter(|_| io::stdout().is_terminal());
    match shown {
        Some(bar) => bar.suspend(write),
        None => write(),
    }
}

/// A line on stderr, in one write. If stderr is closed, there is nobody to tell.
pub fn say(line: impl Display) {
    let _ = io::stderr().write_all(format!("{line}\n").as_bytes());
}

pub fn say_unless_quiet(line: impl Display) {
    if !IS_QUIET.load(Ordering::Relaxed) {
        say(line);
    }
}

pub fn can_ask() -> bool {
    io::stdin().is_terminal()
}

pub fn has_asked() -> bool {
    HAS_ASKED.load(Ordering::Relaxed)
}

#[cfg(unix)]
fn read_hidden(prompt: &str) -> io::Result<String> {
    use std::fs::File;
    use std::os::fd::AsFd;

    let terminal = File::open("/dev/tty")
        .or_else(|_| io::stdin().as_fd().try_clone_to_owned().map(File::from))?;
    // Given a reader, rpassword edits the line and leaves the terminal's modes to us.
    let config = rpassword::ConfigBuilder::new()
        .input_reader(terminal.try_clone()?)
        .output_writer(io::stderr())
        .build();
    super::signals::without_echo(terminal, || {
        let answer = rpassword::prompt_password_with_config(prompt, config);
        say("");
        answer
    })
}

#[cfg(not(unix))]
fn read_hidden(prompt: &str) -> io::Result<String> {
    let config = rpassword::ConfigBuilder::new().output_writer(io::stderr()).build();
    rpassword::prompt_password_with_config(prompt, config)
}

/// Asks on the terminal without echo, until `read` accepts the answer. If this gave up, the user's
/// next try would be typed into the shell, in the clear.
pub fn ask<T>(question: &str, read: impl Fn(&str) -> crate::Result<T>) -> Result<T> {
    HAS_ASKED.store(true, Ordering::Relaxed);
    loop {
        let answer = match read_hidden(&format!("{question} (not shown): ")) {
            Ok(answer) => Zeroizing::new(answer),
            Err(error) if error.kind() == io::ErrorKind::Interrupted => interrupt(),
            Err(error) => {
                return Err(Error::input(format!("no answer came from the terminal: {error}"))
                    .hint("give the value with an option; see --help")
                    .into());
            }
        };

        match read(&answer) {
            Ok(value) => return Ok(value),
            Err(error) => say(error),
        }
    }
}

pub fn shows_progress() -> bool {
    !IS_QUIET.load(Ordering::Relaxed) && io::stderr().is_terminal()
}

/// The bar on the screen. If there is none, one is started from this template.
pub fn progress_bar(template: &str, length: u64) -> ProgressBar {
    let style = || ProgressStyle::with_template(template).expect("the template is valid");
    bar().get_or_insert_with(|| ProgressBar::new(length).with_style(style())).clone()
}

pub fn end_progress() {
    if let Some(bar) = bar().take() {
        bar.finish_and_clear();
    }
}
