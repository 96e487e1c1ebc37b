//! Finding the peer, codes, strangers, and ends that are no fault of the link.

use crate::support::*;
use std::io::{Read, Write};
use std::net::{TcpListener, TcpStream};
use std::time::Duration;

#[test]
fn either_role_listens_and_either_side_starts_first() {
    assert_eq!(agreed(pair("evaluate -i 5 --code a", "garble -i 7 YAOGC_CODE=A")), "garbler");
    let address = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap();
    let mut early = start(&format!("evaluate -i 5 --connect localhost:{}", address.port()));
    early.wait_for("waiting for the peer");
    assert_eq!(
        agreed(end_both(start(&format!("garble -i 3 --listen {address}")), early)),
        "evaluator"
    );
}

#[test]
fn ipv6_works_where_the_machine_has_it() {
    if TcpListener::bind("[::1]:0").is_err() {
        return skip("this machine has no IPv6");
    }
    let mut listener = start("garble -i 3 --listen [::1]:0");
    let connector = start(&format!("evaluate -i 3 --connect {}", listener.address()));
    assert_eq!(agreed(end_both(listener, connector)), "equal");
}

#[test]
fn beyond_loopback_a_listener_makes_up_a_code_and_never_goes_plain() {
    let mut listener = start("garble -i 9 -c sub:u8 --listen 0");
    let port = listener.address().rsplit_once(':').unwrap().1.to_owned();
    let options = listener.wait_for("--code ");
    for attempt in ["", "--no-encryption"] {
        run(&format!("evaluate -i 4 -c sub:u8 --connect 127.0.0.1:{port} {attempt}"))
            .assert_failed(3, "needs a code");
        listener.wait_for("gave no code");
    }
    let connector = start(&format!("evaluate -i 4 --connect 127.0.0.1:{port} --code {options}"));
    assert_eq!(agreed(end_both(listener, connector)), "5");
}

#[test]
fn a_code_on_one_side_only_is_refused() {
    let (mut listener, address) = listen("garble -i 9");
    run(&format!("evaluate -i 4 --connect {address} --code a")).assert_failed(3, "has no code");
    listener.wait_for("will not connect without a code");
}

#[test]
fn a_listener_survives_two_wrong_codes_and_gives_up_at_the_third() {
    let scratch = Scratch::new();
    for wrong in [2, 3] {
        let (listener, address) =
            listen(&format!("garble -i 9 --code-file {}", scratch.file("\u{feff}right\r\n")));
        (0..wrong).for_each(|guess| {
            run(&format!("evaluate -i 4 --connect {address} --code wrong{guess}"))
                .assert_failed(3, "refused the code")
        });
        if wrong == 3 {
            listener.end().assert_failed(3, "three wrong codes");
        } else {
            assert_eq!(
                agreed(end_both(
                    listener,
                    start(&format!("evaluate -i 4 --connect {address} --code right"))
                )),
                "garbler"
            );
        }
    }
}

#[test]
fn a_code_is_the_same_from_an_option_a_variable_and_a_file() {
    let scratch = Scratch::new();
    let listener = format!("garble -i 9 --wait 5 --code-file {}", scratch.file("cafe\u{301}\n"));
    for code in ["--code cafe\u{301}", "YAOGC_CODE=CAFE\u{301}", "--code caf\u{e9}"] {
        let (listener, address) = listen(&listener);
        let connector = start(&format!("evaluate -i 4 --connect {address} {code}"));
        assert_eq!(agreed(end_both(listener, connector)), "garbler");
    }
}

fn frame(kind: u8, payload: &[u8]) -> Vec<u8> {
    let (length, mut checksum) =
        (5 + payload.len() as u32, crc32fast::Hasher::new_with_initial(kind.into()));
    checksum.update(payload);
    [
        &length.to_le_bytes()[..],
        &(!length).to_le_bytes(),
        &[kind],
        &checksum.finalize().to_le_bytes(),
        payload,
    ]
    .concat()
}

/// Makes a wrong guess at a listener's code, and keeps the connection open after the refusal.
fn guess(address: &str) -> TcpStream {
    use spake2::{Ed25519Group, Identity, Password, Spake2};

    let identity = Identity::new(b"");
    let (_, point) = Spake2::<Ed25519Group>::start_a(&Password::new("wrong"), &identity, &identity);
    let greeting = [&[0x9a, 0x06, 0xc7, 0xe1, 1, 2], &point[..]].concat();
    let mut socket = TcpStream::connect(address).unwrap();
    socket.write_all(&[frame(1, &greeting), frame(3, &[7; 48])].concat()).unwrap();

    let refusal = frame(2, &[4, 1]);
    let mut answers = vec![0; frame(3, &point).len() + refusal.len()];
    socket.read_exact(&mut answers).unwrap();
    assert!(answers.ends_with(&refusal));
    socket
}

#[test]
fn a_guess_counts_though_its_handshake_is_cut_off() {
    let (listener, address) = listen("garble -i 9 --code right --wait 20");
    for _ in 0..3 {
        let _guesser = guess(&address);
        // A crowd pushes the guesser's handshake out before it can end.
        let _crowd: Vec<_> = (0..300).map_while(|_| TcpStream::connect(&address).ok()).collect();
    }
    listener.end().assert_failed(3, "three wrong codes");
}

