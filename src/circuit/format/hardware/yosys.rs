//! Reads Yosys's JSON.

use super::cells::RawCell;
use super::design::{Design, Instance, Module, Net, ONE, Place, Port, ZERO, quoted};
use crate::text::excerpt;
use crate::{Error, Result};
use rustc_hash::{FxHashMap, FxHashSet};
use serde_json::Value as Json;

/// What Yosys calls a file that it reads from its standard input.
pub const STDIN: &str = "<stdin>";

fn members(object: &Json) -> impl Iterator<Item = (&str, &Json)> {
    object.as_object().into_iter().flatten().map(|(name, value)| (&**name, value))
}

/// A parameter or an attribute, the least significant bit first. An x is 0.
fn bits(value: &Json) -> Vec<bool> {
    match value.as_str() {
        Some(digits) => digits.bytes().rev().map(|digit| digit == b'1').collect(),
        None => value
            .as_i64()
            .map_or(Vec::new(), |number| (0..64).map(|bit| number >> bit & 1 == 1).collect()),
    }
}

/// Where in the source something came from, if the file says; otherwise its name.
fn place(item: &Json, kind: &str, name: &str) -> Place {
    let sources = item["attributes"]["src"].as_str().unwrap_or_default().split('|');
    let mut lines = sources.filter_map(|source| {
        let (file, span) = source.rsplit_once(':')?;
        Some((file, span.split(['.', '-']).next()?.parse().ok().filter(|&line| line > 0)?))
    });
    match lines.next() {
        Some((STDIN, line)) => Place::Line(line),
        Some((file, line)) => Place::Described(format!("line {line} of {}", excerpt(file)).into()),
        None => Place::Described(format!("the {kind} {}", quoted(name)).into()),
    }
}

struct Reader {
    module: Module,
    nets: FxHashMap<u64, Net>,
}

impl Reader {
    fn nets(&mut self, list: &Json, place: &Place) -> Result<Vec<Net>> {
        let net = |bit: &Json| match (bit.as_u64(), bit.as_str()) {
            (Some(number), _) => {
                Some(*self.nets.entry(number).or_insert_with(|| self.module.add_net(String::new())))
            }
            (_, Some("1")) => Some(ONE),
            (_, Some("0" | "x" | "z")) => Some(ZERO),
            _ => None,
        };
        let nets = list.as_array().and_then(|list| list.iter().map(net).collect());
        nets.ok_or_else(|| {
            place.error("this has no list of bits", "export the design again with `write_json`")
        })
    }

    /// Gives the nets that start at 1.
    fn read_names(&mut self, names: &Json) -> Result<FxHashSet<Net>> {
        let mut ones = FxHashSet::default();
        for (name, wire) in members(names) {
            let nets = self.nets(&wire["bits"], &place(wire, "wire", name))?;
            ones.extend(
                nets.iter()
                    .zip(bits(&wire["attributes"]["init"]))
                    .filter(|(_, bit)| *bit)
                    .map(|(&net, _)| net),
            );
            let offset = wire["offset"].as_i64().unwrap_or(0);
            for (bit, &net) in nets.iter().enumerate().filter(|_| !name.starts_with('$')) {
                let index = if wire["upto"] == 1 { nets.len() - 1 - bit } else { bit };
                let known = &mut self.module.net_names[net as usize];
                if known.is_empty() {
                    *known = excerpt(name);
                    known.extend(
                        (nets.len() > 1)
                            .then(|| format!("[{}]", offset.wrapping_add(index as i64))),
                    );
                }
            }
        }
        Ok(ones)
    }

    fn read(&mut self, module: &Json) -> Result<()> {
        if bits(&module["attributes"]["blackbox"]).contains(&true) {
            let cause =
                format!("the cell {} is unknown: it has no logic", quoted(&self.module.name));
            return Err(
                place(module, "module", &self.module.name).error(cause, "give the module a body")
            );
        }
        let ones = self.read_names(&module["netnames"])?;
        for (name, port) in members(&module["ports"]) {
            let place = place(&module["netnames"][name], "port", name);
            let nets = self.nets(&port["bits"], &place)?;
            let ports = match port["direction"].as_str() {
                Some("input") => &mut self.module.inputs,
                Some("output") => &mut self.module.outputs,
                _ => {
                    return Err(place.error(
                        format!("the port {} goes both ways", quoted(name)),
                        "make it an input or an output",
                    ));
                }
            };
            ports.push(Port { name: name.into(), nets, is_signed: port["signed"] == 1, place });
        }
        for (name, cell) in members(&module["cells"]) {
            let place = place(cell, "cell", name);
            let connection =
                |(port, list): (&str, &Json)| Ok((port.into(), self.nets(list, &place)?));
            let raw = RawCell {
                kind: cell["type"].as_str().unwrap_or_default(),
                parameters: members(&cell["parameters"])
                    .map(|(name, value)| (name, bits(value)))
                    .collect(),
                connections: members(&cell["connections"])
                    .map(connection)
                    .collect::<Result<_>>()?,
                place,
            };
            if raw.add_to(&mut self.module, &ones)? {
                continue;
            }
            // Without `hierarchy`, the module would have its default parameters here.
            let module = match raw.kind.starts_with('$') || raw.parameters.is_empty() {
                true => raw.kind.into(),
                false => format!("{} #(...)", raw.kind),
            };
            self.module.instances.push(Instance {
                module,
                connections: raw.connections,
                place: raw.place,
            });
        }
        if members(&module["processes"]).next().is_some() {
            return Err(Error::circuit("it still has processes").hint("export it after `proc`"));
        }
        Ok(())
    }
}

/// The module that one was made from, by giving it parameters.
fn template(name: &str) -> &str {
    name.strip_prefix("$paramod").and_then(|rest| rest.split('\\').nth(1)).unwrap_or(name)
}

pub fn read(file: &[u8]) -> Result<Design> {
    let json: Json = serde_json::from_slice(file).map_err(|error| {
        Error::circuit(format!("it is not sound JSON: {error}")).hint("copy or export it again")
    })?;
    if !json["modules"].is_object() {
        return Err(Error::circuit("it is JSON, but has no `modules` as Yosys's has")
            .hint("export a circuit with `write_json`; a table of inputs goes with --input-file"));
    }
    let mut modules = Vec::new();
    let mut marked = Vec::new();
    for (name, module) in members(&json["modules"]) {
        let mut reader = Reader { module: Module::new(name.into()), nets: FxHashMap::default() };
        reader.module.fault = reader.read(module).err();
        marked.extend(bits(&module["attributes"]["top"]).contains(&true).then_some(modules.len()));
        modules.push(reader.module);
    }
    let cells = members(&json["modules"]).flat_map(|(_, module)| members(&module["cells"]));
    let used: FxHashSet<&str> =
        cells.filter_map(|(_, cell)| cell["type"].as_str()).map(template).collect();
    let is_whole =
        |&at: &usize| !modules[at].name.starts_with('$') && !used.contains(&*modules[at].name);
    let tops =
        if marked.is_empty() { (0..modules.len()).filter(is_whole).collect() } else { marked };
    Ok(Design { modules, tops })
}
