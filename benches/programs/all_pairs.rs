//! In how many of all pairs the garbler's number is the smaller.
const N: usize = 1000;

pub fn circuit(garbler: [i32; N], evaluator: [i32; N]) -> u32 {
    let mut count = 0;
    for mine in garbler {
        for theirs in evaluator {
            if mine < theirs {
                count += 1;
            }
        }
    }
    count
}
