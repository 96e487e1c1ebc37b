//! Conjunctions and decision trees, as two processes.

use crate::support::*;
use rand::RngExt;
use serde_json::{Value as Json, json};

fn opm(position: [f64; 3], velocity: [f64; 3], variances: [f64; 6], extra: &str) -> String {
    let keys =
        ["X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT", "CX_X", "CY_X", "CY_Y", "CZ_X", "CZ_Y", "CZ_Z"];
    let units = ["km"; 3].into_iter().chain(["km/s"; 3]).chain(["km**2"; 6]);
    let lines = keys
        .iter()
        .zip(position.iter().chain(&velocity).chain(&variances))
        .zip(units)
        .map(|((key, value), unit)| format!("{key} = {value:e} [{unit}]\n"));
    format!(
        "CCSDS_OPM_VERS = 2.0\nCOMMENT X = 1\nREF_FRAME = EME2000\n{extra}\n{}",
        lines.collect::<String>()
    )
}

/// An object with a round cloud of 10 m.
pub fn simple(velocity: [f64; 3]) -> String {
    opm(
        [7000.0, 0.0, 0.0],
        velocity,
        [1e-4, 0.0, 1e-4, 0.0, 0.0, 1e-4],
        "EPOCH = 2030-02-01T00:00:00",
    )
}

fn conjunction(scratch: &Scratch, states: [&str; 2], options: &str) -> [Ended; 2] {
    let [first, second] = states
        .map(|state| format!("conjunction --state {} --radius 10 {options}", scratch.file(state)));
    pair(&first, &second)
}

#[test]
fn parallel_velocities_get_the_exact_answer_and_equal_ones_none() {
    let (scratch, slow, fast) = (
        Scratch::new(),
        simple([0.0, 7.0, 0.0]),
        simple([0.0, 7.5, 0.0]).replace("2030-02-01", "2030-032"),
    );
    // A centred round cloud: 1 - exp(-R^2 / 2 sigma^2), for R = 20 m and sigma^2 = 200 m^2.
    let probability: f64 = agreed(conjunction(&scratch, [&slow, &fast], "")).parse().unwrap();
    assert!((probability - (1.0 - (-1f64).exp())).abs() < 1e-9);
    assert_eq!(agreed(conjunction(&scratch, [&slow, &fast], "--threshold 0.63")), "true");
    assert!(
        conjunction(&scratch, [&slow, &fast], "--threshold 0.64 --test")
            .iter()
            .all(|party| party.code == Some(1) && party.stdout == "false\n")
    );
    assert_eq!(agreed(conjunction(&scratch, [&slow, &slow], "")), "undefined");
    assert_eq!(agreed(conjunction(&scratch, [&slow, &slow], "--threshold 0.5")), "undefined");
}

#[test]
fn a_conjunction_holds_its_peer_to_its_adversary() {
    let scratch = Scratch::new();
    let side = format!("conjunction --radius 10 --state {}", scratch.file(simple([0.0, 7.0, 0.0])));
    for party in pair(&format!("{side} --adversary malicious"), &side) {
        party.assert_failed(3, "--adversary");
    }
}

#[test]
fn faulty_or_differing_states_are_refused_by_name() {
    let (scratch, good) = (Scratch::new(), simple([0.0, 7.0, 0.0]));
    let faults = [
        ("Y_DOT =", "V =", "Y_DOT is missing"),
        ("[km/s]", "[km]", "X_DOT has something other than a unit such as [km/s]"),
        ("COMMENT X = 1", "TIME_SYSTEM = MET", "a mission's own zero"),
        ("EME2000", "ECEF", "rotates with the Earth"),
        ("CY_X = 0e0", "CY_X = 1", "not positive definite"),
        ("Z = 0e0", "Z = NaN", "Z is not a number"),
        ("-02-01", "-02-30", "EPOCH is not a time"),
    ];
    for (from, to, cause) in faults {
        run(&format!(
            "conjunction --connect 127.0.0.1:1 --radius 1 --state {}",
            scratch.file(good.replace(from, to))
        ))
        .assert_failed(2, cause);
    }
    for (from, to, cause) in [(":00:00", ":00:01", "the time"), ("EME2000", "GCRF", "the frame")] {
        conjunction(&scratch, [&good, &good.replace(from, to)], "")
            .iter()
            .for_each(|party| party.assert_failed(3, cause));
    }
}

