//! Lookups and `--garbled-ram`: what is chosen, what it sends, and who keeps the scan.

#[path = "../../benches/programs/updates.rs"]
mod updates;

use crate::library::between_parties;
use crate::support::*;
use rand::RngExt;
use serde_json::Value as Json;
use yaogc::{Role, RunOptions};

fn inspect(arguments: &str) -> Json {
    serde_json::from_str(run(&format!("inspect {arguments} --format json")).output()).unwrap()
}

/// The output of two parties, once what they sent has been checked against `inspect`; and its report.
fn as_priced(shared: &str, garbler: &str, evaluator: &str) -> (String, Json) {
    let scratch = Scratch::new();
    let path = scratch.path();
    let output = agreed(parties(shared, &format!("{garbler} --stats {path}"), evaluator));
    let stats = read_json(&path);
    let report = inspect(shared);
    assert_eq!(
        stats["table_bytes"],
        report["schemes"][stats["scheme"].as_str().unwrap()]["table_bytes"],
        "{shared}"
    );
    let priced = report["protocols"]["yao"]["traffic_bytes"].as_f64().unwrap();
    assert!((priced / total_bytes(&stats) - 1.0).abs() < 0.001, "{priced} {stats}");
    (output, report)
}

fn table_bytes(report: &Json) -> f64 {
    report["schemes"]["half-gates"]["table_bytes"].as_f64().unwrap()
}

#[test]
fn a_binary_search_of_the_garblers_table_costs_little_more_than_one_lookup() {
    let scratch = Scratch::new();
    let mut rng = seeded(221);
    let table: Vec<u32> = (0..65_536).map(|at| 60_000 * at + rng.random_range(0..3)).collect();
    let keys: [u32; 100] = std::array::from_fn(|_| 60_000 * rng.random_range(0..65_536));
    let found = keys.iter().filter(|key| table.contains(key)).count();
    let program = scratch.file(shrunk("searches", "1000", "100"));
    let [garbler, evaluator] = [flattened(table), flattened(keys)]
        .map(|row| format!("--input-file {}", scratch.file(row)));
    let (output, report) = as_priced(&format!("-c {program}"), &garbler, &evaluator);
    assert!(output == found.to_string() && (20..50).contains(&found));
    assert!(table_bytes(&report) < 37e6 && report["secret_indexes"]["scans_are_estimated"] == true);
}

#[test]
fn a_thousand_updates_go_to_garbled_ram_only_when_it_is_asked_for() {
    let scratch = Scratch::new();
    let mut rng = seeded(222);
    let words: [u32; 4096] = rng.random();
    let steps: [u32; 1000] = rng.random();
    let [garbler, evaluator] = [flattened(words), flattened(steps)]
        .map(|row| format!("--input-file {}", scratch.file(row)));
    let (output, report) =
        as_priced("-c benches/programs/updates.rs --garbled-ram", &garbler, &evaluator);
    assert_eq!(output, updates::circuit(&words, &steps).to_string());
    assert!(table_bytes(&report) < 1.1e9, "{report}");

    let fewer = scratch.file(shrunk("updates", "1000", "40"));
    let steps = scratch.file(flattened(&steps[..40]));
    let suggestion = "with the experimental --garbled-ram on both sides, those would send ";
    for party in parties(&format!("-c {fewer}"), &garbler, &format!("--input-file {steps}")) {
        party.assert_warned(party.output(), suggestion);
    }
    let saving = inspect(&format!("-c {fewer}"))["secret_indexes"]["if_garbled_ram"].take();
    let ram =
        inspect(&format!("-c {fewer} --garbled-ram"))["secret_indexes"]["garbled_rams"][0].take();
    assert_eq!(saving["ram_bytes"], ram["traffic_bytes"]);
}

#[test]
fn garbled_ram_is_used_only_where_it_costs_at_most_half() {
    let scratch = Scratch::new();
    let rams = |words: usize, body: &str| {
        let program = scratch.file(format!(
            "pub fn circuit(garbler: [u16; 100], evaluator: [u32; {words}]) -> u32 {{
                let (mut a, mut total) = (evaluator, 0);
                for i in garbler.map(|i| i as usize % {words}) {{ {body} }}
                total ^ a[0]
            }}"
        ));
        let [scan, ram] = ["", "--garbled-ram"]
            .map(|option| inspect(&format!("-c {program} --scheme half-gates {option}")));
        let count = ram["secret_indexes"]["garbled_rams"].as_array().map_or(0, Vec::len);
        assert!(if count == 0 {
            ram["and_gates"] == scan["and_gates"]
        } else {
            table_bytes(&ram) < 0.5 * table_bytes(&scan)
        });
        count
    };
    assert_eq!(rams(128, "a[i] += 1;"), 0);
    assert_eq!(rams(1024, "a[i] += 1;"), 1);
    assert_eq!(rams(2048, "a[i] += 1; total += a[3];"), 1);
    // Each pass through the array takes it out again.
    assert_eq!(rams(1024, "a[i] += 1; total ^= a.iter().fold(0, |all, x| all ^ x);"), 0);
}

