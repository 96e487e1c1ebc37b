//! Gives a regular file new content, and changes nothing else about it.
//!
//! A new file is renamed over the old one, so that even a crash leaves one or the other. Where no
//! new file can stand in for the old, the old is overwritten.

use super::target::folder;
use std::fs::File;
use std::io::{self, ErrorKind, Read, Seek, SeekFrom};
use std::path::Path;
use tempfile::NamedTempFile;

pub fn replace(path: &Path, content: &mut File) -> io::Result<()> {
    let mut old = match File::options().write(true).open(path) {
        Ok(old) => old,
        Err(error) if error.kind() == ErrorKind::NotFound => {
            let mut new = beside(path, ANYONE)?;
            io::copy(content, new.as_file_mut())?;
            return rename_over(path, new);
        }
        Err(error) => return Err(error),
    };
    if !has_other_names(&old)?
        && let Ok(mut new) = beside(path, OWNER_ONLY)
    {
        io::copy(content, new.as_file_mut())?;
        // The rename fails on a file that is a mount point, as in a container.
        if copy_attributes(&old, new.as_file()).and_then(|()| rename_over(path, new)).is_ok() {
            return Ok(());
        }
    }
    overwrite(&mut old, content)
}

/// The mode of any new file, before the umask.
const ANYONE: u32 = 0o666;
const OWNER_ONLY: u32 = 0o600;

#[cfg_attr(not(unix), expect(unused_variables))]
fn beside(path: &Path, mode: u32) -> io::Result<NamedTempFile> {
    let mut options = File::options();
    options.write(true).create_new(true);
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, mode);
    tempfile::Builder::new().prefix(".yaogc").make_in(folder(path), |name| options.open(name))
}

fn rename_over(path: &Path, new: NamedTempFile) -> io::Result<()> {
    sync(new.as_file())?;
    new.persist(path)?;
    // The file is in place by now, and not every folder can be opened or synced.
    let _ = File::open(folder(path)).and_then(|folder| folder.sync_all());
    Ok(())
}

/// Some file systems have nothing to sync, and say so with an error.
fn sync(file: &File) -> io::Result<()> {
    match file.sync_all() {
        Err(error) if matches!(error.kind(), ErrorKind::InvalidInput | ErrorKind::Unsupported) => {
            Ok(())
        }
        result => result,
    }
}

/// The part past the old end is written first, so that a full disk leaves the old content whole.
fn overwrite(old: &mut File, content: &mut File) -> io::Result<()> {
    let old_length = old.metadata()?.len();
    content.seek(SeekFrom::Start(old_length))?;
    old.seek(SeekFrom::Start(old_length))?;
    if let Err(error) = io::copy(content, old).and_then(|_| sync(old)) {
        return old.set_len(old_length).and(Err(error));
    }
    content.rewind()?;
    old.rewind()?;
    io::copy(&mut content.take(old_length), old)?;
    old.set_len(content.metadata()?.len())?;
    sync(old)
}

#[cfg(unix)]
fn has_other_names(file: &File) -> io::Result<bool> {
    Ok(std::os::unix::fs::MetadataExt::nlink(&file.metadata()?) > 1)
}

#[cfg(not(unix))]
fn has_other_names(_: &File) -> io::Result<bool> {
    Ok(false)
}

/// The permissions come last, since they are meant for the old file's owner and group.
fn copy_attributes(old: &File, new: &File) -> io::Result<()> {
    let metadata = old.metadata()?;
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        let fresh = new.metadata()?;
        if fresh.uid() != metadata.uid() || fresh.gid() != metadata.gid() {
            fchown(new, Some(metadata.uid()), Some(metadata.gid()))?;
        }
    }
    #[cfg(target_os = "linux")]
    copy_extended_attributes(old, new)?;
    new.set_permissions(metadata.permissions())
}

/// Access control lists are among these. The new file may have inherited one from its folder.
#[cfg(target_os = "linux")]
fn copy_extended_attributes(old: &File, new: &File) -> io::Result<()> {
    use rustix::fs::{XattrFlags, fgetxattr, flistxattr, fremovexattr, fsetxattr};

    /// Linux's limit, on a value and on the list of names.
    const MAX_BYTES: usize = 1 << 16;
    let names = |file: &File| -> io::Result<Vec<Vec<u8>>> {
        let mut list = vec![0; MAX_BYTES];
        let length = match flistxattr(file, &mut list[..]) {
            Err(rustix::io::Errno::NOTSUP) => 0,
            result => result?,
        };
        let names = list[..length].split(|&byte| byte == 0).filter(|name| !name.is_empty());
        Ok(names.map(Vec::from).collect())
    };
    let wanted = names(old)?;
    for name in names(new)?.iter().filter(|name| !wanted.contains(name)) {
        fremovexattr(new, &name[..])?;
    }
    let mut value = vec![0; MAX_BYTES];
    for name in &wanted {
        let length = fgetxattr(old, &name[..], &mut value[..])?;
        fsetxattr(new, &name[..], &value[..length], XattrFlags::empty())?;
    }
    Ok(())
}
