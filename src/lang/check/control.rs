//! Blocks, statements, branches and loops.

use super::body_state::Requirement;
use super::checker::Checker;
use super::expression::unwrapped;
use crate::lang::source::{Checked, Site};
use crate::lang::tree::{Arm, Expr, Items, Node, Pattern, Place};
use crate::lang::types::{Class, Kind, Ty};

const ITERATORS: &str = "loop over a range or an array, with iter, iter_mut, into_iter, copied, \
                         enumerate, zip, rev, step_by, skip or take";

impl Checker<'_> {
    /// An expression that control never gets past, which may stand for any type.
    fn diverging(&mut self, node: Node, site: Site) -> Expr {
        Expr { diverges: true, ..Expr::new(node, self.unknown(Class::Any), site) }
    }

    pub(super) fn block(&mut self, syntax: &syn::Block) -> Checked<Expr> {
        // Only a function's own block can have had its items collected.
        let (site, is_outermost) = (
            Site::from(syntax.brace_token.span.open()),
            std::mem::take(&mut self.body.at_function_start),
        );
        let ((steps, tail), locals) = self.scoped(|this| {
            let (mut steps, mut tail) = (Vec::new(), None);
            for statement in &syntax.stmts {
                match statement {
                    syn::Stmt::Item(syn::Item::Const(syn::ItemConst { ident, .. }))
                        if this.body.lookup(&ident.to_string()).is_some() =>
                    {
                        return Err(Site::of(ident)
                            .fault("this constant has a variable's name", "rename it"));
                    }
                    syn::Stmt::Item(syn::Item::Const(_) | syn::Item::Fn(_) | syn::Item::Use(_))
                        if is_outermost => {}
                    syn::Stmt::Item(item) => {
                        return Err(Site::of(item).unsupported(
                            "an item in this place",
                            "move it to the top level of the file",
                        ));
                    }
                    syn::Stmt::Macro(call) => {
                        return Err(Site::of(&call.mac.path).unsupported(
                            "a macro",
                            "remove it: a circuit cannot print or panic, since that would leak",
                        ));
                    }
                    syn::Stmt::Local(binding) => {
                        steps.extend(tail.take().into_iter().chain(this.binding(binding)?))
                    }
                    syn::Stmt::Expr(value, semicolon) => {
                        let value = this.expression(value)?;
                        steps.extend(tail.take());
                        if semicolon.is_some() { steps.push(value) } else { tail = Some(value) }
                    }
                }
            }
            Ok((steps, tail))
        })?;
        let tail = match tail {
            Some(tail) => tail,
            None if steps.iter().any(|step| step.diverges) => {
                self.diverging(Node::Aggregate(Vec::new()), site)
            }
            None => Expr::unit(site),
        };
        if let Kind::Slice(_) = self.kind(tail.ty) {
            self.body.require(Requirement::Sized, tail.ty, tail.site);
        }
        Ok(Expr::sequence(steps, tail, locals))
    }

    fn binding(&mut self, syntax: &syn::Local) -> Checked<Vec<Expr>> {
        let site = Site::of(&syntax.let_token);
        let (pattern, ty) = match &syntax.pat {
            syn::Pat::Type(annotated) => (&*annotated.pat, self.ty(&annotated.ty)?),
            pattern => (pattern, self.unknown(Class::Any)),
        };
        let Some(init) = &syntax.init else {
            // Without a value, each name is a variable to be set later.
            let first = self.body.locals.len();
            self.pattern(pattern, ty, None)?;
            self.body.locals[first..].iter_mut().for_each(|local| local.mutable = true);
            return Ok(Vec::new());
        };
        if let Some((token, _)) = &init.diverge {
            return Err(Site::of(token).unsupported("`let ... else`", "use a `match`"));
        }
        let value = self.expression_of(&init.expr, ty)?;
        if self.plain_name(pattern)?.is_none() {
            let subject = self.body.in_place(value);
            return Ok(vec![self.destructure(pattern, subject)?]);
        }
        let (local, step) = self.body.hold(Expr { site, ..value });
        Ok([step].into_iter().chain(self.destructure_local(pattern, local)?).collect())
    }

    pub(super) fn conditional(&mut self, syntax: &syn::ExprIf) -> Checked<Expr> {
        let site = Site::of(&syntax.if_token);
        let otherwise = |this: &mut Self, then: &Expr| match &syntax.else_branch {
            Some((_, otherwise)) => this.expression_of(otherwise, then.ty),
            None => this.unify(then.ty, Ty::UNIT, || site).map(|()| Expr::unit(site)),
        };
        let syn::Expr::Let(test) = &*syntax.cond else {
            let (condition, then) =
                (self.expression_of(&syntax.cond, Ty::BOOL)?, self.block(&syntax.then_branch)?);
            let (ty, otherwise) = (then.ty, otherwise(self, &then)?);
            return Ok(Expr::new(Node::If(Box::new([condition, then, otherwise])), ty, site));
        };
        self.matching(&test.expr, site, |this, subject| {
            let ((pattern, value), _) = this.scoped(|this| {
                Ok((this.arm_pattern(&test.pat, subject)?, this.block(&syntax.then_branch)?))
            })?;
            let rest =
                Arm { pattern: Pattern::Anything, guard: None, value: otherwise(this, &value)? };
            Ok(vec![Arm { pattern, guard: None, value }, rest])
        })
    }

    pub(super) fn match_arms(&mut self, syntax: &syn::ExprMatch) -> Checked<Expr> {
        let ty = self.unknown(Class::Any);
        let arm = |this: &mut Self, arm: &syn::Arm, subject| {
            let (pattern, guard) = if let syn::Pat::Guard(guarded) = &arm.pat {
                (&*guarded.pat, Some(&guarded.guard))
            } else {
                (&arm.pat, None)
            };
            let (pattern, writes) = (this.arm_pattern(pattern, subject)?, this.body.writes.get());
            let guard = guard.map(|guard| this.expression_of(guard, Ty::BOOL)).transpose()?;
            // Rust would run such a guard once for each alternative that matches.
            if this.body.writes.get() > writes && pattern.has_alternatives() {
                return Err(Site::of(&arm.pat).unsupported(
                    "a guard that changes a variable, after a pattern with `|`,",
                    "write an arm for each case",
                ));
            }
            Ok(Arm { pattern, guard, value: this.expression_of(&arm.body, ty)? })
        };
        self.matching(&syntax.expr, Site::of(&syntax.match_token), |this, subject| {
            syntax
                .arms
                .iter()
                .map(|each| Ok(this.scoped(|this| arm(this, each, subject))?.0))
                .collect()
        })
    }

    fn matching(
        &mut self,
        subject: &syn::Expr,
        site: Site,
        arms: impl FnOnce(&mut Self, Ty) -> Checked<Vec<Arm>>,
    ) -> Checked<Expr> {
        let (value, locals) = self.scoped(|this| {
            // A copy is read once, where an element at a secret index would be read for each arm.
            let subject = this.expression(subject)?;
            let subject = if matches!(subject.node, Node::Place(Place::Local(_))) {
                subject
            } else {
                this.body.temporary(subject)
            };
            let mut arms = arms(this, subject.ty)?;
            // The last arm is taken untested, so it must be one without a guard. Later ones are
            // dead.
            arms.truncate(
                arms.iter().rposition(|arm| arm.guard.is_none()).map_or(0, |last| last + 1),
            );
            let unguarded = arms
                .iter()
                .filter(|arm| arm.guard.is_none())
                .map(|arm| arm.pattern.clone())
                .collect();
            this.body.require(Requirement::CoveredBy(unguarded), subject.ty, site);
            let ty = arms.first().map_or_else(|| this.unknown(Class::Any), |arm| arm.value.ty);
            this.body.require(Requirement::Sized, ty, site);
            Ok(Expr::new(Node::Match(Box::new(subject), arms), ty, site))
        })?;
        Ok(Expr::sequence(Vec::new(), value, locals))
    }

    pub(super) fn return_value(&mut self, syntax: &syn::ExprReturn) -> Checked<Expr> {
        let site = Site::of(&syntax.return_token);
        let result = self
            .body
            .result
            .ok_or_else(|| site.fault("`return` is outside a function", "remove it"))?;
        let value = match &syntax.expr {
            Some(value) => self.expression_of(value, result)?,
            None => self.unify(Ty::UNIT, result, || site).map(|()| Expr::unit(site))?,
        };
        Ok(self.diverging(Node::Return(Box::new(value)), site))
    }

    /// Does `work` as a loop's body, or else as its head. Says whether it had a `break`.
    fn within_loop<T>(
        &mut self,
        is_body: bool,
        work: impl FnOnce(&mut Self) -> Checked<T>,
    ) -> Checked<(T, bool)> {
        let outer = std::mem::replace(&mut self.body.loop_breaks, is_body.then_some(false));
        let result = work(self)?;
        Ok((result, std::mem::replace(&mut self.body.loop_breaks, outer) == Some(true)))
    }

    fn loop_body(&mut self, body: &syn::Block) -> Checked<(Expr, bool)> {
        let (body, breaks) = self.within_loop(true, |this| this.block(body))?;
        self.unify(body.ty, Ty::UNIT, || body.site).map(|()| (body, breaks))
    }

    pub(super) fn looping(&mut self, syntax: &syn::Expr) -> Checked<Expr> {
        use syn::Expr as E;
        match syntax {
            E::ForLoop(each) if each.label.is_none() => {
                let ((items, item), site) = (
                    self.within_loop(false, |this| this.iteration(&each.expr))?.0,
                    Site::of(&each.for_token),
                );
                let (body, locals) = self.scoped(|this| {
                    let local = this.body.add_local(item, false, site);
                    let steps = this.destructure_local(&each.pat, local)?;
                    let body = this.loop_body(&each.body)?.0;
                    Ok(if let Some(step) = steps {
                        Expr::sequence(vec![step], body, 0..0)
                    } else {
                        body
                    })
                })?;
                Ok(Expr::new(
                    Node::For { items: Box::new(items), body: Box::new(body), locals },
                    Ty::UNIT,
                    site,
                ))
            }
            E::While(each) if each.label.is_none() => {
                let condition =
                    self.within_loop(false, |this| this.expression_of(&each.cond, Ty::BOOL))?.0;
                let parts = [
                    Expr { site: Site::of(&each.cond), ..condition },
                    self.loop_body(&each.body)?.0,
                ];
                Ok(Expr::new(Node::While(Box::new(parts)), Ty::UNIT, Site::of(&each.while_token)))
            }
            E::Loop(each) if each.label.is_none() => {
                let ((body, breaks), site) =
                    (self.loop_body(&each.body)?, Site::of(&each.loop_token));
                let node = Node::While(Box::new([self.body.known(1, Ty::BOOL, site), body]));
                Ok(if breaks {
                    Expr::new(node, Ty::UNIT, site)
                } else {
                    self.diverging(node, site)
                })
            }
            E::Break(syn::ExprBreak { label: None, expr: None, .. })
            | E::Continue(syn::ExprContinue { label: None, .. }) => {
                let (site, is_break) = (Site::of(syntax), matches!(syntax, E::Break(_)));
                *self.body.loop_breaks.as_mut().ok_or_else(|| {
                    site.fault("this is outside a loop's body", "use `return`")
                })? |= is_break;
                Ok(self.diverging(if is_break { Node::Break } else { Node::Continue }, site))
            }
            _ => Err(Site::of(syntax).unsupported(
                "a label, or `break` with a value,",
                "put the loops in a function, and use `return`",
            )),
        }
    }

    /// What a `for` runs over, and the type of its items.
    fn iteration(&mut self, syntax: &syn::Expr) -> Checked<(Items, Ty)> {
        self.nested(
            || Site::of(syntax),
            |this| match unwrapped(syntax) {
                syn::Expr::Range(syn::ExprRange {
                    start: Some(first),
                    end: Some(last),
                    limits,
                    ..
                }) => {
                    let ty = this.unknown(Class::Integer);
                    let [start, end] = [first, last].map(|bound| {
                        this.expression_of(bound, ty)
                            .map(|value| Expr { site: Site::of(bound), ..value })
                    });
                    Ok((
                        Items::Range {
                            start: start?,
                            end: end?,
                            inclusive: matches!(limits, syn::RangeLimits::Closed(_)),
                        },
                        ty,
                    ))
                }
                syn::Expr::MethodCall(call) if let Some(adapted) = this.adapter(call)? => {
                    Ok(adapted)
                }
                syn::Expr::Range(_) => Err(Site::of(syntax)
                    .unsupported("a range without an end", "give it a public bound")),
                _ => {
                    let array = this.expression(syntax)?;
                    let borrow = if let Kind::Reference { mutable, .. } = *this.kind(array.ty) {
                        Some(mutable)
                    } else {
                        None
                    };
                    let array = if borrow.is_some() {
                        this.through_references(array)
                    } else {
                        this.body.temporary(array)
                    };
                    this.elements(array, borrow)
                }
            },
        )
    }

    /// The elements of an array: by value, or borrowed, mutably or not.
    fn elements(&mut self, of: Expr, borrow: Option<bool>) -> Checked<(Items, Ty)> {
        let target = self.element_of(&of)?;
        if borrow == Some(true) {
            self.require_mutable(&of)?;
        }
        let item = borrow.map_or(target, |mutable| self.add(Kind::Reference { target, mutable }));
        Ok((Items::Elements { of, by_reference: borrow.is_some() }, item))
    }

    fn adapter(&mut self, call: &syn::ExprMethodCall) -> Checked<Option<(Items, Ty)>> {
        let (method, arguments) = (call.method.to_string(), call.args.iter().collect::<Vec<_>>());
        if ["iter", "iter_mut"].contains(&&*method) && arguments.is_empty() {
            let array = self.operand(&call.receiver).map(|array| self.body.in_place(array))?;
            return self.elements(array, Some(method == "iter_mut")).map(Some);
        } else if ![
            "into_iter",
            "rev",
            "enumerate",
            "copied",
            "cloned",
            "zip",
            "step_by",
            "skip",
            "take",
        ]
        .contains(&&*method)
        {
            return Ok(None);
        }
        let (items, item) = self.iteration(&call.receiver)?;
        let items = Box::new(items);
        Ok(Some(match (&*method, &arguments[..]) {
            ("into_iter", []) => (*items, item),
            ("rev", []) => (Items::Reversed(items), item),
            ("enumerate", []) => {
                (Items::Enumerate(items), self.add(Kind::Tuple(vec![Ty::USIZE, item])))
            }
            ("copied" | "cloned", []) if let Kind::Reference { target, .. } = *self.kind(item) => {
                (Items::Copied(items, target), target)
            }
            ("zip", [other]) => {
                let (others, other) = self.iteration(other)?;
                (Items::Zip(Box::new([*items, others])), self.add(Kind::Tuple(vec![item, other])))
            }
            ("step_by", [count]) => {
                (Items::StepBy(items, self.expression_of(count, Ty::USIZE)?), item)
            }
            ("skip", [count]) => (Items::Skip(items, self.expression_of(count, Ty::USIZE)?), item),
            ("take", [count]) => (Items::Take(items, self.expression_of(count, Ty::USIZE)?), item),
            _ => {
                return Err(
                    Site::of(&call.method).unsupported("this use of an iterator", ITERATORS)
                );
            }
        }))
    }
}
