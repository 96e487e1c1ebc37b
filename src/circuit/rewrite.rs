//! Finds the XORs and majorities that a netlist has spelt with ANDs.
//!
//! Each node is seen as a function of every *cut*: a few earlier nodes that settle it. It is built
//! from the cut that takes the fewest ANDs, counting a share of those of the cut's own nodes. All of
//! it is integer arithmetic in a fixed order, so every machine gets the same circuit.

use super::synthesis::{SharingGraph, Synthesis, Table, VARIABLES, cofactors};
use super::{Bit, Circuit};

/// With four leaves, EPFL's multiplier keeps half as many ANDs again. Six are slow, and gain little.
const CUT_SIZE: usize = 5;
const CUTS_A_NODE: usize = 6;
const MAX_PASSES: usize = 4;

/// One AND, in the units of a share.
const WHOLE: u64 = 1 << 16;

#[derive(Clone, Copy)]
struct Cut {
    /// In order, and then zeros: the constant is in no cut.
    leaves: [u32; CUT_SIZE],
    table: Table,
}

impl Cut {
    fn of_itself(node: usize) -> Self {
        let mut leaves = [0; CUT_SIZE];
        leaves[0] = node as u32;
        Self { leaves, table: VARIABLES[0] }
    }

    fn leaves(&self) -> &[u32] {
        &self.leaves[..self.leaves.iter().position(|&leaf| leaf == 0).unwrap_or(CUT_SIZE)]
    }

    /// The cut's table over `wider` leaves, which include its own.
    fn on(&self, wider: &[u32]) -> Table {
        // The last leaf moves first, so that each finds its new variable unused.
        self.leaves().iter().enumerate().rev().fold(self.table, |table, (variable, leaf)| {
            let [low, high] = cofactors(table, variable);
            let moved = VARIABLES[wider.partition_point(|other| other < leaf)];
            low & !moved | high & moved
        })
    }

    /// The leaves of both, unless they are too many.
    fn joined(&self, other: &Self) -> Option<Self> {
        let mut leaves = self.leaves;
        let mut count = self.leaves().len();
        for &leaf in other.leaves().iter().filter(|leaf| !self.leaves.contains(leaf)) {
            *leaves.get_mut(count)? = leaf;
            count += 1;
        }
        leaves[..count].sort_unstable();
        Some(Self { leaves, table: 0 })
    }
}

/// How many times each node is read on the way to the outputs, if `reads` gives what a gate reads.
fn count_reads<I: IntoIterator<Item = usize>>(
    circuit: &Circuit,
    reads: impl Fn(usize) -> I,
) -> Vec<u32> {
    let first_gate = 1 + circuit.inputs;
    let mut counts = vec![0u32; first_gate + circuit.gates.len()];
    circuit.outputs.iter().for_each(|bit| counts[bit.node()] += 1);
    for gate in (0..circuit.gates.len()).rev() {
        if counts[first_gate + gate] > 0 {
            reads(gate).into_iter().for_each(|node| counts[node] += 1);
        }
    }
    counts
}

fn reads_by_gates(circuit: &Circuit) -> Vec<u32> {
    count_reads(circuit, |gate| circuit.gates[gate].operands().map(Bit::node))
}

fn reads_by_cuts(circuit: &Circuit, cuts: &[Cut]) -> Vec<u32> {
    count_reads(circuit, |gate| cuts[gate].leaves().iter().map(|&leaf| leaf as usize))
}

fn live_ands(circuit: &Circuit) -> usize {
    let reads = reads_by_gates(circuit);
    let gates = circuit.gates.iter().zip(&reads[1 + circuit.inputs..]);
    gates.filter(|(gate, reads)| gate.is_and() && **reads > 0).count()
}

