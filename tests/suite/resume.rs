//! `--resume`, after real kills and torn files.

use crate::relay::{Harm, frames, recorded, relayed};
use crate::support::*;
use rand::RngExt;
use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::time::Duration;

/// Both sides of a batch of additions, each with its own table and its own output.
struct Batch {
    scratch: Scratch,
    rows: Vec<[u64; 2]>,
    commands: [String; 2],
    outputs: [String; 2],
}

impl Batch {
    fn new(rows: usize, garbler: &str, evaluator: &str) -> Self {
        let scratch = Scratch::new();
        let mut rng = seeded(18);
        let rows: Vec<[u64; 2]> =
            (0..rows).map(|_| rng.random::<[u32; 2]>().map(u64::from)).collect();
        let outputs = [scratch.path(), scratch.path()];
        let commands =
            [("garble", garbler, 0), ("evaluate", evaluator, 1)].map(|(role, options, side)| {
                let lines = rows.iter().zip(0..).map(|(row, id)| format!("r{id},{}\n", row[side]));
                let table = scratch.file(format!("id,v\n{}", lines.collect::<String>()));
                format!(
                    "{role} --input-file {table} --column v -o {} --resume {options}",
                    outputs[side]
                )
            });
        Self { scratch, rows, commands, outputs }
    }

    fn partial(&self, side: usize) -> String {
        format!("{}.partial", self.outputs[side])
    }

    fn finished(&self, side: usize) -> usize {
        fs::read(self.partial(side))
            .map_or(0, |text| text.iter().filter(|&&byte| byte == b'\n').count().saturating_sub(3))
    }

    fn run(&self) -> [Ended; 2] {
        pair(&self.commands[0], &self.commands[1])
    }

    /// Kills one side once it has finished more than so many runs. Says whether the batch got to its end first.
    fn kill_after(&self, side: usize, runs: usize) -> bool {
        let (listener, address) = listen(&self.commands[0]);
        let mut both = [listener, start(&format!("{} --connect {address}", self.commands[1]))];
        both[side].wait_for("agreed on the function");
        while self.finished(side) <= runs && both[side].child.try_wait().unwrap().is_none() {
            std::thread::sleep(Duration::from_micros(300));
        }
        both[side].child.kill().unwrap();
        let [listener, connector] = both;
        let ended = end_both(listener, connector);
        assert!(matches!(ended[1 - side].code, Some(0 | 4)), "{ended:?}");
        ended[1 - side].code == Some(0)
    }

    /// Drops lines from the end of a partial file, and leaves half of one.
    fn tear(&self, side: usize, lines: usize) {
        let text = fs::read_to_string(self.partial(side)).unwrap();
        let whole: Vec<&str> = text.split_inclusive('\n').collect();
        fs::write(self.partial(side), whole[..whole.len() - lines].concat() + "1f2e3d4c 12")
            .unwrap();
    }

    fn results(&self) -> [String; 2] {
        assert!((0..2).all(|side| !fs::exists(self.partial(side)).unwrap()));
        self.outputs.each_ref().map(|path| fs::read_to_string(path).unwrap())
    }

    fn sums(&self) -> String {
        self.rows.iter().map(|[a, b]| format!("{}\n", a + b)).collect()
    }
}

const ADD: &str = "-v -c add:u512 --format dec";

#[test]
fn a_batch_that_is_killed_twenty_times_ends_with_the_same_bytes() {
    let batch = Batch::new(30_000, &format!("{ADD} --keep id"), ADD);
    let mut rng = seeded(180);
    let mut point = 0;
    for _ in 0..20 {
        let side = rng.random_range(0..2);
        point = point.max(batch.finished(side)) + rng.random_range(0..500);
        assert!(!batch.kill_after(side, point));
        assert!(!fs::exists(&batch.outputs[side]).unwrap());
        if rng.random() && batch.finished(side) > 1 {
            batch.tear(side, 1);
        }
    }
    assert_eq!(fs::metadata(batch.partial(0)).unwrap().permissions().mode() & 0o777, 0o600);
    assert!(fs::read_to_string(batch.partial(0)).unwrap().starts_with("yaogc partial 1\n"));
    let from = batch.finished(0).min(batch.finished(1));
    for party in batch.run() {
        party.assert_warned("", &format!("resuming after {from} finished runs"));
    }
    let with_ids: String =
        batch.sums().lines().zip(0..).map(|(sum, id)| format!("r{id},{sum}\n")).collect();
    assert!(batch.results() == [with_ids, batch.sums()]);
}

