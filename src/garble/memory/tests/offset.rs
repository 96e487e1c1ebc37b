//! The offset stays out of the evaluator's reach, with a symbol for each hash and each secret.
//!
//! Apart from its oracle, the garbler only XORs labels, as their colours direct. So it is run many
//! times with the same colours and bits, and new values for the other 127 bits of every symbol. A
//! label's values in all the runs then make a vector in which the symbols are independent. The
//! evaluator's view is closed under XOR, and under the hash of any label that it can make.

use super::harness::*;
use crate::crypto::{Block, Prg};
use crate::garble::memory::oracle::Oracle;
use crate::garble::memory::tools::Tools;
use rand::{SeedableRng, rngs::StdRng};
use std::collections::HashMap;
use std::sync::{Arc, Mutex};

/// Each leaves every result right.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Mistake {
    /// A label hashes alike wherever it is used, so the write-back has the fetch's pads too.
    TweaksByWire,
    /// The labels of the root's calls come from the seed that the evaluator has.
    SeededCables,
    OneLabelForACable,
}

/// One run's labels.
#[derive(Default)]
struct Record {
    symbols: usize,
    /// What was hashed, and its hash.
    queries: Vec<[Block; 2]>,
    view: Vec<Block>,
}

struct Symbols {
    mistake: Option<Mistake>,
    /// The same in every run.
    bits: Prg,
    values: Prg,
    hashes: HashMap<(u64, u128), Block>,
    record: Arc<Mutex<Record>>,
}

impl Symbols {
    fn new_symbol(&mut self) -> Block {
        self.record.lock().unwrap().symbols += 1;
        self.values.block().with_colour(self.bits.block().colour())
    }
}

impl Oracle for Symbols {
    fn hash(&mut self, first_gate: u64, labels: &[Block], hashes: &mut [Block]) {
        for ((gate, &label), hash) in (first_gate..).zip(labels).zip(hashes) {
            let tweak = if self.mistake == Some(Mistake::TweaksByWire) { gate % 4 } else { gate };
            *hash = self.hashes.get(&(tweak, label.0)).copied().unwrap_or_else(|| {
                let hash = self.new_symbol();
                self.hashes.insert((tweak, label.0), hash);
                self.record.lock().unwrap().queries.push([label, hash]);
                hash
            });
        }
    }

    fn hash_pairs(
        &mut self,
        first_gate: u64,
        labels: &[Block],
        delta: Block,
        [hashes, opposites]: [&mut [Block]; 2],
    ) {
        self.hash(first_gate, labels, hashes);
        self.hash(
            first_gate,
            &labels.iter().map(|&label| label ^ delta).collect::<Vec<_>>(),
            opposites,
        );
    }

    fn expand(&mut self, _: Block, _: u64, words: &mut [u64]) {
        self.bits.fill_words(words);
    }

    fn draw_labels(&mut self, labels: &mut [Block]) {
        labels.fill_with(|| self.new_symbol());
        match self.mistake {
            Some(Mistake::SeededCables) => {
                self.record.lock().unwrap().view.extend_from_slice(labels)
            }
            Some(Mistake::OneLabelForACable) if !labels.is_empty() => labels.fill(labels[0]),
            _ => {}
        }
    }

    fn draw_words(&mut self, words: &mut [u64]) {
        self.bits.fill_words(words);
    }
}

/// The labels of one run, and its offset.
fn garble(script: &Script, mistake: Option<Mistake>, [case, run]: [u128; 2]) -> (Record, Block) {
    let record = Arc::new(Mutex::new(Record::default()));
    let symbols = |purpose: u128| Symbols {
        mistake,
        bits: Prg::new(Block(case << 1 | purpose)),
        values: Prg::new(Block((run + 1) << 64 | purpose)),
        hashes: HashMap::new(),
        record: record.clone(),
    };
    let mut inputs = symbols(0);
    let delta = inputs.new_symbol().with_colour(true);
    let mut held = Vec::new();
    let input = &mut |bit| {
        let label = inputs.new_symbol();
        held.push(label ^ delta.times(bit));
        label
    };
    let mut transcript = Transcript::default();
    let tools = Tools::new(backend(), Box::new(symbols(1)), Some(delta));
    at_once(Player { tools, input, room: 0 }.play(script, &mut transcript)).unwrap();
    let mut record = std::mem::take(&mut *record.lock().unwrap());
    record.view.extend(held.into_iter().chain(transcript.blocks));
    (record, delta)
}

