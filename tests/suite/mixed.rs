//! `--protocol mixed`: what it chooses, what that costs, and what it keeps hidden.

use crate::relay::{payloads, recorded};
use crate::support::*;
use rand::RngExt;
use serde_json::{Value as Json, json};
use std::collections::HashSet;
use yaogc::{Protocol, RunOptions};

const CORRECTIONS: u8 = 8;
const SHARES: u8 = 28;

/// The most that it adds to state the protocol and its options.
pub const TERMS_BYTES: f64 = 4500.0;

/// Whatever saves a byte then goes on shares, so every conversion is met.
pub fn with_free_round_trips() -> RunOptions {
    let mut options = RunOptions::default();
    options.protocol = Protocol::Mixed;
    options.round_trip_bytes = Some(0);
    options
}

fn inspect(arguments: &str) -> Json {
    let report = run(&format!("inspect {arguments} --protocol mixed --format json"));
    serde_json::from_str::<Json>(report.output()).unwrap()["protocols"].take()
}

/// The output, and the statistics.
fn measured(arguments: &str) -> (String, Json) {
    let scratch = Scratch::new();
    let path = scratch.path();
    (run(&format!("local {arguments} --stats {path}")).output().into(), read_json(&path))
}

#[path = "../../benches/programs/digits.rs"]
mod digits;
#[path = "../../benches/programs/inner_product.rs"]
mod inner_product;
#[path = "../../benches/programs/nearest.rs"]
mod nearest;

/// Runs a benchmark's program on random numbers, and compares it with its native self.
fn check<T: std::fmt::Debug + Copy, const G: usize, const E: usize, O: std::fmt::Debug>(
    name: &str,
    number: fn(i64) -> T,
    native: fn(&[T; G], &[T; E]) -> O,
) -> Json {
    let scratch = Scratch::new();
    let mut rng = seeded(212);
    let [garbler, evaluator] =
        [G, E].map(|count| (0..count).map(|_| number(rng.random())).collect::<Vec<_>>());
    let [ours, theirs] = [&garbler, &evaluator].map(|row| scratch.file(flattened(row)));
    let (output, stats) = measured(&format!(
        "-c benches/programs/{name}.rs --protocol mixed --garbler-file {ours} --evaluator-file {theirs}"
    ));
    let expected = native(garbler[..].try_into().unwrap(), evaluator[..].try_into().unwrap());
    assert_eq!(output, flattened(expected));
    stats
}

#[test]
fn sums_of_products_take_a_triangle_each_and_a_layer_one_round_trip() {
    let stats = check("inner_product", |number| number as u32, inner_product::circuit);
    assert!(total_bytes(&stats) < 9.4e6 && stats["and_gates"] == 0, "{stats}");
    let stats = check("digits", |number| number as i32, digits::circuit);
    assert!(total_bytes(&stats) < 7.5e6 && stats["round_trips"] == 4, "{stats}");
    let stats = check("nearest", |number| number >> 40, nearest::circuit);
    assert!(total_bytes(&stats) < 10e6 && stats["round_trips"] == 4, "{stats}");
}

#[test]
fn a_round_trip_is_taken_only_where_it_is_paid_for() {
    let scratch = Scratch::new();
    let program = scratch.file(
        "pub fn circuit(garbler: [u32; 60], evaluator: [u32; 60], public: usize) -> (u32, u32, u32) {
            let mut chain = garbler[0];
            let mut greatest = 0;
            let mut total = 0;
            for i in 0..public {
                chain = (chain >> 1) * garbler[i];
                greatest = greatest.max(garbler[i] * evaluator[i]);
                total += evaluator[i] * garbler[59 - i];
            }
            (chain ^ 1, greatest, total)
        }",
    );
    let on_shares = |options: &str| {
        let mixed = inspect(&format!("-c {program} {options}"))["mixed"].take();
        let lines = mixed["lines"].as_array().unwrap();
        let of_line = |line: u64| {
            lines.iter().find(|used| used["line"] == line).unwrap()["on_shares"].clone()
        };
        json!([of_line(6), of_line(7), of_line(8).as_u64() > Some(0), mixed["round_trips"]])
    };
    // A product saves 30 KB. Those of line 7 wait together, with the first of the chain.
    assert_eq!(on_shares("--public 20"), json!([0, 0, true, 3]));
    assert_eq!(on_shares("--public 60"), json!([1, 60, true, 4]));
    assert_eq!(on_shares("--public 60 --round-trip-bytes 20000"), json!([60, 60, true, 63]));
}

