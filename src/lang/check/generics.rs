//! Generic parameters, their arguments and their bounds.

use super::checker::{Checker, Context, Generic};
use super::inference::Goal;
use super::items::{Item, ItemId, Syntax, name};
use super::scopes::{Namespace, Target};
use crate::lang::source::{Checked, Site};
use crate::lang::types::{Class, Kind, Ty};
use std::rc::Rc;
use syn::{GenericArgument, GenericParam, PathArguments, TypeParamBound, WherePredicate};

/// What becomes of a parameter that is given no argument.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Omitted {
    Inferred,
    Default,
}

pub fn is_named(syntax: &syn::Type, wanted: &str) -> bool {
    matches!(syntax, syn::Type::Path(path) if path.qself.is_none() && path.path.is_ident(wanted))
}

impl Checker {
    /// An item's owner, if it has one, and then the item.
    fn lineage(&self, id: ItemId) -> Vec<Rc<Item>> {
        let item = self.items.get(id);
        item.owner.map(|owner| self.items.get(owner)).into_iter().chain([item]).collect()
    }

    /// How many arguments a trait or an `impl` gives its members.
    pub(super) fn argument_count(&self, owner: ItemId) -> usize {
        let owner = self.items.get(owner);
        usize::from(owner.is_trait()) + owner.parameters().count()
    }

    /// The context within an item. Arguments that are not given are unknowns.
    pub(super) fn context_of(&mut self, id: ItemId, given: &[Ty]) -> Checked<Context> {
        let lineage = self.lineage(id);
        let Item { scope, is_prelude, .. } = *lineage[0];
        let mut context = Context { item: Some(id), scope, is_prelude, ..Context::default() };
        for item in &lineage {
            let of_trait = item.is_trait().then(|| ("Self".to_owned(), None));
            let own = item.parameters().filter_map(|parameter| match parameter {
                GenericParam::Type(parameter) => Some((name(&parameter.ident), None)),
                GenericParam::Const(value) => {
                    Some((name(&value.ident), Some(value.ty.clone().into())))
                }
                GenericParam::Lifetime(_) => None,
            });
            for (name, value_type) in of_trait.into_iter().chain(own) {
                let ty = given.get(context.arguments.len()).copied();
                let ty = ty.unwrap_or_else(|| self.unknown(Class::Any));
                context.arguments.push(ty);
                context.generics.push(Generic { name, ty, value_type });
            }
            if let Syntax::Impl { self_type, .. } = &item.syntax {
                let ty = self.within(context.clone(), |this| this.ty(self_type))?;
                context.generics.push(Generic { name: "Self".into(), ty, value_type: None });
            }
        }
        Ok(context)
    }

    pub(super) fn generic(&self, name: &str) -> Option<Generic> {
        self.context.generics.iter().rev().find(|generic| generic.name == name).cloned()
    }

    /// Adds to `arguments` one for each of an item's own parameters, as far as they are written.
    pub(super) fn add_arguments(
        &mut self,
        id: ItemId,
        written: &PathArguments,
        omitted: Omitted,
        arguments: &mut Vec<Ty>,
    ) -> Checked<()> {
        let item = self.items.get(id);
        let list =
            if let PathArguments::AngleBracketed(list) = written { Some(&list.args) } else { None };
        let is_positional = |argument: &&GenericArgument| {
            matches!(argument, GenericArgument::Type(_) | GenericArgument::Const(_))
        };
        let mut written = list.into_iter().flatten().filter(is_positional);
        for parameter in item.parameters() {
            let argument = match (parameter, written.next()) {
                (GenericParam::Const(parameter), Some(argument)) => {
                    let context = self.context_of(id, arguments)?;
                    let ty = self.within(context, |this| this.ty(&parameter.ty))?;
                    self.const_argument(argument, ty)?
                }
                (_, Some(GenericArgument::Type(syntax))) => self.ty(syntax)?,
                (GenericParam::Type(syn::TypeParam { default: Some((_, default)), .. }), None)
                    if omitted == Omitted::Default =>
                {
                    let context = self.context_of(id, arguments)?;
                    self.within(context, |this| this.ty(default))?
                }
                (
                    GenericParam::Const(syn::ConstParam { default: Some((_, value)), ty, .. }),
                    None,
                ) if omitted == Omitted::Default => {
                    let context = self.context_of(id, arguments)?;
                    self.within(context, |this| {
                        this.ty(ty).and_then(|ty| this.const_value(value, ty))
                    })?
                }
                _ => self.unknown(Class::Any),
            };
            arguments.push(argument);
        }
        // The prelude's parameters are not always std's.
        match written.next().filter(|_| !item.is_prelude) {
            Some(extra) => {
                Err(self.site(extra).fault("there is no parameter for this", "remove it"))
            }
            None => Ok(()),
        }
    }

