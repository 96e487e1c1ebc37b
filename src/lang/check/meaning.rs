//! What a name can turn out to mean.

use crate::lang::types::Ty;

#[derive(Clone)]
pub struct Function {
    pub body: usize,
    pub parameters: Vec<Ty>,
    pub takes_self: bool,
    pub result: Ty,
    /// The calls in it, once all are inlined.
    pub calls: u64,
}

#[derive(Clone)]
pub enum Meaning {
    Function(Function),
    /// The cells of the library's constants from `index` on.
    Constant {
        index: usize,
        ty: Ty,
    },
    /// A variant, or a constant of the standard library.
    Scalar {
        bits: u128,
        ty: Ty,
    },
    Type(Ty),
    /// A function of a primitive type, such as `u64::from`, or of none, such as `cmp::min`.
    Standard(Option<Ty>, String),
}
