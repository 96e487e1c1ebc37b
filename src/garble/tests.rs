//! Every scheme on single gates: the reference vectors, the one-gate oracles, and known leaks.

use super::half_gates::{HalfGates, evaluate_gate, garble_gate};
use super::table::Table;
use super::three_halves::ThreeHalves;
use super::*;
use crate::bits::Bits;
use crate::circuit::{Bit, Graph, Program};
use crate::crypto::hash::{GateHash, Hasher};
use crate::crypto::simd::{Kernel, Quad};
use crate::crypto::{Backend, Prg};
use std::collections::HashSet;
use std::marker::PhantomData;

const SEED: Block = Block(0x000102030405060708090a0b0c0d0e0f);
const DELTA: Block = Block(0xdeadbeefcafef00d0badc0de12345679);
const WA: Block = Block(0x80112233445566778899aabbccddeeff);
const WB: Block = Block(0xfedcba98765432100123456789abcdee);

/// Three halves on one gate, as the formulas are written: the false label, G0..G2 and z0..z4.
fn three_halves_gate(
    hash: &GateHash,
    wa: Block,
    wb: Block,
    delta: Block,
    [r1, r2]: [u64; 2],
) -> (Block, [u64; 3], [u64; 5]) {
    let words = |block: Block| (block.0 as u64, (block.0 >> 64) as u64);
    let (a0, b0) = (wa ^ delta.times(wa.colour()), wb ^ delta.times(wb.colour()));
    let (a, b) = (u64::from(!wa.colour()), u64::from(!wb.colour()));
    let (e, f) = (r1 ^ b, r2 ^ a);
    let [(ha, ma), (hb, mb), (hx, mx)] =
        [(a0, 0), (b0, 1), (a0 ^ b0, 2)].map(|(x, n)| words(hash.hash(x, n)));
    let [(ha1, ma1), (hb1, mb1), (hx1, mx1)] =
        [(a0, 0), (b0, 1), (a0 ^ b0, 2)].map(|(x, n)| words(hash.hash(x ^ delta, n)));
    let ((al, ar), (bl, br), (dl, dr)) = (words(a0), words(b0), words(delta));
    let (u, v) = (al ^ ar ^ bl, al ^ br);
    let label = [ha ^ hx ^ (r1 * u) ^ (r2 * v) ^ bl, hb ^ hx ^ (r1 * v) ^ (r2 * (u ^ v)) ^ ar];
    let rows = [
        ha ^ ha1 ^ (a * u) ^ (b * v) ^ bl ^ ((1 ^ f) * dl) ^ ((e ^ f) * dr),
        hb ^ hb1 ^ (a * v) ^ (b * (u ^ v)) ^ ar ^ ((e ^ f) * dl) ^ ((1 ^ e) * dr),
        hx ^ hx1 ^ (a * (u ^ v)) ^ (b * u) ^ (e * dl) ^ (f * dr),
    ];
    let z = [r1 ^ ma ^ mx, r2 ^ mb ^ mx, a ^ ma ^ ma1, b ^ mb ^ mb1, a ^ b ^ mx ^ mx1];
    (
        bytemuck::cast::<_, Block>(label) ^ delta.times(wa.colour() & wb.colour()),
        rows,
        z.map(|bit| bit & 1),
    )
}

/// Garbles gates 4 to 7 in a vector, and evaluates them on every pair of values.
struct FourGates<S>([[Block; 4]; 2], u8, PhantomData<S>);

impl<S: QuadScheme> Kernel for FourGates<S> {
    type Output = ([Block; 4], Vec<u8>);

