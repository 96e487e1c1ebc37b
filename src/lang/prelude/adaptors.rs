//! The iterators that are made of others. One that may end of itself tells that apart from its
//! consumer's `false`.

use crate::iter::{Counted, drive, drive_back, refuse_hint};

type Hint = (usize, Option<usize>);

pub fn map_hint<F: Fn(usize) -> usize>((least, most): Hint, change: F) -> Hint {
    (change(least), most.map(change))
}

fn add_hints(a: Hint, b: Hint) -> Hint {
    (a.0.saturating_add(b.0), a.1.zip(b.1).and_then(|(a, b)| a.checked_add(b)))
}

pub fn min_hint(a: Hint, b: Hint) -> Hint {
    (a.0.min(b.0), a.1.zip(b.1).map(|(a, b)| a.min(b)).or(a.1).or(b.1))
}

#[derive(Clone)]
pub struct Map<I, F, B> {
    pub inner: I,
    pub change: F,
}

impl<I, F, B> Iterator for Map<I, F, B> {
    type Item = B;

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.inner.size_hint()
    }
    const IS_FUSED: bool = I::IS_FUSED;

    fn remaining(&self) -> usize {
        self.inner.remaining()
    }

    fn visit<G: FnMut(Self::Item) -> bool>(&mut self, keeps_place: bool, mut take: G) -> bool {
        drive(&mut self.inner, keeps_place, |item| take((self.change)(item)))
    }
}

impl<I, F, B> DoubleEndedIterator for Map<I, F, B> {
    fn visit_back<G: FnMut(Self::Item) -> bool>(&mut self, keeps_place: bool, mut take: G) -> bool {
        drive_back(&mut self.inner, keeps_place, |item| take((self.change)(item)))
    }
}

#[derive(Clone)]
pub struct Filter<I, F> {
    pub inner: I,
    pub keep: F,
}

impl<I, F> Iterator for Filter<I, F> {
    type Item = I::Item;

    fn size_hint(&self) -> (usize, Option<usize>) {
        (0, self.inner.size_hint().1)
    }
    const IS_FUSED: bool = I::IS_FUSED;

    fn visit<G: FnMut(Self::Item) -> bool>(&mut self, keeps_place: bool, mut take: G) -> bool {
        drive(&mut self.inner, keeps_place, |item| !(self.keep)(&item) || take(item))
    }
}

impl<I, F> DoubleEndedIterator for Filter<I, F> {
    fn visit_back<G: FnMut(Self::Item) -> bool>(&mut self, keeps_place: bool, mut take: G) -> bool {
        drive_back(&mut self.inner, keeps_place, |item| !(self.keep)(&item) || take(item))
    }
}

#[derive(Clone)]
pub struct FilterMap<I, F, B> {
    pub inner: I,
    pub change: F,
}

impl<I, F, B> Iterator for FilterMap<I, F, B> {
    type Item = B;

    fn size_hint(&self) -> (usize, Option<usize>) {
        (0, self.inner.size_hint().1)
    }
    const IS_FUSED: bool = I::IS_FUSED;

    fn visit<G: FnMut(Self::Item) -> bool>(&mut self, keeps_place: bool, mut take: G) -> bool {
        drive(&mut self.inner, keeps_place, |item| {
            if let Some(item) = (self.change)(item) { take(item) } else { true }
        })
    }
}

impl<I, F, B> DoubleEndedIterator for FilterMap<I, F, B> {
    fn visit_back<G: FnMut(Self::Item) -> bool>(&mut self, keeps_place: bool, mut take: G) -> bool {
        drive_back(&mut self.inner, keeps_place, |item| {
            if let Some(item) = (self.change)(item) { take(item) } else { true }
        })
    }
}

#[derive(Clone)]
pub struct Inspect<I, F> {
    pub inner: I,
    pub look: F,
}

impl<I, F> Iterator for Inspect<I, F> {
    type Item = I::Item;

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.inner.size_hint()
    }
    const IS_FUSED: bool = I::IS_FUSED;

    fn remaining(&self) -> usize {
        self.inner.remaining()
    }

    fn visit<G: FnMut(Self::Item) -> bool>(&mut self, keeps_place: bool, mut take: G) -> bool {
        drive(&mut self.inner, keeps_place, |item| {
            (self.look)(&item);
            take(item)
        })
    }
}

