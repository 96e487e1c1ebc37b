//! Runs stages on any kind of wire, and can pause whenever its table is used up.
//!
//! A plan runs on several *lanes* at once. They are the runs of a batch or, in a lone run, the calls
//! of a group.

use super::{Group, LANES, Layers, Span, Stage, Tariff};
use crate::crypto::SecretBuffer;
use std::sync::Arc;
use zeroize::{DefaultIsZeroes, Zeroizing};

/// A meaning for gates: garbling them, evaluating them garbled, or computing them in the clear.
pub trait Gates {
    type Wire: DefaultIsZeroes;
    const TARIFF: Tariff;
    /// The most calls that it takes side by side.
    const MAX_CALLS: usize = LANES;

    fn invert(&self, wire: Self::Wire) -> Self::Wire;

    /// Does `layers` on `slots`, which holds `lanes` wires side by side for each slot.
    /// It fills or reads all of `table`, whose size `TARIFF` gives.
    fn run(&mut self, layers: Layers<'_>, slots: &mut [Self::Wire], lanes: usize, table: &mut [u8]);
}

/// How far [`Machine::advance`] got.
pub struct Advance {
    pub table_bytes: usize,
    pub finished: bool,
}

/// A place in a stage.
#[derive(Clone, Copy, Default)]
struct Cursor {
    group: usize,
    /// The first call of the group that is not done, and its first span.
    call: usize,
    span: usize,
    /// How far the calls in hand have got, once their operands are in the slots.
    begun: Option<PlaceInPlan>,
}

#[derive(Clone, Copy, Default)]
struct PlaceInPlan {
    layer: usize,
    op: usize,
}

pub struct Machine<G: Gates> {
    pub gates: G,
    /// A wire whose value is 0. A garbler's wire can be both its labels, which give the offset away.
    zero: Zeroizing<G::Wire>,
    runs: usize,
    store: SecretBuffer<G::Wire>,
    slots: SecretBuffer<G::Wire>,
    stage: Arc<Stage>,
    cursor: Cursor,
}

/// Spare wires, so that the slots can start on a cache line.
const ALIGNMENT_SLACK: usize = 4;

/// Keeps what `buffer` holds. A new buffer, since a `Vec` would not wipe the memory that it left.
fn grow<W: DefaultIsZeroes>(buffer: &mut SecretBuffer<W>, length: usize) {
    if buffer.len() < length {
        let mut larger = SecretBuffer::zeros(length.max(buffer.len() + buffer.len() / 2));
        larger[..buffer.len()].copy_from_slice(buffer);
        *buffer = larger;
    }
}

impl<G: Gates> Machine<G> {
    /// `zero` is a wire whose value is 0.
    pub fn new(gates: G, zero: G::Wire) -> Self {
        Self {
            gates,
            zero: zero.into(),
            runs: 1,
            store: SecretBuffer::default(),
            slots: SecretBuffer::default(),
            stage: Arc::default(),
            cursor: Cursor::default(),
        }
    }

    /// Starts a stage of so many runs side by side. Its inputs are to be put in the store before the
    /// first `advance`.
    pub fn start(&mut self, stage: &Arc<Stage>, runs: usize) {
        self.stage = stage.clone();
        self.runs = runs;
        self.cursor = Cursor::default();
        grow(&mut self.store, stage.store * runs);
        let constants = [*self.zero, self.gates.invert(*self.zero)];
        for constant in &stage.constants {
            let wires = self.store[constant.span.range(runs)].chunks_exact_mut(runs);
            for (bit, lanes) in wires.enumerate() {
                lanes.fill(constants[(constant.bits >> bit & 1) as usize]);
            }
        }
    }

    pub fn wires(&self, span: Span) -> &[G::Wire] {
        &self.store[span.range(self.runs)]
    }

    pub fn gates_and_wires(&mut self, span: Span) -> (&mut G, &mut [G::Wire]) {
        (&mut self.gates, &mut self.store[span.range(self.runs)])
    }

    /// Works until the stage is over, or the next layer does not fit in what is left of `table`.
    pub fn advance(&mut self, table: &mut [u8]) -> Advance {
        let Self { gates, store, stage, cursor, .. } = self;
        let mut used = 0;
        while let Some(group) = stage.groups.get(cursor.group) {
            let abreast = if self.runs == 1 { group.abreast(G::MAX_CALLS) } else { 1 };
            let calls = abreast.min(group.calls - cursor.call);
            let spans = &stage.spans[cursor.span..][..calls * (group.reads + group.writes)];
            let bundle = Bundle { group, spans, runs: self.runs, lanes: calls * self.runs };

            grow(&mut self.slots, group.plan.slots * bundle.lanes + ALIGNMENT_SLACK);
            let misalignment = self.slots.as_ptr().align_offset(64).min(ALIGNMENT_SLACK);
            let slots = &mut self.slots[misalignment..];
            let place = cursor.begun.get_or_insert_with(|| {
                bundle.read_operands(store, *self.zero, slots);
                PlaceInPlan::default()
            });
            used += bundle.run(gates, place, slots, &mut table[used..]);
            if place.layer < group.plan.layers.len() {
                return Advance { table_bytes: used, finished: false };
            }
            bundle.write_results(gates, slots, store);

            cursor.begun = None;
            cursor.span += spans.len();
            cursor.call += calls;
            if cursor.call == group.calls {
                cursor.group += 1;
                cursor.call = 0;
            }
        }
        Advance { table_bytes: used, finished: true }
    }
}

/// The calls in hand: several of one run, or one of several runs.
struct Bundle<'a> {
    group: &'a Group,
    spans: &'a [Span],
    runs: usize,
    lanes: usize,
}

impl Bundle<'_> {
    /// The spans that each call reads, and those that it writes.
    fn calls(&self) -> impl Iterator<Item = (&[Span], &[Span])> {
        let Group { reads, writes, .. } = *self.group;
        self.spans.chunks_exact(reads + writes).map(move |spans| spans.split_at(reads))
    }

    fn read_operands<W: Copy>(&self, store: &[W], zero: W, slots: &mut [W]) {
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

    /// Does as many layers as fit in `table`, and gives the bytes that they took.
    fn run<G: Gates>(
        &self,
        gates: &mut G,
        place: &mut PlaceInPlan,
        slots: &mut [G::Wire],
        table: &mut [u8],
    ) -> usize {
        let plan = &self.group.plan;
        let start = *place;
        let mut used = 0;
        for &layer in &plan.layers[start.layer..] {
            let bytes = G::TARIFF.layer_bytes(layer, self.lanes);
            if used + bytes > table.len() {
                break;
            }
            used += bytes;
            place.layer += 1;
            place.op += usize::from(layer.xors + layer.ands);
        }
        if place.layer > start.layer {
            let layers = &plan.layers[start.layer..place.layer];
            let ops = &plan.ops[start.op..];
            gates.run(Layers { layers, ops }, slots, self.lanes, &mut table[..used]);
        }
        used
    }

    fn write_results<G: Gates>(&self, gates: &G, slots: &[G::Wire], store: &mut [G::Wire]) {
        let signed = |wire, is_inverted| if is_inverted { gates.invert(wire) } else { wire };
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
