//! Which protocol a run speaks, and what a side hears when the other speaks another.

use crate::relay::{frames, recorded};
use crate::support::*;

const TERMS: u8 = 5;
const SUM: &str = "pub fn circuit(garbler: u8, evaluator: u8) -> u8 { garbler + evaluator }";

#[test]
fn the_version_names_the_protocols_and_the_compiler() {
    let release = env!("CARGO_PKG_VERSION");
    assert_eq!(run("-V").output(), format!("yaogc {release}"));
    let long = run("--version");
    let start = format!("yaogc {release} (protocols 1 to 2, compiler revision ");
    assert!(long.output().starts_with(&start), "{long:?}");
}

#[test]
fn a_program_sends_a_notice_and_then_named_terms() {
    let scratch = Scratch::new();
    let program = scratch.file(SUM);
    let relayed =
        recorded(&format!("garble -c {program} -i 5"), &format!("evaluate -c {program} -i 9"));
    assert_eq!(agreed(relayed.ended), "14");
    for traffic in &relayed.traffic {
        let terms: Vec<_> = frames(traffic).into_iter().filter(|frame| frame.0 == TERMS).collect();
        let [(_, [1, ..]), (_, [2, json @ ..])] = terms[..] else { panic!("{terms:?}") };
        let fields: serde_json::Map<_, _> = serde_json::from_slice(json).unwrap();
        // Protocol 2 is a promise as well: these may gain company, but may not change.
        assert_eq!(
            fields.keys().cloned().collect::<Vec<_>>().join(" "),
            "versions role runs circuit and-gates scheme cipher timeout-ms layout types compiler \
             reveal cycles last-cycle public owners widths bit-order custom nonce opening"
        );
        assert_eq!(fields["layout"]["shown"], "8,32768,4096,262071,8192,393216,6291456");
    }
}

#[test]
fn a_program_and_a_built_in_tell_each_other_what_differs() {
    let scratch = Scratch::new();
    let program = scratch.file(SUM);
    for side in parties("-i 1", &format!("-c {program}"), "-c gt:u16") {
        side.assert_failed(3, "the circuit: digest ");
        assert!(!side.stderr.contains("compiler"), "{side:?}");
    }
}

const ON_NUMBERS: &str = "a + b; a - b; a * b; a / b; a % b; a.min(b); a.max(b); a.clamp(b, b + b); \
    (a < b) as u8; (a <= b) as u8; (a != b) as u8; a as i16; a as f32; if a == b { b + b } else { b }";
const ON_INTEGERS: &str = "a << b; a >> b; a & !b | a ^ b; a * 77; a as i64 * b as i64; \
    a as i64 - b as i64; a.pow(b as u32 & 7); a.saturating_pow(b as u32 & 3); a.isqrt(); \
    a.abs_diff(b); a.div_euclid(b); a.rem_euclid(b); a.saturating_add(b); a.saturating_sub(b); \
    a.saturating_mul(b); a.saturating_div(b); a.wrapping_neg(); a.count_ones(); a.leading_zeros(); \
    a.trailing_ones(); a.rotate_left(b as u32); a.swap_bytes(); a.reverse_bits(); \
    [a, b, 7][b as usize]; [5, 6, 7][b as usize]; count(a as u8, b as u8)";
const ON_FLOATS: &str = "a.sqrt(); a.exp(); a.ln(); a.floor(); a.round(); a.signum(); a.recip()";
const IDIOMS: &str = "a.checked_mul(b).unwrap_or(1); a.cmp(&b) as u8; (a | 1).ilog2(); \
    [a, b, 7].iter().filter(|&&x| x > 9).count(); *[a, b, 7].iter().max().unwrap(); \
    { let mut x = vec![a, b, 7];x.sort_by_key(|x| x % 4);x.dedup();x[1] }; (a, b) < (b, 7)";

/// A program with each of the expressions in it.
fn mixing(ty: &str, expressions: &str) -> String {
    let mixed: String =
        expressions.split("; ").map(|each| format!("all ^= ({each}) as u64;")).collect();
    format!(
        "fn count(a: u8, b: u8) -> u8 {{
            let mut x = [a; 3];
            for i in 0..5 {{ if a == i {{ break; }} x[b as usize] += i; }}
            x[0] + x[2]
        }}
        pub fn circuit(garbler: {ty}, evaluator: {ty}) -> u64 {{
            let (a, b, mut all) = (garbler, evaluator, 0); {mixed} all
        }}"
    )
}

/// A long program's digest covers only its opening and its source. Two builds that differed in a
/// later gate, under one revision, would print a wrong answer.
#[test]
fn gates_change_only_with_the_compiler_revision() {
    let scratch = Scratch::new();
    let kinds = [("u8", ON_INTEGERS), ("i32", ON_INTEGERS), ("f32", ON_FLOATS), ("f64", ON_FLOATS)];
    let mut programs: Vec<(&str, String)> =
        kinds.map(|(ty, more)| (ty, mixing(ty, &format!("{ON_NUMBERS}; {more}")))).into();
    programs.extend([
        ("idioms", mixing("u8", IDIOMS)),
        ("sort", shrunk("sort", "4096", "64")),
        ("surplus", shrunk("surplus", "200_000", "3000")),
        ("all_pairs", shrunk("all_pairs", "1000", "60")),
        ("edit_distance", shrunk("edit_distance", "500", "120")),
    ]);
    let digest_of = |(name, source): &(&str, String)| {
        let report = run(&format!("inspect --format json -c {}", scratch.file(source)));
        let report: serde_json::Value = serde_json::from_str(report.output()).unwrap();
        format!("{} {name}\n", report["digest"].as_str().unwrap())
    };
    let version = run("--version");
    let revision = version.output().rsplit(' ').next().unwrap().trim_end_matches(')');
    let digests: String = programs.iter().map(digest_of).collect();
    let promise = "raise lang::REVISION, and replace this revision's file with the new one's";
    assert_golden(&format!("compiler-revision-{revision}.txt"), &digests, promise);
}
