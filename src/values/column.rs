//! Reads one value, or a column's values in turn, and says what else each could have been.

use super::Type;
use super::amount::Amount;
use super::date::DateOrder;
use super::integer::split_radix;
use super::number::{Digits, Notation};
use super::parse::{parse, parse_json_text};
use super::reading::{InputFormat, Reading};
use super::table::{Content, Record};
use crate::bits::Bits;
use crate::text::counted;
use crate::{Error, Result};

/// A workbook has lost the last digits of a number from here on.
const FIRST_ROUNDED: f64 = 1e15;

/// A type that a value may fit, and a function that takes it.
#[derive(Clone)]
pub struct Alternative {
    pub ty: Type,
    pub function: String,
}

#[derive(Clone, Default)]
pub struct ValueOptions {
    /// If the user has stated it.
    pub format: Option<InputFormat>,
    pub alternatives: Vec<Alternative>,
}

impl ValueOptions {
    pub fn reading(&self, notation: Notation) -> Reading {
        Reading::new(notation, self.format.unwrap_or(InputFormat::Dec))
    }

    pub fn fits(&self, ty: &Type, text: &str) -> bool {
        fits(ty, text, self.reading(Notation::DECIMAL_POINT))
    }
}

fn fits(ty: &Type, text: &str, mut reading: Reading) -> bool {
    reading.date_orders.fill(Some(DateOrder::DayFirst));
    parse(ty, text, &mut reading, &mut Bits::default()).is_ok()
}

/// Whether a column's digits have filled its width, as those of another radix would.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Filling {
    Unseen,
    Always { format: InputFormat, is_suspect: bool },
    No,
}

impl Filling {
    fn after(self, ty: &Type, text: &str) -> Self {
        let format = match ty {
            Type::Int { .. } | Type::Raw(_) if text.bytes().all(|byte| byte.is_ascii_digit()) => {
                if text.len() == ty.width() && text.bytes().all(|byte| byte <= b'1') {
                    InputFormat::Bin
                } else if text.len() == ty.width().div_ceil(4) {
                    InputFormat::Hex
                } else {
                    return Self::No;
                }
            }
            _ => return Self::No,
        };
        // A short number fills a short width by chance, and one digit reads the same either way.
        let is_suspect = text.trim_start_matches('0').len() > 1
            && (text.starts_with('0') || (matches!(ty, Type::Raw(_)) && text.len() >= 8));
        match self {
            Self::Unseen => Self::Always { format, is_suspect },
            Self::Always { format: before, is_suspect: was } if before == format => {
                Self::Always { format, is_suspect: is_suspect || was }
            }
            _ => Self::No,
        }
    }
}

pub struct Column {
    pub ty: Type,
    pub reading: Reading,
    filling: Filling,
    /// Whether a decimal has been like `52.000`, with nothing to say that its point starts a fraction.
    has_doubtful_point: bool,
}

impl Column {
    pub fn new(ty: Type, notation: Notation, options: &ValueOptions) -> Self {
        let filling = if options.format.is_some() { Filling::No } else { Filling::Unseen };
        Self { ty, reading: options.reading(notation), filling, has_doubtful_point: false }
    }

    pub fn read(&mut self, text: &str, options: &ValueOptions, bits: &mut Bits) -> Result<()> {
        if self.filling != Filling::No {
            self.filling = self.filling.after(&self.ty, text);
        }
        if matches!(self.ty, Type::Decimal { .. })
            && self.reading.notation == Notation::UNSURE_OF_COMMAS
            && text.contains('.')
        {
            let Amount { digits, currency, is_percentage, .. } = Amount::read(text.trim());
            let number = Digits::read(digits, self.reading.notation);
            let is_doubtful = number.is_ok_and(|number| number.doubtful_mark.is_some());
            self.has_doubtful_point |= is_doubtful && currency.is_none() && !is_percentage;
        }
        parse(&self.ty, text, &mut self.reading, bits)
            .map_err(|error| advise(error, &self.ty, text, options))
    }

    pub fn read_json(&mut self, text: &str, bits: &mut Bits) -> Result<()> {
        parse_json_text(&self.ty, text, &mut self.reading, bits)
    }

