//! The public API.

use crate::support::seeded;
use rand::RngExt;
use std::time::Duration;
use tokio::io::DuplexStream;
use yaogc::*;

/// Two parties on a pipe that holds only `capacity` bytes.
pub async fn connected(capacity: usize, security: Security) -> (Party, Party) {
    let (near, far) = tokio::io::duplex(capacity);
    parties_on(near, far, security).await
}

/// One run on a new connection. Both parties must learn the same.
#[tokio::main(flavor = "current_thread")]
pub async fn between_parties(
    function: &Function,
    [garbler, evaluator]: [&yaogc::Input; 2],
    options: &RunOptions,
) -> (yaogc::Output, yaogc::Statistics) {
    let (mut first, mut second) = connected(1 << 16, Security::Plain).await;
    let (ours, theirs) = tokio::try_join!(
        first.run(function, garbler, options),
        second.run(function, evaluator, options)
    )
    .unwrap();
    assert_eq!(ours.to_string(), theirs.to_string());
    (ours, first.statistics())
}

async fn parties_on(near: DuplexStream, far: DuplexStream, security: Security) -> (Party, Party) {
    let timeout = Duration::from_secs(30);
    let (near, far) = tokio::try_join!(
        Connection::accept(near, &security, timeout),
        Connection::initiate(far, &security, timeout)
    )
    .unwrap();
    (Party::new(Role::Garbler, near), Party::new(Role::Evaluator, far))
}

async fn sums(party: &mut Party, role: Role, function: &Function, runs: u64) -> Result<Vec<u128>> {
    sums_under(&RunOptions::default(), party, role, function, runs).await
}

async fn sums_under(
    options: &RunOptions,
    party: &mut Party,
    role: Role,
    function: &Function,
    runs: u64,
) -> Result<Vec<u128>> {
    let mut sums = Vec::new();
    let keep = |outputs: &[Output]| {
        sums.extend(outputs.iter().map(|output| output.get(0).unwrap().to_u128().unwrap()));
        Ok(())
    };
    let inputs = (0..)
        .map(|run: u64| function.input(role, [if role == Role::Garbler { run } else { 2 * run }]));
    party.run_batch(function, runs, inputs, options, keep).await?;
    Ok(sums)
}

#[tokio::test]
async fn batches_do_not_deadlock_however_small_the_buffers() {
    for (capacity, runs, security) in [
        (1, 9, Security::Plain),
        (64, 3000, Security::Plain),
        (100, 3000, Security::Code(Code::generate())),
    ] {
        let (function, (mut garbler, mut evaluator)) =
            (Function::builtin("add:u64").unwrap(), connected(capacity, security).await);
        let (ours, theirs) = tokio::try_join!(
            sums(&mut garbler, Role::Garbler, &function, runs),
            sums(&mut evaluator, Role::Evaluator, &function, runs)
        )
        .unwrap();
        assert!(ours == theirs && ours.into_iter().eq((0..runs).map(|run| 3 * u128::from(run))));
    }
}

#[tokio::test]
async fn protocols_and_extensions_take_turns_on_a_connection_with_tiny_buffers() {
    let function = Function::builtin("add:u64").unwrap();
    let (mut garbler, mut evaluator) = connected(16, Security::Plain).await;
    for (protocol, ot, runs) in [
        (Protocol::Gmw, OtExtension::Iknp, 70),
        (Protocol::Gmw, OtExtension::Silent, 20_000),
        (Protocol::Yao, OtExtension::Silent, 3000),
        (Protocol::Gmw, OtExtension::Silent, 0),
        (Protocol::Yao, OtExtension::Iknp, 9),
        (Protocol::Gmw, OtExtension::Silent, 1),
    ] {
        let mut options = RunOptions::default();
        (options.protocol, options.ot) = (protocol, Some(ot));
        let (ours, theirs) = tokio::try_join!(
            sums_under(&options, &mut garbler, Role::Garbler, &function, runs),
            sums_under(&options, &mut evaluator, Role::Evaluator, &function, runs)
        )
        .unwrap();
        assert!(ours == theirs && ours.into_iter().eq((0..runs).map(|run| 3 * u128::from(run))));
    }
}