impl<I, F> DoubleEndedIterator for Inspect<I, F> {
    fn visit_back<G: FnMut(Self::Item) -> bool>(&mut self, keeps_place: bool, mut take: G) -> bool {
        drive_back(&mut self.inner, keeps_place, |item| {
            (self.look)(&item);
            take(item)
        })
    }
}

#[derive(Clone)]
pub struct Copied<I, T> {
    pub inner: I,
}

impl<I, T> Iterator for Copied<I, T> {
    type Item = T;
    const IS_INDEXED: bool = I::IS_INDEXED;

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.inner.size_hint()
    }
    const IS_ENDLESS: bool = I::IS_ENDLESS;

    fn is_countless(&self) -> bool {
        self.inner.is_countless()
    }
    const IS_FUSED: bool = I::IS_FUSED;

    fn remaining(&self) -> usize {
        self.inner.remaining()
    }

    fn at(&self, index: usize) -> Self::Item {
        *self.inner.at(index)
    }

    fn visit<G: FnMut(Self::Item) -> bool>(&mut self, keeps_place: bool, mut take: G) -> bool {
        drive(&mut self.inner, keeps_place, |item| take(*item))
    }
}

impl<I, T> DoubleEndedIterator for Copied<I, T> {
    fn visit_back<G: FnMut(Self::Item) -> bool>(&mut self, keeps_place: bool, mut take: G) -> bool {
        drive_back(&mut self.inner, keeps_place, |item| take(*item))
    }
}

#[derive(Clone)]
pub struct Cloned<I, T> {
    pub inner: I,
}

impl<I, T> Iterator for Cloned<I, T> {
    type Item = T;

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.inner.size_hint()
    }
    const IS_FUSED: bool = I::IS_FUSED;

    fn remaining(&self) -> usize {
        self.inner.remaining()
    }

    fn visit<G: FnMut(Self::Item) -> bool>(&mut self, keeps_place: bool, mut take: G) -> bool {
        drive(&mut self.inner, keeps_place, |item| take(T::clone(item)))
    }
}

impl<I, T> DoubleEndedIterator for Cloned<I, T> {
    fn visit_back<G: FnMut(Self::Item) -> bool>(&mut self, keeps_place: bool, mut take: G) -> bool {
        drive_back(&mut self.inner, keeps_place, |item| take(T::clone(item)))
    }
}

#[derive(Clone)]
pub struct Fuse<I> {
    pub inner: I,
    pub has_ended: bool,
}

impl<I> Fuse<I> {
    /// Runs `visit` unless an earlier one came to the end, and notes whether this one does.
    fn unless_ended<F: FnOnce(&mut I) -> bool>(&mut self, keeps_place: bool, visit: F) -> bool {
        let has_ended = self.has_ended || visit(&mut self.inner);
        if keeps_place && !I::IS_FUSED {
            self.has_ended = has_ended;
        }
        has_ended
    }
}

impl<I> Iterator for Fuse<I> {
    type Item = I::Item;
    const IS_INDEXED: bool = I::IS_INDEXED;
    const IS_FUSED: bool = true;

    fn size_hint(&self) -> (usize, Option<usize>) {
        if self.has_ended { (0, Some(0)) } else { self.inner.size_hint() }
    }
    const IS_ENDLESS: bool = I::IS_ENDLESS;

    fn is_countless(&self) -> bool {
        self.inner.is_countless()
    }

    fn remaining(&self) -> usize {
        if self.has_ended { 0 } else { self.inner.remaining() }
    }

    fn at(&self, index: usize) -> Self::Item {
        self.inner.at(index)
    }

    fn at_back(&self, index: usize) -> Self::Item {
        self.inner.at_back(index)
    }

    fn visit<G: FnMut(Self::Item) -> bool>(&mut self, keeps_place: bool, take: G) -> bool {
        self.unless_ended(keeps_place, |inner| drive(inner, keeps_place, take))
    }
}

