//! Iterators.
//!
//! After a secret `filter`, where the next item lies is a secret, and `next` would have to look at
//! every element for each. So an iterator *visits* its items instead: it runs through its source
//! once, and calls its consumer for each item under whatever condition there is. That is the loop
//! that one would write by hand.
//!
//! A consumer can stop it by answering `false`. Only with `keeps_place` must it then be able to go on
//! from there, which costs gates if a secret decides where that is.

use crate::adaptors::*;
use crate::cmp::{Ordering, is_less};
use crate::intrinsics::vacant;
use crate::marker::{Float, Number, Operand};
use crate::ops::Try;
use crate::portions::*;

pub use crate::sources::{empty, from_fn, once, repeat, repeat_n, repeat_with, successors};

/// Gives `take` each item until it answers `false`, and says whether it never did.
pub fn drive<I: Iterator, F: FnMut(I::Item) -> bool>(
    items: &mut I,
    keeps_place: bool,
    mut take: F,
) -> bool {
    if I::IS_INDEXED {
        for index in 0..items.remaining() {
            let item = if keeps_place { items.next().output() } else { I::at(items, index) };
            if !take(item) {
                return false;
            }
        }
        true
    } else {
        items.visit(keeps_place, take)
    }
}

/// The same from the back.
pub fn drive_back<I: Iterator, F: FnMut(I::Item) -> bool>(
    items: &mut I,
    keeps_place: bool,
    mut take: F,
) -> bool {
    if I::IS_INDEXED {
        for index in 0..items.remaining() {
            let item =
                if keeps_place { items.next_back().output() } else { I::at_back(items, index) };
            if !take(item) {
                return false;
            }
        }
        true
    } else {
        items.visit_back(keeps_place, take)
    }
}

/// A `for`, whose body says whether to go on.
pub fn run_loop<I: Iterator, F: FnMut(I::Item) -> bool>(mut items: I, body: F) {
    drive(&mut items, false, body);
}

/// For an iterator whose hint in std rests on how std builds it.
pub fn refuse_hint() -> (usize, Option<usize>) {
    panic!("unsupported: `size_hint` of this iterator; use `count`")
}

/// The item that is left when each in turn has replaced the one before, or not.
fn select<I: Iterator, F: FnMut(&I::Item, &I::Item) -> bool>(
    mut items: I,
    mut replaces: F,
) -> Option<I::Item> {
    let mut best = None;
    drive(&mut items, false, |item| {
        if if let Some(old) = &best { replaces(old, &item) } else { true } {
            best = Some(item);
        }
        true
    });
    best
}

/// An iterator defines `next`, or else `visit`.
#[lacking("is no iterator")]
pub trait Iterator {
    type Item;

    /// Whether `at` gives any of the `remaining` items, with no effect.
    #[hidden]
    const IS_INDEXED: bool = false;

    /// Whether it is known to give nothing after its first `None`, which saves `Fuse` its flag.
    #[hidden]
    const IS_FUSED: bool = Self::IS_INDEXED;

    /// Whether it never ends, unless it is empty.
    #[hidden]
    const IS_ENDLESS: bool = false;

    #[hidden]
    fn at(&self, index: usize) -> Self::Item {
        unreachable!()
    }

    /// `at`, counting from the last item.
    #[hidden]
    fn at_back(&self, index: usize) -> Self::Item {
        self.at(self.remaining().saturating_sub(index + 1))
    }

    /// How many items are left, or `usize::MAX` if there are more.
    #[hidden]
    fn remaining(&self) -> usize {
        ExactSizeIterator::len(self)
    }

    /// Whether it is indexed, and has more items than `remaining` can tell.
    #[hidden]
    fn is_countless(&self) -> bool {
        false
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        if Self::IS_INDEXED {
            (self.remaining(), (!self.is_countless()).then_some(self.remaining()))
        } else {
            (0, None)
        }
    }

    #[hidden]
    fn visit<F: FnMut(Self::Item) -> bool>(&mut self, keeps_place: bool, mut take: F) -> bool {
        while let Some(item) = self.next() {
            if !take(item) {
                return false;
            }
        }
        true
    }

    fn next(&mut self) -> Option<Self::Item> {
        let mut first = None;
        self.visit(true, |item| {
            first = Some(item);
            false
        });
        first
    }

    fn by_ref(&mut self) -> &mut Self {
        self
    }

    fn map<B, F: FnMut(Self::Item) -> B>(self, change: F) -> Map<Self, F, B> {
        Map { inner: self, change }
    }

    fn filter<F: FnMut(&Self::Item) -> bool>(self, keep: F) -> Filter<Self, F> {
        Filter { inner: self, keep }
    }

