//! Builds the gates that a design's outputs and flip-flops need, each after those that it reads.

use super::design::{Cell, Clock, Design, Logic, Net, ONE, Place, Port};
use super::flatten::{Driver, Flat};
use super::ports::{grouped, owner_by_name};
use crate::Result;
use crate::circuit::format::file::{Body, CircuitFile, NamedPort, Origin, Ports};
use crate::circuit::synthesis::{SharingGraph, Synthesis, VARIABLES};
use crate::circuit::{Bit, Owner, Sequential};

/// The most gates, before they are made fewer.
const MAX_GATES: u64 = 1 << 28;

#[derive(Clone, Copy)]
enum Progress {
    Untouched,
    /// What it reads is being built.
    Begun,
    Built(Bit),
}

struct Builder<'a> {
    flat: &'a Flat<'a>,
    graph: SharingGraph,
    synthesis: Synthesis,
    nets: Vec<Progress>,
}

/// The net that one comes from, through ports and plain copies.
fn source_of(flat: &Flat<'_>, mut net: Net) -> Net {
    // A loop of copies ends here too, and is refused as no input.
    for _ in 0..flat.drivers.len().min(1000) {
        net = match flat.drivers[net as usize] {
            Driver::Net(other, _) => other,
            Driver::Cell(Cell { logic: Logic::Table(table), inputs, .. }, frame)
                if *table == VARIABLES[0] =>
            {
                flat.frames[frame as usize].net(inputs[0])
            }
            _ => break,
        };
    }
    net
}

/// The one input that all flip-flops run on, if they name any.
fn clock(flat: &Flat<'_>) -> Result<Option<Net>> {
    let mut only = None;
    for (frame, flip_flop) in &flat.flip_flops {
        let Some(own) = flip_flop.clock else { continue };
        let own = Clock { net: source_of(flat, frame.net(own.net)), ..own };
        let is_port = |port: &Port| port.nets == [own.net];
        let (cause, hint) = match only {
            Some(first) if first == own => continue,
            None if flat.frames[0].module.inputs.iter().any(is_port) => {
                only = Some(own);
                continue;
            }
            None => (
                format!("the clock, {}, is no input of its own", flat.describe(own.net)),
                "clock every flip-flop by one input, and use an enable in place of a gated clock",
            ),
            Some(first) if first.net == own.net => (
                format!("there are several clocks: both edges of {}", flat.describe(own.net)),
                "use one edge",
            ),
            Some(first) => (
                format!(
                    "there are several clocks: {} and {}",
                    flat.describe(first.net),
                    flat.describe(own.net)
                ),
                "clock every flip-flop by one input, and use an enable for the slower ones",
            ),
        };
        return Err(flip_flop.place.error(cause, hint));
    }
    Ok(only.map(|clock| clock.net))
}

impl<'a> Builder<'a> {
    fn built(&self, net: Net) -> Bit {
        let Progress::Built(bit) = self.nets[net as usize] else {
            unreachable!("it was built first")
        };
        bit
    }

    fn build_cell(&mut self, cell: &Cell, inputs: &[Bit]) -> Result<Vec<Bit>> {
        let graph = &self.graph.graph;
        let bound = match cell.logic {
            Logic::Table(_) => 0,
            Logic::Cover { ref rows, .. } => rows.len() as u64,
            Logic::Word(operation, split) => {
                let b_bits = inputs.len() - split;
                operation
                    .gate_bound(split.max(b_bits).max(cell.outputs.len()) as u64, b_bits as u64)
            }
        };
        if bound.saturating_add(graph.gate_count() as u64) > MAX_GATES {
            let cause = format!("the netlist may come to more than the limit of {MAX_GATES} gates");
            return Err(cell
                .place
                .error(cause, "use narrower words, or do a part of the work in each cycle"));
        }
        Ok(match cell.logic {
            Logic::Table(table) => vec![self.synthesis.build(&mut self.graph, table, inputs)],
            Logic::Cover { ref rows, value } => {
                let matches = |row: &[u8]| {
                    let cared = row.iter().zip(inputs).filter(|(mark, _)| **mark != b'-');
                    graph.all(
                        &cared.map(|(&mark, bit)| bit.invert_if(mark == b'0')).collect::<Vec<_>>(),
                    )
                };
                vec![
                    graph
                        .any(&rows.chunks(inputs.len()).map(matches).collect::<Vec<_>>())
                        .invert_if(!value),
                ]
            }
            Logic::Word(operation, split) => {
                operation.build(graph, &inputs[..split], &inputs[split..], cell.outputs.len())
            }
        })
    }

