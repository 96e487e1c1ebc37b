//! What the evaluator sees says nothing of the indexes or the table.

use super::harness::*;
use crate::crypto::{Block, Prg};
use crate::garble::memory::layout::Dimensions;
use crate::garble::memory::logrow::look_up;
use crate::garble::memory::planes::Planes;
use crate::garble::memory::tools::Tools;
use rand::{SeedableRng, rngs::StdRng};
use std::collections::{HashMap, HashSet};
use std::sync::mpsc;

fn reads(words: usize, epoch: usize, indexes: &[(usize, bool)]) -> Script {
    let accesses =
        indexes.iter().map(|&(index, counts)| Access { index, counts, kind: Kind::Read }).collect();
    let dimensions = Dimensions::new(words, 1, epoch, indexes.len().div_ceil(epoch));
    Script { dimensions, words: vec![1; words], accesses, is_unloaded: false }
}

#[test]
fn over_all_permutations_each_pair_of_slots_comes_equally_often() {
    let repeated = [(1, true), (1, true)];
    let distinct = [(0, true), (2, true)];
    let disabled = [(1, false), (1, true)];
    let out_of_range = [(3, false), (3, false)];
    for indexes in [repeated, distinct, disabled, out_of_range] {
        let mut pairs = HashMap::<_, usize>::new();
        for permutation in 0..120 {
            // The five draws of the shuffle, as the digits of this number in the factorial base.
            let oracle = watched(move |event| {
                if let Event::Drawn(words @ [_, _, _, ..]) = event {
                    let digits = [1, 1, 2, 6, 24].map(|place| [permutation / place, 0]);
                    words.copy_from_slice(digits.as_flattened());
                }
            });
            *pairs
                .entry(run(&reads(3, 2, &indexes), oracle, u64::MAX).unwrap().slots)
                .or_default() += 1;
        }
        assert!(pairs.len() == 20 && pairs.values().all(|&count| count == 6), "{pairs:?}");
    }
}

#[test]
fn an_index_meets_the_same_slot_in_two_epochs_only_by_chance() {
    let script = reads(6, 2, &[(4, true), (0, true), (4, true)]);
    let slots = (0..800).map(|_| run(&script, real_oracle(), u64::MAX).unwrap().slots);
    // 100 are expected, give or take 9.
    let same = slots.filter(|slots| slots[0] == slots[2]).count();
    assert!((45..165).contains(&same), "{same}");
}

/// Of the colours of the index, with the table that is sent less the masks that the evaluator has.
/// For 64 uniform cells it is 63, give or take 11.
fn chi_squared_of_lookups(table: [u128; 4], row: usize, has_secret_mask: bool) -> f64 {
    let mut random = Prg::from_os();
    let delta = random.block().with_colour(true);
    let oracle = watched(move |event| {
        if let (Event::Drawn(words), false) = (event, has_secret_mask) {
            words.fill(0);
        }
    });
    let mut garbler = Tools::new(backend(), oracle, Some(delta));
    let (sender, halves) = mpsc::channel();
    let oracle = watched(move |event| {
        if let Event::Expanded(words) = event {
            sender.send(words[0] as usize).unwrap();
        }
    });
    let mut evaluator = Tools::new(backend(), oracle, None);
    let mut cells = [0.0; 64];
    for _ in 0..6400 {
        let index = [random.block(), random.block()];
        let held = [0, 1].map(|bit| index[bit] ^ delta.times(row >> bit & 1 == 1));
        let mut transcript = Transcript::default();
        at_once(look_up(
            &mut garbler,
            &mut transcript,
            &index,
            1,
            Some(Planes::of(2, 1, table.into_iter())),
        ))
        .unwrap();
        transcript.read = Some(0);
        at_once(look_up(&mut evaluator, &mut transcript, &held, 1, None)).unwrap();
        let [low, high] = held.map(|label| usize::from(Block::colour(label)));
        let [first, second] = [(); 2].map(|()| halves.recv().unwrap());
        let known = ((first & 1) * 0b101) << low ^ (second & 3) << (2 * high);
        let sent = usize::from(*transcript.bytes.last().unwrap());
        cells[(sent ^ known) << 2 | high << 1 | low] += 1.0;
    }
    cells.iter().map(|count: &f64| (count - 100.0).powi(2) / 100.0).sum()
}

#[test]
fn a_lookup_shows_nothing_of_the_table_or_the_index() {
    for (table, row) in [([0, 0, 0, 0], 0), ([1, 0, 1, 1], 1), ([0, 1, 0, 1], 3)] {
        assert!(chi_squared_of_lookups(table, row, true) < 160.0);
    }
    assert!(chi_squared_of_lookups([1, 0, 1, 1], 1, false) > 6000.0);
}

#[test]
fn the_garbler_uses_no_gate_number_twice() {
    let mut random = StdRng::seed_from_u64(4);
    for sizes in [[2, 1, 1, 3], [13, 5, 7, 20], [100, 6, 33, 70]] {
        let mut used = HashSet::new();
        let oracle = watched(move |event| {
            if let Event::Hashed { first_gate, count } = event {
                assert!(
                    first_gate % 4 == 0 && (first_gate..).take(count).all(|gate| used.insert(gate))
                );
            }
        });
        let script = Script::random(&mut random, sizes);
        assert_eq!(run(&script, oracle, u64::MAX).unwrap().results, script.plain_results());
    }
}
