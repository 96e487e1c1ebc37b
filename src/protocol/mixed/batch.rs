//! Runs a batch, a chunk at a time. Within a round all traffic is the garbler's: the tables of each
//! step, and then the corrections for what it scales.

use super::bitmul::Bitmuls;
use super::openings::{learnt, share_bits_for, shares_for};
use super::shares::Shares;
use super::steps::{Intake, Leg, Opening, Round, Schedule, Step, Turns};
use super::survey::Survey;
use super::views::Views;
use crate::bits::Bits;
use crate::circuit::Tariff;
use crate::crypto::{Backend, Block, Prg, SecretBuffer};
use crate::function::schedule::{Gather, next_input};
use crate::function::{Function, Input, Output, Role};
use crate::garble::memory::{Memory, Run};
use crate::garble::{Engine, Labels};
use crate::net::frame::Kind;
use crate::net::{Link, Phase};
use crate::protocol::cot::Source;
use crate::protocol::options::{Batch, RunOptions};
use crate::protocol::outputs::{self, Outputs};
use crate::protocol::session::{Agreed, EvaluatorInputs, GarblerInputs, Session};
use crate::protocol::tally::Tally;
use crate::protocol::yao;
use crate::protocol::yao::tables::Tables;
use crate::{Error, Result};
use std::sync::Arc;

enum Side<'a> {
    Garbler(&'a mut GarblerInputs),
    Evaluator(&'a mut EvaluatorInputs),
}

struct Runner<'a> {
    role: Role,
    side: Side<'a>,
    link: &'a mut Link,
    tally: &'a mut Tally,
    source: Source,
    backend: Backend,
    engine: Box<dyn Engine + 'a>,
    tariff: Tariff,
    memory: Memory<'a>,
    shares: Shares,
    bitmuls: Bitmuls,
    turns: Turns,
    /// The labels of the evaluator's ports, for each leg of the round.
    transferred: Vec<SecretBuffer>,
    garblers_labels: SecretBuffer,
    scaled: Labels,
}

pub async fn run(
    agreed: &mut Agreed<'_>,
    batch: Batch<'_>,
    options: &RunOptions,
    mut inputs: impl Iterator<Item = Result<Input>>,
    mut deliver: impl FnMut(&[Output]) -> Result<()>,
) -> Result<()> {
    if agreed.method.scheme().takes_cipher() {
        return Err(Error::peer_sent("a scheme that --protocol mixed does not have"));
    }
    let mut survey = Survey::of(batch, agreed.method, options)?;
    agreed.tally.ot = Some(survey.source.extension());
    if !survey.uses_shares {
        tracing::info!("shares would not pay here, so all is garbled");
        return yao::batch::run(agreed, batch, survey.source, inputs, deliver).await;
    }
    let Batch { function, runs, reveal } = batch;
    let tariff = agreed.method.scheme().tariff();
    let work = function.program.known_extent().map(|extent| extent.cost.table_bytes(tariff, 1) + 1);
    agreed.tally.expect(work.map(|work| work as f64 * runs as f64));
    let mut runner = Runner::new(agreed, function, survey.source);
    let role = runner.role;
    let layout = Arc::new(outputs::layout(&function.outputs, reveal, role, function.bit_order));
    let input_width = function.widths_of(role.into()).sum();

    for first in (0..runs).step_by(survey.runs_a_chunk) {
        let count = (runs - first).min(survey.runs_a_chunk as u64) as usize;
        runner.shares.inputs = Bits::with_capacity(count * input_width);
        for _ in 0..count {
            runner.shares.inputs.append(&next_input(&mut inputs, role, input_width)?);
        }
        for schedule in survey.schedules(count) {
            let schedule = schedule?;
            runner.shares.reset(schedule.registers);
            for round in &schedule.rounds {
                runner.run_round(round, &schedule.views).await?;
            }
            if schedule.is_last {
                let gather = Gather::new(outputs::layout(&[], &[], role, function.bit_order));
                let bits = runner.reveal(&schedule, gather, first + count as u64 == runs).await?;
                runner.memory.end_run();
                runner.tally.end_runs(count);
                runner.tally.advance(count);
                let width = bits.len() / count;
                let output = |run| layout.output(bits.slice(run * width..(run + 1) * width));
                deliver(&(0..count).map(output).collect::<Vec<_>>())?;
            }
        }
    }
    Ok(())
}

