//! A linear universal hash: `Fold(s; v_0, v_1, ..)` is the sum of `AES_s(j) * v_j` in GF(2^128).
//!
//! If AES is a pseudorandom function, a vector that is not zero folds to zero with a chance of about
//! 2^-128. That holds only for a vector that was fixed before `s` was known.

use super::gf128::dot;
use super::simd::{Kernel, Quad};
use super::{Backend, Block, Prg, SecretBuffer};

/// How many blocks of each vector are taken at a time.
pub const PIECE: usize = 16;

/// The folds of several vectors under one seed.
pub struct Folds {
    backend: Backend,
    coefficients: Prg,
    /// For each vector, four blocks whose sum is its fold so far.
    sums: SecretBuffer,
}

impl Folds {
    pub fn new(backend: Backend, seed: Block, vectors: usize) -> Self {
        Self { backend, coefficients: Prg::new(seed), sums: SecretBuffer::zeros(4 * vectors) }
    }

    /// Takes the first `count` blocks of each vector's piece as its next. Meanwhile it fetches
    /// the pieces that are `coming` from memory.
    pub fn absorb(&mut self, pieces: &[[Block; PIECE]], count: usize, coming: &[[Block; PIECE]]) {
        assert_eq!(4 * pieces.len(), self.sums.len());
        let mut coefficients = [Block::ZERO; PIECE];
        self.coefficients.fill(&mut coefficients[..count]);
        self.backend.run(Absorb {
            coefficients,
            pieces,
            coming,
            sums: self.sums.as_chunks_mut().0,
        });
    }

    pub fn finish(self) -> SecretBuffer {
        let mut folds = SecretBuffer::with_capacity(self.sums.len() / 4);
        folds.extend(self.sums.as_chunks().0.iter().map(|&[a, b, c, d]| a ^ b ^ c ^ d));
        folds
    }
}

struct Absorb<'a> {
    coefficients: [Block; PIECE],
    pieces: &'a [[Block; PIECE]],
    coming: &'a [[Block; PIECE]],
    sums: &'a mut [[Block; 4]],
}

#[inline(always)]
fn load<Q: Quad>(piece: &[Block; PIECE]) -> [Q; 4] {
    let [a, b, c, d]: &[[Block; 4]; 4] = bytemuck::cast_ref(piece);
    [Q::from_blocks(a), Q::from_blocks(b), Q::from_blocks(c), Q::from_blocks(d)]
}

impl Kernel for Absorb<'_> {
    type Output = ();

    #[inline(always)]
    fn run<Q: Quad>(self) {
        let coefficients = load::<Q>(&self.coefficients);
        for (index, (piece, sum)) in self.pieces.iter().zip(self.sums).enumerate() {
            for quad in self.coming[index].chunks(4) {
                Q::prefetch(&quad[0]);
            }
            *sum = (Q::from_blocks(sum) ^ dot(coefficients, load(piece))).to_blocks();
        }
    }
}

/// Written plainly. The vector path is tested against it.
#[cfg(test)]
pub fn fold(seed: Block, vector: &[Block]) -> Block {
    let mut coefficients = Prg::new(seed);
    vector.iter().fold(Block::ZERO, |sum, &v| sum ^ super::gf128::product(coefficients.block(), v))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_plain_fold_matches_the_reference_vector() {
        let vector = [0x80112233445566778899aabbccddeeff, 0xdeadbeefcafef00d0badc0de12345679];
        let folded = fold(Block(0x000102030405060708090a0b0c0d0e0f), &vector.map(Block));
        assert_eq!(folded.0, 0xfbd89e00ce3922758cc9aeab93d0854b);
    }

    #[test]
    fn every_backend_matches_the_plain_fold() {
        for backend in Backend::available() {
            let mut prg = Prg::new(Block(1));
            let mut folds = Folds::new(backend, Block(2), 3);
            let mut vectors = [const { Vec::new() }; 3];
            for count in [PIECE, 0, 5, PIECE, 1] {
                let mut pieces = [[Block::ZERO; PIECE]; 3];
                prg.fill(pieces.as_flattened_mut());
                folds.absorb(&pieces, count, &pieces);
                for (vector, piece) in vectors.iter_mut().zip(&pieces) {
                    vector.extend_from_slice(&piece[..count]);
                }
            }
            assert_eq!(folds.finish()[..], vectors.map(|vector| fold(Block(2), &vector)));
        }
    }
}
