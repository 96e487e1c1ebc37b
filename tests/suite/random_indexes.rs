//! Random programs that read and write at secret indexes, with every array in garbled RAM, against
//! rustc. Out of range, where Rust would panic, its side reads zero and writes nothing.

use crate::library::between_parties;
use crate::support::*;
use rand::RngExt;
use rand::rngs::StdRng;
use rand::seq::IndexedRandom;
use yaogc::{Role, RunOptions, Scheme};

/// `@` is a value, `#` an index that may be out of range, `?` a condition, and `$` some statements.
/// `r(a, i)` and `w(a, i, v)` are `a[i]`, or the forms of it that do not panic.
const VALUES: [&str; 17] = [
    "x",
    "y",
    "9",
    "(@ + @)",
    "(@ ^ @)",
    "r(&a, #)",
    "r(&a, #)",
    "r(&b, #)",
    "r(&a[3..], #)",
    "r(&garbler, #)",
    "r(&TABLE, #)",
    "r(&list, #)",
    "a[4]",
    "grid[# % 3][# % 4]",
    "grid[1][# % 4]",
    "pairs[# % 5].1",
    "maybe[# % 4].unwrap_or(7)",
];
const INDEXES: [&str; 4] = [
    "((x ^ key) as usize % 16)",
    "((y ^ key) as usize >> 4)",
    "((@ ^ key) as usize % 13)",
    "((@ ^ key) as usize & 33)",
];
const CONDITIONS: [&str; 3] = ["x & 1 == 0", "@ < @", "@ & 2 == 0"];

/// Those with statements in them come last.
const SIMPLE_STATEMENTS: usize = 23;
const STATEMENTS: [&str; 31] = [
    "x = @;",
    "y += @;",
    "{ let (i, v) = (#, @); w(&mut a, i, v); }",
    "{ let (i, v) = (#, @); w(&mut a, i, v); }",
    "{ let (i, v) = (#, @); w(&mut b, i, v); }",
    "{ let (i, v) = (#, @); w(&mut a[2..9], i, v); }",
    "{ let (i, v) = (#, @); w(&mut list, i, v); }",
    "a[# % 11] += @;",
    "{ let i = # % 11; if ? { a[i] = a[i] * 3 + 1; } x ^= a[i]; }",
    "a[7] = @;",
    "{ a[2] += @; a[2] += x; }",
    "{ let (i, j) = (# % 11, # % 11); a.swap(i, j); }",
    "grid[# % 3][# % 4] ^= @;",
    "grid[# % 3] = [x, y, 1, 2];",
    "pairs[# % 5] = (@ > 9, @);",
    "maybe[# % 4] = if ? { Some(@) } else { None };",
    "b = a;",
    "a = [@; 11];",
    "x += a.iter().sum::<u8>();",
    "list.push(@);",
    "if list.len() > 1 { y ^= list.pop().unwrap_or(3); }",
    "{ let (i, v) = (#, @); let target = if ? { &mut a } else { &mut b }; w(target, i, v); }",
    "x = fill_until(&mut a, x, y);",
    "if ? { $ }",
    "if ? { $ } else { $ }",
    "if ? { $ } else { $ }",
    "for _ in 0..3 { $ if ? { break; } $ }",
    "for _ in 0..2 { if ? { continue; } $ }",
    "for _ in 0..(y & 3) { $ }",
    "if ? { $ return (a, b, grid, x, y); }",
    "{ let mut a = b; $ y ^= a[# % 11]; }",
];

fn fill(rng: &mut StdRng, forms: &[&str], depth: usize) -> String {
    let form = *forms.choose(rng).unwrap();
    let below = depth.saturating_sub(1);
    let expand = |symbol| match symbol {
        '@' => fill(rng, &VALUES[..if depth == 0 { 3 } else { VALUES.len() }], below),
        '#' => fill(rng, &INDEXES, below),
        '?' => fill(rng, &CONDITIONS, below),
        '$' => statements(rng, 2, below),
        _ => symbol.to_string(),
    };
    form.chars().map(expand).collect()
}

