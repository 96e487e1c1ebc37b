//! The methods of integers.

use crate::marker::{Integer, Signed, Unsigned};

#[derive(Clone, Copy, PartialEq)]
pub struct TryFromIntError(());

/// The types that go with a number's width.
pub trait Width {
    type Unsigned;
    type Signed;
    type Bytes;
}

impl Width for u8 {
    type Unsigned = u8;
    type Signed = i8;
    type Bytes = [u8; 1];
}

impl Width for i8 {
    type Unsigned = u8;
    type Signed = i8;
    type Bytes = [u8; 1];
}

impl Width for u16 {
    type Unsigned = u16;
    type Signed = i16;
    type Bytes = [u8; 2];
}

impl Width for i16 {
    type Unsigned = u16;
    type Signed = i16;
    type Bytes = [u8; 2];
}

impl Width for u32 {
    type Unsigned = u32;
    type Signed = i32;
    type Bytes = [u8; 4];
}

impl Width for i32 {
    type Unsigned = u32;
    type Signed = i32;
    type Bytes = [u8; 4];
}

impl Width for u64 {
    type Unsigned = u64;
    type Signed = i64;
    type Bytes = [u8; 8];
}

impl Width for i64 {
    type Unsigned = u64;
    type Signed = i64;
    type Bytes = [u8; 8];
}

impl Width for u128 {
    type Unsigned = u128;
    type Signed = i128;
    type Bytes = [u8; 16];
}

impl Width for i128 {
    type Unsigned = u128;
    type Signed = i128;
    type Bytes = [u8; 16];
}

impl Width for usize {
    type Unsigned = usize;
    type Signed = isize;
    type Bytes = [u8; 8];
}

impl Width for isize {
    type Unsigned = usize;
    type Signed = isize;
    type Bytes = [u8; 8];
}

impl<T: Integer> T {
    pub const BITS: u32 = (0 as T).count_zeros();
    pub const MIN: T = if implements!(T: Signed) { 1 << (T::BITS - 1) } else { 0 };
    pub const MAX: T = !T::MIN;

    #[operation(Add)]
    pub fn wrapping_add(self, other: T) -> T {}

    #[operation(Subtract)]
    pub fn wrapping_sub(self, other: T) -> T {}

    #[operation(Multiply)]
    pub fn wrapping_mul(self, other: T) -> T {}

    #[operation(Divide)]
    pub fn wrapping_div(self, other: T) -> T {}

    #[operation(Remainder)]
    pub fn wrapping_rem(self, other: T) -> T {}

    #[operation(DivideEuclid)]
    pub fn wrapping_div_euclid(self, other: T) -> T {}

    #[operation(RemainderEuclid)]
    pub fn wrapping_rem_euclid(self, other: T) -> T {}

    #[operation(Negate)]
    pub fn wrapping_neg(self) -> T {}

    #[operation(ShiftLeft)]
    pub fn wrapping_shl(self, count: u32) -> T {}

    #[operation(ShiftRight)]
    pub fn wrapping_shr(self, count: u32) -> T {}

    #[operation(Pow)]
    pub fn wrapping_pow(self, count: u32) -> T {}

    #[operation(Pow)]
    pub fn pow(self, count: u32) -> T {}

    #[operation(SaturatingAdd)]
    pub fn saturating_add(self, other: T) -> T {}

    #[operation(SaturatingSubtract)]
    pub fn saturating_sub(self, other: T) -> T {}

    #[operation(SaturatingMultiply)]
    pub fn saturating_mul(self, other: T) -> T {}

    #[operation(SaturatingDivide)]
    pub fn saturating_div(self, other: T) -> T {}

    #[operation(SaturatingPow)]
    pub fn saturating_pow(self, count: u32) -> T {}

    #[operation(DivideEuclid)]
    pub fn div_euclid(self, other: T) -> T {}

    #[operation(RemainderEuclid)]
    pub fn rem_euclid(self, other: T) -> T {}

    #[operation(AbsDiff)]
    pub fn abs_diff(self, other: T) -> <T as Width>::Unsigned {}

    #[operation(SquareRoot)]
    pub fn isqrt(self) -> T {}

    #[operation(RotateLeft)]
    pub fn rotate_left(self, count: u32) -> T {}

    #[operation(RotateRight)]
    pub fn rotate_right(self, count: u32) -> T {}

    #[operation(CountOnes)]
    pub fn count_ones(self) -> u32 {}

    #[operation(CountZeros)]
    pub fn count_zeros(self) -> u32 {}

    #[operation(LeadingZeros)]
    pub fn leading_zeros(self) -> u32 {}

