//! Patterns, with Rust's default binding modes.

use super::body_state::Requirement;
use super::checker::Checker;
use super::items::name;
use super::meaning::Meaning;
use crate::lang::source::{Checked, Site};
use crate::lang::tree::{Arm, Expr, Node, Pattern};
use crate::lang::types::{Class, Kind, Ty};
use syn::Pat;

impl Checker<'_> {
    /// Whether a lone name in a pattern is a constant or a variant, rather than a new variable.
    fn names_a_value(&mut self, identifier: &syn::Ident) -> Checked<bool> {
        let path = [name(identifier)];
        // Looking up a function would check it, and might take this for recursion.
        if !self.items.may_name_a_value(&path[0]) {
            return Ok(false);
        }
        Ok(matches!(
            self.resolve(&path, identifier.span().into())?,
            Some(Meaning::Constant { .. } | Meaning::Scalar { .. })
        ))
    }

    /// The pattern, if it does no more than name a value.
    pub(super) fn plain_name<'p>(&mut self, syntax: &'p Pat) -> Checked<Option<&'p syn::PatIdent>> {
        Ok(match syntax {
            Pat::Ident(plain @ syn::PatIdent { by_ref: None, subpat: None, .. })
                if !self.names_a_value(&plain.ident)? =>
            {
                Some(plain)
            }
            _ => None,
        })
    }

    /// The step that binds a pattern which cannot fail.
    pub(super) fn destructure(&mut self, syntax: &Pat, subject: Expr) -> Checked<Expr> {
        let (pattern, site) = (self.pattern(syntax, subject.ty, None)?, Site::of(syntax));
        self.body.require(Requirement::CoveredBy(vec![pattern.clone()]), subject.ty, site);
        let arm = Arm { pattern, guard: None, value: Expr::unit(site) };
        Ok(Expr::new(Node::Match(Box::new(subject), vec![arm]), Ty::UNIT, site))
    }

    /// The same for a local that nothing else names, so that a plain name needs no step.
    pub(super) fn destructure_local(
        &mut self,
        syntax: &Pat,
        local: usize,
    ) -> Checked<Option<Expr>> {
        let Some(plain) = self.plain_name(syntax)? else {
            return self.destructure(syntax, self.body.local(local, Site::of(syntax))).map(Some);
        };
        self.body.locals[local].mutable = plain.mutability.is_some();
        self.body.give_name(local, name(&plain.ident));
        Ok(None)
    }

    /// A pattern that may fail. A constant or a variant that is not found here must not pass for a
    /// variable, which would match everything.
    pub(super) fn arm_pattern(&mut self, syntax: &Pat, ty: Ty) -> Checked<Pattern> {
        let (names, first) = (self.body.declared.len(), self.body.locals.len());
        let pattern = self.pattern(syntax, ty, None)?;
        for (name, local) in self.body.declared[names..].iter().zip(&self.body.locals[first..]) {
            let has_variant = |part| match self.kind(part) {
                Kind::Enum { variants, .. } => variants.iter().any(|(variant, _)| variant == name),
                _ => false,
            };
            if name.starts_with(char::is_uppercase)
                || self.library.types.contains(local.ty, has_variant)
            {
                return Err(Site::of(syntax).fault(
                    format!("`{name}` is not found as a constant or a variant"),
                    "write its whole path, as in Kind::Name, or give a variable another name",
                ));
            }
        }
        Ok(pattern)
    }

    /// `borrow` is set once the pattern has looked through a reference, and says if all were
    /// mutable.
    pub(super) fn pattern(
        &mut self,
        syntax: &Pat,
        ty: Ty,
        borrow: Option<bool>,
    ) -> Checked<Pattern> {
        self.nested(|| Site::of(syntax), |this| this.pattern_node(syntax, ty, borrow))
    }

    fn pattern_node(&mut self, syntax: &Pat, ty: Ty, borrow: Option<bool>) -> Checked<Pattern> {
        let unsupported = |what, instead| Err(Site::of(syntax).unsupported(what, instead));
        match (syntax, self.kind(ty).clone()) {
            (Pat::Wild(_), _) => Ok(Pattern::Anything),
            (Pat::Paren(inner), _) => self.pattern(&inner.pat, ty, borrow),
            (Pat::Reference(inner), Kind::Reference { target, .. }) => {
                Ok(Pattern::Target(Box::new(self.pattern(&inner.pat, target, None)?)))
            }
            (Pat::Or(options), _) => {
                let locals = self.body.locals.len();
                let options = options
                    .cases
                    .iter()
                    .map(|option| self.pattern(option, ty, borrow))
                    .collect::<Checked<_>>()?;
                if self.body.locals.len() > locals {
                    unsupported("a variable within `|`", "write an arm for each case")
                } else {
                    Ok(Pattern::Either(options))
                }
            }
            (Pat::Ident(syn::PatIdent { by_ref: Some(_), .. }), _) => {
                unsupported("`ref`", "match on a reference, as in `match &value`")
            }
            _ if let Pat::Ident(variable) = syntax
                && !self.names_a_value(&variable.ident)? =>
            {
                self.variable(variable, ty, borrow)
            }
            _ if let Kind::Reference { target, mutable } = *self.kind(ty) => Ok(Pattern::Target(
                Box::new(self.pattern(syntax, target, Some(mutable && borrow != Some(false)))?),
            )),
            _ => self.value_pattern(syntax, ty, borrow),
        }
    }

    fn variable(
        &mut self,
        syntax: &syn::PatIdent,
        ty: Ty,
        borrow: Option<bool>,
    ) -> Checked<Pattern> {
        let borrow_here = borrow.filter(|_| syntax.mutability.is_none());
        let own_type =
            borrow_here.map_or(ty, |mutable| self.add(Kind::Reference { target: ty, mutable }));
        let local =
            self.body.add_local(own_type, syntax.mutability.is_some(), syntax.ident.span().into());
        self.body.give_name(local, name(&syntax.ident));
        let inner = syntax
            .subpat
            .as_ref()
            .map_or(Ok(Pattern::Anything), |(_, inner)| self.pattern(inner, ty, borrow))?;
        Ok(Pattern::Bind { local, by_reference: borrow_here.is_some(), inner: Box::new(inner) })
    }

    fn value_pattern(&mut self, syntax: &Pat, ty: Ty, borrow: Option<bool>) -> Checked<Pattern> {
        let site = Site::of(syntax);
        let single = match syntax {
            Pat::Lit(literal) => self.literal(&literal.lit, false)?,
            Pat::Path(path) if path.qself.is_none() => self.named_value(&path.path)?,
            Pat::Ident(constant) => self.named_value(&constant.ident.clone().into())?,
            Pat::Range(range) => {
                let mut bound = |bound: &Option<Box<syn::Expr>>| {
                    bound
                        .as_ref()
                        .map(|bound| {
                            self.expression(bound).and_then(|value| self.scalar_constant(value, ty))
                        })
                        .transpose()
                };
                let (low, high) = (bound(&range.start)?, bound(&range.end)?);
                return Ok(Pattern::Range {
                    low,
                    high,
                    inclusive: matches!(range.limits, syn::RangeLimits::Closed(_)),
                });
            }
            Pat::Tuple(tuple) => {
                if let Kind::Unknown(Class::Any) = self.kind(ty) {
                    let parts = tuple.elems.iter().map(|_| self.unknown(Class::Any)).collect();
                    let shape = self.add(Kind::Tuple(parts));
                    self.unify(shape, ty, || site)?;
                }
                return self.positional(
                    tuple.elems.iter().collect(),
                    ty,
                    matches!(self.kind(ty), Kind::Tuple(_)),
                    borrow,
                    site,
                );
            }
            Pat::Slice(array) => {
                return self.positional(
                    array.elems.iter().collect(),
                    ty,
                    matches!(self.kind(ty), Kind::Array(..)),
                    borrow,
                    site,
                );
            }
            Pat::TupleStruct(tuple) if tuple.qself.is_none() => {
                self.struct_named(&tuple.path).and_then(|named| self.unify(named, ty, || site))?;
                return self.positional(tuple.elems.iter().collect(), ty, true, borrow, site);
            }
            Pat::Struct(fields) if fields.qself.is_none() => {
                self.struct_named(&fields.path).and_then(|named| self.unify(named, ty, || site))?;
                let part = |field: &syn::FieldPat| {
                    self.field_of(ty, &field.member)
                        .and_then(|(index, ty)| Ok((index, self.pattern(&field.pat, ty, borrow)?)))
                };
                let mut parts = fields.fields.iter().map(part).collect::<Checked<Vec<_>>>()?;
                parts.sort_by_key(|&(index, _)| index);
                let is_repeated = parts.windows(2).any(|pair| pair[0].0 == pair[1].0);
                return if is_repeated {
                    Err(site.fault("a field is matched twice", "remove one"))
                } else {
                    Ok(Pattern::Parts(parts))
                };
            }
            _ => {
                return Err(site.unsupported(
                    &format!("this pattern for {}", self.describe(ty)),
                    "match literals, ranges, variants, tuples, arrays and structs",
                ));
            }
        };
        let literal = Some(self.scalar_constant(single, ty)?);
        Ok(Pattern::Range { low: literal, high: literal, inclusive: true })
    }

    /// The literal that a value in a pattern comes to.
    fn scalar_constant(&mut self, value: Expr, ty: Ty) -> Checked<usize> {
        self.unify(value.ty, ty, || value.site)?;
        match value.node {
            Node::Literal(index) => Ok(index),
            _ => Err(value
                .site
                .unsupported("this value in a pattern", "compare it with `==` in a guard")),
        }
    }

    /// The parts of a tuple or an array, of which `..` may stand for some.
    fn positional(
        &mut self,
        parts: Vec<&Pat>,
        ty: Ty,
        is_right_kind: bool,
        borrow: Option<bool>,
        site: Site,
    ) -> Checked<Pattern> {
        let count = if let Kind::Array(_, count) = self.kind(ty) {
            *count
        } else {
            self.library.types.parts(ty).len()
        };
        let rest = parts.iter().position(|part| matches!(part, Pat::Rest(_)));
        if !is_right_kind
            || if rest.is_some() { parts.len() > count + 1 } else { parts.len() != count }
        {
            return Err(site.fault(
                format!("this pattern does not have the shape of {}", self.describe(ty)),
                "give it a part for each of the value's, or use `..`",
            ));
        }
        let part = |(position, syntax): (usize, &&Pat)| {
            let index = if rest.is_some_and(|rest| position > rest) {
                count + position - parts.len()
            } else {
                position
            };
            Ok((index, self.pattern(syntax, self.library.types.part(ty, index), borrow)?))
        };
        parts
            .iter()
            .enumerate()
            .filter(|&(position, _)| Some(position) != rest)
            .map(part)
            .collect::<Checked<_>>()
            .map(Pattern::Parts)
    }
}
