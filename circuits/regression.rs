//! The least-squares line through points whose x the garbler knows, and whose y the evaluator does.
//! Row i of each table is the same point. Run it with `--protocol mixed`.
//!
//! The sums are exact while each stays below 2^63: for a million rows, with values up to 3 million.

#[derive(Debug)]
pub struct Line {
    pub slope: f64,
    pub intercept: f64,
}

/// None if all x are the same, or the tables differ in length.
pub fn circuit(garbler: &[i32], evaluator: &[i32]) -> Option<Line> {
    let mut sum_x = 0i64;
    let mut sum_y = 0i64;
    let mut sum_xx = 0i64;
    let mut sum_xy = 0i64;
    for (&x, &y) in garbler.iter().zip(evaluator) {
        sum_x += i64::from(x);
        sum_y += i64::from(y);
        sum_xx += i64::from(x) * i64::from(x);
        sum_xy += i64::from(x) * i64::from(y);
    }
    let rows = garbler.len() as i128;
    let spread = rows * i128::from(sum_xx) - i128::from(sum_x) * i128::from(sum_x);
    let together = rows * i128::from(sum_xy) - i128::from(sum_x) * i128::from(sum_y);
    let slope = together as f64 / spread as f64;
    let intercept = (sum_y as f64 - slope * sum_x as f64) / rows as f64;
    (spread != 0 && garbler.len() == evaluator.len()).then_some(Line { slope, intercept })
}
