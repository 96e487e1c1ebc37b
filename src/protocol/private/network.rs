//! The switching network of an extended permutation: a Waksman network that brings each wire to the
//! head of its copies, a row of switches that copy, and a second Waksman network that deals them
//! out. Its layout depends only on its width; the secret is in the switches' bits.

use crate::bits::Bits;
use crate::garble::waksman::{self, route_permutation};
use zeroize::Zeroizing;

/// When its bit is set, a switch exchanges two positions, or copies the first over the second.
#[derive(Clone, Copy)]
pub struct Switch {
    pub first: usize,
    pub second: usize,
    pub copies: bool,
}

/// The network's width for so many inputs and gates.
pub fn width(inputs: usize, gates: usize) -> usize {
    (inputs + gates).max(2 * gates)
}

pub fn switch_count(inputs: usize, gates: usize) -> usize {
    let width = width(inputs, gates);
    2 * waksman::switch_count(width) + width - 1
}

fn waksman(size: usize) -> impl Iterator<Item = Switch> {
    waksman::switches(size).map(|[first, second]| Switch { first, second, copies: false })
}

pub fn switches(width: usize) -> impl Iterator<Item = Switch> {
    waksman(width)
        .chain((1..width).map(|second| Switch { first: second - 1, second, copies: true }))
        .chain(waksman(width))
}

/// The bits that make output j receive input `sources[j]`, where an input may serve many or none.
pub fn route(sources: &[u32], width: usize) -> Bits {
    let mut order: Zeroizing<Vec<u32>> = Zeroizing::new((0..sources.len() as u32).collect());
    order.sort_unstable_by_key(|&output| sources[output as usize]);
    let source_at = |position: usize| order.get(position).map(|&output| sources[output as usize]);
    let copies = |position: usize| {
        position > 0 && position < sources.len() && source_at(position) == source_at(position - 1)
    };
    let mut is_used = vec![false; width];
    sources.iter().for_each(|&source| is_used[source as usize] = true);
    let mut unused = (0..width as u32).filter(|&input| !is_used[input as usize]);
    let heads = (0..width).filter_map(|position| {
        source_at(position).filter(|_| !copies(position)).or_else(|| unused.next())
    });

    let mut bits = Bits::with_capacity(2 * waksman::switch_count(width) + width);
    let mut permutation = Zeroizing::new(heads.collect::<Vec<_>>());
    route_permutation(&permutation, &mut bits);
    bits.extend((1..width).map(copies));
    for position in 0..width {
        permutation[order.get(position).map_or(position, |&output| output as usize)] =
            position as u32;
    }
    route_permutation(&permutation, &mut bits);
    bits
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand::seq::SliceRandom;
    use rand::{RngExt, SeedableRng, rngs::StdRng};

    fn apply(switches: impl Iterator<Item = Switch>, bits: &Bits, width: usize) -> Vec<u32> {
        let mut wires: Vec<u32> = (0..width as u32).collect();
        let mut count = 0;
        for switch in switches {
            match (bits.bit(count), switch.copies) {
                (true, true) => wires[switch.second] = wires[switch.first],
                (true, false) => wires.swap(switch.first, switch.second),
                (false, _) => {}
            }
            count += 1;
        }
        assert_eq!(count, bits.len());
        wires
    }

    fn check_permutation(sources: &[u32]) {
        let mut bits = Bits::default();
        route_permutation(sources, &mut bits);
        assert_eq!(bits.len(), waksman::switch_count(sources.len()));
        assert!(apply(waksman(sources.len()), &bits, sources.len()) == sources);
    }

    /// Every list of `length` numbers below `bound`.
    fn all_maps(length: u32, bound: u32) -> impl Iterator<Item = Vec<u32>> {
        (0..bound.pow(length))
            .map(move |code| (0..length).map(|digit| code / bound.pow(digit) % bound).collect())
    }

    #[test]
    fn switch_counts_are_the_published_ones() {
        assert_eq!([5, 6, 7, 8].map(waksman::switch_count), [8, 11, 14, 17]);
        assert_eq!(switch_count(128, 1000), 41_905);
    }

    #[test]
    fn routes_all_small_permutations_and_random_large_ones() {
        for size in 1..=7 {
            let permutations: Vec<_> = all_maps(size, size)
                .filter(|map| (0..size).all(|input| map.contains(&input)))
                .collect();
            assert_eq!(permutations.len() as u32, (1..=size).product::<u32>());
            permutations.iter().for_each(|sources| check_permutation(sources));
        }
        let mut rng = StdRng::seed_from_u64(20);
        for size in (8..200).chain([1023, 1024, 1025, 65_537, 99_999, 100_000]) {
            let mut sources: Vec<u32> = (0..size).collect();
            sources.shuffle(&mut rng);
            check_permutation(&sources);
        }
    }

    #[test]
    fn routes_all_small_maps_and_random_large_ones() {
        let mut rng = StdRng::seed_from_u64(21);
        let small = (1..=5).flat_map(|inputs| {
            (1..=5).flat_map(move |outputs| all_maps(outputs, inputs).map(move |map| (inputs, map)))
        });
        let large = [(3000, 5001), (5001, 3000)].map(|(inputs, outputs)| {
            (inputs, (0..outputs).map(|_| rng.random_range(0..inputs)).collect())
        });
        for (inputs, sources) in small.chain(large) {
            let width = sources.len().max(inputs as usize);
            assert!(apply(switches(width), &route(&sources, width), width).starts_with(&sources));
        }
    }
}
