//! The command `inspect`.

use super::destination::Destination;
use super::function::{FunctionArgs, LengthArgs};
use super::indexes::{self, Scans};
use super::options::ReportFormat;
use super::protocol::{PaddingArgs, ProtocolArgs};
use super::{prices, progress};
use crate::circuit::Cost;
use crate::ot::{base, column_bytes};
use crate::protocol::Batch;
use crate::protocol::authenticated::price;
use crate::protocol::price::LinkSpeed;
use crate::protocol::private::{GATE_BYTES, NandCircuit, switch_count, wirings};
use crate::text::{counted, excerpt};
use crate::values::Type;
use crate::{Function, Owner, Role, Scheme};
use anyhow::Result;
use clap::Args;
use serde_json::{Map, Value as Json, json};

#[derive(Args)]
pub struct InspectArgs {
    /// Give the traffic of a batch of N runs
    #[arg(long, value_name = "N")]
    #[arg(default_value_t = 1, value_parser = clap::value_parser!(u64).range(1..))]
    pub repeat: u64,
    /// Estimate each protocol's time at this rate and round trip, as in 100Mbit,40ms
    #[arg(long, value_name = "RATE,TIME", value_parser = prices::parse_link)]
    #[arg(conflicts_with = "private_function")]
    pub link: Option<LinkSpeed>,
    /// How the report is written
    #[arg(long, default_value = "text", ignore_case = true)]
    pub format: ReportFormat,
    #[command(flatten)]
    pub function: FunctionArgs,
    #[command(flatten)]
    pub lengths: LengthArgs,
    #[command(flatten)]
    pub protocol: ProtocolArgs,
    #[command(flatten)]
    pub padding: PaddingArgs,
}

/// Ciphertexts of 128 bits for each AND or XOR gate, control bits left out: the usual scoreboard.
pub fn ciphertexts_per_gate(cost: &Cost, scheme: Scheme) -> f64 {
    let tariff = scheme.tariff();
    let words = cost.ands * (tariff.and_bits / 64) as u64
        + cost.xors * (tariff.xor_bits / 64) as u64
        + cost.ands_feeding_xors * (tariff.move_bytes / 8) as u64;
    words as f64 / 2.0 / cost.gates().max(1) as f64
}

/// Each value with the wires that it lies on, counted from 0 across all.
fn values<'a>(
    types: impl Iterator<Item = (Option<Owner>, &'a Type)>,
    names: &[String],
) -> Vec<Json> {
    let mut end = 0;
    let mut names = names.iter();
    let describe = |(owner, ty): (Option<Owner>, &Type)| {
        end += ty.width();
        let mut value =
            json!({ "type": ty.to_string(), "bits": ty.width(), "first_wire": end - ty.width() });
        if let Some(owner) = owner {
            value["owner"] = owner.name().into();
        }
        if let Some(name) = names.next() {
            value["port"] = name.as_str().into();
        }
        value
    };
    types.map(describe).collect()
}

fn report(function: &Function, args: &InspectArgs) -> Result<Json> {
    let options = args.protocol.options(Role::Garbler)?;
    // Before any scan is counted, which can take long.
    let saving = options.allows_ram().then(|| function.suggest_ram(args.repeat)).flatten();
    // The depth first, since finding it counts a long program's gates as well.
    let and_depth = function.program.and_depth()?;
    let cost = function.program.cost()?;
    let choices =
        u128::from(args.repeat) * function.widths_of(Owner::Evaluator).sum::<usize>() as u128;
    let ot_bytes =
        (base::PARTS * base::PART_BYTES + 32) as u128 + 16 * choices.next_multiple_of(128);
    let runs = args.repeat;
    let scans = Scans::of(function)?;
    let reveal = options.reveal_each(function.outputs.len())?;
    let malicious = price(Batch { function, runs, reveal: &reveal }, scans.cost.ands);
    let traffic = |&scheme: &Scheme| {
        let (cost, lanes, ram_bytes) = match scheme.has_global_offset() {
            true => (cost, function.lanes(runs), function.rams.bytes),
            false => (scans.cost, scans.function.unwrap_or(function).lanes(runs), 0),
        };
        let of = |groups: u64, lanes| {
            let each = cost.table_bytes(scheme.tariff(), lanes) + u128::from(ram_bytes);
            u128::from(groups).saturating_mul(each)
        };
        let bytes = of(runs / lanes as u64, lanes).saturating_add(of(runs % lanes as u64, 1));
        (
            scheme.name().to_owned(),
            json!({ "table_bytes": bytes, "ciphertexts_per_gate": ciphertexts_per_gate(&cost, scheme) }),
        )
    };
    let schemes = args.protocol.scheme.as_ref().map_or(Scheme::ALL, std::slice::from_ref);
    let mut report = json!({
        "name": function.name,
        "format": function.origin,
        "inputs": values(function.inputs.iter().map(|input| (Some(input.owner), &input.ty)), &function.input_names),
        "outputs": values(function.outputs.iter().map(|output| (None, output)), &function.output_names),
        "bit_order": function.bit_order.name(),
        "cycles": function.clock.map(|clock| clock.cycles),
        "and_gates": function.and_gates(),
        "xor_gates": function.xor_gates(),
        "and_depth": and_depth,
        "digest": function.digest().to_hex().as_str(),
        "runs": runs,
        "ot_bytes": ot_bytes,
        "schemes": schemes.iter().map(traffic).collect::<Map<_, _>>(),
        "malicious": { "traffic_bytes": malicious.bytes, "round_trips": malicious.round_trips },
    });
    prices::add_to(&mut report, function, &scans, runs, &options, args.link)?;
    indexes::add_to(&mut report, function, &scans, saving)?;
    if args.protocol.private_function {
        let circuit = NandCircuit::new(function, args.padding.pad_to)?;
        let switches = switch_count(circuit.inputs, circuit.gates());
        let count = wirings(circuit.inputs, circuit.gates(), circuit.outputs);
        let each_run = column_bytes(switches) + 16 * switches + GATE_BYTES * circuit.gates();
        report["private_function"] = json!({
            "nand_gates": circuit.real_gates,
            "padded_gates": circuit.gates(),
            "switches": switches,
            "traffic_bytes": ot_bytes + u128::from(runs) * each_run as u128,
            "wirings_upper_bound_log2": count.log2,
            "wirings_upper_bound": count.exact.map(|count| count.to_string()),
        });
    }
    Ok(report)
}

