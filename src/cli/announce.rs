//! What a listener tells its user: where it is, and what the other side is to run.

use super::console;
use crate::Security;
use crate::net::address::{Address, DEFAULT_PORT, is_loopback, is_private, own_addresses};
use crate::net::relay::Channel;
use std::net::{IpAddr, SocketAddr};

fn shell_quoted(word: &str) -> String {
    let is_safe = !word.is_empty()
        && word.chars().all(|c| c.is_ascii_alphanumeric() || "-_./:,=+@".contains(c));
    if is_safe { word.into() } else { format!("'{}'", word.replace('\'', r"'\''")) }
}

pub struct Announcement<'a> {
    pub program: &'a [String],
    /// What the other side is to run, apart from its network options.
    pub command: &'a [String],
    pub security: &'a Security,
    /// A code that the user gave is never printed.
    pub is_code_made_up: bool,
}

impl Announcement<'_> {
    pub fn at_address(&self, address: SocketAddr) {
        let mut hosts =
            if address.ip().is_unspecified() { own_addresses() } else { vec![address.ip()] };
        hosts.retain(|host| host.is_ipv4() || address.is_ipv6());
        let host = hosts.first().copied().unwrap_or(IpAddr::from([127, 0, 0, 1]));
        let target = if address.port() == DEFAULT_PORT {
            host.to_string()
        } else {
            SocketAddr::new(host, address.port()).to_string()
        };
        let mut way = vec!["--connect", &target];
        if matches!(self.security, Security::Plain) && !is_loopback(&address) {
            way.push("--no-encryption");
        }
        self.say(&address.to_string(), &way);
        if let [_, others @ ..] = &hosts[..]
            && !others.is_empty()
        {
            let others: Vec<_> = others.iter().take(4).map(IpAddr::to_string).collect();
            console::say_unless_quiet(format_args!(
                "this machine's other addresses: {}",
                others.join(", ")
            ));
        }
        if !is_loopback(&address) && hosts.iter().copied().all(is_private) {
            console::say_unless_quiet(
                "this machine has only private addresses: from another network, use --relay on \
                 both sides, or --proxy-command on the other",
            );
        }
    }

    pub fn at_relay(&self, relay: &Address, channel: &Channel) {
        self.say(
            &format!("channel {channel} at {relay}"),
            &["--relay", &relay.to_string(), "--connect", &channel.to_string()],
        );
    }

    fn say(&self, place: &str, way: &[&str]) {
        let (code, with_code) = match self.security {
            Security::Code(code) if self.is_code_made_up => (vec!["--code", code.as_str()], ""),
            Security::Code(_) => (Vec::new(), ", with the same code"),
            Security::Plain => (Vec::new(), ""),
        };
        let command: Vec<&str> = self.command.iter().map(String::as_str).collect();
        let program: Vec<&str> = self.program.iter().map(String::as_str).collect();
        let words = [&program, &command[..1], way, &code, &command[1..]].concat();
        let words: Vec<String> = words.into_iter().map(shell_quoted).collect();
        // Scripts read the port from the first line.
        console::say(format_args!("listening on {place}"));
        let mut advice = format!("the other side runs{with_code}:\n  {}", words.join(" "));
        if command.contains(&"--repeat") {
            advice += "\nif it has a value for each run, it adds --input-file FILE";
        }
        // Nobody can connect without a code that was made up.
        if self.is_code_made_up { console::say(advice) } else { console::say_unless_quiet(advice) }
    }
}
