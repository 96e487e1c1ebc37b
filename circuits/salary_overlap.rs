//! Whether what an employer would pay and what a candidate would take overlap, and if so where.

pub struct Range {
    pub low: u32,
    pub high: u32,
}

pub fn circuit(garbler: Range, evaluator: Range) -> (bool, Range) {
    let (low, high) = (garbler.low.max(evaluator.low), garbler.high.min(evaluator.high));
    if low > high {
        // Any other range would say how far apart they are.
        return (false, Range { low: 0, high: 0 });
    }
    (true, Range { low, high })
}
