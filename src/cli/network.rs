//! From the network options to a connection, which is safe unless both sides ask otherwise.

use super::console;
use crate::net::Refusal;
use crate::net::address::{Address, DEFAULT_PORT, is_loopback, own_addresses};
use crate::net::tcp::{self, Listener};
use crate::text::{self, Lines};
use crate::{Code, Connection, Error, Role, Security};
use anyhow::{Context, Result};
use clap::Args;
use std::fs::File;
use std::net::{IpAddr, SocketAddr};
use std::path::{Path, PathBuf};
use std::time::Duration;
use zeroize::Zeroizing;

const CONNECT_WAIT: Duration = Duration::from_secs(30);

#[derive(Args)]
#[command(next_help_heading = "Network")]
pub struct NetworkArgs {
    /// Wait for the peer at HOST:PORT, HOST or PORT [default: every interface, port 7766]
    #[arg(long, value_name = "ADDR", num_args = 0..=1)]
    #[arg(default_missing_value = "", value_parser = Address::parse, conflicts_with = "connect")]
    pub listen: Option<Address>,
    /// Connect to the peer at HOST[:PORT], trying again until it appears
    #[arg(long, value_name = "ADDR", value_parser = Address::parse)]
    pub connect: Option<Address>,
    /// The shared secret that authenticates and encrypts the connection. YAOGC_CODE sets it too
    #[arg(long, allow_hyphen_values = true, conflicts_with_all = ["code_file", "no_encryption"])]
    pub code: Option<String>,
    /// Read the code from a file
    #[arg(long, value_name = "FILE", conflicts_with = "no_encryption")]
    pub code_file: Option<PathBuf>,
    /// Plain TCP beyond loopback, for a link that is already private. Both sides must say it
    #[arg(long)]
    pub no_encryption: bool,
    /// How long to wait for the peer to appear [default: 30 to connect, no limit to listen]
    #[arg(long, value_name = "SECS", value_parser = seconds)]
    pub wait: Option<Duration>,
    /// How long a connected peer may stay silent
    #[arg(long, value_name = "SECS", default_value = "60", value_parser = positive_seconds)]
    pub timeout: Duration,
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    text.parse()
        .ok()
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
        .ok_or("write a number of seconds, as in 30 or 0.5")
}

fn positive_seconds(text: &str) -> Result<Duration, &'static str> {
    seconds(text).and_then(|time| {
        if time.is_zero() { Err("write a number of seconds above 0") } else { Ok(time) }
    })
}

/// The network options, checked.
pub struct Network<'a> {
    args: &'a NetworkArgs,
    code: Option<Code>,
}

fn shell_quoted(word: &str) -> String {
    let is_safe = !word.is_empty()
        && word.chars().all(|c| c.is_ascii_alphanumeric() || "-_./:,=+@".contains(c));
    if is_safe { word.into() } else { format!("'{}'", word.replace('\'', r"'\''")) }
}

fn read_code(path: &Path) -> crate::Result<Code> {
    // A name that opens no file is not shown, since it may be the code itself.
    let file = File::open(path).map_err(|error| text::unreadable(error).at("--code-file"))?;
    Lines::new(file)
        .and_then(|lines| Zeroizing::new(lines.into_string(4096)?).parse())
        .map_err(|error| error.at(path.display()))
}

impl<'a> Network<'a> {
    pub fn new(args: &'a NetworkArgs) -> Result<Self> {
        match (&args.listen, &args.connect) {
            (None, None) => {
                return Err(Error::input("neither --listen nor --connect is given")
                    .hint(
                        "one side passes --listen, and the other --connect HOST; `yaogc local` \
                         runs both here",
                    )
                    .into());
            }
            (_, Some(address)) if address.host.is_none() || address.port == 0 => {
                return Err(Error::input("--connect needs a host, and a port other than 0")
                    .hint("write HOST or HOST:PORT, as in --connect localhost:7766")
                    .into());
            }
            _ => {}
        }
        let code = match (&args.code, &args.code_file) {
            (Some(code), _) => Some(code.parse()?),
            (_, Some(path)) => Some(read_code(path)?),
            _ => match std::env::var_os("YAOGC_CODE") {
                Some(_) if args.no_encryption => {
                    tracing::warn!("--no-encryption overrides YAOGC_CODE");
                    None
                }
                // An empty one is refused: it is more likely a failed script than a wish for no
                // code.
                code => code
                    .map(|code| text::decode(code.as_encoded_bytes()).parse::<Code>())
                    .transpose()
                    .map_err(|error| error.at("YAOGC_CODE"))?,
            },
        };
        Ok(Self { args, code })
    }

