//! One thing on which the parties must agree.

use crate::text::excerpt;
use serde::{Deserialize, Serialize};
use std::fmt::Display;

pub type Digest = [u8; 32];

/// A setting that may be too long to send: compared by its digest, and shown in short.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Setting {
    pub name: String,
    pub shown: String,
    pub digest: Digest,
}

impl Setting {
    pub fn new(name: &str, value: impl Display) -> Self {
        let value = value.to_string();
        Self {
            name: excerpt(name),
            shown: excerpt(&value),
            digest: blake3::hash(value.as_bytes()).into(),
        }
    }

    pub fn list<T: Display>(name: &str, items: impl IntoIterator<Item = T>) -> Self {
        Self::new(
            name,
            items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(","),
        )
    }
}
