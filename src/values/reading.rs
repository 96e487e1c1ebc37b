//! What reading a value depends on besides its type, and what is noticed on the way.

use super::amount::Amount;
use super::currency::Currency;
use super::date::DateOrders;
use super::number::Notation;
use crate::{Error, Result};

/// How an integer's digits are read if they have no prefix.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum InputFormat {
    Dec,
    Hex,
    Bin,
}

names!(InputFormat, "input format": Dec = "dec", Hex = "hex", Bin = "bin");

/// The reading of one value, or of one column's values in turn.
#[derive(Clone)]
pub struct Reading {
    pub notation: Notation,
    pub format: InputFormat,
    pub date_orders: DateOrders,
    /// Of the amounts so far.
    pub currency: Option<Currency>,
}

impl Reading {
    pub fn new(notation: Notation, format: InputFormat) -> Self {
        Self { notation, format, date_orders: DateOrders::default(), currency: None }
    }

    /// Takes a number apart, and gives the notation of its digits.
    pub fn amount<'a>(&mut self, text: &'a str) -> Result<(Amount<'a>, Notation)> {
        let amount = Amount::read(text);
        self.note_currency(amount.currency)?;
        Ok((amount, amount.notation(self.notation)))
    }

    pub fn note_currency(&mut self, currency: Option<Currency>) -> Result<()> {
        let Some(currency) = currency else { return Ok(()) };
        let reconciled = self.currency.unwrap_or(currency).reconciled_with(currency);
        self.currency = Some(reconciled.ok_or_else(|| {
            Error::input("its currency is not that of the amounts before it")
                .hint("convert them all to one currency, the same on both sides")
        })?);
        Ok(())
    }
}
