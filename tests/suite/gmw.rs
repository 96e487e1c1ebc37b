//! `--protocol gmw` and `--ot`: their answers, what they keep hidden, and what they cost.

use crate::circuits::RandomCircuit;
use crate::relay::{payloads, recorded};
use crate::support::*;
use rand::RngExt;
use serde_json::Value as Json;

const FLIPS: u8 = 26;
const OPENINGS: u8 = 27;
const SHARES: u8 = 28;

#[test]
fn random_circuits_are_right_in_batches_of_every_shape() {
    let (scratch, mut rng) = (Scratch::new(), seeded(190));
    for options in
        ["--protocol gmw", "--protocol gmw --ot silent", "--ot silent", "--ot silent --scheme grr2"]
    {
        for (size, runs) in
            [(0, 3), (300, 1), (3000, 2), (300, 33), (300, 64), (3000, 65), (300, 1500)]
        {
            let circuit = RandomCircuit::new(&mut rng, size);
            let (tables, expected) = circuit.batch(&scratch, &mut rng, runs);
            let [garbler, evaluator] = tables.map(|table| format!("--input-file {table}"));
            let shared = format!("-c {} {options}", scratch.file(circuit.text()));
            assert_eq!(
                agreed(parties(&shared, &garbler, &evaluator)),
                expected,
                "{options} x {runs}"
            );
        }
    }
}

#[test]
fn every_kind_of_function_agrees_with_simulate() {
    let scratch = Scratch::new();
    let mut rng = seeded(191);
    let mut numbers = |count: usize, separator: &str| {
        let numbers: Vec<String> =
            (0..count).map(|_| rng.random_range(0..200).to_string()).collect();
        scratch.file(numbers.join(separator))
    };
    let public = scratch.file(
        "pub fn circuit(garbler: &[u8], evaluator: &[u8], public: u8) -> usize {
            garbler.iter().filter(|&&x| x > public && evaluator.contains(&x)).count()
        }",
    );
    let cases = [
        ("-c aes128".into(), [numbers(5, "\n"), numbers(5, "\n")]),
        ("-c mul:f32".into(), [numbers(70, "\n"), numbers(70, "\n")]),
        ("-c circuits/add64.txt --bit-order msb".into(), [numbers(9, "\n"), numbers(9, "\n")]),
        (
            "-c circuits/max32.tinygarble.scd --cycles 3".into(),
            [numbers(2, "\n"), numbers(2, "\n")],
        ),
        (format!("-c {public} --public 50"), [numbers(300, "\n"), numbers(40, "\n")]),
        // It takes several sections.
        (
            format!("-c {}", scratch.file(shrunk("surplus", "200_000", "50_000"))),
            [numbers(50_000, ","), numbers(50_000, ",")],
        ),
    ];
    for (function, [garbler, evaluator]) in cases {
        let inputs = format!("{function} --garbler-file {garbler} --evaluator-file {evaluator}");
        let expected = run(&format!("simulate {inputs}"));
        for options in ["--protocol gmw", "--ot silent"] {
            assert_eq!(
                run(&format!("local {inputs} {options}")).output(),
                expected.output(),
                "{function} {options}"
            );
        }
    }
}

#[test]
fn a_batch_of_many_chunks_keeps_its_order() {
    let scratch = Scratch::new();
    for (options, runs) in
        [("-c add:u512 --protocol gmw", 50_000), ("-c add:u512 --ot silent", 9000)]
    {
        let table = |step: u64| {
            scratch.file((0..runs).map(|run| format!("{}\n", step * run)).collect::<String>())
        };
        let [garbler, evaluator] = [1, 1000].map(|step| format!("--input-file {}", table(step)));
        let sums =
            agreed(parties(&format!("{options} --format dec --code x"), &garbler, &evaluator));
        assert!(
            sums.lines()
                .map(|line| line.parse::<u64>().unwrap())
                .eq((0..runs).map(|run| 1001 * run))
        );
    }
}

