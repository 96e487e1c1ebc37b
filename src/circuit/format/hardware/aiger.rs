//! Reads AIGER, as text or binary, with its latches and its table of names.

use super::design::{Design, FlipFlop, Module, Net, Place, Port};
use crate::Result;
use crate::circuit::format::reading::{cut_short, quoted};
use crate::text::{self, counted};
use rustc_hash::FxHashMap;
use std::ops::RangeInclusive;

const EXPORT_AGAIN: &str = "correct it, or export the netlist again; copy a binary file as binary";

/// How many inputs a binary file may claim beyond what its bytes could name or read.
const SPARE_INPUTS: usize = 4096;

struct Reader<'a> {
    rest: &'a [u8],
    line: u64,
    max_literal: u64,
    module: Module,
    /// Of each literal that has been met.
    nets: FxHashMap<u64, Net>,
}

impl<'a> Reader<'a> {
    fn place(&self) -> Place {
        Place::Line(self.line)
    }

    fn next_line(&mut self) -> Option<&'a [u8]> {
        let end = memchr::memchr(b'\n', self.rest);
        let line = &self.rest[..end.unwrap_or(self.rest.len())];
        self.rest = self.rest.get(line.len() + 1..).unwrap_or_default();
        self.line += u64::from(end.is_some() || !line.is_empty());
        (end.is_some() || !line.is_empty()).then_some(line.trim_ascii())
    }

    fn parse(&self, line: &[u8], count: RangeInclusive<usize>, what: &str) -> Result<Vec<u64>> {
        let words = line.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty());
        let numbers: Option<Vec<u64>> = words
            .map(|word| str::from_utf8(word).ok()?.parse::<u32>().ok().map(u64::from))
            .collect();
        numbers.filter(|numbers| count.contains(&numbers.len())).ok_or_else(|| {
            self.place().error(format!("{} is not {what}", quoted(line)), EXPORT_AGAIN)
        })
    }

    fn numbers(&mut self, count: RangeInclusive<usize>, what: &str) -> Result<Vec<u64>> {
        let line = self
            .next_line()
            .ok_or_else(|| cut_short(format_args!("before {what}")).at(self.place()))?;
        self.parse(line, count, what)
    }

    /// A number in groups of seven bits.
    fn delta(&mut self) -> Result<u64> {
        let length = self.rest.iter().take(5).position(|byte| byte & 0x80 == 0);
        let groups = length
            .and_then(|last| self.rest.split_off(..=last))
            .ok_or_else(|| cut_short("within its AND gates"))?;
        Ok(groups.iter().rev().fold(0, |number, byte| number << 7 | u64::from(byte & 0x7f)))
    }

    fn net(&mut self, literal: u64) -> Result<Net> {
        if literal > self.max_literal {
            return Err(self.place().error(
                format!("the literal {literal} is past those of the header"),
                EXPORT_AGAIN,
            ));
        } else if let Some(&known) = self.nets.get(&literal) {
            return Ok(known);
        }
        let net = self.module.add_net(literal.to_string());
        if literal % 2 == 1 {
            let plain = self.net(literal - 1)?;
            self.module.add_gate([plain], |[plain]| !plain, net, &Place::Line(self.line));
        }
        self.nets.insert(literal, net);
        Ok(net)
    }

    /// The net of a literal that an input, a latch or a gate defines.
    fn defined(&mut self, literal: u64) -> Result<Net> {
        if literal < 2 || literal % 2 == 1 {
            let cause = format!("the literal {literal} is defined, but is a constant or inverted");
            return Err(self.place().error(cause, EXPORT_AGAIN));
        }
        self.net(literal)
    }

    fn add_latch(&mut self, implied: Option<u64>) -> Result<()> {
        let count = if implied.is_some() { 1..=2 } else { 2..=3 };
        let numbers: Vec<u64> =
            implied.into_iter().chain(self.numbers(count, "a latch")?).collect();
        let state = self.defined(numbers[0])?;
        let next = self.net(numbers[1])?;
        let first = numbers.get(2) == Some(&1);
        self.module.flip_flops.push(FlipFlop {
            next,
            state,
            first,
            clock: None,
            place: self.place(),
        });
        Ok(())
    }

    fn add_gate(&mut self, implied: Option<u64>) -> Result<()> {
        let literals = match implied {
            None => self.numbers(3..=3, "an AND gate")?,
            Some(output) => {
                let first = output.checked_sub(self.delta()?);
                let second = self.delta()?;
                let literals =
                    first.and_then(|first| Some(vec![output, first, first.checked_sub(second)?]));
                literals.ok_or_else(|| {
                    self.place()
                        .error(format!("the gate {output} reads a negative literal"), EXPORT_AGAIN)
                })?
            }
        };
        let output = self.defined(literals[0])?;
        let inputs = [self.net(literals[1])?, self.net(literals[2])?];
        self.module.add_gate(inputs, |[a, b]| a & b, output, &Place::Line(self.line));
        Ok(())
    }

    fn read_names(&mut self) -> Result<()> {
        while let Some(line) = self.next_line() {
            let text = text::decode(line);
            let entry = text.split_once([' ', '\t']).and_then(|(key, name)| {
                Some((
                    key.get(..1)?,
                    key.get(1..)?.parse::<usize>().ok()?,
                    name.split_whitespace().next()?,
                ))
            });
            let Module { inputs, outputs, flip_flops, .. } = &mut self.module;
            match entry {
                Some(("i", index, name)) if index < inputs.len() => {
                    inputs[index].name = name.into()
                }
                Some(("o", index, name)) if index < outputs.len() => {
                    outputs[index].name = name.into()
                }
                Some(("l", index, _)) if index < flip_flops.len() => {}
                _ if line.is_empty() => {}
                // The rest is a comment.
                _ if line.starts_with(b"c") => break,
                _ => {
                    let cause = format!("{} is not the name of a port", quoted(line));
                    return Err(self.place().error(cause, "check the header's counts"));
                }
            }
        }
        Ok(())
    }
}

