//! Moves the wires of some calls between the store and a plan's slots, one wire at a time.

use super::{Group, Span};

/// The calls in hand: several of one run, or one of several runs.
pub struct Bundle<'a> {
    pub group: &'a Group,
    pub spans: &'a [Span],
    pub runs: usize,
    pub lanes: usize,
}

impl Bundle<'_> {
    /// The spans that each call reads, and those that it writes.
    pub fn calls(&self) -> impl Iterator<Item = (&[Span], &[Span])> {
        let Group { reads, writes, .. } = *self.group;
        self.spans.chunks_exact(reads + writes).map(move |spans| spans.split_at(reads))
    }

    pub fn read_operands<W: Copy>(&self, store: &[W], zero: W, slots: &mut [W]) {
        let (constant, slots) = slots.split_at_mut(self.lanes);
        constant.fill(zero);
        for (lane, (reads, _)) in self.calls().enumerate() {
            let mut slots = &mut *slots;
            for span in reads {
                let wires = &store[span.range(self.runs)];
                let operand;
                (operand, slots) = slots.split_at_mut(span.len as usize * self.lanes);
                if self.lanes == self.runs {
                    operand.copy_from_slice(wires);
                    continue;
                }
                for (index, &wire) in wires.iter().enumerate() {
                    operand[index * self.lanes + lane] = wire;
                }
            }
        }
    }

    pub fn write_results<W: Copy>(&self, invert: impl Fn(W) -> W, slots: &[W], store: &mut [W]) {
        let signed = |wire, is_inverted| if is_inverted { invert(wire) } else { wire };
        for (lane, (_, writes)) in self.calls().enumerate() {
            let mut outputs = &self.group.plan.outputs[..];
            for span in writes {
                let wires = &mut store[span.range(self.runs)];
                let result;
                (result, outputs) = outputs.split_at(span.len as usize);
                if self.runs == 1 {
                    for (wire, bit) in wires.iter_mut().zip(result) {
                        *wire = signed(slots[bit.node() * self.lanes + lane], bit.is_inverted());
                    }
                    continue;
                }
                for (wires, bit) in wires.chunks_exact_mut(self.runs).zip(result) {
                    for (wire, &value) in wires.iter_mut().zip(&slots[bit.node() * self.runs..]) {
                        *wire = signed(value, bit.is_inverted());
                    }
                }
            }
        }
    }
}