    #[operation(TrailingZeros)]
    pub fn trailing_zeros(self) -> u32 {}

    #[operation(LeadingOnes)]
    pub fn leading_ones(self) -> u32 {}

    #[operation(TrailingOnes)]
    pub fn trailing_ones(self) -> u32 {}

    #[operation(SwapBytes)]
    pub fn swap_bytes(self) -> T {}

    #[operation(ReverseBits)]
    pub fn reverse_bits(self) -> T {}

    pub fn min_value() -> T {
        T::MIN
    }

    pub fn max_value() -> T {
        T::MAX
    }

    fn top_bit(self) -> bool {
        self >> (T::BITS - 1) != 0
    }

    /// The top bits tell, so the flag takes one AND.
    pub fn overflowing_add(self, other: T) -> (T, bool) {
        let sum = self + other;
        let [a, b, top] = [self.top_bit(), other.top_bit(), sum.top_bit()];
        (
            sum,
            if implements!(T: Signed) {
                (a ^ top) & (b ^ top)
            } else {
                if a == b { a } else { !top }
            },
        )
    }

    pub fn overflowing_sub(self, other: T) -> (T, bool) {
        let difference = self - other;
        let [a, b, top] = [self.top_bit(), other.top_bit(), difference.top_bit()];
        (
            difference,
            if implements!(T: Signed) { (a ^ b) & (a ^ top) } else { if a == b { top } else { b } },
        )
    }

    pub fn overflowing_mul(self, other: T) -> (T, bool) {
        if T::BITS == 128 {
            let product = self * other;
            return (
                product,
                self != 0 && (product / self != other || other.division_overflows(self)),
            );
        }
        if implements!(T: Signed) {
            let product = self as i128 * other as i128;
            let high = product >> (T::BITS - 1);
            (product as T, high != high >> 127)
        } else {
            let product = self as u128 * other as u128;
            (product as T, product >> T::BITS != 0)
        }
    }

    pub fn overflowing_neg(self) -> (T, bool) {
        (0 as T).overflowing_sub(self)
    }

    pub fn overflowing_pow(self, exponent: u32) -> (T, bool) {
        let (mut result, mut overflows) = (1 as T, false);
        let (mut square, mut square_overflows) = (self, false);
        for bit in 0..u32::BITS {
            if exponent >> bit & 1 == 1 {
                let (product, over) = result.overflowing_mul(square);
                (result, overflows) = (product, overflows | square_overflows | over);
            }
            if exponent >> bit > 1 {
                let (product, over) = square.overflowing_mul(square);
                (square, square_overflows) = (product, square_overflows | over);
            }
        }
        (result, overflows)
    }

    fn division_overflows(self, divisor: T) -> bool {
        if implements!(T: Signed) { (self == T::MIN) & (divisor == !0) } else { false }
    }

    pub fn overflowing_div(self, other: T) -> (T, bool) {
        (self / other, self.division_overflows(other))
    }

    pub fn overflowing_rem(self, other: T) -> (T, bool) {
        (self % other, self.division_overflows(other))
    }

    pub fn overflowing_shl(self, count: u32) -> (T, bool) {
        (self << count, count >= T::BITS)
    }

    pub fn overflowing_shr(self, count: u32) -> (T, bool) {
        (self >> count, count >= T::BITS)
    }

    pub fn checked_add(self, other: T) -> Option<T> {
        unless_overflowed(self.overflowing_add(other))
    }

    pub fn checked_sub(self, other: T) -> Option<T> {
        unless_overflowed(self.overflowing_sub(other))
    }

    pub fn checked_mul(self, other: T) -> Option<T> {
        unless_overflowed(self.overflowing_mul(other))
    }

    pub fn checked_neg(self) -> Option<T> {
        unless_overflowed(self.overflowing_neg())
    }

    pub fn checked_pow(self, count: u32) -> Option<T> {
        unless_overflowed(self.overflowing_pow(count))
    }

    pub fn checked_shl(self, count: u32) -> Option<T> {
        unless_overflowed(self.overflowing_shl(count))
    }

    pub fn checked_shr(self, count: u32) -> Option<T> {
        unless_overflowed(self.overflowing_shr(count))
    }

    pub fn checked_div(self, other: T) -> Option<T> {
        unless_overflowed((self.wrapping_div(other), (other == 0) | self.division_overflows(other)))
    }

    pub fn checked_rem(self, other: T) -> Option<T> {
        unless_overflowed((self.wrapping_rem(other), (other == 0) | self.division_overflows(other)))
    }

    pub fn checked_div_euclid(self, other: T) -> Option<T> {
        unless_overflowed((
            self.wrapping_div_euclid(other),
            (other == 0) | self.division_overflows(other),
        ))
    }

