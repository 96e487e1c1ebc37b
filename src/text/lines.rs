//! Reads text as people save it: any line end, a byte-order mark, UTF-16 or a Windows code page.

use super::file::{too_long, unreadable};
use super::packing::Packing;
use super::unicode::decode;
use crate::{Error, Result};
use encoding_rs::{UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;
use std::io::{self, Cursor, Read};

const BUFFER: usize = 1 << 17;
const MAX_LINE: usize = 1 << 31;

/// The lines of a text, streamed.
pub struct Lines<'a> {
    source: Box<dyn Read + Send + 'a>,
    buffer: Vec<u8>,
    start: usize,
    end: usize,
    exhausted: bool,
    number: u64,
}

impl<'a> Lines<'a> {
    pub fn new(mut source: impl Read + Send + 'a) -> Result<Self> {
        let mut head = Vec::new();
        source.by_ref().take(4).read_to_end(&mut head).map_err(unreadable)?;
        if let Some(Packing::Gzip | Packing::Zip | Packing::Compound) = Packing::of(&head) {
            return Err(Error::input("it is a workbook or an archive, not text")
                .hint("unpack it, or save it as text"));
        }
        let (utf16, mark) = match head[..] {
            [0xef, 0xbb, 0xbf, ..] => (None, 3),
            [0xff, 0xfe, ..] => (Some(UTF_16LE), 2),
            [0xfe, 0xff, ..] => (Some(UTF_16BE), 2),
            [1..=127, 0] | [1..=127, 0, _, 0] => (Some(UTF_16LE), 0),
            [0, 1..=127] | [0, 1..=127, 0, _] => (Some(UTF_16BE), 0),
            _ => (None, 0),
        };
        let source = Cursor::new(head.split_off(mark)).chain(source);
        let source: Box<dyn Read + Send> = match utf16 {
            Some(_) => Box::new(DecodeReaderBytesBuilder::new().encoding(utf16).build(source)),
            None => Box::new(source),
        };
        let mut lines =
            Self { source, buffer: vec![0; BUFFER], start: 0, end: 0, exhausted: false, number: 0 };
        lines.refill()?;
        lines.refuse_binary()?;
        Ok(lines)
    }

    fn refuse_binary(&self) -> Result<()> {
        match memchr::memchr(0, self.buffered()) {
            Some(_) => Err(Error::input("it is not text: it holds a zero byte")
                .hint("save it as UTF-8 or UTF-16")),
            None => Ok(()),
        }
    }

    fn refill(&mut self) -> Result<()> {
        self.buffer.copy_within(self.start..self.end, 0);
        self.end -= self.start;
        self.start = 0;
        if self.end == self.buffer.len() {
            self.refuse_binary()?;
            if self.end >= MAX_LINE {
                return Err(Error::input(format!("line {} is longer than 2 GiB", self.number + 1))
                    .hint("break it up"));
            }
            self.buffer.resize(2 * self.end, 0);
        }
        while self.end < self.buffer.len() && !self.exhausted {
            match self.source.read(&mut self.buffer[self.end..]) {
                Ok(0) => self.exhausted = true,
                Ok(count) => self.end += count,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(unreadable(error)),
            }
        }
        Ok(())
    }

    /// The next line, without its end.
    pub fn next_line(&mut self) -> Result<Option<&[u8]>> {
        Ok(self.next_line_and_more()?.map(|(line, _)| line))
    }

    /// The same, and as much as has been read of what follows it.
    pub fn next_line_and_more(&mut self) -> Result<Option<(&[u8], &[u8])>> {
        let (length, taken) = loop {
            let rest = self.buffered();
            match memchr::memchr2(b'\n', b'\r', rest) {
                Some(at) if rest[at..].starts_with(b"\r\n") => break (at, at + 2),
                Some(at) if at + 1 < rest.len() || self.exhausted => break (at, at + 1),
                None if self.exhausted && matches!(rest, [] | [0x1a]) => return Ok(None),
                None if self.exhausted => break (rest.len(), rest.len()),
                _ => self.refill()?,
            }
        };
        let start = self.start;
        self.skip_lines(1, taken);
        Ok(Some((&self.buffer[start..start + length], self.buffered())))
    }

    /// The text that is read but not yet taken. It may end within a line.
    #[inline]
    pub fn buffered(&self) -> &[u8] {
        &self.buffer[self.start..self.end]
    }

    /// Takes so many lines, of `bytes` in all with their ends, that the caller found in `buffered`.
    #[inline]
    pub fn skip_lines(&mut self, count: usize, bytes: usize) {
        self.start += bytes;
        self.number += count as u64;
    }

    /// The number of the line last taken, from 1.
    pub fn number(&self) -> u64 {
        self.number
    }

    /// All the remaining text, which must not exceed `limit` bytes, with `\n` for each line end.
    pub fn into_string(mut self, limit: usize) -> Result<String> {
        let mut text = String::new();
        while let Some(line) = self.next_line()? {
            if text.len() + line.len() > limit {
                return Err(too_long(limit));
            }
            text += &decode(line);
            text.push('\n');
        }
        Ok(text)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use encoding_rs::WINDOWS_1252;

    #[test]
    fn every_encoding_and_line_end_reads_alike() {
        let long = "x".repeat(BUFFER - 1);
        let clean = format!("{long}\ncafé\n\n{long}{long}\n");
        for end in ["\n", "\r\n", "\r"] {
            let text = clean.replace('\n', end);
            let marked = format!("\u{feff}{text}");
            let utf16 = |text: &str, order: fn(u16) -> [u8; 2]| {
                text.encode_utf16().flat_map(order).collect()
            };
            let files: [Vec<u8>; 6] = [
                text.clone().into(),
                marked.clone().into(),
                WINDOWS_1252.encode(&text).0.into(),
                utf16(&marked, u16::to_le_bytes),
                utf16(&marked, u16::to_be_bytes),
                utf16(&text, u16::to_le_bytes),
            ];
            for file in files {
                assert!(Lines::new(&file[..]).unwrap().into_string(usize::MAX).unwrap() == clean);
            }
        }
    }
}
