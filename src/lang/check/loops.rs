//! Loops and labelled blocks.
//!
//! An iterator calls its consumer, so a `for` over one has a closure for its body. A `for` over
//! ranges and slices, whose items can be had by position, is the interpreter's own and much quicker.

use super::checker::Checker;
use super::inference::{Callee, ClosureKind, Goal, Loop, LoopKind};
use crate::lang::source::{Checked, Site};
use crate::lang::tree::{Expr, Items, Node};
use crate::lang::types::{Class, Kind, Ty};

impl Checker {
    /// The value of a loop that has ended, after its steps.
    fn loop_value(
        &mut self,
        steps: Vec<Expr>,
        ended: &Loop,
        is_endless: bool,
        site: Site,
    ) -> Checked<Expr> {
        let last = if is_endless && !ended.has_break {
            self.diverging(Node::Aggregate(Vec::new()), site)
        } else if ended.has_value && ended.kind != LoopKind::Closure {
            self.variable(ended.value, site)?
        } else {
            Expr::unit(site)
        };
        Ok(Expr::sequence(steps, last, ended.value.local..ended.exit.local + 1))
    }

    fn end_loop(&mut self, node: Node, is_endless: bool, site: Site) -> Checked<Expr> {
        let (steps, ended) = self.leave_loop(Expr::new(node, Ty::UNIT, site), is_endless)?;
        self.loop_value(steps, &ended, is_endless, site)
    }

    pub(super) fn while_loop(&mut self, syntax: &syn::ExprWhile) -> Checked<Expr> {
        let site = self.site(&syntax.while_token);
        self.enter_loop(syntax.label.as_ref(), LoopKind::Direct, Ty::UNIT, site);
        let ((condition, body), locals) = self.scoped(|this| {
            let condition = this.expression_of(&syntax.cond, Ty::BOOL)?;
            Ok((
                Expr { site: this.site(&syntax.cond), ..condition },
                this.block(&syntax.body, Ty::UNIT)?,
            ))
        })?;
        self.end_loop(
            Node::While([condition, Expr::sequence(Vec::new(), body, locals)].into()),
            false,
            site,
        )
    }

    pub(super) fn endless_loop(&mut self, syntax: &syn::ExprLoop, ty: Ty) -> Checked<Expr> {
        let site = self.site(&syntax.loop_token);
        self.enter_loop(syntax.label.as_ref(), LoopKind::Direct, ty, site);
        let body = self.block(&syntax.body, Ty::UNIT)?;
        let always = self.inference.known(1, Ty::BOOL, site);
        self.end_loop(Node::While([always, body].into()), true, site)
    }

    /// It is a loop that breaks at the end of its first turn.
    pub(super) fn labelled_block(
        &mut self,
        label: &syn::Label,
        block: &syn::Block,
        ty: Ty,
    ) -> Checked<Expr> {
        let site = self.site(label);
        self.enter_loop(Some(label), LoopKind::Block, ty, site);
        let own = self.inference.exits.loops.len() - 1;
        let body = self.break_with(own, Some(|this: &mut Self, ty| this.block(block, ty)), site)?;
        let always = self.inference.known(1, Ty::BOOL, site);
        self.end_loop(Node::While([always, body].into()), true, site)
    }

    pub(super) fn for_loop(&mut self, syntax: &syn::ExprForLoop) -> Checked<Expr> {
        let site = self.site(&syntax.for_token);
        let iterable = self.expression(&syntax.expr)?;
        let goal =
            Goal::new(self.items.standard("iter::IntoIterator"), vec![iterable.ty], iterable.site);
        let item = self.projection(goal, "Item");
        self.settle()?;
        let turn = |this: &mut Self, local| {
            let steps = this.destructure_local(&syntax.pat, local)?;
            let body = this.block(&syntax.body, Ty::UNIT)?;
            Ok(if let Some(step) = steps { Expr::sequence(vec![step], body, 0..0) } else { body })
        };
        if let Some(items) = self.by_position(&iterable) {
            self.enter_loop(syntax.label.as_ref(), LoopKind::Direct, Ty::UNIT, site);
            let (body, locals) = self.scoped(|this| {
                let local = this.inference.add_local(item, false, site);
                turn(this, local)
            })?;
            return self.end_loop(
                Node::For { items: items.into(), body: body.into(), locals },
                false,
                site,
            );
        }

        let returned = self.unknown(Class::Any);
        self.enter_loop(syntax.label.as_ref(), LoopKind::Closure, returned, site);
        let body =
            self.make_closure(ClosureKind::LoopBody, vec![item], Ty::BOOL, site, |this| {
                let body = turn(this, 1)?;
                let mut steps = this.forget_exits(site)?;
                steps.push(body);
                Ok(Expr::sequence(steps, this.inference.known(1, Ty::BOOL, site), 0..0))
            })?;
        // The body may copy variables, which `into_iter` may change first.
        let items = self.call_standard("iter::IntoIterator::into_iter", vec![iterable], site)?;
        let whole = self.call_standard("iter::run_loop", vec![items, body], site)?;
        self.end_loop(whole.node, false, site)
    }