    fn filter_map<B, F: FnMut(Self::Item) -> Option<B>>(self, change: F) -> FilterMap<Self, F, B> {
        FilterMap { inner: self, change }
    }

    fn flat_map<U, F: FnMut(Self::Item) -> U>(self, change: F) -> Flatten<Map<Self, F, U>> {
        self.map(change).flatten()
    }

    fn flatten(self) -> Flatten<Self> {
        Flatten { inner: Iterator::fuse(self), front: None, back: None }
    }

    fn fuse(self) -> Fuse<Self> {
        Fuse { inner: self, has_ended: false }
    }

    fn inspect<F: FnMut(&Self::Item)>(self, look: F) -> Inspect<Self, F> {
        Inspect { inner: self, look }
    }

    fn chain<U: IntoIterator<Item = Self::Item>>(self, other: U) -> Chain<Self, U::IntoIter> {
        Chain { first: Iterator::fuse(self), second: Iterator::fuse(other.into_iter()) }
    }

    #[by_position]
    fn zip<U: IntoIterator>(self, other: U) -> Zip<Self, U::IntoIter> {
        Zip { first: self, second: other.into_iter() }
    }

    #[by_position]
    fn enumerate(self) -> Enumerate<Self> {
        Enumerate { inner: self, count: 0 }
    }

    #[by_position]
    fn rev(self) -> Rev<Self> {
        Rev { inner: self }
    }

    #[by_position]
    fn copied<T>(self) -> Copied<Self, T>
    where
        Self: Iterator<Item = &T>,
    {
        Copied { inner: self }
    }

    #[by_position]
    fn cloned<T>(self) -> Cloned<Self, T>
    where
        Self: Iterator<Item = &T>,
    {
        Cloned { inner: self }
    }

    #[by_position]
    fn skip(self, count: usize) -> Skip<Self> {
        Skip { inner: self, count }
    }

    #[by_position]
    fn take(self, count: usize) -> Take<Self> {
        Take { inner: self, count }
    }

    #[by_position]
    fn step_by(self, step: usize) -> StepBy<Self> {
        assert!(step != 0);
        StepBy { inner: self, step, wait: 0 }
    }

    fn skip_while<F: FnMut(&Self::Item) -> bool>(self, skips: F) -> SkipWhile<Self, F> {
        SkipWhile { inner: self, skips, has_begun: false }
    }

    fn take_while<F: FnMut(&Self::Item) -> bool>(self, takes: F) -> TakeWhile<Self, F> {
        TakeWhile { inner: self, takes, has_ended: false }
    }

    fn map_while<B, F: FnMut(Self::Item) -> Option<B>>(self, change: F) -> MapWhile<Self, F, B> {
        MapWhile { inner: self, change }
    }

    fn scan<S, B, F: FnMut(&mut S, Self::Item) -> Option<B>>(
        self,
        state: S,
        step: F,
    ) -> Scan<Self, S, F, B> {
        Scan { inner: self, state, step }
    }

    fn peekable(self) -> Peekable<Self> {
        Peekable { inner: self, peeked: None }
    }

    fn cycle(self) -> Cycle<Self> {
        Cycle { whole: self.clone(), inner: self }
    }

    fn for_each<F: FnMut(Self::Item)>(mut self, mut take: F) {
        drive(&mut self, false, |item| {
            take(item);
            true
        });
    }

    fn fold<B, F: FnMut(B, Self::Item) -> B>(mut self, mut so_far: B, mut step: F) -> B {
        drive(&mut self, false, |item| {
            so_far = step(so_far, item);
            true
        });
        so_far
    }

    fn reduce<F: FnMut(Self::Item, Self::Item) -> Self::Item>(
        self,
        mut step: F,
    ) -> Option<Self::Item> {
        self.fold(None, |so_far: Option<Self::Item>, item| {
            Some(so_far.map_or(item, |so_far| step(so_far, item)))
        })
    }

    #[resumes]
    fn try_fold<B, F: FnMut(B, Self::Item) -> R, R: Try<Output = B> + Wrap<B>>(
        self,
        start: B,
        mut step: F,
    ) -> R {
        let mut so_far = start;
        for item in self {
            let outcome = step(so_far, item);
            if outcome.has_failed() {
                return outcome;
            }
            so_far = outcome.output();
        }
        R::wrap(so_far)
    }

    #[resumes]
    fn try_for_each<F: FnMut(Self::Item) -> R, R>(self, mut take: F) -> R {
        Iterator::try_fold(self, (), |(), item| take(item))
    }

    fn count(mut self) -> usize {
        if Self::IS_INDEXED {
            if self.is_countless() {
                panic!(
                    "unsupported: counting what may be over `usize::MAX` items; subtract the ends"
                )
            }
            self.remaining()
        } else {
            let mut count = 0;
            drive(&mut self, false, |_| {
                count += 1;
                true
            });
            count
        }
    }

