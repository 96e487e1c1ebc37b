//! What the terms say, in whichever protocol they are sent.

use super::setting::{Digest, Key, Setting};
use crate::circuit::Owner;
use crate::crypto::dual_key::Cipher;
use crate::function::{Function, Role};
use crate::garble::Scheme;
use crate::protocol::cot::Source;
use crate::protocol::options::{Adversary, OtExtension, Protocol, Reveal, RunOptions};
use crate::text::excerpt;
use crate::values::{Format, Type, write_leaves};
use serde::{Deserialize, Serialize};

/// The longest encoding of terms.
pub const MAX_BYTES: usize = 200_000;

/// All that the garbler learns of a private function. Protocol 1 sends these fields in this order.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Shape {
    /// As JSON, whose decoder bounds its recursion.
    pub garbler_types: String,
    pub evaluator_bits: u32,
    pub output_widths: Vec<u32>,
    pub gates: u32,
}

/// What a garbler allows of a private function. Protocol 1 sends these fields in this order.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Limits {
    pub output_bits: u64,
    pub gates: u64,
}

/// A function that both parties have.
#[derive(Clone, Debug, PartialEq)]
pub struct Shared {
    pub circuit: Digest,
    /// Only shown. A long program has not been counted.
    pub and_gates: Option<u64>,
    /// A circuit file has no types, and agrees with any.
    pub types: Option<Setting>,
    /// Only a program has one.
    pub compiler: Option<Setting>,
    /// How the wires are read.
    pub options: Vec<Setting>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Subject {
    Shared(Box<Shared>),
    PrivateFunction(Shape),
    PrivateData(Limits),
    /// Plain oblivious transfers, or whatever else has no function.
    Transfers,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Terms {
    pub role: Role,
    pub subject: Subject,
    /// Without it, the terms are preliminary, and full ones follow.
    pub runs: Option<u64>,
    pub reveal: Setting,
    pub scheme: Option<Scheme>,
    pub cipher: Option<Cipher>,
    /// What the run is for, and how it is protected. A setting that is at its default is left out.
    pub context: Vec<Setting>,
    /// Protocol 1 has one layout, and does not send it.
    pub layout: Option<Setting>,
    pub timeout_ms: u64,
    pub nonce: [u8; 16],
    /// The first message of the connection's set-up. Later agreements leave it empty.
    pub opening: Vec<u8>,
}

fn public_values(function: &Function) -> String {
    let Some(bits) = &function.public else { return "none".into() };
    let types = Type::Tuple(function.types_of(Owner::Public));
    let mut text = String::new();
    // Writing to a string cannot fail.
    let _ = write_leaves(&mut text, &types, bits, 0, Format::Hex, &mut "");
    text
}

/// All that decides what goes on shares. How many transfers there are is found only later.
fn mixed_settings(function: &Function, options: &RunOptions) -> [Setting; 3] {
    [
        Setting::new(Key::Ot, options.ot.map_or("whichever sends fewer bytes", OtExtension::name)),
        Setting::new(Key::RoundTripBytes, options.round_trip_price()),
        Setting::new(Key::Arithmetic, &function.program.arithmetic_digest().to_hex()[..32]),
    ]
}

impl Shared {
    pub fn new(function: &Function) -> Self {
        let inputs = || function.inputs.iter();
        let all_types = || inputs().map(|input| &input.ty).chain(&function.outputs);
        let has_types = !all_types().all(|ty| matches!(ty, Type::Raw(_)));
        let cycles = function.clock.map_or(1, |clock| clock.cycles);
        let last_cycle = function.clock.is_some_and(|clock| clock.outputs_only_last);
        Self {
            circuit: function.digest().into(),
            and_gates: function.program.known_extent().map(|extent| extent.cost.ands),
            types: has_types.then(|| Setting::list(Key::Types, all_types())),
            compiler: function.compiler.map(|revision| Setting::new(Key::Compiler, revision)),
            options: vec![
                Setting::new(Key::Cycles, cycles),
                Setting::new(Key::LastCycle, last_cycle),
                Setting::new(Key::Public, public_values(function)),
                Setting::list(Key::Owners, inputs().map(|input| input.owner)),
                Setting::list(Key::InputWidths, inputs().map(|input| input.ty.width())),
                Setting::new(Key::BitOrder, function.bit_order),
            ],
        }
    }

    pub fn settings(&self) -> impl Iterator<Item = &Setting> {
        self.types.iter().chain(&self.compiler).chain(&self.options)
    }

    /// One digest of all that the parties compare. Partial files hold it, so it may not change.
    pub fn fingerprint(&self) -> blake3::Hash {
        let mut digest = blake3::Hasher::new_derive_key("yaogc function and options");
        digest.update(&self.circuit);
        for setting in self.settings() {
            digest.update(&setting.digest);
        }
        digest.finalize()
    }
}

impl Subject {
    pub fn shared(function: &Function) -> Self {
        Self::Shared(Box::new(Shared::new(function)))
    }

    pub fn describe(&self) -> &'static str {
        match self {
            Self::Shared(_) => "a circuit that both sides have",
            Self::PrivateFunction(_) | Self::PrivateData(_) => "--private-function",
            Self::Transfers => "oblivious transfer",
        }
    }
}

impl Terms {
    /// The fields that belong to the protocol and the connection are left for them to fill in.
    pub fn new(role: Role, subject: Subject, runs: Option<u64>, options: &RunOptions) -> Self {
        // One entry for all is the same as that entry for each.
        let is_uniform = options.reveal.windows(2).all(|pair| pair[0] == pair[1]);
        let reveal = if is_uniform {
            Setting::new(Key::Reveal, options.reveal.first().unwrap_or(&Reveal::Both))
        } else {
            Setting::list(Key::Reveal, &options.reveal)
        };
        let custom = options
            .context
            .iter()
            .map(|(name, value)| Setting::new(Key::Custom(excerpt(name)), value));
        let adversary = (options.adversary != Adversary::default())
            .then(|| Setting::new(Key::Adversary, options.adversary));
        let protocol = (options.protocol != Protocol::default())
            .then(|| Setting::new(Key::Protocol, options.protocol));
        let ram = options.garbled_ram.then(|| Setting::new(Key::GarbledRam, "yes"));
        let ours = options.application.iter().cloned().chain(adversary).chain(protocol).chain(ram);
        Self {
            role,
            subject,
            runs,
            reveal,
            scheme: options.scheme,
            cipher: options.cipher,
            context: ours.chain(custom).collect(),
            layout: None,
            timeout_ms: 0,
            nonce: [0; 16],
            opening: Vec::new(),
        }
    }

