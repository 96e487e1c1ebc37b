//! Sorts expressions by kind, and checks literals, names and aggregates.

use super::body_state::{Literal, Requirement};
use super::checker::Checker;
use super::items::name;
use super::meaning::Meaning;
use crate::lang::source::{Checked, Site};
use crate::lang::tree::{Expr, Node, Place};
use crate::lang::types::{Class, Kind, Ty};

pub fn unwrapped(mut syntax: &syn::Expr) -> &syn::Expr {
    while let syn::Expr::Paren(inner) = syntax {
        syntax = &inner.expr;
    }
    syntax
}

fn refusal(syntax: &syn::Expr) -> (&'static str, &'static str) {
    match syntax {
        syn::Expr::Closure(_) => ("a closure", "write a function, or a `for` loop"),
        syn::Expr::Macro(_) => (
            "a macro",
            "a circuit cannot print, panic or allocate: use an array for `vec!`, and a `match` \
             for `matches!`",
        ),
        syn::Expr::Range(_) => {
            ("a range in this place", "use it in a `for` or a pattern, or compare with its ends")
        }
        syn::Expr::Let(_) => ("a chain of `let`", "use nested `if let`"),
        syn::Expr::Try(_) => ("the operator `?`", "return a tuple with a bool"),
        _ => ("this expression", "see docs/language.md for what a program may use"),
    }
}

