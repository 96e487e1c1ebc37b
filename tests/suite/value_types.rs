//! Decimals, money, floats, dates and text as inputs of the built-ins.

use crate::support::*;
use rand::RngExt;
use yaogc::{Function, Role};

/// A value as it is printed once it has been read.
fn echo(ty: &str, text: &str) -> Result<String, String> {
    let function = Function::builtin(&format!("max:{ty}")).unwrap();
    let input = |role| function.input(role, [text]).map_err(|error| error.to_string());
    Ok(function.simulate(&input(Role::Garbler)?, &input(Role::Evaluator)?).unwrap().to_string())
}

fn echo_table(ty: &str, table: impl AsRef<[u8]>) -> Ended {
    let scratch = Scratch::new();
    let table = scratch.file(table);
    run(&format!("simulate -c max:{ty} --garbler-file {table} --evaluator-file {table} --column v"))
}

#[test]
fn amounts_are_read_as_people_write_them() {
    let cases = [
        ("decimal", "52000.50", "52000.5"),
        ("decimal", "-0.125", "-0.125"),
        ("decimal", "12%", "0.12"),
        ("decimal", "-7,5 %", "-0.075"),
        ("decimal", "$52,000", "52000"),
        ("decimal", "1.200,50 €", "1200.5"),
        ("decimal", "(1,200)", "-1200"),
        ("decimal", "$(1,200.05)", "-1200.05"),
        ("decimal", "-£3", "-3"),
        ("decimal", "CHF 1'200.50", "1200.5"),
        ("decimal", "1 200,5 sek", "1200.5"),
        ("decimal", "1E-05", "0.00001"),
        ("decimal", "0.1234567890000", "0.123456789"),
        (
            "decimal",
            "9999999999999999999999999999.999999999",
            "9999999999999999999999999999.999999999",
        ),
        ("decimal", "-0.0", "0"),
        ("decimal", "1.200,50-", "-1200.5"),
        ("decimal", "CHF 5.-", "5"),
        ("i64", "$52,000.00", "52000"),
        ("i64", "(1,200)", "-1200"),
        ("u8", "12 EUR", "12"),
        ("f64", "7%", "0.07"),
        ("f32", "€ 1,5", "1.5"),
    ];
    for (ty, text, value) in cases {
        assert_eq!(echo(ty, text).as_deref(), Ok(value), "{text}");
    }
}

#[test]
fn dates_are_read_as_people_write_them() {
    let spellings = [
        "2026-04-03",
        "2026/4/3",
        "20260403",
        "2026-093",
        "2026-W14-5",
        "2026-04-03T00:00:00Z",
        "2026-04-03 00:00:00.000",
        "3 April 2026",
        "03-APR-2026",
        "April 3rd, 2026",
        "Fri, 3 Apr 2026",
        "3. April 2026",
        "3 de abril de 2026",
        "Apr 3, 2026 12:00 AM",
    ];
    for text in spellings {
        assert_eq!(echo("date", text).as_deref(), Ok("2026-04-03"), "{text}");
    }
    for text in ["13/4/2026", "4/13/2026", "13.04.2026"] {
        assert_eq!(echo("date", text).as_deref(), Ok("2026-04-13"), "{text}");
    }
    assert_eq!(run("local -c sub:date -g 2024-03-01 -e 1969-12-31").output(), "19784");
    assert_eq!(
        run("local -c min:date -g 1970-01-01 -e 1969-12-31 --format json").output(),
        r#"{"outputs":["1969-12-31"]}"#
    );
}

#[test]
fn what_is_in_doubt_is_refused_by_its_cause() {
    let cases = [
        ("decimal", "0.0000000001", "nine places"),
        ("decimal", "1,234", "ambiguous"),
        ("decimal", "1.234 €", "ambiguous"),
        ("decimal", "KWD 1,234", "ambiguous"),
        ("decimal", "1.23457E+18", "scientific"),
        ("decimal", "10000000000000000000000000000", "does not fit"),
        ("decimal", "1e-2000000000", "nine places"),
        ("decimal", "$5 USD", "not a number"),
        ("decimal", "-(5)", "not a number"),
        ("decimal", "$", "not a number"),
        ("decimal", "NaN", "not a number"),
        ("i64", "12%", "percentage"),
        ("i64", "12CAD", "not a number"),
        ("date", "3/4/2026", "ambiguous"),
        ("date", "3/14/26", "two digits"),
        ("date", "2026-02-29", "no day of the calendar"),
        ("date", "2026-04-03T10:00", "time of day"),
        ("date", "46115", "not a date"),
        ("date", "June 2031", "not a date"),
    ];
    for (ty, text, cause) in cases {
        let error = echo(ty, text).unwrap_err();
        assert!(
            error.contains(cause) && (text.len() < 4 || !error.contains(text)),
            "{text}: {error}"
        );
    }
}

