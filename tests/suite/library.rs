//! The public API.

use crate::support::seeded;
use rand::RngExt;
use std::time::Duration;
use yaogc::*;

/// Two parties on a pipe that holds only `capacity` bytes.
async fn connected(capacity: usize, security: Security) -> (Party, Party) {
    let ((near, far), timeout) = (tokio::io::duplex(capacity), Duration::from_secs(30));
    let (near, far) = tokio::try_join!(
        Connection::accept(near, &security, timeout),
        Connection::initiate(far, &security, timeout)
    )
    .unwrap();
    (Party::new(Role::Garbler, near), Party::new(Role::Evaluator, far))
}

async fn sums(party: &mut Party, role: Role, function: &Function, runs: u64) -> Result<Vec<u128>> {
    let mut sums = Vec::new();
    let keep = |outputs: &[Output]| {
        sums.extend(outputs.iter().map(|output| output.get(0).unwrap().to_u128().unwrap()));
        Ok(())
    };
    let inputs = (0..)
        .map(|run: u64| function.input(role, [if role == Role::Garbler { run } else { 2 * run }]));
    party.run_batch(function, runs, inputs, &RunOptions::default(), keep).await?;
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
