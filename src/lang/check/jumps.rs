//! `return`, `break`, `continue` and `?`.
//!
//! The interpreter can only leave the innermost loop, or the innermost body. So a jump that goes
//! further notes in the innermost loop which jump it is, leaves that loop, and is made again there.

use super::checker::Checker;
use super::inference::{Jump, Loop, LoopKind};
use crate::lang::source::{Checked, Site};
use crate::lang::tree::{Comparison, Expr, Node};
use crate::lang::types::Ty;

impl Checker {
    /// Begins a loop whose value, if it breaks with one, is of the type `value`.
    pub(super) fn enter_loop(
        &mut self,
        label: Option<&syn::Label>,
        kind: LoopKind,
        value: Ty,
        site: Site,
    ) {
        let [value, exit] = [value, Ty::USIZE].map(|ty| self.inference.add_local(ty, true, site));
        self.inference.exits.loops.push(Loop {
            label: label.map(|label| label.name.to_string()),
            kind,
            value: self.inference.variable(value),
            has_value: false,
            has_break: false,
            passing: Vec::new(),
            exit: self.inference.variable(exit),
        });
    }

    /// Ends the innermost loop, which is `whole`. It gives the steps that run it, and then go on
    /// with any jump that has passed through. With `is_endless`, only a jump gets out of it.
    pub(super) fn leave_loop(
        &mut self,
        whole: Expr,
        is_endless: bool,
    ) -> Checked<(Vec<Expr>, Loop)> {
        let site = whole.site;
        let ended = self.inference.exits.loops.pop().expect("a loop was entered");
        let is_left_only_by_passing = is_endless && !ended.has_break;
        let mut steps = Vec::new();
        if !ended.passing.is_empty() {
            steps.push(self.set_exit(&ended, 0, site)?);
        }
        steps.push(Expr { diverges: is_left_only_by_passing && ended.passing.is_empty(), ..whole });
        for (code, &jump) in (1..).zip(&ended.passing) {
            let onward = self.jump(jump, site)?;
            if is_left_only_by_passing && code == ended.passing.len() {
                steps.push(onward);
                break;
            }
            let sides = [
                self.variable(ended.exit, site)?,
                self.inference.known(code as u128, Ty::USIZE, site),
            ];
            let is_it = Expr::new(Node::Compare(Comparison::Equal, sides.into()), Ty::BOOL, site);
            steps.push(Expr::choice(is_it, onward, Expr::unit(site), Ty::UNIT, site));
        }
        Ok((steps, ended))
    }

    pub(super) fn set_exit(&mut self, of: &Loop, code: usize, site: Site) -> Checked<Expr> {
        Ok(Expr::assign(
            self.variable(of.exit, site)?,
            self.inference.known(code as u128, Ty::USIZE, site),
        ))
    }

    /// Ends a turn of a loop whose body is a closure.
    fn end_turn(&mut self, goes_on: bool, site: Site) -> Expr {
        let answer = self.inference.known(goes_on.into(), Ty::BOOL, site);
        self.diverging(Node::Return(answer.into()), site)
    }

    fn jump(&mut self, jump: Jump, site: Site) -> Checked<Expr> {
        let loops = &self.inference.exits.loops;
        let target = if let Jump::Break(target) | Jump::Continue(target) = jump {
            Some(target)
        } else {
            None
        };
        let closure = loops.iter().rposition(|each| each.kind == LoopKind::Closure);
        let closure = closure.filter(|&closure| Some(closure) >= target);
        let first = match (jump, closure) {
            (Jump::Return(variable), None) => {
                let value = self.variable(variable, site)?;
                return Ok(self.diverging(Node::Return(value.into()), site));
            }
            _ => closure.unwrap_or(loops.len() - 1),
        };
        let goes_on = jump == Jump::Continue(first);
        let leave = match closure {
            Some(_) => self.end_turn(goes_on, site),
            None => self.diverging(if goes_on { Node::Continue } else { Node::Break }, site),
        };
        if target == Some(first) {
            return Ok(leave);
        }
        let passed = &mut self.inference.exits.loops[first];
        let code = passed.passing.iter().position(|&each| each == jump).unwrap_or_else(|| {
            passed.passing.push(jump);
            passed.passing.len() - 1
        });
        let exit = passed.exit;
        let note = Expr::assign(
            self.variable(exit, site)?,
            self.inference.known(code as u128 + 1, Ty::USIZE, site),
        );
        Ok(Expr::sequence(vec![note], leave, 0..0))
    }

