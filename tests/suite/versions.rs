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
