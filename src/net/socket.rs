//! A socket that can be written while its runtime's only thread is held up.

use socket2::SockRef;
use std::io::{self, IoSlice};
use std::pin::Pin;
use std::task::{Context, Poll};
use std::thread::{self, ThreadId};
use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tokio::net::TcpStream;

/// Once a write has found a socket full, Tokio tries no other until its reactor has run.
/// Keep-alives are written just when it does not run, so from any thread but its owner's this asks
/// the system itself.
pub struct Socket<S> {
    stream: S,
    owner: ThreadId,
}

impl<S> Socket<S> {
    pub fn new(stream: S) -> Self {
        Self { stream, owner: thread::current().id() }
    }
}

impl Socket<TcpStream> {
    pub fn of_tcp(stream: TcpStream) -> Self {
        // Frames are written whole, so delaying them gains nothing. Failing to say so only costs
        // time.
        let _ = stream.set_nodelay(true);
        Self::new(stream)
    }
}

impl<S: AsyncRead + Unpin> AsyncRead for Socket<S> {
    fn poll_read(
        mut self: Pin<&mut Self>,
        context: &mut Context,
        buffer: &mut ReadBuf,
    ) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_read(context, buffer)
    }
}

impl<S: AsyncWrite + Unpin> AsyncWrite for Socket<S>
where
    for<'a> SockRef<'a>: From<&'a S>,
{
    fn poll_write(
        self: Pin<&mut Self>,
        context: &mut Context,
        bytes: &[u8],
    ) -> Poll<io::Result<usize>> {
        self.poll_write_vectored(context, &[IoSlice::new(bytes)])
    }

    fn poll_write_vectored(
        mut self: Pin<&mut Self>,
        context: &mut Context,
        slices: &[IoSlice],
    ) -> Poll<io::Result<usize>> {
        match Pin::new(&mut self.stream).poll_write_vectored(context, slices) {
            Poll::Pending if thread::current().id() != self.owner => {
                match SockRef::from(&self.stream).send_vectored(slices) {
                    Err(error) if error.kind() == io::ErrorKind::WouldBlock => Poll::Pending,
                    result => Poll::Ready(result),
                }
            }
            result => result,
        }
    }

    fn poll_flush(mut self: Pin<&mut Self>, context: &mut Context) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_flush(context)
    }

    fn poll_shutdown(mut self: Pin<&mut Self>, context: &mut Context) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_shutdown(context)
    }
}
