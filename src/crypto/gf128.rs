//! GF(2^128) modulo x^128 + x^7 + x^2 + x + 1. Bit n of a block is the coefficient of x^n.

use super::Block;
use super::simd::Quad;

/// In each block, the sum of the products of the pairs, reduced once.
#[inline(always)]
pub fn dot<Q: Quad, const N: usize>(a: [Q; N], b: [Q; N]) -> Q {
    let zero = Q::splat_word(0);
    let mut sums = [zero; 3];
    for pair in 0..N {
        for (sum, product) in sums.iter_mut().zip(a[pair].carryless_products(b[pair])) {
            *sum = *sum ^ product;
        }
    }
    let [low, high, mixed] = sums;
    let (low, high) = (low ^ zero.lows(mixed), high ^ mixed.highs(zero));
    // x^128 is x^7 + x^2 + x + 1. What each word of that product carries goes into the next.
    let high = high ^ carries(high).highs(zero);
    low ^ high
        ^ high.shift_words_left(1)
        ^ high.shift_words_left(2)
        ^ high.shift_words_left(7)
        ^ zero.lows(carries(high))
}

#[inline(always)]
fn carries<Q: Quad>(words: Q) -> Q {
    words.shift_words_right(63) ^ words.shift_words_right(62) ^ words.shift_words_right(57)
}

/// Multiplies by x.
#[inline]
pub fn double(a: Block) -> Block {
    Block(a.0 << 1) ^ Block(0x87).times(a.0 >> 127 == 1)
}

/// The schoolbook product, for public constants. [`dot`] is tested against it.
pub fn product(a: Block, b: Block) -> Block {
    (0..128 - b.0.leading_zeros())
        .rev()
        .fold(Block::ZERO, |sum, bit| double(sum) ^ a.times(b.0 >> bit & 1 == 1))
}

/// `1 / divisor`, for a small public polynomial other than zero.
pub fn reciprocal(divisor: u32) -> Block {
    // Some multiple of the modulus, plus 1, is divisible by `divisor`; the quotient is the answer.
    let degree = divisor.ilog2();
    let quotient = |multiple: u32| {
        let low = product(Block(0x87), Block(multiple.into())).0 ^ 1;
        let (mut quotient, mut remainder) = (0, multiple);
        for bit in (0..128).rev() {
            remainder = remainder << 1 | (low >> bit & 1) as u32;
            let fits = remainder >> degree & 1;
            remainder ^= fits * divisor;
            quotient |= u128::from(fits) << bit;
        }
        (remainder == 0).then_some(Block(quotient))
    };
    (0..1 << degree).find_map(quotient).expect("the modulus is irreducible")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::crypto::{Backend, Prg, simd::Kernel};

    struct Dot([Block; 3], [Block; 3]);

    impl Kernel for Dot {
        type Output = [Block; 4];
        #[inline(always)]
        fn run<Q: Quad>(self) -> [Block; 4] {
            let [a, b] = [self.0, self.1].map(|blocks| blocks.map(|block| Q::splat(&block)));
            dot(a, b).to_blocks()
        }
    }

    #[test]
    fn product_matches_the_gcm_specification() {
        // Test case 2: X1 = C * H. GCM writes the coefficient of x^0 first.
        let [c, h, x1] = [
            0x0388dace60b6a392f328c2b971b2fe78,
            0x66e94bd4ef8a2c3b884cfa59ca342b2e,
            0x5e2ec746917062882c85b0685353deb7,
        ]
        .map(|value: u128| Block(value.reverse_bits()));
        assert_eq!(product(c, h), x1);
    }

    #[test]
    fn every_backend_matches_the_schoolbook_product() {
        let mut prg = Prg::new(Block(2));
        let (mut a, mut b) = ([Block(u128::MAX); 3], [Block(u128::MAX); 3]);
        for _ in 0..100 {
            let expected = (0..3).fold(Block::ZERO, |sum, i| sum ^ product(a[i], b[i]));
            for backend in Backend::available() {
                assert_eq!(backend.run(Dot(a, b)), [expected; 4]);
            }
            prg.fill(&mut a);
            prg.fill(&mut b);
        }
    }

    #[test]
    fn reciprocals_invert() {
        for divisor in 1..64 {
            assert_eq!(product(reciprocal(divisor), Block(divisor.into())), Block(1));
        }
    }
}