    #[inline(always)]
    fn run<Q: Quad>(self) -> Self::Output {
        let at_gate_four = || {
            let mut hasher = Hasher::new(SEED);
            hasher.take_gates(4);
            hasher
        };
        let [a, b] = [Q::from_blocks(&self.0[0]), Q::from_blocks(&self.0[1])];
        let delta = Q::splat(&DELTA);
        let mut bytes = vec![0; S::TARIFF.and_bits.div_ceil(2)];
        let mut table =
            Table::split_off(&mut &mut bytes[..], 4 * S::CIPHERTEXT_BYTES, 4 * S::CONTROL_BITS);
        let zero = S::garble(at_gate_four().take_quad(), [a, b], delta, self.1, &mut table, 4);
        for (held, expected) in [
            ([a, b], zero),
            ([a ^ delta, b], zero),
            ([a, b ^ delta], zero),
            ([a ^ delta, b ^ delta], zero ^ delta),
        ] {
            let mut table =
                Table::split_off(&mut &mut bytes[..], 4 * S::CIPHERTEXT_BYTES, 4 * S::CONTROL_BITS);
            assert_eq!(
                S::evaluate(at_gate_four().take_quad(), held, &mut table, 4).to_blocks(),
                expected.to_blocks()
            );
        }
        (zero.to_blocks(), bytes)
    }
}

fn half_gates_in_vector(
    backend: Backend,
    labels: [[Block; 4]; 2],
    lane: usize,
) -> (Block, [Block; 2]) {
    let (zeros, bytes) = backend.run(FourGates::<HalfGates>(labels, 0, PhantomData));
    (zeros[lane], [0, 64].map(|half| Block::read(&bytes[half + 16 * lane..])))
}

fn three_halves_in_vector(
    backend: Backend,
    labels: [[Block; 4]; 2],
    lane: usize,
    [r1, r2]: [u64; 2],
) -> (Block, [u64; 3], [u64; 5]) {
    let (zeros, bytes) =
        backend.run(FourGates::<ThreeHalves>(labels, ((r1 | r2 << 4) << lane) as u8, PhantomData));
    let bits = Bits::from_bytes(&bytes, 8 * bytes.len());
    let rows = [128 * lane, 128 * lane + 64, 512 + 64 * lane].map(|at| bits.get(at, 64));
    (zeros[lane], rows, [0, 1, 2, 3, 4].map(|z| bits.get(768 + 4 * z + lane, 1)))
}

#[test]
fn reference_vectors_hold_on_every_backend() {
    let halves =
        [Block(0x4dcc6dcd32bd7a08dc1176b418f419a7), Block(0xdc8eaf5c24a6e08bfcdadc64bc6fa8ce)];
    let half_gates = (Block(0xa72f3baec5cd577a7fdc4130846a758c), halves);
    let rows = [0xab7723f02bd608a6, 0x551137cf45b349c2, 0x7e221aeb13007aa4];
    let three_halves = (Block(0x0ee5fc0a5f3a50ed8fe507a2ad041771), rows, [1, 0, 0, 1, 0]);
    let hash = GateHash::new(SEED, 5);
    assert_eq!(garble_gate(&hash, WA, WB, DELTA), half_gates);
    assert_eq!(evaluate_gate(&hash, WA ^ DELTA, WB ^ DELTA, halves), half_gates.0 ^ DELTA);
    assert_eq!(three_halves_gate(&hash, WA, WB, DELTA, [1, 0]), three_halves);
    for backend in Backend::available() {
        assert_eq!(half_gates_in_vector(backend, [[WA; 4], [WB; 4]], 1), half_gates);
        assert_eq!(three_halves_in_vector(backend, [[WA; 4], [WB; 4]], 1, [1, 0]), three_halves);
    }
}

#[test]
fn vectors_agree_with_the_one_gate_formulas() {
    let mut prg = Prg::new(Block(4));
    let mut labels = [[Block::ZERO; 4]; 2];
    for round in 0..128 {
        prg.fill(labels.as_flattened_mut());
        let lane = round % 4;
        let coins = [round as u64 >> 2 & 1, round as u64 >> 3 & 1];
        let hash = GateHash::new(SEED, 4 + lane as u64);
        let a = labels[0][lane];
        let b = labels[1][lane];
        for backend in Backend::available() {
            assert_eq!(
                half_gates_in_vector(backend, labels, lane),
                garble_gate(&hash, a, b, DELTA)
            );
            assert_eq!(
                three_halves_in_vector(backend, labels, lane, coins),
                three_halves_gate(&hash, a, b, DELTA, coins)
            );
        }
    }
}