impl<'a> Runner<'a> {
    fn new(agreed: &'a mut Agreed<'_>, function: &'a Function, source: Source) -> Self {
        let role = agreed.session.role();
        let memory = agreed.memory(function);
        let seed = agreed.hash_seed("yaogc hash of bitmul");
        let (context, zero_wire, delta, side) = match &mut *agreed.session {
            Session::Garbler(context, inputs) => {
                (context, inputs.zero_wire(), Some(inputs.delta()), Side::Garbler(inputs))
            }
            Session::Evaluator(context, inputs) => {
                (context, inputs.zero_wire(), None, Side::Evaluator(inputs))
            }
        };
        let backend = context.backend;
        Self {
            role,
            side,
            link: agreed.link,
            tally: agreed.tally,
            source,
            backend,
            engine: agreed.method.engine(context, zero_wire),
            tariff: agreed.method.scheme().tariff(),
            memory,
            shares: Shares::new(role),
            bitmuls: Bitmuls::new(backend, seed, delta),
            turns: Turns::default(),
            transferred: Vec::new(),
            garblers_labels: SecretBuffer::default(),
            scaled: Labels::default(),
        }
    }

    async fn run_round(&mut self, round: &Round, views: &Views) -> Result<()> {
        self.link.count_flights(self.turns.of_round(round, self.source != Source::Iknp));
        let mut transferred = std::mem::take(&mut self.transferred);
        transferred.resize_with(transferred.len().max(round.legs.len()), SecretBuffer::default);
        for (leg, labels) in round.legs.iter().zip(&mut transferred) {
            if leg.transfers > 0 {
                self.begin_transfers(leg, labels).await?;
            }
        }
        for (leg, labels) in round.legs.iter().zip(&mut transferred) {
            if let (Side::Garbler(inputs), 1..) = (&mut self.side, leg.transfers) {
                self.link.enter(Phase::Inputs);
                inputs.transfers.take_choices(self.link, self.source, labels).await?;
            }
            self.link.enter(Phase::Tables);
            let mut labels = &labels[..];
            for step in &leg.steps {
                self.run_step(step, views, &mut labels).await?;
            }
        }
        self.transferred = transferred;
        Ok(())
    }

    async fn begin_transfers(&mut self, leg: &Leg, labels: &mut SecretBuffer) -> Result<()> {
        self.link.enter(Phase::Inputs);
        match &mut self.side {
            Side::Garbler(inputs) => {
                inputs.transfers.offer(self.link, self.source, leg.transfers, labels).await?;
                self.link.flush().await
            }
            Side::Evaluator(inputs) => {
                let mut choices = Bits::with_capacity(leg.transfers);
                leg.steps.iter().for_each(|step| self.shares.feed(step, &mut choices));
                inputs.transfers.choose(self.link, self.source, &choices, labels).await?;
                // It must not wait to send, since the garbler may be waiting to.
                self.link.try_flush().await;
                Ok(())
            }
        }
    }

