//! Two real parties on one thread, with the wire between them in a test's hands.
//!
//! Messages move only when both parties wait, so the trips can be counted, and a party that would
//! wait for ever is seen at once. A cheater is a party that makes no checks, and whose messages the
//! test rewrites.

use crate::crypto::check::cheater::{self, Cheater};
use crate::net::frame::{HEADER, Kind, PLAIN_OVERHEAD, Pool, body_length};
use crate::{Adversary, Connection, Function, Output, Party, Result, Role, RunOptions, Security};
use std::collections::VecDeque;
use std::io;
use std::pin::{Pin, pin};
use std::sync::{Arc, Mutex};
use std::task::{Context, Poll, Waker};
use std::time::Duration;
use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};

pub const ROLES: [Role; 2] = [Role::Garbler, Role::Evaluator];

#[derive(Default)]
struct Pipe {
    written: Vec<u8>,
    readable: VecDeque<u8>,
    is_closed: bool,
    is_peer_gone: bool,
}

struct End(Arc<Mutex<Pipe>>);

impl Drop for End {
    fn drop(&mut self) {
        self.0.lock().unwrap().is_closed = true;
    }
}

impl AsyncRead for End {
    fn poll_read(self: Pin<&mut Self>, _: &mut Context, out: &mut ReadBuf) -> Poll<io::Result<()>> {
        let mut pipe = self.0.lock().unwrap();
        if pipe.readable.is_empty() && !pipe.is_peer_gone {
            return Poll::Pending;
        }
        let count = io::Read::read(&mut pipe.readable, out.initialize_unfilled())?;
        out.advance(count);
        Poll::Ready(Ok(()))
    }
}

impl AsyncWrite for End {
    fn poll_write(self: Pin<&mut Self>, _: &mut Context, bytes: &[u8]) -> Poll<io::Result<usize>> {
        self.0.lock().unwrap().written.extend(bytes);
        Poll::Ready(Ok(bytes.len()))
    }

    fn poll_flush(self: Pin<&mut Self>, _: &mut Context) -> Poll<io::Result<()>> {
        Poll::Ready(Ok(()))
    }

    fn poll_shutdown(self: Pin<&mut Self>, _: &mut Context) -> Poll<io::Result<()>> {
        Poll::Ready(Ok(()))
    }
}

/// One frame.
#[derive(Clone)]
pub struct Message {
    pub from: Role,
    pub kind: Kind,
    /// How many of its kind the sender sent before it.
    pub number: usize,
    pub payload: Vec<u8>,
}

impl Message {
    pub fn flip(&mut self, bit: usize) {
        self.payload[bit / 8] ^= 1 << (bit % 8);
    }

    /// Its flight, within a segment.
    pub fn flight(&self) -> usize {
        match self.kind {
            Kind::Greeting => 0,
            Kind::Terms => 1,
            Kind::Trees | Kind::Columns => 2,
            Kind::Challenge => 3,
            Kind::Response => 4,
            Kind::Triples => 5,
            Kind::TripleBits => 6,
            Kind::Commitment => 7,
            Kind::Decommitment => 8,
            Kind::Operands | Kind::MaskedInputs => 9,
            Kind::Labels | Kind::Tables => 10,
            Kind::MaskedResults => 11,
            Kind::GateHash if self.from == Role::Evaluator => 11,
            Kind::GateHash | Kind::Decoding => 12,
            Kind::Results => 13,
            other => panic!("{other:?} is no message of this protocol"),
        }
    }

    /// With a right checksum, as a cheater would frame it.
    fn framed(&self) -> Vec<u8> {
        let mut pool = Pool::default();
        let mut frame = pool.frame(self.payload.len());
        frame.payload().copy_from_slice(&self.payload);
        let packet = frame.seal(self.kind, self.payload.len(), None, &mut pool);
        packet.buffer[packet.unsent].to_vec()
    }
}

/// What the wire does with a message.
#[derive(PartialEq)]
pub enum Fate {
    Delivered,
    /// It is offered again on the next trip.
    Delayed,
    /// Its last byte never arrives, nor anything after it.
    Unfinished,
}

/// What both parties are to do.
pub struct Job {
    pub function: Function,
    pub options: RunOptions,
    /// For each run, the garbler's values and the evaluator's.
    pub runs: Vec<[Vec<String>; 2]>,
    /// How many times the batch is run on the connection.
    pub calls: usize,
    pub cheater: Option<(Role, Cheater)>,
}

/// How it went for one party.
pub struct Outcome {
    /// Nothing, if it was left waiting.
    pub result: Option<Result<()>>,
    pub outputs: Vec<Output>,
    pub party: Party,
    /// Whether it dropped the stream, though the party itself lives on.
    pub has_closed: bool,
}

pub struct Record {
    /// The garbler's, and the evaluator's.
    pub outcomes: [Outcome; 2],
    /// All that was sent, as it was sent.
    pub sent: Vec<Message>,
    /// The trips one way, the greeting among them.
    pub trips: u64,
}

impl Outcome {
    pub fn lines(&self) -> Vec<String> {
        self.outputs.iter().map(Output::to_string).collect()
    }
}

impl Record {
    pub fn of(&self, role: Role) -> &Outcome {
        &self.outcomes[role as usize]
    }

    pub fn sent_by(&self, role: Role) -> impl Iterator<Item = &Message> {
        self.sent.iter().filter(move |message| message.from == role)
    }
}

