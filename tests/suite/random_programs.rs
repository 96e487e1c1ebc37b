//! Seeded random programs over the whole subset, against the same source compiled by rustc.

use crate::library::between_parties;
use crate::mixed::with_free_round_trips;
use crate::support::*;
use rand::RngExt;
use rand::rngs::StdRng;
use rand::seq::IndexedRandom;
use yaogc::{FunctionOptions, Protocol, Role, RunOptions, Scheme};

const INTEGERS: [&str; 11] =
    ["u8", "i8", "u16", "i16", "u32", "i32", "u64", "i64", "usize", "u128", "i128"];

/// A program is written over the stand-ins `A` and `B` (integers), `F` (a float), `bool` and
/// `Kind`.
const TYPES: [&str; 7] = ["A", "A", "B", "B", "F", "bool", "Kind"];

const PRELUDE: &str = "
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)] pub enum Kind { Red = 7, Green = -2, Blue }
use Kind::Blue;
#[derive(Clone, Copy, PartialEq, PartialOrd)] struct Pair { first: A, rest: [B; 3] }
impl Pair {
    const EMPTY: Self = Self { rest: [1, 2, 3], first: 4 };
    fn total(&self) -> B { sum(&self.rest) + self.first as B }
    fn bump(&mut self, by: A) { if by == 0 { return; } self.first += by; }
}
const SIZE: usize = 2 + 3;
const fn table() -> [A; SIZE] { let mut t = [0; SIZE]; let mut i = 0; while i < SIZE { t[i] = (i * i * 7 + 1) as A; i += 1; } t }
const TABLE: [A; SIZE] = table();
fn sum(values: &[B]) -> B { let mut total = 0; for value in values { total += value; } total }
#[derive(Clone, Copy, PartialEq, PartialOrd)] enum Event { Idle, One(A), Two { x: B, y: Option<A> } }
trait Weigh { fn weight(&self) -> B; fn twice(&self) -> B { self.weight() + self.weight() } }
impl Weigh for Event { fn weight(&self) -> B { match *self { Event::Idle => 1, Event::One(a) | Event::Two { y: Some(a), .. } => a as B, Event::Two { x, .. } => x } } }
impl std::ops::Add for Pair { type Output = Pair; fn add(self, other: Pair) -> Pair { Pair { first: self.first ^ other.first, rest: std::array::from_fn(|i| self.rest[i] + other.rest[i]) } } }
fn event(a: A, b: B) -> Event { match a & 3 { 0 => Event::Idle, 1 => Event::One(a), _ => Event::Two { x: b, y: a.checked_sub(b as A) } } }
fn best<T: PartialOrd + Copy, const N: usize>(all: [T; N]) -> T { all.into_iter().reduce(|x, y| if y > x { y } else { x }).unwrap() }
fn gap(a: A, b: A) -> Option<A> { Some(a.checked_sub(b)?.checked_mul(2)? / 2) }
";

