//! What a path that the user named for output leads to.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

/// As many links in a row as Linux follows.
const MAX_LINKS: usize = 40;

pub enum Target {
    /// A descriptor that the process was started with, such as `/dev/stdout` or `/dev/fd/3`.
    #[cfg(unix)]
    Descriptor(std::os::fd::RawFd),
    /// A named pipe. Opening one waits for its reader, so that is left until there is output.
    #[cfg(unix)]
    Pipe(PathBuf),
    Device(PathBuf),
    /// A regular file, or the place for a new one, with all links followed.
    File(PathBuf),
}

pub fn folder(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// The path in the true name of its folder. Its last part may be a link, or not exist.
fn in_true_folder(path: &Path) -> io::Result<PathBuf> {
    // `file_name` would overlook a last `/` or `/.`.
    let text = path.as_os_str().as_encoded_bytes();
    let name = path.file_name().filter(|name| text.ends_with(name.as_encoded_bytes()));
    let name = name.ok_or(ErrorKind::IsADirectory)?;
    Ok(fs::canonicalize(folder(path))?.join(name))
}

#[cfg(unix)]
fn descriptor_number(path: &Path) -> Option<std::os::fd::RawFd> {
    let is_listing =
        |listing| fs::canonicalize(listing).is_ok_and(|true_name| true_name == folder(path));
    let number = path.file_name()?.to_str()?.parse().ok()?;
    ["/dev/fd", "/proc/self/fd", "/proc/thread-self/fd"]
        .into_iter()
        .any(is_listing)
        .then_some(number)
}

impl Target {
    /// Call this before the process opens anything, or a descriptor's number may be one of its own.
    pub fn locate(path: &Path) -> io::Result<Self> {
        let kind = match path.metadata() {
            Ok(metadata) if metadata.is_dir() => return Err(ErrorKind::IsADirectory.into()),
            Ok(metadata) => Some(metadata.file_type()),
            Err(error) if error.kind() == ErrorKind::NotFound => None,
            Err(error) => return Err(error),
        };
        let is_special = kind.is_some_and(|kind| !kind.is_file());
        if is_special && cfg!(not(unix)) {
            return Ok(Self::Device(path.into()));
        }
        let mut end = in_true_folder(path)?;
        for _ in 0..MAX_LINKS {
            #[cfg(unix)]
            if let Some(number) = descriptor_number(&end) {
                let closed = || io::Error::other(format!("descriptor {number} is not open"));
                return kind.map(|_| Self::Descriptor(number)).ok_or_else(closed);
            }
            let Ok(next) = end.read_link() else { break };
            end = in_true_folder(&folder(&end).join(next))?;
        }
        #[cfg(unix)]
        if kind.is_some_and(|kind| std::os::unix::fs::FileTypeExt::is_fifo(&kind)) {
            return Ok(Self::Pipe(path.into()));
        }
        Ok(if is_special { Self::Device(path.into()) } else { Self::File(end) })
    }

    /// Whether what is written to one would take the place of what was written to the other.
    pub fn is_same_file(&self, other: &Self) -> bool {
        let (Self::File(one), Self::File(other)) = (self, other) else { return false };
        #[cfg(unix)]
        if let (Ok(one), Ok(other)) = (one.metadata(), other.metadata()) {
            use std::os::unix::fs::MetadataExt;
            return one.dev() == other.dev() && one.ino() == other.ino();
        }
        one == other
    }

    /// Fails if the target cannot be written. Gives a file without a name to gather its output in.
    pub fn prepare(&self) -> io::Result<File> {
        match self {
            #[cfg(unix)]
            Self::Descriptor(number) => drop(duplicate(*number)?),
            #[cfg(unix)]
            Self::Pipe(path) => rustix::fs::access(path, rustix::fs::Access::WRITE_OK)?,
            Self::Device(path) => drop(File::options().write(true).open(path)?),
            Self::File(path) => {
                let beside = tempfile::tempfile_in(folder(path));
                return match File::options().write(true).open(path) {
                    Ok(_) => beside.or_else(|_| tempfile::tempfile()),
                    Err(error) if error.kind() == ErrorKind::NotFound => beside,
                    Err(error) => Err(error),
                };
            }
        }
        tempfile::tempfile()
    }
}

/// A descriptor to write to. Opening its path anew would need the right to open the file, and would
/// not share the position with whoever else writes there.
#[cfg(unix)]
pub fn duplicate(number: std::os::fd::RawFd) -> io::Result<File> {
    use rustix::fs::{OFlags, fcntl_getfl};

    let file = filedescriptor::FileDescriptor::dup(&number)
        .and_then(|descriptor| descriptor.as_file())
        .map_err(io::Error::other)?;
    if fcntl_getfl(&file)?.intersects(OFlags::WRONLY | OFlags::RDWR) {
        Ok(file)
    } else {
        Err(io::Error::other(format!("descriptor {number} is open only for reading")))
    }
}
