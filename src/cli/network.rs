//! From the network options to a connection, which is safe unless both sides ask otherwise.

use super::announce::Announcement;
use super::console;
use crate::net::address::{Address, DEFAULT_PORT, is_loopback};
use crate::net::relay::{Channel, DEFAULT_RELAY_PORT, RelayListener};
use crate::net::tcp::Listener;
use crate::net::{Answer, Caller, Dialer, Door, MAX_WRONG_CODES, Refusal};
use crate::text::{self, Lines};
use crate::{Code, Connection, Error, Role, Security};
use anyhow::{Context, Result};
use clap::Args;
use std::fs::File;
use std::path::{Path, PathBuf};
use std::time::Duration;
use zeroize::Zeroizing;

const CONNECT_WAIT: Duration = Duration::from_secs(30);

#[derive(Args)]
#[command(next_help_heading = "Network")]
pub struct NetworkArgs {
    /// Wait for the peer at HOST:PORT, HOST or PORT [default: every interface, port 7766]; or with
    /// --relay, on a channel [default: a new one]
    #[arg(long, value_name = "ADDR", num_args = 0..=1, default_missing_value = "", conflicts_with = "connect")]
    pub listen: Option<String>,
    /// Connect to the peer at HOST[:PORT], or on its channel, trying again until it appears
    #[arg(long, value_name = "ADDR")]
    pub connect: Option<String>,
    /// Meet the peer at this Magic Wormhole transit relay, so that neither side needs an open port
    #[arg(long, value_name = "HOST:PORT")]
    pub relay: Option<String>,
    /// Dial by running this, and speak over its stdin and stdout; %h and %p are the host and port
    #[arg(long, value_name = "COMMAND")]
    pub proxy_command: Option<String>,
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
    /// Of the peer, of this listener, or of the relay.
    address: Address,
    /// If the address is a relay's.
    channel: Option<Channel>,
    code: Option<Code>,
    /// What comes before the command that the other side is told to run.
    pub peers_program: Vec<String>,
}

fn read_code(path: &Path) -> crate::Result<Code> {
    // A name that opens no file is not shown, since it may be the code itself.
    let file = File::open(path).map_err(|error| text::unreadable(error).at("--code-file"))?;
    Lines::new(file)
        .and_then(|lines| Zeroizing::new(lines.into_string(4096)?).parse())
        .map_err(|error| error.at(path.display()))
}

/// An address that can be dialled.
fn target(text: &str, option: &str, default_port: u16) -> crate::Result<Address> {
    let address = Address::parse(text, default_port).map_err(|error| error.at(option))?;
    if address.host.is_none() || address.port == 0 {
        return Err(Error::input(format!("{option} needs a host, and a port other than 0"))
            .hint(format!("write HOST or HOST:PORT, as in {option} localhost:{default_port}")));
    }
    Ok(address)
}

impl NetworkArgs {
    fn way(&self) -> crate::Result<(Address, Option<Channel>)> {
        let relay = self
            .relay
            .as_ref()
            .map(|relay| target(relay, "--relay", DEFAULT_RELAY_PORT))
            .transpose()?;
        let name = self.listen.as_deref().or(self.connect.as_deref()).ok_or_else(|| {
            Error::input("neither --listen nor --connect is given").hint(
                "one side passes --listen, and the other --connect HOST; `yaogc local` runs both here",
            )
        })?;
        let listens = self.listen.is_some();
        match relay {
            Some(relay) if !name.is_empty() => Ok((relay, Some(Channel::named(name)))),
            Some(relay) if listens => Ok((relay, Some(Channel::generate()))),
            Some(_) => Err(Error::input("--connect needs a channel")
                .hint("give the one that the listener printed")),
            None if !listens => Ok((target(name, "--connect", DEFAULT_PORT)?, None)),
            None if self.proxy_command.is_some() => {
                let cause = "--proxy-command dials, and a listener dials nothing but a --relay";
                Err(Error::input(cause).hint("give it to the side that connects"))
            }
            None => Ok((
                Address::parse(name, DEFAULT_PORT).map_err(|error| error.at("--listen"))?,
                None,
            )),
        }
    }
}

fn ask_for_code() -> Result<Security> {
    console::ask("The code that the listener printed", str::parse).map(Security::Code)
}

impl<'a> Network<'a> {
    pub fn new(args: &'a NetworkArgs) -> Result<Self> {
        let (address, channel) = args.way()?;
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
        let network = Self { args, address, channel, code, peers_program: vec!["yaogc".into()] };
        network.check_relay()?;
        Ok(network)
    }

