//! Deviations from the protocol, each against a real party.

use super::network::{Fate, Job, Message, ROLES, Record};
use crate::crypto::check::Check;
use crate::crypto::check::cheater::Cheater;
use crate::crypto::{Block, Prg};
use crate::net::frame::Kind;
use crate::ot::softspoken::TREES_BYTES;
use crate::protocol::authenticated::buckets::Bucketing;
use crate::protocol::authenticated::segment::{Limits, TEST_LIMITS};
use crate::{ErrorKind, Function, Role};
use rand::{RngExt, SeedableRng, rngs::StdRng};

const SUM: &str = "1000000000000234567";

/// 63 ANDs, one to a layer.
fn addition(cheater: Role) -> Job {
    let job = Job::new(Function::builtin("add:u64").unwrap(), [[10u64.pow(18), 234_567]]);
    Job { cheater: Some((cheater, Cheater::default())), ..job }
}

/// Changes each of a party's messages of one kind.
fn alter(
    from: Role,
    kind: Kind,
    change: impl Fn(&mut Message),
) -> impl FnMut(&mut Message, &[Message]) -> Fate {
    move |message, _| {
        if message.from == from && message.kind == kind {
            change(message);
        }
        Fate::Delivered
    }
}

/// The honest party has stopped at `check`, printed nothing, sent nothing past flight `last`, and
/// closed the connection.
#[track_caller]
fn assert_stopped(record: &Record, honest: Role, check: Check, last: usize) {
    let outcome = record.of(honest);
    let Some(Err(error)) = &outcome.result else { panic!("the {honest} was not stopped") };
    assert_eq!(error.to_string(), check.failure().to_string(), "at the {honest}");
    assert_eq!(error.kind(), ErrorKind::Peer);
    assert!(outcome.outputs.is_empty(), "the {honest} printed a result");
    assert_eq!(record.sent_by(honest).map(Message::flight).max(), Some(last), "from the {honest}");
    assert!(outcome.has_closed, "the {honest} kept the connection");
}

/// In each role, a cheater who so changes its messages of one kind is stopped at `check`.
#[track_caller]
fn assert_caught(kind: Kind, change: impl Fn(&mut Message), check: Check, last: usize) {
    for cheater in ROLES {
        let record = addition(cheater).run_with(alter(cheater, kind, &change));
        assert_stopped(&record, cheater.peer(), check, last);
    }
}

/// In each role, a cheater who sends the peer's own messages of some kinds back is stopped.
#[track_caller]
fn assert_echo_caught(kinds: &[Kind], check: Check, last: usize) {
    for cheater in ROLES {
        let record = addition(cheater).run_with(|message, sent| {
            if message.from == cheater && kinds.contains(&message.kind) {
                match sent.iter().find(|other| other.from != cheater && other.kind == message.kind)
                {
                    Some(original) => message.payload.clone_from(&original.payload),
                    None => return Fate::Delayed,
                }
            }
            Fate::Delivered
        });
        assert_stopped(&record, cheater.peer(), check, last);
    }
}

/// Puts the identity in place of the base OTs' 32 bytes number `index`.
fn zero_point(index: usize) -> impl Fn(&mut Message) {
    move |terms| {
        const FIELD: &[u8] = b"\"opening\":\"";
        if let Some(at) = memchr::memmem::find(&terms.payload, FIELD) {
            terms.payload[at + FIELD.len() + 64 * index..][..64].fill(b'0');
        }
    }
}

fn randomise(bytes: &mut [u8], prg: &mut Prg) {
    bytes.copy_from_slice(prg.block().as_bytes());
}

#[test]
fn the_identity_as_y_fails_the_check_of_points() {
    assert_caught(Kind::Terms, zero_point(0), Check::Points, 1);
}

#[test]
fn the_identity_as_a_choosers_point_fails_the_check_of_points() {
    assert_caught(Kind::Terms, zero_point(257), Check::Points, 1);
}