#[test]
fn where_shares_do_not_pay_it_is_yaos_protocol() {
    let scratch = Scratch::new();
    let unread = scratch.file("pub fn circuit(garbler: u8, evaluator: [u128; 2000]) -> bool { garbler > evaluator[7] as u8 }");
    let row = format!("--evaluator-file {}", scratch.file(["5"; 2000].join(",")));
    for job in [
        "-c eq:u1 -g 1 -e 0".into(),
        "-c mul:u32 -g 6 -e 7 --repeat 5000".into(),
        "-c circuits/add64.txt -g 6 -e 7".into(),
        "-c circuits/salary_overlap.rs -g [1,5] -e [3,9]".into(),
        format!("-c {unread} -g 9 {row}"),
    ] {
        let [(expected, yao), (output, mixed)] =
            ["yao", "mixed"].map(|protocol| measured(&format!("{job} --protocol {protocol}")));
        assert_eq!((output, &mixed["table_bytes"]), (expected, &yao["table_bytes"]));
        assert!(total_bytes(&mixed) <= total_bytes(&yao) + TERMS_BYTES, "{job}: {mixed} {yao}");
    }
}

#[test]
fn a_batch_shares_its_round_trips_and_keeps_its_order() {
    let scratch = Scratch::new();
    let program = scratch.file(
        "pub fn circuit(garbler: i32, evaluator: i32) -> (i32, i32) {
            let product = garbler * evaluator;
            (product + 1, product.max(-9) * garbler)
        }",
    );
    let runs = -20_000..20_001i32;
    let table = |of: fn(i32) -> i32| {
        scratch.file(runs.clone().map(|run| format!("{}\n", of(run))).collect::<String>())
    };
    let [garbler, evaluator] = [table(|run| run), table(|run| run % 7 + 3)];
    let line = |run: i32| {
        let product = run * (run % 7 + 3);
        format!("{},{}", product + 1, product.max(-9).wrapping_mul(run))
    };
    for ot in ["iknp", "silent"] {
        let (output, stats) = measured(&format!(
            "-c {program} --protocol mixed --ot {ot} --garbler-file {garbler} --evaluator-file {evaluator}"
        ));
        let price = inspect(&format!("-c {program} --ot {ot} --repeat 40001"))["mixed"].take();
        let error = price["traffic_bytes"].as_f64().unwrap() / total_bytes(&stats) - 1.0;
        assert!(
            error.abs() < 0.002 && price["round_trips"] == stats["round_trips"],
            "{price} {stats}"
        );
        assert!(output.lines().eq(runs.clone().map(line)));
        assert!(
            stats["round_trips"].as_u64() < Some(14)
                && stats["and_gates"].as_u64() < Some(100 * 40_001),
            "{stats}"
        );
    }
}

