//! What a batch is, so that a changed one is never taken for it. None of this is sent.

use super::partial::Identity;
use crate::protocol::terms::Shared;
use crate::{Adversary, Function, Protocol, Reveal, RunOptions};
use std::fmt::Display;

/// The names are part of the partial file's format.
pub struct Job(pub(super) Identity);

impl Job {
    /// `command` says which part this side plays.
    pub fn new(command: impl Display, options: &RunOptions) -> Self {
        let reveal =
            Some(&options.reveal).filter(|each| each.iter().any(|&who| who != Reveal::Both));
        let reveal =
            reveal.map(|each| each.iter().map(Reveal::to_string).collect::<Vec<_>>().join(","));
        Self(Identity::new())
            .with("command", Some(command))
            .with(
                "--adversary",
                Some(options.adversary).filter(|&each| each != Adversary::default()),
            )
            .with("--protocol", Some(options.protocol).filter(|&each| each != Protocol::default()))
            .with("--ot", options.ot)
            .with("--round-trip-bytes", options.round_trip_bytes)
            .with("--garbled-ram", options.garbled_ram.then_some(true))
            .with("--reveal", reveal)
            .with("--scheme", options.scheme)
            .with("--cipher", options.cipher)
    }

    pub fn with(mut self, name: &str, value: Option<impl Display>) -> Self {
        self.0.extend(value.map(|value| (name.to_owned(), value.to_string().into())));
        self
    }

    pub fn with_digest(self, name: &str, bytes: impl AsRef<[u8]>) -> Self {
        self.with(name, Some(blake3::hash(bytes.as_ref())))
    }

    pub fn with_function(self, function: &Function) -> Self {
        self.with("function", Some(Shared::new(function).fingerprint()))
    }

    /// What differs from `before`, for a message.
    pub(super) fn changes_from(&self, before: &Identity) -> Vec<String> {
        let dropped = before.keys().filter(|name| !self.0.contains_key(*name));
        let names =
            self.0.keys().filter(|name| self.0.get(*name) != before.get(*name)).chain(dropped);
        names
            .map(|name| if name.starts_with("--") { name.clone() } else { format!("the {name}") })
            .collect()
    }
}
