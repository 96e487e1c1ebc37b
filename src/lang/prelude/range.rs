use crate::intrinsics::distance;
use crate::iter::Counted;
use crate::marker::{Integer, Unsigned};

#[derive(Clone, PartialEq, Default)]
pub struct Range<T> {
    pub start: T,
    pub end: T,
}

#[derive(Clone, PartialEq)]
pub struct RangeInclusive<T> {
    start: T,
    end: T,
    is_used_up: bool,
}

#[derive(Clone, PartialEq)]
pub struct RangeFrom<T> {
    pub start: T,
}

#[derive(Clone, Copy, PartialEq)]
pub struct RangeTo<T> {
    pub end: T,
}

#[derive(Clone, Copy, PartialEq)]
pub struct RangeToInclusive<T> {
    pub end: T,
}

#[derive(Clone, Copy, PartialEq)]
pub struct RangeFull;

impl<T> Range<T> {
    pub fn contains(&self, value: &T) -> bool {
        (self.start <= *value) & (*value < self.end)
    }

    pub fn is_empty(&self) -> bool {
        !(self.start < self.end)
    }
}

impl<T> RangeInclusive<T> {
    pub fn new(start: T, end: T) -> Self {
        start..=end
    }

    pub fn start(&self) -> &T {
        &self.start
    }

    pub fn end(&self) -> &T {
        &self.end
    }

    pub fn contains(&self, value: &T) -> bool {
        (self.start <= *value) & (*value <= self.end) & !self.is_used_up
    }

    pub fn is_empty(&self) -> bool {
        self.is_used_up | !(self.start <= self.end)
    }
}

impl<T> RangeFrom<T> {
    pub fn contains(&self, value: &T) -> bool {
        self.start <= *value
    }
}

impl<T> RangeTo<T> {
    pub fn contains(&self, value: &T) -> bool {
        *value < self.end
    }
}

impl<T> RangeToInclusive<T> {
    pub fn contains(&self, value: &T) -> bool {
        *value <= self.end
    }
}

/// A range of indexes.
pub trait Span {
    #[hidden]
    fn within(self, length: usize) -> Range<usize>;
}

impl Span for Range<usize> {
    fn within(self, _: usize) -> Range<usize> {
        self
    }
}

impl Span for RangeInclusive<usize> {
    fn within(self, _: usize) -> Range<usize> {
        self.start..self.end.saturating_add(1)
    }
}

impl Span for RangeFrom<usize> {
    fn within(self, length: usize) -> Range<usize> {
        self.start..length
    }
}

impl Span for RangeTo<usize> {
    fn within(self, _: usize) -> Range<usize> {
        0..self.end
    }
}

impl Span for RangeToInclusive<usize> {
    fn within(self, _: usize) -> Range<usize> {
        0..self.end.saturating_add(1)
    }
}

impl Span for RangeFull {
    fn within(self, length: usize) -> Range<usize> {
        0..length
    }
}

const FIRST_SURROGATE: u32 = 0xD800;
const SURROGATES: u32 = 0x800;

/// How many `char`s come before this one. No surrogate is a `char`.
fn rank(letter: char) -> u32 {
    let code = letter as u32;
    if code < FIRST_SURROGATE { code } else { code.saturating_sub(SURROGATES) }
}

fn of_rank<T>(rank: u32) -> T {
    (if rank < FIRST_SURROGATE { rank } else { rank + SURROGATES }) as T
}

fn steps_between<T>(start: T, end: T) -> usize {
    if implements!(T: Integer) { distance(start, end) } else { distance(rank(start), rank(end)) }
}

fn after<T>(value: T, steps: usize) -> T {
    if implements!(T: Integer) { value + steps as T } else { of_rank(rank(value) + steps as u32) }
}

/// It stays within a secret's ceiling, which a subtraction that wraps would lose.
fn before<T>(value: T, steps: usize) -> T {
    if implements!(T: Integer) {
        value.saturating_sub(steps as T)
    } else {
        of_rank(rank(value).saturating_sub(steps as u32))
    }
}

/// Counting from the start keeps the ceiling of a signed secret, but takes an exact length.
fn is_indexed_from_end<R: Iterator>(range: &R) -> bool {
    implements!(R::Item: Unsigned) || range.is_countless()
}

fn is_wider_than_usize<T>() -> bool {
    if implements!(T: Integer) { T::BITS > usize::BITS } else { false }
}

impl<T> Iterator for Range<T> {
    type Item = T;
    const IS_INDEXED: bool = true;

    fn remaining(&self) -> usize {
        steps_between(self.start, self.end)
    }

    fn at(&self, index: usize) -> T {
        after(self.start, index)
    }

    fn at_back(&self, index: usize) -> T {
        if is_indexed_from_end(self) {
            before(self.end, index + 1)
        } else {
            self.at(self.remaining().saturating_sub(index + 1))
        }
    }

    fn is_countless(&self) -> bool {
        is_wider_than_usize::<T>() && self.remaining() == usize::MAX
    }

    fn next(&mut self) -> Option<T> {
        let first = self.start;
        let has_more = first < self.end;
        self.start = after(first, has_more as usize);
        has_more.then_some(first)
    }
}

impl<T> DoubleEndedIterator for Range<T> {
    fn next_back(&mut self) -> Option<T> {
        if self.is_empty() {
            return None;
        }
        self.end = before(self.end, 1);
        Some(self.end)
    }
}

impl<T> Iterator for RangeInclusive<T> {
    type Item = T;
    const IS_INDEXED: bool = true;

    fn remaining(&self) -> usize {
        steps_between(self.start, self.end).min(usize::MAX - 1) + !self.is_empty() as usize
    }

    fn at(&self, index: usize) -> T {
        after(self.start, index)
    }

    fn at_back(&self, index: usize) -> T {
        if is_indexed_from_end(self) {
            before(self.end, index)
        } else {
            self.at(self.remaining().saturating_sub(index + 1))
        }
    }

    fn is_countless(&self) -> bool {
        steps_between(self.start, self.end) == usize::MAX
    }

    fn next(&mut self) -> Option<T> {
        if self.is_empty() {
            return None;
        }
        let first = self.start;
        if first < self.end {
            self.start = after(first, 1)
        } else {
            self.is_used_up = true
        }
        Some(first)
    }
}

impl<T> DoubleEndedIterator for RangeInclusive<T> {
    fn next_back(&mut self) -> Option<T> {
        if self.is_empty() {
            return None;
        }
        let last = self.end;
        if self.start < last {
            self.end = before(last, 1)
        } else {
            self.is_used_up = true
        }
        Some(last)
    }
}

impl<T> Iterator for RangeFrom<T> {
    type Item = T;
    const IS_INDEXED: bool = true;
    const IS_ENDLESS: bool = true;

    fn is_countless(&self) -> bool {
        true
    }

    fn remaining(&self) -> usize {
        usize::MAX
    }

    fn at(&self, index: usize) -> T {
        after(self.start, index)
    }

    fn next(&mut self) -> Option<T> {
        let first = self.start;
        self.start = after(first, 1);
        Some(first)
    }
}

impl<T> Counted for Range<T> {}
impl<T> Counted for RangeInclusive<T> {}
