//! Finishes a body once its types are inferred: each call gets its callee, and what had to wait is
//! checked.

use super::checker::{Checker, Instance, Progress};
use super::inference::{Callee, Draft, Literal, Requirement};
use super::temporaries::{is_constant, prolong, prolong_borrowed};
use crate::circuit::gadgets::{FloatFormat, Rounding};
use crate::lang::operation::{Operation, Scalar};
use crate::lang::resolve;
use crate::lang::source::{Checked, Fault, Site};
use crate::lang::tree::{Comparison, Expr, Intrinsic, Items, Node, Pattern, Place};
use crate::lang::types::{Class, Kind, Ty};

impl Checker {
    /// Finishes the function or constant, with the closures in it.
    pub(super) fn finish(&mut self, body: usize, parameters: usize, value: Expr) -> Checked<()> {
        if self.inference.has_failed {
            self.check_known_callees();
            return Err(Fault::consequence());
        }
        self.conclude()?;
        let draft = self.draft(parameters, value);
        let mut drafts = std::mem::take(&mut self.inference.closures);
        drafts.push((body, draft));
        drafts.into_iter().try_for_each(|(body, draft)| self.finish_draft(body, draft))
    }

    /// Looks for more faults in the file's own functions that a failed one calls.
    fn check_known_callees(&mut self) {
        for callee in std::mem::take(&mut self.inference.callees) {
            if let Callee::Item { item, arguments } = callee
                && !self.items.get(item).is_prelude
                && self.types().unknowns_in(&arguments).is_empty()
                && let Ok(instance) = self.instance(item, &arguments, self.origin)
            {
                let body = self.body_of(instance, self.origin);
                self.further.push(body);
            }
        }
    }

    fn finish_draft(&mut self, body: usize, draft: Draft) -> Checked<()> {
        let Draft { frame, parameters, mut value } = draft;
        let mut offsets = vec![0];
        let mut local_types = Vec::new();
        for local in &frame.locals {
            let ty = self.finished(local.ty, local.site)?;
            self.require_sized(ty, local.site)?;
            offsets.push(offsets[offsets.len() - 1] + self.types().cells(ty));
            local_types.push(ty);
        }
        local_types.truncate(parameters);
        let literal = |(literal, ty, site)| {
            self.finished(ty, site).and_then(|ty| self.literal_bits(literal, ty, site))
        };
        let literals = frame.literals.into_iter().map(literal).collect::<Checked<Vec<_>>>()?;
        let mut calls = Vec::new();
        self.finish_expression(&mut value, &mut calls)?;
        self.require_sized(value.ty, value.site)?;
        for (requirement, ty, site) in frame.requirements {
            let ty = self.finished(ty, site)?;
            self.enforce(requirement, ty, site, &literals)?;
        }
        let finished = resolve::body(self.types(), local_types, offsets, literals, value);
        self.library.bodies[body] = Some(finished);
        self.calls.insert(body, Progress::Done(calls));
        Ok(())
    }

    fn finish_expression(&mut self, expr: &mut Expr, calls: &mut Vec<usize>) -> Checked<()> {
        let mut result = Ok(());
        expr.for_each_part_mut(&mut |part| {
            if result.is_ok() {
                result = self.finish_expression(part, calls);
            }
        });
        result?;
        let site = expr.site;
        expr.ty = self.finished(expr.ty, site)?;
        match expr.node {
            Node::Place(_) => self.require_place(expr.ty, site)?,
            _ => self.require_sized(expr.ty, site)?,
        }
        if !self.context.is_prelude {
            match &mut expr.node {
                Node::Borrow(place) => prolong(place, is_constant),
                Node::Block { steps, .. } if self.types().may_borrow(expr.ty) => {
                    if let Some(last) = steps.last_mut() {
                        prolong_borrowed(last);
                    }
                }
                _ => {}
            }
        }
        match &mut expr.node {
            Node::Assign(_, sides) => self.require_sized(sides[0].ty, site),
            Node::Test(_, pattern) => self.finish_pattern(pattern, site),
            Node::Match(_, arms) => {
                let mut patterns = arms.iter_mut().flat_map(|arm| &mut arm.patterns);
                patterns.try_for_each(|pattern| self.finish_pattern(pattern, site))
            }
            Node::For { items, .. } => self.finish_items(items, site),
            Node::Call(callee, arguments) => {
                let body = match self.inference.callees[*callee].clone() {
                    Callee::Closure { body } => body,
                    Callee::Item { item, arguments: generic } => {
                        let instance = self.instance(item, &generic, site)?;
                        if let Some(node) = self.primitive(&instance, arguments, expr.ty, site)? {
                            expr.node = node;
                            return Ok(());
                        }
                        self.body_of(instance, site)
                    }
                };
                *callee = body;
                calls.push(body);
                Ok(())
            }
            _ => Ok(()),
        }
    }

