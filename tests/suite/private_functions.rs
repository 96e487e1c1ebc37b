//! Private function evaluation, as two processes.

use crate::circuits::RandomCircuit;
use crate::relay::{frames, recorded};
use crate::support::*;

#[test]
fn random_circuits_give_their_answers_to_the_garbler_alone() {
    let (scratch, mut rng) = (Scratch::new(), seeded(60));
    for (size, padding) in
        [(0, ""), (10, "--pad-to 777"), (100, ""), (500, "--pad-to 3001"), (2000, "")]
    {
        let circuit = RandomCircuit::new(&mut rng, size);
        let ([data, secret], expected) = circuit.batch(&scratch, &mut rng, 3);
        let [garbler, evaluator] = parties(
            "--private-function",
            &format!("--input-file {data}"),
            &format!("-c {} --input-file {secret} {padding}", scratch.file(circuit.text())),
        );
        assert_eq!((garbler.output(), evaluator.output()), (&*expected, ""));
    }
}

#[test]
fn the_adder_and_aes_are_right() {
    assert_eq!(
        agreed(parties(
            "--private-function --reveal both --code x",
            "-i 0xffffffffffffffff",
            "-c circuits/add64.txt -i 43"
        )),
        "42"
    );
    let garbler = "-i 000102030405060708090a0b0c0d0e0f --max-output-bits 128";
    assert_eq!(
        parties("--private-function", garbler, "-c aes128 -i 00112233445566778899aabbccddeeff")[0]
            .output(),
        "0x69c4e0d86a7b0430d8cdb78070b4c55a"
    );
}

#[test]
fn owners_bit_order_and_public_values_stay_with_the_evaluator() {
    let function =
        "-c circuits/add64.txt --split 60,4,64 --owners e,p,g --public 9 --bit-order msb";
    let expected = run(&format!("simulate {function} -g 123456789 -e 987654321"));
    assert_eq!(
        parties("--private-function", "-i 123456789", &format!("{function} -i 987654321"))[0]
            .output(),
        expected.output()
    );
    assert_eq!(
        run(&format!("local --private-function {function} -g 123456789 -e 987654321")).output(),
        expected.output()
    );
}

#[test]
fn circuits_of_one_shape_give_the_same_message_lengths() {
    let observe = |function: &str| {
        let relayed = recorded(
            "garble --private-function -i 9",
            &format!("evaluate --private-function -c {function} -i 4 --pad-to 1500"),
        );
        (
            relayed.ended[0].output().to_owned(),
            relayed.traffic.map(|traffic| {
                frames(&traffic)
                    .iter()
                    .map(|(kind, payload)| (*kind, payload.len()))
                    .collect::<Vec<_>>()
            }),
        )
    };
    let (product, difference) = (observe("mul:u12"), observe("sub:u12"));
    assert_eq!((&*product.0, &*difference.0), ("36", "5"));
    assert_eq!(product.1, difference.1);
}

#[test]
fn the_garbler_refuses_before_its_input_moves() {
    for (garbler, evaluator, cause) in [
        ("", "-c add:u65", "--max-output-bits"),
        ("--max-gates 1000", "-c gt --pad-to 1001", "--max-gates"),
        ("", "-c gt --reveal both", "--reveal"),
    ] {
        let relayed = recorded(
            &format!("garble --private-function -i 9 {garbler}"),
            &format!("evaluate --private-function -i 4 {evaluator}"),
        );
        relayed.ended.iter().for_each(|party| party.assert_failed(3, cause));
        assert_eq!(frames(&relayed.traffic[0]).len(), 1, "only its terms are sent");
    }
    run("evaluate --private-function -c gt -i 1 --pad-to 10 --connect 127.0.0.1:1")
        .assert_failed(2, "--pad-to is 10");
    run("garble --private-function -c gt -i 1 --connect 127.0.0.1:1")
        .assert_failed(2, "the garbler has no circuit");
}

#[test]
fn a_garblers_own_mistakes_are_found_before_it_connects() {
    for (mistake, cause) in [
        ("-i 1 --sheet x", "--sheet picks from a table"),
        ("-i 1 --test --repeat 2", "there are several runs"),
        ("--input-file circuits", "circuits: "),
    ] {
        run(&format!("garble --private-function --connect 127.0.0.1:1 --wait 0 {mistake}"))
            .assert_failed(2, cause);
    }
}
