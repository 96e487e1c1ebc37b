//! Meets the peer at a Magic Wormhole transit relay, to which both sides dial out.
//!
//! Each side sends `please relay TOKEN for side SIDE`, and nothing more until the relay says `ok`.
//! It then passes bytes between two sides that have one token. It is not trusted: what it carries is
//! the usual handshake, and the token owes nothing to the code.

use super::dialer::{Dialer, Opened, Retries};
use super::door::Door;
use super::{Connection, Link};
use crate::crypto::os_random;
use crate::text::{composed, excerpt};
use crate::{Error, Result};
use std::fmt;
use std::io;
use std::time::Duration;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::time::{Instant, sleep, timeout};

pub const DEFAULT_RELAY_PORT: u16 = 4001;

/// A router may forget an idle connection without a word, so one is made anew this often.
const RENEWAL: Duration = Duration::from_secs(45);

/// For how long a listener tries to get back to a relay that it has lost.
const TIME_TO_RETURN: Duration = Duration::from_secs(30);

const MAX_ANSWER_BYTES: usize = 100;

/// The public name under which two sides meet.
#[derive(Clone)]
pub struct Channel(String);

#[derive(Clone, Copy)]
pub enum Side {
    Listening = 1,
    Connecting,
}

/// Why a side was not joined to another.
pub enum Miss {
    /// Nobody came in the time given.
    Nobody,
    Dropped(Error),
    Refused(Error),
}

impl Channel {
    /// Letter case is ignored.
    pub fn named(name: &str) -> Self {
        Self(composed(name.trim()).to_lowercase())
    }

    /// A name of 50 random bits. It has no words, so that nobody takes it for a code.
    pub fn generate() -> Self {
        let letter =
            |byte: u8| char::from(b"0123456789abcdefghjkmnpqrstvwxyz"[usize::from(byte % 32)]);
        Self(format!("ch-{}", String::from_iter(os_random::<10>().map(letter))))
    }

    /// A relay joins only sides that differ, so two listeners never take each other for peers.
    fn request(&self, side: Side) -> String {
        let token =
            blake3::Hash::from(blake3::derive_key("yaogc relay channel", self.0.as_bytes()));
        format!("please relay {} for side {:016x}\n", token.to_hex(), side as u8)
    }

    /// Waits at the relay for the other side.
    pub async fn join(
        &self,
        relay: &mut Opened,
        side: Side,
        patience: Duration,
    ) -> Result<(), Miss> {
        let mut answer = Vec::new();
        let exchange = async {
            relay.stream.write_all(self.request(side).as_bytes()).await?;
            // A byte at a time, since the peer's own follow.
            while answer.last() != Some(&b'\n') && answer.len() < MAX_ANSWER_BYTES {
                answer.push(relay.stream.read_u8().await?);
            }
            io::Result::Ok(())
        };
        let ended = timeout(patience, exchange).await;
        let place = &relay.place;
        match ended {
            _ if answer == b"ok\n" => Ok(()),
            _ if !b"ok".starts_with(&answer) => {
                let said = excerpt(String::from_utf8_lossy(&answer).trim());
                let cause = format!(
                    "the relay at {place} refused, or is no transit relay: it said {said:?}"
                );
                Err(Miss::Refused(Error::network(cause).hint(CHECK_RELAY)))
            }
            Ok(Err(error)) if error.kind() != io::ErrorKind::UnexpectedEof => {
                let cause = format!("the connection to the relay at {place} failed: {error}");
                Err(Miss::Dropped(Error::network(cause).hint(CHECK_RELAY)))
            }
            Ok(_) => {
                let cause = format!("the relay at {place} closed the connection");
                Err(Miss::Dropped(Error::network(cause).hint(CHECK_RELAY)))
            }
            Err(_) => Err(Miss::Nobody),
        }
    }

    pub fn nobody_came(&self, wait: Duration) -> Error {
        Error::network(format!("no peer came to channel {self} within {} s, or the relay is silent", wait.as_secs_f64()))
            .hint("give one side --listen and the other --connect, with the same relay and channel; or raise --wait")
    }
}

const CHECK_RELAY: &str =
    "check the address and the port of --relay, and that the relay is running";

impl fmt::Display for Channel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

/// How long one connection waits at the relay. A command is not run anew, since it may ask for a password.
pub fn patience(dialer: &Dialer) -> Duration {
    if dialer.is_direct() { RENEWAL } else { Duration::MAX }
}

pub async fn open(dialer: &Dialer, retries: &Retries) -> Result<Opened> {
    let opened = dialer.open(retries.started, retries.wait).await;
    opened.map_err(
        |error| if dialer.is_direct() { error.at("the relay").hint(CHECK_RELAY) } else { error },
    )
}

pub struct RelayListener<'a> {
    dialer: &'a Dialer,
    channel: &'a Channel,
    first: Opened,
}

impl<'a> RelayListener<'a> {
    /// Reaches the relay, trying for at most `wait`.
    pub async fn reach(
        dialer: &'a Dialer,
        channel: &'a Channel,
        wait: Option<Duration>,
    ) -> Result<Self> {
        let retries = Retries::lasting(wait.unwrap_or(TIME_TO_RETURN));
        Ok(Self { dialer, channel, first: open(dialer, &retries).await? })
    }

    /// Waits for the one peer, for at most `wait`.
    pub async fn accept(self, door: &Door, wait: Option<Duration>) -> Result<Connection> {
        let channel = self.channel;
        let mut trouble = None;
        let wait = wait.unwrap_or(Duration::MAX);
        match timeout(wait, self.serve(door, &mut trouble)).await {
            Ok(outcome) => outcome,
            Err(_) => Err(trouble.unwrap_or_else(|| channel.nobody_came(wait))),
        }
    }

    /// `trouble` is what is wrong with the relay at each moment.
    async fn serve(self, door: &Door, trouble: &mut Option<Error>) -> Result<Connection> {
        let Self { dialer, channel, first: mut relay } = self;
        let mut retries = Retries::lasting(TIME_TO_RETURN);
        loop {
            let joined_at = Instant::now();
            let outcome = channel.join(&mut relay, Side::Listening, patience(dialer)).await;
            let Opened { stream, place } = relay;
            match outcome {
                Ok(()) => {
                    let link =
                        Link::new(stream, Duration::ZERO, format!("the peer through {place}"));
                    if let Some(connection) =
                        door.clone().greet(link, format!("a caller through {place}")).await
                    {
                        return Ok(connection);
                    }
                    door.check_open()?;
                    sleep(Duration::from_millis(50)).await;
                }
                Err(Miss::Refused(error)) => return Err(error),
                Err(Miss::Dropped(error)) if joined_at.elapsed() < time_to_fail(dialer) => {
                    drop(stream);
                    *trouble = Some(error.clone());
                    retries.after(error, dialer).await?;
                    relay = open(dialer, &retries).await?;
                    *trouble = None;
                    continue;
                }
                Err(Miss::Dropped(error)) => tracing::info!("{}; coming back", error.cause()),
                Err(Miss::Nobody) => drop(stream),
            }
            retries = Retries::lasting(TIME_TO_RETURN);
            *trouble = Some(
                Error::network(format!("the relay at {place} has stopped answering"))
                    .hint(CHECK_RELAY),
            );
            relay = open(dialer, &retries).await?;
            *trouble = None;
        }
    }
}

/// A connection that is dropped sooner than this never worked. A command takes a while to fail.
fn time_to_fail(dialer: &Dialer) -> Duration {
    if dialer.is_direct() { Duration::from_millis(500) } else { TIME_TO_RETURN }
}
