//! How many members two sets of eight share. A set lists no member twice, and is padded with zeros.

pub fn circuit(garbler: [u32; 8], evaluator: [u32; 8]) -> u8 {
    let mut shared = 0;
    for ours in garbler {
        let mut found = false;
        for theirs in evaluator {
            found |= ours == theirs;
        }
        shared += (found && ours != 0) as u8;
    }
    shared
}
