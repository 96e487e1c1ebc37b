//! What a batch will send, from its schedules alone.

use super::openings::share_bits_for;
use super::steps::{Opening, Round, Schedule, Turns};
use super::survey::Survey;
use crate::Result;
use crate::circuit::Tariff;
use crate::function::Role;
use crate::garble::Method;
use crate::protocol::cot::Source;
use crate::protocol::options::Batch;
use crate::protocol::outputs::DIGEST_BYTES;
use crate::protocol::traffic::Traffic;

/// The work that takes the parties' time.
#[derive(Clone, Copy, Default)]
pub struct Effort {
    pub ands: f64,
    /// Transfers, and wires that are scaled.
    pub bits: f64,
}

/// Of one chunk, without Ferret's trees.
#[derive(Default)]
struct Count {
    traffic: Traffic,
    ands: u64,
    scaled: usize,
    transfers: usize,
    legs: usize,
}

impl Count {
    fn add_round(&mut self, round: &Round, source: Source, tariff: Tariff) {
        for leg in round.legs.iter().filter(|leg| leg.transfers > 0) {
            self.traffic.send_choices(source, leg.transfers);
            self.legs += 1;
        }
        self.transfers += round.transfers;
        for step in round.legs.iter().flat_map(|leg| &leg.steps) {
            let tables = step.stage.cost.table_bytes(tariff, 1) as usize;
            for bytes in [tables, step.correction_bits.div_ceil(8)] {
                if bytes > 0 {
                    self.traffic.send(Role::Garbler, bytes);
                }
            }
            self.ands += step.stage.cost.ands;
            self.scaled += step.scaled.iter().map(|span| span.len as usize).sum::<usize>();
        }
    }

    fn add_outputs(&mut self, Schedule { openings, .. }: &Schedule) {
        for (role, digest) in [(Role::Garbler, DIGEST_BYTES), (Role::Evaluator, 0)] {
            let opened = openings.iter().map(|&(opening, reveal)| match opening {
                Opening::Labels(span) if reveal.opens_to(role) => span.len as usize,
                _ => 0,
            });
            self.traffic.send(role.peer(), opened.sum::<usize>().div_ceil(8) + digest);
            self.traffic.send(role.peer(), share_bits_for(openings, role).div_ceil(8));
        }
    }
}

/// Adds all that follows the set-up, for a batch that uses shares.
pub fn add_traffic(
    traffic: &mut Traffic,
    batch: Batch<'_>,
    method: Method,
    survey: &mut Survey<'_>,
) -> Result<Effort> {
    let chunk = survey.runs_a_chunk as u64;
    let mut turns = Turns::default();
    let mut effort = Effort::default();
    let mut transfers = 0.0;
    let mut legs = 0.0;
    // The first chunk has no last speaker before it, so its flights are counted apart.
    for (runs, times) in [(chunk, 1), (chunk, batch.runs / chunk - 1), (batch.runs % chunk, 1)] {
        if runs == 0 || times == 0 {
            continue;
        }
        let mut count = Count::default();
        for schedule in survey.schedules(runs as usize) {
            let schedule = schedule?;
            for round in &schedule.rounds {
                count.add_round(round, survey.source, method.scheme().tariff());
                count.traffic.flights +=
                    turns.of_round(round, survey.source != Source::Iknp) as f64;
            }
            if schedule.is_last {
                count.add_outputs(&schedule);
                count.traffic.flights += turns.of_outputs() as f64;
            }
        }
        let times = times as f64;
        traffic.add(&count.traffic, times);
        effort.ands += times * count.ands as f64;
        effort.bits += times * (count.scaled + count.transfers) as f64;
        transfers += times * count.transfers as f64;
        legs += times * count.legs as f64;
    }
    if transfers > 0.0 {
        traffic.send_trees(survey.source, transfers, legs);
    }
    Ok(effort)
}