/// Forms of expression, by type. `<T>` is any expression of type T, and `<#>` a literal of no
/// stated type. None can panic, and none depends on the sign of a NaN.
fn forms(ty: &str) -> Vec<&'static str> {
    let any = [
        "(if <bool> { <T> } else { <T> })",
        "(match <Kind> { Kind::Red => <T>, Blue if <bool> => <T>, _ => <T> })",
        "(<T>, <A>).0",
        "[<T>, <T>][<bool> as usize]",
        "(match (<B>, <bool>) { (0 | 3, _) => <T>, (n @ 4..=99, true) if n != 8 => <T>, (_, true) => <T>, (_, false) => <T> })",
        "({ let v = &<T>; *v })",
        "({ let v = if <bool> { &{ <T> } } else { &{ <T> } }; *v })",
        "<bool>.then(|| <T>).unwrap_or(<T>)",
        "({ let mut pick = |x, y| if <bool> { x } else { y }; pick(false, true); <T> })",
        "best([<T>, <T>])",
        "('pick: { if <bool> { break 'pick <T>; } <T> })",
    ];
    let own: &[&str] = match ty {
        "bool" => &[
            "(<A> < <A>)",
            "(<B> >= <B>)",
            "(<A> == <#>)",
            "(<F> <= <F>)",
            "(<F> != <F>)",
            "(<F> > <F>)",
            "(<bool> && <bool>)",
            "(<bool> || <bool>)",
            "(<bool> ^ <bool>)",
            "(!<bool>)",
            "(<Kind> < <Kind>)",
            "(<Kind> == <Kind>)",
            "(pair > Pair::EMPTY)",
            "((<A>, <F>) <= (<A>, <F>))",
            "(list != TABLE)",
            "<F>.is_nan()",
            "<F>.is_finite()",
            "(<bool> && { a += 1; <bool> })",
            "(<B> as u32).is_power_of_two()",
            "(<A> as i16).is_positive()",
            "list.clone().contains(&<A>)",
            "list.clone().iter().any(|&x| x > <A>)",
            "grid.clone()[0].iter().zip(pair.rest).all(|(x, y)| *x <= y || <bool>)",
            "(event(<A>, <B>) < event(<A>, <B>))",
            "matches!(event(<A>, <B>), Event::Idle | Event::Two { y: None, .. })",
            "(<A>..<A>).contains(&<A>)",
            "<B>.cmp(&<B>).then(<A>.cmp(&<A>)).is_ge()",
            "(list.clone()[..2] < TABLE[<bool> as usize..])",
            "<B>.overflowing_mul(<B>).1",
        ],
        "F" => &[
            "(<F> + <F>)",
            "(<F> - <F>)",
            "(<F> * <F>)",
            "(<F> / <F>)",
            "(-<F>)",
            "<F>.abs()",
            "<F>.sqrt()",
            "(<F>.min(<F>) + 0.0)",
            "(<F>.max(1.5))",
            "(<A> as F)",
            "(<B> as F)",
            "(<F> as f32 as F)",
            "(<F> * 0.1)",
            "<F>.floor()",
            "<F>.round()",
            "<F>.clamp(-2.0, 1e3)",
            "<F>.recip()",
            "<F>.signum()",
            "(3.25 as F)",
            "<F>.powi(3)",
            "[<F>, <F>].iter().sum::< F >()",
        ],
        "Kind" => &["Kind::Red", "Kind::Green", "Blue"],
        _ => &[
            "(<T> + <T>)",
            "(<T> - <T>)",
            "(<T> * <T>)",
            "(<T> & <T>)",
            "(<T> | <#>)",
            "(<T> ^ <T>)",
            "(<T> * <#>)",
            "(<T> + (<#> - <#>))",
            "(!<T>)",
            "(<T> << <A>)",
            "(<T> >> <B>)",
            "(<T> >> <#>)",
            "(<T> / (<T> & 63 | 1))",
            "(<T> % 7)",
            "<T>.wrapping_div(<T> | 1)",
            "<T>.wrapping_rem(<T> | 1)",
            "<T>.wrapping_div_euclid(<T> | 1)",
            "<T>.wrapping_rem_euclid(<T> | 1)",
            "(<A> as T)",
            "(<B> as T)",
            "(<F> as T)",
            "(<bool> as T)",
            "(<Kind> as T)",
            "((<A> as i8 as i32 * (<B> as i16 as i32)) as T)",
            "((<A> as i8 as u64 - (<B> as u8 as u64)).max(<B> as i8 as u64) as T)",
            "((-(<A> as i8 as i64)).min(<B> as i16 as i64 + -7).abs() as T)",
            "((<#> << 27) as T)",
            "(!0 as T)",
            "T::from(<bool>)",
            "T::MAX",
            "T::MIN",
            "<T>.min(<T>)",
            "std::cmp::max(<T>, <T>)",
            "<T>.clamp(3, 90)",
            "<T>.pow(3)",
            "<T>.wrapping_pow(<A> as u32 & 3)",
            "<T>.saturating_pow(<A> as u32 & 3)",
            "<T>.wrapping_neg()",
            "<T>.saturating_add(<T>)",
            "<T>.saturating_sub(<T>)",
            "<T>.saturating_mul(<T>)",
            "<T>.saturating_div(<T> | 1)",
            "(<T>.abs_diff(<T>) as T)",
            "<T>.max(0).isqrt()",
            "((<T> as i16).abs() as T)",
            "((<T> as i8).signum() as T)",
            "((<T> as i8).saturating_neg() as T)",
            "((<T> as i8).saturating_abs() as T)",
            "((-(<T> as i32)) as T)",
            "(<A>.count_ones() as T)",
            "(<B>.leading_zeros() as T)",
            "(<A>.trailing_zeros() as T)",
            "(<B>.trailing_ones() as T)",
            "<T>.rotate_left(<A> as u32)",
            "<T>.rotate_right(<#>)",
            "<T>.swap_bytes()",
            "<T>.reverse_bits()",
            "T::from_be_bytes(<T>.to_le_bytes())",
            "(TABLE[<B> as usize % SIZE] as T)",
            "(list[<A> as usize % list.len()] as T)",
            "(grid[<bool> as usize][<B> as usize % 3] as T)",
            "(pair.total() as T)",
            "(sum(&pair.rest[1..]) as T)",
            "<T>.checked_add(<T>).unwrap_or(<#>)",
            "<T>.checked_div(<T>).or(<T>.checked_neg()).map_or(7, |x| x ^ 1)",
            "<T>.overflowing_sub(<T>).0",
            "(gap(<A>, <A>).unwrap_or_default() as T)",
            "(event(<A>, <B>).twice() as T)",
            "((pair + Pair::EMPTY).total() as T)",
            "(list.into_iter().filter(|&x| x < <A>).count() as T)",
            "list.into_iter().map(|x| x as T ^ <T>).skip_while(|&x| x > 9).fold(<T>, |x, y| x * 3 + y)",
            "grid.clone().iter().flatten().take_while(|&&x| x != <B>).map(|&x| x as T).sum::<T>()",
            "(list.into_iter().enumerate().max_by_key(|&(_, x)| x ^ <A>).unwrap().0 as T)",
            "(list.into_iter().position(|x| x > <A>).unwrap_or(9) as T)",
            "(*TABLE.get(<B> as usize & 7).unwrap_or(&0) as T)",
            "(<A>.checked_ilog2().unwrap_or(0) as T)",
        ],
    };
    [&any[..], own].concat()
}

