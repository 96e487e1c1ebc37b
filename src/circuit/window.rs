//! Looks ahead over a bounded window of calls, and makes a stage of them.
//!
//! A call's *level* is one more than the highest of the calls in the window whose results it reads.
//! A stage has its calls level by level, and those of one plan in one group, so no call reads or
//! reuses the wires of another in its level. Calls whose results nothing reads are dropped. A value
//! has wires only from the stage in which it is first needed until its last use.
//!
//! All of this depends on the order of the calls alone, so both parties get the same stages.

use super::{Constant, Group, Plan, Port, Span, Stage};
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// The most operands of a call.
pub const MAX_OPERANDS: usize = 3;

/// The most wires of a value.
const MAX_WIDTH: usize = 128;

/// When a window is full.
#[derive(Clone, Copy)]
pub struct Bounds {
    /// It is, with this many calls to a level, once it also has `least_calls`.
    pub calls_a_level: usize,
    pub least_calls: usize,
    /// However narrow its levels, it is at any of these.
    pub calls: usize,
    pub plans: usize,
    pub result_wires: usize,
    pub input_wires: usize,
}

impl Bounds {
    /// For a protocol that pays nothing for depth: levels wide enough to fill the lanes, and then
    /// no wider, so that the labels stay in the cache.
    pub const GARBLING: Self = Self {
        calls_a_level: 128,
        least_calls: 1 << 10,
        calls: 1 << 16,
        plans: 1 << 12,
        result_wires: 1 << 20,
        input_wires: 1 << 16,
    };
}

/// Up to 128 wires. The number is used again once the value is released and its window closed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Value(u32);

#[derive(Clone, Copy)]
enum Home {
    /// An input that has not been taken in. It is wanted once a call names it.
    Outside {
        input: u8,
        first_bit: u32,
        is_wanted: bool,
    },
    Nowhere,
    Store {
        at: u32,
    },
}

#[derive(Clone, Copy)]
struct Entry {
    home: Home,
    width: u8,
    /// Whether a later call may read it.
    is_held: bool,
    /// Of the call in this window that makes it, or 0.
    level: u32,
    /// The level of the last call in this window that reads it, or 0.
    last_read: u32,
}

#[derive(Clone, Copy, Default)]
struct Call {
    plan: u16,
    operand_count: u8,
    level: u32,
    operands: [Value; MAX_OPERANDS],
    result: Value,
}

impl Call {
    fn operands(&self) -> &[Value] {
        &self.operands[..self.operand_count.into()]
    }
}

/// The store's size, and its free spans by width.
struct Allocator {
    size: usize,
    free: Vec<Vec<u32>>,
}

impl Allocator {
    fn place(&mut self, entry: &mut Entry) -> Span {
        let width = usize::from(entry.width);
        let at = self.free[width].pop().unwrap_or_else(|| {
            self.size += width;
            (self.size - width) as u32
        });
        entry.home = Home::Store { at };
        Span { at, len: entry.width.into() }
    }

    fn vacate(&mut self, entry: &mut Entry) {
        if let Home::Store { at } = std::mem::replace(&mut entry.home, Home::Nowhere) {
            self.free[usize::from(entry.width)].push(at);
        }
    }
}

impl Entry {
    fn span(&self) -> Span {
        let Home::Store { at } = self.home else {
            unreachable!("a value is made before it is read")
        };
        Span { at, len: self.width.into() }
    }

    /// Gives an input its wires, unless it has them or is no input.
    fn take_in(&mut self, store: &mut Allocator) -> Option<Port> {
        let Home::Outside { input, first_bit, .. } = self.home else { return None };
        Some(Port { value: input.into(), first_bit: first_bit as usize, span: store.place(self) })
    }
}

pub struct Window {
    bounds: Bounds,
    entries: Vec<Entry>,
    unused: Vec<Value>,
    store: Allocator,
    calls: Vec<Call>,
    constants: Vec<(Value, u128)>,
    /// The plans of the calls, in the order of their first use, and their places by address.
    plans: Vec<Arc<Plan>>,
    plan_numbers: FxHashMap<usize, u16>,
    levels: u32,
    result_wires: usize,
    input_wires: usize,
    /// Room for sorting the calls.
    sorted: Vec<Call>,
}

