// The secret part of a conjunction, in the subset of Rust that yaogc compiles. Tests run it
// natively too.
//
// The objects are spheres on straight paths, with normal errors in position. In the plane across
// their relative velocity, the probability is the integral of a normal density over a disc. Along
// the density's minor axis that is a difference of two erfc; along the major one, a midpoint rule.

use std::f64::consts::{FRAC_1_SQRT_2, PI};

/// Metres and seconds, in an inertial frame.
pub struct Object {
    pub position: [f64; 3],
    pub velocity: [f64; 3],
    pub covariance: [[f64; 3]; 3],
    pub radius: f64,
}

const POINTS: usize = 64;

/// Beyond this many standard deviations, the density is below e^-50 of its peak.
const REACH: f64 = 10.0;

/// `(1 + 2z) exp(z^2) erfc(z)` as a polynomial in `(z - 3.75) / (z + 3.75)`, highest power first.
/// It interpolates at 17 Chebyshev extrema, and its relative error is below 2e-12 for every z >= 0.
const SCALED_ERFC: [f64; 17] = [
    9.400467491817619e-07,
    -1.0319679442683343e-06,
    -1.0120500775378008e-05,
    2.2391960402128504e-05,
    5.041818956384254e-05,
    -0.0002901183303261293,
    0.00029438798276205003,
    0.0017555924129939431,
    -0.009746793612748534,
    0.028362290781192134,
    -0.05869336194356494,
    0.09230431857660962,
    -0.10880393300385029,
    0.08227673870549883,
    0.003585415551792775,
    -0.14024059859066998,
    1.2375126308378275,
];

fn erfc(x: f64) -> f64 {
    let z = x.abs();
    let t = (z - 3.75) / (z + 3.75);
    let mut sum = SCALED_ERFC[0];
    for coefficient in SCALED_ERFC.iter().skip(1) {
        sum = sum * t + coefficient;
    }
    let tail = (-z * z).exp() * sum / (1.0 + 2.0 * z);
    if x < 0.0 { 2.0 - tail } else { tail }
}

/// By its series. The angle is public, so this costs no gates.
fn sine(angle: f64) -> f64 {
    let (mut term, mut sum) = (angle, angle);
    for k in 1..14 {
        term *= -angle * angle / (2 * k * (2 * k + 1)) as f64;
        sum += term;
    }
    sum
}

fn difference(a: [f64; 3], b: [f64; 3]) -> [f64; 3] {
    [a[0] - b[0], a[1] - b[1], a[2] - b[2]]
}

fn dot(a: [f64; 3], b: [f64; 3]) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

fn unit(a: [f64; 3]) -> [f64; 3] {
    let length = dot(a, a).sqrt();
    [a[0] / length, a[1] / length, a[2] / length]
}

/// Both covariances together, applied to `v`.
fn spread(a: &Object, b: &Object, v: [f64; 3]) -> [f64; 3] {
    let mut result = [0.0; 3];
    for (row, entry) in result.iter_mut().enumerate() {
        *entry = dot(a.covariance[row], v) + dot(b.covariance[row], v);
    }
    result
}

/// NaN if the objects have the same velocity.
pub fn probability(a: &Object, b: &Object) -> f64 {
    // Any two axes across the relative velocity will do, so parallel velocities are no special
    // case.
    let v = difference(b.velocity, a.velocity);
    let j = unit(if v[0].abs() > v[2].abs() { [-v[1], v[0], 0.0] } else { [0.0, -v[2], v[1]] });
    let k = unit([v[1] * j[2] - v[2] * j[1], v[2] * j[0] - v[0] * j[2], v[0] * j[1] - v[1] * j[0]]);
    let along_j = spread(a, b, j);
    let (jj, jk, kk) = (dot(j, along_j), dot(k, along_j), dot(k, spread(a, b, k)));

    let half_gap = (jj - kk) / 2.0;
    let root = (half_gap * half_gap + jk * jk).sqrt();
    let major = (jj + kk) / 2.0 + root;
    let (sigma_x, sigma_y) = (major.sqrt(), ((jj * kk - jk * jk) / major).sqrt());
    let axis = if jj >= kk { [half_gap + root, jk, 0.0] } else { [jk, root - half_gap, 0.0] };
    let axis = if root == 0.0 { [1.0, 0.0, 0.0] } else { unit(axis) };
    let miss = difference(b.position, a.position);
    let (miss_j, miss_k) = (dot(miss, j), dot(miss, k));
    let (miss_x, miss_y) =
        (axis[0] * miss_j + axis[1] * miss_k, (axis[0] * miss_k - axis[1] * miss_j).abs());
    over_disc(a.radius + b.radius, [miss_x, miss_y], [sigma_x, sigma_y])
}

fn over_disc(radius: f64, [miss_x, miss_y]: [f64; 2], [sigma_x, sigma_y]: [f64; 2]) -> f64 {
    // The points go only where the density is, in case it is much narrower than the disc.
    let least_chord = (miss_y.min(radius) - REACH * sigma_y).max(0.0);
    let limit = ((radius - least_chord) * (radius + least_chord)).sqrt();
    let peak = miss_x.max(-limit).min(limit);
    let (low, high) = ((peak - REACH * sigma_x).max(-limit), (peak + REACH * sigma_x).min(limit));
    let (middle, half_width) = ((low + high) / 2.0, (high - low) / 2.0);
    let (scale_x, scale_y) = (FRAC_1_SQRT_2 / sigma_x, FRAC_1_SQRT_2 / sigma_y);

    // Substituting a sine smooths the square root at the disc's edge.
    let mut sum = 0.0;
    for point in 0..POINTS {
        let angle = ((point as f64 + 0.5) / POINTS as f64 - 0.5) * PI;
        let x = middle + half_width * sine(angle);
        let chord = ((radius - x) * (radius + x)).max(0.0).sqrt();
        let distance = (x - miss_x) * scale_x;
        let across = erfc((miss_y - chord) * scale_y) - erfc((miss_y + chord) * scale_y);
        sum += sine(PI / 2.0 - angle.abs()) * (-distance * distance).exp() * across;
    }
    (sum * half_width * scale_x * (PI.sqrt() / (2 * POINTS) as f64)).clamp(0.0, 1.0)
}