impl<I> DoubleEndedIterator for Fuse<I> {
    fn visit_back<G: FnMut(Self::Item) -> bool>(&mut self, keeps_place: bool, take: G) -> bool {
        self.unless_ended(keeps_place, |inner| drive_back(inner, keeps_place, take))
    }
}

type Inner<I> = <I::Item as IntoIterator>::IntoIter;

#[derive(Clone)]
pub struct Flatten<I> {
    pub inner: Fuse<I>,
    pub front: Option<Fuse<Inner<I>>>,
    pub back: Option<Fuse<Inner<I>>>,
}

impl<I> Iterator for Flatten<I> {
    type Item = <I::Item as IntoIterator>::Item;

    fn size_hint(&self) -> (usize, Option<usize>) {
        refuse_hint()
    }
    const IS_FUSED: bool = true;

    fn visit<G: FnMut(Self::Item) -> bool>(&mut self, keeps_place: bool, mut take: G) -> bool {
        let mut visit = |held: &mut Option<Fuse<Inner<I>>>| {
            held.as_mut().is_none_or(|items| drive(items, keeps_place, &mut take))
        };
        visit(&mut self.front)
            && drive(&mut self.inner, keeps_place, |items| {
                let mut items = Iterator::fuse(items.into_iter());
                let goes_on = drive(&mut items, keeps_place, &mut take);
                if keeps_place {
                    self.front = Some(items);
                }
                goes_on
            })
            && visit(&mut self.back)
    }
}

impl<I> DoubleEndedIterator for Flatten<I> {
    fn visit_back<G: FnMut(Self::Item) -> bool>(&mut self, keeps_place: bool, mut take: G) -> bool {
        let mut visit = |held: &mut Option<Fuse<Inner<I>>>| {
            held.as_mut().is_none_or(|items| drive_back(items, keeps_place, &mut take))
        };
        visit(&mut self.back)
            && drive_back(&mut self.inner, keeps_place, |items| {
                let mut items = Iterator::fuse(items.into_iter());
                let goes_on = drive_back(&mut items, keeps_place, &mut take);
                if keeps_place {
                    self.back = Some(items);
                }
                goes_on
            })
            && visit(&mut self.front)
    }
}

/// As in std, a side is fused only when the other is to follow it.
#[derive(Clone)]
pub struct Chain<A, B> {
    pub first: Fuse<A>,
    pub second: Fuse<B>,
}

impl<A, B> Iterator for Chain<A, B> {
    type Item = A::Item;

    fn size_hint(&self) -> (usize, Option<usize>) {
        add_hints(self.first.size_hint(), self.second.size_hint())
    }
    const IS_FUSED: bool = B::IS_FUSED;

    fn visit<G: FnMut(Self::Item) -> bool>(&mut self, keeps_place: bool, mut take: G) -> bool {
        self.first.visit(keeps_place, &mut take)
            && (self.second.has_ended || drive(&mut self.second.inner, keeps_place, take))
    }
}

impl<A, B> DoubleEndedIterator for Chain<A, B> {
    fn visit_back<G: FnMut(Self::Item) -> bool>(&mut self, keeps_place: bool, mut take: G) -> bool {
        self.second.visit_back(keeps_place, &mut take)
            && (self.first.has_ended || drive_back(&mut self.first.inner, keeps_place, take))
    }
}

#[derive(Clone)]
pub struct Zip<A, B> {
    pub first: A,
    pub second: B,
}

impl<A, B> Iterator for Zip<A, B> {
    type Item = (A::Item, B::Item);
    const IS_INDEXED: bool = A::IS_INDEXED && B::IS_INDEXED;

    fn size_hint(&self) -> (usize, Option<usize>) {
        min_hint(self.first.size_hint(), self.second.size_hint())
    }
    const IS_FUSED: bool = A::IS_FUSED && B::IS_FUSED;
    const IS_ENDLESS: bool = A::IS_ENDLESS && B::IS_ENDLESS;

