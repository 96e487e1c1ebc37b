//! The gadgets against native arithmetic and published vectors.

use super::*;
use crate::circuit::{Bit, Graph, Program};
use rand::{RngExt, SeedableRng, rngs::StdRng};

/// A gadget on two words, ready to simulate.
struct Gadget(Program);

impl Gadget {
    fn new(width: usize, build: impl FnOnce(&Graph, &[Bit], &[Bit]) -> Vec<Bit>) -> Self {
        let graph = Graph::new(2 * width);
        let inputs = graph.inputs();
        let outputs = build(&graph, &inputs[..width], &inputs[width..]);
        let output_width = outputs.len();
        Self(Program::single(graph.finish(outputs), &[width, width], &[output_width]))
    }

    fn float(format: FloatFormat, build: impl FnOnce(Float, &[Bit], &[Bit]) -> Vec<Bit>) -> Self {
        Self::new(format.width(), |graph, a, b| build(Float { graph, format }, a, b))
    }

    fn check(&self, cases: &[[u128; 2]], holds: impl Fn(u128, u128, u128) -> bool) -> u64 {
        for eight in cases.chunks(8) {
            let mut outputs = Vec::new();
            let bits = |value: usize, bit| {
                eight.iter().rev().fold(0, |byte, case| byte << 1 | (case[value] >> bit) as u8 & 1)
            };
            self.0
                .simulate(
                    |port, wires| {
                        wires
                            .iter_mut()
                            .enumerate()
                            .for_each(|(bit, wire)| *wire = bits(port.value, bit))
                    },
                    |wires| outputs.extend(wires),
                )
                .unwrap();
            for (lane, &[a, b]) in eight.iter().enumerate() {
                let result = outputs
                    .iter()
                    .rev()
                    .fold(0, |result, byte: &u8| result << 1 | u128::from(byte >> lane & 1));
                assert!(holds(a, b, result), "{a:#x} and {b:#x} gave {result:#x}");
            }
        }
        self.0.cost().unwrap().ands
    }
}

fn pairs(values: &[u128]) -> Vec<[u128; 2]> {
    values.iter().flat_map(|&a| values.iter().map(move |&b| [a, b])).collect()
}

fn integers() -> Vec<[u128; 2]> {
    let mut rng = StdRng::seed_from_u64(10);
    let random = (0..40).map(|_| (rng.random::<i64>() >> rng.random_range(0..64)) as u64);
    pairs(
        &[0, 1, 2, u64::MAX, 1 << 63, u64::MAX >> 1]
            .into_iter()
            .chain(random)
            .map(u128::from)
            .collect::<Vec<_>>(),
    )
}

#[test]
fn integers_match_native_arithmetic_at_known_sizes() {
    let cases = integers();
    let ands = |build: fn(&Graph, &[Bit], &[Bit]) -> Vec<Bit>, native: fn(u64, u64) -> u64| {
        Gadget::new(64, build)
            .check(&cases, |a, b, result| result == native(a as u64, b as u64).into())
    };
    assert_eq!(ands(Graph::add, u64::wrapping_add), 63);
    assert_eq!(ands(Graph::subtract, u64::wrapping_sub), 63);
    assert_eq!(ands(Graph::multiply, u64::wrapping_mul), 4033);
    assert_eq!(ands(|g, a, b| vec![g.less_than(a, b, false)], |a, b| (a < b).into()), 64);
    assert_eq!(
        ands(|g, a, b| vec![g.less_than(a, b, true)], |a, b| ((a as i64) < b as i64).into()),
        64
    );
    assert_eq!(ands(|g, a, b| vec![g.equal(a, b)], |a, b| (a == b).into()), 63);
    assert_eq!(ands(|g, a, b| g.select(a[0], a, b), |a, b| if a % 2 == 1 { a } else { b }), 64);
    assert_eq!(ands(|g, a, _| g.count_ones(a), |a, _| a.count_ones().into()), 63);
    assert_eq!(ands(|g, a, _| g.trailing_zeros(a), |a, _| a.trailing_zeros().into()), 63);
    assert!(
        ands(|g, a, b| g.divide(a, b, false).0, |a, b| a.checked_div(b).unwrap_or(u64::MAX))
            <= 4300
    );
    ands(|g, a, b| g.divide(a, b, false).1, |a, b| a.checked_rem(b).unwrap_or(a));
    ands(
        |g, a, b| g.divide(a, b, true).0,
        |a, b| if b == 0 { u64::MAX } else { (a as i64).wrapping_div(b as i64) as u64 },
    );
    ands(
        |g, a, b| g.divide(a, b, true).1,
        |a, b| if b == 0 { a } else { (a as i64).wrapping_rem(b as i64) as u64 },
    );
    ands(|g, a, _| g.divide(a, &constant(10, 64), false).0, |a, _| a / 10);
    ands(|g, a, _| g.square_root(a).0, |a, _| a.isqrt());
}

