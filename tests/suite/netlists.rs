//! BLIF, AIGER and Yosys JSON, gzipped circuits, and the formats that are refused by name.

use crate::circuits::RandomCircuit;
use crate::support::*;
use num_bigint::BigUint;
use serde_json::Value as Json;
use std::io::Write;

pub fn inspect(arguments: &str) -> Json {
    serde_json::from_str(run(&format!("inspect --format json -c {arguments}")).output()).unwrap()
}

fn gzipped(file: &[u8]) -> Vec<u8> {
    let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packer.write_all(file).unwrap();
    packer.finish().unwrap()
}

#[test]
fn outside_netlists_give_their_answers_for_few_ands() {
    let Some(folder) = outside("netlists") else { return };
    let cases = std::fs::read_to_string(format!("{folder}/cases.tsv")).unwrap();
    let numbers = |text: &str| -> Vec<_> {
        text.split([',', ' '])
            .map(|value| BigUint::parse_bytes(&value.as_bytes()[2..], 16).unwrap())
            .collect()
    };
    assert_eq!(cases.lines().count(), 5);
    for line in cases.lines().skip(1) {
        let [file, garbler, evaluator, expected] = line.split('\t').collect::<Vec<_>>()[..] else {
            panic!("{line}")
        };
        let shared = format!("-c {folder}/{file} --format hex");
        let output = agreed(parties(&shared, &format!("-i {garbler}"), &format!("-i {evaluator}")));
        assert_eq!(numbers(&output), numbers(expected), "{file}");
    }
    for (file, most) in [
        ("adder.aig", 128),
        ("adder.blif", 128),
        ("adder_size_2022.blif", 128),
        ("multiplier.aig", 7_101),
    ] {
        let ands = inspect(&format!("{folder}/{file}"))["and_gates"].as_u64().unwrap();
        assert!(ands <= most, "{file}: {ands}");
    }
    // Every machine must come to this circuit, or two parties would not agree.
    let digest =
        format!("{}\n", inspect(&format!("{folder}/multiplier.aig"))["digest"].as_str().unwrap());
    assert_golden(
        "netlist-digest.txt",
        &digest,
        "parties on two releases would disagree on a netlist",
    );
}

#[test]
fn each_small_outside_file_computes_its_and_or_is_refused_by_its_true_name() {
    let Some(folder) = outside("netlists/small") else { return };
    for file in ["and.aag", "and.blif", "and.txt.gz", "and.yosys.json"] {
        for (a, b) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
            assert_eq!(
                run(&format!("simulate -c {folder}/{file} -g {a} -e {b}")).output(),
                (a & b).to_string()
            );
        }
    }
    for (file, name) in [
        ("and-truth-table.txt", "gates by truth table"),
        ("and.aby", "ABY"),
        ("and.emp.bin", "TinyGarble2"),
        ("and.shdl", "SHDL"),
        ("and.txt.xz", "xz"),
        ("macro.casm", ".casm file with macros"),
    ] {
        run(&format!("inspect -c {folder}/{file}")).assert_failed(2, name);
    }
}

#[test]
fn what_convert_writes_reads_back_with_its_owners_and_no_more_ands() {
    let scratch = Scratch::new();
    let mut rng = seeded(230);
    for size in [0, 1, 30, 300, 3000] {
        let circuit = RandomCircuit::new(&mut rng, size);
        let ([garbler, evaluator], expected) = circuit.batch(&scratch, &mut rng, 20);
        let original = scratch.file(circuit.text());
        for format in ["blif", "aiger", "aiger-text"] {
            let path = scratch.path();
            run(&format!("convert -c {original} --to {format} -o {path}")).output();
            let packed = scratch.file(gzipped(&std::fs::read(&path).unwrap()));
            let inputs = format!("--garbler-file {garbler} --evaluator-file {evaluator}");
            assert_eq!(
                run(&format!("simulate -c {packed} {inputs}")).output(),
                expected,
                "{format} {size}"
            );
        }
    }
    for format in ["blif", "aiger"] {
        let path = scratch.path();
        run(&format!("convert -c sub:u16 --owners e,g --to {format} -o {path}")).output();
        assert_eq!(run(&format!("local -c {path} -g 5 -e 47")).output(), "42");
        assert_eq!(inspect(&path)["and_gates"], 15);
    }
}