#[test]
fn a_bit_flipped_in_both_last_messages_of_a_tree_fails_its_hash() {
    for tree in [0, 31] {
        let last_level = 8 * (tree * TREES_BYTES / 32 + 6 * Block::BYTES);
        let change = |trees: &mut Message| {
            trees.flip(last_level + 9);
            trees.flip(last_level + 128 + 9);
        };
        assert_caught(Kind::Trees, change, Check::Trees, 2);
    }
}

#[test]
fn a_position_flipped_in_every_correction_fails_the_check_of_columns() {
    let change = |columns: &mut Message| {
        let column_bits = 8 * columns.payload.len() / 31;
        for j in 0..31 {
            columns.flip(j * column_bits + 300);
        }
    };
    assert_caught(Kind::Columns, change, Check::Columns, 4);
}

#[test]
fn a_wrong_answer_for_the_last_column_fails_the_check_of_columns() {
    assert_caught(Kind::Response, |response| response.flip(128 * 128 + 5), Check::Columns, 4);
}

#[test]
fn a_bit_flipped_in_48_triples_fails_the_test_of_equality() {
    let change = |offers: &mut Message| (0..48).for_each(|triple| offers.flip(128 * triple + 2));
    assert_caught(Kind::Triples, change, Check::Equality, 8);
}

#[test]
fn a_flipped_bit_of_z_that_the_cheater_also_uses_fails_the_test_of_equality() {
    for cheater in ROLES {
        // Flipping the bit that it receives too gives the cheater the honest party's d.
        let record = addition(cheater).run_with(|message, _| {
            if message.kind == Kind::TripleBits {
                message.flip(77);
            }
            Fate::Delivered
        });
        assert_stopped(&record, cheater.peer(), Check::Equality, 8);
    }
}

#[test]
fn opening_another_r_fails_the_commitment() {
    assert_caught(Kind::Decommitment, |opening| opening.flip(256 + 3), Check::Commitment, 8);
}

#[test]
fn echoing_the_commitment_and_its_opening_fails_the_commitment() {
    assert_echo_caught(&[Kind::Commitment, Kind::Decommitment], Check::Commitment, 8);
}

/// Where an AND of the addition has its opened bit number `which`: an e for each triple of its
/// bucket, then f. Four ANDs are opened side by side.
fn opened_bit(and: usize, which: usize) -> usize {
    let each = Bucketing::new(63).size + 1;
    4 * (and / 4 * each + which) + and % 4
}

#[test]
fn a_flipped_e_fails_the_opening_of_operands() {
    assert_caught(Kind::Operands, |opening| opening.flip(opened_bit(20, 2)), Check::Operands, 9);
}

#[test]
fn a_flipped_f_fails_the_opening_of_operands() {
    let f = opened_bit(59, Bucketing::new(63).size);
    assert_caught(Kind::Operands, |opening| opening.flip(f), Check::Operands, 9);
}

#[test]
fn echoing_the_operands_fails_their_opening() {
    assert_echo_caught(&[Kind::Operands], Check::Operands, 9);
}

#[test]
fn a_flipped_masked_result_fails_the_garblers_gate_check_and_gets_no_answer() {
    for and in [0, 62] {
        let cheat = alter(Role::Evaluator, Kind::MaskedResults, |results| results.flip(and));
        assert_stopped(&addition(Role::Evaluator).run_with(cheat), Role::Garbler, Check::Gates, 10);
    }
}

#[track_caller]
fn assert_garbler_caught(kind: Kind, change: impl Fn(&mut Message)) {
    let record = addition(Role::Garbler).run_with(alter(Role::Garbler, kind, change));
    assert_stopped(&record, Role::Evaluator, Check::Gates, 11);
}

#[test]
fn a_flipped_p_fails_the_evaluators_gate_check() {
    for and in [0, 62] {
        assert_garbler_caught(Kind::Tables, |table| table.flip(63 * 256 + and));
    }
}

#[test]
fn a_random_t0_in_every_gate_fails_the_evaluators_gate_check() {
    assert_garbler_caught(Kind::Tables, |table| {
        let mut prg = Prg::new(Block(1));
        for row in table.payload.chunks_exact_mut(32) {
            randomise(&mut row[..16], &mut prg);
        }
    });
}

