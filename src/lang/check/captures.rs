//! What a closure holds by value.
//!
//! A closure's body is checked as if it borrowed whole variables. Rust takes fields one by one,
//! moves what the body gives away, and looks through references. The variable may then change or
//! die while the closure lives, so those parts are copied in instead.

use super::checker::Checker;
use super::inference::{Capture, Frame};
use super::items::{ItemId, Syntax};
use crate::lang::tree::{Expr, Node, Pattern, Place};
use crate::lang::types::{Class, Kind, Role, Ty};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Mode {
    /// Its value is given away.
    Taken,
    /// A pattern takes its parts.
    Destructured,
    /// It is only looked at.
    Seen,
    /// It is changed, or a reference to it is made.
    Pinned,
}

/// A use of a borrowed variable, or of a field in one.
struct Use {
    /// Which capture it is, then which fields.
    path: Vec<usize>,
    ty: Ty,
    mode: Mode,
}

/// The path of a place, if it is a borrowed capture or a field in one.
fn path_of(place: &Expr, captures: &[Capture]) -> Option<Vec<usize>> {
    match &place.node {
        Node::Place(Place::Field(of, index)) => {
            Some([path_of(of, captures)?, vec![*index]].concat())
        }
        Node::Place(Place::Target(reference)) => {
            let Node::Place(Place::Field(all, index)) = &reference.node else { return None };
            let Node::Place(Place::Target(own)) = &all.node else { return None };
            let is_capture = matches!(own.node, Node::Place(Place::Local(0)));
            let is_borrowed = captures.get(*index).is_some_and(|capture| !capture.is_copied);
            (is_capture && is_borrowed).then(|| vec![*index])
        }
        _ => None,
    }
}

fn mode_of_match<'p>(mut patterns: impl Iterator<Item = &'p Pattern>) -> Mode {
    fn borrows(pattern: &Pattern) -> bool {
        match pattern {
            Pattern::Bind { reference: Some(_), .. } => true,
            Pattern::Target(_) => false,
            _ => pattern.parts().into_iter().any(borrows),
        }
    }
    if patterns.any(borrows) { Mode::Pinned } else { Mode::Destructured }
}

fn find_uses(expr: &Expr, mode: Mode, captures: &[Capture], uses: &mut Vec<Use>) {
    if let Some(path) = path_of(expr, captures) {
        return uses.push(Use { path, ty: expr.ty, mode });
    }
    // The mode of the first part. Any others are taken.
    let mut next = match &expr.node {
        Node::Place(
            Place::Field(..) | Place::Element(_) | Place::Subslice { .. } | Place::Contents(_),
        ) if mode != Mode::Pinned => Mode::Seen,
        Node::Place(Place::Target(_) | Place::Temporary(..) | Place::Lasting(_)) => Mode::Taken,
        Node::Place(_) | Node::Borrow(_) | Node::Assign(..) => Mode::Pinned,
        Node::Match(_, arms) => mode_of_match(arms.iter().flat_map(|arm| &arm.patterns)),
        Node::Test(_, pattern) => mode_of_match([&**pattern].into_iter()),
        _ => Mode::Taken,
    };
    let every = match expr.node {
        Node::For { .. } | Node::Swap(_) => Some(Mode::Pinned),
        Node::Compare(..) | Node::Length(_) => Some(Mode::Seen),
        _ => None,
    };
    expr.for_each_part(&mut |part| {
        let mode = std::mem::replace(&mut next, Mode::Taken);
        find_uses(part, every.unwrap_or(mode), captures, uses);
    });
}

fn replace(expr: &mut Expr, path: &[usize], captures: &[Capture], with: &Node) {
    if path_of(expr, captures).is_some_and(|own| own == path) {
        expr.node = with.clone();
    } else {
        expr.for_each_part_mut(&mut |part| replace(part, path, captures, with));
    }
}

/// A part of a borrowed variable that a closure holds by value.
pub struct Copied {
    pub capture: usize,
    /// The fields that lead to it, with their types.
    pub fields: Vec<(usize, Ty)>,
}

