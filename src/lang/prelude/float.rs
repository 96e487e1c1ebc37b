//! The methods and constants of floats.

use crate::cmp::Ordering;
use crate::marker::Float;
use crate::num::Width;

impl Width for f32 {
    type Unsigned = u32;
    type Signed = i32;
    type Bytes = [u8; 4];
}

impl Width for f64 {
    type Unsigned = u64;
    type Signed = i64;
    type Bytes = [u8; 8];
}

impl f32 {
    pub const MAX: f32 = 3.40282347e38;
    pub const MIN_POSITIVE: f32 = 1.17549435e-38;
    pub const EPSILON: f32 = 1.19209290e-7;
}

impl f64 {
    pub const MAX: f64 = 1.7976931348623157e308;
    pub const MIN_POSITIVE: f64 = 2.2250738585072014e-308;
    pub const EPSILON: f64 = 2.2204460492503131e-16;
}

impl<T: Float> T {
    pub const MIN: T = -T::MAX;
    pub const INFINITY: T = 1.0 / 0.0;
    pub const NEG_INFINITY: T = -1.0 / 0.0;
    pub const NAN: T = 0.0 / 0.0;

    #[operation(Min)]
    pub fn min(self, other: T) -> T {}

    #[operation(Max)]
    pub fn max(self, other: T) -> T {}

    #[operation(Clamp)]
    pub fn clamp(self, low: T, high: T) -> T {}

    #[operation(CopySign)]
    pub fn copysign(self, sign: T) -> T {}

    #[operation(Abs)]
    pub fn abs(self) -> T {}

    #[operation(Signum)]
    pub fn signum(self) -> T {}

    #[operation(SquareRoot)]
    pub fn sqrt(self) -> T {}

    #[operation(Exp)]
    pub fn exp(self) -> T {}

    #[operation(Ln)]
    pub fn ln(self) -> T {}

    #[operation(Reciprocal)]
    pub fn recip(self) -> T {}

    #[operation(Truncate)]
    pub fn trunc(self) -> T {}

    #[operation(Floor)]
    pub fn floor(self) -> T {}

    #[operation(Ceiling)]
    pub fn ceil(self) -> T {}

    #[operation(Round)]
    pub fn round(self) -> T {}

    #[operation(IsNan)]
    pub fn is_nan(self) -> bool {}

    #[operation(IsInfinite)]
    pub fn is_infinite(self) -> bool {}

    #[operation(IsFinite)]
    pub fn is_finite(self) -> bool {}

    #[operation(HasSignBit)]
    pub fn is_sign_negative(self) -> bool {}

    #[operation(LacksSignBit)]
    pub fn is_sign_positive(self) -> bool {}

    #[operation(Reinterpret)]
    pub fn to_bits(self) -> <T as Width>::Unsigned {}

    #[operation(Reinterpret)]
    pub fn from_bits(bits: <T as Width>::Unsigned) -> T {}

    pub fn fract(self) -> T {
        self - self.trunc()
    }

    pub fn to_radians(self) -> T {
        self * (double::PI as T / 180.0)
    }

    pub fn to_degrees(self) -> T {
        self * 57.295779513082320876798154814105
    }

    pub fn rem_euclid(self, other: T) -> T {
        let remainder = self % other;
        if remainder < 0.0 { remainder + other.abs() } else { remainder }
    }

    /// By squaring, with the roundings of the routine that rustc calls.
    pub fn powi(self, exponent: i32) -> T {
        let mut left = exponent.unsigned_abs();
        let mut square = self;
        let mut product = None;
        while left != 0 {
            if left & 1 == 1 {
                product = Some(product.map_or(square, |product: T| product * square));
            }
            left >>= 1;
            square *= square;
        }
        let product = product.unwrap_or(1.0);
        if exponent < 0 { 1.0 / product } else { product }
    }

    pub fn total_cmp(&self, other: &T) -> Ordering {
        let key = |value: T| {
            let bits = value.to_bits() as <T as Width>::Signed;
            if value.is_sign_negative() { bits ^ <<T as Width>::Signed>::MAX } else { bits }
        };
        crate::intrinsics::order(key(*self), key(*other))
    }
}

/// `std::f64::consts`.
pub mod double {
    pub const PI: f64 = 3.141592653589793;
    pub const TAU: f64 = 6.283185307179586;
    pub const E: f64 = 2.718281828459045;
    pub const SQRT_2: f64 = 1.4142135623730951;
    pub const LN_2: f64 = 0.6931471805599453;
    pub const LN_10: f64 = 2.302585092994046;
    pub const LOG2_E: f64 = 1.4426950408889634;
    pub const LOG2_10: f64 = 3.321928094887362;
    pub const LOG10_E: f64 = 0.4342944819032518;
    pub const LOG10_2: f64 = 0.3010299956639812;
    pub const FRAC_PI_2: f64 = 1.5707963267948966;
    pub const FRAC_PI_3: f64 = 1.0471975511965979;
    pub const FRAC_PI_4: f64 = 0.7853981633974483;
    pub const FRAC_PI_6: f64 = 0.5235987755982989;
    pub const FRAC_PI_8: f64 = 0.39269908169872414;
    pub const FRAC_1_PI: f64 = 0.3183098861837907;
    pub const FRAC_2_PI: f64 = 0.6366197723675814;
    pub const FRAC_2_SQRT_PI: f64 = 1.1283791670955126;
    pub const FRAC_1_SQRT_2: f64 = 0.7071067811865476;
}

/// `std::f32::consts`.
pub mod single {
    use super::double;

    pub const PI: f32 = double::PI as f32;
    pub const TAU: f32 = double::TAU as f32;
    pub const E: f32 = double::E as f32;
    pub const SQRT_2: f32 = double::SQRT_2 as f32;
    pub const LN_2: f32 = double::LN_2 as f32;
    pub const LN_10: f32 = double::LN_10 as f32;
    pub const LOG2_E: f32 = double::LOG2_E as f32;
    pub const LOG2_10: f32 = double::LOG2_10 as f32;
    pub const LOG10_E: f32 = double::LOG10_E as f32;
    pub const LOG10_2: f32 = double::LOG10_2 as f32;
    pub const FRAC_PI_2: f32 = double::FRAC_PI_2 as f32;
    pub const FRAC_PI_3: f32 = double::FRAC_PI_3 as f32;
    pub const FRAC_PI_4: f32 = double::FRAC_PI_4 as f32;
    pub const FRAC_PI_6: f32 = double::FRAC_PI_6 as f32;
    pub const FRAC_PI_8: f32 = double::FRAC_PI_8 as f32;
    pub const FRAC_1_PI: f32 = double::FRAC_1_PI as f32;
    pub const FRAC_2_PI: f32 = double::FRAC_2_PI as f32;
    pub const FRAC_2_SQRT_PI: f32 = double::FRAC_2_SQRT_PI as f32;
    pub const FRAC_1_SQRT_2: f32 = double::FRAC_1_SQRT_2 as f32;
}
