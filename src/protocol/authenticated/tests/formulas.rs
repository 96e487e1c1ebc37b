//! The vector paths against the formulas, written out for one gate or one triple.

use super::network::ROLES;
use crate::bits::Bits;
use crate::circuit::machine::Gates;
use crate::circuit::{Graph, Layers, OutputUse, Plan};
use crate::crypto::oracle::Oracle;
use crate::crypto::simd::{Kernel, Quad};
use crate::crypto::{Backend, Block, Prg, SecretBuffer};
use crate::ot::softspoken::{Extent, Holder, Verifier};
use crate::protocol::authenticated::buckets::{Bucketing, Buckets, shuffle};
use crate::protocol::authenticated::coin::Committed;
use crate::protocol::authenticated::gate_check::GateHashes;
use crate::protocol::authenticated::labels::{Evaluating, Garbling};
use crate::protocol::authenticated::open::{Opener, Subject};
use crate::protocol::authenticated::pass::{Layered, Pass};
use crate::protocol::authenticated::product::{Ands, Operands};
use crate::protocol::authenticated::share::{Context, Share};
use crate::protocol::authenticated::supply::{Extending, Memory, Supply};
use crate::protocol::authenticated::triples::{Leaky, Triple};
use crate::{Reveal, Role};
use bytemuck::Pod;
use std::marker::PhantomData;
use std::ops::BitXor;
use zeroize::DefaultIsZeroes;

/// Both parties, some way into a connection.
fn contexts(backend: Backend, prg: &mut Prg) -> [Context; 2] {
    ROLES.map(|role| {
        let delta = prg.block().with_colour(true).into();
        let context = Context::new(backend, role, delta, Oracle::new([b"g", b"e"]));
        Context { segments: 3, ands: (1 << 31) - 7, triples: (1 << 32) - 9, ..context }
    })
}

/// `count` random shares from SoftSpoken, on base OTs that are simply dealt.
fn supplies(contexts: &[Context; 2], count: usize, prg: &mut Prg) -> [Supply; 2] {
    let Context { backend, oracle, .. } = contexts[0];
    let [mut first, mut second] = [1, 0].map(|verifier| {
        let delta = *contexts[verifier].delta;
        let keys: Vec<_> = (0..256).map(|_| prg.block()).collect();
        let chosen: Vec<_> = (0..128).map(|i| keys[2 * i + (delta.0 >> i & 1) as usize]).collect();
        let (holder, trees) = Holder::new(backend, &oracle, 0, &keys);
        (holder, Verifier::new(backend, &oracle, 0, delta, &chosen, &trees).unwrap())
    });
    let holders = [&mut first.0, &mut second.0];
    let verifiers = [&mut second.1, &mut first.1];
    let mut extending = [0, 1].map(|side| Extending::new(holders[side], Memory::default(), count));
    let extent = Extent::new(count);
    for strip in 0..extent.strips() {
        for side in 0..2 {
            let mut corrections = vec![0; extent.correction_bytes(strip)];
            extending[side].send(holders[side], strip, &mut corrections);
            extending[1 - side].receive(verifiers[1 - side], strip, &corrections);
        }
    }
    let mut sides = extending.map(Extending::challenge);
    let responses = [0, 1].map(|side| sides[side].0.respond(sides[1 - side].1.seed()));
    let mut side = 0;
    sides.map(|(mut columns, challenge)| {
        let expectation = columns.expect(verifiers[side], challenge);
        side += 1;
        columns.check(verifiers[side - 1], expectation, &responses[2 - side]).unwrap()
    })
}

/// `J(v)`.
fn j(v: Share, delta: Block) -> Block {
    v.key ^ delta.times(v.bit())
}

