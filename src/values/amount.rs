//! What stands around a number's digits: its sign, an accountant's brackets, a currency or a `%`.

use super::currency::Currency;
use super::number::{Digits, Mark, Notation, split_sign};

#[derive(Clone, Copy, Default)]
pub struct Amount<'a> {
    pub digits: &'a str,
    pub is_negative: bool,
    pub is_percentage: bool,
    pub currency: Option<Currency>,
    /// Whether it has brackets or starts with its currency, as English books have it.
    is_in_english_form: bool,
}

impl<'a> Amount<'a> {
    /// A number with at most a sign.
    pub fn bare(text: &'a str) -> Self {
        let (is_negative, digits) = split_sign(text);
        Self { digits, is_negative, ..Self::default() }
    }

    /// Whatever is not understood stays among the digits, where it is refused.
    pub fn read(text: &'a str) -> Self {
        let bare = Self::bare(text);
        // 12CAD is as likely to be hex as money.
        let is_hex = bare.digits.bytes().all(|byte| byte.is_ascii_hexdigit());
        if is_hex || bare.digits.bytes().all(|byte| matches!(byte, b'0'..=b'9' | b'.' | b',')) {
            return bare;
        }
        let mut amount = Self { digits: text, ..Self::default() };
        let mut has_sign = false;
        loop {
            let rest = amount.digits.trim();
            let has_unit = amount.currency.is_some() || amount.is_percentage;
            let bracketed = rest.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
            let signed = Some(split_sign(rest)).filter(|(_, after)| after.len() < rest.len());
            amount.digits = if !has_sign && let Some(inner) = bracketed {
                has_sign = true;
                amount.is_negative = true;
                amount.is_in_english_form |= !has_unit;
                inner
            } else if !has_sign && let Some((is_negative, after)) = signed {
                has_sign = true;
                amount.is_negative = is_negative;
                after
            } else if let Some(whole) =
                [".-", ".–", ",-", ",–"].iter().find_map(|dash| rest.strip_suffix(dash))
            {
                whole
            } else if !has_sign && let Some(before) = rest.strip_suffix('-') {
                has_sign = true;
                amount.is_negative = true;
                before
            } else if !has_unit && let Some((currency, after)) = Currency::split_off_front(rest) {
                amount.currency = Some(currency);
                amount.is_in_english_form = true;
                after
            } else if !has_unit && let Some((currency, before)) = Currency::split_off_back(rest) {
                amount.currency = Some(currency);
                amount.is_in_english_form = false;
                before
            } else if !has_unit && let Some(before) = rest.strip_suffix('%') {
                amount.is_percentage = true;
                before
            } else {
                return Self { digits: rest, ..amount };
            };
        }
    }

    /// The notation that it can only be in, if there is one.
    pub fn shown_notation(self) -> Option<Notation> {
        let last_mark = self.digits.rfind([',', '.'])?;
        let number = Digits::read(self.digits, Notation::UNKNOWN).ok()?;
        let ends_with_comma = self.digits[last_mark..].starts_with(',');
        let has_decimal_comma = ends_with_comma == number.fraction.is_some();
        let notation =
            if has_decimal_comma { Notation::DECIMAL_COMMA } else { Notation::DECIMAL_POINT };
        Some(Notation { is_assumed: false, ..notation })
    }

    /// Money says more than a bare number does: `$1,200` is no fraction, and `1.200 €` may not be.
    pub fn notation(self, mut notation: Notation) -> Notation {
        if !notation.is_assumed {
            return notation;
        }
        let has_point = self.currency.map(Currency::is_written_with_a_point);
        // The Dutch put € first too, but save their tables with semicolons, which leave points in doubt.
        let is_english =
            self.is_in_english_form && (has_point.is_none() || notation.point != Mark::Unsure);
        if notation.comma == Mark::Unsure
            && (is_english || has_point == Some(true))
            && !self.currency.is_some_and(Currency::has_three_places)
        {
            notation.comma = Mark::Groups;
        }
        if has_point == Some(false) && !self.currency.is_some_and(Currency::has_three_places) {
            notation.point = Mark::Unsure;
        }
        notation
    }
}
