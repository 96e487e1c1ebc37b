//! The language's types. One table holds those that are still being inferred, and the *finished*
//! ones that the interpreter runs on.

use super::operation::Scalar;
use crate::circuit::gadgets::FloatFormat;
use rustc_hash::FxHashMap;
use std::hash::{Hash, Hasher};
use std::sync::{Arc, OnceLock};

/// A type, as an index into [`Types`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize)]
pub struct Ty(u32);

/// What is known of a type that is still being inferred.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Class {
    Any,
    Integer,
    Float,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Kind {
    Unknown(Class),
    /// Inferred to be another type.
    Same(Ty),
    /// What a type parameter stands for in one instance of a function. It is that type in all but
    /// the choice of methods, where a parameter has only those of its bounds.
    Parameter(Ty),
    Bool,
    Char,
    /// `str`, which lies in memory as a slice of bytes does.
    Text,
    Int {
        name: &'static str,
        width: u8,
        signed: bool,
    },
    Float(FloatFormat),
    /// Which of so many variants an enum with fields holds.
    Tag(usize),
    /// The value of a const parameter, such as an array's length.
    Value(u128),
    Tuple(Vec<Ty>),
    Array {
        element: Ty,
        length: Ty,
    },
    Slice(Ty),
    Reference {
        target: Ty,
        mutable: bool,
    },
    /// A struct or an enum.
    Named {
        data: Arc<Data>,
        arguments: Vec<Ty>,
    },
    /// Its value is the tuple of its captures. Its parameters are a tuple too.
    Closure {
        body: usize,
        parameters: Ty,
        result: Ty,
        captures: Ty,
    },
}

/// The definition of a struct or an enum, without the types of its fields.
///
/// An enum without fields is one scalar: the index of its variant. Any other has a tag and then the
/// fields of all its variants, side by side.
pub struct Data {
    /// The checker's number for it.
    pub item: usize,
    pub name: String,
    pub role: Role,
    /// In the order of their discriminants. A struct has one.
    pub variants: Vec<Variant>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Struct,
    /// The prelude's `Vec`: a reference to its storage, then its length.
    Vector,
    /// One of the prelude's maps, sets and queues, whose fields are its own business.
    Collection,
    Enum,
    Option,
}

pub struct Variant {
    pub name: String,
    pub discriminant: i128,
    /// Its place in the source.
    pub position: usize,
    pub field_names: Vec<String>,
    /// Its first field among the parts of the type.
    pub first_part: usize,
}

impl Data {
    pub fn is_enum(&self) -> bool {
        matches!(self.role, Role::Enum | Role::Option)
    }

    pub fn has_tag(&self) -> bool {
        self.is_enum() && self.variants.iter().any(|variant| !variant.field_names.is_empty())
    }
}

impl Variant {
    pub fn parts(&self) -> std::ops::Range<usize> {
        self.first_part..self.first_part + self.field_names.len()
    }
}

impl PartialEq for Data {
    fn eq(&self, other: &Self) -> bool {
        self.item == other.item
    }
}

impl Eq for Data {}

impl Hash for Data {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.item.hash(state);
    }
}

impl Kind {
    /// The same kind, of other types.
    pub fn map<E>(&self, mut change: impl FnMut(Ty) -> Result<Ty, E>) -> Result<Self, E> {
        let mut kind = self.clone();
        let arguments: Vec<&mut Ty> = match &mut kind {
            Self::Tuple(arguments) | Self::Named { arguments, .. } => {
                arguments.iter_mut().collect()
            }
            Self::Array { element, length } => vec![element, length],
            Self::Slice(target) | Self::Reference { target, .. } => vec![target],
            Self::Closure { parameters, result, captures, .. } => {
                vec![parameters, result, captures]
            }
            _ => Vec::new(),
        };
        for argument in arguments {
            *argument = change(*argument)?;
        }
        Ok(kind)
    }

    /// The types that it is written with.
    pub fn arguments(&self) -> Vec<Ty> {
        match *self {
            Self::Tuple(ref arguments) | Self::Named { ref arguments, .. } => arguments.clone(),
            Self::Array { element, length } => vec![element, length],
            Self::Slice(target) | Self::Reference { target, .. } => vec![target],
            Self::Closure { parameters, result, captures, .. } => {
                vec![parameters, result, captures]
            }
            _ => Vec::new(),
        }
    }
}

/// The most scalars in one value.
pub const MAX_CELLS: usize = 1 << 20;

/// The most scalars that are copied when a secret picks between shared references to them.
const MAX_COPIED_CELLS: usize = 64;

/// What the interpreter asks of a type at every turn.
#[derive(Clone, Copy, Default)]
pub struct Layout {
    /// How many scalars and references a value holds. It saturates.
    pub cells: usize,
    /// An array's number of elements.
    pub length: usize,
    pub scalar: Option<Scalar>,
}

