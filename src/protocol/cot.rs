//! Correlated OTs over a link, from IKNP or from Ferret. The garbler is always the sender.
//!
//! For a choice r the sender has a row q, and the receiver `q ^ r * delta`.

use super::options::{OtExtension, Protocol, RunOptions};
use crate::Result;
use crate::bits::Bits;
use crate::circuit::Owner;
use crate::crypto::{Backend, Block, Prg, SecretBuffer};
use crate::function::Function;
use crate::garble::{add_offset, colours};
use crate::net::Link;
use crate::net::frame::Kind;
use crate::ot::ferret::{self, Set, Start};
use crate::ot::{ExtensionReceiver, ExtensionSender, MAX_BATCH, column_bytes};
use zeroize::Zeroizing;

/// Below so many transfers, IKNP sends fewer bytes.
const SILENT_BREAK_EVEN: u128 = 1 << 17;

/// Where the transfers of a batch come from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Source {
    Iknp,
    Silent(Set),
}

impl Source {
    /// It depends only on what both parties know before they start. The mixed protocol finds its
    /// own later.
    pub fn of_batch(function: &Function, runs: u64, options: &RunOptions) -> Self {
        let each_run = match options.protocol {
            Protocol::Yao | Protocol::Mixed => {
                function.widths_of(Owner::Evaluator).sum::<usize>() as u64
            }
            // A program too long to have been counted is taken to be past every break-even.
            Protocol::Gmw => function.program.extent.map_or(u64::MAX, |run| 2 * run.cost.ands),
        };
        let by_default = (options.protocol == Protocol::Yao).then_some(OtExtension::Iknp);
        Self::for_total(u128::from(each_run) * u128::from(runs), options.ot.or(by_default))
    }

    /// The one that is `named`, or else the one that sends fewer bytes for so many transfers.
    pub fn for_total(total: u128, named: Option<OtExtension>) -> Self {
        let is_silent = named.map_or(total >= SILENT_BREAK_EVEN, |ot| ot == OtExtension::Silent);
        if is_silent { Self::Silent(Set::for_total(total)) } else { Self::Iknp }
    }

    pub fn extension(self) -> OtExtension {
        match self {
            Self::Iknp => OtExtension::Iknp,
            Self::Silent(_) => OtExtension::Silent,
        }
    }
}

pub struct Sender {
    backend: Backend,
    pub delta: Zeroizing<Block>,
    /// A digest of the terms that opened the connection, with both nonces.
    transcript: [u8; 32],
    iknp: ExtensionSender,
    ferret: Option<Box<ferret::Sender>>,
}

impl Sender {
    /// `keys` are those of the base OTs.
    pub fn new(backend: Backend, delta: Block, keys: &[Block], transcript: [u8; 32]) -> Self {
        let iknp = ExtensionSender::new(backend, delta, keys);
        Self { backend, delta: Zeroizing::new(delta), transcript, iknp, ferret: None }
    }

    /// The rows of `count` transfers whose columns the receiver has sent.
    pub async fn receive_columns(
        &mut self,
        link: &mut Link,
        count: usize,
        rows: &mut SecretBuffer,
    ) -> Result<()> {
        rows.resize(count, Block::ZERO);
        for batch in rows.chunks_mut(MAX_BATCH) {
            let columns = link.receive_exactly(Kind::Columns, column_bytes(batch.len())).await?;
            self.iknp.extend(columns, batch);
        }
        Ok(())
    }

    async fn random_by_iknp(
        &mut self,
        link: &mut Link,
        count: usize,
        rows: &mut SecretBuffer,
    ) -> Result<()> {
        self.receive_columns(link, count, rows).await?;
        rows.iter_mut().for_each(|row| *row = row.with_colour(false));
        Ok(())
    }

    /// Transfers with random choices, which are the colours of the receiver's rows. What it sends
    /// is only queued.
    pub async fn random(
        &mut self,
        link: &mut Link,
        source: Source,
        count: usize,
        rows: &mut SecretBuffer,
    ) -> Result<()> {
        let Source::Silent(set) = source else {
            return self.random_by_iknp(link, count, rows).await;
        };
        let ferret = match self.ferret.take() {
            Some(ferret) => ferret,
            None => {
                let first = Set::SMALL;
                let mut rows = SecretBuffer::default();
                link.count_flights(1);
                self.random_by_iknp(link, first.spent(), &mut rows).await?;
                let start = Start {
                    backend: self.backend,
                    seed: &self.transcript,
                    set: first,
                    rows: &rows,
                };
                Box::new(ferret::Sender::new(start, *self.delta, Prg::from_os()))
            }
        };
        let ferret = self.ferret.insert(ferret);
        ferret.move_to(set);
        rows.make_room(count);
        let trees = ferret.extend(rows);
        if !trees.is_empty() {
            link.send(Kind::SilentTrees, &trees);
        }
        Ok(())
    }

