//! Closures. Each is a body of its own, whose first parameter refers to what it has captured.

use super::captures::Copied;
use super::checker::Checker;
use super::inference::{Capture, Captures, ClosureKind, Draft, Exits, Frame, Local, Variable};
use super::paths::Meaning;
use crate::lang::source::{Checked, Site};
use crate::lang::tree::{Expr, Node, Place};
use crate::lang::types::{Class, Kind, Ty};

impl Checker {
    /// A variable as a place, captured if it is from around a closure.
    pub(super) fn variable(&mut self, variable: Variable, site: Site) -> Checked<Expr> {
        let &Local { ty, mutable, .. } = self.inference.declaration(variable);
        if variable.frame + 1 == self.inference.frames.len() {
            return Ok(Expr::place(Place::Local(variable.local), ty, site));
        }
        self.settle()?;
        // The prelude's closures are spared a closer look: they borrow what may change.
        let is_small = self.types().scalar(ty).is_some() || self.types().class(ty) != Class::Any;
        let may_be_copied =
            self.context.is_prelude && !mutable && (is_small || self.types().target(ty).is_some());
        let reference = self.reference_to(ty, true);
        let captures =
            self.inference.frame().captures.as_mut().expect("an inner frame is a closure's");
        let index = captures.list.iter().position(|capture| capture.variable == variable);
        let index = index.unwrap_or_else(|| {
            let is_copied = captures.kind == ClosureKind::Move || may_be_copied;
            captures.list.push(Capture {
                variable,
                ty: if is_copied { ty } else { reference },
                is_copied,
            });
            captures.list.len() - 1
        });
        let tuple = captures.tuple;
        let Capture { ty: held, is_copied, .. } = captures.list[index];
        let all = self.target_of(self.inference.local(0, site), tuple);
        let field = Expr::place(Place::Field(Box::new(all), index), held, site);
        Ok(if is_copied { field } else { self.target_of(field, ty) })
    }

    /// A closure whose locals from 1 on are its `parameters`, and whose value `body` gives.
    pub(super) fn make_closure(
        &mut self,
        kind: ClosureKind,
        parameters: Vec<Ty>,
        result: Ty,
        site: Site,
        body: impl FnOnce(&mut Self) -> Checked<Expr>,
    ) -> Checked<Expr> {
        let tuple = self.unknown(Class::Any);
        let captures = Captures { kind, tuple, list: Vec::new() };
        self.inference.frames.push(Frame { captures: Some(captures), ..Frame::default() });
        let reference = self.reference_to(tuple, true);
        for &ty in [reference].iter().chain(&parameters) {
            self.inference.add_local(ty, false, site);
        }
        let (value, _) = self.scoped(body)?;
        let value = Expr { ty: result, ..Expr::sequence(Vec::new(), value, 0..0) };
        let mut draft = self.draft(1 + parameters.len(), value);
        let depth = self.inference.frames.len();
        self.inference.frozen.retain(|variable| variable.frame < depth);
        let values = self.captured_values(&mut draft, site)?;
        let held = self.add(Kind::Tuple(values.iter().map(|value| value.ty).collect()));
        self.unify(held, tuple, site)?;
        let body = self.reserve_body();
        self.inference.closures.push((body, draft));
        let parameters = self.add(Kind::Tuple(parameters));
        let ty = self.add(Kind::Closure { body, parameters, result, captures: tuple });
        Ok(Expr::new(Node::Aggregate(values), ty, site))
    }

    /// What a closure holds when it is made.
    fn captured_values(&mut self, draft: &mut Draft, site: Site) -> Checked<Vec<Expr>> {
        let (copies, is_used) = match self.context.is_prelude {
            true => Default::default(),
            false => self.copy_parts(&mut draft.value, &draft.frame),
        };
        let list = draft.frame.captures.take().map(|captures| captures.list).unwrap_or_default();
        let mut values = Vec::new();
        for (index, capture) in list.iter().enumerate() {
            if is_used.get(index) == Some(&false) {
                values.push(Expr::unit(site));
                continue;
            }
            let place = self.variable(capture.variable, site)?;
            values.push(if capture.is_copied { place } else { self.borrow_unchecked(place, true) });
        }
        for Copied { capture, fields } in copies {
            let whole = self.variable(list[capture].variable, site)?;
            let field = |of, (index, ty)| Expr::place(Place::Field(Box::new(of), index), ty, site);
            values.push(fields.into_iter().fold(whole, field));
        }
        Ok(values)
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
        let kind = if syntax.capture.is_some() { ClosureKind::Move } else { ClosureKind::Plain };
        let closure = self.make_closure(kind, parameters, result, site, |this| {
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
        self.make_closure(
            ClosureKind::Plain,
            callable.parameters.clone(),
            callable.result,
            site,
            |this| {
                let arguments =
                    (1..=count).map(|local| this.inference.local(local, site)).collect();
                this.call_with(callable, arguments, &[], None)
            },
        )
    }
}
