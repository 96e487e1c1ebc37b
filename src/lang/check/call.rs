//! Calls of functions, constructors and closures.

use super::checker::Checker;
use super::expression::unwrapped;
use super::inference::{Callee, Goal, Opaque};
use super::items::{ItemId, Syntax};
use super::paths::Meaning;
use super::scopes::Namespace;
use crate::lang::source::{Checked, Site};
use crate::lang::tree::{Expr, Node};
use crate::lang::types::{Kind, Ty};
use crate::text::counted;

#[derive(Clone, Copy)]
enum Action {
    Call { callee: usize, never_returns: bool },
    Construct { variant: usize },
}

/// Something that is about to be called.
pub struct Callable {
    action: Action,
    pub parameters: Vec<Ty>,
    pub result: Ty,
    pub site: Site,
}

fn is_closure(syntax: &syn::Expr) -> bool {
    matches!(unwrapped(syntax), syn::Expr::Closure(_))
}

impl Checker {
    /// A use of a function. The generic arguments that are not given are left to inference.
    fn use_function(&mut self, id: ItemId, given: &[Ty], site: Site) -> Checked<Callable> {
        let item = self.items.get(id);
        let Syntax::Function { signature: syntax, .. } = &item.syntax else {
            return Err(
                site.fault(format!("`{}` is no function", item.name), "remove the brackets")
            );
        };
        let first_goal = self.inference.goals.len();
        let context = self.context_of(id, given)?;
        let mut arguments = context.arguments.clone();
        let signature = self
            .within(context, |this| this.signature(syntax))
            .map_err(|fault| fault.caused_at(site))?;
        if let Some(of) = item.owner.filter(|&owner| self.items.get(owner).is_trait()) {
            let goal = Goal::new(of, arguments[..self.argument_count(of)].to_vec(), site);
            self.inference.goals.push(goal);
        }
        self.inference.goals.extend(signature.bounds);
        arguments.extend(signature.anonymous);
        let callee = self.inference.add_callee(Callee::Item { item: id, arguments });
        if !signature.opaque.is_empty() {
            for hidden in signature.opaque {
                let inner = self.add(self.kind(hidden).clone());
                self.library.types.bind(hidden, Kind::Parameter(inner));
            }
            self.inference.goals.extend(signature.result_bounds.iter().cloned());
            self.inference.assumptions.extend(signature.result_bounds);
            self.inference.opaques.push(Opaque { callee, result: signature.result, site });
        }
        self.inference.goals[first_goal..].iter_mut().for_each(|goal| goal.site = site);
        let never_returns = matches!(&syntax.output, syn::ReturnType::Type(_, ty) if matches!(**ty, syn::Type::Never(_)));
        let action = Action::Call { callee, never_returns };
        Ok(Callable { action, parameters: signature.parameters, result: signature.result, site })
    }

    pub(super) fn use_standard(&mut self, path: &str, site: Site) -> Checked<Callable> {
        self.use_function(self.items.standard(path), &[], site)
    }

    /// Calls a function of the prelude.
    pub(super) fn call_standard(
        &mut self,
        path: &str,
        arguments: Vec<Expr>,
        site: Site,
    ) -> Checked<Expr> {
        let callable = self.use_standard(path, site)?;
        self.call_with(callable, arguments, &[], None)
    }

    pub(super) fn use_meaning(&mut self, meaning: Meaning, site: Site) -> Checked<Callable> {
        match meaning {
            Meaning::Item(id, arguments) => self.use_function(id, &arguments, site),
            Meaning::Constructor(result, variant) => {
                let parameters = self.field_types(result, variant)?;
                Ok(Callable { action: Action::Construct { variant }, parameters, result, site })
            }
            Meaning::Variable(_) | Meaning::Value(..) => {
                Err(site.fault("this is no function", "remove the brackets"))
            }
        }
    }

