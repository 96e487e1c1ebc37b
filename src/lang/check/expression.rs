//! Sorts expressions by kind, and checks literals and aggregates.

use super::checker::Checker;
use super::inference::Literal;
use super::items::member_name;
use super::paths::Meaning;
use super::scopes::Namespace;
use crate::lang::source::{Checked, Site};
use crate::lang::tree::{Constant, Expr, Node, Place};
use crate::lang::types::{Class, Kind, Ty};

pub fn unwrapped(mut syntax: &syn::Expr) -> &syn::Expr {
    while let syn::Expr::Paren(inner) = syntax {
        syntax = &inner.expr;
    }
    syntax
}

/// Whether it is a place that can be named again at no cost, and with no effect.
fn is_fixed(expr: &Expr) -> bool {
    match &expr.node {
        Node::Place(Place::Local(_)) => true,
        Node::Place(Place::Field(of, _) | Place::Target(of)) => is_fixed(of),
        _ => false,
    }
}

impl Checker {
    pub(super) fn expression(&mut self, syntax: &syn::Expr) -> Checked<Expr> {
        self.expression_near(syntax, None)
    }

    /// An expression of the type `expected`, or of a reference that Rust coerces to it.
    pub(super) fn expression_of(&mut self, syntax: &syn::Expr, expected: Ty) -> Checked<Expr> {
        let value = self.expression_near(syntax, Some(expected))?;
        let site = value.site;
        self.coerce(value, expected, site)
    }

    /// An expression that is yet to be coerced to `expected`.
    pub(super) fn expression_near(
        &mut self,
        syntax: &syn::Expr,
        expected: Option<Ty>,
    ) -> Checked<Expr> {
        self.nested(|this| this.site(syntax), |this| this.dispatch(unwrapped(syntax), expected))
    }

    fn dispatch(&mut self, syntax: &syn::Expr, expected: Option<Ty>) -> Checked<Expr> {
        use syn::Expr as E;
        match syntax {
            E::Lit(literal) => self.literal(&literal.lit, false),
            E::Path(path) => {
                let meaning = self.meaning(path.qself.as_ref(), &path.path, Namespace::Values)?;
                self.value_of(meaning, self.site(path))
            }
            E::Unary(unary) => self.unary(unary),
            E::Binary(binary) => self.binary(binary),
            E::Assign(assign) => self.assignment(assign),
            E::Cast(cast) => self.cast(cast),
            E::Reference(reference) => self.reference(reference, expected),
            E::Field(field) => self.field(field),
            E::Index(index) => self.index(index),
            E::Tuple(tuple) => self.tuple(tuple, expected),
            E::Array(array) => {
                let element = self.expected_element(expected);
                let parts = array.elems.iter().map(|part| self.expression_of(part, element));
                let parts = parts.collect::<Checked<_>>()?;
                let ty = self.array_of(element, array.elems.len());
                Ok(Expr::new(
                    Node::Aggregate(parts),
                    ty,
                    self.site(&array.bracket_token.span.open()),
                ))
            }
            E::Repeat(repeat) => {
                let element = self.expected_element(expected);
                let value = self.expression_of(&repeat.expr, element)?;
                let length = self.const_value(&repeat.len, Ty::USIZE)?;
                let ty = self.add(Kind::Array { element, length });
                Ok(Expr::new(
                    Node::Repeat(value.into()),
                    ty,
                    self.site(&repeat.bracket_token.span.open()),
                ))
            }
            E::Struct(literal) => self.struct_literal(literal, expected),
            E::Range(range) => self.range(range),
            E::Call(call) => self.call(call, expected),
            E::MethodCall(call) => self.method_call(call, expected),
            E::Closure(closure) => self.closure(closure, expected),
            E::Macro(call) => self.macro_call(&call.mac, expected),
            E::Let(test) => self.test(test),
            E::Try(attempt) => self.attempt(attempt),
            E::Return(exit) => self.return_value(exit),
            E::Break(exit) => self.break_loop(exit),
            E::Continue(exit) => self.continue_loop(exit),
            E::ForLoop(each) => self.for_loop(each),
            E::While(each) => self.while_loop(each),
            _ => {
                let ty = expected.unwrap_or_else(|| self.unknown(Class::Any));
                self.branching(syntax, ty)
            }
        }
    }