fn statements(rng: &mut StdRng, count: usize, depth: usize) -> String {
    let forms = &STATEMENTS[..if depth < 2 { SIMPLE_STATEMENTS } else { STATEMENTS.len() }];
    (0..count).map(|_| fill(rng, forms, depth.max(1)) + "\n").collect()
}

type Inputs = ([u8; 20], [u8; 11]);

const INDEXING: &str =
    "fn r(a: &[u8], i: usize) -> u8 { a[i] } fn w(a: &mut [u8], i: usize, v: u8) { a[i] = v; }";
const NATIVE_INDEXING: &str = "fn r(a: &[u8], i: usize) -> u8 { a.get(i).copied().unwrap_or(0) }
fn w(a: &mut [u8], i: usize, v: u8) { if let Some(old) = a.get_mut(i) { *old = v; } }";

fn program(rng: &mut StdRng) -> String {
    let table: [u8; 30] = rng.random();
    format!(
        "const TABLE: [u8; 30] = {table:?};
fn fill_until(a: &mut [u8; 11], x: u8, y: u8) -> u8 {{
    for step in 0..3 {{
        if r(a, (x as usize + step) % 11) < y {{ return step as u8; }}
        w(a, (y as usize + step) % 12, x);
    }}
    x
}}
pub fn circuit(garbler: [u8; 20], evaluator: [u8; 11]) -> ([u8; 11], [u8; 11], [[u8; 4]; 3], u8, u8) {{
    let (mut x, mut y, mut a, mut b) = (garbler[0], evaluator[0] ^ garbler[1], evaluator, [5; 11]);
    let key = garbler[2] + evaluator[1];
    let mut grid = [[x, 1, 2, 3], [4, y, 6, 7], [8, 9, 10, 11]];
    let (mut pairs, mut maybe, mut list) = ([(false, y); 5], [None::<u8>; 4], vec![1, x, y]);
    {}
    (a, b, grid, x ^ pairs[2].1 ^ maybe[1].unwrap_or(0), y ^ list.iter().sum::<u8>())
}}",
        statements(rng, 9, 3)
    )
}

#[test]
fn secret_reads_and_writes_agree_with_rustc() {
    let mut rng = seeded(220);
    let cases: Vec<(String, [Inputs; 3])> =
        (0..share_of(120)).map(|_| (program(&mut rng), rng.random())).collect();
    let mut native = String::new();
    let mut calls = String::new();
    for (index, (source, inputs)) in cases.iter().enumerate() {
        native += &format!("mod p{index} {{ {NATIVE_INDEXING} {source} }}\n");
        calls += &format!(
            "for (g, e) in {inputs:?} {{ println!(\"{{:?}}\", p{index}::circuit(g, e)); }}\n"
        );
    }
    let printed = printed_by_rustc(&format!("{native} fn main() {{ {calls} }}"));
    let mut expected = printed.lines().map(flattened);
    let mut with_ram = 0;
    for (source, inputs) in &cases {
        let function = compile(&format!("{INDEXING} {source}"))
            .unwrap_or_else(|error| panic!("{error}\n{source}"));
        for ((garbler, evaluator), scheme) in
            inputs.iter().zip([Scheme::HalfGates, Scheme::ThreeHalves, Scheme::FreeXor])
        {
            let mut options = RunOptions::default();
            options.scheme = Some(scheme);
            yaogc::internals::force_garbled_ram(&mut options);
            let inputs = [
                function.input(Role::Garbler, garbler),
                function.input(Role::Evaluator, evaluator),
            ]
            .map(Result::unwrap);
            let (output, statistics) = between_parties(&function, inputs.each_ref(), &options);
            assert_eq!(
                Some(output.to_string()),
                expected.next(),
                "{garbler:?} {evaluator:?}\n{source}"
            );
            with_ram += usize::from(statistics.table_bytes > 48 * statistics.and_gates + 20_000);
        }
    }
    assert!(4 * with_ram > 11 * cases.len(), "{with_ram}");
}
