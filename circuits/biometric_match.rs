//! Whether two 256-bit templates differ in at most a public number of bits.

pub fn circuit(garbler: [u64; 4], evaluator: [u64; 4], public: u32) -> bool {
    let pairs = garbler.iter().zip(&evaluator);
    let distance: u32 = pairs.map(|(enrolled, scanned)| (enrolled ^ scanned).count_ones()).sum();
    distance <= public
}
