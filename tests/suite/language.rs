//! The compiler: sizes, the results that Rust leaves to a panic, and refusals.

use crate::support::*;

fn binary(ty: &str, result: &str, body: &str) -> yaogc::Function {
    compile(&format!("pub fn circuit(garbler: {ty}, evaluator: {ty}) -> {result} {{ let (a, b) = (garbler, evaluator); {body} }}")).unwrap()
}

#[test]
fn and_budgets_hold() {
    let budgets = [
        ("u64", "u64", "a + b", 63),
        ("u64", "bool", "a < b", 64),
        ("u64", "bool", "a >= b", 64),
        ("u64", "u64", "a * b", 4033),
        ("u64", "u64", "a / b", 4300),
        ("f64", "f64", "a + b", 1800),
        ("f64", "f64", "a * b", 8000),
        ("u64", "u64", "if a > b { return a; } b", 128),
        ("u64", "u64", "let mut c = a; if a > b { c = b; } c", 128),
        ("u8", "u64", "a as u64 * b as u64", 120),
        ("i8", "i64", "a as i64 * b as i64", 120),
        ("i8", "i64", "a as i64 * b as u8 as i64", 128),
        ("i8", "(i64, bool)", "(a as i64 - b as i64, (a as u64) < b as u64)", 16),
        ("u64", "u64", "let _unused = a * b; a ^ b", 0),
        (
            "u64",
            "(u64, u64)",
            "let mut pair = [a, b]; if a > b { pair.swap(0, 1); } (pair[0], pair[1])",
            128,
        ),
        (
            "u128",
            "usize",
            "let mut n = 0; for i in 0..128 { if (a ^ b) >> i & 1 == 1 { n += 1; } } n",
            260,
        ),
        (
            "u64",
            "u64",
            "let mut k = 1u64; for i in 1..2000 { k = k * 3 + i / 7; } (a ^ k ^ b << 3).rotate_left(9) & 0xff00 | (a / 8) << 32",
            0,
        ),
        (
            "u64",
            "u64",
            "let mut x = a; for i in 0..20000 { x = (x & !i) ^ b; } x ^ (2.0f64.ln().exp() as u64)",
            0,
        ),
    ];
    for (ty, result, body, budget) in budgets {
        let ands = binary(ty, result, body).and_gates();
        assert!(ands <= budget, "{body}: {ands}");
    }
}

#[test]
fn what_would_panic_has_its_documented_result() {
    let cases = [
        ("i8", "(i8, i8)", "(a / b, a % b)", [-7, 0], "-1,-7"),
        ("i8", "(i8, i8)", "(a / b, a % b)", [-128, -1], "-128,0"),
        ("u8", "(u8, u8)", "(a / b, a / 0)", [7, 0], "255,255"),
        ("usize", "(usize, u8)", "([a, a, a][b], [1, 2, 3][b])", [7, 3], "0,0"),
        (
            "usize",
            "[usize; 3]",
            "let mut c = [1, 2, 3]; c[b] = a; c[b + 4] += 1; c",
            [7, 4],
            "1,2,3",
        ),
        (
            "usize",
            "(usize, usize, usize)",
            "let (x, y) = ([a; 2], [a; 3]); let t = [&x[..], &y]; (t[b][0], t[b].len(), *[&a, &b][b])",
            [7, 2],
            "0,0,0",
        ),
        (
            "usize",
            "(usize, usize, usize)",
            "let mut t = [vec![1], vec![2]]; t[b].push(a); t[b][0] = a; (t[0][0], t[1][0], t[b].len())",
            [7, 2],
            "1,2,0",
        ),
        ("i8", "(i8, i8)", "(a.isqrt(), a.clamp(b, 1))", [-7, 5], "0,1"),
    ];
    for (ty, result, body, [a, b], expected) in cases {
        assert_eq!(simulate(&binary(ty, result, body), &[a], &[b]), expected, "{body}");
    }
}

