//! What a batch will send, from its chunks alone.

use super::chunks::{Chunk, Chunks, Flights};
use crate::Result;
use crate::function::Role;
use crate::garble::Method;
use crate::net::frame::{MAX_PAYLOAD, PLAIN_OVERHEAD};
use crate::protocol::cot::Source;
use crate::protocol::options::Batch;
use crate::protocol::outputs::DIGEST_BYTES;
use crate::protocol::traffic::Traffic;

/// The runs in about the first so many chunks of a longer batch stand for the rest.
const COUNTED_CHUNKS: usize = 4096;

fn add_chunk(
    traffic: &mut Traffic,
    chunk: &Chunk,
    batch: Batch<'_>,
    method: Method,
    source: Source,
) {
    traffic.send_choices(source, chunk.evaluator_labels);
    let mut tables = 0;
    let mut opened = [0usize; 2];
    for unit in &chunk.units {
        tables += unit.stage.cost.table_bytes(method.scheme().tariff(), unit.lanes) as usize;
        for port in &unit.stage.outputs {
            for role in [Role::Garbler, Role::Evaluator] {
                if batch.reveal[port.value].opens_to(role) {
                    opened[role as usize] += port.span.len as usize * unit.lanes;
                }
            }
        }
    }
    traffic.send(Role::Garbler, tables);
    traffic.send(Role::Garbler, opened[Role::Evaluator as usize].div_ceil(8));
    traffic.send(Role::Evaluator, opened[Role::Garbler as usize].div_ceil(8) + DIGEST_BYTES);
}

/// Adds all that follows the set-up.
pub fn add_traffic(
    traffic: &mut Traffic,
    batch: Batch<'_>,
    method: Method,
    source: Source,
) -> Result<()> {
    let mut chunks = Chunks::new(batch.function, method, batch.runs);
    let mut counted = Traffic::default();
    let mut flights = Flights::new(source);
    let mut runs = 0;
    let mut transfers = 0;
    let mut count = 0;
    while let Some(chunk) = chunks.next() {
        add_chunk(&mut counted, &chunk, batch, method, source);
        counted.flights += flights.add_chunk(chunks.window) as f64;
        transfers += chunk.evaluator_labels;
        count += 1;
        let ended: usize =
            chunk.units.iter().filter(|unit| unit.stage.is_last).map(|unit| unit.lanes).sum();
        runs += ended;
        if count >= COUNTED_CHUNKS && ended > 0 {
            break;
        }
    }
    let scale = batch.runs as f64 / runs.max(1) as f64;
    traffic.add(&counted, scale);
    let frames = 1.0 + PLAIN_OVERHEAD as f64 / MAX_PAYLOAD as f64;
    traffic.bytes[Role::Garbler as usize] +=
        frames * batch.function.rams.bytes as f64 * batch.runs as f64;
    traffic.send_trees(source, scale * transfers as f64, scale * count as f64);
    chunks.finish()
}
