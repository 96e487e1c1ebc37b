//! Where a value lies. A secret may decide that.

use super::heap::Block;
use super::word::Word;
use crate::lang::types::Layout;
use std::rc::Rc;

/// What holds some cells.
#[derive(Clone)]
pub enum Home {
    /// The constants, or the inputs that `circuit` borrows.
    Lasting,
    /// The call of this number, which ran so many calls deep. It may have returned.
    Frame { depth: u32, serial: u64 },
    /// A block of the heap, which this keeps.
    Heap(#[expect(dead_code, reason = "it is held for its count")] Rc<Block>),
    /// Nothing: a reference that is read past the end of an array leads here. It holds zeros, and
    /// takes no write. It is only ever one of a location's options.
    Void,
}

/// A secret choice among `count` elements, `stride` cells apart.
#[derive(Clone)]
pub struct Choice {
    pub index: Word,
    pub count: usize,
    pub stride: usize,
    /// The array's, which is more than `count` if the index has a low ceiling.
    pub length: usize,
}

/// What secrets decide within one variable.
#[derive(Clone, Default)]
pub struct Within {
    pub choices: Vec<Choice>,
    /// Of a slice: how many of the elements lie before it, and how many it has.
    pub first: Option<Word>,
    pub length: Option<Word>,
}

#[derive(Clone)]
pub enum Secrecy {
    Within(Within),
    /// Several locations, each with whether it is the one. None is `OneOf` itself.
    OneOf(Vec<(Word, Location)>),
}

#[derive(Clone)]
pub struct Location {
    /// Its first cell, if every choice picks element 0.
    pub base: usize,
    /// Its number of elements, if it is an array or a slice; or the most that it can have.
    pub length: usize,
    pub home: Home,
    pub secrecy: Option<Rc<Secrecy>>,
}

impl Location {
    #[inline]
    pub fn new(base: usize, length: usize, home: Home) -> Self {
        Self { base, length, home, secrecy: None }
    }

    pub fn one_of(options: Vec<(Word, Location)>) -> Self {
        let length = options.iter().map(|(_, option)| option.length).max().unwrap_or(0);
        Self {
            secrecy: Some(Secrecy::OneOf(options).into()),
            ..Self::new(0, length, Home::Lasting)
        }
    }

    /// Where a vacant reference points.
    pub fn nowhere() -> Self {
        Self::one_of(Vec::new())
    }

    /// Where a reference points that was read past the end of an array.
    pub fn void() -> Self {
        Self::one_of(vec![(Word::truth(true), Self::new(0, 0, Home::Void))])
    }

    pub fn is_void(&self) -> bool {
        matches!(self.home, Home::Void)
    }

    pub fn is_in_heap(&self) -> bool {
        match self.options() {
            Some(options) => options.iter().all(|(_, option)| option.is_in_heap()),
            None => matches!(self.home, Home::Heap(_) | Home::Void),
        }
    }

    pub fn options(&self) -> Option<&[(Word, Location)]> {
        if let Secrecy::OneOf(options) = self.secrecy.as_deref()? { Some(options) } else { None }
    }

    pub fn within(&self) -> Within {
        match self.secrecy.as_deref() {
            Some(Secrecy::Within(within)) => within.clone(),
            _ => Within::default(),
        }
    }

    pub fn with(self, within: Within) -> Self {
        let is_public =
            within.choices.is_empty() && within.first.is_none() && within.length.is_none();
        Self { secrecy: (!is_public).then(|| Secrecy::Within(within).into()), ..self }
    }

    /// Changes it, or each of the locations that it may be.
    pub fn map(self, mut change: impl FnMut(Self) -> Self) -> Self {
        let Some(options) = self.options() else { return change(self) };
        let changed = |(is_it, option): &(Word, Self)| {
            (is_it.clone(), if option.is_void() { option.clone() } else { change(option.clone()) })
        };
        Self::one_of(options.iter().map(changed).collect())
    }

    /// The value that starts `offset` cells further on.
    #[inline]
    pub fn part(self, offset: usize, layout: &Layout) -> Self {
        let moved =
            |whole: Self| Self { base: whole.base + offset, length: layout.length, ..whole };
        if self.secrecy.is_none() { moved(self) } else { self.map(moved) }
    }

    /// A slice with all the elements that it can have.
    pub fn padded(self) -> Self {
        self.map(|slice| {
            let within = Within { length: None, ..slice.within() };
            slice.with(within)
        })
    }

    /// Whether they are the same whatever the secrets are.
    pub fn is_same(&self, other: &Self) -> bool {
        (self.base, self.length) == (other.base, other.length)
            && match (&self.secrecy, &other.secrecy) {
                (Some(a), Some(b)) => Rc::ptr_eq(a, b),
                (a, b) => a.is_none() && b.is_none(),
            }
            && match (&self.home, &other.home) {
                (Home::Frame { serial: a, .. }, Home::Frame { serial: b, .. }) => a == b,
                _ => self.is_void() == other.is_void(),
            }
    }
}

/// Where a scalar lies. Unlike a location, it fits in two registers.
pub enum Spot {
    At(usize),
    Chosen(Box<Location>),
}

impl From<Location> for Spot {
    fn from(location: Location) -> Self {
        if location.secrecy.is_none() {
            Self::At(location.base)
        } else {
            Self::Chosen(location.into())
        }
    }
}
