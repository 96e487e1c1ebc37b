//! One thing on which the parties must agree, and its names.

use crate::text::excerpt;
use std::fmt::Display;

pub type Digest = [u8; 32];

/// What a setting is about.
#[derive(Clone, Debug, PartialEq)]
pub enum Key {
    Reveal,
    Types,
    Cycles,
    LastCycle,
    Public,
    Owners,
    InputWidths,
    BitOrder,
    Command,
    Time,
    Frame,
    Threshold,
    Schema,
    MaxDepth,
    /// The revision of the compiler that made a program's gates.
    Compiler,
    /// The constants that cut a protocol's traffic into messages.
    Layout,
    Adversary,
    SplitOutput,
    /// The epoch of a frame that has one.
    FrameEpoch,
    /// These terms only lead up to an exchange of the lengths of tables.
    Tables,
    /// These terms only lead up to an exchange of how far each side has got.
    Resume,
    Protocol,
    /// The OT extension that the run uses, whether or not the user named it.
    Ot,
    RoundTripBytes,
    GarbledRam,
    /// Which arrays are in garbled RAM, and their epochs.
    RamPlans,
    /// Which calls of a program are sums and products. Its gates do not show that.
    Arithmetic,
    /// How many messages there are to choose from in each transfer.
    Choices,
    PartsOfKeys,
    ExactKeys,
    /// The names of the columns that a join sums for the garbler, and for the evaluator.
    GarblersSums,
    EvaluatorsSums,
    MinMatches,
    List,
    /// Into how many a batch is cut. These terms only lead up to notes on those shards.
    Shards,
    /// Which runs of its batch a shard is.
    Rows,
    /// A name from [`RunOptions::context`](crate::RunOptions::context).
    Custom(String),
}

/// A key's names. Only the label is for people, and may be reworded.
struct Names {
    key: Key,
    label: &'static str,
    field: &'static str,
    /// Without it, the setting needs protocol 2.
    in_protocol_1: Option<&'static str>,
}

const fn old(key: Key, label: &'static str, field: &'static str, first: &'static str) -> Names {
    Names { key, label, field, in_protocol_1: Some(first) }
}

const fn new(key: Key, label: &'static str, field: &'static str) -> Names {
    Names { key, label, field, in_protocol_1: None }
}

static NAMES: &[Names] = &[
    old(Key::Reveal, "--reveal", "reveal", "--reveal"),
    old(Key::Types, "the types", "types", "the types"),
    old(Key::Cycles, "--cycles", "cycles", "--cycles"),
    old(Key::LastCycle, "--last-cycle", "last-cycle", "--last-cycle"),
    old(Key::Public, "--public", "public", "--public"),
    old(Key::Owners, "--owners", "owners", "--owners"),
    old(Key::InputWidths, "the inputs' widths (--split)", "widths", "the input widths (--split)"),
    old(Key::BitOrder, "--bit-order", "bit-order", "--bit-order"),
    old(Key::Command, "the command", "command", "the command"),
    old(Key::Time, "the time", "time", "the time"),
    old(Key::Frame, "the frame", "frame", "the frame"),
    old(Key::Threshold, "--threshold", "threshold", "--threshold"),
    old(Key::Schema, "the schema", "schema", "the schema"),
    old(Key::MaxDepth, "--max-depth", "max-depth", "--max-depth"),
    new(Key::Compiler, "the compiler revision", "compiler"),
    new(Key::Layout, "the layout of messages", "layout"),
    new(Key::Adversary, "--adversary", "adversary"),
    new(Key::SplitOutput, "--split-output", "split-output"),
    new(Key::FrameEpoch, "REF_FRAME_EPOCH", "frame-epoch"),
    new(Key::Tables, "a function of whole tables", "tables"),
    new(Key::Resume, "--resume", "resume"),
    new(Key::Protocol, "--protocol", "protocol"),
    new(Key::Ot, "--ot", "ot"),
    new(Key::RoundTripBytes, "--round-trip-bytes", "round-trip-bytes"),
    new(Key::GarbledRam, "--garbled-ram", "garbled-ram"),
    new(Key::RamPlans, "the program's arrays in garbled RAM", "ram-plans"),
    new(Key::Arithmetic, "the program's sums and products", "arithmetic"),
    new(Key::Choices, "the number of messages to choose from", "choices"),
    new(Key::PartsOfKeys, "the number of --key columns", "key-columns"),
    new(Key::ExactKeys, "--exact-keys", "exact-keys"),
    new(
        Key::GarblersSums,
        "the listener's --sum, which needs the other's --peer-sum",
        "garbler-sums",
    ),
    new(
        Key::EvaluatorsSums,
        "the connector's --sum, which needs the listener's --peer-sum",
        "evaluator-sums",
    ),
    new(Key::MinMatches, "--min-matches", "min-matches"),
    new(Key::List, "--list", "list"),
    new(Key::Shards, "cluster.py's --shards", "shards"),
    new(Key::Rows, "the rows of the shard", "rows"),
];

impl Key {
    fn names(&self) -> Option<&'static Names> {
        NAMES.iter().find(|names| names.key == *self)
    }

    pub fn label(&self) -> &str {
        match self {
            Self::Custom(name) => name,
            _ => self.names().expect("every key is in the table").label,
        }
    }

    /// What it means to leave the setting out.
    pub fn when_absent(&self) -> &'static str {
        match self {
            Self::Adversary => "semi-honest",
            Self::Protocol => "yao",
            Self::Ot => "iknp",
            Self::Tables | Self::Resume | Self::ExactKeys | Self::GarbledRam => "no",
            Self::GarblersSums | Self::EvaluatorsSums => "none",
            Self::FrameEpoch => "the usual one",
            _ => "not set",
        }
    }

    /// Its field in protocol 2. Custom settings share one field, and have none.
    pub fn field(&self) -> Option<&'static str> {
        self.names().map(|names| names.field)
    }

    pub fn of_field(field: &str) -> Option<Self> {
        NAMES.iter().find(|names| names.field == field).map(|names| names.key.clone())
    }

    pub fn name_in_protocol_1(&self) -> Option<&str> {
        match self {
            Self::Custom(name) => Some(name),
            _ => self.names()?.in_protocol_1,
        }
    }

    pub fn of_protocol_1(name: String) -> Self {
        let found = NAMES.iter().find(|names| names.in_protocol_1 == Some(&name));
        found.map_or(Self::Custom(name), |names| names.key.clone())
    }

    /// Whether they name one thing. Protocol 1 cannot tell a custom name from one of ours.
    pub fn matches(&self, other: &Self) -> bool {
        self == other
            || self
                .name_in_protocol_1()
                .is_some_and(|name| Some(name) == other.name_in_protocol_1())
    }
}

/// A value that may be too long to send: compared by its digest, and shown in short.
#[derive(Clone, Debug, PartialEq)]
pub struct Setting {
    pub key: Key,
    pub shown: String,
    pub digest: Digest,
}

impl Setting {
    pub fn new(key: Key, value: impl Display) -> Self {
        let value = value.to_string();
        Self { key, shown: excerpt(&value), digest: blake3::hash(value.as_bytes()).into() }
    }

    pub fn list<T: Display>(key: Key, items: impl IntoIterator<Item = T>) -> Self {
        let items: Vec<String> = items.into_iter().map(|item| item.to_string()).collect();
        Self::new(key, items.join(","))
    }
}
