//! What the terms say.

use super::setting::{Digest, Setting};
use crate::circuit::Owner;
use crate::crypto::dual_key::Cipher;
use crate::function::{BitOrder, Function, Role};
use crate::garble::Scheme;
use crate::net::VERSION;
use crate::protocol::{Reveal, RunOptions};
use crate::values::Type;
use crate::{Error, Result};
use serde::{Deserialize, Serialize};

/// The longest encoding of terms.
pub const MAX_BYTES: usize = 200_000;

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
    pub reveal: Setting,
    pub scheme: Option<Scheme>,
    pub cipher: Option<Cipher>,
    pub context: Vec<Setting>,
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

    pub fn describe(&self) -> &'static str {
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
}
