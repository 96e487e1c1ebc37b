//! The items of a file, by name. All are collected before any is defined.

use crate::lang::source::{Checked, Site};
use std::collections::{HashMap, HashSet};
use syn::ext::IdentExt;

/// Where an item stands.
#[derive(Clone, Default)]
pub struct Scope {
    /// The key of the enclosing function, whose own items are in sight.
    pub function: Option<String>,
    /// The type of the enclosing `impl`.
    pub self_type: Option<String>,
}

#[derive(Clone, Copy)]
pub enum Item<'s> {
    Function(&'s syn::Signature, &'s syn::Block),
    Constant(&'s syn::Type, &'s syn::Expr),
    Struct(&'s syn::ItemStruct),
    Enum(&'s syn::ItemEnum),
    Alias(&'s syn::Type),
}

/// Keys are `name`, `Type::name` within an `impl`, and `function/name` within a function.
#[derive(Default)]
pub struct Items<'s> {
    pub by_key: HashMap<String, (Item<'s>, Scope)>,
    constant_names: HashSet<String>,
    function_names: HashSet<String>,
    /// By the key of the function that they stand in; the file's are under the empty key.
    pub imports: HashMap<String, Imports>,
    /// The type that each `impl` names.
    implemented: Vec<(String, Site)>,
}

#[derive(Default)]
pub struct Imports {
    /// The path that each name stands for.
    pub names: HashMap<String, Vec<String>>,
    /// The paths that are imported with `*`.
    pub globs: Vec<Vec<String>>,
}

pub fn name(identifier: &syn::Ident) -> String {
    identifier.unraw().to_string()
}

impl<'s> Items<'s> {
    pub fn collect(file: &'s syn::File) -> Checked<Self> {
        let mut items = Self::default();
        for item in &file.items {
            items.add(item, "", &Scope::default())?;
        }
        match items.implemented.iter().find(|(name, _)| {
            !matches!(items.by_key.get(name), Some((Item::Struct(_) | Item::Enum(_), _)))
        }) {
            Some((_, site)) => {
                Err(site.unsupported("an `impl` of an alias", "name the struct or the enum itself"))
            }
            None => Ok(items),
        }
    }

    pub fn signature(&self, key: &str) -> Option<&'s syn::Signature> {
        if let (Item::Function(signature, _), _) = self.by_key.get(key)? {
            Some(signature)
        } else {
            None
        }
    }

    pub fn is_struct(&self, key: &str) -> bool {
        matches!(self.by_key.get(key), Some((Item::Struct(_), _)))
    }

    pub fn has_function(&self, name: &str) -> bool {
        self.function_names.contains(name)
    }

    /// Whether the file has a constant of this name in any scope, or might import one.
    pub fn may_name_a_value(&self, name: &str) -> bool {
        self.constant_names.contains(name)
            || self.imports.values().any(|imports| {
                imports.names.contains_key(name)
                    || (!imports.globs.is_empty() && !self.has_function(name))
            })
    }

    fn insert(
        &mut self,
        prefix: &str,
        identifier: &syn::Ident,
        item: Item<'s>,
        scope: &Scope,
    ) -> Checked<()> {
        let key = format!("{prefix}{}", name(identifier));
        let mut scope = scope.clone();
        // An unnamed constant is a check for rustc to make.
        if identifier == "_" {
            return Ok(());
        } else if let Item::Constant(..) = item {
            self.constant_names.insert(name(identifier));
        } else if let Item::Function(_, block) = item {
            self.function_names.insert(name(identifier));
            scope.function = Some(key.clone());
            for statement in &block.stmts {
                if let syn::Stmt::Item(
                    inner @ (syn::Item::Const(_) | syn::Item::Fn(_) | syn::Item::Use(_)),
                ) = statement
                {
                    self.add(inner, &format!("{key}/"), &scope)?;
                }
            }
        }
        match self.by_key.insert(key, (item, scope)) {
            Some(_) => Err(Site::from(identifier.span())
                .fault(format!("`{identifier}` is defined twice"), "rename one")),
            None => Ok(()),
        }
    }

    fn add(&mut self, item: &'s syn::Item, prefix: &str, scope: &Scope) -> Checked<()> {
        let unsupported = |what, instead| Err(Site::of(item).unsupported(what, instead));
        match item {
            syn::Item::Fn(item) => {
                self.insert(prefix, &item.sig.ident, Item::Function(&item.sig, &item.block), scope)
            }
            syn::Item::Const(item) => {
                self.insert(prefix, &item.ident, Item::Constant(&item.ty, &item.expr), scope)
            }
            syn::Item::Static(item) if matches!(item.mutability, syn::StaticMutability::None) => {
                self.insert(prefix, &item.ident, Item::Constant(&item.ty, &item.expr), scope)
            }
            syn::Item::Struct(item) => self.insert(
                prefix,
                &item.ident,
                Item::Struct(item),
                &Scope { function: None, self_type: Some(name(&item.ident)) },
            ),
            syn::Item::Enum(item) => self.insert(prefix, &item.ident, Item::Enum(item), scope),
            syn::Item::Type(item) => self.insert(prefix, &item.ident, Item::Alias(&item.ty), scope),
            syn::Item::Use(item) => {
                self.imports
                    .entry(scope.function.clone().unwrap_or_default())
                    .or_default()
                    .import(&item.tree, Vec::new());
                Ok(())
            }
            syn::Item::Impl(block) if block.trait_.is_none() => {
                let self_type = if let syn::Type::Path(path) = &*block.self_ty {
                    path.path.get_ident().map(name)
                } else {
                    None
                };
                let Some(self_type) = self_type else {
                    return unsupported("a generic `impl`", "write it for one type");
                };
                self.implemented.push((self_type.clone(), Site::of(&block.self_ty)));
                let prefix = format!("{self_type}::");
                let scope = Scope { function: None, self_type: Some(self_type) };
                block.items.iter().try_for_each(|member| match member {
                    syn::ImplItem::Fn(member) => self.insert(
                        &prefix,
                        &member.sig.ident,
                        Item::Function(&member.sig, &member.block),
                        &scope,
                    ),
                    syn::ImplItem::Const(member) => self.insert(
                        &prefix,
                        &member.ident,
                        Item::Constant(&member.ty, &member.expr),
                        &scope,
                    ),
                    _ => Err(Site::of(member)
                        .unsupported("this member", "an `impl` may hold functions and constants")),
                })
            }
            syn::Item::Impl(_) | syn::Item::Trait(_) => unsupported(
                "a trait",
                "derive Clone, Copy, PartialEq and PartialOrd, and write plain methods for the \
                 rest",
            ),
            syn::Item::Mod(_) => unsupported(
                "a module",
                "keep the program in one file; mark a module of tests #[cfg(test)]",
            ),
            syn::Item::Macro(_) => unsupported("a macro", "write a function"),
            _ => unsupported(
                "this item",
                "a program is made of functions, consts, structs, enums without fields and type \
                 aliases",
            ),
        }
    }
}

impl Imports {
    fn import(&mut self, tree: &syn::UseTree, mut path: Vec<String>) {
        let (original, local) = match tree {
            syn::UseTree::Path(step) => {
                path.push(name(&step.ident));
                return self.import(&step.tree, path);
            }
            syn::UseTree::Group(group) => {
                for tree in &group.items {
                    self.import(tree, path.clone());
                }
                return;
            }
            syn::UseTree::Glob(_) => return self.globs.push(path),
            syn::UseTree::Name(leaf) => (&leaf.ident, None),
            syn::UseTree::Rename(leaf) => (&leaf.ident, Some(name(&leaf.rename))),
        };
        path.extend(Some(name(original)).filter(|original| original != "self"));
        self.names.extend(local.or(path.last().cloned()).map(|local| (local, path)));
    }
}

pub fn refuse_generics(generics: &syn::Generics) -> Checked<()> {
    match generics
        .params
        .iter()
        .find(|parameter| !matches!(parameter, syn::GenericParam::Lifetime(_)))
    {
        Some(parameter) => Err(Site::of(parameter).unsupported(
            "a generic parameter",
            "write it for one type; a slice parameter, &[T], takes arrays of any length",
        )),
        None => Ok(()),
    }
}

pub fn member_name(member: &syn::Member) -> String {
    match member {
        syn::Member::Named(field) => name(field),
        syn::Member::Unnamed(index) => index.index.to_string(),
    }
}
