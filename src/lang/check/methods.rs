//! The methods of numbers that are one operation.

use crate::circuit::gadgets::Rounding;
use crate::lang::operation::Operation;

/// Which numbers have a method.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Receivers {
    Numbers,
    /// Signed integers and floats.
    SignedNumbers,
    Integers,
    SignedIntegers,
    UnsignedIntegers,
    Floats,
}

/// The type of an argument or a result.
#[derive(Clone, Copy)]
pub enum Shape {
    /// The receiver's.
    Own,
    Bool,
    U32,
    /// The unsigned integer as wide as the receiver.
    Unsigned,
}

pub fn number_method(name: &str) -> Option<(Receivers, Operation, &'static [Shape], Shape)> {
    use Operation::*;
    use Receivers::*;
    use Shape::*;
    Some(match name {
        "min" => (Numbers, Min, &[Own], Own),
        "max" => (Numbers, Max, &[Own], Own),
        "clamp" => (Numbers, Clamp, &[Own, Own], Own),
        "abs" => (SignedNumbers, Abs, &[], Own),
        "signum" => (SignedNumbers, Signum, &[], Own),
        "wrapping_add" => (Integers, Add, &[Own], Own),
        "wrapping_sub" => (Integers, Subtract, &[Own], Own),
        "wrapping_mul" => (Integers, Multiply, &[Own], Own),
        "wrapping_div" => (Integers, Divide, &[Own], Own),
        "wrapping_rem" => (Integers, Remainder, &[Own], Own),
        "wrapping_neg" => (Integers, Negate, &[], Own),
        "wrapping_shl" => (Integers, ShiftLeft, &[U32], Own),
        "wrapping_shr" => (Integers, ShiftRight, &[U32], Own),
        "pow" | "wrapping_pow" => (Integers, Pow, &[U32], Own),
        "saturating_add" => (Integers, SaturatingAdd, &[Own], Own),
        "saturating_sub" => (Integers, SaturatingSubtract, &[Own], Own),
        "saturating_mul" => (Integers, SaturatingMultiply, &[Own], Own),
        "saturating_div" => (Integers, SaturatingDivide, &[Own], Own),
        "saturating_pow" => (Integers, SaturatingPow, &[U32], Own),
        "div_euclid" | "wrapping_div_euclid" => (Integers, DivideEuclid, &[Own], Own),
        "rem_euclid" | "wrapping_rem_euclid" => (Integers, RemainderEuclid, &[Own], Own),
        "abs_diff" => (Integers, AbsDiff, &[Own], Unsigned),
        "isqrt" => (Integers, SquareRoot, &[], Own),
        "rotate_left" => (Integers, RotateLeft, &[U32], Own),
        "rotate_right" => (Integers, RotateRight, &[U32], Own),
        "count_ones" => (Integers, CountOnes, &[], U32),
        "count_zeros" => (Integers, CountZeros, &[], U32),
        "leading_zeros" => (Integers, LeadingZeros, &[], U32),
        "trailing_zeros" => (Integers, TrailingZeros, &[], U32),
        "leading_ones" => (Integers, LeadingOnes, &[], U32),
        "trailing_ones" => (Integers, TrailingOnes, &[], U32),
        "swap_bytes" => (Integers, SwapBytes, &[], Own),
        "reverse_bits" => (Integers, ReverseBits, &[], Own),
        "wrapping_abs" => (SignedIntegers, Abs, &[], Own),
        "unsigned_abs" => (SignedIntegers, Abs, &[], Unsigned),
        "saturating_abs" => (SignedIntegers, SaturatingAbs, &[], Own),
        "saturating_neg" => (SignedIntegers, SaturatingNegate, &[], Own),
        "is_positive" => (SignedIntegers, IsPositive, &[], Bool),
        "is_negative" => (SignedIntegers, HasSignBit, &[], Bool),
        "is_power_of_two" => (UnsignedIntegers, IsPowerOfTwo, &[], Bool),
        "sqrt" => (Floats, SquareRoot, &[], Own),
        "exp" => (Floats, Exp, &[], Own),
        "ln" => (Floats, Ln, &[], Own),
        "recip" => (Floats, Reciprocal, &[], Own),
        "trunc" => (Floats, Round(Rounding::TowardZero), &[], Own),
        "floor" => (Floats, Round(Rounding::Down), &[], Own),
        "ceil" => (Floats, Round(Rounding::Up), &[], Own),
        "round" => (Floats, Round(Rounding::HalfAway), &[], Own),
        "copysign" => (Floats, CopySign, &[Own], Own),
        "is_nan" => (Floats, IsNan, &[], Bool),
        "is_infinite" => (Floats, IsInfinite, &[], Bool),
        "is_finite" => (Floats, IsFinite, &[], Bool),
        "is_sign_negative" => (Floats, HasSignBit, &[], Bool),
        "is_sign_positive" => (Floats, LacksSignBit, &[], Bool),
        "to_bits" => (Floats, Reinterpret, &[], Unsigned),
        _ => return None,
    })
}
