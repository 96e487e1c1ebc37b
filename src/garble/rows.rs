//! The driver of the schemes that encrypt the rows of a truth table with a dual-key cipher.

use super::context::Secrets;
use super::flexor;
use super::labels::Labels;
use super::row_scheme::{Gate, Kind, Pair, RowChoice, RowScheme};
use super::side::Side;
use super::table::Table;
use crate::circuit::machine::Gates;
use crate::circuit::{LANES, Layer, Layers, Op, Tariff};
use crate::crypto::dual_key::{Cipher, DualKey, Pad, Row};
use crate::crypto::hash::Hasher;
use crate::crypto::simd::{Kernel, Quad};
use crate::crypto::{Backend, Block, SecretBuffer};
use std::marker::PhantomData;

/// Pads rows in batches, and gives each gate a number that is never used again.
pub struct Padder<'a> {
    backend: Backend,
    hasher: &'a mut Hasher,
    cipher: DualKey,
    rows: SecretBuffer<Row>,
    pads: SecretBuffer<Pad>,
}

impl<'a> Padder<'a> {
    pub fn new(backend: Backend, hasher: &'a mut Hasher, cipher: Cipher) -> Self {
        let cipher = DualKey::new(cipher, hasher.seed(), backend);
        let most = 4 * Layer::MAX_ANDS * LANES;
        Self {
            backend,
            hasher,
            cipher,
            rows: SecretBuffer::zeros(most),
            pads: SecretBuffer::zeros(most),
        }
    }

    /// The pads of up to a layer of gates, each given as its `N` rows.
    #[inline(always)]
    fn pads<const N: usize>(
        &mut self,
        gates: impl Iterator<Item = [[Block; 2]; N]>,
        cipher: fn(&DualKey, &[Row], &mut [Pad]),
    ) -> &[[Pad; N]] {
        let first = self.hasher.take_gates(0);
        let rows = self.rows.as_chunks_mut::<N>().0;
        let mut count = 0;
        for labels in gates {
            for (row, [a, b]) in rows[count].iter_mut().zip(labels) {
                *row = Row { gate: Block(u128::from(first) + count as u128), a, b };
            }
            count += 1;
        }
        self.hasher.take_gates(count);
        let pads = &mut self.pads[..N * count];
        cipher(&self.cipher, &self.rows[..N * count], pads);
        pads.as_chunks().0
    }
}

/// Each op's slots in each lane.
#[inline(always)]
fn in_lanes(ops: &[Op], lanes: usize) -> impl Iterator<Item = (Op, [usize; 3])> + Clone {
    // One flat range compiles far better than two nested ones. Within a layer, this product is
    // an exact division, and much quicker than one.
    let reciprocal = (1usize << 16).div_ceil(lanes);
    (0..ops.len() * lanes).map(move |index| {
        let position = (index * reciprocal) >> 16;
        let lane = index - position * lanes;
        let [a, b, out] = ops[position].slots();
        (ops[position], [a * lanes + lane, b * lanes + lane, out * lanes + lane])
    })
}

/// The places of the results that fleXOR must move.
fn to_move(ands: &[Op], lanes: usize) -> impl Iterator<Item = usize> + Clone {
    in_lanes(ands, lanes).filter(|(op, _)| op.feeds_xor()).map(|(_, [_, _, out])| out)
}

/// What differs between the two parties.
trait Party: Gates {
    type Scheme: RowScheme;
    fn free_xor(a: Self::Wire, b: Self::Wire) -> Self::Wire;
    /// Does independent gates of one kind.
    fn gates<Q: Quad>(
        &mut self,
        kind: Kind,
        ops: &[Op],
        slots: &mut [Self::Wire],
        lanes: usize,
        table: &mut Table,
    );
    fn moves(&mut self, ands: &[Op], slots: &mut [Self::Wire], lanes: usize, table: &mut Table);
}

struct Work<'a, P: Party> {
    party: &'a mut P,
    layers: Layers<'a>,
    slots: &'a mut [P::Wire],
    lanes: usize,
    tables: &'a mut [u8],
}

