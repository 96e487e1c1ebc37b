//! Runs stages on any kind of wire, and can pause whenever its table is used up.
//!
//! A plan runs on several *lanes* at once. They are the runs of a batch or, in a lone run, the calls
//! of a group.

use super::access::Access;
use super::{Bundle, Group, LANES, Layers, Span, Stage, Tariff};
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

    /// This and the next two are for gates that can move their wires in vectors.
    fn read_operands(
        &self,
        bundle: &Bundle<'_>,
        store: &[Self::Wire],
        zero: Self::Wire,
        slots: &mut [Self::Wire],
    ) {
        bundle.read_operands(store, zero, slots);
    }

    fn write_results(&self, bundle: &Bundle<'_>, slots: &[Self::Wire], store: &mut [Self::Wire]) {
        bundle.write_results(|wire| self.invert(wire), slots, store);
    }

    /// May XOR the first two spans of each call into the third, right in the store. It says whether
    /// it did.
    fn xor_in_store(&self, _calls: &[[Span; 3]], _runs: usize, _store: &mut [Self::Wire]) -> bool {
        false
    }
}

/// How far [`Machine::advance`] got.
pub struct Advance {
    pub table_bytes: usize,
    pub finished: bool,
    /// If it has come to one of these, the caller does it before the next `advance`.
    pub access: Option<AccessCall>,
}

/// A call that has an [`Access`] in place of gates, by its place in the stage.
#[derive(Clone, Copy)]
pub struct AccessCall {
    group: usize,
    span: usize,
}

impl AccessCall {
    /// The access, its operands and its result.
    pub fn in_stage(self, stage: &Stage) -> (&Access, &[Span], Span) {
        let group = &stage.groups[self.group];
        let access = group.plan.access.as_deref().expect("the machine paused at it");
        let spans = &stage.spans[self.span..];
        (access, &spans[..group.reads], spans[group.reads])
    }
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

impl Cursor {
    /// Goes past so many calls of its group.
    fn pass(&mut self, group: &Group, calls: usize) {
        self.begun = None;
        self.span += calls * (group.reads + group.writes);
        self.call += calls;
        if self.call == group.calls {
            self.group += 1;
            self.call = 0;
        }
    }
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
        self.store.grow(stage.store * runs);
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

    /// Works until the stage is over, an access is due, or the next layer does not fit in what is
    /// left of `table`.
    pub fn advance(&mut self, table: &mut [u8]) -> Advance {
        let Self { gates, store, stage, cursor, .. } = self;
        let mut used = 0;
        while let Some(group) = stage.groups.get(cursor.group) {
            if group.plan.access.is_some() {
                let access = Some(AccessCall { group: cursor.group, span: cursor.span });
                cursor.pass(group, 1);
                return Advance { table_bytes: used, finished: false, access };
            }
            if group.plan.is_bitwise_xor && (group.reads, group.writes) == (2, 1) {
                let calls =
                    stage.spans[cursor.span..][..3 * (group.calls - cursor.call)].as_chunks().0;
                if calls[0][0].len == calls[0][1].len && gates.xor_in_store(calls, self.runs, store)
                {
                    cursor.pass(group, calls.len());
                    continue;
                }
            }
            let abreast = if self.runs == 1 { group.abreast(G::MAX_CALLS) } else { 1 };
            let calls = abreast.min(group.calls - cursor.call);
            let spans = &stage.spans[cursor.span..][..calls * (group.reads + group.writes)];
            let bundle = Bundle { group, spans, runs: self.runs, lanes: calls * self.runs };

            self.slots.grow(group.plan.slots * bundle.lanes + ALIGNMENT_SLACK);
            let misalignment = self.slots.as_ptr().align_offset(64).min(ALIGNMENT_SLACK);
            let slots = &mut self.slots[misalignment..];
            let place = cursor.begun.get_or_insert_with(|| {
                gates.read_operands(&bundle, store, *self.zero, slots);
                PlaceInPlan::default()
            });
            used += run_layers(gates, &bundle, place, slots, &mut table[used..]);
            if place.layer < group.plan.layers.len() {
                return Advance { table_bytes: used, finished: false, access: None };
            }
            gates.write_results(&bundle, slots, store);
            cursor.pass(group, calls);
        }
        Advance { table_bytes: used, finished: true, access: None }
    }
}

/// Does as many of a bundle's layers as fit in `table`, and gives the bytes that they took.
fn run_layers<G: Gates>(
    gates: &mut G,
    bundle: &Bundle<'_>,
    place: &mut PlaceInPlan,
    slots: &mut [G::Wire],
    table: &mut [u8],
) -> usize {
    let plan = &bundle.group.plan;
    let start = *place;
    let mut end = start;
    let mut used = 0;
    for &layer in &plan.layers[start.layer..] {
        let bytes = G::TARIFF.layer_bytes(layer, bundle.lanes);
        if used + bytes > table.len() {
            break;
        }
        used += bytes;
        end.layer += 1;
        end.op += usize::from(layer.xors + layer.ands);
    }
    if end.layer > start.layer {
        let layers = &plan.layers[start.layer..end.layer];
        let ops = &plan.ops[start.op..];
        gates.run(Layers { layers, ops }, slots, bundle.lanes, &mut table[..used]);
    }
    *place = end;
    used
}
