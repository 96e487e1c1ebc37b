//! Shifts a signed number that is held as additive shares modulo 2^64 (Hemenway, Lu, Ostrovsky and
//! Welser, 2016). The garbler gives its share and a fresh random mask. Run it with
//! `--reveal evaluator`: the output is the evaluator's new share, and the garbler's is the negated
//! mask.

pub fn circuit(garbler: (u64, u64), evaluator: u64, public: u32) -> u64 {
    let (share, mask) = garbler;
    let value = share.wrapping_add(evaluator) as i64;
    ((value >> public) as u64).wrapping_add(mask)
}
