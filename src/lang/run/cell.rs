//! What a variable's cell can hold.

use super::fold::Fold;
use super::location::Location;
use super::segment::Segment;
use super::word::Word;
use std::cell::RefCell;
use std::rc::Rc;

#[derive(Clone, Default)]
pub enum Cell {
    /// Not yet set, or dead.
    #[default]
    Unset,
    /// Set to something that no path will look at, such as the field of a `None`. So it gives way to
    /// whatever it is merged with, at no cost.
    Vacant,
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
    /// The word at this place of an array in garbled RAM. It is never copied either.
    InRam(Rc<RefCell<Segment>>, u32),
}

pub struct Reference {
    pub target: Location,
    /// The cells of its target, if a copy of them may stand in for it; or else 0.
    pub copyable_cells: u8,
    _counted: Option<Rc<()>>,
}

/// Makes references, and knows how many there are that may point at a variable.
#[derive(Default)]
pub struct References {
    count: Rc<()>,
    /// The parameters of `circuit` that are references. Held here, they are always counted.
    pub parameters: Vec<Cell>,
}

impl References {
    pub fn to(&self, target: Location, copyable_cells: u8) -> Cell {
        let _counted = (!target.is_in_heap()).then(|| self.count.clone());
        Cell::Reference(Rc::new(Reference { target, copyable_cells, _counted }))
    }

    pub fn only_parameters_live(&self) -> bool {
        Rc::strong_count(&self.count) == 1 + self.parameters.len()
    }
}
