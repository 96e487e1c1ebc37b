//! The part of `inspect` on secret indexes: lookups, garbled RAM, and the scans in their place.

use crate::circuit::Cost;
use crate::function::{Indexing, Saving};
use crate::text::{counted, size};
use crate::{Function, Result};
use serde_json::{Value as Json, json};

/// Scans of more ANDs than this are estimated, since counting them takes long.
const COUNTED_ANDS: u64 = 1 << 27;

/// A function as the protocols and schemes without lookups have it.
pub struct Scans<'a> {
    /// None if the cost is an estimate.
    pub function: Option<&'a Function>,
    pub cost: Cost,
}

impl<'a> Scans<'a> {
    pub fn of(function: &'a Function) -> Result<Self> {
        let scanning = match function.spared_ands()? {
            0 => function,
            1..=COUNTED_ANDS => function.with_indexing(Indexing::Scan)?,
            _ => {
                let cost = function.program.cost()?.with_scans(function.rams.scan_ands);
                return Ok(Self { function: None, cost });
            }
        };
        Ok(Self { function: Some(scanning), cost: scanning.program.cost()? })
    }
}

/// Adds `secret_indexes`, for one run, if there is anything to say.
pub fn add_to(
    report: &mut Json,
    function: &Function,
    scans: &Scans,
    saving: Option<Saving>,
) -> Result<()> {
    if function.spared_ands()? == 0 && saving.is_none() {
        return Ok(());
    }
    let mut plans: Vec<_> = function.rams.each.iter().collect();
    plans.sort_by_key(|&(number, _)| number);
    let rams = plans.into_iter().map(|(_, (plan, _))| {
        json!({
            "words": plan.words(),
            "bits": plan.width(),
            "epoch": plan.epoch(),
            "traffic_bytes": plan.bytes,
            "stored_bytes": plan.stored_bytes,
        })
    });
    report["secret_indexes"] = json!({
        "lookup_bytes": function.program.cost()?.lookup_bytes,
        "garbled_rams": rams.collect::<Json>(),
        "and_gates_with_scans": scans.cost.ands,
        "scans_are_estimated": scans.function.is_none(),
        "if_garbled_ram": saving.map(|of| json!({ "scan_bytes": of.scan_bytes, "ram_bytes": of.ram_bytes })),
    });
    Ok(())
}

pub fn as_lines(report: &Json) -> Vec<String> {
    let Some(indexes) = report.get("secret_indexes") else { return Vec::new() };
    let figure = |json: &Json| json.as_u64().unwrap_or(u64::MAX);
    let bytes = |json: &Json| size(figure(json).into());
    let mut lines = vec!["\nsecret indexes in one run".to_owned()];
    if indexes["lookup_bytes"] != 0 {
        lines.push(format!("  lookups      {} bytes", indexes["lookup_bytes"]));
    }
    let rams = indexes["garbled_rams"].as_array().map_or(&[][..], Vec::as_slice);
    if let Some(largest) = rams.iter().max_by_key(|ram| figure(&ram["stored_bytes"])) {
        lines.push(format!(
            "  garbled RAM  {} bytes for {}; the largest has {} words of {} bits, and the evaluator stores {}",
            rams.iter().map(|ram| figure(&ram["traffic_bytes"])).sum::<u64>(),
            counted(rams.len(), "array"),
            largest["words"],
            largest["bits"],
            bytes(&largest["stored_bytes"]),
        ));
    }
    if lines.len() > 1 {
        let about = if indexes["scans_are_estimated"] == true { "about " } else { "" };
        lines.push(format!(
            "  with scans, as other protocols and schemes have it: {about}{} AND gates",
            indexes["and_gates_with_scans"]
        ));
    }
    if let Some(saving) = indexes["if_garbled_ram"].as_object() {
        lines.push(format!(
            "  scans send at least {}; with --garbled-ram, those would send {}",
            bytes(&saving["scan_bytes"]),
            bytes(&saving["ram_bytes"])
        ));
    }
    lines
}
