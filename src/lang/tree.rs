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
    pub bodies: Vec<Body>,
    /// The cells of all constants.
    pub constants: Vec<(Scalar, u128)>,
}

pub struct Module {
    pub library: Library,
    /// The body of `circuit`.
    pub entry: usize,
    pub inputs: Vec<(Owner, Type)>,
    pub outputs: Vec<Type>,
}

/// A function, or the expression of a constant.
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
}

#[derive(Serialize)]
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

#[derive(Serialize)]
pub enum Node {
    /// An index into the body's literals.
    Literal(usize),
    /// A literal of up to 64 bits, once its type is known.
    Small(u64),
    Place(Place),
    Borrow(Box<Expr>),
    /// A tuple, struct or array, from its parts in order.
    Aggregate(Vec<Expr>),
    Repeat(Box<Expr>, usize),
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
    Call(usize, Vec<Expr>),
}

/// An expression that names cells.
#[derive(Serialize)]
pub enum Place {
    Local(usize),
    /// An index into the library's constants.
    Constant(usize),
    /// A local that is first set to a value.
    Temporary(usize, Box<Expr>),
    Target(Box<Expr>),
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

#[derive(Serialize)]
pub struct Arm {
    pub pattern: Pattern,
    pub guard: Option<Expr>,
    pub value: Expr,
}

#[derive(Clone, Serialize)]
pub enum Pattern {
    Anything,
    Bind {
        local: usize,
        by_reference: bool,
        inner: Box<Pattern>,
    },
    /// Matches what a reference points to.
    Target(Box<Pattern>),
    /// Matches some fields or elements.
    Parts(Vec<(usize, Pattern)>),
    /// Scalars between two literals. One that is absent is no bound.
    Range {
        low: Option<usize>,
        high: Option<usize>,
        inclusive: bool,
    },
    Either(Vec<Pattern>),
}

/// What a `for` runs over.
#[derive(Serialize)]
pub enum Items {
    Range {
        start: Expr,
        end: Expr,
        inclusive: bool,
    },
    Elements {
        of: Expr,
        by_reference: bool,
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
    pub fn has_alternatives(&self) -> bool {
        match self {
            Self::Either(_) => true,
            Self::Bind { inner, .. } | Self::Target(inner) => inner.has_alternatives(),
            Self::Parts(parts) => parts.iter().any(|(_, part)| part.has_alternatives()),
            Self::Anything | Self::Range { .. } => false,
        }
    }
}

impl Expr {
    pub fn new(node: Node, ty: Ty, site: Site) -> Self {
        let diverges = match &node {
            Node::Break | Node::Continue | Node::Return(_) => true,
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

    pub fn assign(place: Expr, value: Expr) -> Self {
        let site = place.site;
        Self::new(Node::Assign(None, Box::new([place, value])), Ty::UNIT, site)
    }

    /// Some steps, then a value.
    pub fn sequence(mut steps: Vec<Expr>, last: Expr, locals: Range<usize>) -> Self {
        let (ty, site) = (last.ty, last.site);
        steps.push(last);
        Self::new(Node::Block { steps, locals }, ty, site)
    }
}
