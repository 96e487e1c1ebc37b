//! Two-row reduction (Pinkas, Schneider, Smart and Williams, 2009): two ciphertexts and 4 bits a
//! gate.
//!
//! Row r's pad is a point at r + 1 over GF(2^128). Rows of one output value lie on one polynomial,
//! whose value at 0 is their label. The table holds further points, at 5 and 6, from which one row
//! is enough to interpolate. Each row's colour is sent under that row's own extra pad bit.

use super::row_scheme::{Gate, Kind, Pair, RowChoice, RowScheme};
use super::table::Table;
use crate::crypto::Block;
use crate::crypto::dual_key::Pad;
use crate::crypto::gf128::{dot, product, reciprocal};
use crate::crypto::simd::Quad;
use std::array::from_fn;
use std::sync::LazyLock;

pub struct Grr2;

/// The Lagrange weights that give a polynomial's value at `x` from its values at `points`.
fn lagrange<const N: usize>(points: [u32; N], x: u32) -> [Block; N] {
    points.map(|own| {
        let factors = points.into_iter().filter(|&other| other != own);
        factors.fold(Block(1), |weight, other| {
            product(product(weight, reciprocal(own ^ other)), Block((x ^ other).into()))
        })
    })
}

/// For each row, its pad's weights in four results.
type Matrix = [[Block; 4]; 4];

struct Weights {
    /// For each position of an AND's true row: the false label, the true label, and the
    /// ciphertexts.
    garble_and: [Matrix; 4],
    /// The label of rows 0 and 3 of an XOR, that of rows 1 and 2, and their ciphertexts.
    garble_xor: Matrix,
    /// For each row: the weights of its pad and of the ciphertexts.
    evaluate_and: Matrix,
    evaluate_xor: Matrix,
}

/// Each row's weight in the value at `x` of the polynomial through `rows`.
fn through<const N: usize>(rows: [usize; N], x: u32) -> [Block; 4] {
    let weights = lagrange(rows.map(|row| row as u32 + 1), x);
    from_fn(|row| rows.iter().position(|&own| own == row).map_or(Block::ZERO, |at| weights[at]))
}

static WEIGHTS: LazyLock<Weights> = LazyLock::new(|| {
    let by_row = |results: Matrix| from_fn(|row| results.map(|weights| weights[row]));
    let padded = |weights: &[Block]| from_fn(|at| weights.get(at).copied().unwrap_or_default());
    let evaluate_and: Matrix = from_fn(|row| padded(&lagrange([row as u32 + 1, 5, 6], 0)));
    let garble_and = from_fn(|odd: usize| {
        let others: [usize; 3] = from_fn(|i| i + usize::from(i >= odd));
        let [zero, five, six] = [0, 5, 6].map(|x| through(others, x));
        let [own, by_five, by_six, _] = evaluate_and[odd];
        by_row([
            zero,
            from_fn(|row| {
                own.times(row == odd) ^ product(by_five, five[row]) ^ product(by_six, six[row])
            }),
            five,
            six,
        ])
    });
    let garble_xor =
        by_row([through([0, 3], 0), through([1, 2], 0), through([0, 3], 5), through([1, 2], 5)]);
    Weights {
        garble_and,
        garble_xor,
        evaluate_and,
        evaluate_xor: from_fn(|row| padded(&lagrange([row as u32 + 1, 5], 0))),
    }
});

impl RowScheme for Grr2 {
    const CIPHERTEXTS: usize = 2;
    const CONTROL_BITS: usize = 4;

    #[inline(always)]
    fn garble<Q: Quad>(Gate { kind, values, pads, random, .. }: Gate, table: &mut Table) -> Pair {
        let all = &*WEIGHTS;
        let permute = random[0].colour();
        let [mut weights, mut points] = [[Q::splat_word(0); 4]; 2];
        let mut control = 0;
        for row in 0..4 {
            points[row] = Q::splat(&pads[row].block);
            control |= u32::from(pads[row].bit() ^ values[row] ^ permute) << row;
            if kind == Kind::Xor {
                weights[row] = Q::from_blocks(&all.garble_xor[row]);
                continue;
            }
            // Which row is true is secret, so its weights are picked out by a mask.
            let is_true = Q::splat_word(std::hint::black_box(values[row].into())).word_masks();
            for (weights, candidate) in weights.iter_mut().zip(&all.garble_and[row]) {
                *weights = *weights ^ (Q::from_blocks(candidate) & is_true);
            }
        }
        let [first, second, five, six] = dot(weights, points).to_blocks();
        let mut labels = [first, second];
        let mut ciphertexts = [five, six];
        if kind == Kind::Xor {
            // Labels go by value, and ciphertexts by the colour of the label that they lead to.
            (labels, ciphertexts) = (
                Block::swap_if(labels, values[0]),
                Block::swap_if(ciphertexts, values[0] ^ permute),
            );
        }
        table.put_blocks(ciphertexts);
        table.put_bits(control, 4);
        Pair([labels[0].with_colour(permute), labels[1].with_colour(!permute)])
    }

    #[inline(always)]
    fn evaluate<Q: Quad>(kind: Kind, row: RowChoice, pad: Pad, table: &mut Table) -> Block {
        let [first, second] = table.take_blocks();
        let colour = pad.bit() ^ (table.take_bits(4) >> row.number() & 1 == 1);
        let (candidates, first) = match kind {
            Kind::And => (&WEIGHTS.evaluate_and, first),
            Kind::Xor => (&WEIGHTS.evaluate_xor, Block::select([first, second], colour)),
        };
        let points = Q::gather([
            pad.block.as_bytes(),
            first.as_bytes(),
            second.as_bytes(),
            second.as_bytes(),
        ]);
        let mut weights = Q::splat_word(0);
        let chosen = std::hint::black_box(1u64 << row.number());
        for (row, candidate) in candidates.iter().enumerate() {
            weights =
                weights ^ (Q::from_blocks(candidate) & Q::splat_word(chosen >> row).word_masks());
        }
        let terms = dot([weights], [points]).to_blocks();
        (terms[0] ^ terms[1] ^ terms[2]).with_colour(colour)
    }
}
