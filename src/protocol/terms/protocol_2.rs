//! Terms as named fields: a version byte, then one JSON object. Later protocols keep this form, and
//! the meaning of `versions`.
//!
//! A later release may add a field. One that this release does not know is refused by name, unless
//! it lies within `optional`.

use super::content::{Shared, Subject, Terms};
use super::setting::{Digest, Key, Setting};
use crate::text::excerpt;
use crate::{Error, Result};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value as Json, json};
use std::str::FromStr;

pub const VERSION: u8 = 2;

/// The newest protocol that this release speaks.
pub const NEWEST: u32 = 2;

/// Stands for the digest in the terms of an exchange that has no function.
const NO_CIRCUIT: &str = "none";

const UPGRADE: &str = "install the same version of yaogc on both sides; see `yaogc --version`";

/// The protocols in which a side is ready to do this run. It is done in the highest that both are.
#[derive(Serialize, Deserialize)]
struct Versions {
    lowest: u32,
    highest: u32,
}

#[derive(Serialize, Deserialize)]
struct SentValue {
    shown: String,
    digest: String,
}

fn hex(bytes: &[u8]) -> String {
    let digit = |nibble: u8| char::from(b"0123456789abcdef"[usize::from(nibble)]);
    bytes.iter().flat_map(|byte| [digit(byte >> 4), digit(byte & 0xf)]).collect()
}

fn from_hex<T: TryFrom<Vec<u8>>>(text: &str) -> Result<T> {
    let digit = |character: u8| char::from(character).to_digit(16);
    let byte = |pair: &[u8]| Some((digit(pair[0])? << 4 | digit(*pair.get(1)?)?) as u8);
    let bytes: Option<Vec<u8>> = text.as_bytes().chunks(2).map(byte).collect();
    bytes.and_then(|bytes| bytes.try_into().ok()).ok_or_else(unreadable)
}

fn unreadable() -> Error {
    Error::peer_sent("terms that cannot be read")
}

fn unknown(what: &str) -> Error {
    Error::mismatch(format!("the peer asks for {what}, which this version of yaogc does not know"))
        .hint(UPGRADE)
}

impl SentValue {
    fn of(setting: &Setting) -> Self {
        Self { shown: setting.shown.clone(), digest: hex(&setting.digest) }
    }

    fn into_setting(self, key: Key) -> Result<Setting> {
        Ok(Setting { key, shown: self.shown, digest: from_hex::<Digest>(&self.digest)? })
    }
}

pub fn encode(terms: &Terms) -> Result<Vec<u8>> {
    let shared = match &terms.subject {
        Subject::Shared(shared) => Some(shared),
        Subject::Transfers => None,
        private => {
            let options: Vec<&str> = terms.novelties().map(|setting| setting.key.label()).collect();
            let cause = format!("{} does not go with {}", options.join(", "), private.describe());
            return Err(Error::input(cause).hint("drop one of them"));
        }
    };
    let mut fields = json!({
        "versions": Versions { lowest: VERSION.into(), highest: NEWEST },
        "role": terms.role.name(),
        "runs": terms.runs,
        "circuit": shared.map_or(NO_CIRCUIT.into(), |shared| hex(&shared.circuit)),
        "and-gates": shared.and_then(|shared| shared.and_gates),
        "scheme": terms.scheme.map(|scheme| scheme.name()),
        "cipher": terms.cipher.map(|cipher| cipher.name()),
        "timeout-ms": terms.timeout_ms,
    });
    let mut custom = Vec::new();
    let of_language =
        shared.into_iter().flat_map(|shared| shared.types.iter().chain(&shared.compiler));
    let of_wires = shared.into_iter().flat_map(|shared| &shared.options);
    for setting in terms
        .layout
        .iter()
        .chain(of_language)
        .chain([&terms.reveal])
        .chain(of_wires)
        .chain(&terms.context)
    {
        match setting.key.field() {
            Some(field) => fields[field] = json!(SentValue::of(setting)),
            None => custom.push((setting.key.label(), SentValue::of(setting))),
        }
    }
    fields["custom"] = json!(custom);
    fields["nonce"] = hex(&terms.nonce).into();
    fields["opening"] = hex(&terms.opening).into();
    Ok([&[VERSION], fields.to_string().as_bytes()].concat())
}

