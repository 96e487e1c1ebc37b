//! What a closure holds by value.
//!
//! A closure's body is checked as if it borrowed whole variables. Rust takes fields one by one,
//! moves what the body gives away, and looks through references. The variable may then change or
//! die while the closure lives, so those parts are copied in instead.

use super::checker::Checker;
use super::inference::{Capture, ClosureKind, Frame, Variable};
use super::items::{ItemId, Syntax};
use crate::lang::source::Checked;
use crate::lang::tree::{Expr, Node, Pattern, Place};
use crate::lang::types::{Class, Kind, Ty};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Mode {
    /// Its value is given away.
    Taken,
    /// A pattern or an inner closure takes it, or maybe only some parts.
    PartlyTaken,
    /// It is only looked at.
    Seen,
    /// A shared reference to it is made.
    Lent,
    Changed,
}

impl Mode {
    /// Whether a copy may not do for it.
    fn pins(self) -> bool {
        matches!(self, Self::Lent | Self::Changed)
    }
}

enum Holding {
    Copy,
    Reference,
    /// A reference, though Rust may move some of it. So the variable must not be set anew.
    DoubtfulReference,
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

/// Gathers the uses in a closure's body.
struct Survey<'a> {
    checker: &'a Checker,
    frame: &'a Frame,
    captures: &'a [Capture],
    uses: Vec<Use>,
}

