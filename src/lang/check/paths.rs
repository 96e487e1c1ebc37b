//! What a path means in an expression or a pattern.

use super::checker::Checker;
use super::generics::Omitted;
use super::inference::{Goal, Variable};
use super::items::{ItemId, Syntax, name};
use super::scopes::{Namespace, Target};
use super::written_types::Prefix;
use crate::lang::source::{Checked, Fault, Site};
use crate::lang::tree::{Constant, Expr, Node, Place};
use crate::lang::types::{Kind, Ty};
use syn::{PathArguments, PathSegment};

pub enum Meaning {
    Variable(Variable),
    /// A function or a constant, with its generic arguments as far as they are given.
    Item(ItemId, Vec<Ty>),
    /// A struct, or the variant of an enum with this index.
    Constructor(Ty, usize),
    /// A const parameter.
    Value(u128, Ty),
}

impl Checker {
    pub(super) fn meaning(
        &mut self,
        qself: Option<&syn::QSelf>,
        path: &syn::Path,
        namespace: Namespace,
    ) -> Checked<Meaning> {
        let segments: Vec<&PathSegment> = path.segments.iter().collect();
        let (last, before) = segments.split_last().expect("a path has a segment");
        let wanted = name(&last.ident);
        let site = self.site(&last.ident);
        let target = if before.is_empty() && qself.is_none() {
            if let Some(meaning) = self.local_meaning(&wanted, namespace, site)? {
                return Ok(meaning);
            }
            self.items.lookup(self.context.scope, &wanted, namespace)
        } else {
            match self.prefix(qself, path, before, Omitted::Inferred)? {
                Prefix::Type(ty) => return self.member_of_type(ty, &wanted, &last.arguments, site),
                Prefix::Trait(goal) => {
                    let member = self.items.member(goal.of, &wanted);
                    let member = member.ok_or_else(|| self.not_found(path, last))?;
                    return self.with_own_arguments(member, goal.arguments, &last.arguments);
                }
                Prefix::Other(parent) => self.items.child(&parent, &wanted, namespace),
            }
        };
        match target.ok_or_else(|| self.not_found(path, last))? {
            Target::OfPrimitive(ty, member) => {
                self.member_of_type(ty, &member, &last.arguments, site)
            }
            Target::Variant(id, position) => {
                let mut arguments = Vec::new();
                self.add_arguments(id, &last.arguments, Omitted::Inferred, &mut arguments)?;
                let variants = &self.definition(id)?.variants;
                let index = variants.iter().position(|variant| variant.position == position);
                Ok(Meaning::Constructor(self.named_type(id, arguments)?, index.unwrap_or_default()))
            }
            Target::Item(id)
                if let Syntax::Function { .. } | Syntax::Constant { .. } =
                    self.items.get(id).syntax =>
            {
                let owner = self.items.get(id).owner;
                let inherited = owner.map(|owner| self.context_of(owner, &[])).transpose()?;
                let inherited = inherited.map(|context| context.arguments).unwrap_or_default();
                self.with_own_arguments(id, inherited, &last.arguments)
            }
            _ => match self.prefix(qself, path, &segments, Omitted::Inferred)? {
                Prefix::Type(ty) => self.struct_constructor(ty, site),
                _ => Err(site.fault(format!("`{wanted}` is no value"), "check the spelling")),
            },
        }
    }

    fn struct_constructor(&self, ty: Ty, site: Site) -> Checked<Meaning> {
        match self.types().data(ty) {
            Some(data) if !data.is_enum() => Ok(Meaning::Constructor(ty, 0)),
            _ => Err(site.fault(
                format!("{} is no struct", self.describe(ty)),
                "name a struct or a variant",
            )),
        }
    }

    /// A variable, a const parameter, or `Self`.
    fn local_meaning(
        &mut self,
        wanted: &str,
        namespace: Namespace,
        site: Site,
    ) -> Checked<Option<Meaning>> {
        if let Some(variable) =
            self.inference.lookup(wanted).filter(|_| namespace == Namespace::Values)
        {
            return variable
                .map(|variable| Some(Meaning::Variable(variable)))
                .ok_or_else(Fault::consequence);
        }
        let Some(generic) = self.generic(wanted) else { return Ok(None) };
        match (&generic.value_type, self.kind(generic.ty)) {
            (Some(ty), &Kind::Value(bits)) => Ok(Some(Meaning::Value(bits, self.ty(ty)?))),
            (Some(_), _) => Err(self.unknown_type(site)),
            (None, _) => self.struct_constructor(generic.ty, site).map(Some),
        }
    }

    pub(super) fn with_own_arguments(
        &mut self,
        id: ItemId,
        mut arguments: Vec<Ty>,
        written: &PathArguments,
    ) -> Checked<Meaning> {
        self.add_arguments(id, written, Omitted::Inferred, &mut arguments)?;
        Ok(Meaning::Item(id, arguments))
    }

    fn member_of_type(
        &mut self,
        ty: Ty,
        wanted: &str,
        written: &PathArguments,
        site: Site,
    ) -> Checked<Meaning> {
        let data = self.types().data(ty).filter(|data| data.is_enum());
        if let Some(index) =
            data.and_then(|data| data.variants.iter().position(|each| each.name == wanted))
        {
            return Ok(Meaning::Constructor(ty, index));
        }
        self.settle()?;
        let candidates = self.visible_members(wanted);
        for respects_parameters in [true, false] {
            if let Some(member) = self.pick(ty, &candidates, respects_parameters, site)? {
                let arguments = self.owner_arguments(member, ty, site)?;
                return self.with_own_arguments(member, arguments, written);
            }
        }
        Err(self.no_member(ty, wanted, site))
    }

