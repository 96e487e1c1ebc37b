//! Functions and constants, each of which is checked once for each set of generic arguments that it
//! is used with.

use super::checker::{Awaited, Checker, Context, Instance, Progress};
use super::inference::{Callee, Draft, Frame, Goal};
use super::items::{ItemId, Syntax};
use crate::lang::run;
use crate::lang::source::{Checked, Fault, Site};
use crate::lang::tree::{Constant, Expr};
use crate::lang::types::{Kind, MAX_CELLS, Ty};
use rustc_hash::FxHashSet;

/// The most cells of all constants together.
const MAX_CONSTANT_CELLS: usize = 4 * MAX_CELLS;

pub struct Signature {
    pub parameters: Vec<Ty>,
    pub result: Ty,
    /// Each `impl Trait` among the parameters. They follow the named generic parameters.
    pub anonymous: Vec<Ty>,
    pub bounds: Vec<Goal>,
    /// Each `impl Trait` in the result, and their bounds.
    pub opaque: Vec<Ty>,
    pub result_bounds: Vec<Goal>,
}

impl Checker {
    /// Of the function whose context this is.
    pub(super) fn signature(&mut self, syntax: &syn::Signature) -> Checked<Signature> {
        if syntax.asyncness.is_some()
            || syntax.variadic.is_some()
            || !matches!(syntax.safety, syn::Safety::Default)
        {
            let site = self.site(&syntax.ident);
            return Err(
                site.unsupported("an async, unsafe or variadic function", "write a plain `fn`")
            );
        }
        let take = |this: &mut Self| {
            let inference = &mut this.inference;
            (
                std::mem::take(&mut inference.anonymous),
                std::mem::take(&mut inference.anonymous_bounds),
            )
        };
        take(self);
        let parameter = |parameter: &syn::FnArg| match parameter {
            syn::FnArg::Typed(parameter) => self.parameter_type(&parameter.ty),
            syn::FnArg::Receiver(receiver) => self.receiver_type(receiver),
        };
        let parameters = syntax.inputs.iter().map(parameter).collect::<Checked<_>>()?;
        let (anonymous, mut bounds) = take(self);
        let result = self.result_type(&syntax.output)?;
        let (opaque, result_bounds) = take(self);
        bounds.extend(self.declared_bounds()?);
        Ok(Signature { parameters, result, anonymous, bounds, opaque, result_bounds })
    }

    fn receiver_type(&mut self, receiver: &syn::Receiver) -> Checked<Ty> {
        match (self.generic("Self"), &receiver.kind) {
            (Some(own), syn::ReceiverKind::Value) => Ok(own.ty),
            (Some(own), syn::ReceiverKind::Reference(_, _, mutability)) => {
                Ok(self.reference_to(own.ty, mutability.is_some()))
            }
            _ => Err(self.site(receiver).unsupported(
                "this receiver",
                "write `self`, `&self` or `&mut self`, in an `impl` or a trait",
            )),
        }
    }

    /// What an item comes to with these arguments: for a trait's member, the `impl`'s if it has one.
    pub(super) fn instance(
        &mut self,
        id: ItemId,
        arguments: &[Ty],
        site: Site,
    ) -> Checked<Instance> {
        let arguments =
            arguments.iter().map(|&ty| self.finished(ty, site)).collect::<Checked<Vec<_>>>()?;
        let item = self.items.get(id);
        let Some(of) = item.owner.filter(|&owner| self.items.get(owner).is_trait()) else {
            return Ok((id, arguments));
        };
        let (of_trait, own) = arguments.split_at(self.argument_count(of));
        self.apart(|this| {
            let implementation =
                this.select(&Goal::new(of, of_trait.to_vec(), site))?.ok_or_else(|| {
                    site.unsupported(
                        "a choice of `impl` that rests on `Copy` or the like",
                        "write an `impl` for each type",
                    )
                })?;
            let Some(member) = this.items.member(implementation, &item.name) else {
                return Ok((id, arguments.clone()));
            };
            if item.prelude_mark("resumes").is_some() {
                let what = format!("an iterator's own `{}`", item.name);
                return Err(this
                    .items
                    .get(member)
                    .site
                    .unsupported(&what, "remove it: `next` is enough"));
            }
            let context = this.apply_impl(implementation, of_trait, site)?;
            this.settle()?;
            let all = context.arguments.iter().chain(own).map(|&ty| this.finished(ty, site));
            Ok((member, all.collect::<Checked<_>>()?))
        })
    }

    pub(super) fn reserve_body(&mut self) -> usize {
        self.library.bodies.push(None);
        self.library.bodies.len() - 1
    }