    fn finish_pattern(&mut self, pattern: &mut Pattern, site: Site) -> Checked<()> {
        if let Pattern::Bind { reference: Some(ty), .. }
        | Pattern::Elements { rest: Some((ty, _)), .. } = pattern
        {
            *ty = self.finished(*ty, site)?;
        }
        pattern.parts_mut().into_iter().try_for_each(|part| self.finish_pattern(part, site))
    }

    fn finish_items(&mut self, items: &mut Items, site: Site) -> Checked<()> {
        if let Items::Elements { reference: Some(ty), .. } | Items::Copied(_, ty) = items {
            *ty = self.finished(*ty, site)?;
        }
        match items {
            Items::Range { .. } | Items::Elements { .. } => Ok(()),
            Items::Zip(pair) => pair.iter_mut().try_for_each(|side| self.finish_items(side, site)),
            Items::Reversed(of)
            | Items::Enumerate(of)
            | Items::Copied(of, _)
            | Items::StepBy(of, _)
            | Items::Skip(of, _)
            | Items::Take(of, _) => self.finish_items(of, site),
        }
    }

    /// What stands in place of a call of the prelude's `#[operation]` or `#[intrinsic]`.
    fn primitive(
        &mut self,
        (id, generic): &Instance,
        arguments: &mut Vec<Expr>,
        ty: Ty,
        site: Site,
    ) -> Checked<Option<Node>> {
        let item = self.items.get(*id);
        if let Some(name) = item.prelude_mark("operation") {
            return Ok(Some(Node::Apply(operation_named(name), std::mem::take(arguments))));
        }
        let Some(name) = item.prelude_mark("intrinsic") else { return Ok(None) };
        let types = self.types();
        let mut arguments = std::mem::take(arguments);
        let target = |reference: Expr| match types.target(reference.ty) {
            Some(target) => reference.dereferenced(target),
            None => reference,
        };
        let mut pair = || Box::new([target(arguments.remove(0)), target(arguments.remove(0))]);
        Ok(Some(match name {
            "equal" => Node::Compare(Comparison::Equal, pair()),
            "less" => Node::Compare(Comparison::Less, pair()),
            "less_or_equal" => Node::Compare(Comparison::LessOrEqual, pair()),
            "swap" => Node::Swap(pair()),
            "swap_if" => {
                Node::Intrinsic(Intrinsic::SwapIf, arguments.into_iter().map(target).collect())
            }
            "cast" => Node::Cast(arguments.remove(0).into()),
            "copy" => target(arguments.remove(0)).node,
            "length" => Node::Length(target(arguments.remove(0)).into()),
            "vacant" => Node::Vacant,
            "allocate" => Node::Intrinsic(Intrinsic::Allocate, arguments),
            "distance" => Node::Intrinsic(Intrinsic::Distance, arguments),
            "identity" => Node::Intrinsic(Intrinsic::Identity, arguments),
            "padded" => Node::Intrinsic(Intrinsic::Padded, arguments),
            "tag" if types.data(generic[0]).is_some_and(|data| data.has_tag()) => {
                let tag = Place::Field(target(arguments.remove(0)).into(), 0);
                Node::Cast(Expr::place(tag, types.part(generic[0], 0), site).into())
            }
            "tag" if types.scalar(generic[0]).is_some() => {
                Node::Intrinsic(Intrinsic::Identity, vec![target(arguments.remove(0))])
            }
            "tag" => Node::Small(0),
            "default_shell" => match types.data(ty).filter(|data| data.is_enum()) {
                None => Node::Vacant,
                Some(data) => match self.default_variant(data) {
                    Some(index) if data.has_tag() => Node::Variant(index, Vec::new()),
                    Some(index) => Node::Small(index as u64),
                    None => {
                        return Err(
                            site.fault("this enum has no default", "mark a variant #[default]")
                        );
                    }
                },
            },
            other => unreachable!("the prelude declares no intrinsic {other}"),
        }))
    }

