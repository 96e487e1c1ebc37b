//! Writes users' text as CSV that a spreadsheet opens without running any of it.

use super::amount::Amount;
use super::number::{Digits, Notation};

fn is_number(text: &str) -> bool {
    let digits = Amount::read(text).digits;
    let reads_in = |notation| Digits::read(digits, notation).is_ok();
    reads_in(Notation::DECIMAL_POINT) || reads_in(Notation::DECIMAL_COMMA)
}

/// Appends one cell. An apostrophe goes before what would be taken for a formula.
pub fn write_cell(out: &mut String, text: &str) {
    let begins_formula = |c: char| "=+-@＝＋－＠".contains(c) || c.is_control();
    let is_formula = text.trim_start_matches(' ').starts_with(begins_formula) && !is_number(text);
    // Some spreadsheets cut a line at its semicolons or tabs.
    let quote = if text.contains([',', '"', ';', '\t', '\n', '\r']) { "\"" } else { "" };
    *out += quote;
    *out += if is_formula { "'" } else { "" };
    *out += &text.replace('"', "\"\"");
    *out += quote;
}
