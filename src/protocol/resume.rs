//! What the parties tell each other so that a batch can go on after a break. It is only ever counts
//! and random numbers: no digest of an input is sent.

use super::options::{Adversary, Batch, Protocol, RunOptions};
use super::terms::Key;
use super::{Party, authenticated, gmw, mixed, yao};
use crate::Result;
use crate::crypto::os_random;
use crate::function::Function;
use crate::net::frame::Kind;

/// How far one side has got.
#[derive(Clone, Copy, Default)]
pub struct Standing {
    pub finished: u64,
    /// The least that it will go back to.
    pub floor: u64,
    /// Whether it has finished all that there is.
    pub is_complete: bool,
    /// The random number that both sides gave the batch as it began, or 0 before that.
    pub job: u64,
}

/// The most runs of a batch by which one side can be ahead of the other.
pub fn lead(function: &Function, runs: u64, options: &RunOptions) -> Result<u64> {
    let reveal = &options.reveal_each(function.outputs.len())?;
    Ok(match options.adversary {
        // The peer's length, which is not yet known, decides it.
        _ if function.takes_tables() => runs,
        Adversary::SemiHonest => match options.protocol {
            Protocol::Yao => yao::lead(function, runs),
            Protocol::Gmw => gmw::runs_a_chunk(function, runs) as u64,
            Protocol::Mixed => {
                yao::lead(function, runs).max(mixed::runs_a_chunk(function, runs) as u64)
            }
        },
        Adversary::Malicious => authenticated::lead(Batch { function, runs, reveal }),
    })
}

impl Party {
    /// Gives the peer's standing, and a new number for the job in case it starts again.
    pub(crate) async fn compare_standing(
        &mut self,
        own: Standing,
        options: &RunOptions,
    ) -> Result<(Standing, u64)> {
        let random = u64::from_le_bytes(os_random());
        let figures = [own.finished, own.floor, own.is_complete.into(), own.job, random];
        let [finished, floor, is_complete, job, peers_random] =
            self.confer(Key::Resume, figures, options).await?;
        Ok((
            Standing { finished, floor, is_complete: is_complete != 0, job },
            (random ^ peers_random).max(1),
        ))
    }

    /// Says that this side has stored every result, and waits for the peer to say so too.
    pub(crate) async fn confirm_stored(&mut self) -> Result<()> {
        self.link.stop_keeping_alive();
        self.link.send(Kind::Figures, &[]);
        self.link.count_flights(1);
        self.link.flush().await?;
        self.link.receive_exactly(Kind::Figures, 0).await.map(drop)
    }
}
