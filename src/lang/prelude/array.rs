use crate::intrinsics::vacant;
use crate::slice::{Iter, IterMut};
use crate::sources::{Indexed, Source};

pub type IntoIter<T, const N: usize> = Indexed<[T; N]>;

#[derive(Clone, Copy)]
pub struct TryFromSliceError(());

pub fn from_fn<T, const N: usize, F: FnMut(usize) -> T>(mut element: F) -> [T; N] {
    let mut array: [T; N] = vacant();
    for index in 0..N {
        array[index] = element(index);
    }
    array
}

impl<T, const N: usize> [T; N] {
    pub fn map<F: FnMut(T) -> U, U>(self, mut change: F) -> [U; N] {
        from_fn(|index| change(self[index]))
    }

    pub fn each_ref(&self) -> [&T; N] {
        from_fn(|index| &self[index])
    }

    pub fn as_slice(&self) -> &[T] {
        self
    }

    pub fn as_mut_slice(&mut self) -> &mut [T] {
        self
    }
}

impl<T, const N: usize> Source for [T; N] {
    type Piece = T;

    fn piece(&self, index: usize) -> T {
        self[index]
    }
}

impl<T, const N: usize> IntoIterator for [T; N] {
    type Item = T;
    type IntoIter = IntoIter<T, N>;

    fn into_iter(self) -> IntoIter<T, N> {
        Indexed { source: self, left: 0..N }
    }
}

impl<T, const N: usize> IntoIterator for &[T; N] {
    type Item = &T;
    type IntoIter = Iter<T>;

    fn into_iter(self) -> Iter<T> {
        self.iter()
    }
}

impl<T, const N: usize> IntoIterator for &mut [T; N] {
    type Item = &mut T;
    type IntoIter = IterMut<T>;

    fn into_iter(self) -> IterMut<T> {
        self.iter_mut()
    }
}

impl<T, const N: usize> TryFrom<&[T]> for [T; N] {
    type Error = TryFromSliceError;

    fn try_from(slice: &[T]) -> Result<Self, TryFromSliceError> {
        if slice.len() == N {
            Ok(from_fn(|index| slice[index]))
        } else {
            Err(TryFromSliceError(()))
        }
    }
}

impl<T, const N: usize> TryFrom<Vec<T>> for [T; N] {
    type Error = Vec<T>;

    fn try_from(vector: Vec<T>) -> Result<Self, Vec<T>> {
        Self::try_from(vector.as_slice()).map_err(|_| vector)
    }
}

impl<T> From<(T, T)> for [T; 2] {
    fn from((a, b): (T, T)) -> Self {
        [a, b]
    }
}

impl<T> From<[T; 2]> for (T, T) {
    fn from([a, b]: [T; 2]) -> Self {
        (a, b)
    }
}
