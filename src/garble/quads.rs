//! The driver of the free-XOR schemes that work on four ANDs at once. The four are one gate in four
//! runs, or in a lone run four independent gates. They share one AES key.

use super::context::Context;
use super::labels::Labels;
use super::moves::{self, ReadOperands, WriteResults, XorInStore};
use super::side::Side;
use super::table::Table;
use crate::circuit::machine::Gates;
use crate::circuit::{Bundle, LANES, Layers, Op, Span, Tariff};
use crate::crypto::hash::{Hasher, QuadHash};
use crate::crypto::simd::{Kernel, Quad};
use crate::crypto::{Backend, Block, Prg};
use std::marker::PhantomData;
use zeroize::Zeroizing;

/// A scheme's formulas for up to four ANDs. Only the first `count` of them touch the table.
pub trait QuadScheme: Send + 'static {
    const CIPHERTEXT_BYTES: usize;
    const CONTROL_BITS: usize;
    const TARIFF: Tariff =
        Tariff { and_bits: 8 * Self::CIPHERTEXT_BYTES + Self::CONTROL_BITS, ..Tariff::FREE };

    /// From false labels to the false label. `coins` is secret and fresh if there are control bits.
    fn garble<Q: Quad>(
        hash: QuadHash<'_, Q>,
        labels: [Q; 2],
        delta: Q,
        coins: u8,
        table: &mut Table,
        count: usize,
    ) -> Q;
    fn evaluate<Q: Quad>(
        hash: QuadHash<'_, Q>,
        labels: [Q; 2],
        table: &mut Table,
        count: usize,
    ) -> Q;
}

/// Secret random bytes, drawn in bulk.
struct Coins {
    pool: Zeroizing<[Block; 64]>,
    left: usize,
}

impl Coins {
    #[inline(always)]
    fn next(&mut self, random: &mut Prg) -> u8 {
        if self.left == 0 {
            random.fill(&mut *self.pool);
            self.left = size_of_val(&*self.pool);
        }
        self.left -= 1;
        bytemuck::cast_slice(&*self.pool)[self.left]
    }
}

pub struct Quads<'a, S> {
    context: &'a mut Context,
    /// Zero, and what inverts a wire: the offset for the garbler, nothing for the evaluator.
    inverters: Zeroizing<[Block; 2]>,
    coins: Coins,
    scheme: PhantomData<S>,
}

impl<'a, S> Quads<'a, S> {
    pub fn new(context: &'a mut Context) -> Self {
        let offset = context.secrets.as_ref().map_or(Block::ZERO, |secrets| *secrets.delta);
        let inverters = Zeroizing::new([Block::ZERO, offset]);
        let coins = Coins { pool: Zeroizing::new([Block::ZERO; 64]), left: 0 };
        Self { context, inverters, coins, scheme: PhantomData }
    }
}

impl<S: QuadScheme> Side for Quads<'_, S> {
    fn adopt(&mut self, labels: &[Block], wires: &mut [Block]) {
        wires.copy_from_slice(labels);
    }

    fn export(wires: &[Block], labels: &mut Labels) {
        labels.labels.extend_from_slice(wires);
    }
}

impl<S: QuadScheme> Gates for Quads<'_, S> {
    type Wire = Block;
    const TARIFF: Tariff = S::TARIFF;

    #[inline]
    fn invert(&self, wire: Block) -> Block {
        wire ^ self.inverters[1]
    }

    fn read_operands(
        &self,
        bundle: &Bundle<'_>,
        store: &[Block],
        zero: Block,
        slots: &mut [Block],
    ) {
        if moves::suits(bundle) {
            self.context.backend.run(ReadOperands { bundle, store, zero, slots });
        } else {
            bundle.read_operands(store, zero, slots);
        }
    }

    fn write_results(&self, bundle: &Bundle<'_>, slots: &[Block], store: &mut [Block]) {
        if moves::suits(bundle) {
            let inverters = &self.inverters;
            self.context.backend.run(WriteResults { bundle, slots, inverters, store });
        } else {
            bundle.write_results(|wire| self.invert(wire), slots, store);
        }
    }

    fn xor_in_store(&self, calls: &[[Span; 3]], runs: usize, store: &mut [Block]) -> bool {
        self.context.backend.run(XorInStore { calls, runs, store });
        true
    }

    fn run(&mut self, layers: Layers<'_>, slots: &mut [Block], lanes: usize, tables: &mut [u8]) {
        let Context { backend, hasher, secrets } = self.context;
        let work = Work { hasher, layers, slots, tables };
        match secrets {
            Some(secrets) => {
                let party = Garbling::<S> {
                    inverters: &self.inverters,
                    coins: &mut self.coins,
                    random: &mut secrets.random,
                    scheme: PhantomData,
                };
                run_lanes(*backend, party, work, lanes);
            }
            None => run_lanes(*backend, Evaluating::<S>(PhantomData), work, lanes),
        }
    }
}

