use crate::intrinsics::default_shell;
use crate::marker::Scalar;

pub trait Default {
    fn default() -> Self;
}

impl<T: Scalar> Default for T {
    fn default() -> T {
        0 as T
    }
}

#[derived]
impl<T> Default for T {
    fn default() -> T {
        let mut value: T = default_shell();
        each_field!(for (field,) in (&mut value,) {
            *field = Default::default()
        });
        value
    }
}

impl<T, const N: usize> Default for [T; N] {
    fn default() -> Self {
        crate::array::from_fn(|_| T::default())
    }
}
