//! The programs in circuits/, garbled, against the same source as rustc compiled it.

#[path = "../../circuits/auction.rs"]
mod auction;
#[path = "../../circuits/best_offer.rs"]
mod best_offer;
#[path = "../../circuits/biometric_match.rs"]
mod biometric_match;
#[path = "../../circuits/classifier.rs"]
mod classifier;
#[path = "../../circuits/credit.rs"]
mod credit;
#[path = "../../circuits/free_slot.rs"]
mod free_slot;
#[path = "../../circuits/regression.rs"]
mod regression;
#[path = "../../circuits/salary_overlap.rs"]
mod salary_overlap;
#[path = "../../circuits/set_intersection.rs"]
mod set_intersection;
#[path = "../../circuits/share_shift.rs"]
mod share_shift;
#[path = "../../circuits/share_sign.rs"]
mod share_sign;

use crate::support::*;
use rand::RngExt;
use rand::rngs::StdRng;

/// `case` gives both parties' rows and the native result.
fn check(options: &str, case: fn(&mut StdRng) -> [String; 3]) {
    let (scratch, mut rng) = (Scratch::new(), seeded(50));
    let cases: Vec<_> = (0..60).map(|_| case(&mut rng)).collect();
    let [garbler, evaluator, expected] = [0, 1, 2]
        .map(|column| cases.iter().map(|case| &*case[column]).collect::<Vec<_>>().join("\n"));
    let evaluator = if evaluator.trim().is_empty() {
        "--repeat 60".into()
    } else {
        format!("--input-file {}", scratch.file(evaluator))
    };
    assert_eq!(
        agreed(parties(
            &format!("-c circuits/{options}"),
            &format!("--input-file {}", scratch.file(garbler)),
            &evaluator
        )),
        expected
    );
    assert!(
        cases.iter().any(|case| case[2] != cases[0][2]),
        "the cases should not all have one result"
    );
}

fn small<const N: usize>(rng: &mut StdRng) -> [u32; N] {
    std::array::from_fn(|_| rng.random_range(0..20))
}

#[test]
fn auction() {
    check("auction.rs", |rng| {
        let (bids, [bid]) = (small(rng), small(rng));
        [flattened(bids), flattened(bid), flattened(auction::circuit(bids, bid))]
    });
}

#[test]
fn best_offer() {
    check("best_offer.rs", |rng| {
        let offers = [(); 4].map(|()| small::<2>(rng));
        let needs = small::<2>(rng);
        let offer = |[price, days]: [u32; 2]| best_offer::Offer { price, days };
        let best = best_offer::circuit(offers.map(offer), offer(needs));
        [flattened(offers), flattened(needs), format!("{best:?}")]
    });
}

#[test]
fn salary_overlap() {
    check("salary_overlap.rs", |rng| {
        let [a, b] = [small::<2>(rng), small(rng)];
        let range = |[low, high]: [u32; 2]| salary_overlap::Range { low, high };
        let (overlaps, common) = salary_overlap::circuit(range(a), range(b));
        [flattened(a), flattened(b), flattened((overlaps, common.low, common.high))]
    });
}

#[test]
fn biometric_match() {
    check("biometric_match.rs --public 128", |rng| {
        let (a, b) = rng.random();
        [flattened(a), flattened(b), flattened(biometric_match::circuit(a, b, 128))]
    });
}

#[test]
fn set_intersection() {
    check("set_intersection.rs", |rng| {
        let (a, b) = (small(rng), small(rng));
        [flattened(a), flattened(b), flattened(set_intersection::circuit(a, b))]
    });
}

#[test]
fn free_slot() {
    check("free_slot.rs", |rng| {
        let [a, b] = [(); 2].map(|()| rng.random::<[[u32; 3]; 5]>().map(|[x, y, z]| x | y | z));
        [flattened(a), flattened(b), flattened(free_slot::circuit(a, b))]
    });
}

#[test]
fn shares_are_shifted_and_tested() {
    check("share_shift.rs --public 20", |rng| {
        let (a, b) = rng.random();
        [flattened(a), flattened(b), flattened(share_shift::circuit(a, b, 20))]
    });
    check("share_sign.rs", |rng| {
        let (a, b) = rng.random();
        [flattened(a), flattened(b), flattened(share_sign::circuit(a, b))]
    });
}

#[test]
fn credit() {
    check("credit.rs", |rng| {
        let row @ (delinquent_accounts, income, years_of_credit) =
            (rng.random_range(0..2), rng.random_range(29_998..30_003), rng.random_range(2..6));
        [
            flattened(row),
            String::new(),
            flattened(credit::circuit(credit::Applicant {
                delinquent_accounts,
                income,
                years_of_credit,
            })),
        ]
    });
}

/// What both parties print for two whole tables, which must be the same under both protocols.
fn on_tables(name: &str, tables: [Vec<String>; 2]) -> String {
    let scratch = Scratch::new();
    let [garbler, evaluator] =
        tables.map(|rows| format!("--input-file {}", scratch.file(rows.join("\n"))));
    let [garbled, mixed] = ["yao", "mixed"].map(|protocol| {
        agreed(parties(&format!("-c circuits/{name} --protocol {protocol}"), &garbler, &evaluator))
    });
    assert_eq!(garbled, mixed);
    mixed
}

#[test]
fn regression() {
    let mut rng = seeded(51);
    let xs: Vec<i32> = (0..300).map(|_| rng.random_range(-900_000..900_000)).collect();
    let ys: Vec<i32> = xs.iter().map(|x| 40_000 - 3 * x + rng.random_range(-50..50)).collect();
    let line = regression::circuit(&xs, &ys).unwrap();
    assert!((line.slope + 3.0).abs() < 1e-4 && (line.intercept - 40_000.0).abs() < 10.0);
    for (xs, ys) in [(&xs[..], &ys[..]), (&[5, 5, 5], &ys[..3]), (&xs[..9], &ys[..8])] {
        let tables = [xs, ys].map(|column| column.iter().map(flattened).collect());
        assert_eq!(
            on_tables("regression.rs", tables),
            format!("{:?}", regression::circuit(xs, ys))
        );
    }
}

#[test]
fn classifier() {
    let mut rng = seeded(52);
    let rows: Vec<([i16; 4], i32, i16)> = (0..9).map(|_| rng.random()).collect();
    let samples: Vec<[i16; 4]> = (0..40).map(|_| rng.random()).collect();
    let neurons: Vec<_> = rows
        .iter()
        .map(|&(weights, bias, vote)| classifier::Neuron { weights, bias: bias >> 8, vote })
        .collect();
    let tables = [
        neurons
            .iter()
            .map(|neuron| flattened((neuron.weights, neuron.bias, neuron.vote)))
            .collect(),
        samples.iter().map(flattened).collect(),
    ];
    let answers = classifier::circuit(&neurons, &samples);
    assert!(answers.contains(&true) && answers.contains(&false));
    assert_eq!(on_tables("classifier.rs", tables), flattened(answers));
}
