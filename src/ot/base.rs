//! 128 random base OTs on Ristretto255 (Chou and Orlandi, 2015).
//!
//! Secure against semi-honest parties under computational Diffie-Hellman, with SHA-256 as a random
//! oracle. No claim of universal composability is made.

use crate::crypto::{Block, SecretBuffer, os_random};
use crate::{Error, Result};
use curve25519_dalek::Scalar;
use curve25519_dalek::ristretto::{CompressedRistretto, RistrettoBasepointTable, RistrettoPoint};
use curve25519_dalek::traits::{Identity, IsIdentity};
use sha2::{Digest, Sha256};
use subtle::{Choice, ConditionallySelectable};
use zeroize::Zeroizing;

pub const COUNT: usize = 128;

/// The receiver replies in this many parts, so that the sender can start on the first.
pub const PARTS: usize = 8;
pub const PART_BYTES: usize = 32 * COUNT / PARTS;

pub(super) fn random_scalar() -> Scalar {
    Scalar::from_bytes_mod_order_wide(&Zeroizing::new(os_random()))
}

fn decode_point(bytes: &[u8; 32]) -> Result<RistrettoPoint> {
    let point = CompressedRistretto(*bytes).decompress().filter(|point| !point.is_identity());
    point.ok_or_else(|| Error::peer_sent("an invalid curve point"))
}

fn derive_key(
    session: &[u8; 32],
    index: usize,
    offer: &[u8; 32],
    reply: &[u8; 32],
    shared: &CompressedRistretto,
) -> Block {
    let fields: [&[u8]; 6] =
        [b"yaogc base OT", session, &(index as u64).to_le_bytes(), offer, reply, shared.as_bytes()];
    Block::read(&fields.iter().fold(Sha256::new(), Sha256::chain_update).finalize())
}

/// Encoding a point takes an inversion, which a batch can share if its points are doubles. So the
/// scalars here are halves of those in the protocol, and each point is doubled as it is encoded.
pub(super) fn encode_doubles(halves: Vec<RistrettoPoint>) -> Zeroizing<Vec<CompressedRistretto>> {
    Zeroizing::new(RistrettoPoint::double_and_compress_batch(Zeroizing::new(halves).iter()))
}

/// The party that learns both keys of each transfer.
pub struct Sender {
    half_secret: Zeroizing<Scalar>,
    point: RistrettoPoint,
    /// Half of the secret times `point`: the step from a transfer's first key to its second.
    step: Zeroizing<RistrettoPoint>,
    /// Both keys of each transfer so far, one after the other.
    pub keys: SecretBuffer,
}

impl Sender {
    pub fn generate() -> Self {
        let half_secret = Zeroizing::new(random_scalar());
        let point = RistrettoPoint::mul_base(&(*half_secret + *half_secret));
        Self {
            step: Zeroizing::new(*half_secret * point),
            half_secret,
            point,
            keys: SecretBuffer::with_capacity(2 * COUNT),
        }
    }

    pub fn offer(&self) -> [u8; 32] {
        self.point.compress().0
    }

    /// Takes the next part of the reply.
    pub fn absorb(&mut self, session: &[u8; 32], part: &[u8]) -> Result<()> {
        let replies = part.as_chunks().0;
        let offer = self.offer();
        let first = self.keys.len() / 2;
        let mut halves = Vec::with_capacity(2 * replies.len());
        for reply in replies {
            let shared = *self.half_secret * decode_point(reply)?;
            halves.extend([shared, shared - *self.step]);
        }
        if halves.iter().any(IsIdentity::is_identity) {
            return Err(Error::peer_sent("this side's own curve point back"));
        }
        let key = |(i, shared)| derive_key(session, first + i / 2, &offer, &replies[i / 2], shared);
        self.keys.extend(encode_doubles(halves).iter().enumerate().map(key));
        Ok(())
    }
}

/// The party that learns one key of each transfer.
pub struct Receiver {
    choices: Zeroizing<Block>,
    half_secrets: Zeroizing<Vec<Scalar>>,
    offer: RistrettoPoint,
    half_offer: RistrettoPoint,
    reply: Vec<u8>,
}

impl Receiver {
    /// Bit i of `choices` picks the key of transfer i.
    pub fn new(offer: &[u8; 32], choices: Block) -> Result<Self> {
        let offer = decode_point(offer)?;
        let half_secrets = Zeroizing::new((0..COUNT).map(|_| random_scalar()).collect());
        Ok(Self {
            choices: choices.into(),
            half_secrets,
            offer,
            half_offer: Scalar::from(2u8).invert() * offer,
            reply: Vec::new(),
        })
    }

    /// The next part of the reply.
    pub fn next_part(&mut self) -> &[u8] {
        let start = self.reply.len();
        let halves = (start / 32..(start + PART_BYTES) / 32).map(|i| {
            let choice = Choice::from((self.choices.0 >> i) as u8 & 1);
            RistrettoPoint::mul_base(&self.half_secrets[i])
                + RistrettoPoint::conditional_select(
                    &RistrettoPoint::identity(),
                    &self.half_offer,
                    choice,
                )
        });
        let encoded = encode_doubles(halves.collect());
        self.reply.extend(encoded.iter().flat_map(|point| point.0));
        &self.reply[start..]
    }

    /// The chosen keys. Call this after sending the reply, so that both parties work at once.
    pub fn keys(self, session: &[u8; 32]) -> SecretBuffer {
        let table = RistrettoBasepointTable::create(&self.offer);
        let offer = self.offer.compress().0;
        let shared =
            encode_doubles(self.half_secrets.iter().map(|secret| secret * &table).collect());
        let mut keys = SecretBuffer::with_capacity(COUNT);
        keys.extend(
            shared
                .iter()
                .zip(self.reply.as_chunks().0)
                .enumerate()
                .map(|(i, (shared, reply))| derive_key(session, i, &offer, reply, shared)),
        );
        keys
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_receiver_gets_the_chosen_key_and_not_the_other() {
        let mut sender = Sender::generate();
        let choices = Block(0x0123_4567_89ab_cdef_f0e1_d2c3_b4a5_9687);
        let mut receiver = Receiver::new(&sender.offer(), choices).unwrap();
        (0..PARTS).for_each(|_| sender.absorb(&[7; 32], receiver.next_part()).unwrap());
        let keys = receiver.keys(&[7; 32]);
        for i in 0..COUNT {
            let choice = (choices.0 >> i & 1) as usize;
            assert!(
                keys[i] == sender.keys[2 * i + choice]
                    && keys[i] != sender.keys[2 * i + 1 - choice]
            );
        }
    }

    #[test]
    fn bad_points_are_refused() {
        for point in [[0; 32], [0xff; 32], [1; 32]] {
            assert!(Receiver::new(&point, Block(1)).is_err());
            assert!(Sender::generate().absorb(&[0; 32], &point).is_err());
        }
        let mut sender = Sender::generate();
        assert!(sender.absorb(&[0; 32], &sender.offer()).is_err());
    }
}
