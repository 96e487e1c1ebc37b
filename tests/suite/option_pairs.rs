//! Every pair of options either gives the right answer, or is refused with its reason.

use crate::support::*;
use crate::transit::Transit;

const MALICIOUS: &str = "--adversary malicious";
const GMW: &str = "--protocol gmw";
const MIXED: &str = "--protocol mixed";
const SILENT: &str = "--ot silent";
const ROUND_TRIPS: &str = "--round-trip-bytes 0";
const THREE_HALVES: &str = "--scheme three-halves";
const ROWS: &str = "--scheme grr3";
const CIPHER: &str = "--cipher aes256";
const RAM: &str = "--garbled-ram";
const PRIVATE: &str = "--private-function";
const SHARES: &str = "--reveal shares";
const RESUME: &str = "--resume";
const TEST: &str = "--test";
const KEEP: &str = "--keep name";
const REPEAT: &str = "--repeat 2";
const RELAY: &str = "--relay";
const PLAIN: &str = "--no-encryption";
const CODE: &str = "--code tulip";
const PROGRAM: &str = "-c program";
const TABLES: &str = "-c tables";
const SEQUENTIAL: &str = "-c sequential";

/// Those of one row are values of one option.
const OPTIONS: [&[&str]; 19] = [
    &[MALICIOUS],
    &[GMW, MIXED],
    &[SILENT, "--ot iknp"],
    &[ROUND_TRIPS],
    &[THREE_HALVES, ROWS],
    &[CIPHER],
    &[RAM],
    &[PRIVATE],
    &[SHARES, "--reveal garbler", "--reveal evaluator"],
    &[RESUME],
    &[TEST],
    &["--format json"],
    &[KEEP],
    &["--rows 1-1"],
    &[REPEAT],
    &[RELAY],
    &[PLAIN],
    &[CODE],
    &[PROGRAM, TABLES, SEQUENTIAL],
];

/// An option, those that it does not go with, and the reason that is given.
const REFUSALS: &[(&str, &[&str], &str)] = &[
    (MALICIOUS, &[GMW, MIXED, SILENT, PRIVATE], "only a semi-honest peer"),
    (MALICIOUS, &[THREE_HALVES, ROWS, CIPHER], "half gates only"),
    (GMW, &[THREE_HALVES, ROWS, CIPHER], "garbles nothing"),
    (MIXED, &[ROWS, CIPHER], "half-gates or three-halves only"),
    (ROUND_TRIPS, &[GMW, MALICIOUS, ROWS, CIPHER, RAM, PRIVATE], "--protocol mixed"),
    (THREE_HALVES, &[CIPHER], "cipher"),
    (RAM, &[MALICIOUS, GMW, MIXED, ROWS], "needs a semi-honest peer, --protocol yao"),
    (PRIVATE, &[RAM], "scans"),
    (PRIVATE, &[GMW, MIXED, SILENT], "only under --protocol yao and --ot iknp"),
    (PRIVATE, &[THREE_HALVES, ROWS, CIPHER], "half gates only"),
    (PRIVATE, &[TABLES], "cannot take a slice"),
    (TEST, &[SHARES, "--reveal garbler", "--reveal evaluator", PRIVATE], "learns no result"),
    (TEST, &[REPEAT], "several runs"),
    (TEST, &[RESUME], "one run"),
    (KEEP, &[TABLES], "a run for each row"),
    (PLAIN, &[RELAY], "is not trusted"),
    (PLAIN, &[CODE], "cannot be used with"),
];

/// Each says whether the garbler's byte is the greater.
fn function(option: &str, scratch: &Scratch) -> String {
    let program = |types: &str, body: &str| {
        let source =
            format!("pub fn circuit(garbler: {types}, evaluator: {types}) -> bool {{ {body} }}");
        format!("-c {}", scratch.file(source))
    };
    match option {
        PROGRAM => program("u8", "[0u16, 3, 6, 9][garbler as usize % 4] > evaluator as u16 * 3"),
        TABLES => program("&[u8]", "garbler[0] > evaluator[0]"),
        // The state becomes g AND NOT e.
        _ => format!(
            "-c {} --cycles 2 --last-cycle",
            scratch.file(".model m\n.inputs g_a[0] g_a[1] e_b[0] e_b[1] clock\n.outputs o\n.names g_a[0] e_b[0] d\n10 1\n.latch d o re clock 0\n.end\n")
        ),
    }
}