#[test]
fn each_output_goes_where_it_should_and_no_share_of_it_elsewhere() {
    let scratch = Scratch::new();
    let program = scratch.file(
        "pub fn circuit(garbler: u8, evaluator: u8) -> (u8, u16, u32, u64) {
            (garbler & evaluator, garbler as u16 * 3, evaluator as u32 + 1, garbler as u64)
        }",
    );
    let shared =
        format!("-c {program} --protocol gmw --reveal both,evaluator,garbler,shares --repeat 70");
    let relayed = recorded(&format!("garble {shared} -i 6"), &format!("evaluate {shared} -i 12"));
    let [ours, theirs] = relayed.ended.each_ref().map(|party| party.output().lines());
    let mut masks = std::collections::HashSet::new();
    for (ours, theirs) in ours.zip(theirs) {
        let [ours, theirs] = [(ours, "4,13,"), (theirs, "4,18,")]
            .map(|(line, seen)| line.strip_prefix(seen).unwrap().parse::<u64>().unwrap());
        assert!(ours ^ theirs == 6 && masks.insert(ours));
    }
    let sent = relayed.traffic.each_ref().map(|traffic| payloads(traffic, SHARES).len());
    assert_eq!((masks.len(), sent), (70, [70 * (1 + 2 + 8), 70 * (1 + 4)]));
}

#[test]
fn what_is_opened_looks_uniform_whatever_the_inputs() {
    for (options, kind) in [
        ("--protocol gmw --ot iknp", OPENINGS),
        ("--protocol gmw --ot silent", OPENINGS),
        ("--ot silent", FLIPS),
    ] {
        for [a, b] in [[0, 0], [u32::MAX, 0], [0x1234_5678, u32::MAX]] {
            let shared = format!("-c add:u32 --repeat 4096 {options}");
            let traffic =
                recorded(&format!("garble {shared} -i {a}"), &format!("evaluate {shared} -i {b}"))
                    .traffic;
            let [ours, theirs] = traffic.each_ref().map(|traffic| payloads(traffic, kind));
            let mut seen = vec![theirs.clone()];
            if kind == OPENINGS {
                seen.extend([ours.iter().zip(&theirs).map(|(a, b)| a ^ b).collect(), ours]);
            }
            for bytes in seen {
                assert!(bytes.len() >= 16_384 && chi_squared(&bytes) < 440.0, "{options}");
            }
        }
    }
}

#[test]
fn inspect_prices_each_protocol_within_a_fiftieth() {
    let scratch = Scratch::new();
    let surplus = scratch.file(shrunk("surplus", "200_000", "5_000"));
    let row = scratch.file(["7"; 5000].join(","));
    let column = scratch.file(["7"; 400].join("\n"));
    let products = scratch.file(
        "pub fn circuit(garbler: u16, evaluator: u16) -> (u16, bool) {
            (garbler * evaluator, garbler * evaluator > 9)
        }",
    );
    let [sales, regions] = ["1,5\n2,6\n3,7\n", "2\n3\n"].map(|table| scratch.file(table));
    let from_file = |table: &String| format!("--input-file {table}");
    let cases = [
        ("-c eq:u8".into(), "", ["-i 1", "-i 2"].map(String::from)),
        ("-c sub --reveal shares --repeat 3".into(), "", ["-i 1", "-i 2"].map(String::from)),
        ("-c add --reveal garbler --repeat 5000".into(), "", ["-i 1", "-i 2"].map(String::from)),
        ("-c aes128 --repeat 400".into(), "", ["-i 1", "-i 2"].map(String::from)),
        (format!("-c {surplus}"), "", [&row, &row].map(from_file)),
        (format!("-c {products} --repeat 300"), "", ["-i 1", "-i 2"].map(String::from)),
        (
            "-c circuits/regression.rs".into(),
            "--lengths 400,400",
            [&column, &column].map(from_file),
        ),
        (
            "-c circuits/regional_sales.rs".into(),
            "--lengths 3,2",
            [&sales, &regions].map(from_file),
        ),
    ];
    let mut ots = ["", "--ot iknp", "--ot silent"];
    for (function, lengths, [garbler, evaluator]) in cases {
        // A sample then has each of them in turn.
        ots.rotate_left(1);
        for ot in sample(ots) {
            let report = run(&format!("inspect {function} {lengths} {ot} --format json"));
            let report: Json = serde_json::from_str(report.output()).unwrap();
            for (protocol, price) in report["protocols"].as_object().unwrap() {
                let path = scratch.path();
                let shared = format!("{function} {ot} --protocol {protocol}");
                parties(&shared, &format!("{garbler} --stats {path}"), &evaluator)[0].output();
                let stats = read_json(&path);
                let error = price["traffic_bytes"].as_f64().unwrap() / total_bytes(&stats) - 1.0;
                assert!(error.abs() < 0.02, "{function} {ot}: {price} against {stats}");
                assert_eq!(
                    (&price["round_trips"], &price["ot"], &protocol.as_str().into()),
                    (&stats["round_trips"], &stats["ot"], &stats["protocol"]),
                    "{function} {ot}"
                );
            }
        }
    }
}