#[test]
fn one_encounter_has_one_probability_in_every_form() {
    let scratch = Scratch::new();
    // Along x the cloud is 20 m wide, along y 50 m and along z 10 m. Its object moves along y.
    let state = |x, velocity, [a, b]: [f64; 2], extra: &str| {
        opm(
            [x, 0.0, 0.0],
            velocity,
            [a, 0.0, b, 0.0, 0.0, 1e-4],
            &format!("EPOCH = 2030-02-01T00:00:00\n{extra}"),
        )
    };
    let ours = |speed, variances, extra| state(7000.0, [0.0, speed, 0.0], variances, extra);
    let theirs = |speed| state(7000.02, [0.0, speed, 7.5], [1e-4, 1e-4], "");
    let probability = |ours: &str, theirs: &str| -> f64 {
        agreed(conjunction(&scratch, [ours, theirs], "")).parse().unwrap()
    };
    let plain = ours(7.5, [4e-4, 25e-4], "");
    let expected = probability(&plain, &theirs(0.0));

    let element = |line: &str| {
        let (key, value) = line.split_once(" = ")?;
        let (value, unit) = value.split_once(" [").unwrap_or((value, "]"));
        Some(format!("<n:{key} units=\"{}\">{value}</n:{key}>\n", unit.trim_end_matches(']')))
    };
    let xml = format!(
        "<?xml version=\"1.0\"?>\n<n:opm><body>{}</body></n:opm>",
        plain.lines().skip(2).filter_map(element).collect::<String>()
    );
    let in_metres = plain.replace("7.5e0 [km/s]", "7500 [m/s]").replace("4e-4 [km**2]", "400 [m²]");
    assert!(in_metres.contains("[m/s]") && in_metres.contains("[m²]"));
    for form in [
        xml,
        in_metres,
        ours(7.5, [25e-4, 4e-4], "COV_REF_FRAME = TNW"),
        ours(7.5, [4e-4, 25e-4], "REF_FRAME_EPOCH = 2000-001T12:00:00"),
    ] {
        assert!((probability(&form, &theirs(0.0)) / expected - 1.0).abs() < 1e-9, "{form}");
    }
    let turning = |x: f64| 7.292115e-5 * x;
    let fixed = [
        ours(7.5 - turning(7000.0), [4e-4, 25e-4], "COV_REF_FRAME = RTN"),
        theirs(-turning(7000.02)),
    ];
    let [first, second] = fixed.map(|state| state.replace("EME2000", "ITRF"));
    assert!((probability(&first, &second) / expected - 1.0).abs() < 1e-9);

    let of_date =
        |epoch: &str| plain.replace("EME2000", &format!("TOD\nREF_FRAME_EPOCH = {epoch}T00:00:00"));
    for party in conjunction(&scratch, [&of_date("2030-02-01"), &of_date("2000-01-01")], "") {
        party.assert_failed(3, "REF_FRAME_EPOCH");
    }
}

