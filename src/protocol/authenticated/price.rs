//! What a batch will cost on the wire, from its totals alone.

use super::labels::ROW_BYTES;
use super::open::opening_bytes;
use super::segment::{Counts, Limits};
use super::session::OPENING_BYTES;
use crate::crypto::Block;
use crate::function::Role;
use crate::ot::softspoken::{Extent, RESPONSE_BYTES, TREES_BYTES};
use crate::protocol::Batch;

/// About what a party sends in a segment besides its bulk: hashes, seeds and frames' headers.
const SMALL_MESSAGES: usize = 300;

/// About the size of a party's terms, without its base OTs.
const TERMS_BYTES: usize = 2000;

/// An estimate, for a connection without a code. It takes the batch's bits to be spread evenly.
pub struct Price {
    /// Both ways together.
    pub bytes: u128,
    pub round_trips: u128,
}

fn segment_bytes(counts: &Counts) -> usize {
    let extent = Extent::new(counts.shares());
    let corrections: usize = (0..extent.strips()).map(|strip| extent.correction_bytes(strip)).sum();
    let triples = counts.bucketing().triples();
    let each_way = corrections
        + RESPONSE_BYTES
        + triples * Block::BYTES
        + (triples + counts.opened_operands() + counts.ands) / 8
        + SMALL_MESSAGES;
    let inputs = counts.all_inputs() * Block::BYTES + counts.all_inputs() / 8;
    let outputs = opening_bytes(counts.outputs[0]) + opening_bytes(counts.outputs[1]);
    2 * each_way + inputs + counts.ands * ROW_BYTES + outputs
}

/// The size of one run.
fn run_counts(Batch { function, reveal, .. }: Batch<'_>, ands: u64) -> Counts {
    let mut counts = Counts { ands: ands as usize, ..Counts::default() };
    for role in [Role::Garbler, Role::Evaluator] {
        counts.inputs[role as usize] = function.widths_of(role.into()).sum();
    }
    for (output, &reveal) in function.outputs.iter().zip(reveal) {
        counts.add_output(reveal, output.width());
    }
    counts
}

/// `ands` are those of one run.
pub fn price(batch: Batch<'_>, ands: u64) -> Price {
    let run = run_counts(batch, ands);
    let limits = Limits::OF_PROTOCOL;
    let segments_a_run = f64::max(
        run.ands as f64 / limits.ands as f64,
        run.wires().min(limits.wires) as f64 / limits.wires as f64,
    );
    let of_runs = |runs: f64| {
        let scale = |count: usize| (count as f64 * runs).round() as usize;
        Counts {
            ands: scale(run.ands),
            inputs: run.inputs.map(scale),
            outputs: run.outputs.map(scale),
            weight: 0,
        }
    };
    let segments = batch.runs as f64 * segments_a_run;
    let full_segments = (segments.ceil() - 1.0).max(0.0);
    let (full, last) = if full_segments > 0.0 {
        let runs_in_each = 1.0 / segments_a_run;
        (of_runs(runs_in_each), of_runs((segments - full_segments) * runs_in_each))
    } else {
        (Counts::default(), of_runs(batch.runs as f64))
    };

    // Terms carry the base OTs in hexadecimal.
    let set_up = 2 * (TERMS_BYTES + 2 * OPENING_BYTES + TREES_BYTES);
    let full_bytes = (full_segments as u128).saturating_mul(segment_bytes(&full) as u128);
    let flights_each: u128 = if run.ands == 0 { 8 } else { 12 };
    Price {
        bytes: full_bytes.saturating_add((set_up + segment_bytes(&last)) as u128),
        round_trips: 1 + (full_segments as u128 + 1) * flights_each / 2,
    }
}