struct Entry {
    kind: Kind,
    is_finished: bool,
    /// The parts of a finished struct or enum.
    fields: Vec<Ty>,
    layout: OnceLock<Layout>,
}

pub struct Types {
    entries: Vec<Entry>,
    finished: FxHashMap<Kind, Ty>,
    /// Each unknown that has been inferred, with what it was before.
    trail: Vec<(Ty, Kind)>,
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
    pub const CHAR: Self = Self(4);
    pub const TEXT: Self = Self(5);
    pub const USIZE: Self = Self(6);
    pub const I32: Self = Self(8);
    pub const U8: Self = Self(9);
    pub const ISIZE: Self = Self(17);

    pub fn primitive(name: &str) -> Option<Self> {
        let others = ["bool", "f32", "f64", "char", "str"];
        let names = others.into_iter().chain(INTEGERS.map(|(name, _)| name));
        names.zip(1..).find(|&(each, _)| each == name).map(|(_, index)| Self(index))
    }
}

impl Types {
    pub fn new() -> Self {
        let mut types =
            Self { entries: Vec::new(), finished: FxHashMap::default(), trail: Vec::new() };
        let others = [
            Kind::Tuple(Vec::new()),
            Kind::Bool,
            Kind::Float(FloatFormat::F32),
            Kind::Float(FloatFormat::F64),
            Kind::Char,
            Kind::Text,
        ];
        let integers =
            INTEGERS.map(|(name, width)| Kind::Int { name, width, signed: name.starts_with('i') });
        for kind in others.into_iter().chain(integers) {
            types.intern(kind);
        }
        types
    }

    pub fn add(&mut self, kind: Kind) -> Ty {
        let layout = OnceLock::new();
        self.entries.push(Entry { kind, is_finished: false, fields: Vec::new(), layout });
        Ty(self.entries.len() as u32 - 1)
    }

    /// The one finished type of this kind, whose arguments must be finished, and whether it is new.
    pub fn intern(&mut self, kind: Kind) -> (Ty, bool) {
        if let Some(&ty) = self.finished.get(&kind) {
            return (ty, false);
        }
        let ty = self.add(kind.clone());
        self.entries[ty.0 as usize].is_finished = true;
        self.finished.insert(kind, ty);
        (ty, true)
    }

    pub fn set_fields(&mut self, ty: Ty, fields: Vec<Ty>) {
        self.entries[ty.0 as usize].fields = fields;
    }

    pub fn is_finished(&self, ty: Ty) -> bool {
        self.entries[ty.0 as usize].is_finished
    }

    pub fn all_finished(&self) -> impl Iterator<Item = Ty> {
        (0..self.entries.len() as u32).map(Ty).filter(|&ty| self.is_finished(ty))
    }

    /// Says what an unknown is.
    pub fn bind(&mut self, unknown: Ty, to: Kind) {
        let before = std::mem::replace(&mut self.entries[unknown.0 as usize].kind, to);
        self.trail.push((unknown, before));
    }

    /// How many unknowns are bound.
    pub fn progress(&self) -> usize {
        self.trail.len()
    }

    /// Unbinds those that were bound since then.
    pub fn roll_back(&mut self, progress: usize) {
        for (unknown, before) in self.trail.drain(progress..).rev() {
            self.entries[unknown.0 as usize].kind = before;
        }
    }

    /// The type as far as it is inferred, which may be a parameter.
    pub fn inferred(&self, mut ty: Ty) -> Ty {
        while let Kind::Same(other) = self.entries[ty.0 as usize].kind {
            ty = other;
        }
        ty
    }

    pub fn is_parameter(&self, ty: Ty) -> bool {
        matches!(self.entries[self.inferred(ty).0 as usize].kind, Kind::Parameter(_))
    }

    #[inline]
    pub fn root(&self, mut ty: Ty) -> Ty {
        while let Kind::Same(other) | Kind::Parameter(other) = self.entries[ty.0 as usize].kind {
            ty = other;
        }
        ty
    }

    #[inline]
    pub fn kind(&self, ty: Ty) -> &Kind {
        &self.entries[self.root(ty).0 as usize].kind
    }

    pub fn data(&self, ty: Ty) -> Option<&Arc<Data>> {
        if let Kind::Named { data, .. } = self.kind(ty) { Some(data) } else { None }
    }

    pub fn is_vector(&self, ty: Ty) -> bool {
        self.data(ty).is_some_and(|data| data.role == Role::Vector)
    }

    pub fn target(&self, ty: Ty) -> Option<Ty> {
        if let Kind::Reference { target, .. } = *self.kind(ty) { Some(target) } else { None }
    }

