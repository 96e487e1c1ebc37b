//! Built-ins, revealing, agreement and batches, as two processes.

use crate::support::*;
use rand::RngExt;
use sha2::Digest;

#[test]
fn built_ins_match_native_arithmetic() {
    let (scratch, mut rng) = (Scratch::new(), seeded(30));
    for (ty, width, signed) in [
        ("i64", 64, true),
        ("u32", 32, false),
        ("i7", 7, true),
        ("u1", 1, false),
        ("i1", 1, true),
        ("u100", 100, false),
    ] {
        let wrap = |value: i128| {
            if signed {
                value << (128 - width) >> (128 - width)
            } else {
                value & ((1 << width) - 1)
            }
        };
        let mut cases: Vec<[i128; 2]> = (0..20)
            .map(|_| [(); 2].map(|()| wrap(rng.random::<i128>() >> rng.random_range(0..128))))
            .collect();
        cases.extend([[1 << (width - 1), -1], [5, 0], [-5, 0], [3, 3]].map(|case| case.map(wrap)));
        let [garbler, evaluator] = [0, 1].map(|side| {
            format!(
                "--input-file {}",
                scratch
                    .file(cases.iter().map(|case| format!("{}\n", case[side])).collect::<String>())
            )
        });
        for name in [
            "millionaires",
            "gt",
            "ge",
            "lt",
            "le",
            "eq",
            "min",
            "max",
            "add",
            "sub",
            "mul",
            "div",
            "hamming",
        ] {
            let native = |&[a, b]: &[i128; 2]| match name {
                "millionaires" => {
                    ["evaluator", "equal", "garbler"][(a.cmp(&b) as i8 + 1) as usize].into()
                }
                "gt" => (a > b).to_string(),
                "ge" => (a >= b).to_string(),
                "lt" => (a < b).to_string(),
                "le" => (a <= b).to_string(),
                "eq" => (a == b).to_string(),
                "min" => a.min(b).to_string(),
                "max" => a.max(b).to_string(),
                "add" => wrap(a + b).to_string(),
                "sub" => wrap(a - b).to_string(),
                "mul" => wrap(a.wrapping_mul(b)).to_string(),
                "div" => wrap(a.checked_div(b).unwrap_or(-1)).to_string(),
                _ => ((a ^ b) << (128 - width)).count_ones().to_string(),
            };
            assert_eq!(
                agreed(parties(&format!("-c {name}:{ty}"), &garbler, &evaluator)),
                cases.iter().map(native).collect::<Vec<_>>().join("\n"),
                "{name}:{ty}"
            );
        }
    }
}

#[test]
fn built_ins_have_the_best_known_sizes() {
    let sizes = [
        ("gt", 64),
        ("le:u9", 9),
        ("eq", 63),
        ("add", 63),
        ("sub", 63),
        ("min", 128),
        ("mul", 4033),
        ("hamming", 63),
        ("hamming:u900", 896),
        ("aes128", 6400),
    ];
    for (name, ands) in sizes {
        assert_eq!(yaogc::Function::builtin(name).unwrap().and_gates(), ands, "{name}");
    }
    assert!(yaogc::Function::builtin("sha256").unwrap().and_gates() <= 2 * 22_600);
}

#[test]
fn aes_and_sha256_are_right_between_any_two_backends() {
    let message: [u8; 64] = seeded(31).random();
    let hex = |bytes: &[u8]| bytes.iter().map(|byte| format!("{byte:02x}")).collect::<String>();
    let digest = agreed(parties(
        "-c sha256",
        &format!("-i {}", hex(&message[..32])),
        &format!("-i 0x{}", hex(&message[32..])),
    ));
    assert_eq!(digest, format!("0x{}", hex(&sha2::Sha256::digest(message))));

    let (scratch, backends) = (Scratch::new(), yaogc::internals::backends());
    for (index, backend) in backends.iter().enumerate() {
        for scheme in ["half-gates", "three-halves", "flexor"] {
            let (stats, other) = (scratch.path(), backends[(index + 1) % backends.len()]);
            let garbler = format!(
                "-i 2b7e151628aed2a6abf7158809cf4f3c --scheme {scheme} --stats {stats} YAOGC_BACKEND={backend}"
            );
            let lines = agreed(parties(
                "-c aes128 --repeat 9",
                &garbler,
                &format!("-i 3243f6a8885a308d313198a2e0370734 YAOGC_BACKEND={other}"),
            ));
            // FIPS 197, appendix B.
            assert_eq!(lines, ["0x3925841d02dc09fbdc118597196a0b32"; 9].join("\n"));
            assert_eq!(read_json(&stats)["backend"], *backend);
        }
    }
}

