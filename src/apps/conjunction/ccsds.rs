//! CCSDS messages as `KEY = value [unit]` lines or as XML. No message here quotes a number.

use crate::values::xml::{self, Node};
use crate::{Error, Result};
use zeroize::Zeroizing;

/// The units of length that a message may name, in metres.
const LENGTHS: [(&str, f64); 4] = [("m", 1.0), ("km", 1e3), ("cm", 1e-2), ("ft", 0.3048)];

/// What a number measures.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Quantity {
    Length,
    Speed,
    Area,
}

impl Quantity {
    /// What follows the unit of length in its unit.
    fn suffix(self) -> &'static str {
        match self {
            Self::Length => "",
            Self::Speed => "/s",
            Self::Area => "**2",
        }
    }

    /// One `unit` in metres and seconds, if it is a unit of this.
    fn size_of(self, unit: &str) -> Option<f64> {
        let unit = unit.to_lowercase().replace(' ', "").replace("/sec", "/s");
        let spellings: &[&str] = match self {
            Self::Length => &[""],
            Self::Speed => &["/s", "*s**-1"],
            Self::Area => &["**2", "^2", "²", "2"],
        };
        let length = spellings.iter().find_map(|suffix| unit.strip_suffix(suffix))?;
        let &(_, metres) = LENGTHS.iter().find(|(name, _)| *name == length)?;
        Some(if self == Self::Area { metres * metres } else { metres })
    }
}

struct Entry {
    key: String,
    value: Zeroizing<String>,
    unit: Option<String>,
    line: usize,
}

impl Entry {
    /// Names are public, and some are sent to the peer, so one may not run on into other data.
    fn name(&self) -> Result<&str> {
        let is_fraction = |bytes: &[u8]| bytes[0] == b'.' && bytes[1].is_ascii_digit();
        if self.value.contains('=') || self.value.as_bytes().windows(2).any(is_fraction) {
            let cause = format!("line {}: {} has more than a name", self.line, self.key);
            return Err(Error::input(cause).hint("put each KEY = value on a line of its own"));
        }
        Ok(&self.value)
    }
}

/// A message, or the part of one that is about one object.
#[derive(Default)]
pub struct Section(Vec<Entry>);

fn entries_of_lines(text: &str) -> Vec<Entry> {
    let entry = |(text, line): (&str, usize)| {
        let (key, rest) = text.split_once('=')?;
        let (value, unit) = rest.split_once('[').map_or((rest, None), |(value, unit)| {
            (value, Some(unit.trim().trim_end_matches(']').trim().to_owned()))
        });
        // A comment's key keeps the word COMMENT, so it is never looked up.
        Some(Entry {
            key: key.trim().to_uppercase(),
            value: value.trim().to_uppercase().into(),
            unit,
            line,
        })
    };
    text.lines().zip(1..).filter_map(entry).collect()
}

/// An entry for each element that holds no other, and one for the version.
fn entries_of_xml(text: &str) -> Result<Vec<Entry>> {
    let mut entries = Vec::new();
    let mut open: Option<Entry> = None;
    let mut line = 1;
    let mut counted_to = 0;
    xml::walk(text.as_bytes(), |node, position| {
        let passed = text.as_bytes().get(counted_to..position as usize).unwrap_or_default();
        line += passed.iter().filter(|&&byte| byte == b'\n').count();
        counted_to += passed.len();
        let entry = |key: String, unit| Entry { key, value: Zeroizing::default(), unit, line };
        match node {
            Node::Open(name, element) => {
                let key = name.to_uppercase();
                if key == "CDM" || key == "OPM" {
                    entries.push(entry(format!("CCSDS_{key}_VERS"), None));
                }
                open = Some(entry(key, element.attribute("units").map(Into::into)));
            }
            Node::Text(text) if let Some(entry) = &mut open => *entry.value += &text.to_uppercase(),
            Node::Close(_) if let Some(entry) = open.take() => {
                entries.push(Entry { value: entry.value.trim().to_owned().into(), ..entry });
            }
            _ => {}
        }
        Ok(true)
    })?;
    Ok(entries)
}

/// The part before any `OBJECT`, then a part for each.
pub fn sections(text: &str) -> Result<Vec<Section>> {
    let is_xml = text.trim_start().starts_with('<');
    let mut sections = vec![Section::default()];
    for entry in if is_xml { entries_of_xml(text)? } else { entries_of_lines(text) } {
        if entry.key == "OBJECT" {
            sections.push(Section::default());
        }
        let last = sections.len() - 1;
        sections[last].0.push(entry);
    }
    Ok(sections)
}

