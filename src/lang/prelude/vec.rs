//! Vectors. A length that depends on a secret has a public ceiling, and there is room for that many.

use crate::clone::clone_unless;
use crate::intrinsics::{allocate, padded};
use crate::mem::replace;
use crate::range::Span;
use crate::slice::{Iter, IterMut};
use crate::sources::{Indexed, Source};

pub type IntoIter<T> = Indexed<Vec<T>>;

/// The checker dereferences it to its slice, and the interpreter knows these fields.
pub struct Vec<T> {
    storage: &mut [T],
    length: usize,
}

/// `vec![a, b]`.
pub fn from_array<T, const N: usize>(array: [T; N]) -> Vec<T> {
    let mut vector = Vec::vacant(N);
    vector.copy_from_slice(&array);
    vector
}

/// `vec![value; length]`.
pub fn repeated<T>(value: T, length: usize) -> Vec<T> {
    let mut vector = Vec::new();
    vector.resize(length, value);
    vector
}

impl<T> Vec<T> {
    fn vacant(length: usize) -> Self {
        Vec { storage: allocate(), length }
    }

    fn room(&mut self) -> &mut [T] {
        padded(&mut **self)
    }

    pub fn new() -> Self {
        Vec::vacant(0)
    }

    pub fn with_capacity(_: usize) -> Self {
        Vec::new()
    }

    pub fn reserve(&mut self, _: usize) {}

    pub fn shrink_to_fit(&mut self) {}

    pub fn as_slice(&self) -> &[T] {
        self
    }

    pub fn as_mut_slice(&mut self) -> &mut [T] {
        self
    }

    pub fn push(&mut self, value: T) {
        let last = self.length;
        self.length = last + 1;
        self.room()[last] = value;
    }

    pub fn pop(&mut self) -> Option<T> {
        let last = self.last().copied();
        self.length = self.length.saturating_sub(1);
        last
    }

    pub fn clear(&mut self) {
        self.length = 0
    }

    pub fn truncate(&mut self, length: usize) {
        self.length = self.length.min(length)
    }

    pub fn resize(&mut self, length: usize, value: T) {
        let old = replace(&mut self.length, length);
        for (index, element) in self.room().iter_mut().enumerate() {
            if index >= old {
                *element = clone_unless(index + 1 == length, &value);
            }
        }
    }

    pub fn insert(&mut self, index: usize, value: T) {
        assert!(index <= self.length);
        self.make_way(index, value);
    }

    /// `insert`, at an index that is known to be in range.
    fn make_way(&mut self, index: usize, value: T) {
        self.length += 1;
        let room = self.room();
        for at in (0..room.len()).rev() {
            if at > index {
                room[at] = room[at - 1]
            } else if at == index {
                room[at] = value
            }
        }
    }

    pub fn remove(&mut self, index: usize) -> T {
        assert!(index < self.length);
        let removed = self.room()[index];
        self.close_gap(index);
        removed
    }

    /// Drops the element at an index, unless there is none.
    fn close_gap(&mut self, index: usize) {
        let room = self.room();
        for at in 1..room.len() {
            if at > index {
                room[at - 1] = room[at];
            }
        }
        self.length = self.length.saturating_sub(1);
    }

    pub fn swap_remove(&mut self, index: usize) -> T {
        self.swap(index, self.length.saturating_sub(1));
        self.pop().unwrap()
    }

    pub fn extend_from_slice(&mut self, more: &[T]) {
        for element in more {
            self.push(T::clone(element));
        }
    }

    pub fn extend_from_within<R: Span>(&mut self, range: R) {
        let mut clones = self[range.within(self.length)].to_vec();
        self.append(&mut clones);
    }

    pub fn append(&mut self, other: &mut Self) {
        for element in other.iter() {
            self.push(*element);
        }
        other.clear();
    }

    pub fn split_off(&mut self, at: usize) -> Self {
        self.drain(at..).collect()
    }

