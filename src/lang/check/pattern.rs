//! Patterns, with Rust's default binding modes.

use super::checker::Checker;
use super::inference::Literal;
use super::items::{Syntax, name};
use super::paths::Meaning;
use super::scopes::{Namespace, Target};
use crate::lang::source::{Checked, Site};
use crate::lang::tree::{Arm, Expr, Node, Pattern};
use crate::lang::types::{Class, Kind, Ty};
use syn::Pat;

#[derive(Clone, Copy, Default)]
struct Mode {
    /// Set once the pattern has looked through a reference. It says if all were mutable.
    borrow: Option<bool>,
    /// Within a later side of `|`: where the names that the first side declared begin.
    rebinds_from: Option<usize>,
}

fn is_rest(syntax: &Pat) -> bool {
    match syntax {
        Pat::Ident(syn::PatIdent { subpat: Some((_, inner)), .. }) => {
            matches!(**inner, Pat::Rest(_))
        }
        _ => matches!(syntax, Pat::Rest(_)),
    }
}

impl Checker {
    /// Whether a lone name in a pattern is a constant or a variant, rather than a new variable.
    fn names_a_value(&self, identifier: &syn::Ident) -> bool {
        let wanted = name(identifier);
        match self.items.lookup(self.context.scope, &wanted, Namespace::Values) {
            Some(Target::Item(id)) => !matches!(self.items.get(id).syntax, Syntax::Function { .. }),
            target => target.is_some(),
        }
    }

