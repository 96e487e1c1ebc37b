//! Places: references, fields and elements, and assignment to them.

use super::body_state::Requirement;
use super::checker::Checker;
use super::expression::unwrapped;
use super::items::member_name;
use crate::lang::source::{Checked, Site};
use crate::lang::tree::{Expr, Node, Place};
use crate::lang::types::{Kind, Ty};

impl Checker<'_> {
    pub(super) fn through_references(&self, mut value: Expr) -> Expr {
        while let Kind::Reference { target, .. } = *self.kind(value.ty) {
            let site = value.site;
            value = Expr::place(Place::Target(Box::new(value)), target, site);
        }
        value
    }

    /// An expression with any references followed, as operators, fields and methods take it.
    pub(super) fn operand(&mut self, syntax: &syn::Expr) -> Checked<Expr> {
        let value = self.expression(syntax)?;
        self.require_bounded_nesting(value.ty, || value.site)?;
        Ok(self.through_references(value))
    }

    pub(super) fn require_mutable(&self, place: &Expr) -> Checked<()> {
        self.body.writes.update(|writes| writes + 1);
        let is_mutable = match &place.node {
            Node::Place(Place::Local(local)) => self.body.locals[*local].mutable,
            Node::Place(Place::Temporary(..)) => true,
            Node::Place(Place::Target(reference)) => {
                matches!(self.kind(reference.ty), Kind::Reference { mutable: true, .. })
            }
            Node::Place(Place::Field(of, _) | Place::Subslice { of, .. }) => {
                return self.require_mutable(of);
            }
            Node::Place(Place::Element(parts)) => return self.require_mutable(&parts[0]),
            _ => false,
        };
        if is_mutable {
            Ok(())
        } else {
            Err(place
                .site
                .fault("this cannot be changed", "declare it with `let mut`, or pass it as `&mut`"))
        }
    }

    pub(super) fn borrow(&mut self, target: Expr, mutable: bool) -> Checked<Expr> {
        let place = self.body.in_place(target);
        if mutable {
            self.require_mutable(&place)?;
        }
        let (ty, site) = (self.add(Kind::Reference { target: place.ty, mutable }), place.site);
        Ok(Expr::new(Node::Borrow(Box::new(place)), ty, site))
    }

    pub(super) fn assignment(&mut self, syntax: &syn::ExprAssign) -> Checked<Expr> {
        let site = Site::of(&syntax.eq_token);
        if let syn::Expr::Tuple(_) | syn::Expr::Array(_) | syn::Expr::Infer(_) =
            unwrapped(&syntax.left)
        {
            let value = self.expression(&syntax.right)?;
            return self.scatter(&syntax.left, value, site);
        }
        let place = self.expression(&syntax.left)?;
        self.require_mutable(&place)?;
        self.body.require(Requirement::Sized, place.ty, site);
        let value = self.expression_of(&syntax.right, place.ty)?;
        Ok(Expr::assign(place, value))
    }

    /// An assignment such as `(a, b) = (b, a)`.
    fn scatter(&mut self, target: &syn::Expr, value: Expr, site: Site) -> Checked<Expr> {
        let (targets, parts) = match (unwrapped(target), self.kind(value.ty)) {
            (syn::Expr::Infer(_), _) => {
                return Ok(Expr::sequence(vec![value], Expr::unit(site), 0..0));
            }
            (syn::Expr::Tuple(tuple), Kind::Tuple(parts)) if parts.len() == tuple.elems.len() => {
                (&tuple.elems, parts.clone())
            }
            (syn::Expr::Array(array), &Kind::Array(element, count))
                if count == array.elems.len() =>
            {
                (&array.elems, vec![element; count])
            }
            _ => {
                let place = self.expression(target)?;
                self.unify(value.ty, place.ty, || Site::of(target))?;
                return self.require_mutable(&place).map(|()| Expr::assign(place, value));
            }
        };
        let (whole, first) = self.body.hold(value);
        let mut steps = vec![first];
        for (index, (target, ty)) in targets.iter().zip(parts).enumerate() {
            let part =
                Expr::place(Place::Field(Box::new(self.body.local(whole, site)), index), ty, site);
            steps.push(self.scatter(target, part, site)?);
        }
        Ok(Expr::sequence(steps, Expr::unit(site), whole..whole + 1))
    }

    /// The position and type of a field of a struct or tuple.
    pub(super) fn field_of(&self, ty: Ty, member: &syn::Member) -> Checked<(usize, Ty)> {
        let wanted = member_name(member);
        let index = match self.kind(ty) {
            Kind::Struct { names, .. } => names.iter().position(|name| *name == wanted),
            Kind::Tuple(parts) => wanted.parse().ok().filter(|&index| index < parts.len()),
            _ => None,
        };
        let index = index.ok_or_else(|| {
            Site::of(member).fault(
                format!("{} has no field `{wanted}`", self.describe(ty)),
                "check the spelling",
            )
        })?;
        Ok((index, self.library.types.parts(ty)[index]))
    }

    pub(super) fn field(&mut self, syntax: &syn::ExprField) -> Checked<Expr> {
        let whole = self.operand(&syntax.base)?;
        let (index, ty) = self.field_of(whole.ty, &syntax.member)?;
        Ok(Expr::place(
            Place::Field(Box::new(self.body.in_place(whole)), index),
            ty,
            Site::of(&syntax.member),
        ))
    }

    /// The type of the elements of an array or slice.
    pub(super) fn element_of(&self, array: &Expr) -> Checked<Ty> {
        match *self.kind(array.ty) {
            Kind::Array(element, _) | Kind::Slice(element) => Ok(element),
            _ => Err(array.site.fault(
                format!("{} is not an array", self.describe(array.ty)),
                "use an array or a slice here",
            )),
        }
    }

    pub(super) fn index(&mut self, syntax: &syn::ExprIndex) -> Checked<Expr> {
        let (array, site) =
            (self.operand(&syntax.expr)?, Site::from(syntax.bracket_token.span.join()));
        let (element, array) = (self.element_of(&array)?, self.body.in_place(array));
        let syn::Expr::Range(range) = unwrapped(&syntax.index) else {
            let index = self.expression_of(&syntax.index, Ty::USIZE)?;
            return Ok(Expr::place(Place::Element(Box::new([array, index])), element, site));
        };
        let mut bound = |bound: &Option<Box<syn::Expr>>| {
            bound
                .as_ref()
                .map(|bound| self.expression_of(bound, Ty::USIZE).map(Box::new))
                .transpose()
        };
        let (start, end, inclusive) = (
            bound(&range.start)?,
            bound(&range.end)?,
            matches!(range.limits, syn::RangeLimits::Closed(_)),
        );
        Ok(Expr::place(
            Place::Subslice { of: Box::new(array), start, end, inclusive },
            self.add(Kind::Slice(element)),
            site,
        ))
    }
}
