//! What the engine needs of a scheme's driver.

use super::labels::Labels;
use crate::circuit::machine::Gates;
use crate::crypto::Block;

/// One party's half of a scheme.
pub trait Side: Gates + Send {
    /// Makes wires of input labels, whose two values differ by the global offset.
    fn adopt(&mut self, labels: &[Block], wires: &mut [Self::Wire]);
    fn export(wires: &[Self::Wire], labels: &mut Labels);
}
