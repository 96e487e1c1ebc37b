//! What is known of the function or constant that is being checked: its variables, its literals,
//! and the checks that must wait until inference is over.

use super::items::Scope;
use crate::lang::source::Site;
use crate::lang::tree::{Expr, Node, Pattern, Place};
use crate::lang::types::Ty;
use std::collections::HashMap;

pub struct Local {
    pub ty: Ty,
    pub mutable: bool,
}

pub enum Literal {
    Bits(u128),
    Integer { magnitude: u128, negative: bool },
    Float { digits: String, negative: bool },
}

/// What a type must turn out to be.
pub enum Requirement {
    /// Small enough to hold, and of a known length.
    Sized,
    Signed,
    Unsigned,
    Comparable,
    CastsTo(Ty),
    /// By `from` or `into`, which lose nothing.
    WidensTo(Ty),
    CoveredBy(Vec<Pattern>),
}

#[derive(Default)]
pub struct BodyState {
    pub scope: Scope,
    pub locals: Vec<Local>,
    /// The locals in sight under each name, the innermost last.
    pub visible: HashMap<String, Vec<usize>>,
    pub declared: Vec<String>,
    /// How many places have been checked as changed.
    pub writes: std::cell::Cell<usize>,
    pub literals: Vec<(Literal, Ty, Site)>,
    pub unknowns: Vec<Ty>,
    pub requirements: Vec<(Requirement, Ty, Site)>,
    /// What `return` takes, in a function.
    pub result: Option<Ty>,
    /// Inside a loop: whether it has a `break`.
    pub loop_breaks: Option<bool>,
    pub at_function_start: bool,
    pub calls: u64,
}

impl BodyState {
    pub fn lookup(&self, name: &str) -> Option<usize> {
        self.visible.get(name)?.last().copied()
    }

    pub fn give_name(&mut self, local: usize, name: String) {
        self.visible.entry(name.clone()).or_default().push(local);
        self.declared.push(name);
    }

    pub fn require(&mut self, requirement: Requirement, ty: Ty, site: Site) {
        self.requirements.push((requirement, ty, site));
    }

    pub fn add_literal(&mut self, literal: Literal, ty: Ty, site: Site) -> usize {
        self.literals.push((literal, ty, site));
        self.literals.len() - 1
    }

    pub fn add_local(&mut self, ty: Ty, mutable: bool, site: Site) -> usize {
        self.require(Requirement::Sized, ty, site);
        self.locals.push(Local { ty, mutable });
        self.locals.len() - 1
    }

    pub fn local(&self, local: usize, site: Site) -> Expr {
        Expr::place(Place::Local(local), self.locals[local].ty, site)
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
}
