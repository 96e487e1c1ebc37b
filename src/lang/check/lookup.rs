//! What a name or a path means in a scope.

use super::items::{ItemId, Items, Syntax};
use super::scopes::{Import, Namespace, Scope, ScopeId, Target};
use crate::lang::types::Ty;

impl Items {
    pub fn scope(&self, id: ScopeId) -> &Scope {
        &self.scopes[id.0]
    }

    pub fn add_scope(&mut self, scope: Scope) -> ScopeId {
        self.scopes.push(scope);
        ScopeId(self.scopes.len() - 1)
    }

    fn ancestors(&self, scope: ScopeId) -> impl Iterator<Item = ScopeId> {
        std::iter::successors(Some(scope), |&scope| self.scope(scope).parent)
    }

    /// The blocks around a place, and then its module.
    fn in_sight(&self, scope: ScopeId) -> impl Iterator<Item = ScopeId> {
        let outer =
            |&scope: &ScopeId| self.scope(scope).parent.filter(|_| self.scope(scope).is_block);
        std::iter::successors(Some(scope), outer)
    }

    fn module_of(&self, scope: ScopeId) -> ScopeId {
        self.in_sight(scope).last().unwrap_or(scope)
    }

    /// The meaning of a path's first name.
    pub fn lookup(&self, scope: ScopeId, name: &str, namespace: Namespace) -> Option<Target> {
        let module = match name {
            "self" if namespace == Namespace::Types => Some(self.module_of(scope)),
            "super" => return self.child(&Target::Module(self.module_of(scope)), name, namespace),
            "crate" => self.ancestors(scope).last(),
            "std" | "core" | "alloc" if namespace == Namespace::Types => Some(ScopeId::STD),
            _ => None,
        };
        let declared = |each| self.declared(each, name, namespace, scope, &mut Vec::new());
        let target = module.map(Target::Module).or_else(|| self.in_sight(scope).find_map(declared));
        target
            .or_else(|| {
                Ty::primitive(name).filter(|_| namespace == Namespace::Types).map(Target::Primitive)
            })
            .or_else(|| self.resolve(ScopeId::STD, &["crate", "prelude", name], namespace))
    }

    /// A name that a scope declares or imports, as `viewer` sees it.
    fn declared(
        &self,
        id: ScopeId,
        name: &str,
        namespace: Namespace,
        viewer: ScopeId,
        visited: &mut Vec<ScopeId>,
    ) -> Option<Target> {
        if visited.contains(&id) {
            return None;
        }
        visited.push(id);
        let scope = self.scope(id);
        let is_seen = |is_public| is_public || self.ancestors(viewer).any(|each| each == id);
        if let Some(&id) = scope.names.get(&(namespace, name.to_owned())) {
            let item = self.get(id);
            let target = if let Syntax::Module(inner) = item.syntax {
                Target::Module(inner)
            } else {
                Target::Item(id)
            };
            return is_seen(item.is_public).then_some(target);
        }
        let imports = || scope.imports.iter().filter(|import| is_seen(import.is_public));
        let mut named = imports().filter(|import| import.name.as_deref() == Some(name));
        named.find_map(|import| self.imported(id, import, namespace)).or_else(|| {
            imports().filter(|import| import.name.is_none()).find_map(|glob| {
                match self.imported(id, glob, Namespace::Types)? {
                    Target::Module(module) => self.declared(module, name, namespace, id, visited),
                    Target::Primitive(_) => None,
                    other => self.child(&other, name, namespace),
                }
            })
        })
    }

    fn imported(&self, scope: ScopeId, import: &Import, namespace: Namespace) -> Option<Target> {
        let known = &import.targets[namespace as usize];
        if known.get().is_none() && !import.is_being_resolved.replace(true) {
            let target = self.resolve(scope, &import.path, namespace);
            import.is_being_resolved.set(false);
            return known.get_or_init(|| target).clone();
        }
        known.get()?.clone()
    }

    /// A name within a module, an enum or a trait. Members of types are the checker's to find.
    pub fn child(&self, parent: &Target, name: &str, namespace: Namespace) -> Option<Target> {
        match *parent {
            Target::Module(module) if name == "super" => {
                self.scope(module).parent.map(|parent| Target::Module(self.module_of(parent)))
            }
            Target::Module(module) => {
                let declared = self.declared(module, name, namespace, module, &mut Vec::new());
                let primitive = Ty::primitive(name).filter(|_| module == ScopeId::STD);
                declared.or(primitive.map(Target::Primitive))
            }
            Target::Item(id) => match &self.get(id).syntax {
                Syntax::Data { is_enum: true, variants } => {
                    let position = variants.iter().position(|variant| variant.ident == name)?;
                    Some(Target::Variant(id, position))
                }
                Syntax::Trait { .. } => self.member(id, name).map(Target::Item),
                _ => None,
            },
            Target::Primitive(ty) if name == "consts" => {
                let module = if ty == Ty::F32 { "single" } else { "double" };
                self.resolve(ScopeId::STD, &["crate", "float", module], namespace)
            }
            Target::Primitive(ty) if namespace == Namespace::Values => {
                Some(Target::OfPrimitive(ty, name.into()))
            }
            _ => None,
        }
    }

    pub fn resolve(
        &self,
        scope: ScopeId,
        path: &[impl AsRef<str>],
        namespace: Namespace,
    ) -> Option<Target> {
        let namespace_at =
            |index| if index + 1 == path.len() { namespace } else { Namespace::Types };
        let first = self.lookup(scope, path.first()?.as_ref(), namespace_at(0))?;
        (1..path.len()).try_fold(first, |parent, index| {
            self.child(&parent, path[index].as_ref(), namespace_at(index))
        })
    }

    /// An item of the prelude, by its path from `std`.
    pub fn standard(&self, path: &str) -> ItemId {
        let path: Vec<&str> = ["crate"].into_iter().chain(path.split("::")).collect();
        let item = |namespace| match self.resolve(ScopeId::STD, &path, namespace)? {
            Target::Item(item) => Some(item),
            _ => None,
        };
        item(Namespace::Types).or_else(|| item(Namespace::Values)).expect("the prelude has it")
    }

    /// Whether the methods of a trait can be called here by name.
    pub fn is_in_sight(&self, scope: ScopeId, of: ItemId) -> bool {
        let wanted = Some(Target::Item(of));
        let imports_it = |each: ScopeId| {
            let mut named = self.scope(each).imports.iter().filter(|import| import.name.is_some());
            named.any(|import| self.imported(each, import, Namespace::Types) == wanted)
        };
        let name = &self.get(of).name;
        self.lookup(scope, name, Namespace::Types) == wanted
            || self.resolve(ScopeId::STD, &["crate", "prelude", name], Namespace::Types) == wanted
            || self.in_sight(scope).any(imports_it)
    }

    /// Whether a name is imported from the standard library, which may lack it.
    pub fn imports_from_std(&self, scope: ScopeId, name: &str) -> bool {
        self.in_sight(scope).flat_map(|each| &self.scope(each).imports).any(|import| {
            import.name.as_deref() == Some(name)
                && import
                    .path
                    .first()
                    .is_some_and(|root| ["std", "core", "alloc"].contains(&&**root))
        })
    }
}
