//! Whether two 256-bit templates differ in at most a public number of bits.

pub fn circuit(garbler: [u64; 4], evaluator: [u64; 4], public: u32) -> bool {
    let mut distance = 0;
    for (enrolled, scanned) in garbler.iter().zip(&evaluator) {
        distance += (enrolled ^ scanned).count_ones();
    }
    distance <= public
}
