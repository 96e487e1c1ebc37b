//! One object's state, from an OPM or a CDM, turned into inertial axes.

use super::ccsds::{Quantity, Section, sections};
use super::frame::{frame_epoch, frame_named, time_system};
use crate::text::excerpt;
use crate::{Error, Result};
use std::array::from_fn;
use zeroize::Zeroizing;

type Vector = [f64; 3];
type Matrix = [Vector; 3];

/// How fast the Earth turns about Z, in radians a second.
const EARTH_RATE: f64 = 7.292_115e-5;

/// Metres and seconds. The time and the frame are public; the rest is secret.
pub struct State {
    pub time: String,
    pub frame: String,
    pub frame_epoch: Option<String>,
    pub position: Zeroizing<Vector>,
    pub velocity: Zeroizing<Vector>,
    pub covariance: Zeroizing<Matrix>,
}

impl State {
    /// `object` picks one of a CDM's two.
    pub fn read(text: &str, object: Option<u8>) -> Result<Self> {
        let sections = sections(text)?;
        let head = &sections[0];
        let is_cdm = head.has("CCSDS_CDM_VERS")?;
        if !is_cdm && !head.has("CCSDS_OPM_VERS")? {
            return Err(Error::input(
                "it is neither an OPM nor a CDM: the key CCSDS_OPM_VERS or CCSDS_CDM_VERS is \
                 missing",
            )
            .hint("give one of them, as `KEY = value` lines or as XML"));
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
        let time = head.time(if is_cdm { "TCA" } else { "EPOCH" })?;
        let time_system = time_system(head)?;
        let frame = frame_named(section.text("REF_FRAME")?, "REF_FRAME")?;
        let centre = section
            .optional_text(if is_cdm { "ORBIT_CENTER" } else { "CENTER_NAME" })?
            .unwrap_or("EARTH");
        let vector = |suffix: &str, quantity| -> Result<Vector> {
            let [x, y, z] = ["X", "Y", "Z"]
                .map(|axis| section.number(&format!("{axis}{suffix}"), quantity, "km"));
            Ok([x?, y?, z?])
        };
        let position = Zeroizing::new(vector("", Quantity::Length)?);
        let mut velocity = Zeroizing::new(vector("_DOT", Quantity::Speed)?);
        if frame.starts_with("ITRF") {
            if centre != "EARTH" {
                return Err(Error::input("REF_FRAME is ITRF, but the centre is not the Earth")
                    .hint("check the message"));
            }
            // For one instant its axes serve as inertial ones, once their own motion is added.
            let turning = cross([0.0, 0.0, EARTH_RATE], *position);
            *velocity = from_fn(|axis| velocity[axis] + turning[axis]);
        }

        let mut covariance = Zeroizing::new(if is_cdm {
            covariance(section, ["R", "T", "N"], "m")?
        } else {
            covariance(section, ["X", "Y", "Z"], "km")?
        });
        match if is_cdm { Some("RTN") } else { section.optional_text("COV_REF_FRAME")? } {
            Some("RTN" | "RSW" | "RIC") => {
                *covariance = from_local(*covariance, *position, *position, *velocity)?
            }
            Some("TNW") => *covariance = from_local(*covariance, *velocity, *position, *velocity)?,
            Some(other) if frame_named(other, "COV_REF_FRAME")? != frame => {
                return Err(Error::input(format!(
                    "COV_REF_FRAME is {other}, and REF_FRAME is {frame}"
                ))
                .hint("give the covariance in RTN, in TNW, or in the state's frame"));
            }
            _ => {}
        }
        Ok(Self {
            frame_epoch: frame_epoch(section, &frame, &time)?,
            time: format!("{time} {time_system}"),
            frame: format!("{frame} about {}", excerpt(centre)),
            position,
            velocity,
            covariance,
        })
    }
}

fn dot(a: Vector, b: Vector) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

fn cross(a: Vector, b: Vector) -> Vector {
    from_fn(|i| a[(i + 1) % 3] * b[(i + 2) % 3] - a[(i + 2) % 3] * b[(i + 1) % 3])
}

fn covariance(section: &Section, axes: [&str; 3], length: &str) -> Result<Matrix> {
    let mut matrix = [[0.0; 3]; 3];
    for (row, column) in [(0, 0), (1, 0), (1, 1), (2, 0), (2, 1), (2, 2)] {
        matrix[row][column] =
            section.number(&format!("C{}_{}", axes[row], axes[column]), Quantity::Area, length)?;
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

/// From axes of which the first lies along `first`, and the third across the plane of the orbit.
fn from_local(local: Matrix, first: Vector, position: Vector, velocity: Vector) -> Result<Matrix> {
    let [first, normal] = [first, cross(position, velocity)]
        .map(|axis| axis.map(|part| part / dot(axis, axis).sqrt()));
    if !normal.iter().all(|part| part.is_finite()) {
        return Err(Error::input(
            "the position and the velocity are parallel, so there are no RTN or TNW axes",
        )
        .hint("check the state vector"));
    }
    let axes = [first, cross(normal, first), normal];
    let in_local: Matrix = from_fn(|inertial| axes.map(|axis| axis[inertial]));
    Ok(from_fn(|row| {
        from_fn(|column| dot(in_local[row], local.map(|line| dot(line, in_local[column]))))
    }))
}
