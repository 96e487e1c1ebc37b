//! Where output goes: stdout, or a file that is written whole or not at all.

mod replace;
mod target;

use super::console;
use crate::{Error, ErrorKind, Result};
use std::fs::File;
use std::io::{self, Seek, Write};
use std::path::{Path, PathBuf};
use target::Target;
#[cfg(unix)]
pub use target::duplicate;

pub enum Destination {
    Stdout,
    /// Output gathers in a file without a name, so that however the process ends, nothing is left.
    File {
        /// As the user wrote it.
        path: PathBuf,
        target: Target,
        spool: File,
    },
}

/// A path for output, found but not yet opened. Of several, find all before any is opened.
pub struct Place<'a> {
    path: &'a Path,
    /// Stdout has none.
    target: Option<Target>,
}

impl<'a> Place<'a> {
    /// No path, like `-`, is stdout.
    pub fn find(path: Option<&'a Path>) -> Result<Self> {
        let path = path.unwrap_or(Path::new("-"));
        let target = (path.as_os_str() != "-").then(|| Target::locate(path)).transpose();
        Ok(Self { path, target: target.map_err(|error| unwritable(path, &error))? })
    }

    pub fn is_same_file(&self, other: &Self) -> bool {
        matches!((&self.target, &other.target), (Some(one), Some(other)) if one.is_same_file(other))
    }

    pub fn is_regular_file(&self) -> bool {
        matches!(self.target, Some(Target::File(_)))
    }

    /// Fails now if the file could not be written later.
    pub fn open(self) -> Result<Destination> {
        let Some(target) = self.target else { return Ok(Destination::Stdout) };
        let spool = target.prepare().map_err(|error| unwritable(self.path, &error))?;
        Ok(Destination::File { path: self.path.into(), target, spool })
    }
}

fn unwritable(path: &Path, error: &io::Error) -> Error {
    Error::new(ErrorKind::Output, format!("cannot write {}: {error}", path.display()))
        .hint("check that its folder exists, may be written and has room")
}

impl Destination {
    pub fn open(path: Option<&Path>) -> Result<Self> {
        Place::find(path)?.open()
    }

    pub fn put(&mut self, bytes: &[u8]) -> Result<()> {
        self.write_all(bytes).map_err(|error| match self {
            Self::Stdout if error.kind() == io::ErrorKind::BrokenPipe => Error::closed_pipe(),
            Self::Stdout => unwritable(Path::new("to stdout"), &error),
            Self::File { path, .. } => unwritable(path, &error),
        })
    }

    pub fn commit(self) -> Result<()> {
        let Self::File { path, target, mut spool } = self else { return Ok(()) };
        let Err(cause) = deliver(&target, &mut spool) else { return Ok(()) };
        let error = unwritable(&path, &cause);
        // A run may be one that the peer will not repeat. A reader that has left wants no more.
        if cause.kind() != io::ErrorKind::BrokenPipe
            && let Ok(copy) = rescue(&mut spool)
        {
            return Err(error.hint(format!("the output is kept in {}", copy.display())));
        }
        Err(error)
    }

    /// Writes all the output there is.
    pub fn finish_with(mut self, text: impl AsRef<[u8]>) -> Result<()> {
        self.put(text.as_ref())?;
        self.commit()
    }
}

fn deliver(target: &Target, spool: &mut File) -> io::Result<()> {
    spool.rewind()?;
    let mut stream = match target {
        #[cfg(unix)]
        Target::File(path) => return super::signals::postponed(|| replace::replace(path, spool)),
        #[cfg(not(unix))]
        Target::File(path) => return console::undisturbed(|| replace::replace(path, spool)),
        #[cfg(unix)]
        Target::Descriptor(number) => duplicate(*number)?,
        #[cfg(unix)]
        Target::Pipe(path) => File::options().write(true).open(path)?,
        Target::Device(path) => File::options().append(true).open(path)?,
    };
    console::undisturbed(|| io::copy(spool, &mut stream)).map(drop)
}

/// Copies the output to a temporary file that only this user can read.
fn rescue(spool: &mut File) -> io::Result<PathBuf> {
    let mut copy = tempfile::Builder::new().prefix("yaogc-").tempfile()?;
    spool.rewind()?;
    io::copy(spool, copy.as_file_mut())?;
    Ok(copy.into_temp_path().keep()?)
}

impl Write for Destination {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match self {
            Self::Stdout => console::undisturbed(|| {
                io::stdout().write_all(bytes).and_then(|()| io::stdout().flush())
            })
            .map(|()| bytes.len()),
            Self::File { spool, .. } => spool.write(bytes),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
