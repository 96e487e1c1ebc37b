//! Runs a batch. Tables are sent as they are made and dropped as they are used.
//!
//! The evaluator's OT columns travel a window of chunks ahead, and its results follow behind, so
//! both directions of the link stay busy. It never waits to send, and the garbler reads in the very
//! order that the evaluator writes: the results of chunk k, then the columns of chunk k + window.
//! Under silent OT the evaluator sends flips in place of columns, and needs the garbler's trees for
//! them first: those of chunk k + window follow the tables of chunk k.

use super::chunks::{Chunk, Chunks, Flights, Loader};
use super::tables::Tables;
use crate::Result;
use crate::bits::Bits;
use crate::crypto::{Block, Prg, SecretBuffer};
use crate::function::schedule::{Feed, Gather};
use crate::function::{Input, Output, Role};
use crate::garble::memory::{Memory, Run};
use crate::garble::{Context, Method};
use crate::net::{Link, Phase};
use crate::protocol::cot::Source;
use crate::protocol::options::Batch;
use crate::protocol::outputs::{self, Outputs};
use crate::protocol::session::{Agreed, EvaluatorInputs, GarblerInputs, Session};
use crate::protocol::tally::Tally;
use std::collections::VecDeque;
use std::sync::Arc;

struct Runner<'a, I, D> {
    batch: Batch<'a>,
    method: Method,
    source: Source,
    link: &'a mut Link,
    tally: &'a mut Tally,
    memory: Memory<'a>,
    feed: Feed<'a, I>,
    gather: Gather,
    deliver: D,
}

pub async fn run(
    agreed: &mut Agreed<'_>,
    batch: Batch<'_>,
    source: Source,
    inputs: impl Iterator<Item = Result<Input>>,
    deliver: impl FnMut(&[Output]) -> Result<()>,
) -> Result<()> {
    let Batch { function, runs, reveal } = batch;
    let role = agreed.session.role();
    // Each stage counts for a little as well, in case it has no table.
    let work = function.program.known_extent().map(|extent| {
        extent.cost.table_bytes(agreed.method.scheme().tariff(), 1)
            + u128::from(extent.stages + function.rams.bytes)
    });
    agreed.tally.expect(work.map(|work| work as f64 * runs as f64));
    let feed = Feed::new(function, role, inputs);
    let gather = Gather::new(outputs::layout(&function.outputs, reveal, role, function.bit_order));
    let runner = Runner {
        batch,
        memory: agreed.memory(function),
        method: agreed.method,
        source,
        link: agreed.link,
        tally: agreed.tally,
        feed,
        gather,
        deliver,
    };
    match agreed.session {
        Session::Garbler(context, labels) => runner.garble(context, labels).await,
        Session::Evaluator(context, labels) => runner.evaluate(context, labels).await,
    }
}

