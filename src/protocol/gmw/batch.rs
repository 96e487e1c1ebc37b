//! Runs a batch, a chunk at a time. The parties take the same steps, and send at the same time.

use super::chunks::runs_a_chunk;
use super::levels::Section;
use super::multiplier::Multiplier;
use super::shares::Shares;
use super::trace::Sections;
use crate::Result;
use crate::bits::Bits;
use crate::crypto::Prg;
use crate::function::schedule::next_input;
use crate::function::{Input, Output, Role};
use crate::net::Phase;
use crate::net::frame::Kind;
use crate::protocol::cot::Source;
use crate::protocol::options::{Batch, Reveal};
use crate::protocol::outputs;
use crate::protocol::session::Agreed;
use crate::protocol::tally::Tally;
use std::sync::Arc;

/// How many runs' outputs are handed over at once.
const DELIVERY: usize = 1024;

struct Runner<'a> {
    batch: Batch<'a>,
    role: Role,
    multiplier: Multiplier<'a>,
    tally: &'a mut Tally,
}

pub async fn run(
    agreed: &mut Agreed<'_>,
    batch: Batch<'_>,
    source: Source,
    mut inputs: impl Iterator<Item = Result<Input>>,
    mut deliver: impl FnMut(&[Output]) -> Result<()>,
) -> Result<()> {
    let Batch { function, runs, reveal } = batch;
    let role = agreed.session.role();
    let chunk = runs_a_chunk(function, runs);
    // Each run counts for a little as well, in case it has no AND.
    let work = function.program.known_extent().map(|extent| extent.cost.ands + 1);
    agreed.tally.expect(work.map(|work| work as f64 * runs as f64));
    let multiplier = Multiplier::new(agreed.link, agreed.session, source);
    let mut runner = Runner { batch, role, multiplier, tally: agreed.tally };
    let layout = Arc::new(outputs::layout(&function.outputs, reveal, role, function.bit_order));
    let input_width = function.widths_of(role.into()).sum();

    for first in (0..runs).step_by(chunk) {
        let count = (runs - first).min(chunk as u64) as usize;
        let mut own = Bits::with_capacity(count * input_width);
        for _ in 0..count {
            let input = next_input(&mut inputs, role, input_width)?;
            own.append(&function.in_wire_order(role.into(), input));
        }
        let shares = runner.run_chunk(Shares::new(role, count, own), count).await?;
        let learnt = runner.reveal(shares, count, first + count as u64 == runs).await?;
        runner.tally.end_runs(count);
        runner.tally.advance(count);

        let width = learnt.len() / count;
        let learnt = learnt.transposed(width, count);
        let output = |run| layout.output(learnt.slice(run * width..(run + 1) * width));
        for first in (0..count).step_by(DELIVERY) {
            deliver(&(first..count.min(first + DELIVERY)).map(output).collect::<Vec<_>>())?;
        }
    }
    Ok(())
}

impl Runner<'_> {
    async fn run_section(
        &mut self,
        section: &Section,
        shares: &mut Shares,
        runs: usize,
    ) -> Result<()> {
        let mut foreseen = section.ands() * runs;
        for (local, ands, each_run) in section.each_level() {
            shares.run_local(local, &section.gathered);
            let count = each_run * runs;
            if count > 0 {
                let products =
                    self.multiplier.multiply(shares.operands(ands, count), foreseen).await?;
                shares.set_results(ands, &products);
                foreseen -= count;
                self.tally.add_gates(count as u64, 0);
                self.tally.advance(count);
            }
        }
        self.tally.add_gates(0, section.xors * runs as u64);
        Ok(())
    }

    /// This party's shares of the outputs, wire by wire.
    async fn run_chunk(&mut self, mut shares: Shares, runs: usize) -> Result<Bits> {
        let function = self.batch.function;
        let width: usize = function.outputs.iter().map(|output| output.width()).sum();
        let mut outputs = Bits::with_capacity(width * runs);
        for section in Sections::new(function, runs) {
            let section = section?;
            shares.begin(&section);
            self.run_section(&section, &mut shares, runs).await?;
            shares.end(&section, &mut outputs);
        }
        Ok(outputs)
    }

    /// The outputs that reach this party, wire by wire. The peer gets no share of any other.
    async fn reveal(&mut self, shares: Bits, runs: usize, is_last: bool) -> Result<Bits> {
        self.multiplier.link.enter(Phase::Outputs);
        let Batch { function, reveal, .. } = self.batch;
        let mut given = Bits::with_capacity(shares.len());
        let mut kept = Vec::new();
        let mut end = 0;
        let mut awaited = 0;
        for (output, &reveal) in function.outputs.iter().zip(reveal) {
            let count = output.width() * runs;
            end += count;
            let mut share = shares.slice(end - count..end);
            if (reveal, self.role) == (Reveal::Shares, Role::Garbler) {
                // A share as it stands may be an input, or a constant.
                let mask = Prg::from_os().bits(count);
                share.xor_with(&mask);
                given.append(&std::mem::replace(&mut share, mask));
            } else if reveal.opens_to(self.role.peer()) {
                given.append(&share);
            }
            awaited += if reveal.opens_to(self.role) { count } else { 0 };
            kept.extend(reveal.reaches(self.role).then_some((share, reveal)));
        }
        if is_last {
            self.multiplier.link.stop_keeping_alive();
        }
        let peers = self.multiplier.exchange(Kind::Shares, &given, awaited).await?;
        let mut learnt = Bits::with_capacity(shares.len());
        let mut taken = 0;
        for (mut share, reveal) in kept {
            if reveal.opens_to(self.role) {
                taken += share.len();
                share.xor_with(&peers.slice(taken - share.len()..taken));
            }
            learnt.append(&share);
        }
        Ok(learnt)
    }
}
