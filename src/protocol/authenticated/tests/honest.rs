//! Runs between honest parties: what they compute, what they hide, and what they cost.

use super::network::{Job, ROLES, Record, runtime};
use crate::net::frame::Kind;
use crate::protocol::Batch;
use crate::protocol::authenticated::price;
use crate::protocol::authenticated::segment::{Limits, TEST_LIMITS, segments};
use crate::{
    Adversary, Connection, ErrorKind, Function, FunctionOptions, Party, Reveal, Role, RunOptions,
    Security,
};
use rand::{RngExt, SeedableRng, rngs::StdRng};
use std::collections::HashSet;
use std::time::Duration;

fn builtin(name: &str) -> Function {
    const XOR: &str = "pub fn circuit(garbler: u64, evaluator: u64) -> u64 { garbler ^ evaluator }";
    match name {
        "xor:u64" => Function::from_bytes("xor.rs", XOR, &FunctionOptions::default()).unwrap(),
        _ => Function::builtin(name).unwrap(),
    }
}

fn cut_at(ands: usize) {
    TEST_LIMITS.set(Some(Limits { ands, ..Limits::OF_PROTOCOL }));
}

fn segments_in(record: &Record) -> usize {
    record.sent_by(Role::Garbler).filter(|message| message.kind == Kind::Challenge).count()
}

#[track_caller]
fn assert_both_print<T: ToString>(record: &Record, expected: impl IntoIterator<Item = T>) {
    let expected: Vec<String> = expected.into_iter().map(|value| value.to_string()).collect();
    for outcome in &record.outcomes {
        outcome.result.clone().expect("the party has ended").unwrap();
        assert_eq!(outcome.lines(), expected);
    }
}

#[test]
fn a_batch_is_right_wherever_it_is_cut() {
    let mut rng = StdRng::seed_from_u64(1);
    let runs: Vec<[u16; 2]> = (0..19).map(|_| rng.random()).collect();
    for (ands, least_segments) in [(1024, 5), (1500, 4), (4000, 2), (1 << 20, 1)] {
        cut_at(ands);
        let record = Job::new(builtin("mul:u16"), runs.clone()).run();
        assert_both_print(&record, runs.iter().map(|[a, b]| a.wrapping_mul(*b)));
        assert!(segments_in(&record) >= least_segments);
    }
}

#[test]
fn a_program_gives_each_kind_of_output_across_segments() {
    let source =
        "pub fn circuit(garbler: u16, evaluator: u16, public: u16) -> (u16, bool, u16, u16, u8) {
        (garbler * evaluator + public, garbler < evaluator, !garbler, evaluator / (garbler | 1), 77)
    }";
    let options = FunctionOptions { public: vec!["1234".into()], ..FunctionOptions::default() };
    let mut rng = StdRng::seed_from_u64(2);
    let runs: Vec<[u16; 2]> = (0..10).map(|_| [rng.random::<u16>() >> 5, rng.random()]).collect();
    cut_at(1024);
    for turn in 0..4 {
        let function = Function::from_bytes("mixed.rs", source, &options).unwrap();
        let mut job = Job::new(function, runs.clone());
        job.options.reveal = (0..5).map(|value| Reveal::ALL[(value + turn) % 4]).collect();
        let record = job.run();
        assert!(segments_in(&record) > 3);
        for (run, &[g, e]) in runs.iter().enumerate() {
            let values =
                [g.wrapping_mul(e).wrapping_add(1234), (g < e).into(), !g, e / (g | 1), 77];
            for (index, value) in values.into_iter().enumerate() {
                let [garblers, evaluators] = ROLES.map(|role| {
                    let bits = record.of(role).outputs[run].get(index)?.to_bits();
                    Some(bits.iter().rev().fold(0, |number, &bit| number << 1 | u16::from(bit)))
                });
                let expected = match job.options.reveal[index] {
                    Reveal::Both => [Some(value), Some(value)],
                    Reveal::Garbler => [Some(value), None],
                    Reveal::Evaluator => [None, Some(value)],
                    Reveal::Shares => [garblers, Some(garblers.unwrap() ^ value)],
                };
                assert_eq!([garblers, evaluators], expected);
            }
        }
    }
}

