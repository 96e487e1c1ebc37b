//! Runs a batch, a segment at a time: flights 9 to 13 of each, after `prepare` has done 2 to 8.

use super::flight;
use super::gate_check::{GateHashes, Tracing};
use super::labels::{Evaluating, Garbling, ROW_BYTES};
use super::masks::Masks;
use super::open::opening_bytes;
use super::outputs::OutputMasks;
use super::prepare::{self, FRAME_STRIPS, FRAME_TRIPLES};
use super::product::Ands;
use super::segment::{Limits, STRETCH_ANDS, Segment, Stretch, segments};
use super::session::Session;
use super::share::Context;
use super::supply::Memory;
use super::values::Values;
use super::walk::Walker;
use crate::Result;
use crate::bits::Bits;
use crate::circuit::{LANES, STAGE_WIRES};
use crate::crypto::oracle::DIGEST_BYTES;
use crate::crypto::{Block, SecretBuffer};
use crate::function::schedule::SIDE_BY_SIDE_WIRES;
use crate::function::{Input, Output, Role};
use crate::net::frame::{Kind, MAX_PAYLOAD};
use crate::net::{Link, Phase};
use crate::ot::softspoken::STRIP;
use crate::protocol::Batch;
use crate::protocol::tally::Tally;
use crate::protocol::terms::{Key, Setting};

const FRAME_LABELS: usize = 8192;

/// The constants that cut this protocol's traffic into segments and frames.
pub fn layout() -> Setting {
    let Limits { ands, wires, weight } = Limits::OF_PROTOCOL;
    let units = [LANES, SIDE_BY_SIDE_WIRES, STAGE_WIRES];
    let frames = [MAX_PAYLOAD, STRIP, FRAME_STRIPS, FRAME_TRIPLES, FRAME_LABELS, STRETCH_ANDS];
    Setting::list(Key::Layout, [&units[..], &[ands, wires, weight], &frames].concat())
}

/// The most runs that one party can have finished and the other not: those of a segment.
pub fn lead(batch: Batch) -> u64 {
    let stretches =
        segments(batch).take(2).map_while(Result::ok).flat_map(|segment| segment.stretches);
    let ended = stretches
        .flat_map(|stretch| stretch.pieces)
        .filter(|piece| piece.ends && piece.unit.stage.is_last);
    ended.map(|piece| piece.unit.lanes as u64).sum::<u64>() + LANES as u64
}

/// The size of a stretch's frame: its rows, then each p.
fn table_bytes(stretch: &Stretch) -> usize {
    stretch.ands * ROW_BYTES + stretch.ands.div_ceil(8)
}

/// The passes that follow the first.
#[allow(clippy::large_enum_variant, reason = "a batch has just one")]
enum Side<'a> {
    Garbler(Walker<'a, Garbling>, Walker<'a, Tracing>),
    Evaluator(Walker<'a, Evaluating>),
}

/// A segment whose flight 9 has passed its check.
struct Online<'a> {
    link: &'a mut Link,
    tally: &'a mut Tally,
    context: &'a Context,
    segment: &'a Segment,
    ands: Ands,
    /// The m of the garbler's input bits and of the evaluator's.
    masked_inputs: [Bits; 2],
    outputs: OutputMasks,
}

/// A segment that has passed every check.
struct Finished {
    /// The outputs that were opened to this side.
    opened: Bits,
    memory: Memory,
}

pub async fn run(
    link: &mut Link,
    session: &mut Session,
    tally: &mut Tally,
    batch: Batch<'_>,
    inputs: impl Iterator<Item = Result<Input>>,
    mut deliver: impl FnMut(&[Output]) -> Result<()>,
) -> Result<()> {
    let Context { role, backend, .. } = session.context;
    let mut values = Values::new(batch, role, inputs);
    let mut masks = Walker::new(batch, backend, session.context.one());
    // NOT changes neither a label nor a masked value.
    let mut side = match role {
        Role::Garbler => {
            Side::Garbler(Walker::new(batch, backend, Block::ZERO), Walker::new(batch, backend, 0))
        }
        Role::Evaluator => Side::Evaluator(Walker::new(batch, backend, Block::ZERO)),
    };
    let mut memory = Memory::default();
    // Each stage counts for a little as well, in case it has no table.
    let work = batch.function.program.known_extent().map(|extent| {
        extent.cost.ands as f64 * (ROW_BYTES as f64 + 1.0 / 8.0) + extent.stages as f64
    });
    tally.expect(work.map(|work| work * batch.runs as f64));

    for segment in segments(batch) {
        let segment = segment?;
        let counts = &segment.counts;
        link.enter(Phase::Inputs);
        let mut own_inputs = values.inputs(&segment)?;
        let buckets = prepare::buckets(link, session, counts, memory).await?;

        // Flight 9.
        let context = &session.context;
        let mut masked =
            masks.walk_segment(Masks::new(context, counts, buckets), &segment).finish();
        own_inputs.xor_with(&masked.input_masks);
        let own_opening = masked.operands.opening(context);
        link.send(Kind::Operands, &own_opening);
        link.send(Kind::MaskedInputs, &own_inputs.to_bytes());
        let opening = link.receive_message(Kind::Operands, own_opening.len()).await?;
        let peer_count = counts.inputs[role.peer() as usize];
        let peer_inputs = flight::finish(link, Kind::MaskedInputs, peer_count.div_ceil(8)).await?;
        let mut masked_inputs = [own_inputs, Bits::from_bytes(&peer_inputs, peer_count)];
        masked_inputs.swap(0, role as usize);
        let ands = link.vet(|| masked.operands.open(context, &opening))?;

        let outputs = masked.outputs;
        let online =
            Online { link, tally, context, segment: &segment, ands, masked_inputs, outputs };
        let finished = match &mut side {
            Side::Garbler(labels, tracer) => online.garble(labels, tracer).await?,
            Side::Evaluator(labels) => online.evaluate(labels).await?,
        };
        link.count_flights(4);
        session.context.pass_segment(counts.ands, counts.bucketing().triples());
        values.deliver(&segment, &finished.opened, tally, &mut deliver)?;
        memory = finished.memory;
        // The garbler is to have this segment whatever this side finds in the next.
        link.flush().await?;
    }
    Ok(())
}

