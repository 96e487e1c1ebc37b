//! Dials by running a command and speaking over its stdin and stdout, as OpenSSH does.

use super::address::Address;
use super::socket::Socket;
use crate::{Error, Result};
use std::fs::File;
use std::io::{self, IoSlice, Read};
use std::net::Shutdown;
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;
use std::os::unix::process::CommandExt;
use std::pin::Pin;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::task::{Context, Poll, ready};
use std::time::{Duration, Instant};
use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};

/// How long a command that has carried an answer gets to pass on the last bytes and end by itself.
const TIME_TO_END: Duration = Duration::from_secs(5);
const TIME_TO_FAIL: Duration = Duration::from_millis(500);

/// Ends process `$1` with all below it, once its own stdin closes. That happens however this process
/// ends, even by a signal that it cannot catch.
const WATCHDOG: &str = r#"
read -r _
tree() { echo "$1"; for child in $(cat /proc/"$1"/task/*/children || pgrep -P "$1"); do tree "$child"; done; }
all="-$1 $(tree "$1")"
signal() { lives=1; for each in $all; do kill -s "$1" -- "$each" && lives=0; done; return $lives; }
signal TERM
for _ in 1 2 3 4 5 6 7 8 9 10; do signal CONT || exit; sleep 0.05; done
signal KILL
"#;

pub struct ProxyCommand {
    line: String,
    pub target: String,
    /// Whether the shell could not find or run it, so that trying again is of no use.
    cannot_run: Arc<AtomicBool>,
}

impl ProxyCommand {
    pub fn new(template: &str, target: &Address) -> Result<Self> {
        // Within the user's own quotes no quoting of ours would be right, so the name must need none.
        let host = target.host.as_deref().unwrap_or_default();
        if host.starts_with('-')
            || !host.chars().all(|c| c.is_alphanumeric() || "._-:%".contains(c))
        {
            return Err(Error::input("the host's name has a character that --proxy-command could take for more than text")
                .hint("write it with letters, digits, dots and dashes, and no dash first"));
        } else if template.trim().is_empty() {
            return Err(Error::input("--proxy-command is empty")
                .hint("give one such as 'ssh -W %h:%p bastion'"));
        }
        let fill = |part: &str| {
            let parts: Vec<String> =
                part.split("%h").map(|part| part.replace("%p", &target.port.to_string())).collect();
            parts.join(host)
        };
        let line = template.split("%%").map(fill).collect::<Vec<_>>().join("%");
        Ok(Self { line, target: target.to_string(), cannot_run: Arc::default() })
    }

    pub fn cannot_run(&self) -> bool {
        self.cannot_run.load(Ordering::Relaxed)
    }

    pub fn start(&self) -> Result<Proxied> {
        self.spawn().map_err(|error| {
            Error::network(format!("cannot start the proxy command: {error}"))
                .hint("it needs /bin/sh, and room for two more processes")
        })
    }

    fn spawn(&self) -> io::Result<Proxied> {
        let (near, far) = UnixStream::pair()?;
        near.set_nonblocking(true)?;
        let socket = Socket::new(tokio::net::UnixStream::from_std(near.try_clone()?)?);
        let mut command = Command::new("/bin/sh");
        command.args(["-c", &self.line]).env_remove("YAOGC_CODE");
        command.stdin(OwnedFd::from(far.try_clone()?)).stdout(OwnedFd::from(far));
        // A group holds even what it leaves behind, but could not ask for a password on the terminal.
        if File::open("/dev/tty").is_err() {
            command.process_group(0);
        }
        let mut child = command.spawn()?;
        let mut watchdog = Command::new("/bin/sh");
        watchdog
            .args(["-c", WATCHDOG, "yaogc-watchdog", &child.id().to_string()])
            .env_remove("YAOGC_CODE");
        watchdog.process_group(0).stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null());
        let watchdog =
            watchdog.spawn().inspect_err(|_| drop(child.kill().and_then(|()| child.wait())))?;
        Ok(Proxied {
            socket,
            near,
            child,
            watchdog,
            has_answered: false,
            is_closing: false,
            cannot_run: self.cannot_run.clone(),
        })
    }
}

/// A running command, as a stream.
pub struct Proxied {
    socket: Socket<tokio::net::UnixStream>,
    /// The same socket, for use outside the runtime.
    near: UnixStream,
    child: Child,
    watchdog: Child,
    has_answered: bool,
    is_closing: bool,
    cannot_run: Arc<AtomicBool>,
}

impl Proxied {
    /// Gives the command some time to end.
    fn await_end(&mut self, time: Duration) -> Option<ExitStatus> {
        let deadline = Instant::now() + time;
        loop {
            let status = self.child.try_wait().ok()?;
            if status.is_some() || Instant::now() >= deadline {
                return status;
            }
            // What it still writes would hold it up.
            if !(self.is_closing && matches!(self.near.read(&mut [0; 4096]), Ok(1..))) {
                std::thread::sleep(Duration::from_millis(1));
            }
        }
    }

    /// Once the stream has broken: how the command ended, if that says more.
    fn failure(&mut self) -> Option<io::Error> {
        let status = self
            .await_end(TIME_TO_FAIL)
            .filter(|status| !status.success() || !self.has_answered)?;
        self.cannot_run.store(matches!(status.code(), Some(126 | 127)), Ordering::Relaxed);
        Some(io::Error::other(match status.code() {
            Some(code) => format!("the proxy command ended with exit status {code}"),
            None => format!("the proxy command ended by {status}"),
        }))
    }
}

impl Drop for Proxied {
    fn drop(&mut self) {
        self.is_closing = true;
        // Nothing here can fail but for a process or a socket that is gone already.
        let _ = self.near.shutdown(Shutdown::Write);
        self.await_end(if self.has_answered { TIME_TO_END } else { TIME_TO_FAIL });
        drop(self.watchdog.stdin.take());
        if self.await_end(TIME_TO_END).is_none() {
            let _ = self.child.kill();
        }
        let _ = self.child.wait();
        let _ = self.watchdog.wait();
    }
}

impl AsyncRead for Proxied {
    fn poll_read(
        mut self: Pin<&mut Self>,
        context: &mut Context,
        buffer: &mut ReadBuf,
    ) -> Poll<io::Result<()>> {
        let before = buffer.filled().len();
        let read = ready!(Pin::new(&mut self.socket).poll_read(context, buffer));
        if buffer.filled().len() > before {
            self.has_answered = true;
            return Poll::Ready(read);
        }
        Poll::Ready(self.failure().map_or(read, Err))
    }
}

impl AsyncWrite for Proxied {
    fn poll_write(
        self: Pin<&mut Self>,
        context: &mut Context,
        bytes: &[u8],
    ) -> Poll<io::Result<usize>> {
        self.poll_write_vectored(context, &[IoSlice::new(bytes)])
    }

    fn poll_write_vectored(
        mut self: Pin<&mut Self>,
        context: &mut Context,
        slices: &[IoSlice],
    ) -> Poll<io::Result<usize>> {
        let written = ready!(Pin::new(&mut self.socket).poll_write_vectored(context, slices));
        Poll::Ready(written.map_err(|error| self.failure().unwrap_or(error)))
    }

    fn poll_flush(mut self: Pin<&mut Self>, context: &mut Context) -> Poll<io::Result<()>> {
        Pin::new(&mut self.socket).poll_flush(context)
    }

    fn poll_shutdown(mut self: Pin<&mut Self>, context: &mut Context) -> Poll<io::Result<()>> {
        Pin::new(&mut self.socket).poll_shutdown(context)
    }
}