#[tokio::test]
async fn one_message_is_taken_from_each_list_of_any_length() {
    let ((mut garbler, mut evaluator), mut rng) =
        (connected(1 << 12, Security::Plain).await, seeded(71));
    for (length, lists) in [(1, 2), (2, 9), (3, 0), (4, 40), (5, 40), (256, 3), (1000, 20)] {
        let messages: Vec<[u8; 16]> = (0..length * lists).map(|_| rng.random()).collect();
        let indices: Vec<usize> = (0..lists).map(|_| rng.random_range(0..length)).collect();
        let ((), taken) = tokio::try_join!(
            garbler.send_one_of(length, &messages),
            evaluator.receive_one_of(length, &indices)
        )
        .unwrap();
        assert!(
            taken.into_iter().eq(messages.chunks(length).zip(indices).map(|(list, at)| list[at]))
        );
    }
    let refused = [
        garbler.send_one_of(0, &[]).await.err(),
        garbler.send_one_of(2, &[[0; 16]]).await.err(),
        evaluator.receive_one_of(3, &[3]).await.err(),
        evaluator.receive_one_of(usize::MAX, &[0]).await.err(),
    ];
    assert_eq!(refused.map(|error| error.unwrap().kind()), [ErrorKind::Input; 4]);
    let (ours, theirs) =
        tokio::join!(garbler.send_one_of(3, &[[0; 16]; 3]), evaluator.receive_one_of(4, &[0]));
    assert_eq!([ours.unwrap_err().kind(), theirs.unwrap_err().kind()], [ErrorKind::Mismatch; 2]);
}

#[tokio::test]
async fn the_pads_of_a_list_do_not_cancel() {
    use tokio::io::{AsyncReadExt, AsyncWriteExt};
    let ((near, inner), (outer, far)) = (tokio::io::duplex(1 << 16), tokio::io::duplex(1 << 16));
    let ((mut from_near, mut to_near), (mut from_far, mut to_far)) =
        (tokio::io::split(inner), tokio::io::split(outer));
    tokio::spawn(async move { tokio::io::copy(&mut from_far, &mut to_near).await });
    let recording = tokio::spawn(async move {
        let mut sent = Vec::new();
        while let count @ 1.. = from_near.read_buf(&mut sent).await.unwrap() {
            to_far.write_all(&sent[sent.len() - count..]).await.unwrap();
        }
        sent
    });
    let (mut garbler, mut evaluator) = parties_on(near, far, Security::Plain).await;
    tokio::try_join!(garbler.send_one_of(4, &[[0; 16]; 4]), evaluator.receive_one_of(4, &[1]))
        .unwrap();
    drop(garbler);
    const CORRECTIONS: u8 = 8;
    let sealed = crate::relay::payloads(&recording.await.unwrap(), CORRECTIONS);
    let pads: Vec<u128> =
        sealed.as_chunks().0.iter().map(|&bytes| u128::from_le_bytes(bytes)).collect();
    let sum =
        |subset: usize| (0..4).fold(0, |sum, at| sum ^ (pads[at] * (subset >> at & 1) as u128));
    assert!((1..16).all(|subset| sum(subset) != 0));
}

#[tokio::test]
async fn one_connection_serves_many_functions_schemes_and_transfers() {
    let ((mut garbler, mut evaluator), mut rng) =
        (connected(1 << 16, Security::Plain).await, seeded(70));
    for (&scheme, (name, expected)) in
        Scheme::ALL.iter().zip([("sub", -13), ("mul", -42), ("min", -6)].into_iter().cycle())
    {
        let (function, mut options) = (Function::builtin(name).unwrap(), RunOptions::default());
        (options.scheme, options.reveal) = (Some(scheme), vec![Reveal::Evaluator]);
        let [a, b] = [(Role::Garbler, -6), (Role::Evaluator, 7)]
            .map(|(role, value)| function.input(role, [value]).unwrap());
        let (ours, theirs) = tokio::try_join!(
            garbler.run(&function, &a, &options),
            evaluator.run(&function, &b, &options)
        )
        .unwrap();
        assert!(ours.is_empty() && ours.get(0).is_none());
        assert_eq!(theirs.get(0).unwrap().to_i128(), Some(expected));

        let (pairs, choices): (Vec<[[u8; 16]; 2]>, Vec<bool>) =
            (0..9000).map(|_| (rng.random::<[[u8; 16]; 2]>(), rng.random::<bool>())).unzip();
        let ((), received) = tokio::try_join!(
            garbler.send_obliviously(&pairs),
            evaluator.receive_obliviously(&choices)
        )
        .unwrap();
        assert!(
            received
                .into_iter()
                .eq(pairs.iter().zip(choices).map(|(pair, choice)| pair[usize::from(choice)]))
        );
    }
    assert_eq!(
        (garbler.statistics().runs, garbler.statistics().bytes_sent),
        (7, evaluator.statistics().bytes_received)
    );
}

