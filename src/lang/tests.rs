//! What a program's stages are like. Its answers are tested from outside, against rustc.

use super::operation::{Operation, Scalar};
use super::{Bindings, Lookahead, Rereading, Source};
use crate::Owner;
use crate::circuit::gadgets::{constant, known_value};
use crate::circuit::{Graph, LANES, Stage};
use crate::values::Type;
use rand::{RngExt, SeedableRng, rngs::StdRng};
use std::sync::Arc;

fn stages(parameter: &str, body: &str) -> Vec<Arc<Stage>> {
    let source = format!(
        "const N: usize = 20_000;
        pub fn circuit(garbler: {parameter}, evaluator: {parameter}) -> u32 {{
            let mut total = 0; {body} total
        }}"
    );
    let source = Source::check("test.rs", &source).unwrap();
    let bindings = Bindings {
        inputs: source.inputs().into(),
        public: None,
        rereading: Rereading::Forbidden,
        shortcuts: Default::default(),
    };
    let program = source.lower(bindings, Lookahead::Short).unwrap().program;
    program.stages().map(Result::unwrap).collect()
}

const WALKS: [&str; 4] = [
    "for i in 0..N { if garbler[i] > evaluator[i] { total += garbler[i] - evaluator[i]; } }",
    "for i in (0..garbler.len()).rev() { total = total + (garbler[i] ^ evaluator[i]); }",
    "for (a, b) in garbler.iter().zip(evaluator.iter()) { if a < b { continue; } total += a; }",
    "for a in garbler { total ^= a; } for b in evaluator { total = total.min(9) + b; }",
];

#[test]
fn a_walk_through_the_inputs_holds_few_of_their_wires() {
    for walk in WALKS {
        for parameter in ["[u32; N]", "&[u32; N]"] {
            let store = stages(parameter, walk).last().unwrap().store;
            assert!(store < 200_000, "{walk} on {parameter}: {store} wires");
        }
    }
}

#[test]
fn the_terms_of_a_sum_go_side_by_side() {
    for walk in &WALKS[..3] {
        let stages = stages("[u32; N]", walk);
        let groups = || stages.iter().flat_map(|stage| &stage.groups);
        let calls: usize = groups().map(|group| group.calls).sum();
        let in_full_bundles: usize = groups().map(|group| group.calls / LANES * LANES).sum();
        assert!(in_full_bundles > calls * 9 / 10, "{walk}: {in_full_bundles} of {calls}");
    }
}

#[test]
fn shortcuts_on_public_values_agree_with_the_circuits() {
    use Operation::*;
    let mut random = StdRng::seed_from_u64(3);
    let operations = [
        Add, Subtract, Multiply, Divide, Remainder, And, Or, Xor, ShiftLeft, ShiftRight, Min,
        NotEqual,
    ];
    for round in 0..3000 {
        let operation = operations[round % operations.len()];
        let width = 8 << random.random_range(0..5);
        let scalar = Scalar::Int { width, signed: random.random() };
        let [a, b] = [(); 2].map(|()| {
            (random.random::<i128>() >> random.random_range(0..128)) as u128 & scalar.mask()
        });
        let words = [a, b].map(|value| constant(value, width.into()));
        let expected =
            known_value(&operation.build(&Graph::new(0), scalar, [&words[0], &words[1], &[]], &[]))
                .1;
        let small = operation.on_small(scalar, a as u64, b as u64).map(u128::from);
        for quick in [small, operation.shortcut(scalar, a, b)].into_iter().flatten() {
            assert_eq!(quick, expected, "{operation:?} of {a:#x} and {b:#x} as {scalar:?}");
        }
    }
}

#[test]
fn a_pass_through_a_slice_lets_its_rows_go_only_where_they_may_be_taken_again() {
    const ROWS: usize = 200_000;
    let stages = |passes: usize, rereading| -> Vec<Arc<Stage>> {
        let source = format!(
            "pub fn circuit(garbler: &[bool]) -> bool {{
                (0..{passes}).fold(false, |all, _| garbler.iter().fold(all, |all, row| all ^ row)) }}"
        );
        let inputs = vec![(Owner::Garbler, Type::Array(Box::new(Type::Bool), ROWS))];
        let bindings = Bindings { inputs, public: None, rereading, shortcuts: Default::default() };
        let lowered = Source::check("test.rs", &source).unwrap().lower(bindings, Lookahead::Short);
        lowered.unwrap().program.stages().map(Result::unwrap).collect()
    };
    let taken = |stages: &[Arc<Stage>]| -> usize {
        stages.iter().flat_map(|stage| &stage.inputs).map(|port| port.span.len as usize).sum()
    };
    let once = stages(1, Rereading::Allowed);
    assert_eq!(taken(&once), ROWS);
    assert!(once.iter().all(|stage| stage.store < ROWS / 2));
    assert!((ROWS + 1..=2 * ROWS).contains(&taken(&stages(3, Rereading::Allowed))));
    assert_eq!(taken(&stages(3, Rereading::Forbidden)), ROWS);
}
