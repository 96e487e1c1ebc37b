use crate::marker::{Plain, Scalar};

pub trait Clone {
    fn clone(&self) -> Self;

    fn clone_from(&mut self, source: &Self) {
        *self = source.clone();
    }
}

impl<T: Scalar> Clone for T {
    #[intrinsic(copy)]
    fn clone(&self) -> T {}
}

impl<T> Clone for &T {
    #[intrinsic(copy)]
    fn clone(&self) -> Self {}
}

#[derived]
impl<T> Clone for T {
    fn clone(&self) -> T {
        if implements!(T: Plain) {
            *self
        } else {
            let mut copy = *self;
            each_field!(for (field,) in (&mut copy,) {
                deepen(field)
            });
            copy
        }
    }
}

impl<T, const N: usize> Clone for [T; N] {
    fn clone(&self) -> Self {
        if implements!(T: Plain) { *self } else { crate::array::from_fn(|at| T::clone(&self[at])) }
    }
}

/// Makes a copy a clone. What a closure holds by `&mut` stays as it is.
fn deepen<T>(copy: &mut T) {
    if implements!(T: Clone) {
        *copy = T::clone(copy);
    }
}

/// Its clones cannot be told from it.
trait ClonesAlike {}

impl<T: Plain> ClonesAlike for T {}
impl<T: ClonesAlike> ClonesAlike for Vec<T> {}

/// One of several repeats of a value. std moves it into the last, which a custom `clone` can show.
pub fn clone_unless<T>(is_last: bool, value: &T) -> T {
    if !implements!(T: ClonesAlike) && is_last { *value } else { T::clone(value) }
}

pub trait ToOwned {
    type Owned;

    fn to_owned(&self) -> Self::Owned;
}

impl<T: Clone> ToOwned for T {
    type Owned = T;

    fn to_owned(&self) -> T {
        T::clone(self)
    }
}

impl<T> ToOwned for [T] {
    type Owned = Vec<T>;

    fn to_owned(&self) -> Vec<T> {
        self.to_vec()
    }
}
