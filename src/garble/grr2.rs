//! Two-row reduction (Pinkas, Schneider, Smart and Williams, 2009): two ciphertexts and 4 bits a gate.
//!
//! Row r's pad is a point at r + 1 over GF(2^128). Rows of one output value lie on one polynomial,
//! whose value at 0 is their label. The table holds further points, at 5 and 6, from which one row
//! is enough to interpolate. Each row's colour is sent under that row's own extra pad bit.

use super::rows::{Gate, Kind, Pair, RowScheme};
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

struct Weights {
    /// For each position of an AND's true row: the false label, the two ciphertexts and the true
    /// label, as weights of the four pads.
    garble_and: [[[Block; 4]; 4]; 4],
    /// For rows 0 and 3 of an XOR, and for rows 1 and 2: the label and the ciphertext.
    garble_xor: [[[Block; 2]; 2]; 2],
    evaluate_and: [[Block; 3]; 4],
    evaluate_xor: [[Block; 2]; 4],
}

static WEIGHTS: LazyLock<Weights> = LazyLock::new(|| {
    let evaluate_and = from_fn(|row| lagrange([row as u32 + 1, 5, 6], 0));
    let garble_and = from_fn(|odd: usize| {
        let others: [u32; 3] = from_fn(|i| (i + usize::from(i >= odd)) as u32 + 1);
        let [zero, five, six] = [0, 5, 6].map(|x| {
            let weights = lagrange(others, x);
            from_fn(
                |row| if row == odd { Block::ZERO } else { weights[row - usize::from(row > odd)] },
            )
        });
        let [own, by_five, by_six]: [Block; 3] = evaluate_and[odd];
        [
            zero,
            five,
            six,
            from_fn(|row| {
                own.times(row == odd) ^ product(by_five, five[row]) ^ product(by_six, six[row])
            }),
        ]
    });
    let garble_xor = [[1, 4], [2, 3]].map(|points| [0, 5].map(|x| lagrange(points, x)));
    Weights {
        garble_and,
        garble_xor,
        evaluate_and,
        evaluate_xor: from_fn(|row| lagrange([row as u32 + 1, 5], 0)),
    }
});

impl RowScheme for Grr2 {
    const CIPHERTEXTS: usize = 2;
    const CONTROL_BITS: usize = 4;

    #[inline(always)]
    fn garble<Q: Quad>(Gate { kind, values, pads, random, .. }: Gate, table: &mut Table) -> Pair {
        let (all, permute) = (&*WEIGHTS, random[0].colour());
        let points = [pads[0].block, pads[1].block, pads[2].block, pads[3].block];
        let [zero, one] = if kind == Kind::And {
            // Which row is true is secret, so its weights are picked out by masks.
            let mut weights = [[0u64; 8]; 4];
            for (candidate, value) in all.garble_and.iter().zip(values) {
                let mask = Block(u128::MAX).times(value).0 as u64;
                for (weight, word) in weights
                    .as_flattened_mut()
                    .iter_mut()
                    .zip(bytemuck::cast_slice::<_, u64>(candidate))
                {
                    *weight ^= word & mask;
                }
            }
            let mut results = [Block::ZERO; 4];
            for (result, weights) in results.iter_mut().zip(weights) {
                *result = dot::<Q, 4>(&bytemuck::cast(weights), &points);
            }
            table.put_blocks([results[1], results[2]]);
            [results[0], results[3]]
        } else {
            let ([outer, inner], lines) =
                (&all.garble_xor, [[points[0], points[3]], [points[1], points[2]]]);
            let ciphertexts =
                [dot::<Q, 2>(&outer[1], &lines[0]), dot::<Q, 2>(&inner[1], &lines[1])];
            table.put_blocks(Block::swap_if(ciphertexts, values[0] ^ permute));
            Block::swap_if(
                [dot::<Q, 2>(&outer[0], &lines[0]), dot::<Q, 2>(&inner[0], &lines[1])],
                values[0],
            )
        };
        table.put_bits(
            (0..4).map(|row| u32::from(pads[row].bit ^ values[row] ^ permute) << row).sum(),
            4,
        );
        Pair([zero.with_colour(permute), one.with_colour(!permute)])
    }

    #[inline(always)]
    fn evaluate<Q: Quad>(kind: Kind, row: usize, pad: Pad, table: &mut Table) -> Block {
        let ciphertexts = table.take_blocks();
        let colour = pad.bit ^ (table.take_bits(4) >> row & 1 == 1);
        let label = match kind {
            Kind::And => dot::<Q, 3>(
                &WEIGHTS.evaluate_and[row],
                &[pad.block, ciphertexts[0], ciphertexts[1]],
            ),
            Kind::Xor => dot::<Q, 2>(
                &WEIGHTS.evaluate_xor[row],
                &[pad.block, Block::select(ciphertexts, colour)],
            ),
        };
        label.with_colour(colour)
    }
}