    /// The functions and constants of this name that can be named here, of any type.
    pub(super) fn visible_members(&self, wanted: &str) -> Vec<ItemId> {
        let mut members = self.items.members_named(wanted);
        members.retain(|&id| {
            let member = self.items.get(id);
            let owner = member.owner.expect("it is a member");
            let is_hidden =
                member.is_prelude && (!member.is_public || member.prelude_mark("hidden").is_some());
            if matches!(member.syntax, Syntax::Alias(_)) {
                false
            } else if self.context.is_prelude {
                member.is_prelude
            } else {
                !is_hidden
                    && (!self.items.get(owner).is_trait()
                        || self.items.is_in_sight(self.context.scope, owner)
                        || self.inference.assumptions.iter().any(|goal| goal.of == owner))
            }
        });
        members
    }

    /// The one of some members that a type has: its own before any trait's. A type parameter has
    /// none of its own, if that is respected.
    pub(super) fn pick(
        &mut self,
        ty: Ty,
        members: &[ItemId],
        respects_parameters: bool,
        site: Site,
    ) -> Checked<Option<ItemId>> {
        let is_parameter = respects_parameters && self.types().is_parameter(ty);
        let mut of_traits = Vec::new();
        for &member in members {
            let owner = self.items.get(member).owner.expect("it is a member");
            if self.items.get(owner).is_trait() {
                of_traits.push((member, owner));
            } else if !is_parameter
                && let Some(header) = self.header(owner)
                && self.can_unify(&header, &[ty])
                && (!respects_parameters || self.types().covers_parameters(header[0], ty))
                && self.trial(|this| this.apply_impl(owner, &[ty], site).map(drop))
            {
                return Ok(Some(member));
            }
        }
        let is_bound = |&&(member, _): &&(ItemId, ItemId)| self.is_of_bound(member, ty);
        if respects_parameters && let Some(&(member, _)) = of_traits.iter().find(is_bound) {
            return Ok(Some(member));
        }
        of_traits.retain(|&(_, of)| {
            self.context_of(of, &[ty])
                .is_ok_and(|context| self.may_hold(Goal::new(of, context.arguments, site)))
        });
        // Some of the prelude's traits are for more types than std's are.
        if of_traits.iter().any(|&(_, of)| !self.items.get(of).is_prelude) {
            of_traits.retain(|&(_, of)| !self.items.get(of).is_prelude);
        }
        match of_traits[..] {
            [] => Ok(None),
            [(member, _)] => Ok(Some(member)),
            _ => Err(site.fault(
                "more than one trait has this",
                "name the one, as in `Trait::method(value)`",
            )),
        }
    }

    /// The arguments of a member's trait or `impl`, when it is a member of this type.
    pub(super) fn owner_arguments(
        &mut self,
        member: ItemId,
        ty: Ty,
        site: Site,
    ) -> Checked<Vec<Ty>> {
        let owner = self.items.get(member).owner.expect("it is a member");
        let context = if self.items.get(owner).is_trait() {
            self.context_of(owner, &[ty])?
        } else {
            self.apply_impl(owner, &[ty], site)?
        };
        Ok(context.arguments)
    }

    pub(super) fn no_member(&self, mut ty: Ty, wanted: &str, site: Site) -> Fault {
        while let Some(target) = self.types().target(ty) {
            ty = target;
        }
        let own = self.describe(ty);
        if self.types().data(ty).is_some_and(|data| !self.items.get(ItemId(data.item)).is_prelude) {
            let hint = "check the spelling, and that its trait is implemented and imported";
            return site.fault(format!("{own} has no `{wanted}` that a circuit can use"), hint);
        }
        site.unsupported(
            &format!("`{wanted}` on {own}"),
            "see docs/language.md for the standard library's part; write the rest as a function",
        )
    }

    /// The value that a path names.
    pub(super) fn value_of(&mut self, meaning: Meaning, site: Site) -> Checked<Expr> {
        match meaning {
            Meaning::Variable(variable) => self.variable(variable, site),
            Meaning::Value(bits, ty) => Ok(self.inference.known(bits, ty, site)),
            Meaning::Constructor(ty, variant) if self.is_unit_like(ty, variant) => {
                Ok(self.construct(ty, variant, Vec::new(), site))
            }
            Meaning::Item(id, arguments)
                if let Syntax::Constant { ty: written, .. } = &self.items.get(id).syntax =>
            {
                let (index, mut ty) = self.constant(id, &arguments, site)?;
                if arguments.iter().any(|&argument| self.types().is_parameter(argument)) {
                    // As it is declared, so that it is still known for a parameter's.
                    let context = self.context_of(id, &arguments)?;
                    let declared = self.within(context, |this| this.ty(written))?;
                    self.unify(ty, declared, site)?;
                    ty = declared;
                }
                Ok(match (self.types().scalar(ty), self.library.constants.get(index)) {
                    (Some(_), Some(&Constant::Word(bits))) => self.inference.known(bits, ty, site),
                    _ => Expr::place(Place::Constant(index), ty, site),
                })
            }
            function => self.function_value(function, site),
        }
    }

    fn is_unit_like(&self, ty: Ty, variant: usize) -> bool {
        self.types().data(ty).is_some_and(|data| data.variants[variant].field_names.is_empty())
    }

    /// A struct or a variant, from its fields in order.
    pub(super) fn construct(
        &mut self,
        ty: Ty,
        variant: usize,
        fields: Vec<Expr>,
        site: Site,
    ) -> Expr {
        match self.types().data(ty) {
            Some(data) if data.has_tag() => Expr::new(Node::Variant(variant, fields), ty, site),
            Some(data) if data.is_enum() => self.inference.known(variant as u128, ty, site),
            _ => Expr::new(Node::Aggregate(fields), ty, site),
        }
    }
}
