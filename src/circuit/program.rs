//! A program: calls to plans over a store of wires, produced lazily.

use super::{Circuit, Cost, OutputUse, Plan};
use std::ops::Range;
use std::sync::Arc;

/// Consecutive wires of the store.
#[derive(Clone, Copy, Debug, Default)]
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

/// One instruction of a program.
#[derive(Clone)]
pub enum Step {
    /// Runs a plan. It reads all of `inputs` before it writes `outputs`; unused spans are empty.
    Call { plan: Arc<Plan>, inputs: [Span; 5], outputs: [Span; 2] },
    /// Sets up to 128 wires to public bits.
    Constant { span: Span, bits: u128 },
}

pub type Steps = Box<dyn Iterator<Item = Step> + Send>;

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

/// A part of a run: inputs go in, steps are taken, outputs come out. The store outlives it.
#[derive(Clone, Debug)]
pub struct Stage {
    pub inputs: Vec<Port>,
    pub outputs: Vec<Port>,
}

/// The source of a program's stages. Over all stages, output bits come once each and in order.
pub trait Script: Send + Sync {
    fn stage_count(&self) -> usize {
        1
    }
    fn stage(&self, index: usize) -> Stage;
    fn steps(&self, index: usize) -> Steps;
}

/// A script, with what is known of it before it runs.
pub struct Program {
    pub script: Box<dyn Script>,
    /// Wires in the store.
    pub store: usize,
    /// Slots of the largest plan.
    pub slots: usize,
    pub cost: Cost,
    pub digest: [u8; 32],
}

impl Program {
    /// One call of a circuit whose wires are cut into values of the given widths.
    pub fn single(circuit: &Circuit, input_widths: &[usize], output_widths: &[usize]) -> Self {
        let plan = Arc::new(Plan::compile(circuit, OutputUse::Decoded));
        let (inputs, outputs, none) =
            (Span::new(0, plan.inputs), Span::new(0, plan.outputs.len()), Span::default());
        let stage = Stage {
            inputs: Port::consecutive(input_widths, 0),
            outputs: Port::consecutive(output_widths, 0),
        };
        let call = Step::Call {
            plan: plan.clone(),
            inputs: [inputs, none, none, none, none],
            outputs: [outputs, none],
        };
        let store = plan.inputs.max(plan.outputs.len());
        Self {
            script: Box::new(Single { stage, call }),
            store,
            slots: plan.slots,
            cost: plan.cost,
            digest: plan.digest,
        }
    }
}

struct Single {
    stage: Stage,
    call: Step,
}

impl Script for Single {
    fn stage(&self, _: usize) -> Stage {
        self.stage.clone()
    }

    fn steps(&self, _: usize) -> Steps {
        Box::new(std::iter::once(self.call.clone()))
    }
}
