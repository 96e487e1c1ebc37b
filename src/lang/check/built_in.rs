//! The traits that the checker decides by itself, and which types have derived ones.

use super::checker::Checker;
use super::inference::Goal;
use super::items::ItemId;
use super::unify::MAX_PARTS;
use crate::lang::source::{Checked, Site};
use crate::lang::types::{Class, Kind, Ty};

/// The traits that a plain type has in their derived form, or not at all.
const PLAIN_TRAITS: [&str; 4] = ["clone::Clone", "cmp::PartialEq", "cmp::PartialOrd", "cmp::Ord"];

impl Checker {
    /// Says whether the goal is met. If not, it is too soon to tell.
    pub(super) fn pursue_built_in(&mut self, goal: &Goal) -> Checked<bool> {
        let own = goal.arguments[0];
        let class = self.types().class(own);
        let scalar = self.types().scalar(own);
        let holds = match &*self.items.get(goal.of).name {
            "Fn" => return self.pursue_call(goal),
            "Integer" => Some(class == Class::Integer),
            "Float" => Some(class == Class::Float),
            "Number" => Some(class != Class::Any),
            "Scalar" => {
                Some(class != Class::Any || matches!(self.kind(own), Kind::Bool | Kind::Char))
            }
            "Signed" | "Unsigned" if class != Class::Integer => Some(false),
            "Signed" => scalar.map(|scalar| scalar.is_signed()),
            "Unsigned" => scalar.map(|scalar| !scalar.is_signed()),
            "Widens" => self.widens(own, goal.arguments[1]),
            "Plain" => Some(self.is_plain(own, goal.site)?),
            other => unreachable!("the prelude declares no built-in trait {other}"),
        };
        if holds == Some(false) { Err(self.unmet(goal)) } else { Ok(holds.is_some()) }
    }

    fn pursue_call(&mut self, goal: &Goal) -> Checked<bool> {
        match *self.kind(goal.arguments[0]) {
            Kind::Closure { parameters, result, .. } => {
                self.unify(parameters, goal.arguments[1], goal.site)?;
                goal.bindings
                    .iter()
                    .try_for_each(|&(_, wanted)| self.unify(result, wanted, goal.site))?;
            }
            Kind::Reference { target, .. } => {
                let arguments = vec![target, goal.arguments[1]];
                self.inference.goals.push(Goal { arguments, waits_for: None, ..goal.clone() });
            }
            _ => return Err(self.unmet(goal)),
        }
        Ok(true)
    }

    /// Whether `to` is another type that holds every value of `from`, if that can be told yet.
    fn widens(&self, from: Ty, to: Ty) -> Option<bool> {
        let types = self.types();
        let is_char = |ty| matches!(self.kind(ty), Kind::Char);
        if is_char(to) {
            return types.scalar(from).map(|_| types.root(from) == Ty::U8);
        }
        let is_source =
            types.class(from) != Class::Any || is_char(from) || types.root(from) == Ty::BOOL;
        if !is_source || types.root(from) == types.root(to) {
            return Some(false);
        } else if types.class(to) == Class::Any {
            return (!types.is_unknown(to)).then_some(false);
        }
        let target = types.scalar(to)?;
        match types.scalar(from) {
            Some(source) => Some(source.widens_to(target)),
            // No other number converts to the narrowest, so rustc infers that this is the same.
            None if types.class(from) == Class::Float => {
                (types.root(to) != Ty::F64).then_some(false)
            }
            None => (target.width() == 8).then_some(false),
        }
    }

    /// Whether the file implements a trait for a struct or an enum itself.
    fn is_implemented_for(&mut self, of: ItemId, data: usize, own_only: bool) -> bool {
        self.implementations_of(of).iter().any(|&id| {
            let is_it =
                |this: &Self, &ty: &Ty| this.types().data(ty).is_some_and(|each| each.item == data);
            self.header(id).is_some_and(|header| {
                is_it(self, &header[0]) && (!own_only || header.iter().all(|ty| is_it(self, ty)))
            })
        })
    }

    /// Whether a type has the derived form of a trait. A program's own types can be cloned and
    /// compared even if they do not say so.
    pub(super) fn derives(&mut self, ty: Ty, of: ItemId) -> bool {
        let data = match self.kind(ty) {
            Kind::Named { data, .. } => data.item,
            Kind::Closure { .. } => return self.items.get(of).name == "Clone",
            kind => return matches!(kind, Kind::Tuple(_)),
        };
        let item = self.items.get(ItemId(data));
        let wanted = &self.items.get(of).name;
        let is_implied =
            !item.is_prelude && ["Clone", "PartialEq", "PartialOrd"].contains(&&**wanted);
        item.marks("derive").any(|name| name == wanted)
            || (is_implied && !self.is_implemented_for(of, data, true))
    }

    /// Whether a value is cloned and compared just as its scalars are, one after another. The type
    /// must be known.
    pub(super) fn is_plain(&mut self, ty: Ty, site: Site) -> Checked<bool> {
        let mut pending = vec![self.finished(ty, site)?];
        for _ in 0..MAX_PARTS {
            let Some(part) = pending.pop() else { return Ok(true) };
            if let Some(data) = self.types().data(part).cloned() {
                let is_custom =
                    |name| self.is_implemented_for(self.items.standard(name), data.item, false);
                if data.has_tag() || PLAIN_TRAITS.into_iter().any(is_custom) {
                    return Ok(false);
                }
            } else if self.types().target(part).is_some() || self.types().is_unsized(part) {
                return Ok(false);
            }
            pending.extend(self.types().parts(part));
        }
        Ok(false)
    }
}