fn run_lanes(backend: Backend, party: impl Party, work: Work<'_>, lanes: usize) {
    match lanes {
        1 => backend.run(OneRun(party, work)),
        LANES => backend.run(SideBySide(party, work)),
        _ => backend.run(FewLanes(party, work, lanes)),
    }
}

/// What differs between the two parties.
trait Party {
    type Scheme: QuadScheme;
    /// What to XOR into an operand, if anything.
    fn inverter(&self, inverted: bool) -> &Block;
    fn and<Q: Quad>(
        &mut self,
        hash: QuadHash<'_, Q>,
        labels: [Q; 2],
        table: &mut Table,
        count: usize,
    ) -> Q;

    #[inline(always)]
    fn table<'t>(&self, tables: &mut &'t mut [u8], ands: usize) -> Table<'t> {
        Table::split_off(
            tables,
            ands * Self::Scheme::CIPHERTEXT_BYTES,
            ands * Self::Scheme::CONTROL_BITS,
        )
    }
}

struct Garbling<'a, S> {
    inverters: &'a [Block; 2],
    coins: &'a mut Coins,
    random: &'a mut Prg,
    scheme: PhantomData<S>,
}

impl<S: QuadScheme> Party for Garbling<'_, S> {
    type Scheme = S;

    #[inline(always)]
    fn inverter(&self, inverted: bool) -> &Block {
        &self.inverters[usize::from(inverted)]
    }

    #[inline(always)]
    fn and<Q: Quad>(
        &mut self,
        hash: QuadHash<'_, Q>,
        labels: [Q; 2],
        table: &mut Table,
        count: usize,
    ) -> Q {
        let coins = if S::CONTROL_BITS > 0 { self.coins.next(self.random) } else { 0 };
        S::garble(hash, labels, Q::splat(&self.inverters[1]), coins, table, count)
    }
}

struct Evaluating<S>(PhantomData<S>);

impl<S: QuadScheme> Party for Evaluating<S> {
    type Scheme = S;

    #[inline(always)]
    fn inverter(&self, _: bool) -> &Block {
        &Block::ZERO
    }

    #[inline(always)]
    fn and<Q: Quad>(
        &mut self,
        hash: QuadHash<'_, Q>,
        labels: [Q; 2],
        table: &mut Table,
        count: usize,
    ) -> Q {
        S::evaluate(hash, labels, table, count)
    }
}

struct Work<'a> {
    hasher: &'a mut Hasher,
    layers: Layers<'a>,
    slots: &'a mut [Block],
    tables: &'a mut [u8],
}

struct SideBySide<'a, P>(P, Work<'a>);

impl<P: Party> Kernel for SideBySide<'_, P> {
    type Output = ();

    #[inline(always)]
    #[allow(
        clippy::needless_range_loop,
        reason = "one index serves three slots, which may be the same"
    )]
    fn run<Q: Quad>(self) {
        let Self(mut party, Work { hasher, layers, slots, mut tables }) = self;
        let slots: &mut [[[u8; 64]; LANES / 4]] =
            bytemuck::cast_slice_mut(slots.as_chunks_mut::<LANES>().0);
        for (_, xors, ands) in layers {
            for op in xors {
                let [a, b, out] = op.slots();
                for quad in 0..LANES / 4 {
                    (Q::load(&slots[a][quad]) ^ Q::load(&slots[b][quad]))
                        .store(&mut slots[out][quad]);
                }
            }
            let mut table = party.table(&mut tables, ands.len() * LANES);
            for op in ands {
                let [a, b, out] = op.slots();
                for quad in 0..LANES / 4 {
                    let left = Q::load(&slots[a][quad]) ^ Q::splat(party.inverter(op.inverts(0)));
                    let right = Q::load(&slots[b][quad]) ^ Q::splat(party.inverter(op.inverts(1)));
                    party
                        .and(hasher.take_quad(), [left, right], &mut table, 4)
                        .store(&mut slots[out][quad]);
                }
            }
        }
    }
}