type Vector = Vec<u128>;

/// The XORs of some vectors.
#[derive(Default)]
struct Span {
    /// Each with its first set bit, which no later one has.
    basis: Vec<(usize, Vector)>,
}

impl Span {
    /// Takes out of `vector` what the basis from `first` on can.
    fn reduce(&self, vector: &mut Vector, first: usize) {
        for (pivot, other) in &self.basis[first..] {
            if vector[pivot / 128] >> (pivot % 128) & 1 == 1 {
                vector
                    .iter_mut()
                    .zip(other)
                    .skip(pivot / 128)
                    .for_each(|(word, other)| *word ^= other);
            }
        }
    }

    fn add(&mut self, mut vector: Vector) {
        self.reduce(&mut vector, 0);
        if let Some(word) = vector.iter().position(|&word| word != 0) {
            self.basis.push((128 * word + vector[word].trailing_zeros() as usize, vector));
        }
    }
}

fn offset_is_in_reach(script: &Script, mistake: Option<Mistake>, case: u128) -> bool {
    let symbols = garble(script, mistake, [case, 0]).0.symbols;
    let runs: Vec<_> =
        (0..symbols as u128 / 127 + 2).map(|run| garble(script, mistake, [case, run])).collect();
    let vector = |label: &dyn Fn(&(Record, Block)) -> Block| {
        runs.iter().map(|run| label(run).0).collect::<Vector>()
    };
    let mut known = Span::default();
    (0..runs[0].0.view.len()).for_each(|at| known.add(vector(&|run| run.0.view[at])));
    let query = |at: usize| (0, [0, 1].map(|side| vector(&|run| run.0.queries[at][side])));
    let mut unasked: Vec<(usize, [Vector; 2])> = (0..runs[0].0.queries.len()).map(query).collect();
    loop {
        let before = unasked.len();
        unasked.retain_mut(|(reduced, [label, hash])| {
            known.reduce(label, std::mem::replace(reduced, known.basis.len()));
            let is_known = label.iter().all(|&word| word == 0);
            if is_known {
                known.add(std::mem::take(hash));
            }
            !is_known
        });
        if unasked.len() == before {
            break;
        }
    }
    let mut delta = vector(&|run| run.1);
    known.reduce(&mut delta, 0);
    delta.iter().all(|&word| word == 0)
}

/// Two epochs, the second of them short. The first reads a word, and later changes it in the stash.
fn script(case: u128) -> Script {
    let mut script = Script::random(&mut StdRng::seed_from_u64(case as u64), [5, 2, 4, 6]);
    script.accesses[0] = Access { index: 4, counts: true, kind: Kind::Read };
    script.accesses[1] = Access { index: 0, counts: true, kind: Kind::Update(3) };
    script.accesses[2] = Access { index: 4, counts: true, kind: Kind::Update(3) };
    script.accesses[3].kind = Kind::Read;
    script
}

#[test]
fn no_xors_or_hashes_of_what_the_evaluator_sees_give_the_offset() {
    for case in 0..6 {
        assert!(!offset_is_in_reach(&script(case), None, case), "case {case}");
    }
}

#[test]
fn they_do_after_mistakes_that_leave_the_results_right() {
    for mistake in [Mistake::TweaksByWire, Mistake::SeededCables, Mistake::OneLabelForACable] {
        assert!(offset_is_in_reach(&script(0), Some(mistake), 0), "{mistake:?}");
    }
    let mut script = script(0);
    script.accesses[0].kind = Kind::UnmarkedRead;
    assert!(offset_is_in_reach(&script, None, 0));
}