const TABLES: &str = "const SQUARES: [u16; 200] = [SQUARES];
pub struct Row { pub price: u16, pub in_stock: bool }
pub fn circuit(garbler: [[Row; 10]; 7], evaluator: (u8, u64)) -> (u16, bool, u16, u16) {
    let (shelf, place) = (evaluator.0 as usize, evaluator.1 as usize);
    let row = &garbler[shelf][place];
    (row.price, row.in_stock, SQUARES[place * 2 + 1], SQUARES[row.price as usize] * (shelf as u16 + 1))
}";

#[test]
fn every_protocol_and_scheme_gives_the_same_from_tables_with_lookups_or_without() {
    let scratch = Scratch::new();
    let squares: Vec<u32> = (0..200).map(|number| number * number).collect();
    let program = scratch.file(TABLES.replace("[SQUARES]", &format!("{squares:?}")));
    let square = |number: u64| if number < 200 { number * number } else { 0 };
    let places = [
        (0, 0),
        (6, 9),
        (3, 10),
        (7, 2),
        (2, 5),
        (200, 1),
        (1, 1 << 40),
        (5, 99),
        (4, 4),
        (1, 7),
        (6, 0),
    ];
    let price = |run: u64, shelf: u64, place: u64| 3 * (10 * shelf + place) + run;
    let mut tables = [String::new(), String::new()];
    let mut expected = Vec::new();
    for (run, (shelf, place)) in (0..).zip(places) {
        let rows: Vec<_> = (0..70).map(|at| (price(run, at / 10, at % 10), at % 3 == 0)).collect();
        tables[0] += &format!("{}\n", flattened(rows));
        tables[1] += &format!("{shelf},{place}\n");
        let is_there = shelf < 7 && place < 10;
        let price = if is_there { price(run, shelf, place) } else { 0 };
        let in_stock = is_there && (10 * shelf + place) % 3 == 0;
        expected.push(flattened((
            price,
            in_stock,
            square(2 * place + 1),
            (square(price) * (shelf + 1)) as u16,
        )));
    }
    let [garbler, evaluator] = tables.map(|table| format!("--input-file {}", scratch.file(table)));
    let report = inspect(&format!("-c {program} --repeat 11"));
    assert!(report["secret_indexes"]["lookup_bytes"].as_u64() > Some(5000), "{report}");
    // Only the garbler names the scheme, so the evaluator finds out late whether there are lookups.
    for scheme in ["half-gates", "three-halves", "free-xor", "flexor", "grr3"] {
        let path = scratch.path();
        let garbler = format!("{garbler} --scheme {scheme} --stats {path}");
        assert_eq!(
            agreed(parties(&format!("-c {program}"), &garbler, &evaluator)),
            expected.join("\n")
        );
        assert_eq!(
            read_json(&path)["table_bytes"],
            report["schemes"][scheme]["table_bytes"],
            "{scheme}"
        );
    }
    // One run at a time, in which the garbler keeps its tables from one lookup to the next.
    let few = |table: &str| format!("{table} --rows 1-3");
    assert_eq!(
        agreed(parties(&format!("-c {program}"), &few(&garbler), &few(&evaluator))),
        expected[..3].join("\n")
    );
    for options in [
        "--protocol gmw",
        "--protocol mixed --round-trip-bytes 0",
        "--adversary malicious",
        "--garbled-ram",
    ] {
        assert_eq!(
            agreed(parties(&format!("-c {program} {options}"), &garbler, &evaluator)),
            expected.join("\n")
        );
    }
}

#[test]
fn a_function_of_the_library_gets_its_lookups_when_it_runs() {
    let function = compile(
        "pub fn circuit(garbler: [u32; 256], evaluator: u8) -> u32 { garbler[evaluator as usize] }",
    )
    .unwrap();
    let garbler = function.input(Role::Garbler, 1000..1256).unwrap();
    let evaluator = function.input(Role::Evaluator, [77]).unwrap();
    let (output, statistics) =
        between_parties(&function, [&garbler, &evaluator], &RunOptions::default());
    assert_eq!(
        (output.to_string(), statistics.table_bytes),
        ("1077".into(), 16 * (7 + 8 * 32) + 1024)
    );
    assert_eq!(function.simulate(&garbler, &evaluator).unwrap().to_string(), "1077");
}

#[test]
fn the_sides_must_agree_and_what_does_not_exist_is_refused() {
    for party in parties("-i 1", "--garbled-ram", "") {
        party.assert_failed(3, "--garbled-ram: ");
    }
    for options in
        ["--protocol gmw", "--protocol mixed", "--adversary malicious", "--scheme flexor"]
    {
        run(&format!("local -g 1 -e 2 --garbled-ram {options}"))
            .assert_failed(2, "--garbled-ram needs");
    }
    run("local -g 1 -e 2 --garbled-ram --private-function").assert_failed(2, "scans its arrays");
    let (mut listener, _) = listen("garble -i 1 --garbled-ram");
    assert!(listener.wait_for("yaogc evaluate").contains("--garbled-ram"));
}