    /// Calls with some arguments that are checked already, and then those that are written.
    pub(super) fn call_with(
        &mut self,
        Callable { action, parameters, result, site }: Callable,
        checked: Vec<Expr>,
        written: &[&syn::Expr],
        expected: Option<Ty>,
    ) -> Checked<Expr> {
        if checked.len() + written.len() != parameters.len() {
            let wanted = counted(parameters.len().saturating_sub(checked.len()), "argument");
            return Err(site.fault(
                format!("this takes {wanted}, not {}", written.len()),
                "give one for each parameter",
            ));
        }
        let (first, rest) = parameters.split_at(checked.len());
        let coerce = |(value, &ty): (Expr, &Ty)| {
            let site = value.site;
            self.coerce(value, ty, site)
        };
        let mut arguments =
            checked.into_iter().zip(first).map(coerce).collect::<Checked<Vec<_>>>()?;
        // Only a reference can be coerced afterwards, so any other expectation is the result's type.
        if let Some(expected) = expected.filter(|&ty| self.types().target(ty).is_none()) {
            self.library.types.unify(expected, result);
        }
        // As in rustc, closures come last, when most is known of their parameters.
        let mut values = vec![None; written.len()];
        for closures in [false, true] {
            for at in (0..written.len()).filter(|&at| is_closure(written[at]) == closures) {
                values[at] = Some(self.expression_of(written[at], rest[at])?);
            }
        }
        arguments.extend(values.into_iter().flatten());
        Ok(match action {
            Action::Call { callee, never_returns } => Expr {
                diverges: never_returns,
                ..Expr::new(Node::Call(callee, arguments), result, site)
            },
            Action::Construct { variant } => self.construct(result, variant, arguments, site),
        })
    }

    pub(super) fn call(&mut self, syntax: &syn::ExprCall, expected: Option<Ty>) -> Checked<Expr> {
        let arguments: Vec<&syn::Expr> = syntax.args.iter().collect();
        let function = match unwrapped(&syntax.func) {
            syn::Expr::Path(path) => {
                let site = self.site(path);
                match self.meaning(path.qself.as_ref(), &path.path, Namespace::Values)? {
                    Meaning::Variable(variable) => self.variable(variable, site)?,
                    meaning => {
                        let callable = self.use_meaning(meaning, site)?;
                        return self.call_with(callable, Vec::new(), &arguments, expected);
                    }
                }
            }
            other => self.expression(other)?,
        };
        self.call_closure(function, &arguments, expected)
    }

    fn call_closure(
        &mut self,
        function: Expr,
        arguments: &[&syn::Expr],
        expected: Option<Ty>,
    ) -> Checked<Expr> {
        let site = function.site;
        let mut function = function;
        let mut declared = None;
        loop {
            self.known(function.ty, site)?;
            declared = declared.or_else(|| self.declared_call(function.ty));
            let Some(target) = self.types().target(function.ty) else { break };
            function = self.target_of(function, target);
        }
        let Kind::Closure { body, parameters, result, .. } = *self.kind(function.ty) else {
            return Err(site.fault(
                format!("{} is no function", self.describe(function.ty)),
                "remove the brackets",
            ));
        };
        let (parameters, result) = declared.unwrap_or((parameters, result));
        self.inference.writes += 1;
        let captures = self.borrow_unchecked(function, true);
        let callee = self.inference.add_callee(Callee::Closure { body });
        let parameters =
            [captures.ty].into_iter().chain(self.kind(parameters).arguments()).collect();
        let action = Action::Call { callee, never_returns: false };
        self.call_with(
            Callable { action, parameters, result, site },
            vec![captures],
            arguments,
            expected,
        )
    }

    /// The parameters and the result of a closure, as a bound on its type has them.
    fn declared_call(&self, ty: Ty) -> Option<(Ty, Ty)> {
        let call = self.items.standard("ops::Fn");
        let bound = self.assumptions_on(ty).find(|goal| goal.of == call)?;
        Some((bound.arguments[1], bound.bindings.first()?.1))
    }
}
