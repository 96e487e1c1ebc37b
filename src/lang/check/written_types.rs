//! Reads types as they are written.

use super::checker::Checker;
use super::generics::Omitted;
use super::inference::Goal;
use super::items::{ItemId, Syntax, name};
use super::scopes::{Namespace, Target};
use crate::lang::source::{Checked, Fault, Site};
use crate::lang::types::{Class, Kind, Ty};
use syn::PathSegment;

/// The first part of a path, as far as it could be followed.
pub enum Prefix {
    Type(Ty),
    /// A trait, and its arguments.
    Trait(Goal),
    Other(Target),
}

impl Checker {
    pub(super) fn ty(&mut self, syntax: &syn::Type) -> Checked<Ty> {
        self.nested(|this| this.site(syntax), |this| this.type_node(syntax))
    }

    pub(super) fn result_type(&mut self, syntax: &syn::ReturnType) -> Checked<Ty> {
        if let syn::ReturnType::Type(_, ty) = syntax { self.ty(ty) } else { Ok(Ty::UNIT) }
    }

    fn type_node(&mut self, syntax: &syn::Type) -> Checked<Ty> {
        let kind = match syntax {
            syn::Type::Paren(inner) => return self.ty(&inner.elem),
            syn::Type::Infer(_) | syn::Type::Never(_) => Kind::Unknown(Class::Any),
            syn::Type::Tuple(tuple) => {
                Kind::Tuple(tuple.elems.iter().map(|part| self.ty(part)).collect::<Checked<_>>()?)
            }
            syn::Type::Array(array) => Kind::Array {
                element: self.ty(&array.elem)?,
                length: self.const_value(&array.len, Ty::USIZE)?,
            },
            syn::Type::Slice(slice) => Kind::Slice(self.ty(&slice.elem)?),
            syn::Type::Reference(reference) => Kind::Reference {
                target: self.ty(&reference.elem)?,
                mutable: reference.mutability.is_some(),
            },
            syn::Type::Path(path) => return self.type_path(path.qself.as_ref(), &path.path),
            syn::Type::ImplTrait(syn::TypeImplTrait { bounds, .. }) => {
                let ty = self.anonymous();
                let goals = self.bounds_on(ty, bounds)?;
                self.inference.anonymous_bounds.extend(goals);
                return Ok(ty);
            }
            syn::Type::FnPtr(_) => {
                let instead = "take `impl Fn(..)`, or `match` on an enum of the choices";
                return Err(self.site(syntax).unsupported("a function pointer here", instead));
            }
            syn::Type::TraitObject(_) => {
                let instead = "use a generic parameter, or an enum of the types";
                return Err(self.site(syntax).unsupported("`dyn`", instead));
            }
            _ => {
                let instead = "see docs/language.md for the types";
                return Err(self.site(syntax).unsupported("this type", instead));
            }
        };
        Ok(self.add(kind))
    }

    fn anonymous(&mut self) -> Ty {
        let ty = self.unknown(Class::Any);
        self.inference.anonymous.push(ty);
        ty
    }

    /// A function pointer that is passed straight in is taken as `impl Fn`.
    pub(super) fn parameter_type(&mut self, syntax: &syn::Type) -> Checked<Ty> {
        let syn::Type::FnPtr(pointer) = syntax else { return self.ty(syntax) };
        let ty = self.anonymous();
        let parameters =
            pointer.inputs.iter().map(|each| self.ty(&each.ty)).collect::<Checked<_>>()?;
        let arguments = vec![ty, self.add(Kind::Tuple(parameters))];
        let bindings = vec![("Output".into(), self.result_type(&pointer.output)?)];
        let goal = Goal::new(self.items.standard("ops::Fn"), arguments, self.site(syntax));
        self.inference.anonymous_bounds.push(Goal { bindings, ..goal });
        Ok(ty)
    }

    fn type_path(&mut self, qself: Option<&syn::QSelf>, path: &syn::Path) -> Checked<Ty> {
        let segments: Vec<&PathSegment> = path.segments.iter().collect();
        match self.prefix(qself, path, &segments, Omitted::Default)? {
            Prefix::Type(ty) => Ok(ty),
            _ => Err(self.site(path).fault("this is not a type", "check the spelling")),
        }
    }

