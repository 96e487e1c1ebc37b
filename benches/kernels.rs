//! The parts that decide the speed: the hash, the schemes, OT, parsing and planning.

use criterion::{Criterion, Throughput};
use std::time::Duration;
use yaogc::{CircuitFormat, Function, Role, Scheme, internals};

fn per_backend<Work: FnMut()>(criterion: &mut Criterion, name: &str, work: impl Fn(usize) -> Work) {
    let mut group = criterion.benchmark_group(name);
    group.throughput(Throughput::Elements(internals::BATCH as u64));
    for (index, backend) in internals::backends().into_iter().enumerate() {
        let mut work = work(index);
        group.bench_function(backend, |bencher| bencher.iter(&mut work));
    }
}

/// Elements are ANDs, in batches of AES-128.
fn schemes(criterion: &mut Criterion) {
    const RUNS: u64 = 16;
    let aes = Function::builtin("aes128").unwrap();
    for (side, step) in ["garble", "evaluate"].into_iter().enumerate() {
        let mut group = criterion.benchmark_group(step);
        group.throughput(Throughput::Elements(RUNS * aes.and_gates()));
        for (index, backend) in internals::backends().into_iter().enumerate() {
            for &scheme in
                if index == 0 { Scheme::ALL } else { &[Scheme::HalfGates, Scheme::ThreeHalves] }
            {
                group.bench_function(format!("{scheme}/{backend}"), |bencher| {
                    bencher.iter_custom(|batches| {
                        internals::time_scheme(&aes, scheme, index, RUNS * batches)[side]
                    });
                });
            }
        }
    }
}

/// Elements are gates, of SHA-256 on two blocks.
fn loading(criterion: &mut Criterion) {
    let sha256 = Function::builtin("sha256").unwrap();
    let mut group = criterion.benchmark_group("load");
    group.throughput(Throughput::Elements(sha256.and_gates() + sha256.xor_gates()));
    for format in [CircuitFormat::Bristol, CircuitFormat::Scd] {
        let mut file = Vec::new();
        sha256.write(format, &mut file).unwrap();
        group.bench_function(format!("parse/{format}"), |bencher| {
            bencher.iter(|| internals::parse(&file).unwrap())
        });
        if format == CircuitFormat::Bristol {
            let plan = internals::parse(&file).unwrap();
            group.bench_function("plan", |bencher| bencher.iter(&plan));
        }
    }
}

fn main() {
    let brief = Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_millis(300))
        .measurement_time(Duration::from_secs(1));
    let mut criterion = brief.configure_from_args();
    per_backend(&mut criterion, "hash both labels", internals::hashing);
    schemes(&mut criterion);
    criterion.bench_function("base OTs, both sides", |bencher| {
        bencher.iter(|| internals::base_ot().unwrap())
    });
    per_backend(&mut criterion, "OT extension, both sides", internals::ot_extension);
    for (name, role) in
        [("silent OT, sender", Role::Garbler), ("silent OT, receiver", Role::Evaluator)]
    {
        per_backend(&mut criterion, name, |backend| internals::silent_ot(backend, role));
    }
    loading(&mut criterion);
    criterion.final_summary();
}
