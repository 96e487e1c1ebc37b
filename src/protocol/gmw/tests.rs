use super::shares::Shares;
use super::trace::Sections;
use super::triples::{Pool, TRIPLES_A_MESSAGE, Triples};
use crate::bits::Bits;
use crate::crypto::{Block, Prg};
use crate::ot::ferret::Set;
use crate::protocol::cot::Source;
use crate::protocol::party::connected_for_test;
use crate::protocol::terms::{Subject, Terms};
use crate::{Function, FunctionOptions, Input, Party, Role, RunOptions};
use std::collections::HashSet;

const ROLES: [Role; 2] = [Role::Garbler, Role::Evaluator];

/// Independent calls of unequal depth, a chain, a constant, and an input that is an output.
const PROGRAM: &str =
    "pub fn circuit(garbler: [u8; 70], evaluator: [u8; 70]) -> ([u8; 70], u8, u8, u8) {
    let mut all = garbler;
    for i in 0..70 {
        for _ in 0..=i % 3 { all[i] = !(all[i] * evaluator[69 - i]) ^ garbler[i]; }
    }
    let mut chain = 1;
    for i in 0..70 { chain = if all[i] < chain { chain + 3 } else { all[i] }; }
    (all, chain, 77, evaluator[5])
}";

fn program() -> Function {
    Function::from_bytes("test.rs", PROGRAM, &FunctionOptions::default()).unwrap()
}

/// Runs both parties' shares with a dealer for the ANDs. Gives the outputs, and counts the sections.
fn with_a_dealer(
    function: &Function,
    inputs: [Bits; 2],
    runs: usize,
    weight: usize,
) -> (Bits, usize) {
    let mut parties = ROLES.map(|role| Shares::new(role, runs, inputs[role as usize].clone()));
    let mut outputs = <[Bits; 2]>::default();
    let mut dealer = Prg::new(Block(1));
    let mut sections = Sections::new(function, runs);
    let mut count = 0;
    sections.weight_limit = weight;
    for section in sections.map(Result::unwrap) {
        count += 1;
        parties.iter_mut().for_each(|party| party.begin(&section));
        for (local, ands, count) in section.each_level() {
            parties.iter_mut().for_each(|party| party.run_local(local, &section.gathered));
            let [[mut x, mut y], [other_x, other_y]] =
                parties.each_ref().map(|party| party.operands(ands, count * runs));
            x.xor_with(&other_x);
            y.xor_with(&other_y);
            let mask = dealer.bits(x.len());
            let mut product = x.and(&y);
            product.xor_with(&mask);
            parties[0].set_results(ands, &mask);
            parties[1].set_results(ands, &product);
        }
        parties.iter_mut().zip(&mut outputs).for_each(|(party, bits)| party.end(&section, bits));
    }
    let [mut bits, other] = outputs;
    bits.xor_with(&other);
    let width = bits.len() / runs;
    (bits.transposed(width, runs), count)
}

#[test]
fn sections_compute_what_the_machine_does_wherever_they_are_cut() {
    let function = program();
    let mut random = Prg::new(Block(2));
    for (runs, weight) in
        [1, 2, 3, 21, 32, 33, 64, 65, 130].into_iter().zip([1, 500, 1 << 20].into_iter().cycle())
    {
        let inputs = ROLES.map(|_| random.bits(560 * runs));
        let mut expected = Bits::default();
        for run in 0..runs {
            let [garbler, evaluator] = ROLES.map(|role| Input {
                role,
                bits: inputs[role as usize].slice(560 * run..560 * (run + 1)),
            });
            expected.append(&function.simulate(&garbler, &evaluator).unwrap().bits);
        }
        let (outputs, sections) = with_a_dealer(&function, inputs, runs, weight);
        assert!(outputs == expected && (sections > 1) == (weight < 1000), "{runs} runs");
    }
}

#[test]
fn levels_are_as_few_as_the_and_depth_and_independent_calls_share_words() {
    for function in [program(), Function::builtin("sha256").unwrap()] {
        let depth = function.program.and_depth().unwrap() as usize;
        for runs in [1, 64] {
            let section = Sections::new(&function, runs).next().unwrap().unwrap();
            let levels = section.levels.iter().filter(|level| level.ands > 0).count();
            assert_eq!((levels, section.ands() as u64), (depth, function.and_gates()));
        }
    }
    let function = program();
    let steps = |runs| Sections::new(&function, runs).next().unwrap().unwrap().steps.len();
    assert!(2 * steps(1) < steps(64));
}

/// One party's shares of triples that are taken in pieces of these sizes.
async fn take_triples(mut party: Party, source: Source, counts: &[usize]) -> Vec<Triples> {
    let terms = Terms::new(party.role(), Subject::Transfers, Some(0), &RunOptions::default());
    let agreed = party.agree(terms).await.unwrap();
    let mut pool = Pool::new(agreed.session, source);
    let mut taken = Vec::new();
    for &count in counts {
        // Some are left over each time.
        taken.push(pool.take(agreed.link, count, count + 1000).await.unwrap());
    }
    taken
}

#[tokio::test]
async fn triples_are_products_of_fresh_uniform_bits_and_none_is_taken_twice() {
    let counts = [1, 63, 640, 1000, TRIPLES_A_MESSAGE + 5, 200, 1_300_000, 4096];
    for source in [Source::Iknp, Source::Silent(Set::SMALL)] {
        let [garbler, evaluator] = connected_for_test().await;
        let (ours, theirs) = tokio::join!(
            take_triples(garbler, source, &counts),
            take_triples(evaluator, source, &counts)
        );
        let mut seen = HashSet::new();
        let mut patterns = [0usize; 32];
        for (ours, theirs) in ours.iter().zip(&theirs) {
            for at in 0..ours.a.len() {
                let free = [&ours.a, &ours.b, &theirs.a, &theirs.b, &ours.product]
                    .map(|bits| bits.bit(at));
                assert_eq!(
                    (free[0] ^ free[2]) & (free[1] ^ free[3]),
                    free[4] ^ theirs.product.bit(at)
                );
                patterns[free.iter().fold(0, |pattern, &bit| 2 * pattern + usize::from(bit))] += 1;
                // A stretch that came twice would show, wherever it began.
                assert!(at + 128 > ours.a.len() || seen.insert(ours.a.get_wide(at, 128)));
            }
        }
        let mean = counts.iter().sum::<usize>() / 32;
        assert!(
            patterns.iter().all(|count| count.abs_diff(mean) < 7 * mean.isqrt()),
            "{patterns:?}"
        );
    }
}
