//! Opens a stream to an address, directly or through a command.

use super::address::Address;
use super::outbox::Stream;
#[cfg(unix)]
use super::proxy::ProxyCommand;
use super::socket::Socket;
use super::tcp;
use crate::Result;
use std::net::SocketAddr;
use std::pin::Pin;
use std::time::Duration;
use tokio::time::Instant;

pub const CHECK_PROXY: &str =
    "check --proxy-command, which must carry the connection and print nothing else";

pub enum Dialer {
    Direct(Vec<SocketAddr>),
    #[cfg(unix)]
    Proxy(ProxyCommand),
}

pub struct Opened {
    pub stream: Pin<Box<dyn Stream>>,
    /// For messages.
    pub place: String,
}

impl Dialer {
    /// A proxy is left to find the host, which this machine may not know.
    pub fn new(target: &Address, proxy_command: Option<&str>) -> Result<Self> {
        match proxy_command {
            None => target.resolve().map(Self::Direct),
            #[cfg(unix)]
            Some(template) => ProxyCommand::new(template, target).map(Self::Proxy),
            #[cfg(not(unix))]
            Some(_) => Err(crate::Error::input("--proxy-command needs a Unix shell")
                .hint("forward a port with `ssh -L`, or use --relay")),
        }
    }

    /// A direct one tries again until `wait` has passed since `started`.
    pub async fn open(&self, started: Instant, wait: Duration) -> Result<Opened> {
        Ok(match self {
            Self::Direct(addresses) => {
                let (stream, address) = tcp::dial(addresses, started, wait).await?;
                Opened { stream: Box::pin(Socket::of_tcp(stream)), place: address.to_string() }
            }
            #[cfg(unix)]
            Self::Proxy(command) => {
                Opened { stream: Box::pin(command.start()?), place: command.target.clone() }
            }
        })
    }

    pub fn is_direct(&self) -> bool {
        matches!(self, Self::Direct(_))
    }

    /// Whether the last try has shown that no other could do better.
    pub fn is_hopeless(&self) -> bool {
        match self {
            Self::Direct(_) => false,
            #[cfg(unix)]
            Self::Proxy(command) => command.cannot_run(),
        }
    }
}

/// Paces the tries at something that keeps failing, and ends them.
pub struct Retries {
    pub started: Instant,
    pub wait: Duration,
    pause: Duration,
}

impl Retries {
    pub fn lasting(wait: Duration) -> Self {
        Self { started: Instant::now(), wait, pause: Duration::from_millis(250) }
    }

    pub fn time_left(&self) -> Duration {
        self.wait.saturating_sub(self.started.elapsed())
    }

    /// Waits for the next try, or gives `failure` back if there is to be none.
    pub async fn after(&mut self, failure: crate::Error, dialer: &Dialer) -> Result<()> {
        if self.time_left().is_zero() || dialer.is_hopeless() {
            return Err(if dialer.is_direct() { failure } else { failure.hint_first(CHECK_PROXY) });
        }
        tracing::warn!("{}; trying again", failure.cause());
        tokio::time::sleep(self.pause.min(self.time_left())).await;
        self.pause = (2 * self.pause).min(Duration::from_secs(8));
        Ok(())
    }
}
