//! Addresses as users write them, and those of this machine.

use crate::{Error, Result};
use std::fmt;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr, ToSocketAddrs};

pub const DEFAULT_PORT: u16 = 7766;

/// A host and a port, as the user wrote them.
#[derive(Clone, Debug)]
pub struct Address {
    /// `None` is every interface.
    pub host: Option<String>,
    pub port: u16,
}

impl Address {
    /// `HOST:PORT`, `HOST` or `PORT`, with an IPv6 host in brackets if a port follows.
    pub fn parse(text: &str, default_port: u16) -> Result<Self> {
        // It is not quoted, since it may be a secret that lacks its option.
        let invalid = || {
            Error::input("it is not an address").hint(
                "write HOST or HOST:PORT, with a port up to 65535 and an IPv6 host in brackets, \
                 as in [::1]:7766",
            )
        };
        let (host, port) = match text.rsplit_once(':') {
            _ if text.bytes().all(|byte| byte.is_ascii_digit()) => {
                ("", Some(text).filter(|port| !port.is_empty()))
            }
            Some((host, port)) if !host.contains(':') || host.ends_with(']') => (host, Some(port)),
            _ => (text, None),
        };
        let host = host.strip_prefix('[').and_then(|host| host.strip_suffix(']')).unwrap_or(host);
        if host.contains(|c: char| c.is_whitespace() || "[]/@".contains(c)) {
            return Err(invalid());
        }
        let port = port.map_or(Ok(default_port), str::parse).map_err(|_| invalid())?;
        Ok(Self { host: Some(host.to_owned()).filter(|host| !host.is_empty()), port })
    }

    /// The socket addresses to try, in order.
    pub fn resolve(&self) -> Result<Vec<SocketAddr>> {
        let Some(host) = &self.host else {
            return Ok(vec![
                (Ipv6Addr::UNSPECIFIED, self.port).into(),
                (Ipv4Addr::UNSPECIFIED, self.port).into(),
            ]);
        };
        let found = (&**host, self.port).to_socket_addrs();
        let mut addresses: Vec<_> = found
            .map_err(|error| {
                Error::network(format!("cannot find the host {host}: {error}")).hint(
                    "check its spelling, or give its IP address; an IPv6 one goes in brackets \
                     before a port, as in [::1]:7766",
                )
            })?
            .collect();
        addresses.sort_by_key(SocketAddr::is_ipv6);
        Ok(addresses)
    }
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.host.as_deref().unwrap_or_default() {
            host if host.contains(':') => write!(f, "[{host}]:{}", self.port),
            host => write!(f, "{host}:{}", self.port),
        }
    }
}

/// Whether only its own network can reach it. That includes the range that carriers share out.
pub fn is_private(address: IpAddr) -> bool {
    match address.to_canonical() {
        IpAddr::V4(v4) => {
            v4.is_private() || v4.is_link_local() || matches!(v4.octets(), [100, 64..128, ..])
        }
        IpAddr::V6(v6) => v6.is_unique_local() || v6.is_unicast_link_local(),
    }
}

pub fn is_loopback(address: &SocketAddr) -> bool {
    address.ip().to_canonical().is_loopback()
}

/// The addresses at which other machines may reach this one, the likeliest first.
pub fn own_addresses() -> Vec<IpAddr> {
    let mut interfaces = if_addrs::get_if_addrs().unwrap_or_default();
    interfaces.retain(|interface| {
        !interface.is_loopback() && (interface.ip().is_ipv4() || !interface.is_link_local())
    });
    let is_virtual =
        |name: &str| ["docker", "virbr", "br-"].iter().any(|prefix| name.starts_with(prefix));
    interfaces.sort_by_key(|interface| {
        (
            !interface.is_oper_up(),
            is_virtual(&interface.name),
            interface.is_link_local(),
            interface.ip().is_ipv6(),
        )
    });
    interfaces.iter().map(if_addrs::Interface::ip).collect()
}