#[test]
fn a_cell_far_down_settles_how_the_others_are_read() {
    let dates = |last| format!("k;v\n{}x;{last}\n", "x;3/4/2026\n".repeat(300));
    assert!(echo_table("date", dates("13/4/2026")).output().starts_with("2026-04-03\n"));
    assert!(echo_table("date", dates("4/13/2026")).output().starts_with("2026-03-04\n"));
    echo_table("date", dates("4/4/2026")).assert_failed(2, "row 2, column 2 (v): it is ambiguous");
    echo_table("date", "v\n13/4/2026\n4/13/2026\n3/4/2026\n").assert_failed(2, "row 4");
    assert_eq!(echo_table("date", "born,v\n25/12/1990,3/4/2026\n").output(), "2026-04-03");

    echo_table("date", "v\n3.4.2026\n4/13/2026\n").assert_failed(2, "ambiguous");
    echo_table("decimal", "k;v\nx;€ 1,859\n").assert_failed(2, "ambiguous");
    echo_table("decimal", "v\tw\n1.234\t2,50\n").assert_failed(2, "ambiguous");
    let amounts = format!("k,v\n{}x,\"2,5\"\n", "x,\"1,234\"\n".repeat(300));
    assert!(echo_table("decimal", amounts).output().starts_with("1.234\n"));
    assert_eq!(echo_table("decimal", "v\n1200,50\n950\n").output(), "1200.5\n950");
}

#[test]
fn a_column_has_one_currency_and_that_is_said_once() {
    let ended = echo_table("decimal", "v\n$5\n6 USD\n7\n");
    assert_eq!(ended.output(), "5\n6\n7");
    assert_eq!(ended.stderr.matches("currencies are not compared").count(), 1);
    echo_table("decimal", "v\n$5\n6 USD\nCAD 7\n")
        .assert_failed(2, "row 4, column 1 (v): its currency");
    echo_table("i64", "v\n£5\n€6\n").assert_failed(2, "row 3");
    assert_eq!(echo_table("decimal", "v\n5\n").stderr, "");
}

#[test]
fn decimals_agree_with_integers_of_billionths() {
    let written = |units: i128, places: u32| {
        let (whole, fraction) =
            (units.abs() / 10i128.pow(places), units.abs() % 10i128.pow(places));
        let text =
            format!("{}{whole}.{fraction:01$}", if units < 0 { "-" } else { "" }, places as usize);
        text.trim_end_matches('0').trim_end_matches('.').to_owned()
    };
    let [gt, add, sub, mul, div] = ["gt", "add", "sub", "mul", "div"]
        .map(|name| Function::builtin(&format!("{name}:decimal")).unwrap());
    let mut rng = seeded(17);
    for _ in 0..100 {
        let [a, b] =
            [(); 2].map(|()| i128::from(rng.random::<i64>() >> rng.random_range(0..60)) | 1);
        let of = |function| simulate(function, &[written(a, 9)], &[written(b, 9)]);
        assert_eq!(of(&gt), (a > b).to_string());
        assert_eq!(of(&add), written(a + b, 9));
        assert_eq!(of(&sub), written(a - b, 9));
        assert_eq!(of(&mul), written(a * b, 18));
        assert_eq!(of(&div), written(a * 1_000_000_000 / b, 9));
    }
    assert_eq!(simulate(&div, &["1"], &["0"]), "undefined");
    assert_eq!(agreed(parties("-c add:decimal", "-i 0.1", "-i 0.2")), "0.3");
    for party in pair("garble -c gt:decimal -i 1", "evaluate -c gt:i128 -i 1") {
        party.assert_failed(3, "the types");
    }
}

