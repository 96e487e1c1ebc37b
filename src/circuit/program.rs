//! A program: a stream of stages, produced as they are needed.

use super::{Circuit, Cost, OutputUse, Plan, Port, Span, Stage};
use crate::Result;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, OnceLock};

/// The stages of one run. Output bits come once each and in order; input bits at most once each,
/// unless the program was made for a protocol that can take them again.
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
    script: Box<dyn Script>,
    pub digest: [u8; 32],
    /// About how many wires one run holds at once, with the slots of its largest plan.
    pub wires: usize,
    /// A long program has none. Both parties have the same here, so it may shape their messages.
    pub extent: Option<Extent>,
    /// A long program's extent, once this party has been through to its end.
    pub surveyed: OnceLock<Extent>,
    /// Until then, how many ANDs it has met.
    ands_so_far: AtomicU64,
}

impl Program {
    pub fn new(
        script: impl Script + 'static,
        digest: [u8; 32],
        wires: usize,
        extent: Option<Extent>,
    ) -> Self {
        let script = Box::new(script);
        Self { script, digest, wires, extent, surveyed: OnceLock::new(), ands_so_far: 0.into() }
    }

    /// One call of a circuit whose wires are cut into values of the given widths.
    pub fn single(circuit: Circuit, input_widths: &[usize], output_widths: &[usize]) -> Self {
        let plan = Arc::new(Plan::compile(circuit, OutputUse::Decoded));
        let mut stage = Stage {
            inputs: Port::consecutive(input_widths, 0),
            outputs: Port::consecutive(output_widths, 0),
            store: plan.inputs.max(plan.outputs.len()),
            is_last: true,
            ..Stage::default()
        };
        stage.push_call(&plan, &[Span::new(0, plan.inputs)], &[Span::new(0, plan.outputs.len())]);
        let wires = stage.store + plan.slots;
        let extent = Extent { cost: plan.cost, stages: 1 };
        Self::new(vec![Arc::new(stage)], plan.digest, wires, Some(extent))
    }

    /// The stages of one run. Going through them all makes the extent known.
    pub fn stages(&self) -> Stages<'_> {
        if self.known_extent().is_some() {
            return self.script.stages();
        }
        let mut extent = Extent::default();
        Box::new(self.script.stages().inspect(move |stage| {
            let Ok(stage) = stage else { return };
            extent.add(stage);
            self.ands_so_far.store(extent.cost.ands, Ordering::Relaxed);
            if stage.is_last {
                self.surveyed.get_or_init(|| extent);
            }
        }))
    }

    /// Of what its plans mean as arithmetic, and of which results outlast their stages. A long
    /// program's own digest covers its source, which decides those.
    pub fn arithmetic_digest(&self) -> blake3::Hash {
        let mut digest = blake3::Hasher::new();
        for stage in self.extent.iter().flat_map(|_| self.stages()).flatten() {
            let meanings: Vec<_> =
                stage.groups.iter().map(|group| &group.plan.arithmetic).collect();
            let lasting: Vec<bool> = stage.notes.iter().map(|note| note.outlasts_stage).collect();
            let bytes =
                bincode::serde::encode_to_vec((meanings, lasting), bincode::config::standard());
            digest.update(&bytes.expect("they are plain data"));
        }
        digest.finalize()
    }

    /// How far the stages have got, while the extent is not known.
    pub fn ands_so_far(&self) -> Option<u64> {
        self.known_extent().is_none().then(|| self.ands_so_far.load(Ordering::Relaxed))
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
        Box::new(self.stages().map(move |stage| {
            extent.add(&*stage?);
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