#[test]
fn leaky_triples_match_their_formulas_on_every_backend() {
    const COUNT: usize = 1403;
    for backend in Backend::available() {
        let mut prg = Prg::new(Block(1));
        let contexts = contexts(backend, &mut prg);
        let mut supplies = supplies(&contexts, 3 * COUNT, &mut prg);
        let triples: [Vec<Triple>; 2] =
            supplies.each_mut().map(|supply| bytemuck::cast_slice(supply.first(3 * COUNT)).into());

        let h = |x, t: usize| contexts[0].hash.hash(x, (1 << 64) + (1 << 32) - 9 + t as u128);
        let q = |side: usize, v: Share| v.tag ^ j(v, *contexts[side].delta ^ Block(1));
        let u = |side: usize, t: usize| {
            let [x, y, _] = triples[side][t];
            h(x.key, t) ^ h(x.key ^ *contexts[side].delta, t) ^ q(side, y)
        };
        let z = |side: usize, t: usize| {
            let [x, y, z] = triples[side][t];
            h(x.key, t) ^ h(x.tag, t) ^ (u(1 - side, t) ^ q(side, y)).times(x.bit()) ^ q(side, z)
        };
        let d = |t| z(0, t).colour() ^ z(1, t).colour();

        for (side, supply) in supplies.into_iter().enumerate() {
            let context = &contexts[side];
            let mut leaky = Leaky::new(context, supply, COUNT);
            for part in [0..1, 1..70, 70..COUNT] {
                let mut offers = vec![Block::ZERO; part.len()];
                leaky.offer(bytemuck::cast_slice_mut(&mut offers));
                assert!(offers.into_iter().eq(part.clone().map(|t| u(side, t))));
                leaky.absorb(bytemuck::cast_slice(&Vec::from_iter(part.map(|t| u(1 - side, t)))));
            }
            let bits = |side| Bits::from_iter((0..COUNT).map(|t| z(side, t).colour())).to_bytes();
            assert_eq!(leaky.bits(), bits(side));
            let offset = *context.delta ^ Block(side as u128);
            let all_l = Vec::from_iter((0..COUNT).map(|t| z(side, t) ^ offset.times(d(t))));
            let fields = [&3u64.to_le_bytes(), bytemuck::cast_slice(&all_l)];
            assert_eq!(
                leaky.correct(&bits(1 - side)).digest(),
                context.oracle.hash("equal", &fields)
            );
        }
        for (t, (ours, theirs)) in triples[0].iter().zip(&triples[1]).enumerate() {
            let product = (ours[0] ^ theirs[0]).bit() & (ours[1] ^ theirs[1]).bit();
            assert_eq!((ours[2] ^ theirs[2]).bit() ^ d(t), product);
        }
    }
}

/// Both parties' buckets, and the seed of their shuffle.
fn buckets(
    contexts: &[Context; 2],
    supplies: [Supply; 2],
    bucketing: Bucketing,
) -> ([Buckets; 2], Block) {
    let count = bucketing.triples();
    let [garblers, evaluators] = supplies;
    let mut leaky =
        [Leaky::new(&contexts[0], garblers, count), Leaky::new(&contexts[1], evaluators, count)];
    let mut offers = [vec![0; 16 * count], vec![0; 16 * count]];
    for side in 0..2 {
        leaky[side].offer(&mut offers[side]);
    }
    for side in 0..2 {
        leaky[side].absorb(&offers[1 - side]);
    }
    let mut bits = [1, 0].map(|side| leaky[side].bits()).into_iter();
    let triples = leaky.map(|leaky| leaky.correct(&bits.next().unwrap()));
    let committed = triples.each_ref().map(|triples| Committed::new(triples.digest()));
    let mut commitments =
        [1, 0].map(|side| committed[side].commitment(&contexts[side])).into_iter();
    let bound = committed.map(|committed| committed.bind(commitments.next().unwrap()));
    let opened = bound.each_ref().map(|bound| *bound.decommitment());
    let sum = Vec::from_iter((32..64).map(|at| opened[0][at] ^ opened[1][at]));
    let seed = contexts[0].oracle.key("coin", &[&3u64.to_le_bytes(), &sum]);
    let mut sides = bound.into_iter().enumerate();
    let buckets = triples.map(|triples| {
        let (side, bound) = sides.next().unwrap();
        Buckets::new(bucketing, triples, bound.check(&contexts[side], opened[1 - side]).unwrap())
    });
    (buckets, seed)
}

/// a, b and q of one AND.
struct Load<'a>(&'a Ands, usize);

impl Kernel for Load<'_> {
    type Output = [Share; 3];

    fn run<Q: Quad>(self) -> [Share; 3] {
        self.0.masks().load::<Q>(self.1).map(|shares| {
            let mut first = [Share::default()];
            shares.store(&mut first);
            first[0]
        })
    }
}

