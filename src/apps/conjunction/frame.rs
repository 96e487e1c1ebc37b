//! The frames and the time systems in which two states can be compared.

use super::ccsds::Section;
use crate::text::excerpt;
use crate::{Error, Result};

/// Those whose axes are fixed for all time.
const FIXED: [&str; 4] = ["EME2000", "GCRF", "ICRF", "MCI"];
/// Those whose axes are of a date: by default that of the state.
const OF_DATE: [&str; 3] = ["MOD", "TEME", "TOD"];

/// Noon on the first day of 2000, in TT and in UTC.
const J2000: [&str; 2] = ["2000-01-01T12:00:00.000", "2000-01-01T11:58:55.816"];

/// A frame's name, in the one spelling that is sent to the peer.
pub fn frame_named(name: &str, key: &str) -> Result<String> {
    const ROTATING: [&str; 8] = ["ECEF", "ECR", "EFG", "GRC", "GTOD", "PEF", "TDR", "WGS"];
    // Only known names are shown: anything else on the line may be a secret.
    let realisation =
        name.strip_prefix("ITRF").map(|rest| rest.trim_start_matches(['-', '_', ' ']));
    let cause = match (name, realisation) {
        ("J2000", _) => return Ok("EME2000".into()),
        _ if FIXED.contains(&name) || OF_DATE.contains(&name) => return Ok(name.into()),
        (_, Some(year @ ("" | "93" | "97" | "2000" | "2005" | "2008" | "2014" | "2020"))) => {
            return Ok(format!("ITRF{year}"));
        }
        _ => match ROTATING.iter().find(|&family| name.starts_with(family)) {
            Some(family) => {
                format!("{key} is {family}, which rotates with the Earth and is not ITRF")
            }
            None => format!("{key} is no frame that is known here"),
        },
    };
    Err(Error::input(cause)
        .hint("convert the message to EME2000, GCRF, ICRF, ITRF, MOD, TOD or TEME"))
}

/// The frame's epoch, unless it is the one that goes without saying for a state at `time`.
pub fn frame_epoch(section: &Section, frame: &str, time: &str) -> Result<Option<String>> {
    let is_understood =
        |epoch: &String| epoch == time || (FIXED.contains(&frame) && J2000.contains(&&**epoch));
    Ok(section.optional_time("REF_FRAME_EPOCH")?.filter(|epoch| !is_understood(epoch)))
}

pub fn time_system(head: &Section) -> Result<String> {
    let name = head.optional_text("TIME_SYSTEM")?.unwrap_or("UTC");
    match ["MET", "MRT", "SCLK"].into_iter().find(|own| name.starts_with(own)) {
        Some(own) => Err(Error::input(format!(
            "TIME_SYSTEM is {own}, which counts from a mission's own zero, so it cannot agree with the peer's"
        ))
        .hint("convert the message to UTC, TAI, TT or GPS")),
        None => Ok(excerpt(name)),
    }
}