    fn const_argument(&mut self, syntax: &GenericArgument, ty: Ty) -> Checked<Ty> {
        match syntax {
            GenericArgument::Const(value) => self.const_value(value, ty),
            // The parser cannot tell a constant's name from a type's.
            GenericArgument::Type(syn::Type::Path(syn::TypePath { qself, path, .. })) => {
                let path =
                    syn::ExprPath { attrs: Vec::new(), qself: qself.clone(), path: path.clone() };
                self.const_value(&syn::Expr::Path(path), ty)
            }
            _ => Ok(self.unknown(Class::Any)),
        }
    }

    /// A const parameter's value, as a type.
    pub(super) fn const_value(&mut self, syntax: &syn::Expr, ty: Ty) -> Checked<Ty> {
        let bits = match syntax {
            syn::Expr::Infer(_) => return Ok(self.unknown(Class::Any)),
            syn::Expr::Path(path)
                if let Some(generic) =
                    path.path.get_ident().and_then(|only| self.generic(&name(only))) =>
            {
                return Ok(generic.ty);
            }
            _ => self.scalar_constant(syntax, ty)?,
        };
        Ok(self.library.types.intern(Kind::Value(bits)).0)
    }

    pub(super) fn trait_named(&self, path: &syn::Path) -> Option<ItemId> {
        let names: Vec<String> = path.segments.iter().map(|segment| name(&segment.ident)).collect();
        match self.items.resolve(self.context.scope, &names, Namespace::Types)? {
            Target::Item(item) if self.items.get(item).is_trait() => Some(item),
            _ => None,
        }
    }

    /// That a type has the trait at `path`, without what that says of associated types. Nothing,
    /// for a trait that makes no difference here, such as `Copy` or `Debug`.
    pub(super) fn trait_goal(&mut self, ty: Ty, path: &syn::Path) -> Checked<Option<Goal>> {
        let (Some(of), Some(last)) = (self.trait_named(path), path.segments.last()) else {
            return Ok(None);
        };
        let mut arguments = vec![ty];
        if let PathArguments::Parenthesized(call) = &last.arguments {
            let parameters =
                call.inputs.iter().map(|each| self.ty(&each.ty)).collect::<Checked<_>>()?;
            arguments.push(self.add(Kind::Tuple(parameters)));
        } else {
            self.add_arguments(of, &last.arguments, Omitted::Default, &mut arguments)?;
        }
        Ok(Some(Goal::new(of, arguments, self.site(&last.ident))))
    }

    /// A goal, and then those of its trait's supertraits.
    pub(super) fn with_supertraits(&mut self, goal: Goal) -> Checked<Vec<Goal>> {
        let item = self.items.get(goal.of);
        let Syntax::Trait { supertraits } = &item.syntax else { return Ok(vec![goal]) };
        let mut goals = vec![goal.clone()];
        if !supertraits.is_empty() {
            let context = self.context_of(goal.of, &goal.arguments)?;
            let inherited = |this: &mut Self| {
                this.within(context, |this| this.bounds_on(goal.arguments[0], supertraits))
            };
            goals.extend(self.nested(|_| item.site, inherited)?);
        }
        Ok(goals)
    }

