//! How a source program was compiled, so that it can be again: for the lengths of its slices, or for
//! a protocol that takes secret indexes in another way.

use super::ram_rule::{self, RamPlans, Saving};
use crate::Result;
use crate::lang::{Bindings, IndexFacts, Lookahead, Lowered, Shortcuts, Source};
use crate::values::Type;
use std::sync::OnceLock;

/// A scan of fewer words is not worth a look at what garbled RAM would save.
const COSTLY_SCAN: usize = 512;

/// What a secret index may be compiled to. Each has what those before it have.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Indexing {
    #[default]
    Scan,
    Lookups,
    Ram,
    /// Garbled RAM even where it does not pay, so that small tests can reach it.
    RamAlways,
}

impl Indexing {
    /// The variants are in order of what they have, so the one that has everything is the last.
    pub const COUNT: usize = Self::RamAlways as usize + 1;
}

pub struct Compilation {
    pub source: Source,
    pub bindings: Bindings,
    pub lookahead: Lookahead,
    pub indexing: Indexing,
    pub index_facts: IndexFacts,
    saving: OnceLock<Saving>,
}

impl Compilation {
    pub fn new(
        source: Source,
        bindings: Bindings,
        lookahead: Lookahead,
        indexing: Indexing,
    ) -> Self {
        let shortcuts = Shortcuts { has_lookups: indexing != Indexing::Scan, ram: None };
        let bindings = Bindings { shortcuts, ..bindings };
        let index_facts = IndexFacts::default();
        Self { source, bindings, lookahead, indexing, index_facts, saving: OnceLock::new() }
    }

    /// Whether it has a slice whose length is not known.
    pub fn is_unsized(&self) -> bool {
        self.bindings.inputs.iter().any(|(_, ty)| matches!(ty, Type::Slice(_)))
    }

    pub fn lower(&self) -> Result<(Lowered, RamPlans)> {
        let with_scans =
            || Ok((self.source.lower(self.bindings.clone(), self.lookahead)?, RamPlans::default()));
        if self.indexing < Indexing::Ram {
            return with_scans();
        }
        // Less is known of a word in garbled RAM, so a loop that it bounds may be refused there.
        ram_rule::lower(&self.source, &self.bindings, self.indexing == Indexing::RamAlways).or_else(
            |fault| {
                with_scans().inspect(|_| {
                    tracing::warn!("its arrays are scanned, since with garbled RAM: {fault}")
                })
            },
        )
    }

    /// What garbled RAM would save, if the program starts with a costly scan. `on_first` is called
    /// with that only the first time.
    pub fn ram_saving(&self, on_first: impl FnOnce(Saving)) -> Option<Saving> {
        let has_cause =
            self.indexing < Indexing::Ram && self.index_facts.widest_scan >= COSTLY_SCAN;
        let find = || {
            let saving = ram_rule::saving(&self.source, &self.bindings).unwrap_or_default();
            on_first(saving);
            saving
        };
        has_cause.then(|| *self.saving.get_or_init(find)).filter(|saving| saving.scan_bytes > 0)
    }
}
