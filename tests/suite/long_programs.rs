//! Programs of many stages: their calls side by side, their inputs taken late, and their faults.

use crate::relay::{frames, recorded};
use crate::support::*;
use rand::RngExt;
use yaogc::Scheme;

const TABLES: u8 = 9;
const COLUMNS: u8 = 7;

fn row<T: ToString>(values: &[T]) -> String {
    values.iter().map(T::to_string).collect::<Vec<_>>().join(",")
}

fn numbers(seed: u64, count: usize) -> Vec<i32> {
    let mut random = seeded(seed);
    (0..count).map(|_| random.random()).collect()
}

/// Runs two processes on one row each.
fn both_print(source: &str, options: &str, garbler: &str, evaluator: &str) -> String {
    let scratch = Scratch::new();
    let [garbler, evaluator] =
        [garbler, evaluator].map(|row| format!("--input-file {}", scratch.file(row)));
    agreed(parties(&format!("-c {} {options}", scratch.file(source)), &garbler, &evaluator))
}

#[test]
fn the_benchmarks_programs_give_native_answers() {
    let [a, b] = [1, 2].map(|seed| numbers(seed, 30_000));
    let surplus = a.iter().zip(&b).filter(|(a, b)| a > b).map(|(a, b)| a.wrapping_sub(*b));
    let program = shrunk("surplus", "200_000", "30_000");
    let expected = surplus.fold(0, i32::wrapping_add).to_string();
    assert_eq!(both_print(&program, "", &row(&a), &row(&b)), expected);

    let [a, b] = [&a[..128], &b[..128]];
    let mut all = [a, b].concat();
    all.sort_unstable();
    assert_eq!(
        both_print(&shrunk("sort", "4096", "128"), "", &row(a), &row(b)),
        all[128].to_string()
    );
    let pairs: usize = a.iter().map(|a| b.iter().filter(|&b| a < b).count()).sum();
    let program = shrunk("all_pairs", "1000", "128");
    assert_eq!(both_print(&program, "", &row(a), &row(b)), pairs.to_string());

    let program = shrunk("edit_distance", "500", "9");
    assert_eq!(both_print(&program, "", &row(b"intention"), &row(b"execution")), "5");
}

#[test]
fn groups_of_every_width_are_right_and_as_large_as_inspect_says_under_every_scheme() {
    // Level n has 12 - n products.
    let scratch = Scratch::new();
    let program = scratch.file(
        "pub fn circuit(garbler: u8, evaluator: u8) -> [u8; 11] {
            let mut x = [garbler; 11];
            for i in 0..11 { for _ in 0..=i { x[i] = x[i] * evaluator + garbler; } }
            x
        }",
    );
    let step = |x: &u8| Some(x.wrapping_mul(77).wrapping_add(5));
    let expected = row(&std::iter::successors(step(&5), step).take(11).collect::<Vec<_>>());
    let report = run(&format!("inspect --format json -c {program}"));
    let report: serde_json::Value = serde_json::from_str(report.output()).unwrap();
    for scheme in Scheme::ALL {
        let relayed = recorded(
            &format!("garble -c {program} -i 5 --scheme {scheme}"),
            &format!("evaluate -c {program} -i 77"),
        );
        assert_eq!(agreed(relayed.ended), expected, "{scheme}");
        let tables = frames(&relayed.traffic[0]).into_iter().filter(|frame| frame.0 == TABLES);
        let bytes: usize = tables.map(|frame| frame.1.len()).sum();
        assert_eq!(report["schemes"][scheme.name()]["table_bytes"], bytes, "{scheme}");
    }
}

#[test]
fn an_input_that_is_never_read_is_never_transferred() {
    let scratch = Scratch::new();
    let program = scratch
        .file("pub fn circuit(garbler: u8, evaluator: [u128; 64]) -> u128 { evaluator[9] + garbler as u128 }");
    let table = scratch.file(row(&Vec::from_iter(100..164)));
    let relayed = recorded(
        &format!("garble -c {program} -i 5"),
        &format!("evaluate -c {program} --input-file {table}"),
    );
    assert_eq!(agreed(relayed.ended), "114");
    let columns = frames(&relayed.traffic[1]).into_iter().filter(|frame| frame.0 == COLUMNS);
    assert_eq!(columns.map(|frame| frame.1.len()).sum::<usize>(), 128 * 16);
}

