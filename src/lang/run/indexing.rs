//! What the compiler may do for a secret index, besides scanning the array.

use crate::circuit::access::IndexSite;
use rustc_hash::FxHashMap;

#[derive(Clone, Default)]
pub struct Shortcuts {
    pub has_lookups: bool,
    pub ram: Option<RamSites>,
}

/// Where garbled RAM is used: for an index that would scan more words than its site allows.
#[derive(Clone)]
pub struct RamSites {
    pub usual_limit: u32,
    pub limits: FxHashMap<IndexSite, u32>,
}

impl RamSites {
    pub fn scan_limit(&self, site: IndexSite) -> u32 {
        self.limits.get(&site).copied().unwrap_or(self.usual_limit)
    }
}

/// What a program has shown of its secret indexes so far.
#[derive(Clone, Copy, Default)]
pub struct IndexFacts {
    /// Whether a lookup was made, or would have been if it were allowed; or garbled RAM used.
    /// Until then the stages are the same under any [`Shortcuts`].
    pub has_shortcut: bool,
    /// The most words that one scan has touched.
    pub widest_scan: usize,
}
