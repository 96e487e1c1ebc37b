//! Finds the peer over TCP: a listener that outlives strangers, and a connector that retries.

use super::address::is_loopback;
use super::door::Door;
use super::socket::Socket;
use super::{Connection, Link};
use crate::{Error, Result};
use socket2::{Domain, Type};
use std::collections::VecDeque;
use std::io::{self, ErrorKind};
use std::net::SocketAddr;
use std::time::Duration;
use tokio::net::{TcpListener, TcpStream};
use tokio::task::{AbortHandle, JoinSet};
use tokio::time::{Instant, sleep, timeout};

/// The most handshakes under way. A newcomer pushes out the oldest.
const MAX_PENDING: usize = 256;

/// An IPv4 peer of an IPv6 socket, as IPv4.
fn canonical(peer: SocketAddr) -> SocketAddr {
    SocketAddr::new(peer.ip().to_canonical(), peer.port())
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

fn no_address() -> Error {
    Error::network("the host has no address").hint("give an IP address")
}

pub struct Listener {
    socket: TcpListener,
    pub address: SocketAddr,
}

impl Listener {
    /// Listens on the first of `addresses` that this machine has.
    pub fn bind(addresses: &[SocketAddr]) -> Result<Self> {
        let mut failure = no_address();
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
    pub async fn accept(self, door: &Door, wait: Option<Duration>) -> Result<Connection> {
        let Some(wait) = wait else { return self.serve(door).await };
        let nobody = || {
            Error::network(format!(
                "no peer came to {} within {} s",
                self.address,
                wait.as_secs_f64()
            ))
            .hint("start the other side with --connect, or raise --wait")
        };
        timeout(wait, self.serve(door)).await.map_err(|_| nobody())?
    }

    async fn serve(&self, door: &Door) -> Result<Connection> {
        let mut handshakes = JoinSet::new();
        let mut pending = VecDeque::<AbortHandle>::new();
        loop {
            door.check_open()?;
            let accepted = tokio::select! {
                biased;
                Some(ended) = handshakes.join_next() => match ended {
                    Ok(Some(connection)) => return Ok(connection),
                    _ => continue,
                },
                accepted = self.socket.accept() => accepted,
            };
            pending.retain(|handshake| !handshake.is_finished());
            if (pending.len() >= MAX_PENDING || accepted.is_err())
                && let Some(oldest) = pending.pop_front()
            {
                AbortHandle::abort(&oldest);
            }
            let Ok((stream, caller)) = accepted else {
                // Most likely there are no file descriptors left, until that handshake is gone.
                sleep(Duration::from_millis(1)).await;
                continue;
            };
            let caller = canonical(caller).to_string();
            let link =
                Link::new(Socket::of_tcp(stream), Duration::ZERO, format!("the peer at {caller}"));
            pending.push_back(handshakes.spawn(door.clone().greet(link, caller)));
        }
    }
}

/// Connects to one of `addresses`, trying again until `wait` has passed since `started`.
pub async fn dial(
    addresses: &[SocketAddr],
    started: Instant,
    wait: Duration,
) -> Result<(TcpStream, SocketAddr)> {
    let mut pause = Duration::ZERO;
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
                    return Ok((stream, canonical(address)));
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
        return Err(no_address());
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
        _ => "check the address, and that no firewall blocks the port; --relay needs no open port",
    };
    Err(Error::network(format!(
        "cannot connect to {address} within {} s: {error}",
        wait.as_secs_f64()
    ))
    .hint(hint))
}
