//! The traits behind operators. The checker needs them only where an operand is no scalar, or is
//! not yet known to be one.

use crate::marker::{Operand, Scalar};

pub use crate::range::{Range, RangeFrom, RangeFull, RangeInclusive, RangeTo, RangeToInclusive};
pub use Fn as FnMut;
pub use Fn as FnOnce;

#[built_in]
#[lacking("is no function")]
pub trait Fn<Arguments> {
    type Output;
}

pub trait Index<I> {
    type Output;

    fn index(&self, index: I) -> &Self::Output;
}

pub trait IndexMut<I>: Index<I> {
    fn index_mut(&mut self, index: I) -> &mut Self::Output;
}

pub trait Deref {
    type Target;

    fn deref(&self) -> &Self::Target;
}

pub trait DerefMut: Deref {
    fn deref_mut(&mut self) -> &mut Self::Target;
}

/// What `?` takes.
#[lacking("is neither an `Option` nor a `Result`")]
pub trait Try {
    type Output;

    fn has_failed(&self) -> bool;

    fn output(self) -> Self::Output;
}

/// What `?` returns.
#[lacking("cannot be returned by `?` on {}")]
pub trait FromFailure<T> {
    fn from_failure(failure: T) -> Self;
}

pub trait Neg {
    type Output;

    fn neg(self) -> Self::Output;
}

impl<A: Operand> Neg for A {
    type Output = A::Value;

    fn neg(self) -> A::Value {
        -self
    }
}

pub trait Not {
    type Output;

    fn not(self) -> Self::Output;
}

impl<A: Operand> Not for A {
    type Output = A::Value;

    fn not(self) -> A::Value {
        !self
    }
}

pub trait Add<Other = Self> {
    type Output;

    fn add(self, other: Other) -> Self::Output;
}

pub trait AddAssign<Other = Self> {
    fn add_assign(&mut self, other: Other);
}

impl<A: Operand, B: Operand<Value = A::Value>> Add<B> for A {
    type Output = A::Value;

    fn add(self, other: B) -> A::Value {
        self + other
    }
}

impl<A: Scalar, B: Operand<Value = A>> AddAssign<B> for A {
    fn add_assign(&mut self, other: B) {
        *self += other
    }
}

pub trait Sub<Other = Self> {
    type Output;

    fn sub(self, other: Other) -> Self::Output;
}

pub trait SubAssign<Other = Self> {
    fn sub_assign(&mut self, other: Other);
}

impl<A: Operand, B: Operand<Value = A::Value>> Sub<B> for A {
    type Output = A::Value;

    fn sub(self, other: B) -> A::Value {
        self - other
    }
}

impl<A: Scalar, B: Operand<Value = A>> SubAssign<B> for A {
    fn sub_assign(&mut self, other: B) {
        *self -= other
    }
}

pub trait Mul<Other = Self> {
    type Output;

    fn mul(self, other: Other) -> Self::Output;
}

pub trait MulAssign<Other = Self> {
    fn mul_assign(&mut self, other: Other);
}

impl<A: Operand, B: Operand<Value = A::Value>> Mul<B> for A {
    type Output = A::Value;

    fn mul(self, other: B) -> A::Value {
        self * other
    }
}

impl<A: Scalar, B: Operand<Value = A>> MulAssign<B> for A {
    fn mul_assign(&mut self, other: B) {
        *self *= other
    }
}

pub trait Div<Other = Self> {
    type Output;

    fn div(self, other: Other) -> Self::Output;
}

pub trait DivAssign<Other = Self> {
    fn div_assign(&mut self, other: Other);
}

impl<A: Operand, B: Operand<Value = A::Value>> Div<B> for A {
    type Output = A::Value;

    fn div(self, other: B) -> A::Value {
        self / other
    }
}

impl<A: Scalar, B: Operand<Value = A>> DivAssign<B> for A {
    fn div_assign(&mut self, other: B) {
        *self /= other
    }
}

pub trait Rem<Other = Self> {
    type Output;

    fn rem(self, other: Other) -> Self::Output;
}

pub trait RemAssign<Other = Self> {
    fn rem_assign(&mut self, other: Other);
}

impl<A: Operand, B: Operand<Value = A::Value>> Rem<B> for A {
    type Output = A::Value;

    fn rem(self, other: B) -> A::Value {
        self % other
    }
}

impl<A: Scalar, B: Operand<Value = A>> RemAssign<B> for A {
    fn rem_assign(&mut self, other: B) {
        *self %= other
    }
}

pub trait BitAnd<Other = Self> {
    type Output;

    fn bitand(self, other: Other) -> Self::Output;
}

pub trait BitAndAssign<Other = Self> {
    fn bitand_assign(&mut self, other: Other);
}

impl<A: Operand, B: Operand<Value = A::Value>> BitAnd<B> for A {
    type Output = A::Value;

    fn bitand(self, other: B) -> A::Value {
        self & other
    }
}

impl<A: Scalar, B: Operand<Value = A>> BitAndAssign<B> for A {
    fn bitand_assign(&mut self, other: B) {
        *self &= other
    }
}

pub trait BitOr<Other = Self> {
    type Output;

    fn bitor(self, other: Other) -> Self::Output;
}

pub trait BitOrAssign<Other = Self> {
    fn bitor_assign(&mut self, other: Other);
}

impl<A: Operand, B: Operand<Value = A::Value>> BitOr<B> for A {
    type Output = A::Value;

    fn bitor(self, other: B) -> A::Value {
        self | other
    }
}

impl<A: Scalar, B: Operand<Value = A>> BitOrAssign<B> for A {
    fn bitor_assign(&mut self, other: B) {
        *self |= other
    }
}

pub trait BitXor<Other = Self> {
    type Output;

    fn bitxor(self, other: Other) -> Self::Output;
}

pub trait BitXorAssign<Other = Self> {
    fn bitxor_assign(&mut self, other: Other);
}

impl<A: Operand, B: Operand<Value = A::Value>> BitXor<B> for A {
    type Output = A::Value;

    fn bitxor(self, other: B) -> A::Value {
        self ^ other
    }
}

impl<A: Scalar, B: Operand<Value = A>> BitXorAssign<B> for A {
    fn bitxor_assign(&mut self, other: B) {
        *self ^= other
    }
}

pub trait Shl<Other = Self> {
    type Output;

    fn shl(self, other: Other) -> Self::Output;
}

pub trait ShlAssign<Other = Self> {
    fn shl_assign(&mut self, other: Other);
}

impl<A: Operand, B: Operand> Shl<B> for A {
    type Output = A::Value;

    fn shl(self, other: B) -> A::Value {
        self << other
    }
}

impl<A: Scalar, B: Operand> ShlAssign<B> for A {
    fn shl_assign(&mut self, other: B) {
        *self <<= other
    }
}

pub trait Shr<Other = Self> {
    type Output;

    fn shr(self, other: Other) -> Self::Output;
}

pub trait ShrAssign<Other = Self> {
    fn shr_assign(&mut self, other: Other);
}

impl<A: Operand, B: Operand> Shr<B> for A {
    type Output = A::Value;

    fn shr(self, other: B) -> A::Value {
        self >> other
    }
}

impl<A: Scalar, B: Operand> ShrAssign<B> for A {
    fn shr_assign(&mut self, other: B) {
        *self >>= other
    }
}
