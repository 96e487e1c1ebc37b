//! What becomes of the sums and products of each line of source.

use super::survey::Survey;
use super::trace::Node;
use crate::Result;
use crate::function::{Function, Role};
use crate::protocol::options::{Batch, RunOptions};
use std::collections::BTreeMap;

/// How many calls of one source line are done in each way, in one run.
#[derive(Clone, Copy, Default)]
pub struct LineUse {
    pub on_shares: u64,
    pub garbled: u64,
    /// The calls on shares whose results are turned into labels.
    pub converted: u64,
}

/// By line. Line 0 is for what has none.
pub fn line_uses(
    function: &Function,
    runs: u64,
    options: &RunOptions,
) -> Result<BTreeMap<u16, LineUse>> {
    let mut lines = BTreeMap::<u16, LineUse>::new();
    if function.compiler.is_none() {
        return Ok(lines);
    }
    let batch = Batch { function, runs, reveal: &options.reveal_each(function.outputs.len())? };
    let mut survey = Survey::of(batch, options.method(Role::Garbler)?, options)?;
    for assignment in survey.assignments(survey.runs_a_chunk) {
        let assignment = assignment?;
        let section = &assignment.section;
        for id in section.ids() {
            let (Node::Call(call), Some(_)) = (section.node(id), section.meaning(id)) else {
                continue;
            };
            let need = assignment.need(id);
            let line = lines.entry(call.line).or_default();
            if survey.uses_shares && need.is_shared {
                line.on_shares += 1;
                line.converted += u64::from(need.is_converted());
            } else {
                line.garbled += 1;
            }
        }
    }
    for line in lines.values_mut() {
        for count in [&mut line.on_shares, &mut line.garbled, &mut line.converted] {
            *count /= survey.runs_a_chunk as u64;
        }
    }
    Ok(lines)
}