    /// Takes the labels of the evaluator's ports off the front of `transferred`.
    async fn run_step(
        &mut self,
        step: &Step,
        views: &Views,
        transferred: &mut &[Block],
    ) -> Result<()> {
        self.shares.run(&step.before, views, &mut self.bitmuls);
        self.load(step, transferred);
        self.run_gates(step).await?;

        self.scaled.clear();
        step.scaled.iter().for_each(|&span| self.engine.read(span, &mut self.scaled));
        let bits = step.correction_bits;
        let corrections = if self.role == Role::Evaluator && bits > 0 {
            Bits::from_bytes(
                &self.link.receive_message(Kind::Corrections, bits.div_ceil(8)).await?,
                bits,
            )
        } else {
            Bits::with_capacity(bits)
        };
        self.bitmuls.begin(&self.scaled.labels, corrections);
        self.shares.run(&step.after, views, &mut self.bitmuls);
        if self.role == Role::Garbler && bits > 0 {
            self.link.send(Kind::Corrections, &self.bitmuls.corrections.to_bytes());
            self.link.flush().await?;
        }
        self.tally.add_gates(step.stage.cost.ands, step.stage.cost.xors);
        self.tally.advance(step.spared_ands as usize * self.tariff.and_bits / 8);
        Ok(())
    }

    fn load(&mut self, step: &Step, transferred: &mut &[Block]) {
        let count = step.labels_of(Role::Garbler);
        match &mut self.side {
            Side::Garbler(inputs) => {
                let mut bits = Bits::with_capacity(count);
                self.shares.feed(step, &mut bits);
                inputs.own(&bits, &mut self.garblers_labels);
            }
            Side::Evaluator(inputs) => inputs.garblers(count, &mut self.garblers_labels),
        }
        self.engine.start(&step.stage, 1);
        let mut garblers = &self.garblers_labels[..];
        for port in &step.stage.inputs {
            let wires = ..port.span.len as usize;
            let labels = match Intake::of(port).owner {
                Role::Garbler => garblers.split_off(wires),
                Role::Evaluator => transferred.split_off(wires),
            };
            self.engine.load(port.span, labels.expect("the step counted its labels"));
        }
    }

    /// A stage without tables sends no frame.
    async fn run_gates(&mut self, Step { stage, .. }: &Step) -> Result<()> {
        if stage.cost.table_bytes(self.tariff, 1) == 0 {
            assert!(self.engine.advance(&mut []).finished, "it needs no table");
            return Ok(());
        }
        let run = Run { stage, lanes: 1, inputs: std::slice::from_ref(&self.shares.inputs) };
        let mut tables = Tables::open(self.link, self.tally, self.role).await?;
        tables.run(&mut *self.engine, &mut self.memory, run).await?;
        tables.close()?;
        if self.role == Role::Garbler {
            self.link.flush().await?;
        }
        Ok(())
    }

    /// The bits that this party learns, run after run. `gather` takes those of the labels.
    async fn reveal(
        &mut self,
        schedule: &Schedule,
        mut gather: Gather,
        is_last: bool,
    ) -> Result<Bits> {
        self.link.enter(Phase::Outputs);
        self.link.count_flights(self.turns.of_outputs());
        let openings = &schedule.openings;
        let mut outputs = Outputs::default();
        for &(opening, reveal) in openings {
            if let Opening::Labels(span) = opening {
                self.engine.read(span, outputs.add(reveal, 1, span.len as usize));
            }
        }
        let own = shares_for(openings, &self.shares, self.role.peer()).to_bytes();
        let awaited = share_bits_for(openings, self.role);
        let peers = match &self.side {
            Side::Garbler(inputs) => {
                if is_last {
                    self.link.stop_keeping_alive();
                }
                self.link.send(Kind::Shares, &own);
                outputs.send_decoding(self.link, &mut Prg::from_os());
                let peers = self.link.receive_message(Kind::Shares, awaited.div_ceil(8)).await?;
                outputs.verify(self.link, self.backend, inputs.delta(), &mut gather).await?;
                peers
            }
            Side::Evaluator(_) => {
                let asked = self.link.mark();
                let peers = self.link.receive_message(Kind::Shares, awaited.div_ceil(8)).await?;
                self.link.expect_sent(asked)?;
                self.link.send(Kind::Shares, &own);
                outputs.decode(self.link, &mut gather, is_last).await?;
                self.link.try_flush().await;
                peers
            }
        };
        let peers = Bits::from_bytes(&peers, awaited);
        Ok(learnt(openings, &self.shares, self.role, &peers, &gather.into_unfinished()))
    }
}
