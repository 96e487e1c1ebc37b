//! What a party keeps from one circuit to the next.

use crate::crypto::hash::Hasher;
use crate::crypto::{Backend, Block, Prg};
use zeroize::Zeroizing;

/// What only the garbler knows.
pub struct Secrets {
    /// The offset between a wire's two labels. Its colour is 1.
    pub delta: Zeroizing<Block>,
    pub random: Prg,
}

impl Secrets {
    pub fn new(mut random: Prg) -> Self {
        Self { delta: Zeroizing::new(random.block().with_colour(true)), random }
    }
}

/// One party's state for all that it garbles or evaluates under one offset.
pub struct Context {
    pub backend: Backend,
    pub hasher: Hasher,
    /// The evaluator has none.
    pub secrets: Option<Secrets>,
}
