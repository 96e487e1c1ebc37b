//! Moves a party's own bits between its runs and the wires of segments.

use super::segment::Segment;
use crate::Result;
use crate::bits::Bits;
use crate::crypto::Prg;
use crate::function::schedule::{Feed, Gather};
use crate::function::{Input, Output, Role};
use crate::protocol::Batch;
use crate::protocol::Reveal;
use crate::protocol::outputs::layout;
use crate::protocol::tally::Tally;

/// Results are handed over after this many units at most, since a segment can end very many runs.
const UNITS_AT_ONCE: usize = 512;

pub struct Values<'a, I> {
    batch: Batch<'a>,
    role: Role,
    feed: Feed<'a, I>,
    gather: Gather,
    /// The garbler's shares of the segment's shared outputs.
    shares: Bits,
}

impl<'a, I: Iterator<Item = Result<Input>>> Values<'a, I> {
    pub fn new(batch: Batch<'a>, role: Role, inputs: I) -> Self {
        let Batch { function, reveal, .. } = batch;
        let gather = Gather::new(layout(&function.outputs, reveal, role, function.bit_order));
        Self {
            batch,
            role,
            feed: Feed::new(function, role, inputs),
            gather,
            shares: Bits::default(),
        }
    }

    /// This side's input bits, in the order in which a pass meets them.
    pub fn inputs(&mut self, segment: &Segment) -> Result<Bits> {
        let mut bits = Bits::with_capacity(segment.counts.inputs[self.role as usize]);
        let mut random = Prg::from_os();
        self.shares = Bits::with_capacity(segment.counts.inputs[self.role as usize]);
        for piece in segment.pieces() {
            if piece.starts {
                self.feed.bits(&piece.unit, &mut bits)?;
            }
            for port in piece.outputs() {
                if self.role == Role::Garbler && self.batch.reveal[port.value] == Reveal::Shares {
                    let share = random.bits(port.span.range(piece.unit.lanes).len());
                    bits.append(&share);
                    self.shares.append(&share);
                }
            }
        }
        Ok(bits)
    }

    /// Hands over the runs that end in a segment. `opened` are the outputs opened to this side.
    pub fn deliver(
        &mut self,
        segment: &Segment,
        opened: &Bits,
        tally: &mut Tally,
        deliver: &mut impl FnMut(&[Output]) -> Result<()>,
    ) -> Result<()> {
        let reveal = self.batch.reveal;
        let mut next_opened = 0;
        let mut next_share = 0;
        for (piece, number) in segment.pieces().zip(1..) {
            let lanes = piece.unit.lanes;
            for port in piece.outputs() {
                let (source, next) = match reveal[port.value] {
                    reveal if reveal.opens_to(self.role) => (opened, &mut next_opened),
                    Reveal::Shares => (&self.shares, &mut next_share),
                    _ => continue,
                };
                self.gather.push(lanes, port.span.len as usize, source, *next);
                *next += port.span.range(lanes).len();
            }
            if piece.ends {
                tally.end_unit(&piece.unit);
                tally.advance(lanes);
                if piece.unit.stage.is_last {
                    self.gather.end_runs(lanes);
                }
            }
            if number % UNITS_AT_ONCE == 0 {
                self.gather.deliver(deliver)?;
            }
        }
        self.gather.deliver(deliver)
    }
}
