//! Decides what the rows of a JSON file are: its values, or the items of its list.

use super::options::{RowOptions, Trust};
use super::slots::{RowType, Slot, Spread};
use crate::values::Type;
use crate::values::table::JsonRows;

/// A longer first line is not parsed just to see whether it is one value.
const MAX_TRIAL_BYTES: usize = 1 << 20;

/// How many lists open before the first scalar of a value, given what follows them.
fn lists_before(ty: &Type, next: Option<char>) -> usize {
    match ty {
        Type::Struct(_) if next == Some('{') => 0,
        Type::Array(..) if ty.is_word() && next == Some('"') => 0,
        Type::Variants { variants, is_option: true } => lists_before(&variants[1].types[0], next),
        _ if ty.is_composite() => {
            1 + ty.parts().next().map_or(0, |first| lists_before(first, next))
        }
        _ => 0,
    }
}

pub fn arrange_json(json: &mut JsonRows, row_types: &[RowType], options: &RowOptions) -> Spread {
    let whole = |row: &RowType| match row.types {
        [only] => only.clone(),
        several => Type::Tuple(several.into()),
    };
    let mut marks =
        json.lines.sample.iter().flat_map(|line| line.chars()).filter(|c| !c.is_whitespace());
    let lists = marks.clone().take_while(|&mark| mark == '[').count();
    let next = marks.nth(lists);
    let first_line = json.lines.sample.front().filter(|line| line.len() <= MAX_TRIAL_BYTES);
    let likeliest = whole(&row_types[0]);
    let expected = lists_before(&likeliest, next);

    let is_a_value_a_line = first_line
        .is_some_and(|line| likeliest != Type::Text && options.values.fits(&likeliest, line));
    let row = match row_types {
        [_, element] if lists < expected && !is_a_value_a_line => element,
        _ => &row_types[0],
    };
    json.opens_lists = options.trust == Trust::OwnTypes
        && !is_a_value_a_line
        && (lists > expected || (lists == 1 && next == Some(']')));
    Spread { gives: row.gives, slots: vec![Slot { ty: whole(row), path: Vec::new() }] }
}
