//! `FILE.partial`: the results of a batch that is not yet over. Format 1 is text:
//!
//! 1. `yaogc partial 1`;
//! 2. a JSON object that says what the batch is;
//! 3. the [`State`], in a fixed width so that it can be rewritten in place;
//! 4. a line for each finished run: eight hex digits of checksum, a space and the result.

use crate::{Error, ErrorKind, Result};
use serde_json::{Map, Value as Json};
use std::fs::{File, TryLockError};
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

const MAGIC: &str = "yaogc partial ";
const VERSION: &str = "1";
const MAX_HEADER_BYTES: u64 = 1 << 20;

/// What a batch is, by name. A setting that is at its default is left out.
pub type Identity = Map<String, Json>;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Stage {
    #[default]
    Running,
    Complete,
    /// The peer was caught cheating.
    Cheated,
}

const STAGES: [(Stage, &str); 3] =
    [(Stage::Running, "running"), (Stage::Complete, "complete"), (Stage::Cheated, "cheated")];

#[derive(Clone, Copy, Default)]
pub struct State {
    pub job: u64,
    /// The most runs that were ever finished, if some of them have since been dropped.
    pub reached: u64,
    pub stage: Stage,
}

impl State {
    fn line(self) -> String {
        format!("{:016x} {:020} {:8}\n", self.job, self.reached, STAGES[self.stage as usize].1)
    }

    fn read(line: &str) -> Option<Self> {
        let [job, reached, stage] = line.split_whitespace().collect::<Vec<_>>()[..] else {
            return None;
        };
        let &(stage, _) = STAGES.iter().find(|(_, name)| *name == stage)?;
        let state =
            Self { job: u64::from_str_radix(job, 16).ok()?, reached: reached.parse().ok()?, stage };
        (state.line() == line).then_some(state)
    }
}

/// It covers the run's number, so that a line cannot stand in another's place.
fn checksum(run: u64, result: &[u8]) -> String {
    let mut crc = crc32fast::Hasher::new();
    crc.update(&run.to_le_bytes());
    crc.update(result);
    format!("{:08x} ", crc.finalize())
}

pub struct Partial {
    pub path: PathBuf,
    /// It is locked for as long as it is open.
    file: File,
    pub identity: Identity,
    pub state: State,
    /// The whole lines. What follows them was torn by a break.
    pub finished: u64,
    /// Where the line of the state is. Those of the runs follow it.
    state_at: u64,
}

fn open_privately(path: &Path) -> io::Result<File> {
    let mut options = File::options();
    options.read(true).write(true).create(true).truncate(false);
    #[cfg(unix)]
    {
        use std::os::unix::fs::{OpenOptionsExt, PermissionsExt};
        let file = options
            .mode(0o600)
            .custom_flags(rustix::fs::OFlags::NOFOLLOW.bits() as i32)
            .open(path)?;
        if !file.metadata()?.is_file() {
            return Err(io::Error::other("it is not a regular file"));
        } else if file.metadata()?.permissions().mode() & 0o077 != 0 {
            file.set_permissions(std::fs::Permissions::from_mode(0o600))?;
        }
        Ok(file)
    }
    #[cfg(not(unix))]
    options.open(path)
}

fn unusable(path: &Path, error: io::Error) -> Error {
    Error::new(ErrorKind::Output, format!("cannot use {}: {error}", path.display()))
        .hint("check that it is yours and no link, and that its folder may be written and has room")
}

/// The sound results at the start of a partial file.
struct Walked {
    runs: u64,
    /// Their end in the file.
    end: u64,
}

impl Partial {
    /// Opens the one beside `output`, or makes an empty one.
    pub fn open(output: &Path) -> Result<Self> {
        let path = output.with_added_extension("partial");
        let file = open_privately(&path).map_err(|error| unusable(&path, error))?;
        // A file system without locks must do without.
        if let Err(TryLockError::WouldBlock) = file.try_lock() {
            return Err(Error::input(format!("{} is in use by another run", path.display()))
                .hint("let that one end, or give each side its own -o"));
        }
        let mut partial = Self {
            path,
            file,
            identity: Identity::new(),
            state: State::default(),
            finished: 0,
            state_at: 0,
        };
        if partial.read_header()? {
            partial.finished = partial.walk(u64::MAX, |_| Ok(()))?.runs;
        }
        Ok(partial)
    }

    fn failed(&self, error: io::Error) -> Error {
        unusable(&self.path, error)
    }

