//! What a variable's cell can hold, and where a value lies.

use super::fold::Fold;
use super::word::Word;
use crate::lang::types::Layout;
use std::rc::Rc;

#[derive(Clone, Default)]
pub enum Cell {
    /// Not yet set, or dead.
    #[default]
    Unset,
    Word(Word),
    /// Bits of an input, until they are first read. It is never copied.
    Input {
        input: u8,
        first_bit: u32,
        width: u8,
    },
    /// A running total, until it is read.
    Fold(Rc<Fold>),
    Reference(Rc<Reference>),
}

pub struct Reference {
    pub target: Location,
    _counted: Rc<()>,
}

/// Makes references, and knows how many there are.
#[derive(Default)]
pub struct References {
    count: Rc<()>,
    /// The parameters of `circuit` that are references. Held here, they are always counted.
    pub parameters: Vec<Cell>,
}

impl References {
    pub fn to(&self, target: Location) -> Cell {
        Cell::Reference(Rc::new(Reference { target, _counted: self.count.clone() }))
    }

    pub fn only_parameters_live(&self) -> bool {
        Rc::strong_count(&self.count) == 1 + self.parameters.len()
    }
}

/// A secret choice among `count` elements, `stride` cells apart.
#[derive(Clone)]
pub struct Choice {
    pub index: Word,
    pub count: usize,
    pub stride: usize,
}

/// Where a value lies.
#[derive(Clone)]
pub struct Location {
    /// Its first cell, if every choice picks element 0.
    pub base: usize,
    /// Its number of elements, if it is an array or a slice.
    pub length: usize,
    pub choices: Option<Rc<Vec<Choice>>>,
}

impl Location {
    #[inline]
    pub fn of(base: usize, layout: &Layout) -> Self {
        Self { base, length: layout.length, choices: None }
    }

    /// The value that starts `offset` cells further on.
    #[inline]
    pub fn part(self, offset: usize, layout: &Layout) -> Self {
        Self { base: self.base + offset, length: layout.length, ..self }
    }

    pub fn choose(&mut self, choice: Choice) {
        Rc::make_mut(self.choices.get_or_insert_default()).push(choice);
    }

    pub fn is_same(&self, other: &Self) -> bool {
        (self.base, self.length) == (other.base, other.length)
            && self.choices.is_none()
            && other.choices.is_none()
    }
}

/// Where a scalar lies. Unlike a location, it fits in two registers.
pub enum Spot {
    At(usize),
    Chosen(Box<Location>),
}

impl From<Location> for Spot {
    fn from(location: Location) -> Self {
        if location.choices.is_none() {
            Self::At(location.base)
        } else {
            Self::Chosen(location.into())
        }
    }
}
