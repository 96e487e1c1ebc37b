//! Reads the old Bristol format and Bristol Fashion, with the gate names that other tools add.

use super::reading::{check_sizes, cut_short, number, quoted, unwritten, words};
use super::wire_map::WireMap;
use super::{Body, CircuitFile, CircuitFormat, Origin};
use crate::circuit::{Bit, Graph, Owner};
use crate::text::{Lines, counted};
use crate::{Error, Result};

const HEADER_HINT: &str = "a Bristol file starts with `gates wires`, then has either \
                           `garbler_bits evaluator_bits output_bits`, or `count width...` for the \
                           inputs and again for the outputs";

struct Reader {
    graph: Graph,
    map: WireMap,
    wires: usize,
}

/// The next line that is not blank, with its number.
fn next_content(lines: &mut Lines) -> Result<Option<(u64, Vec<u8>)>> {
    while let Some(line) = lines.next_line()? {
        if words(line).next().is_some() {
            let line = line.to_vec();
            return Ok(Some((lines.number(), line)));
        }
    }
    Ok(None)
}

fn count(word: &[u8]) -> Result<usize> {
    let count = number(word).and_then(|number| usize::try_from(number).ok());
    count.ok_or_else(|| {
        Error::circuit(format!("{} is not a count or a wire number", quoted(word)))
            .hint("correct it, or export the circuit again")
    })
}

fn on_line(number: u64) -> impl Fn(Error) -> Error {
    move |error| error.at(format_args!("line {number}"))
}

/// The numbers of a header line, which `fits` must accept.
fn header_line(
    (number, line): &(u64, Vec<u8>),
    fits: fn(&[usize]) -> Result<(), String>,
) -> Result<Vec<usize>> {
    let numbers = words(line).map(count).collect::<Result<Vec<_>>>().map_err(on_line(*number))?;
    fits(&numbers).map_err(|cause| on_line(*number)(Error::circuit(cause).hint(HEADER_HINT)))?;
    Ok(numbers)
}

fn is_first_line(numbers: &[usize]) -> Result<(), String> {
    match numbers.len() {
        2 => Ok(()),
        1 => Err("the header has one number, as in SCAPI's format, which is not supported".into()),
        found => Err(format!(
            "the header has {found} numbers, where Bristol has 2 and TinyGarble 7, 9 or 10"
        )),
    }
}

fn is_old_widths(numbers: &[usize]) -> Result<(), String> {
    let cause =
        || format!("the only line of widths has {}, not 3", counted(numbers.len(), "number"));
    if numbers.len() == 3 { Ok(()) } else { Err(cause()) }
}

fn is_width_list(numbers: &[usize]) -> Result<(), String> {
    let cause = || {
        format!(
            "the header announces {} but gives {}",
            counted(numbers[0], "value"),
            counted(numbers.len() - 1, "width")
        )
    };
    if numbers[0] == numbers.len() - 1 { Ok(()) } else { Err(cause()) }
}