/// The best cut of each gate, if each node's ANDs are shared among so many `readers`.
fn best_cuts(circuit: &Circuit, synthesis: &mut Synthesis, readers: &[u32]) -> Vec<Cut> {
    let mut unread = reads_by_gates(circuit);
    let mut shares = vec![0u64; unread.len()];
    // Without the cut of the node itself. They go once its last reader has had them.
    let mut cuts: Vec<Vec<Cut>> = vec![Vec::new(); unread.len()];
    let mut best = Vec::with_capacity(circuit.gates.len());
    let mut found: Vec<(u64, Cut)> = Vec::new();
    for (gate, node) in circuit.gates.iter().zip(1 + circuit.inputs..) {
        if unread[node] == 0 {
            best.push(Cut::of_itself(0));
            continue;
        }
        let operands @ [a, b] = gate.operands();
        let cuts_of = |bit: Bit| {
            [Cut::of_itself(bit.node())].into_iter().chain(cuts[bit.node()].iter().copied())
        };
        found.clear();
        for (left, right) in cuts_of(a).flat_map(|left| cuts_of(b).map(move |right| (left, right)))
        {
            let Some(mut cut) = left.joined(&right) else { continue };
            if found.iter().any(|(_, known)| known.leaves == cut.leaves) {
                continue;
            }
            let signed = |of: Cut, bit: Bit| {
                of.on(cut.leaves()) ^ Table::from(bit.is_inverted()).wrapping_neg()
            };
            let [left, right] = [signed(left, a), signed(right, b)];
            cut.table = if gate.is_and() { left & right } else { left ^ right };
            let own = WHOLE * u64::from(synthesis.ands(cut.table));
            found.push((
                cut.leaves()
                    .iter()
                    .fold(own, |sum, &leaf| sum.saturating_add(shares[leaf as usize])),
                cut,
            ));
        }
        found.sort_by_key(|(share, cut)| (*share, cut.leaves().len()));
        shares[node] = found[0].0 / u64::from(readers[node].max(1));
        best.push(found[0].1);
        cuts[node] = found.iter().take(CUTS_A_NODE).map(|&(_, cut)| cut).collect();
        for operand in operands.map(Bit::node) {
            unread[operand] -= 1;
            if unread[operand] == 0 {
                cuts[operand] = Vec::new();
            }
        }
    }
    best
}

fn rebuild(circuit: &Circuit, synthesis: &mut Synthesis) -> Circuit {
    // The first choice shows which nodes are really shared.
    let first = best_cuts(circuit, synthesis, &reads_by_gates(circuit));
    let cuts = best_cuts(circuit, synthesis, &reads_by_cuts(circuit, &first));
    let reads = reads_by_cuts(circuit, &cuts);
    let mut graph = SharingGraph::new(circuit.inputs);
    let mut wires = [vec![Bit::FALSE], graph.graph.inputs()].concat();
    for cut in &cuts {
        let leaves = cut.leaves.map(|leaf| wires[leaf as usize]);
        let is_read = reads[wires.len()] > 0;
        wires.push(if is_read {
            synthesis.build(&mut graph, cut.table, &leaves)
        } else {
            Bit::FALSE
        });
    }
    let outputs = circuit.outputs.iter().map(|bit| wires[bit.node()].invert_if(bit.is_inverted()));
    graph.graph.finish(outputs.collect())
}

impl Circuit {
    /// The same function, with no more ANDs and mostly far fewer, in time that is about linear.
    pub fn with_fewer_ands(mut self) -> Self {
        let mut synthesis = Synthesis::default();
        for _ in 0..MAX_PASSES {
            let rebuilt = rebuild(&self, &mut synthesis);
            if live_ands(&rebuilt) >= live_ands(&self) {
                break;
            }
            self = rebuilt;
        }
        self
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::circuit::Graph;
    use crate::circuit::gadgets::constant;
    use rand::seq::IndexedRandom;
    use rand::{RngExt, SeedableRng, rngs::StdRng};

    #[test]
    fn random_graphs_keep_their_function_and_lose_ands() {
        let mut random = StdRng::seed_from_u64(1);
        for size in (1..400).step_by(3) {
            let graph = Graph::new(6);
            let mut wires = graph.inputs();
            for _ in 0..size {
                let recent = &wires[wires.len().saturating_sub(9)..];
                let [a, b] = [(); 2]
                    .map(|()| recent.choose(&mut random).unwrap().invert_if(random.random()));
                wires.push(if random.random_ratio(1, 3) {
                    graph.xor(a, b)
                } else {
                    graph.and(a, b)
                });
            }
            let circuit = graph.finish(wires.iter().rev().step_by(7).copied().collect());
            let rewritten = circuit.clone().with_fewer_ands();
            assert!(live_ands(&rewritten) <= live_ands(&circuit));
            for row in 0..64 {
                let [before, after] =
                    [&circuit, &rewritten].map(|of| of.apply(&Graph::new(0), &constant(row, 6)));
                assert_eq!(before, after);
            }
        }
    }

    #[test]
    fn an_adder_of_ands_and_inverters_takes_one_and_a_bit() {
        let graph = Graph::new(64);
        let xor = |a: Bit, b: Bit| graph.or(graph.and(a, !b), graph.and(!a, b));
        let mut carry = Bit::FALSE;
        let mut outputs = Vec::new();
        for &[a, b] in graph.inputs().as_chunks().0 {
            outputs.push(xor(xor(a, b), carry));
            carry = graph.or(graph.and(a, b), graph.and(carry, graph.or(a, b)));
        }
        outputs.push(carry);
        assert_eq!(live_ands(&graph.finish(outputs).with_fewer_ands()), 32);
    }
}