    fn target_loop(&self, label: Option<&syn::Lifetime>, site: Site) -> Checked<usize> {
        let label = label.map(|label| label.to_string());
        let is_it = |each: &Loop| {
            if label.is_some() { each.label == label } else { each.kind != LoopKind::Block }
        };
        let target = self.inference.exits.loops.iter().rposition(is_it);
        target.ok_or_else(|| {
            site.fault("this is outside its loop", "check the label, or use `return`")
        })
    }

    pub(super) fn break_loop(&mut self, syntax: &syn::ExprBreak) -> Checked<Expr> {
        let site = self.site(&syntax.break_token);
        let target = self.target_loop(syntax.label.as_ref(), site)?;
        self.break_with(
            target,
            syntax.expr.as_deref().map(|value| |this: &mut Self, ty| this.expression_of(value, ty)),
            site,
        )
    }

    pub(super) fn break_with(
        &mut self,
        target: usize,
        value: Option<impl FnOnce(&mut Self, Ty) -> Checked<Expr>>,
        site: Site,
    ) -> Checked<Expr> {
        let broken = &mut self.inference.exits.loops[target];
        broken.has_break = true;
        let variable = broken.value;
        let has_own_value = broken.kind != LoopKind::Closure;
        let ty = if has_own_value { self.inference.declaration(variable).ty } else { Ty::UNIT };
        let mut steps = Vec::new();
        match value {
            Some(value) if has_own_value => {
                self.inference.exits.loops[target].has_value = true;
                let value = value(self, ty)?;
                steps.push(Expr::assign(self.variable(variable, site)?, value));
            }
            Some(value) => steps.push(value(self, ty)?),
            None => self.unify(Ty::UNIT, ty, site)?,
        }
        let leave = self.jump(Jump::Break(target), site)?;
        Ok(if steps.is_empty() { leave } else { Expr::sequence(steps, leave, 0..0) })
    }

    pub(super) fn continue_loop(&mut self, syntax: &syn::ExprContinue) -> Checked<Expr> {
        let site = self.site(&syntax.continue_token);
        let target = self.target_loop(syntax.label.as_ref(), site)?;
        if self.inference.exits.loops[target].kind == LoopKind::Block {
            return Err(site.fault("this label is a block's", "use `break`"));
        }
        self.jump(Jump::Continue(target), site)
    }

    fn result(&self, site: Site) -> Checked<Ty> {
        self.inference
            .exits
            .result
            .ok_or_else(|| site.fault("this is outside a function", "remove it"))
    }

    pub(super) fn return_value(&mut self, syntax: &syn::ExprReturn) -> Checked<Expr> {
        let site = self.site(&syntax.return_token);
        let result = self.result(site)?;
        let value = match &syntax.expr {
            Some(value) => self.expression_of(value, result)?,
            None => self.unify(Ty::UNIT, result, site).map(|()| Expr::unit(site))?,
        };
        self.leave_with(value, site)
    }

    fn leave_with(&mut self, value: Expr, site: Site) -> Checked<Expr> {
        let mut loops = self.inference.exits.loops.iter_mut();
        let Some(outermost) = loops.find(|each| each.kind == LoopKind::Closure) else {
            return Ok(self.diverging(Node::Return(Box::new(value)), site));
        };
        outermost.has_value = true;
        let variable = outermost.value;
        let place = self.variable(variable, site)?;
        self.unify(value.ty, place.ty, site)?;
        let leave = self.jump(Jump::Return(variable), site)?;
        Ok(Expr::sequence(vec![Expr::assign(place, value)], leave, 0..0))
    }

    /// `value?`.
    pub(super) fn attempt(&mut self, syntax: &syn::ExprTry) -> Checked<Expr> {
        let site = self.site(&syntax.question_token);
        let result = self.result(site)?;
        let value = self.expression(&syntax.expr)?;
        let (local, hold) = self.inference.hold(value);
        let held = self.inference.local(local, site);
        let borrowed = self.borrow_unchecked(held.clone(), false);
        let has_failed = self.call_standard("ops::Try::has_failed", vec![borrowed], site)?;
        let failure =
            self.call_standard("ops::FromFailure::from_failure", vec![held.clone()], site)?;
        self.unify(failure.ty, result, site)?;
        let leave = self.leave_with(failure, site)?;
        let output = self.call_standard("ops::Try::output", vec![held], site)?;
        let test = Expr::choice(has_failed, leave, Expr::unit(site), Ty::UNIT, site);
        Ok(Expr::sequence(vec![hold, test], output, local..local + 1))
    }
}