    fn literal_bits(&self, literal: Literal, ty: Ty, site: Site) -> Checked<(Scalar, u128)> {
        let scalar = self.types().scalar(ty).expect("a literal is a scalar");
        let bits = match (literal, scalar) {
            (Literal::Bits(bits), _) => Some(bits),
            (Literal::Integer { magnitude, negative: true }, _) => (scalar.is_signed()
                && magnitude <= scalar.ordered(0))
            .then(|| magnitude.wrapping_neg() & scalar.mask()),
            (Literal::Integer { magnitude, .. }, _) => {
                (magnitude <= scalar.ordered(scalar.mask())).then_some(magnitude)
            }
            (Literal::Float { digits, negative }, Scalar::Float(format)) => {
                let value = if format == FloatFormat::F32 {
                    digits.parse::<f32>().map(f64::from)
                } else {
                    digits.parse()
                };
                value
                    .ok()
                    .filter(|value| value.is_finite())
                    .map(|value| format.encode(if negative { -value } else { value }))
            }
            (Literal::Float { .. }, Scalar::Int { .. }) => None,
        };
        let out_of_range = || {
            site.fault(
                format!("this literal is out of range for {}", self.describe(ty)),
                "give it a wider type with a suffix, as in 5_000_000_000u64",
            )
        };
        Ok((scalar, bits.ok_or_else(out_of_range)?))
    }

    fn enforce(
        &mut self,
        requirement: Requirement,
        ty: Ty,
        site: Site,
        literals: &[(Scalar, u128)],
    ) -> Checked<()> {
        let (cause, hint) = match requirement {
            Requirement::Signed if !self.types().scalar(ty).is_some_and(Scalar::is_signed) => (
                "is unsigned, and has no such operation".into(),
                "use a signed type, or wrapping_neg()",
            ),
            Requirement::CastsTo(to) => {
                let to = self.finished(to, site)?;
                let types = self.types();
                let is_cast = match (types.class(to), self.kind(to)) {
                    (Class::Integer, _) => types.scalar(ty).is_some(),
                    (Class::Float, _) => types.class(ty) != Class::Any,
                    (_, Kind::Char | Kind::Bool) => ty == to || (ty, to) == (Ty::U8, Ty::CHAR),
                    _ => false,
                };
                // The prelude also casts a bool to a float, and a number to a char.
                if is_cast
                    || (site == Site::PRELUDE && types.scalar(ty).and(types.scalar(to)).is_some())
                {
                    return Ok(());
                }
                (
                    format!("cannot be converted to {}", self.describe(to)),
                    "casts go from a number, a bool or an enum to a number; for a bool write `x != 0`",
                )
            }
            Requirement::CoveredBy(patterns)
                if !super::exhaustive::covers(self.types(), literals, &patterns, ty) =>
            {
                (
                    "has values that these patterns may not cover".into(),
                    "use a `match`, and end it with an arm `_ => ...`",
                )
            }
            _ => return Ok(()),
        };
        Err(site.fault(format!("{} {cause}", self.describe(ty)), hint))
    }
}

fn operation_named(name: &str) -> Operation {
    match name {
        "Truncate" => Operation::Round(Rounding::TowardZero),
        "Floor" => Operation::Round(Rounding::Down),
        "Ceiling" => Operation::Round(Rounding::Up),
        "Round" => Operation::Round(Rounding::HalfAway),
        _ => serde_json::from_value(name.into()).expect("the prelude names an operation"),
    }
}
