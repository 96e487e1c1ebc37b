//! What each party is about to do. Nothing secret moves until the two accounts are found to agree.

use super::{Reveal, RunOptions};
use crate::circuit::Owner;
use crate::crypto::dual_key::Cipher;
use crate::function::{BitOrder, Function, Role};
use crate::garble::{Method, Scheme};
use crate::net::VERSION;
use crate::text::excerpt;
use crate::values::Type;
use crate::{Error, Result};
use serde::{Deserialize, Serialize};
use std::fmt::Display;

/// The longest encoding of terms.
pub const MAX_BYTES: usize = 200_000;

type Digest = [u8; 32];

/// A setting that may be too long to send: compared by its digest, and shown in short.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Setting {
    name: String,
    shown: String,
    digest: Digest,
}

impl Setting {
    fn new(name: &str, value: impl Display) -> Self {
        let value = value.to_string();
        Self {
            name: excerpt(name),
            shown: excerpt(&value),
            digest: blake3::hash(value.as_bytes()).into(),
        }
    }

    fn list<T: Display>(name: &str, items: impl IntoIterator<Item = T>) -> Self {
        Self::new(
            name,
            items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(","),
        )
    }
}

/// All that the garbler learns of a private function.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Shape {
    /// As JSON, whose decoder bounds its recursion.
    pub garbler_types: String,
    pub evaluator_bits: u32,
    pub output_widths: Vec<u32>,
    pub gates: u32,
}

/// What a garbler allows of a private function.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Limits {
    pub output_bits: u64,
    pub gates: u64,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Subject {
    /// A function that both have. A circuit file has no types, and agrees with any.
    Shared {
        circuit: Digest,
        and_gates: u64,
        types: Option<Setting>,
        options: Vec<Setting>,
    },
    PrivateFunction(Shape),
    PrivateData(Limits),
    Transfers,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Terms {
    pub role: Role,
    pub subject: Subject,
    /// Without it, the terms are preliminary, and full ones follow.
    pub runs: Option<u64>,
    reveal: Setting,
    scheme: Option<Scheme>,
    cipher: Option<Cipher>,
    context: Vec<Setting>,
    pub timeout_ms: u64,
    pub nonce: [u8; 16],
    /// Used by the first agreement of a connection: the garbler's hash seed, or the evaluator's
    /// curve point.
    pub opening: [u8; 32],
}

impl Subject {
    pub fn shared(function: &Function) -> Self {
        let all_types = || function.inputs.iter().map(|input| &input.ty).chain(&function.outputs);
        let types = (!all_types().all(|ty| matches!(ty, Type::Raw(_))))
            .then(|| Setting::list("the types", all_types()));
        let (cycles, last_cycle) = function.clock.unwrap_or((1, false));
        let public = function.public.as_ref().map_or("none".into(), |bits| {
            let mut text = String::new();
            // Writing to a string cannot fail.
            let _ = crate::values::write_leaves(
                &mut text,
                &Type::Tuple(function.types_of(Owner::Public)),
                bits,
                0,
                crate::Format::Hex,
                &mut "",
            );
            text
        });
        let options = vec![
            Setting::new("--cycles", cycles),
            Setting::new("--last-cycle", last_cycle),
            Setting::new("--public", public),
            Setting::list("--owners", function.inputs.iter().map(|input| input.owner)),
            Setting::list(
                "the input widths (--split)",
                function.inputs.iter().map(|input| input.ty.width()),
            ),
            Setting::new("--bit-order", BitOrder::name(function.bit_order)),
        ];
        Self::Shared {
            circuit: function.digest().into(),
            and_gates: function.and_gates(),
            types,
            options,
        }
    }

    fn describe(&self) -> &'static str {
        match self {
            Self::Shared { .. } => "a circuit that both sides have",
            Self::PrivateFunction(_) | Self::PrivateData(_) => "--private-function",
            Self::Transfers => "oblivious transfer",
        }
    }
}

