//! Sorting, by Batcher's merge exchange (Knuth, algorithm 5.2.2 M): about n (log2 n)^2 / 4
//! exchanges, whatever the values.
//!
//! A network is not stable, so each element takes its first place along to break ties. That is left
//! out only where equal elements cannot be told apart.

use crate::cmp::Ordering;
use crate::intrinsics::{less, padded, swap_if};
use crate::marker::Plain;

/// Gives `exchange` each pair of places that is to be put in order, the lower first.
fn network<F: FnMut(usize, usize)>(length: usize, mut exchange: F) {
    let top = length.next_power_of_two() / 2;
    let mut run = top;
    while run > 0 {
        let (mut merged, mut first, mut gap) = (top, 0, run);
        while gap > 0 {
            let end = length.saturating_sub(gap);
            for start in (first..end).step_by(2 * run) {
                for low in start..end.min(start + run) {
                    exchange(low, low + gap);
                }
            }
            (merged, first, gap) = (merged / 2, run, merged.saturating_sub(run));
        }
        run /= 2;
    }
}

/// The ceiling of a length. Padding leaves that secret if a secret picks among slices.
fn ceiling(length: usize) -> usize {
    Vec::<bool>::vacant(length).room().len()
}

/// `goes_first` gets two elements, and whether the first of them came first.
fn sort_stably<T, F: FnMut(&T, &T, bool) -> bool>(slice: &mut [T], mut goes_first: F) {
    let length = slice.len();
    let slice = padded(slice);
    let mut places: Vec<usize> = (0..ceiling(slice.len())).collect();
    network(places.len(), |low, high| {
        let swaps =
            high < length && goes_first(&slice[high], &slice[low], places[high] < places[low]);
        if high < slice.len() {
            swap_if(swaps, &mut slice[low], &mut slice[high]);
        }
        swap_if(swaps, &mut places[low], &mut places[high]);
    });
}

fn is_before<K>(a: &K, b: &K, if_tied: bool) -> bool {
    if implements!(K: Plain) {
        less(&(*a, false), &(*b, if_tied))
    } else {
        settles(K::partial_cmp(a, b).unwrap_or(Ordering::Equal), if_tied)
    }
}

fn settles(order: Ordering, if_tied: bool) -> bool {
    order.is_lt() | (order.is_eq() & if_tied)
}

impl<T> [T] {
    pub fn sort(&mut self)
    where
        T: Ord,
    {
        if implements!(T: Plain) {
            let length = self.len();
            let slice = padded(self);
            network(ceiling(slice.len()), |low, high| {
                if high < slice.len() {
                    swap_if(
                        high < length && less(&slice[high], &slice[low]),
                        &mut slice[low],
                        &mut slice[high],
                    );
                }
            });
        } else {
            sort_stably(self, is_before);
        }
    }

    pub fn sort_by<F: FnMut(&T, &T) -> Ordering>(&mut self, mut compare: F) {
        sort_stably(self, |a, b, if_tied| settles(compare(a, b), if_tied))
    }

    pub fn sort_by_key<K: Ord, F: FnMut(&T) -> K>(&mut self, mut key: F) {
        sort_stably(self, |a, b, if_tied| is_before(&key(a), &key(b), if_tied))
    }

    pub fn sort_by_cached_key<K: Ord, F: FnMut(&T) -> K>(&mut self, mut key: F) {
        let mut keyed: Vec<(K, T)> = self.iter().map(|element| (key(element), *element)).collect();
        sort_stably(&mut keyed, |a, b, if_tied| is_before(&a.0, &b.0, if_tied));
        for (element, (_, sorted)) in self.iter_mut().zip(keyed) {
            *element = sorted;
        }
    }

    /// This and the next two are stable too, as std's are on short slices.
    pub fn sort_unstable(&mut self)
    where
        T: Ord,
    {
        self.sort()
    }

    pub fn sort_unstable_by<F: FnMut(&T, &T) -> Ordering>(&mut self, compare: F) {
        self.sort_by(compare)
    }

    pub fn sort_unstable_by_key<K: Ord, F: FnMut(&T) -> K>(&mut self, key: F) {
        self.sort_by_key(key)
    }
}
