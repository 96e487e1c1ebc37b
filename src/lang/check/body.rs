//! Checks one function or constant, and settles what had to wait until inference was over.

use super::body_state::{BodyState, Literal, Requirement};
use super::checker::Checker;
use super::items::{Scope, refuse_generics};
use super::meaning::{Function, Meaning};
use crate::circuit::gadgets::FloatFormat;
use crate::lang::operation::Scalar;
use crate::lang::source::{Checked, Site};
use crate::lang::tree::{Body, Expr};
use crate::lang::types::{Class, Kind, MAX_CELLS, Ty};
use crate::lang::{resolve, run};

/// The most calls that a function comes to when all are inlined, its loops aside.
const MAX_CALLS: u64 = 1 << 28;

impl Checker<'_> {
    pub(super) fn in_new_body<T>(
        &mut self,
        scope: Scope,
        work: impl FnOnce(&mut Self) -> Checked<T>,
    ) -> Checked<T> {
        let outer = std::mem::replace(&mut self.body, BodyState { scope, ..BodyState::default() });
        let result = work(self);
        self.body = outer;
        result
    }

    /// Does `work`, then forgets the names that it declared. Gives the locals that it added too.
    pub(super) fn scoped<T>(
        &mut self,
        work: impl FnOnce(&mut Self) -> Checked<T>,
    ) -> Checked<(T, std::ops::Range<usize>)> {
        let names = self.body.declared.len();
        let first = self.body.locals.len();
        let result = work(self)?;
        for name in self.body.declared.split_off(names) {
            self.body.visible.get_mut(&name).and_then(Vec::pop);
        }
        Ok((result, first..self.body.locals.len()))
    }

    pub(super) fn unknown(&mut self, class: Class) -> Ty {
        let ty = self.add(Kind::Unknown(class));
        self.body.unknowns.push(ty);
        ty
    }

    pub(super) fn require_bounded_nesting(
        &self,
        ty: Ty,
        site: impl FnOnce() -> Site,
    ) -> Checked<()> {
        if self.library.types.is_too_complex(ty) {
            return Err(site().fault(
                "this type is past the limit of 64 levels or 16384 parts",
                "use arrays in place of long tuples",
            ));
        }
        Ok(())
    }

    pub(super) fn unify(
        &mut self,
        found: Ty,
        expected: Ty,
        site: impl FnOnce() -> Site,
    ) -> Checked<()> {
        if self.library.types.unify(expected, found) {
            return Ok(());
        }
        let are_numbers =
            [found, expected].iter().all(|&ty| self.library.types.class(ty) != Class::Any);
        let hint = if are_numbers {
            "convert it with `as`; a float literal needs a point, as in 1.0"
        } else {
            "give it that type; rustc gives a fuller account"
        };
        Err(site().fault(
            format!("expected {}, found {}", self.describe(expected), self.describe(found)),
            hint,
        ))
    }

    pub(super) fn function(
        &mut self,
        signature: &syn::Signature,
        block: &syn::Block,
    ) -> Checked<Function> {
        refuse_generics(&signature.generics)?;
        let site = Site::from(signature.ident.span());
        if signature.asyncness.is_some()
            || signature.variadic.is_some()
            || !matches!(signature.safety, syn::Safety::Default)
        {
            return Err(
                site.unsupported("an async, unsafe or variadic function", "write a plain `fn`")
            );
        }
        // The function's own items are not in sight of its signature.
        let inner = self.body.scope.function.take();
        self.body.scope.function =
            inner.as_deref().and_then(|key| key.rsplit_once('/')).map(|(outer, _)| outer.into());
        let parameters = signature
            .inputs
            .iter()
            .map(|parameter| self.parameter_type(parameter))
            .collect::<Checked<Vec<_>>>()?;
        for &ty in &parameters {
            self.body.add_local(ty, false, site);
        }
        let result = if let syn::ReturnType::Type(_, ty) = &signature.output {
            self.value_type(ty)?
        } else {
            Ty::UNIT
        };
        (self.body.result, self.body.scope.function) = (Some(result), inner);
        self.body.require(Requirement::Sized, result, site);

        let mut steps = Vec::new();
        for (local, parameter) in signature.inputs.iter().enumerate() {
            match parameter {
                syn::FnArg::Typed(parameter) => {
                    steps.extend(self.destructure_local(&parameter.pat, local)?)
                }
                syn::FnArg::Receiver(receiver) => {
                    self.body.locals[local].mutable = receiver.mutability.is_some();
                    self.body.give_name(local, "self".into());
                }
            }
        }
        self.body.at_function_start = true;
        let value = self.block(block)?;
        self.unify(value.ty, result, || block.stmts.last().map_or(site, Site::of))?;
        let body = self.finish(Expr::sequence(steps, value, 0..0), parameters.clone())?;
        self.library.bodies.push(body);
        if self.body.calls > MAX_CALLS {
            return Err(site.fault(
                format!("inlining this takes more than the limit of {MAX_CALLS} calls"),
                "call less",
            ));
        }
        let takes_self = matches!(signature.inputs.first(), Some(syn::FnArg::Receiver(_)));
        Ok(Function {
            body: self.library.bodies.len() - 1,
            parameters,
            takes_self,
            result,
            calls: self.body.calls,
        })
    }

    fn parameter_type(&mut self, parameter: &syn::FnArg) -> Checked<Ty> {
        let syntax = match parameter {
            syn::FnArg::Typed(parameter) => &parameter.ty,
            syn::FnArg::Receiver(receiver) => {
                let site = Site::from(receiver.self_token.span);
                return match (self.resolve(&["Self".into()], site)?, &receiver.kind) {
                    (Some(Meaning::Type(ty)), syn::ReceiverKind::Value) => Ok(ty),
                    (
                        Some(Meaning::Type(target)),
                        syn::ReceiverKind::Reference(_, _, mutability),
                    ) => Ok(self.add(Kind::Reference { target, mutable: mutability.is_some() })),
                    _ => Err(site.unsupported(
                        "this receiver",
                        "write `self`, `&self` or `&mut self`, in the `impl` of a struct or enum",
                    )),
                };
            }
        };
        let ty = self.ty(syntax)?;
        let target = if let Kind::Reference { target, .. } = *self.kind(ty) { target } else { ty };
        self.require_plain(target, syntax).map(|()| ty)
    }

    /// Checks and runs the expression of a constant, as a body of its own.
    pub(super) fn constant(&mut self, syntax: &syn::Expr, ty: Ty) -> Checked<Vec<u128>> {
        let value = self.expression_of(syntax, ty)?;
        self.body.require(Requirement::Sized, ty, value.site);
        let body = self.finish(value, Vec::new())?;
        run::constant(&self.library, &body, &mut self.constant_steps)
    }

    fn finish(&mut self, value: Expr, parameters: Vec<Ty>) -> Checked<Body> {
        // No other number converts to these, so rustc infers that what does is of the same type.
        for (requirement, from, _) in &self.body.requirements {
            if let Requirement::WidensTo(to) = *requirement
                && matches!(
                    self.kind(to),
                    Kind::Int { width: 8, .. } | Kind::Float(FloatFormat::F32)
                )
                && matches!(self.kind(*from), Kind::Unknown(_))
            {
                self.library.types.unify(*from, to);
            }
        }
        for ty in std::mem::take(&mut self.body.unknowns) {
            self.library.types.fall_back(ty);
        }
        let literals = std::mem::take(&mut self.body.literals)
            .into_iter()
            .map(|(literal, ty, site)| self.literal_bits(literal, ty, site));
        let literals = literals.collect::<Checked<Vec<_>>>()?;
        for (requirement, ty, site) in std::mem::take(&mut self.body.requirements) {
            self.require_bounded_nesting(ty, || site)?;
            self.enforce(requirement, ty, site, &literals)?;
        }
        let mut offsets = vec![0];
        for local in std::mem::take(&mut self.body.locals) {
            offsets.push(offsets[offsets.len() - 1] + self.library.types.cells(local.ty));
        }
        Ok(resolve::body(&self.library.types, parameters, offsets, literals, value))
    }

    fn literal_bits(&self, literal: Literal, ty: Ty, site: Site) -> Checked<(Scalar, u128)> {
        let scalar = self.library.types.scalar(ty).expect("a literal is a scalar");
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
        &self,
        requirement: Requirement,
        ty: Ty,
        site: Site,
        literals: &[(Scalar, u128)],
    ) -> Checked<()> {
        let types = &self.library.types;
        let is_signed = types.scalar(ty).is_some_and(Scalar::is_signed);
        let (cause, hint) = match requirement {
            Requirement::Sized if matches!(types.kind(ty), Kind::Slice(_)) => {
                ("has no fixed size".into(), "borrow it with `&`")
            }
            Requirement::Sized if types.cells(ty) > MAX_CELLS => {
                (format!("holds more than the limit of {MAX_CELLS} scalars"), "use smaller arrays")
            }
            Requirement::Signed if !is_signed => (
                "is unsigned, and has no such operation".into(),
                "use a signed type, or wrapping_neg()",
            ),
            Requirement::Unsigned if is_signed => {
                ("is signed, and has no such operation".into(), "use an unsigned type")
            }
            Requirement::Comparable
                if types.contains(ty, |part| {
                    matches!(types.kind(part), Kind::Reference { .. } | Kind::Slice(_))
                }) =>
            {
                (
                    "cannot be compared".into(),
                    "compare the values, one by one if they are in a slice",
                )
            }
            Requirement::CastsTo(to) => {
                match (types.class(to), types.class(ty), types.scalar(ty)) {
                    (Class::Integer, _, Some(_))
                    | (Class::Float, Class::Integer | Class::Float, _) => return Ok(()),
                    _ if matches!((types.kind(ty), types.kind(to)), (Kind::Bool, Kind::Bool)) => {
                        return Ok(());
                    }
                    _ => (
                        format!("cannot be converted to {}", self.describe(to)),
                        "casts go from a number, a bool or an enum to a number; for a bool write \
                         `x != 0`",
                    ),
                }
            }
            Requirement::WidensTo(to)
                if types.class(to) == Class::Any
                    || matches!(types.kind(ty), Kind::Enum { .. })
                    || !types
                        .scalar(ty)
                        .zip(types.scalar(to))
                        .is_some_and(|(from, to)| from.widens_to(to)) =>
            {
                (format!("does not widen to {}", self.describe(to)), "convert it with `as`")
            }
            Requirement::CoveredBy(patterns)
                if !super::exhaustive::covers(types, literals, &patterns, ty) =>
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