#[test]
fn a_listener_outlives_strangers() {
    for options in ["", "--code sesame"] {
        let (mut listener, address) = listen(&format!("garble -i 9 {options}"));
        let huge = [u32::MAX.to_le_bytes(), [0; 4]].concat();
        let future_version = frame(1, &[0x9a, 0x06, 0xc7, 0xe1, 99, 1]);
        for message in [
            &b""[..],
            b"GET / HTTP/1.1\r\n\r\n",
            &[0xff; 5000],
            &huge,
            &frame(9, b"tables"),
            &future_version,
        ] {
            TcpStream::connect(&address).unwrap().write_all(message).unwrap();
        }
        listener.wait_for("another protocol version");
        // More than the listener keeps pending. It gives each of them ten seconds.
        let _idle: Vec<_> = (0..300).map(|_| TcpStream::connect(&address).unwrap()).collect();
        assert_eq!(
            agreed(end_both(
                listener,
                start(&format!("evaluate -i 4 --connect {address} --timeout 5 {options}"))
            )),
            "garbler"
        );
    }
}

#[test]
fn a_connector_says_what_it_met() {
    let answers = [
        (b"HTTP/1.1 400 Bad Request\r\n\r\n".to_vec(), 4, "not a yaogc peer"),
        (Vec::new(), 4, "silent"),
        (frame(2, &[1, 99]), 3, "protocol version 99"),
        (frame(2, &[2, 1, 0]), 4, "a refusal without a reason"),
    ];
    for (answer, code, cause) in answers {
        let server = TcpListener::bind("127.0.0.1:0").unwrap();
        let connector =
            start(&format!("evaluate -i 4 --timeout 2 --connect {}", server.local_addr().unwrap()));
        let mut socket = server.accept().unwrap().0;
        socket.write_all(&answer).unwrap();
        connector.end().assert_failed(code, cause);
    }
}

#[test]
fn keep_alives_cannot_hold_a_connector_before_the_code_is_proven() {
    let server = TcpListener::bind("127.0.0.1:0").unwrap();
    let connector =
        start(&format!("evaluate -i 4 --code a --connect {}", server.local_addr().unwrap()));
    let mut socket = server.accept().unwrap().0;
    socket.write_all(&frame(4, &[])).unwrap();
    connector.end().assert_failed(4, "not a yaogc peer");
    run("evaluate -i 4 YAOGC_CODE= --connect 127.0.0.1:1")
        .assert_failed(2, "YAOGC_CODE: the code is empty");
}

#[test]
fn errors_name_the_address_and_the_cure() {
    let taken = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = taken.local_addr().unwrap();
    run(&format!("garble -i 1 --listen {address}")).assert_failed(4, "the port is in use");
    run("garble -i 1 --listen 127.0.0.1:0 --wait 0.1").assert_failed(4, "no peer came");
    run("evaluate -i 1 --connect 127.0.0.1:1 --wait 0.1")
        .assert_failed(4, "cannot connect to 127.0.0.1:1");
    // Faults of this side's own come before any socket.
    run(&format!("garble -i x --listen {address}")).assert_failed(2, "value 1");
    run(&format!("garble -i 1 -c absent.txt --listen {address}")).assert_failed(2, "absent.txt");
    run(&format!("garble -i 1 -o absent/out --listen {address}"))
        .assert_failed(2, "cannot write absent/out");
}

#[test]
fn a_peer_that_is_held_up_is_not_taken_for_silent() {
    // The wide inputs leave the evaluator with more to send than a socket holds.
    let (narrow, wide) = (
        "-c add -i 4000000000 --repeat 60000 --timeout 1",
        "-c max:u524288 -i 1 --format hex --repeat 5 --timeout 1",
    );
    for (held_up, shared, length) in
        [(0, narrow, 60_000 * 11), (1, narrow, 60_000 * 11), (1, wide, 5 * 131_075)]
    {
        let (listener, address) = listen(&format!("garble {shared}"));
        let mut parties = vec![listener, start(&format!("evaluate {shared} --connect {address}"))];
        let (mut stuck, free) = (parties.remove(held_up), parties.remove(0));
        // Nobody reads one side's stdout, so it stops there for longer than the timeout.
        let free = std::thread::spawn(|| free.end());
        stuck.child.stdout.as_mut().unwrap().read_exact(&mut [0]).unwrap();
        std::thread::sleep(Duration::from_millis(2500));
        assert_eq!(
            [stuck.end().output().len() + 1, free.join().unwrap().output().len()],
            [length - 1; 2]
        );
    }
}

#[cfg(unix)]
#[test]
fn signals_and_a_closed_stdout_end_both_sides_cleanly() {
    for (signal, code) in
        [("-INT", Some(130)), ("-KILL", None), ("-STOP", None), ("closed", Some(2))]
    {
        let shared = "-c aes128 -i 1 --repeat 100000000 --timeout 2";
        let (survivor, address) = listen(&format!("garble {shared}"));
        let mut victim = start(&format!("evaluate {shared} --connect {address}"));
        let survivor = std::thread::spawn(|| survivor.end());
        victim.child.stdout.as_mut().unwrap().read_exact(&mut [0; 35]).unwrap();
        if signal == "closed" {
            drop(victim.child.stdout.take());
        } else {
            std::process::Command::new("sh")
                .args(["-c", &format!("kill {signal} {}", victim.child.id())])
                .status()
                .unwrap();
        }
        let survivor = survivor.join().unwrap();
        assert!(
            survivor.code == Some(4) && survivor.stdout.len() % 35 == 0,
            "{signal}: {}",
            survivor.stderr
        );
        if signal != "-STOP" {
            assert_eq!(victim.end().code, code, "{signal}");
        }
    }
}
