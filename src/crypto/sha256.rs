//! SHA-256 of many short messages that share a first block, sixteen at once on 512-bit vectors.
//! On narrower ones the state spills from the registers, and the `sha2` crate is quicker.

use super::simd::{Kernel, Quad};
use super::{Backend, Block};
use sha2::block_api::compress256;

/// How many messages fit in a quad of 32-bit parts.
const WAYS: usize = 16;

/// The first 32 fraction bits of the `degree`th roots of the primes, as FIPS 180-4 defines its
/// constants.
const fn root_fractions<const N: usize>(degree: u32) -> [u32; N] {
    let mut fractions = [0; N];
    let mut found = 0;
    let mut candidate = 2u128;
    while found < N {
        let mut divisor = 2;
        while !candidate.is_multiple_of(divisor) {
            divisor += 1;
        }
        if divisor == candidate {
            let mut root = 0u128;
            let mut bit = 1 << 35;
            while bit > 0 {
                root |=
                    if (root | bit).pow(degree) <= candidate << (32 * degree) { bit } else { 0 };
                bit >>= 1;
            }
            fractions[found] = root as u32;
            found += 1;
        }
        candidate += 1;
    }
    fractions
}

pub const INITIAL_STATE: [u32; 8] = root_fractions(2);
pub const ROUND_CONSTANTS: [u32; 64] = root_fractions(3);

/// The 48 bytes that follow the shared block.
pub type Message = [Block; 3];

/// The padding of a message of 64 + 48 bytes.
const PADDING: Block = Block(0x80 | ((8 * (64 + 48u64)).swap_bytes() as u128) << 64);

/// The state after the shared block, which is compressed once.
pub struct Prefixed([u32; 8]);

impl Prefixed {
    pub fn new(prefix: [u8; 64]) -> Self {
        let mut state = INITIAL_STATE;
        compress256(&mut state, &[prefix]);
        Self(state)
    }

    /// One digest, by the `sha2` crate.
    fn digest(&self, [a, b, c]: Message) -> [Block; 2] {
        let mut state = self.0;
        compress256(&mut state, &[bytemuck::cast([a, b, c, PADDING])]);
        bytemuck::cast(state.map(u32::swap_bytes))
    }

    pub fn digest_each(&self, backend: Backend, messages: &[Message], digests: &mut [[Block; 2]]) {
        let whole = if backend.has_wide_vectors() { messages.len() / WAYS * WAYS } else { 0 };
        let (messages, rest) = messages.split_at(whole);
        let (digests, other_digests) = digests.split_at_mut(whole);
        for (messages, digests) in messages.as_chunks().0.iter().zip(digests.as_chunks_mut().0) {
            backend.run(SideBySide { state: &self.0, messages, digests });
        }
        other_digests
            .iter_mut()
            .zip(rest)
            .for_each(|(digest, &message)| *digest = self.digest(message));
    }
}

struct SideBySide<'a> {
    state: &'a [u32; 8],
    messages: &'a [Message; WAYS],
    digests: &'a mut [[Block; 2]; WAYS],
}

#[inline(always)]
fn splat<Q: Quad>(part: u32) -> Q {
    Q::splat_word(u64::from(part) << 32 | u64::from(part))
}

#[inline(always)]
fn rotated<Q: Quad>(x: Q, by: u32) -> Q {
    x.shift_parts_right(by) ^ x.shift_parts_left(32 - by)
}

/// Transposes the 4 x 4 parts in each block position, and turns each part between byte orders.
#[inline(always)]
fn transposed<Q: Quad>([a, b, c, d]: [Q; 4]) -> [Q; 4] {
    let mut rows = [a.lows(c), b.lows(d), a.highs(c), b.highs(d)];
    for upper in [0, 2] {
        let moved =
            (rows[upper].shift_words_right(32) ^ rows[upper + 1]) & Q::splat_word(u32::MAX.into());
        rows[upper] = rows[upper] ^ moved.shift_words_left(32);
        rows[upper + 1] = rows[upper + 1] ^ moved;
    }
    for row in &mut rows {
        *row = (rotated(*row, 8) & splat(0xff00_ff00)) ^ (rotated(*row, 24) & splat(0x00ff_00ff));
    }
    rows
}

/// Round `T` of sixteen. With `T` a constant, the schedule stays in registers.
#[inline(always)]
fn round<Q: Quad, const T: usize>(
    state: &mut [Q; 8],
    schedule: &mut [Q; 16],
    constants: &[u32; 16],
    extends: bool,
) {
    if extends {
        let (early, late) = (schedule[(T + 1) % 16], schedule[(T + 14) % 16]);
        let s0 = rotated(early, 7) ^ rotated(early, 18) ^ early.shift_parts_right(3);
        let s1 = rotated(late, 17) ^ rotated(late, 19) ^ late.shift_parts_right(10);
        schedule[T] = schedule[T].add_parts(s0).add_parts(schedule[(T + 9) % 16]).add_parts(s1);
    }
    let [a, b, c, d, e, f, g, h] = *state;
    let t1 = h
        .add_parts(schedule[T].add_parts(splat(constants[T])))
        .add_parts(g ^ (e & (f ^ g)))
        .add_parts(rotated(e, 6) ^ rotated(e, 11) ^ rotated(e, 25));
    let t2 = (b ^ ((a ^ b) & (b ^ c))).add_parts(rotated(a, 2) ^ rotated(a, 13) ^ rotated(a, 22));
    *state = [t1.add_parts(t2), a, b, c, d.add_parts(t1), e, f, g];
}

#[inline(always)]
fn sixteen_rounds<Q: Quad>(
    state: &mut [Q; 8],
    schedule: &mut [Q; 16],
    constants: &[u32; 16],
    extends: bool,
) {
    macro_rules! rounds {
        ($($t:literal)*) => { $(round::<Q, $t>(state, schedule, constants, extends);)* };
    }
    rounds!(0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15);
}

impl Kernel for SideBySide<'_> {
    type Output = ();

    #[inline(always)]
    fn run<Q: Quad>(self) {
        // The other backends' copies would be long, and slow to compile.
        assert!(Q::IS_WIDE, "only wide vectors hash side by side");
        let mut schedule = [Q::splat(&PADDING); 16];
        for (block, words) in schedule.as_chunks_mut::<4>().0.iter_mut().enumerate() {
            for (word, [a, b, c, d]) in
                words.iter_mut().zip(self.messages.as_chunks().0).filter(|_| block < 3)
            {
                *word = Q::gather([
                    a[block].as_bytes(),
                    b[block].as_bytes(),
                    c[block].as_bytes(),
                    d[block].as_bytes(),
                ]);
            }
            *words = transposed(*words);
        }
        let mut state = [splat::<Q>(0); 8];
        for (word, &part) in state.iter_mut().zip(self.state) {
            *word = splat(part);
        }
        let initial = state;
        let constants = ROUND_CONSTANTS.as_chunks().0;
        sixteen_rounds(&mut state, &mut schedule, &constants[0], false);
        for constants in &constants[1..] {
            sixteen_rounds(&mut state, &mut schedule, constants, true);
        }
        for (word, initial) in state.iter_mut().zip(initial) {
            *word = word.add_parts(initial);
        }
        for (half, &words) in state.as_chunks().0.iter().enumerate() {
            for (digests, quad) in
                self.digests.as_chunks_mut::<4>().0.iter_mut().zip(transposed(words))
            {
                for (digest, block) in digests.iter_mut().zip(quad.to_blocks()) {
                    digest[half] = block;
                }
            }
        }
    }
}