impl Window {
    pub fn new(bounds: Bounds) -> Self {
        Self {
            bounds,
            entries: Vec::new(),
            unused: Vec::new(),
            store: Allocator { size: 0, free: vec![Vec::new(); MAX_WIDTH + 1] },
            calls: Vec::new(),
            constants: Vec::new(),
            plans: Vec::new(),
            plan_numbers: FxHashMap::default(),
            levels: 0,
            result_wires: 0,
            input_wires: 0,
            sorted: Vec::new(),
        }
    }

    #[inline]
    fn add(&mut self, home: Home, width: u8, level: u32) -> Value {
        let entry = Entry { home, width, is_held: true, level, last_read: 0 };
        let Some(value) = self.unused.pop() else {
            self.entries.push(entry);
            return Value(self.entries.len() as u32 - 1);
        };
        self.entries[value.0 as usize] = entry;
        value
    }

    /// Some bits of one of the program's inputs. No bit may be named twice.
    pub fn input(&mut self, input: u8, first_bit: u32, width: u8) -> Value {
        self.add(Home::Outside { input, first_bit, is_wanted: false }, width, 0)
    }

    pub fn constant(&mut self, bits: u128, width: u8) -> Value {
        let value = self.add(Home::Nowhere, width, 0);
        self.constants.push((value, bits));
        self.result_wires += usize::from(width);
        value
    }

    /// The plan's inputs are the operands' wires in turn, and its outputs are the result's.
    #[inline]
    pub fn call(&mut self, plan: &Arc<Plan>, operands: &[Value]) -> Value {
        let mut call = Call { operand_count: operands.len() as u8, ..Call::default() };
        for (slot, &operand) in call.operands.iter_mut().zip(operands) {
            *slot = operand;
            let entry = &mut self.entries[operand.0 as usize];
            call.level = call.level.max(entry.level);
            if let Home::Outside { is_wanted: is_wanted @ false, .. } = &mut entry.home {
                *is_wanted = true;
                self.input_wires += usize::from(entry.width);
            }
        }
        call.level += 1;
        call.result = self.add(Home::Nowhere, plan.outputs.len() as u8, call.level);
        call.plan = *self.plan_numbers.entry(Arc::as_ptr(plan) as usize).or_insert_with(|| {
            self.plans.push(plan.clone());
            self.plans.len() as u16 - 1
        });
        self.levels = self.levels.max(call.level);
        self.result_wires += plan.outputs.len();
        self.calls.push(call);
        call.result
    }

    #[inline]
    pub fn is_full(&self) -> bool {
        let Self { bounds, calls, .. } = self;
        calls.len() >= bounds.least_calls.max(bounds.calls_a_level * self.levels as usize)
            || calls.len() >= bounds.calls
            || self.plans.len() >= bounds.plans
            || self.result_wires >= bounds.result_wires
            || self.input_wires >= bounds.input_wires
    }

    /// Makes a stage of the calls so far. `released` are the values, new or old, that no later call
    /// will name.
    pub fn close(&mut self, released: &[Value]) -> Stage {
        let mut stage = Stage::default();
        for value in released {
            self.entries[value.0 as usize].is_held = false;
        }
        self.drop_dead_calls();
        for value in released {
            let entry = &mut self.entries[value.0 as usize];
            if entry.last_read == 0 {
                self.store.vacate(entry);
            }
        }
        self.place_inputs_and_constants(&mut stage);
        self.sort_calls();
        self.place_calls(&mut stage);
        stage.store = self.store.size;

        self.unused.extend_from_slice(released);
        self.calls.clear();
        self.plans.clear();
        self.plan_numbers.clear();
        self.levels = 0;
        self.result_wires = 0;
        self.input_wires = 0;
        stage
    }

