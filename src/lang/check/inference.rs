//! What is known of the function or constant that is being checked, with the closures in it: its
//! variables, its literals, and all that must wait until its types are inferred.

use super::items::ItemId;
use crate::lang::source::Site;
use crate::lang::tree::{Expr, Node, Pattern, Place};
use crate::lang::types::Ty;
use rustc_hash::FxHashMap;

pub struct Local {
    pub ty: Ty,
    pub mutable: bool,
    pub site: Site,
}

/// A local of the function, or of a closure that is so many levels within it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Variable {
    pub frame: usize,
    pub local: usize,
}

pub enum Literal {
    Bits(u128),
    Integer { magnitude: u128, negative: bool },
    Float { digits: String, negative: bool },
}

/// What a type must turn out to be.
pub enum Requirement {
    Signed,
    CastsTo(Ty),
    CoveredBy(Vec<Pattern>),
}

/// A variable that a closure takes from around it.
pub struct Capture {
    pub variable: Variable,
    /// What the closure holds: the variable's value, or a reference to it.
    pub ty: Ty,
    pub is_copied: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ClosureKind {
    Plain,
    Move,
    /// The body of a `for`.
    LoopBody,
}

/// What makes a frame a closure's. Its first local refers to the tuple of its captures.
pub struct Captures {
    pub kind: ClosureKind,
    pub tuple: Ty,
    pub list: Vec<Capture>,
}

/// The locals and literals of one body.
#[derive(Default)]
pub struct Frame {
    pub locals: Vec<Local>,
    pub literals: Vec<(Literal, Ty, Site)>,
    pub requirements: Vec<(Requirement, Ty, Site)>,
    pub captures: Option<Captures>,
}

/// A body whose types may still be unknown.
pub struct Draft {
    pub frame: Frame,
    /// How many of its locals are parameters.
    pub parameters: usize,
    pub value: Expr,
}

/// That some types have a trait.
#[derive(Clone)]
pub struct Goal {
    pub of: ItemId,
    /// `Self`, then the trait's parameters.
    pub arguments: Vec<Ty>,
    /// What its associated types are to be.
    pub bindings: Vec<(String, Ty)>,
    pub site: Site,
    /// How many goals led to it.
    pub depth: usize,
    /// The unknowns that kept it from being decided, once it has been tried.
    pub waits_for: Option<Vec<Ty>>,
}

impl Goal {
    pub fn new(of: ItemId, arguments: Vec<Ty>, site: Site) -> Self {
        Self { of, arguments, bindings: Vec::new(), site, depth: 0, waits_for: None }
    }
}

#[derive(Clone)]
pub enum Callee {
    Item { item: ItemId, arguments: Vec<Ty> },
    Closure { body: usize },
}

/// The result of a call that returns `impl Trait`, which only the callee's body can tell.
pub struct Opaque {
    pub callee: usize,
    pub result: Ty,
    pub site: Site,
}

/// A way out of some loops. Each is named by how many are around it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Jump {
    Break(usize),
    Continue(usize),
    /// With the value that is in this variable.
    Return(Variable),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum LoopKind {
    Direct,
    /// Its body is a closure, which an iterator calls and which says whether to go on.
    Closure,
    /// A labelled block.
    Block,
}

pub struct Loop {
    pub label: Option<String>,
    pub kind: LoopKind,
    /// The value that it breaks with or, if its body is a closure, that the function returns.
    pub value: Variable,
    pub has_value: bool,
    pub has_break: bool,
    /// The jumps that go through it to one further out. `exit` is set to a jump's place here, from 1.
    pub passing: Vec<Jump>,
    pub exit: Variable,
}

/// Where `return`, `break` and `continue` lead.
#[derive(Default)]
pub struct Exits {
    pub result: Option<Ty>,
    pub loops: Vec<Loop>,
}

#[derive(Default)]
pub struct Inference {
    /// The function's, then each closure's that is being checked.
    pub frames: Vec<Frame>,
    /// The variables in sight under each name, the innermost last. One whose `let` has failed is
    /// missing.
    pub visible: FxHashMap<String, Vec<Option<Variable>>>,
    pub declared: Vec<String>,
    pub exits: Exits,
    /// Variables that a closure refers to, though Rust may have moved parts of them into it.
    pub frozen: Vec<Variable>,
    /// How many places have been checked as changed.
    pub writes: usize,
    /// The unknowns that are numbers.
    pub numbers: Vec<Ty>,
    pub goals: Vec<Goal>,
    /// The bounds of the function, which its callers have seen to.
    pub assumptions: Vec<Goal>,
    pub opaques: Vec<Opaque>,
    /// Each `impl Trait` that has been met in a signature.
    pub anonymous: Vec<Ty>,
    pub anonymous_bounds: Vec<Goal>,
    pub callees: Vec<Callee>,
    pub closures: Vec<(usize, Draft)>,
    pub is_constant: bool,
    pub has_failed: bool,
}

impl Inference {
    pub fn frame(&mut self) -> &mut Frame {
        self.frames.last_mut().expect("an expression is within a body")
    }

    pub fn lookup(&self, name: &str) -> Option<Option<Variable>> {
        self.visible.get(name)?.last().copied()
    }

    pub fn give_name(&mut self, variable: Option<Variable>, name: String) {
        self.visible.entry(name.clone()).or_default().push(variable);
        self.declared.push(name);
    }

    /// Forgets all but so many of the declared names.
    pub fn forget_names(&mut self, kept: usize) {
        for name in self.declared.split_off(kept) {
            self.visible.get_mut(&name).and_then(Vec::pop);
        }
    }

    pub fn require(&mut self, requirement: Requirement, ty: Ty, site: Site) {
        self.frame().requirements.push((requirement, ty, site));
    }

    pub fn add_literal(&mut self, literal: Literal, ty: Ty, site: Site) -> usize {
        self.frame().literals.push((literal, ty, site));
        self.frame().literals.len() - 1
    }

    pub fn add_local(&mut self, ty: Ty, mutable: bool, site: Site) -> usize {
        self.frame().locals.push(Local { ty, mutable, site });
        self.frame().locals.len() - 1
    }

    /// A local of the innermost frame.
    pub fn variable(&self, local: usize) -> Variable {
        Variable { frame: self.frames.len() - 1, local }
    }

    pub fn declaration(&self, variable: Variable) -> &Local {
        &self.frames[variable.frame].locals[variable.local]
    }

    pub fn local(&self, local: usize, site: Site) -> Expr {
        Expr::place(Place::Local(local), self.declaration(self.variable(local)).ty, site)
    }

    pub fn known(&mut self, bits: u128, ty: Ty, site: Site) -> Expr {
        Expr::new(Node::Literal(self.add_literal(Literal::Bits(bits), ty, site)), ty, site)
    }

    /// A new local, and the step that sets it to `value`.
    pub fn hold(&mut self, value: Expr) -> (usize, Expr) {
        let local = self.add_local(value.ty, true, value.site);
        (local, Expr::assign(self.local(local, value.site), value))
    }

    pub fn temporary(&mut self, value: Expr) -> Expr {
        let ty = value.ty;
        let site = value.site;
        Expr::place(Place::Temporary(self.add_local(ty, true, site), Box::new(value)), ty, site)
    }

    pub fn in_place(&mut self, value: Expr) -> Expr {
        if matches!(value.node, Node::Place(_)) { value } else { self.temporary(value) }
    }

    pub fn add_callee(&mut self, callee: Callee) -> usize {
        self.callees.push(callee);
        self.callees.len() - 1
    }
}