#[test]
fn a_draft_warns_of_what_would_mislead_and_the_class_may_be_anywhere() {
    let scratch = Scratch::new();
    let draft = |table: &[u8], options: &str| {
        run(&format!("id3 --table {} --write-schema - --class c {options}", scratch.file(table)))
    };
    assert!(
        draft(b"id,mail,k,c\n1,a,x,y\n2,b,x,n\n3,c,z,n\n", "")
            .stderr
            .contains("id and mail differ in every row")
    );
    draft(b"k,c\n", "").assert_failed(2, "the table has no rows");
    let cyrillic = encoding_rs::WINDOWS_1251.encode("k,c\nМосква,y\nКазань,n\n").0;
    assert!(draft(&cyrillic, "").stderr.contains("--encoding windows-1251"));
    assert!(draft(&cyrillic, "--encoding windows-1251").output().contains("Казань"));

    let side = |table: &[u8]| {
        format!(
            "id3 --table {} --schema {}",
            scratch.file(table),
            scratch.file(draft(table, "").output())
        )
    };
    assert_eq!(
        agreed(pair(&side(b"c,k\ny,a\nn,b\n"), &side(b"k,c\na,y\nb,n\n"))),
        "k = a: y\nk = b: n"
    );
}

#[test]
fn outside_conjunctions_have_their_published_probabilities() {
    let Some(folder) = outside("conjunctions") else { return };
    let cases = std::fs::read_to_string(format!("{folder}/cases.tsv")).unwrap();
    assert!(cases.lines().count() > 10);
    for (index, line) in cases.lines().skip(1).enumerate() {
        let (file, numbers) = line.split_once('\t').unwrap();
        let [radius, expected, tolerance] =
            numbers.split('\t').map(|number| number.parse().unwrap()).collect::<Vec<f64>>()[..]
        else {
            panic!("{line}")
        };
        let side = |state: String, share: f64| {
            format!("conjunction --state {state} --radius {}", radius * share)
        };
        let second = side(format!("{folder}/{file} --object 2"), 0.75);
        let probability: f64 =
            agreed(pair(&side(format!("{folder}/{file} --object 1"), 0.25), &second))
                .parse()
                .unwrap();
        assert!((probability / expected - 1.0).abs() <= tolerance, "{file}: {probability:e}");
        if index % 4 == 0 {
            let (cdm, scratch) =
                (std::fs::read_to_string(format!("{folder}/{file}")).unwrap(), Scratch::new());
            let text = |key: &str| {
                cdm.lines()
                    .find_map(|line| {
                        line.strip_prefix(key)?
                            .trim_start()
                            .strip_prefix('=')?
                            .split_whitespace()
                            .next()
                    })
                    .unwrap()
            };
            let number = |key| text(key).parse::<f64>().unwrap();
            let variances =
                ["CR_R", "CT_R", "CT_T", "CN_R", "CN_T", "CN_N"].map(|key| number(key) / 1e6);
            let state = opm(
                ["X", "Y", "Z"].map(number),
                ["X_DOT", "Y_DOT", "Z_DOT"].map(number),
                variances,
                &format!("EPOCH = {}\nCOV_REF_FRAME = RTN", text("TCA")),
            );
            let from_opm: f64 =
                agreed(pair(&side(scratch.file(state), 0.25), &second)).parse().unwrap();
            assert!((from_opm / probability - 1.0).abs() < 1e-7, "{file}");
        }
    }
    run(&format!("conjunction --connect 127.0.0.1:1 --radius 1 --object 2 --state {folder}/OmitronTestCase_Test07_NonPDCovariance.cdm")).assert_failed(2, "not positive");
}

/// Plain ID3. Column 0 is the class, and `values` lists each column's.
struct Plain<'a> {
    names: Vec<&'a str>,
    values: Vec<Vec<&'a str>>,
}

