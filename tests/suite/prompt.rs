//! The hidden prompt and progress, on a pseudo-terminal.

use crate::support::BINARY;
use nix::sys::signal::{Signal, kill};
use nix::sys::termios::{LocalFlags, SetArg, tcgetattr, tcsetattr};
use nix::sys::wait::{WaitPidFlag, WaitStatus, waitpid};
use nix::unistd::Pid;
use std::fs::File;
use std::io::{Read, Write};
use std::os::fd::OwnedFd;
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

/// A command that is waiting for a value.
struct Asking {
    child: Child,
    keyboard: File,
    terminal: OwnedFd,
}

impl Asking {
    /// `signals` has options for `env`. Nothing if the test must be skipped.
    fn start(signals: &str) -> Option<Self> {
        Self::start_command(signals, "local -c add -e 2")
    }

    fn start_command(signals: &str, arguments: &str) -> Option<Self> {
        // The tests may be run with signals ignored, and in their own session the question would
        // go to the terminal of whoever runs them.
        let script = format!("ulimit -c 0; exec env --default-signal {signals} setsid \"$@\"");
        let shell = ["-c", &script, "sh"];
        if !Command::new("sh").args(shell).arg("true").output().unwrap().status.success() {
            crate::support::skip("it needs setsid, and GNU's env");
            return None;
        }
        let pair = nix::pty::openpty(None, None).unwrap();
        let child = Command::new("sh")
            .args(shell)
            .arg(BINARY)
            .args(arguments.split(' '))
            .stdin(pair.slave.try_clone().unwrap())
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        let asking = Self { child, keyboard: pair.master.into(), terminal: pair.slave };
        asking.wait_until_hidden();
        Some(asking)
    }

    fn echoes(&self) -> bool {
        let flags = tcgetattr(&self.terminal).unwrap().local_flags;
        flags.contains(LocalFlags::ECHO | LocalFlags::ICANON | LocalFlags::ISIG)
    }

    fn wait_until_hidden(&self) {
        let started = Instant::now();
        while self.echoes() {
            assert!(started.elapsed() < Duration::from_secs(20), "echo stayed on");
            std::thread::sleep(Duration::from_millis(5));
        }
    }

    fn pid(&self) -> Pid {
        Pid::from_raw(self.child.id() as i32)
    }

    fn stop_with(&self, signal: Signal) {
        kill(self.pid(), signal).unwrap();
        let status = waitpid(self.pid(), Some(WaitPidFlag::WUNTRACED)).unwrap();
        assert!(matches!(status, WaitStatus::Stopped(..)), "{status:?}");
    }

    /// Types 40, with a slip that is rubbed out, and checks the sum.
    fn answer(mut self) {
        self.keyboard.write_all(b"49\x7f0\r").unwrap();
        let mut sum = String::new();
        self.child.stdout.take().unwrap().read_to_string(&mut sum).unwrap();
        assert_eq!(sum, "42\n");
        assert!(self.child.wait().unwrap().success() && self.echoes());
    }
}

impl Drop for Asking {
    fn drop(&mut self) {
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}

#[test]
fn a_signal_at_the_prompt_gives_echo_back_and_has_its_usual_effect() {
    use Signal::*;
    for signal in [SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGALRM, SIGUSR1, SIGUSR2] {
        let Some(mut asking) = Asking::start("") else { return };
        kill(asking.pid(), signal).unwrap();
        let status = asking.child.wait().unwrap();
        assert!(asking.echoes(), "{signal}");
        if signal == SIGINT {
            assert_eq!(status.code(), Some(130));
        } else {
            assert_eq!(status.signal(), Some(signal as i32));
        }
    }
}

#[test]
fn ctrl_c_and_ctrl_d_at_the_prompt_give_echo_back() {
    for (key, code) in [(3, 130), (4, 2)] {
        let Some(mut asking) = Asking::start("") else { return };
        asking.keyboard.write_all(&[key]).unwrap();
        assert_eq!(asking.child.wait().unwrap().code(), Some(code));
        assert!(asking.echoes());
    }
}

#[test]
fn a_stopped_prompt_is_hidden_again_when_it_goes_on() {
    let Some(asking) = Asking::start("") else { return };
    // This one cannot be caught. A shell would turn echo on for itself.
    asking.stop_with(Signal::SIGSTOP);
    let mut modes = tcgetattr(&asking.terminal).unwrap();
    modes.local_flags |= LocalFlags::ECHO | LocalFlags::ICANON | LocalFlags::ISIG;
    tcsetattr(&asking.terminal, SetArg::TCSANOW, &modes).unwrap();
    kill(asking.pid(), Signal::SIGCONT).unwrap();
    asking.wait_until_hidden();

    asking.stop_with(Signal::SIGTSTP);
    assert!(asking.echoes());
    kill(asking.pid(), Signal::SIGCONT).unwrap();
    asking.wait_until_hidden();
    asking.answer();
}

#[cfg(target_os = "linux")]
#[test]
fn a_signal_that_the_parent_ignores_stays_ignored() {
    let Some(asking) = Asking::start("--ignore-signal=HUP") else { return };
    kill(asking.pid(), Signal::SIGHUP).unwrap();
    asking.answer();
}

#[test]
fn a_mistyped_code_is_asked_for_again_and_the_secret_is_not() {
    let (mut listener, address) = crate::support::listen("garble -c add -i 2 --code right");
    let Some(mut asking) =
        Asking::start_command("", &format!("evaluate -c add --connect {address}"))
    else {
        return;
    };
    for (typed, heard) in [("40\r", "gave no code yet"), ("rihgt\r", "wrong code")] {
        asking.keyboard.write_all(typed.as_bytes()).unwrap();
        listener.wait_for(heard);
        asking.wait_until_hidden();
    }
    asking.keyboard.write_all(b"right\r").unwrap();
    let ended = listener.end();
    assert!(ended.output() == "42" && ended.stderr.matches("turned away").count() == 1);
}

#[test]
fn slow_loading_shows_on_a_terminal() {
    let pair = nix::pty::openpty(None, None).unwrap();
    // It loads for as long as its stdin stays open.
    let mut child = Command::new(BINARY)
        .args(["inspect", "-c", "/dev/stdin"])
        .env("TERM", "xterm")
        .stdin(Stdio::piped())
        .stdout(Stdio::null())
        .stderr(pair.slave)
        .spawn()
        .unwrap();
    let (sender, seen) = std::sync::mpsc::channel();
    std::thread::spawn(move || {
        let mut screen = File::from(pair.master);
        let mut shown = String::new();
        let mut buffer = [0; 256];
        while let Ok(count @ 1..) = screen.read(&mut buffer) {
            shown += &String::from_utf8_lossy(&buffer[..count]);
            if shown.contains("loading /dev/stdin, ") {
                let _ = sender.send(());
            }
        }
    });
    let was_shown = seen.recv_timeout(Duration::from_secs(20)).is_ok();
    child
        .stdin
        .take()
        .unwrap()
        .write_all(b"pub fn circuit(garbler: u8) -> u8 { garbler }")
        .unwrap();
    assert!(child.wait().unwrap().success() && was_shown);
}
