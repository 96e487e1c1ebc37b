//! The part of `inspect` that compares the protocols.

use super::indexes::Scans;
use crate::function::Indexing;
use crate::protocol::mixed::{LineUse, line_uses};
use crate::protocol::price::{LinkSpeed, Price};
use crate::text::counted;
use crate::{Adversary, Function, Protocol, Result, RunOptions, Scheme};
use serde_json::{Map, Value as Json, json};
use std::time::Duration;

const RATES: [(&str, f64); 4] = [("g", 1e9), ("m", 1e6), ("k", 1e3), ("", 1.0)];
const TIMES: [(&str, f64); 4] = [("ms", 1e-3), ("us", 1e-6), ("µs", 1e-6), ("s", 1.0)];

/// A number with one of `units` after it.
fn quantity(text: &str, units: &[(&str, f64)]) -> Option<f64> {
    let (number, scale) =
        units.iter().find_map(|(unit, scale)| Some((text.strip_suffix(unit)?, scale)))?;
    Some(number.trim().parse::<f64>().ok()? * scale).filter(|value| value.is_finite())
}

/// Reads `100Mbit,40ms`: the rate each way, and the time of a round trip.
pub fn parse_link(text: &str) -> Result<LinkSpeed, &'static str> {
    let read = || {
        let (rate, round_trip) = text.split_once(',')?;
        // The unit keeps its case, since `MB/s` is bytes.
        let rate = ["bit/s", "bit", "bps", "b/s"]
            .iter()
            .find_map(|unit| rate.trim().strip_suffix(unit))?;
        let bits_a_second = quantity(&rate.to_lowercase(), &RATES).filter(|&rate| rate >= 1.0)?;
        let round_trip = Duration::try_from_secs_f64(quantity(round_trip.trim(), &TIMES)?).ok()?;
        Some(LinkSpeed { bits_a_second, round_trip })
    };
    read().ok_or("give bits a second and the time of a round trip, as in 100Mbit,40ms")
}

/// The same options, less those that `protocol` does not have.
fn under(protocol: Protocol, options: &RunOptions) -> RunOptions {
    let has_scheme = |scheme: &Scheme| match protocol {
        Protocol::Yao => true,
        Protocol::Gmw => false,
        Protocol::Mixed => !scheme.takes_cipher(),
    };
    RunOptions {
        protocol,
        adversary: Adversary::SemiHonest,
        scheme: options.scheme.filter(has_scheme),
        cipher: options.cipher.filter(|_| protocol == Protocol::Yao),
        garbled_ram: options.garbled_ram && protocol == Protocol::Yao,
        round_trip_bytes: options.round_trip_bytes.filter(|_| protocol == Protocol::Mixed),
        ..options.clone()
    }
}

fn line_report((&line, used): (&u16, &LineUse)) -> Json {
    json!({
        "line": (line > 0).then_some(line),
        "on_shares": used.on_shares,
        "garbled": used.garbled,
        "converted_to_labels": used.converted,
    })
}

/// Adds `protocols` to a report and, for a link, `quickest`. All are for a semi-honest peer.
/// One whose scans would take too long to count is left out.
pub fn add_to(
    report: &mut Json,
    function: &Function,
    scans: &Scans,
    runs: u64,
    options: &RunOptions,
    link: Option<LinkSpeed>,
) -> Result<()> {
    let mut prices = Map::new();
    let mut times = Vec::new();
    for &protocol in Protocol::ALL {
        let own = under(protocol, options);
        let needs_scans =
            own.indexing() == Indexing::Scan || own.garbled_ram != options.garbled_ram;
        if needs_scans && scans.function.is_none() {
            continue;
        }
        let price = Price::of(function, runs, &own)?;
        let mut entry = json!({
            "ot": price.ot.name(),
            "traffic_bytes": price.bytes(),
            "round_trips": price.round_trips(),
        });
        if (protocol, options.protocol) == (Protocol::Mixed, Protocol::Mixed) {
            entry["lines"] = line_uses(function, runs, options)?.iter().map(line_report).collect();
        }
        if let Some(seconds) = link.map(|link| price.seconds(link)) {
            entry["seconds"] = seconds.into();
            times.push((seconds, protocol));
        }
        prices.insert(protocol.name().into(), entry);
    }
    report["protocols"] = prices.into();
    if let Some((_, quickest)) = times.iter().min_by(|a, b| a.0.total_cmp(&b.0)) {
        report["quickest"] = quickest.name().into();
    }
    Ok(())
}

pub fn as_lines(report: &Json) -> Vec<String> {
    let mut lines = vec!["\nagainst a semi-honest peer, in all, both ways together".to_owned()];
    for (protocol, price) in report["protocols"].as_object().into_iter().flatten() {
        let time = price["seconds"].as_f64().map(|seconds| format!(", about {seconds:.2} s"));
        lines.push(format!(
            "  --protocol {protocol:<5} --ot {:<6} {:>14} bytes in {}{}",
            price["ot"].as_str().unwrap_or_default(),
            price["traffic_bytes"].to_string(),
            counted(&price["round_trips"], "round trip"),
            time.unwrap_or_default(),
        ));
    }
    lines.extend(
        report["quickest"].as_str().map(|name| format!("quickest on this link: --protocol {name}")),
    );
    lines
}

/// What the mixed protocol does with each line's sums and products, if it was asked for.
pub fn sharing_as_lines(report: &Json) -> Vec<String> {
    let Some(used) = report["protocols"]["mixed"]["lines"].as_array() else { return Vec::new() };
    if used.is_empty() {
        return vec![
            "\nit has no sums or products of a source program's, so all is garbled".into(),
        ];
    };
    let row = |[line, on_shares, garbled, converted]: [&str; 4]| {
        format!("  {line:>5} {on_shares:>12} {garbled:>12} {converted:>16}")
    };
    let mut lines = vec![
        "\nsums and products in one run".to_owned(),
        row(["line", "on shares", "garbled", "back to labels"]),
    ];
    for line in used {
        let figures = ["line", "on_shares", "garbled", "converted_to_labels"]
            .map(|key| line[key].as_u64().map_or("other".into(), |figure| figure.to_string()));
        lines.push(row(figures.each_ref().map(String::as_str)));
    }
    lines
}
