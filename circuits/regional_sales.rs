//! What the garbler sold in the regions that the evaluator lists, each from a whole table.

pub struct Sale {
    pub region: u8,
    pub cents: u32,
}

pub fn circuit(garbler: &[Sale], evaluator: &[u8]) -> u64 {
    garbler
        .iter()
        .filter(|sale| evaluator.contains(&sale.region))
        .map(|sale| u64::from(sale.cents))
        .sum()
}
