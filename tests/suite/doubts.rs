//! Readings that are in doubt keep their result and get a warning, and options that end the doubt.

use crate::support::*;

fn doubled(table: &str, options: &str) -> Ended {
    let scratch = Scratch::new();
    let table = scratch.file(table);
    run(&format!(
        "simulate -c add --garbler-file {table} --evaluator-file {table} --column pay {options}"
    ))
}

#[test]
fn a_last_row_that_looks_like_a_total_is_read_and_named() {
    let labelled = "name,pay\nAda,1\nBen,5\nGrand total:,7\n";
    doubled(labelled, "").assert_warned("2\n10\n14", "row 4, the last, looks like a total");
    doubled("name,pay\nAda,520\nBen,615\n,1135\n", "")
        .assert_warned("1040\n1230\n2270", "--rows 1-2");
    doubled("name,pay\nAda,1\nBen,5\nTotal,\n", "").assert_failed(2, "--rows 1-2");
    doubled("name,pay\nAda,1\nBen,2\n,3\n", "").assert_warned("2\n4\n6", "--rows 1-2");
    doubled("name,pay\nAda,1\nSubtotal,1\nBen,5\n", "")
        .assert_warned("2\n2\n10", "row 3 looks like a total");
    for (table, options) in [(labelled, "--rows 1-2"), ("name,pay\nAda,1\nBen,2\nSum Lee,3\n", "")]
    {
        assert_eq!(doubled(table, options).stderr, "");
    }
}

#[test]
fn rows_are_counted_below_the_header_and_the_rest_are_not_read() {
    let table = "Title\nname,pay\nAda,?\n\nBen,2\nCy,3\nend\n";
    assert_eq!(doubled(table, "--rows 2-3").output(), "4\n6");
    assert_eq!(doubled("pay\n1\n2\n3\n", "--rows 3-").output(), "6");
    doubled("pay\n1\n2\n", "--rows 2-3").assert_failed(2, "--rows is 2-3, but it has 2 rows");
    doubled("pay\n1\n2\n", "--rows 3-").assert_failed(2, "it has 2 rows");
    for range in ["0-1", "2-1", "-1", "x"] {
        doubled(table, &format!("--rows={range}")).assert_failed(2, "write A-B");
    }
    run("local -g 1 -e 2 --rows 1-").assert_failed(2, "--rows picks from a table");
}

#[test]
fn digits_that_fill_a_width_stay_decimal_unless_a_format_is_given() {
    let add = |options: &str| run(&format!("simulate -c circuits/add64.txt {options}"));
    add("-g 0000000000000010 -e 1")
        .assert_warned("11", "write 0x before them or pass --input-format hex");
    add(&format!("-g {:064b} -e 0b11", 5)).assert_warned("104", "--input-format bin");
    let quiet = [
        ("-g 0000000000000010 -e 1 --input-format dec", "11"),
        ("-g 0000000000000010 -e 6D --input-format hex", "125"),
        ("-g 0b00000000000001 -e 0b11 --input-format hex --format hex", "0x0b00000000000004"),
        ("-g 101 -e 0x10 --input-format bin", "21"),
        ("-g 12 -e 34", "46"),
    ];
    for (options, sum) in quiet {
        let ended = add(options);
        assert_eq!((ended.output(), &*ended.stderr), (sum, ""));
    }
    add("-g 2 -e 1 --input-format bin").assert_failed(2, "not a number in base 2");
}

#[test]
fn outputs_can_be_cut_and_joined_cycles_are_pointed_out() {
    let cut = "-c circuits/add64.txt --split-output 4,60";
    assert_eq!(agreed(parties(cut, "-i 0x30", "-i 5")), "5,3");
    for party in pair(&format!("garble {cut} -i 1"), "evaluate -c circuits/add64.txt -i 1") {
        party.assert_failed(3, "--split-output");
    }
    run("local -c circuits/add64.txt --split-output 4,4 -g 1 -e 1")
        .assert_failed(2, "adds up to 8 wires");

    // Each cycle's output is the XOR of its two input bits.
    let scratch = Scratch::new();
    let serial = scratch.file("0 0 0 0 1 1 0 1 0 1\n0\n1\n6\n2\n");
    let xor = |options: &str| run(&format!("local -c {serial} -g 0x1ff -e 0x0f0 {options}"));
    xor("--cycles 9").assert_warned("271", "--last-cycle");
    assert_eq!(xor("--cycles 9 --last-cycle").stderr, "");
    assert_eq!(xor("--cycles 5000 --split-output 3,2,4990,5 --format dec").output(), "7,1,8,0");
}

#[test]
fn a_point_that_may_group_thousands_is_named() {
    let warning = "a point before three digits";
    let typed = |value| run(&format!("simulate -c add:decimal -g {value} -e 1"));
    typed("52.000").assert_warned("53", warning);
    for value in ["52.0000", "0.125", "1052.000", "1.000.000", "12.500%"] {
        assert_eq!(typed(value).stderr, "", "{value}");
    }

    let scratch = Scratch::new();
    let read = |table: &str| {
        run(&format!("simulate -c add:decimal --garbler-file {table} --column pay -e 0 --repeat 2"))
    };
    let doubtful = scratch.file("name\tpay\nAda\t1.200\nBen\t950\n");
    read(&doubtful).assert_warned("1.2\n950", warning);
    assert_eq!(read(&scratch.file("name\tpay\nAda\t1.200\nBen\t9.5\n")).stderr, "");
    let join =
        format!("join --connect 127.0.0.1:1 --wait 0 --table {doubtful} --key name --sum pay");
    assert!(run(&join).stderr.contains(warning));
}