#[test]
fn each_output_goes_only_where_it_is_revealed() {
    let scratch = Scratch::new();
    let program = scratch.file("pub fn circuit(garbler: u32, evaluator: u32) -> (u32, bool, u32, u32) { (garbler + evaluator, garbler < evaluator, garbler * evaluator, evaluator - garbler) }");
    for scheme in ["half-gates", "grr2"] {
        let shared = format!(
            "-c {program} --reveal garbler,both,shares,evaluator --repeat 11 --scheme {scheme}"
        );
        let [garbler, evaluator] = parties(&shared, "-i 6", "-i 70");
        let mut shares = std::collections::HashSet::new();
        for (ours, theirs) in garbler.output().lines().zip(evaluator.output().lines()) {
            let ours: u32 = ours.strip_prefix("76,true,").unwrap().parse().unwrap();
            let theirs: u32 = theirs
                .strip_prefix("true,")
                .and_then(|rest| rest.strip_suffix(",64"))
                .unwrap()
                .parse()
                .unwrap();
            assert_eq!(ours ^ theirs, 420);
            shares.insert(ours);
        }
        assert_eq!(shares.len(), 11);
        assert_eq!(
            run(&format!("local {shared} -g 6 -e 70")).output(),
            ["76,true,420,64"; 11].join("\n")
        );
    }
    let [garbler, evaluator] = parties("--reveal evaluator --format json", "-i 6", "-i 70");
    assert_eq!((garbler.output(), evaluator.output()), ("", r#"{"outputs":["evaluator"]}"#));
}

#[test]
fn both_sides_say_what_differs() {
    let adder = "-c circuits/add64.txt";
    let cases = [
        ("-c gt".to_owned(), "-c lt".to_owned(), "the circuit"),
        ("-c add:u64".into(), "-c add:i64".into(), "the types"),
        ("--repeat 2".into(), "--repeat 3".into(), "number of runs"),
        ("--reveal garbler".into(), "".into(), "--reveal"),
        ("".into(), "--scheme grr3".into(), "--scheme"),
        ("--scheme grr3".into(), "--cipher aes256".into(), "--cipher"),
        (format!("{adder} --bit-order msb"), adder.into(), "--bit-order"),
        (format!("{adder} --owners e,g"), adder.into(), "--owners"),
        (
            format!("{adder} --split 32,32,64 --owners g,p,e --public 1"),
            format!("{adder} --split 32,32,64 --owners g,p,e --public 2"),
            "--public",
        ),
        ("--private-function".into(), "".into(), "the kind of run"),
    ];
    for (garbler, evaluator, cause) in cases {
        parties("-i 1", &garbler, &evaluator)
            .iter()
            .for_each(|party| party.assert_failed(3, cause));
    }
    pair("garble -i 1", "garble -i 1")
        .iter()
        .for_each(|party| party.assert_failed(3, "both sides are garbling"));
    pair("garble -i 1 --private-function", "garble -i 1 --private-function")
        .iter()
        .for_each(|party| party.assert_failed(3, "both sides are garbling"));
}

#[test]
fn agreement_is_on_the_circuit_and_not_on_its_file() {
    assert_eq!(
        agreed(parties(
            "",
            "-c add:u64 -i 40",
            "-c circuits/add64.justgarble.scd --split 64,64 -i 2"
        )),
        "42"
    );
    assert_eq!(
        agreed(parties(
            "--format dec",
            "-c circuits/greater32.txt -i 40",
            "-c circuits/greater32.tinygarble.scd -i 2"
        )),
        "1"
    );
}

#[test]
fn a_long_batch_is_right_on_every_row() {
    let (scratch, mut rng) = (Scratch::new(), seeded(32));
    let rows: Vec<i64> = (0..30_003).map(|_| rng.random()).collect();
    let table: String = rows.iter().map(|value| format!("{value}\n")).collect();
    let (output, (listener, address)) =
        (scratch.path(), listen("garble -c sub -i -77 --repeat 30003"));
    let ended = end_both(
        listener,
        start(&format!("evaluate -c sub --connect {address} -o {output}")).feed(table.as_bytes()),
    );
    let expected: String =
        rows.iter().map(|&value| format!("{}\n", (-77i64).wrapping_sub(value))).collect();
    assert!(
        ended[0].stdout == expected
            && ended[1].output().is_empty()
            && std::fs::read_to_string(output).unwrap() == expected
    );
}

#[test]
fn a_table_too_long_to_keep_is_read_again() {
    let scratch = Scratch::new();
    let table = scratch.file((0..70).map(|row| format!("{}\n", row % 7)).collect::<String>());
    let output = run(&format!(
        "simulate -c eq:u1000000 --garbler-file {table} -e 3 --repeat 70 --format dec"
    ));
    assert_eq!(output.output().replace('\n', ""), "0001000".repeat(10));
}

#[cfg(unix)]
#[test]
fn the_scripts_work_and_the_circuit_files_are_current() {
    let script = |arguments: &[&str]| {
        let ended = std::process::Command::new("bash")
            .args(arguments)
            .current_dir(ROOT)
            .env("YAOGC", BINARY)
            .output()
            .unwrap();
        (ended.status.code(), String::from_utf8(ended.stdout).unwrap())
    };
    assert_eq!(
        script(&["scripts/millionaires.sh", "9000000", "7200000"]),
        (Some(0), "Alice is richer\n".into())
    );
    assert_eq!(
        script(&["scripts/millionaires.sh", "5000000", "7200000"]),
        (Some(0), "Alice is not richer\n".into())
    );
    assert_eq!(script(&["scripts/millionaires.sh", "1", "2.5"]), (Some(2), String::new()));

    let scratch = Scratch::new();
    assert_eq!(
        script(&["scripts/make-circuits.sh", scratch.folder().to_str().unwrap()]).0,
        Some(0)
    );
    let made: Vec<_> = scratch.folder().read_dir().unwrap().map(Result::unwrap).collect();
    assert_eq!(made.len(), 7);
    for file in made {
        let kept = std::path::Path::new(ROOT).join("circuits").join(file.file_name());
        assert!(
            std::fs::read(&kept).unwrap() == std::fs::read(file.path()).unwrap(),
            "{kept:?} is stale: run scripts/make-circuits.sh"
        );
    }
}

#[test]
fn every_command_has_help_with_an_example_and_a_place_in_the_manual() {
    let (manual, completions) = (run("man"), run("completions bash"));
    for command in [
        "garble",
        "evaluate",
        "local",
        "simulate",
        "inspect",
        "convert",
        "list",
        "bench",
        "conjunction",
        "id3",
        "completions",
        "man",
    ] {
        assert!(
            run(&format!("{command} --help"))
                .output()
                .lines()
                .last()
                .unwrap()
                .starts_with(&format!("  yaogc {command}")),
            "{command}"
        );
        assert!(
            manual.output().contains(&format!("YAOGC {}", command.to_uppercase()))
                && completions.output().contains(command)
        );
    }
}

#[test]
fn bench_scores_every_scheme() {
    let report: serde_json::Value =
        serde_json::from_str(run("bench -c gt:u8 --format json").output()).unwrap();
    let scores = report["schemes"].as_array().unwrap();
    assert_eq!(
        (scores.len(), &scores[0]["scheme"], &scores[0]["table_bytes"]),
        (7, &"half-gates".into(), &256.into())
    );
    assert!(scores.iter().all(|score| score["garble_seconds"].as_f64() > Some(0.0)
        && score["evaluate_seconds"].as_f64() > Some(0.0)));
}

#[cfg(unix)]
#[test]
fn the_release_archive_runs_away_from_the_checkout() {
    let scratch = Scratch::new();
    let script = format!(
        "tar -xzf \"$('{ROOT}/scripts/release.sh' .)\" --strip-components 1 && grep -q garble share/man/man1/yaogc.1 \
         share/bash-completion/completions/yaogc && test -f share/doc/yaogc/scripts/millionaires.sh && \
         bin/yaogc local -c share/doc/yaogc/circuits/add64.txt -g 40 -e 2"
    );
    let mut shell = std::process::Command::new("bash");
    let ended = shell
        .args(["-c", &script])
        .current_dir(scratch.folder())
        .env("YAOGC", BINARY)
        .output()
        .unwrap();
    assert_eq!(ended.stdout, b"42\n", "{}", String::from_utf8_lossy(&ended.stderr));
}

#[test]
fn a_listeners_radix_does_not_reach_the_peers_values() {
    let scratch = Scratch::new();
    let program = scratch.file(
        "pub fn circuit(garbler: i32, evaluator: i32, public: (i32, [u8; 2], char)) -> i32 {
            garbler + evaluator + public.0 + public.1[1] as i32 + public.2 as i32
        }",
    );
    let leaves = "--public -20 --public 1 --public ff --public A";
    let nested = scratch.file(
        "pub fn circuit(garbler: u8, evaluator: u8, public: Option<Option<u8>>) -> u8 {
            evaluator + garbler + public.is_some() as u8
        }",
    );
    let circuit = "-c circuits/add64.txt --owners p,e --public ff";
    for (function, expected) in [
        (format!("-c {program} {leaves} -i 100"), 0x100 + 10 - 0x20 + 0xff + 65),
        (circuit.into(), 0xff + 10),
        (format!("-c {nested} --public Some(None) -i 10"), 0x10 + 10 + 1),
        ("-c add:u256 --owners p,e --public ff --format dec".into(), 0xff + 10),
    ] {
        let (mut listener, _) = listen(&format!("garble {function} --input-format hex"));
        let advice = listener.wait_for("  yaogc ").replace('\'', "");
        let peer = start(&format!("{advice} -i 10 --format dec"));
        assert_eq!(end_both(listener, peer)[1].output(), expected.to_string(), "{advice}");
    }
}