pub fn read(mut lines: Lines, file_size: u64) -> Result<CircuitFile> {
    let mut required = || {
        next_content(&mut lines)?
            .ok_or_else(|| on_line(lines.number().max(1))(cut_short("within its header")))
    };
    let first = required()?;
    let sizes = header_line(&first, is_first_line)?;
    let (gates, wires) = (sizes[0], sizes[1]);
    let second = required()?;
    let mut third = next_content(&mut lines)?;
    // A gate's line ends in a name; Fashion's third header line has only numbers.
    let (format, input_widths, output_widths) = match third
        .take_if(|(_, line)| words(line).all(|word| number(word).is_some()))
    {
        Some(third) => {
            let [inputs, outputs] = [&second, &third].map(|line| header_line(line, is_width_list));
            (CircuitFormat::Bristol, inputs?.split_off(1), outputs?.split_off(1))
        }
        None => {
            let mut widths = header_line(&second, is_old_widths)?;
            let outputs = widths.split_off(2);
            (CircuitFormat::BristolOld, widths, outputs)
        }
    };
    let [inputs, outputs] = [&input_widths, &output_widths]
        .map(|widths| widths.iter().fold(0, |sum: usize, &width| sum.saturating_add(width)));
    // One MAND line is one gate to the header, so the ports are held to the true count at the end.
    check_sizes(gates as u64, 0, 0)
        .and(check_sizes(crate::circuit::MAX_GATES as u64, inputs as u64, outputs as u64))
        .map_err(on_line(first.0))?;
    if inputs.max(outputs) > wires {
        let cause = format!(
            "{inputs} inputs and {outputs} outputs do not fit in {}",
            counted(wires, "wire")
        );
        return Err(on_line(second.0)(Error::circuit(cause).hint(HEADER_HINT)));
    }

    let mut reader =
        Reader { graph: Graph::new(inputs), map: WireMap::new(inputs, wires, file_size), wires };
    let mut found = 0;
    if let Some((number, line)) = third {
        found += usize::from(reader.any_line(&line).map_err(on_line(number))?);
    }
    loop {
        found += reader.common_lines(&mut lines, gates + 1 - found);
        if found > gates {
            break;
        }
        let Some(line) = lines.next_line()? else { break };
        found += usize::from(reader.any_line(line).map_err(on_line(lines.number()))?);
    }
    let at_end = on_line(lines.number());
    if found < gates {
        return Err(at_end(cut_short(format_args!("after {found} of its {gates} gates"))));
    } else if found > gates {
        return Err(at_end(
            Error::circuit(format!("there are more gates than the {gates} of the header"))
                .hint("correct the header's first number"),
        ));
    }
    check_sizes(gates.max(reader.graph.gate_count()) as u64, inputs as u64, outputs as u64)
        .map_err(on_line(second.0))?;
    let output = |wire| {
        reader.map.get(wire).ok_or_else(|| {
            at_end(
                Error::circuit(format!("no gate writes output wire {wire}"))
                    .hint("the outputs are the last wires: check the header's counts"),
            )
        })
    };
    let outputs = (wires - outputs..wires).map(output).collect::<Result<_>>()?;
    let body =
        Body::Combinational { circuit: reader.graph.finish(outputs), input_widths, output_widths };
    let owners =
        (format == CircuitFormat::BristolOld).then(|| vec![Owner::Garbler, Owner::Evaluator]);
    Ok(CircuitFile { origin: Origin::Format(format), ports: None, owners, body })
}

/// A number of up to eight digits at `at`, followed by a space, and the position after that.
#[inline(always)]
fn short_number(text: &[u8; 64], at: usize) -> Option<(usize, usize)> {
    let digits = u64::from_le_bytes(*text.get(at..)?.first_chunk()?) ^ 0x3030_3030_3030_3030;
    let not_digits = (digits.wrapping_add(0x7676_7676_7676_7676) | digits) & 0x8080_8080_8080_8080;
    let length = not_digits.trailing_zeros() as usize / 8;
    if length == 0 || *text.get(at + length)? != b' ' {
        return None;
    }
    // Combines neighbouring digits, then pairs, then fours.
    let mut value = digits << (64 - 8 * length);
    value = (value.wrapping_mul(10 << 8 | 1) >> 8) & 0x00ff_00ff_00ff_00ff;
    value = (value.wrapping_mul(100 << 16 | 1) >> 16) & 0x0000_ffff_0000_ffff;
    Some(((value.wrapping_mul(10_000 << 32 | 1) >> 32) as usize, at + length + 1))
}

impl Reader {
    /// Takes the common lines that come next in the buffer, up to `most`, and gives their number.
    /// On its own, the loop keeps its place in registers.
    #[inline(never)]
    fn common_lines(&mut self, lines: &mut Lines, most: usize) -> usize {
        let text = lines.buffered();
        let mut count = 0;
        let mut bytes = 0;
        while count < most
            && let Some(length) = self.common_line(&text[bytes..])
        {
            count += 1;
            bytes += length;
        }
        lines.skip_lines(count, bytes);
        count
    }

