//! Three halves (Rosulek and Roy, 2021): three 64-bit words and 5 bits an AND, and XOR free.
//!
//! Labels are sliced into a left (low) and a right (high) word. Which words of its labels the
//! evaluator must add in depends on the gate's secret truth table; two fresh random bits a gate
//! make that choice uniform, and it travels in five encrypted control bits. One hash call gives a
//! word and, as the next bit, a mask for a control bit. The tests hold the one-gate formulas.

use super::quads::QuadScheme;
use super::table::Table;
use crate::crypto::Block;
use crate::crypto::hash::QuadHash;
use crate::crypto::simd::Quad;

pub struct ThreeHalves;

/// The sums of label words that both parties use, for `u = AL ^ AR ^ BL` and `v = AL ^ BR`.
struct Slices<Q> {
    /// `(u, v)`
    first: Q,
    /// `(v, u ^ v)`
    second: Q,
    /// `(BL, AR)`
    crossed: Q,
}

#[inline(always)]
fn slice<Q: Quad>(a: Q, b: Q) -> Slices<Q> {
    let (u, v) = (a ^ a.highs(a) ^ b, a ^ b.highs(b));
    Slices { first: u.lows(v), second: v.lows(u ^ v), crossed: b.lows(a.highs(a)) }
}

/// The mask bit of each of four hashes.
#[inline(always)]
fn masks<Q: Quad>(hashes: Q) -> u8 {
    hashes.highs(hashes).colours()
}

impl QuadScheme for ThreeHalves {
    const CIPHERTEXT_BYTES: usize = 24;
    const CONTROL_BITS: usize = 5;

    #[inline(always)]
    fn garble<Q: Quad>(
        hash: QuadHash<'_, Q>,
        [a, b]: [Q; 2],
        delta: Q,
        coins: u8,
        table: &mut Table,
        count: usize,
    ) -> Q {
        let (permute_a, permute_b) = (a.colour_masks(), b.colour_masks());
        let (true_a, true_b) = (permute_a ^ Q::splat_word(!0), permute_b ^ Q::splat_word(!0));
        let (true_a_bits, true_b_bits) = (!a.colours(), !b.colours());
        // From here on, the labels of colour 0.
        let (a, b) = (a ^ (delta & permute_a), b ^ (delta & permute_b));
        let [ha, ha1, hb, hb1, hx, hx1] = hash.hash_pairs([a, b, a ^ b], delta);
        let Slices { first, second, crossed } = slice(a, b);
        let (r1, r2) = (Q::spread(coins), Q::spread(coins >> 4));
        let (e, f) = (r1 ^ true_b, r2 ^ true_a);
        let delta_right = delta.highs(delta);
        let delta_sum = delta ^ delta.highs(delta);

        let offsets = delta ^ (e & delta_right.lows(delta_sum)) ^ (f & delta_sum.lows(delta));
        let g0_g1 =
            (ha ^ ha1).lows(hb ^ hb1) ^ (true_a & first) ^ (true_b & second) ^ crossed ^ offsets;
        let g2 = hx
            ^ hx1
            ^ (true_a & second.highs(second))
            ^ (true_b & first)
            ^ (e & delta)
            ^ (f & delta_right);
        g0_g1.store_first(table.next_bytes(16 * count), count);
        for (bytes, block) in
            table.next_bytes(8 * count).as_chunks_mut().0.iter_mut().zip(g2.to_blocks())
        {
            *bytes = (block.0 as u64).to_le_bytes();
        }

        let z = [
            coins ^ masks(ha ^ hx),
            coins >> 4 ^ masks(hb ^ hx),
            true_a_bits ^ masks(ha ^ ha1),
            true_b_bits ^ masks(hb ^ hb1),
            true_a_bits ^ true_b_bits ^ masks(hx ^ hx1),
        ];
        let mut control = 0;
        for (index, bits) in z.into_iter().enumerate() {
            control |= (u32::from(bits) & ((1 << count) - 1)) << (index * count);
        }
        table.put_bits(control, 5 * count);
        (ha ^ hx).lows(hb ^ hx)
            ^ (r1 & first)
            ^ (r2 & second)
            ^ crossed
            ^ (delta & permute_a & permute_b)
    }

    #[inline(always)]
    fn evaluate<Q: Quad>(
        hash: QuadHash<'_, Q>,
        [a, b]: [Q; 2],
        table: &mut Table,
        count: usize,
    ) -> Q {
        let [ha, hb, hx] = hash.hash([a, b, a ^ b]);
        let Slices { first, second, crossed } = slice(a, b);
        let g0_g1 = Q::load_first(table.next_bytes(16 * count), count);
        let mut g2 = [Block::ZERO; 4];
        for (block, bytes) in g2.iter_mut().zip(table.next_bytes(8 * count).as_chunks().0) {
            *block = Block(u64::from_le_bytes(*bytes).into());
        }
        let g2 =
            Q::gather([g2[0].as_bytes(), g2[1].as_bytes(), g2[2].as_bytes(), g2[3].as_bytes()]);

        let z = table.take_bits(5 * count);
        let (i, j) = (u32::from(a.colours()), u32::from(b.colours()));
        let shared = (i ^ j) & z >> (4 * count);
        let c1 = Q::spread((z ^ (i & z >> (2 * count)) ^ shared) as u8)
            ^ (ha ^ hx).highs(ha ^ hx).word_masks();
        let c2 = Q::spread((z >> count ^ (j & z >> (3 * count)) ^ shared) as u8)
            ^ (hb ^ hx).highs(hb ^ hx).word_masks();
        let rows =
            (a.lows(b).word_masks() & (g0_g1 ^ crossed)) ^ ((a ^ b).colour_masks() & g2.lows(g2));
        (ha ^ hx).lows(hb ^ hx) ^ rows ^ crossed ^ (c1 & first) ^ (c2 & second)
    }
}
