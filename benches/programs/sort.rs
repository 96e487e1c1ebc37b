//! The middle one of both parties' numbers, by a bitonic sorting network.
const EACH: usize = 4096;
const ALL: usize = 2 * EACH;

pub fn circuit(garbler: [i32; EACH], evaluator: [i32; EACH]) -> i32 {
    let mut list = [0; ALL];
    for i in 0..EACH {
        (list[2 * i], list[2 * i + 1]) = (garbler[i], evaluator[i]);
    }
    let mut run = 2;
    while run <= ALL {
        let mut gap = run / 2;
        while gap > 0 {
            for low in 0..ALL {
                if low & gap == 0 && (list[low] > list[low + gap]) == (low & run == 0) {
                    list.swap(low, low + gap);
                }
            }
            gap /= 2;
        }
        run *= 2;
    }
    list[EACH]
}