    fn sum<S: Sum<Self::Item>>(self) -> S {
        S::sum(self)
    }

    fn product<P: Product<Self::Item>>(self) -> P {
        P::product(self)
    }

    fn collect<C: FromIterator<Self::Item>>(self) -> C {
        C::from_iter(self)
    }

    fn partition<C: Extend<Self::Item>, F: FnMut(&Self::Item) -> bool>(
        self,
        mut test: F,
    ) -> (C, C) {
        let (mut passed, mut failed) = (C::default(), C::default());
        for item in self {
            if test(&item) { passed.extend([item]) } else { failed.extend([item]) }
        }
        (passed, failed)
    }

    fn unzip<A, B, C: Extend<A>, D: Extend<B>>(self) -> (C, D)
    where
        Self: Iterator<Item = (A, B)>,
    {
        let (mut firsts, mut seconds) = (C::default(), D::default());
        for (first, second) in self {
            firsts.extend([first]);
            seconds.extend([second]);
        }
        (firsts, seconds)
    }

    fn last(self) -> Option<Self::Item> {
        self.fold(None, |_, item| Some(item))
    }

    #[resumes]
    fn nth(self, index: usize) -> Option<Self::Item> {
        Iterator::find(self.skip(index), |_| true)
    }

    #[resumes]
    fn all<F: FnMut(Self::Item) -> bool>(mut self, test: F) -> bool {
        drive(&mut self, false, test)
    }

    #[resumes]
    fn any<F: FnMut(Self::Item) -> bool>(mut self, mut test: F) -> bool {
        !drive(&mut self, false, |item| !test(item))
    }

    #[resumes]
    fn find_map<B, F: FnMut(Self::Item) -> Option<B>>(mut self, mut look: F) -> Option<B> {
        let mut found = vacant();
        let is_found = !drive(&mut self, false, |item| {
            let outcome = look(item);
            found = outcome.output();
            outcome.is_none()
        });
        is_found.then_some(found)
    }

    #[resumes]
    fn find<F: FnMut(&Self::Item) -> bool>(self, mut test: F) -> Option<Self::Item> {
        Iterator::find_map(self, |item| test(&item).then_some(item))
    }

    #[resumes]
    fn position<F: FnMut(Self::Item) -> bool>(self, mut test: F) -> Option<usize> {
        Iterator::find_map(self.enumerate(), |(index, item)| test(item).then_some(index))
    }

    #[resumes]
    fn rposition<F: FnMut(Self::Item) -> bool>(self, mut test: F) -> Option<usize> {
        Iterator::find_map(self.enumerate().rev(), |(index, item)| test(item).then_some(index))
    }

    fn max(self) -> Option<Self::Item>
    where
        Self::Item: Ord,
    {
        select(self, |old, new| !is_less(new, old))
    }

    fn min(self) -> Option<Self::Item>
    where
        Self::Item: Ord,
    {
        select(self, |old, new| is_less(new, old))
    }

    fn max_by<F: FnMut(&Self::Item, &Self::Item) -> Ordering>(
        self,
        mut compare: F,
    ) -> Option<Self::Item> {
        select(self, |old, new| compare(old, new).is_le())
    }

    fn min_by<F: FnMut(&Self::Item, &Self::Item) -> Ordering>(
        self,
        mut compare: F,
    ) -> Option<Self::Item> {
        select(self, |old, new| compare(old, new).is_gt())
    }

    fn max_by_key<K: Ord, F: FnMut(&Self::Item) -> K>(self, mut key: F) -> Option<Self::Item> {
        select(self.map(|item| (key(&item), item)), |old, new| !is_less(&new.0, &old.0))
            .map(|best| best.1)
    }

    fn min_by_key<K: Ord, F: FnMut(&Self::Item) -> K>(self, mut key: F) -> Option<Self::Item> {
        select(self.map(|item| (key(&item), item)), |old, new| is_less(&new.0, &old.0))
            .map(|best| best.1)
    }

    fn eq<U: IntoIterator>(self, other: U) -> bool {
        let mut other = other.into_iter();
        Iterator::all(self, |item| other.next().is_some_and(|theirs| item == theirs))
            && other.next().is_none()
    }

    fn ne<U: IntoIterator>(self, other: U) -> bool {
        !Iterator::eq(self, other)
    }

    fn cmp<U: IntoIterator<Item = Self::Item>>(self, other: U) -> Ordering {
        let mut other = other.into_iter();
        Iterator::find_map(self, |item| {
            let order = other.next().map_or(Ordering::Greater, |theirs| Ord::cmp(&item, &theirs));
            order.is_ne().then_some(order)
        })
        .unwrap_or_else(|| if other.next().is_some() { Ordering::Less } else { Ordering::Equal })
    }

