//! Where a table's bytes come from. They can be gone through more than once, even from a pipe.

use crate::text::{MAX_UNPACKED_BYTES, Packing, unreadable};
use crate::{Error, Result};
use flate2::read::MultiGzDecoder;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};
use zeroize::Zeroizing;

pub fn unpacks_too_far() -> Error {
    Error::input(format!("it unpacks past the limit of {} GiB", MAX_UNPACKED_BYTES >> 30))
        .hint("give it as plain CSV, which has no such limit")
}

pub trait Bytes: Read + Seek + Send {}

impl<T: Read + Seek + Send> Bytes for T {}

#[derive(Clone)]
pub enum Origin {
    File(PathBuf),
    Stream(Arc<Mutex<Recording>>),
}

/// A stream, with all that has been read of it.
pub struct Recording {
    /// Nothing once it has ended: a terminal would wait for more.
    rest: Option<Box<dyn Read + Send>>,
    bytes: Zeroizing<Vec<u8>>,
}

impl Recording {
    fn extend_to(&mut self, length: u64) -> io::Result<()> {
        let wanted = length.saturating_sub(self.bytes.len() as u64);
        if let Some(rest) = &mut self.rest
            && (rest.take(wanted).read_to_end(&mut self.bytes)? as u64) < wanted
        {
            self.rest = None;
        }
        Ok(())
    }
}

struct Playback {
    recording: Arc<Mutex<Recording>>,
    position: u64,
}

impl Read for Playback {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut recording = self.recording.lock().unwrap_or_else(PoisonError::into_inner);
        recording.extend_to(self.position.saturating_add(buffer.len() as u64))?;
        let count =
            recording.bytes.get(self.position as usize..).unwrap_or_default().read(buffer)?;
        self.position += count as u64;
        Ok(count)
    }
}

impl Seek for Playback {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::Current(offset) => self.position.checked_add_signed(offset),
            SeekFrom::End(offset) => {
                let mut recording = self.recording.lock().unwrap_or_else(PoisonError::into_inner);
                recording.extend_to(MAX_UNPACKED_BYTES)?;
                (recording.bytes.len() as u64).checked_add_signed(offset)
            }
        };
        self.position = position.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}

pub enum Unpacked {
    Text(Box<dyn Read + Send>),
    Zip(Box<dyn Bytes>),
}

impl Origin {
    pub fn stream(stream: impl Read + Send + 'static) -> Self {
        let recording = Recording { rest: Some(Box::new(stream)), bytes: Zeroizing::default() };
        Self::Stream(Arc::new(Mutex::new(recording)))
    }

    pub fn open(&self) -> Result<Box<dyn Bytes>> {
        Ok(match self {
            Self::File(path) => Box::new(File::open(path).map_err(unreadable)?),
            Self::Stream(recording) => {
                Box::new(Playback { recording: recording.clone(), position: 0 })
            }
        })
    }

    /// Tells what it holds from its first bytes.
    pub fn unpack(&self) -> Result<Unpacked> {
        let mut head = Vec::new();
        self.open()?.take(6).read_to_end(&mut head).map_err(unreadable)?;
        let refuse = |what: &str, hint| Err(Error::input(format!("it is {what}")).hint(hint));
        match Packing::of(&head) {
            Some(Packing::Zip) => Ok(Unpacked::Zip(self.open()?)),
            Some(Packing::Gzip) => {
                self.check_gzip()?;
                let text = MultiGzDecoder::new(self.open()?).take(MAX_UNPACKED_BYTES);
                Ok(Unpacked::Text(Box::new(text)))
            }
            Some(Packing::Compound) => refuse(
                "an old .xls workbook, or one with a password",
                "save it as .xlsx or .ods without a password, or as CSV",
            ),
            Some(Packing::Xz) => refuse("packed with xz", "unpack it, or use gzip"),
            Some(Packing::Zstd) => refuse("packed with zstd", "unpack it, or use gzip"),
            Some(Packing::Bzip2) => refuse("packed with bzip2", "unpack it, or use gzip"),
            None if matches!(head[..], [b'%', b'P', b'D', b'F', b'-', _]) => {
                refuse("a PDF, not a table", "export the table as CSV")
            }
            None => Ok(Unpacked::Text(self.open()?)),
        }
    }

    /// Unpacking alone is so much quicker than reading rows that it is worth doing first.
    fn check_gzip(&self) -> Result<()> {
        let mut text = MultiGzDecoder::new(self.open()?).take(MAX_UNPACKED_BYTES + 1);
        match io::copy(&mut text, &mut io::sink()) {
            Ok(..=MAX_UNPACKED_BYTES) => Ok(()),
            Ok(_) => Err(unpacks_too_far()),
            Err(error) => Err(Error::input(format!("it is a damaged gzip file: {error}"))
                .hint("copy or pack it again")),
        }
    }
}