impl Survey<'_> {
    fn mode_of_borrow(&self, reference: Ty) -> Mode {
        match self.checker.kind(reference) {
            Kind::Reference { mutable: false, .. } => Mode::Lent,
            _ => Mode::Changed,
        }
    }

    /// Each mode in which a pattern uses its subject.
    fn modes_of(&self, pattern: &Pattern) -> Vec<Mode> {
        let own = match *pattern {
            Pattern::Target(_) => return vec![Mode::Seen],
            Pattern::Bind { reference: Some(reference), .. } => self.mode_of_borrow(reference),
            Pattern::Bind { local, .. } if self.checker.is_moved(self.frame.locals[local].ty) => {
                Mode::PartlyTaken
            }
            _ => Mode::Seen,
        };
        pattern.parts().into_iter().flat_map(|part| self.modes_of(part)).chain([own]).collect()
    }

    fn visit(&mut self, expr: &Expr, modes: &[Mode]) {
        if let Some(path) = path_of(expr, self.captures) {
            let each = |&mode| Use { path: path.clone(), ty: expr.ty, mode };
            return self.uses.extend(modes.iter().map(each));
        }
        let in_part = |&mode: &Mode| if mode.pins() { mode } else { Mode::Seen };
        // The modes in which the expression's first part is used, and the mode of all its others.
        let (first, others) = match &expr.node {
            Node::Place(Place::Target(_) | Place::Temporary(..) | Place::Lasting(_)) => {
                (vec![Mode::Taken], Mode::Taken)
            }
            Node::Place(_) => (modes.iter().map(in_part).collect(), Mode::Taken),
            Node::Borrow(_) => (vec![self.mode_of_borrow(expr.ty)], Mode::Taken),
            Node::Assign(..) => (vec![Mode::Changed], Mode::Taken),
            Node::Match(_, arms) => {
                let patterns = arms.iter().flat_map(|arm| &arm.patterns);
                let modes = patterns.flat_map(|pattern| self.modes_of(pattern));
                (modes.chain([Mode::Seen]).collect(), Mode::Taken)
            }
            Node::Test(_, pattern) => (self.modes_of(pattern), Mode::Taken),
            Node::For { .. } | Node::Swap(_) => (vec![Mode::Changed], Mode::Changed),
            Node::Compare(..) | Node::Length(_) => (vec![Mode::Seen], Mode::Seen),
            Node::Aggregate(_) if matches!(self.checker.kind(expr.ty), Kind::Closure { .. }) => {
                (vec![Mode::PartlyTaken], Mode::PartlyTaken)
            }
            _ => (vec![Mode::Taken], Mode::Taken),
        };
        let mut next = first;
        expr.for_each_part(&mut |part| {
            self.visit(part, &std::mem::replace(&mut next, vec![others]))
        });
    }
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
    /// Also says which captures it still uses.
    pub(super) fn copy_parts(
        &mut self,
        body: &mut Expr,
        frame: &Frame,
    ) -> (Vec<Copied>, Vec<bool>) {
        let captures = frame.captures.as_ref().expect("the frame is a closure's");
        let list = &captures.list;
        let mut survey = Survey { checker: self, frame, captures: list, uses: Vec::new() };
        survey.visit(body, &[Mode::Taken]);
        let mut uses = survey.uses;
        uses.sort_by(|a, b| a.path.cmp(&b.path));
        let mut is_used: Vec<bool> = list.iter().map(|capture| capture.is_copied).collect();
        let mut copies = Vec::new();
        let mut rest = &uses[..];
        while let Some(Use { path, .. }) = rest.first() {
            let group;
            (group, rest) = rest.split_at(rest.partition_point(|each| each.path.starts_with(path)));
            let holding = self.holding(group, captures.kind);
            if let Holding::Copy = holding {
                let own = Expr::place(Place::Local(0), frame.locals[0].ty, body.site);
                let all = self.target_of(own, captures.tuple);
                let held = Node::Place(Place::Field(all.into(), list.len() + copies.len()));
                let fields = fields_at(body, path, list).expect("the path is in use");
                replace(body, path, list, &held);
                copies.push(Copied { capture: path[0], fields });
                continue;
            }
            is_used[path[0]] = true;
            if let Holding::DoubtfulReference = holding {
                self.freeze(list[path[0]].variable, captures.kind);
            }
        }
        (copies, is_used)
    }

    /// How to hold the place of the first use, within which the others lie.
    fn holding(&self, group: &[Use], kind: ClosureKind) -> Holding {
        let whole = &group[0];
        let has = |mode| group.iter().any(|each| each.mode == mode);
        let is_pinned = group.iter().any(|each| each.mode.pins());
        let is_small =
            self.types().target(whole.ty).is_some() || self.types().class(whole.ty) != Class::Any;
        let takes =
            || group.iter().filter(|each| matches!(each.mode, Mode::Taken | Mode::PartlyTaken));
        let moves = || takes().filter(|each| self.is_moved(each.ty));
        // A type parameter's bounds may keep it from being `Copy`.
        let is_given = |each: &Use| {
            each.mode == Mode::Taken
                && (self.is_moved(each.ty) || self.types().is_parameter(each.ty))
        };
        let is_copied = match kind {
            _ if is_small && !is_pinned => true,
            ClosureKind::LoopBody => false,
            _ if !is_pinned => takes().next().is_some(),
            _ if !has(Mode::Changed) => group.iter().any(is_given),
            _ => moves().any(|each| each.mode == Mode::Taken && each.path == whole.path),
        };
        match moves().next() {
            _ if is_copied => Holding::Copy,
            Some(_) => Holding::DoubtfulReference,
            None => Holding::Reference,
        }
    }

    /// A loop ends before anything after it runs, unless it is within a closure.
    fn freeze(&mut self, variable: Variable, kind: ClosureKind) {
        let between = self.inference.frames[variable.frame + 1..].iter();
        let kinds =
            between.filter_map(|frame| frame.captures.as_ref().map(|captures| captures.kind));
        if kinds.chain([kind]).any(|kind| kind != ClosureKind::LoopBody) {
            self.inference.frozen.push(variable);
        }
    }

    /// Refuses to replace what a closure may have moved away.
    pub(super) fn require_unfrozen(&self, place: &Expr) -> Checked<()> {
        let mut root = place;
        while let Node::Place(Place::Field(of, _)) = &root.node {
            root = of;
        }
        match root.node {
            Node::Place(Place::Local(local))
                if self.inference.frozen.contains(&self.inference.variable(local))
                    && self.is_moved(place.ty) =>
            {
                let what = "setting a variable anew after a closure has taken part of it";
                Err(place.site.unsupported(what, "use a new variable, with `let`"))
            }
            _ => Ok(()),
        }
    }

    /// Whether a type is known not to be `Copy`, which the checker does not otherwise track.
    fn is_moved(&self, ty: Ty) -> bool {
        let kind = self.kind(ty);
        let has_moved_part = || kind.arguments().into_iter().any(|part| self.is_moved(part));
        match kind {
            Kind::Named { data, .. } => {
                let item = self.items.get(ItemId(data.item));
                let is_its_impl = |&id: &ItemId| {
                    let ends_in = |path: &syn::Path, name: &str| {
                        path.segments.last().is_some_and(|last| last.ident == name)
                    };
                    matches!(&self.items.get(id).syntax,
                        Syntax::Impl { of: Some(of), self_type: syn::Type::Path(own) }
                            if ends_in(of, "Copy") && ends_in(&own.path, &item.name))
                };
                if item.marks("derive").any(|name| name == "Copy") {
                    has_moved_part()
                } else {
                    !self.items.implementations.iter().any(is_its_impl)
                }
            }
            Kind::Tuple(_) | Kind::Array { .. } => has_moved_part(),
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
