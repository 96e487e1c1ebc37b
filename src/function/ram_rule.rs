//! Chooses which secret indexes go to garbled RAM, and the epoch of each array there.
//!
//! The program is compiled with every large array in garbled RAM, which is quick, and the accesses
//! are priced. Arrays are judged together with the others that the same place in the source puts
//! there. Where they would not cost at most half of their scans, those places are told to scan, and
//! the program is compiled again. Only public facts go into this.

use crate::Result;
use crate::circuit::Program;
use crate::circuit::access::{AND_BYTES, Access, IndexSite, RamStep};
use crate::garble::memory::{RamPlan, Seek, Usage};
use crate::lang::{Bindings, Lookahead, Lowered, RamSites, Shortcuts, Source};
use rustc_hash::FxHashMap;
use std::collections::{BTreeMap, BTreeSet};

/// Garbled RAM never costs half of a scan of so few words.
const USUAL_SCAN_LIMIT: u32 = 127;

/// The arrays of a run that are in garbled RAM.
#[derive(Clone, Default)]
pub struct RamPlans {
    /// By its number in the program: an array's plan, and how many steps it takes.
    pub each: FxHashMap<u32, (RamPlan, u64)>,
    /// What they send in all, and the ANDs of the scans that they stand for.
    pub bytes: u64,
    pub scan_ands: u64,
}

impl RamPlans {
    pub fn digest(&self) -> blake3::Hash {
        let figures = |(&number, (plan, steps)): (&u32, &(RamPlan, u64))| {
            [
                number.into(),
                plan.words() as u64,
                plan.width() as u64,
                plan.epoch() as u64,
                plan.bytes,
                *steps,
            ]
        };
        let mut all: Vec<[u64; 6]> = self.each.iter().map(figures).collect();
        all.sort_unstable();
        blake3::hash(bytemuck::cast_slice(&all))
    }
}

/// Of one seek.
#[derive(Clone, Copy)]
struct Scan {
    site: Option<IndexSite>,
    words: u32,
    ands: u64,
}

#[derive(Default)]
struct Record {
    usage: Usage,
    scans: Vec<Scan>,
    steps: u64,
}

impl Record {
    fn add(&mut self, step: RamStep, width: u8) {
        self.steps += 1;
        self.usage.width = self.usage.width.max(width.into());
        let last = self.usage.seeks.last_mut().zip(self.scans.last_mut());
        match (step, last) {
            (RamStep::Load, _) => self.usage.words += 1,
            (RamStep::Unload, _) => self.usage.is_unloaded = true,
            (RamStep::Seek { site, scanned }, _) => {
                self.usage.seeks.push(Seek::default());
                self.scans.push(Scan { site, words: scanned, ands: 0 });
            }
            (RamStep::Read, Some((seek, scan))) => {
                seek.reads += 1;
                scan.ands += u64::from(scan.words) * u64::from(width);
            }
            (RamStep::Overwrite | RamStep::Change, Some((seek, scan))) => {
                seek.writes += 1;
                scan.ands += u64::from(scan.words) * (u64::from(width) + 1);
            }
            (_, None) => unreachable!("a seek comes before a read or a write"),
        }
    }

    fn scan_ands(&self) -> u64 {
        self.scans.iter().map(|scan| scan.ands).sum()
    }

    /// The bytes, if seeks that would scan at most `limit` words do so.
    fn price(&self, limit: Option<u32>) -> u128 {
        let mut usage = Usage { seeks: Vec::new(), ..self.usage };
        let mut ands = 0;
        for (&seek, scan) in self.usage.seeks.iter().zip(&self.scans) {
            if Some(scan.words) <= limit {
                ands += u128::from(scan.ands);
            } else {
                usage.seeks.push(seek);
            }
        }
        ands * u128::from(AND_BYTES) + usage.cheapest().map_or(0, |plan| plan.bytes.into())
    }
}

/// The arrays that have accesses, in about the first `calls` of a run.
fn records(program: &Program, mut calls: usize) -> Result<BTreeMap<u32, Record>> {
    let mut records = BTreeMap::<u32, Record>::new();
    for stage in program.stages() {
        let stage = stage?;
        for group in &stage.groups {
            if let Some(&Access::Ram { ram, step, width }) = group.plan.access.as_deref() {
                (0..group.calls).for_each(|_| records.entry(ram).or_default().add(step, width));
            }
        }
        let Some(left) = calls.checked_sub(stage.notes.len()) else { break };
        calls = left;
    }
    records.retain(|_, record| !record.scans.is_empty());
    Ok(records)
}