/// The answers are rustc's, for 3 and 7.
#[test]
fn corners_of_rust_are_compiled_as_rustc_does() {
    let cases = [
        ("", "let mut n = 200; if a < b { n += 100; } n /= 2; u8::from(n)", "22"),
        ("", "let mut n = 200; if a < b { n += 100; } n /= 2; n.into()", "22"),
        ("", "let mut x = b; let mut n = 0; while x > 0 { x /= 2; n += a; } n", "9"),
        (
            "const N: usize = 4; fn f(x: [u8; N]) -> u8 { const N: usize = 2; (x.len() + N) as u8 }",
            "f([a; 4])",
            "6",
        ),
        (
            "fn next(i: &mut usize) -> usize { *i += 1; *i }",
            "let (from, mut to, mut i) = ([a, b], [0; 2], 0); to[next(&mut i)] += &from[i]; to[1]",
            "7",
        ),
        ("#[repr(u8, align(2))] enum E { A = 1, B = !0 }", "(E::B as u32 / 2) as u8 + a", "130"),
        (
            "struct S { x: [u8; Self::N] } impl S { const N: usize = 2; }",
            "S { x: [a, b] }.x[1]",
            "7",
        ),
        (
            "enum D { Up, Down } const Up: u8 = 9;",
            "use D::*; match if a < b { Down } else { Up } { Up => 1, Down => 2 }",
            "2",
        ),
        (
            "",
            "let (x, mut i) = ([a, b, 1, b], 0); loop { if i == 4 || x[i] == b { break; } i += 1; } i as u8",
            "1",
        ),
        (
            "",
            "let mut x = [b, 9, a, 5]; for i in 1..4 { let mut j = i; while j > 0 { if x[j - 1] <= x[j] { break; } x.swap(j - 1, j); j -= 1; } } x[1] * 10 + x[2]",
            "57",
        ),
    ];
    for (items, body, expected) in cases {
        let function = compile(&format!(
            "{items} pub fn circuit(garbler: u8, evaluator: u8) -> u8 {{ let (a, b) = (garbler, evaluator); {body} }}"
        ));
        assert_eq!(simulate(&function.unwrap(), &[3], &[7]), expected, "{body}");
    }
}

/// rustc refuses these, but the first release took them.
#[test]
fn references_to_numbers_mix_with_numbers() {
    let cases = [
        ("let mut most = 0; for x in &[a, b] { most = x.max(most); } most", "7"),
        ("(&a < b) as u8 + &&a", "4"),
        ("let x = 2; x.pow(3) + a", "11"),
        ("a as u16 as u8 + (b as u16 + a.into()) as u8", "13"),
        ("struct S(u8); (S(a).clone() < S(b)) as u8", "1"),
    ];
    for (body, expected) in cases {
        assert_eq!(simulate(&binary("u8", "u8", body), &[3], &[7]), expected, "{body}");
    }
}

#[test]
fn a_long_loop_is_streamed_under_any_scheme() {
    let scratch = Scratch::new();
    let program = scratch.file("pub fn circuit(garbler: u8, evaluator: u8) -> u8 { let mut x = garbler; for i in 0..140_000u32 { x = (x ^ i as u8).rotate_left(1) + evaluator; } x }");
    let expected =
        (0..140_000u32).fold(5u8, |x, i| (x ^ i as u8).rotate_left(1).wrapping_add(77)).to_string();
    for options in ["--scheme three-halves --repeat 9", "--scheme flexor"] {
        assert!(
            agreed(parties(&format!("-c {program} {options}"), "-i 5", "-i 77"))
                .lines()
                .all(|line| line == expected)
        );
    }
}

#[test]
fn plans_past_the_cache_stay_right() {
    let function = binary(
        "u64",
        "u64",
        "let mut x = a; for i in 1..1500u64 { x = x * (i * 0x9e37_79b9_7f4a_7c15) + b + i; } x",
    );
    let expected = (1..1500u64).fold(3u64, |x, i| {
        x.wrapping_mul(i.wrapping_mul(0x9e37_79b9_7f4a_7c15)).wrapping_add(4 + i)
    });
    assert_eq!(simulate(&function, &[3], &[4]), expected.to_string());
}

