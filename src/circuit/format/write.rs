//! Writes circuits, with XOR, AND and NOT only, which each format's own tool reads.

use super::file::{CircuitFormat, Interface};
use super::hardware::write::{aiger, blif};
use super::tinygarble;
use crate::circuit::{Bit, Circuit, Owner};
use std::io::{self, Write};

#[derive(Clone, Copy)]
enum PlainGate {
    Xor(u32, u32),
    And(u32, u32),
    Not(u32),
}

/// A circuit without constants or inverted wires. Gate i writes wire `inputs + i`, and each output
/// is a gate of its own.
struct Lowered {
    inputs: u32,
    gates: Vec<PlainGate>,
    outputs: Vec<u32>,
    /// The wires of each node and of its inverse, once they exist.
    wires: Vec<[Option<u32>; 2]>,
}

impl Lowered {
    /// Constants are made from input 0, which must exist.
    fn new(circuit: &Circuit) -> Self {
        let inputs = circuit.inputs as u32;
        let wires =
            [[None; 2]].into_iter().chain((0..inputs).map(|wire| [Some(wire), None])).collect();
        let mut lowered = Self { inputs, gates: Vec::new(), outputs: Vec::new(), wires };
        for gate in &circuit.gates {
            let [a, b] = gate.operands().map(|bit| lowered.wire(bit));
            let wire = lowered.push(if gate.is_and() {
                PlainGate::And(a, b)
            } else {
                PlainGate::Xor(a, b)
            });
            lowered.wires.push([Some(wire), None]);
        }
        let mut taken = std::collections::HashSet::new();
        for &bit in &circuit.outputs {
            let mut wire = lowered.wire(bit);
            if wire < inputs || !taken.insert(wire) {
                let inverse = lowered.wire(!bit);
                wire = lowered.push(PlainGate::Not(inverse));
            }
            lowered.outputs.push(wire);
        }
        lowered
    }

    fn push(&mut self, gate: PlainGate) -> u32 {
        self.gates.push(gate);
        self.inputs + self.gates.len() as u32 - 1
    }

    fn wire(&mut self, bit: Bit) -> u32 {
        let side = usize::from(bit.is_inverted());
        self.wires[bit.node()][side].unwrap_or_else(|| {
            let gate = if bit == Bit::FALSE {
                PlainGate::Xor(0, 0)
            } else {
                PlainGate::Not(self.wire(!bit))
            };
            let wire = self.push(gate);
            *self.wires[bit.node()][side].insert(wire)
        })
    }

    /// The first operands, second operands and types, as both SCD formats list them.
    fn columns(
        &self,
        row: impl Fn(PlainGate) -> [i64; 3] + Copy,
    ) -> [impl Iterator<Item = i64>; 3] {
        [0, 1, 2].map(|column| self.gates.iter().map(move |&gate| row(gate)[column]))
    }
}

pub fn write(
    circuit: &Circuit,
    interface: &Interface,
    format: CircuitFormat,
    out: &mut impl Write,
) -> io::Result<()> {
    let lowered = || Lowered::new(circuit);
    match format {
        CircuitFormat::Bristol | CircuitFormat::BristolOld => {
            bristol(&lowered(), interface, format, out)
        }
        CircuitFormat::Scd => justgarble(&lowered(), out),
        CircuitFormat::TinyGarble => tinygarble(&lowered(), interface, out),
        CircuitFormat::Blif => blif(circuit, interface, out),
        CircuitFormat::Aiger => aiger(circuit, interface, true, out),
        CircuitFormat::AigerText => aiger(circuit, interface, false, out),
        CircuitFormat::Dot => dot(&lowered(), interface, out),
    }
}

fn line<T: std::fmt::Display>(
    out: &mut impl Write,
    numbers: impl IntoIterator<Item = T>,
) -> io::Result<()> {
    for (index, number) in numbers.into_iter().enumerate() {
        write!(out, "{}{number}", if index == 0 { "" } else { " " })?;
    }
    writeln!(out)
}

