//! The language's types, and their inference by unification.

use super::operation::Scalar;
use crate::circuit::gadgets::FloatFormat;
use crate::values::Type;
use std::sync::OnceLock;

/// A type, as an index into [`Types`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
pub struct Ty(u32);

/// What is known of a type that is still being inferred.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Class {
    Any,
    Integer,
    Float,
}

#[derive(Clone)]
pub enum Kind {
    Unknown(Class),
    /// Inferred to be another type.
    Same(Ty),
    Bool,
    Int {
        name: &'static str,
        width: u8,
        signed: bool,
    },
    Float(FloatFormat),
    /// Variants with their discriminants, in the order of those. A value is an index into this.
    Enum {
        name: String,
        variants: Vec<(String, i128)>,
    },
    Struct {
        name: String,
        names: Vec<String>,
        fields: Vec<Ty>,
    },
    Tuple(Vec<Ty>),
    Array(Ty, usize),
    Slice(Ty),
    Reference {
        target: Ty,
        mutable: bool,
    },
}

/// The most scalars in one value, and the most parts in one type.
pub const MAX_CELLS: usize = 1 << 20;
const MAX_DEPTH: usize = 64;

/// What the interpreter asks of a type at every turn.
#[derive(Clone, Copy, Default)]
pub struct Layout {
    /// How many scalars and references a value holds. It saturates.
    pub cells: usize,
    /// An array's number of elements.
    pub length: usize,
    pub scalar: Option<Scalar>,
}

pub struct Types {
    kinds: Vec<Kind>,
    /// Each finished type's layout, once asked for.
    layouts: Vec<OnceLock<Layout>>,
}

const INTEGERS: [(&str, u8); 12] = [
    ("usize", 64),
    ("u32", 32),
    ("i32", 32),
    ("u8", 8),
    ("u16", 16),
    ("u64", 64),
    ("u128", 128),
    ("i8", 8),
    ("i16", 16),
    ("i64", 64),
    ("i128", 128),
    ("isize", 64),
];

impl Ty {
    pub const UNIT: Self = Self(0);
    pub const BOOL: Self = Self(1);
    pub const F32: Self = Self(2);
    pub const F64: Self = Self(3);
    pub const USIZE: Self = Self(4);
    pub const U32: Self = Self(5);
    pub const I32: Self = Self(6);
    pub const U8: Self = Self(7);
    pub const ISIZE: Self = Self(15);

    pub fn primitive(name: &str) -> Option<Self> {
        let names = ["bool", "f32", "f64"].into_iter().chain(INTEGERS.map(|(name, _)| name));
        names.zip(1..).find(|&(each, _)| each == name).map(|(_, index)| Self(index))
    }
}

impl Types {
    pub fn new() -> Self {
        let mut kinds = vec![
            Kind::Tuple(Vec::new()),
            Kind::Bool,
            Kind::Float(FloatFormat::F32),
            Kind::Float(FloatFormat::F64),
        ];
        kinds.extend(INTEGERS.map(|(name, width)| Kind::Int {
            name,
            width,
            signed: name.starts_with('i'),
        }));
        Self { layouts: vec![OnceLock::new(); kinds.len()], kinds }
    }

    pub fn add(&mut self, kind: Kind) -> Ty {
        self.kinds.push(kind);
        self.layouts.push(OnceLock::new());
        Ty(self.kinds.len() as u32 - 1)
    }

    pub fn all(&self) -> impl Iterator<Item = Ty> {
        (0..self.kinds.len() as u32).map(Ty)
    }

    fn root(&self, mut ty: Ty) -> Ty {
        while let Kind::Same(other) = self.kinds[ty.0 as usize] {
            ty = other;
        }
        ty
    }

    pub fn kind(&self, ty: Ty) -> &Kind {
        &self.kinds[self.root(ty).0 as usize]
    }

    /// The types that this one is made of, an array's element once.
    pub fn parts(&self, ty: Ty) -> &[Ty] {
        match self.kind(ty) {
            Kind::Struct { fields, .. } | Kind::Tuple(fields) => fields,
            Kind::Array(part, _) | Kind::Slice(part) | Kind::Reference { target: part, .. } => {
                std::slice::from_ref(part)
            }
            _ => &[],
        }
    }

    /// The type of a field or an element.
    pub fn part(&self, ty: Ty, index: usize) -> Ty {
        self.parts(ty)[if matches!(self.kind(ty), Kind::Array(..)) { 0 } else { index }]
    }

    pub fn class(&self, ty: Ty) -> Class {
        match self.kind(ty) {
            Kind::Unknown(class) => *class,
            Kind::Int { .. } => Class::Integer,
            Kind::Float(_) => Class::Float,
            _ => Class::Any,
        }
    }

    /// Whether `test` holds for this type or one within it. True as well if it is too large to
    /// search.
    pub fn contains(&self, ty: Ty, test: impl Fn(Ty) -> bool) -> bool {
        let (mut pending, mut visited) = (vec![(ty, 0)], 0);
        while let Some((ty, depth)) = pending.pop() {
            visited += 1;
            if test(self.root(ty)) || depth > MAX_DEPTH || visited > 1 << 14 {
                return true;
            }
            pending.extend(self.parts(ty).iter().map(|&part| (part, depth + 1)));
        }
        false
    }

    pub fn is_too_complex(&self, ty: Ty) -> bool {
        !self.parts(ty).is_empty() && self.contains(ty, |_| false)
    }

    /// Makes two types the same, and says whether they can be.
    pub fn unify(&mut self, a: Ty, b: Ty) -> bool {
        !self.is_too_complex(a) && self.unify_parts(a, b)
    }