impl Plain<'_> {
    fn tree(
        &self,
        rows: &[&Vec<&str>],
        parent: &[&Vec<&str>],
        left: &[usize],
        depth: usize,
    ) -> Json {
        let counts = |rows: &[&Vec<&str>]| {
            self.values[0]
                .iter()
                .map(|class| rows.iter().filter(|row| row[0] == *class).count())
                .collect::<Vec<_>>()
        };
        if left.is_empty()
            || depth == 0
            || counts(rows).iter().filter(|&&count| count > 0).count() < 2
        {
            let counts = counts(if rows.is_empty() { parent } else { rows });
            return json!({ "class": self.values[0][counts.iter().position(|count| Some(count) == counts.iter().max()).unwrap()] });
        }
        let group = |column: usize, value: &str| {
            rows.iter().copied().filter(|row| row[column] == value).collect::<Vec<_>>()
        };
        let entropy = |rows: &[&Vec<&str>]| {
            counts(rows)
                .iter()
                .filter(|&&count| count > 0)
                .map(|&count| count as f64 * (rows.len() as f64 / count as f64).ln())
                .sum::<f64>()
        };
        let score = |column: usize| {
            self.values[column].iter().map(|value| entropy(&group(column, value))).sum::<f64>()
        };
        let best = left
            .iter()
            .copied()
            .reduce(|best, column| if score(column) < score(best) - 1e-9 { column } else { best })
            .unwrap();
        let left: Vec<usize> = left.iter().copied().filter(|&column| column != best).collect();
        let branches = self.values[best].iter().map(|value| {
            (value.to_string(), self.tree(&group(best, value), rows, &left, depth - 1))
        });
        json!({ "attribute": self.names[best], "branches": branches.collect::<serde_json::Map<_, _>>() })
    }
}

/// Learns a table's tree from its two parts, checks it, and gives it with the bytes that it took.
fn learn(scratch: &Scratch, table: &str, first_rows: usize, depth: usize) -> (String, Json) {
    learn_against("semi-honest", scratch, table, first_rows, depth)
}

fn learn_against(
    adversary: &str,
    scratch: &Scratch,
    table: &str,
    first_rows: usize,
    depth: usize,
) -> (String, Json) {
    let lines: Vec<&str> = table.lines().collect();
    let (names, rows): (Vec<_>, Vec<Vec<_>>) = (
        lines[0].split(',').collect(),
        lines[1..].iter().map(|line| line.split(',').collect()).collect(),
    );
    let values = (0..names.len())
        .map(|column| {
            rows.iter()
                .map(|row| row[column])
                .collect::<std::collections::BTreeSet<_>>()
                .into_iter()
                .collect()
        })
        .collect();
    let (schema, stats) = (scratch.path(), scratch.path());
    run(&format!(
        "id3 --table {} --write-schema {schema} --class {}",
        scratch.file(table),
        names[0]
    ))
    .output();
    let side = |rows: &[&str]| {
        format!(
            "id3 --schema {schema} --format json --max-depth {depth} --table {} \
             --adversary {adversary}",
            scratch.file([&lines[..1], rows].concat().join("\n"))
        )
    };
    let tree = agreed(pair(
        &format!("{} --stats {stats}", side(&lines[1..=first_rows])),
        &side(&lines[1 + first_rows..]),
    ));
    let (all, attributes): (Vec<_>, Vec<_>) = (rows.iter().collect(), (1..names.len()).collect());
    assert_eq!(tree, Plain { names, values }.tree(&all, &all, &attributes, depth).to_string());
    assert_eq!(read_json(&stats)["adversary"], adversary);
    (tree, read_json(&stats)["bytes_sent"].clone())
}

#[test]
fn random_tables_give_the_plain_tree() {
    let (scratch, mut rng) = (Scratch::new(), seeded(80));
    for (rows, columns, depth) in [
        (1, 2, 9),
        (8, 4, 9),
        (12, 5, 9),
        (30, 4, 9),
        (60, 5, 9),
        (400, 6, 2),
        (50, 3, 0),
        (9, 1, 9),
    ] {
        let header = (0..columns).map(|column| format!("c{column}")).collect::<Vec<_>>().join(",");
        let mut row = |_| {
            (0..columns)
                .map(|column| rng.random_range(0..3 - column % 2).to_string())
                .collect::<Vec<_>>()
                .join(",")
        };
        learn(
            &scratch,
            &[header].into_iter().chain((0..rows).map(&mut row)).collect::<Vec<_>>().join("\n"),
            rows / 4,
            depth,
        );
    }
}