    /// The pattern, if it does no more than name a value.
    pub(super) fn plain_name<'p>(&self, syntax: &'p Pat) -> Option<&'p syn::PatIdent> {
        match syntax {
            Pat::Ident(plain @ syn::PatIdent { by_ref: None, subpat: None, .. })
                if !self.names_a_value(&plain.ident) =>
            {
                Some(plain)
            }
            _ => None,
        }
    }

    /// The step that binds a pattern which cannot fail.
    pub(super) fn destructure(&mut self, syntax: &Pat, subject: Expr) -> Checked<Expr> {
        let pattern = self.pattern(syntax, subject.ty)?;
        let site = self.site(syntax);
        self.require_covered(vec![pattern.clone()], subject.ty, site);
        let arm = Arm { patterns: vec![pattern], guard: None, value: Expr::unit(site) };
        Ok(Expr::new(Node::Match(Box::new(subject), vec![arm]), Ty::UNIT, site))
    }

    /// The same for a local that nothing else names, so that a plain name needs no step.
    pub(super) fn destructure_local(
        &mut self,
        syntax: &Pat,
        local: usize,
    ) -> Checked<Option<Expr>> {
        let Some(plain) = self.plain_name(syntax) else {
            return self
                .destructure(syntax, self.inference.local(local, self.site(syntax)))
                .map(Some);
        };
        self.name_local(local, name(&plain.ident), plain.mutability.is_some());
        Ok(None)
    }

    pub(super) fn name_local(&mut self, local: usize, name: String, mutable: bool) {
        self.inference.frame().locals[local].mutable = mutable;
        self.inference.give_name(Some(self.inference.variable(local)), name);
    }

    /// A pattern that may fail. A constant or a variant that is not found here must not pass for a
    /// variable, which would match everything.
    pub(super) fn refutable_pattern(&mut self, syntax: &Pat, ty: Ty) -> Checked<Pattern> {
        let names = self.inference.declared.len();
        let pattern = self.pattern(syntax, ty)?;
        match self.inference.declared[names..]
            .iter()
            .find(|name| name.starts_with(char::is_uppercase))
        {
            Some(name) => Err(self.site(syntax).fault(
                format!("`{name}` is not found as a constant or a variant"),
                "write its whole path, as in Kind::Name, or give a variable another name",
            )),
            None => Ok(pattern),
        }
    }

    pub(super) fn pattern(&mut self, syntax: &Pat, ty: Ty) -> Checked<Pattern> {
        self.settle()?;
        self.subpattern(syntax, ty, Mode::default())
    }

    fn subpattern(&mut self, syntax: &Pat, ty: Ty, mode: Mode) -> Checked<Pattern> {
        self.nested(|this| this.site(syntax), |this| this.pattern_node(syntax, ty, mode))
    }

    fn pattern_node(&mut self, syntax: &Pat, ty: Ty, mode: Mode) -> Checked<Pattern> {
        match syntax {
            Pat::Wild(_) | Pat::Rest(_) => Ok(Pattern::Anything),
            Pat::Paren(inner) => self.subpattern(&inner.pat, ty, mode),
            Pat::Reference(inner) => {
                let target = self.unknown(Class::Any);
                let mutable = match *self.kind(ty) {
                    Kind::Reference { mutable, .. } => mutable,
                    _ => inner.mutability.is_some(),
                };
                let reference = self.reference_to(target, mutable);
                self.unify(reference, ty, self.site(&inner.and_token))?;
                let inner = self.subpattern(&inner.pat, target, Mode { borrow: None, ..mode })?;
                Ok(Pattern::Target(inner.into()))
            }
            Pat::Or(options) => {
                let later = Mode {
                    rebinds_from: mode.rebinds_from.or(Some(self.inference.declared.len())),
                    ..mode
                };
                let modes = [mode].into_iter().chain(std::iter::repeat(later));
                let options = options
                    .cases
                    .iter()
                    .zip(modes)
                    .map(|(option, mode)| self.subpattern(option, ty, mode));
                options.collect::<Checked<_>>().map(Pattern::Either)
            }
            Pat::Ident(variable) if !self.names_a_value(&variable.ident) => {
                self.binding_pattern(variable, ty, mode)
            }
            _ => {
                self.settle()?;
                let Kind::Reference { target, mutable } = *self.kind(ty) else {
                    return self.value_pattern(syntax, ty, mode);
                };
                let borrow = Some(mutable && mode.borrow != Some(false));
                Ok(Pattern::Target(
                    self.subpattern(syntax, target, Mode { borrow, ..mode })?.into(),
                ))
            }
        }
    }

    fn binding_pattern(&mut self, syntax: &syn::PatIdent, ty: Ty, mode: Mode) -> Checked<Pattern> {
        let site = self.site(&syntax.ident);
        let wanted = name(&syntax.ident);
        let is_mut = syntax.mutability.is_some();
        let borrow =
            if syntax.by_ref.is_some() { Some(is_mut) } else { mode.borrow.filter(|_| !is_mut) };
        let reference = borrow.map(|mutable| self.reference_to(ty, mutable));
        let own_type = reference.unwrap_or(ty);
        let local = if let Some(first) = mode.rebinds_from {
            let is_declared = self.inference.declared[first..].contains(&wanted);
            let variable =
                self.inference.lookup(&wanted).flatten().filter(|_| is_declared).ok_or_else(
                    || {
                        site.fault(
                            format!("`{wanted}` is not found, nor bound on each side of `|`"),
                            "check the spelling",
                        )
                    },
                )?;
            self.unify(own_type, self.inference.declaration(variable).ty, site)?;
            variable.local
        } else {
            let local = self.inference.add_local(own_type, false, site);
            self.name_local(local, wanted, is_mut && syntax.by_ref.is_none());
            local
        };
        let inner = syntax
            .subpat
            .as_ref()
            .map_or(Ok(Pattern::Anything), |(_, inner)| self.subpattern(inner, ty, mode))?;
        Ok(Pattern::Bind { local, reference, inner: Box::new(inner) })
    }

    fn value_pattern(&mut self, syntax: &Pat, ty: Ty, mode: Mode) -> Checked<Pattern> {
        let site = self.site(syntax);
        let meaning = match syntax {
            Pat::Lit(syn::ExprLit { lit: syn::Lit::ByteStr(bytes), .. }) => {
                return self.bytes_pattern(&bytes.value(), ty, site);
            }
            Pat::Lit(syn::ExprLit { lit: syn::Lit::Str(text), .. }) => {
                return self.bytes_pattern(text.value().as_bytes(), ty, site);
            }
            Pat::Lit(literal) => {
                return self
                    .literal(&literal.lit, false)
                    .and_then(|value| self.equal_to(value, ty));
            }
            Pat::Path(path) => self.meaning(path.qself.as_ref(), &path.path, Namespace::Values)?,
            Pat::Ident(constant) => {
                self.meaning(None, &constant.ident.clone().into(), Namespace::Values)?
            }
            Pat::Range(range) => {
                let mut bound = |bound: &Option<Box<syn::Expr>>| {
                    let index = |bound| {
                        self.expression(bound).and_then(|value| self.literal_index(value, ty))
                    };
                    bound.as_deref().map(index).transpose()
                };
                let low = bound(&range.start)?;
                let high = bound(&range.end)?;
                return Ok(Pattern::Range {
                    low,
                    high,
                    inclusive: matches!(range.limits, syn::RangeLimits::Closed(_)),
                });
            }
            Pat::Tuple(tuple) => {
                if !tuple.elems.iter().any(is_rest) {
                    let parts = tuple.elems.iter().map(|_| self.unknown(Class::Any)).collect();
                    let shape = self.add(Kind::Tuple(parts));
                    self.unify(shape, ty, site)?;
                }
                let Kind::Tuple(types) = self.kind(ty).clone() else {
                    return Err(self.wrong_shape(ty, site));
                };
                return self
                    .positional(tuple.elems.iter().collect(), &types, mode, ty, site)
                    .map(Pattern::Parts);
            }
            Pat::Slice(slice) => {
                return self.elements_pattern(slice.elems.iter().collect(), ty, mode, site);
            }
            Pat::TupleStruct(tuple) => {
                let (named, variant) =
                    self.constructor(tuple.qself.as_ref(), &tuple.path, Namespace::Values)?;
                self.unify(named, ty, site)?;
                let types = self.field_types(ty, variant)?;
                let fields =
                    self.positional(tuple.elems.iter().collect(), &types, mode, ty, site)?;
                return Ok(self.variant_pattern(ty, variant, fields, site));
            }
            Pat::Struct(fields) => return self.struct_pattern(fields, ty, mode, site),
            _ => {
                return Err(site.unsupported(
                    "this pattern",
                    "match literals, ranges, variants, tuples, slices and structs",
                ));
            }
        };
        if let Meaning::Constructor(named, variant) = meaning {
            self.unify(named, ty, site)?;
            return Ok(self.variant_pattern(ty, variant, Vec::new(), site));
        }
        self.value_of(meaning, site).and_then(|value| self.equal_to(value, ty))
    }

    fn struct_pattern(
        &mut self,
        syntax: &syn::PatStruct,
        ty: Ty,
        mode: Mode,
        site: Site,
    ) -> Checked<Pattern> {
        let (named, variant) =
            self.constructor(syntax.qself.as_ref(), &syntax.path, Namespace::Types)?;
        self.unify(named, ty, site)?;
        let types = self.field_types(ty, variant)?;
        let field = |field: &syn::FieldPat| {
            let index = self.field_position(ty, variant, &field.member)?;
            Ok((index, self.subpattern(&field.pat, types[index], mode)?))
        };
        let mut fields = syntax.fields.iter().map(field).collect::<Checked<Vec<_>>>()?;
        fields.sort_by_key(|&(index, _)| index);
        if fields.windows(2).any(|pair| pair[0].0 == pair[1].0) {
            return Err(site.fault("a field is matched twice", "remove one"));
        }
        Ok(self.variant_pattern(ty, variant, fields, site))
    }

    /// `fields` are numbered within the variant.
    fn variant_pattern(
        &mut self,
        ty: Ty,
        variant: usize,
        fields: Vec<(usize, Pattern)>,
        site: Site,
    ) -> Pattern {
        let Some(data) = self.types().data(ty).filter(|data| data.is_enum()).cloned() else {
            return Pattern::Parts(fields);
        };
        let tag = self.add(Kind::Tag(data.variants.len()));
        let is_it = self.bits_pattern(variant as u128, tag, site);
        if !data.has_tag() {
            return is_it;
        }
        let first = data.variants[variant].first_part;
        let fields = fields.into_iter().map(|(index, field)| (first + index, field));
        Pattern::Parts([(0, is_it)].into_iter().chain(fields).collect())
    }

    fn bits_pattern(&mut self, bits: u128, ty: Ty, site: Site) -> Pattern {
        let literal = Some(self.inference.add_literal(Literal::Bits(bits), ty, site));
        Pattern::Range { low: literal, high: literal, inclusive: true }
    }

    fn bytes_pattern(&mut self, bytes: &[u8], ty: Ty, site: Site) -> Checked<Pattern> {
        if !matches!(self.kind(ty), Kind::Text) {
            let whole = match self.kind(ty) {
                Kind::Slice(_) => self.add(Kind::Slice(Ty::U8)),
                _ => self.array_of(Ty::U8, bytes.len()),
            };
            self.unify(whole, ty, site)?;
        }
        let first =
            bytes.iter().map(|&byte| self.bits_pattern(byte.into(), Ty::U8, site)).collect();
        Ok(Pattern::Elements { first, rest: None, last: Vec::new() })
    }

    fn equal_to(&mut self, value: Expr, ty: Ty) -> Checked<Pattern> {
        let literal = Some(self.literal_index(value, ty)?);
        Ok(Pattern::Range { low: literal, high: literal, inclusive: true })
    }

    /// The literal that a value in a pattern comes to.
    fn literal_index(&mut self, value: Expr, ty: Ty) -> Checked<usize> {
        let Node::Literal(index) = value.node else {
            return Err(value
                .site
                .unsupported("this value in a pattern", "compare it with `==` in a guard"));
        };
        self.unify(value.ty, ty, value.site).map(|()| index)
    }

    fn wrong_shape(&self, ty: Ty, site: Site) -> crate::lang::source::Fault {
        site.fault(
            format!("this pattern does not have the shape of {}", self.describe(ty)),
            "give it a part for each of the value's, or use `..`",
        )
    }

    /// The fields of a tuple or a variant, of which `..` may stand for some.
    fn positional(
        &mut self,
        parts: Vec<&Pat>,
        types: &[Ty],
        mode: Mode,
        whole: Ty,
        site: Site,
    ) -> Checked<Vec<(usize, Pattern)>> {
        let rest = parts.iter().position(|part| matches!(part, Pat::Rest(_)));
        if if rest.is_some() { parts.len() > types.len() + 1 } else { parts.len() != types.len() } {
            return Err(self.wrong_shape(whole, site));
        }
        let part = |(position, syntax): (usize, &&Pat)| {
            let is_late = rest.is_some_and(|rest| position > rest);
            let index = if is_late { types.len() + position - parts.len() } else { position };
            Ok((index, self.subpattern(syntax, types[index], mode)?))
        };
        parts.iter().enumerate().filter(|&(position, _)| Some(position) != rest).map(part).collect()
    }

    fn elements_pattern(
        &mut self,
        parts: Vec<&Pat>,
        ty: Ty,
        mode: Mode,
        site: Site,
    ) -> Checked<Pattern> {
        let rest = parts.iter().position(|part| is_rest(part));
        if rest.is_none() && !matches!(self.kind(ty), Kind::Slice(_)) {
            let element = self.unknown(Class::Any);
            let array = self.array_of(element, parts.len());
            self.unify(array, ty, site)?;
        }
        let element = self
            .known(ty, site)
            .map(|ty| self.element_type(ty))?
            .ok_or_else(|| self.wrong_shape(ty, site))?;
        let (first, last) =
            rest.map_or((&parts[..], &[][..]), |at| (&parts[..at], &parts[at + 1..]));
        let mut each = |parts: &[&Pat]| {
            parts
                .iter()
                .map(|part| self.subpattern(part, element, mode))
                .collect::<Checked<Vec<_>>>()
        };
        let [first, last] = [each(first)?, each(last)?];
        let Some(at) = rest else { return Ok(Pattern::Elements { first, rest: None, last }) };
        let between =
            match self.types().length(ty).map(|length| length.checked_sub(parts.len() - 1)) {
                Some(Some(length)) => self.array_of(element, length),
                None if matches!(self.kind(ty), Kind::Slice(_)) => ty,
                _ => return Err(self.wrong_shape(ty, site)),
            };
        let rest = Some((between, self.subpattern(parts[at], between, mode)?.into()));
        Ok(Pattern::Elements { first, rest, last })
    }
}
