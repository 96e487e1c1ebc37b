//! Decimal numbers as people and spreadsheets write them: grouped digits, and either decimal mark.
//! No message here quotes the number, which is secret.

use crate::{Error, Result};

/// Marks that can only group digits.
const SPACERS: [char; 6] = [' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '\u{2019}'];

/// What a lone comma or point means before exactly three digits, as in `1,234`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mark {
    Groups,
    Decimal,
    Unsure,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Notation {
    pub comma: Mark,
    pub point: Mark,
    /// Whether no other number has shown it to be so.
    pub is_assumed: bool,
}

impl Notation {
    pub const DECIMAL_POINT: Self = Self::assuming(Mark::Groups, Mark::Decimal);
    pub const DECIMAL_COMMA: Self = Self::assuming(Mark::Decimal, Mark::Groups);
    pub const UNKNOWN: Self = Self::assuming(Mark::Unsure, Mark::Unsure);
    pub const UNSURE_OF_COMMAS: Self = Self::assuming(Mark::Unsure, Mark::Decimal);
    /// Of digits that a program wrote.
    pub const PLAIN: Self = Self { is_assumed: false, ..Self::DECIMAL_POINT };

    const fn assuming(comma: Mark, point: Mark) -> Self {
        Self { comma, point, is_assumed: true }
    }
}

/// Whether a number is negative, and the rest of it.
pub fn split_sign(text: &str) -> (bool, &str) {
    match text.strip_prefix(['-', '\u{2212}']) {
        Some(rest) => (true, rest),
        None => (false, text.strip_prefix('+').unwrap_or(text)),
    }
}

pub fn without_spacers(text: &str) -> String {
    text.chars().filter(|c| *c != '_' && !SPACERS.contains(c)).collect()
}

fn is_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Whether `text` is digits in thousands, or in lakhs and crores, with `mark` between them.
pub fn is_grouped(text: &str, mark: char) -> bool {
    let groups: Vec<&str> = text.split(mark).collect();
    let [first, middle @ .., last] = &groups[..] else { return false };
    let in_groups_of =
        |size| (1..=size).contains(&first.len()) && middle.iter().all(|group| group.len() == size);
    groups.iter().all(|group| is_digits(group))
        && !first.starts_with('0')
        && last.len() == 3
        && (in_groups_of(3) || (mark == ',' && in_groups_of(2)))
}

pub fn not_a_number() -> Error {
    Error::input("it is not a number").hint("write digits, as in 42, -7, 5_000_000, 0x2a or 0b101")
}

pub fn scientific() -> Error {
    Error::input("it is in scientific notation, so it may have lost digits").hint(
        "write out every digit; in a spreadsheet, format the column as text and enter it again",
    )
}

pub fn ambiguous(mark: char) -> Error {
    Error::input(format!("it is ambiguous: its `{mark}` may group thousands or start a fraction"))
        .hint("write it without grouping, and a fraction with a point and other than three digits")
}

/// A number without its sign, taken apart.
pub struct Digits<'a> {
    pub whole: String,
    pub fraction: Option<&'a str>,
    pub exponent: Option<i32>,
    /// The decimal mark, if it could have been taken for a grouping one.
    pub doubtful_mark: Option<char>,
}

impl<'a> Digits<'a> {
    pub fn read(text: &'a str, notation: Notation) -> Result<Self> {
        let (text, exponent) = text
            .split_once(['e', 'E'])
            .map_or((text, None), |(text, exponent)| (text, Some(exponent)));
        let mut whole = text;
        let mut fraction = None;
        let mut doubtful_mark = None;
        if let Some(at) = text.rfind([',', '.']) {
            let mark = char::from(text.as_bytes()[at]);
            let is_decimal =
                match (text[..at].contains(mark), exponent.is_none() && is_grouped(text, mark)) {
                    (true, _) => false,
                    (false, false) => true,
                    (false, true) => {
                        let meaning = if mark == ',' { notation.comma } else { notation.point };
                        if meaning == Mark::Unsure {
                            return Err(ambiguous(mark));
                        }
                        doubtful_mark = Some(mark).filter(|_| meaning == Mark::Decimal);
                        doubtful_mark.is_some()
                    }
                };
            if is_decimal {
                (whole, fraction) = (&text[..at], Some(&text[at + 1..]));
            }
        }
        let whole = match whole.chars().find(|c| !c.is_ascii_digit()) {
            None => whole.to_owned(),
            Some('_') => whole.replace('_', ""),
            Some(mark)
                if (SPACERS.contains(&mark) || ",.".contains(mark)) && is_grouped(whole, mark) =>
            {
                whole.replace(mark, "")
            }
            Some(_) => return Err(not_a_number()),
        };
        let has_digits = !whole.is_empty() || fraction.is_some_and(|digits| !digits.is_empty());
        let exponent = exponent.map(str::parse).transpose().map_err(|_| not_a_number())?;
        if !(has_digits && is_digits(&whole) && fraction.is_none_or(is_digits)) {
            return Err(not_a_number());
        }
        Ok(Self { whole, fraction, exponent, doubtful_mark })
    }

    /// What its digits are to be multiplied by.
    pub fn power_of_ten(&self, is_percentage: bool) -> i64 {
        i64::from(self.exponent.unwrap_or(0)) - if is_percentage { 2 } else { 0 }
    }
}
