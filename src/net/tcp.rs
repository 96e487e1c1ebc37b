//! Finds the peer over TCP: a listener that outlives strangers, and a connector that retries.

use super::address::is_loopback;
use super::handshake::{self, MAX_WRONG_CODES};
use super::refusal::Refusal;
use super::socket::Socket;
use super::{Connection, Link, Security};
use crate::{Error, Result};
use socket2::{Domain, Type};
use std::collections::VecDeque;
use std::io::{self, ErrorKind};
use std::net::SocketAddr;
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};
use std::time::Duration;
use tokio::net::{TcpListener, TcpStream};
use tokio::task::{AbortHandle, JoinSet};
use tokio::time::{Instant, sleep, timeout};

/// The most handshakes under way. A newcomer pushes out the oldest.
const MAX_PENDING: usize = 256;
const HANDSHAKE_TIME: Duration = Duration::from_secs(10);

/// How many refusals are reported as warnings, so that strangers cannot flood the terminal.
const MAX_WARNINGS: u32 = 20;

/// An IPv4 peer of an IPv6 socket, as IPv4.
fn canonical(peer: SocketAddr) -> SocketAddr {
    SocketAddr::new(peer.ip().to_canonical(), peer.port())
}

fn link(stream: TcpStream, peer: SocketAddr, silence: Duration) -> Link {
    Link::new(Socket::new(stream), silence, format!("the peer at {}", canonical(peer)))
}

fn bind_one(address: SocketAddr) -> io::Result<(TcpListener, SocketAddr)> {
    let socket = socket2::Socket::new(Domain::for_address(address), Type::STREAM, None)?;
    if address.is_ipv6() {
        socket.set_only_v6(false)?;
    }
    // On Windows this would let two programs share the port.
    #[cfg(unix)]
    socket.set_reuse_address(true)?;
    socket.set_nonblocking(true)?;
    socket.bind(&address.into())?;
    socket.listen(1024)?;
    let listener = TcpListener::from_std(socket.into())?;
    listener.local_addr().map(|address| (listener, address))
}

pub struct Listener {
    socket: TcpListener,
    pub address: SocketAddr,
}

impl Listener {
    /// Listens on the first of `addresses` that this machine has.
    pub fn bind(addresses: &[SocketAddr]) -> Result<Self> {
        let mut failure = Error::network("the host has no address").hint("give an IP address");
        for &address in addresses {
            let error = match bind_one(address) {
                Ok((socket, address)) => return Ok(Self { socket, address }),
                Err(error) => error,
            };
            failure = Error::network(format!("cannot listen on {address}: {error}"));
            match error.kind() {
                ErrorKind::AddrInUse => {
                    return Err(failure.hint(
                        "the port is in use: stop what has it, or choose another, as in --listen \
                         7767",
                    ));
                }
                ErrorKind::PermissionDenied => return Err(failure.hint("choose a port above 1023")),
                _ => {
                    failure = failure.hint(
                        "give an address of this machine, or only a port to listen on every \
                         interface",
                    )
                }
            }
        }
        Err(failure)
    }

    /// Waits for the one peer, for at most `wait`. Handshakes run side by side, so none delays
    /// another.
    pub async fn accept(
        self,
        security: &Security,
        wait: Option<Duration>,
        silence: Duration,
    ) -> Result<Connection> {
        let Some(wait) = wait else { return self.serve(security, silence).await };
        let nobody = || {
            Error::network(format!(
                "no peer came to {} within {} s",
                self.address,
                wait.as_secs_f64()
            ))
            .hint("start the other side with --connect, or raise --wait")
        };
        timeout(wait, self.serve(security, silence)).await.map_err(|_| nobody())?
    }

