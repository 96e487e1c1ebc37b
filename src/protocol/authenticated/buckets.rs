//! Random buckets of leaky triples (Wang, Ranellucci and Katz, 2017).
//!
//! All nB triples are shuffled, and each B in a row serve one AND. That AND is safe unless the peer
//! has guessed the x of every one. With t guesses, which pass with a chance of 2^-t, some bucket is
//! all bad with a chance `p(t) <= n C(t, B) / C(nB, B)`. A failed guess ends the connection, so over
//! any number of batches a cheater's chance is at most the greatest `p(t) / (2^t - 1)`. The sizes
//! here hold that to 2^-40. The bound over many batches has no published proof.

use super::coin::Coin;
use super::share::{Share, Shares};
use super::supply::{Memory, Supply};
use super::triples::{Triple, Triples, Unverified};
use crate::crypto::simd::Quad;
use crate::crypto::{Block, Prg};

/// The ANDs of a full batch.
pub const FULL_BATCH: usize = 294_912;

/// How many triples ahead of its use one is fetched from memory.
const LOOK_AHEAD: usize = 48;

/// The fewest buckets of each size.
const LEAST: [Bucketing; 5] = [
    Bucketing { size: 3, buckets: 280_747 },
    Bucketing { size: 4, buckets: 3_052 },
    Bucketing { size: 5, buckets: 320 },
    Bucketing { size: 6, buckets: 84 },
    Bucketing { size: 7, buckets: 34 },
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Bucketing {
    /// B.
    pub size: usize,
    /// n. Those past the last AND are made, checked, shuffled and dropped.
    pub buckets: usize,
}

impl Bucketing {
    /// The one with the fewest triples.
    pub fn new(ands: usize) -> Self {
        let enough = |least: Self| Self { buckets: least.buckets.max(ands), ..least };
        let best = LEAST.into_iter().map(enough).min_by_key(|each| each.triples());
        best.filter(|_| ands > 0).unwrap_or(Self { size: 0, buckets: 0 })
    }

    pub fn triples(self) -> usize {
        self.size * self.buckets
    }
}

/// Checked triples with their shuffled order, and the rest of a segment's shares.
pub struct Buckets {
    bucketing: Bucketing,
    /// Each entry of its order is twice a triple's number, plus that triple's d.
    memory: Memory,
}

/// The triples, as their buckets have them.
pub struct Shuffled<'a> {
    pub size: usize,
    triples: &'a [Triple],
    order: &'a [u32],
}

/// What is not the triples.
pub struct Rest<'a> {
    /// The shares that follow them.
    pub shares: &'a mut [Share],
    /// Room for the masks of each AND's operands.
    pub operands: &'a mut [[Share; 2]],
}

impl Buckets {
    pub fn new(bucketing: Bucketing, triples: Unverified, coin: Coin) -> Self {
        let Triples { supply, corrections } = triples.release(&coin);
        let mut memory = supply.into_memory();
        memory.order.clear();
        memory.order.extend((0..).zip(corrections.iter()).map(|(at, d)| 2 * at + u32::from(d)));
        assert_eq!(memory.order.len(), bucketing.triples());
        shuffle(coin.seed(), &mut memory.order);
        memory.spare.make_room(4 * bucketing.buckets);
        Self { bucketing, memory }
    }

    /// For a segment without ANDs.
    pub fn none(supply: Supply) -> Self {
        let mut memory = supply.into_memory();
        memory.spare.clear();
        Self { bucketing: Bucketing::new(0), memory }
    }

    pub fn bucketing(&self) -> Bucketing {
        self.bucketing
    }

    pub fn split(&mut self) -> (Shuffled<'_>, Rest<'_>) {
        let (shares, spare, order) = self.memory.split();
        let (triples, shares) = shares.split_at_mut(3 * self.bucketing.triples());
        let shuffled =
            Shuffled { size: self.bucketing.size, triples: triples.as_chunks().0, order };
        (shuffled, Rest { shares, operands: bytemuck::cast_slice_mut(spare) })
    }

    pub fn into_memory(self) -> Memory {
        self.memory
    }
}