/// The wire, with what is on its way from each party.
struct Wire {
    pipes: [Arc<Mutex<Pipe>>; 2],
    queues: [VecDeque<Message>; 2],
    is_cut: [bool; 2],
    sent: Vec<Message>,
}

impl Wire {
    fn collect(&mut self, from: Role) {
        let written = std::mem::take(&mut self.pipes[from as usize].lock().unwrap().written);
        let mut rest = &written[..];
        while !rest.is_empty() {
            let length = HEADER + body_length(rest, usize::MAX / 2, false).unwrap();
            let frame = rest.split_off(..length).unwrap();
            let kind = Kind::ALL[usize::from(frame[HEADER]) - 1];
            if kind != Kind::KeepAlive {
                let is_alike = |earlier: &&Message| earlier.from == from && earlier.kind == kind;
                let number = self.sent.iter().filter(is_alike).count();
                let message =
                    Message { from, kind, number, payload: frame[PLAIN_OVERHEAD..].into() };
                self.sent.push(message.clone());
                self.queues[from as usize].push_back(message);
            }
        }
    }

    /// Moves what it can both ways, and says whether that was anything.
    fn trip(&mut self, meddle: &mut impl FnMut(&mut Message, &[Message]) -> Fate) -> bool {
        for role in ROLES {
            self.collect(role);
        }
        let mut has_moved = false;
        for from in 0..2 {
            let has_closed = self.pipes[from].lock().unwrap().is_closed;
            let mut pipe = self.pipes[1 - from].lock().unwrap();
            while !self.is_cut[from]
                && let Some(mut message) = self.queues[from].front().cloned()
            {
                let fate = meddle(&mut message, &self.sent);
                if fate == Fate::Delayed {
                    break;
                }
                self.queues[from].pop_front();
                pipe.readable.extend(message.framed());
                has_moved = true;
                if fate == Fate::Unfinished {
                    pipe.readable.pop_back();
                    self.is_cut[from] = true;
                }
            }
            if has_closed && !pipe.is_peer_gone {
                pipe.is_peer_gone = true;
                has_moved = true;
            }
        }
        has_moved
    }
}

fn poll<T>(future: Pin<&mut impl Future<Output = T>>) -> Poll<T> {
    future.poll(&mut Context::from_waker(Waker::noop()))
}

pub fn runtime() -> tokio::runtime::Runtime {
    tokio::runtime::Builder::new_current_thread().enable_time().build().unwrap()
}

impl Job {
    /// Runs of a function that takes one value from each party, against a malicious peer.
    pub fn new<T: ToString>(function: Function, runs: impl IntoIterator<Item = [T; 2]>) -> Self {
        let options = RunOptions { adversary: Adversary::Malicious, ..RunOptions::default() };
        let runs = runs.into_iter().map(|run| run.map(|value| vec![value.to_string()])).collect();
        Self { function, options, runs, calls: 1, cheater: None }
    }

    pub async fn play(&self, party: &mut Party, outputs: &mut Vec<Output>) -> Result<()> {
        let role = party.role();
        for _ in 0..self.calls {
            let inputs = self.runs.iter().map(|run| self.function.input(role, &run[role as usize]));
            let keep = |some: &[Output]| {
                outputs.extend_from_slice(some);
                Ok(())
            };
            let runs = self.runs.len() as u64;
            party.run_batch(&self.function, runs, inputs, &self.options, keep).await?;
        }
        Ok(())
    }

    pub fn run(&self) -> Record {
        self.run_with(|_, _| Fate::Delivered)
    }

    /// `meddle` gets each message on its way, with all that has been sent.
    pub fn run_with(&self, mut meddle: impl FnMut(&mut Message, &[Message]) -> Fate) -> Record {
        let runtime = runtime();
        let _for_the_links_timers = runtime.enter();
        let mut wire = Wire {
            pipes: Default::default(),
            queues: Default::default(),
            is_cut: [false; 2],
            sent: Vec::new(),
        };

        // The garbler calls, which is the way that takes more trips.
        let [near, far] = wire.pipes.clone().map(End);
        let timeout = Duration::from_secs(3600);
        let called = poll(pin!(Connection::initiate(near, &Security::Plain, timeout)));
        wire.trip(&mut |_, _| Fate::Delivered);
        let accepted = poll(pin!(Connection::accept(far, &Security::Plain, timeout)));
        let (Poll::Ready(Ok(called)), Poll::Ready(Ok(accepted))) = (called, accepted) else {
            panic!("a plain connection needs only its greeting");
        };
        let mut outcomes =
            [(Role::Garbler, called), (Role::Evaluator, accepted)].map(|(role, end)| Outcome {
                result: None,
                outputs: Vec::new(),
                party: Party::new(role, end),
                has_closed: false,
            });

        let mut plays = outcomes.each_mut().map(|Outcome { result, outputs, party, .. }| {
            Some(Box::pin(async { *result = Some(self.play(party, outputs).await) }))
        });
        let mut trips = 1;
        loop {
            for (role, slot) in ROLES.into_iter().zip(&mut plays) {
                let cheater = self.cheater.filter(|&(who, _)| who == role).map(|(_, how)| how);
                slot.take_if(|play| cheater::play(cheater, || poll(play.as_mut()).is_ready()));
            }
            if !wire.trip(&mut meddle) {
                break;
            }
            trips += 1;
        }
        drop(plays);
        for (outcome, pipe) in outcomes.iter_mut().zip(&wire.pipes) {
            outcome.has_closed = pipe.lock().unwrap().is_closed;
        }
        Record { outcomes, sent: wire.sent, trips }
    }
}
