//! How many members two sets of eight share. A set lists no member twice, and is padded with zeros.

pub fn circuit(garbler: [u32; 8], evaluator: [u32; 8]) -> u8 {
    garbler.iter().filter(|&member| *member != 0 && evaluator.contains(member)).count() as u8
}
