//! Slices and arrays that take all of a table as one input.

#[path = "../../circuits/regional_sales.rs"]
mod regional_sales;

use crate::support::*;
use rand::RngExt;
use regional_sales::Sale;

const SALES: &str = "-c circuits/regional_sales.rs";

#[test]
fn two_tables_of_any_lengths_give_rustcs_answer() {
    let scratch = Scratch::new();
    let mut rng = seeded(170);
    for (sales, regions, adversary) in [
        (0, 3, "semi-honest"),
        (5, 0, "semi-honest"),
        (1, 1, "semi-honest"),
        (300, 7, "semi-honest"),
        (40, 5, "malicious"),
    ] {
        let sales: Vec<Sale> = (0..sales)
            .map(|_| Sale { region: rng.random_range(0..9), cents: rng.random() })
            .collect();
        let regions: Vec<u8> = (0..regions).map(|_| rng.random_range(0..9)).collect();
        let rows: String =
            sales.iter().map(|sale| format!("{},x,{}\n", sale.cents, sale.region)).collect();
        let garbler =
            format!("--input-file {}", scratch.file(format!("Cents,note,Region\n{rows}")));
        let evaluator = format!("-i {}", format!("{regions:?}").replace(' ', ""));
        let total =
            agreed(parties(&format!("{SALES} --adversary {adversary}"), &garbler, &evaluator));
        assert_eq!(total, regional_sales::circuit(&sales, &regions).to_string());
    }
}

#[test]
fn a_slice_is_read_from_json_a_pipe_or_the_library() {
    let scratch = Scratch::new();
    let sales = [
        "[{\"region\": 1, \"cents\": 5},\n {\"region\": 2, \"cents\": 70}]",
        "{\"region\": 1, \"cents\": 5}\n{\"region\": 2, \"cents\": 70}\n",
        "[[1, 5], [2, 70]]",
        "1,5\n2,70\n",
    ];
    for table in sales {
        let command = format!("local {SALES} --garbler-file {}", scratch.file(table));
        assert_eq!(start(&command).feed(b"region\n2\n3\n").end().output(), "70", "{table}");
    }
    let function = compile(
        "pub fn circuit(garbler: Vec<u8>, evaluator: &mut [u8]) -> Vec<u8> {
            evaluator.reverse(); let mut all = garbler; all.extend_from_slice(evaluator); all }",
    );
    assert_eq!(simulate(&function.unwrap(), &["[1, 2, 3]"], &["\"AB\""]), "1,2,3,66,65");
}

#[test]
fn each_side_bounds_the_others_rows() {
    for (garbler, evaluator) in [("--max-rows 2", ""), ("", "--max-rows 1")] {
        for party in parties(
            SALES,
            &format!("-i [[1,5],[2,7]] {garbler}"),
            &format!("-i [1,2,3] {evaluator}"),
        ) {
            party.assert_failed(3, "--max-rows is");
        }
    }
    assert_eq!(agreed(parties(&format!("{SALES} --max-rows 1"), "-i [[1,5]]", "-i [1]")), "5");
    for party in pair(&format!("garble {SALES} -i []"), "evaluate -i 1") {
        party.assert_failed(3, "whole tables");
    }
}

#[test]
fn faults_are_found_before_connecting_unless_the_peers_length_decides() {
    let scratch = Scratch::new();
    let program = |evaluator: &str, body: &str| {
        format!(
            "-c {}",
            scratch.file(format!(
                "pub fn circuit(garbler: &[u8], evaluator: {evaluator}) -> u8 {{ {body} }}"
            ))
        )
    };
    let alone = |program: String, input: &str| {
        run(&format!("garble {program} --connect 127.0.0.1:1 --wait 0 {input}"))
    };
    let secret_loop = "let mut n = 0; for _ in 0..u64::from_le_bytes([evaluator[0]; 8]) as f64 as u64 { n ^= garbler[0] } n";
    alone(program("&[u8]", secret_loop), "-i [1]").assert_failed(2, "bound is secret");
    alone(program("u8", "garbler[2]"), "-i [1,2]").assert_failed(2, "index 2 is out of range");
    alone(program("&[u8]", "garbler[0]"), &format!("--input-file {}", scratch.file("1\n256\n")))
        .assert_failed(2, "row 2");

    let fussy = program("&[u8]", "assert!(evaluator.len() == 3); garbler[0] + evaluator[2]");
    assert_eq!(agreed(parties(&fussy, "-i [1]", "-i [1,2,3]")), "4");
    for party in parties(&fussy, "-i [1]", "-i [1,2]") {
        party.assert_failed(2, "with 1 row of the garbler's and 2 rows of the evaluator's");
    }
}

#[test]
fn rows_that_were_let_go_are_taken_in_again() {
    let scratch = Scratch::new();
    let program = scratch.file(
        "pub fn circuit(garbler: u8, evaluator: &[u8]) -> (u8, u8) {
            let first = evaluator.iter().fold(garbler, |all, row| all ^ row);
            (first, evaluator.iter().step_by(1000).fold(0, |sum, row| sum + (row & first))) }",
    );
    let mut rng = seeded(171);
    let rows: Vec<u8> = (0..70_000).map(|_| rng.random()).collect();
    let table = scratch.file(rows.iter().map(|row| format!("{row}\n")).collect::<String>());
    let first = rows.iter().fold(9, |all, row| all ^ row);
    let second = rows.iter().step_by(1000).fold(0u8, |sum, row| sum.wrapping_add(row & first));
    let printed =
        agreed(parties(&format!("-c {program}"), "-i 9", &format!("--input-file {table}")));
    assert_eq!(printed, format!("{first},{second}"));
}

#[test]
fn an_array_takes_a_table_of_exactly_its_length() {
    let scratch = Scratch::new();
    let shared = |table: &str| {
        run(&format!(
            "local -c circuits/set_intersection.rs --garbler-file {} -e [1,2,3,4,5,6,7,8]",
            scratch.file(table)
        ))
    };
    assert_eq!(shared("id\n6\n7\n8\n9\n10\n11\n12\n14\n").output(), "3");
    assert_eq!(shared("6,7,8,9,10,11,12,14\n").output(), "3");
    shared("id\n6\n7\n").assert_failed(2, "it has 2 rows of one element each, for an array of 8");
    shared("6,7\n").assert_failed(2, "row 1: it has no column 3");
}

#[test]
fn a_slice_needs_a_length_to_be_priced_or_written_out() {
    let ands = |options: &str| {
        let report = run(&format!("inspect {SALES} --format json {options}"));
        serde_json::from_str::<serde_json::Value>(report.output()).unwrap()["and_gates"]
            .as_u64()
            .unwrap()
    };
    assert!(ands("--lengths 10,2") < ands("--lengths 20,2"));
    assert_eq!(ands(""), ands("--lengths 100"));
    run(&format!("convert {SALES} --to bristol")).assert_failed(2, "--lengths");
    run(&format!("local {SALES} -g [] -e [] --private-function"))
        .assert_failed(2, "slice of the garbler's");
}
