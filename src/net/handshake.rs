//! Opens a connection: a greeting, and with a code SPAKE2 and then Noise NNpsk0.
//!
//! The code goes through SPAKE2, whose key is Noise's pre-shared key, so nothing on the wire lets
//! an eavesdropper test a guess. The initiator proves its key first. It learns whether a guess was
//! right only from an acceptor that has counted the guess.
//!
//! The greeting and the refusal keep their form in every version, so that versions can tell each
//! other apart.

use super::frame::Kind;
use super::refusal::{Refusal, VERSION};
use super::{Code, Link};
use crate::{Error, ErrorKind, Result};
use spake2::{Ed25519Group, Identity, Password, Spake2};
use std::fmt;
use std::sync::atomic::{AtomicU32, Ordering};
use std::time::Duration;
use tokio::io::{AsyncRead, AsyncWrite};
use zeroize::Zeroizing;

const MAGIC: [u8; 4] = [0x9a, 0x06, 0xc7, 0xe1];
const NOISE: &str = "Noise_NNpsk0_25519_AESGCM_SHA256";
const SPAKE_BYTES: usize = 33;
const NOISE_BYTES: usize = 48;

pub const MAX_WRONG_CODES: u32 = 3;

/// How a connection is protected.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Security {
    /// Not at all, for a stream that is already private and whose other end is known.
    Plain,
    /// Encrypted, and authenticated by a code that both sides know.
    Code(Code),
}

/// What an initiator asks for in its greeting.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Request {
    Plain = 1,
    Coded,
    /// It has no code, and does not consent to a plain connection.
    Neither,
}

/// The length of a greeting without a code.
pub const GREETING_BYTES: usize = MAGIC.len() + 2;

fn greeting(request: Request) -> Vec<u8> {
    [&MAGIC[..], &[VERSION, request as u8]].concat()
}

type Start = fn(&Password, &Identity, &Identity) -> (Spake2<Ed25519Group>, Vec<u8>);

fn start_spake(code: &Code, start: Start) -> (Spake2<Ed25519Group>, Vec<u8>) {
    start(
        &Password::new(code.as_str()),
        &Identity::new(b"yaogc initiator"),
        &Identity::new(b"yaogc acceptor"),
    )
}

fn start_noise(
    spake: Spake2<Ed25519Group>,
    theirs: &[u8],
    is_initiator: bool,
) -> Result<snow::HandshakeState> {
    let key = Zeroizing::new(
        spake.finish(theirs).map_err(|_| Error::peer_sent("an invalid curve point"))?,
    );
    let key = key.first_chunk().expect("SPAKE2 gives 32 bytes");
    let prologue = greeting(Request::Coded);
    let builder = snow::Builder::new(NOISE.parse().expect("the pattern is valid"))
        .psk(0, key)
        .and_then(|builder| builder.prologue(&prologue));
    let state = builder.and_then(|builder| {
        if is_initiator { builder.build_initiator() } else { builder.build_responder() }
    });
    Ok(state.expect("snow is built with the pattern's algorithms"))
}

fn send_noise(link: &Link, noise: &mut snow::HandshakeState) {
    let mut message = [0; 2 * NOISE_BYTES];
    let length = noise
        .write_message(&[], &mut message)
        .expect("it is this side's turn, and the message fits");
    link.send(Kind::Pairing, &message[..length]);
}

fn finish_noise(link: &mut Link, noise: snow::HandshakeState) {
    // SPAKE2 and Noise have two flights each, and the greeting travels with SPAKE2's first.
    link.count_flights(4);
    link.encrypt(noise.into_transport_mode().expect("both messages have passed"));
}

/// Without `security`, it only lets the acceptor say what is missing, and fails.
pub async fn initiate(link: &mut Link, security: Option<&Security>) -> Result<()> {
    let code = match security {
        Some(Security::Code(code)) => code,
        // No answer is awaited: a refusal would take the place of the first message.
        Some(Security::Plain) => {
            link.send(Kind::Greeting, &greeting(Request::Plain));
            link.count_flights(1);
            return link.flush().await;
        }
        None => {
            link.send(Kind::Greeting, &greeting(Request::Neither));
            return link
                .receive(Kind::Pairing, 0)
                .await
                .and(Err(Error::peer_sent("a message out of turn")));
        }
    };
    let (spake, message) = start_spake(code, Spake2::start_a);
    link.send(Kind::Greeting, &[greeting(Request::Coded), message].concat());
    let mut noise =
        start_noise(spake, link.receive_exactly(Kind::Pairing, SPAKE_BYTES).await?, true)?;
    send_noise(link, &mut noise);
    let proven = noise.read_message(
        link.receive_exactly(Kind::Pairing, NOISE_BYTES).await?,
        &mut [0; NOISE_BYTES],
    );
    proven.map_err(|_| {
        Error::mismatch("the peer could not prove that it knows the code")
            .hint("check the address: something else may be listening there")
    })?;
    finish_noise(link, noise);
    Ok(())
}