/// Adds two numbers a bit a cycle, and shows whether both have had only ones. Its nodes are in no order.
const SERIAL: &str = "# a comment
.model serial
.inputs e_b clk
.inputs g_a
.outputs sum \\
  all
.subckt full a=g_a b=e_b c=carry s=sum k=next
.latch next carry re clk 0
.names so_far g_a e_b all
0-- 0
-0- 0
--0 0
.latch all so_far re clk 1
.end
.model full
.inputs a b c
.outputs s k
.names half c s
10 1
01 1
.names a b c k
11- 1
1-1 1
-11 1
.names a b half
00 0
11 0
.end
";

#[test]
fn latches_run_under_cycles_and_ports_keep_their_names() {
    let scratch = Scratch::new();
    let blif = scratch.file(SERIAL);
    // 3 + 7, with a sum and a flag for each cycle.
    assert_eq!(run(&format!("local -c {blif} --cycles 4 -g 3 -e 7")).output(), "0,1,1,1,0,0,1,0");
    assert_eq!(run(&format!("local -c {blif} --cycles 2 --last-cycle -g 3 -e 3")).output(), "1,1");
    run(&format!("local -c {blif} -g 1 -e 1")).assert_failed(2, "--cycles");
    assert_eq!(run(&format!("simulate -c {blif} --top full -g 1 -e 1 -e 0")).output(), "0,1");
    let report = run(&format!("inspect -c {blif} --cycles 4"));
    assert!(
        report.output().contains("input 1     evaluator  wires 0-3         4 bits, port e_b"),
        "{report:?}"
    );

    // A toggle that starts at 1, and whose input is the garbler's.
    let aiger = "aag 5 1 1 1 3\n2\n4 10 1\n4\n10 7 9\n6 2 4\n8 3 5\ni0 g_flip\nl0 state\no0 shown\nc\nanything\n";
    assert_eq!(
        run(&format!("local -c {} --cycles 4 -q -g 0b0101 --format bin", scratch.file(aiger)))
            .output(),
        "0b1001"
    );
}

#[test]
fn a_deep_chain_and_a_wide_cover_are_read() {
    let scratch = Scratch::new();
    let links: String =
        (0..100_000).rev().map(|at| format!(".names w{at} b w{}\n10 1\n01 1\n", at + 1)).collect();
    let bits = "x[7] x[0] x[1] x[2] x[3] x[4] x[5] x[6]";
    let wide = format!(".names {bits} o\n1-----01 1\n01000000 1\n");
    let file = scratch.file(format!(".inputs w0 b {bits}\n.outputs w99999 o\n{links}{wide}.end\n"));
    for (x, expected) in [(1, "1,1"), (0b1100_0110, "1,1"), (0b1110_0000, "1,0"), (3, "1,0")] {
        assert_eq!(run(&format!("simulate -c {file} -g 0 -e 1 -e {x}")).output(), expected);
    }
}