    fn is_countless(&self) -> bool {
        self.first.is_countless() & self.second.is_countless()
    }

    fn remaining(&self) -> usize {
        self.first.remaining().min(self.second.remaining())
    }

    fn at(&self, index: usize) -> Self::Item {
        (self.first.at(index), self.second.at(index))
    }

    fn visit<G: FnMut(Self::Item) -> bool>(&mut self, keeps_place: bool, mut take: G) -> bool {
        let mut goes_on = true;
        // The side that can be had by position follows the other, whose next item may be hard to find.
        if A::IS_INDEXED {
            if !keeps_place {
                let (length, mut index) = (self.first.remaining(), 0);
                if length > 0 {
                    drive(&mut self.second, false, |second| {
                        goes_on = take((self.first.at(index), second));
                        index += 1;
                        goes_on & (index < length)
                    });
                }
                return goes_on;
            }
        }
        drive(&mut self.first, keeps_place, |first| {
            let Some(second) = self.second.next() else { return false };
            goes_on = take((first, second));
            goes_on
        });
        goes_on
    }
}

impl<A, B> DoubleEndedIterator for Zip<A, B> {
    fn next_back(&mut self) -> Option<Self::Item> {
        let length = self.remaining();
        for _ in length..self.first.remaining() {
            self.first.next_back();
        }
        for _ in length..self.second.remaining() {
            self.second.next_back();
        }
        self.first.next_back().zip(self.second.next_back())
    }
}

#[derive(Clone)]
pub struct Enumerate<I> {
    pub inner: I,
    pub count: usize,
}

impl<I> Iterator for Enumerate<I> {
    type Item = (usize, I::Item);
    const IS_INDEXED: bool = I::IS_INDEXED;

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.inner.size_hint()
    }
    const IS_ENDLESS: bool = I::IS_ENDLESS;

    fn is_countless(&self) -> bool {
        self.inner.is_countless()
    }
    const IS_FUSED: bool = I::IS_FUSED;

    fn remaining(&self) -> usize {
        self.inner.remaining()
    }

    fn at(&self, index: usize) -> Self::Item {
        (self.count + index, self.inner.at(index))
    }

    fn visit<G: FnMut(Self::Item) -> bool>(&mut self, keeps_place: bool, mut take: G) -> bool {
        drive(&mut self.inner, keeps_place, |item| {
            let index = self.count;
            self.count = index + 1;
            take((index, item))
        })
    }
}

impl<I> DoubleEndedIterator for Enumerate<I> {
    fn visit_back<G: FnMut(Self::Item) -> bool>(&mut self, keeps_place: bool, mut take: G) -> bool {
        let mut index = self.count + self.remaining();
        drive_back(&mut self.inner, keeps_place, |item| {
            index = index.saturating_sub(1);
            take((index, item))
        })
    }
}

#[derive(Clone)]
pub struct Rev<I> {
    pub inner: I,
}

impl<I> Iterator for Rev<I> {
    type Item = I::Item;
    const IS_INDEXED: bool = I::IS_INDEXED;

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.inner.size_hint()
    }
    const IS_ENDLESS: bool = I::IS_ENDLESS;

    fn is_countless(&self) -> bool {
        self.inner.is_countless()
    }
    const IS_FUSED: bool = I::IS_FUSED;

    fn remaining(&self) -> usize {
        self.inner.remaining()
    }

    fn at(&self, index: usize) -> Self::Item {
        self.inner.at_back(index)
    }

    fn at_back(&self, index: usize) -> Self::Item {
        self.inner.at(index)
    }

    fn visit<G: FnMut(Self::Item) -> bool>(&mut self, keeps_place: bool, mut take: G) -> bool {
        drive_back(&mut self.inner, keeps_place, take)
    }
}

impl<I> DoubleEndedIterator for Rev<I> {
    fn visit_back<G: FnMut(Self::Item) -> bool>(&mut self, keeps_place: bool, mut take: G) -> bool {
        drive(&mut self.inner, keeps_place, take)
    }
}

#[derive(Clone)]
pub struct Cycle<I> {
    pub whole: I,
    pub inner: I,
}

