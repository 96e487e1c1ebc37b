// A program for yaogc's compiler, which is given CLASSES, SIZES (the number of values of each
// attribute) and VALUES (their sum). It yields the attribute that leaves the least entropy.

/// Logarithms have this many fraction bits.
const SCALE: u32 = 48;
const ONE: u64 = 1 << SCALE;
const STEPS: usize = SCALE as usize / 2;

/// `ln(1 + 2^-k)` for each k, as the series of `-ln(1 - q)` for `q = 1 / (2^k + 1)`.
const fn logarithms() -> [u64; STEPS + 1] {
    let mut table = [0; STEPS + 1];
    let mut k = 0;
    while k <= STEPS {
        let (mut power, mut sum, mut term) = (1u128 << 100, 0, 1);
        while power > 0 {
            power /= (1 << k) + 1;
            sum += power / term;
            term += 1;
        }
        table[k] = ((sum + (1 << (99 - SCALE))) >> (100 - SCALE)) as u64;
        k += 1;
    }
    table
}

const LOGARITHMS: [u64; STEPS + 1] = logarithms();

/// `x ln 2x`, to within `x / 2^41`. The 2 keeps it positive, and cancels out of every score.
fn x_ln_x(x: u32) -> u128 {
    let zeros = x.leading_zeros() & 31;
    // Multiplying by 1 + 2^-k is one addition. Drive the mantissa up to 1 that way.
    let (mut mantissa, mut deficit) = (((x << zeros) as u64) << (SCALE - 32) | ONE / 2, 0);
    for k in 1..=STEPS {
        let grown = mantissa + (mantissa >> k);
        let fits = grown & ONE == 0;
        // The bits that are certain by now are spelt out, so that they cost no gates.
        mantissa = (if fits { grown } else { mantissa }) & (ONE - 1) | (ONE - (ONE >> k));
        deficit = (deficit + if fits { LOGARITHMS[k] } else { 0 }) & (ONE - 1);
    }
    let logarithm = (33 - zeros as u64 & 63) * LOGARITHMS[0] - deficit - (mantissa ^ (ONE - 1));
    x as u128 * (logarithm & (32 * ONE - 1)) as u128
}

pub fn circuit(garbler: [[u32; CLASSES]; VALUES], evaluator: [[u32; CLASSES]; VALUES]) -> u16 {
    let (mut best, mut least, mut first, mut rows) = (0, 0, 0, 0u32);
    for attribute in 0..SIZES.len() {
        // The entropy that is left, times the number of rows.
        let mut score = 0u128;
        for value in first..first + SIZES[attribute] {
            let mut total = 0;
            for class in 0..CLASSES {
                let count = garbler[value][class] + evaluator[value][class];
                total += count;
                score -= x_ln_x(count);
            }
            score += x_ln_x(total);
            if attribute == 0 {
                rows += total;
            }
        }
        first += SIZES[attribute];
        // Scores that differ by no more than their rounding are a tie, which the earlier one wins.
        if attribute == 0 || score as i128 + ((rows as i128) << (SCALE - 39)) < least {
            (best, least) = (attribute as u16, score as i128);
        }
    }
    best
}
