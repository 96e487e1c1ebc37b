//! Counts a party's work, and tells an observer how far it has got.

use crate::garble::Method;

/// Told what fraction of the work in hand is done.
pub type Observer = Box<dyn FnMut(f64) + Send>;

#[derive(Default)]
pub struct Tally {
    pub runs: u64,
    pub and_gates: u64,
    pub xor_gates: u64,
    pub table_bytes: u64,
    pub method: Method,
    pub observer: Option<Observer>,
    done: f64,
    total: f64,
}

impl Tally {
    pub fn expect(&mut self, total: f64) {
        (self.done, self.total) = (0.0, total);
    }

    pub fn advance(&mut self, work: usize) {
        self.done += work as f64;
        self.observer.iter_mut().for_each(|observer| observer(self.done / self.total));
    }

    pub fn add_table(&mut self, bytes: usize) {
        self.table_bytes += bytes as u64;
        self.advance(bytes);
    }

    pub fn add_runs(&mut self, runs: usize, and_gates: u64, xor_gates: u64) {
        self.runs += runs as u64;
        self.and_gates += runs as u64 * and_gates;
        self.xor_gates += runs as u64 * xor_gates;
    }
}
