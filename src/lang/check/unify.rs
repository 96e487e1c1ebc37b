//! Infers types by unification, and describes them.

use crate::lang::types::{Class, Kind, Ty, Types};

/// The most levels and the most parts of one type.
pub const MAX_LEVELS: usize = 64;
pub const MAX_PARTS: usize = 1 << 14;

impl Types {
    /// Whether `test` holds for this type or one that it is written with. True as well if it is too
    /// large to search. It does not look into finished types.
    fn mentions(&self, ty: Ty, mut test: impl FnMut(Ty) -> bool) -> bool {
        let mut pending = vec![(ty, 0)];
        let mut visited = 0;
        while let Some((ty, depth)) = pending.pop() {
            let ty = self.root(ty);
            visited += 1;
            if test(ty) || depth > MAX_LEVELS || visited > MAX_PARTS {
                return true;
            } else if !self.is_finished(ty) {
                pending.extend(self.kind(ty).arguments().into_iter().map(|part| (part, depth + 1)));
            }
        }
        false
    }

    pub fn is_too_complex(&self, ty: Ty) -> bool {
        !self.is_finished(self.root(ty)) && self.mentions(ty, |_| false)
    }

    /// Whether a value of this finished type may hold a reference.
    pub fn may_borrow(&self, ty: Ty) -> bool {
        self.scalar(ty).is_none() && self.cells(ty) > 0
    }

    /// Whether an `impl` for `header` is one for `ty` whatever its parameters stand for.
    pub fn covers_parameters(&self, header: Ty, ty: Ty) -> bool {
        let mut parts = self.kind(header).arguments().into_iter().zip(self.kind(ty).arguments());
        self.is_unknown(header)
            || (!self.is_parameter(ty) && parts.all(|(of, part)| self.covers_parameters(of, part)))
    }

    pub fn is_unknown(&self, ty: Ty) -> bool {
        matches!(self.kind(ty), Kind::Unknown(Class::Any))
    }

    /// The unknowns of any class in some types.
    pub fn unknowns_in(&self, types: &[Ty]) -> Vec<Ty> {
        let mut unknowns = Vec::new();
        for &ty in types {
            self.mentions(ty, |part| {
                if matches!(self.kind(part), Kind::Unknown(_)) {
                    unknowns.push(part);
                }
                false
            });
        }
        unknowns
    }

    /// Makes two types the same if they can be, and says whether they could.
    pub fn unify(&mut self, a: Ty, b: Ty) -> bool {
        let progress = self.progress();
        let mut effort = MAX_PARTS;
        let is_unified = self.unify_parts(a, b, &mut effort);
        if !is_unified {
            self.roll_back(progress);
        }
        is_unified
    }

    fn unify_parts(&mut self, a: Ty, b: Ty, effort: &mut usize) -> bool {
        if self.root(a) == self.root(b) {
            return true;
        } else if *effort == 0 {
            return false;
        }
        *effort -= 1;
        // The newer type is bound to the older, which keeps the chains of `Same` short. A parameter
        // counts as older, or the other would not be known for one.
        let age = |ty| (!self.is_parameter(ty), self.root(ty));
        let [older, newer] = if age(a) < age(b) { [a, b] } else { [b, a] };
        for (variable, other) in [(self.root(newer), older), (self.root(older), newer)] {
            if let Kind::Unknown(class) = *self.kind(variable)
                && (class == Class::Any || class == self.class(other))
            {
                let is_finite = !self.mentions(other, |part| part == variable);
                if is_finite {
                    self.bind(variable, Kind::Same(self.inferred(other)));
                }
                return is_finite;
            }
        }
        let [a, b] = [self.kind(a), self.kind(b)];
        let is_same_shape = match (a, b) {
            (Kind::Tuple(a), Kind::Tuple(b)) => a.len() == b.len(),
            (Kind::Array { .. }, Kind::Array { .. }) | (Kind::Slice(_), Kind::Slice(_)) => true,
            (Kind::Reference { mutable: a, .. }, Kind::Reference { mutable: b, .. }) => a == b,
            (Kind::Named { data: a, .. }, Kind::Named { data: b, .. }) => a == b,
            (Kind::Closure { body: a, .. }, Kind::Closure { body: b, .. }) => a == b,
            (Kind::Value(a), Kind::Value(b)) => a == b,
            _ => false,
        };
        let mut pairs = a.arguments().into_iter().zip(b.arguments());
        is_same_shape && pairs.all(|(a, b)| self.unify_parts(a, b, effort))
    }

    /// Gives a number whose type nothing pinned down the type that rustc gives it.
    pub fn fall_back(&mut self, ty: Ty) {
        match self.kind(ty) {
            Kind::Unknown(Class::Integer) => self.unify(ty, Ty::I32),
            Kind::Unknown(Class::Float) => self.unify(ty, Ty::F64),
            _ => false,
        };
    }

    /// The type as the source would write it, as far as a message has room.
    pub fn describe(&self, ty: Ty) -> String {
        self.describe_within(ty, 5)
    }

    fn describe_within(&self, ty: Ty, levels: usize) -> String {
        let Some(levels) = levels.checked_sub(1) else { return "..".into() };
        let inner = |ty: Ty| self.describe_within(ty, levels);
        let list = |types: &[Ty]| {
            let mut shown: Vec<String> = types.iter().take(6).map(|&ty| inner(ty)).collect();
            shown.extend((types.len() > shown.len()).then(|| "..".into()));
            shown.join(", ")
        };
        match self.kind(ty) {
            Kind::Unknown(Class::Integer) => "{integer}".into(),
            Kind::Unknown(Class::Float) => "{float}".into(),
            Kind::Unknown(Class::Any) | Kind::Same(_) | Kind::Parameter(_) | Kind::Tag(_) => {
                "_".into()
            }
            Kind::Bool => "bool".into(),
            Kind::Char => "char".into(),
            Kind::Text => "str".into(),
            Kind::Int { name, .. } => (*name).into(),
            Kind::Float(format) => format!("f{}", format.width()),
            Kind::Value(value) => value.to_string(),
            Kind::Named { data, arguments } if arguments.is_empty() => data.name.clone(),
            Kind::Named { data, arguments } => format!("{}<{}>", data.name, list(arguments)),
            Kind::Tuple(fields) => format!("({})", list(fields)),
            Kind::Array { element, length } => format!("[{}; {}]", inner(*element), inner(*length)),
            Kind::Slice(element) => format!("[{}]", inner(*element)),
            Kind::Reference { target, mutable } => {
                format!("&{}{}", if *mutable { "mut " } else { "" }, inner(*target))
            }
            Kind::Closure { .. } => "{closure}".into(),
        }
    }
}
