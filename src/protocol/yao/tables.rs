//! A stream of garbled tables, which the garbler writes straight into frames and the evaluator reads
//! straight out of them. A frame holds whole layers; what an access sends may be cut anywhere.

use crate::function::Role;
use crate::garble::Engine;
use crate::garble::memory::{Channel, Memory, Run};
use crate::net::Link;
use crate::net::frame::{Frame, Kind, MAX_PAYLOAD};
use crate::protocol::tally::Tally;
use crate::{Error, Result};

pub struct Tables<'a> {
    link: &'a mut Link,
    pub tally: &'a mut Tally,
    role: Role,
    /// The frame that the garbler is filling. The evaluator reads the one that the link has last received.
    frame: Option<Frame>,
    used: usize,
}

fn misfit() -> Error {
    Error::peer_sent("tables that do not fit the circuit")
}

impl<'a> Tables<'a> {
    /// Begins the first frame, so a stream of tables takes at least one.
    pub async fn open(link: &'a mut Link, tally: &'a mut Tally, role: Role) -> Result<Self> {
        let mut tables = Self { link, tally, role, frame: None, used: 0 };
        tables.begin_frame().await?;
        Ok(tables)
    }

    async fn begin_frame(&mut self) -> Result<()> {
        match self.role {
            Role::Garbler => self.frame = Some(self.link.frame(MAX_PAYLOAD)),
            Role::Evaluator => _ = self.link.receive(Kind::Tables, MAX_PAYLOAD).await?,
        }
        Ok(())
    }

    fn rest(&mut self) -> &mut [u8] {
        let payload = self.frame.as_mut().map_or_else(|| self.link.received(), Frame::payload);
        &mut payload[self.used..]
    }

    /// The garbler's frame is only queued.
    fn end_frame(&mut self) -> Result<()> {
        match self.frame.take() {
            Some(frame) => self.link.send_frame(Kind::Tables, frame, self.used),
            None if self.rest().is_empty() => {}
            None => return Err(misfit()),
        }
        self.tally.add_table(std::mem::take(&mut self.used));
        Ok(())
    }

    async fn next_frame(&mut self) -> Result<()> {
        self.end_frame()?;
        if self.role == Role::Garbler {
            self.link.flush().await?;
        }
        self.begin_frame().await?;
        if self.rest().is_empty() { Err(misfit()) } else { Ok(()) }
    }

    pub fn close(mut self) -> Result<()> {
        self.end_frame()
    }

    /// Garbles or evaluates the stage that `engine` has started.
    pub async fn run(
        &mut self,
        engine: &mut dyn Engine,
        memory: &mut Memory<'_>,
        run: Run<'_>,
    ) -> Result<()> {
        loop {
            let progress = engine.advance(self.rest());
            self.used += progress.table_bytes;
            match progress.access {
                _ if progress.finished => break,
                Some(call) => memory.access(self, engine, run, call).await?,
                None => self.next_frame().await?,
            }
        }
        if run.stage.is_last {
            memory.end_run();
        }
        Ok(())
    }
}

impl Channel for Tables<'_> {
    async fn carry(&mut self, mut bytes: &mut [u8]) -> Result<()> {
        let role = self.role;
        loop {
            let rest = self.rest();
            let now;
            (now, bytes) = bytes.split_at_mut(bytes.len().min(rest.len()));
            match role {
                Role::Garbler => rest[..now.len()].copy_from_slice(now),
                Role::Evaluator => now.copy_from_slice(&rest[..now.len()]),
            }
            self.used += now.len();
            if bytes.is_empty() {
                return Ok(());
            }
            self.next_frame().await?;
        }
    }
}