fn every_method() -> impl Iterator<Item = Method> {
    let ciphers = || Cipher::ALL.iter().copied().map(Some).chain([None]);
    let all = Scheme::ALL.iter().flat_map(move |&scheme| {
        ciphers().filter_map(move |cipher| Method::new(scheme, cipher).ok())
    });
    all.fold(
        Vec::new(),
        |seen, method| if seen.contains(&method) { seen } else { [seen, vec![method]].concat() },
    )
    .into_iter()
}

/// One run of a one-stage program, as either party.
fn pass(
    method: Method,
    program: &Program,
    mut context: Context,
    inputs: &[Block],
    table: &mut [u8],
) -> Labels {
    let mut engine = method.engine(&mut context, Block(9));
    let mut labels = Labels::default();
    let stage = program.stages().next().unwrap().unwrap();
    engine.start(&stage, 1);
    engine.load(stage.inputs[0].span, inputs);
    let progress = engine.advance(table);
    assert!(progress.finished && progress.table_bytes == table.len());
    engine.read(stage.outputs[0].span, &mut labels);
    labels
}

struct Garbled {
    table: Vec<u8>,
    outputs: Labels,
    delta: Block,
}

fn garbled(
    method: Method,
    program: &Program,
    backend: Backend,
    inputs: &[Block],
    randomness: u128,
) -> Garbled {
    let secrets = Secrets::new(Prg::new(Block(randomness)));
    let delta = *secrets.delta;
    let mut table =
        vec![0; program.cost().unwrap().table_bytes(method.scheme().tariff(), 1) as usize];
    let outputs = pass(
        method,
        program,
        Context { backend, hasher: Hasher::new(SEED), secrets: Some(secrets) },
        inputs,
        &mut table,
    );
    Garbled { table, outputs, delta }
}

fn program(inputs: usize, outputs: impl FnOnce(&Graph, &[Bit]) -> Vec<Bit>) -> Program {
    let graph = Graph::new(inputs);
    let outputs = outputs(&graph, &graph.inputs());
    let width = outputs.len();
    Program::single(graph.finish(outputs), &[inputs], &[width])
}

#[test]
fn all_sixteen_gates_are_right_under_all_permute_bits() {
    // The second sixteen feed an XOR, so that fleXOR moves them.
    let gates = program(2, |graph, inputs| {
        let gate = |table| graph.truth_table(table, inputs[0], inputs[1]);
        (0..16).map(gate).chain((0..16).map(|table| graph.xor(gate(table), inputs[0]))).collect()
    });
    for (method, case) in
        every_method().flat_map(|method| (0..64u128).map(move |case| (method, case)))
    {
        let [a, b, permute_a, permute_b] = [0, 1, 2, 3].map(|bit| case >> bit & 1 == 1);
        let zeros = [WA.with_colour(permute_a), WB.with_colour(permute_b)];
        let reference = garbled(method, &gates, Backend::Portable, &zeros, case);
        let held = [zeros[0] ^ reference.delta.times(a), zeros[1] ^ reference.delta.times(b)];
        let values = (0..32).map(|table| {
            ((table % 16) >> (2 * u8::from(a) + u8::from(b)) & 1 == 1) ^ (table >= 16 && a)
        });
        let mut expected = reference.outputs.clone();
        expected.select(Backend::Portable, reference.delta, &values.collect());
        for backend in Backend::available() {
            let mut table = garbled(method, &gates, backend, &zeros, case).table;
            assert!(table == reference.table, "{method:?} differs on {backend:?}");
            let labels = pass(
                method,
                &gates,
                Context { backend, hasher: Hasher::new(SEED), secrets: None },
                &held,
                &mut table,
            );
            assert_eq!(*labels.labels, *expected.labels, "{method:?}, case {case}");
        }
    }
}