/// Gives the reason if it turned the initiator away. `wrong_codes` is shared by a listener's
/// handshakes.
pub async fn accept(
    link: &mut Link,
    security: &Security,
    wrong_codes: &AtomicU32,
) -> Result<Option<Refusal>> {
    let refusal = examine(link, security, wrong_codes).await?;
    if let Some(refusal) = refusal {
        link.send(Kind::Refusal, &[refusal as u8, VERSION]);
        // An initiator that has left is refused all the same.
        let _ = link.flush().await;
    }
    Ok(refusal)
}

async fn examine(
    link: &mut Link,
    security: &Security,
    wrong_codes: &AtomicU32,
) -> Result<Option<Refusal>> {
    let greeting = link.receive(Kind::Greeting, 1024).await?;
    let Some(&[version, request, ref theirs @ ..]) = greeting.strip_prefix(&MAGIC) else {
        return Err(Error::new(ErrorKind::Peer, "the other side is not a yaogc peer")
            .hint("check the address and the port"));
    };
    let code = match security {
        _ if version != VERSION => return Ok(Some(Refusal::OtherVersion)),
        Security::Plain => {
            link.count_flights(1);
            return Ok((request != Request::Plain as u8).then_some(Refusal::HasNoCode));
        }
        Security::Code(_) if request != Request::Coded as u8 => {
            return Ok(Some(Refusal::NeedsCode));
        }
        Security::Code(code) => code,
    };
    let (spake, message) = start_spake(code, Spake2::start_b);
    let mut noise = start_noise(spake, theirs, false)?;
    link.send(Kind::Pairing, &message);
    let proof = link.receive_exactly(Kind::Pairing, NOISE_BYTES).await?;
    // Guesses that were under way together get no more tries than those made in turn.
    if wrong_codes.load(Ordering::SeqCst) >= MAX_WRONG_CODES
        || noise.read_message(proof, &mut [0; NOISE_BYTES]).is_err()
    {
        wrong_codes.fetch_add(1, Ordering::SeqCst);
        return Ok(Some(Refusal::WrongCode));
    }
    send_noise(link, &mut noise);
    finish_noise(link, noise);
    link.flush().await.map(|()| None)
}

/// A byte stream to the other party, ready for a [`Party`](crate::Party).
///
/// One side initiates and the other accepts, whichever their roles. `timeout` is how long the peer
/// may stay silent, then and later. Within a run, a peer that is busy is not silent; between runs,
/// see [`Party::announce_next_run`](crate::Party::announce_next_run). It needs a Tokio runtime with
/// timers, and one with several threads if your callbacks may block for longer than the peer's
/// timeout.
pub struct Connection(pub(crate) Link);

impl Connection {
    /// Speaks first, as `yaogc --connect` does.
    pub async fn initiate(
        stream: impl AsyncRead + AsyncWrite + Send + 'static,
        security: &Security,
        timeout: Duration,
    ) -> Result<Self> {
        let mut link = Link::new(stream, timeout, "the peer".into());
        initiate(&mut link, Some(security)).await.map(|()| Self(link))
    }

    /// Answers, as `yaogc --listen` does. Each call gives the peer one guess at a code, so limit
    /// how often you call it again after an error of kind [`ErrorKind::Mismatch`].
    pub async fn accept(
        stream: impl AsyncRead + AsyncWrite + Send + 'static,
        security: &Security,
        timeout: Duration,
    ) -> Result<Self> {
        let mut link = Link::new(stream, timeout, "the peer".into());
        let Some(refusal) = accept(&mut link, security, &AtomicU32::new(0)).await? else {
            return Ok(Self(link));
        };
        link.linger().await;
        Err(refusal.error("the peer"))
    }
}

impl fmt::Debug for Connection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Connection")
            .field("is_encrypted", &self.0.is_encrypted())
            .finish_non_exhaustive()
    }
}
