//! Closures. Each is a body of its own, whose first parameter refers to what it has captured.

use super::checker::Checker;
use super::inference::{Capture, Captures, Exits, Frame, Variable};
use super::paths::Meaning;
use crate::lang::source::{Checked, Site};
use crate::lang::tree::{Expr, Node, Place};
use crate::lang::types::{Class, Kind, Ty};

impl Checker {
    /// A variable as a place, captured if it is from around a closure.
    pub(super) fn variable(&mut self, variable: Variable, site: Site) -> Checked<Expr> {
        let declared = self.inference.declaration(variable);
        let (ty, mutable) = (declared.ty, declared.mutable);
        if variable.frame + 1 == self.inference.frames.len() {
            return Ok(Expr::place(Place::Local(variable.local), ty, site));
        }
        self.settle()?;
        // What never changes may as well be copied. A reference must be, since a closure that only
        // reads through it may outlive it.
        let is_small = self.types().scalar(ty).is_some() || self.types().class(ty) != Class::Any;
        let may_be_copied = !mutable && (is_small || self.types().target(ty).is_some());
        let reference = self.reference_to(ty, true);
        let captures =
            self.inference.frame().captures.as_mut().expect("an inner frame is a closure's");
        let index = captures.list.iter().position(|capture| capture.variable == variable);
        let index = index.unwrap_or_else(|| {
            let is_copied = captures.is_move || may_be_copied;
            captures.list.push(Capture {
                variable,
                ty: if is_copied { ty } else { reference },
                is_copied,
            });
            captures.list.len() - 1
        });
        let (tuple, Capture { ty: held, is_copied, .. }) = (captures.tuple, &captures.list[index]);
        let (held, is_copied) = (*held, *is_copied);
        let all = self.target_of(self.inference.local(0, site), tuple);
        let field = Expr::place(Place::Field(Box::new(all), index), held, site);
        Ok(if is_copied { field } else { self.target_of(field, ty) })
    }

    /// A closure whose locals from 1 on are its `parameters`, and whose value `body` gives.
    pub(super) fn make_closure(
        &mut self,
        is_move: bool,
        parameters: Vec<Ty>,
        result: Ty,
        site: Site,
        body: impl FnOnce(&mut Self) -> Checked<Expr>,
    ) -> Checked<Expr> {
        let tuple = self.unknown(Class::Any);
        let captures = Captures { is_move, tuple, list: Vec::new() };
        self.inference.frames.push(Frame { captures: Some(captures), ..Frame::default() });
        let reference = self.reference_to(tuple, true);
        for &ty in [reference].iter().chain(&parameters) {
            self.inference.add_local(ty, false, site);
        }
        let (value, _) = self.scoped(body)?;
        let value = Expr { ty: result, ..Expr::sequence(Vec::new(), value, 0..0) };
        let mut draft = self.draft(1 + parameters.len(), value);
        let list = draft.frame.captures.take().map(|captures| captures.list).unwrap_or_default();
        let held = self.add(Kind::Tuple(list.iter().map(|capture| capture.ty).collect()));
        self.unify(held, tuple, site)?;
        let mut values = Vec::new();
        for capture in list {
            let place = self.variable(capture.variable, site)?;
            values.push(if capture.is_copied { place } else { self.borrow_unchecked(place, true) });
        }
        let body = self.reserve_body();
        self.inference.closures.push((body, draft));
        let parameters = self.add(Kind::Tuple(parameters));
        let ty = self.add(Kind::Closure { body, parameters, result, captures: tuple });
        Ok(Expr::new(Node::Aggregate(values), ty, site))
    }

    pub(super) fn closure(
        &mut self,
        syntax: &syn::ExprClosure,
        expected: Option<Ty>,
    ) -> Checked<Expr> {
        let site = self.site(&syntax.inputs_begin);
        if syntax.asyncness.is_some() {
            return Err(site.unsupported("an async closure", "write a plain one"));
        }
        let mut patterns = Vec::new();
        let mut parameters = Vec::new();
        for input in &syntax.inputs {
            let (pattern, ty) = self.annotated(input)?;
            patterns.push(pattern);
            parameters.push(ty);
        }
        let result = match &syntax.output {
            syn::ReturnType::Type(_, ty) => self.ty(ty)?,
            syn::ReturnType::Default => self.unknown(Class::Any),
        };
        if let Some(expected) = expected {
            self.expect_call(expected, &parameters, result, site)?;
        }
        let exits = Exits { result: Some(result), loops: Vec::new() };
        let outer = std::mem::replace(&mut self.inference.exits, exits);
        let closure =
            self.make_closure(syntax.capture.is_some(), parameters, result, site, |this| {
                let mut steps = Vec::new();
                for (local, pattern) in (1..).zip(patterns) {
                    steps.extend(this.destructure_local(pattern, local)?);
                }
                Ok(Expr::sequence(steps, this.expression_of(&syntax.body, result)?, 0..0))
            });
        self.inference.exits = outer;
        closure
    }

    /// Takes a closure's signature from the bound on the type that it is to have.
    fn expect_call(
        &mut self,
        expected: Ty,
        parameters: &[Ty],
        result: Ty,
        site: Site,
    ) -> Checked<()> {
        self.settle()?;
        let call = self.items.standard("ops::Fn");
        let types = self.types();
        let mut goals = self.inference.goals.iter().filter(|goal| goal.of == call);
        let Some(bound) =
            goals.find(|goal| types.root(goal.arguments[0]) == types.root(expected)).cloned()
        else {
            return Ok(());
        };
        let parameters = self.add(Kind::Tuple(parameters.to_vec()));
        self.unify(parameters, bound.arguments[1], site)?;
        bound.bindings.iter().try_for_each(|&(_, output)| self.unify(result, output, site))
    }

    /// A function or a constructor as a value: a closure that calls it.
    pub(super) fn function_value(&mut self, function: Meaning, site: Site) -> Checked<Expr> {
        let callable = self.use_meaning(function, site)?;
        let count = callable.parameters.len();
        self.make_closure(false, callable.parameters.clone(), callable.result, site, |this| {
            let arguments = (1..=count).map(|local| this.inference.local(local, site)).collect();
            this.call_with(callable, arguments, &[], None)
        })
    }
}
