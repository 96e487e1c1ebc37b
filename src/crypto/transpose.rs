//! The bit transposition of OT extension, on four 128 x 128 tiles at once.

use super::simd::{Kernel, Quad};
use super::{Backend, Block, SecretBuffer};

/// Bit i of `rows[j]` becomes bit j of column i, which starts at `columns[i * stride]`.
/// Columns are read in whole quads, so `stride` must cover `rows.len()` rounded up to 512 bits.
pub fn transpose(backend: Backend, columns: &[Block], stride: usize, rows: &mut [Block]) {
    transpose_into::<1>(backend, columns, stride, rows.as_chunks_mut().0, 0);
}

/// The same, into block number `field` of each record.
pub fn transpose_into<const N: usize>(
    backend: Backend,
    columns: &[Block],
    stride: usize,
    records: &mut [[Block; N]],
    field: usize,
) {
    let (whole, rest) = records.as_chunks_mut();
    backend.run(Transpose { columns, stride, quads: whole, field });
    if !rest.is_empty() {
        let mut last = SecretBuffer::<Block>::zeros(512 * N);
        let quads = last.as_chunks_mut::<N>().0.as_chunks_mut().0;
        backend.run(Transpose { columns: &columns[4 * whole.len()..], stride, quads, field });
        for (record, made) in rest.iter_mut().zip(&quads[0]) {
            record[field] = made[field];
        }
    }
}

struct Transpose<'a, const N: usize> {
    columns: &'a [Block],
    stride: usize,
    /// The records that each quad of the columns goes to.
    quads: &'a mut [[[Block; N]; 512]],
    field: usize,
}

/// Exchanges the off-diagonal squares of side `SIDE` between rows `GAP` apart.
#[inline(always)]
fn exchange<Q: Quad, const GAP: usize, const SIDE: u32>(rows: &mut [Q; 8]) {
    let mask = Q::splat_word(u64::MAX / ((1 << SIDE) + 1));
    for pair in 0..4 {
        let upper = pair / GAP * 2 * GAP + pair % GAP;
        let moved = (rows[upper].shift_words_right(SIDE) ^ rows[upper + GAP]) & mask;
        rows[upper] = rows[upper] ^ moved.shift_words_left(SIDE);
        rows[upper + GAP] = rows[upper + GAP] ^ moved;
    }
}

impl<const N: usize> Kernel for Transpose<'_, N> {
    type Output = ();

    #[inline(always)]
    #[allow(clippy::needless_range_loop, reason = "it walks down a column of the tiles")]
    fn run<Q: Quad>(self) {
        let zero = Q::splat_word(0);
        let mut tiles = [[zero; 8]; 16];
        assert!(self.field < N);
        for (quad, records) in self.quads.iter_mut().enumerate() {
            for (eighth, group) in tiles.iter_mut().enumerate() {
                for (i, column) in group.iter_mut().enumerate() {
                    let at = (8 * eighth + i) * self.stride + 4 * quad;
                    *column = Q::from_blocks(&self.columns[at..].as_chunks().0[0]);
                }
                exchange::<Q, 1, 1>(group);
                exchange::<Q, 2, 2>(group);
                exchange::<Q, 4, 4>(group);
            }
            for i in 0..8 {
                let mut halves = [[zero; 8]; 2];
                for (half, group) in halves.iter_mut().enumerate() {
                    for (eighth, row) in group.iter_mut().enumerate() {
                        *row = tiles[8 * half + eighth][i];
                    }
                    exchange::<Q, 1, 8>(group);
                    exchange::<Q, 2, 16>(group);
                    exchange::<Q, 4, 32>(group);
                }
                for (eighth, (&upper, &lower)) in halves[0].iter().zip(&halves[1]).enumerate() {
                    for (half, quad) in [(0, upper.lows(lower)), (64, upper.highs(lower))] {
                        let [a, b, c, d] = records.as_chunks_mut::<128>().0 else { unreachable!() };
                        let row = half + 8 * eighth + i;
                        quad.scatter([
                            &mut a[row][self.field],
                            &mut b[row][self.field],
                            &mut c[row][self.field],
                            &mut d[row][self.field],
                        ]);
                    }
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_backend_moves_each_bit_to_its_mirror_image() {
        let stride = 12;
        let mut columns = vec![Block::ZERO; 128 * stride];
        crate::crypto::Prg::new(Block(3)).fill(&mut columns);
        for backend in Backend::available() {
            let mut rows = vec![Block::ZERO; 1100];
            transpose(backend, &columns, stride, &mut rows);
            let mut records = vec![[Block(7); 2]; rows.len()];
            transpose_into(backend, &columns, stride, &mut records, 1);
            for (j, row) in rows.iter().enumerate() {
                assert_eq!(records[j], [Block(7), *row]);
                for i in 0..128 {
                    assert_eq!(row.0 >> i & 1, columns[i * stride + j / 128].0 >> (j % 128) & 1);
                }
            }
        }
    }
}
