//! A section of a run: gates on words, sorted by their AND depth, on slots that are used again.

use crate::circuit::{Bit, Owner};

/// About how many entries of a list of wires take the memory of one gate.
pub const WIRES_A_GATE: usize = 4;

/// Where the value of one wire is.
#[derive(Clone, Copy)]
pub struct Wire {
    pub origin: Origin,
    pub index: usize,
    pub is_inverted: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Origin {
    Zero,
    /// The index is among all the input bits of one party.
    Input(Owner),
    /// An earlier section left it at that index of the store.
    Stored,
    /// The index is that of a gate, which serves several calls.
    Gate {
        call: u8,
    },
}

/// Its operands are earlier gates or, in a section, their slots. Only an AND inverts them.
#[derive(Clone, Copy)]
pub enum Gate {
    /// Puts some entries of `gathered` side by side, one for each call.
    Gather {
        first: u32,
        calls: u8,
    },
    Xor([Bit; 2]),
    And {
        operands: [Bit; 2],
        calls: u8,
    },
}

/// Gates in an order in which they could be done.
#[derive(Default)]
pub struct Graph {
    pub gates: Vec<Gate>,
    /// The ANDs on the longest path to each gate, itself included.
    pub depths: Vec<u32>,
    pub gathered: Vec<Wire>,
    /// The run's next output wires.
    pub outputs: Vec<Wire>,
    /// What goes to the store in the end, and where.
    pub saved: Vec<(usize, Wire)>,
    /// The XORs of one run.
    pub xors: u64,
}

/// Gates that need no message, and then ANDs of which none reads another.
pub struct Level {
    local_steps: usize,
    and_steps: usize,
    /// The ANDs that those come to in one run.
    pub ands: usize,
}

/// A gate, and the slot that it writes.
pub type Step = (Gate, u32);

pub struct Section {
    pub steps: Vec<Step>,
    pub levels: Vec<Level>,
    pub gathered: Vec<Wire>,
    pub outputs: Vec<Wire>,
    pub saved: Vec<(usize, Wire)>,
    pub slots: usize,
    pub xors: u64,
}

impl Section {
    /// The ANDs of one run.
    pub fn ands(&self) -> usize {
        self.levels.iter().map(|level| level.ands).sum()
    }

    /// The local steps of each level, its ANDs, and what those come to in one run.
    pub fn each_level(&self) -> impl Iterator<Item = (&[Step], &[Step], usize)> {
        let mut steps = &self.steps[..];
        self.levels.iter().map(move |level| {
            let (local, ands);
            (local, steps) = steps.split_at(level.local_steps);
            (ands, steps) = steps.split_at(level.and_steps);
            (local, ands, level.ands)
        })
    }

    /// How many wires the store must have.
    pub fn store(&self) -> usize {
        self.saved.last().map_or(0, |(at, _)| at + 1)
    }
}

/// Gives each gate a slot from when it is done until it is last read.
struct Slots {
    /// For each gate, its reads that are still to come, and its slot.
    gates: Vec<[u32; 2]>,
    free: Vec<u32>,
    count: u32,
}

impl Slots {
    fn count_reads(graph: &Graph) -> Self {
        let mut gates = vec![[0; 2]; graph.gates.len()];
        let saved = graph.saved.iter().map(|(_, wire)| wire);
        for wire in graph.gathered.iter().chain(&graph.outputs).chain(saved) {
            if let Origin::Gate { .. } = wire.origin {
                gates[wire.index][0] += 1;
            }
        }
        for gate in &graph.gates {
            if let Gate::Xor(operands) | Gate::And { operands, .. } = gate {
                operands.iter().for_each(|operand| gates[operand.node()][0] += 1);
            }
        }
        Self { gates, free: Vec::new(), count: 0 }
    }

    fn read(&mut self, gate: usize) -> usize {
        let [reads, slot] = &mut self.gates[gate];
        *reads -= 1;
        if *reads == 0 {
            self.free.push(*slot);
        }
        *slot as usize
    }

    fn read_wire(&mut self, wire: &mut Wire) {
        if let Origin::Gate { .. } = wire.origin {
            wire.index = self.read(wire.index);
        }
    }

    fn write(&mut self, gate: usize) -> u32 {
        let slot = self.free.pop().unwrap_or(self.count);
        self.count = self.count.max(slot + 1);
        self.gates[gate][1] = slot;
        if self.gates[gate][0] == 0 {
            self.free.push(slot);
        }
        slot
    }
}

impl Graph {
    /// About how much memory it takes, in gates.
    pub fn weight(&self) -> usize {
        self.gates.len() + (self.gathered.len() + self.outputs.len()) / WIRES_A_GATE
    }

    pub fn depth_of(&self, wire: Wire) -> u32 {
        if let Origin::Gate { .. } = wire.origin { self.depths[wire.index] } else { 0 }
    }

    pub fn push(&mut self, gate: Gate, depth: u32) -> usize {
        self.gates.push(gate);
        self.depths.push(depth);
        self.gates.len() - 1
    }

    /// Twice its level, and one more for an AND.
    fn rank(&self, gate: usize) -> usize {
        2 * self.depths[gate] as usize - usize::from(matches!(self.gates[gate], Gate::And { .. }))
    }

    /// The gates by rank, and how many there are of each. Those of one rank stay in order.
    fn sorted(&self) -> (Vec<u32>, Vec<usize>) {
        let deepest = self.depths.iter().max().map_or(0, |&depth| depth as usize);
        let mut counts = vec![0; 2 * deepest + 2];
        (0..self.gates.len()).for_each(|gate| counts[self.rank(gate)] += 1);
        let starts = counts.iter().scan(0, |end, count| Some(std::mem::replace(end, *end + count)));
        let mut next: Vec<usize> = starts.collect();
        let mut order = vec![0; self.gates.len()];
        for gate in 0..self.gates.len() {
            let place = &mut next[self.rank(gate)];
            order[*place] = gate as u32;
            *place += 1;
        }
        (order, counts)
    }

    pub fn into_section(mut self) -> Section {
        let (order, counts) = self.sorted();
        let mut slots = Slots::count_reads(&self);
        let level =
            |&[local_steps, and_steps]: &[usize; 2]| Level { local_steps, and_steps, ands: 0 };
        let mut levels: Vec<Level> = counts.as_chunks().0.iter().map(level).collect();
        let mut steps = Vec::with_capacity(order.len());
        for index in order.into_iter().map(|index| index as usize) {
            let mut gate = self.gates[index];
            match &mut gate {
                Gate::Gather { first, calls } => {
                    let wires = &mut self.gathered[*first as usize..][..usize::from(*calls)];
                    wires.iter_mut().for_each(|wire| slots.read_wire(wire));
                }
                Gate::Xor(operands) | Gate::And { operands, .. } => {
                    *operands =
                        operands.map(|bit| Bit::new(slots.read(bit.node()), bit.is_inverted()));
                }
            }
            if let Gate::And { calls, .. } = gate {
                levels[self.depths[index] as usize - 1].ands += usize::from(calls);
            }
            steps.push((gate, slots.write(index)));
        }
        let Self { gathered, mut outputs, mut saved, xors, .. } = self;
        let last_read = outputs.iter_mut().chain(saved.iter_mut().map(|(_, wire)| wire));
        last_read.for_each(|wire| slots.read_wire(wire));
        Section { steps, levels, gathered, outputs, saved, slots: slots.count as usize, xors }
    }
}
