//! Hardware's formats: BLIF, AIGER, Yosys's JSON, and Verilog by way of Yosys.
//!
//! Each reader gives a `design` of modules. `flatten` lays their instances side by side, and
//! `elaborate` builds the gates that the outputs need.

pub mod aiger;
pub mod blif;
mod cells;
mod design;
mod elaborate;
mod flatten;
mod ports;
pub mod verilog;
mod words;
pub mod write;
pub mod yosys;

pub use elaborate::elaborate;