    /// The body of a function's instance, which is checked later.
    pub(super) fn body_of(&mut self, instance: Instance, site: Site) -> usize {
        if let Some(&body) = self.instances.get(&instance) {
            return body;
        }
        let body = self.reserve_body();
        self.instances.insert(instance.clone(), body);
        let origin = if site == Site::PRELUDE { self.origin } else { site };
        self.awaited.insert(body, Awaited { instance, origin });
        body
    }

    /// Checks a body unless that is done, and gives the bodies that it calls.
    fn check_body(&mut self, body: usize, site: Site) -> Checked<Vec<usize>> {
        if let Some(Awaited { instance, origin }) = self.awaited.remove(&body) {
            self.calls.insert(body, Progress::Begun);
            let outer = std::mem::replace(&mut self.origin, origin);
            let check = |this: &mut Self| this.apart(|this| this.function(&instance, body));
            if let Err(fault) = self.nested(|_| site, check) {
                self.record(fault);
                self.calls.insert(body, Progress::Failed);
            }
            self.origin = outer;
        }
        match self.calls.get(&body) {
            Some(Progress::Done(calls)) => Ok(calls.clone()),
            Some(Progress::Failed) => Err(Fault::consequence()),
            _ => Err(site.unsupported(
                "a function that is needed to work out its own types",
                "name its result's type, and keep it out of the constants that it uses",
            )),
        }
    }

    /// Checks some bodies, and all that they can call.
    pub(super) fn complete(&mut self, mut pending: Vec<usize>, site: Site) -> Checked<()> {
        let mut seen = FxHashSet::default();
        let mut result = Ok(());
        while let Some(body) = pending.pop() {
            if seen.insert(body) {
                match self.check_body(body, site) {
                    Ok(calls) => pending.extend(calls),
                    Err(fault) => result = Err(self.record(fault)),
                }
            }
        }
        result
    }

    fn instance_context(&mut self, (id, arguments): &Instance) -> Checked<Context> {
        let parameters: Vec<Ty> =
            arguments.iter().map(|&ty| self.add(Kind::Parameter(ty))).collect();
        self.context_of(*id, &parameters)
    }

    fn function(&mut self, instance: &Instance, body: usize) -> Checked<()> {
        let item = self.items.get(instance.0);
        let Syntax::Function { signature: syntax, block: Some(block) } = &item.syntax else {
            return Err(self
                .origin
                .fault(format!("the `impl` lacks `{}`", item.name), "define it"));
        };
        let context = self.instance_context(instance)?;
        let named = context.arguments.len();
        self.within(context, |this| {
            let signature = this.signature(syntax)?;
            for (&unknown, &argument) in
                signature.anonymous.iter().zip(instance.1.iter().skip(named))
            {
                this.library.types.bind(unknown, Kind::Parameter(argument));
            }
            this.inference.assumptions = signature.bounds;
            this.inference.goals.extend(signature.result_bounds);
            if let Some(own) = this.own_trait()? {
                let goals = this.with_supertraits(own)?;
                this.inference.assumptions.extend(goals);
            }
            this.inference.exits.result = Some(signature.result);
            this.inference.frames.push(Frame::default());
            for &ty in &signature.parameters {
                this.inference.add_local(ty, false, item.site);
            }
            let mut steps = Vec::new();
            for (local, parameter) in syntax.inputs.iter().enumerate() {
                match parameter {
                    syn::FnArg::Typed(parameter) => {
                        steps.extend(this.destructure_local(&parameter.pat, local)?)
                    }
                    syn::FnArg::Receiver(receiver) => {
                        this.name_local(local, "self".into(), receiver.mutability.is_some());
                    }
                }
            }
            let value = this.block(block, signature.result)?;
            let value = Expr { ty: signature.result, ..Expr::sequence(steps, value, 0..0) };
            this.finish(body, signature.parameters.len(), value)
        })
    }

    /// Gives each `impl Trait` result its type, if the callee's arguments are known by now. Says
    /// whether there was any.
    pub(super) fn reveal_opaques(&mut self) -> Checked<bool> {
        let is_ready = |this: &Self, at: usize| this.opaque_unknowns(at).is_empty();
        let Some(at) = (0..self.inference.opaques.len()).find(|&at| is_ready(self, at)) else {
            return Ok(false);
        };
        let opaque = self.inference.opaques.remove(at);
        let Callee::Item { item, arguments } = self.inference.callees[opaque.callee].clone() else {
            unreachable!("a closure has no `impl Trait`")
        };
        let instance = self.instance(item, &arguments, opaque.site)?;
        let body = self.body_of(instance, opaque.site);
        self.check_body(body, opaque.site)?;
        self.unify(self.library.body(body).value.ty, opaque.result, opaque.site).map(|()| true)
    }

