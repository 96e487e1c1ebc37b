//! Runs a tree's circuits, or takes their results from a run that broke off.

use crate::crypto::check::distrust;
use crate::{Error, Function, Input, Output, Party, Result, RunOptions};
use std::collections::VecDeque;

/// An output as an index. An honest peer's counts cannot make it too large.
fn index(output: &Output, bound: usize) -> Result<usize> {
    let index =
        output.get(0).and_then(|value| value.to_u128()).filter(|&index| index < bound as u128);
    index
        .map(|index| index as usize)
        .ok_or_else(|| distrust(Error::peer_sent("tables that give an impossible result")))
}

/// The results of a tree's runs, in their order.
pub struct Journal<'a> {
    pub finished: VecDeque<usize>,
    /// Takes each new result.
    pub store: &'a mut dyn FnMut(usize) -> Result<()>,
}

impl Journal<'_> {
    /// The results of a batch, each an index below `bound`.
    pub(super) async fn run(
        &mut self,
        party: &mut Party,
        function: &Function,
        inputs: Vec<Input>,
        options: &RunOptions,
        bound: usize,
    ) -> Result<Vec<usize>> {
        let known = self.finished.len().min(inputs.len());
        let mut results: Vec<usize> = self.finished.drain(..known).collect();
        if results.iter().any(|&result| result >= bound) {
            return Err(Error::input("a stored result does not fit the schema")
                .hint("start again without the partial file"));
        } else if known == inputs.len() {
            return Ok(results);
        }
        let note = &mut |outputs: &[Output]| {
            outputs.iter().try_for_each(|output| {
                results.push(index(output, bound)?);
                (self.store)(results[results.len() - 1])
            })
        };
        let runs = (inputs.len() - known) as u64;
        let mut inputs = inputs.into_iter().skip(known).map(Ok);
        party.run_any_batch(function, runs, &mut inputs, options, note).await?;
        Ok(results)
    }
}
