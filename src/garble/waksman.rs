//! Waksman's network, which makes any permutation of any size by exchanging pairs in place. Its
//! layout depends only on its size. Routing it branches and indexes on the permutation.

use crate::bits::Bits;

pub fn switch_count(size: usize) -> usize {
    let depth = size.next_power_of_two().ilog2() as usize;
    size * depth + 1 - (1 << depth)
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

/// The two positions of each switch, in order, in memory that is logarithmic in its size.
pub fn switches(size: usize) -> impl Iterator<Item = [usize; 2]> {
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
        (0..count).map(move |k| [positions.at(2 * k), positions.at(2 * k + 1)])
    })
}

/// Appends the bits that make output j receive input `sources[j]`. It recurses log n deep.
pub fn route_permutation(sources: &[u32], bits: &mut Bits) {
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
