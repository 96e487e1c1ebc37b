//! Finds the method that a call means, as rustc does: at each dereference of the receiver, first
//! by value, then borrowed, then borrowed mutably.

use super::checker::Checker;
use super::items::{ItemId, Syntax, name};
use super::paths::Meaning;
use crate::lang::source::{Checked, Site};
use crate::lang::tree::{Expr, Node, Place};
use crate::lang::types::{Class, Kind, Ty};

/// How a method takes its receiver: by value, or by a reference that is mutable or not.
type Taking = Option<bool>;

struct Found {
    member: ItemId,
    /// The type that it is a member of.
    own: Ty,
    dereferences: usize,
    /// How the receiver must be borrowed after those.
    borrow: Taking,
}

impl Checker {
    pub(super) fn method_call(
        &mut self,
        syntax: &syn::ExprMethodCall,
        expected: Option<Ty>,
    ) -> Checked<Expr> {
        let wanted = name(&syntax.method);
        let site = self.site(&syntax.method);
        let mut written: Vec<&syn::Expr> = syntax.args.iter().collect();
        let mut receiver = self.expression(&syntax.receiver)?;
        self.known(receiver.ty, receiver.site)?;

        // A reference to a number may be compared with a number, which rustc would refuse.
        let mut checked = Vec::new();
        if let ("min" | "max" | "clamp", Some(target)) =
            (&*wanted, self.types().target(receiver.ty))
            && self.types().class(target) != Class::Any
            && !written.is_empty()
        {
            let other = self.expression(written.remove(0))?;
            self.settle()?;
            if self.types().class(other.ty) != Class::Any {
                receiver = self.target_of(receiver, target);
            }
            checked.push(other);
        }

        let Found { member, mut own, dereferences, mut borrow } =
            self.find_method(receiver.ty, &wanted, site)?;
        for _ in 0..dereferences {
            receiver = self.dereference(receiver)?;
        }
        if self.items.get(member).prelude_mark("resumes").is_some() {
            // The prelude takes by value what std borrows, so that a temporary keeps no position.
            let is_temporary = !matches!(receiver.node, Node::Place(ref place) if !matches!(place, Place::Constant(_)));
            if is_temporary && borrow.is_some() {
                borrow = None
            } else {
                own = self.reference_to(own, true)
            }
        }
        if let Some(mutable) = borrow {
            receiver = self.borrow(receiver, mutable)?;
        }
        checked.insert(0, receiver);
        let inherited = self.owner_arguments(member, own, site)?;
        let turbofish = syntax.turbofish.clone().map(syn::PathArguments::AngleBracketed);
        let meaning: Meaning =
            self.with_own_arguments(member, inherited, &turbofish.unwrap_or_default())?;
        let callable = self.use_meaning(meaning, site)?;
        self.call_with(callable, checked, &written, expected)
    }

    fn taking(&self, member: ItemId) -> Option<Taking> {
        let item = self.items.get(member);
        let Syntax::Function { signature, .. } = &item.syntax else { return None };
        match &signature.receiver()?.kind {
            _ if item.prelude_mark("resumes").is_some() => Some(Some(true)),
            syn::ReceiverKind::Reference(_, _, mutability) => Some(Some(mutability.is_some())),
            _ => Some(None),
        }
    }

    fn find_method(&mut self, receiver: Ty, wanted: &str, site: Site) -> Checked<Found> {
        let members = self.visible_members(wanted);
        for respects_parameters in [true, false] {
            let mut step = Some((receiver, 0));
            while let Some((ty, dereferences)) = step {
                self.known(ty, site)?;
                if let Some((member, own, borrow)) =
                    self.method_at(ty, &members, respects_parameters, site)?
                {
                    return Ok(Found { member, own, dereferences, borrow });
                }
                step = match *self.kind(ty) {
                    _ if respects_parameters && self.types().is_parameter(ty) => None,
                    Kind::Array { element, .. } => {
                        Some((self.add(Kind::Slice(element)), dereferences))
                    }
                    _ => self
                        .dereferenced_type(ty, dereferences, site)?
                        .map(|target| (target, dereferences + 1)),
                };
            }
        }
        Err(self.no_member(receiver, wanted, site))
    }

    pub(super) fn is_of_bound(&self, member: ItemId, ty: Ty) -> bool {
        let owner = self.items.get(member).owner;
        self.types().is_parameter(ty) && self.assumptions_on(ty).any(|goal| Some(goal.of) == owner)
    }

    fn is_for_any_type(&mut self, member: ItemId) -> bool {
        let owner = self.items.get(member).owner.expect("it is a member");
        // The prelude's stand for many of std's, each for one type.
        !self.items.get(owner).is_prelude
            && self.implementations_of(owner).iter().any(|&id| self.is_blanket(id))
    }

    fn method_at(
        &mut self,
        ty: Ty,
        members: &[ItemId],
        respects_parameters: bool,
        site: Site,
    ) -> Checked<Option<(ItemId, Ty, Taking)>> {
        for borrow in [None, Some(false), Some(true)] {
            if borrow.is_none() && self.types().is_unsized(ty) {
                continue;
            }
            // The receiver may be a method's `Self`, or a reference to that.
            let whole = borrow.map_or(ty, |mutable| self.reference_to(ty, mutable));
            let mut readings = vec![(whole, None)];
            if let Kind::Reference { target, mutable } = *self.kind(whole)
                && !(respects_parameters && self.types().is_parameter(whole))
            {
                readings.insert(0, (target, Some(mutable)));
            }
            let mut of_trait = None;
            for (own, taking) in readings {
                let mut fitting: Vec<ItemId> =
                    members.iter().copied().filter(|&id| self.taking(id) == Some(taking)).collect();
                // A parameter's bound may come at a later step than a trait of what it stands for.
                if respects_parameters && members.iter().any(|&id| self.is_of_bound(id, own)) {
                    fitting.retain(|&id| self.is_of_bound(id, own) || self.is_for_any_type(id));
                }
                if fitting.is_empty() {
                    continue;
                }
                self.known(own, site)?;
                let Some(member) = self.pick(own, &fitting, respects_parameters, site)? else {
                    continue;
                };
                let found = Some((member, own, borrow));
                if !self
                    .items
                    .get(member)
                    .owner
                    .is_some_and(|owner| self.items.get(owner).is_trait())
                {
                    return Ok(found);
                }
                of_trait = of_trait.or(found);
            }
            if of_trait.is_some() {
                return Ok(of_trait);
            }
        }
        Ok(None)
    }
}
