//! The options that choose how a function is run.

use super::options::{named, push_list};
use crate::function::Indexing;
use crate::protocol::DEFAULT_MAX_ROWS;
use crate::protocol::terms::Limits;
use crate::{Adversary, Cipher, Error, OtExtension, Protocol, Reveal, Role, RunOptions, Scheme};
use anyhow::Result;
use clap::Args;

// What every command that computes with a peer takes. Clap would show a doc comment in the help.
#[derive(Args, Clone, Copy)]
#[command(next_help_heading = "Protocol")]
pub struct ApproachArgs {
    /// Whom the run withstands: a peer who only watches, or one who cheats. Give both sides the same
    #[arg(long, default_value_t, ignore_case = true, value_parser = named!(Adversary))]
    pub adversary: Adversary,
    /// Garbled circuits; GMW, for fewer bytes and more round trips; or mixed, for sums of products.
    /// Give both sides the same
    #[arg(long, default_value_t, ignore_case = true, value_parser = named!(Protocol))]
    pub protocol: Protocol,
    /// The OT extension [default: iknp under yao; otherwise whichever sends fewer bytes]
    #[arg(long, ignore_case = true, value_parser = named!(OtExtension))]
    pub ot: Option<OtExtension>,
    /// The bytes that --protocol mixed must save for each round trip that it adds [default: 1048576]
    #[arg(long, value_name = "N")]
    pub round_trip_bytes: Option<u64>,
}

impl ApproachArgs {
    pub fn options(self) -> Result<RunOptions> {
        let Self { adversary, protocol, ot, round_trip_bytes } = self;
        let options =
            RunOptions { adversary, protocol, ot, round_trip_bytes, ..RunOptions::default() };
        options.check_protocol()?;
        Ok(options)
    }

    /// Adds to the peer's command those that are not at their defaults.
    pub fn push_to(self, words: &mut Vec<String>) {
        let adversary = Some(self.adversary).filter(|&each| each != Adversary::default());
        push_list(words, "--adversary", adversary);
        push_list(
            words,
            "--protocol",
            Some(self.protocol).filter(|&each| each != Protocol::default()),
        );
        push_list(words, "--ot", self.ot);
        push_list(words, "--round-trip-bytes", self.round_trip_bytes);
    }
}

#[derive(Args, Clone)]
#[command(next_help_heading = "Protocol")]
pub struct ProtocolArgs {
    #[command(flatten)]
    pub approach: ApproachArgs,
    /// Who learns the output; a list sets it for each output value [default: both]
    #[arg(long, value_name = "WHO", value_delimiter = ',')]
    #[arg(ignore_case = true, value_parser = named!(Reveal))]
    pub reveal: Vec<Reveal>,
    /// The garbler's choice; an evaluator that names one insists on it [default: half-gates]
    #[arg(long, ignore_case = true, value_parser = named!(Scheme))]
    pub scheme: Option<Scheme>,
    /// The dual-key cipher of a row-based scheme [default: hash]
    #[arg(long, ignore_case = true, value_parser = named!(Cipher))]
    pub cipher: Option<Cipher>,
    /// Experimental: keeps a program's large secret arrays in garbled RAM, which has no published
    /// proof. A garbler who can time the evaluator may learn about the indexes
    #[arg(long)]
    pub garbled_ram: bool,
    /// Only the evaluator has the circuit; --reveal then defaults to garbler
    #[arg(long)]
    pub private_function: bool,
    /// The most rows that this side accepts in the peer's slice
    #[arg(long, value_name = "N", default_value_t = DEFAULT_MAX_ROWS)]
    pub max_rows: u64,
}

impl ProtocolArgs {
    /// What a run under these `options` will most likely need.
    pub fn indexing(&self, options: &RunOptions) -> Indexing {
        if self.private_function { Indexing::Scan } else { options.indexing() }
    }

    /// Adds what both sides must be given.
    pub fn push_to(&self, words: &mut Vec<String>) {
        self.approach.push_to(words);
        words.extend(self.garbled_ram.then(|| "--garbled-ram".into()));
        push_list(words, "--reveal", &self.reveal);
    }

    /// Adds the garbler's choices, on which an evaluator may insist.
    pub fn push_method_to(&self, words: &mut Vec<String>) {
        push_list(words, "--scheme", self.scheme);
        push_list(words, "--cipher", self.cipher);
    }

    pub fn options(&self, role: Role) -> Result<RunOptions> {
        let reveal = if self.private_function && self.reveal.is_empty() {
            vec![Reveal::Garbler]
        } else {
            self.reveal.clone()
        };
        let options = RunOptions {
            reveal,
            scheme: self.scheme,
            cipher: self.cipher,
            garbled_ram: self.garbled_ram,
            max_rows: Some(self.max_rows),
            ..self.approach.options()?
        };
        if self.private_function && options.adversary == Adversary::Malicious {
            return Err(Error::input("a private function withstands only a semi-honest peer")
                .hint(
                    "drop --adversary, or drop --private-function and give both sides the circuit",
                )
                .into());
        }
        if self.private_function
            && (options.protocol != Protocol::Yao || options.ot == Some(OtExtension::Silent))
        {
            return Err(Error::input("a private function runs only under --protocol yao and --ot iknp")
                .hint("drop --protocol and --ot, or drop --private-function and give both sides the circuit")
                .into());
        }
        if self.private_function
            && (self.cipher.is_some()
                || self.scheme.is_some_and(|scheme| scheme != Scheme::HalfGates))
        {
            return Err(Error::input("a private function is garbled with half gates only")
                .hint("drop --scheme and --cipher")
                .into());
        }
        if self.private_function && self.garbled_ram {
            return Err(Error::input("a private function scans its arrays: garbled RAM would show the garbler where it indexes")
                .hint("drop --garbled-ram")
                .into());
        }
        options.method(role)?;
        Ok(options)
    }
}

#[derive(Args, Clone, Copy)]
#[command(next_help_heading = "Protocol")]
pub struct PaddingArgs {
    /// The NAND gates that a private function is padded to [default: the next power of two]
    #[arg(long, value_name = "GATES", requires = "private_function")]
    pub pad_to: Option<usize>,
}

#[derive(Args, Clone, Copy)]
#[command(next_help_heading = "Protocol")]
pub struct LimitArgs {
    /// The widest output that the garbler allows a private function
    #[arg(long, value_name = "N", default_value_t = 64, requires = "private_function")]
    pub max_output_bits: u64,
    /// The most gates that the garbler allows a private function
    #[arg(long, value_name = "GATES", default_value_t = 1 << 22, requires = "private_function")]
    pub max_gates: u64,
}

impl From<LimitArgs> for Limits {
    fn from(args: LimitArgs) -> Self {
        Self { output_bits: args.max_output_bits, gates: args.max_gates }
    }
}
