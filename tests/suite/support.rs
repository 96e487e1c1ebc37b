//! Runs the binary, alone or as two parties.

use std::io::{BufRead, BufReader, Read, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStderr, Command, Stdio};
use std::sync::atomic::{AtomicUsize, Ordering};
use yaogc::{Function, FunctionOptions, Role};

pub const BINARY: &str = env!("CARGO_BIN_EXE_yaogc");
pub const ROOT: &str = env!("CARGO_MANIFEST_DIR");

/// Says that this test lacks what it needs. Where `YAOGC_NO_SKIPS` is set, as in CI, that fails it.
pub fn skip(reason: &str) {
    assert!(std::env::var_os("YAOGC_NO_SKIPS").is_none(), "this test may not be skipped: {reason}");
    let thread = std::thread::current();
    // Unlike `eprintln!`, this is shown for a test that passes.
    let _ = writeln!(std::io::stderr(), "skipped {}: {reason}", thread.name().unwrap_or("a test"));
}

fn is_thorough() -> bool {
    std::env::var_os("YAOGC_NO_SKIPS").is_some()
}

/// How many random cases to try: all of them in CI, and the first quarter elsewhere.
pub fn share_of(cases: usize) -> usize {
    if is_thorough() { cases } else { cases / 4 }
}

/// The cases of a long sweep: all of them in CI, and every third elsewhere.
pub fn sample<T>(cases: impl IntoIterator<Item = T>) -> impl Iterator<Item = T> {
    cases.into_iter().step_by(if is_thorough() { 1 } else { 3 })
}

/// A file of other people's, if they are at hand.
pub fn outside(path: &str) -> Option<String> {
    let found = std::env::var("YAOGC_SHARED").ok().map(|folder| format!("{folder}/{path}"));
    if found.is_none() {
        skip("YAOGC_SHARED is not set");
    }
    found
}

/// A folder that is removed afterwards.
pub struct Scratch(tempfile::TempDir, AtomicUsize);

impl Scratch {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap(), AtomicUsize::new(0))
    }

    pub fn folder(&self) -> &Path {
        self.0.path()
    }

    pub fn path(&self) -> String {
        let path: PathBuf =
            self.0.path().join(format!("file{}", self.1.fetch_add(1, Ordering::Relaxed)));
        path.display().to_string()
    }

    pub fn file(&self, content: impl AsRef<[u8]>) -> String {
        let path = self.path();
        std::fs::write(&path, content).unwrap();
        path
    }
}

pub fn read_json(path: &str) -> serde_json::Value {
    serde_json::from_slice(&std::fs::read(path).unwrap()).unwrap()
}

#[derive(Debug)]
pub struct Ended {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Ended {
    /// The output of a run that must have succeeded, without its last line end.
    #[track_caller]
    pub fn output(&self) -> &str {
        assert_eq!(self.code, Some(0), "{self:?}");
        self.stdout.trim_end()
    }

    #[track_caller]
    pub fn assert_warned(&self, output: &str, warning: &str) {
        assert!(
            self.output() == output && self.stderr.contains(warning),
            "expected {warning:?}: {self:?}"
        );
    }

    #[track_caller]
    pub fn assert_failed(&self, code: i32, cause: &str) {
        assert!(
            self.code == Some(code) && self.stderr.contains(cause) && self.stdout.is_empty(),
            "expected exit {code} for {cause:?}: {self:?}"
        );
    }
}

pub struct Running {
    pub child: Child,
    stderr: BufReader<ChildStderr>,
    heard: String,
}

/// Arguments are split at spaces, and `␣` is a space within one. A word such as `YAOGC_CODE=x` sets a variable.
pub fn start(arguments: &str) -> Running {
    let (variables, words): (Vec<&str>, Vec<&str>) =
        arguments.split_whitespace().partition(|word| {
            ["YAOGC_", "RUST_LOG", "PATH="].iter().any(|start| word.starts_with(start))
        });
    let mut command = Command::new(BINARY);
    command
        .args(words.iter().map(|word| word.replace('␣', " ")))
        .current_dir(ROOT)
        .env_remove("YAOGC_CODE")
        .env_remove("RUST_LOG")
        .envs(variables.iter().filter_map(|word| word.split_once('=')));
    let mut child = command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    Running { stderr: BufReader::new(child.stderr.take().unwrap()), child, heard: String::new() }
}

impl Running {
    /// The rest of the first line of stderr that has `text`.
    pub fn wait_for(&mut self, text: &str) -> String {
        loop {
            let start = self.heard.len();
            assert!(
                self.stderr.read_line(&mut self.heard).unwrap() > 0,
                "never saw {text:?} in {}",
                self.heard
            );
            if let Some((_, rest)) = self.heard[start..].split_once(text) {
                return rest.trim().into();
            }
        }
    }

    pub fn address(&mut self) -> String {
        self.wait_for("listening on ")
    }

    pub fn feed(mut self, input: &[u8]) -> Self {
        self.child.stdin.take().unwrap().write_all(input).unwrap();
        self
    }