    /// Takes a tidy and valid XOR, AND or INV line from the start of `text`, and gives its length.
    /// Nearly every line is one. Anything else is left to [`Self::any_line`].
    #[inline(always)]
    fn common_line(&mut self, text: &[u8]) -> Option<usize> {
        let text: &[u8; 64] = text.first_chunk()?;
        let (a, at) = short_number(text, 4)?;
        let (b, at) = match &text[..4] {
            b"2 1 " => short_number(text, at)?,
            b"1 1 " => (a, at),
            _ => return None,
        };
        let (out, at) = short_number(text, at).filter(|&(out, _)| out < self.wires)?;
        let (name, rest) = text.get(at..)?.split_first_chunk::<3>()?;
        let end = match rest {
            [b'\n', ..] => 1,
            [b'\r' | b' ', b'\n', ..] => 2,
            _ => return None,
        };
        let (a, b) = (self.map.get(a)?, self.map.get(b)?);
        let result = match (text[0], name) {
            (b'2', b"XOR") => self.graph.xor(a, b),
            (b'2', b"AND") => self.graph.and(a, b),
            (b'1', b"INV") => !a,
            _ => return None,
        };
        self.map.set(out, result);
        Some(at + 3 + end)
    }

    /// Takes a line of any kind, and says whether it was a gate.
    fn any_line(&mut self, line: &[u8]) -> Result<bool> {
        let mut words = words(line);
        let Some(name) = words.next_back() else { return Ok(false) };
        let numbers = words.map(count).collect::<Result<Vec<_>>>()?;
        let malformed = |cause: String| {
            Error::circuit(cause)
                .hint("a gate's line is `fan_in fan_out inputs... outputs... NAME`")
        };
        let (inputs, outputs) = match numbers[..] {
            _ if number(name).is_some() => return Err(malformed("the gate has no name".into())),
            [fan_in, fan_out, ref wires @ ..]
                if fan_in.checked_add(fan_out) == Some(wires.len()) =>
            {
                wires.split_at(fan_in)
            }
            _ => {
                return Err(malformed(
                    "the gate's fan-in and fan-out do not match its wires".into(),
                ));
            }
        };
        let (fan_in, table) = match &name.to_ascii_uppercase()[..] {
            b"XOR" => (2, 0b0110),
            b"AND" => (2, 0b1000),
            b"MAND" => (2 * outputs.len(), 0b1000),
            b"OR" | b"LOR" => (2, 0b1110),
            b"NAND" | b"NND" => (2, 0b0111),
            b"NOR" => (2, 0b0001),
            b"XNOR" | b"XNR" => (2, 0b1001),
            b"INV" | b"NOT" => (1, 0b0011),
            b"EQW" | b"COPY" | b"LID" => (1, 0b1100),
            b"EQ" => match inputs {
                [0] => (1, 0b0000),
                [1] => (1, 0b1111),
                _ => {
                    return Err(Error::circuit("EQ sets a wire to the constant 0 or 1")
                        .hint("EQW copies a wire"));
                }
            },
            _ => {
                return Err(Error::circuit(format!("{} is not a Boolean gate", quoted(name)))
                    .hint(
                        "the gates are XOR, AND, INV, NOT, EQ, EQW, MAND, OR, NAND, NOR and XNOR; \
                         arithmetic circuits cannot be run",
                    ));
            }
        };
        if inputs.len() != fan_in || outputs.len() != fan_in.div_ceil(2) {
            return Err(malformed(format!(
                "{} cannot have {} and {}",
                quoted(name),
                counted(inputs.len(), "input"),
                counted(outputs.len(), "output")
            )));
        }
        check_sizes((self.graph.gate_count() + outputs.len()) as u64, 0, 0)?;
        let is_constant = table == 0b0000 || table == 0b1111;
        let read = |&wire: &usize| {
            if is_constant {
                Ok(Bit::FALSE)
            } else {
                self.map.get(wire).ok_or_else(|| unwritten(wire))
            }
        };
        let operands = inputs.iter().map(read).collect::<Result<Vec<_>>>()?;
        // The first half of the operands pairs with the second; a lone one pairs with itself.
        for ((&out, &a), &b) in outputs.iter().zip(&operands).zip(&operands[fan_in / 2..]) {
            if out >= self.wires {
                return Err(Error::circuit(format!(
                    "wire {out} is past the {} wires of the header",
                    self.wires
                ))
                .hint("correct the header's second number"));
            }
            self.map.set(out, self.graph.truth_table(table, a, b));
        }
        Ok(true)
    }
}
