//! Values and tables as people type and save them.

use crate::support::*;

/// Echoes the garbler's value of a type, read from a table.
fn echo(ty: &str, options: &str, table: impl AsRef<[u8]>) -> Ended {
    let scratch = Scratch::new();
    let program = scratch.file(format!(
        "enum Size {{ Small, Large, Médium }} struct Span {{ low: u8, high: u8 }} pub fn circuit(garbler: {ty}) -> {ty} {{ garbler }}"
    ));
    run(&format!("simulate -c {program} --garbler-file {} {options}", scratch.file(table)))
}

#[test]
fn untidy_tables_read_as_the_clean_one() {
    let utf16: Vec<u8> = "\u{feff}a\tb\r\n1234567\t-8\r\n9\t1000\r\n"
        .encode_utf16()
        .flat_map(u16::to_be_bytes)
        .collect();
    let tables: [&[u8]; 12] = [
        b"1234567,-8\n9,1000\n",
        b"\xef\xbb\xbfA,B\r\n1234567,-8\r\n9,1000",
        &utf16,
        b"Ums\xe4tze; 2024\n\na;b\n1.234.567;-8\n;\n9;1.000\n",
        b"2024 report,,\na,b,\n \"1,234,567\" , -8 ,\n\n+9,\"1,000\",\n",
        b"sep=;\n1 234 567;-8,00\n9;1\xa0000\n",
        b"1'234'567\t\xe2\x88\x928\r9\t1_000\r",
        b"0x12d687,-0b1000\n009,1000.0\n",
        b"\"a\nheader\",b\n1234567,-8\n9,1000\n",
        b"'1234567,=\"-8\"\n9,1000\n",
        b"\"12,34,567\",-8\n9,1000\n",
        b"[1234567, -8]\n[9, 1000]\n",
    ];
    for table in tables {
        assert_eq!(
            echo("(i32, i32)", "", table).output(),
            "1234567,-8\n9,1000",
            "{}",
            String::from_utf8_lossy(table)
        );
    }
    for table in [
        "5,000,000\n7,200\n",
        "wealth\n5,000,000\n7,200\n",
        "\"5,000,000\"\n\"7,200\"\n",
        "5.000.000\n7.200\n",
        "5000000,\n7200,\n",
    ] {
        assert_eq!(echo("u32", "", table).output(), "5000000\n7200", "{table}");
    }
    assert_eq!(
        echo("(f64, bool, Size)", "", "x;ok;size\n-1,5;TRUE;large\n2e3;0;Small\n").output(),
        "-1.5,true,Large\n2000.0,false,Small"
    );
    assert_eq!(
        echo(
            "(u8, u8)",
            "--column Größe --column id",
            b"Title\nID;name;GR\xd6\xdfE\n1;\"a;b\";20\n2;c;30\n"
        )
        .output(),
        "20,1\n30,2"
    );
}

#[test]
fn headers_and_accents_are_understood() {
    assert_eq!(echo("u8", "--column сумма", b"id;\xd1\xf3\xec\xec\xe0\n1;20\n").output(), "20");
    assert_eq!(echo("Span", "", "High,Low\n9,1\n").output(), "1,9");
    assert_eq!(echo("u8", "", "A title\n\"\"\namount\n5\n").output(), "5");
    assert_eq!(echo("Size", "", "Me\u{301}dium\n").output(), "Médium");
}

#[test]
fn nothing_is_skipped_in_silence() {
    assert!(
        echo("u8", "", "five\n7\n")
            .stderr
            .contains("row 1 holds no value, so it is taken for a header")
    );
    assert!(echo("u8", "", "5\n\n7\n").stderr.contains("row 2 is empty"));
    assert!(echo("u8", "--column a", "a\n\n7\n").stderr.contains("row 2 is empty"));
    assert!(echo("u8", "", "\n7\n").stderr.contains("row 1 is empty"));
    assert!(
        echo("u8", "--column b", "a,b\n\",6\n\",7\n").stderr.contains("lines 2 to 3 are one row")
    );
    assert_eq!(echo("u8", "", "5\n7\n\n").stderr, "");
}