#[test]
fn shares_still_pair_up_under_each_protocol() {
    let garbled = [(6000, "-c add:u512"), (9000, "-c add:u128 --adversary malicious")];
    let shared = sample([
        (80_000, "-c add:u256 --protocol gmw --ot iknp"),
        (560_000, "-c add:u33 --protocol gmw"),
    ]);
    for (rows, options) in garbled.into_iter().chain(shared) {
        let options = format!("-v --reveal shares --format dec {options}");
        let batch = Batch::new(rows, &options, &options);
        for side in [0, 1] {
            assert!(!batch.kill_after(side, batch.finished(side) + 10));
            batch.tear(side, 3);
        }
        agreed(batch.run());
        let [ours, theirs] = batch.results();
        let share = |line: &str| line.parse::<num_bigint::BigUint>().unwrap();
        let sums =
            ours.lines().zip(theirs.lines()).map(|(a, b)| format!("{}\n", share(a) ^ share(b)));
        assert!(sums.collect::<String>() == batch.sums());
    }
}

#[test]
fn a_private_function_resumes_though_one_side_prints_nothing() {
    let batch = Batch::new(300, "-v --private-function", "-v --private-function -c add");
    assert!(!batch.kill_after(0, 20));
    agreed(batch.run());
    assert_eq!(batch.results(), [batch.sums(), String::new()]);
}

#[test]
fn a_changed_batch_and_a_long_way_back_are_refused() {
    let batch = Batch::new(6000, ADD, ADD);
    assert!(!batch.kill_after(0, 2500));
    let stored = fs::read(batch.partial(0)).unwrap();
    let alone = |command: String| run(&format!("{command} --connect 127.0.0.1:1 --wait 0"));
    let command = &batch.commands[0];
    alone(command.replace("add", "sub")).assert_failed(2, "a change in the function");
    alone(command.replace("dec", "hex")).assert_failed(2, "a change in --format");
    alone(format!("{command} --reveal garbler")).assert_failed(2, "a change in --reveal");
    let table = command.split(' ').nth(2).unwrap();
    let changed =
        batch.scratch.file(fs::read_to_string(table).unwrap().replace("r5999,", "r5999,1"));
    alone(command.replace(&format!("{table} "), &format!("{changed} ")))
        .assert_failed(2, "a change in the inputs");
    for party in pair(command, &batch.commands[1].replace("--resume", "")) {
        party.assert_failed(3, "--resume");
        assert!(!party.stderr.contains("number of runs"), "{party:?}");
    }

    let peers = batch.finished(1);
    batch.tear(1, peers - batch.finished(0) + 1500);
    for party in batch.run() {
        party.assert_failed(3, "more than a break can explain");
    }
    assert!(fs::read(batch.partial(0)).unwrap() == stored);
    fs::write(batch.partial(0), "yaogc partial 2\n").unwrap();
    alone(command.clone()).assert_failed(2, "newer format");
}

#[test]
fn a_peer_that_was_caught_gets_no_second_run() {
    let batch = Batch::new(1, "-c add", "-c add");
    let [garbler, evaluator] = batch.commands.each_ref().map(String::as_str);
    let honest = recorded(garbler, evaluator);
    // The evaluator's last frames are its results, and then the empty one that ends the batch.
    let sent = &honest.traffic[1];
    assert!(frames(sent).last().unwrap().1.is_empty());
    let forged = relayed(garbler, evaluator, Harm::Forge, 1, sent.len() - 13 - 1);
    forged.ended[0].assert_failed(4, "not authentic");
    run(&format!("{garbler} --listen 127.0.0.1:0")).assert_failed(2, "caught cheating");
}

#[test]
fn a_tree_goes_on_from_its_last_node() {
    let scratch = Scratch::new();
    let mut rng = seeded(181);
    let row = |_| {
        format!("{}\n", rng.random::<[bool; 6]>().map(|bit| u8::from(bit).to_string()).join(","))
    };
    let table = scratch.file(format!("c,a,b,d,e,f\n{}", (0..200).map(row).collect::<String>()));
    let schema =
        scratch.file(run(&format!("id3 --table {table} --class c --write-schema -")).output());
    let plain = format!("id3 --table {table} --schema {schema}");
    let outputs = [scratch.path(), scratch.path()];
    let commands = outputs.each_ref().map(|output| format!("{plain} -o {output} --resume -v"));
    let batch = Batch { scratch, rows: Vec::new(), commands, outputs };
    assert!(!batch.kill_after(1, 8));
    batch.run()[0].assert_warned("", "resuming after");
    assert_eq!(batch.results()[0].trim_end(), agreed(pair(&plain, &plain)));
}
