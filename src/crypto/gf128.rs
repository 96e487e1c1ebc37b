//! GF(2^128) modulo x^128 + x^7 + x^2 + x + 1. Bit n of a block is the coefficient of x^n.

use super::Block;
use super::simd::Quad;

/// The sum of the products of the pairs, reduced once.
#[inline(always)]
pub fn dot<Q: Quad, const N: usize>(a: &[Block; N], b: &[Block; N]) -> Block {
    let [low, high] = Q::carryless_dot(a, b);
    let folded = high ^ high >> 127 ^ high >> 126 ^ high >> 121;
    Block(low ^ folded ^ folded << 1 ^ folded << 2 ^ folded << 7)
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
        type Output = Block;
        #[inline(always)]
        fn run<Q: Quad>(self) -> Block {
            dot::<Q, 3>(&self.0, &self.1)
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
                assert_eq!(backend.run(Dot(a, b)), expected);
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
