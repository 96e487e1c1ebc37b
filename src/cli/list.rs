//! The command `list`.

use super::destination::Destination;
use crate::function::builtin::{self, Builtin};
use anyhow::Result;

pub fn run() -> Result<()> {
    let line = |builtin: &Builtin| {
        format!(
            "{:<13} {:<9} {}\n",
            builtin.name,
            builtin.default_type().to_string(),
            builtin.summary
        )
    };
    Ok(Destination::Stdout.finish_with(builtin::ALL.iter().map(line).collect::<String>())?)
}
