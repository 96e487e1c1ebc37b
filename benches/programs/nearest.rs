//! Which of the garbler's points is nearest to the evaluator's.

const POINTS: usize = 400;
const DIMENSIONS: usize = 64;

pub fn circuit(garbler: &[i64; POINTS * DIMENSIONS], evaluator: &[i64; DIMENSIONS]) -> u16 {
    let mut nearest = 0;
    let mut least = i64::MAX;
    for point in 0..POINTS {
        let mut distance = 0i64;
        for axis in 0..DIMENSIONS {
            let gap = garbler[point * DIMENSIONS + axis].wrapping_sub(evaluator[axis]);
            distance = distance.wrapping_add(gap.wrapping_mul(gap));
        }
        if distance < least {
            least = distance;
            nearest = point as u16;
        }
    }
    nearest
}
