//! Reads BLIF, with its latches and subcircuits.

use super::design::{
    Cell, Clock, Design, FlipFlop, Instance, Logic, Module, Net, Place, Port, quoted,
};
use crate::Result;
use crate::circuit::format::reading::cut_short;
use crate::circuit::synthesis::{MAX_VARIABLES, Table, VARIABLES};
use crate::text::{self, Lines, counted};
use rustc_hash::{FxHashMap, FxHashSet};

/// They say nothing of what the circuit computes.
const IGNORED: [&str; 20] = [
    ".area",
    ".attr",
    ".clock",
    ".clock_event",
    ".cname",
    ".cycle",
    ".default_input_arrival",
    ".default_input_drive",
    ".default_max_input_load",
    ".default_output_load",
    ".default_output_required",
    ".delay",
    ".input_arrival",
    ".input_drive",
    ".max_input_load",
    ".output_load",
    ".output_required",
    ".param",
    ".wire",
    ".wire_load_slope",
];

const EXPORT_AGAIN: &str = "correct it, or export the netlist again";

/// The next line that says something, with those that continue it, and without comments.
fn next_statement(lines: &mut Lines, statement: &mut String) -> Result<Option<Place>> {
    statement.clear();
    let mut first = lines.number() + 1;
    while let Some(line) = lines.next_line()? {
        let line = text::decode(&line[..memchr::memchr(b'#', line).unwrap_or(line.len())]);
        let continued = line.trim_end().strip_suffix('\\');
        statement.push_str(continued.unwrap_or(&line));
        statement.push(' ');
        if continued.is_none() && !statement.trim().is_empty() {
            break;
        } else if continued.is_none() {
            statement.clear();
            first = lines.number() + 1;
        }
    }
    Ok((!statement.trim().is_empty()).then_some(Place::Line(first)))
}

/// A `.names` whose rows are being read.
struct Cover {
    inputs: Vec<Net>,
    output: Net,
    rows: Vec<u8>,
    /// What its rows end in, once it has one.
    value: Option<bool>,
    place: Place,
}

impl Cover {
    fn add_row(&mut self, words: &[&str], place: &Place) -> Result<()> {
        let (value, marks) = words.split_last().expect("a statement has a word");
        let marks = marks.concat();
        let is_sound =
            marks.len() == self.inputs.len() && marks.bytes().all(|mark| b"01-".contains(&mark));
        if !(is_sound && matches!(*value, "0" | "1")) {
            let cause = format!("this is not a row for {}", counted(self.inputs.len(), "input"));
            return Err(place.error(cause, "a row has 0, 1 or - for each input, and then 0 or 1"));
        } else if *self.value.get_or_insert(*value == "1") != (*value == "1") {
            return Err(
                place.error("a cover has rows that end in 0, and rows that end in 1", EXPORT_AGAIN)
            );
        }
        self.rows.extend(marks.bytes());
        Ok(())
    }

    fn into_cell(self) -> Cell {
        let Self { inputs, output, rows, value, place } = self;
        let on_row = |row: &[u8]| {
            let cared = row.iter().zip(VARIABLES).filter(|(mark, _)| **mark != b'-');
            cared.fold(Table::MAX, |all, (&mark, rows)| {
                all & if mark == b'1' { rows } else { !rows }
            })
        };
        let logic = match (value, inputs.len()) {
            (None, _) => Logic::Table(0),
            (Some(value), 0) => Logic::Table(Table::from(value).wrapping_neg()),
            (Some(value), count @ ..=MAX_VARIABLES) => {
                let matched = rows.chunks(count).map(on_row).fold(0, |any, rows| any | rows);
                Logic::Table(if value { matched } else { !matched })
            }
            (Some(value), _) => Logic::Cover { rows, value },
        };
        Cell { logic, inputs, outputs: vec![output], place }
    }
}

struct Model {
    module: Module,
    nets: FxHashMap<String, Net>,
    cover: Option<Cover>,
    /// From `.exdc` on it says only where any result will do.
    is_past_its_logic: bool,
}

impl Model {
    fn new(name: &str) -> Self {
        Self {
            module: Module::new(name.into()),
            nets: FxHashMap::default(),
            cover: None,
            is_past_its_logic: false,
        }
    }

    fn net(&mut self, name: &str) -> Net {
        self.nets.get(name).copied().unwrap_or_else(|| {
            let net = self.module.add_net(name.into());
            self.nets.insert(name.into(), net);
            net
        })
    }