    pub fn read_cell(
        &mut self,
        record: &Record,
        index: usize,
        options: &ValueOptions,
        bits: &mut Bits,
    ) -> Result<()> {
        let is_float = match &self.ty {
            Type::Variants { variants, is_option: true } => {
                matches!(variants[1].types[0], Type::Float(_))
            }
            ty => matches!(ty, Type::Float(_)),
        };
        let Content::Number { stored, currency } = record.content(index) else {
            let text = exact_cell(record, index)?;
            // In a table of hex, 0b is the first byte of a number and no prefix.
            let is_hex = options.format == Some(InputFormat::Hex)
                && matches!(self.ty, Type::Int { .. } | Type::Raw(_) | Type::Bytes(_));
            if is_hex && matches!(split_radix(text), Some((2, _))) {
                return self.read(&format!("0x{text}"), options, bits);
            }
            return self.read(text, options, bits);
        };
        self.reading.note_currency(currency)?;
        let of_text = std::mem::replace(&mut self.reading.notation, Notation::PLAIN);
        let outcome = if is_float {
            self.read(&format!("{stored:e}"), options, bits)
        } else {
            exact_cell(record, index).and_then(|text| self.read(text, options, bits))
        };
        self.reading.notation = of_text;
        outcome
    }

    /// A doubt about the values so far. They are read as they always were, since scripts depend on that.
    pub fn notice(&self) -> Option<String> {
        if self.has_doubtful_point {
            return Some(
                "a point before three digits is read as the start of a fraction; if it groups \
                 thousands, leave it out, and otherwise add a zero after the digits"
                    .into(),
            );
        }
        let Filling::Always { format, is_suspect: true } = self.filling else { return None };
        let (radix, prefix) =
            if format == InputFormat::Hex { ("hex", "0x") } else { ("binary", "0b") };
        Some(format!(
            "the digits fill {} as {radix} would, but are read as decimal; for {radix}, write {prefix} \
             before them or pass --input-format {format}",
            counted(self.ty.width(), "bit")
        ))
    }
}

/// A cell's text, unless that is not what its maker meant it to hold.
pub fn exact_cell(record: &Record, index: usize) -> Result<&str> {
    let (cause, hint) = match record.content(index) {
        Content::Number { stored, .. } if stored.abs() >= FIRST_ROUNDED => (
            "it is a number of more than the 15 digits that a workbook keeps",
            "format the column as text, and enter it again",
        ),
        Content::Error => ("it holds a spreadsheet's error", "correct its formula"),
        Content::Uncomputed => (
            "it is a formula that was saved without its result",
            "open the workbook in a spreadsheet, have it recalculated, and save it",
        ),
        _ => return Ok(record.cell(index)),
    };
    Err(Error::input(cause).hint(hint))
}

/// Adds a hint if `text` would fit in another radix, or as another type.
pub fn advise(mut error: Error, ty: &Type, text: &str, options: &ValueOptions) -> Error {
    let is_integer = |ty: &Type| matches!(ty, Type::Int { .. } | Type::Raw(_));
    let count = |class: fn(&char) -> bool| text.chars().filter(class).count();
    let is_wordy = text.contains('@')
        || count(|c| c.is_alphabetic()) >= (2 * count(char::is_ascii_digit)).max(3);
    // An integer that is only too large has a hint of its own.
    let is_too_large =
        is_integer(ty) && options.fits(&Type::Int { width: 1024, signed: true }, text);
    let is_worth_trying =
        |other: &Type| other != ty && !is_too_large && (*other != Type::Text || is_wordy);
    // What fails only beside the other values of its column is of the right type.
    if options.fits(ty, text) || options.format.is_some_and(|format| format != InputFormat::Dec) {
        return error;
    }
    let mut others = options.alternatives.iter().filter(|other| is_worth_trying(&other.ty));
    if let Some(Alternative { ty, function }) = others.find(|other| options.fits(&other.ty, text)) {
        error = error.hint_first(format_args!("it fits {ty}, so give both sides -c {function}"));
    }
    let fits_as = |format| is_integer(ty) && fits(ty, text, Reading::new(Notation::PLAIN, format));
    let is_hex = text.bytes().all(|byte| byte.is_ascii_hexdigit());
    if options.format.is_none() && text.len() == ty.width() && fits_as(InputFormat::Bin) {
        error.hint_first("if it is binary, write 0b before it or pass --input-format bin")
    } else if options.format.is_none() && is_hex && fits_as(InputFormat::Hex) {
        error.hint_first("if it is hex, write 0x before it or pass --input-format hex")
    } else {
        error
    }
}