#[test]
fn a_tree_is_learnt_against_a_malicious_peer() {
    let table = "class,p,q\nyes,a,x\nno,b,x\nno,a,y\nno,b,y\n";
    learn_against("malicious", &Scratch::new(), table, 1, 9);
}

#[test]
fn traffic_does_not_depend_on_the_number_of_rows() {
    let (scratch, rows) = (Scratch::new(), "yes,a,x\nno,b,x\nno,a,y\nno,b,y\n");
    assert_eq!(
        learn(&scratch, &format!("class,p,q\n{rows}"), 1, 9),
        learn(&scratch, &format!("class,p,q\n{}", rows.repeat(5000)), 77, 9)
    );
}

#[test]
fn outside_mushrooms_give_the_plain_tree_which_classifies_them_all() {
    let Some(path) = outside("tables/mushrooms.csv") else { return };
    let (scratch, table) = (Scratch::new(), std::fs::read_to_string(&path).unwrap());
    let tree = learn(&scratch, &table, 1500, 99).0;
    assert!(tree.starts_with(r#"{"attribute":"odor""#));
    assert!(
        run(&format!("id3 --tree {} --predict {path}", scratch.file(tree)))
            .output()
            .lines()
            .eq(table.lines().skip(1).map(|line| &line[..1]))
    );
}

#[test]
fn users_text_is_escaped_and_strangers_to_the_schema_are_named() {
    let scratch = Scratch::new();
    let table = scratch.file("k,\"a\"\"b\"\n\"x\ny\",\\\nz,\u{1b}[2J\n");
    let schema =
        scratch.file(run(&format!("id3 --table {table} --write-schema - --class K")).output());
    let printed = |format: &str| {
        agreed(pair(
            &format!("id3 --table {table} --schema {schema} --format {format}"),
            &format!("id3 --table {table} --schema {schema} --format {format}"),
        ))
    };
    assert_eq!(printed("text"), "a\"b = \\u{1b}[2J: z\na\"b = \\\\: x\\ny");
    assert!(
        printed("dot").contains(r#"n0 [label="a\"b"];"#)
            && printed("dot").contains(r#"n0 -> n2 [label="\\"];"#)
    );
    let tree = scratch.file(printed("json"));
    assert_eq!(run(&format!("id3 --tree {tree} --predict {table}")).output(), "x\\ny\nz");

    let stranger = scratch.file("k,\"a\"\"b\"\nz,\\\nz,new\n");
    run(&format!("id3 --table {stranger} --schema {schema} --connect 127.0.0.1:1"))
        .assert_failed(2, "row 3, column a\"b: \"new\"");
    run(&format!("id3 --tree {tree} --predict {stranger}")).assert_failed(2, "row 3");
    let other =
        scratch.file(std::fs::read_to_string(&schema).unwrap().replace("\"z\"", "\"z\", \"w\""));
    pair(
        &format!("id3 --table {table} --schema {schema}"),
        &format!("id3 --table {table} --schema {other}"),
    )
    .iter()
    .for_each(|party| party.assert_failed(3, "the schema"));
}

#[test]
fn the_deepest_tree_can_be_read_back() {
    let scratch = Scratch::new();
    let nested = |depth: usize| {
        scratch.file(format!(
            "{}{{\"class\":\"c\"}}{}",
            r#"{"attribute":"a","branches":{"v":"#.repeat(depth),
            "}}".repeat(depth)
        ))
    };
    let table = scratch.file("a\nv\n");
    assert_eq!(run(&format!("id3 --tree {} --predict {table}", nested(999))).output(), "c");
    run(&format!("id3 --tree {} --predict {table}", nested(100_000))).assert_failed(2, "limit");
}
