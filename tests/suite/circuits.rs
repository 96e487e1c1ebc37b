//! Circuit files: random ones against a plain evaluator, sequential ones, faulty ones and outside
//! ones.

use crate::support::*;
use num_bigint::BigUint;
use rand::RngExt;
use rand::rngs::StdRng;
use yaogc::{CircuitFormat, Function, FunctionOptions, Scheme};

/// A Bristol Fashion file on two 16-bit inputs, with a 16-bit output.
pub struct RandomCircuit {
    gates: Vec<(&'static str, [usize; 3])>,
}

impl RandomCircuit {
    const WIRES: usize = 80;

    /// Wires are written many times, inputs too, and read on both sides at once.
    pub fn new(rng: &mut StdRng, size: usize) -> Self {
        let names =
            ["XOR", "XOR", "XOR", "XOR", "XNOR", "AND", "AND", "OR", "NAND", "NOR", "INV", "EQW"];
        let gate = |index: usize| {
            let written = Self::WIRES.min(32 + index);
            let out =
                if written < Self::WIRES { written } else { rng.random_range(0..Self::WIRES) };
            let name = if rng.random_ratio(1, 60) {
                "EQ"
            } else {
                names[rng.random_range(0..names.len())]
            };
            (
                name,
                [
                    rng.random_range(0..if name == "EQ" { 2 } else { written }),
                    rng.random_range(0..written),
                    out,
                ],
            )
        };
        Self { gates: (0..Self::WIRES + size).map(gate).collect() }
    }

    pub fn text(&self) -> String {
        let line = |&(name, [a, b, out]): &(&str, [usize; 3])| match name {
            "INV" | "EQW" | "EQ" => format!("1 1 {a} {out} {name}\n"),
            _ => format!("2 1 {a} {b} {out} {name}\n"),
        };
        format!(
            "{} {}\n2 16 16\n1 16\n\n{}",
            self.gates.len(),
            Self::WIRES,
            self.gates.iter().map(line).collect::<String>()
        )
    }

    pub fn evaluate(&self, [garbler, evaluator]: [u16; 2]) -> u16 {
        let mut wires: Vec<bool> = (0..Self::WIRES)
            .map(|wire| (u128::from(evaluator) << 16 | u128::from(garbler)) >> wire & 1 == 1)
            .collect();
        for &(name, [left, right, out]) in &self.gates {
            let (a, b) = (wires[left], wires[right]);
            wires[out] = match name {
                "XOR" => a ^ b,
                "XNOR" => a == b,
                "AND" => a & b,
                "OR" => a | b,
                "NAND" => !(a & b),
                "NOR" => !(a | b),
                "INV" => !a,
                "EQW" => a,
                _ => left == 1,
            };
        }
        wires[Self::WIRES - 16..].iter().rev().fold(0, |value, &bit| value << 1 | u16::from(bit))
    }

