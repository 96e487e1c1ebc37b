//! The part of `inspect` that compares the protocols.

use crate::protocol::price::{LinkSpeed, Price};
use crate::text::counted;
use crate::{Function, Protocol, Result, RunOptions};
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
        // With a capital, it would be bytes.
        let rate = ["bit/s", "bit", "bps", "b/s"]
            .iter()
            .find_map(|unit| rate.trim().strip_suffix(unit))?;
        let bits_a_second = quantity(&rate.to_lowercase(), &RATES).filter(|&rate| rate >= 1.0)?;
        let round_trip = Duration::try_from_secs_f64(quantity(round_trip.trim(), &TIMES)?).ok()?;
        Some(LinkSpeed { bits_a_second, round_trip })
    };
    read().ok_or("give bits a second and the time of a round trip, as in 100Mbit,40ms")
}

/// Adds `protocols` to a report and, for a link, `quickest`. All are for a semi-honest peer.
pub fn add_to(
    report: &mut Json,
    function: &Function,
    runs: u64,
    options: &RunOptions,
    link: Option<LinkSpeed>,
) -> Result<()> {
    let mut prices = Map::new();
    let mut times = Vec::new();
    for &protocol in Protocol::ALL {
        let mut options = RunOptions { protocol, adversary: Default::default(), ..options.clone() };
        if protocol == Protocol::Gmw {
            (options.scheme, options.cipher) = (None, None);
        }
        let price = Price::of(function, runs, &options)?;
        let mut entry = json!({
            "ot": price.ot.name(),
            "traffic_bytes": price.bytes(),
            "round_trips": price.round_trips(),
        });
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
    let mut lines = vec!["\nin all, both ways together".to_owned()];
    for (protocol, price) in report["protocols"].as_object().into_iter().flatten() {
        let time = price["seconds"].as_f64().map(|seconds| format!(", about {seconds:.2} s"));
        lines.push(format!(
            "  --protocol {protocol} --ot {:<6} {:>14} bytes in {}{}",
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
