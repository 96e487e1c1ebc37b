//! AES-128 (FIPS 197) in 6,400 ANDs. Keys and blocks are big-endian numbers.
//!
//! The S-box inverts in GF(2^8) seen as a square extension of GF(2^4): three products of 9 ANDs
//! each, and an inversion in 5 by the formula of Boyar and Peralta (2010). Every linear step is
//! derived from the field's arithmetic as the circuit is built.

use super::constant;
use crate::circuit::{Bit, Graph};

type Byte = Vec<Bit>;

fn times(a: u8, b: u8) -> u8 {
    (0..8).rev().fold(0, |sum: u8, bit| (sum << 1) ^ ((sum >> 7) * 0x1b) ^ ((b >> bit & 1) * a))
}

/// The XOR of the `basis` elements that the bits of `coordinates` pick.
fn combine(basis: &[u8], coordinates: usize) -> u8 {
    basis
        .iter()
        .enumerate()
        .fold(0, |sum, (i, element)| sum ^ ((coordinates >> i & 1) as u8 * element))
}

/// A linear map as a list of XORs, in which the commonest pair is always shared first (Paar).
struct Linear {
    shared: Vec<(usize, usize)>,
    /// For each output, the set of inputs and shared XORs that it sums.
    rows: Vec<u128>,
}

impl Linear {
    /// From the image of each input bit.
    fn new(images: &[u8], outputs: usize) -> Self {
        let row = |output| {
            images.iter().rev().fold(0, |row, image| row << 1 | u128::from(image >> output & 1))
        };
        let mut map = Self { shared: Vec::new(), rows: (0..outputs).map(row).collect() };
        loop {
            let next = images.len() + map.shared.len();
            let uses = |&(a, b): &(usize, usize)| {
                map.rows.iter().filter(|&row| row >> a & row >> b & 1 == 1).count()
            };
            let pairs = (0..next).flat_map(|a| (0..a).map(move |b| (a, b)));
            let Some((a, b)) = pairs.max_by_key(uses).filter(|pair| uses(pair) > 1) else {
                return map;
            };
            map.shared.push((a, b));
            let pair = 1 << a | 1 << b;
            map.rows
                .iter_mut()
                .filter(|row| **row & pair == pair)
                .for_each(|row| *row ^= pair | 1 << next);
        }
    }

    fn apply(&self, g: &Graph, inputs: &[Bit]) -> Vec<Bit> {
        let mut terms = inputs.to_vec();
        self.shared.iter().for_each(|&(a, b)| terms.push(g.xor(terms[a], terms[b])));
        let sum = |row: &u128| {
            (0..terms.len())
                .filter(|i| row >> i & 1 == 1)
                .fold(Bit::FALSE, |sum, i| g.xor(sum, terms[i]))
        };
        self.rows.iter().map(sum).collect()
    }
}

/// The nine sums of a polynomial's coefficients that two levels of Karatsuba multiply.
fn karatsuba_terms(g: &Graph, a: &[Bit]) -> Vec<Bit> {
    let halves = [[a[0], a[1]], [a[2], a[3]], [g.xor(a[0], a[2]), g.xor(a[1], a[3])]];
    halves.into_iter().flat_map(|[low, high]| [low, high, g.xor(low, high)]).collect()
}

/// The inversion formula takes and gives GF(2^4) in bases of its own. These are the images of
/// 1, w, w^2 and w^3 in its input, and the meanings of its output bits, where w^4 = w + 1.
const INVERTER_INPUT: [u8; 4] = [1, 10, 8, 7];
const INVERTER_OUTPUT: [u8; 4] = [6, 5, 8, 1];

fn invert_nibble(g: &Graph, x: &[Bit]) -> [Bit; 4] {
    let low_sum = g.xor(x[0], x[1]);
    let shared = g.and(x[0], x[2]);
    let mixed = g.xor(x[3], shared);
    let y0 = g.xor(g.and(low_sum, mixed), x[1]);
    let y1 = g.xor(g.and(g.xor(x[1], shared), g.xor(x[2], x[3])), x[3]);
    let cubic = g.and(x[3], g.xor(mixed, y1));
    [y0, y1, g.xor(cubic, g.xor(x[2], y1)), g.xor(low_sum, g.and(y0, g.xor(mixed, cubic)))]
}

/// A byte is `a y + b y'` for conjugates `y + y' = 1`. Its inverse is `(b y + a y') / norm`, where
/// `norm = ab + (a + b)^2 y y'`.
struct SBox {
    split: Linear,
    norm: Linear,
    inverse: Linear,
    merge: Linear,
}