    async fn serve(&self, security: &Security, silence: Duration) -> Result<Connection> {
        let (mut handshakes, mut pending) = (JoinSet::new(), VecDeque::<AbortHandle>::new());
        let (wrong_codes, mut warnings) = (Arc::new(AtomicU32::new(0)), 0);
        // The handshakes do the counting, since one may be cut off between a guess and its end.
        while wrong_codes.load(Ordering::SeqCst) < MAX_WRONG_CODES {
            let event = tokio::select! {
                biased;
                Some(ended) = handshakes.join_next() => Event::Greeted(ended.unwrap_or(Greeted::Stranger)),
                accepted = self.socket.accept() => Event::Accepted(accepted),
            };
            match event {
                Event::Accepted(accepted) => {
                    pending.retain(|handshake| !handshake.is_finished());
                    if pending.len() >= MAX_PENDING || accepted.is_err() {
                        pending.pop_front().inspect(AbortHandle::abort);
                    }
                    match accepted {
                        Ok((stream, peer)) => pending.push_back(handshakes.spawn(greet(
                            stream,
                            peer,
                            security.clone(),
                            wrong_codes.clone(),
                        ))),
                        // Most likely there are no file descriptors left, until that handshake is
                        // gone.
                        Err(_) => sleep(Duration::from_millis(1)).await,
                    }
                }
                Event::Greeted(Greeted::Peer(mut link)) => {
                    link.timeout = silence;
                    return Ok(Connection(*link));
                }
                Event::Greeted(Greeted::Refused(refusal, report)) => {
                    warnings += 1;
                    if warnings <= MAX_WARNINGS || refusal == Refusal::WrongCode {
                        tracing::warn!("{report}")
                    } else {
                        tracing::info!("{report}")
                    }
                }
                Event::Greeted(Greeted::Stranger) => {}
            }
        }
        Err(Error::mismatch("gave up after three wrong codes")
            .hint("someone may be guessing: start again with a new code"))
    }
}

enum Event {
    Accepted(io::Result<(TcpStream, SocketAddr)>),
    Greeted(Greeted),
}

enum Greeted {
    Peer(Box<Link>),
    Refused(Refusal, Error),
    Stranger,
}

async fn greet(
    stream: TcpStream,
    peer: SocketAddr,
    security: Security,
    wrong_codes: Arc<AtomicU32>,
) -> Greeted {
    let (mut link, peer) = (link(stream, peer, HANDSHAKE_TIME), canonical(peer));
    match timeout(HANDSHAKE_TIME, handshake::accept(&mut link, &security, &wrong_codes)).await {
        Ok(Ok(None)) => {
            tracing::info!("connected to {peer}");
            return Greeted::Peer(Box::new(link));
        }
        Ok(Ok(Some(refusal))) => {
            link.linger().await;
            return Greeted::Refused(refusal, refusal.error(&format!("turned away {peer}, which")));
        }
        Ok(Err(error)) => tracing::info!(
            "ignored {peer}: {}",
            error.to_string().lines().next().unwrap_or_default()
        ),
        Err(_) => tracing::info!("ignored {peer}: its handshake took too long"),
    }
    Greeted::Stranger
}

/// Connects to one of `addresses`, trying again for `wait`.
pub async fn connect(
    addresses: &[SocketAddr],
    security: Option<&Security>,
    wait: Duration,
    silence: Duration,
) -> Result<Connection> {
    let (started, mut pause) = (Instant::now(), Duration::ZERO);
    let mut failure = None;
    loop {
        for &address in addresses {
            // Each address gets its share of the time, so that one which drops packets hides no
            // other.
            let patience = (wait.saturating_sub(started.elapsed()) / addresses.len() as u32)
                .clamp(Duration::from_millis(500), Duration::from_secs(10));
            match timeout(patience, TcpStream::connect(address))
                .await
                .unwrap_or_else(|_| Err(ErrorKind::TimedOut.into()))
            {
                // TCP lets a socket that is given the very port it dials connect to itself.
                Ok(stream) if stream.local_addr().is_ok_and(|own| own == address) => {
                    drop(stream.set_zero_linger())
                }
                Ok(stream) => {
                    tracing::info!("connected to {address}");
                    let mut link = link(stream, address, silence);
                    return handshake::initiate(&mut link, security)
                        .await
                        .map(|()| Connection(link));
                }
                Err(error)
                    if failure.is_none()
                        || error.kind() == ErrorKind::ConnectionRefused && address.is_ipv4() =>
                {
                    failure = Some((address, error))
                }
                Err(_) => {}
            }
        }
        if started.elapsed() >= wait {
            break;
        }
        sleep(pause).await;
        pause = (started.elapsed() / 16).min(Duration::from_millis(200));
    }
    let Some((address, error)) = failure else {
        return Err(Error::network("the host has no address").hint("give an IP address"));
    };
    let hint = match error.kind() {
        ErrorKind::ConnectionRefused if is_loopback(&address) => {
            "nothing listens there: start the other side with --listen, check the port, or raise \
             --wait"
        }
        ErrorKind::ConnectionRefused => {
            "nothing listens there: start the other side with --listen, and check that it is not \
             bound to loopback only"
        }
        _ => "check the address, and that no firewall blocks the port",
    };
    Err(Error::network(format!(
        "cannot connect to {address} within {} s: {error}",
        wait.as_secs_f64()
    ))
    .hint(hint))
}