    /// Closes the last window. The program's outputs are the `results`, cut into values of the
    /// given widths.
    pub fn finish(mut self, released: &[Value], results: &[Value], widths: &[usize]) -> Stage {
        let passed_through: Vec<Port> = results
            .iter()
            .filter_map(|value| self.entries[value.0 as usize].take_in(&mut self.store))
            .collect();
        let mut stage = self.close(released);
        stage.inputs.extend(passed_through);
        let mut spans = results.iter().map(|value| self.entries[value.0 as usize].span());
        for (value, &width) in widths.iter().enumerate() {
            let mut first_bit = 0;
            while first_bit < width
                && let Some(span) = spans.next()
            {
                stage.outputs.push(Port { value, first_bit, span });
                first_bit += span.len as usize;
            }
        }
        Stage { is_last: true, ..stage }
    }

    /// Also notes the last read of every value.
    fn drop_dead_calls(&mut self) {
        const DEAD: u32 = 0;
        for call in self.calls.iter_mut().rev() {
            let result = &self.entries[call.result.0 as usize];
            if !result.is_held && result.last_read == 0 {
                call.level = DEAD;
                continue;
            }
            for operand in call.operands() {
                let last_read = &mut self.entries[operand.0 as usize].last_read;
                *last_read = call.level.max(*last_read);
            }
        }
        self.calls.retain(|call| call.level != DEAD);
    }

    fn place_inputs_and_constants(&mut self, stage: &mut Stage) {
        for operand in self.calls.iter().flat_map(Call::operands) {
            if let Some(port) = self.entries[operand.0 as usize].take_in(&mut self.store) {
                stage.inputs.push(port);
            }
        }
        for (value, bits) in self.constants.drain(..) {
            let entry = &mut self.entries[value.0 as usize];
            if entry.is_held || entry.last_read > 0 {
                stage.constants.push(Constant { span: self.store.place(entry), bits });
            }
        }
    }

    /// By level, then by plan, then as they came.
    fn sort_calls(&mut self) {
        counting_sort(&self.calls, &mut self.sorted, self.plans.len(), |call| call.plan.into());
        let levels = self.levels as usize + 1;
        counting_sort(&self.sorted, &mut self.calls, levels, |call| call.level as usize);
    }

    fn place_calls(&mut self, stage: &mut Stage) {
        stage.spans.reserve(self.calls.iter().map(|call| call.operands().len() + 1).sum());
        for level in self.calls.chunk_by(|a, b| a.level == b.level) {
            for calls in
                level.chunk_by(|a, b| (a.plan, a.operand_count) == (b.plan, b.operand_count))
            {
                let plan = self.plans[usize::from(calls[0].plan)].clone();
                let reads = calls[0].operands().len();
                stage.push_group(Group { plan, calls: calls.len(), reads, writes: 1 });
            }
            for call in level {
                for operand in call.operands() {
                    stage.spans.push(self.entries[operand.0 as usize].span());
                }
                let result = &mut self.entries[call.result.0 as usize];
                result.level = 0;
                stage.spans.push(self.store.place(result));
            }
            for operand in level.iter().flat_map(Call::operands) {
                let entry = &mut self.entries[operand.0 as usize];
                if entry.last_read == level[0].level {
                    entry.last_read = 0;
                    if !entry.is_held {
                        self.store.vacate(entry);
                    }
                }
            }
        }
    }
}

