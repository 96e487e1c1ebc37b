//! Other people's small inputs, each with its right result.

use crate::support::*;

/// `@` stands for the folder of the files.
fn cases(folder: &str) -> impl Fn(&str) -> String {
    move |arguments| arguments.replace(" @", &format!(" {folder}/"))
}

#[test]
fn outside_tables_give_their_right_results() {
    let Some(folder) = outside("inputs") else { return };
    let at = cases(&folder);
    let right = [
        (
            "-c add:decimal --garbler-file @cents.csv --column price -e 0.1 --repeat 2",
            "1200.6\n950.1",
        ),
        ("--garbler-file @dollars.csv --column price -e 1000 --repeat 2", "garbler\nevaluator"),
        (
            "-c gt:decimal --garbler-file @percent.csv --column rate -e 0.1 --repeat 2",
            "true\nfalse",
        ),
        (
            "-c lt:date --garbler-file @dates.csv --column day -e 2026-03-15 --repeat 2",
            "true\nfalse",
        ),
        (
            "-c eq:text --garbler-file @emails.csv --column email -e ben@example.org --repeat 2",
            "false\ntrue",
        ),
        ("--garbler-file @pay.xlsx --column salary -e 55000 --repeat 2", "evaluator\ngarbler"),
        ("-c @parcel.rs --garbler-file @parcel-units-in-header.csv -e 50", "true"),
        ("-c @parcel.rs --garbler-file @parcel-export-line.csv -e 50", "true"),
        ("-c @parcel.rs --garbler-file @parcel-extra-column.csv -e 50", "true"),
        ("-c @add8.scd -g 6D -e 39 --input-format hex", "166"),
        ("-c @two-outputs.txt -g 1 -e 2 --split-output 2,2", "1,2"),
        ("-c @crosstabs.rs --garbler-file @members.csv --evaluator-file @records.csv", "0,30,0,7"),
        ("-c @crosstabs.rs --garbler-file @pretty.json --evaluator-file @records.csv", "0,30,0,7"),
        (
            "-c circuits/set_intersection.rs --garbler-file @set-as-column.csv --evaluator-file @set-as-column.csv",
            "8",
        ),
    ];
    for (arguments, result) in right {
        assert_eq!(run(&at(&format!("local {arguments}"))).output(), result);
    }
    let warned = [
        (
            "--garbler-file @total-a.csv --evaluator-file @total-b.csv --column salary",
            "evaluator\ngarbler\ngarbler",
            "--rows 1-2",
        ),
        ("-c @add32.txt -g 00000010 -e 00000001", "11", "0x before them or pass --input-format"),
        ("-c @add32.txt -g 00000000000000000000000000000101 -e 0b11", "104", "as binary would"),
        ("-c @serial-ge.scd --cycles 8 -g 1 -e 2", "1", "--last-cycle"),
    ];
    for (arguments, result, warning) in warned {
        run(&at(&format!("local {arguments}"))).assert_warned(result, warning);
    }
    run(&at("local -c eq --garbler-file @emails.csv --column email -e 1 --repeat 2"))
        .assert_failed(2, "eq:text");
    run(&at("local -c @add8.scd -g 6D -e 39")).assert_failed(2, "--input-format hex");
    let [garbler, _] = parties(
        "--private-function",
        &at("--input-file @status.csv"),
        &at("-c @status.rs -i false --repeat 5"),
    );
    garbler.assert_failed(2, "row 1");
}

#[test]
fn outside_states_give_their_probability() {
    let Some(folder) = outside("inputs") else { return };
    let side =
        |state: &str, radius| format!("conjunction --state {folder}/{state} --radius {radius}");
    let states = [
        ["itrf.cdm --object 1", "itrf.cdm --object 2"],
        ["cdm.xml --object 1", "cdm.xml --object 2"],
        ["tnw.opm", "peer.opm"],
        ["metres.opm", "peer.opm"],
        ["superscript.opm", "peer.opm"],
    ];
    for [first, second] in states {
        let probability: f64 = agreed(pair(&side(first, 4), &side(second, 6))).parse().unwrap();
        assert_eq!(format!("{probability:.3e}"), "8.250e-4", "{first}");
    }
    for party in pair(&side("tod-2000.opm", 4), &side("tod-2027.opm", 6)) {
        party.assert_failed(3, "REF_FRAME_EPOCH");
    }
}
