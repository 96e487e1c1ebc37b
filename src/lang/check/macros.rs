//! The standard macros, and two that only the prelude has.

use super::checker::Checker;
use super::items::name;
use crate::lang::source::{Checked, Site};
use crate::lang::tree::{Arm, Comparison, Expr, Node, Pattern, Place};
use crate::lang::types::{Kind, Ty};
use proc_macro2::{Delimiter, Group, TokenStream, TokenTree};
use syn::Token;
use syn::parse::{ParseStream, Parser};

/// The first `N` arguments of a macro. A message may follow them, which no circuit prints.
fn leading<const N: usize>(input: ParseStream) -> syn::Result<Vec<syn::Expr>> {
    let argument =
        |_| input.parse().and_then(|value| input.parse::<Option<Token![,]>>().map(|_| value));
    let arguments = (0..N).map(argument).collect();
    input.parse::<TokenStream>()?;
    arguments
}

fn matches_arguments(input: ParseStream) -> syn::Result<(syn::Expr, syn::Pat, Option<syn::Expr>)> {
    let subject = input.parse()?;
    input.parse::<Token![,]>()?;
    let pattern = syn::Pat::parse_multi_with_leading_vert(input)?;
    let guard = input.parse::<Option<Token![if]>>()?.map(|_| input.parse()).transpose()?;
    input.parse::<Option<Token![,]>>()?;
    Ok((subject, pattern, guard))
}

/// The arguments of `vec!`, which are written as an array's are.
fn as_array(call: &syn::Macro) -> syn::Result<syn::Expr> {
    let mut array = Group::new(Delimiter::Bracket, call.tokens.clone());
    array.set_span(call.delimiter.span().join());
    syn::parse2(TokenTree::from(array).into())
}

impl Checker {
    pub(super) fn macro_call(&mut self, call: &syn::Macro, expected: Option<Ty>) -> Checked<Expr> {
        let site = self.site(&call.path);
        let called = call.path.segments.last().map(|last| name(&last.ident)).unwrap_or_default();
        let malformed =
            |error: syn::Error| site.fault(error.to_string(), "correct the macro's arguments");
        let tokens = call.tokens.clone();
        let holds = match &*called {
            "vec" => return self.vector(&as_array(call).map_err(malformed)?, expected, site),
            "matches" => {
                let (subject, pattern, guard) =
                    matches_arguments.parse2(tokens).map_err(malformed)?;
                return self.matching(&subject, Ty::BOOL, site, |this, subject| {
                    let [no, yes] = [0, 1].map(|truth| this.inference.known(truth, Ty::BOOL, site));
                    let rest = Arm { patterns: vec![Pattern::Anything], guard: None, value: no };
                    Ok(vec![this.arm(&pattern, guard.as_ref(), subject, |_| Ok(yes))?, rest])
                });
            }
            "panic" | "unreachable" | "todo" | "unimplemented" => {
                let reason = call
                    .parse_body::<syn::LitStr>()
                    .map_or(format!("`{called}!`"), |text| text.value());
                return Ok(self.diverging(Node::Panic(reason), site));
            }
            "assert" => {
                self.expression_of(&leading::<1>.parse2(tokens).map_err(malformed)?[0], Ty::BOOL)?
            }
            "assert_eq" | "assert_ne" => {
                let sides = leading::<2>.parse2(tokens).map_err(malformed)?;
                let comparison =
                    if called == "assert_eq" { Comparison::Equal } else { Comparison::NotEqual };
                self.comparison(comparison, [&sides[0], &sides[1]], site)?
            }
            // Results are those of a release build.
            "debug_assert" | "debug_assert_eq" | "debug_assert_ne" => return Ok(Expr::unit(site)),
            "implements" if self.context.is_prelude => {
                return self.implements(&call.parse_body().map_err(malformed)?);
            }
            "each_field" if self.context.is_prelude => {
                return self.each_field(&call.parse_body().map_err(malformed)?);
            }
            "print" | "println" | "eprint" | "eprintln" | "dbg" => {
                return Err(site.unsupported(
                    "printing",
                    "remove it, since it would leak; return what you want to see",
                ));
            }
            _ => {
                return Err(site.unsupported(
                    &format!("the macro `{called}!`"),
                    "write a function; `vec!`, `matches!`, `assert!` and `panic!` and their kin are known",
                ));
            }
        };
        let failure = self.diverging(Node::Panic("the assertion fails".into()), site);
        Ok(Expr::choice(holds, Expr::unit(site), failure, Ty::UNIT, site))
    }