    /// The terms of runs of a function that both parties have.
    pub fn shared(role: Role, function: &Function, runs: u64, options: &RunOptions) -> Self {
        let mut terms = Self::new(role, Subject::shared(function), Some(runs), options);
        if function.has_split_output {
            terms
                .context
                .push(Setting::list(Key::SplitOutput, function.outputs.iter().map(Type::width)));
        }
        if options.garbled_ram {
            terms.context.push(Setting::new(Key::RamPlans, &function.rams.digest().to_hex()[..32]));
        }
        if options.protocol == Protocol::Mixed {
            terms.context.extend(mixed_settings(function, options));
            return terms;
        }
        // Until the lengths of tables are known, neither is the break-even.
        let ot = Source::of_batch(function, runs, options).extension();
        if ot != OtExtension::Iknp && !function.takes_tables() {
            terms.context.push(Setting::new(Key::Ot, ot));
        }
        terms
    }

    /// The settings that protocol 1 cannot express.
    pub fn novelties(&self) -> impl Iterator<Item = &Setting> {
        let compiler = match &self.subject {
            Subject::Shared(shared) => shared.compiler.as_ref(),
            _ => None,
        };
        let settings = self.context.iter().chain(compiler);
        settings.filter(|setting| setting.key.name_in_protocol_1().is_none())
    }

    pub fn needs_protocol_2(&self) -> bool {
        self.novelties().next().is_some()
    }
}
