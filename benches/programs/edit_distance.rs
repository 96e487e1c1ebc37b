//! The edit distance between two strings of bytes, a row of its table at a time.
const N: usize = 500;

pub fn circuit(garbler: [u8; N], evaluator: [u8; N]) -> u32 {
    let mut above = [0u32; N + 1];
    for j in 0..=N {
        above[j] = j as u32;
    }
    for i in 0..N {
        let mut row = [i as u32 + 1; N + 1];
        for j in 0..N {
            let replace = above[j] + (garbler[i] != evaluator[j]) as u32;
            row[j + 1] = replace.min(above[j + 1] + 1).min(row[j] + 1);
        }
        above = row;
    }
    above[N]
}
