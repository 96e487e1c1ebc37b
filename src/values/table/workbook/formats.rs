//! What an .xlsx cell's number format says that its number means.

use crate::values::currency::Currency;
use chrono::{Datelike, NaiveDate};

#[derive(Clone, Copy)]
pub enum Meaning {
    Number(Option<Currency>),
    /// A code such as a ZIP, shown with zeros in front up to so many digits.
    Padded(usize),
    /// A date, with a time or without, counted in days.
    Moment,
    /// A time without a date, or a duration.
    Clock,
}

impl Meaning {
    /// Of a format that a file need not spell out.
    pub fn of_built_in(id: u32) -> Self {
        match id {
            18..=21 | 45..=47 => Self::Clock,
            14..=17 | 22 | 27..=36 | 50..=58 | 71..=81 => Self::Moment,
            _ => Self::Number(None),
        }
    }

    /// Of a format such as `yyyy-mm-dd` or `[$€-407] #,##0.00`.
    pub fn of_code(code: &str) -> Self {
        if code.len() > 1 && code.bytes().all(|byte| byte == b'0') {
            return Self::Padded(code.len().min(100));
        }
        let mut fields = String::new();
        let mut literal = String::new();
        let mut characters = code.chars();
        while let Some(character) = characters.next() {
            match character {
                ';' => break,
                '"' => literal.extend(characters.by_ref().take_while(|&c| c != '"')),
                '\\' => literal.extend(characters.next()),
                '_' | '*' => drop(characters.next()),
                '[' => {
                    let inner: String = characters.by_ref().take_while(|&c| c != ']').collect();
                    fields += if inner.starts_with(['h', 'H']) { "h" } else { "" };
                    literal.extend(inner.strip_prefix('$').and_then(|rest| rest.split('-').next()));
                }
                'y' | 'm' | 'd' | 'h' | 's' | 'Y' | 'M' | 'D' | 'H' | 'S' => {
                    fields.push(character.to_ascii_lowercase())
                }
                '$' | '\u{80}'.. => literal.push(character),
                _ => {}
            }
        }
        if fields.contains(['h', 's']) && !fields.contains(['y', 'd']) {
            return Self::Clock;
        } else if !fields.is_empty() {
            return Self::Moment;
        }
        let found = Currency::split_off_front(literal.trim()).filter(|(_, rest)| rest.is_empty());
        Self::Number(found.map(|(currency, _)| currency))
    }
}

const DAY: i64 = 86_400;

fn seconds(days: f64) -> i64 {
    (days * DAY as f64).round() as i64
}

/// A number of days as hours, minutes and seconds.
pub fn clock(days: f64) -> String {
    let sign = if days < 0.0 { "-" } else { "" };
    let seconds = seconds(days).unsigned_abs();
    format!("{sign}{:02}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60)
}

/// A number of days in ISO 8601. Nothing, if the calendar has no such day.
pub fn moment(days: f64, counts_from_1904: bool) -> Option<String> {
    let day = seconds(days).div_euclid(DAY);
    // The count from 1900 has a 29th of February in that year, which there never was.
    let before_1970 = match day {
        _ if counts_from_1904 => 24_107,
        0 => return None,
        1..60 => 25_568,
        _ => 25_569,
    };
    let date = NaiveDate::from_epoch_days((day - before_1970).try_into().ok()?)?;
    let date = format!("{:04}-{:02}-{:02}", date.year(), date.month(), date.day());
    Some(if seconds(days) % DAY == 0 {
        date
    } else {
        format!("{date}T{}", clock(days - day as f64))
    })
}
