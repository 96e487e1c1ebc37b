//! One object's state, from an OPM or a CDM, with its covariance turned into the inertial frame.

use super::ccsds::{Section, sections};
use crate::text::excerpt;
use crate::{Error, Result};
use std::array::from_fn;
use zeroize::Zeroizing;

type Vector = [f64; 3];
type Matrix = [Vector; 3];

/// Metres and seconds. The time and the frame are public; the rest is secret.
pub struct State {
    pub time: String,
    pub frame: String,
    pub position: Zeroizing<Vector>,
    pub velocity: Zeroizing<Vector>,
    pub covariance: Zeroizing<Matrix>,
}

impl State {
    /// `object` picks one of a CDM's two.
    pub fn read(text: &str, object: Option<u8>) -> Result<Self> {
        let sections = sections(text);
        let head = &sections[0];
        let is_cdm = head.has("CCSDS_CDM_VERS")?;
        if !is_cdm && !head.has("CCSDS_OPM_VERS")? {
            return Err(Error::input(
                "it is neither an OPM nor a CDM: the key CCSDS_OPM_VERS or CCSDS_CDM_VERS is \
                 missing",
            )
            .hint("give the message as `KEY = value` text, not XML"));
        }
        let section = match (is_cdm, object) {
            (true, None) => {
                return Err(Error::input("a CDM has two objects")
                    .hint("say which is yours with --object 1 or --object 2"));
            }
            (true, Some(number)) => {
                let name = format!("OBJECT{number}");
                let found = sections
                    .iter()
                    .find(|section| section.text("OBJECT").is_ok_and(|own| own == name));
                found.ok_or_else(|| {
                    Error::input(format!("the line OBJECT = {name} is missing"))
                        .hint("check --object")
                })?
            }
            (false, None | Some(1)) => head,
            (false, Some(_)) => {
                return Err(Error::input("an OPM has one object").hint("drop --object"));
            }
        };
        let time = format!(
            "{} {}",
            head.time(if is_cdm { "TCA" } else { "EPOCH" })?,
            excerpt(head.optional_text("TIME_SYSTEM")?.unwrap_or("UTC"))
        );
        let frame = inertial_frame(section.text("REF_FRAME")?, "REF_FRAME")?;
        let centre = section
            .optional_text(if is_cdm { "ORBIT_CENTER" } else { "CENTER_NAME" })?
            .unwrap_or("EARTH");
        let vector = |suffix: &str, unit| -> Result<Vector> {
            let [x, y, z] =
                ["X", "Y", "Z"].map(|axis| section.number(&format!("{axis}{suffix}"), unit));
            Ok([x?, y?, z?].map(|kilometres| 1e3 * kilometres))
        };
        let position = Zeroizing::new(vector("", "km")?);
        let velocity = Zeroizing::new(vector("_DOT", "km/s")?);

        let mut covariance = Zeroizing::new(if is_cdm {
            covariance(section, ["R", "T", "N"], "m**2", 1.0)?
        } else {
            covariance(section, ["X", "Y", "Z"], "km**2", 1e6)?
        });
        match if is_cdm { Some("RTN") } else { section.optional_text("COV_REF_FRAME")? } {
            Some("RTN" | "RSW" | "RIC") => {
                *covariance = from_rtn(*covariance, *position, *velocity)?
            }
            Some(other) if inertial_frame(other, "COV_REF_FRAME")? != frame => {
                return Err(Error::input(format!(
                    "COV_REF_FRAME is {other}, and REF_FRAME is {frame}"
                ))
                .hint("give the covariance in RTN, or in the state's frame"));
            }
            _ => {}
        }
        Ok(Self {
            time,
            frame: format!("{frame} about {}", excerpt(centre)),
            position,
            velocity,
            covariance,
        })
    }
}

fn inertial_frame<'a>(name: &'a str, key: &str) -> Result<&'a str> {
    const ROTATING: [&str; 9] = ["ITRF", "ECEF", "ECR", "EFG", "GRC", "GTOD", "PEF", "TDR", "WGS"];
    // Only known names are shown: anything else on the line may be a secret.
    let cause = match name {
        "J2000" => return Ok("EME2000"),
        "EME2000" | "GCRF" | "ICRF" | "MCI" | "MOD" | "TEME" | "TOD" => return Ok(name),
        _ => match ROTATING.iter().find(|&family| name.starts_with(family)) {
            Some(family) => format!("{key} is {family}, which rotates with the Earth"),
            None => format!("{key} is no inertial frame that is known here"),
        },
    };
    Err(Error::input(cause).hint("convert the message to EME2000, GCRF, ICRF, MOD, TOD or TEME"))
}

fn dot(a: Vector, b: Vector) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

fn cross(a: Vector, b: Vector) -> Vector {
    from_fn(|i| a[(i + 1) % 3] * b[(i + 2) % 3] - a[(i + 2) % 3] * b[(i + 1) % 3])
}

fn covariance(section: &Section, axes: [&str; 3], unit: &str, scale: f64) -> Result<Matrix> {
    let mut matrix = [[0.0; 3]; 3];
    for (row, column) in [(0, 0), (1, 0), (1, 1), (2, 0), (2, 1), (2, 2)] {
        matrix[row][column] =
            scale * section.number(&format!("C{}_{}", axes[row], axes[column]), unit)?;
        matrix[column][row] = matrix[row][column];
    }
    // The pivots of its Cholesky factorisation.
    let [[a, b, c], [_, d, e], [_, _, f]] = matrix;
    let second = d - b * b / a;
    if [a, second, f - c * c / a - (e - b * c / a).powi(2) / second]
        .iter()
        .all(|&pivot| pivot > 0.0)
    {
        return Ok(matrix);
    }
    Err(Error::input(format!(
        "the position covariance, C{0}_{0} to C{1}_{1}, is not positive definite",
        axes[0], axes[2]
    ))
    .hint("repair it, or export it with more digits"))
}

fn from_rtn(local: Matrix, position: Vector, velocity: Vector) -> Result<Matrix> {
    let [radial, normal] = [position, cross(position, velocity)]
        .map(|axis| axis.map(|part| part / dot(axis, axis).sqrt()));
    if !normal.iter().all(|part| part.is_finite()) {
        return Err(Error::input(
            "the position and the velocity are parallel, so there are no RTN axes",
        )
        .hint("check the state vector"));
    }
    let axes = [radial, cross(normal, radial), normal];
    let in_local: Matrix = from_fn(|inertial| axes.map(|axis| axis[inertial]));
    Ok(from_fn(|row| {
        from_fn(|column| dot(in_local[row], local.map(|line| dot(line, in_local[column]))))
    }))
}