    /// A net that something at `reader` needs. The work is on a stack, since netlists are deep.
    fn build(&mut self, wanted: Net, reader: &'a Place) -> Result<Bit> {
        let flat = self.flat;
        // Each with where it is read, and whether what it reads has been built.
        let mut stack = vec![(wanted, reader, false)];
        while let Some((net, reader, is_due)) = stack.pop() {
            let fault = |cause: &str, hint| {
                Err(reader.error(format!("{} {cause}", flat.describe(net)), hint))
            };
            let (reads, place) = match (self.nets[net as usize], flat.drivers[net as usize]) {
                (Progress::Built(_), _) => continue,
                (Progress::Begun, _) if !is_due => {
                    return fault(
                        "is in a combinational loop",
                        "break the loop, with a flip-flop if it is meant; if one operation on a word reads \
                         other bits of its own result, write it bit by bit",
                    );
                }
                (_, Driver::Nothing) => {
                    return fault(
                        "is read, but nothing drives it",
                        "give it a value, or make it an input",
                    );
                }
                (_, Driver::Source) => {
                    return fault(
                        "is the clock, but is read as data",
                        "use it for flip-flops alone",
                    );
                }
                (_, Driver::Net(other, place)) => (vec![other], place),
                (_, Driver::Cell(cell, frame)) => (
                    cell.inputs.iter().map(|&own| flat.frames[frame as usize].net(own)).collect(),
                    &cell.place,
                ),
            };
            if !is_due {
                self.nets[net as usize] = Progress::Begun;
                stack.push((net, reader, true));
                stack.extend(reads.into_iter().rev().map(|read| (read, place, false)));
                continue;
            }
            let inputs: Vec<Bit> = reads.into_iter().map(|read| self.built(read)).collect();
            let Driver::Cell(cell, frame) = flat.drivers[net as usize] else {
                self.nets[net as usize] = Progress::Built(inputs[0]);
                continue;
            };
            for (&own, bit) in cell.outputs.iter().zip(self.build_cell(cell, &inputs)?) {
                self.nets[flat.frames[frame as usize].net(own) as usize] = Progress::Built(bit);
            }
        }
        Ok(self.built(wanted))
    }
}

fn named(ports: &[Port]) -> Vec<NamedPort> {
    let named = |port: &Port| NamedPort {
        name: port.name.clone(),
        width: port.nets.len(),
        is_signed: port.is_signed,
    };
    ports.iter().map(named).collect()
}

pub fn elaborate(design: &Design, top: Option<&str>, origin: Origin) -> Result<CircuitFile> {
    let top = design.top(top)?;
    let flat = &Flat::new(design, top)?;
    let clock = clock(flat)?;
    let inputs =
        grouped(top.inputs.iter().filter(|port| clock.is_none_or(|clock| port.nets != [clock])))?;
    let outputs = grouped(top.outputs.iter())?;

    let states = flat.flip_flops.iter().map(|(frame, flip_flop)| frame.net(flip_flop.state));
    let sources: Vec<Net> =
        inputs.iter().flat_map(|port| port.nets.iter().copied()).chain(states).collect();
    let mut nets = vec![Progress::Untouched; flat.drivers.len()];
    for (wire, &net) in sources.iter().enumerate() {
        nets[net as usize] = Progress::Built(Bit::input(wire));
    }
    nets[..=ONE as usize].copy_from_slice(&[Bit::FALSE, Bit::TRUE].map(Progress::Built));
    let graph = SharingGraph::new(sources.len());
    let mut builder = Builder { flat, graph, synthesis: Synthesis::default(), nets };
    let next_states = flat
        .flip_flops
        .iter()
        .map(|(frame, flip_flop)| (frame.net(flip_flop.next), &flip_flop.place));
    let shown = outputs.iter().flat_map(|port| port.nets.iter().map(|&net| (net, &port.place)));
    let results = next_states
        .chain(shown)
        .map(|(net, place)| builder.build(net, place))
        .collect::<Result<_>>()?;
    let mut circuit = builder.graph.graph.finish(results);
    // Our gadgets are as small as this could make them.
    if flat
        .frames
        .iter()
        .flat_map(|frame| &frame.module.cells)
        .any(|cell| !matches!(cell.logic, Logic::Word(..)))
    {
        circuit = circuit.with_fewer_ands();
    }

    let widths = |ports: &[Port]| ports.iter().map(|port| port.nets.len()).collect();
    let body = if flat.flip_flops.is_empty() {
        Body::Combinational {
            circuit,
            input_widths: widths(&inputs),
            output_widths: widths(&outputs),
        }
    } else {
        let reset = flat.flip_flops.iter().map(|(_, flip_flop)| flip_flop.first.into()).collect();
        Body::Sequential(Sequential {
            cycle: circuit,
            initial_widths: Vec::new(),
            cycle_widths: widths(&inputs),
            reset,
        })
    };
    let owner = |(index, port): (usize, &Port)| {
        owner_by_name(&port.name).unwrap_or(Owner::default_for(index))
    };
    let owners = Some(inputs.iter().enumerate().map(owner).collect());
    let ports = Some(Ports { inputs: named(&inputs), outputs: named(&outputs) });
    Ok(CircuitFile { origin, owners, ports, body })
}