    /// The first steps of a turn, which say what the paths that are still in the loop know: that
    /// they have not left it. That spares merging with what the others left.
    fn forget_exits(&mut self, site: Site) -> Checked<Vec<Expr>> {
        let own = self.inference.exits.loops.pop().expect("a loop was entered");
        let mut steps = Vec::new();
        if !own.passing.is_empty() {
            steps.push(self.set_exit(&own, 0, site)?);
        }
        if own.has_value {
            let place = self.variable(own.value, site)?;
            let vacant = Expr::new(Node::Vacant, place.ty, site);
            steps.push(Expr::assign(place, vacant));
        }
        self.inference.exits.loops.push(own);
        Ok(steps)
    }

    /// The items of something that is iterated over, if they can be had by position.
    fn by_position(&mut self, iterable: &Expr) -> Option<Items> {
        self.adapted(iterable)
            .or_else(|| self.counted(iterable))
            .or_else(|| self.elements(iterable))
    }

    fn counted(&self, range: &Expr) -> Option<Items> {
        let (Node::Aggregate(parts), Some(data)) = (&range.node, self.types().data(range.ty))
        else {
            return None;
        };
        let is = |path| data.item == self.items.standard(path).0;
        let inclusive = is("ops::RangeInclusive");
        let is_counted =
            (inclusive || is("ops::Range")) && self.types().class(parts[0].ty) == Class::Integer;
        is_counted.then(|| Items::Range {
            start: parts[0].clone(),
            end: parts[1].clone(),
            inclusive,
        })
    }

    fn elements(&mut self, iterable: &Expr) -> Option<Items> {
        let whole = self.types().target(iterable.ty);
        let is_vector = self.types().is_vector(whole.unwrap_or(iterable.ty));
        self.element_type(whole.unwrap_or(iterable.ty)).or(is_vector.then_some(iterable.ty))?;
        let mut of = match whole {
            Some(whole) => iterable.clone().dereferenced(whole),
            None => self.inference.temporary(iterable.clone()),
        };
        if is_vector {
            of = self.dereference(of).ok()?;
        }
        let target = self.element_type(of.ty)?;
        let reference = match *self.kind(iterable.ty) {
            Kind::Reference { mutable, .. } => Some(self.reference_to(target, mutable)),
            _ => None,
        };
        Some(Items::Elements { of, reference })
    }

    fn adapted(&mut self, call: &Expr) -> Option<Items> {
        let Node::Call(callee, arguments) = &call.node else { return None };
        let Callee::Item { item, .. } = self.inference.callees[*callee] else { return None };
        let item =
            Some(self.items.get(item)).filter(|item| item.prelude_mark("by_position").is_some())?;
        let of = Box::new(self.by_position(&arguments[0])?);
        Some(match (&*item.name, &arguments[1..]) {
            ("rev", []) => Items::Reversed(of),
            ("enumerate", []) => Items::Enumerate(of),
            ("copied" | "cloned", []) => {
                let target = self.kind(call.ty).arguments()[1];
                let is_copy = item.name == "copied" || self.types().class(target) != Class::Any;
                is_copy.then_some(Items::Copied(of, target))?
            }
            ("zip", [other]) => Items::Zip([*of, self.by_position(other)?].into()),
            ("step_by", [count]) => Items::StepBy(of, count.clone()),
            ("skip", [count]) => Items::Skip(of, count.clone()),
            ("take", [count]) => Items::Take(of, count.clone()),
            _ => *of,
        })
    }
}
