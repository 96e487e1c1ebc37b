//! SoftSpoken's set-up: from four base OTs, sixteen seeds of which the verifier learns all but one.
//!
//! This is the punctured tree of Roy (2022), with its check that the holder built it honestly. It
//! assumes a random oracle. With `id` the holder's role and the tree's number j:
//!
//! ```text
//! node[l][x] = Key(node; id, l, x, node[l-1][x mod 2^l])      for l < 4 and x < 2^(l+1)
//! for c = 0, 1:  sends key_(4j+l),c ^ the sum of level l's nodes whose x has bit l = 1-c
//! seed_x = Key(seed; id, x, leaf_x);     proof_x = Hash(proof; id, x, leaf_x)
//! sends the sum of the proofs, and Hash(tree; id, proofs)
//! ```
//!
//! The missing leaf is d, the tree's four bits of the verifier's offset. Nothing here branches or
//! indexes on d. A holder who cheats can test a guess at d, and is caught if the guess is wrong.

use crate::Result;
use crate::crypto::check::Check;
use crate::crypto::oracle::{Digest, Oracle};
use crate::crypto::{Block, SecretBuffer, os_random};
use bytemuck::{Pod, Zeroable};
use subtle::{Choice, ConstantTimeEq};
use zeroize::Zeroizing;

/// SoftSpoken's k.
pub const DEPTH: usize = 4;
pub const LEAVES: usize = 1 << DEPTH;
pub const TREES: usize = 128 / DEPTH;

/// The size of the holder's message.
pub const TREES_BYTES: usize = TREES * size_of::<Description>();

type Nodes = Zeroizing<[Block; LEAVES]>;
type Proof = [Block; 2];

/// What the holder sends of one tree.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Description {
    levels: [[Block; 2]; DEPTH],
    proof_sum: Proof,
    hash: Digest,
}

struct Tree<'a> {
    oracle: &'a Oracle,
    id: [u8; 2],
}

impl Tree<'_> {
    /// Replaces the nodes of the level before `level` with their children.
    fn grow(&self, level: usize, nodes: &mut Nodes) {
        for x in (0..2 << level).rev() {
            let parent = nodes[x % (1 << level)];
            nodes[x] =
                self.oracle.key("node", &[&self.id, &[level as u8, x as u8], parent.as_bytes()]);
        }
    }

    fn seeds(&self, leaves: &Nodes) -> Nodes {
        let seed =
            |x: usize| self.oracle.key("seed", &[&self.id, &[x as u8], leaves[x].as_bytes()]);
        Zeroizing::new(std::array::from_fn(seed))
    }

    fn proofs(&self, leaves: &Nodes) -> [Proof; LEAVES] {
        std::array::from_fn(|x| {
            bytemuck::cast(self.oracle.hash("proof", &[&self.id, &[x as u8], leaves[x].as_bytes()]))
        })
    }

    fn hash(&self, proofs: &[Proof; LEAVES]) -> Digest {
        self.oracle.hash("tree", &[&self.id, bytemuck::cast_slice(proofs)])
    }
}

/// The holder's part: the seeds of every tree in order, and its message. `keys` are both keys of
/// each base OT, one after the other.
pub fn plant(oracle: &Oracle, holder: u8, keys: &[Block]) -> (SecretBuffer, Vec<u8>) {
    let mut seeds = SecretBuffer::with_capacity(TREES * LEAVES);
    let mut message = Vec::with_capacity(TREES_BYTES);
    for (keys, j) in keys.as_chunks::<{ 2 * DEPTH }>().0.iter().zip(0..) {
        let tree = Tree { oracle, id: [holder, j] };
        let mut sent = Description { levels: bytemuck::cast(*keys), ..Description::zeroed() };
        let mut nodes = Nodes::default();
        nodes[0] = Block::read(&os_random::<16>());
        for (level, sums) in sent.levels.iter_mut().enumerate() {
            tree.grow(level, &mut nodes);
            for x in 0..2 << level {
                sums[1 - (x >> level)] ^= nodes[x];
            }
        }
        let proofs = tree.proofs(&nodes);
        for proof in proofs {
            sent.proof_sum = [sent.proof_sum[0] ^ proof[0], sent.proof_sum[1] ^ proof[1]];
        }
        sent.hash = tree.hash(&proofs);
        seeds.extend(tree.seeds(&nodes).iter());
        message.extend(bytemuck::bytes_of(&sent));
    }
    (seeds, message)
}

