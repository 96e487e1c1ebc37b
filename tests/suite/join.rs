//! `yaogc join`, against a plain join.

use crate::relay::{Harm, frames, recorded, relayed};
use crate::support::*;
use rand::RngExt;
use rand::rngs::StdRng;
use rand::seq::SliceRandom;
use std::collections::HashSet;

/// Rows of a customer's number, cents, and a whole number.
struct Table(Vec<(usize, [i64; 2])>);

impl Table {
    fn random(rng: &mut StdRng, rows: usize, customers: usize) -> Self {
        let mut row = |_| {
            let amounts = [rng.random_range(-50_000..1_000_000), rng.random::<i32>().into()];
            (rng.random_range(0..customers), amounts)
        };
        Self((0..rows).map(&mut row).collect())
    }

    fn of_customers(customers: impl Iterator<Item = usize>) -> Self {
        Self(customers.map(|customer| (customer, [101, -7])).collect())
    }

    /// Each key is spelt in one of several ways.
    fn text(&self, rng: &mut StdRng) -> String {
        let line = |&(customer, [cents, whole]): &(usize, [i64; 2])| {
            let names = ["zoë", "ZOË", "  Zoe\u{308}", "zoË"];
            let (name, space) = (names[rng.random_range(0..4)], [" ", ""][rng.random_range(0..2)]);
            format!("{name}{customer}@example.org{space},{},{whole}\n", decimal(cents))
        };
        format!("Email,Spent,Points\n{}", self.0.iter().map(line).collect::<String>())
    }

    fn customers(&self) -> HashSet<usize> {
        self.0.iter().map(|row| row.0).collect()
    }

    fn sums_over(&self, shared: &HashSet<usize>) -> [String; 2] {
        let rows = || self.0.iter().filter(|row| shared.contains(&row.0));
        let [cents, whole] = [0, 1].map(|column| rows().map(|row| row.1[column]).sum::<i64>());
        [decimal(cents), whole.to_string()]
    }
}

fn decimal(cents: i64) -> String {
    let sign = if cents < 0 { "-" } else { "" };
    let text = format!("{sign}{}.{:02}", cents.abs() / 100, cents.abs() % 100);
    text.trim_end_matches('0').trim_end_matches('.').into()
}

/// The two commands, each side with its table and its own options.
fn commands(scratch: &Scratch, shared: &str, sides: [(&str, &str); 2]) -> [String; 2] {
    sides.map(|(table, own)| format!("join --table {} {shared} {own}", scratch.file(table)))
}

fn join(shared: &str, sides: [(&str, &str); 2]) -> [Ended; 2] {
    let scratch = Scratch::new();
    let [listener, connector] = commands(&scratch, shared, sides);
    pair(&listener, &connector)
}

#[test]
fn totals_equal_a_plain_joins_on_tables_of_many_shapes() {
    let mut rng = seeded(200);
    let shapes = [
        (0, 0),
        (0, 7),
        (7, 0),
        (1, 1),
        (1, 500),
        (500, 1),
        (40, 41),
        (300, 300),
        (3000, 900),
        (2500, 9000),
    ];
    for ((ours, theirs), round) in
        sample(shapes.into_iter().flat_map(|shape| (0..4).map(move |round| (shape, round))))
    {
        let customers = 1 + ours.max(theirs) * rng.random_range(1..8) / 4;
        let tables = [ours, theirs].map(|rows| Table::random(&mut rng, rows, customers));
        let shared = &tables[0].customers() & &tables[1].customers();
        let mut expected = vec![shared.len().to_string()];
        let mut options = [String::new(), String::new()];
        for side in [0, 1] {
            let mut sums: Vec<_> =
                ["spent", "points"].into_iter().zip(tables[side].sums_over(&shared)).collect();
            sums.shuffle(&mut rng);
            sums.truncate(if round >> side & 1 == 1 { rng.random_range(1..=2) } else { 0 });
            for (name, sum) in sums {
                options[side] += &format!(" --sum {name}");
                options[1 - side].insert_str(0, &format!(" --peer-sum {}", name.to_uppercase()));
                expected.push(sum);
            }
        }
        let texts = tables.each_ref().map(|table| table.text(&mut rng));
        let ot = ["", "--ot iknp", "--ot silent"][rng.random_range(0..3)];
        let printed = agreed(join(
            &format!("--key email {ot}"),
            [0, 1].map(|side| (&*texts[side], &*options[side])),
        ));
        assert_eq!(printed, expected.join(","), "{ours} x {theirs}: {options:?}");
    }
}