impl Checker<'_> {
    pub(super) fn expression(&mut self, syntax: &syn::Expr) -> Checked<Expr> {
        self.nested(|| Site::of(syntax), |this| this.dispatch(syntax))
    }

    fn dispatch(&mut self, syntax: &syn::Expr) -> Checked<Expr> {
        use syn::Expr as E;
        match unwrapped(syntax) {
            E::Lit(literal) => self.literal(&literal.lit, false),
            E::Path(path) if path.qself.is_none() => self.named_value(&path.path),
            E::Unary(unary) => self.unary(unary),
            E::Binary(binary) => self.binary(binary),
            E::Assign(assign) => self.assignment(assign),
            E::Cast(cast) => self.cast(cast),
            E::Reference(reference) => self
                .expression(&reference.expr)
                .and_then(|target| self.borrow(target, reference.mutability.is_some())),
            E::Field(field) => self.field(field),
            E::Index(index) => self.index(index),
            E::Tuple(tuple) => {
                let parts = tuple
                    .elems
                    .iter()
                    .map(|part| self.expression(part))
                    .collect::<Checked<Vec<_>>>()?;
                let kind = Kind::Tuple(parts.iter().map(|part| part.ty).collect());
                parts
                    .iter()
                    .for_each(|part| self.body.require(Requirement::Sized, part.ty, part.site));
                Ok(self.composite(
                    Node::Aggregate(parts),
                    kind,
                    tuple.paren_token.span.open().into(),
                ))
            }
            E::Array(array) => {
                let element = self.unknown(Class::Any);
                let parts = array
                    .elems
                    .iter()
                    .map(|part| self.expression_of(part, element))
                    .collect::<Checked<_>>()?;
                self.body.require(
                    Requirement::Sized,
                    element,
                    array.bracket_token.span.open().into(),
                );
                Ok(self.composite(
                    Node::Aggregate(parts),
                    Kind::Array(element, array.elems.len()),
                    array.bracket_token.span.open().into(),
                ))
            }
            E::Repeat(repeat) => {
                let (element, count) = (self.expression(&repeat.expr)?, self.length(&repeat.len)?);
                self.body.require(Requirement::Sized, element.ty, element.site);
                let kind = Kind::Array(element.ty, count);
                Ok(self.composite(
                    Node::Repeat(Box::new(element), count),
                    kind,
                    repeat.bracket_token.span.open().into(),
                ))
            }
            E::Struct(literal) if literal.qself.is_none() => self.struct_literal(literal),
            E::Call(call) => self.call(call),
            E::MethodCall(call) => self.method_call(call),
            E::Block(block) if block.label.is_none() => self.block(&block.block),
            E::If(choice) => self.conditional(choice),
            E::Match(choice) => self.match_arms(choice),
            E::Return(exit) => self.return_value(exit),
            other @ (E::ForLoop(_)
            | E::While(_)
            | E::Loop(_)
            | E::Break(_)
            | E::Continue(_)
            | E::Block(_)) => self.looping(other),
            other => Err(Site::of(other).unsupported(refusal(other).0, refusal(other).1)),
        }
    }

    pub(super) fn composite(&mut self, node: Node, kind: Kind, site: Site) -> Expr {
        let ty = self.add(kind);
        self.body.require(Requirement::Sized, ty, site);
        Expr::new(node, ty, site)
    }

    /// An expression of the type `expected`, or of a reference that Rust coerces to it.
    pub(super) fn expression_of(&mut self, syntax: &syn::Expr, expected: Ty) -> Checked<Expr> {
        let mut value = self.expression(syntax)?;
        let mut wanted = expected;
        if let (&Kind::Reference { target, mutable }, Kind::Reference { .. }) =
            (self.kind(expected), self.kind(value.ty))
            && !matches!(self.kind(target), Kind::Reference { .. } | Kind::Unknown(Class::Any))
        {
            let place = self.through_references(value);
            if let (&Kind::Slice(element), &Kind::Array(_, count)) =
                (self.kind(target), self.kind(place.ty))
            {
                let target = self.add(Kind::Array(element, count));
                wanted = self.add(Kind::Reference { target, mutable });
            }
            value = self.borrow(place, mutable)?;
        }
        self.unify(value.ty, wanted, || Site::of(syntax))?;
        Ok(Expr { ty: expected, ..value })
    }

    pub(super) fn literal(&mut self, syntax: &syn::Lit, negative: bool) -> Checked<Expr> {
        let (site, suffix) = (Site::from(syntax.span()), syntax.suffix());
        let float = |digits: &str| {
            (
                Literal::Float {
                    digits: digits.trim_start_matches('-').into(),
                    negative: negative != digits.starts_with('-'),
                },
                Class::Float,
            )
        };
        let (literal, class) = match syntax {
            syn::Lit::Bool(truth) if !negative => {
                return Ok(self.body.known(truth.value.into(), Ty::BOOL, site));
            }
            syn::Lit::Byte(byte) if !negative => {
                return Ok(self.body.known(byte.value().into(), Ty::U8, site));
            }
            syn::Lit::Float(number) => float(number.base10_digits()),
            syn::Lit::Int(number) if suffix.starts_with('f') => float(number.base10_digits()),
            syn::Lit::Int(number) => {
                // In a pattern, the parser puts the sign inside the literal.
                let digits = number.base10_digits();
                let magnitude = digits.trim_start_matches('-').parse().map_err(|_| {
                    site.fault("this literal is wider than 128 bits", "use an array of words")
                })?;
                (
                    Literal::Integer { magnitude, negative: negative != digits.starts_with('-') },
                    Class::Integer,
                )
            }
            _ => {
                return Err(site.unsupported(
                    "this literal",
                    "use numbers, or bytes such as b'a' in an array",
                ));
            }
        };
        let ty = self.unknown(class);
        if !suffix.is_empty() {
            let named = Ty::primitive(suffix).ok_or_else(|| {
                site.fault(
                    format!("`{suffix}` is no type of number"),
                    "write a suffix such as u32 or f64",
                )
            })?;
            self.unify(ty, named, || site)?;
        }
        Ok(Expr::new(Node::Literal(self.body.add_literal(literal, ty, site)), ty, site))
    }

    pub(super) fn named_value(&mut self, path: &syn::Path) -> Checked<Expr> {
        let site = Site::of(path);
        if let Some(local) =
            path.get_ident().and_then(|identifier| self.body.lookup(&name(identifier)))
        {
            return Ok(self.body.local(local, site));
        }
        match self.path(path)? {
            Some(Meaning::Scalar { bits, ty }) => Ok(self.body.known(bits, ty, site)),
            Some(Meaning::Constant { index, ty }) if self.library.types.scalar(ty).is_some() => {
                Ok(self.body.known(self.library.constants[index].1, ty, site))
            }
            Some(Meaning::Constant { index, ty }) => {
                Ok(Expr::place(Place::Constant(index), ty, site))
            }
            Some(Meaning::Type(ty))
                if let Kind::Struct { fields, .. } = self.kind(ty)
                    && fields.is_empty() =>
            {
                Ok(Expr { ty, ..Expr::unit(site) })
            }
            _ => Err(site.fault(
                "no variable, constant or variant has this name here",
                "check the spelling; an array's length can use only constants",
            )),
        }
    }

    pub(super) fn struct_named(&mut self, path: &syn::Path) -> Checked<Ty> {
        match self.path(path)? {
            Some(Meaning::Type(ty)) if matches!(self.kind(ty), Kind::Struct { .. }) => Ok(ty),
            _ => Err(Site::of(path).fault(
                "this file has no such struct",
                "check the spelling; for an Option, use a tuple with a bool",
            )),
        }
    }

    /// Fields are evaluated as they are written, and then put in the order of their declaration.
    fn struct_literal(&mut self, syntax: &syn::ExprStruct) -> Checked<Expr> {
        let (ty, site) = (self.struct_named(&syntax.path)?, Site::of(&syntax.path));
        let field_types = self.library.types.parts(ty).to_vec();
        let (mut steps, mut held) = (Vec::new(), vec![None; field_types.len()]);
        let mut hold = |this: &mut Self, value: &syn::Expr, ty| {
            let (local, step) = this.expression_of(value, ty).map(|value| this.body.hold(value))?;
            steps.push(step);
            Ok(local)
        };
        for field in &syntax.fields {
            let (index, ty) = self.field_of(ty, &field.member)?;
            if held[index].replace(hold(self, &field.expr, ty)?).is_some() {
                return Err(
                    Site::of(&field.member).fault("this field is given twice", "remove one")
                );
            }
        }
        let base = syntax.rest.as_ref().map(|base| hold(self, base, ty)).transpose()?;
        let part = |(index, held): (usize, Option<usize>)| match (held, base) {
            (Some(local), _) => Ok(self.body.local(local, site)),
            (_, Some(base)) => Ok(Expr::place(
                Place::Field(Box::new(self.body.local(base, site)), index),
                field_types[index],
                site,
            )),
            _ => Err(site.fault(
                format!("field {} of {} is missing", index + 1, self.describe(ty)),
                "give every field",
            )),
        };
        let parts = held.into_iter().enumerate().map(part).collect::<Checked<_>>()?;
        self.body.require(Requirement::Sized, ty, site);
        Ok(Expr::sequence(steps, Expr::new(Node::Aggregate(parts), ty, site), 0..0))
    }
}