impl Section {
    fn entry(&self, key: &str) -> Result<Option<&Entry>> {
        let mut found = self.0.iter().filter(|entry| entry.key == key);
        match (found.next(), found.next()) {
            (_, Some(again)) => {
                Err(Error::input(format!("line {}: {key} is given twice", again.line))
                    .hint("keep one message, with one state, in the file"))
            }
            (entry, None) => Ok(entry),
        }
    }

    fn required(&self, key: &str) -> Result<&Entry> {
        self.entry(key)?.ok_or_else(|| {
            Error::input(format!("the key {key} is missing")).hint(
                "the message must have the time, the frame, the state vector and the position \
                 covariance",
            )
        })
    }

    /// A name, in upper case.
    pub fn optional_text(&self, key: &str) -> Result<Option<&str>> {
        self.entry(key)?.map(Entry::name).transpose()
    }

    pub fn text(&self, key: &str) -> Result<&str> {
        self.required(key)?.name()
    }

    /// Whether the key is there, whatever its value.
    pub fn has(&self, key: &str) -> Result<bool> {
        Ok(self.entry(key)?.is_some())
    }

    /// A number in metres and seconds. Unless it states a unit, it is in `length`: `m` or `km`.
    pub fn number(&self, key: &str, quantity: Quantity, length: &str) -> Result<f64> {
        let entry = self.required(key)?;
        let place = format!("line {}: {key}", entry.line);
        let usual = format!("{length}{}", quantity.suffix());
        // What is not a unit is not shown, since it may be a misplaced number.
        let size = quantity.size_of(entry.unit.as_ref().unwrap_or(&usual)).ok_or_else(|| {
            Error::input(format!(
                "{place} has something other than a unit such as [{usual}] in brackets"
            ))
            .hint(format!("write one number on the line, as in {key} = 1.5 [{usual}]"))
        })?;
        // Fortran writes an exponent with a D.
        let digits = Zeroizing::new(entry.value.replace('D', "E"));
        let number = digits.parse().ok().filter(|number: &f64| number.abs() < 1e30);
        number.map(|number| size * number).ok_or_else(|| {
            Error::input(format!("{place} is not a number below 1e30"))
                .hint("write it with a decimal point, as in 6.7e3")
        })
    }

    pub fn optional_time(&self, key: &str) -> Result<Option<String>> {
        self.entry(key)?.filter(|entry| !entry.value.is_empty()).map(|_| self.time(key)).transpose()
    }

    /// A time, in one form whether it was given by month and day or by the day of the year.
    pub fn time(&self, key: &str) -> Result<String> {
        let entry = self.required(key)?;
        normal_time(&entry.value).ok_or_else(|| {
            Error::input(format!("line {}: {key} is not a time", entry.line))
                .hint("write it as in 2023-06-13T00:19:23.766 or 2023-164T00:19:23.766")
        })
    }
}

fn normal_time(text: &str) -> Option<String> {
    let numbers = |text: &str, separator| {
        text.split(separator).map(|part| part.parse().ok()).collect::<Option<Vec<u16>>>()
    };
    let (date, clock) = text.trim_end_matches('Z').split_once(['T', ' '])?;
    let (clock, fraction) = clock.split_once('.').unwrap_or((clock, ""));
    let (date, &[hour @ 0..24, minute @ 0..60, second @ 0..=60]) =
        (numbers(date, '-')?, &numbers(clock, ':')?[..])
    else {
        return None;
    };
    let year = date[0];
    let lengths = [
        31,
        28 + u16::from(year % 4 == 0 && (year % 100 != 0 || year % 400 == 0)),
        31,
        30,
        31,
        30,
        31,
        31,
        30,
        31,
        30,
        31,
    ];
    let days =
        (1..).zip(lengths).flat_map(|(month, length)| (1..=length).map(move |day| (month, day)));
    let ((month, day), _) = days
        .zip(1..)
        .find(|&((month, day), ordinal)| date[1..] == [month, day] || date[1..] == [ordinal])?;
    let fraction = fraction
        .bytes()
        .all(|digit| digit.is_ascii_digit())
        .then(|| fraction.trim_end_matches('0'))?;
    Some(format!("{year:04}-{month:02}-{day:02}T{hour:02}:{minute:02}:{second:02}.{fraction:0<3}"))
}

#[cfg(test)]
mod tests {
    use super::normal_time;

    #[test]
    fn one_instant_has_one_form() {
        for text in ["2024-03-01T01:02:03.5", "2024-061T01:02:03.500000Z"] {
            assert_eq!(normal_time(text).as_deref(), Some("2024-03-01T01:02:03.500"));
        }
        for text in
            ["2023-02-29T00:00:00", "2023-366T00:00:00", "2023-01-01T24:00:00", "2023-01-01", "T::"]
        {
            assert_eq!(normal_time(text), None);
        }
    }
}
