//! Times a scheme in memory: one thread garbles a frame of table, then evaluates it.

use super::chunks::Loader;
use crate::Result;
use crate::circuit::Owner;
use crate::crypto::hash::Hasher;
use crate::crypto::{Backend, Block, Prg, SecretBuffer};
use crate::function::Function;
use crate::garble::{Context, Labels, Method, Secrets, add_offset, colours};
use crate::net::frame::MAX_PAYLOAD;
use std::time::{Duration, Instant};

#[derive(Default)]
pub struct Score {
    pub runs: u64,
    pub table_bytes: u64,
    /// The garbler's time, and the evaluator's.
    pub times: [Duration; 2],
}

fn timed<T>(time: &mut Duration, work: impl FnOnce() -> T) -> T {
    let start = Instant::now();
    let result = work();
    *time += start.elapsed();
    result
}

/// Repeats a batch of `runs` on random inputs until `duration` has passed.
pub fn measure(
    function: &Function,
    method: Method,
    backend: Backend,
    runs: u64,
    duration: Duration,
) -> Result<Score> {
    let secrets = Secrets::new(Prg::from_os());
    let mut random = Prg::from_os();
    let delta = *secrets.delta;
    let hash_seed = random.block();
    let zero_wire = random.block();
    let mut contexts = [Some(secrets), None].map(|secrets| Context {
        backend,
        hasher: Hasher::new(hash_seed),
        secrets,
    });
    let mut engines = contexts.each_mut().map(|context| method.engine(context, zero_wire));
    let loaders = [delta, Block::ZERO].map(|delta| Loader::new(function, zero_wire, delta));
    let mut score = Score::default();
    let mut table = vec![0; MAX_PAYLOAD];
    let mut outputs = [Labels::default(), Labels::default()];
    let started = Instant::now();
    while score.runs == 0 || started.elapsed() < duration {
        for unit in function.units(runs) {
            let unit = unit?;
            let garblers = function.labels_of(&unit, Owner::Garbler);
            let mut inputs =
                SecretBuffer::zeros(garblers + function.labels_of(&unit, Owner::Evaluator));
            random.fill(&mut inputs);
            for side in 0..2 {
                timed(&mut score.times[side], || {
                    loaders[side].start(
                        &mut *engines[side],
                        &unit,
                        &mut inputs.split_at(garblers).into(),
                    )
                });
                let values = random.bits(inputs.len());
                add_offset(backend, &mut inputs, delta, &values);
            }
            loop {
                let progress = timed(&mut score.times[0], || engines[0].advance(&mut table));
                timed(&mut score.times[1], || {
                    engines[1].advance(&mut table[..progress.table_bytes])
                });
                score.table_bytes += progress.table_bytes as u64;
                if progress.finished {
                    break;
                }
            }
            for (engine, labels) in engines.iter().zip(&mut outputs) {
                labels.clear();
                unit.stage.outputs.iter().for_each(|port| engine.read(port.span, labels));
            }
            let mut values = colours(&outputs[0].labels);
            values.xor_with(&colours(&outputs[1].labels));
            outputs[0].select(backend, delta, &values);
            assert!(
                *outputs[0].labels == *outputs[1].labels,
                "evaluation gave a label that garbling did not"
            );
        }
        score.runs += runs;
    }
    Ok(score)
}
