//! Places: references, fields and elements, and assignment to them.

use super::checker::Checker;
use super::expression::unwrapped;
use super::inference::{Callee, Goal};
use super::items::member_name;
use super::temporaries::is_constant;
use crate::lang::source::{Checked, Site};
use crate::lang::tree::{Expr, Node, Pattern, Place};
use crate::lang::types::{Class, Kind, Ty};

/// The most times in a row that a value is dereferenced by itself.
const MAX_DEREFERENCES: usize = 64;

/// The variable that leads to a place by way of both a reference and an index. `has_met` says
/// which of the two have been passed.
fn reference_behind_index(
    place: &Expr,
    has_met @ [has_reference, has_index]: [bool; 2],
) -> Option<usize> {
    match &place.node {
        &Node::Place(Place::Local(local)) => (has_reference && has_index).then_some(local),
        Node::Place(Place::Field(of, _)) => reference_behind_index(of, has_met),
        Node::Place(Place::Target(of)) => reference_behind_index(of, [true, has_index]),
        Node::Place(Place::Element(parts)) => {
            reference_behind_index(&parts[0], [has_reference, true])
        }
        _ => None,
    }
}

fn assigns(expr: &Expr, local: usize) -> bool {
    expr.contains(&|part| {
        matches!(&part.node, Node::Assign(_, sides)
            if matches!(sides[0].node, Node::Place(Place::Local(own)) if own == local))
    })
}

impl Checker {
    pub(super) fn target_of(&self, reference: Expr, target: Ty) -> Expr {
        let site = reference.site;
        Expr::place(Place::Target(Box::new(reference)), target, site)
    }

    /// A value with any references followed, as operators take it.
    pub(super) fn through_references(&self, mut value: Expr) -> Expr {
        while let Some(target) = self.types().target(value.ty) {
            value = self.target_of(value, target);
        }
        value
    }

    pub(super) fn past_references(&self, mut ty: Ty) -> Ty {
        while let Some(target) = self.types().target(ty) {
            ty = target;
        }
        ty
    }

    /// The type of `*value`, if there is such a thing. `done` dereferences have led here.
    pub(super) fn dereferenced_type(
        &mut self,
        ty: Ty,
        done: usize,
        site: Site,
    ) -> Checked<Option<Ty>> {
        Ok(match self.kind(ty) {
            _ if done >= MAX_DEREFERENCES => None,
            Kind::Reference { target, .. } => Some(*target),
            Kind::Named { arguments, .. } if self.types().is_vector(ty) => {
                Some(self.add(Kind::Slice(arguments[0])))
            }
            Kind::Named { .. } => {
                let goal = Goal::new(self.items.standard("ops::Deref"), vec![ty], site);
                if self.implementations_of(goal.of).is_empty() || !self.may_hold(goal.clone()) {
                    return Ok(None);
                }
                let target = self.projection(goal, "Target");
                Some(self.known(target, site)?)
            }
            _ => None,
        })
    }

    pub(super) fn dereference(&mut self, value: Expr) -> Checked<Expr> {
        let site = value.site;
        let Some(target) = self.dereferenced_type(value.ty, 0, site)? else {
            return Err(site
                .fault(format!("{} is no reference", self.describe(value.ty)), "remove the `*`"));
        };
        let reference = if self.types().is_vector(value.ty) {
            return Ok(Expr::place(
                Place::Contents(self.inference.in_place(value).into()),
                target,
                site,
            ));
        } else if self.types().target(value.ty).is_some() {
            value
        } else {
            let borrowed = self.borrow_unchecked(value, false);
            self.call_standard("ops::Deref::deref", vec![borrowed], site)?
        };
        Ok(self.target_of(reference, target))
    }

    /// Dereferences a value until `take` can take its type, or it can be no further.
    fn dereference_until<T>(
        &mut self,
        mut value: Expr,
        mut take: impl FnMut(&mut Self, Ty) -> Option<T>,
    ) -> Checked<(Expr, Option<T>)> {
        for done in 0.. {
            self.known(value.ty, value.site)?;
            let taken = take(self, value.ty);
            if taken.is_some() || self.dereferenced_type(value.ty, done, value.site)?.is_none() {
                return Ok((value, taken));
            }
            value = self.dereference(value)?;
        }
        unreachable!("dereferences are limited")
    }