    /// The first of two steps to transfers that the receiver chooses. It cannot choose before this.
    pub async fn offer(
        &mut self,
        link: &mut Link,
        source: Source,
        count: usize,
        rows: &mut SecretBuffer,
    ) -> Result<()> {
        match source {
            Source::Iknp => rows.make_room(count),
            Source::Silent(_) => self.random(link, source, count, rows).await?,
        }
        Ok(())
    }

    /// The second step, on the rows of the first.
    pub async fn take_choices(
        &mut self,
        link: &mut Link,
        source: Source,
        rows: &mut SecretBuffer,
    ) -> Result<()> {
        if source == Source::Iknp {
            return self.receive_columns(link, rows.len(), rows).await;
        }
        let flips = link.receive_message(Kind::Flips, rows.len().div_ceil(8)).await?;
        let flips = Bits::from_bytes(&flips, rows.len());
        add_offset(self.backend, rows, *self.delta, &flips);
        Ok(())
    }
}

pub struct Receiver {
    backend: Backend,
    transcript: [u8; 32],
    iknp: ExtensionReceiver,
    ferret: Option<Box<ferret::Receiver>>,
    random: Prg,
}

impl Receiver {
    /// `keys` are both of each base OT.
    pub fn new(backend: Backend, keys: &[Block], transcript: [u8; 32]) -> Self {
        let iknp = ExtensionReceiver::new(backend, keys);
        Self { backend, transcript, iknp, ferret: None, random: Prg::from_os() }
    }

    /// Queues the columns of transfers for `choices`, and keeps their rows.
    pub fn send_columns(&mut self, link: &Link, choices: &Bits, rows: &mut SecretBuffer) {
        rows.resize(choices.len(), Block::ZERO);
        for (batch, first) in rows.chunks_mut(MAX_BATCH).zip((0..).step_by(MAX_BATCH)) {
            let length = column_bytes(batch.len());
            let mut frame = link.frame(length);
            self.iknp.extend(choices, first, frame.payload(), batch);
            link.send_frame(Kind::Columns, frame, length);
        }
    }

    fn random_by_iknp(&mut self, link: &Link, count: usize, rows: &mut SecretBuffer) {
        let choices = self.random.bits(count);
        self.send_columns(link, &choices, rows);
        for (row, choice) in rows.iter_mut().zip(choices.iter()) {
            *row = row.with_colour(choice);
        }
    }

    /// See [`Sender::random`].
    pub async fn random(
        &mut self,
        link: &mut Link,
        source: Source,
        count: usize,
        rows: &mut SecretBuffer,
    ) -> Result<()> {
        let Source::Silent(set) = source else {
            self.random_by_iknp(link, count, rows);
            return Ok(());
        };
        let ferret = self.ferret.take().unwrap_or_else(|| {
            let first = Set::SMALL;
            let mut rows = SecretBuffer::default();
            link.count_flights(1);
            self.random_by_iknp(link, first.spent(), &mut rows);
            let start =
                Start { backend: self.backend, seed: &self.transcript, set: first, rows: &rows };
            Box::new(ferret::Receiver::new(start))
        });
        let ferret = self.ferret.insert(ferret);
        ferret.move_to(set);
        let trees = match ferret.message_bytes(count) {
            0 => Vec::new(),
            length => link.receive_message(Kind::SilentTrees, length).await?,
        };
        rows.make_room(count);
        ferret.extend(&trees, rows);
        Ok(())
    }

    /// Queues transfers for `choices`, once the sender has offered them, and keeps their rows.
    pub async fn choose(
        &mut self,
        link: &mut Link,
        source: Source,
        choices: &Bits,
        rows: &mut SecretBuffer,
    ) -> Result<()> {
        if source == Source::Iknp {
            self.send_columns(link, choices, rows);
            return Ok(());
        }
        self.random(link, source, choices.len(), rows).await?;
        let mut flips = colours(rows);
        flips.xor_with(choices);
        link.send(Kind::Flips, &flips.to_bytes());
        Ok(())
    }
}
