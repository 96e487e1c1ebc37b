use super::band::{BAND, Band, Solver};
use super::cuckoo::Placement;
use super::hashes::Hashes;
use super::programming::program;
use super::sizes::{KeyedAmounts, Sizes};
use crate::crypto::{Backend, Block, Prg, SecretBuffer};
use crate::ot::kkrt::Row;
use crate::protocol::party::connected_for_test;
use crate::{Party, Role, RunOptions};

fn sizes(rows: usize) -> Sizes {
    Sizes { rows: [rows; 2], sums: [2, 0], lister: None }
}

/// Keys that are close together, as digests need not be.
fn keys(range: std::ops::Range<u128>) -> SecretBuffer {
    let mut keys = SecretBuffer::default();
    keys.extend(range.map(Block));
    keys
}

/// Whether each of the 64 bits is set in about half of the words.
fn looks_uniform(words: &[u64]) -> bool {
    let ones = |bit: usize| words.iter().filter(|&word| word >> bit & 1 == 1).count();
    words.len() > 1000
        && (0..64).all(|bit| (2 * ones(bit)).abs_diff(words.len()) < 5 * words.len().isqrt())
}

#[test]
fn every_key_gets_one_of_its_three_different_bins_to_itself() {
    for rows in [0, 1, 2, 100, 20_000] {
        let sizes = sizes(rows);
        let keys = keys(0..rows as u128);
        let hashes = Hashes::new(Backend::available()[0], &[rows as u8; 32], &sizes);
        let placement = Placement::find(sizes.bins(), rows, |key| hashes.bins(keys[key])).unwrap();
        let mut placed: Vec<_> =
            (0..sizes.bins()).filter_map(|bin| Some((placement.key_in(bin)?, bin))).collect();
        placed.sort_unstable();
        assert!(placed.iter().map(|&(key, _)| key).eq(0..rows));
        for (key, bin) in placed {
            let [a, b, c] = hashes.bins(keys[key]);
            assert!([a, b, c].contains(&bin) && a != b && b != c && a != c);
        }
    }
}

#[test]
fn every_backend_gives_the_same_hashes() {
    let of = |backend| {
        let hashes = Hashes::new(backend, &[1; 32], &sizes(1000));
        let key = Block(5);
        (hashes.code(key), hashes.bins(key), hashes.band(7, key).start, hashes.band(7, key).bits)
    };
    assert!(Backend::available().into_iter().all(|backend| of(backend) == of(Backend::Portable)));
}

#[test]
fn placing_fails_only_if_there_is_no_placement() {
    // The last key can only get in by moving every other along.
    let chain =
        |key: usize| if key < 500 { [0, 1, key + 2].map(|bin| bin.max(key)) } else { [0, 1, 2] };
    assert!(Placement::find(502, 502, chain).is_some());
    assert!(Placement::find(502, 503, chain).is_none());
    assert!(Placement::find(9, 4, |_| [3, 4, 5]).is_none());
}

#[test]
fn a_point_that_depends_on_others_is_refused() {
    let mut solver = Solver::new(BAND + 1, 1, &mut Prg::new(Block(1)));
    for (start, bits, fits) in
        [(0, 0b110, true), (1, 0b110, true), (0, 0b1010, false), (1, 0, false)]
    {
        assert_eq!(solver.insert(Band { start, bits }, &mut [5]).is_some(), fits);
    }
}

#[test]
fn what_the_placer_decodes_looks_the_same_for_a_match_and_a_miss() {
    let sizes = sizes(4000);
    let mut random = Prg::new(Block(1));
    let hashes = Hashes::new(Backend::available()[0], &[9; 32], &sizes);
    // Half of the rows are repeats, and the amounts are as plain as they can be.
    let mut own = KeyedAmounts { keys: keys(0..2000), ..KeyedAmounts::default() };
    own.amounts.extend([0, 1].repeat(2000));
    let xor_prf = |bin: usize, code: &Row, words: &mut [u64]| {
        let mut pads = [0; 3];
        Prg::new(code[0] ^ Block(bin as u128)).fill_words(&mut pads);
        words.iter_mut().zip(pads).for_each(|(word, pad)| *word ^= pad);
    };
    let (table, of_bins) = program(&hashes, &sizes, &own, xor_prf, &mut random).unwrap();
    assert!(looks_uniform(&table.words) && !table.words.contains(&0));

    let placers = keys(0..4000);
    let placement = Placement::find(sizes.bins(), 4000, |key| hashes.bins(placers[key])).unwrap();
    let mut decoded = [Vec::new(), Vec::new()];
    for (bin, key) in (0..sizes.bins()).filter_map(|bin| Some((bin, placement.key_in(bin)?))) {
        let mut value = [0; 3];
        let held = &of_bins[3 * bin..][..3];
        xor_prf(bin, &hashes.code(placers[key]), &mut value);
        table.xor_value(hashes.band(bin, placers[key]), &mut value);
        let is_match = key < 2000;
        assert_eq!(value[0] == held[0], is_match);
        assert_eq!([1, 2].map(|word| value[word].wrapping_add(held[word])) == [0, 1], is_match);
        decoded[usize::from(is_match)].push(value);
    }
    let views: [fn(&[u64; 3]) -> u64; 7] = [
        |value| value[0],
        |value| value[1],
        |value| value[2],
        |value| value[1] ^ value[2],
        |value| value[1].wrapping_sub(value[2]),
        |value| value[0].wrapping_add(value[1]),
        |value| value[0].wrapping_add(value[2]),
    ];
    for (values, view) in decoded.iter().flat_map(|values| views.map(|view| (values, view))) {
        assert!(looks_uniform(&values.iter().map(view).collect::<Vec<_>>()));
    }
}

/// Which of its keys a party is told are shared, if it has this share of the leave to list them.
async fn listed(mut party: Party, own: SecretBuffer, allowed: bool) -> Option<Vec<bool>> {
    let sizes = Sizes { rows: [4; 2], sums: [0; 2], lister: Some(Role::Garbler) };
    let own = KeyedAmounts { keys: own, ..KeyedAmounts::default() };
    let options = RunOptions::default();
    let matches = party.share_totals(&sizes, &own, &options).await.unwrap().matches;
    party.open_matches(matches, allowed, 4, &options).await.unwrap()
}

#[tokio::test]
async fn a_withheld_list_never_reaches_the_lister() {
    for shares in [[false, false], [false, true], [true, false], [true, true]] {
        let [garbler, evaluator] = connected_for_test().await;
        let (listers, others) = tokio::join!(
            listed(garbler, keys(0..4), shares[0]),
            listed(evaluator, keys(2..6), shares[1])
        );
        let is_allowed = shares[0] ^ shares[1];
        assert_eq!((listers, others), (Some(vec![false, false, is_allowed, is_allowed]), None));
    }
}
