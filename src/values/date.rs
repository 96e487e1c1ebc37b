//! Dates as people write them. One is held as its number of days after 1970-01-01.

use crate::{Error, Result};
use chrono::{Datelike, NaiveDate, Weekday};
use std::fmt::{self, Write};

pub const WIDTH: usize = 32;

/// In English, German, French, Spanish, Italian, Dutch and Portuguese.
const MONTHS: [&str; 12] = [
    "january januar jänner janvier enero gennaio januari janeiro",
    "february februar février febrero febbraio februari fevereiro",
    "march märz mrz mars marzo maart mrt março",
    "april avril abril aprile",
    "may mai mayo maggio mei maio",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august août agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember décembre diciembre dicembre dezembro",
];

const WEEKDAYS: &str = "monday tuesday wednesday thursday friday saturday sunday";

/// Words that say nothing, as in "the 3rd of April" and "3 de abril".
const FILLERS: [&str; 9] = ["st", "nd", "rd", "th", "the", "of", "de", "er", "º"];

/// Which comes first in a date such as 3/4/2026.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DateOrder {
    DayFirst,
    MonthFirst,
}

/// What the words of a date say, before the calendar is asked.
enum Written {
    Settled(Option<NaiveDate>),
    YearLast { first: u32, second: u32, year: i32 },
}

fn not_a_date() -> Error {
    Error::input("it is not a date").hint("write it as in 2026-04-03 or 3 April 2026")
}

/// The month of this name, or of this abbreviation.
fn month_named(word: &str) -> Option<u32> {
    let has_name = |(_, names): &(u32, &str)| names.split(' ').any(|name| name.starts_with(word));
    let mut months = (1..).zip(MONTHS).filter(has_name).map(|(month, _)| month);
    months.next().filter(|_| word.chars().count() >= 3 && months.next().is_none())
}

fn is_weekday(word: &str) -> bool {
    word.len() >= 3 && WEEKDAYS.split(' ').any(|name| name.starts_with(word))
}

/// The part before a time of day, which must be midnight.
fn without_clock(text: &str) -> Result<&str> {
    let Some(colon) = text.find(':') else { return Ok(text) };
    let date = text[..colon].trim_end_matches(|c: char| c.is_ascii_digit());
    let clock = &text[date.len()..];
    let date = date.strip_suffix(['t', ' ', '\u{a0}']).ok_or_else(not_a_date)?;
    let clock = match clock.strip_prefix("12").and_then(|rest| rest.strip_suffix("am")) {
        Some(minutes) => minutes,
        None => clock.split(['z', '+', '-']).next().unwrap_or(clock),
    };
    if clock.trim().chars().all(|c| "0:.,".contains(c)) {
        return Ok(date);
    }
    Err(Error::input("it has a time of day, which a date cannot hold")
        .hint("leave the time out; in a spreadsheet, with INT(...)"))
}

/// Runs of digits and runs of letters.
fn words(text: &str) -> Result<Vec<&str>> {
    let mut words = Vec::new();
    for mut part in text.split(|c: char| c.is_whitespace() || "-/.,".contains(c)) {
        while let Some(first) = part.chars().next() {
            if !(first.is_ascii_digit() || first.is_alphabetic()) {
                return Err(not_a_date());
            }
            let is_another_kind = |c: char| {
                if first.is_ascii_digit() { !c.is_ascii_digit() } else { !c.is_alphabetic() }
            };
            let word;
            (word, part) = part.split_at(part.find(is_another_kind).unwrap_or(part.len()));
            words.push(word);
        }
    }
    Ok(words)
}

