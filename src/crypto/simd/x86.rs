//! The x86-64 backends: AES-NI, and VAES on 256 and 512 bits. All the crate's `unsafe` is here.
//!
//! The quad types are private, and only the `run_*` functions name them. Those are reached only
//! through a [`Detected`], so code that has a quad type runs on a CPU with its instructions.

use super::quad::{KEY_BATCH, Kernel, Quad, RoundKeys};
use crate::crypto::Block;
use std::arch::x86_64::*;
use std::ops::{BitAnd, BitXor};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Level {
    Vaes512,
    Vaes256,
    AesNi,
}

/// Proof that the CPU has an instruction set.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Detected(Level);

impl Detected {
    pub fn all() -> impl Iterator<Item = Self> {
        use std::arch::is_x86_feature_detected as has;
        let aes_ni = has!("aes") && has!("pclmulqdq") && has!("sse4.1");
        let vaes256 = aes_ni && has!("vaes") && has!("vpclmulqdq") && has!("avx2");
        let vaes512 = vaes256 && has!("avx512f") && has!("avx512bw") && has!("avx512vl");
        [(vaes512, Level::Vaes512), (vaes256, Level::Vaes256), (aes_ni, Level::AesNi)]
            .into_iter()
            .filter_map(|(present, level)| present.then_some(Self(level)))
    }

    pub fn name(self) -> &'static str {
        match self.0 {
            Level::Vaes512 => "vaes512",
            Level::Vaes256 => "vaes",
            Level::AesNi => "aesni",
        }
    }

    pub fn has_wide_vectors(self) -> bool {
        self.0 == Level::Vaes512
    }

    #[inline]
    pub fn run<K: Kernel>(self, kernel: K) -> K::Output {
        // SAFETY: `all` made this value, after detecting every feature that its function enables.
        unsafe {
            match self.0 {
                Level::Vaes512 => run_vaes512(kernel),
                Level::Vaes256 => run_vaes256(kernel),
                Level::AesNi => run_aes_ni(kernel),
            }
        }
    }
}

#[target_feature(enable = "aes,pclmulqdq,avx2,vaes,vpclmulqdq,avx512f,avx512bw,avx512vl")]
fn run_vaes512<K: Kernel>(kernel: K) -> K::Output {
    kernel.run::<Zmm>()
}

#[target_feature(enable = "aes,pclmulqdq,avx2,vaes,vpclmulqdq")]
fn run_vaes256<K: Kernel>(kernel: K) -> K::Output {
    kernel.run::<Ymm>()
}

#[target_feature(enable = "aes,pclmulqdq,sse4.1")]
fn run_aes_ni<K: Kernel>(kernel: K) -> K::Output {
    kernel.run::<Xmm>()
}

const ROUND_CONSTANTS: [u64; 10] = [1, 2, 4, 8, 16, 32, 64, 128, 0x1b, 0x36];

#[inline(always)]
fn load_block(bytes: &[u8; 16]) -> __m128i {
    // SAFETY: the reference covers 16 bytes, and the load takes any alignment.
    unsafe { _mm_loadu_si128(bytes.as_ptr().cast()) }
}

/// A quad of `$count` registers, the one at `$i` being `$value`.
macro_rules! each {
    (1, $i:ident => $value:expr) => { each!(@ $i, $value, 0) };
    (2, $i:ident => $value:expr) => { each!(@ $i, $value, 0 1) };
    (4, $i:ident => $value:expr) => { each!(@ $i, $value, 0 1 2 3) };
    (@ $i:ident, $value:expr, $($index:literal)*) => {
        // SAFETY: the CPU has this quad's instructions (see the module's note), and `$value`
        // touches memory only within a reference to 64 bytes.
        Self(unsafe { [$({ let $i: usize = $index; $value }),*] })
    };
}