    fn add_latch(&mut self, arguments: &[&str], place: Place) -> Result<()> {
        let (next, state, control, first) = match *arguments {
            [next, state] => (next, state, None, "0"),
            [next, state, first] => (next, state, None, first),
            [next, state, kind, clock] => (next, state, Some((kind, clock)), "0"),
            [next, state, kind, clock, first] => (next, state, Some((kind, clock)), first),
            _ => ("", "", None, ""),
        };
        if !matches!(first, "0" | "1" | "2" | "3") {
            return Err(place
                .error("this is not `.latch INPUT OUTPUT [TYPE CLOCK] [0|1|2|3]`", EXPORT_AGAIN));
        }
        let clock = match control {
            None | Some((_, "NIL")) => None,
            Some((edge @ ("re" | "fe"), clock)) => {
                Some(Clock { net: self.net(clock), is_rising: edge == "re" })
            }
            Some((kind, _)) => {
                let cause = format!(
                    "the latch {} is of the type {}, which follows no edge",
                    quoted(state),
                    quoted(kind)
                );
                return Err(place.error(cause, "use a flip-flop: re or fe"));
            }
        };
        let flip_flop = FlipFlop {
            next: self.net(next),
            state: self.net(state),
            first: first == "1",
            clock,
            place,
        };
        self.module.flip_flops.push(flip_flop);
        Ok(())
    }

    fn add_instance(&mut self, module: &str, pairs: &[&str], place: Place) -> Result<()> {
        let mut connections = Vec::new();
        for pair in pairs {
            let cause = || format!("{} is not PORT=WIRE", quoted(pair));
            let (port, wire) =
                pair.split_once('=').ok_or_else(|| place.error(cause(), EXPORT_AGAIN))?;
            connections.push((port.into(), vec![self.net(wire)]));
        }
        self.module.instances.push(Instance { module: module.into(), connections, place });
        Ok(())
    }

    fn add(&mut self, keyword: &str, arguments: &[&str], place: Place) -> Result<()> {
        match (keyword, arguments) {
            (".inputs" | ".outputs", names) => {
                for &name in names {
                    let port = Port::of_one(name.into(), self.net(name), place.clone());
                    let Module { inputs, outputs, .. } = &mut self.module;
                    if keyword == ".inputs" { inputs } else { outputs }.push(port);
                }
            }
            (".names", [inputs @ .., output]) => {
                let inputs = inputs.iter().map(|name| self.net(name)).collect();
                self.cover = Some(Cover {
                    inputs,
                    output: self.net(output),
                    rows: Vec::new(),
                    value: None,
                    place,
                });
            }
            (".conn", [from, to]) => {
                let [from, to] = [from, to].map(|name| self.net(name));
                self.module.add_gate([from], |[from]| from, to, &place);
            }
            (".latch", _) => self.add_latch(arguments, place)?,
            (".subckt" | ".gate", [module, pairs @ ..]) => {
                self.add_instance(module, pairs, place)?
            }
            (".exdc", _) => self.is_past_its_logic = true,
            (".blackbox", _) => {
                let cause =
                    format!("the cell {} is unknown: it is a black box", quoted(&self.module.name));
                self.module.fault = Some(place.error(cause, "give the model its logic"));
            }
            _ if IGNORED.contains(&keyword) => {}
            _ => {
                let cause = format!("{} is unknown, or lacks its arguments", quoted(keyword));
                return Err(place.error(
                    cause,
                    "use .names, .latch and .subckt, with every model in this file",
                ));
            }
        }
        Ok(())
    }
}

/// The first model is the top one.
pub fn read(mut lines: Lines) -> Result<Design> {
    let mut modules = Vec::<Module>::new();
    let mut names = FxHashSet::default();
    let mut open: Option<Model> = None;
    let mut statement = String::new();
    while let Some(place) = next_statement(&mut lines, &mut statement)? {
        let words: Vec<&str> = statement.split_whitespace().collect();
        let keyword = words[0].to_ascii_lowercase();
        if let Some(model) = open.as_mut().filter(|_| keyword.starts_with('.')) {
            model.module.cells.extend(model.cover.take().map(Cover::into_cell));
        }
        match (&*keyword, &mut open) {
            (".end" | ".model", _) => {
                modules.extend(open.take().map(|model| model.module));
                if keyword == ".model" {
                    let name = words.get(1).copied().unwrap_or_default();
                    if !names.insert(name.to_owned()) {
                        return Err(place.error(
                            format!("there are two models {}", quoted(name)),
                            "rename one",
                        ));
                    }
                    open = Some(Model::new(name));
                }
            }
            (_, Some(Model { is_past_its_logic: true, .. })) => {}
            (row, Some(Model { cover: Some(cover), .. })) if !row.starts_with('.') => {
                cover.add_row(&words, &place)?
            }
            (_, Some(model)) => model.add(&keyword, &words[1..], place)?,
            (_, None) if names.insert(String::new()) && modules.is_empty() => {
                open.insert(Model::new("")).add(&keyword, &words[1..], place)?;
            }
            (_, None) => return Err(place.error("this lies outside any model", EXPORT_AGAIN)),
        }
    }
    if open.is_some() {
        // A cover that is cut short would be read as another function.
        return Err(cut_short("before its `.end`").at(Place::Line(lines.number())));
    }
    Ok(Design { modules, tops: vec![0] })
}