/// The garbler's words and the evaluator's, and the files that they write.
fn commands(options: &[&str], is_greater: bool, scratch: &Scratch) -> [(String, String); 2] {
    let has = |option| options.contains(&option);
    let chosen = options.iter().find(|option| option.starts_with("-c "));
    let function = chosen.map_or("-c gt:u8".into(), |option| function(option, scratch));
    let plain: Vec<_> =
        options.iter().copied().filter(|&each| each != RELAY && Some(&each) != chosen).collect();
    let mut shared = plain.join(" ");
    // What one of the two needs, unless the other forbids it.
    for (option, needs, unless) in [
        (ROUND_TRIPS, MIXED, &[GMW, MIXED, MALICIOUS, ROWS, CIPHER, RAM, PRIVATE][..]),
        (CIPHER, ROWS, &[THREE_HALVES, ROWS, RAM]),
        (RELAY, CODE, &[CODE, PLAIN]),
    ] {
        if has(option) && !unless.iter().any(|&other| has(other)) {
            shared += &format!(" {needs}");
        }
    }
    if has(CIPHER) && has(RAM) {
        shared += " --scheme free-xor";
    }
    [("garble", is_greater), ("evaluate", !is_greater)].map(|(role, is_greater)| {
        // A sequential circuit takes a value for all its cycles.
        let value = if is_greater && has(SEQUENTIAL) { 15 } else { u8::from(is_greater) };
        let table = scratch.file(format!("name,value\nAda,{value}\n"));
        let function = if has(PRIVATE) && role == "garble" { "" } else { &function };
        let output = scratch.path();
        (
            format!("{role} {function} {shared} --input-file {table} --column value -o {output}"),
            output,
        )
    })
}

/// The Boolean on each line, whatever its format.
fn printed(path: &str) -> Vec<bool> {
    let read =
        |line: &str| match line.rsplit([',', '[']).next().unwrap().trim_matches([']', '}', '"']) {
            "true" | "1" => true,
            "false" | "0" => false,
            other => panic!("{other:?} in {line:?}"),
        };
    std::fs::read_to_string(path).unwrap().lines().map(read).collect()
}

fn check(options: [&str; 2], is_greater: bool) -> Result<(), String> {
    let scratch = Scratch::new();
    let has = |option| options.contains(&option);
    let [(garbler, garblers_file), (evaluator, evaluators_file)] =
        commands(&options, is_greater, &scratch);
    let is_refused = |(one, others, _): &&(&str, &[&str], &str)| {
        options.contains(one) && others.iter().any(|other| options.contains(other))
    };
    let transit = has(RELAY).then(Transit::new);
    let relay =
        transit.as_ref().map_or(String::new(), |transit| format!("--relay {}", transit.address));
    // One that finds no fault goes on to wait for its peer, and exits 4.
    let alone = || {
        [&garbler, &evaluator]
            .map(|side| run(&format!("{side} --listen 127.0.0.1:0 --wait 0 {relay}")))
    };
    if let Some((_, _, reason)) = REFUSALS.iter().find(is_refused) {
        let ended = alone();
        let says_why =
            ended.iter().any(|side| side.code == Some(2) && side.stderr.contains(reason));
        return says_why.then_some(()).ok_or(format!("not refused for {reason:?}: {ended:?}"));
    }
    let ended = match &transit {
        None => pair(&garbler, &evaluator),
        Some(transit) => {
            let listener = start(&format!("{garbler} {relay} --listen here"));
            let connector = start(&format!("{evaluator} {relay} --connect here"));
            transit.join();
            end_both(listener, connector)
        }
    };
    if ended.iter().any(|side| side.code != Some((has(TEST) && !is_greater).into())) {
        return Err(format!("{ended:?}"));
    }
    let answers = vec![is_greater; if has(REPEAT) { 2 } else { 1 }];
    let found = [printed(&garblers_file), printed(&evaluators_file)];
    let is_right = match () {
        _ if has(SHARES) => {
            found[0].iter().zip(&found[1]).map(|(one, other)| one ^ other).eq(answers)
        }
        _ if has("--reveal evaluator") => found == [Vec::new(), answers],
        _ if has("--reveal garbler") || has(PRIVATE) => found == [answers, Vec::new()],
        _ => found == [answers.clone(), answers],
    };
    is_right.then_some(()).ok_or(format!("{found:?} for {is_greater}"))
}

#[test]
fn every_pair_of_options_works_or_is_refused_with_its_reason() {
    let mut pairs = Vec::new();
    for (at, values) in OPTIONS.iter().enumerate() {
        for &first in *values {
            pairs.extend(OPTIONS[at + 1..].concat().into_iter().map(|second| [first, second]));
        }
    }
    let fault = |(number, pair): (usize, [&'static str; 2])| {
        let outcome = std::panic::catch_unwind(|| check(pair, number % 2 == 0));
        outcome.unwrap_or(Err("a panic".into())).err().map(|fault| format!("{pair:?}: {fault}"))
    };
    let faults: Vec<_> = pairs.into_iter().enumerate().filter_map(fault).collect();
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}