    /// Unlike std's, it removes the elements at once.
    pub fn drain<R: Span>(&mut self, range: R) -> IntoIter<T> {
        let range = range.within(self.length);
        assert!((range.start <= range.end) & (range.end <= self.length));
        let drained: Self = self[range].iter().copied().collect();
        let after: Self = self[range.end..].iter().copied().collect();
        self.truncate(range.start);
        self.extend(after);
        drained.into_iter()
    }

    pub fn retain<F: FnMut(&T) -> bool>(&mut self, mut keep: F) {
        self.retain_mut(|element| keep(element))
    }

    pub fn retain_mut<F: FnMut(&mut T) -> bool>(&mut self, mut keep: F) {
        for mut element in replace(self, Vec::new()) {
            if keep(&mut element) {
                self.push(element);
            }
        }
    }

    pub fn dedup(&mut self) {
        self.dedup_by(|a, b| a == b)
    }

    pub fn dedup_by_key<K, F: FnMut(&mut T) -> K>(&mut self, mut key: F) {
        self.dedup_by(|a, b| key(a) == key(b))
    }

    pub fn dedup_by<F: FnMut(&mut T, &mut T) -> bool>(&mut self, mut is_same: F) {
        // The last that is kept stays out of the vector, where it would be at a secret index.
        let mut last: Option<T> = None;
        for mut element in replace(self, Vec::new()) {
            if last.as_mut().is_none_or(|last| !is_same(&mut element, last)) {
                self.extend(last.replace(element));
            }
        }
        self.extend(last);
    }
}

impl<T> Default for Vec<T> {
    fn default() -> Self {
        Vec::new()
    }
}

impl<T> Clone for Vec<T> {
    fn clone(&self) -> Self {
        self.to_vec()
    }
}

impl<T, const N: usize> From<[T; N]> for Vec<T> {
    fn from(array: [T; N]) -> Self {
        from_array(array)
    }
}

impl<T> From<&[T]> for Vec<T> {
    fn from(slice: &[T]) -> Self {
        slice.to_vec()
    }
}

impl<T, const N: usize> From<&[T; N]> for Vec<T> {
    fn from(array: &[T; N]) -> Self {
        array.to_vec()
    }
}

impl<T> FromIterator<T> for Vec<T> {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        let mut items = items.into_iter();
        if <I::IntoIter>::IS_INDEXED {
            // Each item has a public place, even if their number is secret.
            let mut vector = Vec::vacant(items.remaining());
            for (index, element) in vector.iter_mut().enumerate() {
                *element = items.at(index);
            }
            vector
        } else {
            let mut vector = Vec::new();
            crate::iter::drive(&mut items, false, |item| {
                vector.push(item);
                true
            });
            vector
        }
    }
}

impl<T> Extend<T> for Vec<T> {
    fn extend<I: IntoIterator<Item = T>>(&mut self, items: I) {
        for item in items {
            self.push(item);
        }
    }
}

impl<T> Extend<&T> for Vec<T> {
    fn extend<I: IntoIterator<Item = &T>>(&mut self, items: I) {
        for item in items {
            self.push(*item);
        }
    }
}

impl<T> Source for Vec<T> {
    type Piece = T;

    fn piece(&self, index: usize) -> T {
        padded(&**self)[index]
    }
}

impl<T> IntoIterator for Vec<T> {
    type Item = T;
    type IntoIter = IntoIter<T>;

    fn into_iter(self) -> IntoIter<T> {
        Indexed { source: self, left: 0..self.length }
    }
}

impl<T> IntoIterator for &Vec<T> {
    type Item = &T;
    type IntoIter = Iter<T>;

    fn into_iter(self) -> Iter<T> {
        self.iter()
    }
}

impl<T> IntoIterator for &mut Vec<T> {
    type Item = &mut T;
    type IntoIter = IterMut<T>;

    fn into_iter(self) -> IterMut<T> {
        self.iter_mut()
    }
}
