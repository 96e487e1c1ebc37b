//! Meets goals: finds the `impl` that gives some types a trait, and infers what follows from it.

use super::checker::{Checker, Context};
use super::inference::Goal;
use super::items::{ItemId, Syntax};
use crate::lang::source::{Checked, Fault, Site};
use crate::lang::types::{Kind, Ty};
use std::rc::Rc;

/// The longest chain of goals, each needed by the one before.
const MAX_GOAL_DEPTH: usize = 128;

impl Checker {
    /// Infers all that can be from the goals so far.
    pub(super) fn settle(&mut self) -> Checked<()> {
        while self.pursue_goals()? | self.reveal_opaques()? {}
        Ok(())
    }

    /// Says whether it met any.
    fn pursue_goals(&mut self) -> Checked<bool> {
        let mut has_met_any = false;
        while self.inference.goals.iter().any(|goal| self.is_ready(goal)) {
            for mut goal in std::mem::take(&mut self.inference.goals) {
                if self.is_ready(&goal) {
                    if self.pursue(&mut goal).map_err(|fault| fault.caused_at(goal.site))? {
                        has_met_any = true;
                        continue;
                    }
                    goal.waits_for = Some(self.types().unknowns_in(&goal.arguments));
                }
                self.inference.goals.push(goal);
            }
        }
        Ok(has_met_any)
    }

    fn is_ready(&self, goal: &Goal) -> bool {
        let is_inferred = |&unknown: &Ty| self.types().root(unknown) != unknown;
        goal.waits_for.as_ref().is_none_or(|unknowns| unknowns.iter().any(is_inferred))
    }

    /// Whether `work` succeeds and leaves no goal that fails. All that it inferred is then undone.
    pub(super) fn trial(&mut self, work: impl FnOnce(&mut Self) -> Checked<()>) -> bool {
        let progress = self.types().progress();
        let goals = std::mem::take(&mut self.inference.goals);
        let attempt = |this: &mut Self| work(this).and_then(|()| this.pursue_goals());
        let holds = self.nested(|_| Site::PRELUDE, attempt).is_ok();
        self.inference.goals = goals;
        self.library.types.roll_back(progress);
        holds
    }

    pub(super) fn may_hold(&mut self, goal: Goal) -> bool {
        self.trial(|this| {
            this.inference.goals.push(goal);
            Ok(())
        })
    }

    /// Says whether the goal is met, or has given way to others.
    fn pursue(&mut self, goal: &mut Goal) -> Checked<bool> {
        let own = goal.arguments[0];
        if goal.depth > MAX_GOAL_DEPTH {
            let cause = format!("the bounds of this nest past the limit of {MAX_GOAL_DEPTH}");
            return Err(goal.site.fault(cause, "implement the trait for the type itself"));
        } else if self.types().is_unknown(own) {
            return Ok(false);
        } else if self.types().is_parameter(own) && self.follow_assumptions(goal)? {
            return Ok(true);
        } else if self.items.get(goal.of).prelude_mark("built_in").is_some() {
            return self.pursue_built_in(goal);
        }
        let Some(implementation) = self.select(goal)? else { return Ok(false) };
        let first_new = self.inference.goals.len();
        let context = self.apply_impl(implementation, &goal.arguments, goal.site)?;
        for (name, wanted) in &goal.bindings {
            let member = self.items.member(implementation, name).map(|id| self.items.get(id));
            let Some(Syntax::Alias(Some(syntax))) = member.as_ref().map(|member| &member.syntax)
            else {
                let site = self.items.get(implementation).site;
                return Err(site.fault(format!("this lacks the type `{name}`"), "define it"));
            };
            let mut found = self.within(context.clone(), |this| this.ty(syntax))?;
            if self.types().is_parameter(own) {
                found = self.add(Kind::Parameter(found));
            }
            self.unify(found, *wanted, goal.site)?;
        }
        for new in &mut self.inference.goals[first_new..] {
            new.site = goal.site;
            new.depth = goal.depth + 1;
        }
        Ok(true)
    }

