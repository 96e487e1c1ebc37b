//! Compiles a circuit for speed: dead gates are dropped, independent ANDs grouped so that AES
//! pipelines, and wires mapped to reused slots so that labels stay in cache.
//!
//! Both parties derive the same plan, and the bytes on the wire follow its order. Any change to
//! that order changes digests, and needs a new protocol version.

use super::access::{Access, lookup_bytes};
use super::arithmetic::Arithmetic;
use super::builder::Gate;
use super::{Bit, Circuit, Cost, Graph, Layer, Op};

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
    pub ops: Box<[Op]>,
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

const IS_OUTPUT: u32 = 1 << 30;
const FEEDS_XOR: u32 = 1 << 31;

struct Planner {
    /// By node: until it is planned, its count of reads with the two flags; from then on, its slot.
    nodes: Vec<u32>,
    /// By slot: the unplanned reads of the node that it holds, and [`IS_OUTPUT`].
    reads_left: Vec<u32>,
    free_slots: Vec<u32>,
    layers: Vec<Layer>,
    /// The ops so far, then a gap, then the unplanned gates.
    words: Vec<u32>,
    emitted: usize,
}

/// A gate of a window.
#[derive(Clone, Copy, Default)]
struct Pending {
    gate: Gate,
    node: u32,
}

impl Plan {
    pub fn compile(circuit: Circuit, output_use: OutputUse) -> Self {
        let is_bitwise_xor = circuit.is_bitwise_xor();
        let (nodes, live) = count_reads(&circuit, output_use);
        let Circuit { inputs, gates, outputs } = circuit;
        let mut planner = Planner::new(nodes, inputs, gates, live);
        planner.schedule(inputs, live);
        let Planner { nodes, reads_left, layers, mut words, .. } = planner;
        words.truncate(3 * live);
        let ops: Box<[Op]> = bytemuck::cast_slice_box(words.into_boxed_slice());
        let in_slot = |bit: &Bit| Bit::new(nodes[bit.node()] as usize, bit.is_inverted());
        let outputs: Vec<Bit> = outputs.iter().map(in_slot).collect();

        let mut digest = blake3::Hasher::new();
        let sizes = [inputs, layers.len(), ops.len()].map(|size| size as u32);
        let output_words: Vec<u32> = outputs
            .iter()
            .map(|bit| 2 * bit.node() as u32 + u32::from(bit.is_inverted()))
            .collect();
        digest.update(bytemuck::cast_slice(&sizes)).update(bytemuck::cast_slice(&layers));
        digest.update(bytemuck::cast_slice(&ops)).update(bytemuck::cast_slice(&output_words));
        let cost = Cost::of(&layers);
        Self {
            inputs,
            slots: reads_left.len(),
            layers,
            ops,
            outputs,
            cost,
            digest: digest.finalize().into(),
            is_bitwise_xor,
            arithmetic: None,
            access: None,
        }
    }

    pub fn of_access(access: Access) -> Self {
        let outputs = vec![Bit::FALSE; access.result_width().into()];
        let mut plan = Self::compile(Graph::new(0).finish(outputs), OutputUse::Reused);
        if let Access::Lookup(lookup) = &access {
            plan.cost.lookup_bytes = lookup_bytes(lookup.index_bits(), lookup.width.into());
            plan.cost.spared_ands = lookup.scan_ands;
        }
        Self { access: Some(Box::new(access)), ..plan }
    }
}

/// Counts the reads of each node by gates that an output depends on, and those gates.
fn count_reads(circuit: &Circuit, output_use: OutputUse) -> (Vec<u32>, usize) {
    let first_gate = 1 + circuit.inputs;
    let mut reads = vec![0; first_gate + circuit.gates.len()];
    let reuse = if output_use == OutputUse::Reused { FEEDS_XOR } else { 0 };
    circuit.outputs.iter().for_each(|bit| reads[bit.node()] = IS_OUTPUT | reuse);
    let mut live = 0;
    for (index, gate) in circuit.gates.iter().enumerate().rev() {
        if reads[first_gate + index] != 0 {
            live += 1;
            for operand in gate.operands() {
                let count = &mut reads[operand.node()];
                *count = (*count + 1) | (u32::from(!gate.is_and()) * FEEDS_XOR);
            }
        }
    }
    (reads, live)
}

impl Planner {
    /// Touching fresh memory is much of the cost of a large plan, so the ops take the place of the
    /// gates. An op is one word longer: with a gap of a word for each `live` gate, none overwrites a
    /// gate of a later window.
    fn new(mut nodes: Vec<u32>, inputs: usize, gates: Vec<Gate>, live: usize) -> Self {
        let mut words: Vec<u32> = bytemuck::cast_vec(gates);
        let gate_words = words.len();
        words.reserve_exact(live);
        words.resize(gate_words + live, 0);
        words.copy_within(..gate_words, live);
        let reads_left = nodes[..=inputs].iter().map(|reads| reads & !FEEDS_XOR).collect();
        nodes[..=inputs].iter_mut().zip(0..).for_each(|(node, slot)| *node = slot);
        Self { nodes, reads_left, free_slots: Vec::new(), layers: Vec::new(), words, emitted: 0 }
    }