fn equal(a: usize, b: usize) -> bool {
    a.ct_eq(&b).into()
}

/// Sets `values[missing]` so that all of `values` add up to `sum`.
fn recover(values: &mut [Block], missing: usize, sum: Block) {
    let error = values.iter().fold(sum, |error, &value| error ^ value);
    for (x, value) in values.iter_mut().enumerate() {
        *value ^= error.times(equal(x, missing));
    }
}

/// The verifier's part, with the `keys` that the bits of `offset` chose. Each tree's seed x is put
/// at `x ^ d`, so the one at 0 is not the holder's.
pub fn rebuild(
    oracle: &Oracle,
    holder: u8,
    offset: Block,
    keys: &[Block],
    message: &[u8],
) -> Result<SecretBuffer> {
    assert_eq!(message.len(), TREES_BYTES);
    let mut all_seeds = SecretBuffer::with_capacity(TREES * LEAVES);
    let mut all_match = Choice::from(1);
    for (j, sent) in message.chunks_exact(size_of::<Description>()).enumerate() {
        let sent: Description = bytemuck::pod_read_unaligned(sent);
        let tree = Tree { oracle, id: [holder, j as u8] };
        let d = (offset.0 >> (DEPTH * j)) as usize % LEAVES;

        // The nodes on the path to leaf d hold junk. Each level's sum mends the one beside it.
        let mut nodes = Nodes::default();
        for level in 0..DEPTH {
            tree.grow(level, &mut nodes);
            let choice = d >> level & 1 == 1;
            let sum = Block::select(sent.levels[level], choice) ^ keys[DEPTH * j + level];
            swap_on_bit(&mut nodes, level, choice);
            recover(&mut nodes[1 << level..2 << level], d & ((1 << level) - 1), sum);
            swap_on_bit(&mut nodes, level, choice);
        }

        let mut proofs = tree.proofs(&nodes);
        for half in 0..2 {
            let mut halves = proofs.map(|proof| proof[half]);
            recover(&mut halves, d, sent.proof_sum[half]);
            for (proof, mended) in proofs.iter_mut().zip(halves) {
                proof[half] = mended;
            }
        }
        all_match &= tree.hash(&proofs).ct_eq(&sent.hash);

        let mut seeds = tree.seeds(&nodes);
        for bit in 0..DEPTH {
            swap_on_bit(&mut seeds, bit, d >> bit & 1 == 1);
        }
        all_seeds.extend(seeds.iter());
    }
    Check::Trees.require(all_match)?;
    Ok(all_seeds)
}

/// If `swaps`, exchanges each pair of nodes whose places differ in `bit` alone.
fn swap_on_bit(nodes: &mut Nodes, bit: usize, swaps: bool) {
    for low in (0..LEAVES).filter(|x| x >> bit & 1 == 0) {
        let high = low | 1 << bit;
        [nodes[low], nodes[high]] = Block::swap_if([nodes[low], nodes[high]], swaps);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::crypto::Prg;

    #[test]
    fn the_verifier_gets_every_seed_but_the_one_at_its_offset() {
        let oracle = Oracle::new([b"g", b"e"]);
        let offset = Block(0x0123_4567_89ab_cdef_fedc_ba98_7654_3210);
        let mut keys = [Block::ZERO; 256];
        Prg::new(Block(1)).fill(&mut keys);
        let chosen: Vec<_> = (0..128).map(|i| keys[2 * i + (offset.0 >> i & 1) as usize]).collect();
        let (seeds, message) = plant(&oracle, 1, &keys);
        let rebuilt = rebuild(&oracle, 1, offset, &chosen, &message).unwrap();
        for (j, (seeds, rebuilt)) in seeds.chunks(LEAVES).zip(rebuilt.chunks(LEAVES)).enumerate() {
            let d = (offset.0 >> (4 * j)) as usize % 16;
            for x in 0..LEAVES {
                assert_eq!(rebuilt[x ^ d] == seeds[x], x != d);
            }
        }
        assert!(rebuild(&oracle, 0, offset, &chosen, &message).is_err(), "under another role");
    }
}