    pub(super) fn bounds_on<'a>(
        &mut self,
        ty: Ty,
        bounds: impl IntoIterator<Item = &'a TypeParamBound>,
    ) -> Checked<Vec<Goal>> {
        let mut all = Vec::new();
        for bound in bounds {
            let TypeParamBound::Trait(syn::TraitBound { path, .. }) = bound else { continue };
            let Some(goal) = self.trait_goal(ty, path)? else { continue };
            let mut goals = self.with_supertraits(goal)?;
            for (name, ty) in self.bindings(path)? {
                let declares = |goal: &&mut Goal| self.items.member(goal.of, &name).is_some();
                if let Some(goal) = goals.iter_mut().find(declares) {
                    goal.bindings.push((name, ty));
                }
            }
            all.append(&mut goals);
        }
        Ok(all)
    }

    fn bindings(&mut self, path: &syn::Path) -> Checked<Vec<(String, Ty)>> {
        match path.segments.last().map(|last| &last.arguments) {
            Some(PathArguments::Parenthesized(call)) => {
                Ok(vec![("Output".into(), self.result_type(&call.output)?)])
            }
            Some(PathArguments::AngleBracketed(list)) => {
                let binding = |argument: &GenericArgument| match argument {
                    GenericArgument::AssocType(each) => {
                        Some(self.ty(&each.ty).map(|ty| (name(&each.ident), ty)))
                    }
                    _ => None,
                };
                list.args.iter().filter_map(binding).collect()
            }
            _ => Ok(Vec::new()),
        }
    }

    /// The bounds of the item whose context this is, and of its owner.
    pub(super) fn declared_bounds(&mut self) -> Checked<Vec<Goal>> {
        let mut goals = Vec::new();
        for item in self.context.item.map(|id| self.lineage(id)).unwrap_or_default() {
            for parameter in item.generics.type_params().filter(|each| !each.bounds.is_empty()) {
                let ty = self.generic(&name(&parameter.ident)).expect("the context has it").ty;
                goals.extend(self.bounds_on(ty, &parameter.bounds)?);
            }
            for predicate in item.generics.where_clause.iter().flat_map(|clause| &clause.predicates)
            {
                if let WherePredicate::Type(predicate) = predicate {
                    let ty = self.ty(&predicate.bounded_ty)?;
                    goals.extend(self.bounds_on(ty, &predicate.bounds)?);
                }
            }
        }
        Ok(goals)
    }

    /// That `Self` has the trait that the context is within, or implements.
    pub(super) fn own_trait(&mut self) -> Checked<Option<Goal>> {
        let Some(id) = self.context.item else { return Ok(None) };
        let id = self.items.get(id).owner.unwrap_or(id);
        let owner = self.items.get(id);
        match (&owner.syntax, self.generic("Self")) {
            (Syntax::Trait { .. }, _) => {
                let arguments = self.context.arguments[..self.argument_count(id)].to_vec();
                Ok(Some(Goal::new(id, arguments, owner.site)))
            }
            (Syntax::Impl { of: Some(path), .. }, Some(own)) => self.trait_goal(own.ty, path),
            _ => Ok(None),
        }
    }

    /// The associated type `wanted` of a type, which is written as the generic `written` if it is one.
    pub(super) fn associated_type(
        &mut self,
        ty: Ty,
        written: Option<&str>,
        wanted: &str,
        site: Site,
    ) -> Checked<Ty> {
        let mut goals = Vec::new();
        if written == Some("Self") {
            goals.extend(self.own_trait()?);
        }
        let lineage = self.context.item.map(|id| self.lineage(id)).unwrap_or_default();
        let declared = written.into_iter().flat_map(|written| {
            lineage.iter().flat_map(move |item| bounds_written_on(item, written))
        });
        let mut paths = declared.filter_map(|bound| match bound {
            TypeParamBound::Trait(bound) => Some(&bound.path),
            _ => None,
        });
        loop {
            for goal in goals.drain(..) {
                let declares =
                    |this: &Self, goal: &Goal| this.items.member(goal.of, wanted).is_some();
                let all =
                    if declares(self, &goal) { vec![goal] } else { self.with_supertraits(goal)? };
                if let Some(goal) = all.into_iter().find(|goal| declares(self, goal)) {
                    return Ok(self.projection(Goal { site, ..goal }, wanted));
                }
            }
            let Some(path) = paths.next() else { break };
            goals.extend(self.trait_goal(ty, path)?);
        }
        // The prelude leaves out the bounds that inference does not need.
        let mut traits =
            self.items.members_named(wanted).into_iter().filter_map(|id| self.items.get(id).owner);
        match traits.find(|&of| self.items.get(of).is_trait()) {
            Some(of) => {
                let arguments = self.context_of(of, &[ty])?.arguments;
                Ok(self.projection(Goal::new(of, arguments, site), wanted))
            }
            None => {
                Err(site.fault(format!("no trait has a type `{wanted}`"), "check the spelling"))
            }
        }
    }

    /// An unknown that is to be an associated type, once the goal is met.
    pub(super) fn projection(&mut self, goal: Goal, name: &str) -> Ty {
        let ty = self.unknown(Class::Any);
        self.inference.goals.push(Goal { bindings: vec![(name.into(), ty)], ..goal });
        ty
    }
}

fn bounds_written_on<'a>(
    item: &'a Item,
    written: &'a str,
) -> impl Iterator<Item = &'a TypeParamBound> {
    let inline = item.generics.type_params().filter(move |each| each.ident == written);
    let predicates = item.generics.where_clause.iter().flat_map(|clause| &clause.predicates);
    let later = predicates.filter_map(move |predicate| match predicate {
        WherePredicate::Type(each) if is_named(&each.bounded_ty, written) => Some(&each.bounds),
        _ => None,
    });
    inline.map(|each| &each.bounds).chain(later).flatten()
}
