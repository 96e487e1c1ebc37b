//! Blocks, statements and branches.

use super::checker::Checker;
use super::inference::{Literal, Requirement};
use super::scopes::Scope;
use crate::lang::source::{Checked, Fault, Site};
use crate::lang::tree::{Arm, Expr, Node, Pattern, Place};
use crate::lang::types::{Class, Ty};
use proc_macro2::{TokenStream, TokenTree};
use std::ops::Range;

/// The most patterns that one with `|` is multiplied out to, for the sake of a guard.
const MAX_ALTERNATIVES: usize = 256;

/// The patterns without `|` that one stands for, in the order in which Rust tries them.
fn alternatives(pattern: &Pattern) -> Option<Vec<Pattern>> {
    let mut all = Vec::new();
    if let Pattern::Either(options) = pattern {
        for option in options {
            all.extend(alternatives(option)?);
        }
    } else {
        all.push(pattern.clone());
        for (at, part) in pattern.parts().into_iter().enumerate() {
            let options = alternatives(part)?;
            let with = |whole: &Pattern, option: &Pattern| {
                let mut whole = whole.clone();
                *whole.parts_mut()[at] = option.clone();
                whole
            };
            all = all
                .iter()
                .flat_map(|whole| options.iter().map(move |option| with(whole, option)))
                .take(MAX_ALTERNATIVES + 1)
                .collect();
        }
    }
    (all.len() <= MAX_ALTERNATIVES).then_some(all)
}

/// Whether a place may be at a secret index, so that each read of it would cost gates.
fn is_indexed(place: &Expr) -> bool {
    match &place.node {
        Node::Place(Place::Element(_)) => true,
        Node::Place(Place::Field(of, _)) => is_indexed(of),
        _ => false,
    }
}

fn words_in(tokens: TokenStream, words: &mut Vec<String>) {
    for token in tokens {
        match token {
            TokenTree::Ident(word) => words.push(word.to_string()),
            TokenTree::Group(group) => words_in(group.stream(), words),
            _ => {}
        }
    }
}

impl Checker {
    /// Does `work`, then forgets the names that it declared. Gives the locals that it added too.
    pub(super) fn scoped<T>(
        &mut self,
        work: impl FnOnce(&mut Self) -> Checked<T>,
    ) -> Checked<(T, Range<usize>)> {
        let names = self.inference.declared.len();
        let first = self.inference.frame().locals.len();
        let result = work(self)?;
        self.inference.forget_names(names);
        Ok((result, first..self.inference.frame().locals.len()))
    }

    /// An expression that control never gets past, which may stand for any type.
    pub(super) fn diverging(&mut self, node: Node, site: Site) -> Expr {
        Expr { diverges: true, ..Expr::new(node, self.unknown(Class::Any), site) }
    }

    pub(super) fn block(&mut self, syntax: &syn::Block, ty: Ty) -> Checked<Expr> {
        let site = self.site(&syntax.brace_token.span.open());
        let outer = self.context.scope;
        self.enter_items(syntax, site)?;
        let checked = self.scoped(|this| this.statements(&syntax.stmts, ty, site));
        self.context.scope = outer;
        let ((steps, tail), locals) = checked?;
        Ok(Expr { ty, ..Expr::sequence(steps, tail, locals) })
    }

    /// Brings a block's own items into sight.
    fn enter_items(&mut self, syntax: &syn::Block, site: Site) -> Checked<()> {
        let items = || {
            syntax
                .stmts
                .iter()
                .filter_map(|each| if let syn::Stmt::Item(item) = each { Some(item) } else { None })
        };
        if items().next().is_none() {
            return Ok(());
        } else if !self.blocks.contains_key(&site) {
            let scope = self.items.add_scope(Scope::block_in(self.context.scope));
            self.blocks.insert(site, scope);
            items().try_for_each(|item| self.items.collect(item.clone(), scope))?;
        }
        self.context.scope = self.blocks[&site];
        let names = &self.items.scope(self.context.scope).names;
        let hiding = names
            .values()
            .map(|&id| self.items.get(id))
            .filter(|item| self.inference.lookup(&item.name).is_some());
        match hiding.map(|item| item.site).min() {
            Some(site) => Err(site.unsupported("an item with the name of a variable", "rename it")),
            None => Ok(()),
        }
    }

