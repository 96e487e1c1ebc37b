//! A secret in the wrong place is not echoed in the error that it causes.

use crate::support::*;

#[track_caller]
fn assert_refused_without(arguments: &str, secret: &str) {
    let ended = run(arguments);
    assert_eq!(ended.code, Some(2), "{arguments}: {ended:?}");
    let printed = (ended.stdout + &ended.stderr).to_lowercase();
    assert!(!printed.contains(secret), "{arguments}: {printed}");
}

#[test]
fn a_slip_on_the_command_line_shows_no_secret() {
    let slips = [
        "#",
        "--#",
        "help #",
        "completions #",
        "garble #",
        "garble --input#",
        "garble --input-#",
        "garble --input:#",
        "garble --i#",
        "garble -i 5 #",
        "garble -i 5 -- #",
        "garble --inptu #",
        "garble --inptu=#",
        "garble --code#",
        "garble --code 4821 --#",
        "garble --cdoe=#",
        "garble --test=#",
        "garble --no-encryption=#",
        "garble --verbose=#",
        "garble -i 1 --connect 127.0.0.1:1 --code-file #",
        "local --garbler#",
        "conjunction --radius#",
    ];
    for slip in slips {
        for secret in ["5551234", "tulip"] {
            assert_refused_without(&slip.replace('#', secret), secret);
        }
    }
    for value in ["5551234", "0x5551234", "5551234.5", "[5551234,1]"] {
        assert_refused_without(&format!("local -e 1 --garbler-file {value}"), "5551234");
    }
}

#[test]
fn no_option_quotes_a_value_that_it_refuses() {
    let mut tried = 0;
    for command in ["garble", "evaluate", "local", "inspect", "convert", "conjunction", "id3"] {
        let help = run(&format!("{command} --help"));
        let lines = help.output().lines().map(str::trim_start).filter(|line| line.starts_with('-'));
        let options =
            lines.filter_map(|line| line.split([' ', '.']).find(|word| word.starts_with("--")));
        for option in options {
            for value in ["5551234", "5551234@x"] {
                // A value that is accepted gets as far as the stray word.
                assert_refused_without(&format!("{command} {option}={value} -v stray"), "5551234");
            }
            tried += 1;
        }
    }
    assert!(tried > 100);
    assert_refused_without("conjunction --object 217", "217");
}

#[test]
fn a_faulty_state_shows_no_number() {
    let scratch = Scratch::new();
    let good =
        crate::applications::simple([0.0, 7.0, 0.0]) + "TIME_SYSTEM = UTC\nCENTER_NAME = EARTH\n";
    let faults = [
        ("X = 7e3 [km]", "X = [7000.123] km"),
        ("X = 7e3 [km]", "X = 1 [km] W = 7000.123 [km]"),
        ("X = 7e3 [km]", "X = 7000.123 km"),
        ("EME2000", "EME2000 X = 7000.123"),
        ("EME2000", "7000"),
        ("EME2000", "ITRF 7000"),
        ("T00:00:00", "T00:00:00 7000.123"),
        // These two would have been sent to the peer.
        ("UTC", "UTC SEMI_MAJOR_AXIS = 7000"),
        ("EARTH", "EARTH 7000.123"),
    ];
    for (from, to) in faults {
        assert!(good.contains(from));
        let state = scratch.file(good.replace(from, to));
        let arguments =
            format!("conjunction --connect 127.0.0.1:1 --wait 0 --radius 1 --state {state}");
        assert_refused_without(&arguments, "7000");
    }
}

#[test]
fn a_table_in_the_wrong_place_shows_no_cell() {
    let scratch = Scratch::new();
    for rows in ["yes,5551234\n", "yes,5551234\nno,\n", "5551234\n7\n", "5551234,7\n1,2\n"] {
        let table = scratch.file(rows);
        for command in [
            "id3 --class yes --write-schema - --table #",
            "id3 --table # --schema # --connect 127.0.0.1:1",
            "id3 --tree # --predict #",
            "conjunction --state # --radius 1 --connect 127.0.0.1:1",
            "local -c gt:u8 -e 1 --garbler-file #",
            "local -e 1 --garbler-file # --column pay",
            "local -g 1 -e 1 -c #",
        ] {
            assert_refused_without(&command.replace('#', &table), "5551234");
        }
    }
}
