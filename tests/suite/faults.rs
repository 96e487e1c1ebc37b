//! A link that is cut, spoilt or frozen, a peer that forges, and what an eavesdropper sees.

use crate::relay::{FROM_LISTENER, Harm, frames, payloads, recorded, relayed};
use crate::support::*;
use std::collections::HashSet;
use std::io::Write;
use std::net::TcpListener;

const TABLES: u8 = 9;
const DECODING: u8 = 10;
const RESULTS: u8 = 11;

/// Harms a small batch at the start, middle and end of every frame, and at offsets between.
fn sweep(harm: Harm, options: &str) {
    let [garbler, evaluator] = [("garble", 1000), ("evaluate", 234)].map(|(role, input)| {
        format!("{role} -c add:u16 -i {input} --repeat 9 --timeout 20 {options}")
    });
    let clean = recorded(&garbler, &evaluator);
    let mut places = 0;
    let expected = "1234\n".repeat(9);
    assert_eq!(agreed(clean.ended), expected.trim_end());
    for (side, traffic) in clean.traffic.iter().enumerate() {
        let mut offsets = Vec::from_iter((0..traffic.len()).step_by(traffic.len() / share_of(70)));
        let mut start = 0;
        for (_, payload) in frames(traffic) {
            offsets.extend([start, start + 6, start + 8, start + 12 + payload.len()]);
            start += 13 + payload.len();
        }
        places += offsets.len();
        for offset in sample(offsets) {
            let ended = relayed(&garbler, &evaluator, harm, side, offset).ended;
            for party in &ended {
                assert!(
                    expected.starts_with(&party.stdout),
                    "{harm:?} at {offset} from side {side}: {party:?}"
                );
                assert!(
                    matches!(party.code, None | Some(4))
                        || (party.code == Some(0) && party.stdout == expected),
                    "{harm:?} at {offset}: {party:?}"
                );
            }
            assert_ne!(
                ended[1 - side].code,
                Some(0),
                "{harm:?} at {offset} from side {side} went unnoticed"
            );
        }
    }
    assert!(places >= 60 + 2 * share_of(70));
}

#[test]
fn a_cut_at_any_point_gives_no_wrong_answer() {
    sweep(Harm::Cut, "--code sesame");
}

#[test]
fn a_flipped_bit_of_the_encrypted_stream_gives_no_wrong_answer() {
    sweep(Harm::Flip, "--code sesame");
}

#[test]
fn a_flipped_bit_of_a_plain_stream_gives_no_wrong_answer() {
    sweep(Harm::Flip, "");
}

#[test]
fn a_cut_under_gmw_gives_no_wrong_answer() {
    sweep(Harm::Cut, "--protocol gmw --ot silent");
}

#[test]
fn a_flipped_bit_under_gmw_gives_no_wrong_answer() {
    sweep(Harm::Flip, "--protocol gmw --ot silent");
}

#[test]
fn a_frozen_link_times_out_and_leaves_the_output_file_alone() {
    let scratch = Scratch::new();
    let output = scratch.file("before");
    let shared = format!("-c aes128 -i 1 --repeat 200 --timeout 1 -o {output}");
    let ended = relayed(
        &format!("garble {shared}"),
        &format!("evaluate {shared}"),
        Harm::Swallow,
        FROM_LISTENER,
        9_000_000,
    )
    .ended;
    assert!(
        ended.iter().all(|party| party.code == Some(4))
            && ended.iter().any(|party| party.stderr.contains("silent for 1 s")),
        "{ended:?}"
    );
    assert_eq!(std::fs::read_to_string(output).unwrap(), "before");
    assert_eq!(scratch.folder().read_dir().unwrap().count(), 1);
}

#[test]
fn a_forged_output_is_refused_under_every_scheme() {
    for scheme in yaogc::Scheme::ALL {
        let (garbler, evaluator) =
            (format!("garble -c add:u8 -i 9 --scheme {scheme}"), "evaluate -c add:u8 -i 4");
        let end = recorded(&garbler, evaluator).traffic[1].len();
        // The last message is a byte of colours, then the digest of their labels.
        for offset in [end - 33, end - 1] {
            relayed(&garbler, evaluator, Harm::Forge, 1, offset).ended[0]
                .assert_failed(4, "not authentic");
        }
    }
}

#[test]
fn bad_curve_points_are_refused() {
    let (garbler, evaluator) = ("garble -i 9", "evaluate -i 4");
    let clean = recorded(garbler, evaluator).traffic;
    let ends = clean.each_ref().map(|traffic| {
        frames(traffic)
            .iter()
            .scan(0, |end, (_, payload)| {
                Some(*end + 13 + payload.len()).inspect(|&next| *end = next)
            })
            .collect::<Vec<_>>()
    });
    // Each side's second frame ends in a point, and most changes to a point make it invalid.
    for (side, end) in [(0, ends[0][1]), (1, ends[1][1])] {
        let refusals = (end - 32..end).filter(|&offset| {
            relayed(garbler, evaluator, Harm::Forge, side, offset).ended[1 - side]
                .stderr
                .contains("invalid curve point")
        });
        assert_eq!(refusals.take(3).count(), 3);
    }
}

