//! `--relay`, against a stand-in for the transit relay that can also misbehave.

use crate::support::*;
use std::io::{self, Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::sync::mpsc;
use std::thread;

/// It hands each connection over, with the line that it began with.
pub struct Transit {
    pub address: String,
    requests: mpsc::Receiver<(String, TcpStream)>,
}

impl Transit {
    pub fn new() -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let address = listener.local_addr().unwrap().to_string();
        let (sender, requests) = mpsc::channel();
        thread::spawn(move || {
            listener.incoming().flatten().try_for_each(|mut stream| {
                let mut line = [0; 104];
                let _ = stream.read_exact(&mut line);
                sender.send((String::from_utf8_lossy(&line).into(), stream))
            })
        });
        Self { address, requests }
    }

    fn start(&self, arguments: &str) -> Running {
        start(&format!("{arguments} --relay {}", self.address))
    }

    fn next(&self) -> (String, TcpStream) {
        self.requests.recv().unwrap()
    }

    /// Joins the next two connections, and gives their requests.
    pub fn join(&self) -> [String; 2] {
        let (first, second) = (self.next(), self.next());
        for (from, to) in [(&first.1, &second.1), (&second.1, &first.1)] {
            let [mut from, mut to] = [from, to].map(|stream| stream.try_clone().unwrap());
            to.write_all(b"ok\n").unwrap();
            thread::spawn(move || {
                let _ = io::copy(&mut from, &mut to);
                to.shutdown(Shutdown::Both)
            });
        }
        [first.0, second.0]
    }
}

#[test]
fn the_printed_command_works_and_the_token_owes_nothing_to_the_code() {
    let transit = Transit::new();
    let mut listener = transit.start("garble -c sub -i 9 --listen");
    let connector = start(&format!("evaluate -i 4 {}", listener.wait_for("yaogc evaluate")));
    let made_up = transit.join();
    assert_eq!(agreed(end_both(listener, connector)), "5");

    let requests = ["one", "two"].map(|code| {
        let listener = transit.start(&format!("evaluate -i 1 --listen Payday --code {code}"));
        let connector = transit.start(&format!("garble -i 2 --connect payday --code {code}"));
        let mut requests = transit.join();
        assert_eq!(agreed(end_both(listener, connector)), "garbler");
        requests.sort();
        requests
    });
    assert_eq!(requests[0], requests[1]);
    let [[token, side], [other_token, other_side]] = requests[0].each_ref().map(|line| {
        let (token, side) =
            line.strip_prefix("please relay ").unwrap().split_once(" for side ").unwrap();
        [token, side]
    });
    assert!(token == other_token && token.len() == 64 && side != other_side && side.len() == 17);
    assert!(!made_up[0].contains(token));
}

#[test]
fn a_listener_comes_back_after_drops_and_strangers_and_still_allows_three_guesses() {
    for wrong in [2, 3] {
        let transit = Transit::new();
        let listener = transit.start("garble -i 9 --listen here --code right");
        drop(transit.next());
        transit.next().1.write_all(b"ok\nGET / HTTP/1.1\r\n\r\n").unwrap();
        for _ in 0..wrong {
            let guesser = transit.start("evaluate -i 4 --connect here --code wrong");
            transit.join();
            guesser.end().assert_failed(3, "refused the code");
        }
        if wrong == 3 {
            listener.end().assert_failed(3, "three wrong codes");
        } else {
            let connector = transit.start("evaluate -i 4 --connect here --code right");
            transit.join();
            assert_eq!(agreed(end_both(listener, connector)), "garbler");
        }
    }
}

#[test]
fn a_caller_tries_again_only_until_something_has_answered() {
    let transit = Transit::new();
    let connector = transit.start("evaluate -i 4 --connect here --code a");
    transit.next().1.write_all(b"ok\n").unwrap();
    let listener = transit.start("garble -i 9 --listen here --code a");
    transit.join();
    assert_eq!(agreed(end_both(listener, connector)), "garbler");

    // This relay lets the caller prove its code, which is one guess, and then hangs up.
    let listener = transit.start("garble -i 9 --listen here --code a");
    let mut listening = transit.next().1;
    let connector = transit.start("evaluate -i 4 --connect here --code a");
    let mut calling = transit.next().1;
    for stream in [&mut listening, &mut calling] {
        stream.write_all(b"ok\n").unwrap();
    }
    io::copy(&mut (&calling).take(13 + 39), &mut listening).unwrap();
    io::copy(&mut (&listening).take(13 + 33), &mut calling).unwrap();
    calling.read_exact(&mut [0; 13 + 48]).unwrap();
    drop((calling, listener));
    let ended = connector.end();
    ended.assert_failed(4, "closed the connection");
    assert!(!ended.stderr.contains("trying again"));
}

#[test]
fn a_relay_that_is_silent_refuses_or_is_missing_gives_a_clear_error() {
    for side in ["garble --listen here", "evaluate --connect here"] {
        let side = format!("{side} -i 1 --code a");
        let transit = Transit::new();
        transit
            .start(&format!("{side} --wait 0.2"))
            .end()
            .assert_failed(4, "or the relay is silent");
        drop(transit.next());
        let refused = transit.start(&side);
        transit.next().1.write_all(b"bad handshake\n").unwrap();
        refused.end().assert_failed(4, "it said \"bad handshake\"");
        run(&format!("{side} --relay 127.0.0.1:1 --wait 0.2")).assert_failed(4, "the relay");
    }
    let mistakes = [
        ("--connect here", "--relay needs a code"),
        ("--listen here --no-encryption", "--no-encryption"),
        ("--listen tulip --code Tulip", "the channel is the code"),
    ];
    for (options, cause) in mistakes {
        run(&format!("garble -i 1 --relay 127.0.0.1:1 {options}")).assert_failed(2, cause);
    }
}
