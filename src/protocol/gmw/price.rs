//! What a batch will send, from its sections alone.

use super::chunks::runs_a_chunk;
use super::trace::Sections;
use super::triples::{TRIPLES_A_MESSAGE, shortfall};
use crate::Result;
use crate::function::Role;
use crate::protocol::cot::Source;
use crate::protocol::options::Batch;
use crate::protocol::traffic::Traffic;

/// The first so many sections of a longer run stand for the rest.
const COUNTED_SECTIONS: usize = 32;

/// A chunk's traffic without Ferret's, and how many messages its triples take.
fn chunk_traffic(batch: Batch<'_>, source: Source, runs: usize) -> Result<(Traffic, f64)> {
    let mut counted = Traffic::default();
    let mut messages = 0;
    let mut ands = 0;
    for section in Sections::new(batch.function, runs).take(COUNTED_SECTIONS) {
        let section = section?;
        ands += section.ands();
        let mut held = 0;
        let mut foreseen = section.ands() * runs;
        for count in section.levels.iter().map(|level| level.ands * runs).filter(|&count| count > 0)
        {
            let made = shortfall(held, count, foreseen);
            held = held + made - count;
            foreseen -= count;
            messages += made.div_ceil(TRIPLES_A_MESSAGE);
            if source == Source::Iknp {
                counted.send_columns(2 * made);
            }
            counted.send(Role::Garbler, (2 * count).div_ceil(8));
            counted.send(Role::Evaluator, (2 * count).div_ceil(8));
            counted.flights += if made > 0 { 2.0 } else { 1.0 };
        }
    }
    let scale = batch.function.program.cost()?.ands as f64 / ands.max(1) as f64;
    let mut traffic = Traffic { flights: 1.0, ..Traffic::default() };
    traffic.add(&counted, scale);
    for role in [Role::Garbler, Role::Evaluator] {
        let outputs = batch.function.outputs.iter().zip(batch.reveal);
        let given = outputs.filter(|(_, reveal)| reveal.opens_to(role.peer()));
        traffic.send(role, (runs * given.map(|(ty, _)| ty.width()).sum::<usize>()).div_ceil(8));
    }
    Ok((traffic, scale * messages as f64))
}

/// Adds all that follows the set-up.
pub fn add_traffic(traffic: &mut Traffic, batch: Batch<'_>, source: Source) -> Result<()> {
    let chunk = runs_a_chunk(batch.function, batch.runs) as u64;
    let mut messages = 0.0;
    for (runs, times) in [(chunk, batch.runs / chunk), (batch.runs % chunk, 1)] {
        if runs > 0 {
            let (each, messages_each) = chunk_traffic(batch, source, runs as usize)?;
            traffic.add(&each, times as f64);
            messages += messages_each * times as f64;
        }
    }
    let triples = batch.function.program.cost()?.ands as f64 * batch.runs as f64;
    if triples > 0.0 {
        traffic.send_trees(source, 2.0 * triples, messages);
    }
    Ok(())
}