#[test]
fn random_input_labels_fail_the_evaluators_gate_check() {
    assert_garbler_caught(Kind::Labels, |labels| {
        let mut prg = Prg::new(Block(2));
        for label in labels.payload.chunks_exact_mut(16) {
            randomise(label, &mut prg);
        }
    });
}

#[test]
fn a_flipped_output_mask_fails_the_opening_of_outputs() {
    for (cheater, kind, last) in
        [(Role::Garbler, Kind::Decoding, 11), (Role::Evaluator, Kind::Results, 12)]
    {
        let record = addition(cheater).run_with(alter(cheater, kind, |opening| opening.flip(63)));
        assert_stopped(&record, cheater.peer(), Check::Outputs, last);
    }
}

#[test]
fn choosing_zero_in_the_first_base_ot_changes_nothing() {
    for role in ROLES {
        let job =
            Job { cheater: Some((role, Cheater { chooses_zero_first: true })), ..addition(role) };
        assert_eq!(job.run().of(role.peer()).lines(), [SUM]);
    }
}

#[test]
fn flipping_the_lowest_bit_of_an_input_label_changes_nothing() {
    // The garbler's lowest and highest input bits, then the evaluator's.
    for label in [0, 63, 64, 127] {
        let cheat = alter(Role::Garbler, Kind::Labels, |labels| labels.flip(128 * label));
        assert_eq!(addition(Role::Garbler).run_with(cheat).of(Role::Evaluator).lines(), [SUM]);
    }
}

/// The last flight that the peer sends if it never gets the last byte of `withheld`.
fn last_flight_without(job: &Job, withheld: &Message) -> usize {
    let place = |message: &Message| (message.from, message.kind, message.number);
    let record = job.run_with(|message, _| {
        if place(message) == place(withheld) { Fate::Unfinished } else { Fate::Delivered }
    });
    let waiting = record.of(withheld.from.peer());
    assert!(waiting.result.is_none() && waiting.outputs.is_empty());
    record.sent_by(withheld.from.peer()).map(Message::flight).max().unwrap()
}

#[test]
fn no_seed_is_sent_while_a_byte_of_the_corrections_is_withheld() {
    let job = Job::new(Function::builtin("mul:u64").unwrap(), [[3, 5]]);
    let record = job.run();
    for role in ROLES {
        let last = record.sent_by(role).filter(|message| message.kind == Kind::Columns).last();
        assert!(last.unwrap().number > 0, "the corrections fill several frames");
        assert_eq!(last_flight_without(&job, last.unwrap()), 2);
    }
}

#[test]
fn no_h_is_sent_before_the_peers_commitment() {
    for role in ROLES {
        let commitment =
            Message { from: role, kind: Kind::Commitment, number: 0, payload: Vec::new() };
        assert_eq!(last_flight_without(&addition(role), &commitment), 7);
    }
}

#[test]
fn no_flight_is_begun_before_all_the_peers_earlier_ones_are_in() {
    let job = Job { cheater: None, ..addition(Role::Garbler) };
    for message in job.run().sent.iter().filter(|message| message.flight() > 0) {
        let last = last_flight_without(&job, message);
        assert!(last <= message.flight(), "flight {last} went out without {:?}", message.kind);
    }
}

#[test]
fn no_segment_is_begun_before_the_peers_last_flight_is_in() {
    TEST_LIMITS.set(Some(Limits { ands: 40, ..Limits::OF_PROTOCOL }));
    let job = Job { cheater: None, ..addition(Role::Garbler) };
    let segments = |record: &Record, role| {
        record.sent_by(role).filter(|message| message.kind == Kind::Columns).count()
    };
    for (from, last) in [(Role::Garbler, Kind::Decoding), (Role::Evaluator, Kind::Results)] {
        assert_eq!(segments(&job.run(), from.peer()), 2);
        let record = job.run_with(|message, _| {
            let is_last = (message.from, message.kind) == (from, last);
            if is_last { Fate::Unfinished } else { Fate::Delivered }
        });
        assert_eq!(segments(&record, from.peer()), 1);
    }
}