    fn unify_parts(&mut self, a: Ty, b: Ty) -> bool {
        // The newer type is bound to the older, which keeps the chains of `Same` short.
        let (a, b) = (self.root(a), self.root(b));
        let (older, newer) = if a.0 < b.0 { (a, b) } else { (b, a) };
        for (variable, other) in [(newer, older), (older, newer)] {
            if let Kind::Unknown(class) = *self.kind(variable)
                && a != b
                && (class == Class::Any || class == self.class(other))
            {
                let is_finite = !self.contains(other, |part| part == variable);
                if is_finite {
                    self.kinds[variable.0 as usize] = Kind::Same(other);
                }
                return is_finite;
            }
        }
        let same_shape = match (self.kind(a), self.kind(b)) {
            _ if a == b => return true,
            (Kind::Tuple(a), Kind::Tuple(b)) => a.len() == b.len(),
            (Kind::Array(_, a), Kind::Array(_, b)) => a == b,
            (Kind::Reference { mutable: a, .. }, Kind::Reference { mutable: b, .. }) => a == b,
            (Kind::Slice(_), Kind::Slice(_)) => true,
            _ => false,
        };
        same_shape
            && (0..self.parts(a).len())
                .all(|part| self.unify_parts(self.parts(a)[part], self.parts(b)[part]))
    }

    /// Gives a type that nothing pinned down what rustc gives it.
    pub fn fall_back(&mut self, ty: Ty) {
        let default = match self.kind(ty) {
            Kind::Unknown(Class::Integer) => Ty::I32,
            Kind::Unknown(Class::Float) => Ty::F64,
            Kind::Unknown(Class::Any) => Ty::UNIT,
            _ => return,
        };
        self.unify(ty, default);
    }

    /// Only for a finished type.
    #[inline]
    pub fn layout(&self, ty: Ty) -> &Layout {
        self.layouts[ty.0 as usize].get_or_init(|| {
            let (cells, length) = match self.kind(ty) {
                Kind::Struct { fields, .. } | Kind::Tuple(fields) => {
                    let sizes = fields.iter().map(|&field| self.cells(field));
                    (sizes.fold(0, usize::saturating_add), 0)
                }
                &Kind::Array(element, count) => (self.cells(element).saturating_mul(count), count),
                _ => (1, 0),
            };
            Layout { cells, length, scalar: self.scalar(ty) }
        })
    }

    #[inline]
    pub fn cells(&self, ty: Ty) -> usize {
        self.layout(ty).cells
    }

    /// The first cell of a field or element.
    pub fn offset(&self, ty: Ty, index: usize) -> usize {
        match self.kind(ty) {
            Kind::Array(element, _) => index * self.cells(*element),
            _ => self.parts(ty)[..index].iter().map(|&field| self.cells(field)).sum(),
        }
    }

    #[inline]
    pub fn scalar(&self, ty: Ty) -> Option<Scalar> {
        match *self.kind(ty) {
            Kind::Bool => Some(Scalar::BOOL),
            Kind::Int { width, signed, .. } => Some(Scalar::Int { width, signed }),
            Kind::Float(format) => Some(Scalar::Float(format)),
            Kind::Enum { ref variants, .. } => {
                Some(Scalar::Int { width: Type::enum_width(variants.len()) as u8, signed: false })
            }
            _ => None,
        }
    }

    /// Appends the scalar of each cell of a type without references.
    pub fn scalars(&self, ty: Ty, scalars: &mut Vec<Scalar>) {
        let repeats =
            if let Kind::Array(_, count) = self.kind(ty) { *count.min(&self.cells(ty)) } else { 1 };
        scalars.extend(self.scalar(ty));
        (0..repeats)
            .for_each(|_| self.parts(ty).iter().for_each(|&part| self.scalars(part, scalars)));
    }

    /// The type as an input or output has it. A reference stands for its target.
    pub fn external(&self, ty: Ty) -> Type {
        let parts = || self.parts(ty).iter().map(|&part| self.external(part));
        match self.kind(ty) {
            Kind::Bool => Type::Bool,
            &Kind::Int { width, signed, .. } => Type::Int { width: width.into(), signed },
            &Kind::Float(format) => Type::Float(format),
            Kind::Enum { variants, .. } => {
                Type::Enum(variants.iter().map(|(name, _)| name.clone()).collect())
            }
            Kind::Struct { names, .. } if names.first().is_some_and(|name| name != "0") => {
                Type::Struct(names.iter().cloned().zip(parts()).collect())
            }
            &Kind::Array(element, count) => Type::Array(Box::new(self.external(element)), count),
            &Kind::Reference { target, .. } => self.external(target),
            _ => Type::Tuple(parts().collect()),
        }
    }

    /// The type as the source would write it.
    pub fn describe(&self, ty: Ty) -> String {
        if self.is_too_complex(ty) {
            return "a type nested past the limit".into();
        }
        let inner = || {
            self.parts(ty).iter().map(|&part| self.describe(part)).collect::<Vec<_>>().join(", ")
        };
        match self.kind(ty) {
            Kind::Unknown(Class::Integer) => "{integer}".into(),
            Kind::Unknown(Class::Float) => "{float}".into(),
            Kind::Unknown(Class::Any) | Kind::Same(_) => "_".into(),
            Kind::Bool | Kind::Float(_) => self.external(ty).to_string(),
            Kind::Int { name, .. } => (*name).into(),
            Kind::Enum { name, .. } | Kind::Struct { name, .. } => name.clone(),
            Kind::Tuple(_) => format!("({})", inner()),
            Kind::Array(_, count) => format!("[{}; {count}]", inner()),
            Kind::Slice(_) => format!("[{}]", inner()),
            Kind::Reference { mutable, .. } => {
                format!("&{}{}", if *mutable { "mut " } else { "" }, inner())
            }
        }
    }
}
