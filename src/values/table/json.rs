//! Cuts JSON into rows, wherever its lines end: a row for each value, or for each item of a list.

use super::record::{Content, Record};
use super::sample::SampledLines;
use crate::{Error, Result};
use serde::de::IgnoredAny;
use serde_json::{Map, Value as Json};

/// Whether a text is JSON, and no table whose first cell has brackets.
pub fn is_json(lines: &SampledLines) -> bool {
    let Some(first) = lines.sample.front().map(|line| line.trim()) else { return false };
    let is_well_begun = || {
        let text = lines.sample.iter().map(String::as_str).collect::<Vec<_>>().join("\n");
        let mut values = serde_json::Deserializer::from_str(&text).into_iter::<IgnoredAny>();
        values.find_map(Result::err).is_none_or(|error| error.is_eof())
    };
    ["[", "{", "[{"].contains(&first) || (first.starts_with(['[', '{']) && is_well_begun())
}

pub struct JsonRows {
    pub lines: SampledLines,
    line: String,
    /// How much of `line` is taken.
    column: usize,
    /// Whether a list's items are the rows.
    pub opens_lists: bool,
    /// The line on which the list that is open began.
    open_list: Option<u64>,
    /// If rows are objects that are cut into cells: the keys of the first.
    keys: Option<Vec<String>>,
}

impl JsonRows {
    pub fn new(lines: SampledLines) -> Self {
        Self {
            lines,
            line: String::new(),
            column: 0,
            opens_lists: false,
            open_list: None,
            keys: None,
        }
    }

    /// The next character that is not white space, which is not taken.
    fn peek(&mut self) -> Result<Option<u8>> {
        loop {
            let rest = self.line[self.column..].trim_start();
            self.column = self.line.len() - rest.len();
            if !rest.is_empty() {
                return Ok(rest.bytes().next());
            } else if !self.next_line()? {
                return Ok(None);
            }
        }
    }

    fn next_line(&mut self) -> Result<bool> {
        let Some(line) = self.lines.next_line()? else { return Ok(false) };
        self.line = line.into_owned();
        self.column = 0;
        Ok(true)
    }

    fn unclosed(line: u64) -> Error {
        Error::input(format!(
            "row {line}: a bracket or a quote of this JSON opens and never closes"
        ))
        .hint("close it; the file may be cut short")
    }

    /// Takes text up to the end of a value. Whether it is well formed is for its reader to see.
    fn take_value(&mut self, record: &mut Record) -> Result<()> {
        let mut depth = 0usize;
        let mut in_string = false;
        loop {
            let rest = &self.line[self.column..];
            let mut is_escaped = false;
            let mut ends_here = |(at, byte): (usize, u8)| {
                match byte {
                    _ if std::mem::take(&mut is_escaped) => {}
                    b'"' => in_string = !in_string,
                    _ if in_string => is_escaped = byte == b'\\',
                    b',' | b']' | b'}' if depth == 0 => return Some(at),
                    b'[' | b'{' => depth += 1,
                    b']' | b'}' if depth == 1 => return Some(at + 1),
                    b']' | b'}' => depth -= 1,
                    _ => {}
                }
                None
            };
            let end = rest.bytes().enumerate().find_map(&mut ends_here);
            let end = end.or((depth == 0 && !in_string).then_some(rest.len()));
            record.text += &rest[..end.unwrap_or(rest.len())];
            if let Some(end) = end {
                self.column += end;
                return Ok(());
            } else if in_string || !self.next_line()? {
                return Err(Self::unclosed(record.row));
            }
            record.text.push('\n');
        }
    }

    fn out_of_place(&self) -> Error {
        Error::input(format!(
            "row {}: it is not JSON: a comma or a bracket is missing or out of place",
            self.lines.taken
        ))
        .hint("put one comma between the items of a list")
    }

    /// Moves to the start of the next row, and says whether there is one.
    fn find_row(&mut self) -> Result<bool> {
        let mut needs_comma = self.open_list.is_some();
        loop {
            match (self.peek()?, self.open_list) {
                (None, None) => return Ok(false),
                (None, Some(line)) => return Err(Self::unclosed(line)),
                (Some(b'['), None) if self.opens_lists => self.open_list = Some(self.lines.taken),
                (Some(b']'), Some(_)) => self.open_list = None,
                (Some(b','), Some(_)) if needs_comma => {}
                (Some(b',' | b']' | b'}'), _) => return Err(self.out_of_place()),
                _ if needs_comma => return Err(self.out_of_place()),
                _ => return Ok(true),
            }
            needs_comma = false;
            self.column += 1;
        }
    }

    /// A row of one cell, which holds JSON; or after [`Self::header`], a cell for each key.
    pub fn next_record(&mut self, record: &mut Record) -> Result<bool> {
        if !self.find_row()? {
            return Ok(false);
        }
        record.start(self.lines.taken);
        self.take_value(record)?;
        record.end_cell(Content::Text);
        if let Some(keys) = &self.keys {
            spread(record, keys)?;
        }
        Ok(true)
    }

    /// Reads the first row, and gives its keys as a header, and then its cells.
    pub fn header(&mut self) -> Result<Vec<Record>> {
        self.opens_lists = true;
        let mut first = Record::default();
        if !self.next_record(&mut first)? {
            return Ok(Vec::new());
        }
        let keys: Vec<String> = object(&first)?.keys().cloned().collect();
        let mut header = Record::default();
        header.start(first.row);
        for key in &keys {
            header.push(key, Content::Text);
        }
        spread(&mut first, self.keys.insert(keys))?;
        Ok(vec![header, first])
    }
}

fn object(record: &Record) -> Result<Map<String, Json>> {
    serde_json::from_str(record.cell(0)).map_err(|_| {
        Error::input(format!(
            "row {}: it is not a JSON object, so it has no named columns",
            record.row
        ))
        .hint("write each row as in {\"name\": \"Ada\", \"salary\": 52000}")
    })
}

fn spread(record: &mut Record, keys: &[String]) -> Result<()> {
    let object = object(record)?;
    record.start(record.row);
    for key in keys {
        match object.get(key) {
            None | Some(Json::Null) => record.push("", Content::Text),
            Some(Json::String(text)) => record.push(&crate::text::composed(text), Content::Text),
            Some(other) => record.push(&other.to_string(), Content::Text),
        }
    }
    Ok(())
}
