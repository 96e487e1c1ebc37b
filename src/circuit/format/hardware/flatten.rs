//! Lays a module and all its instances side by side, each on nets of its own, and finds what drives
//! each net.

use super::design::{Cell, Design, FlipFlop, Instance, Module, Net, ONE, Place, Port, quoted};
use crate::{Error, Result};
use rustc_hash::FxHashMap;

/// The most nets, cells and connections together, with each instance counted.
const MAX_SIZE: usize = 1 << 26;

/// One instance of a module.
#[derive(Clone, Copy)]
pub struct Frame<'a> {
    pub module: &'a Module,
    first_net: Net,
}

impl Frame<'_> {
    pub fn net(self, own: Net) -> Net {
        if own <= ONE { own } else { self.first_net + own }
    }
}

#[derive(Clone, Copy)]
pub enum Driver<'a> {
    Nothing,
    /// A constant, an input, or a flip-flop.
    Source,
    /// Another net, across a port.
    Net(Net, &'a Place),
    /// With the place of its frame.
    Cell(&'a Cell, u32),
}

pub struct Flat<'a> {
    /// The top module's is the first.
    pub frames: Vec<Frame<'a>>,
    pub drivers: Vec<Driver<'a>>,
    pub flip_flops: Vec<(Frame<'a>, &'a FlipFlop)>,
}

type Modules<'a> = FxHashMap<&'a str, &'a Module>;

fn module_of<'a>(modules: &Modules<'a>, instance: &Instance) -> Result<&'a Module> {
    modules.get(&*instance.module).copied().ok_or_else(|| {
        let hint = if instance.module.to_ascii_lowercase().contains("latch") {
            "it is a latch: give each variable of an `always @*` a value on every path"
        } else if instance.module.starts_with('$') {
            "export it from Yosys after `synth`; for BLIF, after `synth; async2sync; dffunmap`"
        } else {
            "put that module in the same file, or write its logic in its place"
        };
        instance.place.error(format!("the cell {} is unknown", quoted(&instance.module)), hint)
    })
}

/// Refuses a module that holds itself, or that comes to too much, before any of it is laid out.
fn check_size<'a>(modules: &Modules<'a>, top: &'a Module) -> Result<()> {
    let own_size = |module: &Module| {
        let cells = module.cells.iter().map(|cell| 1 + cell.inputs.len());
        let ports = module.inputs.iter().chain(&module.outputs).map(|port| 1 + port.nets.len());
        let connections =
            module.instances.iter().flat_map(|of| &of.connections).map(|(_, nets)| 1 + nets.len());
        module.net_names.len()
            + module.flip_flops.len()
            + cells.chain(ports).chain(connections).sum::<usize>()
    };
    // A module has none here while those in it are counted.
    let mut sizes = FxHashMap::<&str, Option<usize>>::from_iter([(&*top.name, None)]);
    let mut open = vec![(top, 0, own_size(top))];
    while let Some((module, next, size)) = open.last_mut() {
        if let Some(fault) = &module.fault {
            return Err(fault.clone());
        } else if *size > MAX_SIZE {
            return Err(Error::circuit(format!(
                "the module {} is past the limit of {MAX_SIZE} wires and cells",
                quoted(&module.name)
            ))
            .hint("give it a clock, and do a part of the work in each cycle"));
        }
        let Some(instance) = module.instances.get(*next) else {
            sizes.insert(&module.name, Some(*size));
            open.pop();
            continue;
        };
        let part = module_of(modules, instance)?;
        match sizes.get(&*part.name) {
            Some(Some(known)) => {
                *size += known;
                *next += 1;
            }
            Some(None) => {
                let cause = format!("the module {} is part of itself", quoted(&part.name));
                return Err(instance.place.error(cause, "end the recursion"));
            }
            None => {
                sizes.insert(&part.name, None);
                open.push((part, 0, own_size(part)));
            }
        }
    }
    Ok(())
}

impl<'a> Flat<'a> {
    pub fn new(design: &'a Design, top: &'a Module) -> Result<Self> {
        let modules: Modules =
            design.modules.iter().map(|module| (&*module.name, module)).collect();
        check_size(&modules, top)?;
        let mut flat = Self { frames: Vec::new(), drivers: Vec::new(), flip_flops: Vec::new() };
        flat.add_frame(top);
        flat.drivers[..=ONE as usize].fill(Driver::Source);
        for port in &top.inputs {
            port.nets.iter().try_for_each(|&net| flat.drive(net, Driver::Source, &port.place))?;
        }
        let mut next = 0;
        while let Some(&frame) = flat.frames.get(next) {
            for cell in &frame.module.cells {
                for &net in &cell.outputs {
                    flat.drive(frame.net(net), Driver::Cell(cell, next as u32), &cell.place)?;
                }
            }
            for flip_flop in &frame.module.flip_flops {
                flat.drive(frame.net(flip_flop.state), Driver::Source, &flip_flop.place)?;
                flat.flip_flops.push((frame, flip_flop));
            }
            for instance in &frame.module.instances {
                let part = flat.add_frame(module_of(&modules, instance)?);
                flat.connect(instance, frame, part)?;
            }
            next += 1;
        }
        Ok(flat)
    }

    fn add_frame(&mut self, module: &'a Module) -> Frame<'a> {
        let frame = Frame { module, first_net: self.drivers.len() as Net };
        self.drivers.resize(self.drivers.len() + module.net_names.len(), Driver::Nothing);
        self.frames.push(frame);
        frame
    }

    /// A net, for a message.
    pub fn describe(&self, net: Net) -> String {
        let at = self.frames.partition_point(|frame| frame.first_net <= net) - 1;
        let Frame { module, first_net } = self.frames[at];
        let name = &module.net_names[(net - first_net) as usize];
        let wire = if name.is_empty() {
            "a wire without a name".into()
        } else {
            format!("the wire {}", quoted(name))
        };
        if at == 0 { wire } else { format!("{wire} of {}", quoted(&module.name)) }
    }

    fn drive(&mut self, net: Net, driver: Driver<'a>, place: &Place) -> Result<()> {
        match std::mem::replace(&mut self.drivers[net as usize], driver) {
            Driver::Nothing => Ok(()),
            _ => Err(place.error(
                format!("{} is driven twice", self.describe(net)),
                "keep one of its drivers",
            )),
        }
    }

    fn connect(
        &mut self,
        instance: &'a Instance,
        outer: Frame<'a>,
        inner: Frame<'a>,
    ) -> Result<()> {
        let by_name = |ports: &'a [Port]| {
            ports.iter().map(|port| (&*port.name, port)).collect::<FxHashMap<_, _>>()
        };
        let [inputs, outputs] =
            [&inner.module.inputs, &inner.module.outputs].map(|ports| by_name(ports));
        let place = &instance.place;
        for (name, nets) in instance.connections.iter().filter(|(_, nets)| !nets.is_empty()) {
            let port = inputs
                .get(&**name)
                .or(outputs.get(&**name))
                .filter(|port| port.nets.len() == nets.len());
            let Some(port) = port else {
                let cause = format!(
                    "{} has no port {} of that width",
                    quoted(&instance.module),
                    quoted(name)
                );
                return Err(place.error(cause, "check the name and the width of the port"));
            };
            for (&outside, &inside) in nets.iter().zip(&port.nets) {
                let ends = [outer.net(outside), inner.net(inside)];
                match inputs.contains_key(&**name) {
                    true => self.drive(ends[1], Driver::Net(ends[0], place), place)?,
                    false => self.drive(ends[0], Driver::Net(ends[1], place), place)?,
                }
            }
        }
        Ok(())
    }
}
