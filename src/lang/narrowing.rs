//! Does an operation on widened signed values at the width that they really have. Zeros fold away
//! gate by gate, but copies of a sign bit do not.

use super::operation::{Operation, Scalar};
use crate::circuit::gadgets::extend;
use crate::circuit::{Bit, Graph};

/// The word as a signed number, without the bits that only repeat its sign.
fn trimmed(word: &[Bit]) -> &[Bit] {
    let repeats = word.iter().rev().take_while(|&bit| Some(bit) == word.last()).count();
    &word[..word.len() - repeats.saturating_sub(1)]
}

/// The circuit, if there is a narrower one than [`Operation::build`] would make.
pub fn build(
    operation: Operation,
    graph: &Graph,
    scalar: Scalar,
    [a, b, c]: [&[Bit]; 3],
) -> Option<Vec<Bit>> {
    use Operation::*;
    let Scalar::Int { signed, .. } = scalar else { return None };
    let repeats_its_sign =
        |word: &[Bit]| trimmed(word).len() < word.len() && word.last() != Some(&Bit::FALSE);
    if !(repeats_its_sign(a) || repeats_its_sign(b)) {
        return None;
    }
    let growth = match operation {
        Multiply => {
            return Some(extend(&graph.multiply_signed(trimmed(a), trimmed(b)), a.len(), true));
        }
        Add | Subtract | Negate | Abs => 1,
        And | Or | Xor | Select | Min | Max | Equal | NotEqual | Less | LessOrEqual => 0,
        _ => return None,
    };
    let width = trimmed(a).len().max(trimmed(b).len()) + growth;
    if width >= a.len() {
        return None;
    }
    let narrow = Scalar::Int { width: width as u8, signed };
    let result = operation.build(graph, narrow, [&a[..width], &b[..width.min(b.len())], c], &[]);
    let is_comparison = matches!(operation, Equal | NotEqual | Less | LessOrEqual);
    Some(if is_comparison { result } else { extend(&result, a.len(), true) })
}
