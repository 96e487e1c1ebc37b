//! What the user asks of a join, and the part of it on which both sides must agree.

use crate::protocol::terms::{Key, Setting};
use crate::text::folded;
use crate::{Error, Result, Role, RunOptions};

pub const MAX_SUMS: usize = 32;

pub struct Plan {
    pub keys: Vec<String>,
    pub sums: Vec<String>,
    /// The peer's sums, to which this side consents.
    pub peer_sums: Vec<String>,
    pub min_matches: u64,
    pub lister: Option<Role>,
    pub has_exact_keys: bool,
}

/// In no particular spelling.
fn as_list(names: &[String]) -> Vec<String> {
    names.iter().map(|name| folded(name.trim())).collect()
}

fn as_set(names: &[String]) -> Vec<String> {
    let mut names = as_list(names);
    names.sort();
    names
}

/// Tells one order of the same names from another.
pub fn order_of(names: &[String]) -> u64 {
    let digest = blake3::hash(as_list(names).join("\n").as_bytes());
    bytemuck::pod_read_unaligned(&digest.as_bytes()[..8])
}

impl Plan {
    /// The count, and both sides' sums.
    pub fn totals(&self) -> usize {
        1 + self.sums.len() + self.peer_sums.len()
    }

    pub fn check(&self, options: &RunOptions) -> Result<()> {
        for (option, names) in [("--sum", &self.sums), ("--peer-sum", &self.peer_sums)] {
            if names.len() > MAX_SUMS {
                return Err(Error::input(format!("{option} is given more than {MAX_SUMS} times"))
                    .hint("spread the columns over several runs"));
            }
            if let Some([name, _]) = as_set(names).windows(2).find(|pair| pair[0] == pair[1]) {
                return Err(
                    Error::input(format!("{option} names {name:?} twice")).hint("give it once")
                );
            }
        }
        options.reveal_each(self.totals()).map(drop)
    }

    pub(super) fn settings(&self, role: Role, options: &RunOptions) -> Vec<Setting> {
        let mut settings = vec![
            Setting::new(Key::Command, "join"),
            Setting::new(Key::PartsOfKeys, self.keys.len()),
        ];
        // A list under --reveal goes by position, so both sides must then mean the same by each.
        let is_ordered = options.reveal.windows(2).any(|pair| pair[0] != pair[1]);
        let compared = if is_ordered { as_list } else { as_set };
        let mut sums = [&self.sums, &self.peer_sums];
        sums.rotate_left(role as usize);
        for (key, names) in [Key::GarblersSums, Key::EvaluatorsSums].into_iter().zip(sums) {
            let quoted = compared(names).into_iter().map(serde_json::Value::from);
            settings.extend((!names.is_empty()).then(|| Setting::list(key, quoted)));
        }
        settings.extend(self.has_exact_keys.then(|| Setting::new(Key::ExactKeys, "yes")));
        settings.extend(
            (self.min_matches > 0).then(|| Setting::new(Key::MinMatches, self.min_matches)),
        );
        settings.extend(self.lister.map(|role| Setting::new(Key::List, role)));
        settings
    }
}
