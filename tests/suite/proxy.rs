//! `--proxy-command`.

use crate::support::*;
use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;
use std::process::Command;
use std::time::{Duration, Instant};

fn through(command: &str, options: &str) -> Running {
    start(&format!("evaluate -i 4 --proxy-command {} {options}", command.replace(' ', "␣")))
}

#[test]
fn a_command_carries_a_run_to_a_host_that_only_it_knows() {
    if Command::new("nc").arg("-h").output().is_err() {
        return skip("it needs nc");
    }
    let command = "test %h = far.invalid && echo 100%% >&2 && nc 127.0.0.1 %p";
    for security in ["--code a", "--no-encryption"] {
        let (listener, address) = listen(&format!("garble -i 9 -c aes128 --repeat 20 {security}"));
        let port = address.rsplit_once(':').unwrap().1;
        let connector = through(
            command,
            &format!("--connect far.invalid:{port} -c aes128 --repeat 20 {security}"),
        );
        let ended = end_both(listener, connector);
        assert_eq!(ended[1].stderr.lines().next(), Some("100%"));
        assert_eq!(agreed(ended).lines().count(), 20);
    }
    let (_listener, address) = listen("garble -i 9");
    through("nc %h %p", &format!("--connect {address}")).end().assert_failed(3, "has no code");
}

#[test]
fn a_commands_failure_reaches_the_user_and_a_host_is_only_text() {
    let ended = through("echo no route >&2; exit 7", "--connect far --code a --wait 0.3").end();
    ended.assert_failed(4, "exit status 7");
    assert!(ended.stderr.matches("no route").count() > 1);
    let missing = through("no-such-command-here", "--connect far --code a --wait 600").end();
    missing.assert_failed(4, "exit status 127");
    missing.assert_failed(4, "hint: check --proxy-command");
    for host in ["a;b", "$(id)", "`id`", "a'b", "-oProxyCommand=id", "a|b"] {
        through("echo ran %h >&2", &format!("--connect={host} --code a"))
            .end()
            .assert_failed(2, "more than text");
    }
    run("garble -i 1 --listen --proxy-command cat").assert_failed(2, "the side that connects");
}

#[test]
fn a_command_does_not_outlive_its_run() {
    let is_running = |pid: &str| {
        let state = Command::new("ps").args(["-o", "stat=", "-p", pid]).output().unwrap().stdout;
        !state.is_empty() && !state.trim_ascii().starts_with(b"Z")
    };
    if Command::new("ps").output().is_err() {
        return skip("it needs ps");
    }
    let command =
        "trap '' TERM; sleep 600 2>/dev/null & echo pids $$ $! >&2; exec 2>/dev/null; wait";
    for signal in [None, Some(Signal::SIGINT), Some(Signal::SIGKILL)] {
        let timeout = if signal.is_some() { 600.0 } else { 0.3 };
        let mut caller =
            through(command, &format!("--connect far --code a --wait 0 --timeout {timeout}"));
        let pids = caller.wait_for("pids ");
        if signal.is_some() {
            // By now the command's watchdog has started too.
            caller.wait_for("waiting for the peer");
        }
        kill(Pid::from_raw(caller.child.id() as i32), signal).unwrap();
        caller.end();
        let started = Instant::now();
        while pids.split(' ').any(is_running) {
            assert!(started.elapsed() < Duration::from_secs(30), "{signal:?}");
            std::thread::sleep(Duration::from_millis(20));
        }
    }
}
