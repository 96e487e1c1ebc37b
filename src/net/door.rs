//! What every listener does with whoever comes: it greets them, and counts wrong codes.

use super::handshake::{self, MAX_WRONG_CODES};
use super::refusal::Refusal;
use super::{Connection, Link, Security};
use crate::{Error, Result};
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};
use std::time::Duration;
use tokio::time::timeout;

pub const HANDSHAKE_TIME: Duration = Duration::from_secs(10);

/// How many refusals are reported as warnings, so that strangers cannot flood the terminal.
const MAX_WARNINGS: u32 = 20;

#[derive(Clone)]
pub struct Door {
    security: Security,
    /// How long the peer may stay silent once it is in.
    silence: Duration,
    /// The handshakes do the counting, since one may be cut off between a guess and its end.
    wrong_codes: Arc<AtomicU32>,
    refusals: Arc<AtomicU32>,
}

impl Door {
    pub fn new(security: Security, silence: Duration) -> Self {
        Self { security, silence, wrong_codes: Arc::default(), refusals: Arc::default() }
    }

    pub fn check_open(&self) -> Result<()> {
        if self.wrong_codes.load(Ordering::SeqCst) < MAX_WRONG_CODES {
            return Ok(());
        }
        Err(Error::mismatch("gave up after three wrong codes")
            .hint("someone may be guessing: start again with a new code"))
    }

    /// The connection, if the `caller` at the other end of `link` is the peer.
    pub async fn greet(self, mut link: Link, caller: String) -> Option<Connection> {
        link.timeout = HANDSHAKE_TIME;
        match timeout(
            HANDSHAKE_TIME,
            handshake::accept(&mut link, &self.security, &self.wrong_codes),
        )
        .await
        {
            Ok(Ok(None)) => {
                tracing::info!("connected to {caller}");
                link.timeout = self.silence;
                return Some(Connection(link));
            }
            Ok(Ok(Some(refusal))) => {
                self.report(refusal, &caller);
                link.linger().await;
            }
            Ok(Err(error)) => tracing::info!("ignored {caller}: {}", error.cause()),
            Err(_) => tracing::info!("ignored {caller}: its handshake took too long"),
        }
        None
    }

    fn report(&self, refusal: Refusal, caller: &str) {
        let report = match refusal {
            // A peer on a terminal now asks its user for the code, and comes back.
            Refusal::NeedsCode => {
                format!("{caller} gave no code yet, and is told that it needs one; still waiting")
            }
            _ => refusal.error(&format!("turned away {caller}, which")).to_string(),
        };
        if self.refusals.fetch_add(1, Ordering::Relaxed) < MAX_WARNINGS
            || refusal == Refusal::WrongCode
        {
            tracing::warn!("{report}")
        } else {
            tracing::info!("{report}")
        }
    }
}
