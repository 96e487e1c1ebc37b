//! The typed tree that the checker makes and the interpreter runs. Names are resolved, references
//! are explicit, and sugar is gone. It is serialised only for its digest.

use super::operation::{Operation, Scalar};
use super::source::Site;
use super::types::{Layout, Ty, Types};
use crate::circuit::Owner;
use crate::values::Type;
use serde::Serialize;
use std::cmp::Ordering;
use std::ops::Range;

/// What the interpreter needs to run any finished body.
pub struct Library {
    pub types: Types,
    /// A body is missing until it is checked, which it is if anything can call it.
    pub bodies: Vec<Option<Body>>,
    /// The cells of all constants.
    pub constants: Vec<Constant>,
}

#[derive(Clone, Copy, Serialize)]
pub enum Constant {
    Word(u128),
    /// A field of a variant that the value does not hold.
    Vacant,
    /// A reference of this type to the constants from `index` on.
    Reference {
        ty: Ty,
        index: usize,
        length: usize,
    },
}

impl Library {
    #[inline]
    pub fn body(&self, index: usize) -> &Body {
        self.bodies[index].as_ref().expect("all that a body can call is checked before it runs")
    }
}

pub struct Module {
    pub library: Library,
    /// The body of `circuit`.
    pub entry: usize,
    pub inputs: Vec<(Owner, Type)>,
    /// Nothing if the result holds a `Vec`, whose length only running the program can tell.
    pub outputs: Option<Vec<Type>>,
}

/// An instance of a function, a closure, or the expression of a constant.
#[derive(Serialize)]
pub struct Body {
    /// The first locals.
    pub parameters: Vec<Ty>,
    /// The first cell of each local, and one past the last.
    pub offsets: Vec<usize>,
    pub literals: Vec<(Scalar, u128)>,
    pub value: Expr,
    /// How deep its expressions nest.
    pub depth: usize,
    pub has_return: bool,
}

#[derive(Clone, Serialize)]
pub struct Expr {
    pub node: Node,
    pub ty: Ty,
    #[serde(skip)]
    pub site: Site,
    /// Whether control never gets past it.
    pub diverges: bool,
    #[serde(skip)]
    pub facts: Facts,
}

/// What the interpreter would otherwise work out at every turn. It is filled in once a body's types
/// are known.
#[derive(Clone, Copy, Default)]
pub struct Facts {
    pub layout: Layout,
    /// A local's first cell in its frame, or a field's in its value.
    pub offset: usize,
    /// How many steps it takes, apart from the blocks and arms within it.
    pub weight: u32,
    /// Whether it only reads and computes.
    pub is_pure: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize)]
