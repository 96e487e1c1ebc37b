//! One side of a connection, which runs any number of functions in turn on one OT set-up.

use super::RunOptions;
use super::tally::{Observer, Tally};
use super::terms::{self, Subject, Terms};
use super::yao::batch;
use super::yao::session::{Agreed, Opening, Session};
use crate::crypto::{Backend, os_random};
use crate::function::{Function, Input, Output, Role};
use crate::garble::Method;
use crate::net::frame::Kind;
use crate::net::{Connection, Link, Meter, Phase};
use crate::{Error, Result};
use std::fmt;
use std::time::Duration;

/// What a party has done so far.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Statistics {
    /// Completed runs.
    pub runs: u64,
    /// Their AND gates.
    pub and_gates: u64,
    /// Their XOR gates.
    pub xor_gates: u64,
    /// The bytes of their garbled tables.
    pub table_bytes: u64,
    /// All bytes sent on the connection.
    pub bytes_sent: u64,
    /// All bytes received on it.
    pub bytes_received: u64,
    pub(crate) method: Method,
    pub(crate) backend: &'static str,
    pub(crate) is_encrypted: bool,
    pub(crate) meter: Meter,
}

/// The garbler or the evaluator on a connection.
///
/// Both parties must make the same calls in the same order. Once a call has failed or been dropped
/// unfinished, the party refuses further work. A call computes on the task that polls it, and gives
/// way only when it waits for the stream, so give a party a thread or a runtime of its own.
pub struct Party {
    pub(super) role: Role,
    pub(super) link: Link,
    pub(super) tally: Tally,
    backend: Option<Backend>,
    session: Option<Session>,
    /// Whether an exchange is under way, or was never finished.
    is_busy: bool,
}

impl Party {
    /// A party that has not yet spoken.
    pub fn new(role: Role, connection: Connection) -> Self {
        Self {
            role,
            link: connection.0,
            tally: Tally::default(),
            backend: None,
            session: None,
            is_busy: false,
        }
    }

    /// Computes `function` once, and gives what this party learns.
    pub async fn run(
        &mut self,
        function: &Function,
        input: &Input,
        options: &RunOptions,
    ) -> Result<Output> {
        let mut outputs = Vec::new();
        let keep = |batch: &[Output]| {
            outputs.extend_from_slice(batch);
            Ok(())
        };
        self.run_batch(function, 1, [Ok(input.clone())], options, keep).await?;
        Ok(outputs.remove(0))
    }

    /// Computes `function` `runs` times, each freshly garbled. Inputs are drawn as they are needed,
    /// and `deliver` gets the outputs in order, some at a time, so memory does not grow with
    /// `runs`.
    pub async fn run_batch(
        &mut self,
        function: &Function,
        runs: u64,
        inputs: impl IntoIterator<Item = Result<Input>>,
        options: &RunOptions,
        deliver: impl FnMut(&[Output]) -> Result<()>,
    ) -> Result<()> {
        function.check_runnable()?;
        options.method(self.role)?;
        let reveal = options.reveal_each(function.outputs.len())?;
        let mut agreed = self
            .agree(Terms::new(self.role, Subject::shared(function), Some(runs), options))
            .await?;
        batch::run(
            &mut agreed,
            batch::Batch { function, runs, reveal: &reveal },
            inputs.into_iter(),
            deliver,
        )
        .await?;
        agreed.finish().await
    }

    /// What this party has done so far.
    pub fn statistics(&self) -> Statistics {
        let (meter, Tally { runs, and_gates, xor_gates, table_bytes, method, .. }) =
            (self.link.meter(), &self.tally);
        Statistics {
            runs: *runs,
            and_gates: *and_gates,
            xor_gates: *xor_gates,
            table_bytes: *table_bytes,
            bytes_sent: meter.total().sent,
            bytes_received: meter.total().received,
            method: *method,
            backend: self.backend.map_or("none", Backend::name),
            is_encrypted: self.link.is_encrypted(),
            meter,
        }
    }

    /// Which party this is.
    pub fn role(&self) -> Role {
        self.role
    }

    /// Keeps the peer from timing out while this side prepares a run that is sure to follow. If
    /// none follows, the peer may see the connection reset as it closes.
    pub fn announce_next_run(&self) {
        self.link.resume_keeping_alive();
    }

    pub(crate) fn observe(&mut self, observer: Observer) {
        self.tally.observer = Some(observer);
    }

    pub(super) fn begin(&mut self) -> Result<()> {
        self.backend = Some(Backend::select()?);
        if std::mem::replace(&mut self.is_busy, true) {
            return Err(Error::input("an earlier exchange on this connection did not finish")
                .hint("make a new connection"));
        }
        self.link.enter(Phase::Agreement);
        Ok(())
    }

    async fn hear_terms(&mut self) -> Result<Terms> {
        let peer = Terms::decode(self.link.receive(Kind::Terms, terms::MAX_BYTES).await?)?;
        self.link.keep_alive(Duration::from_millis(peer.timeout_ms))?;
        Ok(peer)
    }

    /// Sends this side's terms, and gives them with the peer's, which may have been `heard` before.
    pub(super) async fn exchange_terms(
        &mut self,
        mut ours: Terms,
        heard: Option<Terms>,
    ) -> Result<(Terms, Terms)> {
        (ours.nonce, ours.timeout_ms) =
            (os_random(), u64::try_from(self.link.timeout.as_millis()).unwrap_or(u64::MAX));
        self.link.send(Kind::Terms, &ours.encode()?);
        self.link.takes_keep_alives = true;
        let peer = match heard {
            Some(peer) => peer,
            None => self.hear_terms().await?,
        };
        // The peer needs these terms to say what differs, too. If it has left over that, say so
        // first.
        if let Err(error) = self.link.flush().await {
            return ours.settle(&peer).and(Err(error));
        }
        Ok((ours, peer))
    }

    pub(super) async fn agree(&mut self, terms: Terms) -> Result<Agreed<'_>> {
        self.begin()?;
        self.conclude(terms, None).await
    }

    pub(super) async fn conclude(
        &mut self,
        mut ours: Terms,
        heard: Option<Terms>,
    ) -> Result<Agreed<'_>> {
        let opening = self.session.is_none().then(|| Opening::generate(self.role));
        ours.opening = opening.as_ref().map_or([0; 32], Opening::message);
        let (ours, mut peer) = self.exchange_terms(ours, heard).await?;
        self.tally.method = ours.settle(&peer)?;
        while peer.runs.is_none() {
            peer = self.hear_terms().await?;
            self.tally.method = ours.settle(&peer)?;
        }
        tracing::info!("agreed on the function, under {}", self.tally.method.scheme());

        let session = match (&mut self.session, opening.zip(self.backend)) {
            (unset, Some((opening, backend))) => {
                let (garbler, evaluator) =
                    if self.role == Role::Garbler { (&ours, &peer) } else { (&peer, &ours) };
                let transcript = blake3::derive_key(
                    "yaogc session",
                    &[garbler.encode()?, evaluator.encode()?].concat(),
                );
                tracing::debug!("running the base OTs, with the {} backend", backend.name());
                unset.insert(
                    opening.complete(&mut self.link, backend, &peer.opening, &transcript).await?,
                )
            }
            (session, None) => session.as_mut().expect("without an opening there is a session"),
        };
        Ok(Agreed {
            link: &mut self.link,
            session,
            method: self.tally.method,
            tally: &mut self.tally,
            is_busy: &mut self.is_busy,
        })
    }
}

impl fmt::Debug for Party {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Party").field("role", &self.role).finish_non_exhaustive()
    }
}
