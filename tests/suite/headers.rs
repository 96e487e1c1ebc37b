//! Headers that name a struct's fields, `--keep`, and what a peer's types may not decide.

use crate::support::*;

const TYPES: &str = "pub struct Parcel { unit_price: f64, weight: f64 }
    pub struct Person { name: [u8; 3], age: u8 }
    pub struct Point { x: u8, y: u8 } pub struct Line { from: Point, to: Point }";

fn echo(ty: &str, options: &str, table: &str) -> Ended {
    let scratch = Scratch::new();
    let program =
        scratch.file(format!("{TYPES} pub fn circuit(garbler: {ty}) -> {ty} {{ garbler }}"));
    run(&format!("simulate -c {program} --garbler-file {} {options}", scratch.file(table)))
}

#[test]
fn headers_find_fields_whatever_their_case_spacing_or_unit() {
    let tables = [
        "Weight (kg),Unit Price [EUR]\n1.5,100\n",
        "note;UnitPrice;WEIGHT;2026\nfragile;100;1,5;x\n",
        "# Exported: 2026-01-05\nunit-price,weight\n100,1.5\n",
        "Exported on 5 January 2026, 10:00\n\nweight,unit_price\n1.5,100\n",
        "\"Weight\n(kg)\",unit price\n1.5,100\n",
        "first,second\n100,1.5\n",
        "[\n  {\"Weight\": 1.5, \"id\": 3,\n \"unit_price\": 100}\n]\n",
    ];
    for table in tables {
        assert_eq!(echo("Parcel", "", table).output(), "100.0,1.5", "{table}");
    }
    assert_eq!(echo("Line", "", "to y,to x,from y,from x\n4,3,2,1\n").output(), "1,2,3,4");
    assert_eq!(echo("Person", "", "Age,Name\n36,Ada\n").output(), "65,100,97,36");
    assert_eq!(echo("Person", "", "Ada,36\n").output(), "65,100,97,36");
    assert_eq!(echo("u8", "--column pay", "Name,Pay (EUR)\nAda,5\n").output(), "5");
    assert_eq!(echo("u8", "--column pay", "Pay (2026)\nname,pay\nAda,5\n").output(), "5");
    assert_eq!(echo("u8", "", "# Exported: 2026-01-05\npay\n5\n").output(), "5");
}

#[test]
fn a_header_out_of_order_is_never_read_by_position() {
    echo("Parcel", "", "weight,cost\n1.5,100\n")
        .assert_failed(2, "no column is named just `unit_price`");
    echo("Parcel", "", "weight (kg),weight (lb),unit price\n1,2,3\n")
        .assert_failed(2, "out of its order");
    echo("Parcel", "", "Weight in kg,unit_price_eur\n1.5,100\n")
        .assert_failed(2, "out of its order");
    echo("Line", "", "y,x,y,x\n1,2,3,4\n").assert_failed(2, "out of its order");
    echo("Parcel", "", "1,2\nweight,unit price\n1.5,100\n").assert_failed(2, "row 2");
}

#[test]
fn a_heading_is_not_taken_for_money_or_text_nor_a_bad_byte_for_text() {
    assert_eq!(echo("(u8, u8)", "", "TOP10,try1\n5,6\n").output(), "5,6");
    assert_eq!(echo("u8", "", "TRY 1\nTRY 5\n").output(), "1\n5");
    assert_eq!(echo("[u8; 3]", "", "key\n[1,2,3]\n").output(), "1,2,3");
    assert_eq!(echo("[u8; 3]", "", "ab\nc\n").output(), "97,98,0\n99,0,0");
    echo("[u8; 3]", "", "1\n2\n-4\n").assert_failed(2, "row 3");
    assert_eq!(echo("u32", "--input-format hex", "0b11\n0a11\n").output(), "2833\n2577");
}

#[test]
fn json_may_span_lines_and_list_the_runs() {
    assert_eq!(echo("[u8; 2]", "", "[\n 1,\n 2\n]\n[3,\n4]").output(), "1,2\n3,4");
    assert_eq!(echo("(u8, u8)", "", "[[1, 2],\n [3, 4]]\n").output(), "1,2\n3,4");
    assert_eq!(
        echo("u8", "--column b", "[{\"a\": \"]\", \"b\": 1},\n{\"b\": 2}]").output(),
        "1\n2"
    );
    assert_eq!(echo("u8", "--column [b]", "[a],[b]\n1,2\n").output(), "2");
    echo("u8", "", "[\n1,\n2\n").assert_failed(2, "row 1: a bracket or a quote of this JSON opens");
    echo("u8", "", "[\n1\n2]").assert_failed(2, "row 3: it is not JSON");
    echo("Point", "", "[\n{\"x\": 1, \"y\": 2},\n{\"x\": 1, \"y\": 256}]")
        .assert_failed(2, "row 3: field y");
}

