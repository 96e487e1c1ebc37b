//! The inner product of two vectors.

pub fn circuit(garbler: &[u32; 100_000], evaluator: &[u32; 100_000]) -> u32 {
    let mut total = 0u32;
    for i in 0..garbler.len() {
        total = total.wrapping_add(garbler[i].wrapping_mul(evaluator[i]));
    }
    total
}
