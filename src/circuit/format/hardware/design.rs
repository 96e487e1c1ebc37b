//! A netlist as it is read: modules of cells, in any order, on numbered nets.

use super::words::WordOperation;
use crate::circuit::synthesis::{Table, VARIABLES};
use crate::text::excerpt;
use crate::{Error, Result};
use std::fmt;
use std::rc::Rc;

/// One wire of a module.
pub type Net = u32;

/// Every module has the constants.
pub const ZERO: Net = 0;
pub const ONE: Net = 1;

/// Where in a file something is.
#[derive(Clone)]
pub enum Place {
    Line(u64),
    Described(Rc<str>),
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Line(number) => write!(f, "line {number}"),
            Self::Described(text) => f.write_str(text),
        }
    }
}

impl Place {
    pub fn error(&self, cause: impl Into<String>, hint: impl Into<String>) -> Error {
        Error::circuit(cause).hint(hint).at(self)
    }
}

pub fn quoted(name: &str) -> String {
    format!("`{}`", excerpt(name))
}

pub enum Logic {
    /// Of up to six inputs.
    Table(Table),
    /// `value` if the inputs match any row, which has `0`, `1` or `-` for each.
    Cover { rows: Vec<u8>, value: bool },
    /// The first so many inputs are its operand A, and the rest B.
    Word(WordOperation, usize),
}

pub struct Cell {
    pub logic: Logic,
    pub inputs: Vec<Net>,
    pub outputs: Vec<Net>,
    pub place: Place,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Clock {
    pub net: Net,
    pub is_rising: bool,
}

pub struct FlipFlop {
    pub next: Net,
    pub state: Net,
    pub first: bool,
    /// Without one, it is on the only clock that there is.
    pub clock: Option<Clock>,
    pub place: Place,
}

pub struct Instance {
    pub module: String,
    pub connections: Vec<(String, Vec<Net>)>,
    pub place: Place,
}

#[derive(Clone)]
pub struct Port {
    pub name: String,
    /// The least significant first.
    pub nets: Vec<Net>,
    pub is_signed: bool,
    pub place: Place,
}

impl Port {
    pub fn of_one(name: String, net: Net, place: Place) -> Self {
        Self { name, nets: vec![net], is_signed: false, place }
    }
}

pub struct Module {
    pub name: String,
    /// One for each net. It may be empty.
    pub net_names: Vec<String>,
    pub inputs: Vec<Port>,
    pub outputs: Vec<Port>,
    pub cells: Vec<Cell>,
    pub flip_flops: Vec<FlipFlop>,
    pub instances: Vec<Instance>,
    /// Why it cannot be used, if so. It is refused only if it is.
    pub fault: Option<Error>,
}

impl Module {
    pub fn new(name: String) -> Self {
        Self {
            name,
            net_names: vec!["0".into(), "1".into()],
            inputs: Vec::new(),
            outputs: Vec::new(),
            cells: Vec::new(),
            flip_flops: Vec::new(),
            instances: Vec::new(),
            fault: None,
        }
    }

    pub fn add_net(&mut self, name: String) -> Net {
        self.net_names.push(name);
        self.net_names.len() as Net - 1
    }

    /// `logic` gets a truth table for each input.
    pub fn add_gate<const N: usize>(
        &mut self,
        inputs: [Net; N],
        logic: impl Fn([Table; N]) -> Table,
        output: Net,
        place: &Place,
    ) {
        let logic = Logic::Table(logic(std::array::from_fn(|variable| VARIABLES[variable])));
        self.cells.push(Cell {
            logic,
            inputs: inputs.into(),
            outputs: vec![output],
            place: place.clone(),
        });
    }
}

pub struct Design {
    pub modules: Vec<Module>,
    /// Those that could be the whole circuit, if the user names none.
    pub tops: Vec<usize>,
}

impl Design {
    pub fn top(&self, named: Option<&str>) -> Result<&Module> {
        let list = |modules: &mut dyn Iterator<Item = &Module>| {
            let plain = modules.filter(|module| !module.name.starts_with('$'));
            plain.take(12).map(|module| quoted(&module.name)).collect::<Vec<_>>().join(", ")
        };
        let all = || format!("give --top with one of: {}", list(&mut self.modules.iter()));
        match (named, &self.tops[..]) {
            _ if self.modules.is_empty() => {
                Err(Error::circuit("it has no module").hint("check that it is the file you meant"))
            }
            (Some(name), _) => {
                (self.modules.iter().find(|module| module.name == name)).ok_or_else(|| {
                    Error::circuit(format!("it has no module {}", quoted(name))).hint(all())
                })
            }
            (None, &[only]) => Ok(&self.modules[only]),
            (None, []) => Err(Error::circuit("each of its modules is part of another").hint(all())),
            (None, several) => {
                let names = list(&mut several.iter().map(|&top| &self.modules[top]));
                Err(Error::circuit("several of its modules could be the whole circuit")
                    .hint(format!("give --top with one of: {names}")))
            }
        }
    }
}
