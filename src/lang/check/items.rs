//! The items of a file and of the prelude, as they are written. None is checked until it is needed.

pub use super::scopes::{ItemId, name};
use super::scopes::{Namespace, Scope, ScopeId};
use crate::lang::source::{Checked, Site};
use rustc_hash::FxHashMap;
use std::rc::Rc;

pub enum Syntax {
    Function {
        signature: syn::Signature,
        block: Option<syn::Block>,
    },
    Constant {
        ty: syn::Type,
        value: Option<syn::Expr>,
    },
    /// A struct is its one variant.
    Data {
        is_enum: bool,
        variants: Vec<syn::Variant>,
    },
    Alias(Option<syn::Type>),
    Trait {
        supertraits: Vec<syn::TypeParamBound>,
    },
    Impl {
        of: Option<syn::Path>,
        self_type: syn::Type,
    },
    Module(ScopeId),
}

pub struct Item {
    pub name: String,
    pub site: Site,
    pub syntax: Syntax,
    pub generics: syn::Generics,
    pub scope: ScopeId,
    /// The trait or the `impl` that it is a member of.
    pub owner: Option<ItemId>,
    /// Each attribute's name with each of its words.
    marks: Vec<(String, String)>,
    pub is_public: bool,
    pub is_prelude: bool,
}

impl Item {
    pub fn marks(&self, attribute: &str) -> impl Iterator<Item = &str> {
        self.marks.iter().filter(move |(name, _)| name == attribute).map(|(_, word)| &**word)
    }

    /// An attribute that only the prelude can use.
    pub fn prelude_mark(&self, attribute: &str) -> Option<&str> {
        self.marks(attribute).next().filter(|_| self.is_prelude)
    }

    pub fn is_trait(&self) -> bool {
        matches!(self.syntax, Syntax::Trait { .. })
    }

    /// Its own type and const parameters.
    pub fn parameters(&self) -> impl Iterator<Item = &syn::GenericParam> {
        self.generics.params.iter().filter(|each| !matches!(each, syn::GenericParam::Lifetime(_)))
    }
}

#[derive(Default)]
pub struct Items {
    all: Vec<Rc<Item>>,
    pub scopes: Vec<Scope>,
    members: FxHashMap<(ItemId, String), ItemId>,
    /// The members of traits, and of each `impl` that has no trait.
    by_member_name: FxHashMap<String, Vec<ItemId>>,
    /// Each `impl` of a trait.
    pub implementations: Vec<ItemId>,
}

pub fn member_name(member: &syn::Member) -> String {
    match member {
        syn::Member::Named(field) => name(field),
        syn::Member::Unnamed(index) => index.index.to_string(),
    }
}

fn marks(attributes: &[syn::Attribute]) -> Vec<(String, String)> {
    let mut marks = Vec::new();
    for attribute in attributes {
        let Some(key) = attribute.path().get_ident() else { continue };
        match &attribute.meta {
            syn::Meta::Path(_) => marks.push((name(key), String::new())),
            syn::Meta::List(list) => {
                let words = list.tokens.clone().into_iter();
                marks.extend(words.map(|word| (name(key), word.to_string())));
            }
            syn::Meta::NameValue(_) => {}
        }
    }
    marks
}

/// The parts of an item that all kinds have.
struct Head<'a> {
    identifier: syn::Ident,
    attributes: &'a [syn::Attribute],
    visibility: Option<&'a syn::Visibility>,
    generics: syn::Generics,
}

macro_rules! head {
    ($item:ident, $visibility:expr) => {
        head!($item, $visibility, $item.ident, $item.generics)
    };
    ($item:ident, $visibility:expr, $identifier:expr, $generics:expr) => {
        Head {
            identifier: $identifier,
            attributes: &$item.attrs,
            visibility: $visibility,
            generics: $generics,
        }
    };
}

macro_rules! function_head {
    ($item:ident, $visibility:expr) => {
        head!($item, $visibility, $item.sig.ident.clone(), std::mem::take(&mut $item.sig.generics))
    };
}

impl Items {
    pub fn get(&self, id: ItemId) -> Rc<Item> {
        self.all[id.0].clone()
    }

    pub fn member(&self, owner: ItemId, name: &str) -> Option<ItemId> {
        self.members.get(&(owner, name.to_owned())).copied()
    }

