//! The dual-key ciphers that pad the rows of a garbled table, in forms that do not leak.

use super::sha256::Prefixed;
use super::{Backend, Block, gf128::double};
use aes::cipher::{Array, BlockCipherEncrypt, KeyInit, consts::U16};
use aes::{Aes128Enc, Aes256Enc};
use bytemuck::{Pod, Zeroable};
use serde::{Deserialize, Serialize};

/// How a row-based scheme derives a row's pad from its two labels.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Cipher {
    /// `AES_A(tweak) ^ AES_B(tweak)`, with the side and both colours in the tweak
    /// (Naor, Pinkas and Sumner, 1999).
    TwoPrf,
    /// SHA-256 of the gate's number and both labels (Lindell, Pinkas and Smart, 2008).
    #[default]
    Hash,
    /// AES-256 of the gate's number, with both labels as the key (Kreuter, shelat and Shen, 2012).
    Aes256,
    /// `AES(K) ^ K` for `K = 2A ^ 4B ^ tweak`, with one public key for the connection
    /// (Bellare, Hoang, Keelveedhi and Rogaway, 2013).
    FixedKey,
}

names!(Cipher, "cipher":
    TwoPrf = "two-prf",
    Hash = "hash",
    Aes256 = "aes256",
    FixedKey = "fixed-key",
);

/// One row of one gate, laid out as the hash takes it.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub struct Row {
    pub gate: Block,
    pub a: Block,
    pub b: Block,
}

/// 128 + 1 pseudo-random bits, laid out as the hash gives them.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub struct Pad {
    pub block: Block,
    extra: Block,
}

impl Pad {
    #[inline]
    pub fn bit(&self) -> bool {
        self.extra.colour()
    }
}

impl zeroize::DefaultIsZeroes for Row {}
impl zeroize::DefaultIsZeroes for Pad {}

/// A [`Cipher`] bound to a connection's public seed.
pub struct DualKey {
    cipher: Cipher,
    seed: Block,
    rows: TaggedSha256,
    moves: TaggedSha256,
    fixed: Aes128Enc,
}

impl DualKey {
    pub fn new(cipher: Cipher, seed: Block, backend: Backend) -> Self {
        // Not the seed itself, which is the garbling hash's first key.
        let key = blake3::derive_key("yaogc fixed-key cipher", seed.as_bytes());
        Self {
            cipher,
            seed,
            rows: TaggedSha256::new(b"yaogc row", seed, backend),
            moves: TaggedSha256::new(b"yaogc move", seed, backend),
            fixed: Aes128Enc::new(Block::read(&key).as_bytes().into()),
        }
    }

    pub fn pads(&self, rows: &[Row], pads: &mut [Pad]) {
        if self.cipher == Cipher::Hash {
            return self.rows.hash(rows, pads);
        }
        for (&Row { a, b, gate }, pad) in rows.iter().zip(pads) {
            // The second block of each cipher gives the extra bit.
            let tweaks =
                |detail: u128| [0, 1].map(|n| self.seed ^ Block(gate.0 << 64 | detail << 1 | n));
            let [block, extra] = match self.cipher {
                Cipher::TwoPrf => {
                    // Without the colours, the four pads of a gate would XOR to zero.
                    let colours = (a.0 & 1) << 2 | (b.0 & 1) << 1;
                    let left = encrypt(&Aes128Enc::new(a.as_bytes().into()), tweaks(colours));
                    let right = encrypt(&Aes128Enc::new(b.as_bytes().into()), tweaks(colours | 1));
                    [left[0] ^ right[0], left[1] ^ right[1]]
                }
                Cipher::Aes256 => {
                    let key: [u8; 32] = bytemuck::cast([a, b]);
                    encrypt(&Aes256Enc::new((&key).into()), tweaks(0))
                }
                Cipher::FixedKey | Cipher::Hash => {
                    let mixed = double(a ^ double(b));
                    let keys = tweaks(0).map(|tweak| mixed ^ tweak);
                    let encrypted = encrypt(&self.fixed, keys);
                    [encrypted[0] ^ keys[0], encrypted[1] ^ keys[1]]
                }
            };
            *pad = Pad { block, extra };
        }
    }

    /// The pads that move a wire to another offset: SHA-256 under a tag of their own.
    pub fn move_pads(&self, rows: &[Row], pads: &mut [Pad]) {
        self.moves.hash(rows, pads);
    }
}

fn encrypt(
    cipher: &impl BlockCipherEncrypt<BlockSize = U16>,
    mut blocks: [Block; 2],
) -> [Block; 2] {
    for block in Array::cast_slice_from_core_mut(bytemuck::cast_slice_mut(&mut blocks)) {
        cipher.encrypt_block(block);
    }
    blocks
}

/// `SHA-256(tag, S, gate, A, B)`, where the tag and `S` fill the first block.
struct TaggedSha256(Prefixed, Backend);

impl TaggedSha256 {
    fn new(tag: &[u8], seed: Block, backend: Backend) -> Self {
        let mut prefix = [0; 64];
        prefix[..tag.len()].copy_from_slice(tag);
        prefix[48..].copy_from_slice(seed.as_bytes());
        Self(Prefixed::new(prefix), backend)
    }

    fn hash(&self, rows: &[Row], pads: &mut [Pad]) {
        self.0.digest_each(self.1, bytemuck::cast_slice(rows), bytemuck::cast_slice_mut(pads));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use sha2::{Digest, Sha256};

    #[test]
    fn the_hash_cipher_is_plain_sha256_on_every_backend() {
        let seed = Block(77);
        let rows: Vec<_> = (0..37)
            .map(|i| Row { a: Block(u128::MAX / (i + 2)), b: Block(i << 70), gate: Block(3 * i) })
            .collect();
        let mut pads = [Pad::default(); 37];
        for backend in Backend::available() {
            DualKey::new(Cipher::Hash, seed, backend).pads(&rows, &mut pads);
            for (row, pad) in rows.iter().zip(pads) {
                let fields = [seed, row.gate, row.a, row.b];
                let digest = Sha256::digest(
                    [&b"yaogc row"[..], &[0; 39], bytemuck::cast_slice(&fields)].concat(),
                );
                assert_eq!((pad.block, pad.bit()), (Block::read(&digest), digest[16] & 1 == 1));
            }
        }
    }
}