    pub fn end(mut self) -> Ended {
        drop(self.child.stdin.take());
        let mut stdout = String::new();
        self.child.stdout.take().map(|mut pipe| pipe.read_to_string(&mut stdout).unwrap());
        self.stderr.read_to_string(&mut self.heard).unwrap();
        assert!(!self.heard.contains("panicked"), "{}", self.heard);
        Ended {
            code: self.child.wait().unwrap().code(),
            stdout,
            stderr: std::mem::take(&mut self.heard),
        }
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}

pub fn run(arguments: &str) -> Ended {
    start(arguments).end()
}

pub fn listen(arguments: &str) -> (Running, String) {
    let mut listener = start(&format!("{arguments} --listen 127.0.0.1:0"));
    let address = listener.address();
    (listener, address)
}

pub fn end_both(first: Running, second: Running) -> [Ended; 2] {
    std::thread::scope(|scope| {
        let first = scope.spawn(|| first.end());
        let second = second.end();
        [first.join().unwrap(), second]
    })
}

/// Two processes, of which the first listens.
pub fn pair(first: &str, second: &str) -> [Ended; 2] {
    let (listener, address) = listen(&format!("{first} --wait 60"));
    end_both(listener, start(&format!("{second} --connect {address}")))
}

/// A garbler and an evaluator with some options in common.
pub fn parties(shared: &str, garbler: &str, evaluator: &str) -> [Ended; 2] {
    pair(&format!("garble {shared} {garbler}"), &format!("evaluate {shared} {evaluator}"))
}

/// What both parties printed, which must be the same.
#[track_caller]
pub fn agreed([first, second]: [Ended; 2]) -> String {
    assert_eq!(first.output(), second.output());
    first.output().into()
}

pub fn compile(source: &str) -> yaogc::Result<Function> {
    Function::from_bytes("test.rs", source, &FunctionOptions::default())
}

pub fn simulate(
    function: &Function,
    garbler: &[impl std::fmt::Display],
    evaluator: &[impl std::fmt::Display],
) -> String {
    function
        .simulate(
            &function.input(Role::Garbler, garbler).unwrap(),
            &function.input(Role::Evaluator, evaluator).unwrap(),
        )
        .unwrap()
        .to_string()
}

/// Rust's `Debug` form of nested tuples and arrays, as a flat row.
pub fn flattened(value: impl std::fmt::Debug) -> String {
    format!("{value:?}").replace(['(', ')', '[', ']', ' ', '"'], "")
}

/// What a program prints once rustc has compiled it, with overflow checks off.
pub fn printed_by_rustc(source: &str) -> String {
    let scratch = Scratch::new();
    let source = scratch.file(source);
    let binary = scratch.path();
    let mut rustc = Command::new(std::env::var("RUSTC").unwrap_or("rustc".into()));
    rustc.args(["--edition=2024", "--cap-lints=allow", "-Coverflow-checks=off"]);
    let built = rustc.args([&source, "-o", &binary]).output().unwrap();
    assert!(built.status.success(), "{}", String::from_utf8_lossy(&built.stderr));
    let native = Command::new(binary).output().unwrap();
    assert!(native.status.success(), "{}", String::from_utf8_lossy(&native.stderr));
    String::from_utf8(native.stdout).unwrap()
}

pub fn seeded(seed: u64) -> rand::rngs::StdRng {
    rand::SeedableRng::seed_from_u64(seed)
}

/// Compares with a file in tests/golden. `promise` says what a difference means.
#[track_caller]
pub fn assert_golden(name: &str, actual: &str, promise: &str) {
    let golden = std::fs::read_to_string(Path::new(ROOT).join("tests/golden").join(name))
        .unwrap_or_default();
    let copy = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    std::fs::write(&copy, actual).unwrap();
    let difference = golden.lines().zip(actual.lines()).find(|(golden, actual)| golden != actual);
    assert!(
        golden.lines().eq(actual.lines()),
        "{promise}: compare {copy:?} with tests/golden/{name}\n{difference:#?}"
    );
}

/// One of the benchmark's programs, made smaller.
pub fn shrunk(name: &str, size: &str, smaller: &str) -> String {
    let source = std::fs::read_to_string(format!("{ROOT}/benches/programs/{name}.rs")).unwrap();
    assert!(source.contains(size));
    source.replace(size, smaller)
}

/// Both ways together, from `--stats`.
pub fn total_bytes(stats: &serde_json::Value) -> f64 {
    stats["bytes_sent"].as_f64().unwrap() + stats["bytes_received"].as_f64().unwrap()
}

/// Of the bytes' frequencies. For uniform ones it is 255, give or take 23.
pub fn chi_squared(bytes: &[u8]) -> f64 {
    let mut counts = [0.0; 256];
    bytes.iter().for_each(|&byte| counts[usize::from(byte)] += 1.0);
    let mean = bytes.len() as f64 / 256.0;
    counts.iter().map(|count: &f64| (count - mean).powi(2) / mean).sum()
}
