//! A secret that stays in one place.

use std::ops::Deref;
use std::sync::Arc;
use zeroize::{Zeroize, Zeroizing};

/// Wiped when its last handle is dropped. Moving or cloning a handle copies only a pointer, where
/// moving the secret itself would leave its old bytes behind.
#[derive(Clone)]
pub struct SecretCell<T: Zeroize>(Arc<Zeroizing<T>>);

impl<T: Zeroize> From<T> for SecretCell<T> {
    fn from(secret: T) -> Self {
        Self(Arc::new(secret.into()))
    }
}

impl<T: Zeroize> Deref for SecretCell<T> {
    type Target = T;

    #[inline(always)]
    fn deref(&self) -> &T {
        &self.0
    }
}
