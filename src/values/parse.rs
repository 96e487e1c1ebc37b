//! From text to bits. A value that does not fit is refused, never cut, and never quoted.

use super::date::parse_date;
use super::decimal::parse_decimal;
use super::float::parse_float;
use super::integer::{parse_integer, split_radix};
use super::number::{Notation, without_spacers};
use super::reading::{InputFormat, Reading};
use super::table::letters;
use super::{Fields, Type, literal};
use crate::bits::Bits;
use crate::text::{composed, counted};
use crate::{Error, Result};
use serde_json::{Map, Value as Json};

/// Without either of the marks that keep a spreadsheet from rounding a long number.
fn unguarded(text: &str) -> &str {
    text.strip_prefix("=\"")
        .and_then(|rest| rest.strip_suffix('"'))
        .or(text.strip_prefix('\'').filter(|rest| !rest.ends_with('\'')))
        .unwrap_or(text)
}

/// Appends the bits of one value.
pub fn parse(target: &Type, text: &str, reading: &mut Reading, bits: &mut Bits) -> Result<()> {
    if let Type::Char = target {
        return parse_character(text, bits);
    }
    let text = text.trim_matches(|c: char| c.is_whitespace() || c == '\u{200b}' || c == '\u{feff}');
    let text = if *target == Type::Text || target.is_word() { text } else { unguarded(text) };
    if let Type::Variants { variants, is_option: true } = target
        && !text.ends_with([')', ']', '}'])
    {
        // A bare number keeps the notation of its table.
        let is_none = ["", "none", "null"].iter().any(|word| word.eq_ignore_ascii_case(text));
        return push_variant(variants, usize::from(!is_none), bits, |some, bits| {
            match &some.types[..] {
                [inner] => parse(inner, text, reading, bits),
                _ => Ok(()),
            }
        });
    } else if text.is_empty() {
        return Err(
            Error::input("it is empty").hint("give a value; a missing one is never taken for 0")
        );
    }
    match *target {
        Type::Int { .. } | Type::Raw(_) => parse_integer(target, text, reading, bits),
        Type::Bytes(count) => parse_bytes(count, text, reading, bits),
        Type::Float(format) => {
            parse_float(format, text, reading).map(|value| bits.push_wide(value, format.width()))
        }
        Type::Char => parse_character(text, bits),
        Type::Decimal { width, .. } => {
            parse_decimal(text, reading).map(|units| bits.push_wide(units as u128, width))
        }
        Type::Date => {
            parse_date(text, reading.date_orders).map(|days| bits.push(days as u64, target.width()))
        }
        Type::Text => {
            let digest = blake3::derive_key("yaogc text", composed(text).as_bytes());
            bits.append(&Bits::from_bytes(&digest, target.width()));
            Ok(())
        }
        Type::Array(..) if target.is_word() && !text.starts_with(['[', '"']) => {
            refuse_bare_list(text)?;
            parse_json(target, &text.into(), reading, bits)
        }
        Type::Bool => {
            let position = ["false", "true", "0", "1", "no", "yes"]
                .iter()
                .position(|word| word.eq_ignore_ascii_case(text));
            let position = position
                .ok_or_else(|| Error::input("it is not a bool").hint("write true or false"))?;
            bits.push(position as u64 % 2, 1);
            Ok(())
        }
        Type::Enum(ref variants) => {
            let index = find_variant(variants.iter(), text)?;
            bits.push(index as u64, target.width());
            Ok(())
        }
        Type::Variants { .. } | Type::Named(_) | Type::List(_) => {
            let json = serde_json::from_str(text).ok().or_else(|| literal::read(text));
            parse_json(target, &json.ok_or_else(|| wrong_shape(target))?, reading, bits)
        }
        Type::Array(..) | Type::Slice(_) | Type::Tuple(_) | Type::Struct(_) => {
            let as_debug = |error| {
                let prints_as_debug =
                    |leaf: &&Type| matches!(leaf, Type::Variants { .. } | Type::Char);
                let within = if let Type::Slice(element) = target { element } else { target };
                let leaves = Type::leaves(std::slice::from_ref(within));
                literal::read(text).filter(|_| leaves.iter().any(prints_as_debug)).ok_or(error)
            };
            let json = serde_json::from_str(text).or_else(as_debug).map_err(|error| {
                Error::input(format!("it is not JSON, from character {}", error.column())).hint(
                    format!(
                        "write {target} as JSON, as in [1, 2] or {{\"field\": \"Variant\"}}, and \
                         quote it for the shell"
                    ),
                )
            })?;
            parse_json(target, &json, reading, bits)
        }
    }
}

/// Appends the bits of a value in a file of JSON.
pub fn parse_json_text(
    target: &Type,
    text: &str,
    reading: &mut Reading,
    bits: &mut Bits,
) -> Result<()> {
    let json = serde_json::from_str(text).map_err(|error| {
        Error::input(format!(
            "it is not JSON, from character {} of its line {}",
            error.column(),
            error.line()
        ))
        .hint("put names and texts in double quotes, and one comma between items")
    })?;
    parse_json(target, &json, reading, bits)
}