pub fn read(file: &[u8]) -> Result<Design> {
    let file = file.trim_ascii_start();
    let is_binary = file.starts_with(b"aig");
    let module = Module::new(String::new());
    let nets = FxHashMap::from_iter([(0, 0), (1, 1)]);
    let mut reader =
        Reader { rest: file.get(3..).unwrap_or_default(), line: 0, max_literal: 0, module, nets };
    let header = reader.numbers(5..=9, "the counts `M I L O A`")?;
    let [variables, inputs, latches, outputs, gates] = std::array::from_fn(|field| header[field]);
    let refuse = |cause: String, hint| Err(Place::Line(1).error(cause, hint));
    if header[5..].iter().any(|&count| count > 0) {
        return refuse(
            "it has properties for a model checker".into(),
            "export it with plain outputs in their place",
        );
    } else if is_binary && variables != inputs + latches + gates {
        return refuse("M is not the sum of I, L and A".into(), EXPORT_AGAIN);
    } else if inputs > (SPARE_INPUTS + file.len()) as u64 {
        return refuse(
            format!("{} are far more than the file can use", counted(inputs, "input")),
            "check the header",
        );
    }
    reader.max_literal = 2 * variables + 1;
    let implied = |variable: u64| is_binary.then_some(2 * (variable + 1));
    for input in 0..inputs {
        let literal = implied(input)
            .map_or_else(|| reader.numbers(1..=1, "an input").map(|line| line[0]), Ok)?;
        let port = Port::of_one(format!("i{input}"), reader.defined(literal)?, reader.place());
        reader.module.inputs.push(port);
    }
    (inputs..inputs + latches).try_for_each(|latch| reader.add_latch(implied(latch)))?;
    for output in 0..outputs {
        let literal = reader.numbers(1..=1, "an output")?[0];
        let port = Port::of_one(format!("o{output}"), reader.net(literal)?, reader.place());
        reader.module.outputs.push(port);
    }
    (0..gates).try_for_each(|gate| reader.add_gate(implied(inputs + latches + gate)))?;
    reader.read_names()?;
    Ok(Design { modules: vec![reader.module], tops: vec![0] })
}
