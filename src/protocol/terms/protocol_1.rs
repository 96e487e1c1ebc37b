//! Terms as the first release sends them: a version byte, then these structs in bincode. Nothing
//! here may change, the order of fields and variants included.
//!
//! Terms that need protocol 2 are first sent in this form too, as a *notice*. Each setting that
//! protocol 1 lacks becomes an entry of the context that no value can match. The first release
//! prints the entry's name and stops; a later one reads on.

use super::content::{Limits, MAX_BYTES, Shape, Shared, Subject, Terms};
use super::setting::{Digest, Key, Setting};
use crate::crypto::dual_key::Cipher;
use crate::function::Role;
use crate::garble::Scheme;
use serde::{Deserialize, Serialize};

pub const VERSION: u8 = 1;

/// The digest of no value, which marks a notice.
const UNMATCHABLE: Digest = [0; 32];

#[derive(Serialize, Deserialize)]
struct SentSetting {
    name: String,
    shown: String,
    digest: Digest,
}

#[derive(Serialize, Deserialize)]
enum SentSubject {
    Shared {
        circuit: Digest,
        and_gates: u64,
        types: Option<SentSetting>,
        options: Vec<SentSetting>,
    },
    PrivateFunction(Shape),
    PrivateData(Limits),
    Transfers,
}

#[derive(Serialize, Deserialize)]
struct SentTerms {
    role: Role,
    subject: SentSubject,
    runs: Option<u64>,
    reveal: SentSetting,
    scheme: Option<Scheme>,
    cipher: Option<Cipher>,
    context: Vec<SentSetting>,
    timeout_ms: u64,
    nonce: [u8; 16],
    opening: [u8; 32],
}

fn codec() -> impl bincode::config::Config {
    // Fixed widths, so that a message's length says nothing that its fields do not.
    bincode::config::standard().with_fixed_int_encoding().with_limit::<MAX_BYTES>()
}

impl From<&Setting> for SentSetting {
    fn from(Setting { key, shown, digest }: &Setting) -> Self {
        let shown = shown.clone();
        match key.name_in_protocol_1() {
            Some(name) => Self { name: name.into(), shown, digest: *digest },
            None => {
                let name = format!("{} (needs a newer yaogc)", key.label());
                Self { name, shown, digest: UNMATCHABLE }
            }
        }
    }
}

impl From<SentSetting> for Setting {
    fn from(SentSetting { name, shown, digest }: SentSetting) -> Self {
        Self { key: Key::of_protocol_1(name), shown, digest }
    }
}

/// The terms, or a notice if they need protocol 2.
pub fn encode(terms: &Terms) -> Vec<u8> {
    let subject = match &terms.subject {
        Subject::Shared(shared) => SentSubject::Shared {
            circuit: shared.circuit,
            and_gates: shared.and_gates.unwrap_or(0),
            types: shared.types.as_ref().map(Into::into),
            options: shared.options.iter().map(Into::into).collect(),
        },
        Subject::PrivateFunction(shape) => SentSubject::PrivateFunction(shape.clone()),
        Subject::PrivateData(limits) => SentSubject::PrivateData(*limits),
        Subject::Transfers => SentSubject::Transfers,
    };
    let expressible = terms.context.iter().filter(|each| each.key.name_in_protocol_1().is_some());
    let sent = SentTerms {
        role: terms.role,
        subject,
        runs: terms.runs,
        reveal: (&terms.reveal).into(),
        scheme: terms.scheme,
        cipher: terms.cipher,
        context: terms.novelties().chain(expressible).map(Into::into).collect(),
        timeout_ms: terms.timeout_ms,
        nonce: terms.nonce,
        opening: terms.opening[..].try_into().unwrap_or_default(),
    };
    bincode::serde::encode_to_vec((VERSION, sent), codec()).expect("terms are plain data")
}

pub enum Message {
    Terms(Box<Terms>),
    /// Terms in protocol 2 follow.
    Notice,
}

/// Reads what follows the version byte.
pub fn decode(bytes: &[u8]) -> Option<Message> {
    let (sent, length): (SentTerms, _) = bincode::serde::decode_from_slice(bytes, codec()).ok()?;
    let may_lack_runs =
        sent.role == Role::Garbler && matches!(sent.subject, SentSubject::PrivateData(_));
    if length != bytes.len() || (sent.runs.is_none() && !may_lack_runs) {
        return None;
    }
    if sent.context.iter().any(|setting| setting.digest == UNMATCHABLE) {
        return Some(Message::Notice);
    }
    let subject = match sent.subject {
        SentSubject::Shared { circuit, and_gates, types, options } => {
            Subject::Shared(Box::new(Shared {
                circuit,
                and_gates: Some(and_gates),
                types: types.map(Into::into),
                compiler: None,
                options: options.into_iter().map(Into::into).collect(),
            }))
        }
        SentSubject::PrivateFunction(shape) => Subject::PrivateFunction(shape),
        SentSubject::PrivateData(limits) => Subject::PrivateData(limits),
        SentSubject::Transfers => Subject::Transfers,
    };
    Some(Message::Terms(Box::new(Terms {
        role: sent.role,
        subject,
        runs: sent.runs,
        reveal: sent.reveal.into(),
        scheme: sent.scheme,
        cipher: sent.cipher,
        context: sent.context.into_iter().map(Into::into).collect(),
        layout: None,
        timeout_ms: sent.timeout_ms,
        nonce: sent.nonce,
        opening: sent.opening.into(),
    })))
}
