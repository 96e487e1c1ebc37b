//! What the parties choose for a run, apart from the function.

use super::terms::Setting;
use crate::crypto::dual_key::Cipher;
use crate::function::{Function, Indexing, Role};
use crate::garble::{Method, Scheme};
use crate::lang::Rereading;
use crate::text::counted;
use crate::{Error, Result};
use serde::{Deserialize, Serialize};

/// Who learns an output value.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Reveal {
    /// Both parties.
    #[default]
    Both,
    /// The garbler alone.
    Garbler,
    /// The evaluator alone.
    Evaluator,
    /// Neither: each gets a random share, and the XOR of the two is the value.
    Shares,
}

names!(Reveal, "choice of who learns an output":
    Both = "both",
    Garbler = "garbler",
    Evaluator = "evaluator",
    Shares = "shares",
);

impl Reveal {
    /// Whether `role` gets the value or a share of it.
    pub(crate) fn reaches(self, role: Role) -> bool {
        !matches!((self, role), (Self::Garbler, Role::Evaluator) | (Self::Evaluator, Role::Garbler))
    }

    /// Whether `role` reads an output wire. A garbler's share is its own random choice.
    pub(crate) fn opens_to(self, role: Role) -> bool {
        self.reaches(role) && (self, role) != (Self::Shares, Role::Garbler)
    }
}

/// Whom a run withstands.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Adversary {
    /// A peer who follows the protocol, and tries to learn from what it sees.
    #[default]
    SemiHonest,
    /// A peer who may send anything. It can choose its own input and can stop the run, but cannot
    /// make an output wrong or learn more than its outputs tell it. If it is caught, the run fails
    /// with [`ErrorKind::Peer`](crate::ErrorKind::Peer) and the connection is closed: do not give
    /// that peer another run.
    Malicious,
}

names!(Adversary, "adversary": SemiHonest = "semi-honest", Malicious = "malicious");

/// How a function is computed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Protocol {
    /// Garbled circuits: 32 bytes for an AND gate, in a few round trips.
    #[default]
    Yao,
    /// Goldreich, Micali and Wigderson's, on XOR shares: under a byte for an AND gate in a large
    /// job, but half a round trip for each level of ANDs. It is for semi-honest peers only: either
    /// party can change the result unseen.
    Gmw,
    /// Garbled circuits, with a program's sums and products of integers on additive shares where
    /// that saves bytes. It is for semi-honest peers only: the evaluator can shift a result unseen.
    Mixed,
}

names!(Protocol, "protocol": Yao = "yao", Gmw = "gmw", Mixed = "mixed");

/// How a few base oblivious transfers are turned into many.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub enum OtExtension {
    /// Ishai, Kilian, Nissim and Petrank's: 16 bytes a transfer.
    Iknp,
    /// Ferret: 1.4 MB to start, then a bit or so a transfer. It also assumes that learning parity
    /// with noise is hard.
    Silent,
}

names!(OtExtension, "OT extension": Iknp = "iknp", Silent = "silent");

/// Runs of one function, and who learns each of its output values.
#[derive(Clone, Copy)]
pub struct Batch<'a> {
    pub function: &'a Function,
    pub runs: u64,
    pub reveal: &'a [Reveal],
}

/// The options of a run. Start from `default()` and set what you need.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct RunOptions {
    /// Who learns the output: one entry for all values, or one for each. If empty, both do.
    pub reveal: Vec<Reveal>,
    /// The garbler's choice, by default half gates. An evaluator that names one insists on it.
    pub scheme: Option<Scheme>,
    /// The cipher of a row-based scheme, chosen in the same way.
    pub cipher: Option<Cipher>,
    /// Whom the run withstands. Both parties must name the same, in every run of a connection.
    pub adversary: Adversary,
    /// How the function is computed. Both parties must name the same.
    pub protocol: Protocol,
    /// By default IKNP under Yao's protocol, and under the others whichever sends fewer bytes. Both
    /// parties must come to the same.
    pub ot: Option<OtExtension>,
    /// Under [`Protocol::Mixed`], the bytes that shares must save for each round trip that they add,
    /// by default 2^20. Both parties must name the same.
    pub round_trip_bytes: Option<u64>,
    /// Lets a program keep large secret arrays in garbled RAM, under Yao's protocol and a scheme
    /// with free XOR. **It is experimental**: its assembly has no published proof, and a garbler who
    /// can time the evaluator may learn about the indexes. Both parties must name the same.
    pub garbled_ram: bool,
    /// Whether it is used even where it does not pay.
    pub(crate) is_ram_forced: bool,
    /// The most rows that this party accepts in the peer's slice, by default ten million.
    pub max_rows: Option<u64>,
    /// Further names and public values on which the parties must agree. They are sent to the peer.
    pub context: Vec<(String, String)>,
    /// The same, for the applications of this crate.
    pub(crate) application: Vec<Setting>,
}

