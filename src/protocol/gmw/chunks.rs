//! How many runs go side by side. They share each exchange, so the more the better, within memory.

use super::levels::WIRES_A_GATE;
use super::trace::{SECTION_WEIGHT, Sections};
use super::triples::TRIPLE_LAYOUT;
use crate::function::Function;
use crate::protocol::terms::{Key, Setting};

/// About the most memory that the wires of a chunk take, unless 64 runs need more.
const CHUNK_WORDS: usize = 1 << 21;

/// Past this many runs, even a level of one AND fills a fair part of a round trip.
const MAX_RUNS: usize = 1 << 18;

/// A program with more sections is not gone through to find its width, and takes 64 runs at a time.
const SURVEYED_SECTIONS: usize = 8;

/// A level holds its operands, its triples and both parties' openings.
const WORDS_AN_AND: usize = 10;

/// The constants that decide where one message ends and the next begins.
pub fn layout() -> Setting {
    let of_chunks =
        [CHUNK_WORDS, MAX_RUNS, SURVEYED_SECTIONS, WORDS_AN_AND, SECTION_WEIGHT, WIRES_A_GATE];
    Setting::list(Key::Layout, of_chunks.into_iter().chain(TRIPLE_LAYOUT))
}

/// The words that 64 runs hold at once, if the program is short enough to tell.
fn words_held(function: &Function) -> Option<usize> {
    let mut sections = Sections::new(function, 64);
    let mut most = 0;
    for section in sections.by_ref().take(SURVEYED_SECTIONS) {
        let section = section.ok()?;
        let widest = section.levels.iter().map(|level| level.ands).max().unwrap_or(0);
        most = most.max(section.slots + section.store() + WORDS_AN_AND * widest);
    }
    let values = function.inputs.iter().map(|input| &input.ty).chain(&function.outputs);
    // Each is there twice as it is transposed.
    sections.is_over().then(|| most + 2 * values.map(|ty| ty.width()).sum::<usize>())
}

/// The runs of every chunk of a batch but the last.
pub fn runs_a_chunk(function: &Function, runs: u64) -> usize {
    let held = (runs > 64).then(|| words_held(function)).flatten();
    let words = held.map_or(1, |held| (CHUNK_WORDS / held).clamp(1, MAX_RUNS / 64));
    runs.clamp(1, 64 * words as u64) as usize
}