    fn opaque_unknowns(&self, at: usize) -> Vec<Ty> {
        match &self.inference.callees[self.inference.opaques[at].callee] {
            Callee::Item { arguments, .. } => self.types().unknowns_in(arguments),
            Callee::Closure { .. } => Vec::new(),
        }
    }

    /// The same, after giving the numbers among those arguments their default types.
    pub(super) fn force_opaques(&mut self) -> Checked<()> {
        let mut at = 0;
        while at < self.inference.opaques.len() {
            let count = self.inference.opaques.len();
            for unknown in self.opaque_unknowns(at) {
                self.library.types.fall_back(unknown);
            }
            self.settle()?;
            at += usize::from(self.inference.opaques.len() == count);
        }
        Ok(())
    }

    /// The index of a constant's first cell in the library, and its type.
    pub(super) fn constant(
        &mut self,
        id: ItemId,
        arguments: &[Ty],
        site: Site,
    ) -> Checked<(usize, Ty)> {
        self.settle()?;
        if !self.types().unknowns_in(arguments).is_empty() {
            return Err(self.unknown_type(site));
        }
        let instance = self.instance(id, arguments, site)?;
        let item = self.items.get(instance.0);
        match self.constants.get(&instance) {
            Some(Progress::Done(constant)) => return Ok(*constant),
            Some(Progress::Failed) => return Err(Fault::consequence()),
            Some(Progress::Begun) => {
                return Err(site.fault(
                    format!("`{}` depends on itself", item.name),
                    "give it a value that does not",
                ));
            }
            None => self.constants.insert(instance.clone(), Progress::Begun),
        };
        let evaluate = |this: &mut Self| {
            let Syntax::Constant { ty, value: Some(value) } = &item.syntax else {
                return Err(site.fault(format!("the `impl` lacks `{}`", item.name), "define it"));
            };
            let context = this.instance_context(&instance)?;
            this.within(context, |this| this.ty(ty).and_then(|ty| this.evaluate(value, ty)))
        };
        let constant = self.nested(|_| site, |this| this.apart(evaluate));
        let constant = constant.map_err(|fault| self.record(fault.caused_at(site)));
        self.constants.insert(
            instance,
            constant.as_ref().map_or(Progress::Failed, |&done| Progress::Done(done)),
        );
        constant
    }

    /// Checks and runs an expression as a body of its own, and adds its value to the constants.
    fn evaluate(&mut self, syntax: &syn::Expr, ty: Ty) -> Checked<(usize, Ty)> {
        self.inference.is_constant = true;
        self.inference.frames.push(Frame::default());
        let value = self.expression_of(syntax, ty)?;
        let site = value.site;
        let index = self.reserve_body();
        self.finish(index, 0, Expr::sequence(Vec::new(), value, 0..0))?;
        self.complete(vec![index], site)?;
        let body = self.library.bodies[index].take().expect("it is finished");
        let (cells, first) = run::constant(&self.library, &body, &mut self.constant_steps)?;
        self.add_constants(cells, site).map(|_| (first, body.value.ty))
    }

    /// Gives the index of the first.
    pub(super) fn add_constants(&mut self, cells: Vec<Constant>, site: Site) -> Checked<usize> {
        let first = self.library.constants.len();
        if first + cells.len() > MAX_CONSTANT_CELLS {
            let cause =
                format!("the constants hold more than the limit of {MAX_CONSTANT_CELLS} scalars");
            return Err(site.fault(cause, "use smaller tables"));
        }
        self.library.constants.extend(cells);
        Ok(first)
    }

    /// The value of an expression such as an array's length.
    pub(super) fn scalar_constant(&mut self, syntax: &syn::Expr, ty: Ty) -> Checked<u128> {
        if let syn::Expr::Lit(syn::ExprLit { lit: syn::Lit::Int(literal), .. }) = syntax
            && let (Ok(small), Ty::USIZE, "") =
                (literal.base10_parse::<u64>(), ty, literal.suffix())
        {
            return Ok(small.into());
        }
        let (index, _) = self.apart(|this| this.evaluate(syntax, ty))?;
        match self.library.constants.get(index) {
            Some(&Constant::Word(bits)) => Ok(bits),
            _ => Err(self.site(syntax).fault("this is no number", "give it an integer type")),
        }
    }

    /// Ends the innermost frame.
    pub(super) fn draft(&mut self, parameters: usize, value: Expr) -> Draft {
        Draft { frame: self.inference.frames.pop().expect("a frame is open"), parameters, value }
    }
}
