//! The garbled circuit that adds the parties' shares of the totals, and withholds them if too few
//! keys are shared.

use super::ledger::MAX_PLACES;
use crate::values::Type;
use crate::{Function, FunctionOptions, Result};

/// Its outputs are the count and each sum, all zero if withheld, and then twice whether they are
/// given. Each party's input is its shares of the count and the sums.
pub fn function(min_matches: u64, places: &[u32]) -> Result<Function> {
    let shares = format!("[u64; {}]", 1 + places.len());
    let sum = |(index, places): (usize, &u32)| {
        format!("total({index}) as i64 as i128 * {}, ", 10u64.pow(MAX_PLACES - places))
    };
    let sums: String = (1..).zip(places).map(sum).collect();
    let source = format!(
        "pub fn circuit(garbler: {shares}, evaluator: {shares}) -> (u64, {}bool, bool) {{
            let is_given = garbler[0].wrapping_add(evaluator[0]) >= {min_matches};
            let total = |i: usize| if is_given {{ garbler[i].wrapping_add(evaluator[i]) }} else {{ 0 }};
            (total(0), {sums}is_given, is_given)
        }}",
        "i128, ".repeat(places.len())
    );
    let mut function =
        Function::from_bytes("the totals of a join", source, &FunctionOptions::default())?;
    // A decimal is a whole number of billionths.
    function.outputs[1..=places.len()].fill(Type::DECIMAL);
    Ok(function)
}
