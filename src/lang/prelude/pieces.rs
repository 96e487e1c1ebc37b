//! The iterators over parts of a slice.

use crate::intrinsics::padded;
use crate::iter::refuse_hint;
use crate::sources::{Indexed, Source};

/// Slices of one `size`, each a `step` after the last.
#[derive(Clone)]
pub struct Pieces<S> {
    slice: S,
    size: usize,
    step: usize,
    /// Whether the last may be shorter.
    is_ragged: bool,
}

pub fn pieces<S>(slice: S, size: usize, step: usize, count: usize) -> Indexed<Pieces<S>> {
    assert!(size != 0);
    Indexed { source: Pieces { slice, size, step, is_ragged: false }, left: 0..count }
}

pub fn ragged<S>(mut pieces: Indexed<Pieces<S>>) -> Indexed<Pieces<S>> {
    pieces.source.is_ragged = true;
    pieces
}

impl<S> Pieces<S> {
    fn end(&self, index: usize) -> usize {
        let end = index * self.step + self.size;
        if self.is_ragged { end.min(self.slice.len()) } else { end }
    }
}

impl<T> Indexed<Pieces<&[T]>> {
    /// What `chunks_exact` leaves out.
    pub fn remainder(&self) -> &[T] {
        let Pieces { slice, size, .. } = self.source;
        &slice[slice.len() / size * size..]
    }
}

impl<T> Source for Pieces<&[T]> {
    type Piece = &[T];

    fn piece(&self, index: usize) -> &[T] {
        &padded(self.slice)[index * self.step..self.end(index)]
    }
}

impl<T> Source for Pieces<&mut [T]> {
    type Piece = &mut [T];

    fn piece(&self, index: usize) -> &mut [T] {
        &mut padded(self.slice)[index * self.step..self.end(index)]
    }
}

/// `start` is where the next part begins.
#[derive(Clone)]
pub struct Split<T, F> {
    pub slice: &[T],
    pub is_separator: F,
    pub start: usize,
}

impl<T, F> Iterator for Split<T, F> {
    type Item = &[T];

    fn size_hint(&self) -> (usize, Option<usize>) {
        refuse_hint()
    }

    fn visit<G: FnMut(&[T]) -> bool>(&mut self, _: bool, mut take: G) -> bool {
        let (length, slice) = (self.slice.len(), padded(self.slice));
        for end in 0..=length {
            let start = self.start;
            if end >= start && (end == length || (self.is_separator)(&slice[end])) {
                self.start = end + 1;
                if !take(&slice[start..end]) {
                    return false;
                }
            }
        }
        true
    }
}

#[derive(Clone)]
pub struct ChunkBy<T, F> {
    pub slice: &[T],
    pub goes_on: F,
    pub start: usize,
}

impl<T, F> Iterator for ChunkBy<T, F> {
    type Item = &[T];

    fn size_hint(&self) -> (usize, Option<usize>) {
        refuse_hint()
    }

    fn visit<G: FnMut(&[T]) -> bool>(&mut self, _: bool, mut take: G) -> bool {
        let (length, slice) = (self.slice.len(), padded(self.slice));
        for end in 1..=length {
            let start = self.start;
            if end > start && (end == length || !(self.goes_on)(&slice[end - 1], &slice[end])) {
                self.start = end;
                if !take(&slice[start..end]) {
                    return false;
                }
            }
        }
        true
    }
}
