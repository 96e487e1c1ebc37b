//! An upper bound on the number of circuits that have a given shape.

use num_bigint::BigInt;
use std::f64::consts::{LN_2, TAU};

/// The count is exact up to this many gates.
const EXACT_GATES: usize = 64;

pub struct Wirings {
    pub log2: f64,
    pub exact: Option<BigInt>,
}

/// The maps from the gates' 2g operands onto the wires that are not outputs, each wire being used.
/// Most have a cycle or are out of order, so this is no measure of security. If there are more
/// wires than operands, it counts all maps.
pub fn wirings(inputs: usize, gates: usize, outputs: usize) -> Wirings {
    let wires = inputs + gates - outputs;
    let operands = 2 * gates;
    let exact = (gates <= EXACT_GATES).then(|| {
        if wires > operands {
            BigInt::from(wires).pow(operands as u32)
        } else {
            surjections(operands, wires)
        }
    });
    let log2 = match &exact {
        Some(count) => {
            let dropped = count.bits().saturating_sub(64);
            ((count.magnitude() >> dropped).iter_u64_digits().next().unwrap_or(1) as f64).log2()
                + dropped as f64
        }
        None if wires > operands => operands as f64 * (wires as f64).log2(),
        None => ln_surjections(operands as f64, wires as f64) / LN_2,
    };
    Wirings { log2, exact }
}

/// By inclusion and exclusion.
fn surjections(from: usize, onto: usize) -> BigInt {
    let mut signed_binomial = BigInt::from(1);
    let mut sum = BigInt::ZERO;
    for missed in 0..onto {
        sum += &signed_binomial * BigInt::from(onto - missed).pow(from as u32);
        signed_binomial = -signed_binomial * (onto - missed) / (missed + 1);
    }
    sum
}

/// The saddle-point estimate of `n! [x^n] (e^x - 1)^m`.
fn ln_surjections(n: f64, m: f64) -> f64 {
    let ln_factorial = n * n.ln() - n + 0.5 * (TAU * n).ln() + 1.0 / (12.0 * n);
    if n == m {
        return ln_factorial;
    }
    let mean = n / m;
    let mut low = 0.0;
    let mut high = n / m;
    for _ in 0..100 {
        let middle: f64 = (low + high) / 2.0;
        if middle / -(-middle).exp_m1() < mean { low = middle } else { high = middle }
    }
    let variance = mean * (1.0 + high - mean);
    ln_factorial + m * (high + (-(-high).exp_m1()).ln())
        - n * high.ln()
        - 0.5 * (TAU * m * variance).ln()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn counts_match_known_values_and_the_estimate_matches_the_count() {
        // 4! times the Stirling number S(6, 4) = 65.
        assert_eq!(wirings(2, 3, 1).exact, Some(1560.into()));
        for inputs in [2, 20, 60, 65] {
            let estimate = ln_surjections(128.0, (inputs + 63) as f64) / LN_2;
            assert!((wirings(inputs, 64, 1).log2 - estimate).abs() < 0.05);
        }
    }
}
