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

#[cfg(test)]
mod tests {
    use crate::Role;

    #[test]
    fn withheld_totals_are_zero_on_the_wires_and_not_only_in_print() {
        let garblers = [u64::MAX - 1, 1000];
        for (min_matches, expected) in [(7, "7,12.34,true,true"), (8, "0,0,false,false")] {
            let function = super::function(min_matches, &[2]).unwrap();
            let garbler = function.input(Role::Garbler, garblers).unwrap();
            let evaluator = function.input(Role::Evaluator, [9, 234]).unwrap();
            assert_eq!(function.simulate(&garbler, &evaluator).unwrap().to_string(), expected);
        }
    }
}
