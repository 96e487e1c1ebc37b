//! Correlated OT extension with a consistency check: SoftSpokenOT (Roy, 2022), with k = 4.
//!
//! For each transfer the *holder* gets a random bit u and a tag M, and the *verifier*, who owns the
//! offset D, gets a key K, with `M = K ^ u * D`. With `r_x` the AES-CTR stream of tree j's seed x:
//!
//! ```text
//! holder:    u_j = the sum of all r_x;    v_(4j+b) = the sum of the r_x with bit b of x set
//!            u = u_0;    sends c_j = u_j ^ u, for j > 0
//! verifier:  w_(4j+b) = (the sum of the r_x with bit b of x ^ d set) ^ D_(4j+b) * c_j
//!            then draws and sends a seed s
//! holder:    sends R(u) and each R(v_i),   R(column) = Fold(s; all blocks but the last) ^ the last
//! verifier:  checks R(w_i) = R(v_i) ^ D_i * R(u) for all i at once
//! both:      set v_0 = u and w_0 = 0, and transpose: the rows of v are M, and those of w are K
//! ```
//!
//! Overwriting column 0 makes bit 0 of M the holder's bit and bit 0 of K zero, whatever the peer
//! did; D then has bit 0 set, and 127 secret bits. It assumes that AES is a pseudorandom function.
//! A holder who cheats can test t bits of D, and is caught unless it guessed all t.

mod trees;

pub use trees::TREES_BYTES;

use crate::Result;
use crate::crypto::check::Check;
use crate::crypto::fold::{Folds, PIECE};
use crate::crypto::oracle::Oracle;
use crate::crypto::simd::{KEY_BATCH, Kernel, Quad, RoundKeys};
use crate::crypto::transpose::transpose_into;
use crate::crypto::{Backend, Block, SecretBuffer, SecretCell, os_random};
use subtle::ConstantTimeEq;
use trees::{DEPTH, LEAVES, TREES};
use zeroize::Zeroize;

/// The transfers of a strip, the unit of work.
pub const STRIP: usize = 128 * PIECE;

/// The size of the holder's answer to a challenge.
pub const RESPONSE_BYTES: usize = 129 * Block::BYTES;

/// A strip's piece of one column.
type Piece = [Block; PIECE];

/// A strip's piece of each column. The caller keeps strips where it wants their rows.
pub type Strip = [Piece; 128];

/// The length of the columns of one batch.
#[derive(Clone, Copy)]
pub struct Extent {
    /// The blocks that give transfers. One more follows, which only hides u in the check.
    used_blocks: usize,
}

impl Extent {
    pub fn new(transfers: usize) -> Self {
        Self { used_blocks: transfers.div_ceil(128) }
    }

    pub fn strips(self) -> usize {
        (self.used_blocks + 1).div_ceil(PIECE)
    }

    fn blocks_in(self, strip: usize) -> usize {
        (self.used_blocks + 1 - PIECE * strip).min(PIECE)
    }

    /// The size of a strip's corrections: its piece of each `c_j`.
    pub fn correction_bytes(self, strip: usize) -> usize {
        (TREES - 1) * self.blocks_in(strip) * Block::BYTES
    }

    /// `R` of each of `columns` columns, which come a strip at a time.
    fn respond<'a>(
        self,
        backend: Backend,
        seed: Block,
        columns: usize,
        strips: impl Iterator<Item = &'a [Piece]>,
    ) -> SecretBuffer {
        let mut folds = Folds::new(backend, seed, columns);
        let mut strips = strips.enumerate().peekable();
        while let Some((index, pieces)) = strips.next() {
            let next = strips.peek().map_or(pieces, |&(_, next)| next);
            let left = self.used_blocks - PIECE * index;
            folds.absorb(pieces, left.min(PIECE), next);
            if left < PIECE {
                let mut sums = folds.finish();
                for (sum, piece) in sums.iter_mut().zip(pieces) {
                    *sum ^= piece[left];
                }
                return sums;
            }
        }
        unreachable!("the last strip holds the hiding block")
    }
}

/// The streams `r_x` of all trees. Their counter runs on from batch to batch.
struct Streams {
    backend: Backend,
    trees: Vec<RoundKeys>,
    counter: u64,
}