#[test]
fn a_join_of_several_chunks_is_right() {
    let mut rng = seeded(201);
    let tables = [(); 2].map(|()| Table::random(&mut rng, 110_000, 150_000));
    let shared = &tables[0].customers() & &tables[1].customers();
    let [ours, theirs] = tables.each_ref().map(|table| table.text(&mut rng));
    let printed = agreed(join(
        "--key email --code x",
        [(&ours, "--sum spent --peer-sum points"), (&theirs, "--sum points --peer-sum spent")],
    ));
    assert_eq!(
        printed,
        format!(
            "{},{},{}",
            shared.len(),
            tables[0].sums_over(&shared)[0],
            tables[1].sums_over(&shared)[1]
        )
    );
}

#[test]
fn the_traffic_is_the_same_for_full_overlap_for_none_and_for_repeats() {
    const KEEP_ALIVE: u8 = 4;
    let (scratch, mut rng) = (Scratch::new(), seeded(202));
    for options in ["", "--min-matches 100 --list garbler"] {
        let lengths = [(0..300, 1, "300"), (400..700, 1, "0"), (0..300, 300, "1")].map(
            |(range, repeats, count)| {
                let ours = Table::of_customers(0..400).text(&mut rng);
                let theirs = Table::of_customers(range.map(|row| row / repeats)).text(&mut rng);
                let shared = format!("--key email --sum spent --peer-sum spent {options}");
                let [listener, connector] =
                    commands(&scratch, &shared, [(&ours, ""), (&theirs, "")]);
                let relayed = recorded(&listener, &connector);
                let expected = if options.is_empty() || count == "300" {
                    format!("{count},")
                } else {
                    "withheld".into()
                };
                assert!(relayed.ended[1].output().starts_with(&expected), "{:?}", relayed.ended);
                relayed.traffic.each_ref().map(|traffic| {
                    let sent = frames(traffic).into_iter().filter(|frame| frame.0 != KEEP_ALIVE);
                    sent.map(|(kind, payload)| (kind, payload.len())).collect::<Vec<_>>()
                })
            },
        );
        assert!(lengths[0] == lengths[1] && lengths[0] == lengths[2]);
    }
}

const SALES: &str =
    "id,name,amount\nA1,Ada,10.50\nB2,=1+1,-3\n,Nobody,99\na1,\"Ada, again\",0.25\nC3,Cy,7\n";
const READERS: &str = "ID\nb2\nA1\nD4\n\"\"\n";

fn sales_and_readers(shared: &str) -> [Ended; 2] {
    join(&format!("--key id {shared}"), [(SALES, "--sum amount"), (READERS, "--peer-sum amount")])
}