impl SBox {
    fn new() -> Self {
        let power =
            |base: u8, exponent: usize| (0..exponent).fold(1, |product, _| times(product, base));
        let w = (0..=255).find(|&w| power(w, 4) == w ^ 1).expect("GF(2^4) is a subfield");
        let y = (0..=255).find(|&y| power(y, 16) == y ^ 1).expect("some element has trace 1");
        let powers = [0, 1, 2, 3].map(|i| power(w, i));
        let tower = [y, y ^ 1].map(|conjugate| powers.map(|each| times(each, conjugate))).concat();
        let coordinates = |basis: &[u8], element| {
            (0..256).find(|&at| combine(basis, at) == element).expect("the basis spans it")
        };

        let weights = |x: u8| [x ^ 1, times(x, x) ^ x, x];
        let products: Vec<u8> = weights(powers[2])
            .iter()
            .flat_map(|&outer| weights(w).map(|inner| times(outer, inner)))
            .collect();
        let squares = powers.map(|each| times(times(each, each), times(y, y ^ 1)));
        let norm = products
            .iter()
            .chain(&squares)
            .map(|&term| combine(&INVERTER_INPUT, coordinates(&powers, term)));
        let affine = |x: u8| (0..5).fold(0, |sum, by| sum ^ x.rotate_left(by));
        let merge = [y ^ 1, y]
            .into_iter()
            .flat_map(|conjugate| products.iter().map(move |&term| affine(times(term, conjugate))));
        Self {
            split: Linear::new(
                &(0..8).map(|bit| coordinates(&tower, 1 << bit) as u8).collect::<Vec<_>>(),
                8,
            ),
            norm: Linear::new(&norm.collect::<Vec<_>>(), 4),
            inverse: Linear::new(&INVERTER_OUTPUT, 4),
            merge: Linear::new(&merge.collect::<Vec<_>>(), 8),
        }
    }

    fn apply(&self, g: &Graph, byte: &[Bit]) -> Byte {
        let halves = self.split.apply(g, byte);
        let [a, b] = [&halves[..4], &halves[4..]].map(|half| karatsuba_terms(g, half));
        let norm = self.norm.apply(
            g,
            &[g.zip(&a, &b, Graph::and), g.zip(&halves[..4], &halves[4..], Graph::xor)].concat(),
        );
        let inverse = karatsuba_terms(g, &self.inverse.apply(g, &invert_nibble(g, &norm)));
        let products = [g.zip(&a, &inverse, Graph::and), g.zip(&b, &inverse, Graph::and)].concat();
        g.zip(&self.merge.apply(g, &products), &constant(0x63, 8), Graph::xor)
    }
}

pub fn encrypt(g: &Graph, key: &[Bit], block: &[Bit]) -> Vec<Bit> {
    let sbox = SBox::new();
    let double = Linear::new(&[2, 4, 8, 16, 32, 64, 128, 0x1b], 8);
    let xor = |a: &Byte, b: &Byte| g.zip(a, b, Graph::xor);
    let bytes = |bits: &[Bit]| -> Vec<Byte> { bits.rchunks(8).map(<[Bit]>::to_vec).collect() };
    let mut state = bytes(&g.zip(block, key, Graph::xor));
    let mut key = bytes(key);
    let mut round_constant = 1;
    for round in 1..=10 {
        let mut head = [13, 14, 15, 12].map(|i| sbox.apply(g, &key[i]));
        head[0] = xor(&head[0], &constant(round_constant.into(), 8));
        round_constant = times(round_constant, 2);
        for i in 0..16 {
            key[i] = xor(&key[i], if i < 4 { &head[i] } else { &key[i - 4] });
        }
        // Byte i is in row i % 4, which ShiftRows turns by as many columns.
        state = (0..16).map(|i| sbox.apply(g, &state[5 * i % 16])).collect();
        if round < 10 {
            for column in state.chunks_mut(4) {
                let sums = [0, 1, 2, 3].map(|i| xor(&column[i], &column[(i + 1) % 4]));
                let mixed = [0, 1, 2, 3].map(|i| {
                    xor(&xor(&double.apply(g, &sums[i]), &column[(i + 1) % 4]), &sums[(i + 2) % 4])
                });
                column.clone_from_slice(&mixed);
            }
        }
        state = state.iter().zip(&key).map(|(byte, key)| xor(byte, key)).collect();
    }
    state.into_iter().rev().flatten().collect()
}