/// `<S>` is some statements, `<L>` some inside a loop, and `<exit>` a way out.
const STATEMENTS: [&str; 51] = [
    "a = <A>;",
    "b += <B>;",
    "a ^= <A>;",
    "b <<= <A>;",
    "f = <F>;",
    "f *= <F>;",
    "flag = <bool>;",
    "kind = <Kind>;",
    "let mut a = <A>;",
    "list[<B> as usize % SIZE] = <A>;",
    "grid[<A> as usize & 1][<B> as usize % 3] -= <B>;",
    "pair = Pair { first: <A>, ..pair };",
    "pair.bump(a);",
    "(a, pair.first) = (pair.first, <A>);",
    "list.swap(0, b as usize % 5);",
    "let [mut b, .., _] = grid[flag as usize];",
    "std::mem::swap(&mut grid[0], &mut pair.rest);",
    "if <bool> { <S> }",
    "if <bool> { <S> } else if <bool> { <S> } else { <S> }",
    "if <bool> { <S> <exit> }",
    "b = if <bool> { <B> } else { <exit> };",
    "match <A> { ..=9 => { <S> } 10..100 => { <exit> } _ => { <S> } }",
    "if let (Kind::Green, x) = (<Kind>, <B>) { b = x; }",
    "for i in 0..3 { a += i; <L> }",
    "for (i, x) in TABLE.iter().enumerate().rev().step_by(2) { b += i as B; a -= x; <L> }",
    "for x in &mut list { if *x > a { continue; } *x += 1; }",
    "for (x, &y) in pair.rest.iter_mut().zip(&grid[1]).skip(1) { *x ^= y; }",
    "let mut n = 0; for _ in 1..=3 { if <bool> { break; } n += 1; <L> } a += n;",
    "let mut n = 0u8; while n < 2 { n += 1; b *= 3; if <bool> { return result(a, b, f, flag, kind); } }",
    "let mut n = 0; loop { n += 1; if n > 2 { break; } if <bool> { return result(a, b, f, flag, kind); } a ^= n; }",
    "let (mut n, mut m) = (0, 5); while n < 3 { n += 1; if <bool> { m = 1; break; } if n == 2 { m += 2; } a ^= m; for _ in 0..2 { m += 1; <L> } } a += m; b ^= n as B;",
    "for x in list { a += x; <L> }",
    "for i in 0..SIZE { if list[i] > a { b += list[i] as B; } else if <bool> { b = b + <B>; } }",
    "for x in grid[1] { if x < b { continue; } a = a.wrapping_add(x as A); if <bool> { <exit> } b ^= x; }",
    "for x in &list.clone() { pair.first = pair.first.max(*x); b = b.min(<B>); flag |= *x == a; <L> }",
    "let mut n = 0i16; for x in list { for y in pair.rest { if x as B <= y { n += 1; } } <L> } a ^= n as A;",
    "for x in list { a = x ^ a; if <bool> { a &= <A>; } else { a |= x; } b += a as B; }",
    "for i in 1..SIZE { a = a + { if flag { a += list[i]; } list[i - 1] }; list[i] -= a; }",
    "let mut t = 0i64; for (x, y) in list.iter().zip(grid[0]) { t += *x as i8 as i64 * (y as i16 as i64) - 3; } b += (t >> 5) as B;",
    "for i in 0..SIZE { for j in (i + 1..SIZE).rev() { if list[j] < list[j - 1] { list.swap(j, j - 1); } } }",
    "let mut cost = [0u8, 1, 2, 3]; for x in list { let mut last = cost[0]; cost[0] += 1; for j in 0..3 { (last, cost[j + 1]) = (cost[j + 1], (last + (x as B != grid[0][j]) as u8).min(cost[j] + 1).min(cost[j + 1] + 1)); } } a += cost[3] as A;",
    "list.sort(); grid[0].sort_by_key(|x| std::cmp::Reverse(x & 3));",
    "for (i, x) in list.into_iter().filter(|x| x & 1 == 1).enumerate() { a += x * i as A; <L> }",
    "for x in grid[0].into_iter().chain(pair.rest).map(|x| x / 2) { b ^= x; <L> }",
    "'outer: for x in list { for y in grid[1].into_iter().map(|y| y as A) { if x < y { continue 'outer; } if <bool> { break 'outer; } a += 1; <L> } b += 1; }",
    "let mut v = vec![a]; for x in list { if x > <A> { v.push(x); } } if <bool> { v.pop(); } b += v.len() as B; for x in v { a = a * 3 + x; <L> }",
    "let mut n = 0; b = loop { n += 1; if n == 3 { break <B>; } if <bool> { break b + n; } };",
    "if let Event::Two { x, y: Some(y) } = event(<A>, <B>) && x != 0 { a = y; <S> } else { <S> }",
    "let Some(x) = gap(<A>, a) else { <exit> }; a = x;",
    "let limit = <B>; if let Some(x) = grid.iter_mut().flatten().find(|x| **x > limit) { *x = limit; }",
    "<call>",
];