fn codec() -> impl bincode::config::Config {
    // Fixed widths, so that a message's length says nothing that its fields do not.
    bincode::config::standard().with_fixed_int_encoding().with_limit::<MAX_BYTES>()
}

impl Terms {
    /// The fields that belong to the connection are left for the party to fill in.
    pub fn new(role: Role, subject: Subject, runs: Option<u64>, options: &RunOptions) -> Self {
        // One entry for all is the same as that entry for each.
        let is_uniform = options.reveal.windows(2).all(|pair| pair[0] == pair[1]);
        let reveal = if is_uniform {
            Setting::new("--reveal", options.reveal.first().unwrap_or(&Reveal::Both))
        } else {
            Setting::list("--reveal", &options.reveal)
        };
        let context =
            options.context.iter().map(|(name, value)| Setting::new(name, value)).collect();
        Self {
            role,
            subject,
            runs,
            reveal,
            scheme: options.scheme,
            cipher: options.cipher,
            context,
            timeout_ms: 0,
            nonce: [0; 16],
            opening: [0; 32],
        }
    }

    pub fn encode(&self) -> Result<Vec<u8>> {
        let bytes = bincode::serde::encode_to_vec((VERSION, self), codec())
            .ok()
            .filter(|bytes| bytes.len() <= MAX_BYTES);
        bytes.ok_or_else(|| {
            Error::input(format!(
                "the description of this run is past the limit of {MAX_BYTES} bytes"
            ))
            .hint("use fewer values, or arrays of them")
        })
    }

    pub fn decode(message: &[u8]) -> Result<Self> {
        match message.split_first() {
            Some((&VERSION, rest)) => {
                let decoded = bincode::serde::decode_from_slice(rest, codec()).ok().filter(
                    |(terms, length): &(Self, usize)| {
                        *length == rest.len()
                            && (terms.runs.is_some()
                                || (terms.role == Role::Garbler
                                    && matches!(terms.subject, Subject::PrivateData(_))))
                    },
                );
                decoded
                    .map(|(terms, _)| terms)
                    .ok_or_else(|| Error::peer_sent("terms that cannot be read"))
            }
            Some((version, _)) => Err(Error::mismatch(format!(
                "the peer speaks protocol version {version}, and this side version {VERSION}"
            ))
            .hint("install the same version of yaogc on both sides")),
            None => Err(Error::peer_sent("empty terms")),
        }
    }

    /// How to garble, if the peer's terms agree with these. Both sides come to the same verdict.
    pub fn settle(&self, peer: &Terms) -> Result<Method> {
        if self.role == peer.role {
            let (doing, cure) = if self.role == Role::Garbler {
                ("garbling", "evaluate")
            } else {
                ("evaluating", "garble")
            };
            return Err(Error::mismatch(format!("both sides are {doing}"))
                .hint(format!("one side must run `yaogc {cure}`")));
        }
        let mut found = Differences::default();
        let is_refused = self.check_limits(peer, &mut found);
        found.settings(&self.context, &peer.context);
        if found.0.is_empty() {
            found.subjects(&self.subject, &peer.subject);
        }
        found.setting(&self.reveal, &peer.reveal);
        if let Some((ours, theirs)) = self.runs.zip(peer.runs)
            && ours != theirs
        {
            found.add("the number of runs (rows, or --repeat)", ours, theirs);
        }
        let (garbler, evaluator) =
            if self.role == Role::Garbler { (self, peer) } else { (peer, self) };
        let method = Method::new(garbler.scheme.unwrap_or_default(), garbler.cipher)
            .map_err(|_| Error::peer_sent("a cipher that is not sound for its scheme"))?;
        let mut insisted = |option, chosen: &str, wanted: Option<&str>| {
            if let Some(wanted) = wanted.filter(|&wanted| wanted != chosen) {
                if self.role == Role::Garbler {
                    found.add(option, chosen, wanted)
                } else {
                    found.add(option, wanted, chosen)
                }
            }
        };
        insisted("--scheme", method.scheme().name(), evaluator.scheme.map(Scheme::name));
        insisted(
            "--cipher",
            method.cipher().map_or("none", Cipher::name),
            evaluator.cipher.map(Cipher::name),
        );
        match &found.0[..] {
            [] => Ok(method),
            _ if is_refused => Err(Error::mismatch(format!(
                "the garbler refuses the private function:\n    {}",
                found.0.join("\n    ")
            ))
            .hint(
                "a wide output can copy out the data; if that is acceptable, the garbler can \
                 raise its limit",
            )),
            differences => Err(Error::mismatch(format!(
                "the two sides disagree, so nothing was computed:\n    {}",
                differences.join("\n    ")
            ))
            .hint(
                "give both sides the same function and options; `yaogc inspect` shows a circuit's \
                 digest",
            )),
        }
    }