#[test]
fn floats_agree_with_the_machine() {
    let values = [-1.5, -0.0, 0.0, 0.1, 3e300, f64::INFINITY, f64::NAN];
    type Native = fn(f64, f64) -> String;
    let operations: [(&str, Native); 10] = [
        ("gt", |a, b| (a > b).to_string()),
        ("ge", |a, b| (a >= b).to_string()),
        ("lt", |a, b| (a < b).to_string()),
        ("le", |a, b| (a <= b).to_string()),
        ("eq", |a, b| (a == b).to_string()),
        ("add", |a, b| format!("{:?}", a + b)),
        ("sub", |a, b| format!("{:?}", a - b)),
        ("mul", |a, b| format!("{:?}", a * b)),
        ("div", |a, b| format!("{:?}", a / b)),
        ("millionaires", |a, b| {
            a.partial_cmp(&b)
                .map_or("unordered", |order| {
                    ["evaluator", "equal", "garbler"][(order as i8 + 1) as usize]
                })
                .into()
        }),
    ];
    for (name, native) in operations {
        let function = Function::builtin(&format!("{name}:f64")).unwrap();
        for (a, b) in values.into_iter().flat_map(|a| values.map(|b| (a, b))) {
            assert_eq!(simulate(&function, &[a], &[b]), native(a, b), "{a} {name} {b}");
        }
    }
}

#[test]
fn texts_are_equal_after_trimming_and_composing_and_no_more() {
    let eq = Function::builtin("eq:text").unwrap();
    let long = "x".repeat(5000);
    assert_eq!(simulate(&eq, &[" Jose\u{301}\t"], &["José"]), "true");
    for (a, b) in
        [("Ada", "ada"), ("007", "7"), ("'7", "7"), (&format!("{long}a"), &format!("{long}b"))]
    {
        assert_eq!(simulate(&eq, &[a], &[b]), "false");
    }
    run("local -c lt:text -g a -e b").assert_failed(2, "`text` is not a type for lt");

    let scratch = Scratch::new();
    let cyrillic = scratch.file(encoding_rs::WINDOWS_1251.encode("город\nМосква\nКазань\n").0);
    let compare = |options| {
        run(&format!(
            "local -c eq:text --garbler-file {cyrillic} --column город -e Казань --repeat 2 {options}"
        ))
    };
    compare("").assert_warned("false\ntrue", "read as windows-1251");
    assert_eq!(compare("--encoding cp1251").stderr, "");
    compare("--encoding utf-8").assert_failed(2, "line 1 is not in UTF-8");
}

#[test]
fn an_array_of_bytes_can_be_given_as_text() {
    let function =
        compile("pub fn circuit(garbler: [u8; 4], evaluator: u8) -> [u8; 4] { garbler }").unwrap();
    for (text, bytes) in [
        ("ab", "97,98,0,0"),
        ("é1", "195,169,49,0"),
        (r#""[a, ""#, "91,97,44,32"),
        ("[1,2,3,4]", "1,2,3,4"),
    ] {
        assert_eq!(simulate(&function, &[text], &[0]), bytes);
    }
    for (text, cause) in
        [("abcde", "more than 4 bytes"), ("1,2", "a text or a list"), ("[1,2]", "shape")]
    {
        assert!(function.input(Role::Garbler, [text]).unwrap_err().to_string().contains(cause));
    }
}

#[test]
fn a_value_of_another_type_gets_a_hint_that_names_it() {
    let cases = [
        ("-g 52000.50", "-c millionaires:decimal"),
        ("-c add -g 12%", "-c add:decimal"),
        ("-c lt -g 2026-04-03", "-c lt:date"),
        ("-c gt:decimal -g 1e-12", "-c gt:f64"),
        ("-c eq -g ada@example.org", "-c eq:text"),
        ("-c add:u8 -g 6D", "--input-format hex"),
        ("-c add:u8 -g 01101101", "--input-format bin"),
    ];
    for (options, hint) in cases {
        run(&format!("local {options} -e 1")).assert_failed(2, hint);
    }
}

#[test]
fn a_character_in_quotes_may_be_a_bracket_or_a_comma() {
    let scratch = Scratch::new();
    let program = scratch.file(
        "pub fn circuit(garbler: Option<char>, evaluator: u32) -> u32 {
            garbler.unwrap_or('?') as u32 + evaluator
        }",
    );
    for mark in [',', ':', ')', ']', 'é'] {
        let ended = run(&format!("simulate -c {program} -g Some('{mark}') -e 1"));
        assert_eq!(ended.output(), (u32::from(mark) + 1).to_string());
    }
}