fn as_text(report: &Json) -> String {
    let plain = |json: &Json| json.as_str().map_or_else(|| json.to_string(), str::to_owned);
    let mut lines = vec![format!("{} ({})", plain(&report["name"]), plain(&report["format"]))];
    for (key, heading) in [("inputs", "input"), ("outputs", "output")] {
        for (value, number) in report[key].as_array().into_iter().flatten().zip(1..) {
            let [first, bits] = ["first_wire", "bits"].map(|key| value[key].as_u64().unwrap_or(0));
            let wires = if bits == 1 {
                format!("wire {first}")
            } else {
                format!("wires {first}-{}", (first + bits).saturating_sub(1))
            };
            lines.push(format!(
                "  {:<11} {:<10} {wires:<17} {}{}",
                format!("{heading} {number}"),
                value["owner"].as_str().unwrap_or(""),
                plain(&value["type"]),
                value["port"]
                    .as_str()
                    .map(|port| format!(", port {}", excerpt(port)))
                    .unwrap_or_default(),
            ));
        }
    }
    let facts = [
        ("bit order", "bit_order"),
        ("cycles", "cycles"),
        ("AND gates", "and_gates"),
        ("XOR gates", "xor_gates"),
        ("AND depth", "and_depth"),
        ("digest", "digest"),
    ];
    lines.extend(
        facts
            .iter()
            .filter(|(_, key)| !report[key].is_null())
            .map(|(label, key)| format!("  {label:<11} {}", plain(&report[key]))),
    );
    lines.push(format!(
        "\ntraffic for {}: {} bytes of oblivious transfer, and tables of",
        counted(&report["runs"], "run"),
        report["ot_bytes"]
    ));
    for (scheme, cost) in report["schemes"].as_object().into_iter().flatten() {
        lines.push(format!(
            "  {scheme:<14} {:>14} bytes  {:.3} ciphertexts a gate",
            plain(&cost["table_bytes"]),
            cost["ciphertexts_per_gate"].as_f64().unwrap_or(0.0)
        ));
    }
    lines.push(format!(
        "with --adversary malicious: about {} bytes in all, in {} round trips",
        report["malicious"]["traffic_bytes"], report["malicious"]["round_trips"]
    ));
    lines.extend(indexes::as_lines(report));
    lines.extend(prices::as_lines(report));
    lines.extend(prices::sharing_as_lines(report));
    if let Some(private) = report.get("private_function") {
        let exact = private["wirings_upper_bound"]
            .as_str()
            .map(|count| format!(" = {count}"))
            .unwrap_or_default();
        lines.push(format!(
            "\nas a private function\n  NAND gates  {}, padded to {}\n  switches    {}\n  \
                 traffic     {} bytes\n  wirings     at most 2^{:.1}{exact}\n{:14}an upper bound, \
                 not a security level: most are not circuits",
            private["nand_gates"],
            private["padded_gates"],
            private["switches"],
            private["traffic_bytes"],
            private["wirings_upper_bound_log2"].as_f64().unwrap_or(0.0),
            "",
        ));
    }
    lines.join("\n")
}

pub fn run(args: &InspectArgs) -> Result<()> {
    let indexing = args.protocol.indexing(&args.protocol.options(Role::Garbler)?);
    let function = args.lengths.apply_or_assume(args.function.load(indexing)?)?;
    if let Err(lack) = function.check_runnable() {
        tracing::warn!("before it can run: {lack}");
    }
    let report = progress::while_going_through("counting", &function, || report(&function, args))?;
    let text =
        if args.format == ReportFormat::Json { report.to_string() } else { as_text(&report) };
    Ok(Destination::Stdout.finish_with(text + "\n")?)
}