impl Checker {
    /// Makes a closure's body use copies where it should. They follow the captures in its tuple.
    /// Also says which captures it still uses. The body of a loop gives nothing away for good.
    pub(super) fn copy_parts(
        &self,
        body: &mut Expr,
        frame: &Frame,
        is_loop: bool,
    ) -> (Vec<Copied>, Vec<bool>) {
        let captures = frame.captures.as_ref().expect("the frame is a closure's");
        let list = &captures.list;
        let mut uses = Vec::new();
        find_uses(body, Mode::Taken, list, &mut uses);
        uses.sort_by(|a, b| a.path.cmp(&b.path));
        let mut is_used: Vec<bool> = list.iter().map(|capture| capture.is_copied).collect();
        let mut copies = Vec::new();
        let mut rest = &uses[..];
        while let Some(Use { path, .. }) = rest.first() {
            let group;
            (group, rest) = rest.split_at(rest.partition_point(|each| each.path.starts_with(path)));
            if !self.is_copied(group, is_loop) {
                is_used[path[0]] = true;
                continue;
            }
            let own = Expr::place(Place::Local(0), frame.locals[0].ty, body.site);
            let all = self.target_of(own, captures.tuple);
            let held = Node::Place(Place::Field(all.into(), list.len() + copies.len()));
            let fields = fields_at(body, path, list).expect("the path is in use");
            replace(body, path, list, &held);
            copies.push(Copied { capture: path[0], fields });
        }
        (copies, is_used)
    }

    /// Whether to copy the place of the first use, within which the others lie.
    fn is_copied(&self, group: &[Use], is_loop: bool) -> bool {
        let whole = &group[0];
        let is_reference = self.types().target(whole.ty).is_some();
        if group.iter().all(|each| each.mode != Mode::Pinned) {
            let is_given = |each: &Use| each.mode != Mode::Seen;
            let is_small = is_reference || self.types().class(whole.ty) != Class::Any;
            return is_small || (!is_loop && group.iter().any(is_given));
        }
        let is_taken = group.iter().any(|each| each.path == whole.path && each.mode == Mode::Taken);
        is_taken && !is_loop && self.is_surely_moved(whole.ty)
    }

    /// Whether a type is known not to be `Copy`, which the checker does not otherwise track.
    fn is_surely_moved(&self, ty: Ty) -> bool {
        let is_copy_impl = |&id: &ItemId| {
            matches!(&self.items.get(id).syntax, Syntax::Impl { of: Some(path), .. }
                if path.segments.last().is_some_and(|last| last.ident == "Copy"))
        };
        match self.kind(ty) {
            Kind::Named { data, .. } if matches!(data.role, Role::Vector | Role::Collection) => {
                true
            }
            Kind::Named { data, .. } if data.role != Role::Option => {
                let item = self.items.get(ItemId(data.item));
                !item.is_prelude
                    && !item.marks("derive").any(|name| name == "Copy")
                    && !self.items.implementations.iter().any(is_copy_impl)
            }
            kind @ (Kind::Named { .. } | Kind::Tuple(_) | Kind::Array { .. }) => {
                kind.arguments().into_iter().any(|part| self.is_surely_moved(part))
            }
            _ => false,
        }
    }
}

/// The fields of a path with their types, from a place in `expr` that has it.
fn fields_at(expr: &Expr, path: &[usize], captures: &[Capture]) -> Option<Vec<(usize, Ty)>> {
    if path_of(expr, captures).is_some_and(|own| own == path) {
        let Node::Place(Place::Field(of, index)) = &expr.node else { return Some(Vec::new()) };
        let outer = fields_at(of, &path[..path.len() - 1], captures)?;
        return Some([outer, vec![(*index, expr.ty)]].concat());
    }
    let mut found = None;
    expr.for_each_part(&mut |part| {
        found = found.take().or_else(|| fields_at(part, path, captures));
    });
    found
}
