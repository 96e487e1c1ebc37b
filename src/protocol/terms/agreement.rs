//! Exchanges terms. Both sides speak at once, each in the oldest protocol that can express its run,
//! so nothing that a peer says can change what this side asks for.

use super::content::{MAX_BYTES, Terms};
use super::protocol_1::{self, Message};
use super::protocol_2;
use crate::crypto::os_random;
use crate::function::Role;
use crate::garble::Method;
use crate::net::Link;
use crate::net::frame::Kind;
use crate::{Error, ErrorKind, Result};
use std::time::Duration;

/// Terms, with the bytes in which they went over the wire.
pub struct Statement {
    pub terms: Terms,
    bytes: Vec<u8>,
}

/// Proof that the parties have agreed.
#[allow(clippy::manual_non_exhaustive, reason = "it guards against this crate too")]
pub struct Agreement {
    pub method: Method,
    pub peer_opening: Vec<u8>,
    /// All that the garbler said, and all that the evaluator said.
    pub said: [Vec<u8>; 2],
    _only_made_here: (),
}

impl Agreement {
    /// A digest of all that both sides said.
    pub fn transcript(&self) -> [u8; 32] {
        blake3::derive_key("yaogc session", &self.said.concat())
    }
}

/// The messages that carry `terms`.
pub fn encode(terms: &Terms) -> Result<Vec<Vec<u8>>> {
    let mut messages = vec![protocol_1::encode(terms)];
    if terms.needs_protocol_2() {
        messages.push(protocol_2::encode(terms)?);
    }
    Ok(messages)
}

fn state(link: &mut Link, mut terms: Terms) -> Result<Statement> {
    terms.nonce = os_random();
    terms.timeout_ms = u64::try_from(link.timeout.as_millis()).unwrap_or(u64::MAX);
    let messages = encode(&terms)?;
    if messages.iter().any(|message| message.len() > MAX_BYTES) {
        let cause = format!("the description of this run is past the limit of {MAX_BYTES} bytes");
        return Err(Error::input(cause).hint("use fewer values, or arrays of them"));
    }
    for message in &messages {
        link.send(Kind::Terms, message);
    }
    link.takes_keep_alives = true;
    Ok(Statement { terms, bytes: messages.concat() })
}

async fn hear(link: &mut Link) -> Result<Statement> {
    let mut bytes = Vec::new();
    let terms = loop {
        let follows_notice = !bytes.is_empty();
        let message = link.receive(Kind::Terms, MAX_BYTES).await?;
        bytes.extend_from_slice(message);
        match message.split_first() {
            Some((&protocol_1::VERSION, rest)) => match protocol_1::decode(rest) {
                Some(Message::Notice) if !follows_notice => {}
                Some(Message::Terms(terms)) if !follows_notice => break *terms,
                _ => return Err(Error::peer_sent("terms that cannot be read")),
            },
            Some((&protocol_2::VERSION, rest)) => break protocol_2::decode(rest)?,
            Some((version, _)) => {
                return Err(Error::mismatch(format!(
                    "the peer speaks protocol version {version}, and this side up to {}",
                    protocol_2::NEWEST
                ))
                .hint("install the same version of yaogc on both sides"));
            }
            None => return Err(Error::peer_sent("empty terms")),
        }
    };
    link.keep_alive(Duration::from_millis(terms.timeout_ms))?;
    Ok(Statement { terms, bytes })
}

/// Sends this side's terms, and checks the peer's against them, which may have been `heard` before.
async fn exchange(link: &mut Link, ours: &Terms, heard: Option<Statement>) -> Result<Statement> {
    let peer = match heard {
        Some(peer) => Ok(peer),
        None => hear(link).await,
    };
    let peer = match peer {
        Err(error) if error.kind() != ErrorKind::Mismatch => return Err(error),
        peer => peer,
    };
    // The peer needs our terms to say what differs, too. If it has left over that, say so first.
    let flushed = link.flush().await;
    let peer = peer?;
    ours.settle(&peer.terms)?;
    flushed.map(|()| peer)
}

/// States preliminary terms, and gives the peer's if they do not conflict.
pub async fn sound_out(link: &mut Link, terms: Terms) -> Result<Statement> {
    let ours = state(link, terms)?;
    exchange(link, &ours.terms, None).await
}

/// States full terms. `heard` is what [`sound_out`] gave, if it came first.
pub async fn agree(link: &mut Link, terms: Terms, heard: Option<Statement>) -> Result<Agreement> {
    let ours = state(link, terms)?;
    let mut peer = exchange(link, &ours.terms, heard).await?;
    while peer.terms.runs.is_none() {
        peer = exchange(link, &ours.terms, None).await?;
    }
    let method = ours.terms.settle(&peer.terms)?;
    link.count_flights(1);
    let said = match ours.terms.role {
        Role::Garbler => [ours.bytes, peer.bytes],
        Role::Evaluator => [peer.bytes, ours.bytes],
    };
    Ok(Agreement { method, peer_opening: peer.terms.opening, said, _only_made_here: () })
}
