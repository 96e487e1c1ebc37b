//! Temporaries that outlive their block. Rust extends the life of some, and promotes constant ones.
//! Moving one to the heap is always right, so this takes in more than Rust does.

use crate::lang::tree::{Expr, Node, Place};

/// Whether rustc would promote a reference to this value to a static one.
pub fn is_constant(expr: &Expr) -> bool {
    let may_be_constant = |part: &Expr| {
        matches!(
            part.node,
            Node::Literal(_)
                | Node::Apply(..)
                | Node::Cast(_)
                | Node::Aggregate(_)
                | Node::Variant(..)
                | Node::Repeat(_)
                | Node::Borrow(_)
                | Node::Compare(..)
                | Node::Place(
                    Place::Constant(_) | Place::Lasting(_) | Place::Field(..) | Place::Element(_)
                )
        )
    };
    !expr.contains(&|part| !may_be_constant(part))
}

/// If a place lies in a temporary whose value passes `test`, that lasts as long as any reference.
pub fn prolong(place: &mut Expr, test: fn(&Expr) -> bool) {
    match &mut place.node {
        Node::Place(Place::Temporary(_, value)) if test(value) => {
            let value = std::mem::replace(value, Expr::unit(place.site).into());
            place.node = Node::Place(Place::Lasting(value));
        }
        Node::Place(Place::Field(of, _) | Place::Subslice { of, .. }) => prolong(of, test),
        Node::Place(Place::Element(parts)) => prolong(&mut parts[0], test),
        _ => {}
    }
}

/// Prolongs every temporary that a block's last expression borrows. Inner blocks see to their own.
pub fn prolong_borrowed(tail: &mut Expr) {
    match &mut tail.node {
        Node::Block { .. } => return,
        Node::Borrow(place) => prolong(place, |_| true),
        _ => {}
    }
    tail.for_each_part_mut(&mut prolong_borrowed);
}