pub enum Comparison {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

#[derive(Clone, Serialize)]
pub enum Node {
    /// An index into the body's literals.
    Literal(usize),
    /// A literal of up to 64 bits, once its type is known.
    Small(u64),
    Place(Place),
    Borrow(Box<Expr>),
    /// A tuple, struct or array, from its parts in order.
    Aggregate(Vec<Expr>),
    /// A variant of an enum that has a tag, from its own fields.
    Variant(usize, Vec<Expr>),
    /// An array of one value, as long as its type says.
    Repeat(Box<Expr>),
    /// A value that nothing will look at.
    Vacant,
    Intrinsic(Intrinsic, Vec<Expr>),
    /// An operation at the type of its first operand.
    Apply(Operation, Vec<Expr>),
    Cast(Box<Expr>),
    Compare(Comparison, Box<[Expr; 2]>),
    Length(Box<Expr>),
    /// Exchanges the contents of two places.
    Swap(Box<[Expr; 2]>),
    /// Sets a place to a value, or to an operation on both.
    Assign(Option<Operation>, Box<[Expr; 2]>),
    If(Box<[Expr; 3]>),
    Match(Box<Expr>, Vec<Arm>),
    /// Whether a place matches a pattern, whose variables it sets.
    Test(Box<Expr>, Box<Pattern>),
    /// The last expression gives the value. `locals` die at the end.
    Block {
        steps: Vec<Expr>,
        locals: Range<usize>,
    },
    /// Each item goes in the first of `locals`, which die after each turn.
    For {
        items: Box<Items>,
        body: Box<Expr>,
        locals: Range<usize>,
    },
    While(Box<[Expr; 2]>),
    Break,
    Continue,
    Return(Box<Expr>),
    /// Where Rust would panic, and why.
    Panic(#[serde(skip)] String),
    /// A call of one of the library's bodies. Until its own body is finished, the number is that of
    /// a callee that is still being inferred.
    Call(usize, Vec<Expr>),
}

/// What the prelude cannot write for itself. It declares them in `intrinsics.rs`.
#[derive(Clone, Copy, PartialEq, Eq, Serialize)]
pub enum Intrinsic {
    Allocate,
    Distance,
    Identity,
    Padded,
    SwapIf,
}

/// An expression that names cells.
#[derive(Clone, Serialize)]
pub enum Place {
    Local(usize),
    /// An index into the library's constants.
    Constant(usize),
    /// A local that is first set to a value.
    Temporary(usize, Box<Expr>),
    /// A copy of a constant expression, which lasts as long as any reference to it.
    Lasting(Box<Expr>),
    Target(Box<Expr>),
    /// The slice that a `Vec` holds.
    Contents(Box<Expr>),
    Field(Box<Expr>, usize),
    /// An array or slice, and an index.
    Element(Box<[Expr; 2]>),
    Subslice {
        of: Box<Expr>,
        start: Option<Box<Expr>>,
        end: Option<Box<Expr>>,
        inclusive: bool,
    },
}

#[derive(Clone, Serialize)]
pub struct Arm {
    /// Each is tried in turn with the guard. There are several only where that could be told from
    /// one pattern with `|`.
    pub patterns: Vec<Pattern>,
    pub guard: Option<Expr>,
    pub value: Expr,
}

#[derive(Clone, Serialize)]
pub enum Pattern {
    Anything,
    Bind {
        local: usize,
        /// The type of the local, if it refers to the value and is no copy of it.
        reference: Option<Ty>,
        inner: Box<Pattern>,
    },
    /// Matches what a reference points to.
    Target(Box<Pattern>),
    /// Matches some fields. A variant is its tag, then its fields.
    Parts(Vec<(usize, Pattern)>),
    /// Matches the ends of an array or a slice.
    Elements {
        first: Vec<Pattern>,
        /// What lies between, with its type, if anything may.
        rest: Option<(Ty, Box<Pattern>)>,
        last: Vec<Pattern>,
    },
    /// Scalars between two literals. One that is absent is no bound.
    Range {
        low: Option<usize>,
        high: Option<usize>,
        inclusive: bool,
    },
    Either(Vec<Pattern>),
}

/// What a `for` runs over, if that is something whose items can be had by position.
#[derive(Clone, Serialize)]
pub enum Items {
    Range {
        start: Expr,
        end: Expr,
        inclusive: bool,
    },
    Elements {
        of: Expr,
        /// The type of the items, if they refer to the elements.
        reference: Option<Ty>,
    },
    Reversed(Box<Items>),
    StepBy(Box<Items>, Expr),
    Skip(Box<Items>, Expr),
    Take(Box<Items>, Expr),
    Enumerate(Box<Items>),
    Zip(Box<[Items; 2]>),
    /// The targets, of this type, of references.
    Copied(Box<Items>, Ty),
}

impl Comparison {
    /// The operation behind it, whose operands may be reversed.
    pub fn operation(self) -> Operation {
        match self {
            Self::Equal => Operation::Equal,
            Self::NotEqual => Operation::NotEqual,
            Self::Less | Self::Greater => Operation::Less,
            Self::LessOrEqual | Self::GreaterOrEqual => Operation::LessOrEqual,
        }
    }

    pub fn is_reversed(self) -> bool {
        matches!(self, Self::Greater | Self::GreaterOrEqual)
    }