#[test]
fn silent_ot_takes_over_past_its_break_even_and_an_and_then_costs_under_a_byte() {
    let scratch = Scratch::new();
    let stats = |options: &str| {
        let path = scratch.path();
        run(&format!("local -g 1 -e 2 {options} --stats {path}")).output();
        read_json(&path)
    };
    // Each run has 63 ANDs, of two transfers each.
    assert_eq!(stats("-c add --protocol gmw --repeat 1040")["ot"], "iknp");
    assert_eq!(stats("-c add --protocol gmw --repeat 1041")["ot"], "silent");
    assert_eq!(stats("-c add --repeat 5000")["ot"], "iknp");
    let long = stats("-c aes128 --protocol gmw --repeat 1000");
    assert!(total_bytes(&long) < long["and_gates"].as_f64().unwrap(), "{long}");
}

#[test]
fn the_link_decides_which_protocol_is_quickest() {
    for (job, link, quickest) in [
        ("aes128 --repeat 10000", "100Mbit,40ms", "gmw"),
        ("aes128 --repeat 10000", "40␣Gbit/s,␣0.1␣ms", "yao"),
        ("sha256", "100Mbps,0.04s", "yao"),
    ] {
        let report = run(&format!("inspect -c {job} --link {link}"));
        assert!(
            report.output().ends_with(&format!("quickest on this link: --protocol {quickest}")),
            "{report:?}"
        );
    }
    for link in
        ["100Mbit", "100,40", "12MB/s,40ms", "0Mbit,1ms", "1Mbit,-1ms", "infbit,1s", "1bit,1e99s"]
    {
        run(&format!("inspect --link {link}")).assert_failed(2, "100Mbit,40ms");
    }
}

#[test]
fn the_sides_must_agree_and_what_does_not_exist_is_refused() {
    for (garbler, evaluator, difference) in [
        ("--protocol gmw", "", "--protocol: "),
        ("", "--ot silent", "--ot: "),
        ("--protocol gmw --ot silent", "--protocol gmw", "--ot: "),
        ("--protocol gmw -c aes128 --repeat 20", "--protocol gmw --repeat 20", "the circuit: "),
    ] {
        for party in parties("-i 1", garbler, evaluator) {
            party.assert_failed(3, difference);
        }
    }
    assert_eq!(agreed(parties("-c add", "-i 1 --ot iknp", "-i 2")), "3");
    for (options, cause) in [
        ("--protocol gmw --adversary malicious", "use --protocol yao"),
        ("--ot silent --adversary malicious", "drop --ot"),
        ("--protocol gmw --scheme grr3", "garbles nothing"),
        ("--protocol gmw --private-function", "only under --protocol yao"),
        ("--ot silent --private-function", "--ot iknp"),
    ] {
        run(&format!("local -c add -g 1 -e 2 {options}")).assert_failed(2, cause);
    }
    let (mut listener, _) = listen("garble -i 1 --protocol gmw --ot silent");
    assert!(listener.wait_for("yaogc evaluate").contains("--protocol gmw --ot silent"));
}