struct Generator {
    rng: StdRng,
    may_call: bool,
}

impl Generator {
    /// Fills in the holes of a form.
    fn fill(&mut self, form: &str, ty: &str, depth: u32, in_loop: bool) -> String {
        let holes = [
            "<T>", "<A>", "<B>", "<F>", "<bool>", "<Kind>", "<#>", "<S>", "<L>", "<exit>", "<call>",
        ];
        let Some((at, hole)) =
            holes.iter().filter_map(|hole| Some((form.find(hole)?, *hole))).min()
        else {
            return form.into();
        };
        let filling = match hole {
            "<#>" => self.rng.random_range(0..100).to_string(),
            "<S>" | "<L>" => self.statements(depth.saturating_sub(1), in_loop || hole == "<L>"),
            "<exit>" if in_loop && self.rng.random_ratio(2, 3) => ["break;", "continue;"].choose(&mut self.rng).unwrap().to_string(),
            "<exit>" => self.fill("return result(a, <B>, f, flag, kind);", ty, 1, false),
            "<call>" if self.may_call => "(a, b, _, flag, _) = helper(a, &b.clone(), f, kind, &mut list, &mut grid[flag as usize]);".into(),
            "<call>" => "flag = !flag;".into(),
            _ => self.expression(if hole == "<T>" { ty } else { &hole[1..hole.len() - 1] }, depth.saturating_sub(1)),
        };
        format!(
            "{}{filling}{}",
            &form[..at],
            self.fill(&form[at + hole.len()..], ty, depth, in_loop)
        )
    }