fn parse_bytes(count: usize, text: &str, reading: &mut Reading, bits: &mut Bits) -> Result<()> {
    let target = &Type::Bytes(count);
    let hex = without_spacers(text);
    if reading.format != InputFormat::Dec {
        return parse_integer(target, text, reading, bits);
    } else if hex.len() == 2 * count && hex.bytes().all(|byte| byte.is_ascii_hexdigit()) {
        return parse_integer(target, &format!("0x{hex}"), reading, bits);
    }
    let is_number = split_radix(text).is_some()
        || hex == "0"
        || (!hex.starts_with('0') && hex.bytes().all(|byte| byte.is_ascii_digit()));
    if !is_number {
        return Err(Error::input(format!("it is not {count} bytes")).hint(format!(
            "write exactly {} hex digits, or a number that starts with 0x",
            2 * count
        )));
    }
    parse_integer(target, text, reading, bits)
}

/// Text that was more likely meant as the elements of an array.
fn refuse_bare_list(text: &str) -> Result<()> {
    let is_list =
        text.contains(',') && text.chars().all(|c| c.is_ascii_digit() || ", ".contains(c));
    let is_hex =
        text.strip_prefix("0x").is_some_and(|rest| rest.chars().all(|c| c.is_ascii_hexdigit()));
    if !(is_list || is_hex) {
        return Ok(());
    }
    Err(Error::input("it may be a text or a list of numbers")
        .hint("write a list in brackets, as in [1, 2], or a text in double quotes"))
}

/// A text's UTF-8, padded with zeros.
fn parse_text_as_bytes(text: &str, count: usize, bits: &mut Bits) -> Result<()> {
    let text = composed(text);
    if text.len() > count {
        return Err(Error::input(format!("as text it takes more than {}", counted(count, "byte")))
            .hint("shorten it, or make the program's array longer; a letter beyond ASCII takes two bytes or more"));
    }
    bits.append(&Bits::from_bytes(text.as_bytes(), 8 * count));
    Ok(())
}

fn parse_character(text: &str, bits: &mut Bits) -> Result<()> {
    let character = literal::character(text).ok_or_else(|| {
        Error::input("it is not one character").hint("write it bare, or as in ' ' or '\\n'")
    })?;
    bits.push(character.into(), Type::Char.width());
    Ok(())
}

/// The variant of this name, or the only one that differs from it just in case.
fn find_variant<'a>(names: impl Iterator<Item = &'a String>, text: &str) -> Result<usize> {
    let names: Vec<_> = names.map(|name| composed(name)).collect();
    let text = composed(text);
    let mut similar =
        (0..names.len()).filter(|&index| names[index].to_lowercase() == text.to_lowercase());
    let index = names
        .iter()
        .position(|name| *name == text)
        .or_else(|| similar.next().filter(|_| similar.next().is_none()));
    index.ok_or_else(|| {
        Error::input("it is not one of the variants")
            .hint(format!("write one of: {}", names.join(", ")))
    })
}

/// Appends an enum that holds variant number `held`, whose own fields `fill` appends.
fn push_variant(
    variants: &[Fields],
    held: usize,
    bits: &mut Bits,
    mut fill: impl FnMut(&Fields, &mut Bits) -> Result<()>,
) -> Result<()> {
    bits.push(held as u64, Type::enum_width(variants.len()));
    for (index, variant) in variants.iter().enumerate() {
        if index == held {
            fill(variant, bits)?;
        } else {
            bits.extend(std::iter::repeat_n(false, variant.width()));
        }
    }
    Ok(())
}

/// A field's value. As in a header, its key may differ in letter case and spacing.
fn member<'a>(object: &'a Map<String, Json>, name: &str) -> Result<&'a Json> {
    let mut similar =
        object.iter().filter(|(key, _)| letters(key) == letters(name)).map(|(_, value)| value);
    let found = object.get(name).or_else(|| similar.next().filter(|_| similar.next().is_none()));
    found.ok_or_else(|| {
        Error::input(format!("the field {name} is missing, or given twice"))
            .hint("give each field its value, and null for an Option that has none")
    })
}

/// The name and the value of an object of one field.
fn only_entry(json: &Json) -> Option<(&String, &Json)> {
    json.as_object().filter(|object| object.len() == 1)?.iter().next()
}

fn parse_fields(
    fields: &Fields,
    json: &Json,
    reading: &mut Reading,
    bits: &mut Bits,
) -> Result<()> {
    match (&fields.types[..], json) {
        ([], Json::Null) => Ok(()),
        ([], Json::String(name)) if *name == fields.name => Ok(()),
        ([only], _) if fields.names.is_empty() => parse_json(only, json, reading, bits),
        _ => parse_json(&fields.clone().without_name(), json, reading, bits),
    }
}