    fn check_limits(&self, peer: &Terms, found: &mut Differences) -> bool {
        if let (Subject::PrivateFunction(shape), Subject::PrivateData(limits))
        | (Subject::PrivateData(limits), Subject::PrivateFunction(shape)) =
            (&self.subject, &peer.subject)
        {
            found.0.extend(limits.objections(shape));
        }
        !found.0.is_empty()
    }
}

impl Limits {
    fn objections(self, shape: &Shape) -> Vec<String> {
        let output_bits: u64 = shape.output_widths.iter().map(|&width| u64::from(width)).sum();
        let output = (output_bits > self.output_bits).then(|| {
            format!(
                "its output has {output_bits} bits, and --max-output-bits is {}",
                self.output_bits
            )
        });
        // Inputs take memory as gates do.
        let size = u64::from(shape.gates.max(shape.evaluator_bits));
        let gates = (size > self.gates).then(|| {
            format!("it has {size} gates or input bits, and --max-gates is {}", self.gates)
        });
        output.into_iter().chain(gates).collect()
    }
}

#[derive(Default)]
struct Differences(Vec<String>);

impl Differences {
    fn add(&mut self, what: &str, here: impl Display, there: impl Display) {
        self.0.push(format!(
            "{}: {here} here, {} at the peer",
            excerpt(what),
            excerpt(&there.to_string())
        ));
    }

    fn setting(&mut self, ours: &Setting, theirs: &Setting) {
        if ours.digest != theirs.digest {
            self.add(&ours.name, &ours.shown, &theirs.shown);
        }
    }

    fn settings(&mut self, ours: &[Setting], theirs: &[Setting]) {
        for setting in ours {
            match theirs.iter().find(|other| other.name == setting.name) {
                Some(other) => self.setting(setting, other),
                None => self.add(&setting.name, &setting.shown, "not set"),
            }
        }
        for setting in
            theirs.iter().filter(|setting| ours.iter().all(|own| own.name != setting.name)).take(10)
        {
            self.add(&setting.name, "not set", &setting.shown);
        }
    }

    fn subjects(&mut self, ours: &Subject, theirs: &Subject) {
        match (ours, theirs) {
            (
                Subject::Shared { circuit, and_gates, types, options },
                Subject::Shared {
                    circuit: their_circuit,
                    and_gates: their_ands,
                    types: their_types,
                    options: their_options,
                },
            ) => {
                if circuit != their_circuit {
                    let summary = |digest: &Digest, ands| {
                        format!(
                            "digest {:.12} with {ands} ANDs",
                            blake3::Hash::from(*digest).to_hex()
                        )
                    };
                    self.add(
                        "the circuit",
                        summary(circuit, and_gates),
                        summary(their_circuit, their_ands),
                    );
                }
                if let (Some(ours), Some(theirs)) = (types, their_types) {
                    self.setting(ours, theirs);
                }
                self.settings(options, their_options);
            }
            (Subject::PrivateFunction(_), Subject::PrivateData(_))
            | (Subject::PrivateData(_), Subject::PrivateFunction(_))
            | (Subject::Transfers, Subject::Transfers) => {}
            _ => self.add("the kind of run", ours.describe(), theirs.describe()),
        }
    }
}
