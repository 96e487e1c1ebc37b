//! The side that connects, by whatever way.

use super::dialer::{CHECK_PROXY, Dialer, Opened, Retries};
use super::door::HANDSHAKE_TIME;
use super::refusal::Refusal;
use super::relay::{self, Channel, Miss, Side};
use super::{Connection, Link, Security, handshake};
use crate::{Error, ErrorKind, Result};
use std::time::Duration;

pub struct Caller<'a> {
    pub dialer: &'a Dialer,
    /// If the dialer leads to a relay.
    pub channel: Option<&'a Channel>,
    pub wait: Duration,
    pub silence: Duration,
    /// Whether a refusal of a plain connection is to be heard at once, and not in the first run.
    pub awaits_answer: bool,
}

pub enum Answer {
    Accepted(Connection),
    Refused(Refusal, Error),
}

impl Caller<'_> {
    /// A stream to something that may be the listener.
    async fn reach(&self, retries: &mut Retries) -> Result<(Opened, String)> {
        let Some(channel) = self.channel else {
            let opened = self.dialer.open(retries.started, retries.wait).await?;
            let peer = format!("the peer at {}", opened.place);
            return Ok((opened, peer));
        };
        loop {
            let mut opened = relay::open(self.dialer, retries).await?;
            let patience =
                retries.time_left().clamp(Duration::from_secs(1), relay::patience(self.dialer));
            let miss = match channel.join(&mut opened, Side::Connecting, patience).await {
                Ok(()) => {
                    let peer = format!("the peer through {}", opened.place);
                    return Ok((opened, peer));
                }
                Err(miss) => miss,
            };
            drop(opened);
            match miss {
                Miss::Refused(error) => return Err(error),
                Miss::Dropped(error) => retries.after(error, self.dialer).await?,
                Miss::Nobody if retries.time_left().is_zero() => {
                    return Err(channel.nobody_came(self.wait));
                }
                Miss::Nobody => {}
            }
        }
    }

    /// What never spoke as a peer may be the proxy command, or a stranger at the relay.
    fn suspecting_the_way(&self, error: Error) -> Error {
        match (self.dialer.is_direct(), self.channel) {
            (true, None) => error,
            (true, Some(_)) => {
                error.hint("someone else may be on this channel; give both sides another")
            }
            (false, _) => error.hint_first(CHECK_PROXY),
        }
    }

    /// Without `security`, it only lets the listener say what is missing.
    pub async fn call(&self, security: Option<&Security>) -> Result<Answer> {
        let is_direct = self.channel.is_none() && self.dialer.is_direct();
        let mut retries = Retries::lasting(self.wait);
        loop {
            let (Opened { stream, .. }, peer) = self.reach(&mut retries).await?;
            // A relay may have joined this side to a connection that the listener has lost.
            let silence = if self.channel.is_some() {
                self.silence.min(HANDSHAKE_TIME)
            } else {
                self.silence
            };
            let mut link = Link::new(stream, silence, peer);
            let mut outcome = handshake::initiate(&mut link, security).await;
            if outcome.is_ok() && !link.is_encrypted() && (self.awaits_answer || !is_direct) {
                outcome = link.await_first_answer().await;
            }
            let Err(error) = outcome else {
                link.timeout = self.silence;
                return Ok(Answer::Accepted(Connection(link)));
            };
            if let Some(refusal) = link.refusal {
                return Ok(Answer::Refused(refusal, error));
            }
            // Whoever has answered may have tested a guess at the code, and gets no second.
            if is_direct || link.has_heard() || error.kind() != ErrorKind::Network {
                return Err(if link.has_heard() { error } else { self.suspecting_the_way(error) });
            }
            drop(link);
            retries.after(error, self.dialer).await?;
        }
    }
}
