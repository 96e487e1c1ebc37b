//! Tests the sign of a number that is held as additive shares modulo 2^64, giving shares of 1 if it
//! is negative and of 0 if not. Masks and `--reveal evaluator` are as in share_shift.rs.

pub fn circuit(garbler: (u64, u64), evaluator: u64) -> u64 {
    let (share, mask) = garbler;
    (share.wrapping_add(evaluator) >> 63).wrapping_add(mask)
}