impl Streams {
    fn new(backend: Backend, seeds: &[Block]) -> Self {
        const { assert!(KEY_BATCH == LEAVES) };
        let mut trees = Vec::with_capacity(TREES);
        for &seeds in seeds.as_chunks().0 {
            trees.push(RoundKeys([seeds; 11]));
        }
        backend.run(Schedule(&mut trees));
        Self { backend, trees, counter: 0 }
    }

    /// Takes `blocks` blocks of each stream, and gives a whole piece's counters.
    fn take_counters(&mut self, blocks: usize) -> Piece {
        let first = self.counter;
        self.counter += blocks as u64;
        std::array::from_fn(|block| Block(u128::from(first) + block as u128))
    }
}

impl Drop for Streams {
    fn drop(&mut self) {
        for keys in &mut self.trees {
            keys.0.as_flattened_mut().zeroize();
        }
    }
}

struct Schedule<'a>(&'a mut [RoundKeys]);

impl Kernel for Schedule<'_> {
    type Output = ();

    #[inline(always)]
    fn run<Q: Quad>(self) {
        for keys in self.0 {
            Q::expand_keys(keys);
        }
    }
}

/// A piece in vector registers.
#[derive(Clone, Copy)]
struct Quads<Q>([Q; PIECE / 4]);

impl<Q: Quad> Quads<Q> {
    #[inline(always)]
    fn load(bytes: &[u8]) -> Self {
        let [a, b, c, d] = bytes.as_chunks().0 else { unreachable!("a piece is four quads") };
        Self([Q::load(a), Q::load(b), Q::load(c), Q::load(d)])
    }

    #[inline(always)]
    fn store(self, bytes: &mut [u8]) {
        let [a, b, c, d] = bytes.as_chunks_mut().0 else { unreachable!("a piece is four quads") };
        self.0[0].store(a);
        self.0[1].store(b);
        self.0[2].store(c);
        self.0[3].store(d);
    }

    #[inline(always)]
    fn xor(self, other: Self) -> Self {
        let ([a, b, c, d], [e, f, g, h]) = (self.0, other.0);
        Self([a ^ e, b ^ f, c ^ g, d ^ h])
    }

    #[inline(always)]
    fn and(self, mask: Q) -> Self {
        let [a, b, c, d] = self.0;
        Self([a & mask, b & mask, c & mask, d & mask])
    }

    #[inline(always)]
    fn encrypt(self, keys: &RoundKeys, key: usize) -> Self {
        Self(Q::encrypt(keys, key, self.0))
    }

    /// Runs a tree's streams. Gives the sum of all, and for each b the sum of those whose place has
    /// bit b set.
    #[inline(always)]
    fn sums(keys: &RoundKeys, counters: Self) -> (Self, [Self; DEPTH]) {
        let zero = counters.xor(counters);
        // Four streams at a time, so that most sums stay in registers.
        let mut fours = [zero; LEAVES / 4];
        let mut by_bit = [zero; 2];
        for (index, four) in fours.iter_mut().enumerate() {
            let r_3 = counters.encrypt(keys, 4 * index + 3);
            let upper = counters.encrypt(keys, 4 * index + 2).xor(r_3);
            let r_1 = counters.encrypt(keys, 4 * index + 1);
            by_bit = [by_bit[0].xor(r_1).xor(r_3), by_bit[1].xor(upper)];
            *four = counters.encrypt(keys, 4 * index).xor(r_1).xor(upper);
        }
        let [a, b, c, d] = fours;
        (a.xor(b).xor(c.xor(d)), [by_bit[0], by_bit[1], b.xor(d), c.xor(d)])
    }
}

/// Fetches the room for tree j's columns while its streams run.
#[inline(always)]
fn prefetch_columns<Q: Quad>(strip: &Strip, j: usize) {
    for quad in strip[DEPTH * j..][..DEPTH].as_flattened().chunks(4) {
        Q::prefetch(&quad[0]);
    }
}

/// The party that gets bits and their tags.
pub struct Holder(Streams);

/// The holder's record of a batch, beside the strips of v.
pub struct Held {
    backend: Backend,
    extent: Extent,
    /// u, as far as it is made.
    bits: SecretBuffer,
}