    fn statements(
        &mut self,
        statements: &[syn::Stmt],
        ty: Ty,
        site: Site,
    ) -> Checked<(Vec<Expr>, Expr)> {
        let last = statements.iter().rposition(|each| !matches!(each, syn::Stmt::Item(_)));
        let mut steps = Vec::new();
        let mut tail = None;
        for (index, statement) in statements.iter().enumerate() {
            let is_last = Some(index) == last;
            let checked = self.recovering(|this| {
                match statement {
                    syn::Stmt::Item(_) => {}
                    syn::Stmt::Local(binding) => steps.extend(this.binding(binding)?),
                    syn::Stmt::Expr(value, None) if is_last => {
                        tail = Some(this.expression_of(value, ty)?)
                    }
                    syn::Stmt::Expr(value, _) => steps.push(this.expression(value)?),
                    syn::Stmt::Macro(call) if is_last && call.semi_token.is_none() => {
                        let value = this.macro_call(&call.mac, Some(ty))?;
                        tail = Some(this.coerce(value, ty, site)?);
                    }
                    syn::Stmt::Macro(call) => steps.push(this.macro_call(&call.mac, None)?),
                }
                this.settle()
            });
            if let (false, syn::Stmt::Local(binding)) = (checked, statement) {
                self.poison_names(&binding.pat);
            }
        }
        let tail = match tail {
            Some(tail) => tail,
            None if self.inference.has_failed || steps.iter().any(|step| step.diverges) => {
                self.diverging(Node::Aggregate(Vec::new()), site)
            }
            None => {
                let end = last.map_or(site, |last| {
                    steps.last().map_or(self.site(&statements[last]), |step| step.site)
                });
                self.unify(Ty::UNIT, ty, end).map(|()| Expr::unit(site))?
            }
        };
        Ok((steps, tail))
    }

    /// Does `work`, and says whether that went well. If not, its fault is noted and checking goes on.
    fn recovering(&mut self, work: impl FnOnce(&mut Self) -> Checked<()>) -> bool {
        let frames = self.inference.frames.len();
        let loops = self.inference.exits.loops.len();
        let names = self.inference.declared.len();
        let Err(fault): Result<(), Fault> = work(self) else { return true };
        self.record(fault);
        self.inference.has_failed = true;
        self.inference.frames.truncate(frames);
        self.inference.exits.loops.truncate(loops);
        self.inference.forget_names(names);
        false
    }

    /// Keeps later uses of what a failed `let` declares from being faults of their own.
    fn poison_names(&mut self, pattern: &syn::Pat) {
        let pattern =
            if let syn::Pat::Type(annotated) = pattern { &annotated.pat } else { pattern };
        let mut words = Vec::new();
        words_in(quote::ToTokens::to_token_stream(pattern), &mut words);
        for word in words.into_iter().filter(|word| !word.starts_with(char::is_uppercase)) {
            self.inference.give_name(None, word);
        }
    }

