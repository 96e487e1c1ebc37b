//! Protocol 1 is frozen. The files in tests/golden hold what the first release sends, and no line
//! of them may change: a build that differs cannot talk to it, or worse, misreads it.

use crate::relay::{frames, recorded};
use crate::support::*;
use std::fmt::Write;
use yaogc::Scheme;

const KINDS: [&str; 12] = [
    "",
    "greeting",
    "refusal",
    "pairing",
    "keep-alive",
    "terms",
    "base-ot",
    "columns",
    "corrections",
    "tables",
    "decoding",
    "results",
];

/// A frame's kind and its payload.
type Sent<'a> = (&'a str, &'a [u8]);

const FROZEN: &str = "protocol 1 may not change";

/// Terms end in a nonce and an opening, which are fresh on every connection.
const RANDOM_TAIL: usize = 16 + 32;

/// Adds two numbers a bit a cycle, with the carry in a flip-flop.
const SERIAL_ADDER: &str = "0 0 1 1 1 1 5\n0 1 3 2 3\n2 2 4 5 1\n6 6 8 6 6\n7\n6\n-2\n";

/// Runs `garble` and `evaluate`, and writes down what `describe` makes of each one's traffic.
/// The word SERIAL stands for a file with the serial adder.
fn record(cases: &[[String; 2]], describe: fn(&[Sent]) -> String) -> String {
    let scratch = Scratch::new();
    let serial = scratch.file(SERIAL_ADDER);
    let mut text = String::new();
    for [garbler, evaluator] in cases {
        let commands = [format!("garble {garbler}"), format!("evaluate {evaluator}")];
        let [listener, connector] = commands.each_ref().map(|line| line.replace("SERIAL", &serial));
        let relayed = recorded(&listener, &connector);
        for (side, command) in commands.iter().enumerate() {
            relayed.ended[side].output();
            let sent: Vec<_> = frames(&relayed.traffic[side])
                .into_iter()
                .map(|(kind, payload)| (KINDS[usize::from(kind)], payload))
                .filter(|&(kind, _)| kind != "keep-alive")
                .collect();
            writeln!(text, "{command}\n  {}", describe(&sent)).unwrap();
        }
    }
    text
}

fn both(options: &str) -> [String; 2] {
    [format!("{options} -i 5"), format!("{options} -i 3")]
}

fn private(options: &str, function: &str) -> [String; 2] {
    [
        format!("--private-function {options} -i 5"),
        format!("--private-function {options} -c {function} -i 3"),
    ]
}

#[test]
fn greetings_and_terms_keep_their_bytes() {
    let cases = [
        both("-c millionaires"),
        both("-c add:u16 --repeat 300 --reveal shares --timeout 7"),
        both("-c aes128 --owners e,g --reveal evaluator --scheme grr3 --cipher two-prf"),
        both("-c circuits/add64.justgarble.scd --split 60,68 --bit-order msb --scheme flexor"),
        both("-c circuits/add64.txt --split 64,32,32 --owners g,p,e --public 77"),
        both("-c SERIAL --cycles 8 --last-cycle"),
        private("", "gt:u8"),
    ];
    let hex_of_openers = |sent: &[Sent]| {
        let lines = sent.iter().filter_map(|&(kind, payload)| {
            let fixed = match kind {
                "greeting" => payload,
                "terms" => &payload[..payload.len() - RANDOM_TAIL],
                _ => return None,
            };
            let hex: String = fixed.iter().map(|byte| format!("{byte:02x}")).collect();
            Some(format!("{kind} {hex}"))
        });
        lines.collect::<Vec<_>>().join("\n  ")
    };
    assert_golden("protocol-1-terms.txt", &record(&cases, hex_of_openers), FROZEN);
}

#[test]
fn built_ins_and_circuit_files_keep_their_digests() {
    let on_integers = "millionaires gt ge lt le eq min max add sub mul div hamming";
    let mut functions: Vec<String> = on_integers
        .split(' ')
        .flat_map(|name| ["", ":u1", ":u32", ":i7", ":i200"].map(|ty| format!("{name}{ty}")))
        .collect();
    functions.extend(
        [
            "aes128",
            "sha256",
            "mul:u700",
            "circuits/add64.txt",
            "circuits/add64.txt --split 64,32,32 --owners g,p,e --public 77",
            "circuits/add64.justgarble.scd --split 64,64",
            "circuits/greater32.txt",
            "circuits/greater32.tinygarble.scd",
            "circuits/hamming64.old.txt",
            "circuits/max32.tinygarble.scd",
            "circuits/multiply16.txt",
            "SERIAL --cycles 8",
            "SERIAL --cycles 5000 --last-cycle",
        ]
        .map(String::from),
    );
    let scratch = Scratch::new();
    let serial = scratch.file(SERIAL_ADDER);
    let mut text = String::new();
    for function in functions {
        let ended =
            run(&format!("inspect --format json -c {}", function.replace("SERIAL", &serial)));
        let report: serde_json::Value = serde_json::from_str(ended.output()).unwrap();
        writeln!(text, "{} {function}", report["digest"].as_str().unwrap()).unwrap();
    }
    assert_golden("protocol-1-digests.txt", &text, FROZEN);
}

/// The kinds and sizes of frames in order, with a count for those that repeat. A long list is cut
/// short, and ends in a hash of the whole.
fn sizes(sent: &[Sent]) -> String {
    const SHOWN: usize = 14;
    let each: Vec<_> =
        sent.iter().map(|(kind, payload)| format!("{kind}:{}", payload.len())).collect();
    let mut words: Vec<String> = each
        .chunk_by(|a, b| a == b)
        .map(
            |run| if run.len() == 1 { run[0].clone() } else { format!("{}*{}", run[0], run.len()) },
        )
        .collect();
    if words.len() > SHOWN {
        let hash = blake3::hash(words.join(" ").as_bytes());
        words.truncate(SHOWN);
        words.push(format!("... {} frames, hash {:.16}", each.len(), hash.to_hex()));
    }
    words.join(" ")
}

#[test]
fn frames_keep_their_sizes_and_their_order() {
    let mut cases = Vec::new();
    // Those of the first release.
    for scheme in &Scheme::ALL[..7] {
        for work in ["add:u16", "aes128", "mul:u8 --repeat 8", "mul:u32 --repeat 43"] {
            cases.push(both(&format!("-c {work} --scheme {scheme}")));
        }
    }
    cases.extend([
        // More chunks than the evaluator sends ahead.
        both("-c add --repeat 4001"),
        both("-c aes128 --repeat 67 --reveal garbler"),
        // The widest circuit whose runs go side by side, and the narrowest whose runs do not.
        both("-c gt:u8191 --repeat 9"),
        both("-c gt:u8192 --repeat 9"),
        both("-c SERIAL --cycles 5000"),
        both("-c SERIAL --cycles 3000 --last-cycle --repeat 9"),
        private("--repeat 2", "gt:u8"),
        private("--reveal both", "mul:u32"),
    ]);
    assert_golden("protocol-1-frames.txt", &record(&cases, sizes), FROZEN);
}
