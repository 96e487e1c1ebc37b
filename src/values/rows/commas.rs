//! In a table of one column, commas may be part of the values.

use super::headings::is_like_a_value;
use super::options::RowOptions;
use crate::values::Type;
use crate::values::amount::Amount;
use crate::values::number::is_grouped;
use crate::values::table::{Form, Table};

/// What commas turned out to be.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Commas {
    Delimit,
    GroupDigits,
    AreWithinValues,
}

/// Whether they can only be within numbers, as in 5,000,000.
fn group_digits(lines: &[&str]) -> bool {
    let numbers: Vec<&str> = lines
        .iter()
        .map(|line| Amount::read(line).digits)
        .filter(|line| line.starts_with(|c: char| c.is_ascii_digit()))
        .collect();
    let commas = |line: &str| line.matches(',').count();
    let header = lines.iter().copied().take_while(|line| !is_like_a_value(line)).last();
    let is_plain =
        |line: &&str| commas(line) == 0 || is_grouped(line.split('.').next().unwrap_or(line), ',');
    let is_no_delimiter =
        |line: &&str| line.contains(",0") || commas(line) != commas(header.unwrap_or(numbers[0]));
    numbers.iter().all(is_plain) && numbers.iter().any(is_no_delimiter)
}

/// Keeps `table` from cutting at commas, if a row of `types` is one value that has them.
pub fn settle_commas(table: &mut Table, types: &[Type], options: &RowOptions) -> Commas {
    let Form::Delimited(text) = &mut table.form else { return Commas::Delimit };
    let lines: Vec<&str> = text.sample_lines().collect();
    let (Some(','), [first, ..], [.., last], true) =
        (text.delimiter, &lines[..], &lines[..], options.kept.is_empty())
    else {
        return Commas::Delimit;
    };
    let has_inner_comma =
        lines.iter().any(|line| !line.starts_with('"') && line.trim_end_matches(',').contains(','));
    let is_only_name = |name: &String| name.trim().to_lowercase() == first.to_lowercase();
    let has_one_heading = !first.contains(',') && !is_like_a_value(first) && has_inner_comma;
    let commas = match (&options.columns[..], Type::only_scalar(types)) {
        ([name], _) if is_only_name(name) && has_one_heading => Commas::AreWithinValues,
        ([_, ..], _) => Commas::Delimit,
        ([], Some(Type::Int { .. } | Type::Raw(_))) if group_digits(&lines) => Commas::GroupDigits,
        ([], Some(Type::Decimal { .. } | Type::Date | Type::Text)) if has_one_heading => {
            Commas::AreWithinValues
        }
        ([], Some(Type::Date)) if options.values.fits(&Type::Date, last) => Commas::AreWithinValues,
        ([], Some(Type::Decimal { .. })) if group_digits(&lines) => Commas::GroupDigits,
        _ if types.len() == 1 && last.starts_with(['[', '{']) => Commas::AreWithinValues,
        _ => Commas::Delimit,
    };
    text.is_one_column = commas != Commas::Delimit;
    commas
}
