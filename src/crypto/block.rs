//! The 128-bit string that labels, keys and field elements are made of.

use bytemuck::{Pod, Zeroable};
use std::fmt;
use std::ops::{BitXor, BitXorAssign, Deref, DerefMut};
use zeroize::{DefaultIsZeroes, Zeroize};

// Blocks go to the wire and into AES as they lie in memory.
#[cfg(target_endian = "big")]
compile_error!("yaogc supports little-endian targets only");

/// All ones if `bit` is set, else zero, without a branch.
#[inline(always)]
pub fn mask_of(bit: bool) -> u64 {
    // Opaque to the optimiser, which could otherwise turn the mask back into a branch.
    std::hint::black_box(u64::from(bit).wrapping_neg())
}

/// 128 bits, little-endian on the wire. As a label, its colour is bit 0.
#[derive(Clone, Copy, Default, PartialEq, Eq, Pod, Zeroable)]
#[repr(transparent)]
pub struct Block(pub u128);

impl Block {
    pub const ZERO: Self = Self(0);
    pub const BYTES: usize = 16;

    /// Reads the first 16 of `bytes`.
    #[inline(always)]
    pub fn read(bytes: &[u8]) -> Self {
        bytemuck::pod_read_unaligned(&bytes[..Self::BYTES])
    }

    #[inline(always)]
    pub fn as_bytes(&self) -> &[u8; 16] {
        bytemuck::cast_ref(self)
    }

    #[inline(always)]
    pub fn colour(self) -> bool {
        self.0 & 1 == 1
    }

    #[inline(always)]
    pub fn with_colour(self, colour: bool) -> Self {
        Self(self.0 & !1 | u128::from(colour))
    }

    /// This block if `bit` is set, else zero, without a branch.
    #[inline(always)]
    pub fn times(self, bit: bool) -> Self {
        let mask = u128::from(mask_of(bit));
        Self(self.0 & (mask << 64 | mask))
    }

    /// `pair[bit]`, without an index.
    #[inline(always)]
    pub fn select(pair: [Self; 2], bit: bool) -> Self {
        pair[0] ^ (pair[0] ^ pair[1]).times(bit)
    }

    /// `pair`, exchanged if `bit` is set, without a branch.
    #[inline(always)]
    pub fn swap_if(pair: [Self; 2], bit: bool) -> [Self; 2] {
        let difference = (pair[0] ^ pair[1]).times(bit);
        [pair[0] ^ difference, pair[1] ^ difference]
    }
}

impl BitXor for Block {
    type Output = Self;
    #[inline(always)]
    fn bitxor(self, other: Self) -> Self {
        Self(self.0 ^ other.0)
    }
}

impl BitXorAssign for Block {
    #[inline(always)]
    fn bitxor_assign(&mut self, other: Self) {
        self.0 ^= other.0;
    }
}

impl DefaultIsZeroes for Block {}

impl fmt::Debug for Block {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Block(hidden)")
    }
}

/// A vector of labels, wiped on drop.
#[derive(Clone, Default)]
pub struct SecretBuffer<T: DefaultIsZeroes = Block>(Vec<T>);

impl<T: DefaultIsZeroes> SecretBuffer<T> {
    pub fn zeros(len: usize) -> Self {
        Self(vec![T::default(); len])
    }

    pub fn with_capacity(len: usize) -> Self {
        Self(Vec::with_capacity(len))
    }

    /// Makes it at least this long, and keeps what it holds. A `Vec` would not wipe what it left.
    pub fn grow(&mut self, len: usize) {
        if self.len() < len {
            let mut larger = Self::zeros(len.max(self.len() + self.len() / 2));
            larger[..self.len()].copy_from_slice(self);
            *self = larger;
        }
    }

    /// Gives it this length, and any contents. Growing it in place could leave a copy unwiped.
    pub fn make_room(&mut self, len: usize) {
        if self.0.capacity() < len {
            // The old memory goes first. The slack spares a slightly longer buffer the same again.
            *self = Self::default();
            *self = Self::with_capacity(len + len / 128);
        }
        self.0.resize(len, T::default());
    }
}

impl<T: DefaultIsZeroes> Deref for SecretBuffer<T> {
    type Target = Vec<T>;
    fn deref(&self) -> &Vec<T> {
        &self.0
    }
}

impl<T: DefaultIsZeroes> DerefMut for SecretBuffer<T> {
    fn deref_mut(&mut self) -> &mut Vec<T> {
        &mut self.0
    }
}

impl<T: DefaultIsZeroes> Drop for SecretBuffer<T> {
    fn drop(&mut self) {
        const { assert!(size_of::<T>() > 0, "a vector of nothing has endless room to wipe") };
        // The spare room may hold labels from before the buffer was last cleared.
        self.0.spare_capacity_mut().iter_mut().zeroize();
        self.0.as_mut_slice().zeroize();
    }
}