impl RunOptions {
    /// Who learns each of `outputs` values.
    pub(crate) fn reveal_each(&self, outputs: usize) -> Result<Vec<Reveal>> {
        match self.reveal[..] {
            [] | [_] => Ok(vec![self.reveal.first().copied().unwrap_or_default(); outputs]),
            _ if self.reveal.len() == outputs => Ok(self.reveal.clone()),
            _ => Err(Error::input(format!(
                "--reveal has {} entries, for {}",
                self.reveal.len(),
                counted(outputs, "output value")
            ))
            .hint("give one entry for all, or one for each")),
        }
    }

    pub(crate) fn round_trip_price(&self) -> u64 {
        self.round_trip_bytes.unwrap_or(1 << 20)
    }

    /// What secret indexes are compiled to, if the garbler uses `scheme`.
    fn indexing_under(&self, scheme: Scheme) -> Indexing {
        let is_semi_honest = self.adversary == Adversary::SemiHonest;
        if !is_semi_honest || self.protocol == Protocol::Gmw || !scheme.has_global_offset() {
            return Indexing::Scan;
        }
        match (self.garbled_ram, self.is_ram_forced) {
            (false, _) => Indexing::Lookups,
            (true, false) => Indexing::Ram,
            (true, true) => Indexing::RamAlways,
        }
    }

    /// An evaluator that names no scheme learns only later whether this is so.
    pub(crate) fn indexing(&self) -> Indexing {
        self.indexing_under(self.scheme.unwrap_or_default())
    }

    /// Whether `garbled_ram` goes with the other options.
    pub(crate) fn allows_ram(&self) -> bool {
        self.protocol == Protocol::Yao && self.indexing() != Indexing::Scan
    }

    /// A cheater who gave an input twice could give two different ones.
    pub(crate) fn rereading(&self) -> Rereading {
        match self.adversary {
            Adversary::SemiHonest => Rereading::Allowed,
            Adversary::Malicious => Rereading::Forbidden,
        }
    }

    /// Refuses a protocol with options that it does not have.
    pub(crate) fn check_protocol(&self) -> Result<()> {
        let is_malicious = self.adversary == Adversary::Malicious;
        let (cause, hint) = if is_malicious && self.protocol != Protocol::Yao {
            (
                format!("--protocol {} withstands only a semi-honest peer", self.protocol),
                "against a peer who may cheat, use --protocol yao; otherwise drop --adversary",
            )
        } else if is_malicious && self.ot == Some(OtExtension::Silent) {
            (
                "--ot silent withstands only a semi-honest peer".into(),
                "drop --ot: --adversary malicious has an OT extension of its own, with checks",
            )
        } else if self.protocol == Protocol::Gmw && (self.scheme.is_some() || self.cipher.is_some())
        {
            (
                "--protocol gmw garbles nothing, so it has no scheme or cipher".into(),
                "drop --scheme and --cipher, or use --protocol yao",
            )
        } else if self.protocol == Protocol::Mixed
            && (self.cipher.is_some() || self.scheme.is_some_and(Scheme::takes_cipher))
        {
            (
                "--protocol mixed garbles with half-gates or three-halves only".into(),
                "drop --scheme and --cipher, or use --protocol yao",
            )
        } else if self.protocol != Protocol::Mixed && self.round_trip_bytes.is_some() {
            (
                "--round-trip-bytes has no effect without --protocol mixed".into(),
                "drop it, or add --protocol mixed",
            )
        } else if self.garbled_ram && !self.allows_ram() {
            (
                "--garbled-ram needs a semi-honest peer, --protocol yao, and the scheme half-gates, \
                 three-halves or free-xor"
                    .into(),
                "drop the option that differs, or drop --garbled-ram to scan the arrays",
            )
        } else {
            return Ok(());
        };
        Err(Error::input(cause).hint(hint))
    }

    /// The garbler's method. For an evaluator it only checks what it insists on.
    pub(crate) fn method(&self, role: Role) -> Result<Method> {
        self.check_protocol()?;
        if self.adversary == Adversary::Malicious
            && (self.cipher.is_some()
                || self.scheme.is_some_and(|scheme| scheme != Scheme::HalfGates))
        {
            return Err(Error::input("--adversary malicious garbles with half gates only")
                .hint("drop --scheme and --cipher; the other schemes are for semi-honest peers"));
        }
        match (role, self.scheme) {
            (Role::Evaluator, None) => Ok(Method::default()),
            _ => Method::new(self.scheme.unwrap_or_default(), self.cipher),
        }
    }
}
