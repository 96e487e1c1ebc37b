//! The sum of the differences, over the places where the garbler's number is the larger.
const N: usize = 200_000;

pub fn circuit(garbler: &[i32; N], evaluator: &[i32; N]) -> i32 {
    let mut surplus = 0;
    for (mine, theirs) in garbler.iter().zip(evaluator) {
        if mine > theirs {
            surplus += mine - theirs;
        }
    }
    surplus
}
