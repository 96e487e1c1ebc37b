//! What the compiler supplies.

/// A value that nothing will look at. It costs nothing to merge with another.
#[intrinsic(vacant)]
pub fn vacant<T>() -> T {}

/// Storage that grows to whatever length a `Vec` of it has.
#[intrinsic(allocate)]
pub fn allocate<T>() -> &mut [T] {}

/// A reference to all the elements that a slice of a secret length has room for.
#[intrinsic(padded)]
pub fn padded<R>(slice: R) -> R {}

/// The same cells, as another type.
#[intrinsic(identity)]
pub fn identity<A, B>(value: A) -> B {}

/// How many values lie from `start` up to `end`, or `usize::MAX` if more do.
#[intrinsic(distance)]
pub fn distance<T>(start: T, end: T) -> usize {}

#[intrinsic(swap_if)]
pub fn swap_if<T>(condition: bool, a: &mut T, b: &mut T) {}

/// This and the next two are for plain types.
#[intrinsic(equal)]
pub fn equal<T>(a: &T, b: &T) -> bool {}

#[intrinsic(less)]
pub fn less<T>(a: &T, b: &T) -> bool {}

#[intrinsic(less_or_equal)]
pub fn less_or_equal<T>(a: &T, b: &T) -> bool {}

/// Of two scalars, neither of which is NaN.
#[operation(Order)]
pub fn order<T>(a: T, b: T) -> crate::cmp::Ordering {}

/// The index of an enum's variant. For anything else, 0.
#[intrinsic(tag)]
pub fn tag<T>(value: &T) -> u32 {}

/// A value whose fields are vacant: an enum's default variant, or anything else.
#[intrinsic(default_shell)]
pub fn default_shell<T>() -> T {}
