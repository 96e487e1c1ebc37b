//! Updates of secret words, each at an index that depends on the last word read.

const WORDS: usize = 4096;
const UPDATES: usize = 1000;

pub fn circuit(garbler: &[u32; WORDS], evaluator: &[u32; UPDATES]) -> u32 {
    let mut words = *garbler;
    let mut last = 0u32;
    for &step in evaluator {
        let index = (last ^ step) as usize % WORDS;
        last = words[index];
        words[index] = last.wrapping_add(step);
    }
    last
}
