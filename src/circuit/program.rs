//! A program: a stream of stages, produced as they are needed.

use super::{Circuit, Cost, OutputUse, Plan, Port, Span, Stage};
use crate::Result;
use std::sync::{Arc, OnceLock};

/// The stages of one run. Output bits come once each and in order; input bits at most once each.
/// After an error, which is a fault late in a long program, nothing more comes.
pub type Stages<'a> = Box<dyn Iterator<Item = Result<Arc<Stage>>> + Send + 'a>;

/// The source of a program's stages, which are the same every time.
pub trait Script: Send + Sync {
    fn stages(&self) -> Stages<'_>;
}

impl Script for Vec<Arc<Stage>> {
    fn stages(&self) -> Stages<'_> {
        Box::new(self.iter().cloned().map(Ok))
    }
}

/// The size of a run, or of its first stages.
#[derive(Clone, Copy, Default)]
pub struct Extent {
    pub cost: Cost,
    pub stages: u64,
}

impl Extent {
    pub fn add(&mut self, stage: &Stage) {
        self.cost.add(&stage.cost, 1, 1);
        self.stages += 1;
    }
}

/// A script, with what is known of it before it runs.
pub struct Program {
    pub script: Box<dyn Script>,
    pub digest: [u8; 32],
    /// About how many wires one run holds at once, with the slots of its largest plan.
    pub wires: usize,
    /// A long program has none. Both parties have the same here, so it may shape their messages.
    pub extent: Option<Extent>,
    /// A long program's extent, if this party has been through to its end.
    pub surveyed: OnceLock<Extent>,
}

impl Program {
    /// One call of a circuit whose wires are cut into values of the given widths.
    pub fn single(circuit: &Circuit, input_widths: &[usize], output_widths: &[usize]) -> Self {
        let plan = Arc::new(Plan::compile(circuit, OutputUse::Decoded));
        let mut stage = Stage {
            inputs: Port::consecutive(input_widths, 0),
            outputs: Port::consecutive(output_widths, 0),
            store: plan.inputs.max(plan.outputs.len()),
            is_last: true,
            ..Stage::default()
        };
        stage.push_call(&plan, &[Span::new(0, plan.inputs)], &[Span::new(0, plan.outputs.len())]);
        Self {
            digest: plan.digest,
            wires: stage.store + plan.slots,
            extent: Some(Extent { cost: plan.cost, stages: 1 }),
            surveyed: OnceLock::new(),
            script: Box::new(vec![Arc::new(stage)]),
        }
    }

    /// The extent, if it can be had without more work.
    pub fn known_extent(&self) -> Option<&Extent> {
        self.extent.as_ref().or(self.surveyed.get())
    }

    /// Goes through the stages without running them, unless their extent is known. It gives the
    /// extent so far after each, and the whole extent last.
    pub fn survey(&self) -> Box<dyn Iterator<Item = Result<Extent>> + '_> {
        if let Some(&extent) = self.known_extent() {
            return Box::new(std::iter::once(Ok(extent)));
        }
        let mut extent = Extent::default();
        Box::new(self.script.stages().map(move |stage| {
            let stage = stage?;
            extent.add(&stage);
            if stage.is_last {
                self.surveyed.get_or_init(|| extent);
            }
            Ok(extent)
        }))
    }

    /// The gates of one run; or of as much of it as first shows them to be more than `limit`.
    pub fn cost_up_to(&self, limit: u64) -> Result<Cost> {
        let mut cost = Cost::default();
        for extent in self.survey() {
            cost = extent?.cost;
            if cost.gates() > limit {
                break;
            }
        }
        Ok(cost)
    }

    pub fn cost(&self) -> Result<Cost> {
        self.cost_up_to(u64::MAX)
    }
}
