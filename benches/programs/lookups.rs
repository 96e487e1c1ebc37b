//! A thousand lookups in the garbler's table.

pub fn circuit(garbler: &[u32; 65_536], evaluator: &[u16; 1000]) -> u32 {
    evaluator.iter().fold(0, |total, &index| total.wrapping_add(garbler[usize::from(index)]))
}