/// Each of these looks like a last walk through the array, and is not. The answers are rustc's.
#[test]
fn an_element_that_is_needed_again_is_kept() {
    let cases = [
        (
            "let mut first = &0; for (i, x) in garbler.iter().enumerate() { if i == 0 { first = x; } t += x + first; }",
            14,
        ),
        ("let first = &garbler[0]; for i in 0..4 { t += garbler[i] * first; }", 10),
        ("let all = &garbler; for i in 0..4 { t += garbler[i] + all[0]; }", 14),
        ("for i in 0..4 { t += garbler[i]; } t += garbler[0];", 11),
        ("for i in 1..4 { t += garbler[i] * garbler[i - 1]; }", 20),
        ("for mut i in 0..4 { i /= 2; t += garbler[i]; }", 6),
        ("for _ in 0..2 { for x in garbler { t += x; } }", 20),
        ("for x in garbler { t += x * garbler[0]; }", 10),
        ("for (x, y) in garbler.iter().zip(garbler.iter().rev()) { t += x * y; }", 20),
        ("for i in (0..4).rev() { if t > 5 { break; } t += garbler[i] * garbler[i]; }", 16),
        ("for i in 0..6 { if i < garbler.len() { t += garbler[i]; } }", 10),
    ];
    for (body, expected) in cases {
        for parameter in ["[u8; 4]", "&[u8; 4]"] {
            let source = format!(
                "pub fn circuit(garbler: {parameter}, evaluator: u8) -> u8 {{ let mut t = evaluator; {body} t }}"
            );
            let function = compile(&source).unwrap_or_else(|error| panic!("{error}"));
            assert_eq!(simulate(&function, &[1, 2, 3, 4], &[0]), expected.to_string(), "{body}");
        }
    }
}

/// A program that is longer than its opening, and ends in `last`.
fn long(variable: &str, last: &str) -> String {
    format!(
        "pub fn circuit(garbler: u8, evaluator: u8) -> u8 {{
            let mut {variable} = [garbler; 4];
            for i in 0..400_000 {{ {variable}[i % 4] = !{variable}[(i + 1) % 4] ^ evaluator; }}
            {variable}{last}
        }}"
    )
}

#[test]
fn long_programs_agree_by_their_checked_source() {
    let scratch = Scratch::new();
    let [ours, renamed, other] =
        [long("x", "[2]"), long("\nstate", "[2] /* Ours. */"), long("x", "[1]")]
            .map(|source| scratch.file(source));
    let mut x = [5u8; 4];
    (0..400_000).for_each(|i| x[i % 4] = !x[(i + 1) % 4] ^ 9);
    let garbler = format!("-c {ours} -i 5");
    assert_eq!(agreed(parties("", &garbler, &format!("-c {renamed} -i 9"))), x[2].to_string());
    for side in parties("", &garbler, &format!("-c {other} -i 9")) {
        side.assert_failed(3, "the circuit: digest");
    }
}

#[test]
fn a_late_fault_is_named_by_every_command() {
    let scratch = Scratch::new();
    let source = long("x", "[4]");
    let program = scratch.file(&source);
    let cause = "index 4 is out of range";
    assert!(compile(&source).unwrap_err().to_string().contains(cause));
    for command in
        ["inspect", "local -g 1 -e 2", "simulate -g 1 -e 2", "convert --to bristol", "bench"]
    {
        run(&format!("{command} -c {program}")).assert_failed(2, cause);
    }
    // A listener finds it while it waits.
    listen(&format!("garble -c {program} -i 1 --wait 600")).0.end().assert_failed(2, cause);
}

#[test]
fn a_program_of_a_hundred_billion_gates_starts_at_once() {
    let scratch = Scratch::new();
    let program = scratch.file(
        "pub fn circuit(garbler: u32, evaluator: u32) -> u32 {
            let (mut count, mut i) = (0, 0);
            while i < 1_000_000_000 { if garbler + i < evaluator { count += 1; } i += 1; }
            count
        }",
    );
    let (mut garbler, address) = listen(&format!("garble -v -c {program} -i 1"));
    let mut evaluator = start(&format!("evaluate -v -c {program} -i 2 --connect {address}"));
    garbler.wait_for("agreed on the function");
    evaluator.wait_for("agreed on the function");
}

#[test]
fn a_loop_of_a_few_large_turns_is_no_endless_one() {
    let source = "pub fn circuit(garbler: u8, evaluator: u8) -> u8 {
        let (mut x, mut left) = (garbler, 1u64 << 40);
        while left > 0 { let copies = [[x; 1000]; 1000]; x = copies[7][7] + evaluator; left /= 2; }
        x
    }";
    assert_eq!(simulate(&compile(source).unwrap(), &[3], &[2]), "85");
}

#[test]
fn outside_loop_of_eighteen_large_turns_is_compiled() {
    let Some(program) = outside("programs/faults/while_18_turns_big.rs") else { return };
    let function = yaogc::Function::from_file(program, &Default::default()).unwrap();
    // A comparison and a swap for each of 18 times 2^17 pairs, less those of the padding.
    assert!((100_000_000..160_000_000).contains(&function.and_gates()));
}
