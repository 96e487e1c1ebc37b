use crate::intrinsics::vacant;
use crate::mem::replace;
use crate::ops::{FromFailure, Try};
use crate::sources::Once;

#[derive(Clone, Copy, PartialEq, PartialOrd, Ord, Default)]
pub enum Option<T> {
    #[default]
    None,
    Some(T),
}

impl<T> Option<T> {
    pub fn is_some(&self) -> bool {
        matches!(self, Some(_))
    }

    pub fn is_none(&self) -> bool {
        matches!(self, None)
    }

    pub fn is_some_and<F: FnOnce(T) -> bool>(self, test: F) -> bool {
        self.map_or(false, test)
    }

    pub fn is_none_or<F: FnOnce(T) -> bool>(self, test: F) -> bool {
        self.map_or(true, test)
    }

    pub fn as_ref(&self) -> Option<&T> {
        if let Some(value) = self { Some(value) } else { None }
    }

    pub fn as_mut(&mut self) -> Option<&mut T> {
        if let Some(value) = self { Some(value) } else { None }
    }

    pub fn unwrap(self) -> T {
        if let Some(value) = self { value } else { panic!("the value is `None`") }
    }

    pub fn expect(self, _: &str) -> T {
        self.unwrap()
    }

    pub fn unwrap_or(self, default: T) -> T {
        if let Some(value) = self { value } else { default }
    }

    pub fn unwrap_or_else<F: FnOnce() -> T>(self, default: F) -> T {
        if let Some(value) = self { value } else { default() }
    }

    pub fn unwrap_or_default(self) -> T {
        self.unwrap_or_else(T::default)
    }

    pub fn map<U, F: FnOnce(T) -> U>(self, change: F) -> Option<U> {
        if let Some(value) = self { Some(change(value)) } else { None }
    }

    pub fn map_or<U, F: FnOnce(T) -> U>(self, default: U, change: F) -> U {
        if let Some(value) = self { change(value) } else { default }
    }

    pub fn map_or_else<U, D: FnOnce() -> U, F: FnOnce(T) -> U>(self, default: D, change: F) -> U {
        if let Some(value) = self { change(value) } else { default() }
    }

    pub fn ok_or<E>(self, error: E) -> Result<T, E> {
        if let Some(value) = self { Ok(value) } else { Err(error) }
    }

    pub fn ok_or_else<E, F: FnOnce() -> E>(self, error: F) -> Result<T, E> {
        if let Some(value) = self { Ok(value) } else { Err(error()) }
    }

    pub fn and<U>(self, other: Option<U>) -> Option<U> {
        if self.is_some() { other } else { None }
    }

    pub fn and_then<U, F: FnOnce(T) -> Option<U>>(self, next: F) -> Option<U> {
        self.map_or(None, next)
    }

    pub fn filter<F: FnOnce(&T) -> bool>(self, keep: F) -> Self {
        if let Some(value) = self
            && keep(&value)
        {
            Some(value)
        } else {
            None
        }
    }

    pub fn or(self, other: Self) -> Self {
        if self.is_some() { self } else { other }
    }

    pub fn or_else<F: FnOnce() -> Self>(self, other: F) -> Self {
        if self.is_some() { self } else { other() }
    }

    pub fn xor(self, other: Self) -> Self {
        if self.is_some() != other.is_some() { self.or(other) } else { None }
    }

    pub fn zip<U>(self, other: Option<U>) -> Option<(T, U)> {
        if let (Some(a), Some(b)) = (self, other) { Some((a, b)) } else { None }
    }

    pub fn take(&mut self) -> Self {
        replace(self, None)
    }

    pub fn replace(&mut self, value: T) -> Self {
        replace(self, Some(value))
    }

    pub fn insert(&mut self, value: T) -> &mut T {
        *self = Some(value);
        self.as_mut().output()
    }

    pub fn get_or_insert(&mut self, value: T) -> &mut T {
        self.get_or_insert_with(|| value)
    }

    pub fn get_or_insert_with<F: FnOnce() -> T>(&mut self, value: F) -> &mut T {
        let value = self.unwrap_or_else(value);
        self.insert(value)
    }

    pub fn iter(&self) -> Once<&T> {
        Once(self.as_ref())
    }

    pub fn iter_mut(&mut self) -> Once<&mut T> {
        Once(self.as_mut())
    }
}

impl<T> Option<&T> {
    pub fn copied(self) -> Option<T> {
        self.map(|value| *value)
    }

    pub fn cloned(self) -> Option<T> {
        self.map(T::clone)
    }
}

impl<T> Option<&mut T> {
    pub fn copied(self) -> Option<T> {
        self.map(|value| *value)
    }
}

impl<T> Option<Option<T>> {
    pub fn flatten(self) -> Option<T> {
        self.unwrap_or(None)
    }
}

impl<T> From<T> for Option<T> {
    fn from(value: T) -> Self {
        Some(value)
    }
}

impl<T> Try for Option<T> {
    type Output = T;

    fn has_failed(&self) -> bool {
        self.is_none()
    }

    fn output(self) -> T {
        self.unwrap_or(vacant())
    }
}

impl<T, U> FromFailure<Option<U>> for Option<T> {
    fn from_failure(_: Option<U>) -> Self {
        None
    }
}

impl<T> IntoIterator for Option<T> {
    type Item = T;
    type IntoIter = Once<T>;

    fn into_iter(self) -> Once<T> {
        Once(self)
    }
}

impl<T> IntoIterator for &Option<T> {
    type Item = &T;
    type IntoIter = Once<&T>;

    fn into_iter(self) -> Once<&T> {
        self.iter()
    }
}

impl<T> IntoIterator for &mut Option<T> {
    type Item = &mut T;
    type IntoIter = Once<&mut T>;

    fn into_iter(self) -> Once<&mut T> {
        self.iter_mut()
    }
}

impl<T, C: FromIterator<T>> FromIterator<Option<T>> for Option<C> {
    fn from_iter<I: IntoIterator<Item = Option<T>>>(items: I) -> Self {
        Result::<C, ()>::from_iter(items.into_iter().map(|item| item.ok_or(()))).ok()
    }
}

impl<T, S: crate::iter::Sum<T>> crate::iter::Sum<Option<T>> for Option<S> {
    fn sum<I: Iterator<Item = Option<T>>>(items: I) -> Self {
        let mut is_whole = true;
        let total = S::sum(items.inspect(|item| is_whole = item.is_some()).map_while(|item| item));
        is_whole.then_some(total)
    }
}