#[tokio::test]
async fn a_party_that_failed_refuses_further_work() {
    let (mut garbler, mut evaluator) = connected(1 << 16, Security::Plain).await;
    let [add, sub] = ["add:u64", "sub:u64"].map(|name| Function::builtin(name).unwrap());
    let (ours, theirs) = tokio::join!(
        sums(&mut garbler, Role::Garbler, &add, 1),
        sums(&mut evaluator, Role::Evaluator, &sub, 1)
    );
    assert_eq!([ours, theirs].map(|result| result.unwrap_err().kind()), [ErrorKind::Mismatch; 2]);
    assert_eq!(
        sums(&mut garbler, Role::Garbler, &add, 1).await.unwrap_err().kind(),
        ErrorKind::Input
    );
}

#[tokio::test]
async fn a_party_can_be_spawned() {
    let (garbler, evaluator) = connected(1 << 16, Security::Plain).await;
    let tasks =
        [(garbler, Role::Garbler), (evaluator, Role::Evaluator)].map(|(mut party, role)| {
            tokio::spawn(
                async move { sums(&mut party, role, &Function::builtin("add:u8")?, 2).await },
            )
        });
    for task in tasks {
        assert_eq!(task.await.unwrap().unwrap(), [0, 3]);
    }
}

#[test]
fn the_four_steps_work_and_decoding_refuses_a_forged_label() {
    let function = Function::builtin("mul:u8").unwrap();
    let [a, b] = [(Role::Garbler, 6), (Role::Evaluator, 7)]
        .map(|(role, value)| function.input(role, [value]).unwrap());
    for &scheme in Scheme::ALL {
        let (garbled, encoding, decoding) = garble(&function, scheme, None).unwrap();
        let labels = garbled.evaluate(&encoding.encode(&a, &b).unwrap()).unwrap().to_labels();
        assert_eq!(
            decoding.decode(&GarbledOutput::from_labels(&labels)).unwrap().to_string(),
            "42"
        );
        let mut forgeries = vec![
            labels[1..].to_vec(),
            labels.iter().rev().copied().collect(),
            labels.clone(),
            labels,
        ];
        (forgeries[2][0][0], forgeries[3][7][15]) =
            (forgeries[2][0][0] ^ 1, forgeries[3][7][15] ^ 0x80);
        for forgery in forgeries {
            assert_eq!(
                decoding.decode(&GarbledOutput::from_labels(&forgery)).unwrap_err().kind(),
                ErrorKind::Peer
            );
        }
    }
    assert!(garble(&function, Scheme::FreeXor, Some(Cipher::TwoPrf)).is_err());
}

#[test]
fn the_builder_takes_inputs_at_any_time_and_refuses_foreign_bits() {
    let builder = Builder::new();
    let a = builder.input(Role::Evaluator, 8);
    let squared = builder.multiply(&a, &a);
    let b = builder.input(Role::Garbler, 8);
    let outputs = [
        builder.subtract(&builder.add(&squared, &builder.constant(3, 8)), &b),
        builder.count_ones(&b),
        vec![!builder.equal(&a, &b), Bit::TRUE],
    ];
    assert_eq!(crate::support::simulate(&builder.build(outputs).unwrap(), &[7], &[12]), "140,3,3");
    assert!(Builder::new().build([squared]).is_err());
}

#[test]
fn secrets_do_not_show_in_debug_output() {
    let function = Function::builtin("add").unwrap();
    let [a, b] =
        [Role::Garbler, Role::Evaluator].map(|role| function.input(role, [111_111]).unwrap());
    let output = function.simulate(&a, &b).unwrap();
    let shown = format!(
        "{a:?} {output:?} {:?} {:?}",
        output.get(0),
        Security::Code("111111".parse().unwrap())
    );
    assert!(!shown.contains("111111") && !shown.contains("222222"), "{shown}");
    assert_eq!(function.simulate(&b, &a).unwrap_err().kind(), ErrorKind::Input);
}
