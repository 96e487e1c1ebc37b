//! Whether what an employer would pay and what a candidate would take overlap, and if so where.

#[derive(Default)]
pub struct Range {
    pub low: u32,
    pub high: u32,
}

pub fn circuit(garbler: Range, evaluator: Range) -> (bool, Range) {
    let low = garbler.low.max(evaluator.low);
    let high = garbler.high.min(evaluator.high);
    // Without an overlap, any range but the default would say how far apart they are.
    if low <= high { (true, Range { low, high }) } else { (false, Range::default()) }
}
