//! The switching network of an extended permutation: a Waksman network that brings each wire to the
//! head of its copies, a row of switches that copy, and a second Waksman network that deals them
//! out. Its layout depends only on its width; the secret is in the switches' bits.

use crate::bits::Bits;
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

fn waksman_switches(size: usize) -> usize {
    let depth = size.next_power_of_two().ilog2() as usize;
    size * depth + 1 - (1 << depth)
}

pub fn switch_count(inputs: usize, gates: usize) -> usize {
    let width = width(inputs, gates);
    2 * waksman_switches(width) + width - 1
}

/// The positions of a sub-network: evenly spaced, but for the last.
#[derive(Clone, Copy)]
struct Positions {
    start: usize,
    stride: usize,
    size: usize,
    last: usize,
}

impl Positions {
    fn at(self, index: usize) -> usize {
        if index + 1 == self.size { self.last } else { self.start + index * self.stride }
    }
}

enum Task {
    Network(Positions),
    Column(Positions, usize),
}

/// The switches of a Waksman network, in order, in memory that is logarithmic in its size.
fn waksman(size: usize) -> impl Iterator<Item = Switch> {
    let mut tasks = vec![Task::Network(Positions { start: 0, stride: 1, size, last: size - 1 })];
    let columns = std::iter::from_fn(move || {
        loop {
            match tasks.pop()? {
                Task::Column(positions, count) => return Some((positions, count)),
                Task::Network(Positions { size: ..2, .. }) => {}
                Task::Network(all @ Positions { start, stride, size, last }) => {
                    let upper = Positions {
                        start,
                        stride: 2 * stride,
                        size: size / 2,
                        last: all.at(size / 2 * 2 - 2),
                    };
                    let lower = Positions {
                        start: start + stride,
                        stride: 2 * stride,
                        size: size - size / 2,
                        last,
                    };
                    tasks.extend([
                        Task::Column(all, (size - 1) / 2),
                        Task::Network(lower),
                        Task::Network(upper),
                    ]);
                    return Some((all, size / 2));
                }
            }
        }
    });
    columns.flat_map(|(positions, count)| {
        (0..count).map(move |k| Switch {
            first: positions.at(2 * k),
            second: positions.at(2 * k + 1),
            copies: false,
        })
    })
}

pub fn switches(width: usize) -> impl Iterator<Item = Switch> {
    waksman(width)
        .chain((1..width).map(|second| Switch { first: second - 1, second, copies: true }))
        .chain(waksman(width))
}

/// Appends the bits that make output j receive input `sources[j]`. It recurses log n deep.
fn route_permutation(sources: &[u32], bits: &mut Bits) {
    let size = sources.len();
    if size <= 2 {
        return bits.extend((size == 2).then(|| sources[0] == 1));
    }
    let mut targets = vec![0; size];
    sources.iter().zip(0..).for_each(|(&source, target)| targets[source as usize] = target);
    // Neighbouring inputs take different halves, and so do neighbouring outputs.
    let mut goes_low: Vec<Option<bool>> = vec![None; size];
    for mut input in [sources[size - 1] as usize].into_iter().chain(0..size) {
        while goes_low[input].is_none() {
            goes_low[input] = Some(true);
            let Some(neighbour) = goes_low.get_mut(input ^ 1) else { break };
            *neighbour = Some(false);
            input = sources[targets[input ^ 1] as usize ^ 1] as usize;
        }
    }
    let goes_low = |input: usize| goes_low[input] == Some(true);
    let halves: &mut [u32] = &mut targets;
    for (output, &source) in sources.iter().enumerate() {
        halves[usize::from(goes_low(source as usize)) * (size / 2) + output / 2] = source / 2;
    }
    bits.extend((0..size / 2).map(|k| goes_low(2 * k)));
    route_permutation(&halves[..size / 2], bits);
    route_permutation(&halves[size / 2..], bits);
    bits.extend((0..(size - 1) / 2).map(|k| goes_low(sources[2 * k] as usize)));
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

    let (mut bits, mut permutation) = (
        Bits::with_capacity(2 * waksman_switches(width) + width),
        Zeroizing::new(heads.collect::<Vec<_>>()),
    );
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
        let (mut wires, mut count): (Vec<u32>, _) = ((0..width as u32).collect(), 0);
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
        assert_eq!(bits.len(), waksman_switches(sources.len()));
        assert!(apply(waksman(sources.len()), &bits, sources.len()) == sources);
    }

    /// Every list of `length` numbers below `bound`.
    fn all_maps(length: u32, bound: u32) -> impl Iterator<Item = Vec<u32>> {
        (0..bound.pow(length))
            .map(move |code| (0..length).map(|digit| code / bound.pow(digit) % bound).collect())
    }

    #[test]
    fn switch_counts_are_the_published_ones() {
        assert_eq!([5, 6, 7, 8].map(waksman_switches), [8, 11, 14, 17]);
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