/// With one pad for each label, rather than each row, an AND's rows would XOR to its offset.
#[test]
fn no_sum_of_rows_gives_an_offset() {
    let and = program(2, |graph, inputs| vec![graph.and(inputs[0], inputs[1])]);
    for method in every_method().filter(|method| method.cipher().is_some()) {
        let Garbled { table, outputs, delta } =
            garbled(method, &and, Backend::Portable, &[WA, WB], 5);
        let rows: Vec<Block> = table.chunks_exact(16).map(Block::read).collect();
        for subset in 1..1 << rows.len() {
            let sum = rows
                .iter()
                .enumerate()
                .fold(Block::ZERO, |sum, (row, &block)| sum ^ block.times(subset >> row & 1 == 1));
            assert!(![Block::ZERO, delta, outputs.offsets[0]].contains(&sum), "{method:?}");
        }
    }
}

/// Were a pad bit shared between gates, AND(a, b) and AND(a, c) would give away `b ^ c`.
#[test]
fn two_row_control_bits_say_nothing_across_gates() {
    let ands = program(3, |graph, inputs| {
        vec![graph.and(inputs[0], inputs[1]), graph.and(inputs[0], inputs[2])]
    });
    for method in
        every_method().filter(|method| matches!(method.scheme(), Scheme::Grr2 | Scheme::Flexor))
    {
        let mut prg = Prg::new(Block(6));
        for permutes in [[false, false, false], [true, false, true]] {
            let control = |round| {
                let zeros = permutes.map(|colour| prg.block().with_colour(colour));
                garbled(method, &ands, Backend::available()[0], &zeros, round).table[64]
            };
            // Both gates' bits take every value, whichever rows are true.
            assert_eq!((0..6000).map(control).collect::<HashSet<_>>().len(), 256, "{method:?}");
        }
    }
}

#[test]
fn three_halves_control_bits_are_uniform_whatever_the_inputs() {
    let and = program(2, |graph, inputs| vec![graph.and(inputs[0], inputs[1])]);
    let method = Method::new(Scheme::ThreeHalves, None).unwrap();
    let mut prg = Prg::new(Block(7));
    let hash = GateHash::new(SEED, 0);
    let mask = |label, n| (hash.hash(label, n).0 >> 64) as u8 & 1;
    for case in 0..16 {
        let [i, j, a_value, b_value] = [0, 1, 2, 3].map(|bit| case >> bit & 1);
        let mut sent = [0u32; 32];
        let mut decrypted = [0u32; 4];
        for round in 0..3200 {
            let zeros =
                [i ^ a_value, j ^ b_value].map(|permute| prg.block().with_colour(permute == 1));
            let Garbled { table, delta, .. } =
                garbled(method, &and, Backend::available()[0], &zeros, round);
            let a = zeros[0] ^ delta.times(a_value == 1);
            let b = zeros[1] ^ delta.times(b_value == 1);
            let z = table[24];
            let shared = ((i ^ j) & z >> 4) ^ mask(a ^ b, 2);
            let (c1, c2) = (
                z ^ (i & z >> 2) ^ shared ^ mask(a, 0),
                z >> 1 ^ (j & z >> 3) ^ shared ^ mask(b, 1),
            );
            sent[usize::from(z)] += 1;
            decrypted[usize::from(2 * (c1 & 1) + (c2 & 1))] += 1;
        }
        // Five standard deviations either way.
        assert!(sent.iter().all(|count| (50..150).contains(count)), "{sent:?}");
        assert!(decrypted.iter().all(|count| (677..923).contains(count)), "{decrypted:?}");
    }
}
