//! Compiles a circuit for speed: dead gates are dropped, independent ANDs grouped so that AES
//! pipelines, and wires mapped to reused slots so that labels stay in cache.
//!
//! Both parties derive the same plan, and the bytes on the wire follow its order. Any change to
//! that order changes digests, and needs a new protocol version.

use super::access::{Access, lookup_bytes};
use super::arithmetic::Arithmetic;
use super::{Bit, Circuit, Cost, Graph, Layer, Op};
use crate::crypto::PagedArray;
use bytemuck::{Pod, Zeroable};

/// Gates are reordered within windows of this many, which bounds the labels alive at once.
const WINDOW: usize = 1 << 16;

/// What becomes of a plan's outputs.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum OutputUse {
    /// They are only decoded.
    Decoded,
    /// Other plans may read them, with any gate.
    Reused,
}

/// A compiled circuit. Slot 0 holds the constant 0, and the inputs follow it.
pub struct Plan {
    pub inputs: usize,
    pub slots: usize,
    pub layers: Vec<Layer>,
    pub ops: PagedArray<Op>,
    /// Slots, in place of nodes.
    pub outputs: Vec<Bit>,
    pub cost: Cost,
    pub digest: [u8; 32],
    /// Whether it is the XOR of the two halves of its inputs.
    pub is_bitwise_xor: bool,
    /// Only a compiler knows it. The digest does not cover it.
    pub arithmetic: Option<Box<Arithmetic>>,
    /// What is done in place of gates. The digest does not cover that either.
    pub access: Option<Box<Access>>,
}

/// A node's count of unplanned reads with two flags, and its slot.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Node {
    reads: u32,
    slot: u32,
}

const IS_OUTPUT: u32 = 1 << 30;
const FEEDS_XOR: u32 = 1 << 31;

struct Planner<'a> {
    circuit: &'a Circuit,
    nodes: &'a mut [Node],
    free_slots: Vec<u32>,
    slots: usize,
    layers: Vec<Layer>,
    ops: &'a mut [Op],
    emitted: usize,
}

impl Plan {
    pub fn compile(circuit: &Circuit, output_use: OutputUse) -> Self {
        let (mut nodes, live) = count_reads(circuit, output_use);
        let mut ops = PagedArray::zeros(live);
        let mut planner = Planner {
            circuit,
            nodes: &mut nodes,
            free_slots: Vec::new(),
            slots: 1 + circuit.inputs,
            layers: Vec::new(),
            ops: &mut ops,
            emitted: 0,
        };
        planner.schedule();
        let Planner { slots, layers, .. } = planner;
        let in_slot = |bit: &Bit| Bit::new(nodes[bit.node()].slot as usize, bit.is_inverted());
        let outputs: Vec<Bit> = circuit.outputs.iter().map(in_slot).collect();

        let mut digest = blake3::Hasher::new();
        let sizes = [circuit.inputs, layers.len(), ops.len()].map(|size| size as u32);
        let output_words: Vec<u32> = outputs
            .iter()
            .map(|bit| 2 * bit.node() as u32 + u32::from(bit.is_inverted()))
            .collect();
        digest.update(bytemuck::cast_slice(&sizes)).update(bytemuck::cast_slice(&layers));
        digest.update(bytemuck::cast_slice(&ops)).update(bytemuck::cast_slice(&output_words));
        let cost = Cost::of(&layers);
        Self {
            inputs: circuit.inputs,
            slots,
            layers,
            ops,
            outputs,
            cost,
            digest: digest.finalize().into(),
            is_bitwise_xor: circuit.is_bitwise_xor(),
            arithmetic: None,
            access: None,
        }
    }

    pub fn of_access(access: Access) -> Self {
        let outputs = vec![Bit::FALSE; access.result_width().into()];
        let mut plan = Self::compile(&Graph::new(0).finish(outputs), OutputUse::Reused);
        if let Access::Lookup(lookup) = &access {
            plan.cost.lookup_bytes = lookup_bytes(lookup.index_bits(), lookup.width.into());
            plan.cost.spared_ands = lookup.scan_ands;
        }
        Self { access: Some(Box::new(access)), ..plan }
    }
}