    pub fn members_named(&self, name: &str) -> Vec<ItemId> {
        self.by_member_name.get(name).cloned().unwrap_or_default()
    }

    fn add(&mut self, head: Head, syntax: Syntax, scope: ScopeId, owner: Option<ItemId>) -> ItemId {
        let is_prelude = self.scope(scope).is_prelude;
        self.all.push(Rc::new(Item {
            name: name(&head.identifier),
            site: if is_prelude { Site::PRELUDE } else { head.identifier.span().into() },
            syntax,
            generics: head.generics,
            scope,
            owner,
            marks: marks(head.attributes),
            is_public: !matches!(head.visibility, Some(syn::Visibility::Inherited)),
            is_prelude,
        }));
        ItemId(self.all.len() - 1)
    }

    fn add_named(&mut self, head: Head, syntax: Syntax, scope: ScopeId) -> Checked<ItemId> {
        let namespaces: &[Namespace] = match &syntax {
            // An unnamed constant is a check for rustc to make.
            _ if head.identifier == "_" => &[],
            Syntax::Function { .. } | Syntax::Constant { .. } => &[Namespace::Values],
            Syntax::Data { is_enum: false, variants }
                if !matches!(variants[0].fields, syn::Fields::Named(_)) =>
            {
                &[Namespace::Types, Namespace::Values]
            }
            _ => &[Namespace::Types],
        };
        let id = self.add(head, syntax, scope, None);
        let item = self.get(id);
        for &namespace in namespaces {
            if self.scopes[scope.0].names.insert((namespace, item.name.clone()), id).is_some() {
                return Err(defined_twice(&item));
            }
        }
        Ok(id)
    }

    fn add_member(&mut self, head: Head, syntax: Syntax, owner: ItemId) -> Checked<()> {
        let id = self.add(head, syntax, self.get(owner).scope, Some(owner));
        let item = self.get(id);
        if !matches!(self.get(owner).syntax, Syntax::Impl { of: Some(_), .. }) {
            self.by_member_name.entry(item.name.clone()).or_default().push(id);
        }
        match self.members.insert((owner, item.name.clone()), id) {
            Some(_) => Err(defined_twice(&item)),
            None => Ok(()),
        }
    }

    pub fn add_module(
        &mut self,
        identifier: syn::Ident,
        visibility: Option<&syn::Visibility>,
        items: Vec<syn::Item>,
        scope: ScopeId,
    ) -> Checked<()> {
        let inner = self.add_scope(Scope::module_in(scope, self.scope(scope).is_prelude));
        let head = Head { identifier, attributes: &[], visibility, generics: Default::default() };
        self.add_named(head, Syntax::Module(inner), scope)?;
        items.into_iter().try_for_each(|item| self.collect(item, inner))
    }

    pub fn collect(&mut self, item: syn::Item, scope: ScopeId) -> Checked<()> {
        let (head, syntax) = match item {
            syn::Item::Fn(mut item) => {
                let head = function_head!(item, Some(&item.vis));
                let syntax = Syntax::Function { signature: item.sig, block: Some(*item.block) };
                return self.add_named(head, syntax, scope).map(drop);
            }
            syn::Item::Const(ref item) => (
                head!(item, Some(&item.vis), item.ident.clone(), Default::default()),
                Syntax::Constant { ty: (*item.ty).clone(), value: Some((*item.expr).clone()) },
            ),
            syn::Item::Static(ref item)
                if matches!(item.mutability, syn::StaticMutability::None) =>
            {
                (
                    head!(item, Some(&item.vis), item.ident.clone(), Default::default()),
                    Syntax::Constant { ty: (*item.ty).clone(), value: Some((*item.expr).clone()) },
                )
            }
            syn::Item::Struct(item) => {
                let only = syn::Variant {
                    attrs: Vec::new(),
                    ident: item.ident.clone(),
                    fields: item.fields,
                    discriminant: None,
                };
                let syntax = Syntax::Data { is_enum: false, variants: vec![only] };
                return self.add_named(head!(item, Some(&item.vis)), syntax, scope).map(drop);
            }
            syn::Item::Enum(item) => {
                let syntax =
                    Syntax::Data { is_enum: true, variants: item.variants.into_iter().collect() };
                return self.add_named(head!(item, Some(&item.vis)), syntax, scope).map(drop);
            }
            syn::Item::Type(item) => {
                let syntax = Syntax::Alias(Some(*item.ty));
                return self.add_named(head!(item, Some(&item.vis)), syntax, scope).map(drop);
            }
            syn::Item::Use(item) => {
                let is_public = !matches!(item.vis, syn::Visibility::Inherited);
                self.scopes[scope.0].import(&item.tree, Vec::new(), is_public);
                return Ok(());
            }
            syn::Item::Mod(syn::ItemMod { ident, vis, content: Some((_, items)), .. }) => {
                return self.add_module(ident, Some(&vis), items, scope);
            }
            syn::Item::Trait(item) => return self.collect_trait(item, scope),
            syn::Item::Impl(item) => return self.collect_impl(item, scope),
            other => return Err(refusal(&other)),
        };
        self.add_named(head, syntax, scope).map(drop)
    }