#[test]
fn each_output_goes_where_it_should_and_no_share_of_it_elsewhere() {
    let scratch = Scratch::new();
    // The inputs of the last product are XOR shares, and so is its result.
    let program = scratch.file(
        "pub fn circuit(garbler: u64, evaluator: u64) -> (u8, u16, bool, u32, u64) {
            let product = garbler * evaluator;
            let shared = garbler ^ evaluator;
            (product as u8, product as u16 + 1, garbler < 9, product as u32 + 2, shared * shared)
        }",
    );
    let shared = format!(
        "-c {program} --protocol mixed --reveal both,evaluator,both,garbler,shares --repeat 70"
    );
    let relayed = recorded(&format!("garble {shared} -i 6"), &format!("evaluate {shared} -i 12"));
    let [ours, theirs] = relayed.ended.each_ref().map(|party| party.output().lines());
    let mut masks = HashSet::new();
    for (ours, theirs) in ours.zip(theirs) {
        let [ours, theirs] = [(ours, "72,true,74,"), (theirs, "72,73,true,")]
            .map(|(line, seen)| line.strip_prefix(seen).unwrap().parse::<u64>().unwrap());
        assert!(ours ^ theirs == 100 && masks.insert(ours));
    }
    // No more bits of a share are sent than its output has.
    let sent = relayed.traffic.each_ref().map(|traffic| payloads(traffic, SHARES).len());
    assert_eq!((masks.len(), sent), (70, [70 * (1 + 2), 70 * (1 + 4)]));
    assert_eq!(payloads(&relayed.traffic[0], CORRECTIONS).len(), 70 * 3 * 260);
}

#[test]
fn corrections_look_uniform_and_are_as_many_whatever_the_inputs() {
    let scratch = Scratch::new();
    // The evaluator's wires are scaled again and again, by the same number, within a step and across.
    let program = scratch.file(
        "pub fn circuit(garbler: u64, evaluator: u64) -> u64 {
            (0..1000u64).map(|i| (garbler + i % 2) * evaluator).sum()
        }",
    );
    for [a, b] in [[0, 0], [u64::MAX, 0], [1, u64::MAX]] {
        let shared = format!("-c {program} --protocol mixed");
        let traffic =
            recorded(&format!("garble {shared} -i {a}"), &format!("evaluate {shared} -i {b}"))
                .traffic;
        let corrections = payloads(&traffic[0], CORRECTIONS);
        assert_eq!(corrections.len(), 1000 * 260);
        assert!(chi_squared(&corrections) < 440.0);
        // Under one gate number, two of these would be equal, or differ by one.
        let firsts: HashSet<&[u8]> =
            corrections.chunks(260).map(|triangle| &triangle[1..8]).collect();
        assert_eq!(firsts.len(), 1000);
    }
}

#[test]
fn the_sides_must_agree_and_what_does_not_exist_is_refused() {
    let scratch = Scratch::new();
    // These have the same gates, but only the first narrows its product on shares.
    let [cast, mask] =
        ["(garbler * evaluator) as u8", "((garbler * evaluator) & 255) as u8"].map(|body| {
            let source = format!("pub fn circuit(garbler: u32, evaluator: u32) -> u8 {{ {body} }}");
            format!("--protocol mixed -c {}", scratch.file(source))
        });
    for (garbler, evaluator, difference) in [
        ("--protocol mixed", "", "--protocol: "),
        ("--protocol mixed --ot silent", "--protocol mixed", "--ot: "),
        ("--protocol mixed", "--protocol mixed --round-trip-bytes 9", "--round-trip-bytes: "),
        (&cast, &mask, "the program's sums and products: "),
    ] {
        for party in parties("-i 1", garbler, evaluator) {
            party.assert_failed(3, difference);
        }
    }
    for (options, cause) in [
        ("--protocol mixed --adversary malicious", "use --protocol yao"),
        ("--protocol mixed --scheme grr3", "half-gates or three-halves only"),
        ("--protocol mixed --private-function", "only under --protocol yao"),
        ("--round-trip-bytes 5", "add --protocol mixed"),
    ] {
        run(&format!("local -c add -g 1 -e 2 {options}")).assert_failed(2, cause);
    }
    let (mut listener, _) = listen("garble -i 1 --protocol mixed --round-trip-bytes 5");
    assert!(listener.wait_for("yaogc evaluate").contains("--protocol mixed --round-trip-bytes 5"));
}