/// The fields that have not yet been read.
struct Fields(Map<String, Json>);

impl Fields {
    /// A field that is absent reads as null.
    fn take<T: DeserializeOwned>(&mut self, name: &str) -> Result<T> {
        serde_json::from_value(self.0.shift_remove(name).unwrap_or_default())
            .map_err(|_| unreadable())
    }

    fn take_bytes<T: TryFrom<Vec<u8>>>(&mut self, name: &str) -> Result<T> {
        from_hex(&self.take::<String>(name)?)
    }

    /// One of an option's values, of which a later release may have more.
    fn take_choice<T: FromStr>(&mut self, name: &str) -> Result<Option<T>> {
        let parse = |choice: String| {
            choice.parse().map_err(|_| unknown(&format!("the {name} `{}`", excerpt(&choice))))
        };
        self.take::<Option<String>>(name)?.map(parse).transpose()
    }

    fn take_setting(&mut self, key: Key) -> Result<Option<Setting>> {
        let value: Option<SentValue> = self.take(key.field().expect("the key is not custom"))?;
        value.map(|value| value.into_setting(key)).transpose()
    }

    fn take_required(&mut self, key: Key) -> Result<Setting> {
        self.take_setting(key)?.ok_or_else(unreadable)
    }

    fn take_subject(&mut self) -> Result<Subject> {
        let circuit: String = self.take("circuit")?;
        if circuit == NO_CIRCUIT {
            return Ok(Subject::Transfers);
        }
        let options = [
            Key::Cycles,
            Key::LastCycle,
            Key::Public,
            Key::Owners,
            Key::InputWidths,
            Key::BitOrder,
        ];
        Ok(Subject::Shared(Box::new(Shared {
            circuit: from_hex(&circuit)?,
            and_gates: self.take("and-gates")?,
            types: self.take_setting(Key::Types)?,
            compiler: self.take_setting(Key::Compiler)?,
            options: options
                .into_iter()
                .map(|key| self.take_required(key))
                .collect::<Result<_>>()?,
        })))
    }

    fn refuse_unknown(&self) -> Result<()> {
        const PLAIN: [&str; 12] = [
            "versions",
            "role",
            "runs",
            "circuit",
            "and-gates",
            "scheme",
            "cipher",
            "timeout-ms",
            "custom",
            "nonce",
            "opening",
            "optional",
        ];
        let is_known = |name: &str| PLAIN.contains(&name) || Key::of_field(name).is_some();
        let names = self.0.keys().filter(|name| !is_known(name)).take(10);
        let names: Vec<String> = names.map(|name| format!("`{}`", excerpt(name))).collect();
        if names.is_empty() { Ok(()) } else { Err(unknown(&names.join(" and "))) }
    }
}

/// Reads what follows the version byte.
pub fn decode(bytes: &[u8]) -> Result<Terms> {
    let mut fields = Fields(serde_json::from_slice(bytes).map_err(|_| unreadable())?);
    // A field's name says more than a version's number, so it is checked first.
    fields.refuse_unknown()?;
    let Versions { lowest, highest } = fields.take("versions")?;
    if lowest.max(VERSION.into()) > highest.min(NEWEST) {
        return Err(Error::mismatch(format!(
            "the peer needs protocol {lowest} to {highest}, and this side speaks up to {NEWEST}"
        ))
        .hint(UPGRADE));
    }

    let subject = fields.take_subject()?;
    let mut terms = Terms {
        role: fields.take_choice("role")?.ok_or_else(unreadable)?,
        subject,
        runs: Some(fields.take("runs")?),
        reveal: fields.take_required(Key::Reveal)?,
        scheme: fields.take_choice("scheme")?,
        cipher: fields.take_choice("cipher")?,
        context: Vec::new(),
        layout: Some(fields.take_required(Key::Layout)?),
        timeout_ms: fields.take("timeout-ms")?,
        nonce: fields.take_bytes("nonce")?,
        opening: fields.take_bytes("opening")?,
    };
    let remaining: Vec<Key> = fields.0.keys().filter_map(|name| Key::of_field(name)).collect();
    for key in remaining {
        terms.context.push(fields.take_required(key)?);
    }
    for (name, value) in fields.take::<Vec<(String, SentValue)>>("custom")? {
        terms.context.push(value.into_setting(Key::Custom(name))?);
    }
    Ok(terms)
}
