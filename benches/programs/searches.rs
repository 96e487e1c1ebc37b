//! A thousand binary searches in the garbler's sorted table: how many of the keys it holds.

const WORDS: usize = 65_536;

pub fn circuit(garbler: &[u32; WORDS], evaluator: &[u32; 1000]) -> u16 {
    let mut found = 0;
    for &key in evaluator {
        let mut at = 0;
        let mut entry = garbler[0];
        let mut step = WORDS / 2;
        while step > 0 {
            let next = garbler[at + step];
            if next <= key {
                at += step;
                entry = next;
            }
            step /= 2;
        }
        found += u16::from(entry == key);
    }
    found
}
