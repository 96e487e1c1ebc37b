//! Values that are typed one by one, as on the command line.

use super::Type;
use super::column::{Column, ValueOptions};
use super::number::Notation;
use super::print::{placed, write_json};
use crate::bits::Bits;
use crate::text::counted;
use crate::{Error, Result};

/// A party's values for one run, and what was noticed of them.
#[derive(Default)]
pub struct TypedValues {
    pub bits: Bits,
    pub notices: Vec<String>,
    pub has_currency: bool,
}

/// A typed `1,234` can only be a grouped integer, but may be either of two fractions.
fn notation(target: &Type) -> Notation {
    match target {
        Type::Float(_) | Type::Decimal { .. } => Notation::UNSURE_OF_COMMAS,
        _ => Notation::DECIMAL_POINT,
    }
}

impl TypedValues {
    /// Reads one text for each of `types`, or else one for each of their scalars.
    pub fn read(types: &[Type], texts: &[impl AsRef<str>], options: &ValueOptions) -> Result<Self> {
        let targets =
            if texts.len() == types.len() { types.iter().collect() } else { Type::leaves(types) };
        if texts.len() != targets.len() {
            let listed = types.iter().map(Type::to_string).collect::<Vec<_>>().join(", ");
            let wanted = if types.is_empty() {
                "no value".into()
            } else {
                format!("{} ({listed})", counted(types.len(), "value"))
            };
            return Err(Error::input(format!("expected {wanted}, but got {}", texts.len()))
                .hint("`yaogc inspect` shows who gives which value"));
        }
        let mut values = Self::default();
        for ((target, text), number) in targets.into_iter().zip(texts).zip(1..) {
            let mut column = Column::new(target.clone(), notation(target), options);
            let read = column.read(text.as_ref(), options, &mut values.bits);
            read.map_err(|error| error.at(format_args!("value {number}")))?;
            values
                .notices
                .extend(column.notice().map(|notice| format!("value {number}: {notice}")));
            values.has_currency |= column.reading.currency.is_some();
        }
        Ok(values)
    }
}

pub fn parse_values(types: &[Type], texts: &[impl AsRef<str>]) -> Result<Bits> {
    TypedValues::read(types, texts, &ValueOptions::default()).map(|values| values.bits)
}

/// A text for each of `types`, which [`parse_values`] reads back as the same `bits`. Some values
/// have none: a text is kept only as its digest, and JSON writes `Some(None)` as it does `None`.
pub fn as_typed(types: &[Type], bits: &Bits) -> Option<Vec<String>> {
    if types.contains(&Type::Text) {
        return None;
    }
    let text = |(ty, at)| {
        let mut json = String::new();
        write_json(&mut json, ty, bits, at).expect("a string takes any text");
        // A lone JSON string is typed without its quotes.
        serde_json::from_str(&json).unwrap_or(json)
    };
    let texts: Vec<String> = placed(types, 0).map(text).collect();
    let is_typable = !texts.concat().contains(char::is_control);
    (is_typable && parse_values(types, &texts).is_ok_and(|read| read == *bits)).then_some(texts)
}
