//! Keys that may not match as their owner expects. Nobody can look at the misses of a private join
//! afterwards, so they are pointed out before it.

use super::total::is_label_of_total;

const PLACEHOLDERS: [&str; 8] = ["null", "\\n", "none", "n/a", "#n/a", "nan", "unknown", "-"];
const UNSEEN: [char; 6] = ['\u{a0}', '\u{ad}', '\u{200b}', '\u{200e}', '\u{200f}', '\u{feff}'];

fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// What is odd about a trimmed part of a key, under its `heading`.
pub fn doubt_of(part: &str, heading: &str) -> Option<&'static str> {
    let is_rounded = part.split_once("E+").is_some_and(|(digits, power)| {
        is_digits(power) && digits.contains(['.', ',']) && digits.split(['.', ',']).all(is_digits)
    });
    if PLACEHOLDERS.iter().any(|word| word.eq_ignore_ascii_case(part)) {
        Some("looks like a missing value, but matches the same text at the peer")
    } else if is_rounded
        || part.strip_suffix(".0").is_some_and(is_digits)
        || part.starts_with("=\"")
    {
        Some("looks rewritten by a spreadsheet or an export, and matches only as it is written")
    } else if part.contains(UNSEEN) {
        Some(
            "has an invisible character or a no-break space, and matches only a key that has it too",
        )
    } else if part == heading || is_label_of_total(part) {
        Some("looks like a header or a total, but is read as data")
    } else {
        None
    }
}