/// What is best for the arrays that one site has put in garbled RAM.
struct Verdict<'a> {
    records: Vec<&'a Record>,
    /// Seeks that would scan at most so many words are to do so.
    limit: Option<u32>,
    bytes: u128,
}

impl<'a> Verdict<'a> {
    fn on(records: Vec<&'a Record>) -> Self {
        // The words of an array that is never written stay valid outside, so some may be scanned.
        let is_written =
            records.iter().flat_map(|record| &record.usage.seeks).any(|seek| seek.writes > 0);
        let scans = records.iter().flat_map(|record| &record.scans).filter(|_| !is_written);
        let limits: BTreeSet<u32> = scans.map(|scan| scan.words.next_power_of_two()).collect();
        let price = |limit| (records.iter().map(|record| record.price(limit)).sum(), limit);
        let (bytes, limit) = limits.into_iter().map(Some).map(price).fold(price(None), Ord::min);
        let scans = price(Some(u32::MAX));
        let (bytes, limit) = if 2 * bytes <= scans.0 { (bytes, limit) } else { scans };
        Self { records, limit, bytes }
    }
}

fn verdicts(records: &BTreeMap<u32, Record>) -> FxHashMap<Option<IndexSite>, Verdict<'_>> {
    let mut by_opener = FxHashMap::<_, Vec<&Record>>::default();
    for record in records.values() {
        by_opener.entry(record.scans[0].site).or_default().push(record);
    }
    by_opener.into_iter().map(|(opener, records)| (opener, Verdict::on(records))).collect()
}

/// Says whether any limit rose. The order of the verdicts makes no difference.
fn raise_limits(sites: &mut RamSites, records: &BTreeMap<u32, Record>) -> bool {
    let verdicts = verdicts(records);
    let mut has_risen = false;
    for (&opener, verdict) in &verdicts {
        let Some(limit) = verdict.limit else { continue };
        let used = verdict.records.iter().flat_map(|record| &record.scans).map(|scan| scan.site);
        // A site that opens other arrays is judged by those.
        for site in used.filter(|&site| site == opener || !verdicts.contains_key(&site)).flatten() {
            if sites.scan_limit(site) < limit {
                sites.limits.insert(site, limit);
                has_risen = true;
            }
        }
    }
    has_risen
}

fn with_sites(bindings: &Bindings, sites: &RamSites) -> Bindings {
    let shortcuts = Shortcuts { has_lookups: true, ram: Some(sites.clone()) };
    Bindings { shortcuts, ..bindings.clone() }
}

/// Compiles a program with garbled RAM where that pays or, if `is_forced`, wherever it can be.
pub fn lower(source: &Source, bindings: &Bindings, is_forced: bool) -> Result<(Lowered, RamPlans)> {
    let usual_limit = if is_forced { 1 } else { USUAL_SCAN_LIMIT };
    let mut sites = RamSites { usual_limit, limits: FxHashMap::default() };
    loop {
        let lowered = source.lower(with_sites(bindings, &sites), Lookahead::Short)?;
        let records = records(&lowered.program, usize::MAX)?;
        if !is_forced && raise_limits(&mut sites, &records) {
            continue;
        }
        let mut plans = RamPlans::default();
        for (number, record) in records {
            let plan = record.usage.cheapest().expect("it has an access");
            plans.bytes += plan.bytes;
            plans.scan_ands += record.scan_ands();
            plans.each.insert(number, (plan, record.steps));
        }
        return Ok((lowered, plans));
    }
}

/// The bytes of the scans that garbled RAM would replace, and its own.
#[derive(Clone, Copy, Default)]
pub struct Saving {
    pub scan_bytes: u128,
    pub ram_bytes: u128,
}

/// In about the first second's worth of the program.
pub fn saving(source: &Source, bindings: &Bindings) -> Result<Saving> {
    let sites = RamSites { usual_limit: USUAL_SCAN_LIMIT, limits: FxHashMap::default() };
    let program = source.lower(with_sites(bindings, &sites), Lookahead::Short)?.program;
    let records = records(&program, 1 << 22)?;
    let mut saving = Saving::default();
    for verdict in verdicts(&records).values().filter(|verdict| verdict.limit != Some(u32::MAX)) {
        saving.scan_bytes +=
            verdict.records.iter().map(|record| record.price(Some(u32::MAX))).sum::<u128>();
        saving.ram_bytes += verdict.bytes;
    }
    Ok(saving)
}
