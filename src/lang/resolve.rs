//! Readies a checked body for the interpreter: each expression gets its [`Facts`], and wrappings
//! that would only cost time are taken off.

use super::operation::Scalar;
use super::tree::{Body, Expr, Facts, Node, Pattern, Place};
use super::types::{Ty, Types};

struct Resolver<'a> {
    types: &'a Types,
    offsets: &'a [usize],
    literals: &'a [(Scalar, u128)],
}

pub fn body(
    types: &Types,
    parameters: Vec<Ty>,
    offsets: Vec<usize>,
    literals: Vec<(Scalar, u128)>,
    mut value: Expr,
) -> Body {
    let depth = Resolver { types, offsets: &offsets, literals: &literals }.resolve(&mut value);
    let has_return = value.contains(&|part| matches!(part.node, Node::Return(_)));
    Body { parameters, offsets, literals, value, depth, has_return }
}

/// `let (x, y) = (a, b)` as two assignments. The names are new, so no later part can read them.
fn untuple(expr: &mut Expr) {
    let Node::Match(subject, arms) = &mut expr.node else { return };
    let (Node::Place(Place::Temporary(_, tuple)), [arm]) = (&mut subject.node, &mut arms[..])
    else {
        return;
    };
    let (Node::Aggregate(values), [Pattern::Parts(parts)]) = (&mut tuple.node, &arm.patterns[..])
    else {
        return;
    };
    let plain_name = |(position, (index, part)): (usize, &(usize, Pattern))| match part {
        Pattern::Bind { local, reference: None, inner } if *index == position => {
            matches!(**inner, Pattern::Anything).then_some(*local)
        }
        _ => None,
    };
    let names: Option<Vec<usize>> = parts.iter().enumerate().map(plain_name).collect();
    let Some(names) = names.filter(|names| names.len() == values.len()) else { return };
    let assign = |(local, value): (usize, Expr)| {
        Expr::assign(Expr::place(Place::Local(local), value.ty, value.site), value)
    };
    let mut steps: Vec<Expr> = names.into_iter().zip(values.drain(..)).map(assign).collect();
    steps.push(std::mem::replace(&mut arm.value, Expr::unit(expr.site)));
    expr.node = Node::Block { steps, locals: 0..0 };
}

/// Drops a block's final `()`, and the block itself if it is only around one small thing.
fn unwrap_block(expr: &mut Expr) {
    let Node::Block { steps, locals } = &mut expr.node else { return };
    if let [.., before, last] = &steps[..]
        && last.is_unit()
        && before.facts.layout.cells == 0
    {
        steps.pop();
    }
    if let [only] = &steps[..]
        && locals.start == locals.end
        && (only.ty == expr.ty || only.facts.layout.cells + expr.facts.layout.cells == 0)
        && (only.facts.is_pure || matches!(only.node, Node::Assign(..) | Node::Block { .. }))
    {
        let only = steps.remove(0);
        expr.facts = Facts { layout: expr.facts.layout, ..only.facts };
        expr.node = only.node;
    }
}

impl Resolver<'_> {
    /// Gives the expression's depth.
    fn resolve(&self, expr: &mut Expr) -> usize {
        untuple(expr);
        let mut depth = 0;
        let mut weight: u32 = 0;
        let mut parts_are_pure = true;
        expr.for_each_part_mut(&mut |part| {
            depth = depth.max(self.resolve(part));
            parts_are_pure &= part.facts.is_pure;
            if !matches!(part.node, Node::Block { .. }) {
                weight = weight.saturating_add(part.facts.weight);
            }
        });
        if let Node::Literal(index) = expr.node
            && let Ok(bits) = self.literals[index].1.try_into()
        {
            expr.node = Node::Small(bits);
        }

        let offset = match &expr.node {
            Node::Place(Place::Local(local) | Place::Temporary(local, _)) => self.offsets[*local],
            Node::Place(Place::Field(of, index)) => self.types.offset(of.ty, *index),
            _ => 0,
        };
        let weight = match &expr.node {
            Node::Literal(_) | Node::Small(_) | Node::Place(Place::Local(_)) => 0,
            Node::Match(subject, _) => 1 + subject.facts.weight,
            _ => 1 + weight,
        };
        let is_pure = match expr.node {
            Node::Place(Place::Temporary(..) | Place::Lasting(_)) => false,
            Node::Literal(_)
            | Node::Small(_)
            | Node::Place(_)
            | Node::Apply(..)
            | Node::Cast(_)
            | Node::Compare(..)
            | Node::Length(_)
            | Node::Aggregate(_)
            | Node::Variant(..)
            | Node::Vacant
            | Node::Borrow(_)
            | Node::If(_) => parts_are_pure,
            _ => false,
        };
        expr.facts = Facts { layout: *self.types.layout(expr.ty), offset, weight, is_pure };
        unwrap_block(expr);
        depth + 1
    }
}