#[test]
fn each_side_prints_what_it_is_to_learn() {
    let listed = "id,name,amount\nA1,Ada,10.50\nB2,'=1+1,-3\na1,\"Ada, again\",0.25";
    for (options, expected) in [
        ("", ["2,7.75", "2,7.75"]),
        ("--min-matches 2", ["2,7.75", "2,7.75"]),
        ("--min-matches 3", ["withheld", "withheld"]),
        ("--min-matches 3 --format json", ["\"withheld\"", "\"withheld\""]),
        ("--min-matches 3 --reveal evaluator", ["", "withheld"]),
        ("--reveal both,garbler", ["2,7.75", "2"]),
        ("--list garbler", [listed, "2,7.75"]),
        ("--list evaluator --reveal evaluator --min-matches 2", ["", "ID\nb2\nA1"]),
        ("--list evaluator --reveal garbler --min-matches 3", ["withheld", "withheld"]),
        ("--exact-keys", ["1,10.5", "1,10.5"]),
    ] {
        let ended = sales_and_readers(options);
        for (party, expected) in ended.iter().zip(expected) {
            party.assert_warned(expected, "1 row with an empty key");
        }
    }
    let json: serde_json::Value =
        serde_json::from_str(&agreed(sales_and_readers("--format json"))).unwrap();
    assert_eq!(json["outputs"].to_string().replace('"', ""), "[2,7.75]");
    let [ours, theirs] = sales_and_readers("--reveal shares,both")
        .map(|party| party.output().strip_suffix(",7.75").unwrap().parse::<u64>().unwrap());
    assert_eq!(ours ^ theirs, 2);
}

#[test]
fn keys_match_whole_and_part_by_part() {
    for (options, ours, theirs, count) in [
        ("--key k", "k\nStraße\nΟΔΟΣ\nılık\n", "k\nSTRASSE\nοδοσ\nilik\n", "2"),
        ("--key k --exact-keys", "k,v\na ,1\nB,1\nc,1\n", "k,v\na,1\nb,1\nc,1\n", "1"),
        ("--key a --key b", "a,b\nab,c\nx,\n,\ny,z\n", "b,a\nbc,a\n,x\n,\nz,y\n", "2"),
        ("--key k", "k\n007\n1.0\n", "k\n7\n1\n", "0"),
        ("--key name", "name\nLovelace, Ada\n", "[{\"name\": \"lovelace, ada\"}]", "1"),
    ] {
        assert_eq!(agreed(join(options, [(ours, ""), (theirs, "")])), count, "{ours}");
    }
}

#[test]
fn a_key_that_may_not_match_as_expected_is_pointed_out() {
    for (key, doubt) in [
        ("NULL", "a missing value"),
        ("1001.0", "rewritten"),
        ("1.23457E+12", "rewritten"),
        ("ann\u{200b}", "an invisible character"),
        ("Total", "a header or a total"),
        ("k", "a header or a total"),
    ] {
        let [ours, theirs] =
            join("--key k", [(&format!("k,v\n{key},1\nbob,2\n"), ""), ("k\nbob\n", "")]);
        ours.assert_warned("1", doubt);
        assert_eq!(theirs.stderr, "");
    }
}

#[test]
fn sums_come_in_their_owners_order_on_which_a_list_of_who_learns_them_must_agree() {
    let sides = [("k,a,b\nx,1,2\n", "--sum a --sum b"), ("k\nx\n", "--peer-sum b --peer-sum a")];
    join("--key k", sides)[1].assert_warned("1,1,2", "in the order of its --sum");
    for party in join("--key k --reveal both,evaluator,garbler", sides) {
        party.assert_failed(3, "--peer-sum");
    }
}

#[test]
fn sums_are_exact_up_to_their_limits() {
    for (amounts, sum) in [
        (["9223372036854775806", "1", "-5"], "9223372036854775802"),
        (["-9223372036854775807", "-1", "0"], "-9223372036854775808"),
        (["0.000000001", "9000000000", "0"], "9000000000.000000001"),
        (["$1,200.10", "($0.20)", "$3"], "1202.9"),
    ] {
        let rows: String =
            amounts.iter().zip(1..).map(|(amount, key)| format!("{key},\"{amount}\"\n")).collect();
        let ended = join(
            "--key k",
            [(&format!("k,v\n{rows}"), "--sum v"), ("k\n1\n2\n3\n", "--peer-sum v")],
        );
        assert_eq!(agreed(ended), format!("3,{sum}"));
    }
}

