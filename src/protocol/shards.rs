//! A batch that is cut into shards, each of which has a connection of its own.
//!
//! The two drivers agree on the whole batch, and then pass notes: where a shard listens, its code,
//! and how it ended. No note depends on an input or a result.

use super::Party;
use super::options::RunOptions;
use super::terms::{self, Key, Setting, Terms};
use crate::Result;
use crate::function::Function;
use crate::net::Link;
use crate::net::frame::Kind;

const MAX_NOTE_BYTES: usize = 4096;

/// The options of the shard that has `runs` runs, after `skipped` others.
pub fn of_shard(mut options: RunOptions, skipped: u64, runs: u64) -> RunOptions {
    let rows = format!("{}-{}", skipped + 1, skipped + runs);
    options.application.push(Setting::new(Key::Rows, rows));
    options
}

/// The connection between two drivers.
pub struct Notes {
    link: Link,
    has_peer_finished: bool,
}

impl Party {
    pub(crate) async fn agree_on_shards(
        self,
        function: &Function,
        runs: u64,
        shards: u64,
        options: &RunOptions,
    ) -> Result<Notes> {
        let Self { role, mut link, .. } = self;
        let mut terms = Terms::shared(role, function, runs, options);
        terms.context.push(Setting::new(Key::Shards, shards));
        terms.layout = Some(Setting::new(Key::Layout, "notes"));
        terms::agree(&mut link, terms, None).await.map_err(|error| function.explain(error))?;
        link.allow_idling();
        Ok(Notes { link, has_peer_finished: false })
    }
}

impl Notes {
    /// An empty note is kept for saying that there are no more.
    pub async fn send(&mut self, note: &[u8]) -> Result<()> {
        self.link.send(Kind::Note, note);
        self.link.flush().await
    }

    /// The peer's next note. After its last, this never ends.
    pub async fn receive(&mut self) -> Result<Vec<u8>> {
        while !self.has_peer_finished {
            match self.link.receive(Kind::Note, MAX_NOTE_BYTES).await? {
                [] => self.has_peer_finished = true,
                note => return Ok(note.into()),
            }
        }
        std::future::pending().await
    }

    /// Stays until the peer has every note. A failure here cannot harm this side's results.
    pub async fn finish(mut self) {
        self.link.stop_keeping_alive();
        if self.send(&[]).await.is_ok() && !self.has_peer_finished {
            let _ = self.link.receive_exactly(Kind::Note, 0).await;
        }
    }

    /// Gives the peer a moment to read the last notes, which may say why.
    pub async fn abandon(mut self) {
        self.link.stop_keeping_alive();
        self.link.linger().await;
    }
}
