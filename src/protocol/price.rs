//! What a semi-honest batch costs under each protocol, in bytes, round trips and time.

use super::conference::leading_up_to;
use super::cot::Source;
use super::mixed::{self, Survey};
use super::options::{Batch, OtExtension, Protocol, RunOptions};
use super::party::layout;
use super::terms::{self, Key, Terms};
use super::traffic::Traffic;
use super::{gmw, yao};
use crate::Result;
use crate::circuit::access::AND_BYTES;
use crate::crypto::Block;
use crate::function::{Function, Role};
use crate::net::GREETING_BYTES;
use crate::ot::base;
use std::time::Duration;

/// Seconds of work on a core with vector AES. They are round figures, since machines differ.
const SECONDS_A_GARBLED_AND: f64 = 1.0 / 30e6;
const SECONDS_A_SHARED_AND: f64 = 1.0 / 16e6;
const SECONDS_A_SCALED_OR_TRANSFERRED_BIT: f64 = 1.0 / 25e6;
const SECONDS_TO_START: f64 = 0.01;

/// Only its number of digits matters.
const USUAL_TIMEOUT_MS: u64 = 60_000;

/// A connection between the parties.
#[derive(Clone, Copy)]
pub struct LinkSpeed {
    /// In each direction.
    pub bits_a_second: f64,
    pub round_trip: Duration,
}

pub struct Price {
    pub ot: OtExtension,
    traffic: Traffic,
    computing_seconds: f64,
    /// Whether, past its first flights, it computes, sends and waits all at once.
    is_streamed: bool,
}

/// The greeting, the lengths of any tables, the terms and the base OTs.
fn set_up(function: &Function, runs: u64, options: &RunOptions) -> Result<Traffic> {
    let mut traffic = Traffic { flights: 3.0, ..Traffic::default() };
    traffic.send(Role::Evaluator, GREETING_BYTES);
    for role in [Role::Garbler, Role::Evaluator] {
        let mut terms = Terms::shared(role, function, runs, options);
        if function.was_sized {
            let first = terms::encode(&leading_up_to(Key::Tables, terms.clone()))?;
            first.iter().for_each(|message| traffic.send(role, message.len()));
            traffic.send(role, size_of::<[u64; 2]>());
            traffic.flights += 1.0;
        }
        terms.layout = Some(layout(options.protocol));
        terms.opening = vec![0; 2 * Block::BYTES];
        terms.timeout_ms = USUAL_TIMEOUT_MS;
        terms::encode(&terms)?.iter().for_each(|message| traffic.send(role, message.len()));
    }
    (0..base::PARTS).for_each(|_| traffic.send(Role::Garbler, base::PART_BYTES));
    traffic.send(Role::Garbler, Block::BYTES);
    Ok(traffic)
}

impl Price {
    /// On a new connection without a code.
    pub fn of(function: &Function, runs: u64, options: &RunOptions) -> Result<Self> {
        let function = function.with_indexing(options.indexing())?;
        let reveal = &options.reveal_each(function.outputs.len())?;
        let batch = Batch { function, runs, reveal };
        let method = options.method(Role::Garbler)?;
        let mut traffic = set_up(function, runs, options)?;
        let mut survey = (options.protocol == Protocol::Mixed)
            .then(|| Survey::of(batch, method, options))
            .transpose()?;
        let source = survey
            .as_ref()
            .map_or_else(|| Source::of_batch(function, runs, options), |of| of.source);
        let ands = function.program.cost()?.ands as f64 * runs as f64;
        let (computing_seconds, is_streamed) = match (options.protocol, &mut survey) {
            (Protocol::Mixed, Some(survey)) if survey.uses_shares => {
                let effort = mixed::add_traffic(&mut traffic, batch, method, survey)?;
                let on_shares = effort.bits * SECONDS_A_SCALED_OR_TRANSFERRED_BIT;
                (effort.ands * SECONDS_A_GARBLED_AND + on_shares, false)
            }
            (Protocol::Gmw, _) => {
                gmw::add_traffic(&mut traffic, batch, source)?;
                (ands * SECONDS_A_SHARED_AND, false)
            }
            (Protocol::Yao | Protocol::Mixed, _) => {
                yao::add_traffic(&mut traffic, batch, method, source)?;
                // An access takes about as long as the ANDs that would send as much.
                let accesses = function.program.cost()?.lookup_bytes + function.rams.bytes;
                let as_ands = accesses as f64 * runs as f64 / AND_BYTES as f64;
                ((ands + as_ands) * SECONDS_A_GARBLED_AND, true)
            }
        };
        Ok(Self { ot: source.extension(), traffic, computing_seconds, is_streamed })
    }

    /// Both ways together.
    pub fn bytes(&self) -> u128 {
        (self.traffic.bytes[0] + self.traffic.bytes[1]).round() as u128
    }

    pub fn round_trips(&self) -> u128 {
        (self.traffic.flights.round() as u128).div_ceil(2)
    }

    pub fn seconds(&self, link: LinkSpeed) -> f64 {
        let sending = 8.0 * self.traffic.bytes[0].max(self.traffic.bytes[1]) / link.bits_a_second;
        let flight = link.round_trip.as_secs_f64() / 2.0;
        let waiting = self.traffic.flights * flight;
        if !self.is_streamed {
            return SECONDS_TO_START + sending + waiting + self.computing_seconds;
        }
        let at_first = self.traffic.flights.min(8.0) * flight;
        SECONDS_TO_START + at_first + sending.max(self.computing_seconds).max(waiting - at_first)
    }
}
