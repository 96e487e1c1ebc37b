//! What an .xlsx cell's number format says that its number means.

use crate::values::currency::Currency;
use chrono::{Datelike, NaiveDate};

#[derive(Clone, Copy)]
pub enum Meaning {
    Number(Option<Currency>),
    /// A date, a time or both, counted in days.
    Moment,
}

impl Meaning {
    /// Of a format that a file need not spell out.
    pub fn of_built_in(id: u32) -> Self {
        match id {
            14..=22 | 27..=36 | 45..=47 | 50..=58 | 71..=81 => Self::Moment,
            _ => Self::Number(None),
        }
    }

    /// Of a format such as `yyyy-mm-dd` or `[$€-407] #,##0.00`.
    pub fn of_code(code: &str) -> Self {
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
                    literal.extend(inner.strip_prefix('$').and_then(|rest| rest.split('-').next()));
                }
                'y' | 'm' | 'd' | 'h' | 's' | 'Y' | 'M' | 'D' | 'H' | 'S' => return Self::Moment,
                '$' | '\u{80}'.. => literal.push(character),
                _ => {}
            }
        }
        let found = Currency::split_off_front(literal.trim()).filter(|(_, rest)| rest.is_empty());
        Self::Number(found.map(|(currency, _)| currency))
    }
}

/// A number of days in ISO 8601. Nothing, if the calendar has no such day.
pub fn moment(days: f64, counts_from_1904: bool) -> Option<String> {
    const DAY: i64 = 86_400;
    let seconds = (days * DAY as f64).round() as i64;
    let (day, second) = (seconds.div_euclid(DAY), seconds.rem_euclid(DAY));
    let clock = || format!("{:02}:{:02}:{:02}", second / 3600, second / 60 % 60, second % 60);
    // The count from 1900 has a 29th of February in that year, which there never was.
    let before_1970 = match day {
        _ if counts_from_1904 => 24_107,
        0 => return Some(clock()),
        1..60 => 25_568,
        _ => 25_569,
    };
    let date = NaiveDate::from_epoch_days((day - before_1970).try_into().ok()?)?;
    let date = format!("{:04}-{:02}-{:02}", date.year(), date.month(), date.day());
    Some(if second == 0 { date } else { format!("{date}T{}", clock()) })
}