    /// Follows some `segments` of a path, all of which name modules, types or traits.
    pub(super) fn prefix(
        &mut self,
        qself: Option<&syn::QSelf>,
        path: &syn::Path,
        segments: &[&PathSegment],
        omitted: Omitted,
    ) -> Checked<Prefix> {
        let mut written = None;
        let (mut prefix, rest) = match qself {
            Some(qself) => (self.qualified(qself, path)?, &segments[qself.position..]),
            None => {
                let first = name(&segments[0].ident);
                let prefix = if let Some(generic) = self.generic(&first) {
                    written = Some(first);
                    Prefix::Type(generic.ty)
                } else {
                    let target = self.items.lookup(self.context.scope, &first, Namespace::Types);
                    let target = target.ok_or_else(|| self.not_found(path, segments[0]))?;
                    self.prefix_of(target, segments[0], omitted)?
                };
                (prefix, &segments[1..])
            }
        };
        for segment in rest {
            let wanted = name(&segment.ident);
            let site = self.site(&segment.ident);
            prefix = match prefix {
                Prefix::Type(ty) if wanted != "consts" => Prefix::Type(self.associated_type(
                    ty,
                    written.take().as_deref(),
                    &wanted,
                    site,
                )?),
                Prefix::Trait(goal) => Prefix::Type(self.projection(goal, &wanted)),
                Prefix::Type(ty) => self.step(&Target::Primitive(ty), path, segment, omitted)?,
                Prefix::Other(parent) => self.step(&parent, path, segment, omitted)?,
            };
        }
        Ok(prefix)
    }

    fn step(
        &mut self,
        parent: &Target,
        path: &syn::Path,
        segment: &PathSegment,
        omitted: Omitted,
    ) -> Checked<Prefix> {
        let target = self.items.child(parent, &name(&segment.ident), Namespace::Types);
        self.prefix_of(target.ok_or_else(|| self.not_found(path, segment))?, segment, omitted)
    }

    /// `<T>`, or `<T as Trait>`.
    fn qualified(&mut self, qself: &syn::QSelf, path: &syn::Path) -> Checked<Prefix> {
        let ty = self.ty(&qself.ty)?;
        let Some(last) = qself.position.checked_sub(1) else { return Ok(Prefix::Type(ty)) };
        let segments = path.segments.iter().take(qself.position).cloned().collect();
        let goal = self.trait_goal(ty, &syn::Path { leading_colon: None, segments })?;
        goal.map(Prefix::Trait).ok_or_else(|| self.not_found(path, &path.segments[last]))
    }

    fn prefix_of(
        &mut self,
        target: Target,
        segment: &PathSegment,
        omitted: Omitted,
    ) -> Checked<Prefix> {
        let id = match target {
            Target::Primitive(ty) => return Ok(Prefix::Type(ty)),
            Target::Item(id) => id,
            other => return Ok(Prefix::Other(other)),
        };
        let item = self.items.get(id);
        let mut arguments = Vec::from_iter(item.is_trait().then(|| self.unknown(Class::Any)));
        self.add_arguments(id, &segment.arguments, omitted, &mut arguments)?;
        Ok(match &item.syntax {
            Syntax::Trait { .. } => {
                Prefix::Trait(Goal::new(id, arguments, self.site(&segment.ident)))
            }
            Syntax::Data { .. } => Prefix::Type(self.named_type(id, arguments)?),
            Syntax::Alias(Some(syntax)) => {
                let context = self.context_of(id, &arguments)?;
                Prefix::Type(self.within(context, |this| this.ty(syntax))?)
            }
            _ => Prefix::Other(target),
        })
    }

    pub(super) fn named_type(&mut self, id: ItemId, arguments: Vec<Ty>) -> Checked<Ty> {
        let data = self.definition(id)?;
        Ok(self.add(Kind::Named { data, arguments }))
    }

    pub(super) fn not_found(&self, path: &syn::Path, segment: &PathSegment) -> Fault {
        let missing = name(&segment.ident);
        let site: Site = self.site(&segment.ident);
        let instead = match &*missing {
            "BinaryHeap" | "LinkedList" => "use a `Vec`, and `sort` it or take its `max`",
            "String" => "use an array of bytes, or `&str`",
            "Box" | "Rc" | "Arc" => "hold the value itself, or an index into an array",
            "Cell" | "RefCell" => "pass the value as `&mut`",
            _ if ["std", "core", "alloc"].iter().any(|root| path.segments[0].ident == root)
                || self
                    .items
                    .imports_from_std(self.context.scope, &name(&path.segments[0].ident)) =>
            {
                "see docs/language.md for the standard library's part; write the rest as a function"
            }
            _ => {
                return site.fault(
                    format!("`{missing}` is not found here"),
                    "check the spelling; a program is one file, and uses no crate but std",
                );
            }
        };
        site.unsupported(&format!("`{missing}`"), instead)
    }
}