#[test]
fn products_spend_the_coins_buckets_as_their_formulas_say_on_every_backend() {
    const ANDS: usize = 78;
    let bucketing = Bucketing::new(ANDS);
    let Bucketing { size, .. } = bucketing;
    for backend in Backend::available() {
        let mut prg = Prg::new(Block(4));
        let contexts = contexts(backend, &mut prg);
        let count = 3 * bucketing.triples() + ANDS;
        let mut supplies = supplies(&contexts, count, &mut prg);
        let shares = supplies.each_mut().map(|supply| supply.first(count).to_vec());
        let (mut buckets, coin) = buckets(&contexts, supplies, bucketing);
        let mut order = Vec::from_iter(0..bucketing.triples());
        shuffle(coin, &mut order);
        let masks = Vec::from_iter(
            (0..ANDS).map(|_| [(); 2].map(|()| deal(prg.block().colour(), &contexts, &mut prg))),
        );

        let mut openings = Vec::new();
        for side in 0..2 {
            let mut opener = Opener::new(&contexts[side], Subject::Operands, 0);
            let factor =
                |g: usize, j: usize, which: usize| shares[side][3 * order[size * g + j] + which];
            for quad in Vec::from_iter(0..ANDS).chunks(4) {
                for j in 0..size {
                    quad.iter().for_each(|&g| opener.push(masks[g][1][side] ^ factor(g, j, 1)));
                }
                for &g in quad {
                    opener.push((0..size).fold(masks[g][0][side], |f, j| f ^ factor(g, j, 0)));
                }
            }
            openings.push(opener.finish());
            for (operands, [a, b]) in buckets[side].split().1.operands.iter_mut().zip(&masks) {
                *operands = [a[side], b[side]];
            }
        }
        let mut sides = 0..2;
        let ands = buckets.map(|buckets| {
            let side = sides.next().unwrap();
            let mut operands = Operands::new(buckets, ANDS);
            assert_eq!(operands.opening(&contexts[side]), openings[side]);
            operands.open(&contexts[side], &openings[1 - side]).unwrap()
        });

        for g in 0..ANDS {
            let [ours, theirs] = ands.each_ref().map(|ands| backend.run(Load(ands, g)));
            let [a, b, q] = [0, 1, 2].map(|which| (ours[which] ^ theirs[which]).bit());
            let c = (shares[0][count - ANDS + g] ^ shares[1][count - ANDS + g]).bit();
            assert_eq!(q, a & b ^ c);
            assert_eq!(ours[2].tag, theirs[2].key ^ contexts[1].delta.times(ours[2].bit()));
            assert_eq!(theirs[2].tag, ours[2].key ^ contexts[0].delta.times(theirs[2].bit()));
        }
    }
}

/// Both parties' shares of `value`.
fn deal(value: bool, contexts: &[Context; 2], prg: &mut Prg) -> [Share; 2] {
    let garblers = prg.block().colour();
    let bits = [garblers, garblers ^ value];
    let keys = [(); 2].map(|()| prg.block().with_colour(false));
    [0, 1].map(|own| {
        let tag = keys[1 - own] ^ contexts[1 - own].delta.times(bits[own]);
        Share { tag, key: keys[own] }
    })
}

/// One layer of a pass.
struct Layer<'a, P> {
    pass: &'a mut P,
    operands: [&'a [Block]; 2],
    table: &'a mut [u8],
}

impl<P: Pass<Wire = Block>> Kernel for Layer<'_, P> {
    type Output = Vec<Block>;

    #[inline(always)]
    fn run<Q: Quad>(self) -> Vec<Block> {
        let mut results = vec![Block::ZERO; self.operands[0].len()];
        self.pass.ands::<Q>(self.operands, &mut results, self.table);
        results
    }
}