impl Online<'_> {
    async fn garble(
        self,
        labels: &mut Walker<'_, Garbling>,
        tracer: &mut Walker<'_, Tracing>,
    ) -> Result<Finished> {
        let Self { link, tally, context, segment, ands, masked_inputs, outputs } = self;
        let counts = &segment.counts;

        // Flight 10.
        let garbling = Garbling::new(context, ands, counts.inputs);
        let mut all_masked = masked_inputs[0].clone();
        all_masked.append(&masked_inputs[1]);
        for first in (0..all_masked.len()).step_by(FRAME_LABELS) {
            let masked = all_masked.slice(first..all_masked.len().min(first + FRAME_LABELS));
            link.send(Kind::Labels, bytemuck::cast_slice(&garbling.held_labels(first, &masked)));
            link.flush().await?;
        }
        link.enter(Phase::Tables);
        labels.gates().begin(garbling);
        for stretch in &segment.stretches {
            let mut frame = link.frame(table_bytes(stretch));
            let (rows, parities) = frame.payload().split_at_mut(stretch.ands * ROW_BYTES);
            labels.walk(stretch, rows);
            parities.copy_from_slice(&labels.gates().pass().take_parities());
            link.send_frame(Kind::Tables, frame, table_bytes(stretch));
            link.flush().await?;
            tally.add_table(table_bytes(stretch));
        }
        let ands = labels.gates().end().finish();

        // Flight 11.
        link.enter(Phase::Outputs);
        let results = link.receive_message(Kind::MaskedResults, counts.ands.div_ceil(8)).await?;
        let tracing = Tracing::new(masked_inputs, Bits::from_bytes(&results, counts.ands));
        let masked = tracer.walk_segment(tracing, segment).finish();
        let hashes = GateHashes::new(context, &ands, &masked);
        let peer_hash = link.receive_message(Kind::GateHash, DIGEST_BYTES).await?;
        let checked = link.vet(|| hashes.check(&peer_hash))?;

        // Flight 12.
        if segment.is_last {
            link.stop_keeping_alive();
        }
        link.send(Kind::GateHash, &checked.answer());
        link.send(Kind::Decoding, &outputs.peers.opening(&checked));

        // Flight 13. An opening of no outputs still says that the evaluator is done.
        let length = opening_bytes(counts.outputs[Role::Garbler as usize]);
        let opening = link.receive_message(Kind::Results, length).await?;
        let opened = link.vet(|| outputs.own.open(&checked, context, &masked.outputs, &opening))?;
        Ok(Finished { opened, memory: ands.into_memory() })
    }

    async fn evaluate(self, labels: &mut Walker<'_, Evaluating>) -> Result<Finished> {
        let Self { link, tally, context, segment, ands, masked_inputs, outputs } = self;
        let counts = &segment.counts;

        // Flight 10.
        let mut held = SecretBuffer::zeros(counts.all_inputs());
        for part in held.chunks_mut(FRAME_LABELS) {
            let part = bytemuck::cast_slice_mut(part);
            part.copy_from_slice(link.receive_exactly(Kind::Labels, part.len()).await?);
        }
        link.enter(Phase::Tables);
        labels.gates().begin(Evaluating::new(context, ands, held, &masked_inputs));
        for stretch in &segment.stretches {
            let table = link.receive_exactly(Kind::Tables, table_bytes(stretch)).await?;
            let (rows, parities) = table.split_at_mut(stretch.ands * ROW_BYTES);
            labels.gates().pass().give_parities(Bits::from_bytes(parities, stretch.ands));
            labels.walk(stretch, rows);
            tally.add_table(table_bytes(stretch));
        }
        let (ands, masked) = labels.gates().end().finish();

        // Flight 11. The garbler can start its pass while this side hashes.
        link.enter(Phase::Outputs);
        link.send(Kind::MaskedResults, &masked.results.to_bytes());
        link.try_flush().await;
        let hashes = GateHashes::new(context, &ands, &masked);
        link.send(Kind::GateHash, &hashes.evaluators());

        // Flight 12.
        let peer_hash = link.receive_message(Kind::GateHash, DIGEST_BYTES).await?;
        let checked = link.vet(|| hashes.check(&peer_hash))?;
        let length = opening_bytes(counts.outputs[Role::Evaluator as usize]);
        let opening = link.receive_message(Kind::Decoding, length).await?;
        let opened = link.vet(|| outputs.own.open(&checked, context, &masked.outputs, &opening))?;

        // Flight 13.
        if segment.is_last {
            link.stop_keeping_alive();
        }
        link.send(Kind::Results, &outputs.peers.opening(&checked));
        link.try_flush().await;
        Ok(Finished { opened, memory: ands.into_memory() })
    }
}
