//! Half-trees (Guo, Yang, Wang, Zhang, Xie, Zhang and Liu, 2022). From a correlated OT for each
//! level, the parties get leaves that are equal, but for the offset at one that the receiver knows.
//!
//! A node x has the children `H(x)` and `x ^ H(x)`, so every level sums to the offset.
//! `H(x) = AES_K(x) ^ sigma(x)`, with a key `K = seed ^ number` for each tree.

use crate::crypto::Block;
use crate::crypto::hash::sigma;
use crate::crypto::simd::{KEY_BATCH, Kernel, Quad, RoundKeys};

/// How many quads are hashed at once, to keep the AES units busy.
const ABREAST: usize = 4;

/// Hands out the keys of the trees, each once.
pub struct TreeKeys {
    seed: Block,
    next: u64,
    keys: Box<RoundKeys>,
}

impl TreeKeys {
    pub fn new(seed: Block) -> Self {
        Self { seed, next: 0, keys: Box::new(RoundKeys([[Block::ZERO; KEY_BATCH]; 11])) }
    }

    #[inline(always)]
    fn take<Q: Quad>(&mut self) -> TreeHash<'_> {
        let key = self.next as usize % KEY_BATCH;
        if key == 0 {
            for (key, number) in self.keys.0[0].iter_mut().zip(self.next..) {
                *key = self.seed ^ Block(number.into());
            }
            Q::expand_keys(&mut self.keys);
        }
        self.next += 1;
        TreeHash { keys: &self.keys, key }
    }
}

#[derive(Clone, Copy)]
struct TreeHash<'a> {
    keys: &'a RoundKeys,
    key: usize,
}

#[inline(always)]
fn sum_blocks<Q: Quad>(quad: Q) -> Block {
    let [a, b, c, d] = quad.to_blocks();
    a ^ b ^ c ^ d
}

impl TreeHash<'_> {
    #[inline(always)]
    fn hash<Q: Quad, const N: usize>(self, x: [Q; N]) -> [Q; N] {
        let mut hashes = Q::encrypt(self.keys, self.key, x);
        for n in 0..N {
            hashes[n] = hashes[n] ^ sigma(x[n]);
        }
        hashes
    }

    /// Turns the nodes in `left` into their children, and gives the sum of each side.
    #[inline(always)]
    fn expand<Q: Quad>(self, left: &mut [Block], right: &mut [Block]) -> [Block; 2] {
        let mut sums = [Q::splat_word(0); 2];
        let (left_groups, left_rest) = left.as_chunks_mut::<{ 4 * ABREAST }>();
        let (right_groups, right_rest) = right.as_chunks_mut::<{ 4 * ABREAST }>();
        for (left, right) in left_groups.iter_mut().zip(right_groups) {
            let left: &mut [[u8; 64]; ABREAST] = bytemuck::cast_mut(left);
            let right: &mut [[u8; 64]; ABREAST] = bytemuck::cast_mut(right);
            let mut nodes = [sums[0]; ABREAST];
            for n in 0..ABREAST {
                nodes[n] = Q::load(&left[n]);
            }
            let hashes = self.hash(nodes);
            for n in 0..ABREAST {
                hashes[n].store(&mut left[n]);
                (hashes[n] ^ nodes[n]).store(&mut right[n]);
                sums = [sums[0] ^ hashes[n], sums[1] ^ hashes[n] ^ nodes[n]];
            }
        }
        for (left, right) in left_rest.chunks_mut(4).zip(right_rest.chunks_mut(4)) {
            let count = left.len();
            let present = Q::spread((1 << count) - 1);
            let nodes = Q::load_first(bytemuck::cast_slice(left), count);
            let [hashes] = self.hash([nodes]);
            hashes.store_first(bytemuck::cast_slice_mut(left), count);
            (hashes ^ nodes).store_first(bytemuck::cast_slice_mut(right), count);
            sums = [sums[0] ^ (hashes & present), sums[1] ^ ((hashes ^ nodes) & present)];
        }
        [sum_blocks(sums[0]), sum_blocks(sums[1])]
    }
}

