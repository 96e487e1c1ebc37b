//! Random programs that are mostly sums and products, under `--protocol mixed`, against rustc.

use crate::library::between_parties;
use crate::mixed::{TERMS_BYTES, with_free_round_trips};
use crate::support::*;
use rand::RngExt;
use rand::rngs::StdRng;
use rand::seq::IndexedRandom;
use yaogc::{Protocol, Role, RunOptions, Scheme};

const INTEGERS: [&str; 10] = ["u8", "i8", "u16", "i16", "u32", "i32", "u64", "i64", "u128", "i128"];

/// `@` is an operand, `#` a public number, and `N` and `T` are two types.
const FORMS: [&str; 24] = [
    "@ + @",
    "@ + @",
    "@ - @",
    "@ - @",
    "@ * @",
    "@ * @",
    "@ * @",
    "@ * #",
    "# - @",
    "@ + #",
    "@.wrapping_neg()",
    "@ << 3",
    "{ let x = @; x * x }",
    "{ let x = @; (x + #) * (x * #) }",
    "@ as N as T",
    "(@ as N * @ as N + @ as N) as T",
    "@ as u8 as T * @ as i8 as T",
    "(@ as u8 as T + @ as u8 as T) << 2",
    "@ | 5",
    "@ >> 1",
    "@.max(@)",
    "@ ^ @",
    "(@ < @) as T * @",
    "if @ > @ { @ } else { 0 }",
];

const LEAVES: [&str; 12] = [
    "g.0 as T",
    "g.1",
    "g.1",
    "e.0 as T",
    "e.1",
    "e.1",
    "(g.1 - e.1)",
    "(e.1 * 3 + g.0 as T)",
    "state[0]",
    "state[1]",
    "state[2]",
    "(row as T)",
];

fn expression(rng: &mut StdRng, depth: u32) -> String {
    if depth == 0 || rng.random_ratio(1, 6) {
        return format!("({})", LEAVES.choose(rng).unwrap());
    }
    let form = *FORMS.choose(rng).unwrap();
    let fill = |symbol| match symbol {
        '@' => expression(rng, depth - 1),
        '#' => format!("({} as T)", rng.random_range(2..128)),
        _ => symbol.to_string(),
    };
    format!("({})", form.chars().map(fill).collect::<String>())
}

