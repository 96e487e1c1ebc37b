//! Rust as people write it, against rustc.
//!
//! In each file of tests/idioms, a public function is a case. It takes two rows of six bytes.

use crate::support::*;
use rand::RngExt;

/// The name and the result's type of each case.
fn cases(source: &str) -> Vec<(&str, &str)> {
    let case = |(at, start): (usize, &str)| {
        let (name, rest) = source[at + start.len()..].split_once('(')?;
        Some((name, rest.split_once("->")?.1.split_once('{')?.0))
    };
    source.match_indices("\npub fn ").filter_map(case).collect()
}

/// Wrapped in `Some`, a result prints just as `Debug` has it, and a panic's zeros print as `None`.
fn compare_with_rustc(file: &str) {
    let source = std::fs::read_to_string(format!("{ROOT}/tests/idioms/{file}.rs")).unwrap();
    let source = source + "\ntype Row = [u8; 6];\n";
    let cases = cases(&source);
    assert!(cases.len() > 5);
    let mut random = seeded(16);
    let mut row = |most: u8| [(); 6].map(|()| random.random_range(0..=most));
    let inputs: Vec<[[u8; 6]; 2]> =
        [2, 7, 7, 9, 255].repeat(8).into_iter().map(|most| [row(most), row(most)]).collect();
    let call = |(name, _): &(&str, &str)| {
        format!(
            "for [a, b] in {inputs:?} {{ println!(\"{{:?}}\", catch_unwind(|| {name}(a, b)).ok()); }}"
        )
    };
    let calls: String = cases.iter().map(call).collect();
    let native = printed_by_rustc(&format!(
        "{source} use std::panic::catch_unwind; fn main() {{ {calls} }}"
    ));
    let mut expected = native.lines();
    for (name, result) in cases {
        let circuit = format!(
            "{source} pub fn circuit(garbler: Row, evaluator: Row) -> Option<{result}> {{ Some({name}(garbler, evaluator)) }}"
        );
        let function = compile(&circuit).unwrap_or_else(|error| panic!("{name}: {error}"));
        for [a, b] in &inputs {
            assert_eq!(simulate(&function, a, b), expected.next().unwrap(), "{name}({a:?}, {b:?})");
        }
    }
}

#[test]
fn iterators_agree_with_rustc() {
    compare_with_rustc("iterators");
}

#[test]
fn collections_agree_with_rustc() {
    compare_with_rustc("collections");
}

#[test]
fn enums_traits_closures_and_jumps_agree_with_rustc() {
    compare_with_rustc("language");
}

#[test]
fn lifetimes_and_captures_agree_with_rustc() {
    compare_with_rustc("references");
}

