//! 128 random base OTs in one flight, on Ristretto255 (McQuoid, Rosulek and Roy, 2021, with the
//! programmable-once function of Masny and Rindal, 2019).
//!
//! ```text
//! Hg(i, j, F) = the point from 64 bytes of Hash(point; chooser's nonce and role, i, j, F)
//! chooser:  F_(1-c) uniform;   F_c = b_i P - Hg(i, c, F_(1-c));   sends F_0, F_1
//! sender:   sends Y = yP;   key_ij = Key(key; chooser's role, i, j, y (F_j + Hg(i, j, F_(1-j))))
//! ```
//!
//! For j = c that point is `b_i Y`, which the chooser knows. It withstands a party who cheats, under
//! Diffie-Hellman with a random oracle. The OTs are *endemic*: a cheater may bias its own keys.

use super::base::{COUNT, encode_doubles, random_scalar};
use crate::Result;
use crate::crypto::check::Check;
use crate::crypto::oracle::{Oracle, unbound};
use crate::crypto::{Block, SecretBuffer, SecretCell, os_random};
use curve25519_dalek::Scalar;
use curve25519_dalek::ristretto::{CompressedRistretto, RistrettoBasepointTable, RistrettoPoint};
use curve25519_dalek::traits::IsIdentity;
use subtle::{Choice, ConditionallySelectable};
use zeroize::Zeroizing;

type Encoded = [u8; 32];

/// The sender's message: `Y`.
pub const OFFER_BYTES: usize = 32;
/// The chooser's message: its nonce, then `F_0` and `F_1` of each transfer.
pub const CHOICES_BYTES: usize = 32 + 64 * COUNT;

fn not_identity(point: RistrettoPoint) -> Result<RistrettoPoint> {
    Check::Points.require(Choice::from(u8::from(!point.is_identity())))?;
    Ok(point)
}

fn decode(bytes: &Encoded) -> Result<RistrettoPoint> {
    not_identity(CompressedRistretto(*bytes).decompress().ok_or_else(|| Check::Points.failure())?)
}

/// `Hg`.
fn hash_to_point(nonce: &Encoded, chooser: u8, i: u8, j: u8, other: &Encoded) -> RistrettoPoint {
    let mut bytes = [0; 64];
    unbound("point", &[nonce, &[chooser, i, j], other]).finalize_xof().fill(&mut bytes);
    RistrettoPoint::from_uniform_bytes(&bytes)
}

fn derive_key(oracle: &Oracle, chooser: u8, i: u8, j: u8, shared: &CompressedRistretto) -> Block {
    oracle.key("key", &[&[chooser, i, j], shared.as_bytes()])
}

/// The party that learns both keys of each transfer.
pub struct Sender {
    /// Half of `y`, for the sake of [`encode_doubles`].
    half_secret: SecretCell<Scalar>,
}

impl Sender {
    pub fn generate() -> Self {
        Self { half_secret: random_scalar().into() }
    }

    pub fn offer(&self) -> [u8; OFFER_BYTES] {
        RistrettoPoint::mul_base(&(*self.half_secret + *self.half_secret)).compress().0
    }

    /// Both keys of each transfer, one after the other. `chooser` is the peer's role.
    pub fn keys(
        self,
        oracle: &Oracle,
        chooser: u8,
        choices: &[u8; CHOICES_BYTES],
    ) -> Result<SecretBuffer> {
        let [nonce, points @ ..]: &[Encoded; 1 + 2 * COUNT] = bytemuck::cast_ref(choices);
        let mut sums = Vec::with_capacity(2 * COUNT);
        for (pair, i) in points.as_chunks::<2>().0.iter().zip(0..) {
            for j in 0..2 {
                let hashed = hash_to_point(nonce, chooser, i, j as u8, &pair[1 - j]);
                sums.push(not_identity(decode(&pair[j])? + hashed)?);
            }
        }
        let shared = encode_doubles(sums.iter().map(|sum| *self.half_secret * sum).collect());
        let mut keys = SecretBuffer::with_capacity(2 * COUNT);
        for (point, at) in shared.iter().zip(0..=u8::MAX) {
            keys.push(derive_key(oracle, chooser, at / 2, at % 2, point));
        }
        Ok(keys)
    }
}

