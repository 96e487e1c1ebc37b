//! Reads TinyGarble's text SCD, with its public inputs and flip-flops.

use super::netlist::Netlist;
use super::reading::{check_sizes, cut_short, number, quoted, words};
use super::{Body, CircuitFile, CircuitFormat, Origin};
use crate::circuit::{Owner, Sequential};
use crate::text::Lines;
use crate::{Error, Result};

/// In TinyGarble this type is NOT of the first operand, not the truth table 12.
pub const NOT: i32 = 12;

/// Every number of the file, and where each line starts among them.
#[derive(Default)]
struct Numbers {
    all: Vec<i32>,
    lines: Vec<(usize, u64)>,
}

impl Numbers {
    fn read(mut lines: Lines) -> Result<Self> {
        let mut numbers = Self::default();
        loop {
            let line_number = lines.number() + 1;
            let start = numbers.all.len();
            let Some(line) = lines.next_line()? else { return Ok(numbers) };
            for word in words(line) {
                let value = number(word).and_then(|value| i32::try_from(value).ok());
                numbers.all.push(value.ok_or_else(|| {
                    Error::circuit(format!(
                        "line {line_number}: {} is not a number of at most 31 bits",
                        quoted(word)
                    ))
                    .hint("a TinyGarble file holds only counts, wires and gate types")
                })?);
            }
            if numbers.all.len() > start {
                numbers.lines.push((start, line_number));
            }
        }
    }

    /// Puts before an error the line that holds number `index`.
    fn at(&self, index: usize) -> impl Fn(Error) -> Error {
        move |error| {
            error.at(format_args!(
                "line {}",
                self.lines[self.lines.partition_point(|&(start, _)| start <= index) - 1].1
            ))
        }
    }
}

/// The widths of the six input groups, then the counts of flip-flops, outputs and gates.
fn header(fields: &[i32]) -> Result<[usize; 9]> {
    let counts = match *fields {
        [a, b, c, d, e, f, flip_flops, outputs, _, gates]
        | [a, b, c, d, e, f, flip_flops, outputs, gates] => {
            [a, b, c, d, e, f, flip_flops, outputs, gates]
        }
        [b, c, e, f, flip_flops, outputs, gates] => [0, b, c, 0, e, f, flip_flops, outputs, gates],
        _ => {
            return Err(Error::circuit(format!(
                "a header of {} fields is that of an older or forked TinyGarble",
                fields.len()
            ))
            .hint("export the circuit with a TinyGarble whose header has 7, 9 or 10 fields"));
        }
    };
    if counts.iter().any(|&count| count < 0) {
        return Err(
            Error::circuit("the header has a negative count").hint("export the circuit again")
        );
    }
    let inputs = counts[..7].iter().map(|&width| width as u64).sum();
    check_sizes(counts[8] as u64 + counts[6] as u64, inputs, counts[7] as u64)?;
    Ok(counts.map(|count| count as usize))
}

pub fn read(lines: Lines) -> Result<CircuitFile> {
    let numbers = Numbers::read(lines)?;
    let body = numbers.lines.get(1).map_or(numbers.all.len(), |&(start, _)| start);
    let [groups @ .., flip_flops, outputs, gates] =
        header(&numbers.all[..body]).map_err(numbers.at(0))?;
    let first_output = body + 3 * gates;
    let first_next = first_output + outputs;
    let first_reset = first_next + flip_flops;
    let end = first_reset + flip_flops;
    if numbers.all.len() < end {
        return Err(numbers.at(end)(cut_short(format_args!(
            "after {} of its {end} numbers",
            numbers.all.len()
        ))));
    } else if numbers.all.len() > end {
        return Err(numbers.at(end)(
            Error::circuit("there are more numbers than the header accounts for")
                .hint("check the header's counts"),
        ));
    }

    let inputs = groups.iter().sum::<usize>() + flip_flops;
    let mut netlist = Netlist::new(inputs, inputs);
    for gate in body..body + gates {
        let [a, b, table] = [0, 1, 2].map(|list| numbers.all[gate + list * gates]);
        netlist.push(if table == NOT { 0b0011 } else { table }, a, b).map_err(numbers.at(gate))?;
    }
    let list = |start: usize, end: usize| {
        netlist.wires(&numbers.all[start..end]).map_err(numbers.at(start))
    };
    let results = [list(first_next, first_reset)?, list(first_output, first_next)?].concat();
    let reset = list(first_reset, end)?;
    if reset.iter().any(|bit| bit.node() > groups[..3].iter().sum())
        || numbers.all[first_reset..].iter().any(|&wire| wire >= inputs as i32)
    {
        return Err(numbers.at(first_reset)(
            Error::circuit(
                "a flip-flop starts from a wire that is neither a constant nor an init wire",
            )
            .hint("export the circuit again"),
        ));
    }

    let owners = [Owner::Public, Owner::Garbler, Owner::Evaluator].into_iter().cycle();
    let owners =
        owners.zip(groups).filter(|&(_, width)| width > 0).map(|(owner, _)| owner).collect();
    let present = |widths: &[usize]| widths.iter().copied().filter(|&width| width > 0).collect();
    let initial_widths = present(&groups[..3]);
    let cycle_widths = present(&groups[3..]);
    let body = Body::Sequential(Sequential {
        cycle: netlist.graph.finish(results),
        initial_widths,
        cycle_widths,
        reset,
    });
    Ok(CircuitFile {
        origin: Origin::Format(CircuitFormat::TinyGarble),
        ports: None,
        owners: Some(owners),
        body,
    })
}
