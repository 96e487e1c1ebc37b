//! Where output goes: stdout, or a file that is written whole or not at all.

use super::console;
use crate::{Error, ErrorKind, Result};
use std::fs::{self, File};
use std::io::{self, Seek, Write};
use std::path::{Path, PathBuf};

const CLOSED_PIPE: &str = "stdout is closed";

/// A reader such as `head` that has seen enough needs no message.
pub fn is_closed_pipe(error: &anyhow::Error) -> bool {
    error.downcast_ref::<Error>().is_some_and(|error| {
        error.kind() == ErrorKind::Output && error.to_string().ends_with(CLOSED_PIPE)
    })
}

pub enum Destination {
    Stdout,
    /// Output gathers in a file without a name, so that however the process ends, nothing is left.
    File {
        path: PathBuf,
        spool: File,
    },
}

fn folder(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// A device or a pipe is written to, not replaced.
fn is_special(path: &Path) -> bool {
    path.metadata().is_ok_and(|metadata| !metadata.is_file())
}

fn unwritable(path: &Path, error: &io::Error) -> Error {
    Error::new(ErrorKind::Output, format!("cannot write {}: {error}", path.display()))
        .hint("check that its folder exists, may be written and has room")
}

impl Destination {
    /// Fails now if the file could not be written later.
    pub fn open(path: Option<&Path>) -> Result<Self> {
        let Some(path) = path.filter(|path| path.as_os_str() != "-") else {
            return Ok(Self::Stdout);
        };
        let spool = if path.is_dir()
            || path.as_os_str().is_empty()
            || path.to_string_lossy().ends_with(std::path::is_separator)
        {
            Err(io::ErrorKind::IsADirectory.into())
        } else if is_special(path) {
            tempfile::tempfile()
        } else if let Err(error) = File::options().append(true).open(path)
            && error.kind() != io::ErrorKind::NotFound
        {
            Err(error)
        } else {
            tempfile::tempfile_in(folder(path))
        };
        Ok(Self::File {
            spool: spool.map_err(|error| unwritable(path, &error))?,
            path: path.into(),
        })
    }

    pub fn put(&mut self, bytes: &[u8]) -> Result<()> {
        self.write_all(bytes).map_err(|error| match self {
            Self::Stdout if error.kind() == io::ErrorKind::BrokenPipe => {
                Error::new(ErrorKind::Output, CLOSED_PIPE)
            }
            Self::Stdout => unwritable(Path::new("to stdout"), &error),
            Self::File { path, .. } => unwritable(path, &error),
        })
    }

    pub fn commit(self) -> Result<()> {
        let Self::File { path, mut spool } = self else { return Ok(()) };
        console::undisturbed(|| replace(&path, &mut spool))
            .map_err(|error| unwritable(&path, &error))
    }

    /// Writes all the output there is.
    pub fn finish_with(mut self, text: impl AsRef<[u8]>) -> Result<()> {
        self.put(text.as_ref())?;
        self.commit()
    }
}

fn replace(path: &Path, spool: &mut File) -> io::Result<()> {
    spool.rewind()?;
    if is_special(path) || ["/dev/stdout", "/dev/stderr"].map(Path::new).contains(&path) {
        return io::copy(spool, &mut File::options().append(true).open(path)?).map(drop);
    }
    // A link keeps pointing at the file, and the file keeps its permissions.
    let path = fs::canonicalize(path).unwrap_or_else(|_| path.into());
    let mut new = tempfile::Builder::new()
        .prefix(".yaogc")
        .make_in(folder(&path), |name| File::create_new(name))?;
    if let Ok(old) = path.metadata() {
        new.as_file().set_permissions(old.permissions())?;
    }
    io::copy(spool, new.as_file_mut())?;
    new.persist(path).map(drop).map_err(|error| error.error)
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
