//! The iterators that give a portion of another: its start, its rest, or every so many items.

use crate::adaptors::{map_hint, min_hint};
use crate::iter::drive;

/// Only by long leaps can a program reach the place where a saturated length ends too soon.
fn refuse_leap<I: Iterator>(items: &I, leap: usize) {
    if leap > u32::MAX as usize && items.is_countless() {
        panic!(
            "unsupported: so long a leap over what may be more than `usize::MAX` items; compute each item from a shorter range"
        )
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

    fn size_hint(&self) -> (usize, Option<usize>) {
        map_hint(self.inner.size_hint(), |count| count.saturating_sub(self.count))
    }
    const IS_ENDLESS: bool = I::IS_ENDLESS;

    fn is_countless(&self) -> bool {
        self.inner.is_countless()
    }
    const IS_FUSED: bool = I::IS_FUSED;

    fn remaining(&self) -> usize {
        if I::IS_ENDLESS {
            return self.inner.remaining();
        }
        refuse_leap(&self.inner, self.count);
        self.inner.remaining().saturating_sub(self.count)
    }

    fn at(&self, index: usize) -> Self::Item {
        self.inner.at(self.count + index)
    }

    fn visit<G: FnMut(Self::Item) -> bool>(&mut self, keeps_place: bool, mut take: G) -> bool {
        let has_run_out = drive(&mut self.inner, keeps_place, |item| {
            let is_skipped = self.count > 0;
            self.count = self.count.saturating_sub(1);
            is_skipped || take(item)
        });
        if keeps_place && !I::IS_FUSED && has_run_out {
            self.count = 0;
        }
        has_run_out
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

    fn size_hint(&self) -> (usize, Option<usize>) {
        min_hint(self.inner.size_hint(), (self.count, Some(self.count)))
    }
    const IS_FUSED: bool = I::IS_FUSED;

    fn remaining(&self) -> usize {
        self.inner.remaining().min(self.count)
    }

    fn at(&self, index: usize) -> Self::Item {
        self.inner.at(index)
    }

    fn visit<G: FnMut(Self::Item) -> bool>(&mut self, keeps_place: bool, mut take: G) -> bool {
        let mut goes_on = true;
        if self.count > 0 {
            let has_run_out = drive(&mut self.inner, keeps_place, |item| {
                self.count = self.count.saturating_sub(1);
                goes_on = take(item);
                goes_on & (self.count > 0)
            });
            // A `None` counts too, which shows only if items can follow it.
            if keeps_place && !I::IS_FUSED && has_run_out {
                self.count = self.count.saturating_sub(1);
            }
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

    fn size_hint(&self) -> (usize, Option<usize>) {
        map_hint(self.inner.size_hint(), |count| {
            count.saturating_sub(self.wait).div_ceil(self.step)
        })
    }
    const IS_ENDLESS: bool = I::IS_ENDLESS;

    fn is_countless(&self) -> bool {
        self.inner.is_countless()
    }
    const IS_FUSED: bool = I::IS_FUSED;

    fn remaining(&self) -> usize {
        if I::IS_ENDLESS {
            return self.inner.remaining();
        }
        refuse_leap(&self.inner, self.step);
        self.inner.remaining().saturating_sub(self.wait).div_ceil(self.step)
    }

    fn at(&self, index: usize) -> Self::Item {
        self.inner.at(self.wait + index * self.step)
    }

    fn visit<G: FnMut(Self::Item) -> bool>(&mut self, keeps_place: bool, mut take: G) -> bool {
        let has_run_out = drive(&mut self.inner, keeps_place, |item| {
            let is_due = self.wait == 0;
            self.wait = (if is_due { self.step } else { self.wait }).saturating_sub(1);
            !is_due || take(item)
        });
        if keeps_place && !I::IS_FUSED && has_run_out {
            self.wait = self.step - 1;
        }
        has_run_out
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

    fn size_hint(&self) -> (usize, Option<usize>) {
        (0, self.inner.size_hint().1)
    }
    const IS_FUSED: bool = I::IS_FUSED;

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

    fn size_hint(&self) -> (usize, Option<usize>) {
        (0, if self.has_ended { Some(0) } else { self.inner.size_hint().1 })
    }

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

    fn size_hint(&self) -> (usize, Option<usize>) {
        (0, self.inner.size_hint().1)
    }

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

    fn size_hint(&self) -> (usize, Option<usize>) {
        (0, self.inner.size_hint().1)
    }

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
