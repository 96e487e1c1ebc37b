//! Rewrites a function in NAND gates, padded to a public count.

use crate::circuit::{Bit, Circuit, Owner};
use crate::function::Function;
use crate::{Error, Result};
use zeroize::Zeroizing;

/// The most gates, padding included.
pub const MAX_GATES: usize = 1 << 26;

/// Wires are the garbler's inputs, the evaluator's, then one for each gate. The last gates are the
/// outputs.
pub struct NandCircuit {
    pub inputs: usize,
    pub outputs: usize,
    /// Gate k reads the wires `sources[2k]` and `sources[2k + 1]`.
    pub sources: Zeroizing<Vec<u32>>,
    /// The gates that are not padding.
    pub real_gates: usize,
}

struct Rewriter {
    inputs: usize,
    sources: Zeroizing<Vec<u32>>,
    /// The wires of each node and of its inverse, once they exist.
    wires: Vec<[Option<u32>; 2]>,
}

impl Rewriter {
    fn nand(&mut self, a: u32, b: u32) -> u32 {
        self.sources.extend([a, b]);
        (self.inputs + self.sources.len() / 2 - 1) as u32
    }

    fn wire(&mut self, bit: Bit) -> u32 {
        let side = usize::from(bit.is_inverted());
        self.wires[bit.node()][side].unwrap_or_else(|| {
            let (a, b) = if bit == Bit::TRUE {
                (0, self.wire(!Bit::input(0)))
            } else {
                (self.wire(!bit), self.wire(!bit))
            };
            let wire = self.nand(a, b);
            *self.wires[bit.node()][side].insert(wire)
        })
    }

    fn exists(&self, bit: Bit) -> bool {
        self.wires[bit.node()][usize::from(bit.is_inverted())].is_some()
    }

    fn rewrite(circuit: &Circuit) -> Self {
        let wires = [[None; 2]]
            .into_iter()
            .chain((0..circuit.inputs as u32).map(|wire| [Some(wire), None]))
            .collect();
        let mut this = Self { inputs: circuit.inputs, sources: Zeroizing::default(), wires };
        for gate in &circuit.gates {
            // An XOR takes its operands in whichever sense is at hand.
            let operands =
                gate.operands().map(|bit| bit.invert_if(!gate.is_and() && !this.exists(bit)));
            let [a, b] = operands.map(|bit| this.wire(bit));
            let mut result = this.nand(a, b);
            let mut is_inverted = true;
            if !gate.is_and() {
                let (left, right) = (this.nand(a, result), this.nand(b, result));
                (result, is_inverted) = (
                    this.nand(left, right),
                    operands[0].is_inverted() != operands[1].is_inverted(),
                );
            }
            this.wires.push([
                Some(result).filter(|_| !is_inverted),
                Some(result).filter(|_| is_inverted),
            ]);
        }
        this
    }
}

impl NandCircuit {
    /// Without `pad_to`, the count is rounded up to a power of two.
    pub fn new(function: &Function, pad_to: Option<usize>) -> Result<Self> {
        let too_large = || {
            Error::circuit(format!(
                "{} is past the limit of {MAX_GATES} NAND gates for a private function",
                function.name
            ))
            .hint("make it smaller, or pad it less")
        };
        if function.program.cost_up_to(MAX_GATES as u64)?.gates() > MAX_GATES as u64
            || function.inputs.iter().map(|input| input.ty.width()).sum::<usize>() > MAX_GATES
        {
            return Err(too_large());
        }
        // Public values that were not given, as when inspecting, count as the evaluator's.
        let mut open = function.open_inputs(false);
        open.sort_by_key(|&index| function.inputs[index].owner != Owner::Garbler);
        let circuit = function.flatten(&open)?;
        let mut rewriter = Rewriter::rewrite(&circuit);
        let inverses: Vec<u32> = circuit.outputs.iter().map(|&bit| rewriter.wire(!bit)).collect();
        let real_gates = rewriter.sources.len() / 2 + inverses.len();
        let gates = pad_to.unwrap_or(real_gates.next_power_of_two());
        if gates < real_gates {
            return Err(Error::input(format!(
                "--pad-to is {gates}, but the function has {real_gates} NAND gates"
            ))
            .hint("give at least that many"));
        } else if gates > MAX_GATES {
            return Err(too_large());
        }
        let mut sources = rewriter.sources;
        sources.resize(2 * (gates - inverses.len()), 0);
        sources.extend(inverses.iter().flat_map(|&wire| [wire, wire]));
        Ok(Self { inputs: circuit.inputs, outputs: inverses.len(), sources, real_gates })
    }

    pub fn gates(&self) -> usize {
        self.sources.len() / 2
    }
}