    /// The function's own bounds on a parameter.
    pub(super) fn assumptions_on(&self, parameter: Ty) -> impl Iterator<Item = &Goal> {
        let types = self.types();
        let is_on_it =
            move |goal: &&Goal| types.inferred(goal.arguments[0]) == types.inferred(parameter);
        self.inference.assumptions.iter().filter(is_on_it)
    }

    /// Takes from the function's bounds what they say of a goal, and says whether that is all.
    fn follow_assumptions(&mut self, goal: &mut Goal) -> Checked<bool> {
        let assumptions = self.assumptions_on(goal.arguments[0]).filter(|each| each.of == goal.of);
        let assumptions: Vec<Goal> = assumptions.cloned().collect();
        let mut fitting =
            assumptions.iter().filter(|each| self.can_unify(&each.arguments, &goal.arguments));
        let (Some(assumption), None) = (fitting.next(), fitting.next()) else { return Ok(false) };
        self.unify_all(&goal.arguments, &assumption.arguments, goal.site)?;
        for (name, declared) in &assumption.bindings {
            if let Some(at) = goal.bindings.iter().position(|(wanted, _)| wanted == name) {
                self.unify(*declared, goal.bindings.remove(at).1, goal.site)?;
            }
        }
        Ok(goal.bindings.is_empty())
    }

    fn unify_all(&mut self, found: &[Ty], expected: &[Ty], site: Site) -> Checked<()> {
        found
            .iter()
            .zip(expected)
            .try_for_each(|(&found, &expected)| self.unify(found, expected, site))
    }

    pub(super) fn can_unify(&mut self, a: &[Ty], b: &[Ty]) -> bool {
        let progress = self.types().progress();
        let can = a.iter().zip(b).all(|(&a, &b)| self.library.types.unify(a, b));
        self.library.types.roll_back(progress);
        can
    }

    /// `Self` and the trait's arguments in an `impl`, to see at a glance whether it may apply.
    /// Nothing, if they are types that no circuit can have.
    pub(super) fn header(&mut self, id: ItemId) -> Option<Vec<Ty>> {
        if !self.headers.contains_key(&id) {
            self.headers.insert(id, None);
            let header = self.apart(|this| {
                let context = this.context_of(id, &[])?;
                this.within(context, Self::own_header)
            });
            self.headers.insert(id, header.ok());
        }
        self.headers[&id].clone()
    }

    /// Whether an `impl` is for any type that meets its bounds.
    pub(super) fn is_blanket(&mut self, id: ItemId) -> bool {
        self.header(id).is_some_and(|header| self.types().is_unknown(header[0]))
    }

    fn own_header(&mut self) -> Checked<Vec<Ty>> {
        let own = self.generic("Self").expect("an `impl` has a `Self`").ty;
        Ok(self.own_trait()?.map_or(vec![own], |goal| goal.arguments))
    }

    pub(super) fn implementations_of(&mut self, of: ItemId) -> Rc<Vec<ItemId>> {
        while let Some(&id) = self.items.implementations.get(self.indexed) {
            self.indexed += 1;
            let item = self.items.get(id);
            let Syntax::Impl { of: Some(path), .. } = &item.syntax else { continue };
            let context = Context { scope: item.scope, ..Context::default() };
            if let Some(of) = self.within(context, |this| this.trait_named(path)) {
                Rc::make_mut(self.implementations.entry(of).or_default()).push(id);
            }
        }
        self.implementations.get(&of).cloned().unwrap_or_default()
    }