    /// Says whether there is a whole header. One that a break tore has nothing below it.
    fn read_header(&mut self) -> Result<bool> {
        let mut reader = BufReader::new((&self.file).take(MAX_HEADER_BYTES));
        let mut lines = [const { Vec::new() }; 3];
        for line in &mut lines {
            reader.read_until(b'\n', line).map_err(|error| self.failed(error))?;
        }
        let [first, identity, state] = lines.each_ref().map(|line| String::from_utf8_lossy(line));
        let refuse = |cause: &str, hint| {
            Err(Error::input(format!("{} {cause}", self.path.display())).hint(hint))
        };
        match first.strip_prefix(MAGIC).and_then(|rest| rest.strip_suffix('\n')) {
            Some(VERSION) => {}
            Some(_) => {
                return refuse(
                    "is in a newer format",
                    "resume with the version of yaogc that wrote it",
                );
            }
            None if format!("{MAGIC}{VERSION}").starts_with(&*first) => return Ok(false),
            None => {
                return refuse(
                    "is not a partial file of yaogc's",
                    "move it away, or choose another -o",
                );
            }
        }
        if !state.ends_with('\n') {
            return Ok(false);
        }
        let Some((identity, state)) = serde_json::from_str(&identity).ok().zip(State::read(&state))
        else {
            return refuse("has a damaged header", "delete it on both sides to start again");
        };
        self.identity = identity;
        self.state = state;
        self.state_at = (lines[0].len() + lines[1].len()) as u64;
        Ok(true)
    }

    /// Shows `visit` the results of at most `runs` runs.
    fn walk(&self, runs: u64, mut visit: impl FnMut(&str) -> Result<()>) -> Result<Walked> {
        let mut end = self.state_at + self.state.line().len() as u64;
        let mut reader = BufReader::with_capacity(1 << 16, &self.file);
        reader.seek(SeekFrom::Start(end)).map_err(|error| self.failed(error))?;
        let mut line = Vec::new();
        for run in 0..runs {
            line.clear();
            reader.read_until(b'\n', &mut line).map_err(|error| self.failed(error))?;
            let parts = line.strip_suffix(b"\n").and_then(|line| line.split_at_checked(9));
            let sound = parts.filter(|(sum, result)| *sum == checksum(run, result).as_bytes());
            let Some(result) = sound.and_then(|(_, result)| str::from_utf8(result).ok()) else {
                return Ok(Walked { runs: run, end });
            };
            visit(result)?;
            end += line.len() as u64;
        }
        Ok(Walked { runs, end })
    }

    pub fn for_each_result(&self, visit: impl FnMut(&str) -> Result<()>) -> Result<()> {
        if self.walk(self.finished, visit)?.runs == self.finished {
            return Ok(());
        }
        Err(self.failed(io::Error::other("it changed during the run")))
    }

    fn write_at(&self, position: SeekFrom, text: &str) -> Result<()> {
        let mut file = &self.file;
        file.seek(position)
            .and_then(|_| file.write_all(text.as_bytes()))
            .map_err(|error| self.failed(error))
    }

    fn cut_at(&self, end: u64) -> Result<()> {
        self.file.set_len(end).map_err(|error| self.failed(error))
    }

    pub fn sync(&self) -> Result<()> {
        self.file.sync_data().map_err(|error| self.failed(error))
    }

    pub fn set_state(&mut self, state: State) -> Result<()> {
        self.state = state;
        self.write_at(SeekFrom::Start(self.state_at), &state.line())?;
        self.sync()
    }

    /// Makes it that of a batch that has never run.
    pub fn start(&mut self, identity: Identity) -> Result<()> {
        let head = format!("{MAGIC}{VERSION}\n{}\n", Json::from(identity.clone()));
        self.cut_at(0)?;
        self.write_at(SeekFrom::Start(0), &head)?;
        self.identity = identity;
        self.state_at = head.len() as u64;
        self.finished = 0;
        self.set_state(State::default())
    }

    /// Drops all but the first `runs`, for good.
    pub fn keep_only(&mut self, runs: u64) -> Result<()> {
        let kept = self.walk(runs, |_| Ok(()))?;
        self.finished = kept.runs;
        self.cut_at(kept.end)?;
        self.sync()
    }

    /// Adds the results of the next runs. None may hold a line end.
    pub fn append<'a>(&mut self, results: impl IntoIterator<Item = &'a str>) -> Result<()> {
        let mut text = String::new();
        let mut run = self.finished;
        for result in results {
            text.extend([&checksum(run, result.as_bytes()), result, "\n"]);
            run += 1;
        }
        self.write_at(SeekFrom::End(0), &text)?;
        self.finished = run;
        Ok(())
    }

    /// A file that cannot be removed does no harm: it says that its batch is complete, or is empty.
    pub fn remove(&self) {
        let _ = std::fs::remove_file(&self.path);
    }
}