    /// Files of `runs` random inputs for both parties, and the lines that they give.
    pub fn batch(&self, scratch: &Scratch, rng: &mut StdRng, runs: usize) -> ([String; 2], String) {
        let rows: Vec<[u16; 2]> = (0..runs).map(|_| rng.random()).collect();
        let files = [0, 1].map(|side| {
            scratch.file(rows.iter().map(|row| format!("{}\n", row[side])).collect::<String>())
        });
        (
            files,
            rows.iter().map(|&row| self.evaluate(row).to_string()).collect::<Vec<_>>().join("\n"),
        )
    }
}

#[test]
fn random_circuits_are_right_under_every_scheme_and_cipher() {
    let (scratch, mut rng) = (Scratch::new(), seeded(40));
    let ciphers = ["two-prf", "aes256", "fixed-key"].map(|cipher| {
        ["point-permute", "grr3", "grr2", "free-xor", "flexor"]
            .map(|scheme| format!("{scheme} --cipher {cipher}"))
    });
    let methods = Scheme::ALL.iter().map(Scheme::to_string).chain(
        ciphers.into_iter().flatten().filter(|method| !method.contains("xor --cipher two-prf")),
    );
    for (method, size) in
        methods.flat_map(|method| [0, 300, 3000].map(|size| (method.clone(), size)))
    {
        let circuit = RandomCircuit::new(&mut rng, size);
        let (file, ([garbler, evaluator], expected)) =
            (scratch.file(circuit.text()), circuit.batch(&scratch, &mut rng, 11));
        assert_eq!(
            run(&format!(
                "simulate -c {file} --garbler-file {garbler} --evaluator-file {evaluator}"
            ))
            .output(),
            expected
        );
        assert_eq!(
            agreed(parties(
                &format!("-c {file}"),
                &format!("--input-file {garbler} --scheme {method}"),
                &format!("--input-file {evaluator}")
            )),
            expected,
            "{method}"
        );
    }
}

#[test]
fn convert_round_trips_through_every_format() {
    let (mut rng, mut options) = (seeded(41), FunctionOptions::default());
    options.split = vec![16, 16];
    for size in (0..60).map(|round| round * round) {
        let circuit = RandomCircuit::new(&mut rng, size);
        let mut function = Function::from_bytes("random", circuit.text(), &options).unwrap();
        for format in [
            CircuitFormat::Scd,
            CircuitFormat::BristolOld,
            CircuitFormat::TinyGarble,
            CircuitFormat::Bristol,
        ] {
            let mut file = Vec::new();
            function.write(format, &mut file).unwrap();
            if matches!(format, CircuitFormat::Bristol | CircuitFormat::BristolOld) {
                assert!(str::from_utf8(&file).unwrap().split_whitespace().all(|word| {
                    ["XOR", "AND", "INV"].contains(&word) || word.parse::<u32>().is_ok()
                }));
            }
            function = Function::from_bytes("converted", file, &options).unwrap();
            for [a, b] in (0..8).map(|_| rng.random::<[u16; 2]>()) {
                assert_eq!(
                    simulate(&function, &[a], &[b]),
                    circuit.evaluate([a, b]).to_string(),
                    "{format}"
                );
            }
        }
    }
}

#[test]
fn a_circuit_reads_alike_however_it_was_saved() {
    let scratch = Scratch::new();
    for name in ["greater32.txt", "hamming64.old.txt", "max32.tinygarble.scd"] {
        let clean = std::fs::read_to_string(format!("{ROOT}/circuits/{name}")).unwrap();
        let untidy = format!(
            "\u{feff}# é\n\n{}",
            clean.to_lowercase().replace(' ', " \t").replace('\n', "  # note\r\n")
        );
        let utf16: Vec<u8> = untidy.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let files = [
            clean.clone().into(),
            clean.trim_end().replace('\n', "\r").into(),
            untidy.into_bytes(),
            utf16,
            [b"# caf\xe9\n", clean.as_bytes()].concat(),
        ];
        let digest = |file: Vec<u8>| {
            run(&format!("inspect -c {}", scratch.file(file)))
                .output()
                .lines()
                .find(|line| line.contains("digest"))
                .unwrap()
                .to_owned()
        };
        assert!(files.map(digest).windows(2).all(|pair| pair[0] == pair[1]), "{name}");
    }
}

/// A serial adder, whose carry starts from a public bit.
const SERIAL_ADDER: &str = "1 0 0 0 1 1 1 1 0 5\n1 2 4 3 4\n3 3 5 6 2\n6 6 8 6 6\n8\n7\n0\n";

#[test]
fn a_sequential_circuit_carries_its_state_across_many_stages() {
    let (scratch, cycles) = (Scratch::new(), 5000);
    let file = scratch.file(SERIAL_ADDER);
    let [a, b] = [42, 43].map(|seed| BigUint::from_bytes_le(&seeded(seed).random::<[u8; 624]>()));
    let sum = (&a + &b + 1u8).to_string();
    for scheme in Scheme::ALL {
        let shared = format!(
            "-c {file} --cycles {cycles} --public 1 --format dec --repeat 9 --scheme {scheme}"
        );
        assert!(
            agreed(parties(&shared, &format!("-i {a}"), &format!("-i {b}")))
                == [&*sum; 9].join("\n"),
            "{scheme}"
        );
    }
    assert_eq!(
        run(&format!("local -c {file} --cycles 4 --public 0 --last-cycle -g 5 -e 3")).output(),
        "1"
    );
    // Most significant bit first, these are 1 and 3, and 4 comes out as 2.
    assert_eq!(
        run(&format!("local -c {file} --cycles 4 --public 0 --bit-order msb -g 8 -e 12")).output(),
        "2"
    );
    let unrolled = scratch
        .file(run(&format!("convert -c {file} --cycles 8 --public 1 --to bristol")).output());
    assert_eq!(run(&format!("local -c {unrolled} -g 100 -e 27")).output(), "128");
    run(&format!("local -c {file} --public 0 -g 1 -e 1")).assert_failed(2, "--cycles");
    run(&format!("local -c {file} --cycles 4 -g 1 -e 1")).assert_failed(2, "--public");
}

#[test]
fn faulty_circuits_are_refused_with_their_place_and_cause() {
    let cases: [(&[u8], &str); 19] = [
        (b"", "line 1: the file ends"),
        (b"4000000000 4000000128\n2 64 64\n1 64\n", "line 1: 4000000000 gates are past the limit"),
        (b"400000000 400000128\n2 64 64\n1 64\n", "ends after 0 of its 400000000 gates"),
        (
            b"1 200000001\n2 100000000 100000000\n1 1\n2 1 0 1 200000000 AND",
            "input wires are past the limit",
        ),
        (b"1 3\n1 1 1\n2 1 0 1 2 AND\n2 1 0 1 2 XOR\n", "line 4: there are more gates"),
        (b"1 4\n1 1 1\n2 1 0 2 3 AND\n", "line 3: wire 2 is read"),
        (b"1 3\n1 1 1\n2 1 0 1 7 AND\n", "line 3: wire 7 is past"),
        (b"1 4\n1 1 1\n2 1 0 1 2 AND\n", "no gate writes output wire 3"),
        (b"1 3\n1 1 1\n2 1 0 1 2 MUL\n", "line 3: it is an arithmetic Bristol circuit"),
        (b"1 3\n1 1 1\n1 1 0 2 AND\n", "cannot have 1 input"),
        (b"1 3\n1 1 1\n1 1 5 2 EQ\n", "constant 0 or 1"),
        (b"1 3\n2 1\n1 1\n2 1 0 1 2 AND\n", "line 2: the header announces 2 values"),
        (b"0 0 1 1 0 1\n", "older or forked"),
        (b"0 0 1 1 0 1 400000000\n0\n", "the file ends"),
        (b"0 0 1 1 0 1 1\n0\n1\n16\n2\n", "line 2: gate 0: its type is 16"),
        (b"0 0 1 1 1 1 1\n0\n1\n8\n3\n3\n0\n", "line 7: a flip-flop starts"),
        (b"\xdd\x40\x00\x00\x03\x02\x01\xce\x15\x55\x55\x55", "the file ends"),
        (b"\x96\x02\x01\x01\x00\x01\x03", "bare topology"),
        (b"hello\n", "neither a circuit nor a program"),
    ];
    let scratch = Scratch::new();
    for (content, cause) in cases {
        let file = scratch.file(content);
        let ended = run(&format!("inspect -c {file}"));
        ended.assert_failed(2, cause);
        assert!(ended.stderr.contains(&file) && ended.stderr.contains("hint: "), "{ended:?}");
    }
    // A few wires with far-flung numbers take no table of that size.
    assert_eq!(
        run(&format!(
            "simulate -g 1 -e 1 -c {}",
            scratch.file("1 4000000000\n1 1 1\n2 1 0 1 3999999999 AND")
        ))
        .output(),
        "1"
    );
}

#[test]
fn outside_circuits_give_their_answers_under_every_scheme() {
    let Some(folder) = outside("circuits") else { return };
    let cases = std::fs::read_to_string(format!("{folder}/cases.tsv")).unwrap();
    let numbers = |text: &str| {
        text.split([',', ' '])
            .map(|value| BigUint::parse_bytes(&value.as_bytes()[2..], 16).unwrap())
            .collect::<Vec<_>>()
    };
    assert!(cases.lines().count() > 50);
    for line in cases.lines().skip(1) {
        let [file, options, garbler, evaluator, expected] = line
            .split('\t')
            .map(|cell| if cell == "-" { "" } else { cell })
            .collect::<Vec<_>>()[..]
        else {
            panic!("{line}")
        };
        if expected == "error" {
            run(&format!("garble --listen 127.0.0.1:0 --wait 0 -c {folder}/{file}"))
                .assert_failed(2, file);
            continue;
        }
        let [garbler, evaluator] = [garbler, evaluator].map(|values| {
            values.split_whitespace().map(|value| format!("-i {value} ")).collect::<String>()
        });
        for scheme in Scheme::ALL {
            let output = agreed(parties(
                &format!("-c {folder}/{file} {options} --format hex --scheme {scheme}"),
                &garbler,
                &evaluator,
            ));
            assert_eq!(numbers(&output), numbers(expected), "{file} under {scheme}");
        }
    }
}

#[test]
fn outside_aes_costs_what_is_published() {
    let Some(folder) = outside("circuits") else { return };
    let inspect = |file| {
        serde_json::from_str::<serde_json::Value>(
            run(&format!("inspect --format json -c {folder}/{file}")).output(),
        )
        .unwrap()
    };
    let old = inspect("old/AES-non-expanded.txt");
    assert_eq!((&old["and_gates"], &old["xor_gates"]), (&6800.into(), &25124.into()));
    assert!(old["schemes"]["flexor"]["table_bytes"].as_f64().unwrap() / 16.0 / 31_924.0 <= 0.72);
    assert_eq!(inspect("fashion/aes_128.txt")["schemes"]["half-gates"]["table_bytes"], 32 * 6400);
    assert_eq!(inspect("fashion/sha256.txt")["schemes"]["half-gates"]["table_bytes"], 32 * 22_573);
}
