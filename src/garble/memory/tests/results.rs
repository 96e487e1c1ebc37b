//! Right answers, at the stated price.

use super::harness::*;
use crate::circuit::access::lookup_bytes;
use crate::crypto::{Block, Prg};
use crate::garble::memory::layout::{Dimensions, Layout};
use crate::garble::memory::logrow::look_up;
use crate::garble::memory::planes::Planes;
use crate::garble::memory::shelf::Shelf;
use crate::garble::memory::tools::Tools;
use rand::{RngExt, SeedableRng, rngs::StdRng};

#[test]
fn a_lookup_gives_its_entry_at_its_price() {
    let mut random = Prg::new(Block(1));
    let delta = random.block().with_colour(true);
    for (bits, width) in [(1, 1), (2, 128), (3, 5), (4, 8), (6, 65), (7, 1), (10, 32)] {
        // The last rows are padding.
        let entries: Vec<u128> =
            (0..(3 << bits) / 4).map(|_| random.block().0 >> (128 - width)).collect();
        for row in (0..1usize << bits).rev().step_by(1 + (1 << bits) / 20) {
            let index: Vec<Block> = (0..bits).map(|_| random.block()).collect();
            let held: Vec<Block> =
                (0..bits).map(|bit| index[bit] ^ delta.times(row >> bit & 1 == 1)).collect();
            let mut transcript = Transcript::default();
            let table = Some(Planes::of(bits, width, entries.iter().copied()));
            let garbler = &mut Tools::new(backend(), real_oracle(), Some(delta));
            let garbled = at_once(look_up(garbler, &mut transcript, &index, width, table)).unwrap();
            transcript.read = Some(0);
            let evaluator = &mut Tools::new(backend(), real_oracle(), None);
            let evaluated =
                at_once(look_up(evaluator, &mut transcript, &held, width, None)).unwrap();
            assert_eq!(decode(&garbled, &evaluated, delta), entries.get(row).copied().unwrap_or(0));
            assert_eq!(transcript.bytes.len() as u64, lookup_bytes(bits, width));
        }
    }
}

#[test]
fn random_accesses_match_a_plain_array_and_send_exactly_their_price() {
    let mut random = StdRng::seed_from_u64(1);
    for case in 0..150 {
        let words: usize = random.random_range(2..if case % 15 == 0 { 700 } else { 40 });
        let epoch = random.random_range(1..=words.next_power_of_two().min(70));
        let sizes =
            [words, [1, 3, 8, 33, 128][case % 5], epoch, random.random_range(1..=3 * epoch)];
        let mut script = Script::random(&mut random, sizes);
        script.is_unloaded = case % 4 != 0;
        // An epoch that is only read, before one that may be written.
        for access in script.accesses.iter_mut().take(epoch).filter(|_| case % 3 == 0) {
            access.kind = Kind::Read;
        }
        let room = if case % 7 == 0 { 0 } else { u64::MAX };
        let outcome = run(&script, real_oracle(), room).unwrap();
        assert_eq!(outcome.results, script.plain_results(), "case {case}");
        assert_eq!(outcome.bytes, script.usage().plan(epoch).bytes, "case {case}");
    }
}

#[test]
fn capacities_and_sizes_match_the_reference_vectors() {
    let large = Dimensions::new(65_536, 32, 1000, 10);
    assert_eq!([4, 16, 64, 256].map(|slots| large.capacity(slots)), [4, 11, 18, 31]);
    for width in [1, 32] {
        let router = Layout::new(Dimensions { width, ..large }).root().extents.fetch.blocks;
        assert_eq!(router, 7_519_280 + 1_526_018 * width as u64);
    }
    let mut script = Script::random(&mut StdRng::seed_from_u64(2), [16, 8, 4, 8]);
    script.accesses.iter_mut().for_each(|access| access.kind = Kind::Update(77));
    assert_eq!(run(&script, real_oracle(), u64::MAX).unwrap().bytes, 124_920);
}

#[test]
fn an_overflow_is_an_error_and_never_a_wrong_word() {
    let mut random = StdRng::seed_from_u64(3);
    let mut overflows = 0;
    for _ in 0..100 {
        let mut script = Script::random(&mut random, [24, 4, 8, 8]);
        script.dimensions.tolerance = 0.3;
        match run(&script, real_oracle(), u64::MAX) {
            Ok(outcome) => assert_eq!(outcome.results, script.plain_results()),
            Err(error) => {
                overflows += usize::from(error.to_string().contains("more often than it allows"))
            }
        }
    }
    assert!((10..100).contains(&overflows), "{overflows}");
}

#[cfg(target_os = "linux")]
#[test]
fn a_routers_file_has_no_name_and_a_full_disk_is_a_clear_error() {
    use std::os::unix::fs::MetadataExt;
    let Shelf::File { file, blocks } = Shelf::new(100_000, false).unwrap() else {
        panic!("it is in memory")
    };
    assert_eq!(file.metadata().unwrap().nlink(), 0);
    let mut full = Shelf::File { file: std::fs::File::create("/dev/full").unwrap(), blocks };
    let mut router =
        Transcript { bytes: vec![0; 1_600_000], read: Some(0), ..Transcript::default() };
    let message = format!("{:?}", at_once(full.fill(&mut router)).unwrap_err());
    assert!(
        ["2 MB of garbled RAM", "No space left", "TMPDIR"]
            .iter()
            .all(|part| message.contains(part)),
        "{message}"
    );
}