/// A stable sort by a key that is less than `keys`.
fn counting_sort(from: &[Call], to: &mut Vec<Call>, keys: usize, key: impl Fn(&Call) -> usize) {
    let mut starts = vec![0u32; keys + 1];
    for call in from {
        starts[key(call) + 1] += 1;
    }
    for key in 0..keys {
        starts[key + 1] += starts[key];
    }
    to.resize(from.len(), Call::default());
    for call in from {
        let start = &mut starts[key(call)];
        to[*start as usize] = *call;
        *start += 1;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::circuit::{Bit, Graph, OutputUse, Program};
    use rand::{RngExt, SeedableRng, rngs::StdRng};

    type Native = fn(u8, u8) -> u8;

    fn plan(gadget: fn(&Graph, &[Bit], &[Bit]) -> Vec<Bit>) -> Arc<Plan> {
        let graph = Graph::new(16);
        let inputs = graph.inputs();
        let outputs = gadget(&graph, &inputs[..8], &inputs[8..]);
        Arc::new(Plan::compile(&graph.finish(outputs), OutputUse::Reused))
    }

    /// The output bytes for an input of bytes.
    fn run(stages: Vec<Stage>, input: &[u8]) -> Vec<u8> {
        let script: Vec<_> = stages.into_iter().map(Arc::new).collect();
        let program = Program::new(script, [0; 32], 0, None);
        let mut output = Vec::new();
        let feed = |port: &Port, wires: &mut [u8]| {
            for (bit, wire) in wires.iter_mut().enumerate() {
                *wire = input[port.first_bit / 8] >> bit & 1;
            }
        };
        let byte = |wires: &[u8]| wires.iter().rev().fold(0, |byte, wire| byte << 1 | wire & 1);
        program.simulate(feed, |wires| output.push(byte(wires))).unwrap();
        output
    }

    #[test]
    fn random_calls_give_native_results_wherever_the_windows_are_cut() {
        let operations: [(_, Native); 3] = [
            (plan(Graph::add), u8::wrapping_add),
            (plan(Graph::subtract), u8::wrapping_sub),
            (plan(Graph::multiply), u8::wrapping_mul),
        ];
        let mut random = StdRng::seed_from_u64(1);
        for most_calls in [1, 2, 7, 50, 400, 5000] {
            let mut window = Window::new(Bounds { calls: most_calls, ..Bounds::GARBLING });
            let input: Vec<u8> = (0..60).map(|_| random.random()).collect();
            let mut held: Vec<(Value, u8)> =
                (0..).zip(&input).map(|(at, &byte)| (window.input(0, 8 * at, 8), byte)).collect();
            let mut stages = Vec::new();
            let mut released = Vec::new();
            for _ in 0..300 {
                let [a, b, replaced] = [(); 3].map(|()| random.random_range(0..held.len()));
                let new = match operations.get(random.random_range(0..4)) {
                    Some((plan, native)) => {
                        (window.call(plan, &[held[a].0, held[b].0]), native(held[a].1, held[b].1))
                    }
                    None => (window.constant(a as u128, 8), a as u8),
                };
                released.push(std::mem::replace(&mut held[replaced], new).0);
                if window.is_full() {
                    stages.push(window.close(&std::mem::take(&mut released)));
                }
            }
            let (results, expected): (Vec<Value>, Vec<u8>) = held.into_iter().unzip();
            stages.push(window.finish(&released, &results, &[8 * results.len()]));
            assert_eq!(run(stages, &input), expected, "{most_calls} calls to a window");
        }
    }

    #[test]
    fn interleaved_chains_make_wide_levels_and_unread_results_make_nothing() {
        let add = plan(Graph::add);
        let multiply = plan(Graph::multiply);
        let mut window = Window::new(Bounds::GARBLING);
        let never_needed = window.input(1, 0, 8);
        let mut released = vec![never_needed];
        let mut results = Vec::new();
        for chain in 0..100 {
            let mut value = window.input(0, 8 * chain, 8);
            for _ in 0..5 {
                released.extend([value, window.call(&multiply, &[value, never_needed])]);
                value = window.call(&add, &[value, value]);
            }
            results.push(value);
        }
        let stage = window.finish(&released, &results, &[800]);
        let sizes: Vec<usize> = stage.groups.iter().map(|group| group.calls).collect();
        assert_eq!(sizes, [100; 5]);
        assert_eq!(stage.cost.ands, 500 * add.cost.ands);
        assert!(stage.inputs.iter().all(|port| port.value == 0));
        // Two levels' wires are all that are ever alive.
        assert_eq!(stage.store, 2 * 800);
    }
}
