//! The state of the checker. Each of the other files adds the methods for one kind of syntax.

use super::inference::Inference;
use super::items::{ItemId, Items};
use super::scopes::ScopeId;
use super::unify::{MAX_LEVELS, MAX_PARTS};
use crate::lang::source::{Checked, Fault, Site};
use crate::lang::tree::Library;
use crate::lang::types::{Class, Data, Kind, Ty, Types};
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;
use std::sync::Arc;
use syn::spanned::Spanned;

/// How deep expressions and the definitions that they need may nest.
const MAX_DEPTH: usize = 600;

/// The most expressions, patterns and types that are checked, in all instances together.
const MAX_EFFORT: usize = 1 << 23;

/// A generic parameter, or `Self`, with what it stands for.
#[derive(Clone)]
pub struct Generic {
    pub name: String,
    pub ty: Ty,
    /// The type of a const parameter.
    pub value_type: Option<Rc<syn::Type>>,
}

/// Where some syntax stands, and so what its names mean.
#[derive(Clone, Default)]
pub struct Context {
    pub item: Option<ItemId>,
    pub scope: ScopeId,
    pub generics: Vec<Generic>,
    /// What the item is used with: a trait's `Self`, then its owner's parameters, then its own.
    pub arguments: Vec<Ty>,
    pub is_prelude: bool,
}

/// An item with its finished arguments.
pub type Instance = (ItemId, Vec<Ty>);

/// Something that is worked out once, when it is first needed.
#[derive(Clone)]
pub enum Progress<T> {
    Begun,
    Failed,
    Done(T),
}

/// A body that something calls, and that is yet to be checked.
pub struct Awaited {
    pub instance: Instance,
    /// The place in the file that led to it.
    pub origin: Site,
}

/// Each `impl` of each trait.
pub type Implementations = FxHashMap<ItemId, Rc<Vec<ItemId>>>;

pub struct Checker {
    pub items: Items,
    pub library: Library,
    pub context: Context,
    pub inference: Inference,
    /// The faults so far. Checking goes on, so that several can be shown at once.
    pub faults: Fault,
    pub origin: Site,
    pub definitions: FxHashMap<ItemId, Progress<Arc<Data>>>,
    pub constants: FxHashMap<Instance, Progress<(usize, Ty)>>,
    pub instances: FxHashMap<Instance, usize>,
    pub awaited: FxHashMap<usize, Awaited>,
    /// Bodies that only failed ones call, which may have faults of their own.
    pub further: Vec<usize>,
    /// The bodies that each one calls.
    pub calls: FxHashMap<usize, Progress<Vec<usize>>>,
    pub implementations: Implementations,
    /// How many of the items' implementations are in that index.
    pub indexed: usize,
    /// The types that each `impl` is for. Their unknowns are never bound for long.
    pub headers: FxHashMap<ItemId, Option<Vec<Ty>>>,
    /// The scope of each block that has items, by its place.
    pub blocks: FxHashMap<Site, ScopeId>,
    /// The finished types that are known to be within the limits.
    pub sized: FxHashSet<Ty>,
    pub constant_steps: u64,
    depth: usize,
    effort: usize,
}

impl Checker {
    pub fn new(items: Items) -> Self {
        Self {
            items,
            library: Library { types: Types::new(), bodies: Vec::new(), constants: Vec::new() },
            context: Context { scope: ScopeId::FILE, ..Context::default() },
            inference: Inference::default(),
            faults: Fault::default(),
            origin: Site::START,
            definitions: Default::default(),
            constants: Default::default(),
            instances: Default::default(),
            awaited: Default::default(),
            further: Vec::new(),
            calls: Default::default(),
            implementations: Default::default(),
            indexed: 0,
            headers: Default::default(),
            blocks: Default::default(),
            sized: Default::default(),
            constant_steps: 0,
            depth: 0,
            effort: 0,
        }
    }

    pub fn types(&self) -> &Types {
        &self.library.types
    }

    pub fn kind(&self, ty: Ty) -> &Kind {
        self.library.types.kind(ty)
    }

    pub fn add(&mut self, kind: Kind) -> Ty {
        self.library.types.add(kind)
    }

    pub fn reference_to(&mut self, target: Ty, mutable: bool) -> Ty {
        self.add(Kind::Reference { target, mutable })
    }

    pub fn array_of(&mut self, element: Ty, length: usize) -> Ty {
        let length = self.library.types.intern(Kind::Value(length as u128)).0;
        self.add(Kind::Array { element, length })
    }

    pub fn unknown(&mut self, class: Class) -> Ty {
        let ty = self.add(Kind::Unknown(class));
        self.inference.numbers.extend((class != Class::Any).then_some(ty));
        ty
    }

    pub fn describe(&self, ty: Ty) -> String {
        format!("`{}`", self.library.types.describe(ty))
    }

    /// The place of some syntax. It takes time in proportion to the syntax.
    pub fn site(&self, syntax: &impl Spanned) -> Site {
        if self.context.is_prelude { Site::PRELUDE } else { Site::of(syntax) }
    }

    pub fn unify(&mut self, found: Ty, expected: Ty, site: Site) -> Checked<()> {
        if self.library.types.unify(expected, found) {
            return Ok(());
        }
        [found, expected].iter().try_for_each(|&ty| self.require_bounded_nesting(ty, site))?;
        let are_numbers = [found, expected].iter().all(|&ty| self.types().class(ty) != Class::Any);
        let hint = if are_numbers {
            "convert it with `as`; a float literal needs a point, as in 1.0"
        } else if [found, expected].iter().all(|&ty| matches!(self.kind(ty), Kind::Closure { .. }))
        {
            return Err(site.unsupported("a choice between functions", "call one in each branch"));
        } else {
            "give it that type; if rustc accepts it as it is, write out the types around it"
        };
        let cause = format!("expected {}, found {}", self.describe(expected), self.describe(found));
        Err(site.fault(cause, hint))
    }

    pub fn require_bounded_nesting(&self, ty: Ty, site: Site) -> Checked<()> {
        if self.types().is_too_complex(ty) { Err(too_complex(site)) } else { Ok(()) }
    }

    /// Notes a fault, and gives what stands for it from here on.
    pub fn record(&mut self, fault: Fault) -> Fault {
        self.faults.add(fault.caused_at(self.origin));
        Fault::consequence()
    }

    pub fn nested<T>(
        &mut self,
        site: impl FnOnce(&Self) -> Site,
        work: impl FnOnce(&mut Self) -> Checked<T>,
    ) -> Checked<T> {
        self.effort += 1;
        if self.depth == MAX_DEPTH {
            return Err(site(self).fault(
                format!("expressions and definitions nest past the limit of {MAX_DEPTH}"),
                "break the expression up with `let`",
            ));
        } else if self.effort > MAX_EFFORT {
            return Err(Site::START.fault(
                format!("checking the program takes more than the limit of {MAX_EFFORT} steps"),
                "use generic functions with fewer different types",
            ));
        }
        self.depth += 1;
        let result = work(self);
        self.depth -= 1;
        result
    }

    pub fn within<T>(&mut self, context: Context, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.context, context);
        let result = work(self);
        self.context = outer;
        result
    }

    /// Does `work` apart from the body that is being checked.
    pub fn apart<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = Box::new(std::mem::take(&mut self.inference));
        let result = work(self);
        self.inference = *outer;
        result
    }
}

pub fn too_complex(site: Site) -> Fault {
    site.fault(
        format!("this type is past the limit of {MAX_LEVELS} levels or {MAX_PARTS} parts"),
        "use arrays in place of long tuples; a type cannot hold itself",
    )
}