impl Holder {
    /// Also gives the message for [`Verifier::new`]. `keys` are both keys of each base OT.
    pub fn new(backend: Backend, oracle: &Oracle, role: u8, keys: &[Block]) -> (Self, Vec<u8>) {
        let (seeds, message) = trees::plant(oracle, role, keys);
        (Self(Streams::new(backend, &seeds)), message)
    }

    pub fn begin(&self, extent: Extent) -> Held {
        let bits = SecretBuffer::with_capacity(PIECE * extent.strips());
        Held { backend: self.0.backend, extent, bits }
    }

    /// Fills the batch's next strip of v, and its corrections.
    pub fn extend(&mut self, held: &mut Held, strip: &mut Strip, corrections: &mut [u8]) {
        let blocks = held.extent.blocks_in(held.bits.len() / PIECE);
        let counters = self.0.take_counters(blocks);
        let trees = &self.0.trees;
        held.bits.extend(self.0.backend.run(Hold { trees, counters, blocks, strip, corrections }));
    }
}

struct Hold<'a> {
    trees: &'a [RoundKeys],
    counters: Piece,
    blocks: usize,
    strip: &'a mut Strip,
    corrections: &'a mut [u8],
}

impl Kernel for Hold<'_> {
    /// The piece of u.
    type Output = Piece;

    #[inline(always)]
    fn run<Q: Quad>(self) -> Piece {
        let counters = Quads::<Q>::load(bytemuck::cast_slice(&self.counters));
        let length = self.blocks * Block::BYTES;
        let mut u = counters;
        let mut piece = [Block::ZERO; PIECE];
        for (j, keys) in self.trees.iter().enumerate() {
            prefetch_columns::<Q>(self.strip, j);
            let (u_j, v) = Quads::sums(keys, counters);
            for (b, v) in v.iter().enumerate() {
                v.store(bytemuck::cast_slice_mut(&mut self.strip[DEPTH * j + b]));
            }
            if j == 0 {
                u = u_j;
            } else {
                let c_j = &mut self.corrections[(j - 1) * length..j * length];
                if self.blocks == PIECE {
                    u_j.xor(u).store(c_j);
                } else {
                    u_j.xor(u).store(bytemuck::cast_slice_mut(&mut piece));
                    c_j.copy_from_slice(&bytemuck::cast_slice(&piece)[..length]);
                }
            }
        }
        u.store(bytemuck::cast_slice_mut(&mut piece));
        piece
    }
}

impl Held {
    /// `R(u)`, then each `R(v_i)`.
    pub fn respond<'a>(&self, seed: Block, strips: impl Iterator<Item = &'a Strip>) -> Vec<u8> {
        let u = self.bits.as_chunks().0.iter().map(std::slice::from_ref);
        let of_u = self.extent.respond(self.backend, seed, 1, u);
        let of_v = self.extent.respond(self.backend, seed, 128, strips.map(|strip| &strip[..]));
        [bytemuck::cast_slice(&of_u), bytemuck::cast_slice(&of_v)].concat()
    }

    /// The tags of strip number `index`. Bit 0 of each is its bit. They go first in `pairs`.
    /// It spoils the strip for [`Self::respond`].
    pub fn tags(&self, index: usize, strip: &mut Strip, pairs: &mut [[Block; 2]; STRIP]) {
        strip[0] = self.bits.as_chunks().0[index];
        transpose_into(self.backend, strip.as_flattened(), PIECE, pairs, 0);
    }
}

/// The party that owns the offset and gets keys. There is none until the trees have been checked.
pub struct Verifier {
    streams: Streams,
    offset: SecretCell<Block>,
}

/// A batch whose corrections are coming in.
pub struct Receiving {
    extent: Extent,
    strips: usize,
}

/// A batch whose corrections are all in, with the seed that will test them.
pub struct Challenge {
    extent: Extent,
    seed: Block,
}

/// Each `R(w_i)`, waiting for the holder's answer.
pub struct Expectation(SecretBuffer);

/// Proof that a batch has passed its check. Only it gives keys.
pub struct Consistent(Backend);

