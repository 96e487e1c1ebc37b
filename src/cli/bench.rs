//! The command `bench`.

use super::destination::Destination;
use super::function::{FunctionArgs, LengthArgs};
use super::inspect::ciphertexts_per_gate;
use super::options::{ReportFormat, named};
use super::progress;
use crate::crypto::Backend;
use crate::function::Indexing;
use crate::garble::Method;
use crate::protocol::scoreboard::measure;
use crate::{Cipher, Scheme};
use anyhow::Result;
use clap::Args;
use serde_json::json;
use std::time::Duration;

const TIME_EACH: Duration = Duration::from_millis(300);

#[derive(Args)]
pub struct BenchArgs {
    /// Measure only these schemes
    #[arg(long, value_delimiter = ',', ignore_case = true, value_parser = named!(Scheme))]
    pub scheme: Vec<Scheme>,
    /// The cipher of the row-based schemes for which it is sound [default: hash]
    #[arg(long, ignore_case = true, value_parser = named!(Cipher))]
    pub cipher: Option<Cipher>,
    /// Measure batches of N runs; from 8 up, runs go side by side
    #[arg(long, value_name = "N")]
    #[arg(default_value_t = 1, value_parser = clap::value_parser!(u64).range(1..))]
    pub repeat: u64,
    /// How the scoreboard is written
    #[arg(long, default_value = "text", ignore_case = true)]
    pub format: ReportFormat,
    #[command(flatten)]
    pub function: FunctionArgs,
    #[command(flatten)]
    pub lengths: LengthArgs,
}

pub fn run(args: &BenchArgs) -> Result<()> {
    let function = args.lengths.apply_or_assume(args.function.load(Indexing::Scan)?)?;
    let backend = Backend::select()?;
    let cost = progress::while_going_through("counting", &function, || function.program.cost())?;
    let mut methods = Vec::new();
    for &scheme in if args.scheme.is_empty() { Scheme::ALL } else { &args.scheme } {
        match Method::new(scheme, args.cipher.filter(|_| scheme.takes_cipher())) {
            Err(_) if args.scheme.is_empty() => {
                tracing::warn!("{scheme} is left out: that cipher is not sound for it")
            }
            method => methods.push(method?),
        }
    }
    let mut text = format!(
        "{}: {} AND and {} XOR gates, on the {} backend; for one run:\n",
        function.name,
        function.and_gates(),
        function.xor_gates(),
        backend.name()
    );
    text += "scheme         cipher            bytes  ciphertexts/gate   garble ms  evaluate ms   \
             garble M AND/s  evaluate M AND/s\n";
    let mut scores = Vec::new();
    for method in methods {
        let score = measure(&function, method, backend, args.repeat, TIME_EACH)?;
        let scheme = method.scheme();
        let cipher = method.cipher().map(Cipher::name);
        let bytes = score.table_bytes / score.runs;
        let ciphertexts = ciphertexts_per_gate(&cost, scheme);
        let seconds = score.times.map(|time| time.as_secs_f64() / score.runs as f64);
        let rates = seconds.map(|seconds| function.and_gates() as f64 / seconds.max(1e-12));
        text += &format!(
            "{scheme:<14} {:<10} {bytes:>12} {ciphertexts:>17.3} {:>11.4} {:>12.4} {:>16.1} \
             {:>17.1}\n",
            cipher.unwrap_or("-"),
            1e3 * seconds[0],
            1e3 * seconds[1],
            rates[0] / 1e6,
            rates[1] / 1e6,
        );
        scores.push(json!({
            "scheme": scheme.name(),
            "cipher": cipher,
            "table_bytes": bytes,
            "ciphertexts_per_gate": ciphertexts,
            "garble_seconds": seconds[0],
            "evaluate_seconds": seconds[1],
            "garble_ands_per_second": rates[0],
            "evaluate_ands_per_second": rates[1],
        }));
    }
    if args.format == ReportFormat::Json {
        let report = json!({
            "name": function.name,
            "backend": backend.name(),
            "and_gates": function.and_gates(),
            "xor_gates": function.xor_gates(),
            "schemes": scores,
        });
        text = format!("{report}\n");
    }
    Ok(Destination::Stdout.finish_with(text)?)
}
