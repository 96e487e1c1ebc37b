//! Puts each key in one of its three bins, one key to a bin.

use crate::crypto::SecretBuffer;

/// The number of the key in each bin.
pub struct Placement(SecretBuffer<u32>);

const EMPTY: u32 = u32::MAX;

impl Placement {
    /// The search is breadth first, so it fails only if there is no placement at all.
    pub fn find(bins: usize, keys: usize, bins_of: impl Fn(usize) -> [usize; 3]) -> Option<Self> {
        let mut held = SecretBuffer::with_capacity(bins);
        held.resize(bins, EMPTY);
        // The last key whose search came to each bin, counted from 1.
        let mut visitor = SecretBuffer::<u32>::zeros(bins);
        // Each bin of a search, and the entry whose key would move there.
        let mut queue: Vec<(usize, Option<usize>)> = Vec::new();
        for key in 0..keys {
            queue.clear();
            queue.extend(bins_of(key).map(|bin| (bin, None)));
            let mut at = 0;
            while held[queue.get(at)?.0] != EMPTY {
                let bin = queue[at].0;
                if std::mem::replace(&mut visitor[bin], key as u32 + 1) != key as u32 + 1 {
                    let others =
                        bins_of(held[bin] as usize).into_iter().filter(|&other| other != bin);
                    queue.extend(others.map(|other| (other, Some(at))));
                }
                at += 1;
            }
            while let (bin, Some(from)) = queue[at] {
                held[bin] = held[queue[from].0];
                at = from;
            }
            held[queue[at].0] = key as u32;
        }
        Some(Self(held))
    }

    pub fn key_in(&self, bin: usize) -> Option<usize> {
        Some(self.0[bin]).filter(|&key| key != EMPTY).map(|key| key as usize)
    }
}