impl<I> Iterator for Cycle<I> {
    type Item = I::Item;

    fn size_hint(&self) -> (usize, Option<usize>) {
        let (least, most) = self.whole.size_hint();
        (if least > 0 { usize::MAX } else { 0 }, most.filter(|&most| most == 0))
    }
    const IS_INDEXED: bool = I::IS_INDEXED;
    const IS_ENDLESS: bool = true;

    fn is_countless(&self) -> bool {
        self.whole.remaining() > 0
    }

    fn remaining(&self) -> usize {
        if self.is_countless() { usize::MAX } else { 0 }
    }

    fn at(&self, index: usize) -> Self::Item {
        let left = self.inner.remaining();
        if index < left {
            self.inner.at(index)
        } else {
            self.whole.at(index.saturating_sub(left) % self.whole.remaining().max(1))
        }
    }

    fn next(&mut self) -> Option<Self::Item> {
        self.inner.next().or_else(|| {
            self.inner = self.whole.clone();
            self.inner.next()
        })
    }

    fn visit<G: FnMut(Self::Item) -> bool>(&mut self, keeps_place: bool, mut take: G) -> bool {
        let mut is_fresh = false;
        loop {
            let mut is_empty = true;
            if !drive(&mut self.inner, keeps_place, |item| {
                is_empty = false;
                take(item)
            }) {
                return false;
            } else if is_empty & is_fresh {
                return true;
            }
            self.inner = self.whole.clone();
            is_fresh = true;
        }
    }
}

#[derive(Clone)]
pub struct Peekable<I> {
    pub inner: I,
    pub peeked: Option<Option<I::Item>>,
}

impl<I> Iterator for Peekable<I> {
    type Item = I::Item;

    fn size_hint(&self) -> (usize, Option<usize>) {
        match self.peeked {
            None => self.inner.size_hint(),
            Some(None) => (0, Some(0)),
            Some(Some(_)) => add_hints(self.inner.size_hint(), (1, Some(1))),
        }
    }
    const IS_FUSED: bool = I::IS_FUSED;

    fn remaining(&self) -> usize {
        self.inner.remaining() + matches!(self.peeked, Some(Some(_))) as usize
    }

    fn visit<G: FnMut(Self::Item) -> bool>(&mut self, keeps_place: bool, mut take: G) -> bool {
        match self.peeked.take() {
            Some(None) => true,
            Some(Some(item)) if !take(item) => false,
            _ => drive(&mut self.inner, keeps_place, take),
        }
    }
}

impl<I> DoubleEndedIterator for Peekable<I> {
    fn visit_back<G: FnMut(Self::Item) -> bool>(&mut self, keeps_place: bool, mut take: G) -> bool {
        matches!(self.peeked, Some(None))
            || drive_back(&mut self.inner, keeps_place, &mut take)
                && self.peeked.as_mut().and_then(|peeked| peeked.take()).is_none_or(take)
    }
}

impl<I: Iterator> Peekable<I> {
    pub fn peek(&mut self) -> Option<&I::Item> {
        self.peeked.get_or_insert_with(|| self.inner.next()).as_ref()
    }

    pub fn next_if<F: FnOnce(&I::Item) -> bool>(&mut self, test: F) -> Option<I::Item> {
        if self.peek().is_some_and(test) { self.next() } else { None }
    }

    pub fn next_if_eq<T>(&mut self, expected: &T) -> Option<I::Item> {
        self.next_if(|item| *item == *expected)
    }
}

impl<I, F, B> Counted for Map<I, F, B> {}
impl<I, F> Counted for Inspect<I, F> {}
impl<I, T> Counted for Copied<I, T> {}
impl<I, T> Counted for Cloned<I, T> {}
impl<I> Counted for Fuse<I> {}
impl<A, B> Counted for Zip<A, B> {}
impl<I> Counted for Enumerate<I> {}
impl<I> Counted for Rev<I> {}
impl<I> Counted for Skip<I> {}
impl<I> Counted for Take<I> {}
impl<I> Counted for StepBy<I> {}
impl<I> Counted for Peekable<I> {}
