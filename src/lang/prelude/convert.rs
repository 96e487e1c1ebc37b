use crate::marker::{Integer, Scalar, Sequence, Widens};

pub trait From<T> {
    fn from(value: T) -> Self;
}

impl<T> From<T> for T {
    #[intrinsic(identity)]
    fn from(value: T) -> T {}
}

impl<T: Scalar, U: Widens<T>> From<U> for T {
    #[intrinsic(cast)]
    fn from(value: U) -> T {}
}

pub trait Into<T> {
    fn into(self) -> T;
}

impl<T, U: From<T>> Into<U> for T {
    fn into(self) -> U {
        U::from(self)
    }
}

pub trait TryFrom<T> {
    type Error;

    fn try_from(value: T) -> Result<Self, Self::Error>;
}

impl<T: Integer, U: Integer> TryFrom<U> for T {
    type Error = crate::num::TryFromIntError;

    fn try_from(value: U) -> Result<T, Self::Error> {
        let converted = value as T;
        let fits = (converted as U == value) & ((converted < 0) == (value < 0));
        if fits { Ok(converted) } else { Err(crate::num::TryFromIntError(())) }
    }
}

pub trait TryInto<T> {
    type Error;

    fn try_into(self) -> Result<T, Self::Error>;
}

impl<T, U: TryFrom<T>> TryInto<U> for T {
    type Error = U::Error;

    fn try_into(self) -> Result<U, Self::Error> {
        U::try_from(self)
    }
}

pub trait AsRef<T> {
    fn as_ref(&self) -> &T;
}

impl<S: Sequence<Element = T>, T> AsRef<[T]> for S {
    fn as_ref(&self) -> &[T] {
        self
    }
}

impl<S: AsRef<T>, T> AsRef<T> for &S {
    fn as_ref(&self) -> &T {
        S::as_ref(*self)
    }
}

pub fn identity<T>(value: T) -> T {
    value
}
