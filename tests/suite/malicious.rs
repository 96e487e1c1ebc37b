//! `--adversary malicious` from outside. The tests of cheating are beside the protocol.

use crate::support::*;
use yaogc::Function;

const MALICIOUS: &str = "--adversary malicious";

#[test]
fn two_processes_agree_under_a_code_and_report_the_mode() {
    let scratch = Scratch::new();
    let stats = scratch.path();
    let shared = format!("-c millionaires --code 4821-amber-otter-maple {MALICIOUS}");
    assert_eq!(agreed(parties(&shared, &format!("-i 5 --stats {stats}"), "-i 7")), "evaluator");
    let stats = read_json(&stats);
    assert!(stats["adversary"] == "malicious" && stats["protocol"] == "yao", "{stats}");
    assert!(stats["encrypted"] == true && stats["round_trips"] == 9, "{stats}");
}

#[test]
fn aes_matches_its_standard_over_more_than_one_segment_at_the_promised_cost() {
    let scratch = Scratch::new();
    let stats = scratch.path();
    let job = format!("-c aes128 --repeat 92 {MALICIOUS}");
    let ended = run(&format!(
        "local {job} -g 0x000102030405060708090a0b0c0d0e0f -e 0x00112233445566778899aabbccddeeff \
         --stats {stats}"
    ));
    assert_eq!(ended.output().matches("69c4e0d86a7b0430d8cdb78070b4c55a").count(), 92);
    let stats = read_json(&stats);
    let number = |key: &str| stats[key].as_f64().unwrap();
    let bytes = number("bytes_sent") + number("bytes_received");
    assert!(bytes / number("and_gates") < 210.0 && stats["round_trips"] == 13, "{stats}");

    let report = run(&format!("inspect {job} --format json"));
    let price = &serde_json::from_str::<serde_json::Value>(report.output()).unwrap()["malicious"];
    assert!((price["traffic_bytes"].as_f64().unwrap() / bytes - 1.0).abs() < 0.01, "{price}");
    assert_eq!(price["round_trips"], 13);
}

#[test]
fn a_long_program_takes_inputs_in_its_later_segments() {
    let scratch = Scratch::new();
    let program = scratch.file(
        "pub fn circuit(garbler: [u8; 4], evaluator: [u8; 4]) -> u8 {
            let mut x = 1u8;
            for part in 0..4 {
                for i in 0..20_000u32 { x = (x ^ i as u8).rotate_left(1) + evaluator[part]; }
                x ^= garbler[part];
            }
            x
        }",
    );
    let expected = [(5, 77), (6, 3), (200, 91), (17, 250)].into_iter().fold(1u8, |x, (g, e)| {
        (0..20_000u32).fold(x, |x, i| (x ^ i as u8).rotate_left(1).wrapping_add(e)) ^ g
    });
    let ends = parties(&format!("-c {program} {MALICIOUS}"), "-i [5,6,200,17]", "-i [77,3,91,250]");
    assert_eq!(agreed(ends), expected.to_string());
}

#[test]
fn every_backend_works_with_every_other() {
    let backends = yaogc::internals::backends();
    for (garbler, evaluator) in backends.iter().zip(backends.iter().cycle().skip(1)) {
        let ends = parties(
            &format!("-c mul:u16 --repeat 9 {MALICIOUS}"),
            &format!("-i 251 YAOGC_BACKEND={garbler}"),
            &format!("-i 199 YAOGC_BACKEND={evaluator}"),
        );
        assert_eq!(agreed(ends), ["49949"; 9].join("\n"));
    }
}

#[test]
fn both_sides_must_ask_for_it() {
    for (garbler, evaluator) in [(MALICIOUS, ""), ("--adversary semi-honest", MALICIOUS)] {
        let ends = parties("-c gt -i 1", garbler, evaluator);
        for (ended, options) in ends.iter().zip([garbler, evaluator]) {
            let cause = if options == MALICIOUS {
                "--adversary: malicious here, semi-honest at the peer"
            } else {
                "--adversary: semi-honest here, malicious at the peer"
            };
            ended.assert_failed(3, cause);
        }
    }
}

#[test]
fn the_listener_tells_its_peer_to_ask_for_it() {
    let (mut listener, _) = listen(&format!("garble -c gt -i 1 {MALICIOUS}"));
    assert!(listener.wait_for("yaogc evaluate").contains(MALICIOUS));
}

#[test]
fn what_has_no_such_mode_is_refused_before_connecting() {
    for command in ["local -g 1 -e 2", "evaluate -i 1 --connect 127.0.0.1:1"] {
        for (options, cause) in [
            ("--scheme three-halves", "half gates only"),
            ("--cipher hash", "half gates only"),
            ("--private-function", "only a semi-honest peer"),
        ] {
            run(&format!("{command} -c gt {MALICIOUS} {options}")).assert_failed(2, cause);
        }
    }
    let allowed = run(&format!("local -g 3 -e 2 -c gt {MALICIOUS} --scheme half-gates"));
    assert_eq!(allowed.output(), "true");
}

#[tokio::test]
async fn the_fuzzers_wire_carries_a_run_and_can_spoil_its_last_message() {
    let function = Function::builtin("max:u8").unwrap();
    for outcome in yaogc::internals::meddle(&[], &function, [3, 9]).await {
        assert_eq!(outcome.unwrap().to_string(), "9");
    }
    let script = [2 * 15 + 1, 0, 0, 0, 1, 1];
    let [garbled, evaluated] = yaogc::internals::meddle(&script, &function, [3, 9]).await;
    assert!(garbled.unwrap_err().to_string().contains("shares of the output are not authentic"));
    assert!(evaluated.is_ok());
}
