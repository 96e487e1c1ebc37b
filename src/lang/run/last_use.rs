//! Finds the loops that use an input array up, so that each element's labels can go after its turn.
//!
//! A variable keeps its wires while it holds them, and a parameter holds them to the end. But if the
//! last that `circuit` does with an array is to walk through it, by `for x in array` or by
//! `for i in a..b { array[i] }`, then no later code can name an element that the walk has passed.
//! Whether a reference to one survives is for the interpreter to see.

use crate::lang::tree::{Body, Expr, Items, Node, Place};

/// An array that a loop uses up.
#[derive(Clone, Copy)]
pub struct LastUse<'a> {
    /// The range that indexes it, or its own elements.
    pub items: &'a Items,
    pub array: &'a Expr,
}

fn is_local(expr: &Expr, local: usize) -> bool {
    matches!(expr.node, Node::Place(Place::Local(same)) if same == local)
}

/// Whether `expr` is the array that a parameter is, or refers to.
fn is_array(expr: &Expr, parameter: usize) -> bool {
    match &expr.node {
        Node::Place(Place::Target(reference)) => is_local(reference, parameter),
        _ => is_local(expr, parameter),
    }
}

/// How some code uses a parameter. Asking for its length is no use.
#[derive(Default)]
struct Uses<'a> {
    /// The array and the index, wherever it is indexed.
    indexed: Vec<&'a [Expr; 2]>,
    others: usize,
}

impl<'a> Uses<'a> {
    fn of(code: impl IntoIterator<Item = &'a Expr>, parameter: usize) -> Self {
        let mut uses = Self::default();
        for expr in code {
            uses.add(expr, parameter);
        }
        uses
    }

    fn add(&mut self, expr: &'a Expr, parameter: usize) {
        match &expr.node {
            Node::Length(array) if is_array(array, parameter) => {}
            Node::Place(Place::Element(parts)) if is_array(&parts[0], parameter) => {
                self.indexed.push(parts);
                self.add(&parts[1], parameter);
            }
            _ if is_local(expr, parameter) => self.others += 1,
            _ => expr.for_each_part(&mut |part| self.add(part, parameter)),
        }
    }

    fn is_empty(&self) -> bool {
        self.indexed.is_empty() && self.others == 0
    }
}

fn may_change(expr: &Expr, local: usize) -> bool {
    expr.contains(&|part| match &part.node {
        Node::Assign(_, sides) => is_local(&sides[0], local),
        Node::Swap(sides) => sides.iter().any(|side| is_local(side, local)),
        Node::Borrow(place) | Node::Match(place, _) | Node::Test(place, _) => {
            is_local(place, local)
        }
        _ => false,
    })
}

/// The range, if each of the items is another number from it.
fn range_of(items: &Items) -> Option<&Items> {
    match items {
        Items::Range { .. } => Some(items),
        Items::Reversed(of) | Items::StepBy(of, _) | Items::Skip(of, _) | Items::Take(of, _) => {
            range_of(of)
        }
        _ => None,
    }
}

/// The part of `items` that walks through a parameter.
fn walk_through(items: &Items, parameter: usize) -> Option<LastUse<'_>> {
    match items {
        Items::Range { .. } => None,
        Items::Elements { of, .. } => {
            // A loop over an array by value takes a copy, which is needless if nothing else uses it.
            let array = match &of.node {
                Node::Place(Place::Temporary(_, copied)) => copied,
                _ => of,
            };
            is_array(array, parameter).then_some(LastUse { items, array })
        }
        Items::Zip(pair) => pair.iter().find_map(|side| walk_through(side, parameter)),
        Items::Reversed(of)
        | Items::Enumerate(of)
        | Items::Copied(of, _)
        | Items::StepBy(of, _)
        | Items::Skip(of, _)
        | Items::Take(of, _) => walk_through(of, parameter),
    }
}

fn last_use<'a>(steps: &[&'a Expr], parameter: usize) -> Option<LastUse<'a>> {
    let last = steps.iter().rposition(|&step| !Uses::of([step], parameter).is_empty())?;
    let Node::For { items, body, locals } = &steps[last].node else { return None };
    // Any other use may have made a second name for the whole array.
    if Uses::of(steps[..last].iter().copied(), parameter).others > 0 {
        return None;
    }
    let uses = Uses::of([steps[last]], parameter);
    if uses.others == 1 && uses.indexed.is_empty() {
        return walk_through(items, parameter);
    }
    let counter = locals.start;
    let is_walk = uses.others == 0
        && uses.indexed.iter().all(|[_, index]| is_local(index, counter))
        && !may_change(body, counter);
    Some(LastUse { items: range_of(items).filter(|_| is_walk)?, array: &uses.indexed.first()?[0] })
}

/// The statements that run one after another, in whatever blocks.
fn statements(expr: &Expr) -> Vec<&Expr> {
    match &expr.node {
        Node::Block { steps, .. } => steps.iter().flat_map(statements).collect(),
        _ => vec![expr],
    }
}

pub fn last_uses(circuit: &Body) -> Vec<LastUse<'_>> {
    let steps = statements(&circuit.value);
    (0..circuit.parameters.len()).filter_map(|parameter| last_use(&steps, parameter)).collect()
}
