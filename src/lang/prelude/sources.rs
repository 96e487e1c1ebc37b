//! The iterators that are made of no other.

use crate::clone::clone_unless;
use crate::iter::Counted;
use crate::ops::Range;

/// Something whose items can be had by position.
pub trait Source {
    type Piece;

    #[hidden]
    fn piece(&self, index: usize) -> Self::Piece;
}

#[derive(Clone)]
pub struct Indexed<S> {
    pub source: S,
    pub left: Range<usize>,
}

impl<S: Source> Iterator for Indexed<S> {
    type Item = S::Piece;
    const IS_INDEXED: bool = true;

    fn remaining(&self) -> usize {
        self.left.remaining()
    }

    fn at(&self, index: usize) -> S::Piece {
        self.source.piece(self.left.start + index)
    }

    fn next(&mut self) -> Option<S::Piece> {
        self.left.next().map(|index| self.source.piece(index))
    }
}

impl<S: Source> DoubleEndedIterator for Indexed<S> {
    fn next_back(&mut self) -> Option<S::Piece> {
        self.left.next_back().map(|index| self.source.piece(index))
    }
}

#[derive(Clone)]
pub struct Once<T>(pub Option<T>);

impl<T> Iterator for Once<T> {
    type Item = T;

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.remaining(), Some(self.remaining()))
    }
    const IS_FUSED: bool = true;

    fn remaining(&self) -> usize {
        self.0.is_some() as usize
    }

    fn visit<F: FnMut(T) -> bool>(&mut self, _: bool, take: F) -> bool {
        self.0.take().is_none_or(take)
    }
}

impl<T> DoubleEndedIterator for Once<T> {
    fn visit_back<F: FnMut(T) -> bool>(&mut self, keeps_place: bool, take: F) -> bool {
        self.visit(keeps_place, take)
    }
}

pub fn once<T>(item: T) -> Once<T> {
    Once(Some(item))
}

pub fn empty<T>() -> Once<T> {
    Once(None)
}

#[derive(Clone)]
pub struct Repeat<T>(T);

impl<T> Iterator for Repeat<T> {
    type Item = T;
    const IS_INDEXED: bool = true;
    const IS_ENDLESS: bool = true;

    fn is_countless(&self) -> bool {
        true
    }

    fn remaining(&self) -> usize {
        usize::MAX
    }

    fn at(&self, _: usize) -> T {
        T::clone(&self.0)
    }

    fn next(&mut self) -> Option<T> {
        Some(T::clone(&self.0))
    }
}

pub fn repeat<T>(item: T) -> Repeat<T> {
    Repeat(item)
}

#[derive(Clone)]
pub struct RepeatN<T> {
    item: T,
    count: usize,
}

impl<T> Iterator for RepeatN<T> {
    type Item = T;
    const IS_INDEXED: bool = true;

    fn remaining(&self) -> usize {
        self.count
    }

    fn at(&self, index: usize) -> T {
        clone_unless(index + 1 == self.count, &self.item)
    }

    fn at_back(&self, index: usize) -> T {
        self.at(index)
    }

    fn next(&mut self) -> Option<T> {
        let first = (self.count > 0).then(|| self.at(0));
        self.count = self.count.saturating_sub(1);
        first
    }
}

impl<T> DoubleEndedIterator for RepeatN<T> {
    fn next_back(&mut self) -> Option<T> {
        self.next()
    }
}

pub fn repeat_n<T>(item: T, count: usize) -> RepeatN<T> {
    RepeatN { item, count }
}

#[derive(Clone)]
pub struct RepeatWith<F, T>(F);

impl<F, T> Iterator for RepeatWith<F, T> {
    type Item = T;

    fn size_hint(&self) -> (usize, Option<usize>) {
        (usize::MAX, None)
    }

    fn next(&mut self) -> Option<T> {
        Some((self.0)())
    }
}

pub fn repeat_with<T, F: FnMut() -> T>(make: F) -> RepeatWith<F, T> {
    RepeatWith(make)
}

#[derive(Clone)]
pub struct FromFn<F, T>(F);

impl<F, T> Iterator for FromFn<F, T> {
    type Item = T;

    fn next(&mut self) -> Option<T> {
        (self.0)()
    }
}

pub fn from_fn<T, F: FnMut() -> Option<T>>(next: F) -> FromFn<F, T> {
    FromFn(next)
}

#[derive(Clone)]
pub struct Successors<T, F> {
    next: Option<T>,
    after: F,
}

impl<T, F> Iterator for Successors<T, F> {
    type Item = T;

    fn size_hint(&self) -> (usize, Option<usize>) {
        if self.next.is_some() { (1, None) } else { (0, Some(0)) }
    }

    fn next(&mut self) -> Option<T> {
        let item = self.next.take()?;
        self.next = (self.after)(&item);
        Some(item)
    }
}

pub fn successors<T, F: FnMut(&T) -> Option<T>>(first: Option<T>, after: F) -> Successors<T, F> {
    Successors { next: first, after }
}

impl<S> Counted for Indexed<S> {}
impl<T> Counted for Once<T> {}
impl<T> Counted for RepeatN<T> {}