/// Every pair of edge cases, then `count` random pairs, half of them close in size.
fn floats(format: FloatFormat, count: usize) -> Vec<[u128; 2]> {
    let mut rng = StdRng::seed_from_u64(11);
    let fraction = format.fraction_bits();
    let width = format.width();
    let one = format.encode(1.0);
    let infinity = format.encode(f64::INFINITY);
    let mut edges = vec![
        0,
        1,
        2,
        3,
        (1 << fraction) - 1,
        1 << fraction,
        one - 1,
        one,
        one + 1,
        infinity - 1,
        infinity,
        infinity + 1,
    ];
    let limits = [
        f32::MAX.into(),
        f32::MIN_POSITIVE.into(),
        2f64.powi(-150),
        2f64.powi(31),
        2f64.powi(63),
        2f64.powi(64),
        2f64.powi(127),
    ];
    edges.extend(
        [0.5, 1.5, 2.0, 2.5, 3.0, 0.1, 255.5, 709.7, 710.0, 744.0, 746.0, 88.7, 103.0, f64::NAN]
            .into_iter()
            .chain(limits)
            .map(|x| format.encode(x)),
    );
    edges.extend(edges.clone().iter().map(|edge| edge | 1 << (width - 1)));
    let random = (0..count).map(|_| {
        let [a, b] = [(); 2].map(|()| match rng.random_range(0..8) {
            0 => rng.random::<u128>() >> rng.random_range(128 - width..128),
            1 => rng.random::<u128>() << rng.random_range(0..fraction),
            2 => format
                .encode(rng.random_range(-760.0..760.0) / f64::from(1 << rng.random_range(0..20))),
            3 => one + (rng.random::<u128>() >> rng.random_range(128 - fraction..128)),
            _ => rng.random(),
        });
        let near = a ^ (b & (((1 << rng.random_range(1..fraction + 7)) - 1) | 1 << (width - 1)));
        [a, if rng.random() { near } else { b }].map(|bits| bits & ((1 << width) - 1))
    });
    pairs(&edges).into_iter().chain(random).collect()
}