    pub fn listens(&self) -> bool {
        self.args.listen.is_some()
    }

    /// `command` is what the other side is to run, apart from its network options.
    pub async fn connect(self, command: &[String]) -> Result<Connection> {
        let NetworkArgs { listen, connect, no_encryption, wait, timeout, .. } = self.args;
        let addresses = listen
            .as_ref()
            .or(connect.as_ref())
            .expect("one of them is checked to be given")
            .resolve()?;
        let may_be_plain = *no_encryption || addresses.iter().all(is_loopback);
        let security = self.code.map(Security::Code).or(may_be_plain.then_some(Security::Plain));
        if listen.is_none() {
            let dial = async |security: Option<&Security>| {
                let connecting =
                    tcp::connect(&addresses, security, wait.unwrap_or(CONNECT_WAIT), *timeout);
                tokio::pin!(connecting);
                if let Ok(connection) =
                    tokio::time::timeout(Duration::from_secs(2), &mut connecting).await
                {
                    return connection;
                }
                console::say_unless_quiet(format_args!("waiting for the peer at {}", addresses[0]));
                connecting.await
            };
            if security.is_some() || !console::can_ask() {
                // A listener on every interface wants its code even from this machine.
                let mut connection = dial(security.as_ref()).await?;
                let may_ask = console::can_ask()
                    && !no_encryption
                    && matches!(security, Some(Security::Plain));
                if !(may_ask && connection.0.is_refused_as(Refusal::NeedsCode).await?) {
                    return Ok(connection);
                }
            }
            return Ok(dial(Some(&Security::Code(console::ask(
                "The code that the listener printed",
                str::parse,
            )?)))
            .await?);
        }

        let listener = Listener::bind(&addresses)?;
        let (security, options) = match security {
            Some(Security::Plain) => (
                Security::Plain,
                if is_loopback(&listener.address) {
                    vec![]
                } else {
                    vec!["--no-encryption".into()]
                },
            ),
            // A code that the user gave is never printed.
            Some(security) => (security, vec![]),
            None => {
                let code = Code::generate();
                (Security::Code(code.clone()), vec!["--code".into(), code.as_str().into()])
            }
        };
        announce(listener.address, command, &options, matches!(security, Security::Code(_)));
        Ok(listener.accept(&security, *wait, *timeout).await?)
    }
}

fn announce(address: SocketAddr, command: &[String], options: &[String], has_code: bool) {
    let mut hosts =
        if address.ip().is_unspecified() { own_addresses() } else { vec![address.ip()] };
    hosts.retain(|host| host.is_ipv4() || address.is_ipv6());
    let host = hosts.first().copied().unwrap_or(IpAddr::from([127, 0, 0, 1]));
    let target = if address.port() == DEFAULT_PORT {
        host.to_string()
    } else {
        SocketAddr::new(host, address.port()).to_string()
    };
    let words = ["yaogc", &command[0], "--connect", &target]
        .into_iter()
        .chain(options.iter().chain(&command[1..]).map(String::as_str));
    let with_code = if has_code && options.is_empty() { ", with the same code" } else { "" };
    let mut advice = format!(
        "the other side runs{with_code}:\n  {}",
        words.map(shell_quoted).collect::<Vec<_>>().join(" ")
    );
    if let [_, others @ ..] = &hosts[..]
        && !others.is_empty()
    {
        advice += &format!(
            "\nthis machine's other addresses: {}",
            others.iter().take(4).map(IpAddr::to_string).collect::<Vec<_>>().join(", ")
        );
    }
    // Scripts read the port from the first line, and nobody can connect without a code that was
    // made up.
    console::say(format_args!("listening on {address}"));
    if has_code && !options.is_empty() {
        console::say(advice)
    } else {
        console::say_unless_quiet(advice)
    }
}

pub fn role(network: &Network) -> Role {
    if network.listens() { Role::Garbler } else { Role::Evaluator }
}

/// Runs one party's work on this thread. Handing tables between threads would cost more than it
/// gains.
pub fn block_on<T>(work: impl Future<Output = Result<T>>) -> Result<T> {
    tokio::runtime::Builder::new_current_thread()
        .enable_all()
        .build()
        .context("cannot start the network runtime")?
        .block_on(work)
}
