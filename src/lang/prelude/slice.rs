//! Slices. A secret may decide a slice's length, and `padded` then gives all that it has room for.

use crate::clone::clone_unless;
use crate::cmp::Ordering;
use crate::intrinsics::padded;
use crate::marker::Sequence;
use crate::ops::{Index, IndexMut};
use crate::pieces::{ChunkBy, Pieces, Split, pieces, ragged};
use crate::range::Span;
use crate::sources::{Indexed, Source};

pub type Iter<T> = Indexed<&[T]>;
pub type IterMut<T> = Indexed<&mut [T]>;

impl<T> [T] {
    #[intrinsic(length)]
    pub fn len(&self) -> usize {}

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    #[by_position]
    pub fn iter(&self) -> Iter<T> {
        Indexed { source: padded(self), left: 0..self.len() }
    }

    #[by_position]
    pub fn iter_mut(&mut self) -> IterMut<T> {
        Indexed { source: padded(self), left: 0..self.len() }
    }

    pub fn get<I: SliceIndex<T>>(&self, index: I) -> Option<&I::Output> {
        index.fits(self.len()).then(|| index.of(self))
    }

    pub fn get_mut<I: SliceIndex<T>>(&mut self, index: I) -> Option<&mut I::Output> {
        index.fits(self.len()).then(|| index.of_mut(self))
    }

    pub fn first(&self) -> Option<&T> {
        self.get(0)
    }

    pub fn first_mut(&mut self) -> Option<&mut T> {
        self.get_mut(0)
    }

    pub fn last(&self) -> Option<&T> {
        self.get(self.len().saturating_sub(1))
    }

    pub fn last_mut(&mut self) -> Option<&mut T> {
        self.get_mut(self.len().saturating_sub(1))
    }

    pub fn split_first(&self) -> Option<(&T, &[T])> {
        if let [first, rest @ ..] = self { Some((first, rest)) } else { None }
    }

    pub fn split_last(&self) -> Option<(&T, &[T])> {
        if let [rest @ .., last] = self { Some((last, rest)) } else { None }
    }

    pub fn split_at(&self, middle: usize) -> (&[T], &[T]) {
        (&self[..middle], &self[middle..])
    }

    pub fn split_at_mut(&mut self, middle: usize) -> (&mut [T], &mut [T]) {
        (&mut self[..middle], &mut self[middle..])
    }

    pub fn windows(&self, size: usize) -> Indexed<Pieces<&[T]>> {
        pieces(self, size, 1, (self.len() + 1).saturating_sub(size))
    }

    pub fn chunks(&self, size: usize) -> Indexed<Pieces<&[T]>> {
        ragged(pieces(self, size, size, self.len().div_ceil(size)))
    }

    pub fn chunks_mut(&mut self, size: usize) -> Indexed<Pieces<&mut [T]>> {
        ragged(pieces(self, size, size, self.len().div_ceil(size)))
    }

    pub fn chunks_exact(&self, size: usize) -> Indexed<Pieces<&[T]>> {
        pieces(self, size, size, self.len() / size)
    }

    pub fn chunks_exact_mut(&mut self, size: usize) -> Indexed<Pieces<&mut [T]>> {
        pieces(self, size, size, self.len() / size)
    }

    pub fn split<F: FnMut(&T) -> bool>(&self, is_separator: F) -> Split<T, F> {
        Split { slice: self, is_separator, start: 0 }
    }

    pub fn chunk_by<F: FnMut(&T, &T) -> bool>(&self, goes_on: F) -> ChunkBy<T, F> {
        ChunkBy { slice: self, goes_on, start: 0 }
    }

    pub fn strip_prefix(&self, start: &[T]) -> Option<&[T]> {
        self.starts_with(start).then(|| &self[start.len()..])
    }

    pub fn strip_suffix(&self, end: &[T]) -> Option<&[T]> {
        self.ends_with(end).then(|| &self[..self.len().saturating_sub(end.len())])
    }

    pub fn contains(&self, wanted: &T) -> bool {
        let mut is_found = false;
        for element in self {
            is_found |= element == wanted;
        }
        is_found
    }

    pub fn starts_with(&self, start: &[T]) -> bool {
        start.len() <= self.len() && self[..start.len()] == *start
    }

    pub fn ends_with(&self, end: &[T]) -> bool {
        end.len() <= self.len() && self[self.len().saturating_sub(end.len())..] == *end
    }

    pub fn swap(&mut self, a: usize, b: usize) {
        crate::mem::swap(&mut self[a], &mut self[b])
    }

    pub fn reverse(&mut self) {
        let length = self.len();
        for index in 0..length / 2 {
            self.swap(index, length.saturating_sub(index + 1));
        }
    }

    pub fn rotate_left(&mut self, count: usize) {
        assert!(count <= self.len());
        // A turn for each bit of the count, so that a secret one picks no element by index.
        let mut distance = 1;
        while distance < padded(&*self).len() {
            if count & distance != 0 && count < self.len() {
                self[..distance].reverse();
                self[distance..].reverse();
                self.reverse();
            }
            distance *= 2;
        }
    }

    pub fn rotate_right(&mut self, count: usize) {
        self.rotate_left(self.len().checked_sub(count).unwrap())
    }

    pub fn fill(&mut self, value: T) {
        let length = self.len();
        for (index, element) in self.iter_mut().enumerate() {
            *element = clone_unless(index + 1 == length, &value);
        }
    }

    pub fn fill_with<F: FnMut() -> T>(&mut self, mut value: F) {
        for element in self {
            *element = value();
        }
    }

    pub fn copy_from_slice(&mut self, source: &[T]) {
        assert!(self.len() == source.len());
        for (to, from) in self.iter_mut().zip(source) {
            *to = *from;
        }
    }