impl<I: Iterator<Item = Result<Input>>, D: FnMut(&[Output]) -> Result<()>> Runner<'_, I, D> {
    /// Those of the chunk's ports, and for each unit the whole inputs of its runs.
    fn own_bits(&mut self, chunk: &Chunk, count: usize) -> Result<(Bits, Vec<Arc<[Bits]>>)> {
        let mut bits = Bits::with_capacity(count);
        let feed = |unit| self.feed.bits(unit, &mut bits).map(|()| self.feed.runs.clone());
        let inputs = chunk.units.iter().map(feed).collect::<Result<_>>()?;
        Ok((bits, inputs))
    }

    async fn garble(mut self, context: &mut Context, labels: &mut GarblerInputs) -> Result<()> {
        let Batch { function, runs, reveal } = self.batch;
        let backend = context.backend;
        let zero_wire = labels.zero_wire();
        let mut masks = Prg::from_os();
        let mut engine = self.method.engine(context, zero_wire);
        let loader = Loader::new(function, zero_wire, labels.delta());
        let mut chunks = Chunks::new(function, self.method, runs);
        let mut own = SecretBuffer::default();
        let mut spare = SecretBuffer::default();
        let mut unverified = VecDeque::<Outputs>::new();
        let mut flights = Flights::new(self.source);
        let mut offered = VecDeque::new();
        let offers_ahead = if self.source == Source::Iknp { 1 } else { chunks.window };

        loop {
            self.link.enter(Phase::Inputs);
            while offered.len() < offers_ahead
                && let Some(chunk) = chunks.next()
            {
                let count = chunk.evaluator_labels;
                labels.transfers.offer(self.link, self.source, count, &mut spare).await?;
                offered.push_back((chunk, std::mem::take(&mut spare)));
            }
            let Some((chunk, mut theirs)) = offered.pop_front() else { break };
            self.link.count_flights(flights.add_chunk(chunks.window));
            let mut outputs = Outputs::default();
            if unverified.len() == chunks.window
                && let Some(oldest) = unverified.pop_front()
            {
                outputs = oldest;
                outputs.verify(self.link, backend, labels.delta(), &mut self.gather).await?;
                self.gather.deliver(&mut self.deliver)?;
            }
            self.link.enter(Phase::Inputs);
            let (bits, inputs) = self.own_bits(&chunk, chunk.garbler_labels)?;
            labels.own(&bits, &mut own);
            labels.transfers.take_choices(self.link, self.source, &mut theirs).await?;

            self.link.enter(Phase::Tables);
            let mut sources = [&own[..], &theirs[..]];
            let mut tables = Tables::open(self.link, self.tally, Role::Garbler).await?;
            for (unit, inputs) in chunk.units.iter().zip(&inputs) {
                loader.start(&mut *engine, unit, &mut sources);
                let run = Run { stage: &unit.stage, lanes: unit.lanes, inputs };
                tables.run(&mut *engine, &mut self.memory, run).await?;
                outputs.read_unit(&*engine, unit, reveal);
                tables.tally.end_unit(unit);
                tables.tally.advance(unit.lanes);
            }
            tables.close()?;

            self.link.enter(Phase::Outputs);
            if offered.is_empty() && chunks.is_over() {
                self.link.stop_keeping_alive();
            }
            outputs.send_decoding(self.link, &mut masks);
            self.link.flush().await?;
            unverified.push_back(outputs);
            spare = theirs;
        }
        for mut outputs in unverified {
            outputs.verify(self.link, backend, labels.delta(), &mut self.gather).await?;
            self.gather.deliver(&mut self.deliver)?;
        }
        chunks.finish()
    }

    async fn evaluate(mut self, context: &mut Context, labels: &mut EvaluatorInputs) -> Result<()> {
        let Batch { function, runs, reveal } = self.batch;
        let zero_wire = labels.zero_wire();
        let mut engine = self.method.engine(context, zero_wire);
        let loader = Loader::new(function, zero_wire, Block::ZERO);
        let mut chunks = Chunks::new(function, self.method, runs);
        let mut theirs = SecretBuffer::default();
        let mut spare = SecretBuffer::default();
        let mut outputs = Outputs::default();
        let mut ahead = VecDeque::new();
        let mut flights = Flights::new(self.source);

        loop {
            self.link.enter(Phase::Inputs);
            while ahead.len() < chunks.window
                && let Some(chunk) = chunks.next()
            {
                let (choices, _) = self.own_bits(&chunk, chunk.evaluator_labels)?;
                labels.transfers.choose(self.link, self.source, &choices, &mut spare).await?;
                ahead.push_back((chunk, std::mem::take(&mut spare), self.link.mark()));
            }
            let Some((chunk, own, mark)) = ahead.pop_front() else {
                // The garbler gets to a fault in the program only once it has these results.
                self.link.flush().await?;
                return chunks.finish();
            };
            self.link.count_flights(flights.add_chunk(chunks.window));
            labels.garblers(chunk.garbler_labels, &mut theirs);

            self.link.enter(Phase::Tables);
            let mut sources = [&theirs[..], &own[..]];
            let mut tables = Tables::open(self.link, self.tally, Role::Evaluator).await?;
            for unit in &chunk.units {
                loader.start(&mut *engine, unit, &mut sources);
                let run = Run { stage: &unit.stage, lanes: unit.lanes, inputs: &[] };
                tables.run(&mut *engine, &mut self.memory, run).await?;
                outputs.read_unit(&*engine, unit, reveal);
                tables.tally.end_unit(unit);
                tables.tally.advance(unit.lanes);
            }
            tables.close()?;

            outputs
                .decode(self.link, &mut self.gather, ahead.is_empty() && chunks.is_over())
                .await?;
            self.gather.deliver(&mut self.deliver)?;
            self.link.expect_sent(mark)?;
            spare = own;
        }
    }
}
