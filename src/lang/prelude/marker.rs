//! Classes of types. A bound such as `Copy` or `Debug` names no trait here, and so always holds.

#[built_in]
#[lacking("is no integer")]
pub trait Integer {}

#[built_in]
#[lacking("is unsigned, and has no such operation")]
pub trait Signed {}

#[built_in]
#[lacking("is signed, and has no such operation")]
pub trait Unsigned {}

#[built_in]
#[lacking("is no float")]
pub trait Float {}

#[built_in]
#[lacking("is no number")]
pub trait Number {}

/// A number, a `bool` or a `char`.
#[built_in]
#[lacking("is no number")]
pub trait Scalar {}

/// `T` is another type, which holds each value of this one.
#[built_in]
#[lacking("does not widen to {}")]
pub trait Widens<T> {}

/// It is cloned and compared just as its scalars are, one after another.
#[built_in]
pub trait Plain {}

/// A scalar, or a reference to one.
#[guessed]
#[lacking("is no number")]
pub trait Operand {
    type Value;
}

impl<T: Scalar> Operand for T {
    type Value = T;
}

impl<T: Scalar> Operand for &T {
    type Value = T;
}

/// An array, a slice or a `Vec`.
pub trait Sequence {
    type Element;
}

impl<T> Sequence for [T] {
    type Element = T;
}

impl<T, const N: usize> Sequence for [T; N] {
    type Element = T;
}

impl<T> Sequence for Vec<T> {
    type Element = T;
}

#[derive(Copy)]
pub struct PhantomData<T>;