#[test]
fn doubtful_cells_are_refused_by_row_column_and_cause() {
    let cases = [
        (
            "(u64, u64)",
            "",
            "1,2\n\n3,1.23457E+18\n",
            "row 3, column 2: it is in scientific notation",
        ),
        ("(u64, u64)", "", "1,2.5\n", "row 1, column 2: it has a fraction"),
        ("(u64, u64)", "", "a,b\n1,2\n,4\n", "row 3, column 1: it is empty"),
        ("(u64, u64)", "", "1,2\n3\n", "row 2: it has no column 2"),
        ("(u64, u64)", "", "1,2\n3,4,5\n", "row 2, column 3"),
        ("(u64, u64)", "", "1;1,234\n", "row 1, column 2: it is ambiguous"),
        ("(f64, f64)", "", "1;1.234\n", "row 1, column 2: it is ambiguous"),
        ("(u64, u64)", "", "x,2\n3,4\n", "row 1, column 1: it is not a number"),
        ("u64", "", "5.000\n", "row 1, column 1: it is ambiguous"),
        ("u64", "", "100,200\n", "row 1, column 2"),
        ("u64", "", "12O\n7\n", "row 1, column 1: it is not a number"),
        ("u64", "", "#N/A\n7\n", "row 1, column 1"),
        ("u64", "", "5\n\"\"\n7\n", "row 2, column 1: it is empty"),
        ("u64", "", "5\ntotal\n", "row 2, column 1"),
        ("u64", "", "five\n", "row 1, column 1"),
        ("u64", "", "amount\ninf\n7\n", "row 2, column 1"),
        ("u64", "", "amount\nabout 5000000\n7\n", "row 2, column 1"),
        ("u64", "", "amount\n５０\n7\n", "row 2, column 1"),
        ("u64", "", "5\n\"7\n", "row 2: a quote opens"),
        ("u8", "", "255\n256\n", "row 2, column 1: it does not fit u8, whose range is 0 to 255"),
        ("u8", "--column b", "a,b\n1,2\n1,000,2\n", "row 3: it has 3 cells"),
        ("u8", "--column b", "a,b\n1,\n", "row 2, column 2 (b): it is empty"),
        ("u8", "--column c", "a,b\n1,2\n", "no header has a column named \"c\""),
        ("u8", "--column a", "a,a\n1,2\n", "two columns are named"),
        ("u8", "--column b", "a,b,c\n1,2\n", "row 2: it has 2 cells"),
        ("u8", "--column b", "a,b,c\nx,1,200,\ny,5,\n", "row 2: it has 4 cells"),
        ("u8", "--column b", "a,b\n\"x,5\ny,6\n\"z\",7\n", "row 2: a quote opens here"),
        ("u64", "", "USD 500\nEUR 600\n", "row 2, column 1: its currency"),
        ("f64", "", "x\n1,234\n2,345\n", "row 2, column 2"),
        ("u8", "", "PK\x03\x04", "workbook"),
    ];
    for (ty, options, table, cause) in cases {
        echo(ty, options, table).assert_failed(2, cause);
    }
}

#[test]
fn values_fit_exactly_their_range() {
    let big = num_bigint::BigInt::from(1) << 199;
    for (ty, low, high) in [
        ("i8", (-128).into(), 127.into()),
        ("u128", 0.into(), u128::MAX.into()),
        ("i128", i128::MIN.into(), i128::MAX.into()),
        ("i200", -&big, &big - 1),
    ] {
        let [low, high]: [num_bigint::BigInt; 2] = [low, high];
        assert_eq!(
            run(&format!("simulate -c min:{ty} -g {low} -e {high}")).output(),
            low.to_string()
        );
        assert_eq!(
            run(&format!("simulate -c max:{ty} -g {low} -e {high}")).output(),
            high.to_string()
        );
        [low - 1, high + 1].iter().for_each(|value| {
            run(&format!("simulate -c min:{ty} -g 0 -e {value}")).assert_failed(2, "whose range is")
        });
    }
}

#[test]
fn names_match_however_their_accents_are_typed() {
    let scratch = Scratch::new();
    let table = scratch.file("id,anne\u{301}e\n1,40\n");
    let sum = run(&format!("simulate -c add --garbler-file {table} --column anne\u{301}e -e 2"));
    assert_eq!(sum.output(), "42");

    let program = scratch.file(
        "#[derive(PartialEq)] pub enum Drink { Caf\u{e9}, Th\u{e9} }
         pub fn circuit(garbler: Drink, evaluator: Drink) -> bool { garbler == evaluator }",
    );
    let same = run(&format!("simulate -c {program} -g The\u{301} -e th\u{e9}"));
    assert_eq!(same.output(), "true");
}

#[test]
fn texts_that_do_not_fit_the_guessed_encoding_are_refused_and_never_equal() {
    let scratch = Scratch::new();
    let japanese = encoding_rs::SHIFT_JIS.encode("東京都のやまださんです\n").0.repeat(20_000);
    let [first, second] = [b"Andr\xe9\n", b"Andr\xe8\n"]
        .map(|name| scratch.file([&b"name\n"[..], &japanese, name].concat()));
    run(&format!(
        "simulate -c eq:text --column name --garbler-file {first} --evaluator-file {second}"
    ))
    .assert_failed(2, "line 20002 is not in Shift_JIS");
}

#[test]
fn a_footnote_and_part_of_a_name_get_their_hints() {
    let scratch = Scratch::new();
    let table = scratch.file("Sales,\nName,Net amount\nAda,1\nBen,2\nConfidential,\n");
    let read = |column| run(&format!("simulate -e 0 --garbler-file {table} --column {column}"));
    read("amount").assert_failed(2, "if you mean row 2, column 2");
    read("net_amount").assert_failed(2, "the data above it is --rows 1-2");
}
