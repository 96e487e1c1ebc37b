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

/// The size of the receiver's message.
pub const REPLY_BYTES: usize = 32 * COUNT;

fn random_scalar() -> Scalar {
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
fn encode_doubles(halves: Vec<RistrettoPoint>) -> Zeroizing<Vec<CompressedRistretto>> {
    Zeroizing::new(RistrettoPoint::double_and_compress_batch(Zeroizing::new(halves).iter()))
}

/// The party that learns both keys of each transfer.
pub struct Sender {
    half_secret: Zeroizing<Scalar>,
    point: RistrettoPoint,
}

impl Sender {
    pub fn generate() -> Self {
        let half_secret = Zeroizing::new(random_scalar());
        Self { point: RistrettoPoint::mul_base(&(*half_secret + *half_secret)), half_secret }
    }

    pub fn offer(&self) -> [u8; 32] {
        self.point.compress().0
    }

    /// Both keys of each transfer, one after the other.
    pub fn keys(self, session: &[u8; 32], reply: &[u8; REPLY_BYTES]) -> Result<SecretBuffer> {
        let (replies, offer) = (reply.as_chunks().0, self.offer());
        let (step, mut halves) =
            (Zeroizing::new(*self.half_secret * self.point), Vec::with_capacity(2 * COUNT));
        for reply in replies {
            let shared = *self.half_secret * decode_point(reply)?;
            halves.extend([shared, shared - *step]);
        }
        if halves.iter().any(IsIdentity::is_identity) {
            return Err(Error::peer_sent("this side's own curve point back"));
        }
        let mut keys = SecretBuffer::with_capacity(2 * COUNT);
        keys.extend(
            encode_doubles(halves)
                .iter()
                .enumerate()
                .map(|(i, shared)| derive_key(session, i / 2, &offer, &replies[i / 2], shared)),
        );
        Ok(keys)
    }
}

/// The party that learns one key of each transfer.
pub struct Receiver {
    half_secrets: Zeroizing<Vec<Scalar>>,
    offer: RistrettoPoint,
    reply: Vec<u8>,
}

impl Receiver {
    /// Bit i of `choices` picks the key of transfer i.
    pub fn new(offer: &[u8; 32], choices: Block) -> Result<Self> {
        let offer = decode_point(offer)?;
        let half_offer = Scalar::from(2u8).invert() * offer;
        let half_secrets = Zeroizing::new((0..COUNT).map(|_| random_scalar()).collect::<Vec<_>>());
        let halves = half_secrets.iter().enumerate().map(|(i, secret)| {
            let choice = Choice::from((choices.0 >> i) as u8 & 1);
            RistrettoPoint::mul_base(secret)
                + RistrettoPoint::conditional_select(
                    &RistrettoPoint::identity(),
                    &half_offer,
                    choice,
                )
        });
        let reply = encode_doubles(halves.collect()).iter().flat_map(|point| point.0).collect();
        Ok(Self { half_secrets, offer, reply })
    }

    pub fn reply(&self) -> &[u8] {
        &self.reply
    }

    /// The chosen keys. Call this after sending the reply, so that both parties work at once.
    pub fn keys(self, session: &[u8; 32]) -> SecretBuffer {
        let (table, offer) =
            (RistrettoBasepointTable::create(&self.offer), self.offer.compress().0);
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
        let (sender, choices) =
            (Sender::generate(), Block(0x0123_4567_89ab_cdef_f0e1_d2c3_b4a5_9687));
        let receiver = Receiver::new(&sender.offer(), choices).unwrap();
        let both = sender.keys(&[7; 32], receiver.reply().try_into().unwrap()).unwrap();
        for (i, key) in receiver.keys(&[7; 32]).iter().enumerate() {
            let choice = (choices.0 >> i & 1) as usize;
            assert!(*key == both[2 * i + choice] && *key != both[2 * i + 1 - choice]);
        }
    }

    #[test]
    fn bad_points_are_refused() {
        for point in [[0; 32], [0xff; 32], [1; 32]] {
            assert!(Receiver::new(&point, Block(1)).is_err());
            assert!(Sender::generate().keys(&[0; 32], &bytemuck::cast([point; COUNT])).is_err());
        }
        let sender = Sender::generate();
        let echo = bytemuck::cast([sender.offer(); COUNT]);
        assert!(sender.keys(&[0; 32], &echo).is_err());
    }
}
