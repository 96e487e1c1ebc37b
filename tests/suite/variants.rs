//! `Option`, enums with fields and vectors as inputs and outputs, and what they must not show.

use crate::support::*;
use yaogc::{Format, Function, Output, Role};

const TYPES: &str = "pub struct Point { x: i8, y: i8 } pub struct Id(u8);
    pub enum Shape { Dot, Line(u8), Pair(u8, bool), Box { corner: Point, id: Option<Id> } }";

fn function(garbler: &str, result: &str, body: &str) -> Function {
    let source = format!(
        "{TYPES} pub fn circuit(garbler: {garbler}, evaluator: u8) -> {result} {{ {body} }}"
    );
    compile(&source).unwrap_or_else(|error| panic!("{error}"))
}

fn output(function: &Function, garbler: &str, evaluator: u8) -> Output {
    let garbler = function.input(Role::Garbler, [garbler]).unwrap();
    function.simulate(&garbler, &function.input(Role::Evaluator, [evaluator]).unwrap()).unwrap()
}

#[test]
fn values_are_read_and_written_as_debug_and_serde_have_them() {
    let cases = [
        ("Option<u8>", "None", "null"),
        ("Option<u8>", "Some(255)", "255"),
        ("Option<(i8, f32)>", "Some((-3, 1.5))", "[-3,1.5]"),
        ("Option<[u8; 2]>", "Some([1, 2])", "[1,2]"),
        ("Result<u8, bool>", "Err(true)", r#"{"Err":true}"#),
        ("Shape", "Dot", r#""Dot""#),
        ("Shape", "Line(7)", r#"{"Line":7}"#),
        ("Shape", "Pair(7, true)", r#"{"Pair":[7,true]}"#),
        (
            "Shape",
            "Box { corner: Point { x: -1, y: 2 }, id: Some(Id(9)) }",
            r#"{"Box":{"corner":{"x":-1,"y":2},"id":9}}"#,
        ),
    ];
    for (ty, debug, json) in cases {
        let identity = function(ty, ty, "garbler");
        for text in [debug, json] {
            let output = output(&identity, text, 0);
            assert_eq!(output.to_string(), debug);
            assert_eq!(output.format(Format::Json), format!(r#"{{"outputs":[{json}]}}"#));
        }
    }
    let array = function("[Option<u8>; 3]", "[Option<u8>; 3]", "garbler");
    for text in ["[Some(1), None, Some(3)]", "[1, null, 3]"] {
        assert_eq!(output(&array, text, 0).to_string(), "Some(1),None,Some(3)");
    }
}

#[test]
fn a_wrong_variant_is_refused_and_not_quoted() {
    let identity = function("Shape", "Shape", "garbler");
    for text in [
        "Line",
        "Line(5551234)",
        "Circle(5551234)",
        "Pair(5551234)",
        "Dot(5551234)",
        "Line(5551234",
        "5551234",
        "",
    ] {
        let error = identity.input(Role::Garbler, [text]).unwrap_err().to_string();
        assert!(error.contains("hint: ") && !error.contains("5551234"), "{text}: {error}");
    }
    assert!(identity.input(Role::Garbler, ["Line(".repeat(100_000)]).is_err());
}

#[test]
fn characters_are_read_bare_quoted_or_as_a_word() {
    let identity = function("char", "char", "garbler");
    for character in ['a', 'é', '7', ' ', ',', '\'', '"', '\\', '\n', '\u{1b}', '🦀'] {
        let json = serde_json::to_string(&character).unwrap();
        for text in [character.to_string(), format!("{character:?}"), json.clone()] {
            let printed = output(&identity, &text, 0);
            assert_eq!(printed.to_string(), format!("{character:?}"));
            assert_eq!(printed.format(Format::Json), format!(r#"{{"outputs":[{json}]}}"#));
        }
    }
    let upper = function("[char; 3]", "Option<char>", "Some(garbler[1].to_ascii_uppercase())");
    for text in ["cat", r#""cat""#, r#"["c","a","t"]"#, "['c', 'a', 't']"] {
        assert_eq!(output(&upper, text, 0).to_string(), "Some('A')", "{text}");
    }
    for (function, text) in [(&identity, "secret"), (&identity, ""), (&upper, "secret")] {
        let error = function.input(Role::Garbler, [text]).unwrap_err().to_string();
        assert!(error.contains("character") && !error.contains("secret"), "{error}");
    }
}

#[test]
fn a_wrapper_is_read_with_its_brackets_or_without() {
    let source = "pub struct Id(u8);
        pub fn circuit(garbler: [Id; 2], evaluator: u8) -> u8 { garbler[0].0 - garbler[1].0 + evaluator }";
    for text in ["[[9], [2]]", "[9, 2]"] {
        assert_eq!(output(&compile(source).unwrap(), text, 1).to_string(), "8");
    }
}

#[test]
fn a_table_gives_an_option_in_one_cell() {
    let scratch = Scratch::new();
    let program = scratch.file(
        "pub fn circuit(garbler: (u8, Option<u16>), evaluator: u16) -> Option<u16> { Some(garbler.1? + evaluator) }",
    );
    let table = scratch.file("id,amount\n1,20\n2,\n3,None\n4,Some(5)\n5,\"1,000\"\n");
    for adversary in ["semi-honest", "malicious"] {
        let shared = format!("-c {program} --adversary {adversary}");
        let printed = agreed(parties(&shared, &format!("--input-file {table}"), "-i 1 --repeat 5"));
        assert_eq!(printed, "Some(21)\nNone\nNone\nSome(6)\nSome(1001)");
    }
}

#[test]
fn an_output_has_no_bit_of_what_it_does_not_hold() {
    let cases = [
        ("Option<u8>", "garbler.checked_add(evaluator)"),
        ("Option<Option<u8>>", "(evaluator == 0).then_some(Some(garbler))"),
        ("Shape", "if evaluator == 0 { Shape::Line(garbler) } else { Shape::Pair(1, true) }"),
        ("Vec<u8>", "[evaluator, garbler].into_iter().filter(|&x| x > 250).collect()"),
        (
            "Vec<u8>",
            "let mut all = vec![evaluator, garbler]; all.truncate(1 + (evaluator == 0) as usize); all",
        ),
        ("u8", "assert!(evaluator == 0); garbler"),
        ("[u8; 2]", "[garbler, garbler.checked_add(evaluator).unwrap()]"),
    ];
    for (result, body) in cases {
        let function = function("u8", result, body);
        let bits =
            |garbler, evaluator| output(&function, garbler, evaluator).get(0).unwrap().to_bits();
        assert_eq!(bits("77", 255), bits("178", 255), "{body}");
        assert_ne!(bits("251", 0), bits("252", 0), "{body}");
    }
}

#[test]
fn a_vector_of_a_public_length_prints_as_an_array_and_any_other_as_a_list() {
    let public = function("u8", "(Vec<u8>, bool)", "(vec![garbler, evaluator], true)");
    assert_eq!(output(&public, "1", 2).to_string(), "1,2,true");
    let secret = function("u8", "Vec<u8>", "(0..garbler.min(4)).collect()");
    assert_eq!(output(&secret, "3", 0).to_string(), "[0, 1, 2]");
    assert_eq!(output(&secret, "0", 0).format(Format::Json), r#"{"outputs":[[]]}"#);
}