    /// Gives a value the type `expected`, by the coercions of references if need be.
    pub(super) fn coerce(&mut self, value: Expr, expected: Ty, site: Site) -> Checked<Expr> {
        let is_reference = |this: &Self, ty| this.types().target(ty).is_some();
        if is_reference(self, expected) || is_reference(self, value.ty) {
            self.settle()?;
        }
        if self.library.types.unify(expected, value.ty) {
            return Ok(Expr { ty: expected, ..value });
        } else if let Kind::Reference { target, mutable } = *self.kind(expected)
            && let Some(first) = self.types().target(value.ty)
        {
            let fits = |this: &mut Self, ty| {
                let ty = match (this.kind(ty), this.kind(target)) {
                    (&Kind::Array { element, .. }, Kind::Slice(_)) => {
                        this.add(Kind::Slice(element))
                    }
                    _ => ty,
                };
                this.library.types.unify(target, ty).then_some(())
            };
            let found = value.ty;
            let place = match value.node {
                Node::Borrow(place)
                    if place.ty == first
                        && matches!(self.kind(found), Kind::Reference { mutable: own, .. } if *own >= mutable) =>
                {
                    *place
                }
                _ => self.target_of(value, first),
            };
            let (place, taken) = if fits(self, first).is_some() {
                (place, Some(()))
            } else {
                self.dereference_until(place, fits)?
            };
            if taken.is_none() {
                self.unify(found, expected, site)?;
            }
            return Ok(Expr { ty: expected, ..self.borrow(place, mutable)? });
        }
        self.unify(value.ty, expected, site).map(|()| value)
    }

    pub(super) fn require_mutable(&mut self, place: &mut Expr) -> Checked<()> {
        self.inference.writes += 1;
        let is_mutable = match &mut place.node {
            Node::Place(Place::Local(local)) => self.inference.frame().locals[*local].mutable,
            Node::Place(Place::Temporary(..) | Place::Lasting(_)) => true,
            Node::Place(Place::Target(reference)) => {
                self.use_mutable_form(reference)?;
                matches!(self.kind(reference.ty), Kind::Reference { mutable: true, .. })
            }
            Node::Place(Place::Field(of, _) | Place::Subslice { of, .. } | Place::Contents(of)) => {
                return self.require_mutable(of);
            }
            Node::Place(Place::Element(parts)) => return self.require_mutable(&mut parts[0]),
            _ => false,
        };
        if is_mutable {
            return Ok(());
        }
        Err(place
            .site
            .fault("this cannot be changed", "declare it with `let mut`, or pass it as `&mut`"))
    }

    /// Turns a call of `index` or `deref` into one of `index_mut` or `deref_mut`.
    fn use_mutable_form(&mut self, reference: &mut Expr) -> Checked<()> {
        let Node::Call(callee, arguments) = &mut reference.node else { return Ok(()) };
        let Callee::Item { item, .. } = &mut self.inference.callees[*callee] else { return Ok(()) };
        let forms = [
            ("ops::Index::index", "ops::IndexMut::index_mut"),
            ("ops::Deref::deref", "ops::DerefMut::deref_mut"),
        ];
        let Some((_, mutable)) =
            forms.into_iter().find(|(shared, _)| self.items.standard(shared) == *item)
        else {
            return Ok(());
        };
        *item = self.items.standard(mutable);
        if let Node::Borrow(place) = &mut arguments[0].node {
            self.require_mutable(place)?;
        }
        for expr in [&mut arguments[0].ty, &mut reference.ty] {
            *expr =
                self.types().target(*expr).map_or(*expr, |target| self.reference_to(target, true));
        }
        Ok(())
    }

    pub(super) fn borrow_unchecked(&mut self, target: Expr, mutable: bool) -> Expr {
        let place = self.inference.in_place(target);
        let ty = self.reference_to(place.ty, mutable);
        let site = place.site;
        Expr::new(Node::Borrow(Box::new(place)), ty, site)
    }