    fn collect_trait(&mut self, item: syn::ItemTrait, scope: ScopeId) -> Checked<()> {
        let syntax = Syntax::Trait { supertraits: item.supertraits.into_iter().collect() };
        let owner = self.add_named(head!(item, Some(&item.vis)), syntax, scope)?;
        item.items.into_iter().try_for_each(|member| match member {
            syn::TraitItem::Fn(mut member) => {
                let head = function_head!(member, None);
                let syntax = Syntax::Function { signature: member.sig, block: member.default };
                self.add_member(head, syntax, owner)
            }
            syn::TraitItem::Const(member) => {
                let value = member.default.map(|(_, value)| value);
                let syntax = Syntax::Constant { ty: member.ty, value };
                self.add_member(head!(member, None), syntax, owner)
            }
            syn::TraitItem::Type(member) => {
                self.add_member(head!(member, None), Syntax::Alias(None), owner)
            }
            other => Err(unsupported_member(Site::of(&other))),
        })
    }

    fn collect_impl(&mut self, item: syn::ItemImpl, scope: ScopeId) -> Checked<()> {
        let of = item.trait_.map(|(path, _)| path);
        let last = of.as_ref().and_then(|path| path.segments.last());
        if let Some(drop) = last.filter(|segment| segment.ident == "Drop") {
            return Err(Site::of(drop).unsupported("`Drop`", "call a method where the value ends"));
        }
        let has_trait = of.is_some();
        let head = head!(item, None, syn::Ident::new("_", item.impl_token.span), item.generics);
        let owner = self.add(head, Syntax::Impl { of, self_type: *item.self_ty }, scope, None);
        self.implementations.extend(has_trait.then_some(owner));
        item.items.into_iter().try_for_each(|member| match member {
            syn::ImplItem::Fn(mut member) => {
                let head = function_head!(member, Some(&member.vis));
                let syntax = Syntax::Function { signature: member.sig, block: Some(member.block) };
                self.add_member(head, syntax, owner)
            }
            syn::ImplItem::Const(member) => {
                let syntax = Syntax::Constant { ty: member.ty, value: Some(member.expr) };
                self.add_member(head!(member, Some(&member.vis)), syntax, owner)
            }
            syn::ImplItem::Type(member) => {
                let syntax = Syntax::Alias(Some(member.ty));
                self.add_member(head!(member, None), syntax, owner)
            }
            other => Err(unsupported_member(Site::of(&other))),
        })
    }
}

fn defined_twice(item: &Item) -> crate::lang::source::Fault {
    item.site.fault(format!("`{}` is defined twice", item.name), "rename one")
}

fn unsupported_member(site: Site) -> crate::lang::source::Fault {
    site.unsupported("this member", "write out its functions, constants and types")
}

fn refusal(item: &syn::Item) -> crate::lang::source::Fault {
    let (what, instead) = match item {
        syn::Item::Mod(_) => ("a module in another file", "write it inline, as `mod name { ... }`"),
        syn::Item::Macro(_) => ("a macro of your own", "write a function, generic if need be"),
        syn::Item::Static(_) => ("`static mut`", "pass the value as `&mut`"),
        _ => ("this item", "see docs/language.md for what a program may hold"),
    };
    Site::of(item).unsupported(what, instead)
}
