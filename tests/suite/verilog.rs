//! Verilog, by way of Yosys, and against what Yosys itself makes of it.

use crate::netlists::inspect;
use crate::support::*;
use rand::RngExt;
use rand::rngs::StdRng;
use rand::seq::IndexedRandom;
use std::process::Command;

fn has_yosys() -> bool {
    let is_there = Command::new("yosys").arg("-V").output().is_ok();
    if !is_there {
        skip("yosys is not installed");
    }
    is_there
}

/// What Yosys prints for a script that must succeed.
fn yosys(script: &str) -> String {
    let scratch = Scratch::new();
    let output = Command::new("yosys").args(["-s", &scratch.file(script)]).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

#[test]
fn operators_cost_what_our_own_gadgets_do() {
    if !has_yosys() {
        return;
    }
    let scratch = Scratch::new();
    for (input, output, operator, ands) in [(63, 63, "+", 63), (63, 0, "<", 64), (31, 31, "*", 993)]
    {
        let source = format!(
            "module m(input [{input}:0] a, b, output [{output}:0] o); assign o = a {operator} b; endmodule"
        );
        assert_eq!(inspect(&scratch.file(source))["and_gates"], ands);
    }
}

const INPUTS: [&str; 4] = ["g_a", "g_b", "e_c", "e_d"];

/// None gives an x: no divisor is zero, and no index out of range.
const FORMS: [&str; 37] = [
    "@ + @",
    "@ - @",
    "@ * @",
    "@ / (@ | 2'sb01)",
    "@ % (@ | 2'sb01)",
    "-@",
    "~@",
    "!@",
    "@ & @",
    "@ | @",
    "@ ^ @",
    "@ ~^ @",
    "&@",
    "|@",
    "^@",
    "~^@",
    "@ && @",
    "@ || @",
    "@ < @",
    "@ <= @",
    "@ > @",
    "@ >= @",
    "@ == @",
    "@ !== @",
    "@ << @",
    "@ >> @",
    "@ >>> @",
    "@ <<< g_a[1:0]",
    "@ >>> e_c[2:0]",
    "@ ? @ : @",
    "{@, @}",
    "{2{@}}",
    "$signed(@)",
    "$unsigned(@)",
    "wide[g_b[2:0]]",
    "wide[e_d[2:0] +: 3]",
    "cases(@, @)",
];

fn expression(rng: &mut StdRng, depth: u32) -> String {
    if depth == 0 || rng.random_ratio(1, 8) {
        let constants = ["5'd19", "4'sb1011", "9'sd77"];
        let leaves: &[&str] = if rng.random_ratio(1, 6) { &constants } else { &INPUTS };
        return leaves.choose(rng).unwrap().to_string();
    }
    let form = *FORMS.choose(rng).unwrap();
    let fill =
        |symbol: char| if symbol == '@' { expression(rng, depth - 1) } else { symbol.to_string() };
    format!("({})", form.chars().map(fill).collect::<String>())
}

/// Its width, and its declaration.
fn port(rng: &mut StdRng, direction: &str, name: &str, least: u32) -> (u32, String) {
    let width = *[least, 4, 7, 8, 13, 32, 45].choose(rng).unwrap();
    (width, format!("{direction} {} [{}:0] {name}", ["", "signed"].choose(rng).unwrap(), width - 1))
}

#[test]
fn random_expressions_of_mixed_widths_and_signs_agree_with_yosyss_eval() {
    if !has_yosys() {
        return;
    }
    let scratch = Scratch::new();
    let mut rng = seeded(231);
    for _ in 0..25 {
        let inputs = INPUTS.map(|name| port(&mut rng, "input", name, 3));
        let outputs: Vec<_> =
            (0..24).map(|at| port(&mut rng, "output", &format!("o{at}"), 1)).collect();
        let ports: Vec<&str> = inputs.iter().chain(&outputs).map(|port| &*port.1).collect();
        let body: String = (0..24)
            .map(|at| format!("assign o{at} = {};\n", expression(&mut rng, 1 + at % 3)))
            .collect();
        let source = format!(
            "module m({});
wire [11:0] wide = {{g_a, e_c, g_b, e_d}};
function signed [9:0] cases(input [1:0] which, input signed [5:0] x);
    case (which) 0: cases = x; 1: cases = -x; 3: cases = x * x; default: cases = 7; endcase
endfunction
{body}endmodule",
            ports.join(", ")
        );
        let file = scratch.file(&source);
        let mut script = format!("read_verilog {file}; proc\n");
        let mut tables = [String::new(), String::new()];
        for _ in 0..12 {
            script += "eval";
            for (at, (name, (width, port))) in INPUTS.iter().zip(&inputs).enumerate() {
                let small = rng.random::<i64>() >> [0, 0, 59, 62].choose(&mut rng).unwrap();
                let signed = small << (64 - width) >> (64 - width);
                let unsigned = signed as u64 & ((1 << width) - 1);
                script += &format!(" -set {name} {width}'d{unsigned}");
                let cell =
                    if port.contains("signed") { signed.to_string() } else { unsigned.to_string() };
                tables[at / 2] += &(cell + [",", "\n"][at % 2]);
            }
            script +=
                &(0..24).map(|at| format!(" -show o{at}")).chain(["\n".into()]).collect::<String>();
        }
        let printed = yosys(&script);
        let expected = printed
            .lines()
            .filter_map(|line| line.strip_prefix("Eval result: ")?.split_once(" = "));
        let [garbler, evaluator] = tables.map(|table| scratch.file(table));
        let ours = run(&format!(
            "simulate -c {file} --format hex --garbler-file {garbler} --evaluator-file {evaluator}"
        ));
        let ours: Vec<&str> = ours.output().split([',', '\n']).collect();
        assert_eq!((ours.len(), expected.clone().count()), (12 * 24, 12 * 24));
        for (ours, (name, value)) in ours.into_iter().zip(expected) {
            let value = value.trim_end_matches('.');
            let expected = match value.split_once('\'') {
                Some((_, bits)) => u64::from_str_radix(bits, 2).unwrap(),
                None => value.parse::<i64>().unwrap() as u32 as u64,
            };
            assert_eq!(
                u64::from_str_radix(&ours[2..], 16).unwrap(),
                expected,
                "{name} of\n{source}"
            );
        }
    }
}

#[test]
fn yosys_proves_that_what_convert_writes_is_the_design() {
    if !has_yosys() {
        return;
    }
    let scratch = Scratch::new();
    let design = |operator: &str| {
        scratch.file(format!(
            "module gold(input [3:0] g_a, e_b, output [5:0] product, output less, one);
                assign product = g_a * e_b; assign less = g_a {operator} e_b; assign one = 1;
            endmodule"
        ))
    };
    for (format, reader) in [
        ("blif", "read_blif"),
        ("aiger", "read_aiger -module_name circuit"),
        ("aiger-text", "read_aiger -module_name circuit"),
    ] {
        let written = scratch.path();
        run(&format!("convert -c {} --to {format} -o {written}", design("<"))).output();
        for (operator, verdict) in [("<", "SUCCESS"), ("<=", "FAIL")] {
            let proof = "miter -equiv -flatten gold circuit both; sat -prove trigger 0 both";
            let printed = yosys(&format!(
                "read_verilog {}; proc; splitnets -ports; {reader} {written}; {proof}",
                design(operator)
            ));
            assert!(printed.contains(verdict), "{format} {operator}");
        }
    }
}

const CLOCKED: &str = "`include \"part.vh\"
module total(input clk, input g_reset, input [3:0] e_step, output reg [7:0] sum = 5, output [3:0] earlier);
    wire [7:0] next;
    reg [3:0] seen [0:1];
    reg turn = 1;
    initial begin seen[0] = 9; seen[1] = 2; end
    adder #(8) add(sum, {4'd0, e_step}, next);
    assign earlier = seen[turn];
    always @(posedge clk, posedge g_reset) if (g_reset) sum <= 100; else if (e_step != 7) sum <= next;
    always @(posedge clk) begin seen[turn] <= e_step; turn <= !turn; end
endmodule";

/// Its carries depend on each other within one word.
const PART: &str = "module adder #(parameter W = 2) (input [W-1:0] a, b, output [W-1:0] s);
    wire [W:0] c;
    assign c = {a & b | c[W-1:0] & (a ^ b), 1'b0};
    assign s = a ^ b ^ c[W-1:0];
endmodule";

#[test]
fn a_design_with_parts_a_memory_and_a_reset_runs_as_its_exports_do() {
    if !has_yosys() {
        return;
    }
    let scratch = Scratch::new();
    std::fs::write(scratch.folder().join("part.vh"), PART).unwrap();
    let verilog = scratch.file(CLOCKED);
    let read = format!("read_verilog {verilog}; synth -top total");
    let [json, blif] = [(); 2].map(|()| scratch.path());
    yosys(&format!("{read}; write_json {json}; async2sync; dffunmap; write_blif {blif}"));
    for file in [&verilog, &json, &blif] {
        let output =
            run(&format!("local -c {file} --cycles 6 -g 0b001000 -e 0x143f73 --format dec"));
        assert_eq!(output.output(), "5,2,8,9,8,3,100,7,100,15,104,3");
    }
    assert_eq!(run(&format!("simulate -c {verilog} --top adder -g 3 -e 2")).output(), "1");
}

#[test]
fn names_of_files_and_modules_stay_text() {
    if !has_yosys() {
        return;
    }
    let scratch = Scratch::new();
    let [marker, file] = ["made", "a;␣write_json␣made␣\"*.v"]
        .map(|name| scratch.folder().join(name).display().to_string());
    let source = "module \\x;shell (input a, b, output o); assign o = a | b; endmodule module y(input a, output o); assign o = a; endmodule";
    std::fs::write(file.replace('␣', " "), source).unwrap();
    assert_eq!(run(&format!("simulate -c {file} --top x;shell -g 0 -e 1")).output(), "1");
    run(&format!("inspect -c {file} --top y;␣write_json␣{marker}"))
        .assert_failed(2, "it has no module");
    run(&format!("inspect -c {file}")).assert_failed(2, "give --top with one of");
    assert!(!std::path::Path::new(&marker).exists());
}

#[test]
fn faults_are_told_by_name_and_line() {
    let scratch = Scratch::new();
    let module = |body: &str| {
        scratch.file(format!(
            "// A design.\nmodule m(input a, b, c, output reg o);\n{body}\nendmodule\n"
        ))
    };
    run(&format!("PATH=/nowhere inspect -c {}", module(""))).assert_failed(2, "apt install yosys");
    if !has_yosys() {
        return;
    }
    let old_line_ends = scratch
        .file("// A design.\rmodule m(input a, b, output o);\rassign o = a ^ b;\rendmodule\r");
    assert_eq!(run(&format!("simulate -c {old_line_ends} -g 0 -e 1")).output(), "1");
    for (body, cause) in [
        ("assign o = a &;", "line 3: Yosys says: syntax error"),
        ("wire w;\nassign o = a & w;", "line 4: the wire `w` is read, but nothing drives it"),
        ("wire w = o ^ b;\nassign o = a & w;", "is in a combinational loop"),
        (
            "reg q;\nalways @(posedge a) q <= c;\nalways @(posedge b) o <= q;",
            "there are several clocks",
        ),
        ("always @* if (a) o = b;", "line 3: the cell `$dlatch` is unknown"),
        ("missing part(a, o);", "line 3: the cell `missing` is unknown"),
        ("assign o = a;\nassign o = b;", "the wire `m.o` is driven twice"),
        ("wire w = 0;\nassign w = a;\nassign o = w;", "the wire `m.w` is driven twice"),
    ] {
        run(&format!("inspect -c {}", module(body))).assert_failed(2, cause);
    }
    let sound_but_for_its_default = scratch.file(
        "module m(input [1:0] a, b, output [1:0] o); part #(.W(2)) one(a, b, o); endmodule
         module part #(parameter W = 1)(input [W-1:0] p, q, output [W-1:0] r);
         assign r[0] = p[0] ^ q[0]; assign r[W-1] = p[W-1] & q[W-1]; endmodule",
    );
    assert_eq!(run(&format!("simulate -c {sound_but_for_its_default} -g 3 -e 2")).output(), "3");
    let too_wide = module("assign o = a ^ b ^ c ^ 1'd2;");
    run(&format!("simulate -c {too_wide} --owners g,e,e -g 1 -e 0 -e 0"))
        .assert_warned("1", "Literal has a width");
    let [first, second] = ["assign o = a & b;", "assign o = a | b;"]
        .map(|body| format!("-c {} --owners g,e,p", module(body)));
    for party in parties("-i 1 --public 1", &first, &second) {
        party.assert_failed(3, "yaogc convert --to blif");
    }
    let Some(folder) = outside("netlists/small") else { return };
    assert_eq!(run(&format!("simulate -c {folder}/and-with-fn.v -g 1 -e 1")).output(), "1");
    assert_eq!(run(&format!("simulate -c {folder}/and-with-fn.v -g 1 -e 0")).output(), "0");
    run(&format!("inspect -c {folder}/and-netlist.v"))
        .assert_failed(2, "line 4: the cell `AND` is unknown");
}
