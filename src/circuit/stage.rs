//! A stage: some calls of plans over a store of wires, with the inputs that they need first.

use super::{Cost, LANES, Plan};
use std::ops::Range;
use std::sync::Arc;

/// A plan with more slots than this takes its calls one at a time, so that memory stays small.
const SIDE_BY_SIDE_SLOTS: usize = 1 << 15;

/// Consecutive wires of the store.
#[derive(Clone, Copy, Debug, Default, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct Span {
    pub at: u32,
    pub len: u32,
}

impl Span {
    pub fn new(at: usize, len: usize) -> Self {
        Self { at: at as u32, len: len as u32 }
    }

    /// Its place in a store that holds `lanes` copies of each wire.
    #[inline]
    pub fn range(self, lanes: usize) -> Range<usize> {
        self.at as usize * lanes..(self.at + self.len) as usize * lanes
    }
}

/// Where some bits of an input or output value lie in the store.
#[derive(Clone, Debug)]
pub struct Port {
    /// Which input, or which output.
    pub value: usize,
    /// The first of the value's bits that `span` holds.
    pub first_bit: usize,
    pub span: Span,
}

impl Port {
    /// Ports for whole values that lie one after another from `at`.
    pub fn consecutive(widths: &[usize], mut at: usize) -> Vec<Port> {
        let port = |(value, &width)| {
            at += width;
            Port { value, first_bit: 0, span: Span::new(at - width, width) }
        };
        widths.iter().enumerate().map(port).collect()
    }
}

/// Up to 128 wires that are set to public bits.
#[derive(Clone, Copy)]
pub struct Constant {
    pub span: Span,
    pub bits: u128,
}

/// Calls of one plan, none of which writes a wire that another reads or writes.
#[derive(Clone)]
pub struct Group {
    pub plan: Arc<Plan>,
    pub calls: usize,
    /// How many spans each call reads. It reads them all before it writes.
    pub reads: usize,
    pub writes: usize,
}

impl Group {
    /// How many of its calls go side by side on a machine of so many lanes.
    pub fn abreast(&self, lanes: usize) -> usize {
        if self.plan.slots > SIDE_BY_SIDE_SLOTS { 1 } else { lanes }
    }
}

/// What a compiler knows of a call, beyond its wires. No digest covers it.
#[derive(Clone, Copy)]
pub struct CallNote {
    /// In the source, from 1; or 0 if that is not known.
    pub line: u16,
    /// Whether a later stage may read the result.
    pub outlasts_stage: bool,
}

/// A part of a run: inputs and constants go in, groups are run in order, outputs come out. The store
/// outlives it.
#[derive(Clone, Default)]
pub struct Stage {
    pub inputs: Vec<Port>,
    pub constants: Vec<Constant>,
    pub groups: Vec<Group>,
    /// For each call in turn, the spans that it reads and then those that it writes.
    pub spans: Vec<Span>,
    /// For each call in turn, if the stage comes from a source program.
    pub notes: Vec<CallNote>,
    pub outputs: Vec<Port>,
    /// How many wires the store must have.
    pub store: usize,
    pub cost: Cost,
    /// Whether the run ends with it.
    pub is_last: bool,
}

impl Stage {
    /// Adds a group, whose spans are the caller's to add.
    pub fn push_group(&mut self, group: Group) {
        let abreast = group.abreast(LANES);
        self.cost.add(&group.plan.cost, abreast, (group.calls / abreast) as u64);
        self.cost.add(&group.plan.cost, group.calls % abreast, 1);
        self.groups.push(group);
    }

    /// Adds a call that may depend on all before it.
    pub fn push_call(&mut self, plan: &Arc<Plan>, reads: &[Span], writes: &[Span]) {
        let plan = plan.clone();
        self.push_group(Group { plan, calls: 1, reads: reads.len(), writes: writes.len() });
        self.spans.extend_from_slice(reads);
        self.spans.extend_from_slice(writes);
    }

    /// The slots of its largest plan.
    pub fn slots(&self) -> usize {
        self.groups.iter().map(|group| group.plan.slots).max().unwrap_or(0)
    }

    /// About how much memory it takes, apart from its plans and notes.
    pub fn bytes(&self) -> usize {
        size_of_val(&self.spans[..])
            + size_of_val(&self.groups[..])
            + size_of_val(&self.constants[..])
            + size_of::<Port>() * (self.inputs.len() + self.outputs.len())
    }
}