    fn expression(&mut self, ty: &str, depth: u32) -> String {
        if depth > 0 && self.rng.random_ratio(4, 5) {
            let form = forms(ty)
                .choose(&mut self.rng)
                .unwrap()
                .replace("as T", &format!("as {ty}"))
                .replace("::<T>()", &format!("::< {ty} >()"))
                .replace("T::", &format!("{ty}::"));
            return self.fill(&form, ty, depth, false);
        }
        let leaves: &[&str] = match ty {
            "A" => &["a", "a", "list[2]", "pair.first", "(5 as A)", "TABLE[3]"],
            "B" => &["b", "b", "grid[1][0]", "pair.rest[2]", "(77 as B)"],
            "F" => &["f", "f", "(0.75 as F)"],
            "bool" => &["flag", "(a & 1 == 0)", "(b & 2 == 0)", "true"],
            _ => &["kind"],
        };
        leaves.choose(&mut self.rng).unwrap().to_string()
    }

    fn statements(&mut self, depth: u32, in_loop: bool) -> String {
        let statement = |_| {
            let form = *STATEMENTS[..if depth == 0 { 17 } else { STATEMENTS.len() }]
                .choose(&mut self.rng)
                .unwrap();
            self.fill(
                form,
                "",
                if form.contains("<S>") || form.contains("<L>") { depth } else { 3 },
                in_loop,
            ) + "\n"
        };
        (0..1 + depth).map(statement).collect()
    }

    fn program(&mut self) -> String {
        let [a, b] = [(); 2].map(|()| *INTEGERS.choose(&mut self.rng).unwrap());
        let float = if self.rng.random() { "f32" } else { "f64" };
        self.may_call = false;
        let helper = self.statements(2, false);
        self.may_call = true;
        let (body, ty) = (self.statements(3, false), *TYPES.choose(&mut self.rng).unwrap());
        let last = self.expression(ty, 3);
        format!(
            "type A = {a}; type B = {b}; type F = {float}; type Result = (A, B, F, bool, Kind); {PRELUDE}
fn result(a: A, b: B, f: F, flag: bool, kind: Kind) -> Result {{ (a, b, f, flag, kind) }}
fn helper(mut a: A, b: &B, mut f: F, mut kind: Kind, outer: &mut [A; SIZE], row: &mut [B; 3]) -> Result {{
    let (mut b, mut flag, mut list, mut grid, mut pair) = (*b, a > 9, *outer, [*row; 2], Pair::EMPTY);
    row[1] = b; {helper} *outer = list; row[0] = grid[0][1]; (a, b, f, flag, kind)
}}
fn body(mut a: A, mut b: B, mut f: F, mut kind: Kind, keep: &mut ([A; SIZE], [[B; 3]; 2], {ty})) -> Result {{
    let (mut flag, mut list, mut grid, mut pair) = (b & 4 == 0, keep.0, keep.1, Pair {{ first: a, rest: [b, 1, !b] }});
    {body} let last = {last}; *keep = (list, [grid[0], pair.rest], last); (a, b, f, flag, kind)
}}
pub fn circuit(garbler: (i128, f64), evaluator: [i128; 2], public: u8) -> (Result, ([A; SIZE], [[B; 3]; 2], {ty})) {{
    let (a, b, f, flag, kind) = (garbler.0 as A, evaluator[0] as B, garbler.1 as F, true, [Kind::Red, Kind::Green, Blue][evaluator[1] as usize % 3]);
    let mut keep = ([a, 0, evaluator[1] as A, public as A, !a], [[b, 2, 3], [a as B, 5, b]], {});
    (body(a, b, f, kind, &mut keep), keep)
}}",
            self.expression(ty, 0).replace("list[2]", "a").replace("pair.first", "a").replace("grid[1][0]", "b").replace("pair.rest[2]", "b"),
        )
    }