#[test]
fn two_parameters_of_other_names_are_the_garblers_and_then_the_evaluators() {
    for parameters in ["a: u8, b: u8", "mut a: u8, b @ _: u8"] {
        let function = compile(&format!("pub fn circuit({parameters}) -> u8 {{ a - b }}")).unwrap();
        assert_eq!(simulate(&function, &[9], &[2]), "7");
    }
    let swapped =
        compile("pub fn circuit(evaluator: u8, garbler: u8) -> u8 { garbler - evaluator }");
    assert_eq!(simulate(&swapped.unwrap(), &[9], &[2]), "7");
    for parameters in
        ["evaluator: u8, a: u8", "a: u8, garbler: u8", "a: u8, b: u8, c: u8", "a: u8, public: u8"]
    {
        let error = compile(&format!("pub fn circuit({parameters}) -> u8 {{ a }}")).unwrap_err();
        assert!(error.to_string().contains("`garbler`, `evaluator` and `public`"), "{error}");
    }
}

#[test]
fn comments_and_names_do_not_change_the_agreement() {
    let scratch = Scratch::new();
    let ours = scratch.file(
        "pub fn circuit(garbler: u8, evaluator: u8) -> u8 { let x = garbler * 3; x - evaluator }",
    );
    let theirs = scratch.file("// Ours.\nfn main() { println!(\"{}\", circuit(1, 2)) }\n#[cfg(test)] mod tests {}\npub fn circuit(garbler: u8, evaluator: u8) -> u8 {\n let triple = garbler * 3;\n triple - evaluator }");
    assert_eq!(agreed(parties("", &format!("-c {ours} -i 5"), &format!("-c {theirs} -i 1"))), "14");
}