#[test]
fn a_faulty_netlist_is_refused_by_name_and_line() {
    let scratch = Scratch::new();
    let blif = |body: &str| format!(".model m\n.inputs a b\n.outputs o\n{body}\n.end\n");
    let doubling: String = (0..40)
        .map(|at| format!(".model m{at}\n.subckt m{0}\n.subckt m{0}\n.end\n", at + 1))
        .collect();
    let cell = |cell: &str| format!(r#"{{"modules": {{"m": {{"cells": {{"c": {cell}}}}}}}}}"#);
    for (file, cause) in [
        (
            blif(".names a x o\n11 1\n.names o x\n0 1"),
            "line 6: the wire `o` is in a combinational loop",
        ),
        (blif(".names a typo o\n11 1"), "line 4: the wire `typo` is read, but nothing drives it"),
        (blif(""), "line 3: the wire `o` is read, but nothing drives it"),
        (blif(".names a o\n1 1\n.names b o\n1 1"), "line 6: the wire `o` is driven twice"),
        (
            blif(".latch o x re a 0\n.latch x o re b 0"),
            "line 5: there are several clocks: the wire `a` and the wire `b`",
        ),
        (
            blif(".latch b x re a 0\n.latch x o fe a 0"),
            "line 5: there are several clocks: both edges",
        ),
        (
            blif(".names a b c\n11 1\n.latch a o re c 0"),
            "line 6: the clock, the wire `c`, is no input",
        ),
        (blif(".latch a o re a 0"), "line 4: the wire `a` is the clock, but is read as data"),
        (blif(".latch a o ah b 0"), "line 4: the latch `o`"),
        (blif(".gate NAND2 A=a B=b Y=o"), "line 4: the cell `NAND2` is unknown"),
        (blif(".subckt m a=a b=b o=o"), "line 4: the module `m` is part of itself"),
        (blif(".names a b o\n11 1\n00 0"), "line 6: a cover has rows that end in 0"),
        (blif(".names a b o\n1 1"), "line 5: this is not a row for 2 inputs"),
        (
            ".model m\n.inputs a b\n.outputs o\n.names a b o\n11 1\n".into(),
            "line 5: the file ends before its `.end`",
        ),
        (format!("{doubling}.model m40\n.end\n"), "past the limit"),
        (
            "aag 3 2 0 1 1\n2\n4\n6\n6 2 6\n".into(),
            "line 5: the wire `6` is in a combinational loop",
        ),
        (
            "aag 4 2 0 1 1\n2\n4\n6\n6 2 8\n".into(),
            "line 5: the wire `8` is read, but nothing drives it",
        ),
        ("aag 4000000000 0 0 4000000000 0\n0\n".into(), "the file ends before an output"),
        (
            "aig 4000000000 4000000000 0 0 0\n".into(),
            "4000000000 inputs are far more than the file can use",
        ),
        ("aig 2000000001 1 0 1 2000000000\n4\n".into(), "the file ends within its AND gates"),
        ("aag 1 1 0 0 0 1\n2\n2\n".into(), "properties for a model checker"),
        (
            cell(r#"{"type": "$dlatch", "attributes": {"src": "m.v:7.1-7.9"}}"#),
            "line 7 of m.v: the cell `$dlatch` is unknown",
        ),
        (
            cell(r#"{"type": "$add", "connections": {"A": [2], "Y": [3]}}"#),
            "the cell `c`: the port B of a `$add` is missing",
        ),
        ("{\"modules\":\n{".into(), "at line 3"),
        ("{\"rows\": []}".into(), "has no `modules`"),
        (
            "1 3\n2 1 1\n1 1\n\n2 1 0 1 2 AMul\n".into(),
            "line 5: it is an arithmetic Bristol circuit",
        ),
        ("PK\u{3}\u{4}....".into(), "a zip archive"),
    ] {
        run(&format!("inspect -c {}", scratch.file(file))).assert_failed(2, cause);
    }
    run(&format!("inspect -c {} --top n", scratch.file(SERIAL)))
        .assert_failed(2, "--top with one of: `serial`, `full`");
    run("inspect -c circuits/add64.txt --top n").assert_failed(2, "--top does not apply");
    let packed = gzipped(SERIAL.as_bytes());
    run(&format!("inspect -c {}", scratch.file(&packed[..packed.len() - 5])))
        .assert_failed(2, "a damaged gzip file");
}

#[test]
fn a_table_that_names_the_ports_gives_them_by_name() {
    let scratch = Scratch::new();
    let netlist = scratch
        .file(".model m\n.inputs g_a g_b e_c\n.outputs o\n.names g_a g_b e_c o\n101 1\n.end\n");
    for table in ["g_b,g_a\n0,1\n", "id,G_B,g_a\n7,0,1\n", "{\"g_b\": 0, \"g_a\": 1}\n", "1,0\n"] {
        let table = scratch.file(table);
        assert_eq!(
            run(&format!("simulate -c {netlist} --garbler-file {table} -e 1")).output(),
            "1"
        );
    }
    let numbered = scratch.file(".model m\n.inputs 1 2\n.outputs 3\n.names 1 2 3\n11 1\n.end\n");
    let rows = scratch.file("0\n1\n0\n");
    let ended = run(&format!("simulate -c {numbered} --garbler-file {rows} -e 1 --repeat 3"));
    assert_eq!(ended.output(), "0\n1\n0");
}