    /// An expression whose value may come from several places, each of the type `ty`.
    fn branching(&mut self, syntax: &syn::Expr, ty: Ty) -> Checked<Expr> {
        match syntax {
            syn::Expr::Block(syn::ExprBlock { label: Some(label), block, .. }) => {
                self.labelled_block(label, block, ty)
            }
            syn::Expr::Block(block) => self.block(&block.block, ty),
            syn::Expr::If(choice) => self.conditional(choice, ty),
            syn::Expr::Match(choice) => self.match_arms(choice, ty),
            syn::Expr::Loop(each) => self.endless_loop(each, ty),
            other => {
                let (what, instead) = match other {
                    syn::Expr::Unsafe(_) => ("`unsafe`", "write safe code"),
                    syn::Expr::Const(_) => {
                        ("a `const` block", "use a `const` item, or `array::from_fn`")
                    }
                    _ => ("this expression", "see docs/language.md for what a program may use"),
                };
                Err(self.site(other).unsupported(what, instead))
            }
        }
    }

    fn expected_element(&mut self, expected: Option<Ty>) -> Ty {
        expected.and_then(|ty| self.element_type(ty)).unwrap_or_else(|| self.unknown(Class::Any))
    }

    fn tuple(&mut self, syntax: &syn::ExprTuple, expected: Option<Ty>) -> Checked<Expr> {
        let types = match expected.map(|ty| self.kind(ty)) {
            Some(Kind::Tuple(types)) if types.len() == syntax.elems.len() => types.clone(),
            _ => syntax.elems.iter().map(|_| self.unknown(Class::Any)).collect(),
        };
        let parts = syntax.elems.iter().zip(&types).map(|(part, &ty)| self.expression_of(part, ty));
        let parts = parts.collect::<Checked<_>>()?;
        let ty = self.add(Kind::Tuple(types));
        Ok(Expr::new(Node::Aggregate(parts), ty, self.site(&syntax.paren_token.span.open())))
    }

    fn range(&mut self, syntax: &syn::ExprRange) -> Checked<Expr> {
        let site = self.site(&syntax.limits);
        let is_closed = matches!(syntax.limits, syn::RangeLimits::Closed(_));
        let name = match (&syntax.start, &syntax.end, is_closed) {
            (Some(_), Some(_), false) => "ops::Range",
            (Some(_), Some(_), true) => "ops::RangeInclusive",
            (Some(_), None, _) => "ops::RangeFrom",
            (None, Some(_), false) => "ops::RangeTo",
            (None, Some(_), true) => "ops::RangeToInclusive",
            (None, None, _) => "ops::RangeFull",
        };
        let bound = self.unknown(Class::Any);
        let ends = syntax.start.iter().chain(&syntax.end).map(|end| self.expression_of(end, bound));
        let mut parts = ends.collect::<Checked<Vec<_>>>()?;
        let arguments = Vec::from_iter(parts.first().map(|_| bound));
        if is_closed && parts.len() == 2 {
            // Whether it is used up.
            parts.push(self.inference.known(0, Ty::BOOL, site));
        }
        let ty = self.named_type(self.items.standard(name), arguments)?;
        Ok(Expr::new(Node::Aggregate(parts), ty, site))
    }

