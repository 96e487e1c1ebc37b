//! A billion gates, in additions, rotations and XORs of 32 bits.
pub fn circuit(garbler: [u32; 16], evaluator: [u32; 16]) -> [u32; 16] {
    let mut state = garbler;
    for _ in 0..340_000 {
        for i in 0..16 {
            state[i] = (state[i] + evaluator[i]).rotate_left(7) ^ evaluator[15 - i];
        }
    }
    state
}