#[test]
fn faults_of_this_side_are_refused_before_connecting() {
    let scratch = Scratch::new();
    for (table, options, cause) in [
        ("k,v\n1,9223372036854775807\n2,-9\n3,1\n", "--sum v", "could overflow"),
        ("k,v\n1,0.000000001\n2,10000000000\n", "--sum v", "with 9 decimal places"),
        ("k,v\na,1\nb,2\nTotal,3\n", "--sum v", "--rows 1-2"),
        ("k,v\na,1\nb,2\nTotal,3\n", "", "--rows 1-2"),
        ("k,v\na,1\nb,2\n,3\n", "--sum v", "--rows 1-2"),
        ("k,v\na,1\nb,tulip\n", "--sum v", "row 3, column 2 (v)"),
        ("k,v\na,1\nb,\n", "--sum v", "never taken for 0"),
        ("k,v\na,$1\nb,€2\n", "--sum v", "currenc"),
        ("k,v\na,1\n", "--sum w", "no header has a column named \"w\""),
        ("k,v\na,1\n", "--sum v --sum V", "twice"),
        ("k,v\na,1\n", "--sum v --reveal both,both,both", "--reveal has 3 entries"),
        ("k,v\na,1\n", "--adversary malicious", "only a semi-honest peer"),
        ("k,v\na,1\n", "--list evaluator --format json", "as CSV"),
    ] {
        let ended = run(&format!(
            "join --connect 127.0.0.1:1 --table {} --key k {options}",
            scratch.file(table)
        ));
        ended.assert_failed(2, cause);
        assert!(!ended.stderr.contains("tulip"));
    }
    let with_total = "k,v\na,1\nb,2\nTotal,3\n";
    assert_eq!(
        agreed(join("--key k", [(with_total, "--rows 1-2"), (with_total, "--rows 1-3")])),
        "2"
    );
}

#[test]
fn nothing_is_computed_without_the_others_consent() {
    for (ours, theirs, difference) in [
        ("--sum amount", "", "--peer-sum"),
        ("--sum amount", "--peer-sum price", "--peer-sum"),
        ("--peer-sum id", "", "--peer-sum"),
        ("--list garbler", "", "--list"),
        ("--list garbler", "--list evaluator", "--list"),
        ("--min-matches 5", "--min-matches 1", "--min-matches"),
        ("", "--exact-keys", "--exact-keys"),
        ("--key name", "", "--key"),
        ("--ot silent", "", "--ot"),
        ("--reveal garbler", "", "--reveal"),
        ("", "--max-rows 4", "--max-rows"),
    ] {
        for party in join("--key id", [(SALES, ours), (READERS, theirs)]) {
            party.assert_failed(3, difference);
        }
    }
    let scratch = Scratch::new();
    let (mut listener, _) = listen(&format!(
        "join --table {} --key id --sum amount --min-matches 9",
        scratch.file(SALES)
    ));
    assert!(
        listener.wait_for("yaogc join").ends_with("--key COLUMN --peer-sum amount --min-matches 9")
    );
}

#[test]
fn a_cut_or_a_flipped_bit_gives_no_wrong_totals() {
    let scratch = Scratch::new();
    let [listener, connector] = commands(
        &scratch,
        "--key id --timeout 20",
        [(SALES, "--sum amount"), (READERS, "--peer-sum amount")],
    );
    for (side, traffic) in recorded(&listener, &connector).traffic.iter().enumerate() {
        let ends = frames(traffic).into_iter().scan(0, |end, (_, payload)| {
            *end += 13 + payload.len();
            Some(*end)
        });
        for (index, end) in sample(ends.enumerate()) {
            let harm = [Harm::Cut, Harm::Flip][index % 2];
            let ended = relayed(&listener, &connector, harm, side, end - 1).ended;
            assert!(
                ended.iter().all(|party| ["", "2,7.75\n"].contains(&&*party.stdout)),
                "{ended:?}"
            );
            assert!(matches!(ended[1 - side].code, None | Some(4)), "{ended:?}");
        }
    }
}
