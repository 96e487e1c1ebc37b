use crate::intrinsics::distance;
use crate::marker::Integer;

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

#[derive(Clone, PartialEq)]
pub struct RangeTo<T> {
    pub end: T,
}

#[derive(Clone, PartialEq)]
pub struct RangeToInclusive<T> {
    pub end: T,
}

#[derive(Clone, PartialEq)]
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
        self.start..self.end + 1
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
        0..self.end + 1
    }
}

impl Span for RangeFull {
    fn within(self, length: usize) -> Range<usize> {
        0..length
    }
}

fn after<T>(value: T, steps: usize) -> T {
    if implements!(T: Integer) { value + steps as T } else { (value as u32 + steps as u32) as T }
}

/// It stays within a secret's ceiling, which a subtraction that wraps would lose.
fn before<T>(value: T) -> T {
    if implements!(T: Integer) { value.saturating_sub(1) } else { (value as u32 - 1) as T }
}

impl<T> Iterator for Range<T> {
    type Item = T;
    const IS_INDEXED: bool = true;

    fn remaining(&self) -> usize {
        distance(self.start, self.end)
    }

    fn at(&self, index: usize) -> T {
        after(self.start, index)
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
        self.end = before(self.end);
        Some(self.end)
    }
}

impl<T> Iterator for RangeInclusive<T> {
    type Item = T;
    const IS_INDEXED: bool = true;

    fn remaining(&self) -> usize {
        distance(self.start, self.end).min(usize::MAX - 1) + !self.is_empty() as usize
    }

    fn at(&self, index: usize) -> T {
        after(self.start, index)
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
            self.end = before(last)
        } else {
            self.is_used_up = true
        }
        Some(last)
    }
}

impl<T> Iterator for RangeFrom<T> {
    type Item = T;
    const IS_INDEXED: bool = true;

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
