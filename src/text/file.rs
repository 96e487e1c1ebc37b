//! Opens files, and says why one cannot be read.

use crate::{Error, Result};
use std::fs::File;
use std::io;
use std::path::Path;

/// Opens a file that the user named.
pub fn open(path: &Path) -> Result<File> {
    let file =
        if path.is_dir() { Err(io::ErrorKind::IsADirectory.into()) } else { File::open(path) };
    file.map_err(|error| unreadable(error).at(path.display()))
}

pub fn unreadable(error: io::Error) -> Error {
    let hint = match error.kind() {
        io::ErrorKind::InvalidData => "copy it again, or unpack it first",
        _ => "check the path and the file's permissions",
    };
    Error::input(format!("cannot read it: {error}")).hint(hint)
}

pub fn too_long(limit: usize) -> Error {
    Error::input(format!("it is longer than the limit of {limit} bytes"))
        .hint("check that it is the file you meant")
}
