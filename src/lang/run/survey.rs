//! The first pass over a program's steps: their cost and digest, and the steps too if they are few.

use super::{Sink, Step};
use crate::circuit::{Cost, Stage};
use std::sync::Arc;

/// Steps are kept while they take less memory than this.
const KEEP_BYTES: usize = 16 << 20;

#[derive(Default)]
pub struct Survey {
    cost: Cost,
    slots: usize,
    digest: blake3::Hasher,
    /// Waiting for the digest, which is much quicker on long inputs.
    pending: Vec<u8>,
    kept: Vec<Step>,
    bytes: usize,
}

impl Survey {
    fn note(&mut self, numbers: &[u32]) {
        self.pending.extend_from_slice(bytemuck::cast_slice(numbers));
        if self.pending.len() >= 1 << 16 {
            self.digest.update(&self.pending);
            self.pending.clear();
        }
    }

    /// The cost, the slots of the largest plan, the digest, and the steps if they were kept.
    pub fn finish(mut self, stage: &Stage) -> (Cost, usize, [u8; 32], Option<Vec<Step>>) {
        for (tag, ports) in [(2, &stage.inputs), (3, &stage.outputs)] {
            ports
                .iter()
                .for_each(|port| self.note(&[tag, port.value as u32, port.span.at, port.span.len]));
        }
        let digest = self.digest.update(&self.pending).finalize().into();
        (self.cost, self.slots, digest, (self.bytes <= KEEP_BYTES).then_some(self.kept))
    }
}

impl Sink for Survey {
    fn accept(&mut self, step: Step) -> bool {
        self.bytes += size_of::<Step>();
        match &step {
            Step::Constant { span, bits } => {
                self.note(&[0, span.at, span.len]);
                self.note(&bytemuck::cast::<_, [u32; 4]>(*bits));
            }
            Step::Call { plan, inputs: [a, b, c, ..], outputs } => {
                self.cost.add(&plan.cost, 1, 1);
                self.slots = self.slots.max(plan.slots);
                self.note(&[1, a.at, a.len, b.at, b.len, c.at, c.len, outputs[0].at]);
                self.pending.extend_from_slice(&plan.digest);
                // A plan that no cache holds would be kept alive by this step alone.
                if Arc::strong_count(plan) == 1 {
                    self.bytes += 1024 + size_of_val(&plan.ops[..]);
                }
            }
        }
        if self.bytes <= KEEP_BYTES {
            self.kept.push(step);
        } else if !self.kept.is_empty() {
            self.kept = Vec::new();
        }
        true
    }
}