fn parse_variant(
    variants: &[Fields],
    is_option: bool,
    json: &Json,
    reading: &mut Reading,
    bits: &mut Bits,
) -> Result<()> {
    let names = || variants.iter().map(|variant| &variant.name);
    let (held, fields) = match (json, only_entry(json)) {
        (Json::Null, _) if is_option => (0, json),
        (Json::String(text), _) if is_option && text.eq_ignore_ascii_case("none") => {
            (0, &Json::Null)
        }
        (_, Some((name, inner))) if is_option && name == "Some" => (1, inner),
        _ if is_option => (1, json),
        (Json::String(name), _) => (find_variant(names(), name)?, &Json::Null),
        (_, Some((name, inner))) => (find_variant(names(), name)?, inner),
        _ => (find_variant(names(), "")?, json),
    };
    push_variant(variants, held, bits, |variant, bits| parse_fields(variant, fields, reading, bits))
}

fn wrong_shape(target: &Type) -> Error {
    let hint = if matches!(target, Type::Variants { .. }) {
        "write a variant as Rust does, as in Some(5) or Circle { radius: 2 }"
    } else if matches!(target, Type::Slice(_)) {
        "a slice is a JSON list, as in [1, 2], or a table"
    } else if !target.is_composite() {
        "give one value; null is only for an Option"
    } else {
        "an array or a tuple is a JSON list of just its length, and a struct an object with \
         its fields"
    };
    Error::input(format!("it does not have the shape of {target}")).hint(hint)
}

fn parse_json(target: &Type, json: &Json, reading: &mut Reading, bits: &mut Bits) -> Result<()> {
    let wrong_shape = || wrong_shape(target);
    match (target, json) {
        (Type::Variants { variants, is_option }, _) => {
            parse_variant(variants, *is_option, json, reading, bits)
        }
        (Type::Named(fields), _) => {
            let under_its_name = only_entry(json).filter(|(name, _)| **name == fields.name);
            parse_fields(fields, under_its_name.map_or(json, |(_, inner)| inner), reading, bits)
        }
        (Type::Array(element, count), Json::String(word)) if **element == Type::Char => {
            let word = composed(word);
            if word.chars().count() != *count {
                return Err(Error::input(format!("it is not {}", counted(*count, "character")))
                    .hint("pad a shorter word, in the way that the program expects"));
            }
            word.chars().for_each(|each| bits.push(each.into(), Type::Char.width()));
            Ok(())
        }
        (Type::Array(_, count), Json::String(text)) if target.is_word() => {
            parse_text_as_bytes(text, *count, bits)
        }
        (Type::Slice(element), Json::Array(items)) => {
            items.iter().zip(1..).try_for_each(|(item, position)| {
                parse_json(element, item, reading, bits)
                    .map_err(|error| error.at(format_args!("item {position}")))
            })
        }
        (Type::Slice(element), Json::String(text)) => {
            let text = composed(text);
            let count = if **element == Type::Char { text.chars().count() } else { text.len() };
            let array = Some(Type::Array(element.clone(), count)).filter(Type::is_word);
            parse_json(&array.ok_or_else(wrong_shape)?, json, reading, bits)
        }
        (Type::List(_) | Type::Slice(_), _) => Err(wrong_shape()),
        (Type::Tuple(unit), Json::Null) if unit.is_empty() => Ok(()),
        (Type::Struct(fields), Json::Object(object)) => {
            fields.iter().try_for_each(|(name, field)| {
                parse_json(field, member(object, name)?, reading, bits)
                    .map_err(|error| error.at(format_args!("field {name}")))
            })
        }
        (_, Json::Array(items))
            if target.is_composite() && items.len() == target.parts().count() =>
        {
            let mut parts = target.parts().zip(items).zip(1..);
            parts.try_for_each(|((part, item), position)| {
                parse_json(part, item, reading, bits)
                    .map_err(|error| error.at(format_args!("item {position}")))
            })
        }
        // serde writes a struct of one unnamed field as that field.
        (Type::Tuple(only), _) if only.len() == 1 => parse_json(&only[0], json, reading, bits),
        _ if target.is_composite() => Err(wrong_shape()),
        (_, Json::String(text)) => parse_json_scalar(target, text, reading, bits),
        (_, Json::Number(_) | Json::Bool(_)) => {
            parse_json_scalar(target, &json.to_string(), reading, bits)
        }
        _ => Err(wrong_shape()),
    }
}

/// JSON has its own notation, whatever the table around it has.
fn parse_json_scalar(
    target: &Type,
    text: &str,
    reading: &mut Reading,
    bits: &mut Bits,
) -> Result<()> {
    let outer = std::mem::replace(&mut reading.notation, Notation::DECIMAL_POINT);
    let parsed = parse(target, text, reading, bits);
    reading.notation = outer;
    parsed
}