macro_rules! float_test {
    ($name:ident, $float:ident, $format:expr, $other:expr, $tolerance:expr, $budgets:expr) => {
        #[test]
        fn $name() {
            let is_in_ci = std::env::var_os("YAOGC_NO_SKIPS").is_some();
            let cases = floats($format, if is_in_ci { 100_000 } else { 30_000 });
            let native = |bits: u128| $float::from_bits(bits as _);
            let exact = |count: usize,
                         build: fn(Float, &[Bit], &[Bit]) -> Vec<Bit>,
                         expected: fn($float, $float) -> $float| {
                Gadget::float($format, build).check(
                    &cases[..count.min(cases.len())],
                    |a, b, result| {
                        let expected = expected(native(a), native(b));
                        result == expected.to_bits().into()
                            || (expected.is_nan() && native(result).is_nan())
                    },
                )
            };
            assert!(exact(usize::MAX, |f, a, b| f.add(a, b), |a, b| a + b) <= $budgets[0]);
            assert!(exact(usize::MAX, |f, a, b| f.multiply(a, b), |a, b| a * b) <= $budgets[1]);
            exact(usize::MAX, |f, a, b| f.add(a, &f.negate(b)), |a, b| a - b);
            exact(usize::MAX, |f, a, b| f.divide(a, b), |a, b| a / b);
            exact(usize::MAX, |f, a, _| f.square_root(a), |a, _| a.sqrt());
            exact(6000, |f, a, b| f.remainder(a, b), |a, b| a % b);
            exact(20_000, |f, a, _| f.round_to_whole(a, Rounding::TowardZero), |a, _| a.trunc());
            exact(20_000, |f, a, _| f.round_to_whole(a, Rounding::Down), |a, _| a.floor());
            exact(20_000, |f, a, _| f.round_to_whole(a, Rounding::Up), |a, _| a.ceil());
            exact(20_000, |f, a, _| f.round_to_whole(a, Rounding::HalfAway), |a, _| a.round());
            exact(usize::MAX, |f, a, _| f.convert_integer(a, false), |a, _| a.to_bits() as $float);
            exact(
                usize::MAX,
                |f, a, _| f.convert_integer(&a[..8], true),
                |a, _| (a.to_bits() as i8).into(),
            );
            exact(
                usize::MAX,
                |f, a, b| f.convert_integer(&[a, b].concat(), true),
                |a, b| {
                    let bits = u128::from(a.to_bits()) | u128::from(b.to_bits()) << $format.width();
                    ((bits << (128 - 2 * $format.width())) as i128 >> (128 - 2 * $format.width()))
                        as $float
                },
            );

            let bits = |build: fn(Float, &[Bit], &[Bit]) -> Vec<Bit>,
                        expected: fn($float, $float) -> u128| {
                Gadget::float($format, build)
                    .check(&cases, |a, b, result| result == expected(native(a), native(b)))
            };
            bits(
                |f, a, b| vec![f.less(a, b, false), f.less(a, b, true), f.equal(a, b)],
                |a, b| u128::from(a < b) | u128::from(a <= b) << 1 | u128::from(a == b) << 2,
            );
            bits(|f, a, _| f.to_integer(a, 8, false), |a, _| (a as u8).into());
            bits(|f, a, _| f.to_integer(a, 64, true), |a, _| (a as i64 as u64).into());
            bits(|f, a, _| f.to_integer(a, 128, true), |a, _| a as i128 as u128);
            bits(|f, a, _| f.to_integer(a, 128, false), |a, _| a as u128);
            bits(
                |f, a, _| Float { format: $other, ..f }.convert_float(a, $format),
                |a, _| $other.encode(a.into()),
            );

            let close = |build: fn(Float, &[Bit], &[Bit]) -> Vec<Bit>,
                         expected: fn($float) -> $float| {
                Gadget::float($format, build).check(&cases[..30_000], |a, _, result| {
                    let (expected, result) = (expected(native(a)), native(result));
                    let slack = (expected.abs() * $tolerance).max($float::from_bits(1));
                    result == expected
                        || (expected.is_finite() && (result - expected).abs() <= slack)
                        || (expected.is_nan() && result.is_nan())
                })
            };
            close(|f, a, _| f.exp(a), $float::exp);
            close(|f, a, _| f.ln(a), $float::ln);
        }
    };
}

float_test!(f64_matches_the_hardware, f64, FloatFormat::F64, FloatFormat::F32, 5e-16, [1800, 8000]);
float_test!(f32_matches_the_hardware, f32, FloatFormat::F32, FloatFormat::F64, 2.5e-7, [800, 2000]);

#[test]
fn aes_matches_fips_197() {
    let case = [0x000102030405060708090a0b0c0d0e0f, 0x00112233445566778899aabbccddeeff];
    assert_eq!(
        Gadget::new(128, aes::encrypt)
            .check(&[case], |_, _, result| result == 0x69c4e0d86a7b0430d8cdb78070b4c55a),
        6400
    );
}

#[test]
fn sha256_matches_fips_180() {
    let digest = sha256::digest(&Graph::new(0), &constant(0x616263, 24));
    assert_eq!(known_value(&digest[128..]), (u128::MAX, 0xba7816bf8f01cfea414140de5dae2223));
    assert_eq!(known_value(&digest[..128]), (u128::MAX, 0xb00361a396177a9cb410ff61f20015ad));
    assert!(
        Gadget::new(220, |graph, a, b| sha256::digest(graph, &[a, b].concat()))
            .0
            .cost()
            .unwrap()
            .ands
            <= 22_600
    );
}