impl<P: Party> Kernel for Work<'_, P> {
    type Output = ();

    #[inline(always)]
    fn run<Q: Quad>(self) {
        let Self { party, layers, slots, lanes, mut tables } = self;
        let mut table = |gates: usize, moves: usize| {
            let ciphertexts = lanes * (gates * P::Scheme::CIPHERTEXTS + moves);
            Table::split_off(&mut tables, 16 * ciphertexts, lanes * gates * P::Scheme::CONTROL_BITS)
        };
        for (layer, xors, ands) in layers {
            if P::Scheme::FREE_XOR {
                for (_, [a, b, out]) in in_lanes(xors, lanes) {
                    slots[out] = P::free_xor(slots[a], slots[b]);
                }
            } else {
                let mut table = table(xors.len(), 0);
                for op in xors.chunks(1) {
                    party.gates::<Q>(Kind::Xor, op, slots, lanes, &mut table);
                }
            }
            let mut table = table(
                ands.len(),
                if P::Scheme::MOVES { layer.ands_feeding_xors.into() } else { 0 },
            );
            party.gates::<Q>(Kind::And, ands, slots, lanes, &mut table);
            if P::Scheme::MOVES {
                party.moves(ands, slots, lanes, &mut table);
            }
        }
    }
}

pub struct RowGarbler<'a, S> {
    padder: Padder<'a>,
    secrets: &'a mut Secrets,
    random: SecretBuffer,
    scheme: PhantomData<S>,
}

impl<'a, S> RowGarbler<'a, S> {
    pub fn new(padder: Padder<'a>, secrets: &'a mut Secrets) -> Self {
        Self {
            padder,
            secrets,
            random: SecretBuffer::zeros(2 * Layer::MAX_ANDS * LANES),
            scheme: PhantomData,
        }
    }
}

impl<S: RowScheme> Gates for RowGarbler<'_, S> {
    type Wire = Pair;
    const TARIFF: Tariff = S::TARIFF;

    fn invert(&self, Pair([zero, one]): Pair) -> Pair {
        Pair([one, zero])
    }

    fn run(&mut self, layers: Layers<'_>, slots: &mut [Pair], lanes: usize, tables: &mut [u8]) {
        self.padder.backend.run(Work { party: self, layers, slots, lanes, tables });
    }
}

impl<S: RowScheme> Party for RowGarbler<'_, S> {
    type Scheme = S;

    #[inline(always)]
    fn free_xor(Pair(a): Pair, Pair(b): Pair) -> Pair {
        Pair([a[0] ^ b[0], a[0] ^ b[1]])
    }

    #[inline(always)]
    fn gates<Q: Quad>(
        &mut self,
        kind: Kind,
        ops: &[Op],
        slots: &mut [Pair],
        lanes: usize,
        table: &mut Table,
    ) {
        let rows = in_lanes(ops, lanes).map(|(_, [a, b, _])| {
            let a = slots[a].by_colour();
            let b = slots[b].by_colour();
            [[a[0], b[0]], [a[0], b[1]], [a[1], b[0]], [a[1], b[1]]]
        });
        let pads = self.padder.pads(rows, DualKey::pads);
        let random = &mut self.random[..2 * pads.len()];
        self.secrets.random.fill(random);
        for (((op, [a, b, out]), pads), &random) in
            in_lanes(ops, lanes).zip(pads).zip(random.as_chunks().0)
        {
            // The values that colour 0 stands for.
            let a = slots[a].0[0].colour() ^ op.inverts(0);
            let b = slots[b].0[0].colour() ^ op.inverts(1);
            let values = match kind {
                Kind::And => [a & b, a & !b, !a & b, !a & !b],
                Kind::Xor => [a ^ b, a ^ !b, !a ^ b, a ^ b],
            };
            slots[out] = S::garble::<Q>(
                Gate { kind, values, pads, random, delta: *self.secrets.delta },
                table,
            );
        }
    }

    #[inline(always)]
    fn moves(&mut self, ands: &[Op], slots: &mut [Pair], lanes: usize, table: &mut Table) {
        let rows =
            to_move(ands, lanes).map(|at| slots[at].by_colour().map(|label| [label, Block::ZERO]));
        for (at, pads) in to_move(ands, lanes).zip(self.padder.pads(rows, DualKey::move_pads)) {
            slots[at] = flexor::garble_move(slots[at], pads, *self.secrets.delta, table);
        }
    }
}

