//! Frames over a byte stream, with a limit on the peer's silence.
//!
//! Sending only queues. The queue drains whenever the link waits, for a frame or for the queue
//! itself. So a party that keeps receiving can send any amount ahead, and cannot deadlock.

use super::frame::{self, Frame, HEADER, Kind, MAX_PAYLOAD};
use super::meter::{Meter, Phase};
use super::outbox::{Heartbeat, Outbox, Stream};
use super::refusal::{Refusal, refused};
use crate::{Error, ErrorKind, Result};
use std::future::poll_fn;
use std::io;
use std::ops::Range;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::task::{Context, Poll};
use std::time::Duration;
use tokio::io::ReadBuf;
use tokio::time::Instant;

/// How far past the frame in hand a read may go. Little, so that little has to be moved.
const READ_SLACK: usize = 2048;

const NEVER_ANSWERED: &str =
    "it never answered, so it may not be a yaogc peer; check the address and the port";

/// The most that is read ahead while sending is stuck, to see whether the peer still lives.
const MAX_READ_AHEAD: usize = 16 << 20;

/// The longest that a refusal can be.
const REFUSAL_BYTES: usize = 16;

pub struct Link {
    outbox: Arc<Mutex<Outbox>>,
    heartbeat: Option<Heartbeat>,
    /// How long the peer may stay silent.
    pub timeout: Duration,
    /// Whom messages name.
    peer: String,
    /// Received bytes, of which `start..end` are not yet taken.
    inbox: Vec<u8>,
    start: usize,
    end: usize,
    decrypted: Vec<u8>,
    /// Where the last payload lies, in the inbox or among the decrypted bytes.
    payload: Range<usize>,
    is_encrypted: bool,
    has_heard: bool,
    /// Until the peer has this side's terms, it has no cause to send keep-alives.
    pub takes_keep_alives: bool,
    /// Why the acceptor turned this side away, if it did.
    pub refusal: Option<Refusal>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Exchange {
    /// Something was read; or, if no read was asked for, everything is written.
    Done,
    WroteSome,
    TimedOut,
}

fn lock(outbox: &Mutex<Outbox>) -> MutexGuard<'_, Outbox> {
    outbox.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Link {
    pub fn new(stream: impl Stream + 'static, timeout: Duration, peer: String) -> Self {
        let outbox = Arc::new(Mutex::new(Outbox::new(Box::pin(stream))));
        Self {
            outbox,
            heartbeat: None,
            timeout,
            peer,
            inbox: Vec::new(),
            start: 0,
            end: 0,
            decrypted: Vec::new(),
            payload: 0..0,
            is_encrypted: false,
            has_heard: false,
            takes_keep_alives: false,
            refusal: None,
        }
    }

    /// Encrypts all later frames.
    pub fn encrypt(&mut self, cipher: snow::TransportState) {
        lock(&self.outbox).cipher = Some(cipher);
        self.is_encrypted = true;
    }

    pub fn is_encrypted(&self) -> bool {
        self.is_encrypted
    }

    pub fn enter(&self, phase: Phase) {
        lock(&self.outbox).meter.enter(phase);
    }

    /// Counts trips that have to come after all those counted so far.
    pub fn count_flights(&self, flights: u64) {
        lock(&self.outbox).meter.flights += flights;
    }

    /// Drops the stream, and all that is queued for it.
    pub fn close(&mut self) {
        self.heartbeat = None;
        lock(&self.outbox).close();
    }

    /// Makes a check during which nothing is sent, not even a keep-alive. If it fails, nothing is
    /// sent ever again.
    pub fn vet<T>(&self, check: impl FnOnce() -> Result<T>) -> Result<T> {
        let mut outbox = lock(&self.outbox);
        check().inspect_err(|_| outbox.close())
    }

    pub fn meter(&self) -> Meter {
        lock(&self.outbox).meter.clone().reading()
    }

    /// From now on, keeps a peer with this timeout from taking long work for silence.
    pub fn keep_alive(&mut self, peer_timeout: Duration) -> Result<()> {
        if self.heartbeat.is_none() {
            let interval =
                (peer_timeout / 5).clamp(Duration::from_millis(10), Duration::from_secs(15));
            let started = Heartbeat::start(&self.outbox, interval);
            self.heartbeat = Some(started.map_err(|error| {
                Error::input(format!("cannot start a thread: {error}"))
                    .hint("raise the limit on processes")
            })?);
        }
        self.resume_keeping_alive();
        Ok(())
    }

    /// Starts the keep-alives again, when it is certain that the peer will read more.
    pub fn resume_keeping_alive(&self) {
        lock(&self.outbox).activity.is_expected = true;
    }

    /// Sends keep-alives even while both sides wait.
    pub fn allow_idling(&self) {
        lock(&self.outbox).activity.may_idle = true;
    }

    /// Call this before sending the last message that the peer will read.
    pub fn stop_keeping_alive(&self) {
        lock(&self.outbox).activity.is_expected = false;
    }

    pub fn frame(&self, capacity: usize) -> Frame {
        lock(&self.outbox).pool.frame(capacity)
    }

    pub fn send_frame(&self, kind: Kind, frame: Frame, length: usize) {
        lock(&self.outbox).push(kind, frame, length);
    }

    /// Queues a message of any length, in at least one frame.
    pub fn send(&self, kind: Kind, message: &[u8]) {
        for part in message.chunks(MAX_PAYLOAD).chain(message.is_empty().then_some(message)) {
            let mut frame = self.frame(part.len());
            frame.payload().copy_from_slice(part);
            self.send_frame(kind, frame, part.len());
        }
    }

    /// Marks all that is queued so far.
    pub fn mark(&self) -> u64 {
        lock(&self.outbox).last_message
    }

    /// Call this once the peer has answered what was queued before `mark`. One that answers without
    /// reading could otherwise make the queue grow for ever.
    pub fn expect_sent(&self, mark: u64) -> Result<()> {
        if lock(&self.outbox).packets_sent >= mark {
            Ok(())
        } else {
            Err(Error::peer_sent("an answer to a message that it has not read"))
        }
    }

    fn lost(&self, error: &io::Error) -> Error {
        let cause = match error.kind() {
            io::ErrorKind::UnexpectedEof => format!("{} closed the connection", self.peer),
            _ => format!("the connection to {} failed: {error}", self.peer),
        };
        let hint = if self.has_heard {
            "the other side may have stopped, and its own message says why"
        } else {
            NEVER_ANSWERED
        };
        Error::network(cause).hint(hint)
    }

    fn silent(&self) -> Error {
        let hint = if self.has_heard {
            "the peer or the link has frozen; if it is only slow, raise --timeout"
        } else {
            NEVER_ANSWERED
        };
        Error::network(format!(
            "timed out: {} was silent for {} s",
            self.peer,
            self.timeout.as_secs_f64()
        ))
        .hint(hint)
    }

    /// Writes what is queued and, with `read_to`, reads up to there in the inbox, until bytes move.
    async fn exchange(&mut self, read_to: Option<usize>, patience: Duration) -> Result<Exchange> {
        let Self { outbox, inbox, end, .. } = self;
        let step = poll_fn(|context| {
            let mut outbox = lock(outbox);
            let mut progressed = false;
            let sent = outbox.poll_send(context, &mut progressed);
            let mut is_done = matches!(sent, Poll::Ready(Ok(()))) && read_to.is_none();
            if let Some(limit) = read_to {
                let mut space = ReadBuf::new(&mut inbox[*end..limit]);
                is_done = outbox.stream.as_mut().poll_read(context, &mut space)?.is_ready();
                if is_done && space.filled().is_empty() {
                    return Poll::Ready(Err(io::ErrorKind::UnexpectedEof.into()));
                }
                *end += space.filled().len();
            }
            // What the peer sent before it left may say why, so a failed write waits for the reads.
            if let (Poll::Ready(Err(error)), false) = (sent, is_done) {
                return Poll::Ready(Err(error));
            }
            outbox.activity.is_waiting = !(is_done || progressed);
            match (is_done, progressed) {
                (true, _) => Poll::Ready(Ok(Exchange::Done)),
                (_, true) => Poll::Ready(Ok(Exchange::WroteSome)),
                _ => Poll::Pending,
            }
        });
        tokio::time::timeout(patience, step)
            .await
            .unwrap_or(Ok(Exchange::TimedOut))
            .map_err(|error: io::Error| self.lost(&error))
    }

    /// Waits until all that is queued is written.
    pub async fn flush(&mut self) -> Result<()> {
        let mut last_sign = Instant::now();
        loop {
            match self.exchange(None, self.timeout / 64).await? {
                Exchange::Done => return Ok(()),
                Exchange::WroteSome => last_sign = Instant::now(),
                Exchange::TimedOut if self.read_ahead().await? => last_sign = Instant::now(),
                Exchange::TimedOut if last_sign.elapsed() >= self.timeout => {
                    return Err(self.silent());
                }
                Exchange::TimedOut => {}
            }
        }
    }

    /// Writes what it can without waiting, and says whether that was all. The next wait meets any
    /// error again.
    pub async fn try_flush(&mut self) -> bool {
        let write = |context: &mut Context| lock(&self.outbox).poll_send(context, &mut false);
        matches!(poll_fn(|context| Poll::Ready(write(context))).await, Poll::Ready(Ok(())))
    }

    /// Takes in what has arrived, and says whether bytes moved.
    async fn read_ahead(&mut self) -> Result<bool> {
        let mut has_moved = false;
        while self.end - self.start < MAX_READ_AHEAD {
            let limit = self.make_room(self.end - self.start + MAX_PAYLOAD);
            let moved = self.exchange(Some(limit), Duration::ZERO).await?;
            has_moved |= moved != Exchange::TimedOut;
            if moved != Exchange::Done {
                break;
            }
        }
        Ok(has_moved)
    }

    /// Makes room for `count` bytes from `start`, and gives how far a read may go.
    fn make_room(&mut self, count: usize) -> usize {
        if self.start > 0 {
            self.inbox.copy_within(self.start..self.end, 0);
            self.end -= self.start;
            self.start = 0;
        }
        self.inbox.resize(self.inbox.len().max(count + READ_SLACK), 0);
        count + READ_SLACK
    }

    async fn fill(&mut self, count: usize) -> Result<()> {
        while self.end - self.start < count {
            let limit = self.make_room(count);
            match self.exchange(Some(limit), self.timeout).await? {
                Exchange::TimedOut => return Err(self.silent()),
                // A long frame on a slow link is progress, even before it is whole.
                Exchange::Done if count > frame::KEEP_ALIVE_BYTES => {
                    lock(&self.outbox).activity.has_received = true
                }
                Exchange::Done | Exchange::WroteSome => {}
            }
        }
        Ok(())
    }

    /// The payload of the next frame, which must be of this kind and at most `limit` bytes. If the
    /// wait is dropped, nothing is lost.
    pub async fn receive(&mut self, kind: Kind, limit: usize) -> Result<&mut [u8]> {
        loop {
            self.fill(HEADER).await?;
            let length = frame::body_length(
                &self.inbox[self.start..],
                limit.clamp(REFUSAL_BYTES, MAX_PAYLOAD),
                self.is_encrypted,
            );
            let length = length.map_err(|error| self.unless_a_stranger(error))?;
            self.fill(HEADER + length).await?;
            let mut body = self.start + HEADER..self.start + HEADER + length;
            self.start = body.end;

            let mut outbox = lock(&self.outbox);
            outbox.meter.current().received += (HEADER + length) as u64;
            if let Some(cipher) = &mut outbox.cipher {
                body = frame::decrypt(&self.inbox[body], cipher, &mut self.decrypted)?;
            }
            let text = if self.is_encrypted { &self.decrypted } else { &self.inbox };
            let found = frame::open(&text[body.clone()], self.is_encrypted)?;
            let payload = body.start + frame::PREFIX..body.end;
            // Only a peer that has not stated its terms can refuse the connection.
            if found == Kind::Refusal as u8 && self.heartbeat.is_none() {
                self.refusal =
                    text[payload.clone()].first().and_then(|&reason| Refusal::numbered(reason));
                return Err(refused(&text[payload], &self.peer));
            } else if found == kind as u8 && payload.len() <= limit {
                self.has_heard = true;
                outbox.activity.has_received = true;
                drop(outbox);
                self.payload = payload;
                return Ok(self.received());
            } else if found != Kind::KeepAlive as u8
                || !payload.is_empty()
                || !self.takes_keep_alives
            {
                return Err(self.unless_a_stranger(Error::peer_sent("a message out of turn")));
            }
        }
    }

    /// What [`Self::receive`] last gave, if the link has not waited since.
    pub fn received(&mut self) -> &mut [u8] {
        let text = if self.is_encrypted { &mut self.decrypted } else { &mut self.inbox };
        &mut text[self.payload.clone()]
    }

    /// Waits for the first answer on a plain link, and takes it only if it is a refusal.
    pub async fn await_first_answer(&mut self) -> Result<()> {
        self.fill(frame::PLAIN_OVERHEAD).await?;
        if frame::is_of_kind(&self.inbox[self.start..], Kind::Refusal) {
            self.receive(Kind::Greeting, 0).await?;
        }
        Ok(())
    }

    pub fn has_heard(&self) -> bool {
        self.has_heard
    }

    fn unless_a_stranger(&self, error: Error) -> Error {
        if self.has_heard {
            return error;
        }
        Error::new(
            ErrorKind::Peer,
            format!("{} is not a yaogc peer: it speaks another protocol", self.peer),
        )
        .hint("check the address and the port")
    }

    /// The payload of the next frame, which must be exactly `length` bytes.
    pub async fn receive_exactly(&mut self, kind: Kind, length: usize) -> Result<&mut [u8]> {
        let payload = self.receive(kind, length).await?;
        if payload.len() == length {
            Ok(payload)
        } else {
            Err(Error::peer_sent("a message that is too short"))
        }
    }

    /// A message of a known length, as [`Self::send`] cut it.
    pub async fn receive_message(&mut self, kind: Kind, length: usize) -> Result<Vec<u8>> {
        let mut message = Vec::new();
        loop {
            message.extend_from_slice(
                self.receive_exactly(kind, (length - message.len()).min(MAX_PAYLOAD)).await?,
            );
            if message.len() == length {
                return Ok(message);
            }
        }
    }

    /// Gives the peer a moment to read what was sent: closing a socket that has
    /// unread bytes would reset the connection, and could lose the last message.
    pub async fn linger(&mut self) {
        let drain = async {
            while self.end < MAX_PAYLOAD {
                self.fill(self.end - self.start + 1).await?;
            }
            Ok::<(), Error>(())
        };
        // However it ends, there is no more to do.
        let _ = tokio::time::timeout(Duration::from_secs(1), drain).await;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::pin::pin;
    use std::task::Waker;
    use tokio::io::{AsyncReadExt, DuplexStream};

    /// What has arrived: nothing if there is a wait, and 0 at the end of the stream.
    fn arrived(stream: &mut DuplexStream) -> Option<usize> {
        match pin!(stream.read(&mut [0; 4096])).poll(&mut Context::from_waker(Waker::noop())) {
            Poll::Ready(count) => count.ok(),
            Poll::Pending => None,
        }
    }

    #[test]
    fn no_keep_alive_follows_the_start_of_a_check_that_fails() {
        let runtime = tokio::runtime::Builder::new_current_thread().enable_time().build().unwrap();
        let _within_runtime = runtime.enter();
        let (near, mut far) = tokio::io::duplex(4096);
        let mut link = Link::new(near, Duration::from_secs(60), "the peer".into());
        link.keep_alive(Duration::ZERO).unwrap();
        while arrived(&mut far).is_none() {
            std::thread::yield_now();
        }
        let outcome: Result<()> = link.vet(|| {
            arrived(&mut far);
            std::thread::sleep(Duration::from_millis(50));
            Err(Error::peer_sent("a forgery"))
        });
        assert!(outcome.is_err());
        assert_eq!(arrived(&mut far), Some(0));
    }
}