    pub fn checked_rem_euclid(self, other: T) -> Option<T> {
        unless_overflowed((
            self.wrapping_rem_euclid(other),
            (other == 0) | self.division_overflows(other),
        ))
    }

    pub fn checked_ilog2(self) -> Option<u32> {
        (self > 0).then_some((T::BITS - 1) ^ (self.leading_zeros() & (T::BITS - 1)))
    }

    pub fn checked_ilog10(self) -> Option<u32> {
        self.checked_ilog(10)
    }

    pub fn checked_ilog(self, base: T) -> Option<u32> {
        let (mut logarithm, mut power) = (0, base.checked_mul(1));
        for _ in 1..T::BITS {
            let Some(reached) = power else { break };
            logarithm += (reached <= self) as u32;
            power = reached.checked_mul(base);
        }
        ((self > 0) & (base > 1)).then_some(logarithm)
    }

    pub fn ilog2(self) -> u32 {
        self.checked_ilog2().unwrap()
    }

    pub fn ilog10(self) -> u32 {
        self.checked_ilog10().unwrap()
    }

    pub fn ilog(self, base: T) -> u32 {
        self.checked_ilog(base).unwrap()
    }

    pub fn midpoint(self, other: T) -> T {
        let floor = ((self ^ other) >> 1) + (self & other);
        floor + ((floor < 0) as T & (self ^ other))
    }

    pub fn to_le_bytes(self) -> <T as Width>::Bytes {
        crate::array::from_fn(|at| (self >> (8 * at)) as u8)
    }

    pub fn to_be_bytes(self) -> <T as Width>::Bytes {
        self.swap_bytes().to_le_bytes()
    }

    pub fn from_le_bytes(bytes: <T as Width>::Bytes) -> T {
        let mut value = 0;
        for at in 0..bytes.len() {
            value ^= (bytes[at] as T) << (8 * at);
        }
        value
    }

    pub fn from_be_bytes(bytes: <T as Width>::Bytes) -> T {
        T::from_le_bytes(bytes).swap_bytes()
    }
}

fn unless_overflowed<T>((value, has_overflowed): (T, bool)) -> Option<T> {
    (!has_overflowed).then_some(value)
}

impl<T: Signed> T {
    #[operation(Abs)]
    pub fn abs(self) -> T {}

    #[operation(Abs)]
    pub fn wrapping_abs(self) -> T {}

    #[operation(Abs)]
    pub fn unsigned_abs(self) -> <T as Width>::Unsigned {}

    #[operation(Signum)]
    pub fn signum(self) -> T {}

    #[operation(SaturatingAbs)]
    pub fn saturating_abs(self) -> T {}

    #[operation(SaturatingNegate)]
    pub fn saturating_neg(self) -> T {}

    #[operation(IsPositive)]
    pub fn is_positive(self) -> bool {}

    #[operation(HasSignBit)]
    pub fn is_negative(self) -> bool {}

    pub fn checked_abs(self) -> Option<T> {
        (self != T::MIN).then_some(self.abs())
    }

    pub fn overflowing_abs(self) -> (T, bool) {
        (self.abs(), self == T::MIN)
    }
}

impl<T: Unsigned> T {
    #[operation(IsPowerOfTwo)]
    pub fn is_power_of_two(self) -> bool {}

    pub fn div_ceil(self, other: T) -> T {
        self / other + (self % other != 0) as T
    }

    pub fn next_multiple_of(self, other: T) -> T {
        match self % other {
            0 => self,
            over => self + (other - over),
        }
    }

    pub fn is_multiple_of(self, other: T) -> bool {
        self % other == 0
    }

    pub fn next_power_of_two(self) -> T {
        if self <= 1 { 1 } else { (T::MAX >> (self - 1).leading_zeros()) + 1 }
    }

    pub fn wrapping_add_signed(self, other: <T as Width>::Signed) -> T {
        self + other as T
    }

    pub fn checked_add_signed(self, other: <T as Width>::Signed) -> Option<T> {
        let (sum, carries) = self.overflowing_add(other as T);
        (carries == (other < 0)).then_some(sum)
    }

    pub fn saturating_add_signed(self, other: <T as Width>::Signed) -> T {
        self.checked_add_signed(other).unwrap_or(if other < 0 { 0 } else { T::MAX })
    }
}

impl bool {
    pub fn then<T, F: FnOnce() -> T>(self, value: F) -> Option<T> {
        if self { Some(value()) } else { None }
    }

    pub fn then_some<T>(self, value: T) -> Option<T> {
        if self { Some(value) } else { None }
    }
}
