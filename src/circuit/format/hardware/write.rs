//! Writes BLIF and AIGER. The names of the inputs say whose they are.

use super::ports::{PREFIXES, owner_by_name};
use crate::circuit::format::file::Interface;
use crate::circuit::{Bit, Circuit};
use rustc_hash::FxHashSet;
use std::io::{self, Write};

/// A name for each input wire, and for each output wire. None is `n` and a number.
fn wire_names(interface: &Interface) -> [Vec<String>; 2] {
    let mut taken = FxHashSet::default();
    let mut names_of = |mut name: String, width: usize| {
        while name.strip_prefix('n').is_some_and(|rest| rest.parse::<u64>().is_ok())
            || !taken.insert(name.clone())
        {
            name += &format!("_{}", taken.len());
        }
        (0..width).map(move |bit| if width == 1 { name.clone() } else { format!("{name}[{bit}]") })
    };
    let plain = |given: Option<&String>, otherwise: String| {
        let is_plain = |name: &&String| {
            !name.is_empty()
                && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
        };
        given.filter(is_plain).cloned().unwrap_or(otherwise)
    };
    let mut inputs = Vec::new();
    for (index, &(owner, width)) in interface.inputs.iter().enumerate() {
        let name = plain(interface.input_names.get(index), format!("in{}", index + 1));
        let prefix =
            PREFIXES.iter().find(|known| known.1 == owner && owner_by_name(&name) != Some(owner));
        inputs.extend(names_of(format!("{}{name}", prefix.map_or("", |known| known.0)), width));
    }
    let mut outputs = Vec::new();
    for (index, &width) in interface.outputs.iter().enumerate() {
        outputs.extend(names_of(
            plain(interface.output_names.get(index), format!("out{}", index + 1)),
            width,
        ));
    }
    [inputs, outputs]
}

pub fn blif(circuit: &Circuit, interface: &Interface, out: &mut impl Write) -> io::Result<()> {
    let [inputs, outputs] = wire_names(interface);
    writeln!(out, ".model circuit")?;
    for (keyword, names) in [(".inputs", &inputs), (".outputs", &outputs)] {
        names.chunks(8).try_for_each(|names| writeln!(out, "{keyword} {}", names.join(" ")))?;
    }
    let name = |bit: Bit| {
        inputs
            .get(bit.node().wrapping_sub(1))
            .cloned()
            .unwrap_or_else(|| format!("n{}", bit.node()))
    };
    let level = |bit: Bit| u8::from(!bit.is_inverted());
    for (gate, node) in circuit.gates.iter().zip(1 + circuit.inputs..) {
        let [a, b] = gate.operands();
        writeln!(out, ".names {} {} n{node}", name(a), name(b))?;
        if gate.is_and() {
            writeln!(out, "{}{} 1", level(a), level(b))
        } else {
            writeln!(out, "01 1\n10 1")
        }?;
    }
    for (&bit, output) in circuit.outputs.iter().zip(&outputs) {
        match bit.known() {
            Some(value) => writeln!(out, ".names {output}{}", if value { "\n1" } else { "" })?,
            None => writeln!(out, ".names {} {output}\n{} 1", name(bit), level(bit))?,
        }
    }
    writeln!(out, ".end")
}

fn write_delta(out: &mut impl Write, mut delta: u64) -> io::Result<()> {
    while delta >= 0x80 {
        out.write_all(&[delta as u8 | 0x80])?;
        delta >>= 7;
    }
    out.write_all(&[delta as u8])
}

/// An XOR is three ANDs there.
pub fn aiger(
    circuit: &Circuit,
    interface: &Interface,
    is_binary: bool,
    out: &mut impl Write,
) -> io::Result<()> {
    let inputs = circuit.inputs as u64;
    let mut literals: Vec<u64> = (0..=inputs).map(|node| 2 * node).collect();
    let literal = |literals: &[u64], bit: Bit| literals[bit.node()] ^ u64::from(bit.is_inverted());
    let mut gates: Vec<[u64; 3]> = Vec::new();
    let mut and = |a: u64, b: u64| {
        let output = 2 * (1 + inputs + gates.len() as u64);
        gates.push([output, a.max(b), a.min(b)]);
        output
    };
    for gate in &circuit.gates {
        let [a, b] = gate.operands().map(|bit| literal(&literals, bit));
        let both = and(a, b);
        literals.push(if gate.is_and() {
            both
        } else {
            let neither = and(a ^ 1, b ^ 1);
            and(both ^ 1, neither ^ 1)
        });
    }
    let magic = if is_binary { "aig" } else { "aag" };
    writeln!(
        out,
        "{magic} {} {inputs} 0 {} {}",
        inputs + gates.len() as u64,
        circuit.outputs.len(),
        gates.len()
    )?;
    if !is_binary {
        (1..=inputs).try_for_each(|input| writeln!(out, "{}", 2 * input))?;
    }
    circuit.outputs.iter().try_for_each(|&bit| writeln!(out, "{}", literal(&literals, bit)))?;
    for [output, first, second] in gates {
        if is_binary {
            write_delta(out, output - first)?;
            write_delta(out, first - second)?;
        } else {
            writeln!(out, "{output} {first} {second}")?;
        }
    }
    for (kind, names) in ['i', 'o'].into_iter().zip(wire_names(interface)) {
        names
            .iter()
            .enumerate()
            .try_for_each(|(index, name)| writeln!(out, "{kind}{index} {name}"))?;
    }
    Ok(())
}