#[test]
fn a_failure_keeps_earlier_segments_results_and_ends_the_connection() {
    TEST_LIMITS.set(Some(Limits { ands: 100, ..Limits::OF_PROTOCOL }));
    for cheater in ROLES {
        let mut job = addition(cheater);
        job.runs =
            Job::new(Function::builtin("add:u64").unwrap(), (1..5).map(|run| [run, 10])).runs;
        // Run 1 ends in the first segment, and runs 2 and 3 in the second.
        let mut record = job.run_with(alter(cheater, Kind::GateHash, |hash| {
            if hash.number == 1 {
                hash.flip(255);
            }
        }));
        let honest = &mut record.outcomes[cheater.peer() as usize];
        assert_eq!(honest.lines(), ["11"]);
        let error = honest.result.take().unwrap().unwrap_err();
        assert_eq!(error.to_string(), Check::Gates.failure().to_string());
        assert!(honest.has_closed && honest.party.authenticated.is_none());
        let again =
            super::network::runtime().block_on(job.play(&mut honest.party, &mut Vec::new()));
        assert!(again.unwrap_err().to_string().contains("did not finish"));
    }
}

#[test]
fn a_message_of_the_wrong_kind_or_length_is_taken_for_cheating() {
    let changes: [fn(&mut Message); 4] = [
        |message| message.payload.push(0),
        |message| message.payload.truncate(31),
        |message| message.kind = Kind::GateHash,
        |message| {
            *message = Message { kind: Kind::Refusal, payload: vec![3, 1], ..message.clone() }
        },
    ];
    for change in changes {
        let cheat = alter(Role::Garbler, Kind::Commitment, change);
        let [_, honest] = addition(Role::Garbler).run_with(cheat).outcomes;
        let error = honest.result.unwrap().unwrap_err();
        assert!(error.kind() == ErrorKind::Peer && honest.has_closed, "{error}");
        assert!(error.to_string().contains("do not give this peer another run"), "{error}");
    }
}

#[test]
fn a_peer_that_hangs_up_is_not_to_be_retried_unasked() {
    // The garbler finds the forgery and leaves, which is all that the evaluator sees.
    let job = Job { cheater: None, ..addition(Role::Garbler) };
    let cheat = alter(Role::Evaluator, Kind::MaskedResults, |results| results.flip(0));
    let [_, evaluator] = job.run_with(cheat).outcomes;
    let error = evaluator.result.unwrap().unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Network);
    assert!(error.to_string().contains("find out why before you run again"), "{error}");
}

/// Forges one bit at a time, at seven places in each message, between two honest parties.
fn forge_bits(from: Role) {
    let job = Job::new(Function::builtin("max:u16").unwrap(), [[41_234, 52_871]]);
    let mut rng = StdRng::seed_from_u64(from as u64);
    let mut forged = 0;
    let mut stopped = 0;
    for target in job.run().sent_by(from).filter(|message| message.flight() > 0) {
        let bits = 8 * target.payload.len();
        for seventh in 0..7 {
            let bit = rng.random_range(seventh * bits / 7..(seventh + 1) * bits / 7);
            let record = job.run_with(alter(from, target.kind, |message| {
                if message.number == target.number {
                    message.flip(bit);
                }
            }));
            for outcome in &record.outcomes {
                let is_right = match outcome.result.as_ref().expect("no party is left waiting") {
                    Ok(()) => outcome.lines() == ["52871"],
                    Err(_) => outcome.outputs.is_empty(),
                };
                assert!(is_right, "bit {bit} of {:?} gave {:?}", target.kind, outcome.lines());
            }
            forged += 1;
            stopped += usize::from(record.of(from.peer()).outputs.is_empty());
        }
    }
    // A bit may lie in padding, or in a row or a seed that the receiver does not use.
    assert!(forged > 100 && stopped > 3 * forged / 4, "{stopped} of {forged} were stopped");
}

#[test]
fn no_bit_forged_from_the_garbler_gives_a_wrong_answer() {
    forge_bits(Role::Garbler);
}

#[test]
fn no_bit_forged_from_the_evaluator_gives_a_wrong_answer() {
    forge_bits(Role::Evaluator);
}