impl Shuffled<'_> {
    /// Entry j of four buckets, from number `first`. Past the last bucket, any entry will do.
    #[inline(always)]
    fn entries(&self, first: usize, j: usize) -> [u32; 4] {
        let mut entries = [0; 4];
        for (bucket, entry) in (first..).zip(&mut entries) {
            *entry = self.order.get(bucket * self.size + j).copied().unwrap_or(0);
        }
        entries
    }

    #[inline(always)]
    fn triples(&self, [a, b, c, d]: [u32; 4]) -> [&Triple; 4] {
        let triples = self.triples;
        let [a, b, c, d] = [a as usize / 2, b as usize / 2, c as usize / 2, d as usize / 2];
        [&triples[a], &triples[b], &triples[c], &triples[d]]
    }

    /// Asks for as many triples as a load takes, as far as their share number `last`.
    #[inline(always)]
    fn look_ahead<Q: Quad>(&self, first: usize, j: usize, last: usize) {
        let later = self.order.get(first * self.size + 4 * j + LOOK_AHEAD..);
        if let Some(&entries) = later.and_then(<[u32]>::first_chunk) {
            for triple in self.triples(entries) {
                Q::prefetch(&triple[0].tag);
                Q::prefetch(&triple[last].key);
            }
        }
    }

    /// `x_j` and `y_j` of four buckets, from number `first`.
    #[inline(always)]
    pub fn load_factors<Q: Quad>(&self, first: usize, j: usize) -> [Shares<Q>; 2] {
        self.look_ahead::<Q>(first, j, 1);
        let triples = self.triples(self.entries(first, j));
        [Shares::column(triples, 0), Shares::column(triples, 1)]
    }

    /// The same with `z_j`. `one` is the public 1.
    #[inline(always)]
    pub fn load<Q: Quad>(&self, first: usize, j: usize, one: Shares<Q>) -> [Shares<Q>; 3] {
        self.look_ahead::<Q>(first, j, 2);
        let entries = self.entries(first, j);
        let d =
            entries[0] & 1 | (entries[1] & 1) << 1 | (entries[2] & 1) << 2 | (entries[3] & 1) << 3;
        let triples = self.triples(entries);
        let z = Shares::column(triples, 2) ^ one.times(d as u8);
        [Shares::column(triples, 0), Shares::column(triples, 1), z]
    }
}

/// Fisher and Yates's shuffle. For j from the last place down to 1, it keeps as many low bits of
/// the stream's next word as j has, draws again while that exceeds j, and swaps that place with j.
pub fn shuffle<T>(seed: Block, items: &mut [T]) {
    let mut stream = Prg::new(seed);
    let mut blocks = [Block::ZERO; 128];
    let mut places = [0; 256];
    let mut last = items.len().saturating_sub(1);
    let mut mask = (last + 1).next_power_of_two() - 1;
    while last > 0 {
        // Drawing ahead lets the swaps wait for memory side by side.
        stream.fill(&mut blocks);
        let mut drawn = 0;
        for &word in bytemuck::cast_slice::<_, u64>(&blocks) {
            let j = last - drawn;
            if j <= mask / 2 {
                if j == 0 {
                    break;
                }
                mask /= 2;
            }
            let place = word as usize & mask;
            places[drawn] = place;
            drawn += usize::from(place <= j);
        }
        for &place in &places[..drawn] {
            items.swap(place, last);
            last -= 1;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_shuffle_matches_the_reference_vector() {
        let mut items = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9];
        shuffle(Block(0x000102030405060708090a0b0c0d0e0f), &mut items);
        assert_eq!(items, [2, 1, 9, 8, 4, 7, 0, 6, 3, 5]);
    }

    #[test]
    fn the_shuffle_matches_one_that_draws_a_word_at_a_time() {
        let mut stream = Prg::new(Block(1));
        let mut words = std::iter::repeat_with(|| stream.block().0).flat_map(|b| [b, b >> 64]);
        let mut expected = Vec::from_iter(0..3000);
        for j in (1..expected.len()).rev() {
            let mut places = words.by_ref().map(|word| word as usize % (j + 1).next_power_of_two());
            expected.swap(places.find(|&place| place <= j).unwrap(), j);
        }
        let mut items = Vec::from_iter(0..3000);
        shuffle(Block(1), &mut items);
        assert_eq!(items, expected);
    }

    /// The greatest `p(t) / (2^t - 1)`.
    fn cheaters_chance(Bucketing { size, buckets }: Bucketing) -> f64 {
        let chance = |t: usize| {
            let all_bad = (0..size).map(|i| (t - i) as f64 / (size * buckets - i) as f64);
            buckets as f64 * all_bad.product::<f64>() / (2f64.powi(t as i32) - 1.0)
        };
        (size..100).map(chance).fold(0.0, f64::max)
    }

    #[test]
    fn each_size_starts_just_where_it_holds_a_cheater_to_forty_bits() {
        for least in LEAST {
            let fewer = Bucketing { buckets: least.buckets - 1, ..least };
            assert!(cheaters_chance(least) <= 2f64.powi(-40), "{least:?}");
            assert!(cheaters_chance(fewer) > 2f64.powi(-40), "{least:?}");
        }
    }

    #[test]
    fn every_number_of_ands_gets_safe_buckets() {
        for ands in (1..4000).chain((4000..=FULL_BATCH).step_by(997)) {
            let bucketing = Bucketing::new(ands);
            assert!(bucketing.buckets >= ands && cheaters_chance(bucketing) <= 2f64.powi(-40));
        }
        assert_eq!(Bucketing::new(1), Bucketing { size: 7, buckets: 34 });
        assert_eq!(Bucketing::new(6400), Bucketing { size: 4, buckets: 6400 });
        assert_eq!(Bucketing::new(250_000), Bucketing { size: 3, buckets: 280_747 });
        assert_eq!(Bucketing::new(FULL_BATCH), Bucketing { size: 3, buckets: FULL_BATCH });
    }
}
