//! The iterators that are made of others. One that may end of itself tells that apart from its
//! consumer's `false`.

use crate::iter::{drive, drive_back};

#[derive(Clone)]
pub struct Map<I, F, B> {
    pub inner: I,
    pub change: F,
}

impl<I, F, B> Iterator for Map<I, F, B> {
    type Item = B;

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

type Inner<I> = <I::Item as IntoIterator>::IntoIter;

#[derive(Clone)]
pub struct Flatten<I> {
    pub inner: I,
    pub front: Option<Inner<I>>,
    pub back: Option<Inner<I>>,
}

impl<I> Iterator for Flatten<I> {
    type Item = <I::Item as IntoIterator>::Item;

    fn visit<G: FnMut(Self::Item) -> bool>(&mut self, keeps_place: bool, mut take: G) -> bool {
        let mut visit = |held: &mut Option<Inner<I>>| {
            held.as_mut().is_none_or(|items| drive(items, keeps_place, &mut take))
        };
        visit(&mut self.front)
            && drive(&mut self.inner, keeps_place, |items| {
                let mut items = items.into_iter();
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
        let mut visit = |held: &mut Option<Inner<I>>| {
            held.as_mut().is_none_or(|items| drive_back(items, keeps_place, &mut take))
        };
        visit(&mut self.back)
            && drive_back(&mut self.inner, keeps_place, |items| {
                let mut items = items.into_iter();
                let goes_on = drive_back(&mut items, keeps_place, &mut take);
                if keeps_place {
                    self.back = Some(items);
                }
                goes_on
            })
            && visit(&mut self.front)
    }
}

#[derive(Clone)]
pub struct Chain<A, B> {
    pub first: A,
    pub second: B,
}

impl<A, B> Iterator for Chain<A, B> {
    type Item = A::Item;

    fn visit<G: FnMut(Self::Item) -> bool>(&mut self, keeps_place: bool, mut take: G) -> bool {
        drive(&mut self.first, keeps_place, &mut take) && drive(&mut self.second, keeps_place, take)
    }
}

impl<A, B> DoubleEndedIterator for Chain<A, B> {
    fn visit_back<G: FnMut(Self::Item) -> bool>(&mut self, keeps_place: bool, mut take: G) -> bool {
        drive_back(&mut self.second, keeps_place, &mut take)
            && drive_back(&mut self.first, keeps_place, take)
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

    fn remaining(&self) -> usize {
        self.inner.remaining()
    }

    fn at(&self, index: usize) -> Self::Item {
        self.inner.at(self.remaining().saturating_sub(index + 1))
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
pub struct Skip<I> {
    pub inner: I,
    pub count: usize,
}

impl<I> Iterator for Skip<I> {
    type Item = I::Item;
    const IS_INDEXED: bool = I::IS_INDEXED;

    fn remaining(&self) -> usize {
        self.inner.remaining().saturating_sub(self.count)
    }

    fn at(&self, index: usize) -> Self::Item {
        self.inner.at(self.count + index)
    }

    fn visit<G: FnMut(Self::Item) -> bool>(&mut self, keeps_place: bool, mut take: G) -> bool {
        drive(&mut self.inner, keeps_place, |item| {
            let is_skipped = self.count > 0;
            self.count = self.count.saturating_sub(1);
            is_skipped || take(item)
        })
    }
}

impl<I> DoubleEndedIterator for Skip<I> {
    fn next_back(&mut self) -> Option<Self::Item> {
        if self.remaining() > 0 { self.inner.next_back() } else { None }
    }
}

#[derive(Clone)]
pub struct Take<I> {
    pub inner: I,
    pub count: usize,
}

impl<I> Iterator for Take<I> {
    type Item = I::Item;
    const IS_INDEXED: bool = I::IS_INDEXED;

    fn remaining(&self) -> usize {
        self.inner.remaining().min(self.count)
    }

    fn at(&self, index: usize) -> Self::Item {
        self.inner.at(index)
    }

    fn visit<G: FnMut(Self::Item) -> bool>(&mut self, keeps_place: bool, mut take: G) -> bool {
        let mut goes_on = true;
        if self.count > 0 {
            drive(&mut self.inner, keeps_place, |item| {
                self.count = self.count.saturating_sub(1);
                goes_on = take(item);
                goes_on & (self.count > 0)
            });
        }
        goes_on
    }
}

impl<I> DoubleEndedIterator for Take<I> {
    fn next_back(&mut self) -> Option<Self::Item> {
        if self.count == 0 {
            return None;
        }
        let beyond = self.inner.remaining().saturating_sub(self.count);
        self.count = self.count.saturating_sub(1);
        self.inner.nth_back(beyond)
    }
}

/// `wait` items are to be passed over before the next.
#[derive(Clone)]
pub struct StepBy<I> {
    pub inner: I,
    pub step: usize,
    pub wait: usize,
}

impl<I> Iterator for StepBy<I> {
    type Item = I::Item;
    const IS_INDEXED: bool = I::IS_INDEXED;

    fn remaining(&self) -> usize {
        self.inner.remaining().saturating_sub(self.wait).div_ceil(self.step)
    }

    fn at(&self, index: usize) -> Self::Item {
        self.inner.at(self.wait + index * self.step)
    }

    fn visit<G: FnMut(Self::Item) -> bool>(&mut self, keeps_place: bool, mut take: G) -> bool {
        drive(&mut self.inner, keeps_place, |item| {
            let is_due = self.wait == 0;
            self.wait = (if is_due { self.step } else { self.wait }).saturating_sub(1);
            !is_due || take(item)
        })
    }
}

impl<I> DoubleEndedIterator for StepBy<I> {
    fn next_back(&mut self) -> Option<Self::Item> {
        let beyond = self.inner.remaining().checked_sub(self.wait + 1)? % self.step;
        self.inner.nth_back(beyond)
    }
}

#[derive(Clone)]
pub struct SkipWhile<I, F> {
    pub inner: I,
    pub skips: F,
    pub has_begun: bool,
}

impl<I, F> Iterator for SkipWhile<I, F> {
    type Item = I::Item;

    fn visit<G: FnMut(Self::Item) -> bool>(&mut self, keeps_place: bool, mut take: G) -> bool {
        drive(&mut self.inner, keeps_place, |item| {
            self.has_begun = self.has_begun || !(self.skips)(&item);
            !self.has_begun || take(item)
        })
    }
}

#[derive(Clone)]
pub struct TakeWhile<I, F> {
    pub inner: I,
    pub takes: F,
    pub has_ended: bool,
}

impl<I, F> Iterator for TakeWhile<I, F> {
    type Item = I::Item;

    fn visit<G: FnMut(Self::Item) -> bool>(&mut self, keeps_place: bool, mut take: G) -> bool {
        let mut goes_on = true;
        if !self.has_ended {
            drive(&mut self.inner, keeps_place, |item| {
                if !(self.takes)(&item) {
                    self.has_ended = keeps_place;
                    return false;
                }
                goes_on = take(item);
                goes_on
            });
        }
        goes_on
    }
}

#[derive(Clone)]
pub struct MapWhile<I, F, B> {
    pub inner: I,
    pub change: F,
}

impl<I, F, B> Iterator for MapWhile<I, F, B> {
    type Item = B;

    fn visit<G: FnMut(Self::Item) -> bool>(&mut self, keeps_place: bool, mut take: G) -> bool {
        let mut goes_on = true;
        drive(&mut self.inner, keeps_place, |item| {
            let Some(item) = (self.change)(item) else { return false };
            goes_on = take(item);
            goes_on
        });
        goes_on
    }
}

#[derive(Clone)]
pub struct Scan<I, S, F, B> {
    pub inner: I,
    pub state: S,
    pub step: F,
}

impl<I, S, F, B> Iterator for Scan<I, S, F, B> {
    type Item = B;

    fn visit<G: FnMut(Self::Item) -> bool>(&mut self, keeps_place: bool, mut take: G) -> bool {
        let mut goes_on = true;
        drive(&mut self.inner, keeps_place, |item| {
            let Some(item) = (self.step)(&mut self.state, item) else { return false };
            goes_on = take(item);
            goes_on
        });
        goes_on
    }
}

#[derive(Clone)]
pub struct Cycle<I> {
    pub whole: I,
    pub inner: I,
}

impl<I> Iterator for Cycle<I> {
    type Item = I::Item;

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

impl<I: Iterator> Peekable<I> {
    pub fn peek(&mut self) -> Option<&I::Item> {
        self.peeked.get_or_insert_with(|| self.inner.next()).as_ref()
    }

    pub fn next_if<F: FnOnce(&I::Item) -> bool>(&mut self, test: F) -> Option<I::Item> {
        if self.peek().is_some_and(test) { self.next() } else { None }
    }
}