macro_rules! quad {
    (
        $name:ident: [$register:ty; $count:tt],
        $load:ident, $store:ident, $xor:ident, $and:ident, $sub:ident, $left:ident, $right:ident,
        $lows:ident, $highs:ident, $shuffle:ident, $bytes_left:ident, $round:ident, $last:ident,
        $parts_left:ident, $parts_right:ident, $add_parts:ident, $carryless:ident,
        splat: |$block:ident| $splat:expr,
        gather: |$blocks:ident, $i:ident| $gather:expr,
        word_signs: |$value:ident| $signs:expr,
    ) => {
        #[derive(Clone, Copy)]
        struct $name([$register; $count]);

        impl BitXor for $name {
            type Output = Self;
            #[inline(always)]
            fn bitxor(self, other: Self) -> Self {
                each!($count, i => $xor(self.0[i], other.0[i]))
            }
        }

        impl BitAnd for $name {
            type Output = Self;
            #[inline(always)]
            fn bitand(self, other: Self) -> Self {
                each!($count, i => $and(self.0[i], other.0[i]))
            }
        }

        impl $name {
            /// One step of the AES-128 key schedule, on four keys.
            #[inline(always)]
            fn next_round_key(self, constant: u64) -> Self {
                let rotate = Self::splat_word(0x0c0f_0e0d_0c0f_0e0d);
                let constant = Self::splat_word(constant << 32 | constant);
                let mixed = each!($count, i => $last($shuffle(self.0[i], rotate.0[i]), constant.0[i]));
                let key = each!($count, i => $xor(self.0[i], $bytes_left::<4>(self.0[i])));
                each!($count, i => $xor(key.0[i], $bytes_left::<8>(key.0[i]))) ^ mixed
            }
        }

        impl Quad for $name {
            const IS_WIDE: bool = $count == 1;

            #[inline(always)]
            fn load(bytes: &[u8; 64]) -> Self {
                each!($count, i => $load(bytes.as_ptr().cast::<$register>().add(i).cast()))
            }

            #[inline(always)]
            fn store(self, bytes: &mut [u8; 64]) {
                for i in 0..$count {
                    // SAFETY: the registers together are 64 bytes, and the store takes any
                    // alignment.
                    unsafe { $store(bytes.as_mut_ptr().cast::<$register>().add(i).cast(), self.0[i]) }
                }
            }

            #[inline(always)]
            #[allow(unused_unsafe)]
            fn splat($block: &Block) -> Self {
                let $block = load_block($block.as_bytes());
                each!($count, _i => $splat)
            }

            #[inline(always)]
            #[allow(unused_unsafe)]
            fn gather([a, b, c, d]: [&[u8; 16]; 4]) -> Self {
                let $blocks = [load_block(a), load_block(b), load_block(c), load_block(d)];
                each!($count, $i => $gather)
            }

            #[inline(always)]
            fn spread(bits: u8) -> Self {
                let own_bit = Self::load(bytemuck::cast_ref(&[1u64, 1, 2, 2, 4, 4, 8, 8]));
                let set = Self::splat_word(bits.into()) & own_bit;
                set.negate_words().shift_words_right(63).negate_words()
            }

            #[inline(always)]
            fn colours(self) -> u8 {
                let shifted = self.shift_words_left(63);
                let mut words = 0u32;
                for i in 0..$count {
                    let $value = shifted.0[i];
                    // SAFETY: the CPU has this quad's instructions.
                    words |= (unsafe { $signs } as u32) << (i * 8 / $count);
                }
                let pairs = (words & 0x11) | (words >> 1 & 0x22);
                ((pairs | pairs >> 2) & 0xf) as u8
            }

            #[inline(always)]
            fn shift_words_left(self, count: u32) -> Self {
                each!($count, i => $left(self.0[i], _mm_cvtsi32_si128(count as i32)))
            }

            #[inline(always)]
            fn shift_words_right(self, count: u32) -> Self {
                each!($count, i => $right(self.0[i], _mm_cvtsi32_si128(count as i32)))
            }

            #[inline(always)]
            fn shift_parts_left(self, count: u32) -> Self {
                each!($count, i => $parts_left(self.0[i], _mm_cvtsi32_si128(count as i32)))
            }

            #[inline(always)]
            fn shift_parts_right(self, count: u32) -> Self {
                each!($count, i => $parts_right(self.0[i], _mm_cvtsi32_si128(count as i32)))
            }

            #[inline(always)]
            fn add_parts(self, other: Self) -> Self {
                each!($count, i => $add_parts(self.0[i], other.0[i]))
            }

            #[inline(always)]
            fn negate_words(self) -> Self {
                Self::splat_word(0).subtract_words(self)
            }

            #[inline(always)]
            fn subtract_words(self, other: Self) -> Self {
                each!($count, i => $sub(self.0[i], other.0[i]))
            }

            #[inline(always)]
            fn lows(self, other: Self) -> Self {
                each!($count, i => $lows(self.0[i], other.0[i]))
            }

            #[inline(always)]
            fn highs(self, other: Self) -> Self {
                each!($count, i => $highs(self.0[i], other.0[i]))
            }

            #[inline(always)]
            fn expand_keys(keys: &mut RoundKeys) {
                let rounds: &mut [[[u8; 64]; KEY_BATCH / 4]; 11] = bytemuck::cast_mut(&mut keys.0);
                for round in 0..10 {
                    for quad in 0..KEY_BATCH / 4 {
                        let next = Self::load(&rounds[round][quad]).next_round_key(ROUND_CONSTANTS[round]);
                        next.store(&mut rounds[round + 1][quad]);
                    }
                }
            }

            #[inline(always)]
            fn encrypt<const N: usize>(keys: &RoundKeys, key: usize, mut quads: [Self; N]) -> [Self; N] {
                let first = Self::splat(&keys.0[0][key]);
                for quad in &mut quads {
                    *quad = *quad ^ first;
                }
                for round in 1..10 {
                    let round_key = Self::splat(&keys.0[round][key]);
                    for quad in &mut quads {
                        *quad = each!($count, i => $round(quad.0[i], round_key.0[i]));
                    }
                }
                let last = Self::splat(&keys.0[10][key]);
                for quad in &mut quads {
                    *quad = each!($count, i => $last(quad.0[i], last.0[i]));
                }
                quads
            }

            #[inline(always)]
            fn encrypt_each<const K: usize, const N: usize>(
                mut keys: [Self; K],
                mut quads: [[Self; N]; K],
            ) -> [[Self; N]; K] {
                for k in 0..K {
                    for quad in &mut quads[k] {
                        *quad = *quad ^ keys[k];
                    }
                }
                for round in 0..9 {
                    for k in 0..K {
                        keys[k] = keys[k].next_round_key(ROUND_CONSTANTS[round]);
                        for quad in &mut quads[k] {
                            *quad = each!($count, i => $round(quad.0[i], keys[k].0[i]));
                        }
                    }
                }
                for k in 0..K {
                    let last = keys[k].next_round_key(ROUND_CONSTANTS[9]);
                    for quad in &mut quads[k] {
                        *quad = each!($count, i => $last(quad.0[i], last.0[i]));
                    }
                }
                quads
            }

            #[inline(always)]
            fn prefetch(block: &Block) {
                // SAFETY: SSE is part of x86-64, and a prefetch changes nothing that can be read.
                unsafe { _mm_prefetch::<_MM_HINT_T1>(std::ptr::from_ref(block).cast()) }
            }

            #[inline(always)]
            fn xor_blocks(blocks: &mut [Block], a: usize, b: usize, out: usize) {
                let (a, b) = (load_block(blocks[a].as_bytes()), load_block(blocks[b].as_bytes()));
                // SAFETY: SSE2 is part of x86-64, and a block is 16 writable bytes.
                unsafe { _mm_storeu_si128((&raw mut blocks[out]).cast(), _mm_xor_si128(a, b)) }
            }

            #[inline(always)]
            fn carryless_products(self, other: Self) -> [Self; 3] {
                let low = each!($count, i => $carryless::<0x00>(self.0[i], other.0[i]));
                let high = each!($count, i => $carryless::<0x11>(self.0[i], other.0[i]));
                let mixed = each!($count, i => $carryless::<0x01>(self.0[i], other.0[i]));
                [low, high, mixed ^ each!($count, i => $carryless::<0x10>(self.0[i], other.0[i]))]
            }
        }
    };
}