#[test]
fn a_garbler_that_answers_without_reading_is_refused() {
    // In both, the evaluator has far more to send than the sockets hold.
    let jobs = [
        ("-c eq:u65536 -i 1 --repeat 24", "-c eq:u65536 -i 2 --repeat 24"),
        ("--private-function -i 1", "--private-function -c gt:u8 --pad-to 32768 -i 2"),
    ];
    for (garbler, evaluator) in jobs {
        let evaluator = format!("evaluate {evaluator} --timeout 10");
        let [answers, questions] = recorded(&format!("garble {garbler}"), &evaluator).traffic;
        assert!(questions.len() > 16 << 20);

        let server = TcpListener::bind("127.0.0.1:0").unwrap();
        let evaluating = start(&format!("{evaluator} --connect {}", server.local_addr().unwrap()));
        let mut socket = server.accept().unwrap().0;
        // This fails once the evaluator has left.
        let _ = socket.write_all(&answers);
        let ended = evaluating.end();
        assert!(ended.code == Some(4) && ended.stderr.contains("has not read"), "{ended:?}");
    }
}

#[test]
fn no_two_runs_share_table_bytes() {
    let mut seen = HashSet::new();
    for scheme in yaogc::Scheme::ALL.iter().flat_map(|scheme| [scheme; 2]) {
        let traffic = recorded(
            &format!("garble -c mul:u8 -i 5 --repeat 18 --scheme {scheme}"),
            "evaluate -c mul:u8 -i 7 --repeat 18",
        )
        .traffic;
        let tables = payloads(&traffic[0], TABLES);
        assert!(
            tables.len() > 20_000 && tables.windows(8).all(|window| seen.insert(window.to_vec())),
            "{scheme}"
        );
    }
}

#[test]
fn a_party_is_sent_nothing_that_decodes_what_it_is_not_to_learn() {
    for (reveal, decoding, colours) in
        [("both", 8, 8), ("garbler", 0, 8), ("evaluator", 8, 0), ("shares", 8, 0)]
    {
        let traffic = recorded(
            &format!("garble -c add -i 5 --reveal {reveal}"),
            &format!("evaluate -c add -i 7 --reveal {reveal}"),
        )
        .traffic;
        assert_eq!(
            (payloads(&traffic[0], DECODING).len(), payloads(&traffic[1], RESULTS).len()),
            (decoding, colours + 32),
            "{reveal}"
        );
    }
}

#[test]
fn tables_on_the_wire_are_as_pinned_as_inspect_predicts_and_as_stats_report() {
    // The adder has 63 ANDs, each alone in its layer and feeding an XOR, and 251 XORs.
    let report: serde_json::Value =
        serde_json::from_str(run("inspect -c add --format json").output()).unwrap();
    assert_eq!((&report["and_gates"], &report["xor_gates"]), (&63.into(), &251.into()));
    let scratch = Scratch::new();
    let gates = 63 + 251;
    let bytes_of_eight = [
        ("half-gates", 63 * 256),
        ("three-halves", 63 * 197),
        ("flexor", 63 * (260 + 128)),
        ("grr2", gates * 260),
        ("free-xor", 63 * 384),
        ("grr3", gates * 384),
        ("point-permute", gates * 512),
    ];
    for (scheme, eight) in bytes_of_eight {
        let one = report["schemes"][scheme]["table_bytes"].as_u64().unwrap() as usize;
        for (runs, expected) in [(1, one), (8, eight), (19, 2 * eight + 3 * one)] {
            let stats = scratch.path();
            let relayed = recorded(
                &format!("garble -c add -i 5 --repeat {runs} --scheme {scheme}"),
                &format!("evaluate -c add -i 7 --repeat {runs} --stats {stats}"),
            );
            assert_eq!(payloads(&relayed.traffic[0], TABLES).len(), expected, "{scheme} x {runs}");
            assert!(
                run(&format!("inspect -c add --scheme {scheme} --repeat {runs}"))
                    .output()
                    .contains(&format!(" {expected} bytes"))
            );
            let stats = read_json(&stats);
            let counted = ["table_bytes", "bytes_received", "bytes_sent", "and_gates"]
                .map(|key| stats[key].as_u64().unwrap() as usize);
            assert_eq!(
                (counted, &stats["scheme"]),
                (
                    [expected, relayed.traffic[0].len(), relayed.traffic[1].len(), 63 * runs],
                    &scheme.into()
                )
            );
        }
    }
}

#[test]
fn no_log_level_shows_an_input_or_the_code() {
    for party in
        parties("-c gt -vvv RUST_LOG=trace --code open-sesame", "-i 918273645", "-i 546372819")
    {
        assert!(party.output() == "true" && party.stderr.contains("debug: "), "{party:?}");
        assert!(
            ["918273645", "546372819", "sesame"]
                .iter()
                .all(|secret| !party.stderr.contains(secret))
        );
    }
    for mistake in [
        "-g 918273645.5",
        "-g 918273645918273645918273645",
        "-g 1 918273645",
        "-g 918273645x",
        "-g 1 -g 918273645",
    ] {
        let ended = run(&format!("local {mistake} -e 1"));
        assert!(ended.code == Some(2) && !ended.stderr.contains("918273645"), "{ended:?}");
    }
}
