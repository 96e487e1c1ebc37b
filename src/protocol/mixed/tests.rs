use super::bitmul::Bitmuls;
use crate::bits::Bits;
use crate::crypto::hash::GateHash;
use crate::crypto::{Backend, Block, Prg};

const SEED: Block = Block(0x000102030405060708090a0b0c0d0e0f);
const DELTA: Block = Block(0xdeadbeefcafef00d0badc0de12345679);

fn low_bits(number: u128, width: usize) -> u128 {
    number & u128::MAX >> (128 - width)
}

/// One product, written plainly: what the garbler sends, and what it keeps.
fn plain_bitmul(gate: u64, false_label: Block, factor: u128) -> [u128; 2] {
    let permute = u128::from(false_label.colour());
    let label = if permute == 1 { false_label ^ DELTA } else { false_label };
    let [zero, one] =
        [label, label ^ DELTA].map(|label| GateHash::new(SEED, gate).hash(label, 0).0);
    let signed = 1u128.wrapping_sub(2 * permute).wrapping_mul(factor);
    [zero.wrapping_sub(one).wrapping_add(signed), (permute * factor).wrapping_sub(zero)]
}

#[test]
fn bitmul_matches_the_reference_vector() {
    for backend in Backend::available() {
        let mut garbler = Bitmuls::new(backend, SEED, Some(DELTA));
        garbler.begin(&[Block(0x80112233445566778899aabbccddeeff); 6], Bits::default());
        let kept = [(); 6].map(|()| garbler.next(1000, 32) as u32);
        assert_eq!((garbler.corrections.get(5 * 32, 32), kept[5]), (0xe78be2b7, 0xdab5dd7d));
    }
}

#[test]
fn shares_add_up_at_every_width_and_no_gate_number_comes_twice() {
    let mut random = Prg::new(Block(1));
    for backend in Backend::available() {
        let mut garbler = Bitmuls::new(backend, SEED, Some(DELTA));
        let mut evaluator = Bitmuls::new(backend, SEED, None);
        for first_gate in [0, 128, 256] {
            let [false_labels, factors] = [(); 2].map(|()| [(); 128].map(|()| random.block()));
            let values = random.bits(128);
            let held: Vec<Block> = false_labels
                .iter()
                .zip(values.iter())
                .map(|(&label, bit)| label ^ DELTA.times(bit))
                .collect();
            garbler.begin(&false_labels, Bits::default());
            let kept: Vec<u128> =
                (0..128).map(|wire| garbler.next(factors[wire].0, wire + 1)).collect();
            assert_eq!(garbler.corrections.len(), 128 * 129 / 2);
            evaluator.begin(&held, garbler.corrections.clone());
            for (wire, width) in (0..128).zip(1..) {
                let factor = factors[wire].0;
                let sent = garbler.corrections.get_wide(wire * width / 2, width);
                let plain = plain_bitmul(first_gate + wire as u64, false_labels[wire], factor);
                assert_eq!([sent, kept[wire]], [low_bits(plain[0], width), plain[1]]);
                let sum = kept[wire].wrapping_add(evaluator.next(0, width));
                assert_eq!(
                    low_bits(sum, width),
                    low_bits(factor, width) * u128::from(values.bit(wire))
                );
            }
        }
    }
}
