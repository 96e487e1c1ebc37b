//! Modules and blocks, with the names that each declares and imports.

use crate::lang::types::Ty;
use rustc_hash::FxHashMap;
use std::cell::{Cell, OnceCell};
use syn::ext::IdentExt;

pub fn name(identifier: &syn::Ident) -> String {
    identifier.unraw().to_string()
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct ItemId(pub usize);

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct ScopeId(pub usize);

impl ScopeId {
    pub const STD: Self = Self(0);
    pub const FILE: Self = Self(1);
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Namespace {
    Types,
    Values,
}

#[derive(Clone, PartialEq, Eq)]
pub enum Target {
    Item(ItemId),
    Module(ScopeId),
    /// An enum, and the variant's place in its source.
    Variant(ItemId, usize),
    Primitive(Ty),
    /// A member of a primitive type, by way of a path such as `std::u32::MAX`.
    OfPrimitive(Ty, String),
}

pub struct Import {
    /// Nothing for `*`.
    pub name: Option<String>,
    pub path: Vec<String>,
    pub is_public: bool,
    /// What it means among types, and among values.
    pub targets: [OnceCell<Option<Target>>; 2],
    pub is_being_resolved: Cell<bool>,
}

#[derive(Default)]
pub struct Scope {
    pub parent: Option<ScopeId>,
    /// A block sees the names around it, and a module does not.
    pub is_block: bool,
    pub is_prelude: bool,
    pub names: FxHashMap<(Namespace, String), ItemId>,
    pub imports: Vec<Import>,
}

impl Scope {
    pub fn root(is_prelude: bool) -> Self {
        Self { is_prelude, ..Self::default() }
    }

    pub fn module_in(parent: ScopeId, is_prelude: bool) -> Self {
        Self { parent: Some(parent), is_prelude, ..Self::default() }
    }

    pub fn block_in(parent: ScopeId) -> Self {
        Self { parent: Some(parent), is_block: true, ..Self::default() }
    }

    pub fn import(&mut self, tree: &syn::UseTree, mut path: Vec<String>, is_public: bool) {
        let local = match tree {
            syn::UseTree::Path(step) => {
                path.push(name(&step.ident));
                return self.import(&step.tree, path, is_public);
            }
            syn::UseTree::Group(group) => {
                return group
                    .items
                    .iter()
                    .for_each(|tree| self.import(tree, path.clone(), is_public));
            }
            syn::UseTree::Glob(_) => None,
            syn::UseTree::Name(leaf) => {
                path.extend((leaf.ident != "self").then(|| name(&leaf.ident)));
                path.last().cloned()
            }
            syn::UseTree::Rename(leaf) => {
                path.extend((leaf.ident != "self").then(|| name(&leaf.ident)));
                Some(name(&leaf.rename))
            }
        };
        self.imports.push(Import {
            name: local,
            path,
            is_public,
            targets: Default::default(),
            is_being_resolved: Cell::new(false),
        });
    }
}
