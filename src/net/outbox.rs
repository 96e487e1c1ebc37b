//! The stream with the frames that wait for it, and the thread that sends signs of life.

use super::frame::{Frame, Kind, Packet, Pool};
use super::meter::Meter;
use snow::TransportState;
use std::collections::VecDeque;
use std::io::{self, IoSlice};
use std::pin::Pin;
use std::sync::{Arc, Mutex, mpsc};
use std::task::{Context, Poll, Waker, ready};
use std::time::Duration;
use tokio::io::{AsyncRead, AsyncWrite};

pub trait Stream: AsyncRead + AsyncWrite + Send {}

impl<S: AsyncRead + AsyncWrite + Send> Stream for S {}

pub struct Outbox {
    pub stream: Pin<Box<dyn Stream>>,
    pub cipher: Option<TransportState>,
    pub pool: Pool,
    pub meter: Meter,
    queue: VecDeque<Packet>,
    needs_flush: bool,
    pub packets_sent: u64,
    /// The count that `packets_sent` has once the last frame other than a keep-alive is sent.
    pub last_message: u64,
    pub activity: Activity,
}

/// What decides whether a keep-alive is due.
#[derive(Default)]
pub struct Activity {
    /// The peer will read from this side again. A frame that it never read would reset the
    /// connection.
    pub is_expected: bool,
    /// This side is waiting for the peer.
    pub is_waiting: bool,
    /// Both sides may wait at once, for work that is done elsewhere.
    pub may_idle: bool,
    pub has_received: bool,
    has_sent: bool,
}

impl Outbox {
    pub fn new(stream: Pin<Box<dyn Stream>>) -> Self {
        Self {
            stream,
            cipher: None,
            pool: Pool::default(),
            meter: Meter::start(),
            queue: VecDeque::new(),
            needs_flush: false,
            packets_sent: 0,
            last_message: 0,
            activity: Activity::default(),
        }
    }

    pub fn push(&mut self, kind: Kind, frame: Frame, length: usize) {
        let packet = frame.seal(kind, length, self.cipher.as_mut(), &mut self.pool);
        self.meter.current().sent += packet.unsent.len() as u64;
        self.queue.push_back(packet);
        self.needs_flush = true;
        if kind != Kind::KeepAlive {
            self.last_message = self.packets_sent + self.queue.len() as u64;
        }
    }

    pub fn close(&mut self) {
        self.stream = Box::pin(tokio::io::empty());
        self.queue.clear();
        self.activity.is_expected = false;
    }

    /// Writes what it can, and sets `progressed` if that was anything. Ready once all is written.
    pub fn poll_send(
        &mut self,
        context: &mut Context,
        progressed: &mut bool,
    ) -> Poll<io::Result<()>> {
        while !self.queue.is_empty() {
            let slices: Vec<_> = self
                .queue
                .iter()
                .take(8)
                .map(|packet| IoSlice::new(&packet.buffer[packet.unsent.clone()]))
                .collect();
            let mut written = ready!(self.stream.as_mut().poll_write_vectored(context, &slices))?;
            if written == 0 {
                return Poll::Ready(Err(io::ErrorKind::WriteZero.into()));
            }
            *progressed = true;
            self.activity.has_sent = true;
            while let Some(packet) =
                self.queue.pop_front_if(|packet| packet.unsent.len() <= written)
            {
                written -= packet.unsent.len();
                self.pool.give(packet.buffer);
                self.packets_sent += 1;
            }
            if let Some(packet) = self.queue.front_mut() {
                packet.unsent.start += written;
            }
        }
        if self.needs_flush {
            ready!(self.stream.as_mut().poll_flush(context))?;
            self.needs_flush = false;
        }
        Poll::Ready(Ok(()))
    }

    /// Tells the peer that this side lives, if it is at work or still being fed. Two sides that
    /// wait for each other thus fall silent, and time out.
    fn beat(&mut self) {
        let Activity { is_expected, is_waiting, may_idle, has_received, has_sent } = self.activity;
        // A waiting link sends its own queue, and polling here would take its waker's place.
        if is_waiting && self.needs_flush {
            return;
        }
        if is_expected
            && !has_sent
            && !self.needs_flush
            && (has_received || !is_waiting || may_idle)
        {
            let frame = self.pool.frame(0);
            self.push(Kind::KeepAlive, frame, 0);
        }
        // The link meets any error again when it next uses the stream.
        let _ = self.poll_send(&mut Context::from_waker(Waker::noop()), &mut false);
        self.activity = Activity { is_expected, is_waiting, may_idle, ..Activity::default() };
    }
}

/// A thread, since the task that owns the link may be deep in a computation. It ends on drop.
pub struct Heartbeat {
    _stop: mpsc::Sender<()>,
}

impl Heartbeat {
    pub fn start(outbox: &Arc<Mutex<Outbox>>, interval: Duration) -> io::Result<Self> {
        let outbox = Arc::downgrade(outbox);
        let runtime = tokio::runtime::Handle::current();
        let (stop, stopped) = mpsc::channel();
        std::thread::Builder::new().name("yaogc-heartbeat".into()).spawn(move || {
            let _within_runtime = runtime.enter();
            while stopped.recv_timeout(interval) == Err(mpsc::RecvTimeoutError::Timeout)
                && let Some(outbox) = outbox.upgrade()
                && let Ok(mut outbox) = outbox.lock()
            {
                outbox.beat();
            }
        })?;
        Ok(Self { _stop: stop })
    }
}