    /// A pattern, and its type as far as that is written.
    pub(super) fn annotated<'p>(&mut self, syntax: &'p syn::Pat) -> Checked<(&'p syn::Pat, Ty)> {
        Ok(match syntax {
            syn::Pat::Type(annotated) => (&annotated.pat, self.ty(&annotated.ty)?),
            pattern => (pattern, self.unknown(Class::Any)),
        })
    }

    fn binding(&mut self, syntax: &syn::Local) -> Checked<Vec<Expr>> {
        let site = self.site(&syntax.let_token);
        let (pattern, ty) = self.annotated(&syntax.pat)?;
        let Some(init) = &syntax.init else {
            // Without a value, each name is a variable to be set later.
            let first = self.inference.frame().locals.len();
            self.pattern(pattern, ty)?;
            self.inference.frame().locals[first..]
                .iter_mut()
                .for_each(|local| local.mutable = true);
            return Ok(Vec::new());
        };
        let value = self.expression_of(&init.expr, ty)?;
        if let Some((_, otherwise)) = &init.diverge {
            let otherwise = self.expression(otherwise)?;
            if !otherwise.diverges {
                return Err(otherwise.site.fault(
                    "this `else` must not end",
                    "leave it with `return`, `break` or `continue`",
                ));
            }
            let test = self.test_of(pattern, value, site)?;
            return Ok(vec![Expr::choice(test, Expr::unit(site), otherwise, Ty::UNIT, site)]);
        } else if self.plain_name(pattern).is_none() {
            let subject = self.inference.in_place(value);
            return Ok(vec![self.destructure(pattern, subject)?]);
        }
        let (local, step) = self.inference.hold(Expr { site, ..value });
        Ok([step].into_iter().chain(self.destructure_local(pattern, local)?).collect())
    }

    /// `let pattern = value`, as a condition.
    pub(super) fn test(&mut self, syntax: &syn::ExprLet) -> Checked<Expr> {
        let value = self.expression(&syntax.expr)?;
        self.test_of(&syntax.pat, value, self.site(&syntax.let_token))
    }

    fn test_of(&mut self, syntax: &syn::Pat, value: Expr, site: Site) -> Checked<Expr> {
        let pattern = self.refutable_pattern(syntax, value.ty)?;
        let subject = self.subject(value, &[&pattern]);
        Ok(Expr::new(Node::Test(subject.into(), pattern.into()), Ty::BOOL, site))
    }

    /// A copy is read once, where an element at a secret index would be read for each test.
    fn subject(&mut self, value: Expr, patterns: &[&Pattern]) -> Expr {
        let borrows =
            |pattern: &Pattern| matches!(pattern, Pattern::Bind { reference: Some(_), .. });
        if is_indexed(&value) && !patterns.iter().any(|pattern| pattern.contains(&borrows)) {
            self.inference.temporary(value)
        } else {
            self.inference.in_place(value)
        }
    }

    /// The value of a condition that the prelude settles by types. Only the side that it takes is
    /// checked there.
    fn settled_condition(&mut self, condition: &Expr) -> Option<bool> {
        let Node::Literal(index) = condition.node else { return None };
        let is_true = matches!(self.inference.frame().literals[index].0, Literal::Bits(1));
        self.context.is_prelude.then_some(is_true)
    }

    pub(super) fn conditional(&mut self, syntax: &syn::ExprIf, ty: Ty) -> Checked<Expr> {
        let site = self.site(&syntax.if_token);
        let otherwise = |this: &mut Self| match &syntax.else_branch {
            Some((_, otherwise)) => this.expression_of(otherwise, ty),
            None => this.unify(Ty::UNIT, ty, site).map(|()| Expr::unit(site)),
        };
        let names = self.inference.declared.len();
        let first = self.inference.frame().locals.len();
        let condition = self.expression_of(&syntax.cond, Ty::BOOL)?;
        let has_names = self.inference.declared.len() > names;
        let locals = first..self.inference.frame().locals.len();
        match self.settled_condition(&condition) {
            Some(true) => return self.block(&syntax.then_branch, ty),
            Some(false) => return otherwise(self),
            None => {}
        }
        let then = self.block(&syntax.then_branch, ty)?;
        self.inference.forget_names(names);
        let choice = Expr::choice(condition, then, otherwise(self)?, ty, site);
        Ok(if has_names { Expr::sequence(Vec::new(), choice, locals) } else { choice })
    }

    pub(super) fn match_arms(&mut self, syntax: &syn::ExprMatch, ty: Ty) -> Checked<Expr> {
        self.matching(&syntax.expr, ty, self.site(&syntax.match_token), |this, subject| {
            let arm = |arm: &syn::Arm| {
                let (pattern, guard) = match &arm.pat {
                    syn::Pat::Guard(guarded) => (&*guarded.pat, Some(&*guarded.guard)),
                    pattern => (pattern, None),
                };
                this.arm(pattern, guard, subject, |this| this.expression_of(&arm.body, ty))
            };
            syntax.arms.iter().map(arm).collect()
        })
    }

    pub(super) fn arm(
        &mut self,
        syntax: &syn::Pat,
        guard: Option<&syn::Expr>,
        subject: Ty,
        value: impl FnOnce(&mut Self) -> Checked<Expr>,
    ) -> Checked<Arm> {
        let (arm, _) = self.scoped(|this| {
            let pattern = this.refutable_pattern(syntax, subject)?;
            let writes = this.inference.writes;
            let guard = guard.map(|guard| this.expression_of(guard, Ty::BOOL)).transpose()?;
            // Rust runs a guard once for each alternative that matches.
            let has_effects = this.inference.writes > writes;
            let can_be_told = |part: &Pattern| {
                matches!(part, Pattern::Either(_)) && (has_effects || part.has_variables())
            };
            let patterns = if guard.is_some() && pattern.contains(&can_be_told) {
                alternatives(&pattern).ok_or_else(|| {
                    let what = format!("a guard on more than {MAX_ALTERNATIVES} alternatives");
                    this.site(syntax).unsupported(&what, "test with an `if` inside the arm")
                })?
            } else {
                vec![pattern]
            };
            Ok(Arm { patterns, guard, value: value(this)? })
        })?;
        Ok(arm)
    }

    pub(super) fn matching(
        &mut self,
        subject: &syn::Expr,
        ty: Ty,
        site: Site,
        arms: impl FnOnce(&mut Self, Ty) -> Checked<Vec<Arm>>,
    ) -> Checked<Expr> {
        // A reference that the subject makes may outlast the `match`, so its locals are the block's.
        let value = self.expression(subject)?;
        let (choice, locals) = self.scoped(|this| {
            let mut arms = arms(this, value.ty)?;
            // The last arm is taken untested, so it must be one without a guard. Later ones are dead.
            arms.truncate(
                arms.iter().rposition(|arm| arm.guard.is_none()).map_or(0, |last| last + 1),
            );
            let unguarded =
                arms.iter().filter(|arm| arm.guard.is_none()).flat_map(|arm| arm.patterns.clone());
            this.require_covered(unguarded.collect(), value.ty, site);
            let subject =
                this.subject(value, &Vec::from_iter(arms.iter().flat_map(|arm| &arm.patterns)));
            Ok(Expr::new(Node::Match(Box::new(subject), arms), ty, site))
        })?;
        Ok(Expr::sequence(Vec::new(), choice, locals))
    }

    pub(super) fn require_covered(&mut self, patterns: Vec<Pattern>, ty: Ty, site: Site) {
        if !self.context.is_prelude {
            self.inference.require(Requirement::CoveredBy(patterns), ty, site);
        }
    }
}