    fn is_sorted(self) -> bool {
        let mut last = None;
        Iterator::all(self, |item| {
            last.replace(item).is_none_or(|before: Self::Item| before <= item)
        })
    }
}

/// It defines `next_back`, or else `visit_back`.
#[lacking("cannot be run backwards")]
pub trait DoubleEndedIterator: Iterator {
    #[hidden]
    fn visit_back<F: FnMut(Self::Item) -> bool>(&mut self, keeps_place: bool, mut take: F) -> bool {
        while let Some(item) = self.next_back() {
            if !take(item) {
                return false;
            }
        }
        true
    }

    fn next_back(&mut self) -> Option<Self::Item> {
        let mut last = None;
        self.visit_back(true, |item| {
            last = Some(item);
            false
        });
        last
    }

    #[resumes]
    fn nth_back(self, index: usize) -> Option<Self::Item> {
        Iterator::nth(self.rev(), index)
    }

    #[resumes]
    fn rfind<F: FnMut(&Self::Item) -> bool>(self, test: F) -> Option<Self::Item> {
        Iterator::find(self.rev(), test)
    }

    fn rfold<B, F: FnMut(B, Self::Item) -> B>(self, start: B, step: F) -> B {
        self.rev().fold(start, step)
    }
}

#[lacking("does not know its length")]
pub trait ExactSizeIterator: Iterator {
    fn len(&self) -> usize {
        let (least, most) = self.size_hint();
        assert!(most == Some(least));
        least
    }
}

/// An iterator of the prelude that defines `remaining`.
pub trait Counted {}

impl<I: Counted> ExactSizeIterator for I {
    fn len(&self) -> usize {
        self.remaining()
    }
}

impl<I: Iterator> Counted for &mut I {}

impl<I: Iterator> Iterator for &mut I {
    type Item = I::Item;

    fn size_hint(&self) -> (usize, Option<usize>) {
        I::size_hint(*self)
    }

    fn remaining(&self) -> usize {
        I::remaining(*self)
    }

    fn next(&mut self) -> Option<I::Item> {
        I::next(*self)
    }

    fn visit<F: FnMut(I::Item) -> bool>(&mut self, _: bool, take: F) -> bool {
        drive(*self, true, take)
    }
}

impl<I: Iterator> DoubleEndedIterator for &mut I {
    fn visit_back<F: FnMut(I::Item) -> bool>(&mut self, _: bool, take: F) -> bool {
        drive_back(*self, true, take)
    }
}

#[lacking("cannot be iterated over")]
pub trait IntoIterator {
    type Item;
    type IntoIter;

    #[by_position]
    fn into_iter(self) -> Self::IntoIter;
}

impl<I: Iterator> IntoIterator for I {
    type Item = I::Item;
    type IntoIter = I;

    #[intrinsic(identity)]
    fn into_iter(self) -> I {}
}

pub fn zip<A: IntoIterator, B: IntoIterator>(first: A, second: B) -> Zip<A::IntoIter, B::IntoIter> {
    first.into_iter().zip(second)
}

pub trait FromIterator<T> {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self;
}

impl<A, B, C: Extend<A>, D: Extend<B>> FromIterator<(A, B)> for (C, D) {
    fn from_iter<I: IntoIterator<Item = (A, B)>>(items: I) -> Self {
        items.into_iter().unzip()
    }
}

pub trait Extend<T> {
    fn extend<I: IntoIterator<Item = T>>(&mut self, items: I);
}

pub trait Sum<T = Self> {
    fn sum<I: Iterator<Item = T>>(items: I) -> Self;
}

impl<T: Number, A: Operand<Value = T>> Sum<A> for T {
    fn sum<I: Iterator<Item = A>>(mut items: I) -> T {
        let mut total: T = if implements!(T: Float) { -0.0 } else { 0 };
        drive(&mut items, false, |item| {
            total += item;
            true
        });
        total
    }
}

pub trait Product<T = Self> {
    fn product<I: Iterator<Item = T>>(items: I) -> Self;
}

impl<T: Number, A: Operand<Value = T>> Product<A> for T {
    fn product<I: Iterator<Item = A>>(items: I) -> T {
        items.fold(1 as T, |product, item| product * item)
    }
}

/// What `try_fold` ends with if nothing fails.
trait Wrap<T> {
    #[hidden]
    fn wrap(value: T) -> Self;
}

impl<T> Wrap<T> for Option<T> {
    fn wrap(value: T) -> Self {
        Some(value)
    }
}

impl<T, E> Wrap<T> for Result<T, E> {
    fn wrap(value: T) -> Self {
        Ok(value)
    }
}