/// `nodes[secret_index] ^= value`, by way of every node.
#[inline(always)]
fn xor_at<Q: Quad>(nodes: &mut [Block], secret_index: usize, value: Block) {
    let wanted = Q::splat_word(secret_index as u64);
    let value = Q::splat(&value);
    let mut indices = Q::load(bytemuck::cast_ref(&[0u64, 0, 1, 1, 2, 2, 3, 3]));
    for nodes in nodes.chunks_mut(4) {
        let count = nodes.len();
        let bytes = bytemuck::cast_slice_mut(nodes);
        // Only zero turns negative.
        let less_one = (indices ^ wanted).subtract_words(Q::splat_word(1));
        let is_wanted = less_one.shift_words_right(63).negate_words();
        (Q::load_first(bytes, count) ^ (value & is_wanted)).store_first(bytes, count);
        indices = indices.add_parts(Q::splat_word(4));
    }
}

/// Gives every leaf the colour 0, and gives their sum.
#[inline(always)]
fn clear_colours<Q: Quad>(leaves: &mut [Block]) -> Block {
    let mask = Q::splat(&Block(!1));
    let mut sum = Q::splat_word(0);
    for bytes in bytemuck::cast_slice_mut::<_, [u8; 64]>(leaves) {
        let cleared = Q::load(bytes) & mask;
        cleared.store(bytes);
        sum = sum ^ cleared;
    }
    sum_blocks(sum)
}

/// The sender's tree. It adds a correction for each level to `message`.
pub struct Grow<'a> {
    pub keys: &'a mut TreeKeys,
    /// The first level: a fresh block, and that with the offset.
    pub first_level: [Block; 2],
    /// A transfer for each level.
    pub rows: &'a [Block],
    pub leaves: &'a mut [Block],
    pub message: &'a mut Vec<u8>,
}

impl Kernel for Grow<'_> {
    type Output = ();

    #[inline(always)]
    fn run<Q: Quad>(self) {
        let hash = self.keys.take::<Q>();
        self.leaves[..2].copy_from_slice(&self.first_level);
        self.message.extend((self.first_level[0] ^ self.rows[0]).as_bytes());
        for (level, &row) in self.rows.iter().enumerate().skip(1) {
            let (left, right) = self.leaves[..2 << level].split_at_mut(1 << level);
            let [left_sum, _] = hash.expand::<Q>(left, right);
            self.message.extend((left_sum ^ row).as_bytes());
        }
        clear_colours::<Q>(self.leaves);
    }
}

/// The receiver's tree. At each level, its row opens the sum of the side that its colour names.
pub struct Regrow<'a> {
    pub keys: &'a mut TreeKeys,
    pub rows: &'a [Block],
    pub leaves: &'a mut [Block],
    pub message: &'a [u8],
}

impl Kernel for Regrow<'_> {
    type Output = ();

    #[inline(always)]
    fn run<Q: Quad>(self) {
        let hash = self.keys.take::<Q>();
        // The node that the receiver lacks is kept as zero, so it has this for both children.
        let stand_in = hash.hash([Q::splat_word(0)])[0].to_blocks()[0];
        let first = Block::read(self.message) ^ self.rows[0];
        let first_level = Block::swap_if([first, Block::ZERO], self.rows[0].colour());
        self.leaves[..2].copy_from_slice(&first_level);
        let mut lacking = usize::from(!self.rows[0].colour());
        for (level, &row) in self.rows.iter().enumerate().skip(1) {
            let (left, right) = self.leaves[..2 << level].split_at_mut(1 << level);
            let known = Block::select(hash.expand::<Q>(left, right), row.colour()) ^ stand_in;
            let child = Block::read(&self.message[level * Block::BYTES..]) ^ row ^ known;
            let children = Block::swap_if([child, Block::ZERO], row.colour());
            xor_at::<Q>(left, lacking, children[0] ^ stand_in);
            xor_at::<Q>(right, lacking, children[1] ^ stand_in);
            lacking |= usize::from(!row.colour()) << level;
        }
        let others = clear_colours::<Q>(self.leaves);
        xor_at::<Q>(self.leaves, lacking, others.with_colour(true));
    }
}