#[test]
fn what_is_outside_the_subset_is_refused_at_its_place() {
    let cases = [
        ("for _ in 0..b {} a".into(), "the loop's bound is secret"),
        ("let mut x = a; while x > b { x -= b; } x".into(), "the loop's condition is secret"),
        ("fn f(x: u32) -> u32 { if x == 0 { 0 } else { f(x - 1) } } f(a)".into(), "recursion"),
        ("for _ in 0..u64::MAX {} a".into(), "limit"),
        (
            "let mut x = a; for _ in 0..1000000 { for _ in 0..1000000 { x ^= b; } } x".into(),
            "limit",
        ),
        ("loop {}".into(), "without nearing an end"),
        (
            "let (mut x, mut i) = (a, 0u8); while i != 7 { x *= b; i += 2; } x".into(),
            "without nearing",
        ),
        ("let (mut x, mut i) = (a, 0); while i < u64::MAX { x ^= b; i += 1; } x".into(), "limit"),
        ("let mut x = a; loop { if x == b { break; } x += 1; } x".into(), "limit"),
        (
            "use std::f64::RADIX; match a { RADIX => 1, _ => 2 }".into(),
            "`RADIX` on `f64` is not supported",
        ),
        ("u32::from(a as u64)".into(), "has no `From<u64>`"),
        ("let x = [[a; 1000000]; 1000000]; a".into(), "limit"),
        ("let x = [a; 1 << 40]; a".into(), "limit"),
        (format!("{}a{}", "(".repeat(5000), ")".repeat(5000)), "limit"),
        (format!("{}a", "!".repeat(50_000)), "limit"),
        (format!("{}a", "!".repeat(1900)), "limit"),
        (format!("{}a", "a + ".repeat(50_000)), "limit"),
        (format!("let x = {}a; a", "|p, q| ".repeat(390)), "limit"),
        (
            format!("let x: {}u8{} = 0; a", "A<u8, ".repeat(480), ">".repeat(480)),
            "`A` is not found",
        ),
        (format!("{} a", "let a = (a, a);".repeat(80)), "limit"),
        ("a + 1u8".into(), "expected `u32`, found `u8`"),
        ("let x = 3000000000; x as u32".into(), "out of range for `i32`"),
        ("-a".into(), "unsigned"),
        ("a = 1; a".into(), "cannot be changed"),
        ("match a { 0 => 1, 2.. => 3 }".into(), "may not cover"),
        ("match (a > 1, b) { (true, _) => 1, (_, x) if x > 1 => 2 }".into(), "may not cover"),
        ("let x: u32; x".into(), "before it is set"),
        ("[a, b][2]".into(), "index 2 is out of range"),
        ("assert!(1 > 2); a".into(), "Rust would panic here"),
        ("[a].iter().nth(1).copied().unwrap()".into(), "Rust would panic here"),
        ("println!(\"{a}\"); a".into(), "printing is not supported"),
        ("let s = String::new(); a".into(), "`String` is not supported"),
        (
            "use std::collections::BinaryHeap; BinaryHeap::new(); a".into(),
            "`BinaryHeap` is not supported",
        ),
        ("(a as f64).sin() as u32".into(), "`sin` on `f64` is not supported"),
        ("let f: &dyn Fn() = &|| (); a".into(), "`dyn` is not supported"),
        ("macro_rules! m { () => {} } a".into(), "a macro of your own is not supported"),
        ("struct S; impl Drop for S { fn drop(&mut self) {} } a".into(), "`Drop` is not supported"),
        ("struct S(S); fn f(_: S) {} f(loop {}); a".into(), "limit"),
        ("fn f<T>(x: T) -> u32 { f((x, 1)) } f(a)".into(), "limit"),
        ("const C: u32 = C; C".into(), "depends on itself"),
        ("vec![a; b as usize].len() as u32".into(), "limit"),
        ("fn f(x: u32) -> &'static u32 { &x } *f(a)".into(), "outlives"),
        ("let mut all = [1.5, 0.5]; all.sort(); a".into(), "has no `Ord`"),
        ("#[cfg(unix)] let a = b; a".into(), "conditional compilation"),
        (
            "let mut v = Some(vec![a]); let f = || { v.take(); match v { Some(w) => w[0], None => b } }; v = None; f()".into(),
            "after a closure has taken part of it is not supported",
        ),
        (
            "let (x, y) = ([[a]], [[b]]); let mut r = &x; r[0][{ r = &y; 0 }]".into(),
            "sets the reference to its own array is not supported",
        ),
        ("unsafe { a }".into(), "`unsafe` is not supported"),
        ("(a as f64 > 0.5) as f64 as u32".into(), "cannot be converted"),
        ("a +".into(), "expected an expression"),
    ];
    for (body, cause) in cases {
        let source = format!(
            "pub fn circuit(garbler: u32, evaluator: u32) -> u32 {{ let (a, b) = (garbler, evaluator);\n{body} }}"
        );
        let error = compile(&source).expect_err(cause).to_string();
        assert!(
            error.starts_with("test.rs:2:")
                && error.contains(cause)
                && error.contains('^')
                && error.contains("hint: "),
            "{cause}: {error}"
        );
    }
    let doubling: String = (0..40)
        .map(|n| format!("fn f{n}(x: u32) -> u32 {{ f{0}(x) ^ f{0}(x) }} ", n + 1))
        .collect();
    let calls = format!(
        "{doubling} fn f40(x: u32) -> u32 {{ x }} pub fn circuit(a: u32, b: u32) -> u32 {{ f0(a) }}"
    );
    assert!(compile(&calls).unwrap_err().to_string().contains("limit"));
    assert!(
        compile("pub fn circuit(alice: u8) -> u8 { alice }")
            .unwrap_err()
            .to_string()
            .contains("`garbler`, `evaluator` and `public`")
    );
    assert!(compile("fn main() {}").unwrap_err().to_string().contains("no function `circuit`"));
}

#[test]
fn several_faults_are_shown_at_once_and_none_that_follows_from_another() {
    let source = "pub fn circuit(garbler: u32, evaluator: u32) -> u32 {
        let name = String::new();
        let length = name.len() + 1;
        let wide: u64 = garbler;
        helper(evaluator) + length
    }
    fn helper(x: u32) -> u32 { println!(); x }";
    let error = compile(source).unwrap_err().to_string();
    let lines: Vec<&str> = error.split("test.rs:").skip(1).map(|report| &report[..1]).collect();
    assert_eq!(lines, ["2", "4", "7"], "{error}");
}