#[test]
fn a_sequential_circuit_carries_its_state_across_segments() {
    const SERIAL_ADDER: &str = "1 0 0 0 1 1 1 1 0 5\n1 2 4 3 4\n3 3 5 6 2\n6 6 8 6 6\n8\n7\n0\n";
    cut_at(10);
    let carry_in = vec!["1".into()];
    let options =
        FunctionOptions { cycles: Some(32), public: carry_in, ..FunctionOptions::default() };
    let function = Function::from_bytes("adder.scd", SERIAL_ADDER, &options).unwrap();
    let runs = [[i32::MAX as u32, 7], [70_000, 1_234_567]];
    let record = Job::new(function, runs).run();
    for outcome in &record.outcomes {
        let sums = outcome.outputs.iter().map(|output| output.get(0).unwrap().to_u128().unwrap());
        assert!(sums.eq(runs.map(|[a, b]| u128::from(a + b + 1))));
    }
    assert!(segments_in(&record) >= 6);
}

#[test]
fn a_function_without_ands_makes_no_triples_and_is_cut_by_its_wires() {
    TEST_LIMITS.set(Some(Limits { wires: 2000, ..Limits::OF_PROTOCOL }));
    let runs = (0..20u32).map(|run| [run, 0xdead_beef]);
    let record = Job::new(builtin("xor:u64"), runs.clone()).run();
    assert_both_print(&record, runs.map(|[a, b]| a ^ b));
    assert_eq!(segments_in(&record), 3);
    assert!(record.sent.iter().all(|message| !(5..=8).contains(&message.flight())));
}

#[test]
fn every_segment_is_bounded_and_all_but_the_last_are_nearly_full() {
    let Limits { ands, wires, .. } = Limits::OF_PROTOCOL;
    for (name, runs) in [("aes128", 150), ("xor:u64", 10_000), ("add:u64", 10_003)] {
        let function = builtin(name);
        let batch = Batch { function: &function, runs, reveal: &[Reveal::Both] };
        let all: Vec<_> = segments(batch).map(Result::unwrap).collect();
        for (index, segment) in all.iter().enumerate() {
            let counts = segment.counts;
            assert!(counts.ands <= ands && counts.wires() < wires + 4096);
            assert_eq!(segment.is_last, index + 1 == all.len());
            assert!(segment.is_last || counts.ands > ands - 1024 || counts.wires() >= wires);
        }
        let total: usize = all.iter().map(|segment| segment.counts.ands).sum();
        assert!(all.len() > 2 && total as u64 == runs * function.and_gates());
    }
}

#[test]
fn the_counters_of_the_hashes_run_on_over_a_connection() {
    cut_at(40);
    let record = Job { calls: 2, ..Job::new(builtin("add:u64"), [[5, 9]]) }.run();
    assert_both_print(&record, [14, 14]);
    for role in ROLES {
        assert_eq!(record.sent_by(role).filter(|message| message.kind == Kind::Trees).count(), 1);
        let context = &record.of(role).party.authenticated.as_ref().unwrap().context;
        // Each call has 40 buckets of 7, then 23 ANDs in 34 buckets of 7.
        assert_eq!([context.segments, context.ands, context.triples], [4, 126, 2 * 7 * 74]);
    }
}

#[test]
fn no_runs_take_no_segment() {
    let record = Job { calls: 2, ..Job::new(builtin("add:u8"), [[0; 2]; 0]) }.run();
    assert_both_print(&record, [0; 0]);
    assert_eq!(segments_in(&record), 0);
}

#[test]
fn inputs_and_shares_are_masked_afresh_and_no_other_output_is_opened() {
    let mut job = Job { calls: 3, ..Job::new(builtin("add:u64"), [[0, 0]]) };
    job.options.reveal = vec![Reveal::Shares];
    let record = job.run();
    let mut seen = HashSet::from([0]);
    for message in record.sent.iter().filter(|message| message.kind == Kind::MaskedInputs) {
        for &word in message.payload.as_chunks().0 {
            assert!(seen.insert(u64::from_le_bytes(word)));
        }
    }
    for share in record.of(Role::Garbler).lines() {
        assert!(seen.insert(share.parse().unwrap()));
    }
    assert_eq!(seen.len(), 1 + 3 * 4);

    for (reveal, to_garbler, to_evaluator) in
        [(Reveal::Garbler, 8, 0), (Reveal::Evaluator, 0, 8), (Reveal::Shares, 0, 8)]
    {
        job.calls = 1;
        job.options.reveal = vec![reveal];
        let sent = job.run().sent;
        let mask_bytes =
            |kind| sent.iter().find(|each| each.kind == kind).unwrap().payload.len() - 32;
        assert_eq!(
            [mask_bytes(Kind::Results), mask_bytes(Kind::Decoding)],
            [to_garbler, to_evaluator]
        );
    }
}

