//! Decides where a batch goes on from, and stores its results as they come.
//!
//! Going back gives a cheater a second try at some runs, with other inputs. So a side goes back only
//! as far as a break can have left the peer behind, measured from the most that it ever finished.

use super::identity::Job;
use super::partial::{Partial, Stage, State};
use crate::cli::console;
use crate::protocol::resume::Standing;
use crate::text::{counted, excerpt};
use crate::{Error, ErrorKind, Party, Result, RunOptions};
use std::path::Path;

/// How often results are synced if there is no peer to keep up with.
const RUNS_BETWEEN_SYNCS: u64 = 1 << 16;

const START_AGAIN: &str = "to start again, delete the partial file on both sides";

#[derive(Clone, Copy)]
struct Agreed {
    /// The runs that stand.
    from: u64,
    job: u64,
}

pub struct Resume {
    partial: Partial,
    /// The most runs by which one side can be ahead. Results are synced at least that often.
    lead: u64,
    unsynced: u64,
    agreed: Option<Agreed>,
    /// Whether the peer has left for good, and this side had everything.
    is_over: bool,
}

impl Resume {
    pub fn open(output: &Path) -> Result<Self> {
        let partial = Partial::open(output)?;
        if partial.state.stage == Stage::Cheated {
            return Err(Error::input(format!(
                "the peer was caught cheating in the batch of {}",
                partial.path.display()
            ))
            .hint("do not give that peer another run; to start with another, delete the file"));
        }
        Ok(Self { partial, lead: RUNS_BETWEEN_SYNCS, unsynced: 0, agreed: None, is_over: false })
    }

    fn reached(&self) -> u64 {
        self.partial.state.reached.max(self.partial.finished)
    }

    /// Refuses a job other than that of the stored results.
    pub fn identify(&mut self, job: Job) -> Result<()> {
        if self.reached() == 0 {
            return self.partial.start(job.0);
        }
        match &job.changes_from(&self.partial.identity)[..] {
            [] => Ok(()),
            changes => Err(Error::input(format!(
                "{} is of another batch: there is a change in {}",
                self.partial.path.display(),
                excerpt(&changes.join(" and "))
            ))
            .hint(format!("give the same command and inputs as before; {START_AGAIN}"))),
        }
    }

    /// Agrees with the peer where to go on from. Says whether there is anything left to do with it.
    pub async fn confer(
        &mut self,
        party: &mut Party,
        options: &RunOptions,
        lead: u64,
    ) -> Result<bool> {
        self.lead = lead;
        let State { job, stage, .. } = self.partial.state;
        // A break can cost the peer its lead, as many again that it had not synced, and a torn line.
        let floor = self.reached().saturating_sub(lead.saturating_mul(2).saturating_add(1));
        let own = Standing {
            finished: self.partial.finished,
            floor,
            is_complete: stage == Stage::Complete,
            job,
        };
        let (peer, new_job) = party.compare_standing(own, options).await?;
        let from = own.finished.min(peer.finished);
        if from < own.floor && own.is_complete && peer.job == 0 {
            tracing::warn!("the peer has no partial file, but this side had finished every run");
            self.is_over = true;
            return Ok(false);
        }
        check(own, peer)?;
        self.agreed = Some(Agreed { from, job: if from == 0 { new_job } else { job } });
        Ok(true)
    }

    /// Drops what the peer lacks, and gives the number of runs that stand. Call it after
    /// [`Self::identify`], and after [`Self::confer`] if there is a peer.
    pub fn go_on(&mut self) -> Result<u64> {
        let reached = self.reached();
        let Agreed { from, job } =
            self.agreed.unwrap_or(Agreed { from: self.partial.finished, job: 0 });
        // The lines go before the job's number changes, so that none is ever taken for the new job's.
        self.partial.set_state(State { reached, stage: Stage::Running, ..self.partial.state })?;
        self.partial.keep_only(from)?;
        self.partial.set_state(State { job, ..self.partial.state })?;
        if reached > 0 {
            console::say(format_args!(
                "resuming after {}; {} to be rerun",
                counted(from, "finished run"),
                reached - from
            ));
        }
        Ok(from)
    }

    pub fn store<'a>(&mut self, results: impl IntoIterator<Item = &'a str>) -> Result<()> {
        let before = self.partial.finished;
        self.partial.append(results)?;
        self.unsynced += self.partial.finished - before;
        if self.unsynced >= self.lead {
            self.unsynced = 0;
            self.partial.sync()?;
        }
        Ok(())
    }

    /// Takes the outcome of the runs. If they went well, neither side then lets go of its partial
    /// file before the other has all of its own.
    pub async fn conclude<T>(&mut self, party: &mut Party, outcome: Result<T>) -> Result<T> {
        let confirmed = async {
            let value = outcome?;
            if !self.is_over {
                party.announce_next_run();
                self.partial.set_state(State { stage: Stage::Complete, ..self.partial.state })?;
                party.confirm_stored().await?;
            }
            Ok::<T, Error>(value)
        };
        let error = match confirmed.await {
            Ok(value) => return Ok(value),
            Err(error) => error,
        };
        if error.is_cheating() {
            self.partial.set_state(State { stage: Stage::Cheated, ..self.partial.state })?;
        } else if self.partial.finished > 0
            && matches!(error.kind(), ErrorKind::Network | ErrorKind::Peer)
        {
            let Partial { path, finished, .. } = &self.partial;
            tracing::warn!(
                "{} has {}; the same commands go on from there",
                path.display(),
                counted(finished, "finished run")
            );
        }
        Err(error)
    }

    pub fn for_each_result(&self, visit: impl FnMut(&str) -> Result<()>) -> Result<()> {
        self.partial.for_each_result(visit)
    }

    /// Call this once the whole output is in place.
    pub fn discard(self) {
        self.partial.remove();
    }
}

impl Drop for Resume {
    fn drop(&mut self) {
        if self.reached() == 0 && self.partial.state.stage != Stage::Cheated {
            self.partial.remove();
        }
    }
}

/// Both sides come to the same verdict.
fn check(own: Standing, peer: Standing) -> Result<()> {
    let from = own.finished.min(peer.finished);
    let counts = format!(
        "this side has finished {} and the peer {}",
        counted(own.finished, "run"),
        peer.finished
    );
    if from > 0 && own.job != peer.job {
        Err(Error::mismatch("the two partial files are of different batches").hint(START_AGAIN))
    } else if from < peer.floor && peer.is_complete && own.job == 0 {
        Err(Error::mismatch("the peer has finished this batch, and this side has no partial file")
            .hint("if this side's last run ended well, its output is whole; otherwise run both sides again"))
    } else if from < own.floor.max(peer.floor) {
        Err(Error::mismatch(format!("{counts}, which would rerun more than a break can explain"))
            .hint(format!("a cheater could change its inputs in those runs; if you trust the peer, then {START_AGAIN}")))
    } else {
        Ok(())
    }
}