    fn check_relay(&self) -> crate::Result<()> {
        let Some(channel) = &self.channel else { return Ok(()) };
        let is_channel = |code: &Code| {
            channel.to_string().parse::<Code>().is_ok_and(|name| name.as_str() == code.as_str())
        };
        match &self.code {
            _ if self.args.no_encryption => {
                Err(Error::input("a relay is not trusted, so --relay always takes a code")
                    .hint("drop --no-encryption"))
            }
            Some(code) if is_channel(code) => {
                Err(Error::input("the channel is the code, but a channel's name is public")
                    .hint("choose another, or let the listener make one up"))
            }
            None if !self.listens() && !console::can_ask() => {
                Err(Error::input("--relay needs a code")
                    .hint("pass the code that the listener has or printed, with --code"))
            }
            _ => Ok(()),
        }
    }

    pub fn listens(&self) -> bool {
        self.args.listen.is_some()
    }

    /// For the commands in which the listener garbles.
    pub fn role(&self) -> Role {
        if self.listens() { Role::Garbler } else { Role::Evaluator }
    }

    /// Of the peer, of this listener, or of the relay. A listener on every interface has none.
    pub fn host(&self) -> Option<&str> {
        self.address.host.as_deref()
    }

    /// `command` is what the other side is to run, apart from its network options.
    pub async fn connect(self, command: &[String]) -> Result<Connection> {
        let dialer = Dialer::new(&self.address, self.args.proxy_command.as_deref())?;
        let stays_here = self.channel.is_none()
            && matches!(&dialer, Dialer::Direct(all) if all.iter().all(is_loopback));
        let plain = (self.args.no_encryption || stays_here).then_some(Security::Plain);
        let security = self.code.clone().map(Security::Code).or(plain);
        if self.listens() {
            Ok(self.listen(&dialer, security, command).await?)
        } else {
            self.call(&dialer, security).await
        }
    }

    async fn listen(
        &self,
        dialer: &Dialer,
        security: Option<Security>,
        command: &[String],
    ) -> crate::Result<Connection> {
        let is_code_made_up = security.is_none();
        let security = security.unwrap_or_else(|| Security::Code(Code::generate()));
        let announcement = Announcement {
            program: &self.peers_program,
            command,
            security: &security,
            is_code_made_up,
        };
        let door = Door::new(security.clone(), self.args.timeout);
        let Some(channel) = &self.channel else {
            let listener = Listener::bind(&self.address.resolve()?)?;
            announcement.at_address(listener.address);
            return listener.accept(&door, self.args.wait).await;
        };
        let listener = RelayListener::reach(dialer, channel, self.args.wait).await?;
        announcement.at_relay(&self.address, channel);
        listener.accept(&door, self.args.wait).await
    }

    async fn call(&self, dialer: &Dialer, mut security: Option<Security>) -> Result<Connection> {
        // A listener on every interface wants its code even from this machine.
        let may_ask = console::can_ask() && !self.args.no_encryption;
        let caller = Caller {
            dialer,
            channel: self.channel.as_ref(),
            wait: self.args.wait.unwrap_or(CONNECT_WAIT),
            silence: self.args.timeout,
            awaits_answer: may_ask,
        };
        let mut wrong_codes = 0;
        if security.is_none() && may_ask {
            security = Some(ask_for_code()?);
        }
        loop {
            let (refusal, error) = match self.saying_if_slow(caller.call(security.as_ref())).await?
            {
                Answer::Accepted(connection) => return Ok(connection),
                Answer::Refused(refusal, error) => (refusal, error),
            };
            wrong_codes += u32::from(refusal == Refusal::WrongCode);
            match refusal {
                Refusal::NeedsCode if may_ask && matches!(security, Some(Security::Plain)) => {}
                // Only someone who has typed an answer is known to be there, and would lose it.
                Refusal::WrongCode if console::has_asked() && wrong_codes < MAX_WRONG_CODES => {
                    console::say(error)
                }
                _ => return Err(error.into()),
            }
            security = Some(ask_for_code()?);
        }
    }

    async fn saying_if_slow<T>(&self, calling: impl Future<Output = T>) -> T {
        tokio::pin!(calling);
        if let Ok(answer) = tokio::time::timeout(Duration::from_secs(2), &mut calling).await {
            return answer;
        }
        let channel = self.channel.as_ref().map(|channel| format!("on channel {channel} "));
        console::say_unless_quiet(format_args!(
            "waiting for the peer {}at {}",
            channel.unwrap_or_default(),
            self.address
        ));
        calling.await
    }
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