    pub(super) fn literal(&mut self, syntax: &syn::Lit, negative: bool) -> Checked<Expr> {
        let site = self.site(syntax);
        let suffix = syntax.suffix();
        // In a pattern, the parser puts the sign inside the literal.
        let unsigned = |digits: &str| {
            (digits.trim_start_matches('-').to_owned(), negative != digits.starts_with('-'))
        };
        let float = |digits: &str| {
            let (digits, negative) = unsigned(digits);
            (Literal::Float { digits, negative }, Class::Float)
        };
        let (literal, class) = match syntax {
            syn::Lit::Float(number) => float(number.base10_digits()),
            syn::Lit::Int(number) if suffix.starts_with('f') => float(number.base10_digits()),
            syn::Lit::Int(number) => {
                let (digits, negative) = unsigned(number.base10_digits());
                let magnitude = digits.parse().map_err(|_| {
                    site.fault("this literal is wider than 128 bits", "use an array of words")
                })?;
                (Literal::Integer { magnitude, negative }, Class::Integer)
            }
            _ if negative => return Err(site.fault("this is no number", "remove the `-`")),
            syn::Lit::Bool(truth) => {
                return Ok(self.inference.known(truth.value.into(), Ty::BOOL, site));
            }
            syn::Lit::Byte(byte) => {
                return Ok(self.inference.known(byte.value().into(), Ty::U8, site));
            }
            syn::Lit::Char(letter) => {
                return Ok(self.inference.known(letter.value().into(), Ty::CHAR, site));
            }
            syn::Lit::ByteStr(bytes) => return self.bytes(&bytes.value(), site),
            syn::Lit::Str(text) => {
                let bytes = self.bytes(text.value().as_bytes(), site)?;
                return Ok(Expr { ty: self.reference_to(Ty::TEXT, false), ..bytes });
            }
            _ => {
                return Err(site.unsupported("this literal", "use a byte string, such as b\"abc\""));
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
            self.unify(ty, named, site)?;
        }
        Ok(Expr::new(Node::Literal(self.inference.add_literal(literal, ty, site)), ty, site))
    }

    /// A reference to a constant array.
    fn bytes(&mut self, bytes: &[u8], site: Site) -> Checked<Expr> {
        let index = self
            .add_constants(bytes.iter().map(|&byte| Constant::Word(byte.into())).collect(), site)?;
        let array = Expr::place(Place::Constant(index), self.array_of(Ty::U8, bytes.len()), site);
        Ok(self.borrow_unchecked(array, false))
    }

    /// The struct or the variant that is named before some fields.
    pub(super) fn constructor(
        &mut self,
        qself: Option<&syn::QSelf>,
        path: &syn::Path,
        namespace: Namespace,
    ) -> Checked<(Ty, usize)> {
        match self.meaning(qself, path, namespace)? {
            Meaning::Constructor(ty, variant) => Ok((ty, variant)),
            _ => Err(self.site(path).fault("this is no struct or variant", "check the spelling")),
        }
    }

    /// A field's place among those of its variant.
    pub(super) fn field_position(
        &self,
        ty: Ty,
        variant: usize,
        member: &syn::Member,
    ) -> Checked<usize> {
        let wanted = member_name(member);
        let names =
            self.types().data(ty).map_or(&[][..], |data| &data.variants[variant].field_names);
        names.iter().position(|name| *name == wanted).ok_or_else(|| {
            self.site(member).fault(
                format!("{} has no field `{wanted}`", self.describe(ty)),
                "check the spelling",
            )
        })
    }

    fn struct_literal(&mut self, syntax: &syn::ExprStruct, expected: Option<Ty>) -> Checked<Expr> {
        let site = self.site(&syntax.path);
        let (ty, variant) =
            self.constructor(syntax.qself.as_ref(), &syntax.path, Namespace::Types)?;
        if let Some(expected) = expected {
            self.library.types.unify(expected, ty);
        }
        let field_types = self.field_types(ty, variant)?;
        let mut written = Vec::new();
        for field in &syntax.fields {
            let index = self.field_position(ty, variant, &field.member)?;
            if written.iter().any(|&(earlier, _)| earlier == index) {
                return Err(self
                    .site(&field.member)
                    .fault("this field is given twice", "remove one"));
            }
            written.push((index, self.expression_of(&field.expr, field_types[index])?));
        }
        if syntax.rest.is_none() && written.iter().map(|&(index, _)| index).eq(0..field_types.len())
        {
            let fields = written.into_iter().map(|(_, value)| value).collect();
            return Ok(self.construct(ty, variant, fields, site));
        }

        // Fields are evaluated as they are written, and then put in the order of their declaration.
        let mut steps = Vec::new();
        let mut held = vec![None; field_types.len()];
        let mut hold = |this: &mut Self, value| {
            let (local, step) = this.inference.hold(value);
            steps.push(step);
            this.inference.local(local, site)
        };
        for (index, value) in written {
            held[index] = Some(hold(self, value));
        }
        let is_struct = self.types().data(ty).is_some_and(|data| !data.is_enum());
        let base =
            syntax.rest.as_ref().filter(|_| is_struct).map(|base| self.expression_of(base, ty));
        // Only the missing fields are taken from a variable, which a closure must know.
        let base =
            base.transpose()?.map(|base| if is_fixed(&base) { base } else { hold(self, base) });
        let part = |(index, held): (usize, Option<Expr>)| match (held, &base) {
            (Some(local), _) => Ok(local),
            (_, Some(base)) => {
                Ok(Expr::place(Place::Field(base.clone().into(), index), field_types[index], site))
            }
            _ => Err(site.fault(
                format!("field {} of {} is missing", index + 1, self.describe(ty)),
                "give every field",
            )),
        };
        let fields = held.into_iter().enumerate().map(part).collect::<Checked<_>>()?;
        Ok(Expr::sequence(steps, self.construct(ty, variant, fields, site), 0..0))
    }
}