    pub(super) fn borrow(&mut self, target: Expr, mutable: bool) -> Checked<Expr> {
        let mut place = match target.node {
            // Each use of a constant is a fresh copy.
            Node::Place(Place::Constant(_)) if mutable => self.inference.temporary(target),
            _ => self.inference.in_place(target),
        };
        if mutable {
            self.require_mutable(&mut place)?;
        }
        Ok(self.borrow_unchecked(place, mutable))
    }

    pub(super) fn reference(
        &mut self,
        syntax: &syn::ExprReference,
        expected: Option<Ty>,
    ) -> Checked<Expr> {
        // What is expected of the target only guides these, since any other may yet be coerced.
        let hint = expected.and_then(|ty| self.types().target(ty)).and_then(|target| {
            match (unwrapped(&syntax.expr), self.kind(target)) {
                (syn::Expr::Closure(_), _) | (syn::Expr::Array(_), Kind::Array { .. }) => {
                    Some(target)
                }
                (syn::Expr::Array(array), &Kind::Slice(element)) => {
                    Some(self.array_of(element, array.elems.len()))
                }
                _ => None,
            }
        });
        let mut target = self.expression_near(&syntax.expr, hint)?;
        let is_value = !matches!(target.node, Node::Place(_));
        if is_value
            && syntax.mutability.is_none()
            && (self.inference.is_constant || is_constant(&target))
        {
            target = Expr::place(Place::Lasting(target.clone().into()), target.ty, target.site);
        }
        self.borrow(target, syntax.mutability.is_some())
    }

    pub(super) fn assignment(&mut self, syntax: &syn::ExprAssign) -> Checked<Expr> {
        let site = self.site(&syntax.eq_token);
        if let syn::Expr::Tuple(_) | syn::Expr::Array(_) | syn::Expr::Infer(_) =
            unwrapped(&syntax.left)
        {
            let value = self.expression(&syntax.right)?;
            return self.scatter(&syntax.left, value, site);
        } else if let syn::Expr::Struct(_) | syn::Expr::Call(_) = unwrapped(&syntax.left) {
            return Err(site
                .unsupported("assignment to a struct's pattern", "assign each field, or a tuple"));
        }
        let mut place = self.expression(&syntax.left)?;
        self.require_mutable(&mut place)?;
        self.require_unfrozen(&place)?;
        let value = self.expression_of(&syntax.right, place.ty)?;
        Ok(Expr::assign(place, value))
    }

    /// An assignment such as `(a, b) = (b, a)`.
    fn scatter(&mut self, target: &syn::Expr, value: Expr, site: Site) -> Checked<Expr> {
        let (targets, parts, shape) = match unwrapped(target) {
            syn::Expr::Infer(_) => {
                let place = self.inference.in_place(value);
                let test =
                    Expr::new(Node::Test(place.into(), Pattern::Anything.into()), Ty::BOOL, site);
                return Ok(Expr::sequence(vec![test], Expr::unit(site), 0..0));
            }
            syn::Expr::Tuple(tuple) => {
                let parts: Vec<Ty> = tuple.elems.iter().map(|_| self.unknown(Class::Any)).collect();
                (&tuple.elems, parts.clone(), self.add(Kind::Tuple(parts)))
            }
            syn::Expr::Array(array) => {
                let element = self.unknown(Class::Any);
                (
                    &array.elems,
                    vec![element; array.elems.len()],
                    self.array_of(element, array.elems.len()),
                )
            }
            _ => {
                let mut place = self.expression(target)?;
                self.require_mutable(&mut place)?;
                self.require_unfrozen(&place)?;
                let value = self.coerce(value, place.ty, place.site)?;
                return Ok(Expr::assign(place, value));
            }
        };
        if let Some(rest) = targets.iter().find(|target| matches!(target, syn::Expr::Range(_))) {
            return Err(self
                .site(rest)
                .unsupported("`..` in an assignment", "write `_` for each part"));
        }
        self.unify(value.ty, shape, site)?;
        let (whole, first) = self.inference.hold(value);
        let mut steps = vec![first];
        for (index, (target, ty)) in targets.iter().zip(parts).enumerate() {
            let part = Place::Field(Box::new(self.inference.local(whole, site)), index);
            steps.push(self.scatter(target, Expr::place(part, ty, site), site)?);
        }
        Ok(Expr::sequence(steps, Expr::unit(site), whole..whole + 1))
    }