fn assert_trips_are_counted(record: &Record) -> u64 {
    for outcome in &record.outcomes {
        assert_eq!(outcome.party.statistics().round_trips, record.trips.div_ceil(2));
    }
    record.trips.div_ceil(2)
}

#[test]
fn the_statistics_give_the_round_trips_that_the_wire_sees() {
    assert_eq!(assert_trips_are_counted(&Job::new(builtin("gt:u32"), [[1, 2]]).run()), 7);
    for (runs, round_trips) in [(1, 3..4), (8000, 5..10)] {
        let mut job = Job::new(builtin("add:u64"), vec![[1, 2]; runs]);
        job.options.adversary = Adversary::SemiHonest;
        assert!(round_trips.contains(&assert_trips_are_counted(&job.run())));
    }
}

#[test]
fn the_price_is_what_a_run_sends() {
    for (name, runs) in [("gt:u32", 1), ("mul:u64", 9), ("xor:u64", 9), ("mul:u64", 80)] {
        let job = Job::new(builtin(name), vec![[3, 4]; runs]);
        let batch = Batch { function: &job.function, runs: runs as u64, reveal: &[Reveal::Both] };
        let price = price(batch, job.function.and_gates());
        let record = job.run();
        let statistics = record.of(Role::Garbler).party.statistics();
        let bytes = statistics.bytes_sent + statistics.bytes_received;
        assert!(
            (price.bytes as f64 / bytes as f64 - 1.0).abs() < 0.02,
            "{} for {bytes}",
            price.bytes
        );
        assert_eq!(price.round_trips, assert_trips_are_counted(&record).into());
    }
}

async fn parties(buffer: usize) -> [Party; 2] {
    let (near, far) = tokio::io::duplex(buffer);
    let timeout = Duration::from_secs(60);
    let (accepted, called) = tokio::try_join!(
        Connection::accept(near, &Security::Plain, timeout),
        Connection::initiate(far, &Security::Plain, timeout)
    )
    .unwrap();
    [Party::new(Role::Garbler, accepted), Party::new(Role::Evaluator, called)]
}

#[test]
fn no_buffer_is_too_small() {
    for (buffer, name) in [(1, "mul:u8"), (61, "mul:u64"), (70_000, "mul:u64")] {
        let job = Job::new(builtin(name), [[11, 13], [5, 7]]);
        let [mut garblers, mut evaluators] = [Vec::new(), Vec::new()];
        runtime().block_on(async {
            let [mut garbler, mut evaluator] = parties(buffer).await;
            let garbling = job.play(&mut garbler, &mut garblers);
            tokio::try_join!(garbling, job.play(&mut evaluator, &mut evaluators)).unwrap();
        });
        for outputs in [garblers, evaluators] {
            assert_eq!(Vec::from_iter(outputs.iter().map(ToString::to_string)), ["143", "35"]);
        }
    }
}

#[test]
fn a_connection_keeps_to_the_adversary_of_its_first_run() {
    let malicious = Job::new(builtin("add:u8"), [[1, 2]]);
    let semi_honest =
        Job { options: RunOptions::default(), ..Job::new(builtin("add:u8"), [[1, 2]]) };
    for (first, second) in [(&malicious, &semi_honest), (&semi_honest, &malicious)] {
        let [garbler, _] = &mut first.run().outcomes;
        let sent = garbler.party.statistics().bytes_sent;
        let error =
            runtime().block_on(second.play(&mut garbler.party, &mut Vec::new())).unwrap_err();
        assert!(
            error.kind() == ErrorKind::Input && error.to_string().contains("a connection for each")
        );
        assert_eq!(garbler.party.statistics().bytes_sent, sent);
    }
    let [garbler, evaluator] = &mut malicious.run().outcomes;
    runtime().block_on(async {
        let sent = garbler.party.send_obliviously(&[[[0; 16]; 2]]).await;
        let received = evaluator.party.receive_obliviously(&[true]).await;
        for error in [sent.unwrap_err(), received.unwrap_err()] {
            assert!(error.to_string().contains("always semi-honest"), "{error}");
        }
    });
}
