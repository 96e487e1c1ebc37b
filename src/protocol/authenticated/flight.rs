//! Flights that both parties send at once. Neither can block the other, however little the stream
//! buffers, since a link writes its queue whenever it waits to read.

use crate::Result;
use crate::net::Link;
use crate::net::frame::Kind;

/// Sends a message, and gives the peer's of the same kind and length.
pub async fn swap(link: &mut Link, kind: Kind, message: &[u8]) -> Result<Vec<u8>> {
    link.send(kind, message);
    finish(link, kind, message.len()).await
}

pub async fn swap_array<const N: usize>(
    link: &mut Link,
    kind: Kind,
    message: &[u8; N],
) -> Result<[u8; N]> {
    Ok(swap(link, kind, message).await?.try_into().expect("it has this side's length"))
}

/// Gives the peer's last message of a flight, once all of this side's is written.
pub async fn finish(link: &mut Link, kind: Kind, length: usize) -> Result<Vec<u8>> {
    let message = link.receive_message(kind, length).await?;
    link.flush().await?;
    link.count_flights(1);
    Ok(message)
}

/// What to do next in a long flight, and with which frame.
pub enum Turn {
    Send(usize),
    /// This side's frame of that number has been sent.
    Receive(usize),
}

/// A flight of as many frames each way. A frame is made only when the last has left the queue, so
/// memory is bounded; and no side waits for an answer, so it takes one trip.
pub struct LongFlight {
    frames: usize,
    sent: usize,
    received: usize,
}

impl LongFlight {
    pub fn new(frames: usize) -> Self {
        Self { frames, sent: 0, received: 0 }
    }

    pub async fn next(&mut self, link: &mut Link) -> Result<Option<Turn>> {
        let is_drained = link.try_flush().await;
        if self.received < self.sent && (self.sent == self.frames || !is_drained) {
            self.received += 1;
            return Ok(Some(Turn::Receive(self.received - 1)));
        }
        // If this waits, the peer has yet to read a frame whose like it has sent, so it is reading.
        link.flush().await?;
        if self.sent == self.frames {
            link.count_flights(1);
            return Ok(None);
        }
        self.sent += 1;
        Ok(Some(Turn::Send(self.sent - 1)))
    }
}