#[test]
fn an_idiom_costs_what_its_loop_does() {
    let pairs = [
        (
            "u32",
            "a.iter().zip(&b).map(|(x, y)| x ^ y).sum()",
            "let mut t = 0; for i in 0..N { t += a[i] ^ b[i]; } t",
        ),
        (
            "usize",
            "a.iter().zip(&b).filter(|(x, y)| x > y).count()",
            "let mut n = 0; for i in 0..N { if a[i] > b[i] { n += 1; } } n",
        ),
        (
            "u32",
            "a.iter().zip(b).filter(|&(&x, y)| x > y).map(|(x, y)| x - y).sum()",
            "let mut t = 0; for i in 0..N { if a[i] > b[i] { t += a[i] - b[i]; } } t",
        ),
        (
            "bool",
            "a.iter().any(|&x| x == b[0])",
            "for x in a { if x == b[0] { return true; } } false",
        ),
        (
            "bool",
            "a.iter().zip(&b).all(|(x, y)| x <= y)",
            "for i in 0..N { if a[i] > b[i] { return false; } } true",
        ),
        ("bool", "a.contains(&b[0])", "let mut f = false; for x in a { f |= x == b[0]; } f"),
        (
            "u32",
            "*a.iter().max().unwrap()",
            "let mut m = a[0]; for i in 1..N { if a[i] > m { m = a[i]; } } m",
        ),
        (
            "usize",
            "a.iter().enumerate().max_by_key(|&(_, x)| x).unwrap().0",
            "let (mut m, mut at) = (a[0], 0); for i in 1..N { if a[i] >= m { m = a[i]; at = i; } } at",
        ),
        (
            "usize",
            "a.iter().position(|&x| x > b[0]).unwrap_or(N)",
            "for i in 0..N { if a[i] > b[0] { return i; } } N",
        ),
        (
            "u32",
            "a.iter().copied().find(|&x| x > b[0]).unwrap_or(0)",
            "for x in a { if x > b[0] { return x; } } 0",
        ),
        (
            "u32",
            "a.iter().find(|&&x| x > b[0]).map_or(0, |x| *x)",
            "for x in a { if x > b[0] { return x; } } 0",
        ),
        (
            "usize",
            "a.iter().zip(&b).take_while(|(x, y)| x == y).count()",
            "let mut n = 0; for i in 0..N { if a[i] != b[i] { break; } n += 1; } n",
        ),
        (
            "u32",
            "a.iter().fold(0, |t, x| t + (x & b[0]))",
            "let mut t = 0; for x in a { t += x & b[0]; } t",
        ),
        (
            "usize",
            "a.windows(2).filter(|w| w[0] < w[1]).count()",
            "let mut n = 0; for i in 1..N { if a[i - 1] < a[i] { n += 1; } } n",
        ),
        (
            "u32",
            "let mut t = 0; for x in a.iter().chain(&b) { if *x > 7 { t += x; } } t",
            "let mut t = 0; for x in a { if x > 7 { t += x; } } for x in b { if x > 7 { t += x; } } t",
        ),
        (
            "u32",
            "let mut t = 0; for x in a.iter().map(|x| x ^ 1) { if x == b[0] { break; } t += x; } t",
            "let mut t = 0; for x in a { if x ^ 1 == b[0] { break; } t += x ^ 1; } t",
        ),
        (
            "u32",
            "a[0].checked_add(b[0]).unwrap_or(0)",
            "let s = a[0] as u64 + b[0] as u64; if s >> 32 == 0 { s as u32 } else { 0 }",
        ),
        (
            "u32",
            "match a[0].cmp(&b[0]) { std::cmp::Ordering::Less => 1, _ => 2 }",
            "if a[0] < b[0] { 1 } else { 2 }",
        ),
    ];
    for (result, idiom, by_hand) in pairs {
        let [ands, budget] = [idiom, by_hand].map(|body| {
            let source = format!(
                "const N: usize = 40;
                pub fn circuit(garbler: [u32; N], evaluator: [u32; N]) -> {result} {{ let (a, b) = (garbler, evaluator); {body} }}"
            );
            compile(&source).unwrap().and_gates()
        });
        // A count may pair its terms differently.
        let slack = if idiom.ends_with("count()") { 4 } else { 0 };
        assert!(ands <= budget + slack, "{idiom}: {ands} ANDs, against {budget}");
    }
}

#[test]
fn outside_everyday_programs_give_their_listed_answers() {
    let Some(folder) = outside("programs/everyday") else { return };
    let cases = std::fs::read_to_string(format!("{folder}/cases.tsv")).unwrap();
    assert!(cases.lines().count() > 30);
    for case in cases.lines().skip(1) {
        let [program, garbler, evaluator, expected] = case.split('\t').collect::<Vec<_>>()[..]
        else {
            panic!("{case}")
        };
        let printed = run(&format!("local -c {folder}/{program} -g {garbler} -e {evaluator}"));
        assert_eq!(printed.output(), expected, "{case}");
    }
}

#[test]
fn outside_programs_of_rarer_syntax_agree_with_rustc() {
    let Some(folder) = outside("programs/faults") else { return };
    let programs = [
        ("break_value", "N", "N"),
        ("or_binding", "(N, N)", "N"),
        ("ref_cmp_max", "[N, N, N]", "[N, N, N]"),
        ("ref_min", "N", "N"),
        ("rest_binding", "[N, N, N, N]", "N"),
        ("slice_compare", "[N, N, N, N]", "[N, N, N, N]"),
    ];
    let mut random = seeded(17);
    for (name, garbler, evaluator) in programs {
        let source = std::fs::read_to_string(format!("{folder}/{name}.rs")).unwrap();
        let mut value = |form: &str| {
            let most = if form == "N" { 12 } else { 3 };
            form.split('N')
                .map(String::from)
                .reduce(|a, b| format!("{a}{}{b}", random.random_range(0..most)))
                .unwrap()
        };
        let inputs: Vec<[String; 2]> =
            (0..60).map(|_| [value(garbler), value(evaluator)]).collect();
        let calls: String = inputs
            .iter()
            .map(|[a, b]| format!("println!(\"{{:?}}\", circuit({a}, {b}));"))
            .collect();
        let native = printed_by_rustc(&format!("{source} fn main() {{ {calls} }}"));
        let function = compile(&source).unwrap();
        for (values, expected) in inputs.iter().zip(native.lines()) {
            let [a, b] = values.each_ref().map(|value| value.replace('(', "[").replace(')', "]"));
            assert_eq!(simulate(&function, &[a], &[b]), flattened(expected), "{name}{values:?}");
        }
    }
}