struct Case {
    source: String,
    rows: [Vec<(i128, i128)>; 2],
    types: [&'static str; 2],
}

impl Case {
    fn new(rng: &mut StdRng, types: &[&'static str], rows: usize, carries_state: bool) -> Self {
        let types @ [narrow, wide] = [(); 2].map(|()| *types.choose(rng).unwrap());
        let mut body = String::new();
        for _ in 0..4 {
            let value = expression(rng, 3);
            let place = rng.random_range(0..3);
            let target = ["state", "totals"].choose(rng).unwrap();
            let operator = if *target == "totals" { "+=" } else { "=" };
            body += &format!("{target}[{place}] {operator} {value};\n");
        }
        let reset =
            if carries_state { "" } else { "totals[0] -= state[1]; state = [g.1, e.1, 7];" };
        let source = format!(
            "type N = {narrow}; type T = {wide};
pub fn circuit(garbler: &[(N, T); {rows}], evaluator: &[(N, T); {rows}]) -> ([T; 3], [T; 3], N, bool) {{
    let mut state: [T; 3] = [garbler[0].1 ^ evaluator[0].1, evaluator[0].1, 3];
    let mut totals: [T; 3] = [0; 3];
    for row in 0..{rows} {{
        let (g, e) = (garbler[row], evaluator[row]);
        {reset} {body}
    }}
    (state, totals, totals[1] as N, totals[2] < state[0])
}}"
        );
        let mut number = || rng.random::<i128>() >> [0, 0, 100, 124].choose(rng).unwrap();
        let rows = [(); 2].map(|()| (0..rows).map(|_| (number(), number())).collect());
        Self { source, rows, types }
    }

    fn cells(&self, role: Role) -> Vec<String> {
        let cells = self.rows[role as usize].iter().flat_map(|&(narrow, wide)| [narrow, wide]);
        cells.zip(self.types.iter().cycle()).map(|(number, ty)| wrapped(number, ty)).collect()
    }
}

fn wrapped(number: i128, ty: &str) -> String {
    let spare = 128 - ty[1..].parse::<u32>().unwrap();
    if ty.starts_with('i') {
        (number << spare >> spare).to_string()
    } else {
        ((number as u128) << spare >> spare).to_string()
    }
}

/// What rustc makes of each. Its programs read their rows from a file, which compiles sooner.
fn native_results(cases: &[Case]) -> Vec<String> {
    let scratch = Scratch::new();
    let mut modules = String::new();
    let mut calls = String::new();
    for (index, case) in cases.iter().enumerate() {
        let [garbler, evaluator] = [Role::Garbler, Role::Evaluator]
            .map(|role| format!("&rows({:?})", scratch.file(case.cells(role).join(","))));
        modules += &format!("mod p{index} {{ {} }}\n", case.source);
        calls += &format!("println!(\"{{:?}}\", p{index}::circuit({garbler}, {evaluator}));\n");
    }
    let rows = "fn rows<N: FromStr<Err: Debug>, T: FromStr<Err: Debug>, const R: usize>(path: &str) -> [(N, T); R] {
        let text = std::fs::read_to_string(path).unwrap();
        let mut cells = text.split(',');
        std::array::from_fn(|_| (cells.next().unwrap().parse().unwrap(), cells.next().unwrap().parse().unwrap()))
    }";
    let program =
        format!("use std::{{fmt::Debug, str::FromStr}}; {rows} {modules} fn main() {{ {calls} }}");
    printed_by_rustc(&program).lines().map(flattened).collect()
}

/// Gives the statistics of each case under each of the options.
fn compare<const N: usize>(
    cases: &[Case],
    options: [RunOptions; N],
) -> Vec<[yaogc::Statistics; N]> {
    let check = |(case, expected): (&Case, String)| {
        let function = compile(&case.source).unwrap();
        let inputs = [Role::Garbler, Role::Evaluator]
            .map(|role| function.input(role, case.cells(role)).unwrap());
        options.each_ref().map(|options| {
            let (output, statistics) = between_parties(&function, inputs.each_ref(), options);
            assert_eq!(output.to_string(), expected, "{options:?}\n{}", case.source);
            statistics
        })
    };
    cases.iter().zip(native_results(cases)).map(check).collect()
}

#[test]
fn short_programs_agree_with_rustc_and_never_send_much_more_than_under_yao() {
    let mut rng = seeded(210);
    let cases: Vec<Case> = (0..share_of(150))
        .map(|index| Case::new(&mut rng, &INTEGERS, 1 + index % 4, true))
        .collect();
    let mut usual = RunOptions::default();
    usual.protocol = Protocol::Mixed;
    let mut three_halves = with_free_round_trips();
    three_halves.scheme = Some(Scheme::ThreeHalves);
    let all =
        compare(&cases, [RunOptions::default(), usual, with_free_round_trips(), three_halves]);
    let bytes = |of: &yaogc::Statistics| (of.bytes_sent + of.bytes_received) as f64;
    for [yao, usual, forced, _] in &all {
        assert!(
            bytes(usual).max(bytes(forced)) <= bytes(yao) + TERMS_BYTES,
            "{yao:?} {usual:?} {forced:?}"
        );
        let added_trips = usual.round_trips.saturating_sub(yao.round_trips);
        assert!(added_trips == 0 || bytes(yao) - bytes(usual) >= (added_trips << 20) as f64);
    }
    let converted = all.iter().filter(|[yao, _, forced, _]| forced.round_trips > yao.round_trips);
    assert!(5 * converted.count() > 4 * cases.len());
}

#[test]
fn programs_of_several_sections_agree_with_rustc() {
    let mut rng = seeded(211);
    let cases: Vec<Case> =
        (0..3).map(|_| Case::new(&mut rng, &INTEGERS[..4], 30_000, false)).collect();
    let all = compare(&cases, [with_free_round_trips()]);
    assert!(all.iter().any(|[statistics]| statistics.round_trips > 8), "{all:?}");
}
