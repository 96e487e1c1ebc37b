//! Visits the expressions directly within another, to read them or to change them.

use super::tree::{Arm, Expr, Items, Node, Place};

macro_rules! walk {
    ($name:ident $(, $mutable:tt)?) => {
        impl Expr {
            pub fn $name<'a>(&'a $($mutable)? self, visit: &mut dyn FnMut(&'a $($mutable)? Expr)) {
                let parts: &$($mutable)? [Expr] = match &$($mutable)? self.node {
                    Node::Literal(_) | Node::Small(_) | Node::Break | Node::Continue => return,
                    Node::Vacant | Node::Panic(_) => return,
                    Node::Place(Place::Local(_) | Place::Constant(_)) => return,
                    Node::Place(Place::Temporary(_, part) | Place::Target(part) | Place::Field(part, _))
                    | Node::Place(Place::Lasting(part) | Place::Contents(part))
                    | Node::Borrow(part)
                    | Node::Test(part, _)
                    | Node::Repeat(part)
                    | Node::Cast(part)
                    | Node::Length(part)
                    | Node::Return(part) => return visit(part),
                    Node::Place(Place::Element(pair))
                    | Node::Compare(_, pair)
                    | Node::Swap(pair)
                    | Node::Assign(_, pair)
                    | Node::While(pair) => &$($mutable)? pair[..],
                    Node::Aggregate(parts)
                    | Node::Variant(_, parts)
                    | Node::Intrinsic(_, parts)
                    | Node::Apply(_, parts)
                    | Node::Call(_, parts)
                    | Node::Block { steps: parts, .. } => parts,
                    Node::If(parts) => &$($mutable)? parts[..],
                    Node::Place(Place::Subslice { of, start, end, .. }) => {
                        return [of].into_iter().chain(start).chain(end).for_each(|part| visit(part));
                    }
                    Node::Match(subject, arms) => {
                        visit(subject);
                        for Arm { guard, value, .. } in arms {
                            [value].into_iter().chain(guard).for_each(&mut *visit);
                        }
                        return;
                    }
                    Node::For { items, body, .. } => {
                        items.$name(visit);
                        return visit(body);
                    }
                };
                for part in parts {
                    visit(part);
                }
            }
        }

        impl Items {
            pub fn $name<'a>(&'a $($mutable)? self, visit: &mut dyn FnMut(&'a $($mutable)? Expr)) {
                match self {
                    Self::Range { start, end, .. } => [start, end].into_iter().for_each(visit),
                    Self::Elements { of, .. } => visit(of),
                    Self::Reversed(of) | Self::Enumerate(of) | Self::Copied(of, _) => of.$name(visit),
                    Self::StepBy(of, count) | Self::Skip(of, count) | Self::Take(of, count) => {
                        of.$name(visit);
                        visit(count);
                    }
                    Self::Zip(pair) => {
                        for side in &$($mutable)? pair[..] {
                            side.$name(visit);
                        }
                    }
                }
            }
        }
    };
}

walk!(for_each_part);
walk!(for_each_part_mut, mut);

impl Expr {
    /// Whether `test` holds for it or for any expression within it.
    pub fn contains(&self, test: &impl Fn(&Expr) -> bool) -> bool {
        let mut found = test(self);
        self.for_each_part(&mut |part| found = found || part.contains(test));
        found
    }
}