impl Verifier {
    /// `keys` are those that the bits of `offset` chose, and `holder` is the peer's role.
    pub fn new(
        backend: Backend,
        oracle: &Oracle,
        holder: u8,
        offset: Block,
        keys: &[Block],
        trees: &[u8],
    ) -> Result<Self> {
        let seeds = trees::rebuild(oracle, holder, offset, keys, trees)?;
        Ok(Self { streams: Streams::new(backend, &seeds), offset: offset.into() })
    }

    /// Fills the batch's next strip of w, from its corrections.
    pub fn extend(&mut self, batch: &mut Receiving, corrections: &[u8], strip: &mut Strip) {
        let blocks = batch.extent.blocks_in(batch.strips);
        batch.strips += 1;
        let counters = self.streams.take_counters(blocks);
        let Streams { backend, trees, .. } = &self.streams;
        backend.run(Verify { trees, offset: &self.offset, counters, blocks, corrections, strip });
    }

    pub fn expect<'a>(
        &self,
        Challenge { extent, seed }: Challenge,
        strips: impl Iterator<Item = &'a Strip>,
    ) -> Expectation {
        Expectation(extent.respond(self.streams.backend, seed, 128, strips.map(|strip| &strip[..])))
    }

    pub fn check(&self, Expectation(mut of_w): Expectation, response: &[u8]) -> Result<Consistent> {
        let (of_u, of_v) = response.split_at(Block::BYTES);
        for (i, sum) in of_w.iter_mut().enumerate() {
            *sum ^= Block::read(of_u).times(self.offset.0 >> i & 1 == 1);
        }
        Check::Columns.require(bytemuck::cast_slice::<_, u8>(&of_w).ct_eq(of_v))?;
        Ok(Consistent(self.streams.backend))
    }
}

struct Verify<'a> {
    trees: &'a [RoundKeys],
    offset: &'a Block,
    counters: Piece,
    blocks: usize,
    corrections: &'a [u8],
    strip: &'a mut Strip,
}

impl Kernel for Verify<'_> {
    type Output = ();

    #[inline(always)]
    fn run<Q: Quad>(self) {
        let counters = Quads::<Q>::load(bytemuck::cast_slice(&self.counters));
        let length = self.blocks * Block::BYTES;
        let mut piece = [0; PIECE * Block::BYTES];
        for (j, keys) in self.trees.iter().enumerate() {
            prefetch_columns::<Q>(self.strip, j);
            // The seed that the verifier lacks is at place 0, which has no bit set.
            let (_, sums) = Quads::sums(keys, counters);
            let c_j = match j {
                0 => Quads::<Q>::load(&piece),
                _ if self.blocks == PIECE => {
                    Quads::load(&self.corrections[(j - 1) * length..j * length])
                }
                _ => {
                    piece[..length]
                        .copy_from_slice(&self.corrections[(j - 1) * length..j * length]);
                    Quads::load(&piece)
                }
            };
            for (b, sum) in sums.iter().enumerate() {
                let i = DEPTH * j + b;
                let offset_bit = Q::splat_word((self.offset.0 >> i) as u64).word_masks();
                sum.xor(c_j.and(offset_bit)).store(bytemuck::cast_slice_mut(&mut self.strip[i]));
            }
        }
    }
}

impl Receiving {
    pub fn new(extent: Extent) -> Self {
        Self { extent, strips: 0 }
    }

    /// Draws the seed. A holder who knew it before its last correction could cancel any error.
    pub fn challenge(self) -> Challenge {
        assert_eq!(self.strips, self.extent.strips(), "every correction comes before the seed");
        Challenge { extent: self.extent, seed: Block::read(&os_random::<16>()) }
    }
}

impl Challenge {
    pub fn seed(&self) -> Block {
        self.seed
    }
}

impl Consistent {
    /// The keys of a strip. Bit 0 of each is zero. They go second in `pairs`.
    pub fn keys(&self, strip: &mut Strip, pairs: &mut [[Block; 2]; STRIP]) {
        strip[0] = [Block::ZERO; PIECE];
        transpose_into(self.0, strip.as_flattened(), PIECE, pairs, 1);
    }
}

#[cfg(test)]
mod tests;
