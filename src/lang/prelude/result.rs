use crate::intrinsics::vacant;
use crate::iter::Sum;
use crate::ops::{FromFailure, Try};
use crate::sources::Once;

#[derive(Clone, Copy, PartialEq, PartialOrd, Ord)]
pub enum Result<T, E> {
    Ok(T),
    Err(E),
}

impl<T, E> Result<T, E> {
    pub fn is_ok(&self) -> bool {
        matches!(self, Ok(_))
    }

    pub fn is_err(&self) -> bool {
        matches!(self, Err(_))
    }

    pub fn is_ok_and<F: FnOnce(T) -> bool>(self, test: F) -> bool {
        self.map_or(false, test)
    }

    pub fn ok(self) -> Option<T> {
        if let Ok(value) = self { Some(value) } else { None }
    }

    pub fn err(self) -> Option<E> {
        if let Err(error) = self { Some(error) } else { None }
    }

    pub fn as_ref(&self) -> Result<&T, &E> {
        match self {
            Ok(value) => Ok(value),
            Err(error) => Err(error),
        }
    }

    pub fn unwrap(self) -> T {
        if let Ok(value) = self { value } else { panic!("the value is `Err`") }
    }

    pub fn expect(self, _: &str) -> T {
        self.unwrap()
    }

    pub fn unwrap_err(self) -> E {
        if let Err(error) = self { error } else { panic!("the value is `Ok`") }
    }

    pub fn unwrap_or(self, default: T) -> T {
        self.ok().unwrap_or(default)
    }

    pub fn unwrap_or_else<F: FnOnce(E) -> T>(self, default: F) -> T {
        match self {
            Ok(value) => value,
            Err(error) => default(error),
        }
    }

    pub fn unwrap_or_default(self) -> T {
        self.ok().unwrap_or_default()
    }

    pub fn map<U, F: FnOnce(T) -> U>(self, change: F) -> Result<U, E> {
        self.and_then(|value| Ok(change(value)))
    }

    pub fn map_or<U, F: FnOnce(T) -> U>(self, default: U, change: F) -> U {
        self.ok().map_or(default, change)
    }

    pub fn map_err<U, F: FnOnce(E) -> U>(self, change: F) -> Result<T, U> {
        self.or_else(|error| Err(change(error)))
    }

    pub fn and_then<U, F: FnOnce(T) -> Result<U, E>>(self, next: F) -> Result<U, E> {
        match self {
            Ok(value) => next(value),
            Err(error) => Err(error),
        }
    }

    pub fn or_else<U, F: FnOnce(E) -> Result<T, U>>(self, other: F) -> Result<T, U> {
        match self {
            Ok(value) => Ok(value),
            Err(error) => other(error),
        }
    }
}

impl<T, E> Try for Result<T, E> {
    type Output = T;

    fn has_failed(&self) -> bool {
        self.is_err()
    }

    fn output(self) -> T {
        self.unwrap_or(vacant())
    }
}

impl<T, U, E: From<D>, D> FromFailure<Result<U, D>> for Result<T, E> {
    fn from_failure(failure: Result<U, D>) -> Self {
        Err(E::from(failure.err().output()))
    }
}

impl<T, E> IntoIterator for Result<T, E> {
    type Item = T;
    type IntoIter = Once<T>;

    fn into_iter(self) -> Once<T> {
        Once(self.ok())
    }
}

impl<T, E, C: FromIterator<T>> FromIterator<Result<T, E>> for Result<C, E> {
    fn from_iter<I: IntoIterator<Item = Result<T, E>>>(items: I) -> Self {
        let mut failure = None;
        let all = C::from_iter(items.into_iter().map_while(|item| {
            failure = item.err();
            item.ok()
        }));
        if let Some(error) = failure { Err(error) } else { Ok(all) }
    }
}

impl<T, E, S: Sum<T>> Sum<Result<T, E>> for Result<S, E> {
    fn sum<I: Iterator<Item = Result<T, E>>>(items: I) -> Self {
        let mut failure = None;
        let total = S::sum(items.map_while(|item| {
            failure = item.err();
            item.ok()
        }));
        if let Some(error) = failure { Err(error) } else { Ok(total) }
    }
}
