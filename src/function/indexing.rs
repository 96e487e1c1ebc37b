//! The same function, with its secret indexes as a protocol can take them.

use super::Function;
use super::compilation::{Compilation, Indexing};
use super::ram_rule::Saving;
use crate::Result;
use crate::lang::Lookahead;
use crate::text::size;
use crate::values::Type;

/// Garbled RAM is suggested if it saves so many bytes of a batch.
const WORTH_SAYING: u128 = 100_000_000;

impl Function {
    pub(crate) fn with_indexing(&self, indexing: Indexing) -> Result<&Self> {
        let Some(compilation) = &self.compilation else { return Ok(self) };
        let facts = compilation.index_facts;
        let is_indifferent = self.program.extent.is_some()
            && !facts.has_shortcut
            && (indexing < Indexing::Ram || facts.widest_scan < 2);
        if indexing == compilation.indexing || is_indifferent {
            return Ok(self);
        }
        let compile = || {
            let Compilation { source, bindings, .. } = compilation;
            let again =
                Compilation::new(source.clone(), bindings.clone(), Lookahead::Short, indexing);
            let mut variant = Self::of_source(&self.name, again)?;
            variant.was_sized = self.was_sized;
            // An application may have given the outputs types of its own.
            if variant.outputs.iter().map(Type::width).eq(self.outputs.iter().map(Type::width)) {
                variant.outputs = self.outputs.clone();
            }
            Ok(Box::new(variant))
        };
        self.variants[indexing as usize].get_or_init(compile).as_deref().map_err(Clone::clone)
    }

    /// The ANDs of the scans that its lookups and its garbled RAM stand for.
    pub(crate) fn spared_ands(&self) -> Result<u64> {
        Ok(self.program.cost()?.spared_ands + self.rams.scan_ands)
    }

    /// What garbled RAM would save a run. If that is much over so many runs, it warns, once.
    pub(crate) fn suggest_ram(&self, runs: u64) -> Option<Saving> {
        self.compilation.as_ref()?.ram_saving(|Saving { scan_bytes, ram_bytes }| {
            let [scans, ram] =
                [scan_bytes, ram_bytes].map(|bytes| bytes.saturating_mul(runs.into()));
            if scans - ram >= WORTH_SAYING {
                tracing::warn!(
                    "scanning arrays for secret indexes sends at least {}; with the experimental \
                     --garbled-ram on both sides, those would send {}",
                    size(scans),
                    size(ram)
                );
            }
        })
    }
}
