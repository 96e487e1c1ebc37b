//! How a batch of runs is cut into units of work, and how bits get from runs to wires and back.
//! Both parties derive the same units.

use super::{Function, Input, Output, OutputLayout, Role};
use crate::bits::Bits;
use crate::circuit::{LANES, Owner, Port, Stage};
use crate::{Error, Result};
use std::sync::Arc;

/// Runs go side by side only if one takes fewer wires than this, so that memory stays small.
pub const SIDE_BY_SIDE_WIRES: usize = 1 << 15;

/// One stage of one run, or of [`LANES`] runs side by side.
#[derive(Clone)]
pub struct Unit {
    pub lanes: usize,
    /// Whether its runs begin with it.
    pub is_first: bool,
    pub stage: Arc<Stage>,
}

impl Function {
    /// The most lanes that a unit of so many runs has.
    pub(crate) fn lanes(&self, runs: u64) -> usize {
        let is_small = self.program.wires <= SIDE_BY_SIDE_WIRES && self.rams.each.is_empty();
        if runs >= LANES as u64 && is_small { LANES } else { 1 }
    }

    /// An error is a fault late in a long program. Both parties meet it at the same unit.
    pub(crate) fn units(&self, runs: u64) -> impl Iterator<Item = Result<Unit>> + Send {
        let lanes = self.lanes(runs);
        let together = (0..runs / lanes as u64).map(move |_| lanes);
        let alone = (0..runs % lanes as u64).map(|_| 1);
        together.chain(alone).flat_map(|lanes| {
            let stages = self.program.stages().enumerate();
            stages
                .map(move |(index, stage)| Ok(Unit { lanes, is_first: index == 0, stage: stage? }))
        })
    }

    pub(crate) fn ports_of<'a>(
        &self,
        unit: &'a Unit,
        owner: Owner,
    ) -> impl Iterator<Item = &'a Port> {
        unit.stage.inputs.iter().filter(move |port| self.inputs[port.value].owner == owner)
    }

    /// How many input labels of a unit are an owner's.
    pub(crate) fn labels_of(&self, unit: &Unit, owner: Owner) -> usize {
        self.ports_of(unit, owner).map(|port| port.span.len as usize * unit.lanes).sum()
    }

    /// Where a port's bits start among its owner's.
    pub(crate) fn first_bit(&self, port: &Port) -> usize {
        self.inputs[port.value].offset + port.first_bit
    }

    pub(crate) fn public_wires(&self) -> Bits {
        self.public
            .clone()
            .map(|public| self.in_wire_order(Owner::Public, public))
            .unwrap_or_default()
    }
}

/// Mirrors an 8 x 8 matrix of bits, a byte to a row.
#[inline]
fn transpose(mut matrix: u64) -> u64 {
    for (distance, mask) in
        [(7, 0x00aa_00aa_00aa_00aa), (14, 0x0000_cccc_0000_cccc), (28, 0x0000_0000_f0f0_f0f0)]
    {
        let moved = (matrix ^ matrix >> distance) & mask;
        matrix ^= moved ^ moved << distance;
    }
    matrix
}

/// Byte number `index` of each word, in order.
#[inline]
fn byte_of_each(words: &[u64; LANES], index: usize) -> u64 {
    words.iter().rev().fold(0, |bytes, word| bytes << 8 | word >> (8 * index) & 0xff)
}

const _: () = assert!(LANES == 8, "a byte holds a wire's lanes");

/// Draws one party's inputs as units need them.
pub struct Feed<'a, I> {
    function: &'a Function,
    role: Role,
    width: usize,
    inputs: I,
    /// The runs under way, in wire order.
    pub runs: Arc<[Bits]>,
}

pub fn next_input(
    inputs: &mut impl Iterator<Item = Result<Input>>,
    role: Role,
    width: usize,
) -> Result<Bits> {
    let input = inputs.next().ok_or_else(|| {
        Error::input("the inputs ended before the stated number of runs")
            .hint("give an input for each run")
    });
    input??.into_bits(role, width)
}

impl<'a, I: Iterator<Item = Result<Input>>> Feed<'a, I> {
    pub fn new(function: &'a Function, role: Role, inputs: I) -> Self {
        Self {
            function,
            role,
            width: function.widths_of(role.into()).sum(),
            inputs,
            runs: Arc::default(),
        }
    }

    /// Appends the party's bits for a unit: wire by wire, with all lanes of a wire together.
    pub fn bits(&mut self, unit: &Unit, bits: &mut Bits) -> Result<()> {
        if unit.is_first {
            let next = |_| {
                let input = next_input(&mut self.inputs, self.role, self.width)?;
                Ok(self.function.in_wire_order(self.role.into(), input))
            };
            self.runs = (0..unit.lanes).map(next).collect::<Result<_>>()?;
        }
        for port in self.function.ports_of(unit, self.role.into()) {
            let start = self.function.first_bit(port);
            let end = start + port.span.len as usize;
            if let [run] = &self.runs[..] {
                bits.push_range(run, start..end);
                continue;
            }
            for at in (start..end).step_by(64) {
                let words: [u64; LANES] = std::array::from_fn(|lane| self.runs[lane].get(at, 64));
                for (byte, at) in (at..end).step_by(8).take(8).enumerate() {
                    bits.push(transpose(byte_of_each(&words, byte)), 8 * (end - at).min(8));
                }
            }
        }
        Ok(())
    }
}

/// Puts runs' outputs together from the bits of units.
pub struct Gather {
    layout: Arc<OutputLayout>,
    runs: [Bits; LANES],
    finished: Vec<Output>,
}

impl Gather {
    pub fn new(layout: OutputLayout) -> Self {
        Self { layout: Arc::new(layout), runs: Default::default(), finished: Vec::new() }
    }

    /// Takes the next `wires` output wires of `lanes` runs from `bits`, starting at `start`.
    pub fn push(&mut self, lanes: usize, wires: usize, bits: &Bits, start: usize) {
        if lanes == 1 {
            return self.runs[0].push_range(bits, start..start + wires);
        }
        for wire in (0..wires).step_by(64) {
            let count = (wires - wire).min(64);
            let words = std::array::from_fn(|byte| {
                transpose(bits.get(start + LANES * (wire + 8 * byte), 64))
            });
            self.runs
                .iter_mut()
                .enumerate()
                .for_each(|(lane, run)| run.push(byte_of_each(&words, lane), count));
        }
    }

    /// Hands over the runs that have ended.
    pub fn deliver(&mut self, deliver: &mut impl FnMut(&[Output]) -> Result<()>) -> Result<()> {
        let delivered = if self.finished.is_empty() { Ok(()) } else { deliver(&self.finished) };
        self.finished.clear();
        delivered
    }

    /// The bits of a lone run that has not ended.
    pub fn into_unfinished(mut self) -> Bits {
        std::mem::take(&mut self.runs[0])
    }

    pub fn end_runs(&mut self, lanes: usize) {
        self.finished.extend(
            self.runs[..lanes].iter_mut().map(|run| self.layout.output(std::mem::take(run))),
        );
    }
}
