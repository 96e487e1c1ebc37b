use crate::intrinsics::{equal, less, less_or_equal, order, tag};
use crate::marker::{Float, Integer, Plain, Scalar, Sequence};
use Ordering::{Equal, Greater, Less};

pub use Ord::{max, min};

#[derive(Clone, Copy, PartialEq, PartialOrd, Ord)]
pub enum Ordering {
    Less = -1,
    Equal = 0,
    Greater = 1,
}

impl Ordering {
    pub fn is_eq(self) -> bool {
        self == Equal
    }

    pub fn is_ne(self) -> bool {
        self != Equal
    }

    pub fn is_lt(self) -> bool {
        self == Less
    }

    pub fn is_le(self) -> bool {
        self != Greater
    }

    pub fn is_gt(self) -> bool {
        self == Greater
    }

    pub fn is_ge(self) -> bool {
        self != Less
    }

    pub fn reverse(self) -> Self {
        match self {
            Less => Greater,
            Greater => Less,
            Equal => Equal,
        }
    }

    pub fn then(self, other: Self) -> Self {
        if self == Equal { other } else { self }
    }

    pub fn then_with<F: FnOnce() -> Self>(self, other: F) -> Self {
        if self == Equal { other() } else { self }
    }
}

pub trait PartialEq<Other = Self> {
    fn eq(&self, other: &Other) -> bool;

    fn ne(&self, other: &Other) -> bool {
        !PartialEq::eq(self, other)
    }
}

pub trait PartialOrd<Other = Self> {
    fn partial_cmp(&self, other: &Other) -> Option<Ordering>;

    fn lt(&self, other: &Other) -> bool {
        PartialOrd::partial_cmp(self, other).is_some_and(Ordering::is_lt)
    }

    fn le(&self, other: &Other) -> bool {
        PartialOrd::partial_cmp(self, other).is_some_and(Ordering::is_le)
    }

    fn gt(&self, other: &Other) -> bool {
        PartialOrd::partial_cmp(self, other).is_some_and(Ordering::is_gt)
    }

    fn ge(&self, other: &Other) -> bool {
        PartialOrd::partial_cmp(self, other).is_some_and(Ordering::is_ge)
    }
}

pub trait Ord {
    fn cmp(&self, other: &Self) -> Ordering;

    fn max(self, other: Self) -> Self {
        if other < self { self } else { other }
    }

    fn min(self, other: Self) -> Self {
        if other < self { other } else { self }
    }

    fn clamp(self, low: Self, high: Self) -> Self {
        if self < low {
            low
        } else if self > high {
            high
        } else {
            self
        }
    }
}

/// As `Ord` has it. A plain type takes one comparison, where its `cmp` would take two.
pub fn is_less<T>(a: &T, b: &T) -> bool {
    if implements!(T: Plain) { less(a, b) } else { T::cmp(a, b) == Less }
}

pub fn max_by_key<T, K, F: FnMut(&T) -> K>(a: T, b: T, mut key: F) -> T {
    if is_less(&key(&b), &key(&a)) { a } else { b }
}

pub fn min_by_key<T, K, F: FnMut(&T) -> K>(a: T, b: T, mut key: F) -> T {
    if is_less(&key(&b), &key(&a)) { b } else { a }
}

impl<T: Scalar> PartialEq for T {
    #[intrinsic(equal)]
    fn eq(&self, other: &T) -> bool {}
}

impl<T: Scalar> PartialOrd for T {
    fn partial_cmp(&self, other: &T) -> Option<Ordering> {
        let is_ordered =
            if implements!(T: Float) { !(self.is_nan() | other.is_nan()) } else { true };
        is_ordered.then_some(order(*self, *other))
    }

    fn lt(&self, other: &T) -> bool {
        *self < *other
    }

    fn le(&self, other: &T) -> bool {
        *self <= *other
    }

    fn gt(&self, other: &T) -> bool {
        *self > *other
    }

    fn ge(&self, other: &T) -> bool {
        *self >= *other
    }
}

/// The scalars but the floats.
#[lacking("has no total order")]
trait Discrete {}

impl<T: Integer> Discrete for T {}
impl Discrete for bool {}
impl Discrete for char {}

impl<T: Discrete> Ord for T {
    fn cmp(&self, other: &T) -> Ordering {
        order(*self, *other)
    }

    #[operation(Max)]
    fn max(self, other: T) -> T {}

    #[operation(Min)]
    fn min(self, other: T) -> T {}

    #[operation(Clamp)]
    fn clamp(self, low: T, high: T) -> T {}
}

#[derived]
impl<T> PartialEq for T {
    fn eq(&self, other: &T) -> bool {
        if implements!(T: Plain) {
            equal(self, other)
        } else {
            let mut is_same = tag(self) == tag(other);
            each_field!(for (a, b) in (self, other) {
                is_same = is_same && a == b
            });
            is_same
        }
    }
}

#[derived]
impl<T> PartialOrd for T {
    fn partial_cmp(&self, other: &T) -> Option<Ordering> {
        let mut so_far = Some(order(tag(self), tag(other)));
        each_field!(for (a, b) in (self, other) {
            if let Some(Equal) = so_far {
                so_far = a.partial_cmp(b)
            }
        });
        so_far
    }

