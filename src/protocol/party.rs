//! One side of a connection, which runs any number of functions in turn on one OT set-up.

use super::conference::{confer, confer_on_rows};
use super::cot::Source;
use super::options::{Adversary, Batch, OtExtension, Protocol, RunOptions};
use super::session::{Agreed, Opening, Session};
use super::tally::{Observer, Tally};
use super::terms::{self, Key, Setting, Statement, Subject, Terms};
use super::yao;
use super::{authenticated, gmw, mixed};
use crate::crypto::Backend;
use crate::crypto::check::distrust;
use crate::function::{Function, Input, Output, Role};
use crate::garble::{Method, Scheme};
use crate::net::{Connection, Link, Meter, Phase};
use crate::text::counted;
use crate::{Error, Result};
use std::fmt;
use std::pin::Pin;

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
    /// How many times a message had to cross the connection and be answered before the work could
    /// go on. Messages that cross each other, or follow without a wait, count once.
    pub round_trips: u64,
    pub(crate) adversary: Adversary,
    pub(crate) protocol: Protocol,
    pub(crate) ot: Option<OtExtension>,
    pub(crate) method: Method,
    pub(crate) backend: &'static str,
    pub(crate) is_encrypted: bool,
    pub(crate) meter: Meter,
}

/// The constants that cut a semi-honest protocol's traffic into messages.
pub(super) fn layout(protocol: Protocol) -> Setting {
    match protocol {
        Protocol::Yao => yao::layout(),
        Protocol::Gmw => gmw::layout(),
        Protocol::Mixed => mixed::layout(),
    }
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
    /// What the first exchange asked for.
    adversary: Option<Adversary>,
    semi_honest: Option<Session>,
    pub(super) authenticated: Option<Box<authenticated::Session>>,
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
            adversary: None,
            semi_honest: None,
            authenticated: None,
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
        self.run_once(function, input, options, &mut outputs).await?;
        Ok(outputs.remove(0))
    }

    /// Boxed, so that the protocols are compiled here and not again for each caller.
    fn run_once<'a>(
        &'a mut self,
        function: &'a Function,
        input: &Input,
        options: &'a RunOptions,
        outputs: &'a mut Vec<Output>,
    ) -> Pin<Box<dyn Future<Output = Result<()>> + Send + 'a>> {
        let keep = |batch: &[Output]| {
            outputs.extend_from_slice(batch);
            Ok(())
        };
        Box::pin(self.run_batch(function, 1, [Ok(input.clone())], options, keep))
    }

    /// [`Self::run_batch`] for this crate's callers, which thus share one copy of the protocols.
    pub(crate) fn run_any_batch<'a>(
        &'a mut self,
        function: &'a Function,
        runs: u64,
        inputs: &'a mut dyn Iterator<Item = Result<Input>>,
        options: &'a RunOptions,
        deliver: &'a mut dyn FnMut(&[Output]) -> Result<()>,
    ) -> Pin<Box<dyn Future<Output = Result<()>> + 'a>> {
        Box::pin(self.run_batch(function, runs, inputs, options, deliver))
    }

    /// Computes `function` `runs` times, each freshly garbled. Inputs are drawn as they are needed,
    /// and `deliver` gets the outputs in order, some at a time, so memory does not grow with
    /// `runs`. If the function takes a slice, the peer learns its length, which must be the same in
    /// every run.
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
        options.reveal_each(function.outputs.len())?;
        let function = function.with_indexing(options.indexing())?;
        let mut inputs = inputs.into_iter().peekable();
        let sized;
        let function = if function.takes_tables() {
            let first = inputs
                .peek()
                .filter(|_| runs > 0)
                .map(|input| input.as_ref().map_err(Error::clone));
            let width = first.transpose()?.map_or(0, |input| input.bits.len());
            sized = self.size(function, runs, function.rows_in(self.role, width), options).await?;
            &sized
        } else {
            function
        };
        let reveal = options.reveal_each(function.outputs.len())?;
        let batch = Batch { function, runs, reveal: &reveal };
        let mut terms = Terms::shared(self.role, function, runs, options);
        match options.adversary {
            Adversary::SemiHonest => {
                let source = Source::of_batch(function, runs, options);
                self.tally.protocol = options.protocol;
                self.tally.ot = Some(source.extension());
                terms.layout = Some(layout(options.protocol));
                let mut agreed =
                    self.agree(terms).await.map_err(|error| function.explain(error))?;
                let options =
                    &RunOptions { scheme: Some(agreed.method.scheme()), ..options.clone() };
                if options.allows_ram() {
                    function.suggest_ram(runs);
                }
                let batch =
                    Batch { function: function.with_indexing(options.indexing())?, ..batch };
                match options.protocol {
                    Protocol::Yao => {
                        yao::batch::run(&mut agreed, batch, source, inputs, deliver).await?
                    }
                    Protocol::Gmw => gmw::run(&mut agreed, batch, source, inputs, deliver).await?,
                    Protocol::Mixed => {
                        mixed::run(&mut agreed, batch, options, inputs, deliver).await?
                    }
                }
                agreed.finish().await
            }
            Adversary::Malicious => {
                self.begin(Adversary::Malicious)?;
                let outcome = self.run_authenticated(terms, batch, inputs, deliver).await;
                if outcome.is_err() {
                    self.link.close();
                }
                outcome.map_err(|error| function.explain(error))
            }
        }
    }

    /// A function of whole tables, for this party's `rows` and those that the peer says it has.
    async fn size(
        &mut self,
        function: &Function,
        runs: u64,
        rows: u64,
        options: &RunOptions,
    ) -> Result<Function> {
        self.begin(options.adversary)?;
        let terms = Terms::shared(self.role, function, runs, options);
        let lengths = confer_on_rows(&mut self.link, terms, rows, options).await?;
        tracing::info!("the peer has {}", counted(lengths.of_role(self.role.peer()), "row"));
        let sized = function.with_lengths(lengths, options.rereading())?;
        self.end();
        Ok(sized)
    }

    async fn run_authenticated(
        &mut self,
        mut terms: Terms,
        batch: Batch<'_>,
        inputs: impl Iterator<Item = Result<Input>>,
        deliver: impl FnMut(&[Output]) -> Result<()>,
    ) -> Result<()> {
        /// The session is the party's again only after a run that ends well. Any other wipes it.
        enum Start {
            First(Box<authenticated::Opening>),
            Later(Box<authenticated::Session>),
        }
        let start = match self.authenticated.take() {
            Some(session) => Start::Later(session),
            None => {
                let opening = authenticated::Opening::generate(self.role);
                terms.opening = opening.message();
                Start::First(Box::new(opening))
            }
        };
        terms.scheme = Some(Scheme::HalfGates);
        terms.layout = Some(authenticated::layout());
        let agreement = match (terms::agree(&mut self.link, terms, None).await, &start) {
            (Ok(agreement), _) => agreement,
            // So far the peer has had nothing to try, and may just be a wrong address.
            (Err(error), Start::First(_)) => return Err(error),
            (Err(error), Start::Later(_)) => return Err(distrust(error)),
        };
        tracing::info!("agreed on the function, under authenticated garbling");

        let mut session = match start {
            Start::Later(session) => session,
            Start::First(opening) => {
                self.link.enter(Phase::BaseOt);
                let backend = Backend::select()?;
                Box::new(self.link.vet(|| opening.complete(backend, &agreement)).map_err(distrust)?)
            }
        };
        authenticated::run(&mut self.link, &mut session, &mut self.tally, batch, inputs, deliver)
            .await
            .map_err(distrust)?;
        self.link.stop_keeping_alive();
        self.link.flush().await?;
        self.authenticated = Some(session);
        self.end();
        Ok(())
    }

    /// What this party has done so far.
    pub fn statistics(&self) -> Statistics {
        let meter = self.link.meter();
        Statistics {
            runs: self.tally.runs,
            and_gates: self.tally.and_gates,
            xor_gates: self.tally.xor_gates,
            table_bytes: self.tally.table_bytes,
            bytes_sent: meter.total().sent,
            bytes_received: meter.total().received,
            round_trips: meter.flights.div_ceil(2),
            adversary: self.adversary.unwrap_or_default(),
            protocol: self.tally.protocol,
            ot: self.tally.ot,
            method: self.tally.method,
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

    /// Gives the peer's public `figures` on a `topic`, if it has the same options.
    pub(crate) async fn confer<const N: usize>(
        &mut self,
        topic: Key,
        figures: [u64; N],
        options: &RunOptions,
    ) -> Result<[u64; N]> {
        self.begin(options.adversary)?;
        let terms = Terms::new(self.role, Subject::Transfers, Some(0), options);
        let peers = confer(&mut self.link, terms, topic, figures).await?;
        self.end();
        Ok(peers)
    }

    pub(crate) fn observe(&mut self, observer: Observer) {
        self.tally.observer = Some(observer);
    }

    pub(super) fn begin(&mut self, adversary: Adversary) -> Result<()> {
        self.backend = Some(Backend::select()?);
        let first = *self.adversary.get_or_insert(adversary);
        if first != adversary {
            return Err(Error::input(format!(
                "this connection is for a {first} adversary, and this call for a {adversary} one"
            ))
            .hint("use a connection for each; plain oblivious transfer is always semi-honest"));
        }
        if std::mem::replace(&mut self.is_busy, true) {
            return Err(Error::input("an earlier exchange on this connection did not finish")
                .hint("make a new connection"));
        }
        self.link.enter(Phase::Agreement);
        Ok(())
    }

    pub(super) fn end(&mut self) {
        self.is_busy = false;
    }

    pub(super) async fn agree(&mut self, terms: Terms) -> Result<Agreed<'_>> {
        self.begin(Adversary::SemiHonest)?;
        self.conclude(terms, None).await
    }

    /// Agrees on a semi-honest run. The connection's first also sets up its oblivious transfer.
    pub(super) async fn conclude(
        &mut self,
        mut terms: Terms,
        heard: Option<Statement>,
    ) -> Result<Agreed<'_>> {
        let opening = self.semi_honest.is_none().then(|| Opening::generate(self.role));
        if let Some(opening) = &opening {
            terms.opening = opening.message().into();
        }
        terms.layout.get_or_insert_with(yao::layout);
        let agreement = terms::agree(&mut self.link, terms, heard).await?;
        self.tally.method = agreement.method;
        let transcript = agreement.transcript();
        match self.tally.protocol {
            Protocol::Yao | Protocol::Mixed => {
                tracing::info!("agreed on the function, under {}", agreement.method.scheme())
            }
            Protocol::Gmw => tracing::info!("agreed on the function, under GMW"),
        }

        if let Some((opening, backend)) = opening.zip(self.backend) {
            tracing::debug!("running the base OTs, with the {} backend", backend.name());
            self.semi_honest = Some(
                opening
                    .complete(&mut self.link, backend, &transcript, &agreement.peer_opening)
                    .await?,
            );
        }
        Ok(Agreed {
            link: &mut self.link,
            session: self.semi_honest.as_mut().expect("it was set up now, or before"),
            method: agreement.method,
            transcript,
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

/// A garbler and an evaluator, on a pipe.
#[cfg(test)]
pub(super) async fn connected_for_test() -> [Party; 2] {
    let (near, far) = tokio::io::duplex(1 << 16);
    let timeout = std::time::Duration::from_secs(60);
    let (near, far) = tokio::try_join!(
        Connection::accept(near, &crate::Security::Plain, timeout),
        Connection::initiate(far, &crate::Security::Plain, timeout)
    )
    .unwrap();
    [Party::new(Role::Garbler, near), Party::new(Role::Evaluator, far)]
}
