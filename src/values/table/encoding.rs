//! A table's lines as text, whatever its encoding.

use crate::text::{Lines, composed};
use crate::{Error, Result};
use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;
use std::borrow::Cow;
use std::io::Read;

/// How bytes become text.
#[derive(Clone, Copy, Default)]
pub enum Decoding {
    /// What is not UTF-8 is Windows-1252. Stored schemas, and scripts, depend on that.
    #[default]
    Western,
    /// What is not UTF-8 is whatever it looks like.
    Guessed,
    Stated(&'static Encoding),
}

pub fn encoding_named(name: &str) -> Option<&'static Encoding> {
    let name = name.to_lowercase().replace('_', "-");
    let label = match name.trim() {
        "utf-8-sig" | "utf-8-bom" => "utf-8",
        "utf16" => "utf-16",
        "cp932" => "shift-jis",
        "cp936" => "gbk",
        "cp949" => "euc-kr",
        "cp950" => "big5",
        "cp874" => "windows-874",
        "latin-1" => "latin1",
        "macroman" | "mac-roman" => "macintosh",
        other => other,
    };
    Encoding::for_label_no_replacement(label.as_bytes())
}

pub struct TextLines {
    lines: Lines<'static>,
    decoding: Decoding,
    /// What the lines that are not UTF-8 look like, once there is one.
    guess: Option<&'static Encoding>,
}

impl TextLines {
    pub fn new(source: Box<dyn Read + Send>, decoding: Decoding) -> Result<Self> {
        let lines = match decoding {
            Decoding::Stated(encoding) => {
                let mut builder = DecodeReaderBytesBuilder::new();
                Lines::new(builder.encoding(Some(encoding)).bom_override(true).build(source))?
            }
            _ => Lines::new(source)?,
        };
        Ok(Self { lines, decoding, guess: None })
    }

    pub fn next_line(&mut self) -> Result<Option<Cow<'_, str>>> {
        let number = self.lines.number() + 1;
        let Some((line, following)) = self.lines.next_line_and_more()? else { return Ok(None) };
        match (str::from_utf8(line), self.decoding) {
            (Ok(text), Decoding::Stated(encoding))
                if text.contains(char::REPLACEMENT_CHARACTER) =>
            {
                Err(Error::input(format!("line {number} is not in {}", encoding.name()))
                    .hint("check --encoding, or drop it"))
            }
            (Ok(text), _) => Ok(Some(composed(text))),
            (Err(_), decoding) => {
                let guess = *self.guess.get_or_insert_with(|| guess(line, following));
                let encoding = if let Decoding::Guessed = decoding { guess } else { WINDOWS_1252 };
                // With a stand-in for what cannot be decoded, different texts would be equal.
                let Some(text) = encoding.decode_without_bom_handling_and_without_replacement(line)
                else {
                    let cause = format!(
                        "line {number} is not in {}, which the file looks like",
                        encoding.name()
                    );
                    return Err(Error::input(cause).hint("save it as UTF-8, or pass --encoding"));
                };
                Ok(Some(composed(&text).into_owned().into()))
            }
        }
    }

    pub fn notice(&self) -> Option<String> {
        let guess = self.guess?.name();
        match self.decoding {
            Decoding::Guessed => Some(format!(
                "it is not UTF-8, and is read as {guess}, which it looks like; if that is wrong, pass --encoding"
            )),
            _ => (self.guess != Some(WINDOWS_1252)).then(|| {
                format!("it is not UTF-8, and is read as windows-1252; if it is {guess}, as it looks, pass --encoding {guess}")
            }),
        }
    }
}

fn guess(line: &[u8], following: &[u8]) -> &'static Encoding {
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    for part in [line, b"\n", following] {
        detector.feed(part, false);
    }
    detector.guess(None, Utf8Detection::Deny)
}