#[test]
fn kept_cells_lead_each_line_and_are_never_formulas() {
    let cells = [
        ("Ada", "Ada"),
        ("\"Doe, \"\"J\"\"\"", "\"Doe, \"\"J\"\"\""),
        ("=1+1", "'=1+1"),
        ("@SUM(A1)", "'@SUM(A1)"),
        ("-2+3", "'-2+3"),
        ("+1 555 0100", "'+1 555 0100"),
        ("\" =A1,\"", "\"'=A1,\""),
        ("a;=b", "\"a;=b\""),
        ("-12.5", "-12.5"),
        ("+7%", "+7%"),
        ("", ""),
    ];
    let table: String = cells.iter().map(|(cell, _)| format!("{cell},5\n")).collect();
    let expected: Vec<String> = cells.iter().map(|(_, written)| format!("{written},5")).collect();
    assert_eq!(
        echo("u8", "--keep name", &format!("name,pay\n{table}")).output(),
        expected.join("\n")
    );
    assert_eq!(
        echo("u8", "--keep a --format json", "a,b\n=x,5\n").output(),
        r#"{"kept":{"a":"=x"},"outputs":[5]}"#
    );
    echo("u8", "--keep c --column b", "a,b\nx,5\n").assert_failed(2, "named \"c\"");
    echo("[u8; 2]", "--keep a", "a,b\nx,5\ny,6\n")
        .assert_failed(2, "--keep needs a run for each row");
}

#[test]
fn each_side_keeps_its_own_columns() {
    let scratch = Scratch::new();
    let [ours, theirs] = ["id,name,pay\n1,Ada,5\n2,Ben,9\n", "pay,town\n7,Oslo\n7,Rome\n"]
        .map(|table| scratch.file(table));
    let [garbler, evaluator] = parties(
        "-c gt --column pay",
        &format!("--input-file {ours} --keep name --keep id"),
        &format!("--input-file {theirs}"),
    );
    assert_eq!([garbler.output(), evaluator.output()], ["Ada,1,false\nBen,2,true", "false\ntrue"]);
    let both = run(&format!(
        "local -c gt --column pay --garbler-file {ours} --evaluator-file {theirs} --keep town --keep name"
    ));
    assert_eq!(both.output(), "Oslo,Ada,false\nRome,Ben,true");
}

/// The garbler's end of a private function of its type `ty`, against so many runs.
fn private_garbler(ty: &str, table: &str, runs: usize) -> Ended {
    let scratch = Scratch::new();
    let program = scratch.file(format!(
        "pub enum Well {{ Healthy, Other }} pub enum Any {{ Healthy, Diabetic, Status }}
         pub struct Named {{ diabetic: Well }}
         pub fn circuit(garbler: {ty}, evaluator: bool) -> bool {{ evaluator }}"
    ));
    let [garbler, _] = parties(
        "--private-function",
        &format!("--input-file {}", scratch.file(table)),
        &format!("-c {program} -i true --repeat {runs}"),
    );
    garbler
}

#[test]
fn the_peers_types_never_decide_which_rows_are_runs() {
    let states = "diabetic\ndiabetic\nhealthy\nhealthy\nhealthy\n";
    private_garbler("Well", states, 5).assert_failed(2, "row 1, column 1");
    private_garbler("Named", states, 5).assert_failed(2, "row 1, column 1");
    assert_eq!(private_garbler("Any", states, 5).output().lines().count(), 5);
    for ty in ["u8", "[u8; 3]", "f32"] {
        assert_ne!(private_garbler(ty, "Title\npay\n1\n,\n2\n3\n", 3).code, Some(3), "{ty}");
    }
    assert_eq!(private_garbler("u32", "pay\n5,000,000\n,\n7,200\n", 2).output(), "1\n1");
    assert_eq!(private_garbler("bool", "ok\nyes\nno\n", 2).output(), "1\n1");
    private_garbler("[u16; 3]", "1\n2\n3\n", 1).assert_failed(2, "row 1: it has no column 2");
    private_garbler("u16", "[1,\n2]\n", 2).assert_failed(2, "row 1");
}