/// Without free XOR, labels must be independent: each party hashes the input labels that it has and
/// keeps their colours. On the evaluator's inputs that is hashed OT, with nothing more to send.
impl<S: RowScheme> Side for RowGarbler<'_, S> {
    fn adopt(&mut self, labels: &[Block], wires: &mut [Pair]) {
        let delta = *self.secrets.delta;
        if S::FREE_XOR {
            for (wire, &label) in wires.iter_mut().zip(labels) {
                *wire = Pair([label, label ^ delta]);
            }
            return;
        }
        let mut zeros = SecretBuffer::zeros(labels.len());
        let mut ones = SecretBuffer::zeros(labels.len());
        self.padder.hasher.hash_each_pair(
            self.padder.backend,
            labels,
            delta,
            [&mut zeros, &mut ones],
        );
        for (i, label) in labels.iter().enumerate() {
            wires[i] =
                Pair([zeros[i].with_colour(label.colour()), ones[i].with_colour(!label.colour())]);
        }
    }

    fn export(wires: &[Pair], labels: &mut Labels) {
        labels.labels.extend(wires.iter().map(|Pair([zero, _])| zero));
        labels.offsets.extend(wires.iter().map(|&Pair([zero, one])| zero ^ one));
    }
}

pub struct RowEvaluator<'a, S> {
    padder: Padder<'a>,
    scheme: PhantomData<S>,
}

impl<'a, S> RowEvaluator<'a, S> {
    pub fn new(padder: Padder<'a>) -> Self {
        Self { padder, scheme: PhantomData }
    }
}

impl<S: RowScheme> Gates for RowEvaluator<'_, S> {
    type Wire = Block;
    const TARIFF: Tariff = S::TARIFF;

    fn invert(&self, label: Block) -> Block {
        label
    }

    fn run(&mut self, layers: Layers<'_>, slots: &mut [Block], lanes: usize, tables: &mut [u8]) {
        self.padder.backend.run(Work { party: self, layers, slots, lanes, tables });
    }
}

impl<S: RowScheme> Party for RowEvaluator<'_, S> {
    type Scheme = S;

    fn free_xor(a: Block, b: Block) -> Block {
        a ^ b
    }

    #[inline(always)]
    fn gates<Q: Quad>(
        &mut self,
        kind: Kind,
        ops: &[Op],
        slots: &mut [Block],
        lanes: usize,
        table: &mut Table,
    ) {
        let rows = in_lanes(ops, lanes).map(|(_, [a, b, _])| [[slots[a], slots[b]]]);
        for ((_, [a, b, out]), &[pad]) in
            in_lanes(ops, lanes).zip(self.padder.pads(rows, DualKey::pads))
        {
            let row = RowChoice([slots[a].colour(), slots[b].colour()]);
            slots[out] = S::evaluate::<Q>(kind, row, pad, table);
        }
    }

    fn moves(&mut self, ands: &[Op], slots: &mut [Block], lanes: usize, table: &mut Table) {
        let rows = to_move(ands, lanes).map(|at| [[slots[at], Block::ZERO]]);
        for (at, &[pad]) in to_move(ands, lanes).zip(self.padder.pads(rows, DualKey::move_pads)) {
            slots[at] = flexor::evaluate_move(slots[at], pad, table);
        }
    }
}

impl<S: RowScheme> Side for RowEvaluator<'_, S> {
    fn adopt(&mut self, labels: &[Block], wires: &mut [Block]) {
        if S::FREE_XOR {
            return wires.copy_from_slice(labels);
        }
        self.padder.hasher.hash_each(self.padder.backend, labels, wires);
        for (wire, label) in wires.iter_mut().zip(labels) {
            *wire = wire.with_colour(label.colour());
        }
    }

    fn export(wires: &[Block], labels: &mut Labels) {
        labels.labels.extend_from_slice(wires);
    }
}
