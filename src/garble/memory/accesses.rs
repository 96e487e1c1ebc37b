//! Does the accesses at which an engine pauses.

use super::logrow;
use super::oracle::AesOracle;
use super::planes::Planes;
use super::price::RamPlan;
use super::ram::Ram;
use super::tools::{Channel, Tools};
use crate::Result;
use crate::bits::Bits;
use crate::circuit::access::{Access, Entries, Lookup, RamStep};
use crate::circuit::machine::AccessCall;
use crate::circuit::{Span, Stage};
use crate::crypto::{Backend, Block, SecretBuffer};
use crate::garble::{Engine, Labels};
use rustc_hash::FxHashMap;

/// The evaluator keeps at most this much of routers in memory, and the others in temporary files.
const MEMORY_FOR_ROUTERS: u64 = 1 << 30;

/// Enough for each step of a binary search.
const KEPT_TABLES: usize = 24;

/// A stage of some runs side by side. Garbled RAM takes only one.
#[derive(Clone, Copy)]
pub struct Run<'a> {
    pub stage: &'a Stage,
    pub lanes: usize,
    /// The garbler's input for each lane. The evaluator has none.
    pub inputs: &'a [Bits],
}

/// One party's lookups and garbled RAMs, for a batch.
pub struct Memory<'a> {
    tools: Tools,
    /// For each array that a run puts in garbled RAM and then uses: its plan, and its steps.
    plans: &'a FxHashMap<u32, (RamPlan, u64)>,
    /// The garbled RAMs in use, with the steps that each has left.
    rams: FxHashMap<u32, (Ram, u64)>,
    /// The garbler's latest tables of a lone run, the last of them the newest.
    tables: Vec<(Lookup, Planes)>,
}

fn planes(lookup: &Lookup, input: &Bits) -> Planes {
    let entries = lookup.table.iter().flat_map(|&entries| {
        let (Entries::Public { count, .. } | Entries::Input { count, .. }) = entries;
        (0..count as usize).map(move |at| match entries {
            Entries::Public { bits, .. } => bits,
            Entries::Input { first_bit, step, width, .. } => {
                input.get_wide(first_bit as usize + at * step as usize, width.into())
            }
        })
    });
    Planes::of(lookup.index_bits(), lookup.width.into(), entries)
}

fn read(engine: &dyn Engine, spans: impl IntoIterator<Item = Span>) -> SecretBuffer {
    let mut labels = Labels::default();
    spans.into_iter().for_each(|span| engine.read(span, &mut labels));
    labels.labels
}

impl<'a> Memory<'a> {
    /// No other hash under this offset may have the same `seed`. The evaluator has no `delta`.
    pub fn new(
        backend: Backend,
        seed: Block,
        delta: Option<Block>,
        plans: &'a FxHashMap<u32, (RamPlan, u64)>,
    ) -> Self {
        let tools = Tools::new(backend, Box::new(AesOracle::new(backend, seed)), delta);
        Self { tools, plans, rams: FxHashMap::default(), tables: Vec::new() }
    }

    /// The next run has another input.
    pub fn end_run(&mut self) {
        self.tables.clear();
    }

    fn table(&mut self, lookup: &Lookup, run: Run<'_>, lane: usize) -> Planes {
        if run.lanes > 1 {
            return planes(lookup, &run.inputs[lane]);
        } else if let Some((_, known)) = self.tables.iter().rfind(|(same, _)| same == lookup) {
            return known.clone();
        }
        let table = planes(lookup, &run.inputs[lane]);
        self.tables.drain(..self.tables.len().saturating_sub(KEPT_TABLES - 1));
        self.tables.push((lookup.clone(), table.clone()));
        table
    }

    pub async fn access(
        &mut self,
        channel: &mut impl Channel,
        engine: &mut dyn Engine,
        run: Run<'_>,
        call: AccessCall,
    ) -> Result<()> {
        let (access, operands, result) = call.in_stage(run.stage);
        let labels = match *access {
            Access::Lookup(ref lookup) => {
                let low = |(span, &wires): (&Span, &u8)| Span { len: wires.into(), ..*span };
                let index = read(engine, operands.iter().zip(&lookup.index_wires).map(low));
                self.look_up(channel, lookup, &index, run).await?
            }
            Access::Ram { ram, step, .. } => {
                let operands = read(engine, operands[1..].iter().copied());
                self.step(channel, ram, step, &operands).await?
            }
        };
        if let Some(labels) = labels.get(..result.len as usize * run.lanes) {
            engine.load(result, labels);
        }
        Ok(())
    }

    /// The index and the result have all lanes of a wire together.
    async fn look_up(
        &mut self,
        channel: &mut impl Channel,
        lookup: &Lookup,
        indexes: &[Block],
        run: Run<'_>,
    ) -> Result<SecretBuffer> {
        let width = usize::from(lookup.width);
        let mut results = SecretBuffer::zeros(width * run.lanes);
        let mut index = SecretBuffer::with_capacity(lookup.index_bits());
        for lane in 0..run.lanes {
            index.clear();
            index.extend(indexes[lane..].iter().step_by(run.lanes));
            let table = self.tools.is_garbler().then(|| self.table(lookup, run, lane));
            let entry = logrow::look_up(&mut self.tools, channel, &index, width, table).await?;
            for (result, &label) in results[lane..].iter_mut().step_by(run.lanes).zip(entry.iter())
            {
                *result = label;
            }
        }
        Ok(results)
    }

    /// Gives the word that the step does, or no labels.
    async fn step(
        &mut self,
        channel: &mut impl Channel,
        number: u32,
        step: RamStep,
        operands: &[Block],
    ) -> Result<SecretBuffer> {
        let Self { tools, plans, rams, .. } = self;
        let mut word = SecretBuffer::default();
        // An array may have been loaded before it was clear that nothing needs its accesses.
        let Some(&(plan, steps)) = plans.get(&number) else { return Ok(word) };
        if !rams.contains_key(&number) {
            let held: u64 = rams.values().map(|(ram, _)| ram.array.shelf.bytes_in_memory()).sum();
            rams.insert(
                number,
                (Ram::new(tools, plan.dimensions, MEMORY_FOR_ROUTERS - held)?, steps),
            );
        }
        let (ram, steps_left) = rams.get_mut(&number).expect("it is there now");
        match step {
            RamStep::Load => ram.load(operands),
            RamStep::Seek { .. } => {
                let (&counts, index) = operands.split_last().expect("it has both");
                ram.seek(tools, channel, index, counts).await?;
            }
            RamStep::Read => word = ram.sought().read(tools, channel).await?,
            RamStep::Overwrite | RamStep::Change => {
                ram.sought().write(tools, channel, operands, step == RamStep::Overwrite).await?;
            }
            RamStep::Unload => word = ram.unload(tools, channel).await?,
        }
        *steps_left -= 1;
        if *steps_left == 0 {
            rams.remove(&number);
        }
        Ok(word)
    }
}
