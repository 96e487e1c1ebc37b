//! Reads a value as Rust's `Debug` writes it, such as `[Some(3), None]`, into the JSON that says
//! the same.

use serde_json::{Map, Value as Json};

const MAX_DEPTH: usize = 100;

/// A scalar becomes a string, and `Name(fields)` the object `{"Name": fields}`.
pub fn read(text: &str) -> Option<Json> {
    let mut rest = text;
    value(&mut rest, MAX_DEPTH).filter(|_| rest.trim().is_empty())
}

/// One character: bare, in JSON's quotes, or in Rust's with its escapes.
pub fn character(text: &str) -> Option<char> {
    let trimmed = text.trim();
    let Some(quoted) = trimmed.strip_prefix('\'').and_then(|rest| rest.strip_suffix('\'')) else {
        let alone = text.parse().or_else(|_| crate::text::composed(trimmed).parse());
        return alone.ok().or_else(|| serde_json::from_str(trimmed).ok());
    };
    if let Some(hex) = quoted.strip_prefix("\\u{").and_then(|rest| rest.strip_suffix('}')) {
        return char::from_u32(u32::from_str_radix(hex, 16).ok()?);
    }
    let is_escape = |each: &char| each.escape_debug().eq(quoted.chars());
    quoted.parse().ok().or_else(|| "\0\t\n\r\\'\"".chars().find(is_escape))
}

fn take(rest: &mut &str, mark: char) -> bool {
    rest.trim_start().strip_prefix(mark).map(|after| *rest = after).is_some()
}

fn word<'a>(rest: &mut &'a str) -> &'a str {
    let text = rest.trim_start();
    // A character in quotes may be one of the marks.
    let quoted = if matches!(text.as_bytes(), [b'\'', _, b'\'', ..]) { 3 } else { 0 };
    let length = text[quoted..].find([',', ':', '(', ')', '[', ']', '{', '}']);
    let word;
    (word, *rest) = text.split_at(length.map_or(text.len(), |length| quoted + length));
    word.trim().trim_matches('"')
}

/// Items up to the mark that closes them.
fn items<T>(
    rest: &mut &str,
    close: char,
    mut item: impl FnMut(&mut &str) -> Option<T>,
) -> Option<Vec<T>> {
    let mut items = Vec::new();
    while !take(rest, close) {
        items.push(item(rest)?);
        if !take(rest, ',') {
            return take(rest, close).then_some(items);
        }
    }
    Some(items)
}

fn value(rest: &mut &str, depth: usize) -> Option<Json> {
    let depth = depth.checked_sub(1)?;
    let name = word(rest);
    let inner = if take(rest, '[') {
        Json::Array(items(rest, ']', |rest| value(rest, depth))?)
    } else if take(rest, '(') {
        let mut fields = items(rest, ')', |rest| value(rest, depth))?;
        if fields.len() == 1 && !name.is_empty() { fields.remove(0) } else { Json::Array(fields) }
    } else if take(rest, '{') {
        let field = |rest: &mut &str| {
            let name = word(rest).to_owned();
            take(rest, ':').then_some(name).zip(value(rest, depth))
        };
        Json::Object(items(rest, '}', field)?.into_iter().collect())
    } else {
        return match name {
            "" => None,
            "null" => Some(Json::Null),
            _ => Some(name.into()),
        };
    };
    Some(if name.is_empty() { inner } else { Json::Object(Map::from_iter([(name.into(), inner)])) })
}
