//! Builds a function of up to six wires, given as a truth table, with few ANDs.
//!
//! For any XOR of the variables, l, a function is `f0 ^ l * (f0 ^ f1)`, where f0 and f1 are what it
//! comes to when l is 0 and 1. Those have one variable fewer. The search tries each l in turn, and
//! its inverse, so a majority or a selection takes one AND, however it was spelt.

use super::{Bit, Graph};
use rustc_hash::FxHashMap;

pub const MAX_VARIABLES: usize = 6;

/// Bit r is the result when variable i is bit i of r. It repeats past the variables that it has.
pub type Table = u64;

pub const VARIABLES: [Table; MAX_VARIABLES] = [
    0xaaaa_aaaa_aaaa_aaaa,
    0xcccc_cccc_cccc_cccc,
    0xf0f0_f0f0_f0f0_f0f0,
    0xff00_ff00_ff00_ff00,
    0xffff_0000_ffff_0000,
    0xffff_ffff_0000_0000,
];

/// The rows of the constant and of each variable alone.
const AFFINE_ROWS: Table = 1 | 1 << 1 | 1 << 2 | 1 << 4 | 1 << 8 | 1 << 16 | 1 << 32;

/// From a table to the products whose XOR it is, and back.
fn monomials(mut table: Table) -> Table {
    for (variable, rows) in VARIABLES.into_iter().enumerate() {
        table ^= (table & !rows) << (1 << variable);
    }
    table
}

/// The function with a variable at 0, and at 1.
pub fn cofactors(table: Table, variable: usize) -> [Table; 2] {
    let distance = 1 << variable;
    let [low, high] = [table & !VARIABLES[variable], table & VARIABLES[variable]];
    [low | low << distance, high | high >> distance]
}

fn members(set: u8) -> impl Iterator<Item = usize> {
    (0..MAX_VARIABLES).filter(move |variable| set >> variable & 1 == 1)
}

/// An l: the XOR of a set of variables, or its inverse.
#[derive(Clone, Copy, Default)]
struct Form {
    set: u8,
    is_inverted: bool,
}

/// `f0` and `f0 ^ f1`, without the first variable of the form.
fn split(table: Table, Form { set, is_inverted }: Form) -> [Table; 2] {
    let [low, high] = cofactors(table, set.trailing_zeros() as usize);
    let constant = if is_inverted { Table::MAX } else { 0 };
    let others = members(set & (set - 1)).fold(constant, |sum, variable| sum ^ VARIABLES[variable]);
    [low & !others | high & others, low ^ high]
}

/// Makes each gate once.
pub struct SharingGraph {
    pub graph: Graph,
    gates: FxHashMap<(bool, Bit, Bit), Bit>,
}

impl SharingGraph {
    pub fn new(inputs: usize) -> Self {
        Self { graph: Graph::new(inputs), gates: FxHashMap::default() }
    }

    pub fn and(&mut self, a: Bit, b: Bit) -> Bit {
        let [a, b] = if a.node() < b.node() { [a, b] } else { [b, a] };
        *self.gates.entry((true, a, b)).or_insert_with(|| self.graph.and(a, b))
    }

    pub fn xor(&mut self, a: Bit, b: Bit) -> Bit {
        let [low, high] =
            [a.node().min(b.node()), a.node().max(b.node())].map(|node| Bit::new(node, false));
        let sum =
            *self.gates.entry((false, low, high)).or_insert_with(|| self.graph.xor(low, high));
        sum.invert_if(a.is_inverted() != b.is_inverted())
    }
}

#[derive(Clone, Copy)]
struct Recipe {
    ands: u8,
    form: Form,
}

/// Remembers the best way that it has found to each function, less its XORs.
#[derive(Default)]
pub struct Synthesis(FxHashMap<Table, Recipe>);

impl Synthesis {
    fn recipe(&mut self, table: Table) -> Option<Recipe> {
        let products = monomials(table) & !AFFINE_ROWS;
        if products == 0 {
            return None;
        } else if let Some(&known) = self.0.get(&products) {
            return Some(known);
        }
        let rows = || (0..64u8).filter(|row| products >> row & 1 == 1);
        let used = rows().fold(0, |all, row| all | row);
        let fewest = rows().map(|row| row.count_ones() as u8 - 1).max().unwrap_or(0);
        // Past four variables, trying every l would take a millisecond for each function.
        let widest = if used.count_ones() > 4 { 2 } else { 4 };
        let sets = (1..=widest).flat_map(|size| {
            (1..64u8).filter(move |set| set & !used == 0 && set.count_ones() == size)
        });
        let forms = sets.flat_map(|set| [false, true].map(|is_inverted| Form { set, is_inverted }));
        let mut best = Recipe { ands: u8::MAX, form: Form::default() };
        for form in forms {
            let [rest, factor] = split(monomials(products), form);
            let ands = 1 + self.ands(rest) + self.ands(factor);
            if ands < best.ands {
                best = Recipe { ands, form };
            }
            if best.ands == fewest {
                break;
            }
        }
        self.0.insert(products, best);
        Some(best)
    }

    pub fn ands(&mut self, table: Table) -> u8 {
        self.recipe(table).map_or(0, |recipe| recipe.ands)
    }

    /// `wires` are the variables that the table has.
    pub fn build(&mut self, graph: &mut SharingGraph, table: Table, wires: &[Bit]) -> Bit {
        let sum = |graph: &mut SharingGraph, start: Bit, set: u8| {
            members(set).fold(start, |sum, variable| graph.xor(sum, wires[variable]))
        };
        let Some(Recipe { form, .. }) = self.recipe(table) else {
            let terms = monomials(table);
            let set = (0..MAX_VARIABLES)
                .map(|variable| ((terms >> (1 << variable)) as u8 & 1) << variable)
                .sum();
            return sum(graph, Bit::from(terms & 1 == 1), set);
        };
        let [rest, factor] = split(table, form).map(|part| self.build(graph, part, wires));
        let form = sum(graph, Bit::from(form.is_inverted), form.set);
        let product = graph.and(form, factor);
        graph.xor(rest, product)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::circuit::gadgets::constant;
    use rand::{RngExt, SeedableRng, rngs::StdRng};

    #[test]
    fn every_function_of_three_wires_and_random_ones_of_six_are_built_rightly() {
        let mut random = StdRng::seed_from_u64(1);
        let mut synthesis = Synthesis::default();
        let small = (0..=255).map(|byte| (u64::from_le_bytes([byte; 8]), 3));
        for (table, variables) in small.chain((0..200).map(|_| (random.random(), 6))) {
            let mut graph = SharingGraph::new(variables);
            let wires = graph.graph.inputs();
            let output = synthesis.build(&mut graph, table, &wires);
            let circuit = graph.graph.finish(vec![output]);
            for row in 0..1 << variables {
                let result = circuit.apply(&Graph::new(0), &constant(row, variables));
                assert_eq!(result[0].known(), Some(table >> row & 1 == 1));
            }
            // Of three wires, those of even weight have no product of all three.
            let is_quadratic = variables == 3 && (table as u8).count_ones().is_multiple_of(2);
            assert!(!is_quadratic || synthesis.ands(table) <= 1);
            assert!(variables > 3 || synthesis.ands(table) <= 2);
        }
    }
}
