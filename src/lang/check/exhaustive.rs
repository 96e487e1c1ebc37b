//! Whether patterns cover every value of a type, by specialising their matrix (Maranget, 2007).

use crate::lang::operation::Scalar;
use crate::lang::tree::Pattern;
use crate::lang::types::{Kind, Ty, Types};
use std::collections::BTreeSet;

/// The problem is hard in general. Past this much work the answer is "no", and `_` is asked for.
const EFFORT: usize = 1 << 24;

type Row<'p> = Vec<&'p Pattern>;

pub fn covers(types: &Types, literals: &[(Scalar, u128)], patterns: &[Pattern], ty: Ty) -> bool {
    let mut cases =
        vec![(patterns.iter().map(|pattern| vec![pattern]).collect::<Vec<Row>>(), vec![ty])];
    let mut effort = 0;
    while let Some((rows, mut columns)) = cases.pop() {
        if rows.iter().any(|row| row.iter().all(|pattern| matches!(pattern, Pattern::Anything))) {
            continue;
        }
        let Some(ty) = columns.pop().filter(|_| !rows.is_empty()) else { return false };
        let rows = split_heads(rows);
        let mut add =
            |new_columns: Vec<Ty>,
             new_patterns: &dyn Fn(&'_ Pattern) -> Option<Vec<&'_ Pattern>>| {
                effort += rows.len() * (columns.len() + new_columns.len() + 1);
                if effort <= EFFORT {
                    let rows = rows.iter().filter_map(|(rest, head)| {
                        Some([&rest[..], &new_patterns(head)?].concat())
                    });
                    cases.push((rows.collect(), [&columns[..], &new_columns].concat()));
                }
            };
        match (types.kind(ty), types.scalar(ty)) {
            _ if rows.iter().all(|(_, head)| matches!(head, Pattern::Anything)) => {
                add(Vec::new(), &|_| Some(Vec::new()))
            }
            (Kind::Array { .. } | Kind::Slice(_) | Kind::Text, _) => {
                let longest = longest_that_matters(rows.iter().map(|(_, head)| *head));
                let lengths = types
                    .length(ty)
                    .map_or(0..=longest, |length| length.min(longest)..=length.min(longest));
                for length in lengths {
                    add(vec![types.parts(ty)[0]; length], &|head| elements(head, length));
                }
            }
            (&Kind::Reference { target, .. }, _) => add(vec![target], &|head| {
                Some(vec![if let Pattern::Target(inner) = head { inner } else { head }])
            }),
            (_, Some(Scalar::Float(_))) => {
                add(Vec::new(), &|head| matches!(head, Pattern::Anything).then(Vec::new))
            }
            (kind, Some(scalar)) => {
                let last = match kind {
                    Kind::Named { data, .. } => data.variants.len() as u128 - 1,
                    Kind::Tag(variants) => *variants as u128 - 1,
                    Kind::Char => char::MAX.into(),
                    _ => scalar.mask(),
                };
                // The first value that a pattern matches, and the first after it that it does not.
                let ends = |head: &Pattern| match *head {
                    Pattern::Range { low, high, inclusive } => {
                        let value = |literal: usize| scalar.ordered(literals[literal].1);
                        (
                            low.map_or(0, value),
                            high.and_then(|high| value(high).checked_add(inclusive.into())),
                        )
                    }
                    _ => (0, None),
                };
                let edges: BTreeSet<u128> = rows
                    .iter()
                    .flat_map(|(_, head)| [Some(0), Some(ends(head).0), ends(head).1])
                    .flatten()
                    .collect();
                for &edge in edges.range(..=last) {
                    add(Vec::new(), &|head| {
                        (ends(head).0 <= edge && ends(head).1.is_none_or(|end| edge < end))
                            .then(Vec::new)
                    });
                }
            }
            _ => {
                let named: BTreeSet<usize> = rows
                    .iter()
                    .flat_map(|(_, head)| parts(head))
                    .map(|&(index, _)| index)
                    .collect();
                // Columns are taken from the end, and a tag rules most fields out.
                add(named.iter().rev().map(|&index| types.part(ty, index)).collect(), &|head| {
                    let part = |index| {
                        parts(head)
                            .binary_search_by_key(index, |&(index, _)| index)
                            .map_or(&Pattern::Anything, |at| &parts(head)[at].1)
                    };
                    Some(named.iter().rev().map(part).collect())
                });
            }
        }
        if effort > EFFORT {
            return false;
        }
    }
    true
}

/// A length that stands for all the greater ones, as far as these patterns can tell.
fn longest_that_matters<'p>(patterns: impl Iterator<Item = &'p Pattern>) -> usize {
    let [mut exact, mut firsts, mut lasts] = [0; 3];
    for pattern in patterns {
        match pattern {
            Pattern::Elements { first, rest: None, .. } => exact = exact.max(first.len() + 1),
            Pattern::Elements { first, last, .. } => {
                firsts = firsts.max(first.len());
                lasts = lasts.max(last.len());
            }
            _ => {}
        }
    }
    exact.max(firsts + lasts)
}

/// A pattern for each of so many elements, if the pattern can match that many.
fn elements(pattern: &Pattern, length: usize) -> Option<Vec<&Pattern>> {
    let anything = |count| std::iter::repeat_n(&Pattern::Anything, count);
    let Pattern::Elements { first, rest, last } = pattern else {
        return Some(anything(length).collect());
    };
    let between = length
        .checked_sub(first.len() + last.len())
        .filter(|&count| count == 0 || rest.is_some())?;
    Some(first.iter().chain(anything(between)).chain(last).collect())
}

fn parts(pattern: &Pattern) -> &[(usize, Pattern)] {
    if let Pattern::Parts(parts) = pattern { parts } else { &[] }
}

/// Takes each row's last pattern off, with a row for each alternative and without bindings.
fn split_heads(mut rows: Vec<Row<'_>>) -> Vec<(Row<'_>, &Pattern)> {
    let mut split = Vec::new();
    while let Some(mut row) = rows.pop() {
        match row.pop() {
            Some(Pattern::Bind { inner, .. }) => rows.push([row, vec![inner]].concat()),
            Some(Pattern::Either(options)) => {
                rows.extend(options.iter().map(|option| [&row[..], &[option]].concat()))
            }
            head => split.extend(head.map(|head| (row, head))),
        }
    }
    split
}