#[test]
fn gates_and_their_check_match_their_formulas_on_every_backend() {
    const LAYERS: [usize; 7] = [1, 2, 3, 4, 5, 70, 7];
    for backend in Backend::available() {
        let mut prg = Prg::new(Block(2));
        let contexts = contexts(backend, &mut prg);
        let delta = *contexts[0].delta;
        let masks = Vec::from_iter((0..92).map(|_| [(); 3].map(|()| prg.block().colour())));
        let mut ands = [Vec::new(), Vec::new()];
        for &[a, b, c] in &masks {
            let [a, b, q] = [a, b, a & b ^ c].map(|bit| deal(bit, &contexts, &mut prg));
            for side in 0..2 {
                ands[side].push([a[side], b[side], q[side]]);
            }
        }
        let mut garbling = Garbling::new(&contexts[0], Ands::dealt(&ands[0]), [0; 2]);
        let no_labels = SecretBuffer::default();
        let mut evaluating =
            Evaluating::new(&contexts[1], Ands::dealt(&ands[1]), no_labels, &Default::default());
        let mut tags = [Vec::new(), Vec::new()];

        for count in LAYERS {
            let mut draw = || Vec::from_iter((0..count).map(|_| prg.block()));
            let held = [draw(), draw()];
            let zeros = held
                .clone()
                .map(|x| Vec::from_iter(x.iter().map(|&x| x ^ delta.times(x.colour()))));
            let table = &mut vec![0; 32 * count];
            let w_c =
                backend.run(Layer { pass: &mut garbling, operands: [&zeros[0], &zeros[1]], table });
            let parities = Bits::from_bytes(&garbling.take_parities(), count);
            evaluating.give_parities(parities.clone());
            let x_c =
                backend.run(Layer { pass: &mut evaluating, operands: [&held[0], &held[1]], table });

            for at in 0..count {
                let g = tags[0].len();
                let i = 2 * ((1 << 31) - 7 + g as u128);
                let h = |x, tweak| contexts[0].hash.hash(x, tweak);
                let [a, b, q] = ands[0][g];
                let [w_a, w_b] = [zeros[0][at], zeros[1][at]];
                let t0 = h(w_a, i) ^ h(w_a ^ delta, i) ^ j(b, delta);
                let t1 = h(w_b, i + 1) ^ h(w_b ^ delta, i + 1) ^ j(a, delta) ^ w_a;
                let w = h(w_a, i) ^ h(w_b, i + 1) ^ j(q, delta);
                let quad = at / 4 * 4;
                let row = |half: usize| {
                    Block::read(&table[16 * (quad + at + half * (count - quad).min(4))..])
                };
                assert_eq!([row(0), row(1), w_c[at]], [t0, t1, w.with_colour(false)]);
                assert_eq!(parities.bit(at), w.colour());

                let [m_a, m_b] = [held[0][at].colour(), held[1][at].colour()];
                let [mask_a, mask_b, mask_c] = masks[g];
                let m_c = (m_a ^ mask_a) & (m_b ^ mask_b) ^ mask_c;
                assert_eq!(x_c[at], w_c[at] ^ delta.times(m_c));
                for side in 0..2 {
                    let [a, b, q] = ands[side][g];
                    let public = contexts[side].one().times(m_a & m_b ^ m_c);
                    tags[side].push((q ^ b.times(m_a) ^ a.times(m_b) ^ public).tag);
                }
            }
        }

        let hashes = [0, 1].map(|side| {
            let fields =
                [&3u64.to_le_bytes()[..], &[side as u8], bytemuck::cast_slice(&tags[side])];
            contexts[0].oracle.hash("gate", &fields)
        });
        let (_, values) = evaluating.finish();
        for side in 0..2 {
            let computed = GateHashes::new(&contexts[side], &Ands::dealt(&ands[side]), &values);
            assert_eq!(computed.check(&hashes[1 - side]).unwrap().answer(), hashes[side]);
        }
    }
}

/// Plain AND, on every bit of a wire.
struct Bitwise<W>(PhantomData<W>);

impl<W: Pod + DefaultIsZeroes + BitXor<Output = W>> Pass for Bitwise<W> {
    type Wire = W;
    const AND_BYTES: usize = 1;

    fn input(&mut self, _: Role, _: &mut [W]) {}

    fn ands<Q: Quad>(&mut self, operands: [&[W]; 2], results: &mut [W], _: &mut [u8]) {
        let [left, right] = operands.map(bytemuck::cast_slice::<W, u8>);
        for (at, result) in bytemuck::cast_slice_mut::<W, u8>(results).iter_mut().enumerate() {
            *result = left[at] & right[at];
        }
    }

    fn output(&mut self, _: Reveal, _: &[W]) {}
}

fn layers_compute_on<W: Pod + DefaultIsZeroes + BitXor<Output = W>>() {
    let graph = Graph::new(3);
    let [a, b, c] = [0, 1, 2].map(|input| crate::Bit::new(1 + input, false));
    let both = graph.xor(graph.and(a, !b), graph.and(!graph.xor(a, b), c));
    let result = graph.and(both, graph.xor(b, c));
    let plan = Plan::compile(graph.finish(vec![result]), OutputUse::Decoded);
    let mut ones = [W::default()];
    bytemuck::cast_slice_mut(&mut ones).fill(u8::MAX);
    let mut prg = Prg::new(Block(3));
    for backend in Backend::available() {
        let mut gates = Layered::new(backend, ones[0]);
        gates.begin(Bitwise(PhantomData));
        for lanes in 1..=8 {
            let width = lanes * size_of::<W>();
            let inputs = prg.bits(8 * 3 * width).to_bytes();
            let mut slots = vec![W::default(); plan.slots * lanes];
            bytemuck::cast_slice_mut(&mut slots)[width..4 * width].copy_from_slice(&inputs);
            let layers = Layers { layers: &plan.layers, ops: &plan.ops };
            gates.run(layers, &mut slots, lanes, &mut vec![0; 3 * lanes]);
            let outputs = bytemuck::cast_slice::<W, u8>(&slots[plan.outputs[0].node() * lanes..]);
            for at in 0..width {
                let [a, b, c] = [0, 1, 2].map(|input| inputs[input * width + at]);
                assert_eq!(outputs[at], (a & !b ^ !(a ^ b) & c) & (b ^ c));
            }
        }
    }
}

#[test]
fn layers_run_on_each_kind_of_wire_with_any_number_of_lanes() {
    layers_compute_on::<u8>();
    layers_compute_on::<Block>();
    layers_compute_on::<Share>();
}