/// More lanes than one, and fewer than [`LANES`], so that a slot's last quad may not be full.
struct FewLanes<'a, P>(P, Work<'a>, usize);

impl<P: Party> Kernel for FewLanes<'_, P> {
    type Output = ();

    #[inline(always)]
    fn run<Q: Quad>(self) {
        let Self(mut party, Work { hasher, layers, slots, mut tables }, lanes) = self;
        for (_, xors, ands) in layers {
            for op in xors {
                let [a, b, out] = op.slots();
                for lane in 0..lanes {
                    Q::xor_blocks(slots, a * lanes + lane, b * lanes + lane, out * lanes + lane);
                }
            }
            let mut table = party.table(&mut tables, ands.len() * lanes);
            for op in ands {
                let [a, b, out] = op.slots();
                for first in (0..lanes).step_by(4) {
                    let count = (lanes - first).min(4);
                    let left = gather_lanes::<Q>(&slots[a * lanes + first..], count)
                        ^ Q::splat(party.inverter(op.inverts(0)));
                    let right = gather_lanes::<Q>(&slots[b * lanes + first..], count)
                        ^ Q::splat(party.inverter(op.inverts(1)));
                    party.and(hasher.take_quad(), [left, right], &mut table, count).store_first(
                        bytemuck::cast_slice_mut(&mut slots[out * lanes + first..]),
                        count,
                    );
                }
            }
        }
    }
}

/// Block by block, as they were just written: one wide load would have to wait for them all.
#[inline(always)]
fn gather_lanes<Q: Quad>(wires: &[Block], count: usize) -> Q {
    let last = count - 1;
    Q::gather([
        wires[0].as_bytes(),
        wires[last.min(1)].as_bytes(),
        wires[last.min(2)].as_bytes(),
        wires[last].as_bytes(),
    ])
}

struct OneRun<'a, P>(P, Work<'a>);

#[inline(always)]
fn gather_operands<Q: Quad>(party: &impl Party, slots: &[Block], ops: [Op; 4], side: usize) -> Q {
    let mut labels = [&[0; 16]; 4];
    let mut inverters = [&[0; 16]; 4];
    for i in 0..4 {
        labels[i] = slots[ops[i].slots()[side]].as_bytes();
        inverters[i] = party.inverter(ops[i].inverts(side)).as_bytes();
    }
    Q::gather(labels) ^ Q::gather(inverters)
}

/// Does the first `count` of four ANDs.
#[inline(always)]
fn gathered_ands<Q: Quad>(
    party: &mut impl Party,
    hasher: &mut Hasher,
    slots: &mut [Block],
    ops: [Op; 4],
    table: &mut Table,
    count: usize,
) {
    let labels = [gather_operands(party, slots, ops, 0), gather_operands(party, slots, ops, 1)];
    let results = party.and::<Q>(hasher.take_quad(), labels, table, count).to_blocks();
    for i in 0..4 {
        if i < count {
            slots[ops[i].slots()[2]] = results[i];
        }
    }
}

impl<P: Party> Kernel for OneRun<'_, P> {
    type Output = ();

    #[inline(always)]
    fn run<Q: Quad>(self) {
        let Self(mut party, Work { hasher, layers, slots, mut tables }) = self;
        for (_, xors, ands) in layers {
            for op in xors {
                let [a, b, out] = op.slots();
                Q::xor_blocks(slots, a, b, out);
            }
            let mut table = party.table(&mut tables, ands.len());
            let (whole, rest) = ands.as_chunks();
            for &ops in whole {
                gathered_ands::<Q>(&mut party, hasher, slots, ops, &mut table, 4);
            }
            match *rest {
                // A carry chain is all like this, and bound by latency: spare it the gathering.
                [op] => gathered_ands::<Q>(&mut party, hasher, slots, [op; 4], &mut table, 1),
                [first, second, ..] => {
                    let last = rest[rest.len() - 1];
                    gathered_ands::<Q>(
                        &mut party,
                        hasher,
                        slots,
                        [first, second, last, last],
                        &mut table,
                        rest.len(),
                    );
                }
                [] => {}
            }
        }
    }
}