quad! {
    Xmm: [__m128i; 4],
    _mm_loadu_si128, _mm_storeu_si128, _mm_xor_si128, _mm_and_si128, _mm_sub_epi64,
    _mm_sll_epi64, _mm_srl_epi64, _mm_unpacklo_epi64, _mm_unpackhi_epi64,
    _mm_shuffle_epi8, _mm_slli_si128, _mm_aesenc_si128, _mm_aesenclast_si128,
    _mm_sll_epi32, _mm_srl_epi32, _mm_add_epi32, _mm_clmulepi64_si128,
    splat: |block| block,
    gather: |blocks, i| blocks[i],
    word_signs: |value| _mm_movemask_pd(_mm_castsi128_pd(value)),
}

quad! {
    Ymm: [__m256i; 2],
    _mm256_loadu_si256, _mm256_storeu_si256, _mm256_xor_si256, _mm256_and_si256, _mm256_sub_epi64,
    _mm256_sll_epi64, _mm256_srl_epi64, _mm256_unpacklo_epi64, _mm256_unpackhi_epi64,
    _mm256_shuffle_epi8, _mm256_bslli_epi128, _mm256_aesenc_epi128, _mm256_aesenclast_epi128,
    _mm256_sll_epi32, _mm256_srl_epi32, _mm256_add_epi32, _mm256_clmulepi64_epi128,
    splat: |block| _mm256_broadcastsi128_si256(block),
    gather: |blocks, i| _mm256_set_m128i(blocks[2 * i + 1], blocks[2 * i]),
    word_signs: |value| _mm256_movemask_pd(_mm256_castsi256_pd(value)),
}

quad! {
    Zmm: [__m512i; 1],
    _mm512_loadu_si512, _mm512_storeu_si512, _mm512_xor_si512, _mm512_and_si512, _mm512_sub_epi64,
    _mm512_sll_epi64, _mm512_srl_epi64, _mm512_unpacklo_epi64, _mm512_unpackhi_epi64,
    _mm512_shuffle_epi8, _mm512_bslli_epi128, _mm512_aesenc_epi128, _mm512_aesenclast_epi128,
    _mm512_sll_epi32, _mm512_srl_epi32, _mm512_add_epi32, _mm512_clmulepi64_epi128,
    splat: |block| _mm512_broadcast_i32x4(block),
    gather: |blocks, _i| _mm512_inserti64x4::<1>(
        _mm512_castsi256_si512(_mm256_set_m128i(blocks[1], blocks[0])),
        _mm256_set_m128i(blocks[3], blocks[2]),
    ),
    word_signs: |value| _mm512_cmplt_epi64_mask(value, _mm512_setzero_si512()),
}