    fn inputs(&mut self) -> ((i128, f64), [i128; 2]) {
        let [a, b, c] = [(); 3].map(|()| {
            self.rng.random::<i128>() >> [0, 64, 110, 121, 124].choose(&mut self.rng).unwrap()
        });
        (
            (
                a,
                self.rng.random_range(-3.0..3.0)
                    * [1.0, 1e3, 1e-40, 1e19, 0.0].choose(&mut self.rng).unwrap(),
            ),
            [b, c],
        )
    }
}

fn compare_with_rustc(seeds: std::ops::Range<u64>) {
    let generate = |seed| {
        let mut generator = Generator { rng: seeded(seed), may_call: false };
        (seed, generator.program(), [(); 6].map(|()| generator.inputs()))
    };
    let programs: Vec<_> = seeds.map(generate).collect();
    let modules: String =
        programs.iter().map(|(seed, source, _)| format!("mod p{seed} {{ {source} }}\n")).collect();
    let calls: String = programs
        .iter()
        .map(|(seed, _, inputs)| {
            format!(
                "for (g, e) in {inputs:?} {{ println!(\"{{:?}}\", p{seed}::circuit(g, e, 9)); }}\n"
            )
        })
        .collect();
    let native = printed_by_rustc(&format!("{modules} fn main() {{ {calls} }}"));

    let mut lines = native.lines();
    let mut options = FunctionOptions::default();
    options.public = vec!["9".into()];
    for (seed, source, inputs) in programs {
        let function = yaogc::Function::from_bytes("random.rs", &source, &options)
            .unwrap_or_else(|error| panic!("seed {seed}: {error}"));
        for (index, (garbler, evaluator)) in inputs.into_iter().enumerate() {
            let [garbler, evaluator] =
                [(Role::Garbler, flattened(garbler)), (Role::Evaluator, flattened(evaluator))]
                    .map(|(role, row)| function.input(role, row.split(',')).unwrap());
            let output = if index == 0 && function.and_gates() < 100_000 {
                let (garbled, encoding, decoding) =
                    yaogc::garble(&function, Scheme::ALL[seed as usize % Scheme::ALL.len()], None)
                        .unwrap();
                decoding.decode(
                    &garbled.evaluate(&encoding.encode(&garbler, &evaluator).unwrap()).unwrap(),
                )
            } else if index == 1 && function.and_gates() < 100_000 {
                let mut options = RunOptions::default();
                options.protocol = Protocol::Gmw;
                Ok(between_parties(&function, [&garbler, &evaluator], &options).0)
            } else if index == 2 && function.and_gates() < 1_000_000 {
                Ok(between_parties(&function, [&garbler, &evaluator], &with_free_round_trips()).0)
            } else {
                function.simulate(&garbler, &evaluator)
            };
            assert_eq!(
                output.unwrap().to_string(),
                flattened(lines.next().unwrap()),
                "seed {seed}, input {index}:\n{source}"
            );
        }
    }
}

#[test]
fn a_first_set_of_programs_agree_with_rustc() {
    compare_with_rustc(0..share_of(200) as u64);
}

#[test]
fn a_second_set_of_programs_agree_with_rustc() {
    compare_with_rustc(200..200 + share_of(200) as u64);
}