    #[inline]
    pub fn holds(self, order: Ordering) -> bool {
        match self {
            Self::Equal => order.is_eq(),
            Self::NotEqual => order.is_ne(),
            Self::Less => order.is_lt(),
            Self::LessOrEqual => order.is_le(),
            Self::Greater => order.is_gt(),
            Self::GreaterOrEqual => order.is_ge(),
        }
    }
}

impl Pattern {
    pub fn parts(&self) -> Vec<&Pattern> {
        match self {
            Self::Anything | Self::Range { .. } => Vec::new(),
            Self::Bind { inner, .. } | Self::Target(inner) => vec![inner],
            Self::Parts(parts) => parts.iter().map(|(_, part)| part).collect(),
            Self::Elements { first, rest, last } => {
                first.iter().chain(rest.iter().map(|(_, rest)| &**rest)).chain(last).collect()
            }
            Self::Either(options) => options.iter().collect(),
        }
    }

    pub fn parts_mut(&mut self) -> Vec<&mut Pattern> {
        match self {
            Self::Anything | Self::Range { .. } => Vec::new(),
            Self::Bind { inner, .. } | Self::Target(inner) => vec![inner],
            Self::Parts(parts) => parts.iter_mut().map(|(_, part)| part).collect(),
            Self::Elements { first, rest, last } => {
                let rest = rest.iter_mut().map(|(_, rest)| &mut **rest);
                first.iter_mut().chain(rest).chain(last).collect()
            }
            Self::Either(options) => options.iter_mut().collect(),
        }
    }

    /// Whether `test` holds for it or for any pattern within it.
    pub fn contains(&self, test: &impl Fn(&Pattern) -> bool) -> bool {
        test(self) || self.parts().into_iter().any(|part| part.contains(test))
    }

    pub fn has_variables(&self) -> bool {
        self.contains(&|part| matches!(part, Self::Bind { .. }))
    }
}

impl Expr {
    pub fn new(node: Node, ty: Ty, site: Site) -> Self {
        let diverges = match &node {
            Node::Break | Node::Continue | Node::Return(_) | Node::Panic(_) => true,
            Node::If(parts) => parts[0].diverges || (parts[1].diverges && parts[2].diverges),
            Node::Match(_, arms) => arms.iter().all(|arm| arm.value.diverges),
            Node::Block { steps, .. } => steps.iter().any(|step| step.diverges),
            Node::Assign(_, sides) => sides[1].diverges,
            _ => false,
        };
        Self { node, ty, site, diverges, facts: Facts::default() }
    }

    pub fn place(place: Place, ty: Ty, site: Site) -> Self {
        Self::new(Node::Place(place), ty, site)
    }

    pub fn unit(site: Site) -> Self {
        Self::new(Node::Aggregate(Vec::new()), Ty::UNIT, site)
    }

    pub fn is_unit(&self) -> bool {
        matches!(&self.node, Node::Aggregate(parts) if parts.is_empty())
    }

    pub fn choice(condition: Expr, then: Expr, otherwise: Expr, ty: Ty, site: Site) -> Self {
        Self::new(Node::If(Box::new([condition, then, otherwise])), ty, site)
    }

    /// What a reference points to, which is of the type `target` unless it is a borrowed array.
    pub fn dereferenced(self, target: Ty) -> Self {
        match self.node {
            Node::Borrow(place) => *place,
            _ => {
                let site = self.site;
                Self::place(Place::Target(Box::new(self)), target, site)
            }
        }
    }

    pub fn assign(place: Expr, value: Expr) -> Self {
        let site = place.site;
        Self::new(Node::Assign(None, Box::new([place, value])), Ty::UNIT, site)
    }

    /// Some steps, then a value.
    pub fn sequence(mut steps: Vec<Expr>, last: Expr, locals: Range<usize>) -> Self {
        let ty = last.ty;
        let site = last.site;
        steps.push(last);
        Self::new(Node::Block { steps, locals }, ty, site)
    }
}