    /// The element of a slice or a vector, either of which takes a whole table if it is an input.
    pub fn table_element(&self, ty: Ty) -> Option<Ty> {
        match self.kind(ty) {
            Kind::Slice(element) => Some(*element),
            Kind::Named { arguments, .. } if self.is_vector(ty) => Some(arguments[0]),
            _ => None,
        }
    }

    pub fn is_unsized(&self, ty: Ty) -> bool {
        matches!(self.kind(ty), Kind::Slice(_) | Kind::Text)
    }

    pub fn class(&self, ty: Ty) -> Class {
        match self.kind(ty) {
            Kind::Unknown(class) => *class,
            Kind::Int { .. } => Class::Integer,
            Kind::Float(_) => Class::Float,
            _ => Class::Any,
        }
    }

    /// The length of an array, if it is one and that is known.
    pub fn length(&self, ty: Ty) -> Option<usize> {
        let Kind::Array { length, .. } = *self.kind(ty) else { return None };
        let Kind::Value(length) = *self.kind(length) else { return None };
        Some(length.try_into().unwrap_or(usize::MAX))
    }

    #[inline]
    pub fn scalar(&self, ty: Ty) -> Option<Scalar> {
        let index = |variants| Scalar::Int {
            width: crate::values::Type::enum_width(variants) as u8,
            signed: false,
        };
        match *self.kind(ty) {
            Kind::Bool => Some(Scalar::BOOL),
            Kind::Char => Some(Scalar::Int { width: 32, signed: false }),
            Kind::Int { width, signed, .. } => Some(Scalar::Int { width, signed }),
            Kind::Float(format) => Some(Scalar::Float(format)),
            Kind::Tag(variants) => Some(index(variants)),
            Kind::Named { ref data, .. } if data.is_enum() && !data.has_tag() => {
                Some(index(data.variants.len()))
            }
            _ => None,
        }
    }
}

/// These are only for finished types.
impl Types {
    /// The types that a value holds, an array's element once.
    pub fn parts(&self, ty: Ty) -> &[Ty] {
        let entry = &self.entries[self.root(ty).0 as usize];
        match &entry.kind {
            Kind::Named { .. } => &entry.fields,
            Kind::Tuple(fields) => fields,
            Kind::Closure { captures, .. } => self.parts(*captures),
            Kind::Array { element, .. } | Kind::Slice(element) => std::slice::from_ref(element),
            Kind::Text => &[Ty::U8],
            _ => &[],
        }
    }

    /// The type of a field or an element.
    pub fn part(&self, ty: Ty, index: usize) -> Ty {
        self.parts(ty)[if matches!(self.kind(ty), Kind::Array { .. }) { 0 } else { index }]
    }

    #[inline]
    pub fn layout(&self, ty: Ty) -> &Layout {
        self.entries[ty.0 as usize].layout.get_or_init(|| {
            let scalar = self.scalar(ty);
            let length = self.length(ty);
            let cells = if scalar.is_some() || self.target(ty).is_some() {
                1
            } else {
                let sizes = self.parts(ty).iter().map(|&part| self.cells(part));
                sizes.fold(0, usize::saturating_add).saturating_mul(length.unwrap_or(1))
            };
            Layout { cells, length: length.unwrap_or(0), scalar }
        })
    }

    #[inline]
    pub fn cells(&self, ty: Ty) -> usize {
        self.layout(ty).cells
    }

    /// The first cell of a field or element.
    pub fn offset(&self, ty: Ty, index: usize) -> usize {
        match *self.kind(ty) {
            Kind::Array { element, .. } => index * self.cells(element),
            _ => self.parts(ty)[..index].iter().map(|&field| self.cells(field)).sum(),
        }
    }

    /// The type of each cell of a value: a scalar or a reference.
    pub fn leaves(&self, ty: Ty) -> Vec<Ty> {
        if self.scalar(ty).is_some() || self.target(ty).is_some() {
            return vec![ty];
        } else if self.cells(ty) == 0 {
            return Vec::new();
        }
        let once: Vec<Ty> = self.parts(ty).iter().flat_map(|&part| self.leaves(part)).collect();
        once.repeat(self.length(ty).unwrap_or(1))
    }

    /// The cells of a reference's target, if a copy of them may stand in for it; or else 0. Nothing
    /// changes behind a shared reference while it lives.
    #[inline]
    pub fn copyable_cells(&self, reference: Ty) -> u8 {
        match *self.kind(reference) {
            Kind::Reference { target, mutable: false }
                if !self.is_unsized(target) && self.cells(target) <= MAX_COPIED_CELLS =>
            {
                self.cells(target) as u8
            }
            _ => 0,
        }
    }
}
