//! Counts a party's work, and tells an observer how far it has got.

use super::options::{OtExtension, Protocol};
use crate::circuit::Cost;
use crate::function::schedule::Unit;
use crate::garble::Method;

/// How far the work in hand has got.
#[derive(Clone, Copy)]
pub enum Progress {
    Fraction(f64),
    /// Of a long program whose size is not known: the ANDs so far.
    Ands(u64),
}

pub type Observer = Box<dyn FnMut(Progress) + Send>;

#[derive(Default)]
pub struct Tally {
    pub runs: u64,
    pub and_gates: u64,
    pub xor_gates: u64,
    pub table_bytes: u64,
    pub protocol: Protocol,
    /// None under authenticated garbling and private functions, which offer no choice.
    pub ot: Option<OtExtension>,
    pub method: Method,
    pub observer: Option<Observer>,
    /// The gates of the runs that are under way.
    unfinished: Cost,
    done: f64,
    total: Option<f64>,
}

impl Tally {
    /// Begins some work, of a `total` in the measure of [`Self::advance`] if that is known.
    pub fn expect(&mut self, total: Option<f64>) {
        self.done = 0.0;
        self.total = total;
    }

    pub fn advance(&mut self, work: usize) {
        self.done += work as f64;
        if let Some(observer) = &mut self.observer {
            observer(match self.total {
                Some(total) => Progress::Fraction(self.done / total),
                None => Progress::Ands(self.and_gates + self.unfinished.ands),
            });
        }
    }

    pub fn add_table(&mut self, bytes: usize) {
        self.table_bytes += bytes as u64;
        self.advance(bytes);
    }

    /// Counts gates of runs that are under way.
    pub fn add_gates(&mut self, and_gates: u64, xor_gates: u64) {
        self.unfinished.ands += and_gates;
        self.unfinished.xors += xor_gates;
    }

    /// Counts the runs that those gates were of.
    pub fn end_runs(&mut self, runs: usize) {
        let cost = std::mem::take(&mut self.unfinished);
        self.add_runs(runs, cost.ands, cost.xors);
    }

    pub fn end_unit(&mut self, unit: &Unit) {
        self.unfinished.add(&unit.stage.cost, 1, unit.lanes as u64);
        if unit.stage.is_last {
            self.end_runs(unit.lanes);
        }
    }

    /// Counts some runs, and the gates of them all.
    pub fn add_runs(&mut self, runs: usize, and_gates: u64, xor_gates: u64) {
        self.runs += runs as u64;
        self.and_gates += and_gates;
        self.xor_gates += xor_gates;
    }
}