    pub fn clone_from_slice(&mut self, source: &[T]) {
        self.copy_from_slice(&source.to_vec())
    }

    pub fn copy_within<R: Span>(&mut self, from: R, to: usize) {
        let copy = self[from.within(self.len())].to_vec();
        self[to..][..copy.len()].copy_from_slice(&copy)
    }

    pub fn to_vec(&self) -> Vec<T> {
        let mut vector = Vec::vacant(self.len());
        for (to, from) in padded(vector.as_mut_slice()).iter_mut().zip(self) {
            *to = T::clone(from);
        }
        vector
    }

    pub fn concat<E>(&self) -> Vec<E>
    where
        T: Part<Element = E>,
    {
        let mut all = Vec::new();
        for part in self {
            all.extend_from_slice(part);
        }
        all
    }

    pub fn repeat(&self, times: usize) -> Vec<T> {
        (0..times).flat_map(|_| self.iter().copied()).collect()
    }

    pub fn is_sorted(&self) -> bool {
        self.is_sorted_by(|a, b| a <= b)
    }

    pub fn is_sorted_by<F: FnMut(&T, &T) -> bool>(&self, mut in_order: F) -> bool {
        self.windows(2).all(|pair| in_order(&pair[0], &pair[1]))
    }

    pub fn is_sorted_by_key<F: FnMut(&T) -> K, K>(&self, key: F) -> bool {
        self.iter().map(key).is_sorted()
    }

    /// It probes where std does, so it finds the same one of several equal elements.
    pub fn binary_search_by<F: FnMut(&T) -> Ordering>(
        &self,
        mut compare: F,
    ) -> Result<usize, usize> {
        if self.is_empty() {
            return Err(0);
        }
        let (mut base, mut size) = (0, self.len());
        for _ in 0..padded(self).len().next_power_of_two().ilog2() {
            let half = size / 2;
            if half > 0 && compare(&self[base + half]).is_le() {
                base += half;
            }
            size = size.saturating_sub(half);
        }
        match compare(&self[base]) {
            Ordering::Equal => Ok(base),
            order => Err(base + order.is_lt() as usize),
        }
    }

    pub fn binary_search(&self, wanted: &T) -> Result<usize, usize> {
        self.binary_search_by(|element| T::cmp(element, wanted))
    }

    pub fn binary_search_by_key<K, F: FnMut(&T) -> K>(
        &self,
        wanted: &K,
        mut key: F,
    ) -> Result<usize, usize> {
        self.binary_search_by(|element| K::cmp(&key(element), wanted))
    }

    pub fn partition_point<F: FnMut(&T) -> bool>(&self, mut is_before: F) -> usize {
        let side =
            |element: &T| if is_before(element) { Ordering::Less } else { Ordering::Greater };
        self.binary_search_by(side).unwrap_or_else(|index| index)
    }
}

impl<T, const N: usize> [[T; N]] {
    pub fn as_flattened(&self) -> &[T] {
        let mut all = Vec::new();
        for row in self {
            all.extend_from_slice(row);
        }
        // Its storage lasts as long as a reference to it does.
        &all
    }
}

/// A sequence, or a reference to one.
trait Part {
    type Element;
}

impl<S: Sequence> Part for S {
    type Element = S::Element;
}

impl<S: Sequence> Part for &S {
    type Element = S::Element;
}

/// An index, or a range of them.
#[lacking("is no index")]
pub trait SliceIndex<T> {
    type Output;

    #[hidden]
    fn fits(&self, length: usize) -> bool;

    #[hidden]
    fn of(self, slice: &[T]) -> &Self::Output;

    #[hidden]
    fn of_mut(self, slice: &mut [T]) -> &mut Self::Output;
}

impl<T> SliceIndex<T> for usize {
    type Output = T;

    fn fits(&self, length: usize) -> bool {
        *self < length
    }

    fn of(self, slice: &[T]) -> &T {
        &padded(slice)[self]
    }

    fn of_mut(self, slice: &mut [T]) -> &mut T {
        &mut padded(slice)[self]
    }
}

impl<T, R: Span> SliceIndex<T> for R {
    type Output = [T];

    fn fits(&self, length: usize) -> bool {
        let range = self.within(length);
        (range.start <= range.end) & (range.end <= length)
    }

    fn of(self, slice: &[T]) -> &[T] {
        let range = self.within(slice.len());
        &slice[range.start..range.end]
    }

    fn of_mut(self, slice: &mut [T]) -> &mut [T] {
        let range = self.within(slice.len());
        &mut slice[range.start..range.end]
    }
}

impl<T, R: Span> Index<R> for [T] {
    type Output = [T];

    fn index(&self, range: R) -> &[T] {
        range.of(self)
    }
}

impl<T, R: Span> IndexMut<R> for [T] {
    fn index_mut(&mut self, range: R) -> &mut [T] {
        range.of_mut(self)
    }
}

impl<T> Source for &[T] {
    type Piece = &T;

    fn piece(&self, index: usize) -> &T {
        &self[index]
    }
}

impl<T> Source for &mut [T] {
    type Piece = &mut T;

    fn piece(&self, index: usize) -> &mut T {
        &mut self[index]
    }
}

impl<T> IntoIterator for &[T] {
    type Item = &T;
    type IntoIter = Iter<T>;

    fn into_iter(self) -> Iter<T> {
        self.iter()
    }
}

impl<T> IntoIterator for &mut [T] {
    type Item = &mut T;
    type IntoIter = IterMut<T>;

    fn into_iter(self) -> IterMut<T> {
        self.iter_mut()
    }
}
