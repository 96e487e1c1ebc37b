//! Flights 2 to 8 of a segment, which make its shares and its buckets. They depend only on its size.

use super::buckets::{Bucketing, Buckets};
use super::coin::Committed;
use super::flight::{self, LongFlight, Turn};
use super::segment::Counts;
use super::session::{Session, Verifying};
use super::share::Context;
use super::supply::{Extending, Memory, Supply};
use super::triples::Leaky;
use crate::Result;
use crate::crypto::Block;
use crate::net::Link;
use crate::net::frame::Kind;
use crate::ot::softspoken::{Extent, TREES_BYTES, Verifier};
use std::ops::Range;

pub const FRAME_STRIPS: usize = 16;
pub const FRAME_TRIPLES: usize = 8192;

/// The items in frame number `frame`.
fn in_frame(frame: usize, per_frame: usize, count: usize) -> Range<usize> {
    frame * per_frame..count.min((frame + 1) * per_frame)
}

/// `memory` is an earlier segment's, if there was one.
pub async fn buckets(
    link: &mut Link,
    session: &mut Session,
    counts: &Counts,
    memory: Memory,
) -> Result<Buckets> {
    let supply = shares(link, session, counts.shares(), memory).await?;
    if counts.ands == 0 {
        return Ok(Buckets::none(supply));
    }
    triples(link, &session.context, counts.bucketing(), supply).await
}

/// The first time, it reads and checks the peer's trees.
async fn verifier<'a>(
    link: &mut Link,
    context: &Context,
    verifying: &'a mut Verifying,
) -> Result<&'a mut Verifier> {
    loop {
        match verifying {
            Verifying::Ready(verifier) => return Ok(verifier),
            Verifying::AwaitingTrees { .. } => {
                let trees = link.receive_message(Kind::Trees, TREES_BYTES).await?;
                link.vet(|| verifying.take_trees(context, &trees))?;
            }
        }
    }
}

async fn shares(
    link: &mut Link,
    session: &mut Session,
    count: usize,
    memory: Memory,
) -> Result<Supply> {
    let Session { context, holder, unsent_trees, verifying } = session;
    let extent = Extent::new(count);
    let strips_of = |frame| in_frame(frame, FRAME_STRIPS, extent.strips());
    let length_of = |frame| strips_of(frame).map(|strip| extent.correction_bytes(strip)).sum();
    let mut extending = Extending::new(holder, memory, count);

    // Flight 2.
    if let Some(trees) = unsent_trees.take() {
        link.send(Kind::Trees, &trees);
    }
    let mut flight = LongFlight::new(extent.strips().div_ceil(FRAME_STRIPS));
    while let Some(turn) = flight.next(link).await? {
        match turn {
            Turn::Send(index) => {
                let mut frame = link.frame(length_of(index));
                let parts = frame.payload().chunks_mut(extent.correction_bytes(0));
                for (strip, corrections) in strips_of(index).zip(parts) {
                    extending.send(holder, strip, corrections);
                }
                link.send_frame(Kind::Columns, frame, length_of(index));
            }
            Turn::Receive(index) => {
                let verifier = verifier(link, context, verifying).await?;
                let payload = link.receive_exactly(Kind::Columns, length_of(index)).await?;
                let parts = payload.chunks(extent.correction_bytes(0));
                for (strip, corrections) in strips_of(index).zip(parts) {
                    extending.receive(verifier, strip, corrections);
                }
            }
        }
    }
    let verifier = verifier(link, context, verifying).await?;

    // Flight 3.
    let (mut columns, challenge) = extending.challenge();
    link.send(Kind::Challenge, challenge.seed().as_bytes());
    link.try_flush().await;
    let expectation = columns.expect(verifier, challenge);
    let seed = Block::read(&flight::finish(link, Kind::Challenge, Block::BYTES).await?);

    // Flight 4.
    let response = flight::swap(link, Kind::Response, &columns.respond(seed)).await?;
    link.vet(|| columns.check(verifier, expectation, &response))
}

async fn triples(
    link: &mut Link,
    context: &Context,
    bucketing: Bucketing,
    supply: Supply,
) -> Result<Buckets> {
    let count = bucketing.triples();
    let length_of = |frame| in_frame(frame, FRAME_TRIPLES, count).len() * Block::BYTES;
    let mut leaky = Leaky::new(context, supply, count);

    // Flight 5.
    let mut flight = LongFlight::new(count.div_ceil(FRAME_TRIPLES));
    while let Some(turn) = flight.next(link).await? {
        match turn {
            Turn::Send(index) => {
                let mut frame = link.frame(length_of(index));
                leaky.offer(frame.payload());
                link.send_frame(Kind::Triples, frame, length_of(index));
            }
            Turn::Receive(index) => {
                leaky.absorb(link.receive_exactly(Kind::Triples, length_of(index)).await?);
            }
        }
    }

    // Flight 6.
    let peer_bits = flight::swap(link, Kind::TripleBits, &leaky.bits()).await?;
    let triples = leaky.correct(&peer_bits);

    // Flights 7 and 8.
    let committed = Committed::new(triples.digest());
    let peer = flight::swap_array(link, Kind::Commitment, &committed.commitment(context)).await?;
    let bound = committed.bind(peer);
    let peer = flight::swap_array(link, Kind::Decommitment, bound.decommitment()).await?;
    let coin = link.vet(|| bound.check(context, peer))?;
    Ok(Buckets::new(bucketing, triples, coin))
}