    fn lt(&self, other: &T) -> bool {
        if implements!(T: Plain) {
            less(self, other)
        } else {
            self.partial_cmp(other).is_some_and(Ordering::is_lt)
        }
    }

    fn le(&self, other: &T) -> bool {
        if implements!(T: Plain) {
            less_or_equal(self, other)
        } else {
            self.partial_cmp(other).is_some_and(Ordering::is_le)
        }
    }

    fn gt(&self, other: &T) -> bool {
        if implements!(T: Plain) {
            less(other, self)
        } else {
            self.partial_cmp(other).is_some_and(Ordering::is_gt)
        }
    }

    fn ge(&self, other: &T) -> bool {
        if implements!(T: Plain) {
            less_or_equal(other, self)
        } else {
            self.partial_cmp(other).is_some_and(Ordering::is_ge)
        }
    }
}

#[derived]
impl<T> Ord for T {
    fn cmp(&self, other: &T) -> Ordering {
        let mut so_far = order(tag(self), tag(other));
        each_field!(for (a, b) in (self, other) {
            if so_far == Equal {
                so_far = a.cmp(b)
            }
        });
        so_far
    }
}

impl<A: PartialEq<B>, B> PartialEq<&B> for &A {
    fn eq(&self, other: &&B) -> bool {
        **self == **other
    }
}

impl<A: PartialOrd<B>, B> PartialOrd<&B> for &A {
    fn partial_cmp(&self, other: &&B) -> Option<Ordering> {
        A::partial_cmp(*self, *other)
    }

    fn lt(&self, other: &&B) -> bool {
        **self < **other
    }

    fn le(&self, other: &&B) -> bool {
        **self <= **other
    }

    fn gt(&self, other: &&B) -> bool {
        **self > **other
    }

    fn ge(&self, other: &&B) -> bool {
        **self >= **other
    }
}

impl<T: Ord> Ord for &T {
    fn cmp(&self, other: &Self) -> Ordering {
        T::cmp(*self, *other)
    }
}

impl<A: PartialEq<B>, B> PartialEq<&mut B> for &mut A {
    fn eq(&self, other: &&mut B) -> bool {
        **self == **other
    }
}

impl<A: PartialOrd<B>, B> PartialOrd<&mut B> for &mut A {
    fn partial_cmp(&self, other: &&mut B) -> Option<Ordering> {
        A::partial_cmp(*self, *other)
    }
}

impl<T: Ord> Ord for &mut T {
    fn cmp(&self, other: &Self) -> Ordering {
        T::cmp(*self, *other)
    }
}

impl<A: Sequence, B: Sequence<Element = A::Element>> PartialEq<B> for A {
    fn eq(&self, other: &B) -> bool {
        let mut is_same = self.len() == other.len();
        for (a, b) in self.iter().zip(other.iter()) {
            is_same &= a == b;
        }
        is_same
    }
}

/// In the order of a dictionary.
fn is_before<T>(a: &[T], b: &[T], if_equal: bool) -> bool {
    if implements!(T: Plain) {
        let mut is_before = less(&(a.len(), false), &(b.len(), if_equal));
        for (a, b) in a.iter().zip(b).rev() {
            is_before = less(&(*a, false), &(*b, is_before));
        }
        is_before
    } else {
        PartialOrd::partial_cmp(a, b)
            .is_some_and(|order| if if_equal { order.is_le() } else { order.is_lt() })
    }
}

impl<S: Sequence> PartialOrd for S {
    fn partial_cmp(&self, other: &S) -> Option<Ordering> {
        for (a, b) in self.iter().zip(other.iter()) {
            let order = PartialOrd::partial_cmp(a, b);
            if !matches!(order, Some(Equal)) {
                return order;
            }
        }
        Some(order(self.len(), other.len()))
    }

    fn lt(&self, other: &S) -> bool {
        is_before(self, other, false)
    }

    fn le(&self, other: &S) -> bool {
        is_before(self, other, true)
    }

    fn gt(&self, other: &S) -> bool {
        is_before(other, self, false)
    }

    fn ge(&self, other: &S) -> bool {
        is_before(other, self, true)
    }
}

impl<S: Sequence> Ord for S {
    fn cmp(&self, other: &S) -> Ordering {
        for (a, b) in self.iter().zip(other.iter()) {
            let order = Ord::cmp(a, b);
            if order != Equal {
                return order;
            }
        }
        order(self.len(), other.len())
    }
}

#[derive(Clone, Copy, PartialEq, Default)]
pub struct Reverse<T>(pub T);

impl<T> PartialOrd for Reverse<T> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        T::partial_cmp(&other.0, &self.0)
    }

    fn lt(&self, other: &Self) -> bool {
        other.0 < self.0
    }
}

impl<T> Ord for Reverse<T> {
    fn cmp(&self, other: &Self) -> Ordering {
        T::cmp(&other.0, &self.0)
    }
}
