//! Garbled circuits with additive shares where those save bytes, against a semi-honest peer. It
//! does the work of ABY (Demmler, Schneider and Zohner, 2015), but chooses the sharing itself.
//!
//! A program is traced into sections (`trace`). Its sums and products are worked out as they would
//! be done on shares (`formula`), and priced (`choice`). What is then needed (`needs`) is put in
//! order (`schedule`), and run (`batch`): gates by the garbling engine, and the rest by `shares`.

mod batch;
mod bitmul;
mod choice;
mod formula;
mod lines;
mod needs;
mod openings;
mod price;
mod schedule;
mod shares;
mod steps;
mod survey;
#[cfg(test)]
mod tests;
mod trace;
mod views;

pub use batch::run;
pub use lines::{LineUse, line_uses};
pub use price::add_traffic;
pub use survey::{Survey, layout, runs_a_chunk};