fn read(text: &str) -> Result<Written> {
    if text.len() > 100 || !text.starts_with(char::is_alphanumeric) {
        return Err(not_a_date());
    }
    let text = crate::text::composed(text).to_lowercase();
    let mut words = words(without_clock(&text)?)?;
    words.retain(|word| !FILLERS.contains(word) && !is_weekday(word));
    let number = |word: &str| word.parse::<u32>().map_err(|_| not_a_date());
    let year = |word: &str| match (word.len(), word.parse()) {
        (4, Ok(year)) => Ok(year),
        (2, Ok(_)) => Err(Error::input("its year has two digits, so its century is in doubt")
            .hint("write the year in full, as in 2026-04-03")),
        _ => Err(not_a_date()),
    };
    let by_week = |in_year, week, day| -> Result<_> {
        let weekday =
            (number(day)? as u8).checked_sub(1).and_then(|day| Weekday::try_from(day).ok());
        let (year, week) = (year(in_year)?, number(week)?);
        Ok(weekday.and_then(|day| NaiveDate::from_isoywd_opt(year, week, day)))
    };
    let by_month = |in_year, month: &str, day| -> Result<_> {
        let month = month_named(month).map_or_else(|| number(month), Ok)?;
        Ok(NaiveDate::from_ymd_opt(year(in_year)?, month, number(day)?))
    };
    let is_digits = |word: &str| word.starts_with(|c: char| c.is_ascii_digit());
    Ok(Written::Settled(match words[..] {
        [all] if all.len() == 8 && is_digits(all) => by_month(&all[..4], &all[4..6], &all[6..])?,
        [in_year, day] if day.len() == 3 && text.contains('-') => {
            NaiveDate::from_yo_opt(year(in_year)?, number(day)?)
        }
        [in_year, "w", week, day] if day.len() == 1 => by_week(in_year, week, day)?,
        [in_year, "w", both] if both.len() == 3 && is_digits(both) => {
            by_week(in_year, &both[..2], &both[2..])?
        }
        [month, day, in_year] if !is_digits(month) => by_month(in_year, month, day)?,
        [in_year, month, day] if in_year.len() == 4 => by_month(in_year, month, day)?,
        [day, month, in_year] if !is_digits(month) => by_month(in_year, month, day)?,
        [first, second, in_year] => {
            let [first, second] = [number(first)?, number(second)?];
            return Ok(Written::YearLast { first, second, year: year(in_year)? });
        }
        _ => return Err(not_a_date()),
    }))
}

/// The marks between the numbers of a date. Those with one say nothing of those with another.
const SEPARATORS: [u8; 3] = *b"/.-";

/// For each of the separators, the order that other dates have settled.
pub type DateOrders = [Option<DateOrder>; SEPARATORS.len()];

fn separator(text: &str) -> Option<usize> {
    text.bytes().take(3).find_map(|byte| SEPARATORS.iter().position(|&each| each == byte))
}

impl DateOrder {
    /// The separator of `text`, and the order that it can only be in, if it is such a date.
    pub fn shown_by(text: &str) -> Option<(usize, Self)> {
        let separator = separator(text).filter(|_| (8..=30).contains(&text.len()))?;
        match read(text.split(' ').next().filter(|date| date.len() >= 8).unwrap_or(text)) {
            Ok(Written::YearLast { first: 13..=31, second: 1..=12, .. }) => {
                Some((separator, Self::DayFirst))
            }
            Ok(Written::YearLast { first: 1..=12, second: 13..=31, .. }) => {
                Some((separator, Self::MonthFirst))
            }
            _ => None,
        }
    }
}

pub fn parse_date(text: &str, orders: DateOrders) -> Result<i32> {
    let date = match read(text)? {
        Written::Settled(date) => date,
        Written::YearLast { first, second, year } => {
            let day_first = NaiveDate::from_ymd_opt(year, second, first);
            let month_first = NaiveDate::from_ymd_opt(year, first, second);
            match orders[separator(text).unwrap_or(0)] {
                _ if day_first.is_none() || month_first.is_none() || first == second => {
                    day_first.or(month_first)
                }
                Some(DateOrder::DayFirst) => day_first,
                Some(DateOrder::MonthFirst) => month_first,
                None => {
                    return Err(Error::input(
                        "it is ambiguous: the day or the month may come first, and the other dates do not settle which",
                    )
                    .hint("write the year first, as in 2026-04-03, or the month's name"));
                }
            }
        }
    };
    let date = date.ok_or_else(|| {
        Error::input("it is no day of the calendar").hint("check its day and its month")
    })?;
    Ok(date.to_epoch_days())
}

/// A peer who cheats can give a number that is no date.
pub fn write_date(out: &mut impl Write, days: i32) -> fmt::Result {
    match NaiveDate::from_epoch_days(days) {
        Some(date) => write!(out, "{:04}-{:02}-{:02}", date.year(), date.month(), date.day()),
        None => write!(out, "{days}"),
    }
}