    fn vector(&mut self, array: &syn::Expr, expected: Option<Ty>, site: Site) -> Checked<Expr> {
        let (function, arguments) = match array {
            syn::Expr::Repeat(repeat) => ("vec::repeated", vec![&*repeat.expr, &*repeat.len]),
            _ => ("vec::from_array", vec![array]),
        };
        let callable = self.use_standard(function, site)?;
        self.call_with(callable, Vec::new(), &arguments, expected)
    }

    /// `implements!(T: Trait)`, as a literal.
    fn implements(&mut self, predicate: &syn::WherePredicate) -> Checked<Expr> {
        let syn::WherePredicate::Type(predicate) = predicate else {
            unreachable!("the prelude names a type")
        };
        let ty = self.ty(&predicate.bounded_ty)?;
        let goals = self.bounds_on(ty, &predicate.bounds)?;
        self.settle()?;
        let holds = goals.into_iter().all(|goal| self.may_hold(goal));
        Ok(self.inference.known(holds.into(), Ty::BOOL, Site::PRELUDE))
    }

    /// `each_field!(for (x, y) in (a, b) { ... })`, where `a` and `b` refer to values of one type.
    /// The body is checked for each field, and runs for those of the variant that `a` holds.
    fn each_field(&mut self, syntax: &syn::ExprForLoop) -> Checked<Expr> {
        let site = Site::PRELUDE;
        let references = self.expression(&syntax.expr)?;
        let Node::Aggregate(references) = references.node else {
            unreachable!("the prelude gives a tuple")
        };
        let whole = self.types().target(references[0].ty).expect("the prelude gives references");
        let whole = self.finished(whole, site)?;
        let parts = self.types().parts(whole).to_vec();
        let field = |this: &mut Self, reference: &Expr, index: usize| {
            let ty = this.add(Kind::Parameter(parts[index]));
            Expr::place(
                Place::Field(this.target_of(reference.clone(), whole).into(), index),
                ty,
                site,
            )
        };
        let visit = |this: &mut Self, index: usize| {
            let (steps, locals) = this.scoped(|this| {
                let mut steps = Vec::new();
                let syn::Pat::Tuple(names) = &*syntax.pat else {
                    unreachable!("the prelude names each")
                };
                for (reference, pattern) in references.iter().zip(&names.elems) {
                    let mutable =
                        matches!(this.kind(reference.ty), Kind::Reference { mutable: true, .. });
                    let place = field(this, reference, index);
                    let borrowed = this.borrow_unchecked(place, mutable);
                    let (local, step) = this.inference.hold(borrowed);
                    steps.push(step);
                    this.destructure_local(pattern, local)?;
                }
                steps.push(this.block(&syntax.body, Ty::UNIT)?);
                Ok(steps)
            })?;
            Ok(Expr::sequence(steps, Expr::unit(site), locals))
        };
        let Some(data) = self.types().data(whole).filter(|data| data.has_tag()).cloned() else {
            let steps = (0..parts.len()).map(|index| visit(self, index)).collect::<Checked<_>>()?;
            return Ok(Expr::sequence(steps, Expr::unit(site), 0..0));
        };
        let mut steps = Vec::new();
        for (variant, index) in data.variants.iter().zip(0..) {
            let own = variant.parts().map(|index| visit(self, index)).collect::<Checked<_>>()?;
            let sides =
                [field(self, &references[0], 0), self.inference.known(index, parts[0], site)];
            let is_held = Expr::new(Node::Compare(Comparison::Equal, sides.into()), Ty::BOOL, site);
            let own = Expr::sequence(own, Expr::unit(site), 0..0);
            steps.push(Expr::choice(is_held, own, Expr::unit(site), Ty::UNIT, site));
        }
        Ok(Expr::sequence(steps, Expr::unit(site), 0..0))
    }
}