fn bristol(
    circuit: &Lowered,
    interface: &Interface,
    format: CircuitFormat,
    out: &mut impl Write,
) -> io::Result<()> {
    let wires = circuit.inputs as usize + circuit.gates.len();
    line(out, [circuit.gates.len(), wires])?;
    if format == CircuitFormat::BristolOld {
        line(
            out,
            [
                interface.width_of(Owner::Garbler),
                interface.width_of(Owner::Evaluator),
                circuit.outputs.len(),
            ],
        )?;
    } else {
        line(
            out,
            [interface.inputs.len()]
                .into_iter()
                .chain(interface.inputs.iter().map(|input| input.1)),
        )?;
        line(out, [interface.outputs.len()].iter().chain(&interface.outputs))?;
    }
    writeln!(out)?;

    // The outputs take the last numbers.
    let mut numbers = vec![u32::MAX; wires];
    circuit
        .outputs
        .iter()
        .zip((wires - circuit.outputs.len()) as u32..)
        .for_each(|(&wire, number)| numbers[wire as usize] = number);
    numbers
        .iter_mut()
        .filter(|number| **number == u32::MAX)
        .zip(0..)
        .for_each(|(number, next)| *number = next);
    let number = |wire: u32| numbers[wire as usize];
    circuit.gates.iter().zip(&numbers[circuit.inputs as usize..]).try_for_each(|(&gate, result)| {
        match gate {
            PlainGate::Xor(a, b) => writeln!(out, "2 1 {} {} {result} XOR", number(a), number(b)),
            PlainGate::And(a, b) => writeln!(out, "2 1 {} {} {result} AND", number(a), number(b)),
            PlainGate::Not(a) => writeln!(out, "1 1 {} {result} INV", number(a)),
        }
    })
}

fn justgarble(circuit: &Lowered, out: &mut impl Write) -> io::Result<()> {
    let past_dummy = |wire: u32| i64::from(wire) + i64::from(wire >= circuit.inputs);
    let columns = circuit.columns(|gate| match gate {
        PlainGate::Xor(a, b) => [past_dummy(a), past_dummy(b), 6],
        PlainGate::And(a, b) => [past_dummy(a), past_dummy(b), 8],
        PlainGate::Not(b) => [0, past_dummy(b), 5],
    });
    let header = [circuit.inputs as usize, circuit.outputs.len(), circuit.gates.len()];
    rmp::encode::write_array_len(out, (3 + header[1] + 3 * header[2]) as u32)?;
    let body =
        columns.into_iter().flatten().chain(circuit.outputs.iter().map(|&wire| past_dummy(wire)));
    for number in header.map(|count| count as i64).into_iter().chain(body) {
        rmp::encode::write_sint(out, number)?;
    }
    Ok(())
}

fn tinygarble(circuit: &Lowered, interface: &Interface, out: &mut impl Write) -> io::Result<()> {
    let [public, garbler, evaluator] =
        [Owner::Public, Owner::Garbler, Owner::Evaluator].map(|owner| interface.width_of(owner));
    line(
        out,
        [0, 0, 0, public, garbler, evaluator, 0, circuit.outputs.len(), 0, circuit.gates.len()],
    )?;
    let columns = circuit.columns(|gate| match gate {
        PlainGate::Xor(a, b) => [a.into(), b.into(), 6],
        PlainGate::And(a, b) => [a.into(), b.into(), 8],
        PlainGate::Not(a) => [a.into(), -1, tinygarble::NOT.into()],
    });
    columns.into_iter().try_for_each(|column| line(out, column))?;
    line(out, &circuit.outputs)?;
    // The two lists of flip-flops are empty.
    out.write_all(b"\n\n")
}

fn dot(circuit: &Lowered, interface: &Interface, out: &mut impl Write) -> io::Result<()> {
    writeln!(out, "digraph circuit {{\n  rankdir=LR;")?;
    let inputs = interface
        .inputs
        .iter()
        .zip(1..)
        .flat_map(|(&(owner, width), value)| (0..width).map(move |bit| (owner, value, bit)));
    for (wire, (owner, value, bit)) in inputs.enumerate() {
        writeln!(out, "  w{wire} [shape=box, label=\"input {value} ({owner})\\nbit {bit}\"];")?;
    }
    for (&gate, wire) in circuit.gates.iter().zip(circuit.inputs..) {
        let (name, operands) = match gate {
            PlainGate::Xor(a, b) => ("XOR", &[a, b][..]),
            PlainGate::And(a, b) => ("AND", &[a, b][..]),
            PlainGate::Not(a) => ("NOT", &[a][..]),
        };
        writeln!(out, "  w{wire} [label=\"{name}\"];")?;
        operands.iter().try_for_each(|operand| writeln!(out, "  w{operand} -> w{wire};"))?;
    }
    let outputs = interface
        .outputs
        .iter()
        .zip(1..)
        .flat_map(|(&width, value)| (0..width).map(move |bit| (value, bit)));
    for ((value, bit), wire) in outputs.zip(&circuit.outputs) {
        writeln!(
            out,
            "  o{wire} [shape=box, label=\"output {value}\\nbit {bit}\"];\n  w{wire} -> o{wire};"
        )?;
    }
    writeln!(out, "}}")
}