    /// The one `impl` that can meet a goal. Nothing, if it is too soon to tell.
    pub(super) fn select(&mut self, goal: &Goal) -> Checked<Option<ItemId>> {
        let mut candidates = Vec::new();
        for &id in self.implementations_of(goal.of).iter() {
            let is_derived = self.items.get(id).prelude_mark("derived").is_some();
            if self.header(id).is_some_and(|header| self.can_unify(&header, &goal.arguments))
                && (!is_derived || self.derives(goal.arguments[0], goal.of))
            {
                candidates.push(id);
            }
        }
        // One that is for any type at all is there for its bounds.
        if candidates.len() > 1 || candidates.iter().any(|&id| self.is_blanket(id)) {
            candidates.retain(|&id| {
                self.trial(|this| this.apply_impl(id, &goal.arguments, goal.site).map(drop))
            });
        }
        match candidates[..] {
            [] => Err(self.unmet(goal)),
            [only] => Ok(Some(only)),
            _ => Ok(None),
        }
    }

    /// Takes an `impl` to be for these types, and adds its bounds to the goals.
    pub(super) fn apply_impl(
        &mut self,
        id: ItemId,
        arguments: &[Ty],
        site: Site,
    ) -> Checked<Context> {
        let context = self.context_of(id, &[])?;
        self.within(context.clone(), |this| {
            let header = this.own_header()?;
            this.unify_all(arguments, &header, site)?;
            let bounds = this.declared_bounds()?;
            this.inference.goals.extend(bounds.into_iter().map(|goal| Goal { site, ..goal }));
            Ok(context)
        })
    }

    pub(super) fn unmet(&self, goal: &Goal) -> Fault {
        let item = self.items.get(goal.of);
        let own = self.describe(goal.arguments[0]);
        let others: Vec<String> =
            goal.arguments[1..].iter().map(|&ty| self.types().describe(ty)).collect();
        let arguments =
            if others.is_empty() { String::new() } else { format!("<{}>", others.join(", ")) };
        let cause = match item.prelude_mark("lacking") {
            Some(lack) => {
                format!("{own} {}", lack.trim_matches('"').replace("{}", &others.join(", ")))
            }
            None => format!("{own} has no `{}{arguments}` that a circuit can use", item.name),
        };
        goal.site.fault(cause, "convert the value, or derive or implement the trait; docs/language.md lists what std gives")
    }

    /// The type, which must be known by now at least in its outermost shape.
    pub(super) fn known(&mut self, ty: Ty, site: Site) -> Checked<Ty> {
        self.settle()?;
        if self.types().is_unknown(ty) {
            self.force_opaques()?;
        }
        if !self.types().is_unknown(ty) {
            return self.require_bounded_nesting(ty, site).map(|()| ty);
        }
        Err(self.unknown_type(site))
    }

    pub(super) fn unknown_type(&self, site: Site) -> Fault {
        if self.inference.has_failed {
            return Fault::consequence();
        }
        site.fault(
            "the type of this is not known here",
            "write it out, as in `let total: u32 = ...`",
        )
    }

    /// Ends inference: numbers fall back on their default types, and every goal must then be met.
    pub(super) fn conclude(&mut self) -> Checked<()> {
        self.settle()?;
        while let Some((own, guess)) = self.inference.goals.iter().find_map(|goal| self.guess(goal))
        {
            if !self.library.types.unify(own, guess) {
                break;
            }
            self.settle()?;
        }
        self.force_opaques()?;
        for number in std::mem::take(&mut self.inference.numbers) {
            self.library.types.fall_back(number);
        }
        self.settle()?;
        // What remains may be of values that are never made, such as the items of an empty array.
        match self.inference.goals.iter().find(|goal| !goal.bindings.is_empty()) {
            Some(goal) => Err(self.unknown_type(goal.site)),
            None => Ok(()),
        }
    }

    /// An operand of which nothing is known is taken for a number like the other, not a reference.
    fn guess(&self, goal: &Goal) -> Option<(Ty, Ty)> {
        let &(_, number) = goal.bindings.first()?;
        let is_open =
            self.types().is_unknown(goal.arguments[0]) && !self.types().is_unknown(number);
        (is_open && self.items.get(goal.of).prelude_mark("guessed").is_some())
            .then_some((goal.arguments[0], number))
    }
}
