//! CCSDS messages in their `KEY = value [unit]` form. No message here quotes a number.

use crate::{Error, Result};
use zeroize::Zeroizing;

/// The units that a message may name. Other text in brackets may be a misplaced number.
const KNOWN_UNITS: [&str; 9] = ["m", "km", "ft", "m/s", "km/s", "ft/s", "m**2", "km**2", "ft**2"];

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

/// The part before any `OBJECT` line, then a part for each.
pub fn sections(text: &str) -> Vec<Section> {
    let mut sections = vec![Section::default()];
    for (text, line) in text.lines().zip(1..) {
        let Some((key, rest)) = text.split_once('=') else { continue };
        let (value, unit) = rest.split_once('[').map_or((rest, None), |(value, unit)| {
            (value, Some(unit.trim().trim_end_matches(']').trim().to_owned()))
        });
        let entry = Entry {
            key: key.trim().to_uppercase(),
            value: value.trim().to_uppercase().into(),
            unit,
            line,
        };
        if entry.key == "OBJECT" {
            sections.push(Section::default());
        }
        // A comment's key keeps the word COMMENT, so it is never looked up.
        let last = sections.len() - 1;
        sections[last].0.push(entry);
    }
    sections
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

    /// A number in `unit`, which the line may state but not change.
    pub fn number(&self, key: &str, unit: &str) -> Result<f64> {
        let entry = self.required(key)?;
        let place = format!("line {}: {key}", entry.line);
        let stated = entry.unit.as_ref().map(|stated| stated.replace('^', "**").to_lowercase());
        if let Some(stated) = stated.filter(|stated| stated != unit) {
            return Err(if KNOWN_UNITS.contains(&&*stated) {
                Error::input(format!(
                    "{place} has the unit [{stated}], where the standard has [{unit}]"
                ))
                .hint(format!("convert the value to {unit}"))
            } else {
                Error::input(format!(
                    "{place} has something other than the unit [{unit}] in brackets"
                ))
                .hint(format!("write one number on the line, as in {key} = 1.5 [{unit}]"))
            });
        }
        // Fortran writes an exponent with a D.
        let digits = Zeroizing::new(entry.value.replace('D', "E"));
        let number = digits.parse().ok().filter(|number: &f64| number.abs() < 1e30);
        number.ok_or_else(|| {
            Error::input(format!("{place} is not a number below 1e30"))
                .hint("write it with a decimal point, as in 6.7e3")
        })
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
