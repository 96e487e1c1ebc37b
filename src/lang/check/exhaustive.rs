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
            (&Kind::Reference { target, .. }, _) => add(vec![target], &|head| {
                Some(vec![if let Pattern::Target(inner) = head { inner } else { head }])
            }),
            (_, Some(Scalar::Float(_))) => {
                add(Vec::new(), &|head| matches!(head, Pattern::Anything).then(Vec::new))
            }
            (kind, Some(scalar)) => {
                let last = if let Kind::Enum { variants, .. } = kind {
                    variants.len() as u128 - 1
                } else {
                    scalar.mask()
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
                add(named.iter().map(|&index| types.part(ty, index)).collect(), &|head| {
                    let part = |index| {
                        parts(head)
                            .binary_search_by_key(index, |&(index, _)| index)
                            .map_or(&Pattern::Anything, |at| &parts(head)[at].1)
                    };
                    Some(named.iter().map(part).collect())
                });
            }
        }
        if effort > EFFORT {
            return false;
        }
    }
    true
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
