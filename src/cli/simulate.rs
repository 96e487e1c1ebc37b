//! The command `simulate`.

use super::both::{LocalArgs, Setup};
use super::progress;
use crate::function::Indexing;
use anyhow::Result;
use serde_json::json;
use std::process::ExitCode;
use std::time::Instant;

pub fn run(args: &LocalArgs) -> Result<ExitCode> {
    let Setup { function, garbler, evaluator, mut results, finished, .. } =
        Setup::new(args, Indexing::Scan)?;
    let started = Instant::now();
    let runs = garbler.runs - finished;
    let inputs = [garbler.stream_from(finished)?, evaluator.stream_from(finished)?];
    progress::while_going_through("simulating", &function, || {
        function.simulate_batch(runs, inputs, |outputs| results.write(outputs))
    })?;
    results.finish(json!({
        "adversary": "none",
        "protocol": "none",
        "ot": null,
        "scheme": "none",
        "cipher": null,
        "backend": "none",
        "encrypted": false,
        "runs": runs,
        "and_gates": runs * function.and_gates(),
        "xor_gates": runs * function.xor_gates(),
        "table_bytes": 0,
        "bytes_sent": 0,
        "bytes_received": 0,
        "round_trips": 0,
        "seconds": started.elapsed().as_secs_f64(),
        "phases": {},
    }))
}