/// Counts the reads of each node by gates that an output depends on, and those gates.
fn count_reads(circuit: &Circuit, output_use: OutputUse) -> (PagedArray<Node>, usize) {
    let first_gate = 1 + circuit.inputs;
    let mut array = PagedArray::<Node>::zeros(first_gate + circuit.gates.len());
    let nodes = &mut *array;
    nodes[..first_gate].iter_mut().zip(0..).for_each(|(node, slot)| node.slot = slot);
    let reuse = if output_use == OutputUse::Reused { FEEDS_XOR } else { 0 };
    circuit.outputs.iter().for_each(|bit| nodes[bit.node()].reads = IS_OUTPUT | reuse);
    let mut live = 0;
    for (index, gate) in circuit.gates.iter().enumerate().rev() {
        if nodes[first_gate + index].reads != 0 {
            live += 1;
            for operand in gate.operands() {
                let reads = &mut nodes[operand.node()].reads;
                *reads = (*reads + 1) | (u32::from(!gate.is_and()) * FEEDS_XOR);
            }
        }
    }
    (array, live)
}

impl Planner<'_> {
    /// Sorts each window's gates by AND depth, XORs first, and emits them.
    fn schedule(&mut self) {
        let first_gate = 1 + self.circuit.inputs;
        let end = self.nodes.len();
        let mut depths = Vec::<u32>::new();
        let mut ranked = Vec::new();
        let mut sorted = Vec::new();
        let mut node = first_gate;
        while node < end {
            let mut deepest = 0;
            // Entry 0 stands for every node before the window.
            let before = node - 1;
            depths.clear();
            depths.push(0);
            ranked.clear();
            while node < end && ranked.len() < WINDOW {
                let gate = self.circuit.gates[node - first_gate];
                let [a, b] = gate.operands().map(|bit| depths[bit.node().saturating_sub(before)]);
                let depth = a.max(b);
                let is_and = u32::from(gate.is_and());
                depths.push(depth + is_and);
                if self.nodes[node].reads != 0 {
                    ranked.push((2 * depth + is_and, node as u32));
                    deepest = deepest.max(depth);
                }
                node += 1;
            }
            let mut bounds = vec![0; 2 * deepest as usize + 4];
            ranked.iter().for_each(|&(rank, _)| bounds[rank as usize + 2] += 1);
            (1..bounds.len()).for_each(|rank| bounds[rank] += bounds[rank - 1]);
            sorted.resize(ranked.len(), 0);
            for &(rank, node) in &ranked {
                sorted[bounds[rank as usize + 1]] = node;
                bounds[rank as usize + 1] += 1;
            }
            for level in bounds.windows(3).step_by(2) {
                self.emit_level(&sorted[level[0]..level[1]], &sorted[level[1]..level[2]]);
            }
        }
    }

    fn emit_level(&mut self, mut xors: &[u32], mut ands: &[u32]) {
        while !xors.is_empty() || !ands.is_empty() {
            let (layer_xors, layer_ands);
            (layer_xors, xors) = xors.split_at(xors.len().min(Layer::MAX_XORS));
            (layer_ands, ands) =
                ands.split_at(if xors.is_empty() { ands.len().min(Layer::MAX_ANDS) } else { 0 });
            self.emit(layer_xors);
            self.emit(layer_ands);
            let new_ands = &self.ops[self.emitted - layer_ands.len()..self.emitted];
            self.layers.push(Layer {
                xors: layer_xors.len() as u16,
                ands: layer_ands.len() as u16,
                ands_feeding_xors: new_ands.iter().filter(|op| op.feeds_xor()).count() as u16,
            });
        }
    }

    fn emit(&mut self, nodes: &[u32]) {
        // Room for every operand, so that freeing a slot needs no branch: it is unpredictable.
        let mut free = self.free_slots.len();
        self.free_slots.resize(free + 2 * nodes.len(), 0);
        for (&node, op) in nodes.iter().zip(&mut self.ops[self.emitted..]) {
            let gate = self.circuit.gates[node as usize - 1 - self.circuit.inputs];
            let [a, b] = gate.operands().map(|bit| {
                let operand = &mut self.nodes[bit.node()];
                operand.reads -= 1;
                let is_last_read = operand.reads & !FEEDS_XOR == 0;
                operand.slot << 2 | u32::from(bit.is_inverted()) << 1 | u32::from(is_last_read)
            });
            // Ordered by slot, so that the plan does not depend on how a file ordered them.
            let operands = [a.min(b), a.max(b)];
            for operand in operands {
                self.free_slots[free] = operand >> 2;
                free += (operand & 1) as usize;
            }
            let result = &mut self.nodes[node as usize];
            if free > 0 {
                free -= 1;
                result.slot = self.free_slots[free];
            } else {
                result.slot = self.slots as u32;
                self.slots += 1;
            }
            let feeds_xor = gate.is_and() & (result.reads & FEEDS_XOR != 0);
            *op = Op([operands[0] >> 1, operands[1] >> 1, result.slot << 1 | u32::from(feeds_xor)]);
        }
        self.emitted += nodes.len();
        self.free_slots.truncate(free);
    }
}
