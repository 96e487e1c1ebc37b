//! The probability that two satellites collide, from states that their operators keep to
//! themselves.

mod ccsds;
#[cfg(test)]
mod circuit;
mod frame;
mod state;

pub use state::State;

use crate::protocol::terms::{Key, Setting};
use crate::{Function, FunctionOptions, Input, Output, Party, Result, Role, RunOptions};
use std::fmt;

const CIRCUIT: &str = include_str!("circuit.rs");

const PROBABILITY: &str = "pub fn circuit(garbler: Object, evaluator: Object) -> f64 { \
                           probability(&garbler, &evaluator) }";

const THRESHOLD: &str = "pub fn circuit(garbler: Object, evaluator: Object, public: f64) -> i8 {
    let probability = probability(&garbler, &evaluator);
    if probability.is_nan() { -1 } else { (probability > public) as i8 }
}";

/// What both parties learn.
pub enum Verdict {
    Probability(f64),
    Exceeds(bool),
    /// The relative velocity is zero, so there is no plane of encounter.
    Undefined,
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Probability(probability) => write!(f, "{probability:e}"),
            Self::Exceeds(exceeds) => write!(f, "{exceeds}"),
            Self::Undefined => f.write_str("undefined"),
        }
    }
}

pub struct Conjunction {
    pub function: Function,
    pub input: Input,
    pub options: RunOptions,
}

impl Conjunction {
    pub fn new(
        role: Role,
        state: &State,
        radius: f64,
        threshold: Option<f64>,
        approach: RunOptions,
    ) -> Result<Self> {
        let source = [CIRCUIT, if threshold.is_some() { THRESHOLD } else { PROBABILITY }].concat();
        let threshold = threshold.map(|threshold| format!("{threshold:e}"));
        let options = FunctionOptions {
            public: threshold.iter().cloned().collect(),
            ..FunctionOptions::default()
        };
        let function = Function::from_bytes("conjunction", source, &options)?;
        let numbers = state
            .position
            .iter()
            .chain(state.velocity.iter())
            .chain(state.covariance.as_flattened())
            .chain([&radius]);
        // Written straight into the text that `input` wipes.
        let texts = numbers.map(|number| fmt::from_fn(move |out| write!(out, "{number:e}")));
        let input = function.input(role, texts)?;
        let mut application = vec![
            Setting::new(Key::Command, "conjunction"),
            Setting::new(Key::Time, &state.time),
            Setting::new(Key::Frame, &state.frame),
            Setting::new(Key::Threshold, threshold.as_deref().unwrap_or("none")),
        ];
        application
            .extend(state.frame_epoch.iter().map(|epoch| Setting::new(Key::FrameEpoch, epoch)));
        Ok(Self { function, input, options: RunOptions { application, ..approach } })
    }

    pub async fn run(&self, party: &mut Party) -> Result<Verdict> {
        party.run(&self.function, &self.input, &self.options).await.map(|output| verdict(&output))
    }
}

fn verdict(output: &Output) -> Verdict {
    match output.get(0).map(|value| (value.to_f64(), value.to_i128())) {
        Some((Some(probability), _)) if !probability.is_nan() => Verdict::Probability(probability),
        Some((_, Some(exceeds @ 0..))) => Verdict::Exceeds(exceeds == 1),
        _ => Verdict::Undefined,
    }
}

#[cfg(test)]
mod tests {
    use super::circuit::{Object, probability};

    /// A head-on pass along z, with all the uncertainty on one object.
    fn pass(sigma: [f64; 2], miss: [f64; 2], radius: f64) -> f64 {
        let covariance =
            [[sigma[0] * sigma[0], 0.0, 0.0], [0.0, sigma[1] * sigma[1], 0.0], [0.0, 0.0, 1.0]];
        let a = Object {
            position: [0.0; 3],
            velocity: [0.0, 0.0, 7e3],
            covariance,
            radius: radius / 4.0,
        };
        let b = Object {
            position: [miss[0], miss[1], 0.0],
            velocity: [0.0, 0.0, -7e3],
            covariance: [[0.0; 3]; 3],
            radius: 0.75 * radius,
        };
        probability(&a, &b)
    }

    #[test]
    fn a_centred_round_cloud_follows_the_rayleigh_law_at_every_scale() {
        for sigma in [1e-3f64, 0.1, 1.0, 3.0, 10.0, 100.0, 1e4, 1e6] {
            let expected = -(-50.0 / (sigma * sigma)).exp_m1();
            assert!(
                (pass([sigma; 2], [0.0; 2], 10.0) / expected - 1.0).abs() < 1e-6,
                "sigma {sigma}"
            );
        }
    }

    #[test]
    fn a_thin_cloud_gives_the_normal_law_along_its_chord() {
        // The chord at 6 m from the centre is 8 m either way: one standard deviation.
        assert!((pass([8.0, 1e-4], [0.0, 6.0], 10.0) - 0.682_689_492).abs() < 1e-4);
        assert!((pass([1e-4, 8.0], [-6.0, 0.0], 10.0) - 0.682_689_492).abs() < 1e-4);
    }
}