/// The party that learns one key of each transfer.
pub struct Chooser {
    role: u8,
    choices: SecretCell<Block>,
    /// Half of each `b_i`.
    half_secrets: Zeroizing<Vec<Scalar>>,
    message: Vec<u8>,
}

impl Chooser {
    /// Bit i of `choices` picks the key of transfer i.
    pub fn generate(role: u8, choices: Block) -> Self {
        let nonce: Encoded = os_random();
        let half_secrets = Zeroizing::new(Vec::from_iter((0..COUNT).map(|_| random_scalar())));
        let mut message = nonce.to_vec();
        for (half_secret, i) in half_secrets.iter().zip(0..) {
            let choice = (choices.0 >> i) as u8 & 1;
            let other = RistrettoPoint::from_uniform_bytes(&os_random()).compress().0;
            let chosen = RistrettoPoint::mul_base(&(half_secret + half_secret))
                - hash_to_point(&nonce, role, i, choice, &other);
            let [mut first, mut second] = [chosen.compress().0, other];
            for (first, second) in first.iter_mut().zip(&mut second) {
                u8::conditional_swap(first, second, Choice::from(choice));
            }
            message.extend([first, second].as_flattened());
        }
        Self { role, choices: choices.into(), half_secrets, message }
    }

    pub fn message(&self) -> &[u8] {
        &self.message
    }

    /// The chosen keys.
    pub fn keys(self, oracle: &Oracle, offer: &[u8; OFFER_BYTES]) -> Result<SecretBuffer> {
        let table = RistrettoBasepointTable::create(&decode(offer)?);
        let shared = encode_doubles(self.half_secrets.iter().map(|half| half * &table).collect());
        let mut keys = SecretBuffer::with_capacity(COUNT);
        for (point, i) in shared.iter().zip(0..) {
            keys.push(derive_key(oracle, self.role, i, (self.choices.0 >> i) as u8 & 1, point));
        }
        Ok(keys)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::collections::HashSet;

    const CHOICES: Block = Block(0x0123_4567_89ab_cdef_f0e1_d2c3_b4a5_9687);

    fn is_refused<T>(result: Result<T>) -> bool {
        result.is_err_and(|error| error.to_string().contains(Check::Points.fault()))
    }

    #[test]
    fn the_chooser_gets_the_chosen_key_and_not_the_other() {
        let oracle = Oracle::new([b"g", b"e"]);
        let sender = Sender::generate();
        let chooser = Chooser::generate(1, CHOICES);
        let offer = sender.offer();
        let both = sender.keys(&oracle, 1, chooser.message().try_into().unwrap()).unwrap();
        let chosen = chooser.keys(&oracle, &offer).unwrap();
        for i in 0..COUNT {
            assert_eq!(chosen[i], both[2 * i + (CHOICES.0 >> i & 1) as usize]);
        }
        assert_eq!(both.iter().map(|key| key.0).collect::<HashSet<_>>().len(), 2 * COUNT);
    }

    #[test]
    fn a_pair_that_is_sent_again_gives_other_keys() {
        let mut message = Chooser::generate(0, CHOICES).message;
        message.copy_within(32..64, 64);
        message.copy_within(32..96, 96);
        let message = message[..].try_into().unwrap();
        let keys = Sender::generate().keys(&Oracle::new([b"g", b"e"]), 0, message).unwrap();
        assert_eq!(keys[..4].iter().map(|key| key.0).collect::<HashSet<_>>().len(), 4);
    }

    #[test]
    fn bad_points_are_refused() {
        let oracle = Oracle::new([b"g", b"e"]);
        let honest: [u8; CHOICES_BYTES] = Chooser::generate(0, CHOICES).message.try_into().unwrap();
        let [nonce, _, second, ..]: [Encoded; 1 + 2 * COUNT] = bytemuck::cast(honest);
        let cancelling = (-hash_to_point(&nonce, 0, 0, 0, &second)).compress().0;
        for point in [[0; 32], [0xff; 32], [1; 32], cancelling] {
            let mut message = honest;
            message[32..64].copy_from_slice(&point);
            assert!(is_refused(Sender::generate().keys(&oracle, 0, &message)));
        }
        for point in [[0; 32], [0xff; 32]] {
            assert!(is_refused(Chooser::generate(0, CHOICES).keys(&oracle, &point)));
        }
    }
}