    /// Sorts each window's gates by AND depth, XORs first, and emits them.
    fn schedule(&mut self, inputs: usize, live: usize) {
        let first_gate = 1 + inputs;
        let end = self.nodes.len();
        let mut depths = Vec::<u32>::new();
        let mut ranked = Vec::new();
        let mut sorted = Vec::new();
        let mut node = first_gate;
        while node < end {
            let gates: &[Gate] = bytemuck::cast_slice(&self.words[live..]);
            let mut deepest = 0;
            // Entry 0 stands for every node before the window.
            let before = node - 1;
            depths.clear();
            depths.push(0);
            ranked.clear();
            while node < end && ranked.len() < WINDOW {
                let gate = gates[node - first_gate];
                let [a, b] = gate.operands().map(|bit| depths[bit.node().saturating_sub(before)]);
                let depth = a.max(b);
                let is_and = u32::from(gate.is_and());
                depths.push(depth + is_and);
                if self.nodes[node] != 0 {
                    ranked.push((2 * depth + is_and, node as u32));
                    deepest = deepest.max(depth);
                }
                node += 1;
            }
            let mut bounds = vec![0; 2 * deepest as usize + 4];
            ranked.iter().for_each(|&(rank, _)| bounds[rank as usize + 2] += 1);
            (1..bounds.len()).for_each(|rank| bounds[rank] += bounds[rank - 1]);
            sorted.resize(ranked.len(), Pending::default());
            for &(rank, node) in &ranked {
                let gate = gates[node as usize - first_gate];
                sorted[bounds[rank as usize + 1]] = Pending { gate, node };
                bounds[rank as usize + 1] += 1;
            }
            for level in bounds.windows(3).step_by(2) {
                self.emit_level(&sorted[level[0]..level[1]], &sorted[level[1]..level[2]]);
            }
        }
    }

    fn emit_level(&mut self, mut xors: &[Pending], mut ands: &[Pending]) {
        while !xors.is_empty() || !ands.is_empty() {
            let (layer_xors, layer_ands);
            (layer_xors, xors) = xors.split_at(xors.len().min(Layer::MAX_XORS));
            (layer_ands, ands) =
                ands.split_at(if xors.is_empty() { ands.len().min(Layer::MAX_ANDS) } else { 0 });
            self.emit(layer_xors);
            let ands_feeding_xors =
                self.emit(layer_ands).iter().filter(|op| op.feeds_xor()).count();
            self.layers.push(Layer {
                xors: layer_xors.len() as u16,
                ands: layer_ands.len() as u16,
                ands_feeding_xors: ands_feeding_xors as u16,
            });
        }
    }

    fn emit(&mut self, gates: &[Pending]) -> &[Op] {
        let ops: &mut [Op] =
            bytemuck::cast_slice_mut(&mut self.words[3 * self.emitted..][..3 * gates.len()]);
        self.emitted += gates.len();
        // Room for every operand, so that freeing a slot needs no branch: it is unpredictable.
        let mut free = self.free_slots.len();
        self.free_slots.resize(free + 2 * gates.len(), 0);
        for (&Pending { gate, node }, op) in gates.iter().zip(&mut *ops) {
            let mut read = |bit: Bit| {
                let slot = self.nodes[bit.node()];
                let reads_left = &mut self.reads_left[slot as usize];
                *reads_left -= 1;
                slot << 2 | u32::from(bit.is_inverted()) << 1 | u32::from(*reads_left == 0)
            };
            let [a, b] = gate.operands();
            let [a, b] = [read(a), read(b)];
            // Ordered by slot, so that the plan does not depend on how a file ordered them.
            let operands = [a.min(b), a.max(b)];
            for operand in operands {
                self.free_slots[free] = operand >> 2;
                free += (operand & 1) as usize;
            }
            let slot = if free > 0 {
                free -= 1;
                self.free_slots[free]
            } else {
                self.reads_left.push(0);
                self.reads_left.len() as u32 - 1
            };
            let reads = std::mem::replace(&mut self.nodes[node as usize], slot);
            self.reads_left[slot as usize] = reads & !FEEDS_XOR;
            let feeds_xor = gate.is_and() & (reads & FEEDS_XOR != 0);
            *op = Op([operands[0] >> 1, operands[1] >> 1, slot << 1 | u32::from(feeds_xor)]);
        }
        self.free_slots.truncate(free);
        ops
    }
}