    pub(super) fn field(&mut self, syntax: &syn::ExprField) -> Checked<Expr> {
        let site = self.site(&syntax.member);
        let wanted = member_name(&syntax.member);
        let whole = self.expression(&syntax.base)?;
        let (whole, index) = self.dereference_until(whole, |this, ty| match this.kind(ty) {
            Kind::Named { data, .. } if !data.is_enum() => {
                data.variants[0].field_names.iter().position(|name| *name == wanted)
            }
            Kind::Tuple(parts) => wanted.parse().ok().filter(|&index| index < parts.len()),
            _ => None,
        })?;
        let index = index.ok_or_else(|| {
            site.fault(
                format!("{} has no field `{wanted}`", self.describe(whole.ty)),
                "check the spelling",
            )
        })?;
        let ty = match self.kind(whole.ty) {
            Kind::Tuple(parts) => parts[index],
            _ => self.field_types(whole.ty, 0)?[index],
        };
        Ok(Expr::place(Place::Field(Box::new(self.inference.in_place(whole)), index), ty, site))
    }

    pub(super) fn element_type(&self, ty: Ty) -> Option<Ty> {
        match *self.kind(ty) {
            Kind::Array { element, .. } | Kind::Slice(element) => Some(element),
            _ => None,
        }
    }

    pub(super) fn index(&mut self, syntax: &syn::ExprIndex) -> Checked<Expr> {
        let site = self.site(&syntax.bracket_token.span.join());
        let whole = self.expression(&syntax.expr)?;
        let of = self.items.standard("ops::Index");
        let (whole, element) = self.dereference_until(whole, |this, ty| match this.kind(ty) {
            Kind::Named { .. } if !this.types().is_vector(ty) => {
                let arguments = vec![ty, this.unknown(Class::Any)];
                this.may_hold(Goal::new(of, arguments, site)).then_some(None)
            }
            Kind::Text => Some(None),
            _ => this.element_type(ty).map(Some),
        })?;
        let Some(element) = element else {
            return Err(site.fault(
                format!("{} is not an array", self.describe(whole.ty)),
                "use an array or a slice here",
            ));
        };
        let whole = self.inference.in_place(whole);
        if let (Some(element), syn::Expr::Range(range)) = (element, unwrapped(&syntax.index)) {
            let mut bound = |bound: &Option<Box<syn::Expr>>| {
                bound
                    .as_ref()
                    .map(|bound| self.expression_of(bound, Ty::USIZE).map(Box::new))
                    .transpose()
            };
            let start = bound(&range.start)?;
            let end = bound(&range.end)?;
            let inclusive = matches!(range.limits, syn::RangeLimits::Closed(_));
            let place = Place::Subslice { of: Box::new(whole), start, end, inclusive };
            return Ok(Expr::place(place, self.add(Kind::Slice(element)), site));
        }
        let index = self.expression(&syntax.index)?;
        self.settle()?;
        if let Some(element) = element.filter(|_| self.types().data(index.ty).is_none()) {
            self.unify(index.ty, Ty::USIZE, index.site)?;
            if let Some(local) = reference_behind_index(&whole, [false; 2])
                && assigns(&index, local)
            {
                let what = "an index that sets the reference to its own array";
                return Err(index.site.unsupported(what, "work out the index first, with `let`"));
            }
            return Ok(Expr::place(Place::Element(Box::new([whole, index])), element, site));
        }
        let mut borrowed = self.borrow_unchecked(whole, false);
        if let Some(element) = element {
            let slice = self.add(Kind::Slice(element));
            borrowed.ty = self.reference_to(slice, false);
        }
        let reference = self.call_standard("ops::Index::index", vec![borrowed, index], site)?;
        self.dereference(reference)
    }
}
